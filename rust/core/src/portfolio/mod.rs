//! What an engine is, and what it is given in the race on a component.

pub(crate) mod allocation;
mod restricted;
mod scheduler;
mod shared_bounds;
mod subproblem;

use parking_lot::Mutex;

pub(crate) use allocation::{Claim, Features, Standing};
pub(crate) use restricted::Narrowed;
pub(crate) use scheduler::Portfolio;
pub(crate) use shared_bounds::{Board, Improvement, Prices, Stage, Task, Totals};
pub(crate) use subproblem::{Brief, Nest, Subproblem};

use crate::model::Sides;
use crate::{Cost, Cover};

/// All that the scheduler knows of an engine. Each engine's file holds its own.
#[derive(Clone, Copy)]
pub struct EngineKind {
    /// The name of its module, and its name in the statistics.
    pub name: &'static str,
    /// The side constraints that it keeps to, and whether it suits a component that has no others.
    pub(crate) takes: Sides,
    pub(crate) applies: fn(&Cover) -> bool,
    /// About the memory that it takes to start. If that is not to be had, it steps aside.
    pub(crate) bytes: fn(&Cover) -> usize,
    /// Whether it takes more as it goes on.
    pub(crate) grows: bool,
    pub(crate) claim: fn(&Standing) -> Claim,
    pub(crate) start: for<'a> fn(Task<'a>) -> Box<dyn Engine + 'a>,
}

impl std::fmt::Debug for EngineKind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.name)
    }
}

pub(crate) enum Turn {
    /// It did this much work, in units of roughly a nanosecond that are the same on every run.
    Worked(u64),
    /// It did this much work, and from now on does all that the others would on a smaller problem.
    TookOver(u64),
    /// It has nothing for one more thread just now.
    Busy,
    /// It has nothing to do until another engine gains something.
    Idle,
    /// It has nothing more to give.
    Done,
}

/// What an engine knows of its own progress, for its next claim.
#[derive(Clone, Copy, Default)]
pub(crate) struct Outlook {
    /// The bound that it has proved by itself.
    pub bound: Cost,
    /// Whether it has a plan that will end in a proof.
    pub is_sure: bool,
    /// Whether it knows that a proof of its own is far off.
    pub is_distant: bool,
}

pub(crate) trait Engine: Send + Sync {
    /// Does about `work` units of work. Several threads may call at once.
    fn advance(&self, work: u64) -> Turn;

    /// `None` if it cannot say just now.
    fn outlook(&self) -> Option<Outlook> {
        None
    }
}

/// An engine that one thread at a time can advance.
pub(crate) trait SerialEngine: Send {
    fn advance(&mut self, work: u64) -> Turn;

    fn outlook(&self) -> Outlook {
        Outlook::default()
    }
}

impl<E: SerialEngine> Engine for Mutex<E> {
    fn advance(&self, work: u64) -> Turn {
        self.try_lock().map_or(Turn::Busy, |mut engine| engine.advance(work))
    }

    fn outlook(&self) -> Option<Outlook> {
        self.try_lock().map(|engine| engine.outlook())
    }
}
