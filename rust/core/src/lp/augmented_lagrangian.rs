//! An augmented Lagrangian LP solver (the method of multipliers), with one sweep of coordinate descent per dual update.
//!
//! A row's multiplier estimate is its dual value plus its penalty parameter times its violation, or zero if that is
//! negative. A sweep moves each variable to where its cost balances the multiplier estimates of its rows, and those
//! then become the dual values. Each move sees all earlier ones, so on large sets this needs about a tenth of the
//! passes of a primal-dual gradient method. It takes linear memory, and profits from a warm start.
//!
//! Each row is scaled by the square root of its penalty parameter, so the sweep reads only one number per row.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::{DualBound, Model};
use crate::util::prefetch::{AHEAD, CACHED, prefetch};
use crate::{Cost, Instance, SetId};

/// A row's penalty parameter is this many times the least cost per element among its sets.
const PENALTY: f32 = 6.0;

/// Cuts overlap the rows that they are derived from, so they get a smaller penalty.
const CUT_PENALTY: f32 = 0.5;

/// Under a budget, most dual values are far below the cost of a row's slack set, so all rows get a smaller penalty.
const BUDGET_PENALTY: f32 = 0.1;

/// The row that limits the missed demand couples all slack sets, so it gets a smaller penalty than the covering rows.
const MISSED_DEMAND_PENALTY: f32 = 0.07;

/// Under a budget or conflicts, a dual value may have to grow far past the cheapest costs. A row's penalty is then set
/// as if its sets cost at least this fraction of its last dual value, so that the value grows geometrically from round
/// to round. Pure covering problems converge faster without this.
const DUAL_PENALTY: f32 = 0.2;

/// How much inactive rows damp a step, since the step may make them active.
const INACTIVE_DAMPING: f32 = 0.2;

/// The running average of the dual values gives the newest this weight divided by the number of passes, but at least
/// `MIN_BLEND`.
const FORGETTING: f32 = 4.0;
const MIN_BLEND: f32 = 0.01;

/// A variable at a bound is skipped for one pass per such fraction of its cost that its reduced cost has, up to
/// `MAX_SKIPPED_PASSES`.
const SKIP_STEP: f32 = 0.01;
const MAX_SKIPPED_PASSES: f32 = 12.0;

/// Nothing is skipped while the dual values change by more than this fraction, since late reactions make them
/// oscillate.
const SKIP_DRIFT: f32 = 0.4;

/// A fixed order is a quarter faster, but where sets are alike, their values can oscillate forever in it. So each pass
/// has a new order after this many passes, or from the start if all costs are equal.
const ORDERLY_PASSES: u32 = 60;

const FROZEN: u32 = u32::MAX;

/// A float that threads update without locks. They may overwrite each other, which [`AugmentedLagrangian::refresh`]
/// repairs.
#[derive(Default)]
struct RelaxedFloat(AtomicU32);

impl RelaxedFloat {
    fn new(value: f32) -> Self {
        Self(value.to_bits().into())
    }

    #[inline(always)]
    fn get(&self) -> f32 {
        f32::from_bits(self.0.load(Relaxed))
    }

    #[inline(always)]
    fn set(&self, value: f32) {
        self.0.store(value.to_bits(), Relaxed);
    }
}

/// Four entries of a column. Unused entries have a zero coefficient in a spare row.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Quad {
    rows: [u32; 4],
    coefficients: [f32; 4],
}

struct Column {
    quads: Range<u32>,
    cost: f32,
    /// The sum of its squared coefficients, times `INACTIVE_DAMPING`.
    damping: f32,
}

/// The primal values of the sets and the dual values of the rows.
#[derive(Clone, Default)]
pub struct LpSolution {
    pub primal: Vec<f32>,
    pub duals: Vec<f32>,
}

pub struct AugmentedLagrangian {
    pub model: Arc<Model>,
    columns: Vec<Column>,
    quads: Vec<Quad>,
    scales: Vec<f32>,
    primal: Vec<RelaxedFloat>,
    /// The pass at which each set is next looked at.
    next_visits: Vec<AtomicU32>,
    multipliers: Vec<RelaxedFloat>,
    duals: Vec<f32>,
    mean_duals: Vec<f32>,
    pass: u32,
    orderly_passes: u32,
    /// The passes since the mean dual values were started.
    averaged: u32,
    /// The rows' contribution to the augmented Lagrangian in the last pass.
    penalty: f32,
    max_skipped_passes: f32,
}

