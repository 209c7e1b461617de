//! The engines. Each works on one component, in short turns, and knows nothing of the others.

mod bitset_search;
mod board;
mod branch_decomposition;
mod claim;
mod clique;
mod flat_maxsat;
mod lagrangian;
mod local_search;
mod maxsat;
mod nest;
mod tree_decomposition;
mod windows;

use parking_lot::Mutex;

pub(crate) use board::{Board, Task, Totals};
pub(crate) use claim::{Claim, Features, Standing};
pub(crate) use maxsat::OptimalModels;
pub(crate) use nest::{Brief, Nest, Subproblem};

use crate::Cover;

/// All that the scheduler knows of an engine. Each engine's file holds its own.
#[derive(Clone, Copy)]
pub struct EngineKind {
    /// The name of its module, and its name in the statistics.
    pub name: &'static str,
    /// Whether it can take a component at all.
    pub(crate) applies: fn(&Cover) -> bool,
    pub(crate) claim: fn(&Standing) -> Claim,
    pub(crate) start: for<'a> fn(Task<'a>) -> Box<dyn Engine + 'a>,
}

impl EngineKind {
    pub const ALL: &[Self] = &[
        tree_decomposition::ENGINE,
        branch_decomposition::ENGINE,
        bitset_search::ENGINE,
        clique::ENGINE,
        maxsat::ENGINE,
        flat_maxsat::ENGINE,
        local_search::ENGINE,
        lagrangian::ENGINE,
        windows::ENGINE,
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.name == name)
    }
}

impl std::fmt::Debug for EngineKind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.name)
    }
}

pub(crate) enum Turn {
    /// It did this much work, in units of roughly a nanosecond that are the same on every run.
    Worked(u64),
    /// It has nothing for one more thread just now.
    Busy,
    /// It has nothing more to give.
    Done,
}

pub(crate) trait Engine: Send + Sync {
    /// Does about `work` units of work. Several threads may call at once.
    fn advance(&self, work: u64) -> Turn;
}

/// An engine that one thread at a time can advance.
trait SerialEngine: Send {
    fn advance(&mut self, work: u64) -> Turn;
}

impl<E: SerialEngine> Engine for Mutex<E> {
    fn advance(&self, work: u64) -> Turn {
        self.try_lock().map_or(Turn::Busy, |mut engine| engine.advance(work))
    }
}
