//! What the chosen sets save, and what each of them would be missed for.

use crate::connectivity::Beside;
use crate::{Cover, SetId};

/// An element that has part of its need counts for this much of that part, which leads the way to all of it.
const CREDIT: f64 = 0.3;

/// Of the sets that take part of the budget.
pub struct Tally<'a> {
    pub cover: &'a Cover,
    penalties: Vec<f64>,
    pub chosen: Vec<SetId>,
    pub is_chosen: Vec<bool>,
    /// How many chosen sets hold each element, and their xor; or the sets themselves, where there are needs.
    holders: Vec<(u32, SetId)>,
    several: Option<Beside<'a>>,
    /// The penalties that are saved, that with the credit for parts, and what each chosen set adds to the latter.
    pub saved: f64,
    pub value: f64,
    pub losses: Vec<f64>,
    pub used: u64,
    /// The sets whose loss the last addition lowered.
    pub overlapped: Vec<SetId>,
    pub work: u64,
}

/// The part of its penalty that an element gains by its holder number `count`.
fn step(count: u32, need: u32) -> f64 {
    let part = CREDIT / f64::from(need);
    match count.cmp(&need) {
        std::cmp::Ordering::Less => part,
        std::cmp::Ordering::Equal => 1.0 - part * f64::from(need - 1),
        std::cmp::Ordering::Greater => 0.0,
    }
}

impl<'a> Tally<'a> {
    pub fn new(cover: &'a Cover, penalties: Vec<f64>) -> Self {
        Self {
            cover,
            penalties,
            chosen: Vec::new(),
            is_chosen: vec![false; cover.sets()],
            holders: vec![(0, 0); cover.elements()],
            several: cover.needs.as_ref().map(|_| Beside::holding(cover)),
            saved: 0.0,
            value: 0.0,
            losses: vec![0.0; cover.sets()],
            used: 0,
            overlapped: Vec::new(),
            work: 0,
        }
    }

    pub fn shortfall(&self, element: u32) -> u32 {
        let count =
            self.several.as_ref().map_or(self.holders[element as usize].0, |several| several.degree(element));
        self.cover.need(element).saturating_sub(count)
    }

    /// Changes the others' losses and what is saved as `set` comes or goes, and returns its own worth.
    fn shift_among_several(&mut self, set: SetId, sign: f64) -> f64 {
        let (several, mut worth) = (self.several.as_ref().expect("there are needs"), 0.0);
        for &element in &self.cover.members[set] {
            let (count, need) = (several.degree(element), self.cover.need(element));
            if count <= need {
                let penalty = self.penalties[element as usize];
                let change = sign * penalty * (step(count + 1, need) - step(count, need));
                several.of(element).iter().for_each(|&holder| self.losses[holder as usize] += change);
                if count == need && !several.of(element).iter().all(|holder| self.overlapped.contains(holder))
                {
                    self.overlapped.extend(several.of(element));
                }
                worth += penalty * step(count + 1, need);
                self.saved += if count + 1 == need { sign * penalty } else { 0.0 };
            }
        }
        self.work += 8 * self.cover.members[set].len() as u64;
        worth
    }

    pub fn add(&mut self, set: SetId) {
        self.overlapped.clear();
        let mut gain = 0.0;
        if self.several.is_some() {
            gain = self.shift_among_several(set, 1.0);
            self.several.iter_mut().for_each(|several| several.add(set));
        } else {
            for &element in &self.cover.members[set] {
                let ((count, holder), penalty) =
                    (self.holders[element as usize], self.penalties[element as usize]);
                self.holders[element as usize] = (count + 1, holder ^ set);
                if count == 0 {
                    gain += penalty;
                } else if count == 1 {
                    self.losses[holder as usize] -= penalty;
                    if self.overlapped.last() != Some(&holder) {
                        self.overlapped.push(holder);
                    }
                }
            }
            self.saved += gain;
        }
        (self.losses[set as usize], self.is_chosen[set as usize]) = (gain, true);
        self.chosen.push(set);
        self.value += gain;
        self.used += self.cover.share(set);
        self.work += 20 + 4 * self.cover.members[set].len() as u64;
    }

    pub fn remove(&mut self, set: SetId) {
        if let Some(several) = &mut self.several {
            several.remove(set);
            self.shift_among_several(set, -1.0);
        } else {
            for &element in &self.cover.members[set] {
                let (count, holders) = self.holders[element as usize];
                self.holders[element as usize] = (count - 1, holders ^ set);
                if count == 2 {
                    self.losses[(holders ^ set) as usize] += self.penalties[element as usize];
                }
            }
            self.saved -= self.losses[set as usize];
        }
        self.is_chosen[set as usize] = false;
        let at = self.chosen.iter().rposition(|&other| other == set).expect("it is chosen");
        self.work += (20 + 3 * self.cover.members[set].len() + (self.chosen.len() - at) / 2) as u64;
        self.chosen.swap_remove(at);
        self.value -= self.losses[set as usize];
        self.used -= self.cover.share(set);
    }
}
