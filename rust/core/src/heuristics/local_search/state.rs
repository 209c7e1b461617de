//! A choice of sets whose scores follow every change.

use crate::util::indices::flagged;
use crate::{Cost, Cover, ElementId, SetId};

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
    /// The xor of the chosen owners: the owner itself while there is one.
    pub owner: SetId,
    pub weight: u32,
    place: u32,
}

pub struct State<'a> {
    pub cover: &'a Cover,
    /// One over each set's cost.
    pub thrift: Vec<f32>,
    pub sets: Vec<SetState>,
    pub elements: Vec<ElementState>,
    pub uncovered: Vec<ElementId>,
    pub cost: Cost,
    /// The chosen sets that the last addition relieved of an element.
    pub relieved: Vec<SetId>,
    pub step: u32,
    /// Roughly nanoseconds, but the same on every run.
    pub work: u64,
    /// The saved choice, and the sets that have moved since: saving costs only what changed.
    saved: Vec<bool>,
    moved: Vec<SetId>,
}

impl<'a> State<'a> {
    pub fn new(cover: &'a Cover, start: &[SetId], weights: Vec<u32>) -> Self {
        let blank = |weight| ElementState { count: 0, owner: 0, weight, place: 0 };
        let mut state = Self {
            cover,
            thrift: cover.costs.iter().map(|&cost| 1.0 / (cost as f32).max(1e-6)).collect(),
            sets: vec![SetState { score: 0, stamp: 0, chosen: false }; cover.sets()],
            elements: weights.into_iter().map(blank).collect(),
            uncovered: Vec::new(),
            cost: cover.cost_of(start),
            relieved: Vec::new(),
            // Later than any tabu, so that no set starts out as just moved.
            step: 16,
            work: 8 * cover.elements() as u64,
            saved: vec![false; cover.sets()],
            moved: Vec::new(),
        };
        for &set in start {
            for &element in &cover.members[set] {
                let entry = &mut state.elements[element as usize];
                (entry.count, entry.owner) = (entry.count + 1, entry.owner ^ set);
            }
            state.mark_moved(set, true, 0);
        }
        cover.owners.ids().for_each(|element| state.score_if_exposed(element));
        state
    }

    /// Counts an element towards the scores, if it has just one chosen owner or none.
    #[inline(always)]
    fn score_if_exposed(&mut self, element: ElementId) {
        let entry = &mut self.elements[element as usize];
        let weight = i64::from(entry.weight);
        if entry.count == 0 {
            entry.place = self.uncovered.len() as u32;
            self.uncovered.push(element);
            self.rescore_owners(element, weight);
        } else if entry.count == 1 {
            self.sets[entry.owner as usize].score += weight;
        }
    }

    #[inline]
    pub fn age(&self, set: SetId) -> u32 {
        self.step.wrapping_sub(self.sets[set as usize].stamp)
    }

    pub fn chosen(&self) -> Vec<SetId> {
        self.cover.members.ids().filter(|&set| self.sets[set as usize].chosen).collect()
    }

    #[inline]
    fn mark_moved(&mut self, set: SetId, chosen: bool, score: i64) {
        self.sets[set as usize] = SetState { score, stamp: self.step, chosen };
        self.work += 20 + 4 * self.cover.members[set].len() as u64;
        if self.moved.len() < self.saved.len() {
            self.moved.push(set);
        }
    }

    #[inline]
    fn rescore_owners(&mut self, element: ElementId, change: i64) {
        let owners = &self.cover.owners[element];
        self.work += 8 + owners.len() as u64;
        owners.iter().for_each(|&owner| self.sets[owner as usize].score += change);
    }

    pub fn add(&mut self, set: SetId) {
        let score = self.sets[set as usize].score;
        self.relieved.clear();
        for &element in &self.cover.members[set] {
            let entry = &mut self.elements[element as usize];
            let before = *entry;
            entry.count += 1;
            entry.owner ^= set;
            if before.count == 0 {
                let last = *self.uncovered.last().expect("this element at least");
                self.elements[last as usize].place = before.place;
                self.uncovered.swap_remove(before.place as usize);
                self.rescore_owners(element, -i64::from(before.weight));
            } else if before.count == 1 {
                self.sets[before.owner as usize].score -= i64::from(before.weight);
                self.relieved.push(before.owner);
            }
        }
        self.mark_moved(set, true, score);
        self.cost += self.cover.cost(set);
    }

    pub fn remove(&mut self, set: SetId) {
        let score = self.sets[set as usize].score;
        for &element in &self.cover.members[set] {
            let entry = &mut self.elements[element as usize];
            entry.count -= 1;
            entry.owner ^= set;
            self.score_if_exposed(element);
        }
        self.mark_moved(set, false, score);
        self.cost -= self.cover.cost(set);
    }

    /// Makes every uncovered element weigh one more.
    pub fn raise_uncovered(&mut self) {
        for at in 0..self.uncovered.len() {
            let element = self.uncovered[at];
            let weight = &mut self.elements[element as usize].weight;
            if *weight < u32::MAX {
                *weight += 1;
                self.rescore_owners(element, 1);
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
