//! What branch and cut needs to know of trees: their cuts, their branches and their covers.

use super::arcs::{ArcId, Arcs};
use super::flow::Flow;
use crate::bitset_search::Goal;
use crate::branch_and_cut::{Demands, Fork};
use crate::lp::{Row, Term};
use crate::portfolio::Improvement;
use crate::portfolio::Task;
use crate::util::indices::NONE;
use crate::util::traversal::{DepthFirst, components};
use crate::{Cost, Csr, ElementId, SetId};

/// How hard to look for cuts.
#[derive(Clone, Copy)]
pub struct Scope {
    /// A cut is missed if less than this enters its region.
    pub wanted: f32,
    /// The most sets that one search sees, and the most work in all.
    pub reach: usize,
    pub budget: u64,
}

/// It finds a cut unless whole levels are a solution.
const THOROUGH: Scope = Scope { wanted: 0.5, reach: usize::MAX, budget: u64::MAX };

/// For fractional levels below the root. The budget is for each arc.
const BRIEF: Scope = Scope { wanted: 0.99, reach: 300, budget: 100 };

/// A set is fractional if it is this far from both 0 and 1.
const FRACTIONAL: f32 = 0.05;

pub struct Trees<'a> {
    pub goal: Improvement<'a>,
    pub arcs: Arcs<'a>,
    /// The elements, each near the last.
    tour: Vec<ElementId>,
}

impl<'a> Trees<'a> {
    pub fn new(task: Task<'a>) -> Self {
        let cover = task.cover;
        let forest = DepthFirst::new(cover.links.as_ref().expect("a connected problem"), None);
        let place = |&element: &ElementId| {
            cover.owners[element].iter().map(|&set| forest.entered[set as usize]).min()
        };
        let mut tour: Vec<ElementId> = cover.owners.ids().collect();
        tour.sort_by_cached_key(place);
        Self { goal: Improvement::new(task), arcs: Arcs::new(cover), tour }
    }

    /// Cuts that `levels` miss, from a tour that begins anywhere. Adds to `work`.
    pub fn cuts(
        &self,
        levels: &[f32],
        Scope { wanted, reach, budget }: Scope,
        seed: u64,
        work: &mut u64,
    ) -> Csr {
        let (task, mut flow, mut cuts) =
            (self.goal.task, Flow::new(&self.arcs, levels, reach), Csr::default());
        let (late, early) = self.tour.split_at(fastrand::Rng::with_seed(seed).usize(..self.tour.len()));
        for (at, &element) in early.iter().chain(late).enumerate() {
            if flow.work > budget || (budget < u64::MAX && at % 256 == 255 && task.control.stopped()) {
                break;
            }
            flow.cut(&task.cover.owners[element], wanted).into_iter().for_each(|cut| cuts.push(cut));
        }
        *work += flow.work + 40 * cuts.items().len() as u64;
        task.board.count_cuts(cuts.len());
        cuts
    }

    /// With needs, every set with an arc into it counts, so all must hang together. A set of a piece is reached
    /// from the root, or through a set beside the piece.
    fn rows_of_strays(&self, levels: &[f32], work: &mut u64) -> Vec<Row> {
        let (arcs, chosen) = (&self.arcs, self.arcs.set_levels(levels));
        let links = arcs.cover.links.as_ref().expect("a connected problem");
        let pieces = components(links, |set| chosen[set as usize] > 0.0);
        *work += 10 * arcs.len() as u64;
        let row = |piece: &[SetId]| {
            let mut beside: Vec<SetId> = piece.iter().flat_map(|&set| &links[set]).copied().collect();
            beside.retain(|&set| chosen[set as usize] == 0.0);
            beside.sort_unstable();
            beside.dedup();
            let roots =
                piece[1..].iter().flat_map(|&set| arcs.ins(set)).filter(|&arc| arcs.tail(arc) == NONE);
            let ways = beside
                .into_iter()
                .flat_map(|set| arcs.ins(set))
                .chain(roots)
                .map(|set| Term { set, factor: 1 });
            let own =
                arcs.ins(piece[0]).filter(|&arc| arcs.tail(arc) != NONE).map(|set| Term { set, factor: -1 });
            Row { terms: ways.chain(own).collect(), need: 0 }
        };
        pieces.rows().filter(|_| pieces.len() > 1).map(row).collect()
    }

    /// Offers a cover made of `sets`, and returns the work done.
    pub fn complete(&self, sets: &[SetId]) -> u64 {
        self.goal.task.offer_completed(sets) + 40 * self.arcs.len() as u64
    }
}

impl Goal for Trees<'_> {
    fn below(&self) -> Cost {
        self.goal.below()
    }

    fn found(&self, arcs: Vec<ArcId>) {
        let heads = || arcs.iter().map(|&arc| self.arcs.heads[arc as usize]).collect();
        self.goal.found(if self.arcs.cover.needs.is_some() { heads() } else { self.arcs.reached(&arcs) });
    }
}

impl Demands for Trees<'_> {
    fn has_missing_rows(&self) -> bool {
        true
    }

    fn missing_rows(&self, levels: &[f32], work: &mut u64) -> Vec<Row> {
        let scope = match levels.iter().all(|&level| level == 0.0 || level == 1.0) {
            true if self.arcs.cover.needs.is_some() => return self.rows_of_strays(levels, work),
            true => THOROUGH,
            false => Scope { budget: BRIEF.budget * self.arcs.len() as u64, ..BRIEF },
        };
        self.cuts(levels, scope, *work, work).rows().map(|cut| Row::at_least(1, cut)).collect()
    }

    fn wants_zero_half(&self) -> bool {
        false
    }

    /// On whether a set is taken, by any arc. If it is not, no arc leaves it either.
    fn fork(&self, levels: &[f32], work: &mut u64) -> Option<Fork> {
        let (arcs, cover) = (&self.arcs, self.arcs.cover);
        *work += 5 * arcs.len() as u64;
        let merit = |&(level, set): &(f32, SetId)| {
            let onward: f32 = arcs.outs[set].iter().map(|&arc| levels[arc as usize]).sum();
            (level * (1.0 - level) * cover.cost(set) as f32 * (1.0 + onward)).to_bits()
        };
        let open = |&(level, set): &(f32, SetId)| level.min(1.0 - level) > FRACTIONAL && cover.cost(set) > 0;
        let (_, set) = arcs.set_levels(levels).into_iter().zip(0..).filter(open).max_by_key(merit)?;
        Some(Fork { one_of: arcs.ins(set).collect(), followers: arcs.outs[set].to_vec() })
    }

    fn suggest(&self, arcs: &[ArcId]) -> u64 {
        self.complete(&arcs.iter().map(|&arc| self.arcs.heads[arc as usize]).collect::<Vec<_>>())
    }
}
