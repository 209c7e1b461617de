//! A time-limited search of some subtrees: the unit of work of checkpoints and remote tasks.

use parking_lot::Mutex;

use super::{Matrix, Search, Subtree};
use crate::Goal;
use crate::{Control, Cost, SetId};

/// A goal that keeps the cheapest solution found.
struct Cheapest<'a> {
    matrix: &'a Matrix,
    best: Mutex<(Cost, Option<Vec<SetId>>)>,
}

impl Goal for Cheapest<'_> {
    fn cutoff(&self) -> Cost {
        self.best.lock().0
    }

    fn found(&self, mut sets: Vec<SetId>) {
        sets.sort_unstable();
        let cost = sets.iter().map(|&set| self.matrix.costs[set as usize]).sum();
        let mut best = self.best.lock();
        if cost < best.0 {
            *best = (cost, Some(sets));
        }
    }
}

/// Searches `subtrees` for covers cheaper than `cutoff` until `control` stops. Returns the best one
/// found, the subtrees that may still hold a cheaper one, and the work done.
pub fn search_slice(
    matrix: &Matrix,
    subtrees: Vec<Subtree>,
    cutoff: Cost,
    threads: usize,
    control: &Control,
) -> (Option<Vec<SetId>>, Vec<Subtree>, u64) {
    let cutoff = cutoff.min(matrix.costs.iter().sum::<Cost>() + 1);
    let goal = Cheapest { matrix, best: Mutex::new((cutoff, None)) };
    let search = Search::new(matrix, &[], subtrees, threads);
    search.finish(&goal, control);
    let ((cost, best), work) = (goal.best.into_inner(), search.work());
    (best, if cost == 0 { Vec::new() } else { search.into_remainder() }, work)
}
