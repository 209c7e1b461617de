//! A problem split into independent pieces, by only those reductions that keep every optimum.

use super::Unanswered;
use crate::reduce::{Rule, reduce};
use crate::solve::{Outcome, Settings};
use crate::variants::Problem;
use crate::{Control, Cost, SetId, UNBOUNDED};

pub struct Piece {
    /// Its `vertices` are sets of the whole problem.
    pub problem: Problem,
    pub optimum: Vec<SetId>,
    cost: Cost,
}

pub struct Pieces {
    /// The sets that are in every solution. Those neither here nor in a piece are in none.
    pub forced: Vec<SetId>,
    /// The smallest first.
    pub pieces: Vec<Piece>,
}

impl Pieces {
    pub fn new(problem: &Problem, settings: &Settings, control: &Control) -> Result<Self, Unanswered> {
        let (forced, mut problems) = if problem.links.is_some() {
            (Vec::new(), vec![Problem { vertices: problem.cover.members.ids().collect(), ..problem.clone() }])
        } else {
            let (reduced, lifting) = reduce(&problem.cover, &Rule::LOSSLESS, control).ok_or(Unanswered::Infeasible)?;
            let piece = |(cover, sets): (_, Vec<SetId>)| {
                Problem { cover, links: None, vertices: sets.iter().map(|&set| lifting.kept[set as usize]).collect() }
            };
            (lifting.lift([]), reduced.into_components().into_iter().map(piece).collect())
        };
        // A lone set that covers nothing is in no optimum, unless it is free.
        problems.retain(|piece| piece.cover.elements() > 0 || piece.cover.costs.contains(&0));
        problems.sort_by_key(|piece| piece.cover.size());
        let solved = |problem: Problem| match problem.solve(settings, control) {
            Outcome { lower: UNBOUNDED, .. } => Err(Unanswered::Infeasible),
            Outcome { best: Some(optimum), upper, lower, .. } if upper == lower => Ok(Piece { problem, optimum, cost: upper }),
            _ => Err(Unanswered::Stopped),
        };
        Ok(Self { forced, pieces: problems.into_iter().map(solved).collect::<Result<_, _>>()? })
    }
}

impl Piece {
    /// An optimum in which each set is required (`Some(true)`), barred or left open, if any.
    pub fn optimum_with(&self, fixed: &[Option<bool>], settings: &Settings, control: &Control) -> Result<Option<Vec<SetId>>, Unanswered> {
        let narrowed = self.problem.with_fixed(fixed);
        let known = self.problem.cover.flags(&self.optimum);
        let initial = narrowed.cover.members.ids().filter(|&set| known[narrowed.vertices[set as usize] as usize]).collect();
        let outcome = narrowed.solve(&Settings { decide: Some(self.cost), initial: Some(initial), ..settings.clone() }, control);
        match outcome.best {
            Some(sets) if outcome.upper <= self.cost => Ok(Some(narrowed.named(&sets))),
            _ if outcome.lower > self.cost => Ok(None),
            _ => Err(Unanswered::Stopped),
        }
    }
}
