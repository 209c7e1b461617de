//! The residual LP: what is left of a model once some variables are fixed.

use std::sync::Arc;

use super::{
    AugmentedLagrangian, DualBound, LpSolution, Model, Row, Rows, Settlement, Term, ZeroHalf, conflict_cuts,
    knapsack_cuts, select_rows,
};
use crate::util::indices::NONE;
use crate::{Control, Cost, SetId, UNBOUNDED};

/// A cut is removed once its dual value is under this fraction of the mean dual value.
const INACTIVE_DUAL: f32 = 0.01;

#[derive(Clone)]
pub struct Residual {
    /// The problem on the sets that are still free.
    pub model: Arc<Model>,
    /// The latest LP solution, as a warm start.
    pub solution: LpSolution,
    /// The root id of each free set, ascending.
    pub sets: Vec<SetId>,
    /// The root ids of the sets that are fixed to one, and the constant that the objective has gained.
    pub taken: Vec<SetId>,
    pub fixed_cost: Cost,
}

/// Changes to a residual, in the residual's numbering.
#[derive(Clone, Default)]
pub struct Changes {
    /// Sets to fix, each with its value.
    pub decided: Vec<(SetId, bool)>,
    /// Permanent rows, and cuts, which are removed again once they are inactive.
    pub rows: Vec<Row>,
    pub cuts: Vec<Row>,
    pub settlement: Option<Settlement>,
}

/// The rows that a change kept and used. The old rows are numbered first, then the new permanent rows, then the new
/// cuts.
#[derive(Default)]
pub struct Trace {
    /// The rows of the new residual problem, in its order.
    pub kept: Vec<usize>,
    /// The rows that fixed a set, or could not be satisfied.
    pub used: Vec<usize>,
}

/// A row's remaining right-hand side, and the minimum and maximum activity of its free sets.
#[inline]
fn range(terms: &[Term], mut rhs: i64, fixed_values: &[Option<bool>]) -> (i64, i64, i64) {
    let (mut least, mut most) = (0, 0);
    for term in terms {
        let (fixed_value, coefficient) = (fixed_values[term.set as usize], i64::from(term.coefficient));
        let free = if fixed_value.is_none() { coefficient } else { 0 };
        rhs -= if fixed_value == Some(true) { coefficient } else { 0 };
        (least, most) = (least + free.min(0), most + free.max(0));
    }
    (rhs, least, most)
}

impl Residual {
    pub fn whole(model: Arc<Model>, solution: LpSolution) -> Self {
        Self { sets: (0..model.sets() as SetId).collect(), model, solution, taken: Vec::new(), fixed_cost: 0 }
    }

    pub fn bytes(&self) -> usize {
        8 * self.model.rows.size() + 20 * self.model.rows.len() + 16 * self.sets.len() + 4 * self.taken.len()
    }

    pub fn lp_solver(&self) -> AugmentedLagrangian {
        AugmentedLagrangian::new(self.model.clone(), &self.solution)
    }

    /// The root ids of the sets that are fixed to one, and then of the free ones with a value above `threshold`.
    pub fn rounded(&self, threshold: f32) -> Vec<SetId> {
        let high = self.sets.iter().zip(&self.solution.primal).filter(|&(_, &value)| value > threshold);
        self.taken.iter().copied().chain(high.map(|(&set, _)| set)).collect()
    }

    /// The primal values of all `count` sets by root id, given those of the free ones.
    pub fn root_primal(&self, free: &[f32], count: usize) -> Vec<f32> {
        let mut all = vec![0.0; count];
        self.taken.iter().for_each(|&set| all[set as usize] = 1.0);
        self.sets.iter().zip(free).for_each(|(&set, &primal_value)| all[set as usize] = primal_value);
        all
    }

