//! Connected covers by branch and cut on the arcs of a rooted tree (after Wong, 1984).
//!
//! An arc must enter every region that holds all owners of an element. These cuts imply the vertex
//! separators, and the counting bounds of spanning trees: on a ring, separators let every set be
//! half taken, but an arc serves only one way round.

mod arcs;
mod callbacks;
mod flow;
mod root;

use std::sync::OnceLock;

use parking_lot::Mutex;

use arcs::Arcs;
use callbacks::Trees;
use root::Root;

use crate::UNBOUNDED;
use crate::branch_and_cut::Tree;
use crate::model::Sides;
use crate::portfolio::allocation::MICROSECOND;
use crate::portfolio::{Claim, Engine, EngineKind, Standing, Task, Turn};

pub const ENGINE: EngineKind = EngineKind {
    name: "arborescence",
    takes: Sides::LINKS.with(Sides::NEEDS),
    applies: |cover| cover.links.is_some() && Arcs::terms(cover) < MAX_TERMS,
    bytes: |cover| 30 * Arcs::terms(cover),
    grows: true,
    claim,
    start: |task| Box::new(Arborescence::new(task)),
};

const MAX_TERMS: usize = 50_000_000;
const MAX_BYTES: usize = 200 << 20;

/// Its rounds of cuts give the bound; branching pays only where the gap is a few picks.
fn claim(standing: &Standing) -> Claim {
    let share = match (standing.is_far(), standing.stage) {
        (true, crate::portfolio::Stage::Settled) => 0.3,
        (true, _) => 1.5,
        (false, _) if standing.upper == standing.lower + 1 => 3.0 * standing.lead(),
        (false, _) => 3.0,
    };
    Claim::share(share).after(100 * MICROSECOND)
}

struct Arborescence<'a> {
    trees: Trees<'a>,
    /// Until rounds of cuts gain little more; then the tree takes over.
    root: Mutex<Option<Root>>,
    tree: OnceLock<Tree>,
}

impl<'a> Arborescence<'a> {
    fn new(task: Task<'a>) -> Self {
        let trees = Trees::new(task);
        Self { root: Some(Root::new(&trees)).into(), trees, tree: OnceLock::new() }
    }

    fn tighten(&self, work: u64) -> Turn {
        let Some(mut slot) = self.root.try_lock() else { return Turn::Busy };
        let Some(root) = slot.as_mut() else { return Turn::Busy };
        let (task, mut used) = (self.trees.goal.task, 0);
        while used < work && !root.is_settled && !task.is_over() {
            used += root.advance(&self.trees);
        }
        if let Some(root) = slot.take_if(|root| root.is_settled) {
            self.tree.get_or_init(|| Tree::new(self.trees.arcs.len(), root.residual, task.seed, MAX_BYTES));
        }
        Turn::Worked(used)
    }
}

impl Engine for Arborescence<'_> {
    fn advance(&self, work: u64) -> Turn {
        let task = self.trees.goal.task;
        let Some(tree) = self.tree.get() else { return self.tighten(work) };
        let used = tree.advance(&self.trees, work, task.control);
        let lower = tree.lower();
        task.raise_up_to_best(lower.unwrap_or(UNBOUNDED));
        match used {
            _ if lower.is_none() => Turn::Done,
            0 => Turn::Busy,
            _ => Turn::Worked(used),
        }
    }
}
