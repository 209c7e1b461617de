//! The search that keeps every set's gain or loss, and suits any size and any costs.

use super::state::State;
use super::tournament::Tournament;
use super::{Search, Start};
use crate::util::indices::NONE;
use crate::{Cost, Instance, SetId};

pub struct Weighting<'a> {
    state: State<'a>,
    best: Cost,
    is_quick: bool,
    rng: fastrand::Rng,
    /// The chosen sets by `removal_key`. Keys that have risen are corrected lazily.
    removal_order: Tournament,
    /// Scratch: the weight that a candidate would take over from each chosen set.
    overlap: Vec<i64>,
    overlapped: Vec<SetId>,
}

impl<'a> Weighting<'a> {
    pub fn new(
        instance: &'a Instance,
        Start { sets, cutoff, weights, seed, .. }: Start,
        is_quick: bool,
    ) -> Self {
        let mut search = Self {
            state: State::new(instance, sets, weights),
            best: cutoff,
            is_quick,
            rng: fastrand::Rng::with_seed(seed),
            removal_order: Tournament::new(instance.sets()),
            overlap: vec![0; instance.sets()],
            overlapped: vec![0; instance.members.rows().map(<[u32]>::len).max().unwrap_or(0) + 1],
        };
        sets.iter().for_each(|&set| search.removal_order.set(set, search.removal_key(set)));
        search
    }

    #[inline]
    fn removal_key(&self, set: SetId) -> u64 {
        removal_key(&self.state, set)
    }

    /// The chosen set with the least loss per cost. Ties go to the oldest.
    fn least_loss(&mut self) -> Option<SetId> {
        loop {
            let (set, recorded) = self.removal_order.least()?;
            self.state.work += 40;
            if recorded == self.removal_key(set) {
                return Some(set);
            }
            self.removal_order.set(set, self.removal_key(set));
        }
    }

    fn remove(&mut self, set: SetId) {
        self.state.remove(set);
        self.removal_order.set(set, Tournament::ABSENT);
    }

    /// The gain of adding `set`, minus the loss of the set that must then be removed, both per cost.
    #[inline]
    fn profit(&mut self, set: SetId, elsewhere: f32) -> f32 {
        let State { instance, sets, elements, .. } = &self.state;
        let mut count = 0;
        for &element in &instance.members[set] {
            self.overlapped[count] = element;
            count += usize::from(elements[element as usize].count == 1);
        }
        let mut loss = elsewhere;
        for slot in &mut self.overlapped[..count] {
            let entry = &elements[*slot as usize];
            let covering_set = entry.covering_set as usize;
            *slot = entry.covering_set;
            self.overlap[covering_set] += i64::from(entry.weight);
            loss = loss.min(
                (sets[covering_set].score - self.overlap[covering_set]) as f32
                    * self.state.inverse_costs[covering_set],
            );
        }
        if let Some(conflicts) = &instance.conflicts {
            let evicted = conflicts[set]
                .iter()
                .map(|&conflicting| conflicting as usize)
                .filter(|&conflicting| sets[conflicting].chosen);
            let losses = evicted.map(|conflicting| {
                (sets[conflicting].score - self.overlap[conflicting]) as f32
                    * self.state.inverse_costs[conflicting]
            });
            loss = losses.reduce(|a, b| a + b).unwrap_or(loss);
        }
        self.overlapped[..count].iter().for_each(|&covering_set| self.overlap[covering_set as usize] = 0);
        let gain = sets[set as usize].score as f32 * self.state.inverse_costs[set as usize];
        self.state.work += (10 + instance.members[set].len() + 3 * count) as u64;
        gain - loss
    }

    /// The best set that covers a random uncovered element and is not tabu. Ties go to the oldest.
    fn best_addition(&mut self) -> SetId {
        let element = self.state.uncovered[self.rng.usize(..self.state.uncovered.len())];
        let covering_sets = &self.state.instance.covering_sets[element];
        if self.is_quick {
            let rested = covering_sets.iter().filter(|&&set| self.state.age(set) > 1);
            let best = rested.max_by_key(|&&set| (self.state.sets[set as usize].score, self.state.age(set)));
            self.state.work += 2 * covering_sets.len() as u64;
            return *best.unwrap_or(&covering_sets[self.rng.usize(..covering_sets.len())]);
        }
        let tenure = self.rng.u32(2..10);
        let elsewhere =
            self.least_loss().map_or(0.0, |set| f32::from_bits((self.removal_key(set) >> 32) as u32));
        let mut best = (f32::MIN, 0, covering_sets[self.rng.usize(..covering_sets.len())]);
        for &set in covering_sets {
            let age = self.state.age(set);
            if age > tenure
                && self.state.sets[set as usize].score as f32 * self.state.inverse_costs[set as usize]
                    >= best.0
            {
                let candidate = (self.profit(set, elsewhere), age, set);
                if candidate > best {
                    best = candidate;
                }
            }
        }
        best.2
    }
}

impl Search for Weighting<'_> {
    fn run(&mut self, work: u64, floor: Cost) -> u64 {
        let until = self.state.work + work;
        while self.state.work < until && self.best > floor {
            self.state.step = self.state.step.wrapping_add(1);
            self.state.work += 30;
            let mut added = NONE;
            if !self.state.uncovered.is_empty() {
                added = self.best_addition();
                for &conflicting in self.state.instance.conflicting_sets(added) {
                    if self.state.sets[conflicting as usize].chosen {
                        self.remove(conflicting);
                    }
                }
                self.state.add(added);
                self.state
                    .relieved
                    .iter()
                    .for_each(|&set| self.removal_order.set(set, removal_key(&self.state, set)));
            }
            if self.state.uncovered.is_empty() && self.state.cost < self.best {
                self.state.save();
                self.best = self.state.cost;
            }
            if self.is_quick {
                self.state.raise_uncovered();
            }
            // The set just added is not in the tournament yet, so it is removed only if nothing else is left.
            while self.state.cost + Cost::from(self.is_quick) >= self.best {
                let Some(set) = self
                    .least_loss()
                    .or_else(|| Some(std::mem::replace(&mut added, NONE)).filter(|&set| set != NONE))
                else {
                    break;
                };
                self.remove(set);
            }
            if added != NONE {
                self.removal_order.set(added, self.removal_key(added));
            }
            if !self.is_quick {
                self.state.raise_uncovered();
            }
        }
        std::mem::take(&mut self.state.work)
    }

    fn best_cost(&self) -> Cost {
        self.best
    }

    fn saved(&self) -> Vec<SetId> {
        self.state.saved()
    }

    fn position(&self) -> (Vec<SetId>, Vec<u32>) {
        self.state.position()
    }
}

/// The loss per cost, with ties broken by the step of the last move. Nonnegative floats sort as their bits do.
#[inline]
fn removal_key(state: &State, set: SetId) -> u64 {
    let entry = &state.sets[set as usize];
    u64::from((entry.score as f32 * state.inverse_costs[set as usize]).to_bits()) << 32
        | u64::from(entry.stamp)
}
