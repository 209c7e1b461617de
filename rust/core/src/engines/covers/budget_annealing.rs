//! Simulated annealing under a budget: put a set on an open element, and drop those least missed.

use parking_lot::Mutex;

use crate::cover::Sides;
use crate::race::{Claim, EngineKind, SerialEngine, Standing, Task, Turn};
use crate::{Cover, SetId};

pub const ENGINE: EngineKind = EngineKind {
    name: "budget_annealing",
    takes: Sides::BUDGET,
    applies: |cover| cover.budget.is_some(),
    bytes: |cover| 20 * (cover.sets() + cover.elements()),
    grows: false,
    claim,
    start: |task| Box::new(Mutex::new(Swaps::new(task))),
};

fn claim(standing: &Standing) -> Claim {
    Claim::share(if standing.is_far() { 4.0 } else { 2.0 * standing.freshness() })
}

/// A cooling runs between these parts of a chosen set's mean worth, and is longer than the last.
const HOT: f64 = 0.03;
const COLD: f64 = 0.002;
const FIRST_MOVES_PER_PICK: u64 = 100;

/// The chosen sets that are compared for one to drop, besides those that the new one overlaps.
const SAMPLE: usize = 16;

/// The sets that take part of the budget. An element that they leave open pays its penalty.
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

struct Swaps<'a> {
    task: Task<'a>,
    state: State<'a>,
    limit: u64,
    /// The most that has been saved, and the sets that did it if they have yet to be offered.
    record: f64,
    news: Option<Vec<SetId>>,
    heat: f64,
    /// The moves of this cooling, and how many are left.
    moves: u64,
    left: u64,
    rng: fastrand::Rng,
}

impl<'a> Swaps<'a> {
    fn new(task: Task<'a>) -> Self {
        let cover = task.cover;
        let state = State {
            cover,
            penalties: cover.penalties(),
            chosen: Vec::new(),
            is_chosen: vec![false; cover.sets()],
            holders: vec![(0, 0); cover.elements()],
            losses: vec![0.0; cover.sets()],
            saved: 0.0,
            used: 0,
            overlapped: Vec::new(),
            work: 0,
        };
        let (limit, rng) =
            (cover.budget.as_ref().map_or(0, |budget| budget.limit), fastrand::Rng::with_seed(task.seed));
        Self { task, state, limit, record: 0.0, news: None, heat: 0.0, moves: 0, left: 0, rng }
    }

    /// Begins a cooling from the best cover.
    fn reheat(&mut self) {
        let (state, cover) = (&mut self.state, self.task.cover);
        while let Some(&set) = state.chosen.last() {
            state.remove(set);
        }
        state.saved = 0.0;
        let best = self.task.board.best().unwrap_or_default();
        best.into_iter().filter(|&set| cover.share(set) > 0).for_each(|set| state.add(set));
        let picks = state.chosen.len().max(1);
        // Elements that must be held would make every move look small.
        let most = cover.costs.iter().copied().max().unwrap_or(0) as f64;
        let held = state.holders.iter().zip(&state.penalties).filter(|(holders, _)| holders.0 > 0);
        self.heat = HOT * held.map(|(_, penalty)| penalty.min(most)).sum::<f64>() / picks as f64;
        self.moves = (self.moves * 3 / 2).max(FIRST_MOVES_PER_PICK * picks as u64);
        (self.left, self.record) = (self.moves, state.saved);
        state.work += 2 * cover.elements() as u64;
    }

    /// An owner of an open element, or half the time of one that a chosen set holds.
    fn proposal(&mut self) -> Option<SetId> {
        let (state, cover, rng) = (&self.state, self.task.cover, &mut self.rng);
        let element = match rng.choice(&state.chosen).filter(|_| rng.bool()) {
            Some(&set) => *rng.choice(&cover.members[set])?,
            None => {
                (0..20).map(|_| rng.u32(cover.owners.ids())).find(|&at| state.holders[at as usize].0 == 0)?
            }
        };
        let set = *rng.choice(&cover.owners[element])?;
        (!state.is_chosen[set as usize] && (1..=self.limit).contains(&cover.share(set))).then_some(set)
    }

    fn try_move(&mut self, set: SetId, dropped: &mut Vec<SetId>) {
        let state = &mut self.state;
        let floor = state.saved + self.heat * self.rng.f64().ln();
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
        } else if state.saved > self.record + 0.5 {
            (self.record, self.news) = (state.saved, Some(state.chosen.clone()));
        }
        dropped.clear();
    }
}

impl SerialEngine for Swaps<'_> {
    fn advance(&mut self, work: u64) -> Turn {
        // Handing over a cover takes a pass over the problem, so a turn is longer than that.
        let (work, mut dropped) = (work.max(5 * self.task.cover.size() as u64), Vec::new());
        self.state.work = 0;
        if self.left == 0 {
            self.reheat();
        }
        let cooling = (COLD / HOT).powf(1.0 / self.moves as f64);
        while self.state.work < work
            && self.left > 0
            && (!self.left.is_multiple_of(1024) || !self.task.is_over())
        {
            if let Some(set) = self.proposal() {
                self.try_move(set, &mut dropped);
            }
            (self.left, self.heat, self.state.work) =
                (self.left - 1, self.heat * cooling, self.state.work + 150);
        }
        Turn::Worked(self.state.work + self.news.take().map_or(0, |sets| self.task.offer_completed(&sets)))
    }
}
