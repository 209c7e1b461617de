//! Zero-half cuts (Caprara and Fischetti, 1996): add some rows, halve, and round up.
//!
//! A variable whose summed coefficient is odd is first made even by adding `x >= 0`, or `-x >= -1` if its value is near
//! one. The left side is then even, so an odd right-hand side rounds up. The cut is violated if the slacks of the rows
//! and of those bounds add up to less than one. A short tabu search from each row looks for such sums, and finds sparse
//! ones.

use rustc_hash::FxHashSet;

use super::{Row, Rows, Term};
use crate::Csr;

/// Variables nearer than this to 0 or 1 are treated as integral.
const NEGLIGIBLE: f32 = 0.004;

/// Rows with more slack are left out.
const MAX_SLACK: f32 = 0.3;

/// A sum must have less slack than this.
const MAX_WEIGHT: f32 = 0.9;

/// Each row in a sum counts as this much slack, which favours sparse cuts.
const ROW_WEIGHT: f32 = 0.005;

const CHECK_INTERVAL: u64 = 500_000;

const STEPS: u32 = 12;

/// A round of cuts adds no more than this fraction to the number of nonzeros.
const MAX_GROWTH: f32 = 0.5;

/// The tight rows, modulo two.
struct Parities {
    rows: Vec<usize>,
    slacks: Vec<f32>,
    has_odd_rhs: Vec<bool>,
    /// The fractional sets with an odd coefficient in each row, and the transpose of that.
    sets: Csr,
    holders: Csr,
    /// The slack of each set's nearer bound.
    weights: Vec<f32>,
}

impl Parities {
    fn new(rows: &Rows, primal: &[f32]) -> Self {
        let weights: Vec<f32> =
            primal.iter().map(|primal_value| primal_value.min(1.0 - primal_value)).collect();
        let (mut kept, mut slacks, mut has_odd_rhs, mut sets) =
            (Vec::new(), Vec::new(), Vec::new(), Csr::default());
        let (mut seen, mut fractional) = (FxHashSet::default(), Vec::new());
        for (row, slack) in rows.slacks(primal).enumerate().filter(|&(_, slack)| slack < MAX_SLACK) {
            let (terms, rhs) = rows.get(row);
            let (mut is_rhs_odd, mut hash) = (rhs % 2 != 0, 0u64);
            fractional.clear();
            for term in terms.iter().filter(|term| term.coefficient % 2 != 0) {
                is_rhs_odd ^= primal[term.set as usize] > 0.5;
                if weights[term.set as usize] > NEGLIGIBLE {
                    fractional.push(term.set);
                    hash =
                        (hash.rotate_left(23) ^ u64::from(term.set + 1)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                }
            }
            // Rows that look alike here would only cancel each other.
            if !fractional.is_empty() && seen.insert((hash, is_rhs_odd)) {
                kept.push(row);
                slacks.push(slack.max(0.0));
                has_odd_rhs.push(is_rhs_odd);
                sets.push(fractional.iter().copied());
            }
        }
        Self { rows: kept, slacks, has_odd_rhs, holders: sets.transposed(primal.len()), sets, weights }
    }
}

/// The state of the tabu search: a sum of rows, and how adding or removing each row would change its total slack.
struct TabuSearch<'a> {
    parities: &'a Parities,
    inside: Vec<u32>,
    odd_sets: Vec<bool>,
    is_rhs_odd: bool,
    weight: f32,
    changes: Vec<f32>,
    /// The rows whose entry in `changes` has been touched, and the step until which each row is tabu.
    near: Vec<u32>,
    tabu_until: Vec<u32>,
    first_changes: Vec<f32>,
    work: u64,
}

