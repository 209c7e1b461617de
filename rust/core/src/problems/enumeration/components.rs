//! A problem split into independent pieces, by only those reductions that keep every optimum.

use super::Unanswered;
use crate::presolve::{Rule, reduce};
use crate::problems::variants::Problem;
use crate::solve::{Outcome, Settings};
use crate::{Control, Cost, SetId, UNBOUNDED};

pub struct Piece {
    /// Its `vertices` are sets of the whole problem.
    pub problem: Problem,
    pub optimum: Vec<SetId>,
    pub cost: Cost,
    /// What it took to solve.
    pub work: u64,
}

pub struct Pieces {
    /// The sets that are in every solution. Those neither here nor in a piece are in none.
    pub forced: Vec<SetId>,
    /// The smallest first.
    pub pieces: Vec<Piece>,
}

impl Pieces {
    pub fn new(problem: &Problem, settings: &Settings, control: &Control) -> Result<Self, Unanswered> {
        let (forced, mut problems) = if problem.cover.links.is_some() {
            (Vec::new(), vec![Problem { vertices: problem.cover.members.ids().collect(), ..problem.clone() }])
        } else {
            let (reduced, lifting) =
                reduce(&problem.cover, &Rule::LOSSLESS, control).ok_or(Unanswered::Infeasible)?;
            let piece = |(cover, sets): (_, Vec<SetId>)| Problem {
                cover,

                vertices: sets.iter().map(|&set| lifting.kept[set as usize]).collect(),
            };
            (lifting.lift([]), reduced.into_components(control).into_iter().map(piece).collect())
        };
        // A lone set that covers nothing is in no optimum, unless it is free.
        problems.retain(|piece| piece.cover.elements() > 0 || piece.cover.costs.contains(&0));
        problems.sort_by_key(|piece| piece.cover.size());
        let solved = |problem: Problem| match problem.solve(settings, control) {
            Outcome { lower: UNBOUNDED, .. } => Err(Unanswered::Infeasible),
            Outcome { best: Some(optimum), upper, lower, stats } if upper == lower => {
                Ok(Piece { problem, optimum, cost: upper, work: stats.work })
            }
            _ => Err(Unanswered::Stopped),
        };
        Ok(Self { forced, pieces: problems.into_iter().map(solved).collect::<Result<_, _>>()? })
    }
}
