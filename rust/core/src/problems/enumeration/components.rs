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

impl Components {
    pub fn new(problem: &Problem, settings: &Settings, control: &Control) -> Result<Self, Unanswered> {
        let (forced, mut problems) = if problem.instance.adjacency.is_some() {
            (
                Vec::new(),
                vec![Problem { vertices: problem.instance.members.ids().collect(), ..problem.clone() }],
            )
        } else {
            let (reduced, postsolve) =
                presolve(&problem.instance, &Rule::LOSSLESS, control).ok_or(Unanswered::Infeasible)?;
            let component = |(instance, sets): (_, Vec<SetId>)| Problem {
                instance,
                vertices: sets.iter().map(|&set| postsolve.kept[set as usize]).collect(),
            };
            (postsolve.lift([]), reduced.into_components(control).into_iter().map(component).collect())
        };
        // A lone set that covers nothing is in no optimum, unless it is free.
        problems
            .retain(|component| component.instance.row_count() > 0 || component.instance.costs.contains(&0));
        problems.sort_by_key(|component| component.instance.size());
        let solved = |problem: Problem| match problem.solve(settings, control) {
            Outcome { lower: UNBOUNDED, .. } => Err(Unanswered::Infeasible),
            Outcome { best: Some(optimum), upper, lower, stats } if upper == lower => {
                Ok(Component { problem, optimum, cost: upper, work: stats.work })
            }
            _ => Err(Unanswered::Stopped),
        };
        Ok(Self { forced, components: problems.into_iter().map(solved).collect::<Result<_, _>>()? })
    }
}
