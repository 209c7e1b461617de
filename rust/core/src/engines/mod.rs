//! The engines. Each works on one component, in short turns, and knows nothing of the others.

mod board;
mod branching;
mod clique;
mod dual;
mod local;
mod maxsat;
mod pareto;
mod table;
mod windows;

use parking_lot::Mutex;

pub(crate) use board::{Board, Task, Totals};
pub(crate) use maxsat::OptimalModels;

use crate::Cover;
use crate::search::Matrix;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EngineKind {
    /// The greedy cover and the packing bound, which every component starts with.
    Greedy,
    Table,
    Pareto,
    Branching,
    Clique,
    MaxSat,
    /// MaxSAT on the whole component at once, for those that have no small separators.
    FlatMaxSat,
    Local,
    Dual,
    Windows,
    /// A bound that came from a worker or a checkpoint.
    Elsewhere,
}

impl EngineKind {
    /// Those that take turns.
    pub const ALL: [Self; 9] = [
        Self::Table,
        Self::Pareto,
        Self::Branching,
        Self::Clique,
        Self::MaxSat,
        Self::FlatMaxSat,
        Self::Local,
        Self::Dual,
        Self::Windows,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Greedy => "greedy",
            Self::Table => "tree_decomposition",
            Self::Pareto => "branch_decomposition",
            Self::Branching => "bitset_search",
            Self::Clique => "clique",
            Self::MaxSat => "maxsat",
            Self::FlatMaxSat => "flat_maxsat",
            Self::Local => "local_search",
            Self::Dual => "lagrangian",
            Self::Windows => "windows",
            Self::Elsewhere => "task_or_checkpoint",
        }
    }

    /// Whether the engine can take `cover` at all.
    pub(crate) fn applies(self, cover: &Cover) -> bool {
        match self {
            Self::Greedy | Self::Elsewhere => false,
            Self::Branching => Matrix::fits(cover),
            Self::Clique => clique::Clique::applies(cover),
            Self::Pareto => pareto::Pareto::applies(cover),
            _ => true,
        }
    }

    pub(crate) fn start<'a>(self, task: Task<'a>) -> Box<dyn Engine + 'a> {
        match self {
            Self::Greedy | Self::Elsewhere => unreachable!("they apply to nothing"),
            Self::Table => Box::new(Mutex::new(table::Table::new(task))),
            Self::Pareto => Box::new(Mutex::new(pareto::Pareto::new(task))),
            Self::Branching => Box::new(branching::Branching::new(task)),
            Self::Clique => Box::new(Mutex::new(clique::Clique::new(task))),
            Self::MaxSat => Box::new(maxsat::MaxSat::new(task)),
            Self::FlatMaxSat => Box::new(maxsat::MaxSat::new(Task { region_size: u32::MAX, ..task })),
            Self::Local => Box::new(local::Local::new(task)),
            Self::Dual => Box::new(Mutex::new(dual::Dual::new(task))),
            Self::Windows => Box::new(windows::Windows::new(task)),
        }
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
