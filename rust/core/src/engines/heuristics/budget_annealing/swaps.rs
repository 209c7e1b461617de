//! Swap moves for any weights, requirements and conflicts: add a set, and remove its conflicts and the sets with the
//! least loss.

use super::state::Tally;
use super::{Moves, Phase};
use crate::portfolio::EngineContext;
use crate::{Cost, ElementId, SetId};

/// The chosen sets that are compared for one to drop, besides those that the new one overlaps.
const SAMPLE: usize = 16;

/// Picks that meet a requirement together must move together, which takes a higher temperature.
const TEMPERATURE_FOR_REQUIREMENTS: f64 = 3.0;

pub struct Swaps<'a> {
    tally: Tally<'a>,
    limit: Cost,
    added: Vec<SetId>,
    dropped: Vec<SetId>,
    rng: fastrand::Rng,
}

impl Swaps<'_> {
    /// The chosen set with the least loss per knapsack weight, other than those just added.
    fn least_loss(&mut self) -> Option<SetId> {
        let Tally { instance, chosen, is_chosen, overlapped, losses, .. } = &self.tally;
        let from = self.rng.usize(..=chosen.len().saturating_sub(SAMPLE));
        let sample = chosen[from..].iter().take(SAMPLE).chain(overlapped).copied();
        let rate = |set: SetId| (losses[set as usize] / instance.knapsack_weight(set) as f64, set);
        let rated = sample
            .filter(|&set| instance.knapsack_weight(set) > 0)
            .filter(|&set| !self.added.contains(&set) && is_chosen[set as usize])
            .map(rate);
        rated.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, set)| set)
    }

    /// An uncovered element, or half the time one that a chosen set holds.
    fn some_element(&mut self) -> Option<ElementId> {
        let (tally, instance, rng) = (&self.tally, self.tally.instance, &mut self.rng);
        match rng.choice(&tally.chosen).filter(|_| rng.bool()) {
            Some(&set) => rng.choice(&instance.members[set]).copied(),
            None => {
                (0..20).map(|_| rng.u32(instance.covering_sets.ids())).find(|&at| tally.shortfall(at) > 0)
            }
        }
    }

    /// Fills `added` with one set of a random element, or sometimes with as many as the element lacks.
    fn propose(&mut self) {
        let Some(element) = self.some_element() else { return };
        let (instance, Self { tally, added, rng, limit, .. }) = (self.tally.instance, self);
        let is_joint = instance.requirements.is_some() && rng.bool();
        for _ in 0..if is_joint { tally.shortfall(element).max(1) } else { 1 } {
            let set = *rng.choice(&instance.covering_sets[element]).expect("an owner");
            let fits = added
                .iter()
                .all(|other| *other != set && instance.conflicting_sets(set).binary_search(other).is_err());
            added.extend(
                (fits
                    && !tally.is_chosen[set as usize]
                    && instance.is_contested(set)
                    && instance.knapsack_weight(set) <= *limit)
                    .then_some(set),
            );
        }
    }

    fn drop(&mut self, set: SetId) {
        self.tally.remove(set);
        self.dropped.push(set);
    }

    fn try_move(&mut self, temperature: f64) {
        let (floor, instance) = (self.tally.value + temperature * self.rng.f64().ln(), self.tally.instance);
        self.added.iter().for_each(|&set| self.tally.add(set));
        for at in 0..self.added.len() {
            self.tally.work += instance.conflicting_sets(self.added[at]).len() as u64;
            for &conflicting in instance.conflicting_sets(self.added[at]) {
                if self.tally.is_chosen[conflicting as usize] && self.tally.value >= floor {
                    self.drop(conflicting);
                }
            }
        }
        while self.tally.used > self.limit
            && let Some(least_loss) = self.least_loss()
            && self.tally.value - self.tally.losses[least_loss as usize] >= floor
        {
            self.drop(least_loss);
        }
        if self.tally.used > self.limit || self.tally.value < floor {
            self.added.iter().for_each(|&set| self.tally.remove(set));
            self.dropped.iter().for_each(|&set| self.tally.add(set));
        }
        self.added.clear();
        self.dropped.clear();
    }
}

impl<'a> Moves<'a> for Swaps<'a> {
    const TEMPERATURES: (f64, f64) = (0.03, 0.002);
    const FIRST_MOVES: u64 = 100;
    const HAS_PHASES: bool = false;

    fn new(EngineContext { instance, seed, .. }: EngineContext<'a>, penalties: Vec<f64>) -> Self {
        Self {
            tally: Tally::new(instance, penalties),
            limit: 0,
            added: Vec::new(),
            dropped: Vec::new(),
            rng: fastrand::Rng::with_seed(seed),
        }
    }

    fn start(&mut self, sets: &[SetId], limit: Cost, _: Phase) -> usize {
        while let Some(&set) = self.tally.chosen.last() {
            self.tally.remove(set);
        }
        (self.tally.saved, self.tally.value, self.limit) = (0.0, 0.0, limit);
        sets.iter().for_each(|&set| self.tally.add(set));
        while self.tally.used > limit {
            // The sample may hold only sets that cost nothing.
            self.least_loss().into_iter().for_each(|least_loss| self.tally.remove(least_loss));
        }
        sets.len()
    }

    fn attempt(&mut self, temperature: f64) -> u64 {
        self.propose();
        if !self.added.is_empty() {
            self.try_move(
                temperature
                    * self.tally.instance.requirements.as_ref().map_or(1.0, |_| TEMPERATURE_FOR_REQUIREMENTS),
            );
        }
        150 + std::mem::take(&mut self.tally.work)
    }

    fn saved(&self) -> f64 {
        self.tally.saved
    }

    fn chosen(&self) -> Vec<SetId> {
        self.tally.chosen.clone()
    }
}
