//! The bitset search as an engine: branch and bound against the best known cover.

use crate::bitset_search::{Matrix, Search, Subtree};
use crate::model::Sides;
use crate::portfolio::Improvement;
use crate::portfolio::allocation::{MILLISECOND, SHALLOW_PICKS};
use crate::portfolio::{Claim, Engine, EngineKind, Standing, Task, Turn};

pub const ENGINE: EngineKind = EngineKind {
    name: "bitset_search",
    takes: Sides::CONFLICTS,
    applies: Matrix::fits,
    bytes: |cover| cover.sets().max(cover.elements()).pow(2) / 2,
    grows: false,
    claim,
    start: |task| Box::new(BitsetSearch::new(task)),
};

/// Its own bound can still carry it through covers of this many sets.
const DEEP_PICKS: usize = 100;

/// Beyond that it is a last resort, and only where a node is cheap.
const LAST_RESORT_SETS: usize = 2_000;

/// Its nodes are the cheapest, but where covers have many sets a tight relaxation prunes far more.
fn claim(standing: &Standing) -> Claim {
    let features = standing.features;
    let outpriced = !features.unit_costs || (standing.is_tight() && standing.own_spent > 50 * MILLISECOND);
    if outpriced && !features.has_some_picks() && features.picks <= DEEP_PICKS {
        standing.for_proof(0.2)
    } else if features.is_beyond_search() {
        standing.for_proof(0.1)
    } else if features.is_shallow() && standing.is_nearly_priced() && standing.own_spent > 10 * MILLISECOND {
        Claim::share(1.0)
    } else if features.is_shallow() {
        let is_alone = features.has_few_picks() && features.unit_costs;
        standing.for_proof(4.0 * if is_alone { standing.lead() } else { 1.0 })
    } else if features.picks <= SHALLOW_PICKS && !features.has_dense_pairs() && standing.spent > MILLISECOND {
        // A narrow component this small would have fallen to the tables by now.
        standing.for_proof(1.5)
    } else if features.picks <= DEEP_PICKS && !features.has_dense_pairs() {
        standing.for_proof(0.5)
    } else if features.sets <= LAST_RESORT_SETS {
        standing.for_proof(0.02).after(50 * MILLISECOND)
    } else {
        Claim::NEVER
    }
}

pub struct BitsetSearch<'a> {
    goal: Improvement<'a>,
    search: Search<'a>,
}

impl<'a> BitsetSearch<'a> {
    pub fn new(task: Task<'a>) -> Self {
        let matrix = task.board.matrix.get_or_init(|| Box::new(Matrix::new(task.cover, task.isa)));
        let goal = Improvement::new(task);
        Self { goal, search: Search::new(matrix, &[], vec![Subtree::whole(matrix)], task.threads) }
    }
}

impl Engine for BitsetSearch<'_> {
    fn advance(&self, work: u64) -> Turn {
        let task = self.goal.task;
        let used = self.search.advance(&self.goal, work, task.control);
        // A closed board cuts the search short, and then there is nothing to add.
        if self.search.is_exhausted() && !task.board.is_closed() {
            task.raise(task.board.upper());
        }
        match used {
            _ if self.search.is_exhausted() => Turn::Done,
            0 => Turn::Busy,
            _ => Turn::Worked(used),
        }
    }
}
