//! Zero-half cuts (Caprara and Fischetti, 1996): add some rows, halve, and round up.
//!
//! A set whose summed factor is odd is first made even by adding `level >= 0`, or `-level >= -1`
//! if it is mostly taken. The sum is then even on the left, so an odd need rounds up. The cut is
//! violated if the slacks of the rows and of those bounds add up to less than one. A short tabu
//! walk from each row looks for such sums, and finds sparse ones.

use rustc_hash::FxHashSet;

use super::{Row, Rows, Term};
use crate::Csr;

/// Sets nearer than this to 0 or 1 are not worth making even.
const NEGLIGIBLE: f32 = 0.004;

/// Rows with more slack are left out.
const MAX_SLACK: f32 = 0.3;

/// A sum must have less slack than this.
const MAX_WEIGHT: f32 = 0.9;

/// Each row in a sum counts as this much slack, which favours sparse cuts.
const ROW_WEIGHT: f32 = 0.005;

const CHECK_INTERVAL: u64 = 500_000;

const STEPS: u32 = 12;

/// A round of cuts adds no more than this part to the size of the rows.
const MAX_GROWTH: f32 = 0.5;

/// The tight rows, modulo two.
struct Parities {
    rows: Vec<usize>,
    slacks: Vec<f32>,
    odd_needs: Vec<bool>,
    /// The fractional sets with an odd factor in each row, and the other way round.
    sets: Csr,
    holders: Csr,
    /// The slack of each set's nearer bound.
    weights: Vec<f32>,
}

impl Parities {
    fn new(rows: &Rows, levels: &[f32]) -> Self {
        let weights: Vec<f32> = levels.iter().map(|level| level.min(1.0 - level)).collect();
        let (mut kept, mut slacks, mut odd_needs, mut sets) =
            (Vec::new(), Vec::new(), Vec::new(), Csr::default());
        let (mut seen, mut fractional) = (FxHashSet::default(), Vec::new());
        for (row, slack) in rows.slacks(levels).enumerate().filter(|&(_, slack)| slack < MAX_SLACK) {
            let (terms, need) = rows.get(row);
            let (mut odd_need, mut hash) = (need % 2 != 0, 0u64);
            fractional.clear();
            for term in terms.iter().filter(|term| term.factor % 2 != 0) {
                odd_need ^= levels[term.set as usize] > 0.5;
                if weights[term.set as usize] > NEGLIGIBLE {
                    fractional.push(term.set);
                    hash =
                        (hash.rotate_left(23) ^ u64::from(term.set + 1)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                }
            }
            // Rows that look alike here would only cancel each other.
            if !fractional.is_empty() && seen.insert((hash, odd_need)) {
                kept.push(row);
                slacks.push(slack.max(0.0));
                odd_needs.push(odd_need);
                sets.push(fractional.iter().copied());
            }
        }
        Self { rows: kept, slacks, odd_needs, holders: sets.transposed(levels.len()), sets, weights }
    }
}

/// A sum of rows, and what adding or removing each row would do to its weight.
struct Walk<'a> {
    parities: &'a Parities,
    inside: Vec<u32>,
    odd_sets: Vec<bool>,
    odd_need: bool,
    weight: f32,
    changes: Vec<f32>,
    /// The rows whose change is not the first, and the step until which each must stay as it is.
    near: Vec<u32>,
    held_until: Vec<u32>,
    first_changes: Vec<f32>,
    work: u64,
}

impl<'a> Walk<'a> {
    fn new(parities: &'a Parities) -> Self {
        let alone = |(sets, slack): (&[u32], &f32)| {
            slack + sets.iter().map(|&set| parities.weights[set as usize]).sum::<f32>()
        };
        let changes: Vec<f32> = parities.sets.rows().zip(&parities.slacks).map(alone).collect();
        Self {
            parities,
            inside: Vec::new(),
            odd_sets: vec![false; parities.weights.len()],
            odd_need: false,
            weight: 0.0,
            near: Vec::new(),
            held_until: vec![0; changes.len()],
            first_changes: changes.clone(),
            changes,
            work: 0,
        }
    }

