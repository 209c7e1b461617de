//! The model that every engine solves: weighted set cover with side constraints. Each kind of constraint has a file.

mod budget;
mod conflicts;
mod connectivity;
mod constraint_kinds;
mod cost_sums;
pub mod graph;
mod linear;
mod requirements;
mod slack_sets;

use std::sync::Arc;

pub use budget::Budget;
pub(crate) use budget::gcd;
pub use constraint_kinds::ConstraintKind;
pub(crate) use cost_sums::sum_below;
pub use linear::LinearRow;

use crate::Csr;
use crate::util::indices::{NONE, positions};

pub type SetId = u32;
pub type ElementId = u32;
pub type Cost = u64;

/// The upper bound while no solution is known, and the lower bound of an infeasible instance. All costs of an instance
/// together are less than this.
pub const UNBOUNDED: Cost = 1 << 62;

/// A weighted set cover instance: choose sets of least total cost that cover every element and meet the side
/// constraints.
#[derive(Clone, Debug)]
pub struct Instance {
    /// The elements of each set, ascending.
    pub members: Arc<Csr>,
    /// The sets that hold each element, ascending.
    pub covering_sets: Arc<Csr>,
    pub costs: Vec<Cost>,
    /// For each set, the other sets that may not be chosen with it. Symmetric.
    pub conflicts: Option<Arc<Csr>>,
    /// For set multicover, how many chosen sets must cover each element. `None` means one for all.
    pub requirements: Option<Vec<u32>>,
    pub budget: Option<Budget>,
    /// The number of slack sets. They are the last sets, and each stands for leaving one element uncovered.
    pub slack_sets: usize,
    /// If present, the chosen sets must induce a connected subgraph of this undirected graph. Its rows are ascending.
    pub adjacency: Option<Csr>,
    pub linear: Option<Arc<linear::LinearRows>>,
}

impl Instance {
    fn plain(members: Arc<Csr>, covering_sets: Arc<Csr>, costs: Vec<Cost>) -> Self {
        Self {
            members,
            covering_sets,
            costs,
            conflicts: None,
            requirements: None,
            budget: None,
            slack_sets: 0,
            adjacency: None,
            linear: None,
        }
    }

    pub fn from_members(members: Csr, elements: usize, costs: Vec<Cost>) -> Self {
        let covering_sets = members.transposed(elements);
        Self::plain(members.into(), covering_sets.into(), costs)
    }

    /// The rows of `covering_sets` are sorted.
    pub fn from_sorted_covering_sets(covering_sets: Csr, costs: Vec<Cost>) -> Self {
        Self::plain(covering_sets.transposed(costs.len()).into(), covering_sets.into(), costs)
    }

    /// For an undirected graph, whose closed neighbourhoods list both the members of a set and the sets of an element.
    pub fn symmetric(closed: &Arc<Csr>, costs: Vec<Cost>) -> Self {
        Self::plain(closed.clone(), closed.clone(), costs)
    }

    /// The rows of `covering_sets` need not be sorted.
    pub fn from_covering_sets(covering_sets: &Csr, costs: Vec<Cost>) -> Self {
        Self::from_members(covering_sets.transposed(costs.len()), covering_sets.len(), costs)
    }

    pub fn sets(&self) -> usize {
        self.members.len()
    }

    pub fn elements(&self) -> usize {
        self.covering_sets.len()
    }

    /// The number of rows: first the elements, and then the linear rows.
    pub fn row_count(&self) -> usize {
        self.elements() + self.linear_rows().len()
    }

    /// The number of (set, element) incidences, and of terms in linear rows.
    pub fn size(&self) -> usize {
        self.members.items().len() + self.linear_size()
    }

    /// The incidences and the conflicts, each of those counted from both ends. A pass over the problem reads them all.
    pub fn entries(&self) -> usize {
        self.size() + self.conflict_entries()
    }

