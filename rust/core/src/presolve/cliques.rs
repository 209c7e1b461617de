//! Folds a clique of sets that each cover one element beyond it.

use super::lists::LONG;
use super::postsolve::Step;
use super::{Presolver, Rule};
use crate::{ElementId, SetId};

const SIZES: std::ops::RangeInclusive<usize> = 3..=16;

impl Presolver<'_> {
    /// The exit of `member`: its one element that is not an edge of `clique`. An edge is an element that only two sets
    /// cover. `None` unless `member` has an edge to every other set of the clique.
    fn exit(&mut self, member: SetId, clique: &[SetId]) -> Option<ElementId> {
        let (mut exit, mut met) = (None, 0u32);
        for at in 0..self.sets.clean(member, &self.elements).len() {
            let element = self.sets.raw(member)[at];
            match self.partner(element, member).and_then(|other| clique.iter().position(|&set| set == other))
            {
                Some(place) => met |= 1 << place,
                None => exit = Some(element),
            }
        }
        exit.filter(|&exit| met.count_ones() as usize + 1 == clique.len() && self.elements.live(exit) <= LONG)
    }

    /// At most one set of the clique can be left out, and only if a set outside covers its exit. So take all but `set`,
    /// and let the outside sets of every exit cover the exit of `set`.
    pub(super) fn fold_clique(&mut self, set: SetId) {
        let (size, roomy) = (self.sets.live(set), self.sets.has_room() && self.elements.has_room());
        let applies = self.may(Rule::CliqueFold) && self.original.conflicts.is_none() && roomy;
        if !applies || !self.sets.is_alive(set) || !SIZES.contains(&size) {
            return;
        }
        self.sets.clean(set, &self.elements);
        self.found.clear();
        for at in 0..size {
            if let Some(other) = self.partner(self.sets.raw(set)[at], set)
                && self.sets.live(other) == size
                && self.cost(other) == self.cost(set)
            {
                self.found.push(other);
            }
        }
        if self.found.len() + 1 < size {
            return;
        }
        // The exit of `set` may lead to a set that looks like a member.
        let mates = self.found.clone();
        for outsider in if mates.len() == size { 0 } else { mates.len() }..size {
            let others = mates.iter().enumerate().filter(|&(at, _)| at != outsider).map(|(_, &mate)| mate);
            if self.fold_into_first(&[set].into_iter().chain(others).collect::<Vec<_>>()).is_some() {
                return;
            }
        }
    }

    fn fold_into_first(&mut self, clique: &[SetId]) -> Option<()> {
        let exits: Vec<ElementId> =
            clique.iter().map(|&set| self.exit(set, clique)).collect::<Option<_>>()?;
        if (1..exits.len()).any(|at| exits[..at].contains(&exits[at])) {
            return None;
        }
        self.note(Rule::CliqueFold);
        let (keeper, mut heirs) = (clique[0], Vec::new());
        for (&set, &exit) in clique.iter().zip(&exits).skip(1) {
            for &with in
                self.elements.clean(exit, &self.sets).iter().filter(|&&covering_set| covering_set != set)
            {
                self.postsolve_stack.push(Step::Exchange { set, keeper, with });
                heirs.push(with);
            }
        }
        for &set in &clique[1..] {
            self.postsolve_stack.keep_only_with(keeper, set);
            self.take(set);
        }
        heirs.sort_unstable();
        heirs.dedup();
        heirs.iter().for_each(|&heir| self.sets.extend(heir, &exits[..1], &self.elements));
        self.elements.extend(exits[0], &heirs, &self.sets);
        Some(())
    }
}
