//! Looks for the prices of the open elements that make the sum of the floors highest.
//!
//! Each table spreads a unit of weight over its best states, more evenly at a higher temperature. A
//! price moves to where the tables cover its element once in all. This only advises: any prices will do.

use super::duals::Tariff;
use super::table::Table;
use crate::util::simd::{Isa, Kernel, Vector};
use crate::{Cost, ElementId};

const LANES: usize = 8;

/// Temperatures, as parts of what a pick costs: to start from nothing, or from earlier prices, and to end.
const HOT: f32 = 0.25;
const WARM: f32 = 0.1;
const COLD: f32 = 0.015;
const COOLING: f32 = 0.8;

/// About how many temperatures that makes, and the sweeps at each.
const STAGES: u64 = 12;
const SWEEPS: usize = 8;

/// Steps that go a little too far converge sooner.
const OVERSHOOT: f32 = 1.3;

/// A state with a regret of this many times the temperature has no weight to speak of.
const WEIGHTLESS: f32 = 16.0;

/// No price moves by more than this many times the temperature at once.
const MAX_STEP: f32 = 2.0;

/// Weights stay above this, where arithmetic is quick.
const TINY: f32 = 1e-18;

/// The states of least regret in one table.
struct Core {
    /// The low and the high half of each state's bits.
    covered: [Vec<[u32; LANES]>; 2],
    weights: Vec<[f32; LANES]>,
}

impl Core {
    /// Also returns the table's floor.
    fn new(table: &Table, tariff: &Tariff, temperature: f32) -> (Self, i64) {
        let meter = tariff.meter(&table.elements, 0);
        let mut ranked: Vec<(i64, u64)> = table
            .states
            .iter()
            .map(|state| (meter.reduced(state.covered, state.cost), state.covered))
            .collect();
        let floor = ranked.iter().map(|state| state.0).min().unwrap_or(0);
        ranked.retain(|state| ((state.0 - floor) as f32) < WEIGHTLESS * temperature);
        let most = core_size(table);
        if ranked.len() > most {
            ranked.select_nth_unstable(most);
            ranked.truncate(most);
        }
        let groups = ranked.len().div_ceil(LANES);
        let mut core =
            Self { covered: [0; 2].map(|_| vec![[0; LANES]; groups]), weights: vec![[0.0; LANES]; groups] };
        for (at, &(reduced, covered)) in ranked.iter().enumerate() {
            core.covered[0][at / LANES][at % LANES] = covered as u32;
            core.covered[1][at / LANES][at % LANES] = (covered >> 32) as u32;
            core.weights[at / LANES][at % LANES] = ((floor - reduced) as f32 / temperature).exp();
        }
        (core, floor)
    }

    /// The weights of the states without `bit`, and with it.
    #[inline(always)]
    fn split(&self, bit: u32) -> [f32; 2] {
        let (mut with, mut without) = ([0.0; LANES], [0.0; LANES]);
        for (covered, weights) in self.covered[bit as usize / 32].iter().zip(&self.weights) {
            for lane in 0..LANES {
                let own = if covered[lane] >> (bit % 32) & 1 == 1 { weights[lane] } else { 0.0 };
                with[lane] += own;
                without[lane] += weights[lane] - own;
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

/// Rounds of changes to every price, at one temperature.
struct Sweeps<'a> {
    places: &'a [(ElementId, u32, u32)],
    cores: &'a mut [Core],
    tariff: &'a mut Tariff,
    temperature: f32,
}

impl Kernel for Sweeps<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { places, cores, tariff, temperature } = self;
        let mut splits = Vec::new();
        for _ in 0..SWEEPS {
            for places in places.chunk_by(|a, b| a.0 == b.0) {
                splits.clear();
                for &(_, core, bit) in places {
                    let [without, with] = cores[core as usize].split(bit);
                    splits.push(([without / (without + with), with / (without + with)], without + with));
                }
                // A Newton step towards where the others cover just what the likeliest table leaves.
                let likeliest = (0..splits.len()).min_by_key(|&at| splits[at].0[0].to_bits()).unwrap_or(0);
                let others =
                    splits.iter().enumerate().filter(|&(at, _)| at != likeliest).map(|(_, split)| split.0);
                let (sum, spread) =
                    others.fold((0.0, 0.0), |sums, [without, with]| (sums.0 + with, sums.1 + with * without));
                let [without, with] = splits[likeliest].0;
                let step =
                    (OVERSHOOT * (without / sum).ln() / (with + spread / sum)).clamp(-MAX_STEP, MAX_STEP);
                let factor = (tariff.change(places[0].0, step * temperature) / temperature).exp();
                for (&(_, core, bit), &([without, with], total)) in
                    places.iter().zip(&splits).filter(|_| factor != 1.0)
                {
                    let norm = 1.0 / (total * (without + with * factor));
                    cores[core as usize].scale(bit, [norm, norm * factor]);
                }
            }
        }
    }
}

pub struct Repricing {
    /// Each open element with a table that has it and its bit there, by element.
    places: Vec<(ElementId, u32, u32)>,
    tariff: Tariff,
    /// The best prices so far, with their bound.
    best: (i128, Tariff),
    temperature: f32,
    coldest: f32,
}

impl Repricing {
    /// About the work that it would take.
    pub fn work(tables: &[&Table]) -> u64 {
        let stage = |table: &&Table| {
            1_000 + 15 * table.states.len() + table.elements.len() * (300 + core_size(table))
        };
        STAGES * tables.iter().map(stage).sum::<usize>() as u64
    }

    /// `pick_cost` is what a set of a good cover costs, about.
    pub fn new(tables: &[&Table], tariff: Tariff, is_warm: bool, pick_cost: Cost) -> Self {
        let own = |(table, core): (&&Table, u32)| {
            table
                .elements
                .iter()
                .zip(0..)
                .map(move |(&element, bit)| (element, core, bit))
                .collect::<Vec<_>>()
        };
        let mut places: Vec<_> = tables.iter().zip(0..).flat_map(own).collect();
        places.sort_unstable();
        let unit = tariff.units(pick_cost.max(1)) as f32;
        let temperature = unit * if is_warm { WARM } else { HOT };
        Self { places, best: (i128::MIN, tariff.clone()), tariff, temperature, coldest: COLD * unit }
    }

    /// The sum of the prices of the open elements.
    pub fn total(&self, tariff: &Tariff) -> i128 {
        self.places.chunk_by(|a, b| a.0 == b.0).map(|places| i128::from(tariff.price(places[0].0))).sum()
    }

    /// Works at one temperature, and adds to `work`. At the end it returns the best prices and their bound.
    pub fn advance(&mut self, tables: &[&Table], isa: Isa, work: &mut u64) -> Option<(i128, Tariff)> {
        let (mut cores, floors): (Vec<Core>, Vec<i64>) =
            tables.iter().map(|table| Core::new(table, &self.tariff, self.temperature)).unzip();
        let bound = self.total(&self.tariff) + floors.into_iter().map(i128::from).sum::<i128>();
        if bound > self.best.0 {
            self.best = (bound, self.tariff.clone());
        }
        *work += Self::work(tables) / STAGES;
        if self.temperature < self.coldest {
            return Some(self.best.clone());
        }
        isa.run(Sweeps {
            places: &self.places,
            cores: &mut cores,
            tariff: &mut self.tariff,
            temperature: self.temperature,
        });
        self.temperature *= COOLING;
        None
    }
}