    /// Translates a row from root ids to the free sets. `all` is from [`Self::root_primal`].
    pub fn localise(&self, Row { terms, rhs }: &mut Row, all: &[f32]) {
        terms.retain_mut(|Term { set, coefficient }| match self.sets.binary_search(set) {
            Ok(at) => {
                *set = at as SetId;
                true
            }
            Err(_) => {
                *rhs -= i64::from(*coefficient) * all[*set as usize] as i64;
                false
            }
        });
    }

    /// Separates cuts that the LP solution violates, for about the work of `passes` passes. Adds to `work`.
    pub fn cuts(&self, passes: u64, rng: &mut fastrand::Rng, control: &Control, work: &mut u64) -> Vec<Row> {
        let (rows, primal) = (&self.model.rows, &self.solution.primal);
        let (mut cuts, used) = ZeroHalf::new(rows, primal, rng).search(
            rows,
            primal,
            (0, 1),
            passes * self.model.pass_work(),
            &|| control.stopped(),
        );
        if control.stopped() {
            return Vec::new();
        }
        let (more, more_used) = conflict_cuts(self, passes * self.model.pass_work(), rng, control);
        let (rounded, rounding) = knapsack_cuts(&self.model, primal);
        cuts.extend(more.into_iter().chain(rounded));
        *work += used + more_used + rounding;
        select_rows(cuts, rows)
    }

    /// Reduced-cost fixing: the sets that every solution cheaper than `cutoff` holds or lacks, given a `bound` on the
    /// model.
    pub fn decided_by(&self, bound: &DualBound, cutoff: Cost) -> Vec<(SetId, bool)> {
        let room = cutoff.saturating_sub(self.fixed_cost);
        let fixed_value = |set: SetId| match bound.lower_with(set) >= room {
            true => Some((set, false)),
            false => (bound.lower_without(set) >= room).then_some((set, true)),
        };
        (0..self.sets.len() as SetId).filter_map(fixed_value).collect()
    }

    /// Applies the changes and propagates the rows. `None` if a row becomes infeasible. Unless lazy constraints
    /// `may_follow`, sets without a positive coefficient are fixed to zero.
    pub fn changed(&self, changes: &Changes, may_follow: bool) -> Option<Self> {
        self.change(changes, may_follow, None)
    }

    /// As [`Self::changed`], for a certificate. It does only unit propagation, and reports the rows that it used.
    pub fn traced(&self, changes: &Changes) -> (Option<Self>, Trace) {
        let mut trace = Trace::default();
        (self.change(changes, true, Some(&mut trace)), trace)
    }

