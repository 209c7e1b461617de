//! Branch and cut over any linear rows, for problems with a strong LP relaxation.
//!
//! There is no simplex: each node's LP solver is warm-started from its parent's solution, and only a
//! [`crate::lp::DualBound`] prunes a node or fixes a set.

mod branching;
mod node;
mod node_queue;
mod orbital;

use parking_lot::Mutex;

pub(crate) use branching::{Pseudocosts, choose};
use node::{Node, Step, Visit};
use node_queue::NodeQueue;

use crate::Goal;
use crate::lp::{Residual, Row};
use crate::{Control, Cost, SetId};

/// A disjunction to branch on: some optimal solution holds one of `one_of`, or else none of those and none of
/// `followers`.
pub struct Fork {
    pub one_of: Vec<SetId>,
    pub followers: Vec<SetId>,
}

/// The callbacks through which a problem adds lazy constraints, branching rules and heuristics to the search.
pub trait Callbacks: Goal {
    /// Whether [`Self::lazy_constraints`] ever gives any.
    fn has_lazy_constraints(&self) -> bool {
        false
    }

    /// Valid rows that `primal` violates. If `primal` is integral and there are none, it is a solution. Adds to `work`.
    fn lazy_constraints(&self, _primal: &[f32], _work: &mut u64) -> Vec<Row> {
        Vec::new()
    }

    /// Whether zero-half cuts are worth looking for.
    fn wants_zero_half(&self) -> bool {
        true
    }

    /// A problem-specific disjunction to branch on at the LP solution `primal`, if there is one. Adds to `work`.
    fn fork(&self, _primal: &[f32], _work: &mut u64) -> Option<Fork> {
        None
    }

    /// A primal heuristic, which may repair `sets`, a rounded LP solution. Returns the work done.
    fn suggest(&self, _sets: &[SetId]) -> u64 {
        0
    }
}

/// A search in progress, which any number of threads may advance at once.
pub struct Tree {
    sets: usize,
    queue: Mutex<NodeQueue>,
    pseudocosts: Pseudocosts,
}

impl Tree {
    /// `root` is the residual of a problem with `sets` sets. Open nodes take at most about `max_bytes`.
    pub fn new(sets: usize, root: Residual, seed: u64, max_bytes: usize) -> Self {
        let root = Node::root(root, seed);
        Self {
            sets,
            queue: NodeQueue::new(root, max_bytes).into(),
            pseudocosts: vec![Default::default(); sets].into(),
        }
    }

    /// The least bound of an open node, or `None` once the tree is exhausted.
    pub fn lower(&self) -> Option<Cost> {
        self.queue.lock().lower()
    }

    /// Searches for about `work` units and returns how many it used: none if there was nothing
    /// to take.
    pub fn advance(&self, callbacks: &impl Callbacks, work: u64, control: &Control) -> u64 {
        let mut visit =
            Visit { callbacks, control, pseudocosts: &self.pseudocosts, sets: self.sets, work: 0 };
        while visit.work < work && callbacks.cutoff() > 0 && !control.stopped() {
            let Some((node, ticket)) = self.queue.lock().take() else { break };
            let next = match visit.step(node) {
                Step::Closed => Vec::new(),
                Step::Again(node) => vec![node],
                Step::Split(children) => children.into(),
            };
            self.queue.lock().replace(ticket, next, callbacks.cutoff());
        }
        visit.work
    }
}
