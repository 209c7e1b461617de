//! For any shares, needs and conflicts, and any size: takes a set, and drops its rivals and those least missed.

use super::state::Tally;
use super::{Moves, Phase};
use crate::portfolio::Task;
use crate::{Cost, ElementId, SetId};

/// The chosen sets that are compared for one to drop, besides those that the new one overlaps.
const SAMPLE: usize = 16;

/// Picks that serve together must move together, which takes more heat.
const HEAT_FOR_NEEDS: f64 = 3.0;

pub struct Swaps<'a> {
    tally: Tally<'a>,
    limit: Cost,
    added: Vec<SetId>,
    dropped: Vec<SetId>,
    rng: fastrand::Rng,
}

impl Swaps<'_> {
    /// The chosen set but the new ones that is least missed for its part of the budget.
    fn weakest(&mut self) -> Option<SetId> {
        let Tally { cover, chosen, is_chosen, overlapped, losses, .. } = &self.tally;
        let from = self.rng.usize(..=chosen.len().saturating_sub(SAMPLE));
        let sample = chosen[from..].iter().take(SAMPLE).chain(overlapped).copied();
        let rate = |set: SetId| (losses[set as usize] / cover.share(set) as f64, set);
        let rated = sample
            .filter(|&set| cover.share(set) > 0)
            .filter(|&set| !self.added.contains(&set) && is_chosen[set as usize])
            .map(rate);
        rated.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, set)| set)
    }

    /// An open element, or half the time one that a chosen set holds.
    fn some_element(&mut self) -> Option<ElementId> {
        let (tally, cover, rng) = (&self.tally, self.tally.cover, &mut self.rng);
        match rng.choice(&tally.chosen).filter(|_| rng.bool()) {
            Some(&set) => rng.choice(&cover.members[set]).copied(),
            None => (0..20).map(|_| rng.u32(cover.owners.ids())).find(|&at| tally.shortfall(at) > 0),
        }
    }

    /// Fills `added` with an owner of some element, or now and then with as many as that lacks.
    fn propose(&mut self) {
        let Some(element) = self.some_element() else { return };
        let (cover, Self { tally, added, rng, limit, .. }) = (self.tally.cover, self);
        let is_joint = cover.needs.is_some() && rng.bool();
        for _ in 0..if is_joint { tally.shortfall(element).max(1) } else { 1 } {
            let set = *rng.choice(&cover.owners[element]).expect("an owner");
            let fits =
                added.iter().all(|other| *other != set && cover.rivals(set).binary_search(other).is_err());
            added.extend(
                (fits
                    && !tally.is_chosen[set as usize]
                    && cover.is_contested(set)
                    && cover.share(set) <= *limit)
                    .then_some(set),
            );
        }
    }

    fn drop(&mut self, set: SetId) {
        self.tally.remove(set);
        self.dropped.push(set);
    }

    fn try_move(&mut self, heat: f64) {
        let (floor, cover) = (self.tally.value + heat * self.rng.f64().ln(), self.tally.cover);
        self.added.iter().for_each(|&set| self.tally.add(set));
        for at in 0..self.added.len() {
            self.tally.work += cover.rivals(self.added[at]).len() as u64;
            for &rival in cover.rivals(self.added[at]) {
                if self.tally.is_chosen[rival as usize] && self.tally.value >= floor {
                    self.drop(rival);
                }
            }
        }
        while self.tally.used > self.limit
            && let Some(weakest) = self.weakest()
            && self.tally.value - self.tally.losses[weakest as usize] >= floor
        {
            self.drop(weakest);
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
    const HEATS: (f64, f64) = (0.03, 0.002);
    const FIRST_MOVES: u64 = 100;
    const HAS_PHASES: bool = false;

    fn new(Task { cover, seed, .. }: Task<'a>, penalties: Vec<f64>) -> Self {
        Self {
            tally: Tally::new(cover, penalties),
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
            // A sample may hold only free sets.
            self.weakest().into_iter().for_each(|weakest| self.tally.remove(weakest));
        }
        sets.len()
    }

    fn attempt(&mut self, heat: f64) -> u64 {
        self.propose();
        if !self.added.is_empty() {
            self.try_move(heat * self.tally.cover.needs.as_ref().map_or(1.0, |_| HEAT_FOR_NEEDS));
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
