//! Looks for better picks by a local search that keeps its weights from one radius to the next (after Zhang,
//! Lü, Su, Li, Fang and Ma, IJCAI 2020).

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use parking_lot::Mutex;

use super::relocation::relocate;
use super::sample::{Sample, SampledInstance};
use super::state::CenterSearch;
use crate::SetId;
use crate::heuristics::local_search::{Start, Style};
use crate::solve::Settings;

/// With at most this many pairs within reach, all targets are used from the start.
const ALL_PAIRS: usize = 600_000;

/// A turn takes this much work per incidence, so that building its instance is a small part of it.
const TURN: u64 = 400;
const THIN_TURN: u64 = 150;
const WORK_PER_CHECK: u64 = 200_000;

/// A site above this level is one that the LP relaxation uses.
const IN_USE: f32 = 0.01;

/// The first target radius lies this fraction below the incumbent's.
const FIRST_STRIDE: f64 = 0.05;

pub struct Swaps {
    sample: Sample,
    sets: Vec<SetId>,
    /// The local search's weight for each row of the sample.
    weights: Vec<u32>,
    stride: f64,
    turns: u64,
    /// The best radius after the last turn, and the turn that reached it.
    record: (f64, u64),
    /// The turn of the next relocation pass, and the interval between passes, which doubles while they gain nothing.
    relocating: (u64, u64),
}

impl Swaps {
    pub fn new(state: &mut CenterSearch, pairs: usize) -> Option<Self> {
        let mut sample = Sample::new(state);
        for at in 0..if pairs <= ALL_PAIRS { state.targets.len() } else { 0 } {
            sample.add(state, state.targets[at]).filter(|_| !state.control.stopped())?;
        }
        let record = (state.best.radius, 0);
        Some(Self {
            sample,
            sets: state.best_sets(),
            weights: Vec::new(),
            stride: FIRST_STRIDE,
            turns: 0,
            record,
            relocating: (0, 1),
        })
    }

    /// Whether the last third of the work has brought no improvement.
    pub fn is_stale(&self) -> bool {
        2 * self.turns > 3 * self.record.1 + 10
    }

    /// `primal` are the LP values of the sites, if the LP has run.
    pub fn advance(&mut self, state: &mut CenterSearch, primal: &[f32], settings: &Settings) -> Option<()> {
        let (lower, upper, budget) = (state.best.lower, state.best.radius, state.budget);
        if upper < self.record.0 {
            self.sets = state.best_sets();
        }
        let radius = (upper - (self.stride * upper).min((upper - lower) / 2.0)).min(state.just_below());
        // If there are very many sites, each turn works on a new random subset.
        let (part, mut rng) = (
            if self.sample.entries > ALL_PAIRS { self.sample.thinning() } else { 1.0 },
            fastrand::Rng::with_seed(settings.seed ^ self.turns),
        );
        let mut kept: Vec<bool> = state.sites.iter().map(|_| rng.f32() < part).collect();
        self.sets.iter().for_each(|&set| kept[set as usize] = true);
        for (kept, &primal_value) in kept.iter_mut().zip(primal) {
            *kept |= primal_value > IN_USE;
        }
        let SampledInstance { instance, rows, sets: sites } = self.sample.instance_at(state, radius, kept)?;
        let sets: &Vec<SetId> =
            &self.sets.iter().map(|set| sites.partition_point(|site| site < set) as SetId).collect();
        let usual = self.weights.iter().map(|&weight| u64::from(weight)).sum::<u64>()
            / self.weights.len().max(1) as u64;
        self.weights.resize(self.sample.len(), (usual as u32).max(1));
        let (found, last, control) = (AtomicBool::new(false), Mutex::new(None), state.control);
        let work = if part < 1.0 { THIN_TURN } else { TURN } * (instance.size() as u64 + 20_000);
        self.turns += 1;
        control.on_threads(settings.threads, |thread| {
            let weights = rows.iter().map(|&row| self.weights[row]).collect();
            let seed = settings.seed ^ (self.turns << 16 | thread as u64);
            let start = Start { sets, cutoff: budget + 1, weights, seed, isa: settings.isa };
            let (mut search, mut used) = (Style::PairedSwap.start(&instance, start), 0);
            while used < work && search.best_cost() > budget && !found.load(Relaxed) && !control.stopped() {
                used += search.run(WORK_PER_CHECK, budget).max(1_000);
            }
            let (mut last, covers) = (last.lock(), search.best_cost() <= budget);
            if !found.fetch_or(covers, Relaxed) {
                let (sets, weights) = search.position();
                *last = Some((if covers { search.saved() } else { sets }, weights, used));
            }
        });
        let (sets, weights, used) = last.into_inner()?;
        rows.iter().zip(weights).for_each(|(&row, weight)| self.weights[row] = weight);
        self.sets = sets.into_iter().map(|set| sites[set as usize]).collect();
        state.work += used;
        if !found.into_inner() {
            self.stride /= 2.0;
        } else if !self.sample.check(state, &self.sets, radius)? {
            self.stride = (1.5 * self.stride).max(0.001);
        }
        if self.sample.len() < state.targets.len()
            && state.best.radius > radius
            && self.turns >= self.relocating.0
        {
            let before = state.best.radius;
            relocate(state, &self.sets);
            let rest = if state.best.radius < before { 1 } else { 2 * self.relocating.1 };
            self.relocating = (self.turns + rest, rest);
        }
        if state.best.radius < self.record.0 {
            self.record = (state.best.radius, self.turns);
        }
        Some(())
    }
}
