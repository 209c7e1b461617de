//! Connected covers by branch and cut on the directed cut formulation (after Wong, 1984).
//!
//! An arc must enter every region that contains all sets of an element. These cuts imply the vertex separator cuts and
//! the counting bounds of spanning trees. On a cycle, for example, separators let every set have the value one half,
//! but an arc serves only one direction.

mod arcs;
mod beams;
mod callbacks;
mod flow;
mod frontier;
mod root;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use parking_lot::Mutex;

use arcs::Arcs;
use beams::Beams;
use callbacks::ArborescenceModel;
use root::Root;

use super::branch_and_cut::advance_tree;
use crate::branch_and_cut::Tree;
use crate::model::ConstraintKind::{Connectivity, Requirements};
use crate::portfolio::allocation::MICROSECOND;
use crate::portfolio::{Engine, EngineContext, EngineKind, LpStage, SearchState, TimeAllocation, Turn};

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

/// The dynamic program gets this many times the work of the tree.
const BEAMS_WEIGHT: i64 = 2;

/// The bound comes from rounds of cuts at the root. Branching pays only where the gap is a few picks.
fn time_allocation(state: &SearchState) -> TimeAllocation {
    // With few picks and a weak LP bound, constraint generation is the likelier to give the proof.
    let is_outsearched = state.features.is_shallow_but_connected()
        && !state.lp_bound_leads
        && state.lp_bound + 1.0 < state.lower as f64;
    let weight = match (state.is_far(), state.stage) {
        (false, LpStage::Converged) if is_outsearched => 0.5,
        (true, LpStage::Converged) => 0.3,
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
    /// The dynamic program, which takes turns with the tree, and how much more work it has had than is its due.
    beams: Mutex<Option<Beams>>,
    beams_ahead: AtomicI64,
}

impl<'a> Arborescence<'a> {
    fn new(context: EngineContext<'a>) -> Self {
        let model = ArborescenceModel::new(context);
        Self {
            root: Some(Root::new(&model)).into(),
            model,
            tree: OnceLock::new(),
            beams: Mutex::default(),
            beams_ahead: 0.into(),
        }
    }

    fn tighten(&self, work: u64) -> Turn {
        let Some(mut slot) = self.root.try_lock() else { return Turn::Busy };
        let Some(root) = slot.as_mut() else { return Turn::Busy };
        let (context, mut used) = (self.model.goal.context, 0);
        while used < work && !root.has_converged && !context.is_over() {
            used += root.advance(&self.model);
        }
        if let Some(root) = slot.take_if(|root| root.has_converged) {
            self.tree.get_or_init(|| {
                Tree::new(self.model.arcs.len(), root.residual.clone(), context.seed, MAX_BYTES)
            });
            *self.beams.lock() = context.instance.requirements.is_none().then(|| Beams::new(root));
        }
        // The tree closes most gaps soon, so it first gets as much work as the root has had.
        self.beams_ahead.fetch_add(used as i64, Relaxed);
        Turn::Worked(used)
    }

    /// Gives the dynamic program a turn, if one is due and no other thread has it.
    fn advance_beams(&self, work: u64) -> Option<u64> {
        let mut slot = self.beams.try_lock().filter(|_| self.beams_ahead.load(Relaxed) <= 0)?;
        let mut used = 0;
        while used < work && !self.model.goal.context.is_over() {
            if slot.as_mut()?.advance(&self.model, &mut used).is_none() {
                *slot = None;
                break;
            }
        }
        self.beams_ahead.fetch_add(used as i64, Relaxed);
        Some(used)
    }
}

impl Engine for Arborescence<'_> {
    fn advance(&self, work: u64) -> Turn {
        let context = self.model.goal.context;
        let Some(tree) = self.tree.get() else { return self.tighten(work) };
        if let Some(used) = self.advance_beams(work) {
            return Turn::Worked(used);
        }
        let turn = advance_tree(tree, &self.model, context, work);
        if let Turn::Worked(used) = turn {
            self.beams_ahead.fetch_sub(BEAMS_WEIGHT * used as i64, Relaxed);
        }
        turn
    }
}

#[cfg(test)]
mod tests {
    use super::frontier::{Beam, Regrets, steps};
    use super::*;
    use crate::solve::{Kernel, Settings};
    use crate::tests::common::{brute_force, cases, linked_cover};
    use crate::{Control, UNBOUNDED};

    /// The dual values come from any stage of the cut loop, and narrow beams drop states.
    #[test]
    fn beams_keep_their_bounds_and_a_wide_one_proves_the_optimum() {
        let (control, mut improved, mut open) = (Control::new(None), 0, 0);
        let settings = Settings { rules: Vec::new(), ..Settings::default() };
        for seed in 0..cases(3_000) {
            let Some(kernel) = Kernel::new(&linked_cover(seed, 14), &settings, &control) else { continue };
            for context in kernel.components.iter().map(|component| component.context(&settings, &control)) {
                let (bounds, optimum) = (context.shared_bounds, brute_force(context.instance));
                if context.instance.adjacency.is_none() || bounds.is_closed() || optimum == UNBOUNDED {
                    continue;
                }
                let model = ArborescenceModel::new(context);
                let (mut root, steps) = (Root::new(&model), steps(&model.arcs, &control, &mut 0).unwrap());
                (0..21 * (1 + seed % 4)).for_each(|_| _ = root.advance(&model));
                improved += u32::from(bounds.upper() > optimum);
                for width in [1, 3, 10, usize::MAX] {
                    open += u32::from(!bounds.is_closed());
                    let (residual, bound) = root.best();
                    let regrets = Regrets::new(&model.arcs, &steps, residual, bound, bounds.upper());
                    let mut beam = Beam::new(regrets, width);
                    while !beam.advance(&steps, context, &mut 0) {}
                    assert!(bounds.lower() <= optimum, "seed {seed}, width {width}");
                }
                assert_eq!([bounds.lower(), bounds.upper()], [optimum; 2], "seed {seed}");
            }
        }
        assert!(improved > 50 && open > 200, "{improved} {open}");
    }
}
