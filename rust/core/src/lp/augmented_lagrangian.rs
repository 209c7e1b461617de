//! The method of multipliers, with one sweep of coordinate descent between two changes of price.
//!
//! A row's pull is its price plus its stiffness times its shortfall, or zero. A sweep moves each
//! set's level to where its cost meets the pull of its rows, and the pulls then become the prices.
//! As each move sees all earlier ones, it needs about a tenth of the passes of a primal-dual
//! gradient method on wide sets. It takes linear memory, and a start near the answer is a help.
//!
//! Each row is scaled by the root of its stiffness, which leaves one number a row in the sweep.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::{Bound, Model};
use crate::util::prefetch::{AHEAD, CACHED, prefetch};
use crate::{Cost, Cover, SetId};

/// A row's stiffness is this many times the least cost per row among its sets.
const STIFFNESS: f32 = 6.0;

/// Cuts overlap the rows that they come from, so they are softer.
const CUT_STIFFNESS: f32 = 0.5;

/// Under a budget most prices are far below the cost of skipping a row, so all rows are softer.
const SKIP_STIFFNESS: f32 = 0.1;

/// The row that limits the missed demand ties all skips together, so it is softer than their own rows.
const SHARE_STIFFNESS: f32 = 0.07;

/// Under a budget or conflicts, a dual value may have to grow far past the cheapest costs. A row is then as stiff as if
/// its sets cost at least this part of its last dual value, so that the value grows geometrically from round to round.
/// Pure covering problems converge faster without this.
const DUAL_STIFFNESS: f32 = 0.2;

/// How much the rows that do not pull still damp a step, since the step may wake them.
const CAUTION: f32 = 0.2;

/// The mean prices forget at this rate over the number of passes, but no slower than `MIN_BLEND`.
const FORGETTING: f32 = 4.0;
const MIN_BLEND: f32 = 0.01;

/// A set at rest sleeps a pass for each such part of its cost by which it is off, up to `MAX_NAP`.
const NAP_STEP: f32 = 0.01;
const MAX_NAP: f32 = 12.0;

/// Nor does it sleep while the prices move by more than this part of themselves. Sets that answer late
/// would keep them swinging.
const NAP_DRIFT: f32 = 0.4;

/// A fixed order is a quarter faster, but where sets are alike their levels can swing in it forever.
/// So after this many passes, or at once if all costs are equal, each pass has a new order.
const ORDERLY_PASSES: u32 = 60;

const FROZEN: u32 = u32::MAX;

/// Threads sweep at once and may overwrite each other, which [`Ascent::refresh`] mends.
#[derive(Default)]
struct Shared(AtomicU32);

impl Shared {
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

/// Four entries of a set. Spare ones are zeros in a row of their own.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Quad {
    rows: [u32; 4],
    factors: [f32; 4],
}

struct Column {
    quads: Range<u32>,
    cost: f32,
    /// The sum of its squared factors, times `CAUTION`.
    damping: f32,
}

/// Levels of the sets and prices of the rows.
#[derive(Clone, Default)]
pub struct Point {
    pub levels: Vec<f32>,
    pub prices: Vec<f32>,
}

pub struct Ascent {
    pub model: Arc<Model>,
    columns: Vec<Column>,
    quads: Vec<Quad>,
    scales: Vec<f32>,
    levels: Vec<Shared>,
    /// The pass at which each set is next looked at.
    alarms: Vec<AtomicU32>,
    pulls: Vec<Shared>,
    prices: Vec<f32>,
    mean_prices: Vec<f32>,
    pass: u32,
    orderly_passes: u32,
    /// The passes since the mean prices were started.
    averaged: u32,
    /// What the rows added to the augmented Lagrangian in the last pass.
    penalty: f32,
    longest_nap: f32,
}

#[inline(always)]
fn positive(value: f32) -> f32 {
    if value > 0.0 { value } else { 0.0 }
}

/// `value` brought into `0..=most`; what is no number becomes 0.
#[inline(always)]
fn within(value: f32, most: f32) -> f32 {
    if positive(value) < most { positive(value) } else { most }
}

/// The pulls number a power of two, so that a mask can stand in for the check of each index.
#[inline(always)]
fn mask_of(pulls: &[Shared]) -> usize {
    pulls.len().checked_sub(1).expect("the spare row")
}