#[inline(always)]
fn positive(value: f32) -> f32 {
    if value > 0.0 { value } else { 0.0 }
}

/// Clamps `value` to `0..=most`, and maps NaN to 0.
#[inline(always)]
fn within(value: f32, most: f32) -> f32 {
    if positive(value) < most { positive(value) } else { most }
}

/// The number of multipliers is a power of two, so that a mask can replace the bounds check of each index.
#[inline(always)]
fn mask_of(multipliers: &[RelaxedFloat]) -> usize {
    multipliers.len().checked_sub(1).expect("the spare row")
}

/// The square root of each row's penalty parameter. Cuts come and go, so they do not count towards a set's size.
fn scales(model: &Model, duals: &[f32]) -> Vec<f32> {
    let &Model { ref costs, ref rows, permanent_rows, .. } = model;
    let mut unit_costs = vec![0f32; costs.len()];
    for (terms, _) in rows.reading(&unit_costs).take(permanent_rows) {
        let sites = terms.iter().filter(|term| (term.set as usize) < model.sites);
        let largest = model.has_linear_rows.then(|| sites.map(|term| term.coefficient.abs()).max()).flatten();
        let unit = 1.0 / largest.unwrap_or(1) as f32;
        terms.iter().for_each(|term| unit_costs[term.set as usize] += unit * term.coefficient.max(0) as f32);
    }
    for (unit_cost, &cost) in unit_costs.iter_mut().zip(costs) {
        *unit_cost = if cost == 0 { f32::MAX } else { cost as f32 / unit_cost.max(1.0) };
    }
    let (budget, limits_slack_sets) =
        (model.budget_row.map(|row| rows.get(row).0), model.limits_slack_sets());
    if let Some(slack_sets) = budget.filter(|_| limits_slack_sets) {
        // A slack set is worth its demand, at the rate at which the sites meet all of it.
        let least = |terms: &[super::Term]| {
            terms.iter().map(|term| unit_costs[term.set as usize]).fold(f32::MAX, f32::min)
        };
        let covering = rows.iter().take(permanent_rows).filter(|row| row.1 > 0).map(|row| least(row.0));
        let cost = covering.filter(|&unit_cost| unit_cost < f32::MAX).sum::<f32>().max(1.0);
        let rate = cost / slack_sets.iter().map(|term| -term.coefficient as f32).sum::<f32>();
        slack_sets.iter().for_each(|term| unit_costs[term.set as usize] = rate * -term.coefficient as f32);
    }
    let paid = unit_costs.iter().filter(|&&unit_cost| unit_cost < f32::MAX);
    let mean = |_| paid.clone().sum::<f32>() / paid.count().max(1) as f32;
    let usual = budget.map_or(1.0, mean).max(if limits_slack_sets { f32::MIN_POSITIVE } else { 1.0 });
    let softness = if limits_slack_sets { 1.0 } else { budget.map_or(1.0, |_| BUDGET_PENALTY) };
    let mut cheapest = Vec::new();
    let scale = |(at, (terms, rhs)): (usize, (&[super::Term], i64))| {
        let (mut unit_cost, mut top) = (f32::MAX, 1);
        for term in terms {
            let other = unit_costs[term.set as usize];
            (unit_cost, top) =
                (if other < unit_cost { other } else { unit_cost }, top.max(term.coefficient.unsigned_abs()));
        }
        let has_slack_set = at < permanent_rows
            && rhs > 0
            && terms.last().is_some_and(|term| term.set as usize >= model.sites);
        top = if has_slack_set { 1 } else { top };
        // The dual value of a row that requires k sets must be able to reach the cost of its k-th cheapest set.
        if top == 1 && !has_slack_set && at < permanent_rows && (2..=terms.len() as i64).contains(&rhs) {
            cheapest.clear();
            cheapest.extend(
                terms
                    .iter()
                    .map(|term| unit_costs[term.set as usize])
                    .map(|unit_cost| if unit_cost < f32::MAX { unit_cost } else { 0.0 }),
            );
            unit_cost = unit_cost.max(*cheapest.select_nth_unstable_by(rhs as usize - 1, f32::total_cmp).1);
        }
        let limits = budget.is_some()
            && rhs < 0
            && terms.iter().all(|term| term.coefficient < 0 && costs[term.set as usize] == 0);
        let unit_cost = match unit_cost {
            // A set under a budget is worth about what its rows are.
            _ if limits && limits_slack_sets => {
                MISSED_DEMAND_PENALTY
                    * terms
                        .iter()
                        .map(|term| unit_costs[term.set as usize])
                        .filter(|&cost| cost < f32::MAX)
                        .fold(usual, f32::max)
            }
            _ if limits => usual * rows.size() as f32 / budget.map_or(1, <[_]>::len) as f32,
            f32::MAX => usual,
            _ => unit_cost,
        } * softness;
        let unit_cost = unit_cost.max(DUAL_PENALTY * duals.get(at).map_or(0.0, |dual| dual * top as f32));
        let (top, rhs) = (top as f32, rhs.unsigned_abs().max(1) as f32);
        let factor = match at < permanent_rows || limits {
            true => 1.0 / top,
            // The cuts of a linear row are in that row's unit.
            false if model.has_linear_rows => CUT_PENALTY / top,
            false => CUT_PENALTY,
        };
        (PENALTY * unit_cost * factor / rhs.max(top)).sqrt()
    };
    rows.reading(&unit_costs).enumerate().map(scale).collect()
}

