//! Maximises the Lagrangian bound of the tables over the dual values of the boundary elements.
//!
//! This is coordinate ascent on a smoothed bound. Each table has a softmin distribution over its best states, and a
//! dual value moves to where the tables cover its element once in expectation. It only advises: any dual values are
//! valid.

use super::duals::Duals;
use super::table::Table;
use crate::util::simd::{Isa, Vector, VectorKernel};
use crate::{Cost, ElementId};

const LANES: usize = 8;

/// Softmin temperatures, as fractions of the cost of a pick: for a cold start, for a warm start, and at the end.
const HOT: f32 = 0.25;
const WARM: f32 = 0.1;
const COLD: f32 = 0.015;
const COOLING: f32 = 0.8;

/// The approximate number of temperatures, and the sweeps at each.
const STAGES: u64 = 12;
const SWEEPS: usize = 8;

/// Over-relaxation: slightly longer steps converge sooner.
const OVERSHOOT: f32 = 1.3;

/// A state whose reduced cost is this many times the temperature above the minimum has a negligible weight.
const WEIGHTLESS: f32 = 16.0;

/// No dual value moves by more than this many times the temperature at once.
const MAX_STEP: f32 = 2.0;

/// Weights stay above this, since arithmetic on subnormal numbers is slow.
const TINY: f32 = 1e-18;

/// The states of least regret in one table.
struct BestStates {
    /// The low and the high half of each state's bits.
    covered: [Vec<[u32; LANES]>; 2],
    weights: Vec<[f32; LANES]>,
}

impl BestStates {
    /// Also returns the least reduced cost in the table.
    fn new(table: &Table, duals: &Duals, temperature: f32) -> (Self, i64) {
        let reduced_costs = duals.reduced_costs(&table.elements, 0);
        let mut ranked: Vec<(i64, u64)> = table
            .states
            .iter()
            .map(|state| (reduced_costs.reduced(state.covered, state.cost), state.covered))
            .collect();
        let floor = ranked.iter().map(|state| state.0).min().unwrap_or(0);
        ranked.retain(|state| ((state.0 - floor) as f32) < WEIGHTLESS * temperature);
        let most = core_size(table);
        if ranked.len() > most {
            ranked.select_nth_unstable(most);
            ranked.truncate(most);
        }
        let groups = ranked.len().div_ceil(LANES);
        let mut best_states =
            Self { covered: [0; 2].map(|_| vec![[0; LANES]; groups]), weights: vec![[0.0; LANES]; groups] };
        for (at, &(reduced, covered)) in ranked.iter().enumerate() {
            best_states.covered[0][at / LANES][at % LANES] = covered as u32;
            best_states.covered[1][at / LANES][at % LANES] = (covered >> 32) as u32;
            best_states.weights[at / LANES][at % LANES] = ((floor - reduced) as f32 / temperature).exp();
        }
        (best_states, floor)
    }

    /// The weights of the states without `bit`, and with it.
    #[inline(always)]
    fn split(&self, bit: u32) -> [f32; 2] {
        let (mut with, mut without) = ([0.0; LANES], [0.0; LANES]);
        for (covered, weights) in self.covered[bit as usize / 32].iter().zip(&self.weights) {
            for lane in 0..LANES {
                let entry = if covered[lane] >> (bit % 32) & 1 == 1 { weights[lane] } else { 0.0 };
                with[lane] += entry;
                without[lane] += weights[lane] - entry;
            }
        }
        [without.iter().sum::<f32>() + TINY, with.iter().sum::<f32>() + TINY]
    }

    #[inline(always)]
    fn scale(&mut self, bit: u32, [without, with]: [f32; 2]) {
        for (covered, weights) in self.covered[bit as usize / 32].iter().zip(&mut self.weights) {
            for lane in 0..LANES {
                let scaled =
                    weights[lane] * if covered[lane] >> (bit % 32) & 1 == 1 { with } else { without };
                weights[lane] = if scaled > TINY { scaled } else { TINY };
            }
        }
    }
}

fn core_size(table: &Table) -> usize {
    table.states.len().min(512 + table.states.len() / 16)
}

/// Rounds of changes to every dual value, at one temperature.
struct Sweeps<'a> {
    places: &'a [(ElementId, u32, u32)],
    tables_best: &'a mut [BestStates],
    duals: &'a mut Duals,
    temperature: f32,
}

