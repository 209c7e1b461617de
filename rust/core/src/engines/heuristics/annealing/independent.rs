//! Moves among covers with conflicts: take a set, drop its rivals, and cover what they leave.

use super::{Moves, Tour};
use crate::{Cost, SetId};

pub struct Independent<'a> {
    tour: Tour<'a>,
    /// How many chosen rivals each set has.
    blockers: Vec<u32>,
}

impl Independent<'_> {
    fn flip(&mut self, set: SetId) {
        self.tour.flip(set);
        let (rivals, change) =
            (self.tour.cover.rivals(set), if self.tour.chosen[set as usize] { 1 } else { -1 });
        self.tour.work += rivals.len() as u64;
        for &rival in rivals {
            self.blockers[rival as usize] = self.blockers[rival as usize].wrapping_add_signed(change);
        }
    }

    /// The owner of `element` without a chosen rival that covers the most for its cost, with noise.
    fn best_owner(&mut self, element: u32) -> Option<SetId> {
        let Tour { cover, holders, rng, work, .. } = &mut self.tour;
        let mut free =
            cover.owners[element].iter().copied().filter(|&set| self.blockers[set as usize] == 0).peekable();
        *work += 5 + cover.owners[element].len() as u64;
        let first = free.next()?;
        if free.peek().is_none() {
            return Some(first);
        }
        let worth = |&set: &SetId| {
            *work += 10 + cover.members[set].len() as u64;
            let gain = cover.members[set].iter().filter(|&&member| holders[member as usize].0 == 0).count();
            ((gain as f32 + rng.f32()) / (cover.cost(set) as f32 + 1e-3)).to_bits()
        };
        [first].into_iter().chain(free).max_by_key(worth)
    }

    /// False if the result would be no cover, or cost more than `most`.
    fn insert(&mut self, set: SetId, most: Cost) -> bool {
        let rivals = self.tour.cover.rivals(set);
        self.flip(set);
        self.tour.work += rivals.len() as u64;
        for &rival in rivals {
            if self.tour.chosen[rival as usize] {
                self.flip(rival);
            }
        }
        loop {
            while let Some(other) = self.tour.idle.pop() {
                if self.tour.is_idle(other) {
                    self.flip(other);
                }
            }
            let Tour { bared, rng, cost, .. } = &mut self.tour;
            if bared.is_empty() || *cost > most {
                return *cost <= most;
            }
            let element = bared.swap_remove(rng.usize(..bared.len()));
            if self.tour.holders[element as usize].0 == 0 {
                let Some(owner) = self.best_owner(element) else { return false };
                self.flip(owner);
            }
        }
    }
}

impl<'a> Moves<'a> for Independent<'a> {
    /// Hot enough for one hub to give way to another.
    const HEATS: (f32, f32) = (1.5, 0.12);

    fn new(tour: Tour<'a>) -> Self {
        let mut blockers = vec![0; tour.cover.sets()];
        let rivals = tour.saved().into_iter().flat_map(|set| tour.cover.rivals(set));
        rivals.for_each(|&rival| blockers[rival as usize] += 1);
        Self { tour, blockers }
    }

    fn tour(&mut self) -> &mut Tour<'a> {
        &mut self.tour
    }

    fn attempt(&mut self, set: SetId, slack: Cost) {
        if self.tour.chosen[set as usize] {
            return;
        }
        // Dropping a hub is slow to try and seldom kept, and each of its many rivals would try it.
        let cover = self.tour.cover;
        let dropped = cover.rivals(set).iter().filter(|&&rival| self.tour.chosen[rival as usize]);
        let widest = dropped.map(|&rival| cover.members[rival].len()).max().unwrap_or(0);
        self.tour.work += cover.rivals(set).len() as u64;
        if self.tour.rng.usize(..=widest) > 2 * cover.members[set].len() + 2 {
            return;
        }
        if self.insert(set, self.tour.cost.saturating_add(slack)) {
            return self.tour.keep();
        }
        (0..self.tour.flips.len()).rev().for_each(|at| self.flip(self.tour.flips[at]));
        self.tour.forget();
    }
}