impl AugmentedLagrangian {
    /// Warm-starts from `start`. Values that it lacks are zero.
    pub fn new(model: Arc<Model>, start: &LpSolution) -> Self {
        let Model { costs, rows, .. } = &*model;
        let has_packing_rows =
            model.budget_row.is_some() || model.conflicts.is_some() || model.has_linear_rows;
        let scales = scales(&model, if has_packing_rows { &start.duals } else { &[] });
        let mut next = vec![0u32; costs.len()];
        rows.reading(&next).flat_map(|(terms, _)| terms).for_each(|term| next[term.set as usize] += 1);
        let mut end = 0;
        let column = |(next, &cost): (&mut u32, &Cost)| {
            let start = end;
            end += std::mem::replace(next, 4 * start).div_ceil(4);
            Column { quads: start..end, cost: cost as f32, damping: f32::MIN_POSITIVE }
        };
        let mut columns: Vec<Column> = next.iter_mut().zip(costs).map(column).collect();
        let mut quads = vec![Quad { rows: [rows.len() as u32; 4], coefficients: [0.0; 4] }; end as usize];
        let far = rows.len() > CACHED;
        for (((terms, _), &scale), row) in rows.reading(&next).zip(&scales).zip(0..) {
            if far && row as usize + AHEAD < rows.len() {
                let coming = rows.get(row as usize + AHEAD).0.iter().take(AHEAD);
                coming.for_each(|term| prefetch(&quads[next[term.set as usize] as usize / 4]));
            }
            for term in terms {
                let (at, coefficient) = (next[term.set as usize] as usize, scale * term.coefficient as f32);
                next[term.set as usize] += 1;
                (quads[at / 4].rows[at % 4], quads[at / 4].coefficients[at % 4]) = (row, coefficient);
            }
        }
        for column in &mut columns {
            let entries = quads[column.quads.start as usize..column.quads.end as usize].iter();
            entries
                .flat_map(|quad| quad.coefficients)
                .for_each(|coefficient| column.damping += INACTIVE_DAMPING * coefficient * coefficient);
        }
        let mut lp_solver = Self {
            orderly_passes: if costs.iter().all(|&cost| cost == costs[0]) { 0 } else { ORDERLY_PASSES },
            primal: costs.iter().map(|_| RelaxedFloat::default()).collect(),
            next_visits: costs.iter().map(|_| AtomicU32::new(0)).collect(),
            multipliers: (0..(rows.len() + 1).next_power_of_two()).map(|_| RelaxedFloat::new(0.0)).collect(),
            duals: vec![0.0; rows.len()],
            mean_duals: vec![0.0; rows.len()],
            model,
            columns,
            quads,
            scales,
            pass: 0,
            averaged: 0,
            penalty: 0.0,
            max_skipped_passes: MAX_SKIPPED_PASSES,
        };
        lp_solver.restart(start);
        lp_solver
    }

