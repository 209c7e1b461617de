//! Simulated annealing for connected and for independent covers, which passes through solutions only.

mod connected;
mod independent;
mod state;

use parking_lot::Mutex;

use connected::Connected;
use independent::Independent;
use state::Solution;

use crate::model::ConstraintKind::{Conflicts, Connectivity, Requirements};
use crate::portfolio::allocation::MICROSECOND;
use crate::portfolio::{Engine, EngineContext, EngineKind, SearchState, TimeAllocation, Turn};
use crate::{Cost, SetId};

pub const ENGINE: EngineKind = EngineKind {
    name: "annealing",
    supports: &[Conflicts, Requirements, Connectivity],
    applies: |instance| {
        (instance.conflicts.is_some() && instance.is_plain())
            || (instance.adjacency.is_some() && instance.conflicts.is_none())
    },
    bytes: |instance| 60 * instance.sets() + 8 * instance.size(),
    grows: false,
    time_allocation,
    start: |context| match context.instance.adjacency {
        Some(_) => Box::new(Annealing::<Connected>::new(context)),
        None => Box::new(Annealing::<Independent>::new(context)),
    },
};

fn time_allocation(state: &SearchState) -> TimeAllocation {
    if state.features.conflicts {
        // Annealing does best on graphs with hubs. On meshes, the LP heuristics and local search find better solutions.
        let weight = if state.is_far() { 0.7 } else { 0.1 };
        return TimeAllocation::weight(weight * state.freshness()).after(1_000 * MICROSECOND);
    }
    TimeAllocation::weight(if state.is_far() { 1.5 } else { state.freshness() }).after(50 * MICROSECOND)
}

/// The number of sweeps of the first annealing run. Each later run is longer by half.
const FIRST_SWEEPS: u64 = 6;

/// The moves count their steps, each of about this much work.
const WORK_PER_STEP: u64 = 2;

/// Limits the memory of all searches together.
const MAX_SETS_IN_ALL: usize = 4_000_000;

/// The changes that lead from one solution to another.
trait Moves<'a>: Send {
    /// The first and last temperature of a run, as fractions of the mean cost of a pick.
    const TEMPERATURES: (f32, f32);

    fn new(solution: Solution<'a>) -> Self;

    fn solution(&mut self) -> &mut Solution<'a>;

    /// Tries a move around `set`, and accepts it if the cost rises by no more than `slack`.
    fn attempt(&mut self, set: SetId, slack: Cost);
}

/// One cooling schedule, of `length` moves.
struct Run<M> {
    moves: M,
    /// The visits made, and those in all. Each set is visited in turn.
    done: u64,
    length: u64,
    pick_cost: f32,
}

/// A search for each thread, each made when a thread first finds the others taken.
struct Annealing<'a, M> {
    context: EngineContext<'a>,
    searches: Vec<Mutex<Option<Run<M>>>>,
}

impl<'a, M: Moves<'a>> Annealing<'a, M> {
    fn new(context: EngineContext<'a>) -> Self {
        let count = context.threads.min(MAX_SETS_IN_ALL / context.instance.sets()).max(1);
        Self { context, searches: (0..count).map(|_| Mutex::default()).collect() }
    }

    fn begin(&self, length: u64, seed: u64) -> Option<Run<M>> {
        let (instance, best) = (self.context.instance, self.context.shared_bounds.incumbent()?);
        let paid = best.iter().filter(|&&set| instance.cost(set) > 0).count();
        let pick_cost = instance.cost_of(&best) as f32 / paid.max(1) as f32;
        Some(Run { moves: M::new(Solution::new(instance, &best, seed)), done: 0, length, pick_cost })
    }
}

impl<'a, M: Moves<'a>> Run<M> {
    fn visit(&mut self, count: u64) {
        let ((hot, cold), sets) = (M::TEMPERATURES, self.moves.solution().instance.sets() as u64);
        let temperature = self.pick_cost * hot * (cold / hot).powf(self.done as f32 / self.length as f32);
        let mut set = self.done % sets;
        for _ in 0..count {
            let slack = -temperature * (1.0 - self.moves.solution().rng.f32()).ln();
            self.moves.attempt(set as SetId, slack as Cost);
            set = if set + 1 == sets { 0 } else { set + 1 };
        }
        self.moves.solution().work += 15 * count;
        self.done += count;
    }
}

impl<'a, M: Moves<'a>> Engine for Annealing<'a, M> {
    fn advance(&self, work: u64) -> Turn {
        let (context, sets) = (self.context, self.context.instance.sets() as u64);
        let Some((mut slot, index)) =
            self.searches.iter().zip(0..).find_map(|(slot, index)| Some((slot.try_lock()?, index)))
        else {
            return Turn::Busy;
        };
        match slot.as_mut() {
            None => *slot = self.begin(FIRST_SWEEPS * sets, context.seed.wrapping_add(index)),
            Some(last) if last.done >= last.length => {
                *slot = self.begin(last.length * 3 / 2, last.moves.solution().rng.u64(..));
            }
            Some(_) => {}
        }
        let Some(run) = slot.as_mut() else { return Turn::Idle };
        // Handing over a cover takes a pass over the sets, so a turn is longer than that.
        while WORK_PER_STEP * run.moves.solution().work < work.max(50 * sets)
            && run.done < run.length
            && !context.is_over()
        {
            run.visit((run.length / 32).clamp(1, 256));
        }
        let (ended, solution) = (run.done >= run.length, run.moves.solution());
        if solution.best < context.shared_bounds.upper()
            || (ended && solution.best == context.shared_bounds.upper())
        {
            context.offer(solution.saved());
        }
        Turn::Worked(WORK_PER_STEP * std::mem::take(&mut solution.work))
    }
}
