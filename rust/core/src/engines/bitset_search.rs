//! The bitset search as an engine: branch and bound with the incumbent as the cutoff.

use crate::bitset_search::{Matrix, Search, Subtree};
use crate::model::ConstraintKind::Conflicts;
use crate::portfolio::IncumbentCutoff;
use crate::portfolio::allocation::{MILLISECOND, SHALLOW_PICKS};
use crate::portfolio::{Engine, EngineContext, EngineKind, SearchState, TimeAllocation, Turn};

pub const ENGINE: EngineKind = EngineKind {
    name: "bitset_search",
    supports: &[Conflicts],
    applies: Matrix::fits,
    bytes: |instance| instance.sets().max(instance.elements()).pow(2) / 2,
    grows: false,
    time_allocation,
    start: |context| Box::new(BitsetSearch::new(context)),
};

/// The most sets in a solution for which the search's bounds can still prune enough.
const DEEP_PICKS: usize = 100;

/// On components with more sets than this, the search runs only as a last resort, and only if nodes are cheap.
const LAST_RESORT_SETS: usize = 2_000;

/// This engine has the cheapest nodes, but where solutions have many sets, a tight LP relaxation prunes far more.
fn time_allocation(state: &SearchState) -> TimeAllocation {
    let features = state.features;
    let is_lp_better = !features.unit_costs || (state.is_tight() && state.engine_work > 50 * MILLISECOND);
    if is_lp_better && !features.has_some_picks() && features.picks <= DEEP_PICKS {
        state.for_proof(0.2)
    } else if features.is_beyond_search() {
        state.for_proof(0.1)
    } else if features.is_shallow() && state.has_strong_lp_bound() && state.engine_work > 10 * MILLISECOND {
        TimeAllocation::weight(1.0)
    } else if features.is_shallow() {
        let is_alone = features.has_few_picks() && features.unit_costs;
        state.for_proof(4.0 * if is_alone { state.lead() } else { 1.0 })
    } else if features.picks <= SHALLOW_PICKS && !features.has_dense_pairs() && state.spent > MILLISECOND {
        // Dynamic programming would have solved a narrow component of this size by now.
        state.for_proof(1.5)
    } else if features.picks <= DEEP_PICKS && !features.has_dense_pairs() {
        state.for_proof(0.5)
    } else if features.sets <= LAST_RESORT_SETS {
        state.for_proof(0.02).after(50 * MILLISECOND)
    } else {
        TimeAllocation::NEVER
    }
}

pub struct BitsetSearch<'a> {
    goal: IncumbentCutoff<'a>,
    search: Search<'a>,
}

impl<'a> BitsetSearch<'a> {
    pub fn new(context: EngineContext<'a>) -> Self {
        let matrix =
            context.shared_bounds.matrix.get_or_init(|| Box::new(Matrix::new(context.instance, context.isa)));
        let goal = IncumbentCutoff::new(context);
        Self { goal, search: Search::new(matrix, &[], vec![Subtree::whole(matrix)], context.threads) }
    }
}

impl Engine for BitsetSearch<'_> {
    fn advance(&self, work: u64) -> Turn {
        let context = self.goal.context;
        let used = self.search.advance(&self.goal, work, context.control);
        // Once another engine has solved the component, the search ends early and has proved nothing new.
        if self.search.is_exhausted() && !context.shared_bounds.is_closed() {
            context.raise_bound(context.shared_bounds.upper());
        }
        match used {
            _ if self.search.is_exhausted() => Turn::Done,
            0 => Turn::Busy,
            _ => Turn::Worked(used),
        }
    }
}
