//! A choice of sets that can take back its last changes, and remembers the cheapest that it kept.

use crate::connectivity::Beside;
use crate::{Cost, Cover, ElementId, SetId, flagged};

pub struct Tour<'a> {
    pub cover: &'a Cover,
    pub rng: fastrand::Rng,
    pub chosen: Vec<bool>,
    /// How many chosen sets hold each element, and their xor.
    pub holders: Vec<(u32, SetId)>,
    /// The chosen sets themselves, in place of that, where elements need several.
    pub several: Option<Beside<'a>>,
    /// How many elements each chosen set is needed for.
    pub private: Vec<u32>,
    /// The chosen sets that have lost their last such element, and the elements that have lost
    /// their last holder, since the move began. Either may have got one back.
    pub idle: Vec<SetId>,
    pub bared: Vec<ElementId>,
    /// The sets flipped since the move began.
    pub flips: Vec<SetId>,
    pub cost: Cost,
    pub best: Cost,
    /// In steps.
    pub work: u64,
    /// The cheapest choice, and the sets that have moved since: saving costs only what changed.
    saved: Vec<bool>,
    moved: Vec<SetId>,
}

impl<'a> Tour<'a> {
    pub fn new(cover: &'a Cover, start: &[SetId], seed: u64) -> Self {
        let mut tour = Self {
            cover,
            rng: fastrand::Rng::with_seed(seed),
            chosen: vec![false; cover.sets()],
            holders: vec![(0, 0); cover.elements()],
            several: cover.needs.as_ref().map(|_| Beside::holding(cover)),
            private: vec![0; cover.sets()],
            idle: Vec::new(),
            bared: Vec::new(),
            flips: Vec::new(),
            cost: 0,
            best: cover.cost_of(start),
            work: 10 * cover.sets() as u64,
            saved: cover.flags(start),
            moved: Vec::new(),
        };
        start.iter().for_each(|&set| tour.flip(set));
        tour.forget();
        tour
    }

    pub fn flip(&mut self, set: SetId) {
        let (at, members) = (set as usize, &self.cover.members[set]);
        self.work += 10 + 3 * members.len() as u64;
        self.flips.push(set);
        self.chosen[at] ^= true;
        if self.several.is_some() {
            self.flip_among_several(set);
        } else if self.chosen[at] {
            self.cost += self.cover.cost(set);
            for &element in members {
                let (count, holder) = self.holders[element as usize];
                self.holders[element as usize] = (count + 1, holder ^ set);
                self.private[at] += u32::from(count == 0);
                if count == 1 {
                    self.private[holder as usize] -= 1;
                    self.idle.extend((self.private[holder as usize] == 0).then_some(holder));
                }
            }
        } else {
            (self.cost, self.private[at]) = (self.cost - self.cover.cost(set), 0);
            for &element in members {
                let (count, holder) = &mut self.holders[element as usize];
                (*count, *holder) = (*count - 1, *holder ^ set);
                match count {
                    0 => self.bared.push(element),
                    1 => self.private[*holder as usize] += 1,
                    _ => {}
                }
            }
        }
    }

    fn flip_among_several(&mut self, set: SetId) {
        let Self { cover, several: Some(several), private, idle, .. } = self else { return };
        let is_added = self.chosen[set as usize];
        if !is_added {
            several.remove(set);
            (self.cost, private[set as usize]) = (self.cost - cover.cost(set), 0);
        }
        for &element in &cover.members[set] {
            if several.degree(element) == cover.need(element) {
                for &holder in several.of(element) {
                    private[holder as usize] =
                        private[holder as usize].wrapping_add_signed(if is_added { -1 } else { 1 });
                    idle.extend((private[holder as usize] == 0).then_some(holder));
                }
            }
            private[set as usize] += u32::from(is_added && several.degree(element) < cover.need(element));
        }
        if is_added {
            several.add(set);
            self.cost += cover.cost(set);
        }
        self.work += 4 * cover.members[set].len() as u64;
    }

    pub fn is_idle(&self, set: SetId) -> bool {
        self.chosen[set as usize] && self.private[set as usize] == 0
    }

    /// Ends a move whose flips have been taken back.
    pub fn forget(&mut self) {
        self.flips.clear();
        self.idle.clear();
        self.bared.clear();
    }

    /// Ends a move that has led to a solution.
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
