//! The Lagrangian bound of the bitset search. Each node is warm-started from its nearest ancestor that computed one.
//!
//! It is the bound of [`crate::lp::DualBound`], but on bitsets and in 16-bit integers, because a node has only
//! microseconds for it. Costs are scaled and rounded down, and all sums are exact, so the bound is safe. Subgradient
//! steps in floating point only suggest the dual values.

use super::matrix::Matrix;
use crate::util::bits;
use crate::util::simd::{Lane, Vector, VectorKernel, transpose};
use crate::{Cost, SetId};

/// Deeper nodes share the last row of dual values. That costs strength only, as any dual values are valid.
const KEPT_DEPTHS: usize = 64;

/// A node cannot be stopped, so its rounds take no more work than this.
pub const MAX_WORK: usize = 40_000_000;

/// Costs are scaled so that the highest has this many bits, which leaves room for negative reduced costs.
const COST_BITS: i32 = 14;

/// Averaging with the last direction damps the zigzag of plain subgradients.
const MOMENTUM: f32 = 0.7;

/// The Polyak step size aims at this multiple of the bound that would prune the node.
const OVERSHOOT: f32 = 1.015;

/// A number for each of the 64 bits of a word.
type PerBit<T> = [T; 64];

/// The workspace of the subgradient method, which all nodes of one thread reuse.
#[derive(Default)]
pub struct Subgradient {
    /// A row of dual values for each depth, and the row that holds for the node at each depth.
    duals: Vec<PerBit<f32>>,
    rows: Vec<usize>,
    /// Whether each node is a child of the previous one but has depth 0, as in the dives that estimate the tree size.
    pub is_diving: bool,
    /// The allowed sets.
    sets: Vec<SetId>,
    /// The incidence matrix of the allowed sets, transposed in tiles of 64 sets by 256 elements.
    tiles: Vec<PerBit<Lane>>,
    /// In a sparse problem, the uncovered elements that each 64 sets hold, back to back, and where those end.
    held: Vec<u16>,
    ends: Vec<usize>,
    costs: Vec<PerBit<i32>>,
    iterate: Iterate,
    /// The reduced costs of the best iterate, by position in `sets`, and then by set.
    best_reduced: Vec<PerBit<i32>>,
    reduced: Vec<i32>,
    /// The gap between the last bound and the budget.
    slack: i64,
    scale: f32,
}

/// The current iterate of the subgradient method, scaled.
#[derive(Default)]
struct Iterate {
    /// 1 for each uncovered element, and 0 for the others.
    wanted: Vec<PerBit<f32>>,
    duals: Vec<PerBit<f32>>,
    direction: Vec<PerBit<f32>>,
    rounded: Vec<PerBit<u16>>,
    open: Vec<u16>,
    positive_elements: Vec<u16>,
    reduced: Vec<PerBit<i32>>,
    negative_sets: Vec<SetId>,
}

