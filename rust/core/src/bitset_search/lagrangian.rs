//! The Lagrangian bound inside the search, each node starting from the prices of its last priced ancestor.
//!
//! It is the bound of [`crate::lp::Bound`], but on bitsets and in 16-bit whole numbers, as a node has
//! microseconds for it. Costs are scaled and rounded down, and all sums are exact, so it is safe.
//! Subgradient steps in floating point only suggest the prices.

use super::matrix::Matrix;
use crate::util::bits;
use crate::util::simd::{Kernel, Lane, Vector, transpose};
use crate::{Cost, SetId};

/// Deeper nodes share the last row of prices. That costs strength only, as any prices are valid.
const KEPT_DEPTHS: usize = 64;

/// A node cannot be stopped, so its rounds take no more work than this.
pub const MAX_WORK: usize = 40_000_000;

/// The dearest allowed set has this many bits, which leaves room to overcharge it.
const COST_BITS: i32 = 14;

/// Averaging with the last direction damps the zigzag of plain subgradients.
const MOMENTUM: f32 = 0.7;

/// Steps aim at this multiple of the bound that would do.
const OVERSHOOT: f32 = 1.015;

/// A number for each bit of a word.
type Each<T> = [T; 64];

#[derive(Default)]
pub struct Pricing {
    /// A row of prices for each depth, and the row that holds for the node at each depth.
    prices: Vec<Each<f32>>,
    rows: Vec<usize>,
    /// Whether each node follows its parent at depth 0, as in a forecast's dive.
    pub is_diving: bool,
    /// The allowed sets, and for each 64 of them: the owners of each element, 256 elements at a time.
    sets: Vec<SetId>,
    squares: Vec<Each<Lane>>,
    /// In a sparse problem, the open elements that each 64 sets hold, back to back, and where those end.
    held: Vec<u16>,
    ends: Vec<usize>,
    costs: Vec<Each<i32>>,
    trial: Trial,
    /// Of the best trial, by position in `sets`, and then by set.
    best_reduced: Vec<Each<i32>>,
    reduced: Vec<i32>,
    /// How far the last bound fell short of the budget.
    room: i64,
    scale: f32,
}

/// Scaled prices under way.
#[derive(Default)]
struct Trial {
    /// One for each open element.
    wanted: Vec<Each<f32>>,
    prices: Vec<Each<f32>>,
    direction: Vec<Each<f32>>,
    whole: Vec<Each<u16>>,
    open: Vec<u16>,
    paying: Vec<u16>,
    reduced: Vec<Each<i32>>,
    bought: Vec<SetId>,
}

/// For each bit, the sum of the values of the words that have it, or `u16::MAX` if that is less.
#[inline(always)]
fn add_up<V: Vector>(terms: impl Iterator<Item = (u64, u16)>) -> Each<u16> {
    let mut sums = [V::splat(0); 4];
    for (word, value) in terms {
        for (quarter, sum) in sums.iter_mut().enumerate() {
            *sum = sum.plus_where(word, quarter as u16, value);
        }
    }
    bytemuck::cast([sums[0].store().0, sums[1].store().0, sums[2].store().0, sums[3].store().0])
}

#[inline(always)]
fn positive(value: f32) -> f32 {
    if value > 0.0 { value } else { 0.0 }
}

impl Trial {
    /// Rounds the prices, lists the elements that have one, and returns their sum.
    #[inline(always)]
    fn round(&mut self) -> i64 {
        // Adding 2^23 leaves the nearest whole number in the low bits.
        let whole = |price: f32| (price + 8_388_608.0).to_bits() as u16;
        let mut paid = 0;
        for (prices, own) in self.prices.iter().zip(&mut self.whole) {
            (0..64).for_each(|at| own[at] = whole(prices[at]));
            paid += own.iter().map(|&price| u32::from(price)).sum::<u32>();
        }
        let (mut count, whole) = (0, self.whole.as_flattened());
        self.paying.resize(self.open.len(), 0);
        for &element in &self.open {
            self.paying[count] = element;
            count += usize::from(whole[usize::from(element)] > 0);
        }
        self.paying.truncate(count);
        paid.into()
    }

    /// Raises the prices of what the bought sets miss, and lowers those of what they hold twice, so as to
    /// gain about `gain`. False if they are an exact cover.
    #[inline(always)]
    fn step<V: Vector>(&mut self, matrix: &Matrix, gain: f32) -> bool {
        let mut norms = [0f32; 8];
        for (word, direction) in self.direction.iter_mut().enumerate() {
            let counts = add_up::<V>(self.bought.iter().map(|&set| (matrix.row(set)[word], 1)));
            let (wanted, prices) = (&self.wanted[word], &self.prices[word]);
            for at in 0..64 {
                let next = wanted[at] - f32::from(counts[at]) + MOMENTUM * direction[at];
                direction[at] = if prices[at] > 0.0 { next } else { positive(next) };
            }
            for eight in direction.as_chunks::<8>().0 {
                (0..8).for_each(|at| norms[at] += eight[at] * eight[at]);
            }
        }
        let norm: f32 = norms.iter().sum();
        let (step, most) = (gain / norm.max(1e-6), (2 << COST_BITS) as f32);
        for (price, &direction) in
            self.prices.as_flattened_mut().iter_mut().zip(self.direction.as_flattened())
        {
            let next = positive(*price + step * direction);
            *price = if next < most { next } else { most };
        }
        norm > 1e-6
    }
}

