//! Annealing moves for covers with conflicts: add a set, remove those that conflict with it, and cover what they leave.

use super::{Moves, Solution};
use crate::{Cost, SetId};

pub struct Independent<'a> {
    solution: Solution<'a>,
    /// How many chosen conflicting sets each set has.
    blockers: Vec<u32>,
}

impl Independent<'_> {
    fn flip(&mut self, set: SetId) {
        self.solution.flip(set);
        let (conflicting_sets, change) = (
            self.solution.instance.conflicting_sets(set),
            if self.solution.chosen[set as usize] { 1 } else { -1 },
        );
        self.solution.work += conflicting_sets.len() as u64;
        for &conflicting in conflicting_sets {
            self.blockers[conflicting as usize] =
                self.blockers[conflicting as usize].wrapping_add_signed(change);
        }
    }

    /// Of the sets of `element` with no chosen conflict, the one that covers the most per cost, with noise.
    fn best_covering_set(&mut self, element: u32) -> Option<SetId> {
        let Solution { instance, holders, rng, work, .. } = &mut self.solution;
        let mut free = instance.covering_sets[element]
            .iter()
            .copied()
            .filter(|&set| self.blockers[set as usize] == 0)
            .peekable();
        *work += 5 + instance.covering_sets[element].len() as u64;
        let first = free.next()?;
        if free.peek().is_none() {
            return Some(first);
        }
        let worth = |&set: &SetId| {
            *work += 10 + instance.members[set].len() as u64;
            let gain =
                instance.members[set].iter().filter(|&&member| holders[member as usize].0 == 0).count();
            ((gain as f32 + rng.f32()) / (instance.cost(set) as f32 + 1e-3)).to_bits()
        };
        [first].into_iter().chain(free).max_by_key(worth)
    }

    /// False if the result would be no cover, or cost more than `most`.
    fn insert(&mut self, set: SetId, most: Cost) -> bool {
        let conflicting_sets = self.solution.instance.conflicting_sets(set);
        self.flip(set);
        self.solution.work += conflicting_sets.len() as u64;
        for &conflicting in conflicting_sets {
            if self.solution.chosen[conflicting as usize] {
                self.flip(conflicting);
            }
        }
        loop {
            while let Some(other) = self.solution.redundant.pop() {
                if self.solution.is_redundant(other) {
                    self.flip(other);
                }
            }
            let Solution { uncovered, rng, cost, .. } = &mut self.solution;
            if uncovered.is_empty() || *cost > most {
                return *cost <= most;
            }
            let element = uncovered.swap_remove(rng.usize(..uncovered.len()));
            if self.solution.holders[element as usize].0 == 0 {
                let Some(covering_set) = self.best_covering_set(element) else { return false };
                self.flip(covering_set);
            }
        }
    }
}

impl<'a> Moves<'a> for Independent<'a> {
    /// Hot enough for one high-degree vertex to replace another.
    const TEMPERATURES: (f32, f32) = (1.5, 0.12);

    fn new(solution: Solution<'a>) -> Self {
        let mut blockers = vec![0; solution.instance.sets()];
        let conflicting_sets =
            solution.saved().into_iter().flat_map(|set| solution.instance.conflicting_sets(set));
        conflicting_sets.for_each(|&conflicting| blockers[conflicting as usize] += 1);
        Self { solution, blockers }
    }

    fn solution(&mut self) -> &mut Solution<'a> {
        &mut self.solution
    }

    fn attempt(&mut self, set: SetId, slack: Cost) {
        if self.solution.chosen[set as usize] {
            return;
        }
        // Removing a large set is slow to try and seldom accepted, and each of its many conflicts would try it.
        let instance = self.solution.instance;
        let dropped = instance
            .conflicting_sets(set)
            .iter()
            .filter(|&&conflicting| self.solution.chosen[conflicting as usize]);
        let widest = dropped.map(|&conflicting| instance.members[conflicting].len()).max().unwrap_or(0);
        self.solution.work += instance.conflicting_sets(set).len() as u64;
        if self.solution.rng.usize(..=widest) > 2 * instance.members[set].len() + 2 {
            return;
        }
        if self.insert(set, self.solution.cost.saturating_add(slack)) {
            return self.solution.keep();
        }
        (0..self.solution.flips.len()).rev().for_each(|at| self.flip(self.solution.flips[at]));
        self.solution.forget();
    }
}
