//! The core problem heuristic: solves the instance restricted to the sets of least reduced cost.
//!
//! The core is widened whenever it is solved, or stops giving better solutions.

use parking_lot::Mutex;

use crate::model::ConstraintKind::{Budget, Conflicts, Connectivity, Linear, Requirements};
use crate::portfolio::RestrictedProblem;
use crate::portfolio::{EngineContext, EngineKind, LpStage, SearchState, SerialEngine, TimeAllocation, Turn};

pub const ENGINE: EngineKind = EngineKind {
    name: "core_problem",
    supports: &[Conflicts, Requirements, Budget, Connectivity, Linear],
    applies: |_| true,
    bytes: |instance| 40 * instance.size() + 12 * instance.conflict_entries(),
    grows: false,
    time_allocation,
    start: |context| Box::new(Mutex::new(Core { context, open: None, width: 1.0, patience: 0, idle: 0 })),
};

/// This heuristic pays on weighted instances, and most where the gap is too wide for reduced-cost fixing to remove as many sets.
fn time_allocation(state: &SearchState) -> TimeAllocation {
    let features = state.features;
    if state.stage < if state.is_far() { LpStage::Approximate } else { LpStage::Converged }
        || state.upper == crate::UNBOUNDED
        || features.has_some_picks()
        || features.is_shallow_but_connected()
        || state.favours_combinatorial_bounds()
    {
        TimeAllocation::NEVER
    } else if features.connected && state.gap_in_picks() > 3.0 {
        state.for_proof(4.0)
    } else if features.unit_costs {
        state.for_proof(0.2)
    } else {
        TimeAllocation::weight(if state.gap_in_picks() > 1.5 { 1.5 } else { 0.3 })
    }
}

const WIDENING: f32 = 1.3;

/// A core with this fraction of the sets is no easier than the whole, so it starts narrow again.
const WIDEST: f32 = 0.7;

const PATIENCE_PER_SET: u64 = 100_000;

/// A set above this level is one that the LP relaxation uses.
const IN_USE: f32 = 0.01;

/// The LP relaxation of a connected problem spreads thinly over most sets.
const CONNECTED_IN_USE: f32 = 0.3;

struct Core<'a> {
    context: EngineContext<'a>,
    open: Option<RestrictedProblem<'a>>,
    /// The size of the next core, as a multiple of the sets that the LP relaxation uses.
    width: f32,
    /// The work that a core problem may take without finding a better cover, and how much of it is used.
    patience: u64,
    idle: u64,
}

impl<'a> Core<'a> {
    fn in_use(&self) -> f32 {
        if self.context.instance.adjacency.is_some() { CONNECTED_IN_USE } else { IN_USE }
    }

    fn next_core(&mut self) -> Option<RestrictedProblem<'a>> {
        let EngineContext { instance, shared_bounds, engines, seed, .. } = self.context;
        let (root_lp, best) = (shared_bounds.root_lp()?, shared_bounds.incumbent()?);
        let (residual, primal) = (&root_lp.residual, &root_lp.residual.solution.primal);
        let used = primal.iter().filter(|&&primal_value| primal_value > self.in_use()).count();
        if self.width * used as f32 > WIDEST * primal.len() as f32 {
            self.width = 1.0;
        }
        let count = ((self.width * used as f32) as usize).min(primal.len());
        let rank = |set: usize| {
            if primal[set] > self.in_use() { -f64::from(primal[set]) } else { root_lp.bound.reduced[set] }
        };
        let mut order: Vec<usize> = (0..primal.len()).collect();
        order.sort_by(|&a, &b| rank(a).total_cmp(&rank(b)));
        let mut kept = vec![false; instance.sets()];
        order[..count].iter().for_each(|&set| kept[residual.sets[set] as usize] = true);
        self.width *= WIDENING;
        self.patience = self.patience.saturating_add(self.patience / 4).max(PATIENCE_PER_SET * count as u64);
        let others = engines.iter().copied().filter(|kind| kind.name != ENGINE.name).collect();
        Some(RestrictedProblem::new(
            EngineContext { threads: 1, seed: seed.wrapping_add(self.patience), ..self.context },
            kept,
            &residual.taken,
            &best,
            others,
        ))
    }
}

impl SerialEngine for Core<'_> {
    fn advance(&mut self, work: u64) -> Turn {
        let Some(core) = &self.open else {
            (self.open, self.idle) = (self.next_core(), 0);
            return self.open.as_ref().map_or(Turn::Done, |core| Turn::Worked(core.setup_work()));
        };
        let before = core.bounds().1;
        let Turn::Worked(used) = core.advance(work) else {
            self.open = None;
            return Turn::Worked(0);
        };
        let (lower, upper) = core.bounds();
        self.idle = if upper < before { 0 } else { self.idle + used };
        if self.idle >= self.patience || lower >= self.context.shared_bounds.upper() {
            self.open = None;
        }
        Turn::Worked(used)
    }
}