    /// An estimate of the memory for presolve and for splitting into components. Each engine estimates its memory
    /// separately.
    pub fn bytes_to_solve(&self) -> usize {
        let pairs =
            self.conflict_entries() + self.adjacency.as_ref().map_or(0, |adjacency| adjacency.items().len());
        let copies = if self.adjacency.is_some() { 2 } else { 1 };
        40 * self.linear_size()
            + copies * (20 * self.size() + 8 * pairs + 90 * self.sets() + 40 * self.elements())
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

    /// How much of each element's requirement `sets` meet.
    pub fn coverage(&self, sets: &[SetId]) -> Vec<u32> {
        let mut counts = vec![0; self.elements()];
        for &set in sets {
            self.members[set]
                .iter()
                .for_each(|&element| counts[element as usize] += self.coefficient(set, element));
        }
        counts
    }

    pub fn is_solution(&self, sets: &[SetId]) -> bool {
        let chosen = self.flags(sets);
        self.meets_requirements(sets)
            && !self.has_conflict(sets, &chosen)
            && self.is_within_budget(sets)
            && self.is_connected(&chosen)
            && self.linear_rows().iter().all(|row| row.activity(&chosen) >= row.rhs)
    }

    /// The residual instance on the ascending `sets`, once `taken` are fixed to one and all others to zero. It has
    /// those of `elements` that are still uncovered, and the linear rows that can still be violated. Also returns the
    /// numbers that these had in [`Self::row_count`]'s order.
    pub fn residual(
        &self,
        sets: &[SetId],
        taken: &[SetId],
        elements: impl Iterator<Item = ElementId>,
    ) -> (Self, Vec<u32>) {
        let (counts, local) = (self.coverage(taken), positions(sets, self.sets()));
        let mut rows = Vec::from_iter(elements.filter(|&at| counts[at as usize] < self.requirement(at)));
        let mut rest = self.without_linear_rows(sets, &rows, &local);
        let requirements = rest.requirements.take().map(|requirements| {
            requirements
                .into_iter()
                .zip(&rows)
                .map(|(requirement, &at)| requirement - counts[at as usize])
                .collect()
        });
        let used = self.knapsack_weight_of(taken);
        let budget = rest.budget.take().map(|budget| Budget { limit: budget.limit - used, ..budget });
        let (is_taken, mut linear_rows) = (self.flags(taken), Vec::new());
        for (row, number) in self.linear_rows().iter().zip(self.elements() as u32..) {
            let row = row.substituted(&local, |set| is_taken[set as usize]);
            if row.degree() > 0 {
                linear_rows.push(row);
                rows.push(number);
            }
        }
        (rest.with_requirements(requirements).with_budget(budget).with_linear_rows(linear_rows), rows)
    }

    /// The problem on ascending `sets` and the ascending `rows`, renumbered in those orders. Without linear rows, the
    /// order of `rows` is free. `local` gives each set's position in `sets`, or `u32::MAX`.
    pub fn restricted(&self, sets: &[SetId], rows: &[u32], local: &[u32]) -> Self {
        let (elements, linear) = rows.split_at(rows.partition_point(|&row| (row as usize) < self.elements()));
        let renumbered =
            |&row: &u32| self.linear_rows()[row as usize - self.elements()].substituted(local, |_| false);
        self.without_linear_rows(sets, elements, local)
            .with_linear_rows(linear.iter().map(renumbered).collect())
    }

    fn without_linear_rows(&self, sets: &[SetId], elements: &[ElementId], local: &[u32]) -> Self {
        let kept = |&set: &SetId| Some(local[set as usize]).filter(|&at| at != NONE);
        let covering_sets: Csr =
            elements.iter().map(|&e| self.covering_sets[e].iter().filter_map(kept)).collect();
        let adjacency = self.adjacency.as_ref().map(|adjacency| adjacency.induced(sets, local));
        let costs = sets.iter().map(|&set| self.cost(set)).collect();
        let (requirements, budget) = (self.requirements_among(elements), self.budget_among(sets));
        Self {
            budget,
            adjacency,
            conflicts: self.conflicts_among(sets, local),
            slack_sets: sets.len() - sets.partition_point(|&set| !self.is_slack_set(set)),
            ..Self::from_sorted_covering_sets(covering_sets, costs).with_requirements(requirements)
        }
    }
}
