//! The current sets of a local search, with scores that are updated on every move.

use crate::util::indices::flagged;
use crate::{Cost, ElementId, Instance, SetId};

#[derive(Clone, Copy)]
pub struct SetState {
    /// The weight that would be covered by adding the set, or uncovered by removing it.
    pub score: i64,
    /// The step at which the set last moved.
    pub stamp: u32,
    pub chosen: bool,
}

#[derive(Clone, Copy)]
pub struct ElementState {
    pub count: u32,
    /// The xor of the chosen covering sets: the covering set itself while there is one.
    pub covering_set: SetId,
    pub weight: u32,
    place: u32,
}

pub struct State<'a> {
    pub instance: &'a Instance,
    /// One over each set's cost.
    pub inverse_costs: Vec<f32>,
    pub sets: Vec<SetState>,
    pub elements: Vec<ElementState>,
    pub uncovered: Vec<ElementId>,
    pub cost: Cost,
    /// The chosen sets whose loss fell with the last addition.
    pub relieved: Vec<SetId>,
    pub step: u32,
    /// Roughly nanoseconds, but the same on every run.
    pub work: u64,
    /// The saved choice, and the sets that have moved since: saving costs only what changed.
    saved: Vec<bool>,
    moved: Vec<SetId>,
}

impl<'a> State<'a> {
    pub fn new(instance: &'a Instance, start: &[SetId], weights: Vec<u32>) -> Self {
        let blank = |weight| ElementState { count: 0, covering_set: 0, weight, place: 0 };
        let mut state = Self {
            instance,
            inverse_costs: instance.costs.iter().map(|&cost| 1.0 / (cost as f32).max(1e-6)).collect(),
            sets: vec![SetState { score: 0, stamp: 0, chosen: false }; instance.sets()],
            elements: weights.into_iter().map(blank).collect(),
            uncovered: Vec::new(),
            cost: instance.cost_of(start),
            relieved: Vec::new(),
            // This is larger than any tabu tenure, so that no set is tabu at the start.
            step: 16,
            work: 8 * instance.elements() as u64,
            saved: vec![false; instance.sets()],
            moved: Vec::new(),
        };
        for &set in start {
            for &element in &instance.members[set] {
                let entry = &mut state.elements[element as usize];
                (entry.count, entry.covering_set) = (entry.count + 1, entry.covering_set ^ set);
            }
            state.mark_moved(set, true, 0);
        }
        instance.covering_sets.ids().for_each(|element| state.score_if_exposed(element));
        state
    }

    /// Counts an element towards the scores, if it has just one chosen covering set or none.
    #[inline(always)]
    fn score_if_exposed(&mut self, element: ElementId) {
        let entry = &mut self.elements[element as usize];
        let weight = i64::from(entry.weight);
        if entry.count == 0 {
            entry.place = self.uncovered.len() as u32;
            self.uncovered.push(element);
            self.rescore_covering_sets(element, weight);
        } else if entry.count == 1 {
            self.sets[entry.covering_set as usize].score += weight;
        }
    }

    #[inline]
    pub fn age(&self, set: SetId) -> u32 {
        self.step.wrapping_sub(self.sets[set as usize].stamp)
    }

    pub fn chosen(&self) -> Vec<SetId> {
        self.instance.members.ids().filter(|&set| self.sets[set as usize].chosen).collect()
    }

    #[inline]
    fn mark_moved(&mut self, set: SetId, chosen: bool, score: i64) {
        self.sets[set as usize] = SetState { score, stamp: self.step, chosen };
        self.work += 20 + 4 * self.instance.members[set].len() as u64;
        if self.moved.len() < self.saved.len() {
            self.moved.push(set);
        }
    }

    #[inline]
    fn rescore_covering_sets(&mut self, element: ElementId, change: i64) {
        let covering_sets = &self.instance.covering_sets[element];
        self.work += 8 + covering_sets.len() as u64;
        covering_sets.iter().for_each(|&covering_set| self.sets[covering_set as usize].score += change);
    }

    pub fn add(&mut self, set: SetId) {
        let score = self.sets[set as usize].score;
        self.relieved.clear();
        for &element in &self.instance.members[set] {
            let entry = &mut self.elements[element as usize];
            let before = *entry;
            entry.count += 1;
            entry.covering_set ^= set;
            if before.count == 0 {
                let last = *self.uncovered.last().expect("this element at least");
                self.elements[last as usize].place = before.place;
                self.uncovered.swap_remove(before.place as usize);
                self.rescore_covering_sets(element, -i64::from(before.weight));
            } else if before.count == 1 {
                self.sets[before.covering_set as usize].score -= i64::from(before.weight);
                self.relieved.push(before.covering_set);
            }
        }
        self.mark_moved(set, true, score);
        self.cost += self.instance.cost(set);
    }

    pub fn remove(&mut self, set: SetId) {
        let score = self.sets[set as usize].score;
        for &element in &self.instance.members[set] {
            let entry = &mut self.elements[element as usize];
            entry.count -= 1;
            entry.covering_set ^= set;
            self.score_if_exposed(element);
        }
        self.mark_moved(set, false, score);
        self.cost -= self.instance.cost(set);
    }

    /// Makes every uncovered element weigh one more.
    pub fn raise_uncovered(&mut self) {
        for at in 0..self.uncovered.len() {
            let element = self.uncovered[at];
            let weight = &mut self.elements[element as usize].weight;
            if *weight < u32::MAX {
                *weight += 1;
                self.rescore_covering_sets(element, 1);
            }
        }
    }

    pub fn save(&mut self) {
        if self.moved.len() == self.saved.len() {
            self.moved.iter_mut().zip(0..).for_each(|(slot, set)| *slot = set);
        }
        for set in self.moved.drain(..) {
            self.saved[set as usize] = self.sets[set as usize].chosen;
        }
    }

    pub fn position(&self) -> (Vec<SetId>, Vec<u32>) {
        (self.chosen(), self.elements.iter().map(|entry| entry.weight).collect())
    }

    pub fn saved(&self) -> Vec<SetId> {
        flagged(&self.saved)
    }
}
