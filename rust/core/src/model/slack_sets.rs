//! Sets that stand for leaving an element open. Each is the last owner of its one element, and meets all its need.
//!
//! Either they cost the demand that is missed and the sites share a budget, or the sites cost and they share one.

use std::sync::Arc;

use super::{Cost, Cover, ElementId, SetId};

impl Cover {
    /// Adds a skip for each element that `price` gives a cost for. It has no budget or links yet.
    pub fn with_skips(self, price: impl Fn(ElementId) -> Option<Cost>) -> Self {
        let (mut costs, sites) = (self.costs.clone(), self.sets());
        let mut skip = |element| {
            costs.push(price(element)?);
            Some(costs.len() as SetId - 1)
        };
        let owners =
            self.owners.rows().zip(0..).map(|(row, at)| row.iter().copied().chain(skip(at))).collect();
        let (skips, mut conflicts) = (costs.len() - sites, self.conflicts);
        conflicts.iter_mut().for_each(|rivals| (0..skips).for_each(|_| Arc::make_mut(rivals).push([])));
        Self { skips, conflicts, needs: self.needs, ..Self::from_sorted_owners(owners, costs) }
    }

    /// The number of sets that are no skips. They come first.
    #[inline]
    pub fn sites(&self) -> usize {
        self.sets() - self.skips
    }

    #[inline]
    pub fn is_skip(&self, set: SetId) -> bool {
        set as usize >= self.sites()
    }

    #[inline]
    pub fn skip_of(&self, element: ElementId) -> Option<SetId> {
        self.owners[element].last().copied().filter(|&set| self.is_skip(set))
    }

    /// How much of the need of its `element` a set meets.
    #[inline]
    pub fn gives(&self, set: SetId, element: ElementId) -> u32 {
        if self.is_skip(set) { self.need(element) } else { 1 }
    }

    /// Whether the budget is on the demand that may be missed.
    pub fn limits_skips(&self) -> bool {
        (self.sites()..self.sets()).any(|skip| self.share(skip as SetId) > 0)
    }

    /// Where the budget limits skips: what leaving each element open takes of it, or more than all of it.
    pub fn demands(&self) -> Vec<Cost> {
        let forbidding = self.budget.as_ref().map_or(0, |budget| budget.limit) + 1;
        let demand =
            |element| self.skip_of(element).map_or(forbidding, |skip| self.share(skip).min(forbidding));
        self.owners.ids().map(demand).collect()
    }

    /// The question the other way round: the least demand that sites of a cost up to `limit` miss.
    pub fn turned(&self, limit: Cost) -> Self {
        let costs = self.members.ids().map(|set| self.share(set)).collect();
        Self { costs, budget: Some(super::Budget { shares: self.costs.clone(), limit }), ..self.clone() }
    }
}
