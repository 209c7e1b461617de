//! Simulated annealing under a budget, where each uncovered element costs a penalty.
//!
//! For partial cover, the objective and the budget are swapped: the sites get a budget just under the incumbent's cost,
//! until they miss little enough demand.

mod blocks;
mod relocation;
mod state;
mod swaps;

use parking_lot::Mutex;

use relocation::Relocation;
use swaps::Swaps;

use crate::model::ConstraintKind::{Budget, Conflicts, Requirements};
use crate::portfolio::{EngineContext, EngineKind, SearchState, SerialEngine, TimeAllocation, Turn};
use crate::{Cost, Instance, SetId};

pub const ENGINE: EngineKind = EngineKind {
    name: "budget_annealing",
    supports: &[Conflicts, Requirements, Budget],
    applies: |instance| instance.budget.is_some(),
    bytes: |instance| {
        50 * (instance.sets() + instance.elements()) + 4 * instance.size() + Relocation::most_bytes(instance)
    },
    grows: false,
    time_allocation,
    start: |context| {
        let with_cost_as_budget = || {
            &**context
                .shared_bounds
                .with_cost_as_budget
                .get_or_init(|| context.instance.with_cost_as_budget(context.shared_bounds.upper()).into())
        };
        let instance =
            if context.instance.limits_slack_sets() { with_cost_as_budget() } else { context.instance };
        match Relocation::suits(instance) {
            true => Box::new(Mutex::new(Annealing::<Relocation>::new(context, instance))),
            false => Box::new(Mutex::new(Annealing::<Swaps>::new(context, instance))),
        }
    },
};

fn time_allocation(state: &SearchState) -> TimeAllocation {
    TimeAllocation::weight(if state.is_far() && !state.is_small_and_stalled() {
        8.0
    } else {
        2.0 * state.freshness()
    })
}

/// What one annealing run does.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// Anneals all picks, for longer each time.
    Whole,
    /// Anneals a few picks that lie together, so that a gain there is not undone by a loss elsewhere.
    Part,
    /// Raises the weights of uncovered elements as it goes, which covers the last few that annealing alone would not.
    Reweighting,
}

/// The moves of the other phases per move of a whole run, and the moves per pick in a run on a part.
const OTHER_PHASES_RATIO: f64 = 3.0;
const PART_MOVES: u64 = 100;

/// Little is uncovered if that is worth less than this fraction of a pick.
const LITTLE: f64 = 0.05;

/// A run ends with a quench: one in so many of its moves, at this fraction of the temperature.
const QUENCH: (u64, f64) = (20, 0.1);

/// A neighbourhood for the annealing, with its temperature schedule.
trait Moves<'a>: Send {
    /// The first and last temperature of a run, as fractions of a chosen set's mean worth, and the moves per pick of
    /// the first run.
    const TEMPERATURES: (f64, f64);
    const FIRST_MOVES: u64;
    const HAS_PHASES: bool;

    fn new(context: EngineContext<'a>, penalties: Vec<f64>) -> Self;
    /// Starts from as many of the contested `sets` as fit `limit`, which never rises. Returns how many picks will move.
    fn start(&mut self, sets: &[SetId], limit: Cost, phase: Phase) -> usize;
    /// Returns the work done since the last attempt.
    fn attempt(&mut self, temperature: f64) -> u64;
    /// The penalties that the chosen sets save.
    fn saved(&self) -> f64;
    fn chosen(&self) -> Vec<SetId>;
}

struct Annealing<'a, M> {
    context: EngineContext<'a>,
    /// The component, with the objective and the budget swapped if it is a partial cover.
    instance: &'a Instance,
    limit: Cost,
    moves: M,
    penalties: f64,
    /// The highest saving so far, the sets that reached it, and whether they have yet to be offered.
    record: f64,
    best: Vec<SetId>,
    is_unoffered: bool,
    phase: Phase,
    temperature: f64,
    cooling: f64,
    /// The moves of this cooling, and how many are left.
    length: u64,
    left: u64,
    /// The moves for each pick of the last whole cooling, and the moves that the other phases are owed.
    depth: u64,
    owed: f64,
}