/// For each bit, the sum of the values of the words that have it, or `u16::MAX` if that is less.
#[inline(always)]
fn add_up<V: Vector>(terms: impl Iterator<Item = (u64, u16)>) -> PerBit<u16> {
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

impl Iterate {
    /// Rounds the dual values, lists the elements with a positive one, and returns their sum.
    #[inline(always)]
    fn round(&mut self) -> i64 {
        // Adding 2^23 leaves the nearest whole number in the low bits.
        let rounded = |dual: f32| (dual + 8_388_608.0).to_bits() as u16;
        let mut dual_sum = 0;
        for (duals, value) in self.duals.iter().zip(&mut self.rounded) {
            (0..64).for_each(|at| value[at] = rounded(duals[at]));
            dual_sum += value.iter().map(|&dual| u32::from(dual)).sum::<u32>();
        }
        let (mut count, rounded) = (0, self.rounded.as_flattened());
        self.positive_elements.resize(self.open.len(), 0);
        for &element in &self.open {
            self.positive_elements[count] = element;
            count += usize::from(rounded[usize::from(element)] > 0);
        }
        self.positive_elements.truncate(count);
        dual_sum.into()
    }

    /// A subgradient step that aims to raise the bound by `gain`. It raises the dual values of elements that the sets
    /// with negative reduced costs miss, and lowers those that they cover twice. False if they are an exact cover.
    #[inline(always)]
    fn step<V: Vector>(&mut self, matrix: &Matrix, gain: f32) -> bool {
        let mut norms = [0f32; 8];
        for (word, direction) in self.direction.iter_mut().enumerate() {
            let counts = add_up::<V>(self.negative_sets.iter().map(|&set| (matrix.row(set)[word], 1)));
            let (wanted, duals) = (&self.wanted[word], &self.duals[word]);
            for at in 0..64 {
                let next = wanted[at] - f32::from(counts[at]) + MOMENTUM * direction[at];
                direction[at] = if duals[at] > 0.0 { next } else { positive(next) };
            }
            for eight in direction.as_chunks::<8>().0 {
                (0..8).for_each(|at| norms[at] += eight[at] * eight[at]);
            }
        }
        let norm: f32 = norms.iter().sum();
        let (step, most) = (gain / norm.max(1e-6), (2 << COST_BITS) as f32);
        for (dual, &direction) in self.duals.as_flattened_mut().iter_mut().zip(self.direction.as_flattened())
        {
            let next = positive(*dual + step * direction);
            *dual = if next < most { next } else { most };
        }
        norm > 1e-6
    }
}

impl Subgradient {
    /// Gives the node at `depth` the dual values of its parent.
    #[inline(always)]
    pub fn pass_down(&mut self, depth: usize) {
        self.rows.resize(self.rows.len().max(depth + 1), 0);
        self.rows[depth] = depth.checked_sub(1).map_or(0, |parent| self.rows[parent]);
    }

    /// Lists the allowed sets, and turns their rows into columns.
    #[inline(always)]
    fn gather<V: Vector>(&mut self, matrix: &Matrix, open: &[u64], allowed: &[u64]) {
        let (words, iterate) = (matrix.elements.div_ceil(64), &mut self.iterate);
        self.sets.clear();
        self.sets.extend(bits::ones(allowed));
        iterate.open.clear();
        iterate.open.extend(bits::ones(open).map(|element| element as u16));
        let blocks = words.div_ceil(4);
        self.tiles.resize(self.tiles.len().max(self.sets.len().div_ceil(64) * blocks), [Lane::default(); 64]);
        self.held.clear();
        self.ends.clear();
        for (sets, tiles) in self.sets.chunks(64).zip(self.tiles.chunks_mut(blocks)) {
            for (block, tile) in tiles.iter_mut().enumerate() {
                for (lane, &set) in tile.iter_mut().zip(sets) {
                    let row = matrix.row(set);
                    *lane = Lane(std::array::from_fn(|word| row.get(4 * block + word).copied().unwrap_or(0)));
                }
                tile[sets.len()..].fill(Lane::default());
                transpose::<V>(tile);
            }
            if matrix.is_sparse() {
                self.held.extend(iterate.open.iter().filter(|&&element| column(tiles, element) != 0));
                self.ends.push(self.held.len());
            }
        }
        iterate.wanted.clear();
        iterate
            .wanted
            .extend(open[..words].iter().map(|&word| add_up::<V>([(word, 1)].into_iter()).map(f32::from)));
        iterate.rounded.resize(words, [0; 64]);
        iterate.direction.clear();
        iterate.direction.resize(words, [0.0; 64]);
    }

    /// Scales the costs by a power of two, and returns that and the scaled budget.
    #[inline(always)]
    fn scale(&mut self, matrix: &Matrix, budget: Cost) -> (f32, i64) {
        let highest_cost = self.sets.iter().map(|&set| matrix.costs[set as usize]).max().unwrap_or(0).max(1);
        let shift = COST_BITS - 1 - highest_cost.ilog2() as i32;
        let scaled = |cost: Cost| ((u128::from(cost) << 64) >> (64 - shift)).min(1 << 40) as i64;
        self.costs.clear();
        self.costs.resize(self.sets.len().div_ceil(64), [0; 64]);
        let costs = self.costs.as_flattened_mut().iter_mut().zip(&self.sets);
        costs.for_each(|(cost, &set)| *cost = scaled(matrix.costs[set as usize]) as i32);
        (2f32.powi(shift), scaled(budget))
    }

    /// The bound that the iterate's dual values prove. `None` if a sum has overflowed.
    #[inline(always)]
    fn evaluate<V: Vector>(&mut self, matrix: &Matrix, work: &mut u64) -> Option<i64> {
        let (mut bound, mut highest, mut count) = (self.iterate.round(), 0, 0);
        let Iterate { rounded, positive_elements, reduced, negative_sets, .. } = &mut self.iterate;
        reduced.resize(self.costs.len(), [0; 64]);
        negative_sets.resize(self.sets.len(), 0);
        let (tiles, rounded) = (self.tiles.chunks(rounded.len().div_ceil(4)), rounded.as_flattened());
        for (word, (tiles, sets)) in tiles.zip(self.sets.chunks(64)).enumerate() {
            let elements = match self.ends.get(word) {
                Some(&end) => &self.held[word.checked_sub(1).map_or(0, |last| self.ends[last])..end],
                None => &positive_elements[..],
            };
            let dual_sums =
                add_up::<V>(elements.iter().map(|&at| (column(tiles, at), rounded[usize::from(at)])));
            let (reduced, costs) = (&mut reduced[word], &self.costs[word]);
            (0..64).for_each(|at| reduced[at] = costs[at] - i32::from(dual_sums[at]));
            highest = dual_sums.into_iter().fold(highest, u16::max);
            bound += i64::from(reduced.iter().map(|&value| value.min(0)).sum::<i32>());
            for (&set, &value) in sets.iter().zip(&*reduced) {
                negative_sets[count] = set;
                count += usize::from(value < 0);
            }
            *work += 30 + 3 * elements.len() as u64 / 2;
        }
        negative_sets.truncate(count);
        *work += ((50 + 2 * count) * matrix.elements.div_ceil(64)) as u64;
        (highest < u16::MAX).then_some(bound)
    }

    /// Sets each element's dual value to the least cost per element among its sets.
    fn reset(&mut self, matrix: &Matrix, open: &[u64]) {
        self.duals.resize(matrix.elements.div_ceil(64), [0.0; 64]);
        let duals = self.duals.as_flattened_mut();
        bits::ones(open).for_each(|element| duals[element as usize] = 1e19);
        for &set in &self.sets {
            let unit_cost =
                matrix.costs[set as usize] as f32 / bits::count_common(open, matrix.row(set)) as f32;
            bits::common_ones(open, matrix.row(set))
                .for_each(|at| duals[at as usize] = duals[at as usize].min(unit_cost));
        }
    }

    /// The best dual values of the node at `depth`, or those that have just closed it.
    pub fn last_duals(&self, matrix: &Matrix, depth: usize, is_open: bool) -> impl Iterator<Item = f32> {
        let kept = &self.duals[self.rows[depth] * matrix.elements.div_ceil(64)..];
        let (wanted, rounded) = (self.iterate.wanted.as_flattened(), self.iterate.rounded.as_flattened());
        let dual = move |at: usize| {
            if is_open { kept[at / 64][at % 64] } else { f32::from(rounded[at]) / self.scale }
        };
        (0..matrix.elements).map(move |at| dual(at) * wanted[at])
    }

    /// Sorts `branches` by reduced cost.
    pub fn sort(&self, branches: &mut [SetId]) {
        branches.sort_by_key(|&set| self.reduced[set as usize]);
    }

    /// Each branch excludes those before it, which raises its bound by their negative reduced costs. Drops the branches
    /// whose bound then exceeds the budget.
    pub fn drop_hopeless(&self, branches: &mut Vec<SetId>) {
        let mut slack = self.slack;
        branches.retain(|&set| {
            let reduced = i64::from(self.reduced[set as usize]);
            let open = reduced.max(0) <= slack;
            slack += reduced.min(0);
            open
        });
    }
}

#[inline(always)]
fn column(tiles: &[PerBit<Lane>], element: u16) -> u64 {
    let at = usize::from(element);
    tiles[at / 256][at % 64].0[at / 64 % 4]
}

/// Computes the Lagrangian bound of a node. The output is false if covering `open` must cost more than `budget`.
/// Otherwise, reduced-cost fixing removes sets from `allowed`.
pub struct LagrangianBound<'a> {
    pub subgradient: &'a mut Subgradient,
    pub matrix: &'a Matrix,
    pub open: &'a [u64],
    pub allowed: &'a mut [u64],
    pub budget: Cost,
    pub depth: usize,
    pub work: &'a mut u64,
}

