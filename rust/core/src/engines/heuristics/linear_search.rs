//! Local search on an instance with linear rows. It looks for a first solution, and then for cheaper ones.

use parking_lot::Mutex;

use crate::heuristics::local_search::LinearSearch;
use crate::model::ConstraintKind::{Budget, Conflicts, Linear, Requirements};
use crate::portfolio::{EngineContext, EngineKind, SearchState, SerialEngine, TimeAllocation, Turn};
use crate::{Cost, UNBOUNDED};

pub const ENGINE: EngineKind = EngineKind {
    name: "linear_search",
    supports: &[Conflicts, Requirements, Budget, Linear],
    applies: |instance| instance.linear.is_some(),
    bytes: |instance| 40 * (instance.sets() + instance.elements()) + 24 * instance.linear_size(),
    grows: false,
    time_allocation,
    start: |context| Box::new(Mutex::new(Runner { context, search: None })),
};

fn time_allocation(state: &SearchState) -> TimeAllocation {
    TimeAllocation::weight(if state.upper == UNBOUNDED { 2.0 } else { state.freshness() })
}

/// The work between two looks at the stop flag.
const BATCH: u64 = 300_000;

struct Runner<'a> {
    context: EngineContext<'a>,
    /// The search, and the cost of the incumbent that it started from or last found.
    search: Option<(LinearSearch<'a>, Cost)>,
}

impl SerialEngine for Runner<'_> {
    fn advance(&mut self, work: u64) -> Turn {
        let EngineContext { instance, shared_bounds, seed, .. } = self.context;
        // A better incumbent from another engine is a better place to search from.
        let upper = shared_bounds.upper();
        self.search.take_if(|(_, best)| *best > upper);
        let (search, best) = self.search.get_or_insert_with(|| {
            (LinearSearch::new(instance, &shared_bounds.incumbent().unwrap_or_default(), seed), upper)
        });
        let mut used = 0;
        while used < work && !self.context.is_over() {
            while search.work < BATCH.min(work) && *best > shared_bounds.lower() {
                search.step(*best);
                if search.is_feasible() && search.cost() < *best {
                    search.work += 2 * instance.sets() as u64;
                    *best = search.cost();
                    self.context.offer(search.sets());
                }
            }
            used += std::mem::take(&mut search.work).max(1);
        }
        Turn::Worked(used)
    }
}