impl<'a> TabuSearch<'a> {
    fn new(parities: &'a Parities) -> Self {
        let alone = |(sets, slack): (&[u32], &f32)| {
            slack + sets.iter().map(|&set| parities.weights[set as usize]).sum::<f32>()
        };
        let changes: Vec<f32> = parities.sets.rows().zip(&parities.slacks).map(alone).collect();
        Self {
            parities,
            inside: Vec::new(),
            odd_sets: vec![false; parities.weights.len()],
            is_rhs_odd: false,
            weight: 0.0,
            near: Vec::new(),
            tabu_until: vec![0; changes.len()],
            first_changes: changes.clone(),
            changes,
            work: 0,
        }
    }

    fn toggle(&mut self, row: u32) {
        let Parities { sets, holders, weights, slacks, has_odd_rhs, .. } = self.parities;
        self.weight += self.changes[row as usize];
        self.is_rhs_odd ^= has_odd_rhs[row as usize];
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
                if self.tabu_until[other as usize] == 0 {
                    self.tabu_until[other as usize] = 1;
                    self.near.push(other);
                }
            }
            self.work += 16 + 3 * holders[set].len() as u64;
        }
    }

    /// The sum with an odd right-hand side and the least slack that a search from the row `seed` finds, if it gives a
    /// cut.
    fn explore(&mut self, seed: u32, rng: &mut fastrand::Rng) -> Option<Vec<u32>> {
        let mut best = (MAX_WEIGHT, None);
        self.toggle(seed);
        self.tabu_until[seed as usize] = u32::MAX;
        for step in 2..STEPS + 2 {
            let mut next = (f32::MAX, seed);
            for &row in &self.near {
                let change = self.changes[row as usize];
                if change < next.0 && self.tabu_until[row as usize] < step {
                    next = (change, row);
                }
            }
            self.work += 40 + 2 * self.near.len() as u64;
            if next.1 == seed {
                break;
            }
            self.toggle(next.1);
            self.tabu_until[next.1 as usize] = step + rng.u32(1..=2);
            let score = self.weight + ROW_WEIGHT * self.inside.len() as f32;
            if self.is_rhs_odd && score < best.0 {
                best = (score, Some(self.inside.clone()));
            }
        }
        for row in self.inside.drain(..) {
            self.parities.sets[row].iter().for_each(|&set| self.odd_sets[set as usize] = false);
        }
        for row in self.near.drain(..) {
            (self.changes[row as usize], self.tabu_until[row as usize]) =
                (self.first_changes[row as usize], 0);
        }
        (self.is_rhs_odd, self.weight) = (false, 0.0);
        best.1
    }
}

/// Half the sum of the rows `added`, rounded. `sums` is scratch, all zeros.
fn halve(rows: &Rows, added: impl Iterator<Item = usize>, primal: &[f32], sums: &mut [i64]) -> Option<Row> {
    let (mut sets, mut rhs) = (Vec::new(), 0);
    for (terms, row_rhs) in added.map(|row| rows.get(row)) {
        rhs += row_rhs;
        for term in terms {
            if sums[term.set as usize] == 0 {
                sets.push(term.set);
            }
            sums[term.set as usize] += i64::from(term.coefficient);
        }
    }
    sets.sort_unstable();
    let mut halves = Vec::with_capacity(sets.len());
    for set in sets {
        let mut sum = std::mem::take(&mut sums[set as usize]);
        if sum % 2 != 0 {
            let taken = primal[set as usize] > 0.5;
            sum += if taken { -1 } else { 1 };
            rhs -= i64::from(taken);
        }
        halves.extend((sum != 0).then_some((set, sum / 2)));
    }
    let rhs = (rhs + 1).div_euclid(2);
    // Coefficient tightening: a coefficient need not be larger than what satisfies the row alone.
    let enough = rhs - halves.iter().map(|&(_, half)| half.min(0)).sum::<i64>();
    let term = |(set, half): (u32, i64)| Some(Term { set, coefficient: half.min(enough).try_into().ok()? });
    let terms = halves.into_iter().map(term).collect::<Option<_>>()?;
    (enough > 0).then_some(Row { terms, rhs })
}

