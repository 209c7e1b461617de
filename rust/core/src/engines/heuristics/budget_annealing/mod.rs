//! Simulated annealing under a budget. An element that the chosen sets leave open pays its penalty.
//!
//! Where the budget is on the demand that is missed, the question is turned round: sites get a budget of just
//! under the best cost, until they miss little enough.

mod blocks;
mod relocation;
mod state;
mod swaps;

use parking_lot::Mutex;

use relocation::Relocation;
use swaps::Swaps;

use crate::model::Sides;
use crate::portfolio::{Claim, EngineKind, SerialEngine, Standing, Task, Turn};
use crate::{Cost, Cover, SetId};

pub const ENGINE: EngineKind = EngineKind {
    name: "budget_annealing",
    takes: Sides::ALL.without(Sides::LINKS),
    applies: |cover| cover.budget.is_some(),
    bytes: |cover| 50 * (cover.sets() + cover.elements()) + 4 * cover.size() + Relocation::most_bytes(cover),
    grows: false,
    claim,
    start: |task| {
        let turned = || &**task.board.turned.get_or_init(|| task.cover.turned(task.board.upper()).into());
        let cover = if task.cover.limits_skips() { turned() } else { task.cover };
        match Relocation::suits(cover) {
            true => Box::new(Mutex::new(Annealing::<Relocation>::new(task, cover))),
            false => Box::new(Mutex::new(Annealing::<Swaps>::new(task, cover))),
        }
    },
};

fn claim(standing: &Standing) -> Claim {
    Claim::share(if standing.is_far() && !standing.is_small_and_stalled() {
        8.0
    } else {
        2.0 * standing.freshness()
    })
}

/// What one cooling does.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// Moves all picks, for longer each time.
    Whole,
    /// Moves a few picks that lie together, so that a gain there is not undone by a loss elsewhere.
    Part,
    /// Raises the weights of the open elements as it goes, which closes the last few that heat would not.
    Pressed,
}

/// The moves of the other phases for each of the whole ones, and the moves for each pick of one of them.
const OTHERS_SHARE: f64 = 3.0;
const PART_MOVES: u64 = 100;

/// Little is left open when that is worth less than this part of a pick.
const LITTLE: f64 = 0.05;

/// A cooling ends with this part of its moves at this part of the heat.
const QUENCH: (u64, f64) = (20, 0.1);

trait Moves<'a>: Send {
    /// A cooling runs between these parts of a chosen set's mean worth. The first has so many moves for each pick.
    const HEATS: (f64, f64);
    const FIRST_MOVES: u64;
    const HAS_PHASES: bool;

    fn new(task: Task<'a>, penalties: Vec<f64>) -> Self;
    /// Goes to `sets`, which all take part of the budget, or to those that fit a `limit` no higher than the last.
    /// Returns how many picks will move.
    fn start(&mut self, sets: &[SetId], limit: Cost, phase: Phase) -> usize;
    /// Returns the work done since the last attempt.
    fn attempt(&mut self, heat: f64) -> u64;
    /// The penalties that the chosen sets save.
    fn saved(&self) -> f64;
    fn chosen(&self) -> Vec<SetId>;
}

struct Annealing<'a, M> {
    task: Task<'a>,
    /// The task's, or that turned round.
    cover: &'a Cover,
    limit: Cost,
    moves: M,
    penalties: f64,
    /// The most that has been saved, the sets that did it, and whether they have yet to be offered.
    record: f64,
    best: Vec<SetId>,
    is_news: bool,
    phase: Phase,
    heat: f64,
    cooling: f64,
    /// The moves of this cooling, and how many are left.
    length: u64,
    left: u64,
    /// The moves for each pick of the last whole cooling, and the moves that the other phases are owed.
    depth: u64,
    owed: f64,
}

impl<'a, M: Moves<'a>> Annealing<'a, M> {
    fn new(task: Task<'a>, cover: &'a Cover) -> Self {
        let penalties = cover.penalties();
        Self {
            task,
            penalties: penalties.iter().sum(),
            cover,
            limit: cover.budget.as_ref().map_or(0, |budget| budget.limit),
            moves: M::new(Task { cover, ..task }, penalties),
            record: 0.0,
            best: Vec::new(),
            is_news: false,
            phase: Phase::Whole,
            heat: 0.0,
            cooling: 1.0,
            length: 0,
            left: 0,
            depth: 0,
            owed: 0.0,
        }
    }

    /// Begins a cooling from the best cover.
    fn reheat(&mut self) -> u64 {
        let (cover, board) = (self.cover, self.task.board);
        let is_turned = !std::ptr::eq(cover, self.task.cover);
        if !is_turned || board.upper() <= self.limit {
            self.limit = if is_turned { board.upper().saturating_sub(1) } else { self.limit };
            self.best = board.best().unwrap_or_default();
            self.best.retain(|&set| cover.is_contested(set));
        }
        let best = &self.best;
        let missed = self.penalties - self.record;
        let is_little = missed < LITTLE * self.record / best.len().max(1) as f64;
        self.phase = match self.phase {
            _ if self.owed <= 0.0 || !M::HAS_PHASES => Phase::Whole,
            Phase::Whole | Phase::Part if is_little => Phase::Pressed,
            _ => Phase::Part,
        };
        let picks = self.moves.start(best, self.limit, self.phase).max(1) as u64;
        self.record = self.moves.saved();
        // Elements that must be held would make every move look small.
        let worth = self.record.min(cover.costs.iter().sum::<u64>() as f64) / best.len().max(1) as f64;
        if self.phase == Phase::Whole {
            self.depth = (self.depth * 3 / 2).max(M::FIRST_MOVES);
            (self.heat, self.length) = (M::HEATS.0 * worth, self.depth * picks);
            self.owed += OTHERS_SHARE * self.length as f64;
        } else {
            let depth = if self.phase == Phase::Part { PART_MOVES } else { self.depth };
            (self.heat, self.length) = (M::HEATS.0 * worth.min(missed / LITTLE), depth * picks);
            self.owed -= self.length as f64;
        }
        (self.left, self.cooling) = (self.length, (M::HEATS.1 / M::HEATS.0).powf(1.0 / self.length as f64));
        2 * cover.elements() as u64
    }

    fn offer(&mut self) -> u64 {
        if std::mem::take(&mut self.is_news) { self.task.offer_completed(&self.best) } else { 0 }
    }
}

impl<'a, M: Moves<'a>> SerialEngine for Annealing<'a, M> {
    fn advance(&mut self, work: u64) -> Turn {
        // Handing over a cover takes a pass over the problem, so a turn is longer than that.
        let (work, mut used) = (work.max(5 * self.task.cover.size() as u64), 0);
        while used < work && (!self.left.is_multiple_of(256) || !self.task.is_over()) {
            if self.left == 0 {
                used += self.offer() + self.reheat();
            }
            used += self
                .moves
                .attempt(self.heat * if self.left * QUENCH.0 < self.length { QUENCH.1 } else { 1.0 });
            if self.moves.saved() > self.record + 0.5 {
                (self.record, self.best, self.is_news) = (self.moves.saved(), self.moves.chosen(), true);
            }
            (self.left, self.heat) = (self.left - 1, self.heat * self.cooling);
        }
        Turn::Worked(used + self.offer())
    }
}
