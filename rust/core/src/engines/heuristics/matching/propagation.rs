//! Passes of unit propagation in random order, each choosing as the last one ended (UnitWalk: Hirsch
//! and Kojevnikov, 2005). They follow the long chains of implications in structured problems.

use std::sync::Arc;

use super::Pairing;
use crate::{ElementId, SetId};

/// Marks a covered element. It is too high to be counted down to zero.
const COVERED: u32 = u32::MAX;

pub struct Propagation {
    pairing: Arc<Pairing>,
    rng: fastrand::Rng,
    /// The set chosen from each pair in the last pass.
    choices: Vec<SetId>,
    chosen: Vec<bool>,
    /// The covering sets of each element that this pass has not ruled out.
    left: Vec<u32>,
    /// Elements that have come down to one covering set.
    due: Vec<ElementId>,
}

impl Propagation {
    pub fn new(pairing: Arc<Pairing>, seed: u64) -> Self {
        let (rng, chosen) = (fastrand::Rng::with_seed(seed), vec![false; pairing.instance.sets()]);
        Self { choices: pairing.start(), pairing, rng, chosen, left: Vec::new(), due: Vec::new() }
    }

    fn is_undecided(&self, set: SetId) -> bool {
        !self.chosen[set as usize] && !self.chosen[self.pairing.mates[set as usize] as usize]
    }

    fn take(&mut self, set: SetId) {
        let Pairing { instance, mates } = &*self.pairing;
        self.chosen[set as usize] = true;
        instance.members[set].iter().for_each(|&element| self.left[element as usize] = COVERED);
        for &element in &instance.members[mates[set as usize]] {
            self.left[element as usize] -= 1;
            if self.left[element as usize] == 1 {
                self.due.push(element);
            }
        }
    }

    /// Takes the last covering sets of the elements that are due, in random order.
    fn propagate(&mut self) {
        while !self.due.is_empty() {
            let element = self.due.swap_remove(self.rng.usize(..self.due.len()));
            if self.left[element as usize] == 1
                && let Some(&set) =
                    self.pairing.instance.covering_sets[element].iter().find(|&&set| self.is_undecided(set))
            {
                self.take(set);
            }
        }
    }

    /// Makes a new choice, and returns it if fewer than `room` more sets make it a cover.
    pub fn pass(&mut self, room: usize) -> Option<Vec<SetId>> {
        let pairing = self.pairing.clone();
        let Pairing { instance, mates } = &*pairing;
        self.chosen.fill(false);
        self.left.clear();
        self.left.extend(instance.covering_sets.rows().map(|row| row.len() as u32));
        self.due.extend(instance.covering_sets.ids().filter(|&element| self.left[element as usize] == 1));
        self.rng.shuffle(&mut self.choices);
        for at in 0..self.choices.len() {
            self.propagate();
            if self.is_undecided(self.choices[at]) {
                self.take(self.choices[at]);
            }
        }
        self.due.clear();
        for choice in self.choices.iter_mut().filter(|choice| !self.chosen[**choice as usize]) {
            *choice = mates[*choice as usize];
        }
        let mut more = Vec::new();
        for (covering_sets, element) in instance.covering_sets.rows().zip(0..) {
            if self.left[element] == 0 {
                let gain = |set: &&SetId| {
                    instance.members[**set].iter().filter(|&&other| self.left[other as usize] == 0).count()
                };
                let &set = covering_sets.iter().max_by_key(gain).expect("an element has an owner");
                instance.members[set].iter().for_each(|&other| self.left[other as usize] = COVERED);
                more.push(set);
            }
        }
        (more.len() < room).then(|| [&self.choices[..], &more].concat())
    }
}
