//! The one problem that every engine solves: weighted set cover, with side constraints that have a file each.

mod budget;
mod conflicts;
mod connectivity;
mod constraint_kinds;
mod cost_sums;
pub mod graph;
mod requirements;
mod slack_sets;

use std::sync::Arc;

pub use budget::Budget;
pub(crate) use budget::gcd;
pub use constraint_kinds::Sides;
pub(crate) use cost_sums::sum_below;

use crate::Csr;
use crate::util::indices::NONE;

pub type SetId = u32;
pub type ElementId = u32;
pub type Cost = u64;

/// The upper bound while no cover is known, and the lower bound once none can exist.
/// The costs of a problem sum to less.
pub const UNBOUNDED: Cost = 1 << 62;

/// Choose sets of least total cost that hold every element, no two of them in conflict.
#[derive(Clone, Debug)]
pub struct Cover {
    /// The elements of each set, ascending.
    pub members: Arc<Csr>,
    /// The sets that hold each element, ascending.
    pub owners: Arc<Csr>,
    pub costs: Vec<Cost>,
    /// For each set, the other sets that may not be chosen with it. Symmetric.
    pub conflicts: Option<Arc<Csr>>,
    /// How many chosen sets must hold each element, where that is not one for all.
    pub needs: Option<Vec<u32>>,
    pub budget: Option<Budget>,
    /// How many of the last sets stand for leaving an element open.
    pub skips: usize,
    /// If present, the chosen sets must induce a connected part of this symmetric graph, whose rows
    /// are ascending.
    pub links: Option<Csr>,
}

impl Cover {
    fn plain(members: Arc<Csr>, owners: Arc<Csr>, costs: Vec<Cost>) -> Self {
        Self { members, owners, costs, conflicts: None, needs: None, budget: None, skips: 0, links: None }
    }

    pub fn from_members(members: Csr, elements: usize, costs: Vec<Cost>) -> Self {
        let owners = members.transposed(elements);
        Self::plain(members.into(), owners.into(), costs)
    }

    /// The rows of `owners` are sorted.
    pub fn from_sorted_owners(owners: Csr, costs: Vec<Cost>) -> Self {
        Self::plain(owners.transposed(costs.len()).into(), owners.into(), costs)
    }

    /// Where sets and elements are both the vertices of an undirected graph, one table serves twice.
    pub fn symmetric(closed: &Arc<Csr>, costs: Vec<Cost>) -> Self {
        Self::plain(closed.clone(), closed.clone(), costs)
    }

    /// The rows of `owners` need not be sorted.
    pub fn from_owners(owners: &Csr, costs: Vec<Cost>) -> Self {
        Self::from_members(owners.transposed(costs.len()), owners.len(), costs)
    }

    /// What is left once other sets have `met` so much of each element's need, which is not all of it,
    /// and `used` so much of the budget.
    pub fn after(mut self, met: impl Iterator<Item = u32>, used: Cost) -> Self {
        let budget = self.budget.take().map(|budget| Budget { limit: budget.limit - used, ..budget });
        let needs =
            self.needs.take().map(|needs| needs.into_iter().zip(met).map(|(need, met)| need - met).collect());
        self.with_needs(needs).with_budget(budget)
    }

    pub fn sets(&self) -> usize {
        self.members.len()
    }

    pub fn elements(&self) -> usize {
        self.owners.len()
    }

    /// The number of (set, element) incidences.
    pub fn size(&self) -> usize {
        self.members.items().len()
    }

    /// The incidences and the conflicts, each of those counted from both ends. A pass over the problem reads them all.
    pub fn entries(&self) -> usize {
        self.size() + self.conflict_entries()
    }

    /// About the memory that reducing and splitting it take. Each engine asks for its own.
    pub fn bytes_to_solve(&self) -> usize {
        let pairs = self.conflict_entries() + self.links.as_ref().map_or(0, |links| links.items().len());
        let copies = if self.links.is_some() { 2 } else { 1 };
        copies * (20 * self.size() + 8 * pairs + 90 * self.sets() + 40 * self.elements())
    }

    #[inline]
    pub fn cost(&self, set: SetId) -> Cost {
        self.costs[set as usize]
    }

    pub fn cost_of(&self, sets: &[SetId]) -> Cost {
        sets.iter().map(|&set| self.cost(set)).sum()
    }

    pub fn has_unit_costs(&self) -> bool {
        self.costs.iter().all(|&cost| cost == 1)
    }

    /// One flag for each set, true for those in `sets`.
    pub fn flags(&self, sets: &[SetId]) -> Vec<bool> {
        let mut flags = vec![false; self.sets()];
        sets.iter().for_each(|&set| flags[set as usize] = true);
        flags
    }

    /// How much of each element's need `sets` meet.
    pub fn coverage(&self, sets: &[SetId]) -> Vec<u32> {
        let mut counts = vec![0; self.elements()];
        for &set in sets {
            self.members[set]
                .iter()
                .for_each(|&element| counts[element as usize] += self.gives(set, element));
        }
        counts
    }

    pub fn is_solution(&self, sets: &[SetId]) -> bool {
        let chosen = self.flags(sets);
        self.meets_needs(sets)
            && !self.has_clash(sets, &chosen)
            && self.affords(sets)
            && self.hangs_together(&chosen)
    }

    /// The problem on ascending `sets` and the given `elements`, renumbered in those orders.
    /// `local` gives each set's position in `sets`, or `u32::MAX`.
    pub fn restricted(&self, sets: &[SetId], elements: &[ElementId], local: &[u32]) -> Self {
        let kept = |&set: &SetId| Some(local[set as usize]).filter(|&at| at != NONE);
        let owners: Csr = elements.iter().map(|&e| self.owners[e].iter().filter_map(kept)).collect();
        let links = self.links.as_ref().map(|links| links.induced(sets, local));
        let costs = sets.iter().map(|&set| self.cost(set)).collect();
        let (needs, budget) = (self.needs_among(elements), self.budget_among(sets));
        Self {
            budget,
            links,
            conflicts: self.conflicts_among(sets, local),
            skips: sets.len() - sets.partition_point(|&set| !self.is_skip(set)),
            ..Self::from_sorted_owners(owners, costs).with_needs(needs)
        }
    }
}