impl VectorKernel for LagrangianBound<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(self) -> bool {
        let Self { subgradient, matrix, open, allowed, budget, depth, work } = self;
        subgradient.gather::<V>(matrix, open, allowed);
        let (words, is_first) = (matrix.elements.div_ceil(64), subgradient.duals.is_empty());
        if is_first {
            subgradient.reset(matrix, open);
        }
        let ((scale, enough), row) = (subgradient.scale(matrix, budget), depth.min(KEPT_DEPTHS));
        subgradient.scale = scale;
        let inherited = std::mem::replace(&mut subgradient.rows[depth], row);
        subgradient.duals.resize(subgradient.duals.len().max((row + 1) * words), [0.0; 64]);
        let Iterate { duals, wanted, .. } = &mut subgradient.iterate;
        duals.resize(words, [0.0; 64]);
        let given = subgradient.duals[inherited * words..].as_flattened().iter().zip(wanted.as_flattened());
        for (dual, (given, wanted)) in duals.as_flattened_mut().iter_mut().zip(given) {
            *dual = (given * scale).min((1 << COST_BITS) as f32) * wanted;
        }
        *work += (200 + subgradient.costs.len() * (150 + 60 * words)) as u64;
        let (rounds, patience) =
            if (depth == 0 && !subgradient.is_diving) || is_first { (80, 5) } else { (20, 4) };
        // With all dual values at zero, the bound is zero and the reduced costs are the costs.
        subgradient.best_reduced.clone_from(&subgradient.costs);
        let (mut best, mut pace, mut stale, until) = (0, 1.0, 0, *work + MAX_WORK as u64);
        for round in 1..=rounds {
            let Some(bound) = subgradient.evaluate::<V>(matrix, work) else {
                subgradient.iterate.duals.as_flattened_mut().iter_mut().for_each(|dual| *dual /= 2.0);
                continue;
            };
            if bound > enough {
                return false;
            } else if bound > best || round == 1 {
                stale = 0;
                let kept = subgradient.duals[row * words..].as_flattened_mut().iter_mut();
                kept.zip(subgradient.iterate.duals.as_flattened())
                    .for_each(|(kept, value)| *kept = value * scale.recip());
                if bound > best {
                    best = bound;
                    std::mem::swap(&mut subgradient.best_reduced, &mut subgradient.iterate.reduced);
                }
            } else {
                stale += 1;
                if stale == patience {
                    (pace, stale) = (pace * 0.5, 0);
                }
            }
            let gain = pace * (OVERSHOOT * (enough + 1) as f32 - bound as f32);
            if round == rounds || *work > until || !subgradient.iterate.step::<V>(matrix, gain) {
                break;
            }
        }
        subgradient.slack = enough - best;
        subgradient.reduced.resize(matrix.sets(), 0);
        for (&set, &reduced) in subgradient.sets.iter().zip(subgradient.best_reduced.as_flattened()) {
            subgradient.reduced[set as usize] = reduced;
            allowed[set as usize / 64] &= !(u64::from(i64::from(reduced) > subgradient.slack) << (set % 64));
        }
        true
    }
}
