//! The rules that exchange sets and still hold with conflicts.

use super::lists::LONG;
use super::postsolve::Step;
use super::{Reducer, Rule};
use crate::{ElementId, SetId};

impl Reducer<'_> {
    pub(super) fn rewrite_among_rivals(&mut self, set: SetId) {
        if self.may(Rule::TwinPendants) {
            self.twin_pendants(set);
        }
        let Some((element, rivals)) = self.default_of(set) else { return };
        if self.may(Rule::Simplicial) && self.is_simplicial(set, &rivals) {
            self.note(Rule::Simplicial);
            self.offset += self.cost(set);
            for rival in rivals {
                self.costs[rival as usize] -= self.cost(set);
                self.trail.push(Step::DropWith { set, with: rival });
            }
            self.trail.push(Step::Take(set));
            self.unit_costs = false;
            self.drop_element(element);
            self.drop_set(set);
        } else if self.may(Rule::Twins) {
            self.twins(set, element, rivals);
        }
    }

    /// The set's one element and that element's other owner, if that is the set's one rival.
    fn hangs_from(&mut self, set: SetId) -> Option<(ElementId, SetId)> {
        if !self.sets.is_alive(set) || self.sets.live(set) != 1 || self.original.rivals(set).len() > LONG {
            return None;
        }
        let element = self.sets.clean(set, &self.elements)[0];
        let hub = self.partner(element, set)?;
        let live_rivals = self.original.rivals(set).iter().filter(|&&rival| self.sets.is_alive(rival));
        live_rivals.eq([&hub]).then_some((element, hub))
    }

    /// Two sets that hang from one hub are both needed without it and neither with it, so one can
    /// stand for both. With conflicts, this is what is left of the rules for leaves.
    fn twin_pendants(&mut self, set: SetId) {
        let Some((element, hub)) = self.hangs_from(set) else { return };
        match self.pendants.get(&hub).copied() {
            Some(twin) if twin != set && self.hangs_from(twin).is_some_and(|(_, theirs)| theirs == hub) => {
                self.note(Rule::TwinPendants);
                self.costs[twin as usize] += self.cost(set);
                self.unit_costs = false;
                self.trail.push(Step::TakeWith { set, with: twin });
                self.drop_element(element);
                self.drop_set(set);
            }
            _ => {
                self.pendants.insert(hub, set);
            }
        }
    }

    /// An element whose other owners are just the rivals of `set`, and those. The set is then chosen
    /// if and only if none of them is.
    fn default_of(&mut self, set: SetId) -> Option<(ElementId, Vec<SetId>)> {
        if !self.sets.is_alive(set) || self.sets.live(set) > LONG || self.original.rivals(set).len() > LONG {
            return None;
        }
        let rivals: Vec<SetId> =
            self.original.rivals(set).iter().copied().filter(|&rival| self.sets.is_alive(rival)).collect();
        let element = self.sets.clean(set, &self.elements).iter().copied().find(|&element| {
            self.elements.live(element) == rivals.len() + 1
                && rivals.iter().all(|rival| self.elements.raw(element).binary_search(rival).is_ok())
        });
        Some((element?, rivals))
    }

    /// If its rivals are a clique, and it covers nothing else, exactly one of them all is chosen. Pay
    /// for it now, and refund it in the cost of each rival.
    fn is_simplicial(&self, set: SetId, rivals: &[SetId]) -> bool {
        let clashes = |a: SetId, b: &SetId| self.original.rivals(a).binary_search(b).is_ok();
        self.sets.live(set) == 1
            && rivals.iter().all(|&rival| self.cost(rival) >= self.cost(set))
            && (0..rivals.len()).all(|at| rivals[..at].iter().all(|other| clashes(rivals[at], other)))
    }

    /// Two such sets with the same rivals are chosen together. If their other elements are the same,
    /// one can stand for both.
    fn twins(&mut self, set: SetId, element: ElementId, rivals: Vec<SetId>) {
        let known = self.defaults.get(&rivals).copied().filter(|&twin| twin != set);
        let twin = known.filter(|&twin| {
            self.default_of(twin).is_some_and(|(theirs, their_rivals)| {
                let others = |set, own| self.sets.raw(set).iter().filter(move |&&other| other != own);
                their_rivals == rivals && others(set, element).eq(others(twin, theirs))
            })
        });
        let Some(twin) = twin else {
            self.defaults.insert(rivals, set);
            return;
        };
        self.note(Rule::Twins);
        self.costs[twin as usize] += self.cost(set);
        self.unit_costs = false;
        self.trail.push(Step::TakeWith { set, with: twin });
        self.drop_element(element);
        self.drop_set(set);
    }
}
