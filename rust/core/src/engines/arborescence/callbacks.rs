//! The branch-and-cut callbacks of the arborescence model: directed cuts, branching on sets, and rounding.

use super::arcs::{ArcId, Arcs};
use super::flow::Flow;
use crate::Goal;
use crate::branch_and_cut::{Callbacks, Fork};
use crate::lp::{Row, Term};
use crate::portfolio::EngineContext;
use crate::portfolio::IncumbentCutoff;
use crate::util::indices::NONE;
use crate::util::traversal::{DepthFirst, components};
use crate::{Cost, Csr, ElementId, SetId};

/// How hard to look for cuts.
#[derive(Clone, Copy)]
pub struct Scope {
    /// A cut counts as violated if less than this much flow enters its region.
    pub wanted: f32,
    /// The most sets that one search sees, and the most work in all.
    pub reach: usize,
    pub budget: u64,
}

/// Finds a cut for every integral point that is not a solution.
const THOROUGH: Scope = Scope { wanted: 0.5, reach: usize::MAX, budget: u64::MAX };

/// For fractional points below the root. The work budget is per arc.
const QUICK: Scope = Scope { wanted: 0.99, reach: 300, budget: 100 };

/// A set is fractional if it is this far from both 0 and 1.
const FRACTIONAL: f32 = 0.05;

pub struct ArborescenceModel<'a> {
    pub goal: IncumbentCutoff<'a>,
    pub arcs: Arcs<'a>,
    /// The elements in depth-first order, so that each is near the one before.
    tour: Vec<ElementId>,
}

impl<'a> ArborescenceModel<'a> {
    pub fn new(context: EngineContext<'a>) -> Self {
        let instance = context.instance;
        let forest = DepthFirst::new(instance.adjacency.as_ref().expect("a connected problem"), None);
        let place = |&element: &ElementId| {
            instance.covering_sets[element].iter().map(|&set| forest.entered[set as usize]).min()
        };
        let mut tour: Vec<ElementId> = instance.covering_sets.ids().collect();
        tour.sort_by_cached_key(place);
        Self { goal: IncumbentCutoff::new(context), arcs: Arcs::new(instance), tour }
    }

    /// Directed cuts that `primal` violates, searched along the tour from a random element. Adds to `work`.
    pub fn cuts(
        &self,
        primal: &[f32],
        Scope { wanted, reach, budget }: Scope,
        seed: u64,
        work: &mut u64,
    ) -> Csr {
        let (context, mut flow, mut cuts) =
            (self.goal.context, Flow::new(&self.arcs, primal, reach), Csr::default());
        let (late, early) = self.tour.split_at(fastrand::Rng::with_seed(seed).usize(..self.tour.len()));
        for (at, &element) in early.iter().chain(late).enumerate() {
            if flow.work > budget || (budget < u64::MAX && at % 256 == 255 && context.control.stopped()) {
                break;
            }
            flow.cut(&context.instance.covering_sets[element], wanted)
                .into_iter()
                .for_each(|cut| cuts.push(cut));
        }
        *work += flow.work + 40 * cuts.items().len() as u64;
        context.shared_bounds.count_cuts(cuts.len());
        cuts
    }

    /// Lazy constraints for connected multicover. Every set with an arc into it counts as chosen, so all must be
    /// connected: a set of each component is reached from the root, or through a neighbour of the component.
    fn connectivity_rows(&self, primal: &[f32], work: &mut u64) -> Vec<Row> {
        let (arcs, chosen) = (&self.arcs, self.arcs.set_values(primal));
        let adjacency = arcs.instance.adjacency.as_ref().expect("a connected problem");
        let groups = components(adjacency, |set| chosen[set as usize] > 0.0);
        *work += 10 * arcs.len() as u64;
        let row = |group: &[SetId]| {
            let mut neighbours: Vec<SetId> = group.iter().flat_map(|&set| &adjacency[set]).copied().collect();
            neighbours.retain(|&set| chosen[set as usize] == 0.0);
            neighbours.sort_unstable();
            neighbours.dedup();
            let roots =
                group[1..].iter().flat_map(|&set| arcs.ins(set)).filter(|&arc| arcs.tail(arc) == NONE);
            let ways = neighbours
                .into_iter()
                .flat_map(|set| arcs.ins(set))
                .chain(roots)
                .map(|set| Term { set, coefficient: 1 });
            let entering = arcs
                .ins(group[0])
                .filter(|&arc| arcs.tail(arc) != NONE)
                .map(|set| Term { set, coefficient: -1 });
            Row { terms: ways.chain(entering).collect(), rhs: 0 }
        };
        groups.rows().filter(|_| groups.len() > 1).map(row).collect()
    }

    /// Repairs `sets` into a solution and offers it. Returns the work done.
    pub fn complete(&self, sets: &[SetId]) -> u64 {
        self.goal.context.offer_completed(sets) + 40 * self.arcs.len() as u64
    }
}

impl Goal for ArborescenceModel<'_> {
    fn cutoff(&self) -> Cost {
        self.goal.cutoff()
    }

    fn found(&self, arcs: Vec<ArcId>) {
        let heads = || arcs.iter().map(|&arc| self.arcs.heads[arc as usize]).collect();
        self.goal.found(if self.arcs.instance.requirements.is_some() {
            heads()
        } else {
            self.arcs.reached(&arcs)
        });
    }
}

impl Callbacks for ArborescenceModel<'_> {
    fn has_lazy_constraints(&self) -> bool {
        true
    }

    fn lazy_constraints(&self, primal: &[f32], work: &mut u64) -> Vec<Row> {
        let scope = match primal.iter().all(|&primal_value| primal_value == 0.0 || primal_value == 1.0) {
            true if self.arcs.instance.requirements.is_some() => return self.connectivity_rows(primal, work),
            true => THOROUGH,
            false => Scope { budget: QUICK.budget * self.arcs.len() as u64, ..QUICK },
        };
        self.cuts(primal, scope, *work, work).rows().map(|cut| Row::at_least(1, cut)).collect()
    }

    fn wants_zero_half(&self) -> bool {
        false
    }

    /// Branches on whether any arc enters a set. If none does, no arc leaves it either.
    fn fork(&self, primal: &[f32], work: &mut u64) -> Option<Fork> {
        let (arcs, instance) = (&self.arcs, self.arcs.instance);
        *work += 5 * arcs.len() as u64;
        let score = |&(primal_value, set): &(f32, SetId)| {
            let onward: f32 = arcs.outs[set].iter().map(|&arc| primal[arc as usize]).sum();
            (primal_value * (1.0 - primal_value) * instance.cost(set) as f32 * (1.0 + onward)).to_bits()
        };
        let open = |&(primal_value, set): &(f32, SetId)| {
            primal_value.min(1.0 - primal_value) > FRACTIONAL && instance.cost(set) > 0
        };
        let (_, set) = arcs.set_values(primal).into_iter().zip(0..).filter(open).max_by_key(score)?;
        Some(Fork { one_of: arcs.ins(set).collect(), followers: arcs.outs[set].to_vec() })
    }

    fn suggest(&self, arcs: &[ArcId]) -> u64 {
        self.complete(&arcs.iter().map(|&arc| self.arcs.heads[arc as usize]).collect::<Vec<_>>())
    }
}
