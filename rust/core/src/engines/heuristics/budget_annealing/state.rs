//! The penalties that the chosen sets save, and the loss if each were removed.

use crate::connectivity::ChosenNeighbours;
use crate::{Instance, SetId};

/// An element whose requirement is partly met earns this fraction of the proportional credit, which guides the search
/// to meet all of it.
const CREDIT: f64 = 0.3;

/// The state of the search, over the contested sets.
pub struct Tally<'a> {
    pub instance: &'a Instance,
    penalties: Vec<f64>,
    pub chosen: Vec<SetId>,
    pub is_chosen: Vec<bool>,
    /// How many chosen sets cover each element, and the xor of their ids. For multicover, the lists of those sets.
    holders: Vec<(u32, SetId)>,
    chosen_lists: Option<ChosenNeighbours<'a>>,
    /// The penalties that are saved, the same with partial credit, and each chosen set's contribution to the latter.
    pub saved: f64,
    pub value: f64,
    pub losses: Vec<f64>,
    pub used: u64,
    /// The sets whose loss the last addition lowered.
    pub overlapped: Vec<SetId>,
    pub work: u64,
}

/// The fraction of its penalty that an element saves when its coverage rises to `count`.
fn step(count: u32, requirement: u32) -> f64 {
    let part = CREDIT / f64::from(requirement);
    match count.cmp(&requirement) {
        std::cmp::Ordering::Less => part,
        std::cmp::Ordering::Equal => 1.0 - part * f64::from(requirement - 1),
        std::cmp::Ordering::Greater => 0.0,
    }
}

impl<'a> Tally<'a> {
    pub fn new(instance: &'a Instance, penalties: Vec<f64>) -> Self {
        Self {
            instance,
            penalties,
            chosen: Vec::new(),
            is_chosen: vec![false; instance.sets()],
            holders: vec![(0, 0); instance.elements()],
            chosen_lists: instance.requirements.as_ref().map(|_| ChosenNeighbours::holding(instance)),
            saved: 0.0,
            value: 0.0,
            losses: vec![0.0; instance.sets()],
            used: 0,
            overlapped: Vec::new(),
            work: 0,
        }
    }

    pub fn shortfall(&self, element: u32) -> u32 {
        let count = self
            .chosen_lists
            .as_ref()
            .map_or(self.holders[element as usize].0, |chosen_lists| chosen_lists.degree(element));
        self.instance.requirement(element).saturating_sub(count)
    }

    /// Updates the savings and the other sets' losses as `set` is added or removed. Returns the set's contribution.
    fn update_multicover(&mut self, set: SetId, sign: f64) -> f64 {
        let (chosen_lists, mut worth) = (self.chosen_lists.as_ref().expect("there are needs"), 0.0);
        for &element in &self.instance.members[set] {
            let (count, requirement) = (chosen_lists.degree(element), self.instance.requirement(element));
            if count <= requirement {
                let penalty = self.penalties[element as usize];
                let change = sign * penalty * (step(count + 1, requirement) - step(count, requirement));
                chosen_lists.of(element).iter().for_each(|&holder| self.losses[holder as usize] += change);
                if count == requirement
                    && !chosen_lists.of(element).iter().all(|holder| self.overlapped.contains(holder))
                {
                    self.overlapped.extend(chosen_lists.of(element));
                }
                worth += penalty * step(count + 1, requirement);
                self.saved += if count + 1 == requirement { sign * penalty } else { 0.0 };
            }
        }
        self.work += 8 * self.instance.members[set].len() as u64;
        worth
    }

    pub fn add(&mut self, set: SetId) {
        self.overlapped.clear();
        let mut gain = 0.0;
        if self.chosen_lists.is_some() {
            gain = self.update_multicover(set, 1.0);
            self.chosen_lists.iter_mut().for_each(|chosen_lists| chosen_lists.add(set));
        } else {
            for &element in &self.instance.members[set] {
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
        self.used += self.instance.knapsack_weight(set);
        self.work += 20 + 4 * self.instance.members[set].len() as u64;
    }

    pub fn remove(&mut self, set: SetId) {
        if let Some(chosen_lists) = &mut self.chosen_lists {
            chosen_lists.remove(set);
            self.update_multicover(set, -1.0);
        } else {
            for &element in &self.instance.members[set] {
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
        self.work += (20 + 3 * self.instance.members[set].len() + (self.chosen.len() - at) / 2) as u64;
        self.chosen.swap_remove(at);
        self.value -= self.losses[set as usize];
        self.used -= self.instance.knapsack_weight(set);
    }
}
