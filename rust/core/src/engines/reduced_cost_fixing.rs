//! Reduced-cost fixing with a restart: removes the sets whose reduced cost exceeds the gap, and solves the rest anew.
//!
//! The rest contains the incumbent and every cheaper solution, so it has the same optimum. It is presolved and split
//! again, and each new component has a smaller gap, which allows further fixing.

use std::sync::OnceLock;

use parking_lot::Mutex;

use crate::model::ConstraintKind::{Budget, Conflicts, Connectivity, Linear, Requirements};
use crate::portfolio::RestrictedProblem;
use crate::portfolio::{Engine, EngineContext, EngineKind, LpStage, SearchState, TimeAllocation, Turn};
use crate::{Cost, UNBOUNDED};

pub const ENGINE: EngineKind = EngineKind {
    name: "reduced_cost_fixing",
    supports: &[Conflicts, Requirements, Budget, Connectivity, Linear],
    applies: |_| true,
    bytes: |instance| 40 * instance.size() + 12 * instance.conflict_entries(),
    grows: false,
    time_allocation,
    start: |context| {
        Box::new(ReducedCostFixing { context, looked_at: Mutex::default(), rest: OnceLock::new() })
    },
};

/// The check is cheap, and once this engine takes over, no other is left.
fn time_allocation(state: &SearchState) -> TimeAllocation {
    if state.stage < LpStage::Converged || state.upper == UNBOUNDED {
        TimeAllocation::NEVER
    } else {
        TimeAllocation::weight(0.2)
    }
}

/// A restart loses all search so far, so it waits until at most this fraction of the sets is left.
const MOST_LEFT: f32 = 0.5;

struct ReducedCostFixing<'a> {
    context: EngineContext<'a>,
    /// The upper bound and the LP bound at the last check.
    looked_at: Mutex<(Cost, f64)>,
    rest: OnceLock<RestrictedProblem<'a>>,
}

impl<'a> ReducedCostFixing<'a> {
    fn narrow(&self, looked_at: &mut (Cost, f64)) -> Option<RestrictedProblem<'a>> {
        let EngineContext { instance, shared_bounds, engines, .. } = self.context;
        let root_lp = shared_bounds.root_lp()?;
        let now = (shared_bounds.upper(), root_lp.bound.value);
        if std::mem::replace(looked_at, now) == now {
            return None;
        }
        let (best, residual) = (shared_bounds.incumbent()?, &root_lp.residual);
        let (mut kept, mut required) = (instance.flags(&residual.sets), residual.taken.clone());
        for (set, taken) in residual.decided_by(&root_lp.bound, instance.cost_of(&best)) {
            kept[residual.sets[set as usize] as usize] = false;
            required.extend(taken.then_some(residual.sets[set as usize]));
        }
        let (in_best, is_required) = (instance.flags(&best), instance.flags(&required));
        let left = (0..instance.sets()).filter(|&set| kept[set] || in_best[set] != is_required[set]).count();
        (left as f32 <= MOST_LEFT * instance.sets() as f32)
            .then(|| RestrictedProblem::new(self.context, kept, &required, &best, engines.to_vec()))
    }
}

impl Engine for ReducedCostFixing<'_> {
    fn advance(&self, work: u64) -> Turn {
        if let Some(rest) = self.rest.get() {
            let turn = rest.advance(work);
            self.context.raise_bound_up_to_incumbent(rest.bounds().0);
            return turn;
        }
        let Some(mut looked_at) = self.looked_at.try_lock().filter(|_| self.rest.get().is_none()) else {
            return Turn::Busy;
        };
        match self.narrow(&mut looked_at) {
            Some(rest) => Turn::TookOver(self.rest.get_or_init(|| rest).setup_work()),
            None => Turn::Idle,
        }
    }
}