    fn toggle(&mut self, row: u32) {
        let Parities { sets, holders, weights, slacks, odd_needs, .. } = self.parities;
        self.weight += self.changes[row as usize];
        self.odd_need ^= odd_needs[row as usize];
        let place = self.inside.iter().position(|&other| other == row);
        match place {
            Some(place) => drop(self.inside.swap_remove(place)),
            None => self.inside.push(row),
        }
        self.changes[row as usize] += slacks[row as usize] * if place.is_some() { 2.0 } else { -2.0 };
        for &set in &sets[row] {
            self.odd_sets[set as usize] ^= true;
            let step = weights[set as usize] * if self.odd_sets[set as usize] { -2.0 } else { 2.0 };
            for &other in &holders[set] {
                self.changes[other as usize] += step;
                if self.held_until[other as usize] == 0 {
                    self.held_until[other as usize] = 1;
                    self.near.push(other);
                }
            }
            self.work += 16 + 3 * holders[set].len() as u64;
        }
    }

    /// The lightest odd sum that a walk from `seed` meets, if it is light enough.
    fn explore(&mut self, seed: u32, rng: &mut fastrand::Rng) -> Option<Vec<u32>> {
        let mut best = (MAX_WEIGHT, None);
        self.toggle(seed);
        self.held_until[seed as usize] = u32::MAX;
        for step in 2..STEPS + 2 {
            let mut next = (f32::MAX, seed);
            for &row in &self.near {
                let change = self.changes[row as usize];
                if change < next.0 && self.held_until[row as usize] < step {
                    next = (change, row);
                }
            }
            self.work += 40 + 2 * self.near.len() as u64;
            if next.1 == seed {
                break;
            }
            self.toggle(next.1);
            self.held_until[next.1 as usize] = step + rng.u32(1..=2);
            let score = self.weight + ROW_WEIGHT * self.inside.len() as f32;
            if self.odd_need && score < best.0 {
                best = (score, Some(self.inside.clone()));
            }
        }
        for row in self.inside.drain(..) {
            self.parities.sets[row].iter().for_each(|&set| self.odd_sets[set as usize] = false);
        }
        for row in self.near.drain(..) {
            (self.changes[row as usize], self.held_until[row as usize]) =
                (self.first_changes[row as usize], 0);
        }
        (self.odd_need, self.weight) = (false, 0.0);
        best.1
    }
}

/// Half the sum of the rows `added`, rounded. `sums` is scratch, all zeros.
fn halve(rows: &Rows, added: impl Iterator<Item = usize>, levels: &[f32], sums: &mut [i64]) -> Option<Row> {
    let (mut sets, mut need) = (Vec::new(), 0);
    for (terms, own) in added.map(|row| rows.get(row)) {
        need += own;
        for term in terms {
            if sums[term.set as usize] == 0 {
                sets.push(term.set);
            }
            sums[term.set as usize] += i64::from(term.factor);
        }
    }
    sets.sort_unstable();
    let mut halves = Vec::with_capacity(sets.len());
    for set in sets {
        let mut sum = std::mem::take(&mut sums[set as usize]);
        if sum % 2 != 0 {
            let taken = levels[set as usize] > 0.5;
            sum += if taken { -1 } else { 1 };
            need -= i64::from(taken);
        }
        halves.extend((sum != 0).then_some((set, sum / 2)));
    }
    let need = (need + 1).div_euclid(2);
    // A set that meets the row whatever else is taken needs no larger factor than does that.
    let enough = need - halves.iter().map(|&(_, half)| half.min(0)).sum::<i64>();
    let term = |(set, half): (u32, i64)| Some(Term { set, factor: half.min(enough).try_into().ok()? });
    let terms = halves.into_iter().map(term).collect::<Option<_>>()?;
    (enough > 0).then_some(Row { terms, need })
}

