//! Branch and cut as an engine. It starts from the published root LP and its cuts.

use crate::branch_and_cut::{Callbacks, Tree};
use crate::lp::{AugmentedLagrangian, LpSolution, Model, Residual, Row, Term};
use crate::model::ConstraintKind::{Budget, Conflicts, Linear, Requirements};
use crate::portfolio::IncumbentCutoff;
use crate::portfolio::allocation::MILLISECOND;
use crate::portfolio::{Engine, EngineContext, EngineKind, LpStage, SearchState, TimeAllocation, Turn};
use crate::{LinearRow, SetId};

pub const ENGINE: EngineKind = EngineKind {
    name: "branch_and_cut",
    supports: &[Conflicts, Requirements, Budget, Linear],
    applies: |_| true,
    bytes: |instance| 3 * AugmentedLagrangian::bytes(instance),
    grows: true,
    time_allocation,
    start: |context| Box::new(BranchAndCut::new(context)),
};

const MAX_BYTES: usize = 200 << 20;
const COSTLY_SIZE: u64 = 100_000;

/// This engine waits for the root LP to converge, and can close a gap of a few picks at most.
fn time_allocation(state: &SearchState) -> TimeAllocation {
    let features = state.features;
    let outsearched = (features.has_some_picks() && !state.has_strong_lp_bound())
        || (features.unit_costs && !state.is_tight());
    if state.stage < LpStage::Converged {
        TimeAllocation::NEVER
    } else if features.is_shallow() && outsearched {
        TimeAllocation::weight(if features.unit_costs { 0.05 } else { 0.5 })
    } else if !features.plain && state.is_small_and_stalled() {
        TimeAllocation::weight(8.0)
    } else if state.is_far() || state.favours_combinatorial_bounds() {
        state.for_proof(0.03)
    } else if state.gap_in_picks() > 1.0
        && features.size > COSTLY_SIZE
        && state.engine_work > 100 * MILLISECOND
    {
        // Nodes are expensive here, and a better incumbent would prune most of them.
        TimeAllocation::weight(1.0)
    } else {
        let is_last_step =
            state.upper == state.lower + 1 && features.is_dense() && features.size <= COSTLY_SIZE;
        TimeAllocation::weight(if is_last_step { 6.0 * state.lead().sqrt() } else { 4.0 })
    }
}

struct BranchAndCut<'a> {
    goal: IncumbentCutoff<'a>,
    tree: Tree,
}

impl Callbacks for IncumbentCutoff<'_> {
    /// The LP rounds large coefficients, so its solutions may violate the exact rows. It also lacks dense conflicts.
    fn has_lazy_constraints(&self) -> bool {
        self.is_rounded || self.context.instance.has_dense_conflicts()
    }

    fn lazy_constraints(&self, primal: &[f32], work: &mut u64) -> Vec<Row> {
        let instance = self.context.instance;
        *work += primal.len() as u64;
        let mut taken: Vec<SetId> =
            instance.members.ids().filter(|&set| primal[set as usize] == 1.0).collect();
        let mut rows = Vec::new();
        for &set in taken.iter().filter(|_| instance.has_dense_conflicts()) {
            *work += instance.conflicting_sets(set).len() as u64;
            let other = instance
                .conflicting_sets(set)
                .iter()
                .find(|&&other| other > set && primal[other as usize] == 1.0);
            rows.extend(other.map(|&other| Row::at_most(1, &[set, other])));
        }
        let chosen = instance.flags(&taken);
        for row in instance.linear_rows().iter().filter(|_| self.is_rounded) {
            *work += row.terms.len() as u64;
            let is_integral = row.terms.iter().all(|term| primal[term.0 as usize].fract() == 0.0);
            rows.extend((is_integral && row.activity(&chosen) < row.rhs).then(|| no_good(row, &chosen)));
        }
        taken.retain(|&set| instance.knapsack_weight(set) > 0);
        rows.extend(
            (!instance.is_within_budget(&taken)).then(|| Row::at_most(taken.len() as i64 - 1, &taken)),
        );
        rows
    }

    fn suggest(&self, sets: &[SetId]) -> u64 {
        self.context.offer_completed(sets)
    }
}

/// The cut that one of the sets must change whose value in `chosen` is bad for the violated `row`.
fn no_good(row: &LinearRow, chosen: &[bool]) -> Row {
    let bad = row.terms.iter().filter(|&&(set, coefficient)| chosen[set as usize] == (coefficient < 0));
    let terms =
        Vec::from_iter(bad.map(|&(set, coefficient)| Term { set, coefficient: coefficient.signum() as i32 }));
    Row { rhs: 1 - terms.iter().filter(|term| term.coefficient < 0).count() as i64, terms }
}

impl<'a> BranchAndCut<'a> {
    fn new(context: EngineContext<'a>) -> Self {
        let root = match context.shared_bounds.root_lp() {
            Some(root_lp) => root_lp.residual.clone(),
            None => {
                Residual::whole(Model::of(context.instance, context.control).into(), LpSolution::default())
            }
        };
        Self {
            goal: IncumbentCutoff::new(context),
            tree: Tree::new(context.instance.sets(), root, context.seed, MAX_BYTES),
        }
    }
}

impl Engine for BranchAndCut<'_> {
    fn advance(&self, work: u64) -> Turn {
        advance_tree(&self.tree, &self.goal, self.goal.context, work)
    }
}

/// Gives `tree` a turn, and publishes its lower bound.
pub(super) fn advance_tree(
    tree: &Tree,
    callbacks: &impl Callbacks,
    context: EngineContext,
    work: u64,
) -> Turn {
    let used = tree.advance(callbacks, work, context.control);
    let lower = tree.lower();
    context.raise_bound_up_to_incumbent(lower.unwrap_or(crate::UNBOUNDED));
    match used {
        _ if lower.is_none() => Turn::Done,
        0 => Turn::Busy,
        _ => Turn::Worked(used),
    }
}