/// A cut and its efficacy, which is its Euclidean distance from the LP solution.
pub struct Cut {
    pub(super) efficacy: f32,
    pub row: Row,
    /// If this is a zero-half cut, the rows whose sum it halves.
    pub sources: Vec<usize>,
}

impl Cut {
    pub(super) fn new(efficacy: f32, row: Row) -> Self {
        Self { efficacy, row, sources: Vec::new() }
    }
}

/// The separation of zero-half cuts for one LP solution. Threads can share it in parts.
pub struct ZeroHalf {
    parities: Parities,
    /// The rows to start from, in a random order.
    seeds: Vec<u32>,
    seed: u64,
}

impl ZeroHalf {
    pub fn new(rows: &Rows, primal: &[f32], rng: &mut fastrand::Rng) -> Self {
        let parities = Parities::new(rows, primal);
        let mut seeds: Vec<u32> = parities.sets.ids().collect();
        rng.shuffle(&mut seeds);
        Self { parities, seeds, seed: rng.u64(..) }
    }

    /// Cuts that `primal` violates, from the starting rows of part `part.0` out of `part.1`. Stops after about `budget`
    /// units of work, and also returns the work done.
    pub fn search(
        &self,
        rows: &Rows,
        primal: &[f32],
        part: (usize, usize),
        budget: u64,
        stopped: &dyn Fn() -> bool,
    ) -> (Vec<Cut>, u64) {
        let mut rng = fastrand::Rng::with_seed(self.seed.wrapping_add(part.0 as u64));
        let (mut tabu, mut sums) = (TabuSearch::new(&self.parities), vec![0; primal.len()]);
        let (mut known, mut cuts) = (FxHashSet::default(), Vec::new());
        let mut checked = 0;
        for &seed in self.seeds.iter().skip(part.0).step_by(part.1) {
            let is_check_due = tabu.work - checked > CHECK_INTERVAL;
            if tabu.work > budget || (is_check_due && stopped()) {
                break;
            } else if is_check_due {
                checked = tabu.work;
            }
            let Some(mut sum) = tabu.explore(seed, &mut rng) else {
                continue;
            };
            sum.sort_unstable();
            let added = sum.iter().map(|&row| self.parities.rows[row as usize]);
            if !known.contains(&sum)
                && let Some(row) = halve(rows, added.clone(), primal, &mut sums)
            {
                let (mut violation, mut norm) = (row.rhs as f32, 0.0);
                for &Term { set, coefficient } in &row.terms {
                    violation -= coefficient as f32 * primal[set as usize];
                    norm += (coefficient as f32).powi(2);
                }
                tabu.work += 30 * row.terms.len() as u64;
                if violation > (1.0 - MAX_WEIGHT) / 2.0 {
                    cuts.push(Cut { efficacy: violation / norm.sqrt(), row, sources: added.collect() });
                }
                known.insert(sum);
            }
        }
        (cuts, tabu.work + 3 * (rows.size() / part.1) as u64)
    }
}

/// Selects the most efficacious of `cuts`, without duplicates, and few enough not to slow down the LP on `rows` much.
pub fn select_cuts(mut cuts: Vec<Cut>, rows: &Rows) -> Vec<Cut> {
    cuts.sort_by(|a, b| b.efficacy.total_cmp(&a.efficacy));
    cuts.dedup_by(|a, b| a.row == b.row);
    let mut space = (MAX_GROWTH * rows.size() as f32) as usize + 100;
    let fits = |cut: &Cut| space.checked_sub(cut.row.terms.len()).inspect(|&left| space = left).is_some();
    cuts.into_iter().take_while(fits).collect()
}

pub fn select_rows(cuts: Vec<Cut>, rows: &Rows) -> Vec<Row> {
    select_cuts(cuts, rows).into_iter().map(|cut| cut.row).collect()
}