    /// About the bytes that an LP solver on `instance` and its model take.
    pub fn bytes(instance: &Instance) -> usize {
        // At worst, each conflict is a row of its own.
        let conflicts = if instance.has_dense_conflicts() { 4 } else { 20 } * instance.conflict_entries();
        conflicts + 16 * instance.size() + 60 * instance.sets() + 40 * instance.elements()
    }

    /// Restarts from `start`, with no set fixed.
    pub fn restart(&mut self, start: &LpSolution) {
        self.primal.iter().zip(&start.primal).for_each(|(primal_value, &value)| primal_value.set(value));
        self.next_visits.iter_mut().for_each(|next_visit| *next_visit.get_mut() = 0);
        for ((dual, &given), scale) in self.duals.iter_mut().zip(&start.duals).zip(&self.scales) {
            *dual = given / scale;
        }
        self.mean_duals.copy_from_slice(&self.duals);
        self.averaged = 0;
        self.refresh();
    }

    /// Recomputes the multiplier estimates, which removes the rounding drift of many small updates.
    pub fn refresh(&mut self) {
        for (row, (_, rhs)) in self.model.rows.iter().enumerate() {
            self.multipliers[row].set(self.duals[row] + self.scales[row] * rhs as f32);
        }
        for (column, primal_value) in self.columns.iter().zip(&self.primal) {
            if primal_value.get() > 0.0 {
                self.shift(column, primal_value.get());
            }
        }
    }

    #[inline(always)]
    fn quads_of(&self, column: &Column) -> &[Quad] {
        &self.quads[column.quads.start as usize..column.quads.end as usize]
    }

    #[inline(always)]
    fn shift(&self, column: &Column, change: f32) {
        let (multipliers, mask) = (&self.multipliers[..], mask_of(&self.multipliers));
        for quad in self.quads_of(column) {
            for lane in 0..4 {
                let multiplier = &multipliers[quad.rows[lane] as usize & mask];
                multiplier.set(multiplier.get() - quad.coefficients[lane] * change);
            }
        }
    }

    /// Holds `set` at `primal_value` until the next restart.
    pub fn fix(&mut self, set: SetId, primal_value: f32) {
        let set = set as usize;
        self.shift(&self.columns[set], primal_value - self.primal[set].get());
        self.primal[set].set(primal_value);
        *self.next_visits[set].get_mut() = FROZEN;
    }

    /// Moves each of `sets` once, and returns the work done.
    pub fn sweep(&self, sets: Range<usize>) -> u64 {
        let mut work = 2 * sets.len();
        let mut active = [0u8; 256];
        for first in sets.clone().step_by(256) {
            // The active variables are listed first, because a branch on each would be hard to predict.
            let mut count = 0;
            let next_visits = &self.next_visits[first..sets.end.min(first + 256)];
            let mut list = |at: usize| {
                active[count % 256] = at as u8;
                count += usize::from(
                    next_visits.get(at).is_some_and(|next_visit| next_visit.load(Relaxed) <= self.pass),
                );
            };
            if self.pass < self.orderly_passes {
                (0..next_visits.len()).for_each(list);
            } else {
                let span = next_visits.len().next_power_of_two();
                let random =
                    fastrand::Rng::with_seed(u64::from(self.pass) << 32 | first as u64).u32(..) as usize;
                let scattered = (0..span).map(|at| (at * ((random % 256) | 1) + random / 256) & (span - 1));
                scattered.for_each(|at| list(at ^ (at >> 2)));
            }
            let active = &active[..count];
            if self.multipliers.len() > CACHED {
                self.fetch(first..sets.end.min(first + 256));
            }
            active.iter().for_each(|&at| work += self.step(first + usize::from(at)));
        }
        work as u64
    }

    /// Prefetches the multipliers of short columns together, so that each step does not wait for memory.
    fn fetch(&self, sets: Range<usize>) {
        let mask = mask_of(&self.multipliers);
        for (column, next_visit) in self.columns[sets.clone()].iter().zip(&self.next_visits[sets]) {
            if next_visit.load(Relaxed) <= self.pass {
                let rows = self.quads_of(column).iter().take(3).flat_map(|quad| quad.rows);
                rows.for_each(|row| prefetch(&self.multipliers[row as usize & mask]));
            }
        }
    }