/// The root of each row's stiffness. Cuts come and go, so they do not count towards a set's size.
fn scales(model: &Model, prices: &[f32]) -> Vec<f32> {
    let &Model { ref costs, ref rows, plain, .. } = model;
    let mut shares = vec![0f32; costs.len()];
    for (terms, _) in rows.reading(&shares).take(plain) {
        terms.iter().for_each(|term| shares[term.set as usize] += term.factor.max(0) as f32);
    }
    for (share, &cost) in shares.iter_mut().zip(costs) {
        *share = if cost == 0 { f32::MAX } else { cost as f32 / share.max(1.0) };
    }
    let (budget, limits_skips) = (model.budget_row.map(|row| rows.get(row).0), model.limits_skips());
    if let Some(skips) = budget.filter(|_| limits_skips) {
        // A skip is worth its demand, at the rate at which the sites meet all of it.
        let least = |terms: &[super::Term]| {
            terms.iter().map(|term| shares[term.set as usize]).fold(f32::MAX, f32::min)
        };
        let covering = rows.iter().take(plain).filter(|row| row.1 > 0).map(|row| least(row.0));
        let cost = covering.filter(|&share| share < f32::MAX).sum::<f32>().max(1.0);
        let rate = cost / skips.iter().map(|term| -term.factor as f32).sum::<f32>();
        skips.iter().for_each(|term| shares[term.set as usize] = rate * -term.factor as f32);
    }
    let priced = shares.iter().filter(|&&share| share < f32::MAX);
    let mean = |_| priced.clone().sum::<f32>() / priced.count().max(1) as f32;
    let usual = budget.map_or(1.0, mean).max(if limits_skips { f32::MIN_POSITIVE } else { 1.0 });
    let softness = if limits_skips { 1.0 } else { budget.map_or(1.0, |_| SKIP_STIFFNESS) };
    let mut own = Vec::new();
    let scale = |(at, (terms, need)): (usize, (&[super::Term], i64))| {
        let (mut share, mut top) = (f32::MAX, 1);
        for term in terms {
            let own = shares[term.set as usize];
            (share, top) = (if own < share { own } else { share }, top.max(term.factor.unsigned_abs()));
        }
        let can_skip =
            at < plain && need > 0 && terms.last().is_some_and(|term| term.set as usize >= model.sites);
        top = if can_skip { 1 } else { top };
        // A row that needs several sets must be able to pay for the dearest of the cheapest so many.
        if top == 1 && !can_skip && at < plain && (2..=terms.len() as i64).contains(&need) {
            own.clear();
            own.extend(
                terms
                    .iter()
                    .map(|term| shares[term.set as usize])
                    .map(|share| if share < f32::MAX { share } else { 0.0 }),
            );
            share = share.max(*own.select_nth_unstable_by(need as usize - 1, f32::total_cmp).1);
        }
        let limits = budget.is_some()
            && need < 0
            && terms.iter().all(|term| term.factor < 0 && costs[term.set as usize] == 0);
        let share = match share {
            // A set under a budget is worth about what its rows are.
            _ if limits && limits_skips => {
                SHARE_STIFFNESS
                    * terms
                        .iter()
                        .map(|term| shares[term.set as usize])
                        .filter(|&own| own < f32::MAX)
                        .fold(usual, f32::max)
            }
            _ if limits => usual * rows.size() as f32 / budget.map_or(1, <[_]>::len) as f32,
            f32::MAX => usual,
            _ => share,
        } * softness;
        let share = share.max(DUAL_STIFFNESS * prices.get(at).map_or(0.0, |price| price * top as f32));
        let (top, need) = (top as f32, need.unsigned_abs().max(1) as f32);
        (STIFFNESS * share * if at < plain || limits { 1.0 / top } else { CUT_STIFFNESS } / need.max(top))
            .sqrt()
    };
    rows.reading(&shares).enumerate().map(scale).collect()
}

