//! Simulated annealing under a budget. An element that the chosen sets leave open pays its penalty.

mod relocation;
mod swaps;

use parking_lot::Mutex;

use relocation::Relocation;
use swaps::Swaps;

use crate::SetId;
use crate::cover::Sides;
use crate::race::{Claim, EngineKind, SerialEngine, Standing, Task, Turn};

pub const ENGINE: EngineKind = EngineKind {
    name: "budget_annealing",
    takes: Sides::BUDGET,
    applies: |cover| cover.budget.is_some(),
    bytes: |cover| 30 * (cover.sets() + cover.elements()) + Relocation::bytes(cover).unwrap_or(0),
    grows: false,
    claim,
    start: |task| match Relocation::bytes(task.cover) {
        Some(_) => Box::new(Mutex::new(Annealing::<Relocation>::new(task))),
        None => Box::new(Mutex::new(Annealing::<Swaps>::new(task))),
    },
};

fn claim(standing: &Standing) -> Claim {
    Claim::share(if standing.is_far() { 4.0 } else { 2.0 * standing.freshness() })
}

trait Moves<'a>: Send {
    /// A cooling runs between these parts of a chosen set's mean worth. The first has so many moves for each pick.
    const HEATS: (f64, f64);
    const FIRST_MOVES: u64;

    fn new(task: Task<'a>, penalties: Vec<f64>) -> Self;
    /// Goes to `sets`, which all take part of the budget. Both return the work done.
    fn start(&mut self, sets: &[SetId]) -> u64;
    fn attempt(&mut self, heat: f64) -> u64;
    /// The penalties that the chosen sets save.
    fn saved(&self) -> f64;
    fn chosen(&self) -> Vec<SetId>;
}

struct Annealing<'a, M> {
    task: Task<'a>,
    moves: M,
    /// The most that has been saved, and the sets that did it if they have yet to be offered.
    record: f64,
    news: Option<Vec<SetId>>,
    heat: f64,
    /// The moves of this cooling, and how many are left.
    length: u64,
    left: u64,
}

impl<'a, M: Moves<'a>> Annealing<'a, M> {
    fn new(task: Task<'a>) -> Self {
        let moves = M::new(task, task.cover.penalties());
        Self { task, moves, record: 0.0, news: None, heat: 0.0, length: 0, left: 0 }
    }

    /// Begins a longer cooling from the best cover.
    fn reheat(&mut self) -> u64 {
        let (cover, mut best) = (self.task.cover, self.task.board.best().unwrap_or_default());
        best.retain(|&set| cover.share(set) > 0);
        let (work, picks) = (self.moves.start(&best), best.len().max(1));
        self.record = self.moves.saved();
        // Elements that must be held would make every move look small.
        let worth = self.record.min(cover.costs.iter().sum::<u64>() as f64) / picks as f64;
        self.heat = M::HEATS.0 * worth;
        self.length = (self.length * 3 / 2).max(M::FIRST_MOVES * picks as u64);
        self.left = self.length;
        work + 2 * cover.elements() as u64
    }
}

impl<'a, M: Moves<'a>> SerialEngine for Annealing<'a, M> {
    fn advance(&mut self, work: u64) -> Turn {
        // Handing over a cover takes a pass over the problem, so a turn is longer than that.
        let work = work.max(5 * self.task.cover.size() as u64);
        let mut used = if self.left == 0 { self.reheat() } else { 0 };
        let cooling = (M::HEATS.1 / M::HEATS.0).powf(1.0 / self.length as f64);
        while used < work && self.left > 0 && (!self.left.is_multiple_of(256) || !self.task.is_over()) {
            used += self.moves.attempt(self.heat);
            if self.moves.saved() > self.record + 0.5 {
                (self.record, self.news) = (self.moves.saved(), Some(self.moves.chosen()));
            }
            (self.left, self.heat) = (self.left - 1, self.heat * cooling);
        }
        Turn::Worked(used + self.news.take().map_or(0, |sets| self.task.offer_completed(&sets)))
    }
}
