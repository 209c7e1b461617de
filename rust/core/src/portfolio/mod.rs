//! The algorithm portfolio: the interface of an engine, and the scheduler that runs several on one component.

pub(crate) mod allocation;
mod restricted;
mod scheduler;
mod shared_bounds;
mod subproblem;

use parking_lot::Mutex;

pub(crate) use allocation::{Features, SearchState, TimeAllocation};
pub(crate) use restricted::RestrictedProblem;
pub(crate) use scheduler::Portfolio;
pub(crate) use shared_bounds::{EngineContext, IncumbentCutoff, LpStage, RootLp, SharedBounds, Totals};
pub(crate) use subproblem::{Subproblem, SubproblemSolver, SubproblemSpec};

use crate::model::ConstraintKind;
use crate::{Cost, Instance};

/// The description of an engine for the scheduler. Each engine's module defines one.
#[derive(Clone, Copy)]
pub struct EngineKind {
    /// The name of the engine's module, and its name in the statistics.
    pub name: &'static str,
    /// The side constraints that it supports, and a further test of whether it suits a component.
    pub(crate) supports: &'static [ConstraintKind],
    pub(crate) applies: fn(&Instance) -> bool,
    /// An estimate of the memory that it needs to start. It is skipped if that is not available.
    pub(crate) bytes: fn(&Instance) -> usize,
    /// Whether its memory grows as it runs.
    pub(crate) grows: bool,
    pub(crate) time_allocation: fn(&SearchState) -> TimeAllocation,
    pub(crate) start: for<'a> fn(EngineContext<'a>) -> Box<dyn Engine + 'a>,
}

impl std::fmt::Debug for EngineKind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.name)
    }
}

/// The outcome of one time slice of an engine.
pub(crate) enum Turn {
    /// The engine did this much work, in deterministic units of roughly a nanosecond.
    Worked(u64),
    /// It did this much work, and replaces all other engines, because it now runs them on a smaller problem.
    TookOver(u64),
    /// The engine cannot use another thread right now.
    Busy,
    /// The engine has nothing to do until another one improves a bound.
    Idle,
    /// The engine has finished for good.
    Done,
}

/// What an engine reports of its progress. Its next time allocation may depend on this.
#[derive(Clone, Copy, Default)]
pub(crate) struct EngineProgress {
    /// The lower bound that this engine has proved by itself.
    pub bound: Cost,
    /// Whether the engine expects to finish with a proof.
    pub is_sure: bool,
    /// Whether it knows that it is far from a proof.
    pub is_distant: bool,
}

/// A search or heuristic that works on one component in time slices.
pub(crate) trait Engine: Send + Sync {
    /// Does about `work` units of work. Several threads may call at once.
    fn advance(&self, work: u64) -> Turn;

    /// `None` if another thread is using the engine.
    fn progress(&self) -> Option<EngineProgress> {
        None
    }
}

/// An engine that one thread at a time can advance.
pub(crate) trait SerialEngine: Send {
    fn advance(&mut self, work: u64) -> Turn;

    fn progress(&self) -> EngineProgress {
        EngineProgress::default()
    }
}

impl<E: SerialEngine> Engine for Mutex<E> {
    fn advance(&self, work: u64) -> Turn {
        self.try_lock().map_or(Turn::Busy, |mut engine| engine.advance(work))
    }

    fn progress(&self) -> Option<EngineProgress> {
        self.try_lock().map(|engine| engine.progress())
    }
}