impl Pricing {
    /// Gives the node at `depth` the prices of its parent.
    #[inline(always)]
    pub fn pass_down(&mut self, depth: usize) {
        self.rows.resize(self.rows.len().max(depth + 1), 0);
        self.rows[depth] = depth.checked_sub(1).map_or(0, |parent| self.rows[parent]);
    }

    /// Lists the allowed sets, and turns their rows into columns.
    #[inline(always)]
    fn gather<V: Vector>(&mut self, matrix: &Matrix, open: &[u64], allowed: &[u64]) {
        let (words, trial) = (matrix.elements.div_ceil(64), &mut self.trial);
        self.sets.clear();
        self.sets.extend(bits::ones(allowed));
        trial.open.clear();
        trial.open.extend(bits::ones(open).map(|element| element as u16));
        let blocks = words.div_ceil(4);
        self.squares
            .resize(self.squares.len().max(self.sets.len().div_ceil(64) * blocks), [Lane::default(); 64]);
        self.held.clear();
        self.ends.clear();
        for (sets, squares) in self.sets.chunks(64).zip(self.squares.chunks_mut(blocks)) {
            for (block, square) in squares.iter_mut().enumerate() {
                for (lane, &set) in square.iter_mut().zip(sets) {
                    let row = matrix.row(set);
                    *lane = Lane(std::array::from_fn(|word| row.get(4 * block + word).copied().unwrap_or(0)));
                }
                square[sets.len()..].fill(Lane::default());
                transpose::<V>(square);
            }
            if matrix.is_sparse() {
                self.held.extend(trial.open.iter().filter(|&&element| column(squares, element) != 0));
                self.ends.push(self.held.len());
            }
        }
        trial.wanted.clear();
        trial
            .wanted
            .extend(open[..words].iter().map(|&word| add_up::<V>([(word, 1)].into_iter()).map(f32::from)));
        trial.whole.resize(words, [0; 64]);
        trial.direction.clear();
        trial.direction.resize(words, [0.0; 64]);
    }

    /// Scales the costs by a power of two, and returns that and the scaled budget.
    #[inline(always)]
    fn scale(&mut self, matrix: &Matrix, budget: Cost) -> (f32, i64) {
        let dearest = self.sets.iter().map(|&set| matrix.costs[set as usize]).max().unwrap_or(0).max(1);
        let shift = COST_BITS - 1 - dearest.ilog2() as i32;
        let scaled = |cost: Cost| ((u128::from(cost) << 64) >> (64 - shift)).min(1 << 40) as i64;
        self.costs.clear();
        self.costs.resize(self.sets.len().div_ceil(64), [0; 64]);
        let costs = self.costs.as_flattened_mut().iter_mut().zip(&self.sets);
        costs.for_each(|(cost, &set)| *cost = scaled(matrix.costs[set as usize]) as i32);
        (2f32.powi(shift), scaled(budget))
    }

    /// The bound that the trial's prices prove. `None` if a charge has overflowed.
    #[inline(always)]
    fn evaluate<V: Vector>(&mut self, matrix: &Matrix, work: &mut u64) -> Option<i64> {
        let (mut bound, mut highest, mut count) = (self.trial.round(), 0, 0);
        let Trial { whole, paying, reduced, bought, .. } = &mut self.trial;
        reduced.resize(self.costs.len(), [0; 64]);
        bought.resize(self.sets.len(), 0);
        let (squares, whole) = (self.squares.chunks(whole.len().div_ceil(4)), whole.as_flattened());
        for (word, (squares, sets)) in squares.zip(self.sets.chunks(64)).enumerate() {
            let elements = match self.ends.get(word) {
                Some(&end) => &self.held[word.checked_sub(1).map_or(0, |last| self.ends[last])..end],
                None => &paying[..],
            };
            let charges =
                add_up::<V>(elements.iter().map(|&at| (column(squares, at), whole[usize::from(at)])));
            let (reduced, costs) = (&mut reduced[word], &self.costs[word]);
            (0..64).for_each(|at| reduced[at] = costs[at] - i32::from(charges[at]));
            highest = charges.into_iter().fold(highest, u16::max);
            bound += i64::from(reduced.iter().map(|&own| own.min(0)).sum::<i32>());
            for (&set, &own) in sets.iter().zip(&*reduced) {
                bought[count] = set;
                count += usize::from(own < 0);
            }
            *work += 30 + 3 * elements.len() as u64 / 2;
        }
        bought.truncate(count);
        *work += ((50 + 2 * count) * matrix.elements.div_ceil(64)) as u64;
        (highest < u16::MAX).then_some(bound)
    }

