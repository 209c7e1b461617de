//! Slack variables, modelled as sets. A slack set stands for leaving one element uncovered. It is the last covering set
//! of that element, and meets its whole requirement. All other sets are called sites.
//!
//! In maximum coverage, slack sets cost the missed demand, and the budget limits the sites. In partial cover, the sites
//! cost, and the budget limits the slack sets.

use std::sync::Arc;

use super::{Cost, ElementId, Instance, SetId};

impl Instance {
    /// Adds a slack set for each element for which `slack_cost` gives a cost. Call this before adding a budget or
    /// connectivity.
    pub fn with_slack_sets(self, slack_cost: impl Fn(ElementId) -> Option<Cost>) -> Self {
        let (mut costs, sites) = (self.costs.clone(), self.sets());
        let mut slack_set = |element| {
            costs.push(slack_cost(element)?);
            Some(costs.len() as SetId - 1)
        };
        let covering_sets = self
            .covering_sets
            .rows()
            .zip(0..)
            .map(|(row, at)| row.iter().copied().chain(slack_set(at)))
            .collect();
        let (slack_sets, mut conflicts) = (costs.len() - sites, self.conflicts);
        conflicts
            .iter_mut()
            .for_each(|conflicts| (0..slack_sets).for_each(|_| Arc::make_mut(conflicts).push([])));
        Self {
            slack_sets,
            conflicts,
            requirements: self.requirements,
            ..Self::from_sorted_covering_sets(covering_sets, costs)
        }
    }

    /// The number of sets that are not slack sets. They come first.
    #[inline]
    pub fn sites(&self) -> usize {
        self.sets() - self.slack_sets
    }

    #[inline]
    pub fn is_slack_set(&self, set: SetId) -> bool {
        set as usize >= self.sites()
    }

    #[inline]
    pub fn slack_set_of(&self, element: ElementId) -> Option<SetId> {
        self.covering_sets[element].last().copied().filter(|&set| self.is_slack_set(set))
    }

    /// The coefficient of `set` in the covering constraint of `element`, which it must contain.
    #[inline]
    pub fn coefficient(&self, set: SetId, element: ElementId) -> u32 {
        if self.is_slack_set(set) { self.requirement(element) } else { 1 }
    }

    /// Whether the budget limits the missed demand, as in partial cover.
    pub fn limits_slack_sets(&self) -> bool {
        (self.sites()..self.sets()).any(|slack_set| self.knapsack_weight(slack_set as SetId) > 0)
    }

    /// For partial cover: the knapsack weight of leaving each element uncovered, or more than the limit if it must be
    /// covered.
    pub fn demands(&self) -> Vec<Cost> {
        let forbidding = self.budget.as_ref().map_or(0, |budget| budget.limit) + 1;
        let demand = |element| {
            self.slack_set_of(element)
                .map_or(forbidding, |slack_set| self.knapsack_weight(slack_set).min(forbidding))
        };
        self.covering_sets.ids().map(demand).collect()
    }

    /// Swaps the objective and the budget: minimise the missed demand, with sites that cost at most `limit`.
    pub fn with_cost_as_budget(&self, limit: Cost) -> Self {
        let costs = self.members.ids().map(|set| self.knapsack_weight(set)).collect();
        Self { costs, budget: Some(super::Budget { weights: self.costs.clone(), limit }), ..self.clone() }
    }
}