    #[inline(always)]
    fn step(&self, set: usize) -> usize {
        let (column, multipliers) = (&self.columns[set], &self.multipliers[..]);
        let (quads, mask) = (self.quads_of(column), mask_of(multipliers));
        let (mut dual_sums, mut curvatures) = ([0f32; 4], [0f32; 4]);
        for quad in quads {
            let multiplier = quad.rows.map(|row| multipliers[row as usize & mask].get());
            for lane in 0..4 {
                let coefficient = if multiplier[lane] > 0.0 { quad.coefficients[lane] } else { 0.0 };
                dual_sums[lane] += coefficient * multiplier[lane];
                curvatures[lane] += coefficient * coefficient;
            }
        }
        let sum = |lanes: [f32; 4]| (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
        let (reduced, before) = (column.cost - sum(dual_sums), self.primal[set].get());
        let curvature = (1.0 - INACTIVE_DAMPING) * sum(curvatures) + column.damping;
        let after = within(before - reduced / curvature, 1.0);
        if after == before {
            let worth =
                if column.cost > 0.0 { column.cost.max(column.damping / 2.0) } else { column.damping };
            let skipped_passes = within(reduced.abs() / (SKIP_STEP * worth), self.max_skipped_passes);
            self.next_visits[set].store(self.pass + skipped_passes as u32, Relaxed);
            return 16 + 5 * quads.len();
        }
        self.primal[set].set(after);
        self.shift(column, after - before);
        36 + 10 * quads.len()
    }

    /// The dual update at the end of a pass. Returns the work done.
    pub fn update_duals(&mut self) -> u64 {
        self.pass += 1;
        self.averaged += 1;
        let blend = (FORGETTING / (self.averaged as f32 + FORGETTING - 1.0)).max(MIN_BLEND);
        let (mut penalty, mut moved, mut size) = (0.0, 0.0, 0.0);
        for ((multiplier, dual), mean) in
            self.multipliers.iter().zip(&mut self.duals).zip(&mut self.mean_duals)
        {
            let after = positive(multiplier.get());
            let change = after - std::mem::replace(dual, after);
            multiplier.set(multiplier.get() + change);
            penalty += change * (2.0 * after - change);
            (moved, size) = (moved + change * change, size + after * after);
            // The small term keeps a fading dual value from becoming subnormal, which is slow.
            *mean += blend * (after + 1e-20 - *mean);
        }
        self.penalty = penalty / 2.0;
        self.max_skipped_passes = within(SKIP_DRIFT * (size / moved).sqrt(), MAX_SKIPPED_PASSES);
        self.model.rows.len() as u64 + 20
    }

    /// Makes `passes` passes on this thread, and returns the work done.
    pub fn run(&mut self, passes: u32) -> u64 {
        (0..passes).map(|_| self.sweep(0..self.model.sets()) + self.update_duals()).sum()
    }

    /// An estimate of the LP optimum. It converges long before the dual bound does, but proves nothing.
    pub fn estimate(&self) -> f64 {
        let spent = self
            .columns
            .iter()
            .zip(&self.primal)
            .map(|(column, primal_value)| f64::from(column.cost * primal_value.get()));
        spent.sum::<f64>() + f64::from(self.penalty)
    }

    pub fn primal_value(&self, set: SetId) -> f32 {
        self.primal[set as usize].get()
    }

    pub fn primal(&self) -> Vec<f32> {
        self.primal.iter().map(RelaxedFloat::get).collect()
    }

    fn mean_duals(&self) -> Vec<f32> {
        let dual = |(&mean, scale): (&f32, &f32)| if mean > 1e-5 * scale { mean * scale } else { 0.0 };
        self.mean_duals.iter().zip(&self.scales).map(dual).collect()
    }

    pub fn solution(&self) -> LpSolution {
        LpSolution { primal: self.primal(), duals: self.mean_duals() }
    }

    /// The bound that the averaged dual values prove. It ignores the sets fixed by [`Self::fix`].
    pub fn bound(&self) -> DualBound {
        DualBound::new(&self.model, self.mean_duals())
    }

    /// The better of [`Self::bound`] and its polished form, for about four times the work.
    pub fn best_bound(&self) -> DualBound {
        let plain = self.bound();
        let polished = plain.polished(&self.model, &self.primal());
        if polished.value > plain.value { polished } else { plain }
    }
}