    /// Prices each element at the least cost per element among its sets.
    fn reset(&mut self, matrix: &Matrix, open: &[u64]) {
        self.prices.resize(matrix.elements.div_ceil(64), [0.0; 64]);
        let prices = self.prices.as_flattened_mut();
        bits::ones(open).for_each(|element| prices[element as usize] = 1e19);
        for &set in &self.sets {
            let share = matrix.costs[set as usize] as f32 / bits::count_common(open, matrix.row(set)) as f32;
            bits::common_ones(open, matrix.row(set))
                .for_each(|at| prices[at as usize] = prices[at as usize].min(share));
        }
    }

    /// The best prices of the node at `depth`, or those that have just closed it.
    pub fn last_prices(&self, matrix: &Matrix, depth: usize, is_open: bool) -> impl Iterator<Item = f32> {
        let kept = &self.prices[self.rows[depth] * matrix.elements.div_ceil(64)..];
        let (wanted, whole) = (self.trial.wanted.as_flattened(), self.trial.whole.as_flattened());
        let price =
            move |at: usize| if is_open { kept[at / 64][at % 64] } else { f32::from(whole[at]) / self.scale };
        (0..matrix.elements).map(move |at| price(at) * wanted[at])
    }

    /// Sorts `branches` by reduced cost. Each branch shuts out those before it, which lifts the
    /// bound by what they saved; the list ends where that passes the budget.
    pub fn order(&self, branches: &mut Vec<SetId>) {
        branches.sort_by_key(|&set| self.reduced[set as usize]);
        let mut room = self.room;
        branches.retain(|&set| {
            let reduced = i64::from(self.reduced[set as usize]);
            let open = reduced.max(0) <= room;
            room += reduced.min(0);
            open
        });
    }
}

#[inline(always)]
fn column(squares: &[Each<Lane>], element: u16) -> u64 {
    let at = usize::from(element);
    squares[at / 256][at % 64].0[at / 64 % 4]
}

/// Its output is false if covering `open` must cost more than `budget`. Otherwise it drops from `allowed`
/// the sets whose reduced cost would lift the bound past that.
pub struct Price<'a> {
    pub pricing: &'a mut Pricing,
    pub matrix: &'a Matrix,
    pub open: &'a [u64],
    pub allowed: &'a mut [u64],
    pub budget: Cost,
    pub depth: usize,
    pub work: &'a mut u64,
}

impl Kernel for Price<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(self) -> bool {
        let Self { pricing, matrix, open, allowed, budget, depth, work } = self;
        pricing.gather::<V>(matrix, open, allowed);
        let (words, is_first) = (matrix.elements.div_ceil(64), pricing.prices.is_empty());
        if is_first {
            pricing.reset(matrix, open);
        }
        let ((scale, enough), row) = (pricing.scale(matrix, budget), depth.min(KEPT_DEPTHS));
        pricing.scale = scale;
        let inherited = std::mem::replace(&mut pricing.rows[depth], row);
        pricing.prices.resize(pricing.prices.len().max((row + 1) * words), [0.0; 64]);
        let Trial { prices, wanted, .. } = &mut pricing.trial;
        prices.resize(words, [0.0; 64]);
        let given = pricing.prices[inherited * words..].as_flattened().iter().zip(wanted.as_flattened());
        for (price, (given, wanted)) in prices.as_flattened_mut().iter_mut().zip(given) {
            *price = (given * scale).min((1 << COST_BITS) as f32) * wanted;
        }
        *work += (200 + pricing.costs.len() * (150 + 60 * words)) as u64;
        let (rounds, patience) =
            if (depth == 0 && !pricing.is_diving) || is_first { (80, 5) } else { (20, 4) };
        // No prices at all prove nothing, and leave the costs as they are.
        pricing.best_reduced.clone_from(&pricing.costs);
        let (mut best, mut pace, mut stale, until) = (0, 1.0, 0, *work + MAX_WORK as u64);
        for round in 1..=rounds {
            let Some(bound) = pricing.evaluate::<V>(matrix, work) else {
                pricing.trial.prices.as_flattened_mut().iter_mut().for_each(|price| *price /= 2.0);
                continue;
            };
            if bound > enough {
                return false;
            } else if bound > best || round == 1 {
                stale = 0;
                let kept = pricing.prices[row * words..].as_flattened_mut().iter_mut();
                kept.zip(pricing.trial.prices.as_flattened())
                    .for_each(|(kept, own)| *kept = own * scale.recip());
                if bound > best {
                    best = bound;
                    std::mem::swap(&mut pricing.best_reduced, &mut pricing.trial.reduced);
                }
            } else {
                stale += 1;
                if stale == patience {
                    (pace, stale) = (pace * 0.5, 0);
                }
            }
            let gain = pace * (OVERSHOOT * (enough + 1) as f32 - bound as f32);
            if round == rounds || *work > until || !pricing.trial.step::<V>(matrix, gain) {
                break;
            }
        }
        pricing.room = enough - best;
        pricing.reduced.resize(matrix.sets(), 0);
        for (&set, &reduced) in pricing.sets.iter().zip(pricing.best_reduced.as_flattened()) {
            pricing.reduced[set as usize] = reduced;
            allowed[set as usize / 64] &= !(u64::from(i64::from(reduced) > pricing.room) << (set % 64));
        }
        true
    }
}