    #[inline(always)]
    fn change(&self, changes: &Changes, may_follow: bool, mut trace: Option<&mut Trace>) -> Option<Self> {
        let Model { costs, rows, permanent_rows, conflicts, unit, budget_row, sites, has_linear_rows } =
            &*self.model;
        let settled = changes.settlement.map(|settlement| (settlement.costs(costs), settlement.rows(costs)));
        let (costs, counts) = settled.as_ref().map_or((costs, &[][..]), |(costs, rows)| (costs, rows));
        let (saving, ratio) = changes.settlement.map_or((0, 1.0), |units| (units.saving(), units.ratio()));
        let mut fixed_values = vec![None; costs.len()];
        for &(set, taken) in &changes.decided {
            if *fixed_values[set as usize].get_or_insert(taken) != taken {
                return None;
            }
        }
        let duals = || self.solution.duals.iter().map(|dual| dual * ratio).chain(std::iter::repeat(0.0));
        let idle =
            INACTIVE_DUAL * duals().take(*permanent_rows).sum::<f32>() / (*permanent_rows).max(1) as f32;
        let mut open = Vec::with_capacity(rows.len() + changes.rows.len() + changes.cuts.len());
        let (old, first_cut) = (|| rows.iter().zip(duals()).zip(0..), rows.len() + changes.rows.len());
        open.extend(
            old().take(*permanent_rows).map(|(((terms, rhs), dual), at)| (terms, rhs, dual, true, at)),
        );
        let staying = changes.rows.iter().chain(counts).zip(rows.len()..);
        open.extend(staying.map(|(row, at)| (&row.terms[..], row.rhs, 0.0, true, at)));
        let busy = old().skip(*permanent_rows).filter(|&((_, dual), _)| dual > idle);
        open.extend(busy.map(|(((terms, rhs), dual), at)| (terms, rhs, dual, false, at)));
        open.extend(
            changes.cuts.iter().zip(first_cut..).map(|(row, at)| (&row.terms[..], row.rhs, 0.0, false, at)),
        );

        let (mut moved, mut met) = (true, true);
        let mut left = Vec::with_capacity(open.len());
        while std::mem::take(&mut moved) {
            left.clear();
            open.retain(|&(terms, rhs, _, _, at)| {
                let (rhs, least, most) = range(terms, rhs, &fixed_values);
                met &= most >= rhs;
                let mut is_used = most < rhs;
                if least >= rhs {
                    return false;
                }
                for term in terms.iter().filter(|term| i64::from(term.coefficient).abs() > most - rhs) {
                    // The row is infeasible unless the set is fixed this way.
                    is_used |= fixed_values[term.set as usize].is_none();
                    fixed_values[term.set as usize].get_or_insert(term.coefficient > 0);
                }
                moved |= is_used;
                trace.iter_mut().filter(|_| is_used).for_each(|trace| trace.used.push(at));
                left.push((rhs, rhs - least));
                true
            });
            if !met {
                return None;
            }
        }

        let mut helps = vec![may_follow; costs.len()];
        if !may_follow {
            for term in open.iter().flat_map(|row| row.0) {
                helps[term.set as usize] |= term.coefficient > 0;
            }
        }
        let mut local = vec![NONE; costs.len()];
        let (mut sets, mut kept_costs, mut solution) = (Vec::new(), Vec::new(), LpSolution::default());
        let (mut taken, mut fixed_cost) = (self.taken.clone(), self.fixed_cost + saving);
        for (at, &fixed_value) in fixed_values.iter().enumerate() {
            if fixed_value == Some(true) {
                taken.push(self.sets[at]);
                // Arcs repeat the cost of their heads, so the costs of a model need not have a finite sum.
                fixed_cost = (fixed_cost + costs[at]).min(UNBOUNDED);
            } else if fixed_value.is_none() && helps[at] {
                local[at] = sets.len() as SetId;
                sets.push(self.sets[at]);
                kept_costs.push(costs[at]);
                solution.primal.push(self.solution.primal.get(at).copied().unwrap_or(0.0));
            }
        }
        let mut kept = Rows::with_capacity(open.len(), open.iter().map(|row| row.0.len()).sum());
        let budget = budget_row
            .map(|row| rows.get(row).0)
            .and_then(|terms| open.iter().position(|row| std::ptr::eq(row.0, terms)));
        trace.iter_mut().for_each(|trace| trace.kept.extend(open.iter().map(|row| row.4)));
        for (&(terms, _, dual, ..), (rhs, enough)) in open.iter().zip(left) {
            // Coefficient tightening: a coefficient need not be larger than what satisfies the row alone.
            let enough = if trace.is_some() { i32::MAX } else { enough.min(i32::MAX.into()) as i32 };
            let renamed = terms.iter().map(|term| Term {
                set: local[term.set as usize],
                coefficient: term.coefficient.min(enough),
            });
            kept.push(renamed.filter(|term| term.set != NONE), rhs);
            solution.duals.push(dual);
        }
        let model = Model {
            unit: if settled.is_some() { super::cost_units::unit_of(&kept_costs) } else { *unit },
            budget_row: budget.filter(|&row| !kept.get(row).0.is_empty()),
            sites: local[..*sites].iter().filter(|&&at| at != NONE).count(),
            has_linear_rows: *has_linear_rows,
            costs: kept_costs,
            rows: kept,
            conflicts: conflicts.clone(),
            permanent_rows: open.iter().filter(|row| row.3).count(),
        };
        Some(Self { model: model.into(), solution, sets, taken, fixed_cost })
    }
}