impl Ascent {
    /// What `start` lacks is zero.
    pub fn new(model: Arc<Model>, start: &Point) -> Self {
        let Model { costs, rows, .. } = &*model;
        let has_packing_rows = model.budget_row.is_some() || model.conflicts.is_some();
        let scales = scales(&model, if has_packing_rows { &start.prices } else { &[] });
        let mut next = vec![0u32; costs.len()];
        rows.reading(&next).flat_map(|(terms, _)| terms).for_each(|term| next[term.set as usize] += 1);
        let mut end = 0;
        let column = |(next, &cost): (&mut u32, &Cost)| {
            let start = end;
            end += std::mem::replace(next, 4 * start).div_ceil(4);
            Column { quads: start..end, cost: cost as f32, damping: f32::MIN_POSITIVE }
        };
        let mut columns: Vec<Column> = next.iter_mut().zip(costs).map(column).collect();
        let mut quads = vec![Quad { rows: [rows.len() as u32; 4], factors: [0.0; 4] }; end as usize];
        let far = rows.len() > CACHED;
        for (((terms, _), &scale), row) in rows.reading(&next).zip(&scales).zip(0..) {
            if far && row as usize + AHEAD < rows.len() {
                let coming = rows.get(row as usize + AHEAD).0.iter().take(AHEAD);
                coming.for_each(|term| prefetch(&quads[next[term.set as usize] as usize / 4]));
            }
            for term in terms {
                let (at, factor) = (next[term.set as usize] as usize, scale * term.factor as f32);
                next[term.set as usize] += 1;
                (quads[at / 4].rows[at % 4], quads[at / 4].factors[at % 4]) = (row, factor);
            }
        }
        for column in &mut columns {
            let own = quads[column.quads.start as usize..column.quads.end as usize].iter();
            own.flat_map(|quad| quad.factors).for_each(|factor| column.damping += CAUTION * factor * factor);
        }
        let mut ascent = Self {
            orderly_passes: if costs.iter().all(|&cost| cost == costs[0]) { 0 } else { ORDERLY_PASSES },
            levels: costs.iter().map(|_| Shared::default()).collect(),
            alarms: costs.iter().map(|_| AtomicU32::new(0)).collect(),
            pulls: (0..(rows.len() + 1).next_power_of_two()).map(|_| Shared::new(0.0)).collect(),
            prices: vec![0.0; rows.len()],
            mean_prices: vec![0.0; rows.len()],
            model,
            columns,
            quads,
            scales,
            pass: 0,
            averaged: 0,
            penalty: 0.0,
            longest_nap: MAX_NAP,
        };
        ascent.restart(start);
        ascent
    }

    /// About the bytes that an ascent on `cover` and its model take.
    pub fn bytes(cover: &Cover) -> usize {
        // At worst, each conflict is a row of its own.
        let conflicts = if cover.has_dense_conflicts() { 4 } else { 20 } * cover.conflict_entries();
        conflicts + 16 * cover.size() + 60 * cover.sets() + 40 * cover.elements()
    }

    /// Goes on from `start`, with no set fixed.
    pub fn restart(&mut self, start: &Point) {
        self.levels.iter().zip(&start.levels).for_each(|(level, &value)| level.set(value));
        self.alarms.iter_mut().for_each(|alarm| *alarm.get_mut() = 0);
        for ((price, &given), scale) in self.prices.iter_mut().zip(&start.prices).zip(&self.scales) {
            *price = given / scale;
        }
        self.mean_prices.copy_from_slice(&self.prices);
        self.averaged = 0;
        self.refresh();
    }

    /// Works out the pulls anew, free of the drift of many small changes.
    pub fn refresh(&mut self) {
        for (row, (_, need)) in self.model.rows.iter().enumerate() {
            self.pulls[row].set(self.prices[row] + self.scales[row] * need as f32);
        }
        for (column, level) in self.columns.iter().zip(&self.levels) {
            if level.get() > 0.0 {
                self.shift(column, level.get());
            }
        }
    }

    #[inline(always)]
    fn quads_of(&self, column: &Column) -> &[Quad] {
        &self.quads[column.quads.start as usize..column.quads.end as usize]
    }

    #[inline(always)]
    fn shift(&self, column: &Column, change: f32) {
        let (pulls, mask) = (&self.pulls[..], mask_of(&self.pulls));
        for quad in self.quads_of(column) {
            for lane in 0..4 {
                let pull = &pulls[quad.rows[lane] as usize & mask];
                pull.set(pull.get() - quad.factors[lane] * change);
            }
        }
    }

    /// Holds `set` at `level` until the next restart.
    pub fn fix(&mut self, set: SetId, level: f32) {
        let set = set as usize;
        self.shift(&self.columns[set], level - self.levels[set].get());
        self.levels[set].set(level);
        *self.alarms[set].get_mut() = FROZEN;
    }

    /// Moves each of `sets` once, and returns the work done.
    pub fn sweep(&self, sets: Range<usize>) -> u64 {
        let mut work = 2 * sets.len();
        let mut awake = [0u8; 256];
        for first in sets.clone().step_by(256) {
            // Listed first, since whether a set sleeps is hard to predict.
            let mut count = 0;
            let alarms = &self.alarms[first..sets.end.min(first + 256)];
            let mut list = |at: usize| {
                awake[count % 256] = at as u8;
                count += usize::from(alarms.get(at).is_some_and(|alarm| alarm.load(Relaxed) <= self.pass));
            };
            if self.pass < self.orderly_passes {
                (0..alarms.len()).for_each(list);
            } else {
                let span = alarms.len().next_power_of_two();
                let dice =
                    fastrand::Rng::with_seed(u64::from(self.pass) << 32 | first as u64).u32(..) as usize;
                let scattered = (0..span).map(|at| (at * ((dice % 256) | 1) + dice / 256) & (span - 1));
                scattered.for_each(|at| list(at ^ (at >> 2)));
            }
            let awake = &awake[..count];
            if self.pulls.len() > CACHED {
                self.fetch(first..sets.end.min(first + 256));
            }
            awake.iter().for_each(|&at| work += self.step(first + usize::from(at)));
        }
        work as u64
    }