impl VectorKernel for Sweeps<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { places, tables_best, duals, temperature } = self;
        let mut splits = Vec::new();
        for _ in 0..SWEEPS {
            for places in places.chunk_by(|a, b| a.0 == b.0) {
                splits.clear();
                for &(_, best_states, bit) in places {
                    let [without, with] = tables_best[best_states as usize].split(bit);
                    splits.push(([without / (without + with), with / (without + with)], without + with));
                }
                // A Newton step towards the point where the other tables cover just what the likeliest table leaves
                // uncovered.
                let likeliest = (0..splits.len()).min_by_key(|&at| splits[at].0[0].to_bits()).unwrap_or(0);
                let others =
                    splits.iter().enumerate().filter(|&(at, _)| at != likeliest).map(|(_, split)| split.0);
                let (sum, spread) =
                    others.fold((0.0, 0.0), |sums, [without, with]| (sums.0 + with, sums.1 + with * without));
                let [without, with] = splits[likeliest].0;
                let step =
                    (OVERSHOOT * (without / sum).ln() / (with + spread / sum)).clamp(-MAX_STEP, MAX_STEP);
                let factor = (duals.change(places[0].0, step * temperature) / temperature).exp();
                for (&(_, best_states, bit), &([without, with], total)) in
                    places.iter().zip(&splits).filter(|_| factor != 1.0)
                {
                    let norm = 1.0 / (total * (without + with * factor));
                    tables_best[best_states as usize].scale(bit, [norm, norm * factor]);
                }
            }
        }
    }
}

pub struct DualAscent {
    /// `(element, table, bit)` for each boundary element of each table, sorted by element.
    places: Vec<(ElementId, u32, u32)>,
    duals: Duals,
    /// The best dual values so far, with their bound.
    best: (i128, Duals),
    temperature: f32,
    coldest: f32,
}

impl DualAscent {
    /// An estimate of the work of the ascent.
    pub fn work(tables: &[&Table]) -> u64 {
        let stage = |table: &&Table| {
            1_000 + 15 * table.states.len() + table.elements.len() * (300 + core_size(table))
        };
        STAGES * tables.iter().map(stage).sum::<usize>() as u64
    }

    /// `pick_cost` is the mean cost of a set in the incumbent.
    pub fn new(tables: &[&Table], duals: Duals, is_warm: bool, pick_cost: Cost) -> Self {
        let entry = |(table, best_states): (&&Table, u32)| {
            table
                .elements
                .iter()
                .zip(0..)
                .map(move |(&element, bit)| (element, best_states, bit))
                .collect::<Vec<_>>()
        };
        let mut places: Vec<_> = tables.iter().zip(0..).flat_map(entry).collect();
        places.sort_unstable();
        let unit = duals.units(pick_cost.max(1)) as f32;
        let temperature = unit * if is_warm { WARM } else { HOT };
        Self { places, best: (i128::MIN, duals.clone()), duals, temperature, coldest: COLD * unit }
    }

    /// The sum of the dual values of the uncovered elements.
    pub fn total(&self, duals: &Duals) -> i128 {
        self.places.chunk_by(|a, b| a.0 == b.0).map(|places| i128::from(duals.dual(places[0].0))).sum()
    }

    /// Works at one temperature, and adds to `work`. At the end it returns the best dual values and their bound.
    pub fn advance(&mut self, tables: &[&Table], isa: Isa, work: &mut u64) -> Option<(i128, Duals)> {
        let (mut tables_best, floors): (Vec<BestStates>, Vec<i64>) =
            tables.iter().map(|table| BestStates::new(table, &self.duals, self.temperature)).unzip();
        let bound = self.total(&self.duals) + floors.into_iter().map(i128::from).sum::<i128>();
        if bound > self.best.0 {
            self.best = (bound, self.duals.clone());
        }
        *work += Self::work(tables) / STAGES;
        if self.temperature < self.coldest {
            return Some(self.best.clone());
        }
        isa.run(Sweeps {
            places: &self.places,
            tables_best: &mut tables_best,
            duals: &mut self.duals,
            temperature: self.temperature,
        });
        self.temperature *= COOLING;
        None
    }
}
