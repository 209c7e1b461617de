//! Simulated annealing for connected and for independent covers, which passes through solutions only.

mod connected;
mod independent;
mod state;

use parking_lot::Mutex;

use connected::Connected;
use independent::Independent;
use state::Tour;

use crate::model::Sides;
use crate::portfolio::allocation::MICROSECOND;
use crate::portfolio::{Claim, Engine, EngineKind, Standing, Task, Turn};
use crate::{Cost, SetId};

pub const ENGINE: EngineKind = EngineKind {
    name: "annealing",
    takes: Sides::ALL.without(Sides::BUDGET),
    applies: |cover| {
        cover.sides() == Sides::CONFLICTS || (cover.links.is_some() && cover.conflicts.is_none())
    },
    bytes: |cover| 60 * cover.sets() + 8 * cover.size(),
    grows: false,
    claim,
    start: |task| match task.cover.links {
        Some(_) => Box::new(Annealing::<Connected>::new(task)),
        None => Box::new(Annealing::<Independent>::new(task)),
    },
};

fn claim(standing: &Standing) -> Claim {
    if standing.features.conflicts {
        // Its ground is graphs with hubs; on meshes the prices and the weights find better covers.
        let share = if standing.is_far() { 0.7 } else { 0.1 };
        return Claim::share(share * standing.freshness()).after(1_000 * MICROSECOND);
    }
    Claim::share(if standing.is_far() { 1.5 } else { standing.freshness() }).after(50 * MICROSECOND)
}

/// The sweeps of the first cooling. Each later one is longer by half.
const FIRST_SWEEPS: u64 = 6;

/// The moves count their steps, each of about this much work.
const WORK_PER_STEP: u64 = 2;

/// Limits the memory of all searches together.
const MAX_SETS_IN_ALL: usize = 4_000_000;

/// The changes that lead from one solution to another.
trait Moves<'a>: Send {
    /// A cooling runs between these parts of the mean cost of a pick.
    const HEATS: (f32, f32);

    fn new(tour: Tour<'a>) -> Self;

    fn tour(&mut self) -> &mut Tour<'a>;

    /// Tries a change around `set`, and keeps it if it costs no more than `slack`.
    fn attempt(&mut self, set: SetId, slack: Cost);
}

struct Cooling<M> {
    moves: M,
    /// The visits made, and those in all. Each set is visited in turn.
    done: u64,
    length: u64,
    pick_cost: f32,
}

/// A search for each thread, each made when a thread first finds the others taken.
struct Annealing<'a, M> {
    task: Task<'a>,
    searches: Vec<Mutex<Option<Cooling<M>>>>,
}

impl<'a, M: Moves<'a>> Annealing<'a, M> {
    fn new(task: Task<'a>) -> Self {
        let count = task.threads.min(MAX_SETS_IN_ALL / task.cover.sets()).max(1);
        Self { task, searches: (0..count).map(|_| Mutex::default()).collect() }
    }

    fn begin(&self, length: u64, seed: u64) -> Option<Cooling<M>> {
        let (cover, best) = (self.task.cover, self.task.board.best()?);
        let paid = best.iter().filter(|&&set| cover.cost(set) > 0).count();
        let pick_cost = cover.cost_of(&best) as f32 / paid.max(1) as f32;
        Some(Cooling { moves: M::new(Tour::new(cover, &best, seed)), done: 0, length, pick_cost })
    }
}

impl<'a, M: Moves<'a>> Cooling<M> {
    fn visit(&mut self, count: u64) {
        let ((hot, cold), sets) = (M::HEATS, self.moves.tour().cover.sets() as u64);
        let heat = self.pick_cost * hot * (cold / hot).powf(self.done as f32 / self.length as f32);
        let mut set = self.done % sets;
        for _ in 0..count {
            let slack = -heat * (1.0 - self.moves.tour().rng.f32()).ln();
            self.moves.attempt(set as SetId, slack as Cost);
            set = if set + 1 == sets { 0 } else { set + 1 };
        }
        self.moves.tour().work += 15 * count;
        self.done += count;
    }
}

impl<'a, M: Moves<'a>> Engine for Annealing<'a, M> {
    fn advance(&self, work: u64) -> Turn {
        let (task, sets) = (self.task, self.task.cover.sets() as u64);
        let Some((mut slot, index)) =
            self.searches.iter().zip(0..).find_map(|(slot, index)| Some((slot.try_lock()?, index)))
        else {
            return Turn::Busy;
        };
        match slot.as_mut() {
            None => *slot = self.begin(FIRST_SWEEPS * sets, task.seed.wrapping_add(index)),
            Some(last) if last.done >= last.length => {
                *slot = self.begin(last.length * 3 / 2, last.moves.tour().rng.u64(..));
            }
            Some(_) => {}
        }
        let Some(cooling) = slot.as_mut() else { return Turn::Idle };
        // Handing over a cover takes a pass over the sets, so a turn is longer than that.
        while WORK_PER_STEP * cooling.moves.tour().work < work.max(50 * sets)
            && cooling.done < cooling.length
            && !task.is_over()
        {
            cooling.visit((cooling.length / 32).clamp(1, 256));
        }
        let (ended, tour) = (cooling.done >= cooling.length, cooling.moves.tour());
        if tour.best < task.board.upper() || (ended && tour.best == task.board.upper()) {
            task.offer(tour.saved());
        }
        Turn::Worked(WORK_PER_STEP * std::mem::take(&mut tour.work))
    }
}
