//! A problem split into independent components, by only those reductions that keep every optimum.

use super::Unanswered;
use crate::presolve::{Rule, presolve};
use crate::problems::variants::Problem;
use crate::solve::{Outcome, Settings};
use crate::{Control, Cost, SetId, UNBOUNDED};

pub struct Component {
    /// The component's problem, whose `vertices` are sets of the whole problem.
    pub problem: Problem,
    pub optimum: Vec<SetId>,
    pub cost: Cost,
    /// The work that solving it took.
    pub work: u64,
}

pub struct Components {
    /// The sets that are in every solution. Those neither here nor in a component are in none.
    pub forced: Vec<SetId>,
    /// The smallest first.
    pub components: Vec<Component>,
}

/// The sets that are in every solution, and the components, smallest first. The `vertices` of a component are sets of
/// `problem`. `None` if presolve shows that there is no solution.
pub fn split(problem: &Problem, control: &Control) -> Option<(Vec<SetId>, Vec<Problem>)> {
    if problem.instance.adjacency.is_some() {
        return Some((
            Vec::new(),
            vec![Problem { vertices: problem.instance.members.ids().collect(), ..problem.clone() }],
        ));
    }
    let (reduced, postsolve) = presolve(&problem.instance, &Rule::LOSSLESS, control)?;
    let component = |(instance, sets): (_, Vec<SetId>)| Problem {
        instance,
        vertices: sets.iter().map(|&set| postsolve.kept[set as usize]).collect(),
    };
    let mut problems = Vec::from_iter(reduced.into_components(control).into_iter().map(component));
    problems.sort_by_key(|component| component.instance.size());
    Some((postsolve.lift([]), problems))
}

impl Component {
    /// `None` for a lone set that covers nothing, which is in no optimum unless it is free.
    pub fn solved(
        problem: Problem,
        settings: &Settings,
        control: &Control,
    ) -> Option<Result<Self, Unanswered>> {
        let matters = problem.instance.row_count() > 0 || problem.instance.costs.contains(&0);
        matters.then(|| match problem.solve(settings, control) {
            Outcome { lower: UNBOUNDED, .. } => Err(Unanswered::Infeasible),
            Outcome { best: Some(optimum), upper, lower, stats } if upper == lower => {
                Ok(Self { problem, optimum, cost: upper, work: stats.work })
            }
            _ => Err(Unanswered::Stopped),
        })
    }
}

impl Components {
    pub fn new(problem: &Problem, settings: &Settings, control: &Control) -> Result<Self, Unanswered> {
        let (forced, problems) = split(problem, control).ok_or(Unanswered::Infeasible)?;
        let solved = problems.into_iter().filter_map(|problem| Component::solved(problem, settings, control));
        Ok(Self { forced, components: solved.collect::<Result<_, _>>()? })
    }
}