/// A cut, and how far it lies from the point.
pub struct Cut {
    pub(super) depth: f32,
    pub row: Row,
    /// The rows that it is half of, if it is a zero-half cut.
    pub sources: Vec<usize>,
}

impl Cut {
    pub(super) fn new(depth: f32, row: Row) -> Self {
        Self { depth, row, sources: Vec::new() }
    }
}

/// A search for cuts at one point, which threads can share part by part.
pub struct ZeroHalf {
    parities: Parities,
    /// The rows to start from, in a random order.
    seeds: Vec<u32>,
    seed: u64,
}

impl ZeroHalf {
    pub fn new(rows: &Rows, levels: &[f32], rng: &mut fastrand::Rng) -> Self {
        let parities = Parities::new(rows, levels);
        let mut seeds: Vec<u32> = parities.sets.ids().collect();
        rng.shuffle(&mut seeds);
        Self { parities, seeds, seed: rng.u64(..) }
    }

    /// Cuts that `levels` violate and every 0/1 solution of `rows` meets, from part `part.0` of
    /// `part.1`. It ends after about `budget` units of work, and returns what it used.
    pub fn search(
        &self,
        rows: &Rows,
        levels: &[f32],
        part: (usize, usize),
        budget: u64,
        stopped: &dyn Fn() -> bool,
    ) -> (Vec<Cut>, u64) {
        let mut rng = fastrand::Rng::with_seed(self.seed.wrapping_add(part.0 as u64));
        let (mut walk, mut sums) = (Walk::new(&self.parities), vec![0; levels.len()]);
        let (mut known, mut cuts) = (FxHashSet::default(), Vec::new());
        let mut checked = 0;
        for &seed in self.seeds.iter().skip(part.0).step_by(part.1) {
            let is_check_due = walk.work - checked > CHECK_INTERVAL;
            if walk.work > budget || (is_check_due && stopped()) {
                break;
            } else if is_check_due {
                checked = walk.work;
            }
            let Some(mut sum) = walk.explore(seed, &mut rng) else {
                continue;
            };
            sum.sort_unstable();
            let added = sum.iter().map(|&row| self.parities.rows[row as usize]);
            if !known.contains(&sum)
                && let Some(row) = halve(rows, added.clone(), levels, &mut sums)
            {
                let (mut shortfall, mut norm) = (row.need as f32, 0.0);
                for &Term { set, factor } in &row.terms {
                    shortfall -= factor as f32 * levels[set as usize];
                    norm += (factor as f32).powi(2);
                }
                walk.work += 30 * row.terms.len() as u64;
                if shortfall > (1.0 - MAX_WEIGHT) / 2.0 {
                    cuts.push(Cut { depth: shortfall / norm.sqrt(), row, sources: added.collect() });
                }
                known.insert(sum);
            }
        }
        (cuts, walk.work + 3 * (rows.size() / part.1) as u64)
    }
}

/// The deepest of `cuts`, each once, and not so many as to slow the ascent on `rows` much.
pub fn deepest_cuts(mut cuts: Vec<Cut>, rows: &Rows) -> Vec<Cut> {
    cuts.sort_by(|a, b| b.depth.total_cmp(&a.depth));
    cuts.dedup_by(|a, b| a.row == b.row);
    let mut space = (MAX_GROWTH * rows.size() as f32) as usize + 100;
    let fits = |cut: &Cut| space.checked_sub(cut.row.terms.len()).inspect(|&left| space = left).is_some();
    cuts.into_iter().take_while(fits).collect()
}

pub fn deepest(cuts: Vec<Cut>, rows: &Rows) -> Vec<Row> {
    deepest_cuts(cuts, rows).into_iter().map(|cut| cut.row).collect()
}
