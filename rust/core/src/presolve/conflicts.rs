//! The presolve rules that merge sets and remain valid with conflicts.

use super::lists::LONG;
use super::postsolve::Step;
use super::{Presolver, Rule};
use crate::{ElementId, SetId};

impl Presolver<'_> {
    pub(super) fn rewrite_among_conflicting_sets(&mut self, set: SetId) {
        if self.may(Rule::TwinPendants) {
            self.twin_pendants(set);
        }
        let Some((element, conflicting_sets)) = self.complement_of(set) else { return };
        if self.may(Rule::Simplicial) && self.is_simplicial(set, &conflicting_sets) {
            self.note(Rule::Simplicial);
            self.offset += self.cost(set);
            for conflicting in conflicting_sets {
                self.costs[conflicting as usize] -= self.cost(set);
                self.postsolve_stack.push(Step::DropWith { set, with: conflicting });
            }
            self.postsolve_stack.push(Step::Take(set));
            self.unit_costs = false;
            self.drop_element(element);
            self.drop_set(set);
        } else if self.may(Rule::Twins) {
            self.twins(set, element, conflicting_sets);
        }
    }

    /// If `set` is a pendant, its only element and its hub. The hub is the element's other set, and the only conflict
    /// of `set`.
    fn pendant_hub(&mut self, set: SetId) -> Option<(ElementId, SetId)> {
        if !self.sets.is_alive(set)
            || self.sets.live(set) != 1
            || self.original.conflicting_sets(set).len() > LONG
        {
            return None;
        }
        let element = self.sets.clean(set, &self.elements)[0];
        let hub = self.partner(element, set)?;
        let live_conflicting_sets = self
            .original
            .conflicting_sets(set)
            .iter()
            .filter(|&&conflicting| self.sets.is_alive(conflicting));
        live_conflicting_sets.eq([&hub]).then_some((element, hub))
    }

    /// Two pendants of one hub are both needed without the hub, and both barred with it, so they can be merged.
    fn twin_pendants(&mut self, set: SetId) {
        let Some((element, hub)) = self.pendant_hub(set) else { return };
        match self.pendants.get(&hub).copied() {
            Some(twin) if twin != set && self.pendant_hub(twin).is_some_and(|(_, theirs)| theirs == hub) => {
                self.note(Rule::TwinPendants);
                self.costs[twin as usize] += self.cost(set);
                self.unit_costs = false;
                self.postsolve_stack.push(Step::TakeWith { set, with: twin });
                self.drop_element(element);
                self.drop_set(set);
            }
            _ => {
                self.pendants.insert(hub, set);
            }
        }
    }

    /// Finds an element whose other sets are exactly the conflicts of `set`, and returns it with those sets. Then `set`
    /// is chosen if and only if none of them is.
    fn complement_of(&mut self, set: SetId) -> Option<(ElementId, Vec<SetId>)> {
        if !self.sets.is_alive(set)
            || self.sets.live(set) > LONG
            || self.original.conflicting_sets(set).len() > LONG
        {
            return None;
        }
        let conflicting_sets: Vec<SetId> = self
            .original
            .conflicting_sets(set)
            .iter()
            .copied()
            .filter(|&conflicting| self.sets.is_alive(conflicting))
            .collect();
        let element = self.sets.clean(set, &self.elements).iter().copied().find(|&element| {
            self.elements.live(element) == conflicting_sets.len() + 1
                && conflicting_sets
                    .iter()
                    .all(|conflicting| self.elements.raw(element).binary_search(conflicting).is_ok())
        });
        Some((element?, conflicting_sets))
    }

    /// If the conflicts of `set` form a clique, and `set` covers nothing else, exactly one set of that clique and `set`
    /// is chosen. So pay for `set` now, and subtract its cost from each of the others.
    fn is_simplicial(&self, set: SetId, conflicting_sets: &[SetId]) -> bool {
        let are_in_conflict =
            |a: SetId, b: &SetId| self.original.conflicting_sets(a).binary_search(b).is_ok();
        self.sets.live(set) == 1
            && conflicting_sets.iter().all(|&conflicting| self.cost(conflicting) >= self.cost(set))
            && (0..conflicting_sets.len()).all(|at| {
                conflicting_sets[..at].iter().all(|other| are_in_conflict(conflicting_sets[at], other))
            })
    }

    /// Two sets that are each chosen exactly when none of the same conflicting sets is are chosen together. If their
    /// other elements are the same, they can be merged.
    fn twins(&mut self, set: SetId, element: ElementId, conflicting_sets: Vec<SetId>) {
        let known = self.complements.get(&conflicting_sets).copied().filter(|&twin| twin != set);
        let twin = known.filter(|&twin| {
            self.complement_of(twin).is_some_and(|(theirs, their_conflicting_sets)| {
                let others = |set, except| self.sets.raw(set).iter().filter(move |&&other| other != except);
                their_conflicting_sets == conflicting_sets && others(set, element).eq(others(twin, theirs))
            })
        });
        let Some(twin) = twin else {
            self.complements.insert(conflicting_sets, set);
            return;
        };
        self.note(Rule::Twins);
        self.costs[twin as usize] += self.cost(set);
        self.unit_costs = false;
        self.postsolve_stack.push(Step::TakeWith { set, with: twin });
        self.drop_element(element);
        self.drop_set(set);
    }
}