impl<'a, M: Moves<'a>> Annealing<'a, M> {
    fn new(context: EngineContext<'a>, instance: &'a Instance) -> Self {
        let penalties = instance.penalties();
        Self {
            context,
            penalties: penalties.iter().sum(),
            instance,
            limit: instance.budget.as_ref().map_or(0, |budget| budget.limit),
            moves: M::new(EngineContext { instance, ..context }, penalties),
            record: 0.0,
            best: Vec::new(),
            is_unoffered: false,
            phase: Phase::Whole,
            temperature: 0.0,
            cooling: 1.0,
            length: 0,
            left: 0,
            depth: 0,
            owed: 0.0,
        }
    }

    /// Begins an annealing run from the incumbent.
    fn reheat(&mut self) -> u64 {
        let (instance, shared_bounds) = (self.instance, self.context.shared_bounds);
        let is_swapped = !std::ptr::eq(instance, self.context.instance);
        if !is_swapped || shared_bounds.upper() <= self.limit {
            self.limit = if is_swapped { shared_bounds.upper().saturating_sub(1) } else { self.limit };
            self.best = shared_bounds.incumbent().unwrap_or_default();
            self.best.retain(|&set| instance.is_contested(set));
        }
        let best = &self.best;
        let missed = self.penalties - self.record;
        let is_little = missed < LITTLE * self.record / best.len().max(1) as f64;
        self.phase = match self.phase {
            _ if self.owed <= 0.0 || !M::HAS_PHASES => Phase::Whole,
            Phase::Whole | Phase::Part if is_little => Phase::Reweighting,
            _ => Phase::Part,
        };
        let picks = self.moves.start(best, self.limit, self.phase).max(1) as u64;
        self.record = self.moves.saved();
        // The huge penalties of elements that must be covered would make every move look small.
        let worth = self.record.min(instance.costs.iter().sum::<u64>() as f64) / best.len().max(1) as f64;
        if self.phase == Phase::Whole {
            self.depth = (self.depth * 3 / 2).max(M::FIRST_MOVES);
            (self.temperature, self.length) = (M::TEMPERATURES.0 * worth, self.depth * picks);
            self.owed += OTHER_PHASES_RATIO * self.length as f64;
        } else {
            let depth = if self.phase == Phase::Part { PART_MOVES } else { self.depth };
            (self.temperature, self.length) = (M::TEMPERATURES.0 * worth.min(missed / LITTLE), depth * picks);
            self.owed -= self.length as f64;
        }
        (self.left, self.cooling) =
            (self.length, (M::TEMPERATURES.1 / M::TEMPERATURES.0).powf(1.0 / self.length as f64));
        2 * instance.elements() as u64
    }

    fn offer(&mut self) -> u64 {
        if std::mem::take(&mut self.is_unoffered) { self.context.offer_completed(&self.best) } else { 0 }
    }
}

impl<'a, M: Moves<'a>> SerialEngine for Annealing<'a, M> {
    fn advance(&mut self, work: u64) -> Turn {
        // Handing over a cover takes a pass over the problem, so a turn is longer than that.
        let (work, mut used) = (work.max(5 * self.context.instance.size() as u64), 0);
        while used < work && (!self.left.is_multiple_of(256) || !self.context.is_over()) {
            if self.left == 0 {
                used += self.offer() + self.reheat();
            }
            used += self
                .moves
                .attempt(self.temperature * if self.left * QUENCH.0 < self.length { QUENCH.1 } else { 1.0 });
            if self.moves.saved() > self.record + 0.5 {
                (self.record, self.best, self.is_unoffered) = (self.moves.saved(), self.moves.chosen(), true);
            }
            (self.left, self.temperature) = (self.left - 1, self.temperature * self.cooling);
        }
        Turn::Worked(used + self.offer())
    }
}
