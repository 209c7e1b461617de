//! A random walk that covers an uncovered element by flipping one pair, and prefers flips that uncover few others
//! (probSAT: Balint and Schöning, 2012). It does best on random problems.

use std::sync::Arc;

use super::Pairing;
use crate::{ElementId, SetId, flagged};

pub struct Flips {
    pairing: Arc<Pairing>,
    rng: fastrand::Rng,
    chosen: Vec<bool>,
    counts: Vec<u32>,
    /// The uncovered elements, and the place of each one there.
    open: Vec<ElementId>,
    places: Vec<u32>,
    /// The relative probability of a flip, by how many elements it uncovers.
    odds: [f32; 32],
    sums: Vec<f32>,
}

impl Flips {
    pub fn new(pairing: Arc<Pairing>, seed: u64) -> Self {
        let (instance, start) = (&pairing.instance, pairing.start());
        let (chosen, counts) = (instance.flags(&start), instance.coverage(&start));
        let open: Vec<ElementId> =
            instance.covering_sets.ids().filter(|&element| counts[element as usize] == 0).collect();
        // The paper's best bases lie near this line, for elements of three to seven covering sets.
        let others = instance.elements().saturating_sub(instance.sets() / 2).max(1);
        let covering_sets = instance.size().saturating_sub(instance.sets()) as f32 / others as f32;
        let base = 2.5 + 0.7 * (covering_sets - 3.0).clamp(0.0, 4.0);
        Self {
            places: crate::util::indices::positions(&open, instance.elements()),
            odds: std::array::from_fn(|opened| base.powi(-(opened as i32))),
            rng: fastrand::Rng::with_seed(seed),
            sums: Vec::new(),
            pairing,
            chosen,
            counts,
            open,
        }
    }

    fn turn(&mut self, set: SetId) {
        let (instance, mate) = (&self.pairing.instance, self.pairing.mates[set as usize]);
        (self.chosen[set as usize], self.chosen[mate as usize]) = (true, false);
        for &element in &instance.members[set] {
            self.counts[element as usize] += 1;
            if self.counts[element as usize] == 1 {
                let place = self.places[element as usize];
                self.places[self.open[self.open.len() - 1] as usize] = place;
                self.open.swap_remove(place as usize);
            }
        }
        for &element in &instance.members[mate] {
            self.counts[element as usize] -= 1;
            if self.counts[element as usize] == 0 {
                self.places[element as usize] = self.open.len() as u32;
                self.open.push(element);
            }
        }
    }

    /// Walks for about `work` units. Returns the sets chosen if they leave fewer than `room` elements open.
    pub fn run(&mut self, work: u64, room: usize) -> Option<Vec<SetId>> {
        let (pairing, mut used) = (self.pairing.clone(), 0);
        let Pairing { instance, mates } = &*pairing;
        // During the first descent, it does not return at every improvement.
        let goal = if self.open.len() < room { 1 } else { room.max(1) };
        while used < work && self.open.len() >= goal {
            let covering_sets = &instance.covering_sets[self.open[self.rng.usize(..self.open.len())]];
            let mut sum = 0.0;
            self.sums.clear();
            for &set in covering_sets {
                let held = &instance.members[mates[set as usize]];
                // One of them is the pair's own element, which stays covered.
                let opened = held.iter().filter(|&&element| self.counts[element as usize] == 1).count() - 1;
                sum += self.odds[opened.min(31)];
                used += 2 * held.len() as u64;
                self.sums.push(sum);
            }
            used += 70;
            let drawn = self.rng.f32() * sum;
            if let Some(at) = self.sums.iter().position(|&sum| sum > drawn) {
                self.turn(covering_sets[at]);
            }
        }
        (self.open.len() < room).then(|| flagged(&self.chosen))
    }
}
