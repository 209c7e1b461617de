//! Dynamic programming over a tree decomposition, for narrow components with conflicts,
//! where states cannot be pruned.
//!
//! The cost of the tables is known in advance, so the engine keeps looking for a narrower decomposition until that
//! search has cost a fair fraction of it.

mod elimination;
mod ordering;

use elimination::{Program, entry_bytes, program};
pub use ordering::{Eliminator, Heuristic};
use ordering::{Ordering, interaction_graph};

use parking_lot::Mutex;

use crate::model::ConstraintKind::Conflicts;
use crate::portfolio::{EngineContext, EngineKind, SearchState, SerialEngine, TimeAllocation, Turn};
use crate::{SetId, UNBOUNDED};

pub const ENGINE: EngineKind = EngineKind {
    name: "tree_decomposition",
    supports: &[Conflicts],
    applies: |_| true,
    bytes: |instance| 200 * instance.sets() + 100 * instance.entries(),
    grows: true,
    time_allocation,
    start: |context| Box::new(Mutex::new(TreeDecomposition::new(context))),
};

/// This engine replaces the branch decomposition, which is faster but does not support conflicts.
fn time_allocation(state: &SearchState) -> TimeAllocation {
    if state.features.conflicts {
        super::branch_decomposition::time_allocation(state)
    } else {
        TimeAllocation::NEVER
    }
}

/// Memory limits: the size of one table, and the entries of all tables, of which half store a bit for backtracking.
const MAX_TABLE_BYTES: usize = 1 << 26;
const MAX_ENTRIES: u64 = 1 << 31;

const MAX_ATTEMPTS: u32 = 100;

pub struct TreeDecomposition<'a> {
    context: EngineContext<'a>,
    rng: fastrand::Rng,
    graph: Option<Vec<Vec<SetId>>>,
    attempts: u32,
    planning_work: u64,
    best: Option<Ordering>,
    running: Option<Box<dyn Program + 'a>>,
}

impl<'a> TreeDecomposition<'a> {
    pub fn new(context: EngineContext<'a>) -> Self {
        let rng = fastrand::Rng::with_seed(context.seed);
        Self { context, rng, graph: None, attempts: 0, planning_work: 0, best: None, running: None }
    }

    fn plan(&mut self) -> Turn {
        let EngineContext { instance, control, shared_bounds, .. } = self.context;
        let bytes = entry_bytes(instance, shared_bounds.upper());
        let width = (MAX_TABLE_BYTES / bytes).ilog2() as usize - 1;
        if self.graph.is_none() {
            self.graph = interaction_graph(instance, width);
        }
        let Some(graph) = &self.graph else { return Turn::Done };
        let mut eliminator = Eliminator {
            heuristic: if self.attempts == 0 { Heuristic::MinDegree } else { Heuristic::MinFill },
            width,
            max_entries: self.best.as_ref().map_or(MAX_ENTRIES, |best| best.entries),
            rng: &mut self.rng,
            control,
            work: 200 * instance.sets() as u64,
        };
        let outcome = eliminator.run(graph.clone());
        self.attempts += 1;
        self.planning_work += eliminator.work;
        let last_attempt = self.attempts == MAX_ATTEMPTS;
        match outcome {
            Ok(ordering) => self.best = Some(ordering),
            // With this many sets left over, another random attempt will not succeed either.
            Err(left)
                if self.best.is_none() && (last_attempt || left > (24 * width) >> self.attempts.min(3)) =>
            {
                return Turn::Done;
            }
            Err(_) => {}
        }
        let is_due =
            |best: &mut Ordering| last_attempt || best.entries * bytes as u64 <= 8 * self.planning_work;
        if let Some(ordering) = self.best.take_if(is_due) {
            self.graph = None;
            self.running = Some(program(instance, ordering, shared_bounds.upper()));
        }
        Turn::Worked(eliminator.work)
    }
}

impl SerialEngine for TreeDecomposition<'_> {
    fn advance(&mut self, work: u64) -> Turn {
        let Some(program) = &mut self.running else { return self.plan() };
        let mut used = 0;
        while used < work {
            let Some(step) = program.step() else {
                match program.solution() {
                    Some(sets) => self.context.offer_optimum(sets),
                    None => self.context.raise_bound(UNBOUNDED),
                }
                return Turn::Done;
            };
            used += step;
        }
        Turn::Worked(used)
    }
}
