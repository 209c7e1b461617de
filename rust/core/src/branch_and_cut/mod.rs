//! Branch and cut over any rows, for problems that the relaxation nearly closes.
//!
//! No simplex is needed: each node's ascent starts from its parent's point, and only a
//! [`crate::lp::Bound`] prunes a node or decides a set.

mod branching;
mod node;
mod node_queue;
mod orbital;

use parking_lot::Mutex;

pub(crate) use branching::{History, choose};
use node::{Node, Step, Visit};
use node_queue::Agenda;

use crate::bitset_search::Goal;
use crate::lp::{Residual, Row};
use crate::{Control, Cost, SetId};

/// If there is a solution, a cheapest one holds one of `one_of`, or else none of those and none of `followers`.
pub struct Fork {
    pub one_of: Vec<SetId>,
    pub followers: Vec<SetId>,
}

/// What a search is after, beyond the rows that it starts with.
pub trait Demands: Goal {
    /// Whether [`Self::missing_rows`] ever gives any.
    fn has_missing_rows(&self) -> bool {
        false
    }

    /// Rows that every solution meets and `levels` do not. If all levels are 0 or 1, none means
    /// that they are a solution. Adds to `work`.
    fn missing_rows(&self, _levels: &[f32], _work: &mut u64) -> Vec<Row> {
        Vec::new()
    }

    /// Whether zero-half cuts are worth looking for.
    fn wants_zero_half(&self) -> bool {
        true
    }

    /// A better way to branch at `levels` than on one set, if there is any. Adds to `work`.
    fn fork(&self, _levels: &[f32], _work: &mut u64) -> Option<Fork> {
        None
    }

    /// May make a solution of `sets`, which the relaxation favours. Returns the work done.
    fn suggest(&self, _sets: &[SetId]) -> u64 {
        0
    }
}

/// A search in progress, which any number of threads may advance at once.
pub struct Tree {
    sets: usize,
    agenda: Mutex<Agenda>,
    history: History,
}

impl Tree {
    /// `root` is what is left of a problem on `sets` sets. Open nodes take about `max_bytes` at most.
    pub fn new(sets: usize, root: Residual, seed: u64, max_bytes: usize) -> Self {
        let root = Node::root(root, seed);
        Self {
            sets,
            agenda: Agenda::new(root, max_bytes).into(),
            history: vec![Default::default(); sets].into(),
        }
    }

    /// No solution that the goal still wants costs less; `None` once there is no such solution.
    pub fn lower(&self) -> Option<Cost> {
        self.agenda.lock().lower()
    }

    /// Searches for about `work` units and returns how many it used: none if there was nothing
    /// to take.
    pub fn advance(&self, demands: &impl Demands, work: u64, control: &Control) -> u64 {
        let mut visit = Visit { demands, control, history: &self.history, sets: self.sets, work: 0 };
        while visit.work < work && demands.below() > 0 && !control.stopped() {
            let Some((node, ticket)) = self.agenda.lock().take() else { break };
            let next = match visit.step(node) {
                Step::Closed => Vec::new(),
                Step::Again(node) => vec![node],
                Step::Split(children) => children.into(),
            };
            self.agenda.lock().replace(ticket, next, demands.below());
        }
        visit.work
    }
}