    /// Asks for the pulls of the narrow ones of `sets` all at once, as each step would wait for its own.
    fn fetch(&self, sets: Range<usize>) {
        let mask = mask_of(&self.pulls);
        for (column, alarm) in self.columns[sets.clone()].iter().zip(&self.alarms[sets]) {
            if alarm.load(Relaxed) <= self.pass {
                let rows = self.quads_of(column).iter().take(3).flat_map(|quad| quad.rows);
                rows.for_each(|row| prefetch(&self.pulls[row as usize & mask]));
            }
        }
    }

    #[inline(always)]
    fn step(&self, set: usize) -> usize {
        let (column, pulls) = (&self.columns[set], &self.pulls[..]);
        let (quads, mask) = (self.quads_of(column), mask_of(pulls));
        let (mut charges, mut curves) = ([0f32; 4], [0f32; 4]);
        for quad in quads {
            let pull = quad.rows.map(|row| pulls[row as usize & mask].get());
            for lane in 0..4 {
                let factor = if pull[lane] > 0.0 { quad.factors[lane] } else { 0.0 };
                charges[lane] += factor * pull[lane];
                curves[lane] += factor * factor;
            }
        }
        let sum = |lanes: [f32; 4]| (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
        let (reduced, before) = (column.cost - sum(charges), self.levels[set].get());
        let curve = (1.0 - CAUTION) * sum(curves) + column.damping;
        let after = within(before - reduced / curve, 1.0);
        if after == before {
            let worth =
                if column.cost > 0.0 { column.cost.max(column.damping / 2.0) } else { column.damping };
            let nap = within(reduced.abs() / (NAP_STEP * worth), self.longest_nap);
            self.alarms[set].store(self.pass + nap as u32, Relaxed);
            return 16 + 5 * quads.len();
        }
        self.levels[set].set(after);
        self.shift(column, after - before);
        36 + 10 * quads.len()
    }

    /// Ends a pass in which every set was swept, and returns the work done.
    pub fn reprice(&mut self) -> u64 {
        self.pass += 1;
        self.averaged += 1;
        let blend = (FORGETTING / (self.averaged as f32 + FORGETTING - 1.0)).max(MIN_BLEND);
        let (mut penalty, mut moved, mut size) = (0.0, 0.0, 0.0);
        for ((pull, price), mean) in self.pulls.iter().zip(&mut self.prices).zip(&mut self.mean_prices) {
            let after = positive(pull.get());
            let change = after - std::mem::replace(price, after);
            pull.set(pull.get() + change);
            penalty += change * (2.0 * after - change);
            (moved, size) = (moved + change * change, size + after * after);
            // The small term keeps a fading price from becoming subnormal, which is slow.
            *mean += blend * (after + 1e-20 - *mean);
        }
        self.penalty = penalty / 2.0;
        self.longest_nap = within(NAP_DRIFT * (size / moved).sqrt(), MAX_NAP);
        self.model.rows.len() as u64 + 20
    }

    /// Makes `passes` passes on this thread, and returns the work done.
    pub fn run(&mut self, passes: u32) -> u64 {
        (0..passes).map(|_| self.sweep(0..self.model.sets()) + self.reprice()).sum()
    }

    /// The likely value of the relaxation. It settles long before the bound, and proves nothing.
    pub fn estimate(&self) -> f64 {
        let spent =
            self.columns.iter().zip(&self.levels).map(|(column, level)| f64::from(column.cost * level.get()));
        spent.sum::<f64>() + f64::from(self.penalty)
    }

    pub fn level(&self, set: SetId) -> f32 {
        self.levels[set as usize].get()
    }

    pub fn levels(&self) -> Vec<f32> {
        self.levels.iter().map(Shared::get).collect()
    }

    fn mean_prices(&self) -> Vec<f32> {
        let price = |(&mean, scale): (&f32, &f32)| if mean > 1e-5 * scale { mean * scale } else { 0.0 };
        self.mean_prices.iter().zip(&self.scales).map(price).collect()
    }

    pub fn point(&self) -> Point {
        Point { levels: self.levels(), prices: self.mean_prices() }
    }

    /// What the mean prices prove, whatever sets are fixed.
    pub fn bound(&self) -> Bound {
        Bound::new(&self.model, self.mean_prices())
    }

    /// The better of [`Self::bound`] and its polished form, for about four times the work.
    pub fn best_bound(&self) -> Bound {
        let plain = self.bound();
        let polished = plain.polished(&self.model, &self.levels());
        if polished.value > plain.value { polished } else { plain }
    }
}
