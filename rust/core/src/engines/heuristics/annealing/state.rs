//! The current solution of an annealing run. It can undo a move, and remembers the best solution so far.

use crate::connectivity::ChosenNeighbours;
use crate::{Cost, ElementId, Instance, SetId, flagged};

pub struct Solution<'a> {
    pub instance: &'a Instance,
    pub rng: fastrand::Rng,
    pub chosen: Vec<bool>,
    /// How many chosen sets cover each element, and the xor of their ids.
    pub holders: Vec<(u32, SetId)>,
    /// For multicover, the lists of those sets instead.
    pub chosen_lists: Option<ChosenNeighbours<'a>>,
    /// How many elements each chosen set is needed for.
    pub private: Vec<u32>,
    /// The chosen sets that became redundant during this move, and the elements that became uncovered. Either may have
    /// changed back since.
    pub redundant: Vec<SetId>,
    pub uncovered: Vec<ElementId>,
    /// The sets flipped since the move began.
    pub flips: Vec<SetId>,
    pub cost: Cost,
    pub best: Cost,
    /// The work done, in steps.
    pub work: u64,
    /// The cheapest solution, and the sets that have changed since. Saving a new one copies only the changes.
    saved: Vec<bool>,
    moved: Vec<SetId>,
}

impl<'a> Solution<'a> {
    pub fn new(instance: &'a Instance, start: &[SetId], seed: u64) -> Self {
        let mut solution = Self {
            instance,
            rng: fastrand::Rng::with_seed(seed),
            chosen: vec![false; instance.sets()],
            holders: vec![(0, 0); instance.elements()],
            chosen_lists: instance.requirements.as_ref().map(|_| ChosenNeighbours::holding(instance)),
            private: vec![0; instance.sets()],
            redundant: Vec::new(),
            uncovered: Vec::new(),
            flips: Vec::new(),
            cost: 0,
            best: instance.cost_of(start),
            work: 10 * instance.sets() as u64,
            saved: instance.flags(start),
            moved: Vec::new(),
        };
        start.iter().for_each(|&set| solution.flip(set));
        solution.forget();
        solution
    }

    pub fn flip(&mut self, set: SetId) {
        let (at, members) = (set as usize, &self.instance.members[set]);
        self.work += 10 + 3 * members.len() as u64;
        self.flips.push(set);
        self.chosen[at] ^= true;
        if self.chosen_lists.is_some() {
            self.flip_multicover(set);
        } else if self.chosen[at] {
            self.cost += self.instance.cost(set);
            for &element in members {
                let (count, holder) = self.holders[element as usize];
                self.holders[element as usize] = (count + 1, holder ^ set);
                self.private[at] += u32::from(count == 0);
                if count == 1 {
                    self.private[holder as usize] -= 1;
                    self.redundant.extend((self.private[holder as usize] == 0).then_some(holder));
                }
            }
        } else {
            (self.cost, self.private[at]) = (self.cost - self.instance.cost(set), 0);
            for &element in members {
                let (count, holder) = &mut self.holders[element as usize];
                (*count, *holder) = (*count - 1, *holder ^ set);
                match count {
                    0 => self.uncovered.push(element),
                    1 => self.private[*holder as usize] += 1,
                    _ => {}
                }
            }
        }
    }

    fn flip_multicover(&mut self, set: SetId) {
        let Self { instance, chosen_lists: Some(chosen_lists), private, redundant, .. } = self else {
            return;
        };
        let is_added = self.chosen[set as usize];
        if !is_added {
            chosen_lists.remove(set);
            (self.cost, private[set as usize]) = (self.cost - instance.cost(set), 0);
        }
        for &element in &instance.members[set] {
            if chosen_lists.degree(element) == instance.requirement(element) {
                for &holder in chosen_lists.of(element) {
                    private[holder as usize] =
                        private[holder as usize].wrapping_add_signed(if is_added { -1 } else { 1 });
                    redundant.extend((private[holder as usize] == 0).then_some(holder));
                }
            }
            private[set as usize] +=
                u32::from(is_added && chosen_lists.degree(element) < instance.requirement(element));
        }
        if is_added {
            chosen_lists.add(set);
            self.cost += instance.cost(set);
        }
        self.work += 4 * instance.members[set].len() as u64;
    }

    pub fn is_redundant(&self, set: SetId) -> bool {
        self.chosen[set as usize] && self.private[set as usize] == 0
    }

    /// Ends a rejected move, whose flips were undone.
    pub fn forget(&mut self) {
        self.flips.clear();
        self.redundant.clear();
        self.uncovered.clear();
    }

    /// Ends an accepted move.
    pub fn keep(&mut self) {
        let sets = self.saved.len();
        self.moved.extend(self.flips.iter().take(sets - self.moved.len()));
        self.forget();
        if self.cost <= self.best {
            self.best = self.cost;
            if self.moved.len() == sets {
                self.saved.copy_from_slice(&self.chosen);
            }
            self.moved.drain(..).for_each(|set| self.saved[set as usize] = self.chosen[set as usize]);
        }
    }

    pub fn saved(&self) -> Vec<SetId> {
        flagged(&self.saved)
    }
}
