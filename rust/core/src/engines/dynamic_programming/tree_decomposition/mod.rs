//! Dynamic programming over a tree decomposition, for narrow components with conflicts,
//! where states cannot be pruned.
//!
//! Its cost is known before it starts, so it keeps looking for a narrower decomposition until
//! the looking has cost a fair part of what the tables would.

mod elimination;
mod ordering;

use elimination::{Program, entry_bytes, program};
use ordering::{Eliminator, Heuristic, Ordering, interaction_graph};

use parking_lot::Mutex;

use crate::model::Sides;
use crate::portfolio::{Claim, EngineKind, SerialEngine, Standing, Task, Turn};
use crate::{SetId, UNBOUNDED};

pub const ENGINE: EngineKind = EngineKind {
    name: "tree_decomposition",
    takes: Sides::CONFLICTS,
    applies: |_| true,
    bytes: |cover| 200 * cover.sets() + 100 * cover.entries(),
    grows: true,
    claim,
    start: |task| Box::new(Mutex::new(TreeDecomposition::new(task))),
};

/// It stands in for the branch decomposition, which is faster but takes no conflicts.
fn claim(standing: &Standing) -> Claim {
    if standing.features.conflicts { super::branch_decomposition::claim(standing) } else { Claim::NEVER }
}

/// Limits on memory: one table, and all entries, of which every second leaves a bit behind.
const MAX_TABLE_BYTES: usize = 1 << 26;
const MAX_ENTRIES: u64 = 1 << 31;

const MAX_ATTEMPTS: u32 = 100;

pub struct TreeDecomposition<'a> {
    task: Task<'a>,
    rng: fastrand::Rng,
    graph: Option<Vec<Vec<SetId>>>,
    attempts: u32,
    planning_work: u64,
    best: Option<Ordering>,
    running: Option<Box<dyn Program + 'a>>,
}

impl<'a> TreeDecomposition<'a> {
    pub fn new(task: Task<'a>) -> Self {
        let rng = fastrand::Rng::with_seed(task.seed);
        Self { task, rng, graph: None, attempts: 0, planning_work: 0, best: None, running: None }
    }

    fn plan(&mut self) -> Turn {
        let Task { cover, control, board, .. } = self.task;
        let bytes = entry_bytes(cover, board.upper());
        let width = (MAX_TABLE_BYTES / bytes).ilog2() as usize - 1;
        if self.graph.is_none() {
            self.graph = interaction_graph(cover, width);
        }
        let Some(graph) = &self.graph else { return Turn::Done };
        let mut eliminator = Eliminator {
            heuristic: if self.attempts == 0 { Heuristic::MinDegree } else { Heuristic::MinFill },
            width,
            max_entries: self.best.as_ref().map_or(MAX_ENTRIES, |best| best.entries),
            rng: &mut self.rng,
            control,
            work: 200 * cover.sets() as u64,
        };
        let outcome = eliminator.run(graph.clone());
        self.attempts += 1;
        self.planning_work += eliminator.work;
        let last_attempt = self.attempts == MAX_ATTEMPTS;
        match outcome {
            Ok(ordering) => self.best = Some(ordering),
            // With this much left over, luck will not make up the difference.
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
            self.running = Some(program(cover, ordering, board.upper()));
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
                    Some(sets) => self.task.offer_optimum(sets),
                    None => self.task.raise(UNBOUNDED),
                }
                return Turn::Done;
            };
            used += step;
        }
        Turn::Worked(used)
    }
}
