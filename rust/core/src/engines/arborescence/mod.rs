//! Connected covers by branch and cut on the directed cut formulation (after Wong, 1984).
//!
//! An arc must enter every region that contains all sets of an element. These cuts imply the vertex separator cuts and
//! the counting bounds of spanning trees. On a cycle, for example, separators let every set have the value one half,
//! but an arc serves only one direction.

mod arcs;
mod callbacks;
mod flow;
mod root;

use std::sync::OnceLock;

use parking_lot::Mutex;

use arcs::Arcs;
use callbacks::ArborescenceModel;
use root::Root;

use super::branch_and_cut::advance_tree;
use crate::branch_and_cut::Tree;
use crate::model::ConstraintKind::{Connectivity, Requirements};
use crate::portfolio::allocation::MICROSECOND;
use crate::portfolio::{Engine, EngineContext, EngineKind, SearchState, TimeAllocation, Turn};

pub const ENGINE: EngineKind = EngineKind {
    name: "arborescence",
    supports: &[Requirements, Connectivity],
    applies: |instance| instance.adjacency.is_some() && Arcs::terms(instance) < MAX_TERMS,
    bytes: |instance| 30 * Arcs::terms(instance),
    grows: true,
    time_allocation,
    start: |context| Box::new(Arborescence::new(context)),
};

const MAX_TERMS: usize = 50_000_000;
const MAX_BYTES: usize = 200 << 20;

/// The bound comes from rounds of cuts at the root. Branching pays only where the gap is a few picks.
fn time_allocation(state: &SearchState) -> TimeAllocation {
    let weight = match (state.is_far(), state.stage) {
        (true, crate::portfolio::LpStage::Converged) => 0.3,
        (true, _) => 1.5,
        (false, _) if state.upper == state.lower + 1 => 3.0 * state.lead(),
        (false, _) => 3.0,
    };
    TimeAllocation::weight(weight).after(100 * MICROSECOND)
}

struct Arborescence<'a> {
    model: ArborescenceModel<'a>,
    /// The root cut loop, until it converges and the search tree takes over.
    root: Mutex<Option<Root>>,
    tree: OnceLock<Tree>,
}

impl<'a> Arborescence<'a> {
    fn new(context: EngineContext<'a>) -> Self {
        let model = ArborescenceModel::new(context);
        Self { root: Some(Root::new(&model)).into(), model, tree: OnceLock::new() }
    }

    fn tighten(&self, work: u64) -> Turn {
        let Some(mut slot) = self.root.try_lock() else { return Turn::Busy };
        let Some(root) = slot.as_mut() else { return Turn::Busy };
        let (context, mut used) = (self.model.goal.context, 0);
        while used < work && !root.has_converged && !context.is_over() {
            used += root.advance(&self.model);
        }
        if let Some(root) = slot.take_if(|root| root.has_converged) {
            self.tree
                .get_or_init(|| Tree::new(self.model.arcs.len(), root.residual, context.seed, MAX_BYTES));
        }
        Turn::Worked(used)
    }
}

impl Engine for Arborescence<'_> {
    fn advance(&self, work: u64) -> Turn {
        let context = self.model.goal.context;
        let Some(tree) = self.tree.get() else { return self.tighten(work) };
        advance_tree(tree, &self.model, context, work)
    }
}
