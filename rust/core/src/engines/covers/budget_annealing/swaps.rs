//! For any shares and any size: puts a set on an open element, and drops those least missed.

use super::{Moves, Phase};
use crate::race::Task;
use crate::{Cover, SetId};

/// The chosen sets that are compared for one to drop, besides those that the new one overlaps.
const SAMPLE: usize = 16;

/// The sets that take part of the budget.
struct State<'a> {
    cover: &'a Cover,
    penalties: Vec<f64>,
    chosen: Vec<SetId>,
    is_chosen: Vec<bool>,
    /// How many chosen sets hold each element, and their xor.
    holders: Vec<(u32, SetId)>,
    /// The penalties that each chosen set alone saves, and that all save.
    losses: Vec<f64>,
    saved: f64,
    used: u64,
    /// The sets whose loss the last addition lowered.
    overlapped: Vec<SetId>,
    work: u64,
}

impl State<'_> {
    fn add(&mut self, set: SetId) {
        self.overlapped.clear();
        let mut gain = 0.0;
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
        (self.losses[set as usize], self.is_chosen[set as usize]) = (gain, true);
        self.chosen.push(set);
        self.saved += gain;
        self.used += self.cover.share(set);
        self.work += 20 + 4 * self.cover.members[set].len() as u64;
    }

    fn remove(&mut self, set: SetId) {
        for &element in &self.cover.members[set] {
            let (count, holders) = self.holders[element as usize];
            self.holders[element as usize] = (count - 1, holders ^ set);
            if count == 2 {
                self.losses[(holders ^ set) as usize] += self.penalties[element as usize];
            }
        }
        self.is_chosen[set as usize] = false;
        let at = self.chosen.iter().rposition(|&other| other == set).expect("it is chosen");
        self.work += (20 + 3 * self.cover.members[set].len() + (self.chosen.len() - at) / 2) as u64;
        self.chosen.swap_remove(at);
        self.saved -= self.losses[set as usize];
        self.used -= self.cover.share(set);
    }

    /// The chosen set but `new` that is least missed for its part of the budget.
    fn weakest(&self, new: SetId, rng: &mut fastrand::Rng) -> Option<SetId> {
        let from = rng.usize(..=self.chosen.len().saturating_sub(SAMPLE));
        let sample = self.chosen[from..].iter().take(SAMPLE).chain(&self.overlapped).copied();
        let rate = |set: SetId| self.losses[set as usize] / self.cover.share(set) as f64;
        let rated =
            sample.filter(|&set| set != new && self.is_chosen[set as usize]).map(|set| (rate(set), set));
        rated.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, set)| set)
    }
}

pub struct Swaps<'a> {
    state: State<'a>,
    limit: u64,
    dropped: Vec<SetId>,
    rng: fastrand::Rng,
}

impl Swaps<'_> {
    /// An owner of an open element, or half the time of one that a chosen set holds.
    fn proposal(&mut self) -> Option<SetId> {
        let (state, cover, rng) = (&self.state, self.state.cover, &mut self.rng);
        let element = match rng.choice(&state.chosen).filter(|_| rng.bool()) {
            Some(&set) => *rng.choice(&cover.members[set])?,
            None => {
                (0..20).map(|_| rng.u32(cover.owners.ids())).find(|&at| state.holders[at as usize].0 == 0)?
            }
        };
        let set = *rng.choice(&cover.owners[element])?;
        (!state.is_chosen[set as usize] && (1..=self.limit).contains(&cover.share(set))).then_some(set)
    }

    fn try_move(&mut self, set: SetId, heat: f64) {
        let (state, dropped) = (&mut self.state, &mut self.dropped);
        let floor = state.saved + heat * self.rng.f64().ln();
        state.add(set);
        while state.used > self.limit
            && let Some(weakest) = state.weakest(set, &mut self.rng)
            && state.saved - state.losses[weakest as usize] >= floor
        {
            state.remove(weakest);
            dropped.push(weakest);
        }
        if state.used > self.limit {
            state.remove(set);
            dropped.iter().for_each(|&set| state.add(set));
        }
        dropped.clear();
    }
}

impl<'a> Moves<'a> for Swaps<'a> {
    const HEATS: (f64, f64) = (0.03, 0.002);
    const FIRST_MOVES: u64 = 100;
    const HAS_PHASES: bool = false;

    fn new(Task { cover, seed, .. }: Task<'a>, penalties: Vec<f64>) -> Self {
        let state = State {
            cover,
            penalties,
            chosen: Vec::new(),
            is_chosen: vec![false; cover.sets()],
            holders: vec![(0, 0); cover.elements()],
            losses: vec![0.0; cover.sets()],
            saved: 0.0,
            used: 0,
            overlapped: Vec::new(),
            work: 0,
        };
        let limit = cover.budget.as_ref().map_or(0, |budget| budget.limit);
        Self { state, limit, dropped: Vec::new(), rng: fastrand::Rng::with_seed(seed) }
    }

    fn start(&mut self, sets: &[SetId], _: Phase) -> usize {
        while let Some(&set) = self.state.chosen.last() {
            self.state.remove(set);
        }
        self.state.saved = 0.0;
        sets.iter().for_each(|&set| self.state.add(set));
        sets.len()
    }

    fn attempt(&mut self, heat: f64) -> u64 {
        if let Some(set) = self.proposal() {
            self.try_move(set, heat);
        }
        150 + std::mem::take(&mut self.state.work)
    }

    fn saved(&self) -> f64 {
        self.state.saved
    }

    fn chosen(&self) -> Vec<SetId> {
        self.state.chosen.clone()
    }
}
