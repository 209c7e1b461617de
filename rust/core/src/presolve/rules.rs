//! The reduction rules. Each says why it keeps an optimum.

use super::lists::{LONG, contains_all};
use super::postsolve::Step;
use super::{Presolver, Rule};
use crate::{Cost, ElementId, SetId};

impl Presolver<'_> {
    pub(super) fn cost(&self, set: SetId) -> Cost {
        self.costs[set as usize]
    }

    fn has_conflicting_sets(&self, set: SetId) -> bool {
        let conflicting_sets = self.original.conflicting_sets(set);
        // Old checkpoints rely on the exact result of [`Rule::FIRST`], which also counts conflicts with deleted sets.
        let counts = |&conflicting: &SetId| self.sets.is_alive(conflicting) || !self.may(Rule::Simplicial);
        conflicting_sets.len() > 16 * LONG || conflicting_sets.iter().any(counts)
    }

    pub(super) fn drop_set(&mut self, set: SetId) {
        self.sets.delete(set, &mut self.elements);
        self.original.conflicting_sets(set).iter().for_each(|&conflicting| self.sets.touch(conflicting));
    }

    pub(super) fn drop_element(&mut self, element: ElementId) {
        self.elements.delete(element, &mut self.sets);
    }

    pub(super) fn take(&mut self, set: SetId) {
        self.offset += self.cost(set);
        self.postsolve_stack.push(Step::Take(set));
        self.sets.alive[set as usize] = false;
        for at in 0..self.sets.raw(set).len() {
            let element = self.sets.raw(set)[at];
            if self.elements.is_alive(element) {
                self.drop_element(element);
            }
        }
        for &conflicting in self.original.conflicting_sets(set) {
            if self.sets.is_alive(conflicting) {
                self.drop_set(conflicting);
            }
        }
    }

    /// The other covering set of an element that has two.
    pub(super) fn partner(&mut self, element: ElementId, set: SetId) -> Option<SetId> {
        if self.elements.live(element) != 2 {
            return None;
        }
        self.elements.clean(element, &self.sets).iter().copied().find(|&other| other != set)
    }

    pub(super) fn examine_element(&mut self, element: ElementId) {
        let covering_sets = self.elements.live(element);
        if covering_sets == 1 && self.may(Rule::ForcedPick) {
            // Nothing else covers the element.
            let set = self.elements.clean(element, &self.sets)[0];
            self.note(Rule::ForcedPick);
            return self.take(set);
        }
        if covering_sets == 0 || !self.may(Rule::DominatedElement) || !self.has_allowance_for(covering_sets) {
            return;
        }
        let list = self.elements.clean(element, &self.sets);
        let narrowest = list.iter().map(|&set| self.sets.live(set)).min().unwrap_or(0);
        if self.has_allowance_for(narrowest) {
            // Any set that covers this element also covers each element whose sets include all of this one's.
            let work = self.elements.supersets(element, &mut self.sets, &mut self.found, |_| false);
            self.spend(work);
            for at in 0..self.found.len() {
                self.note(Rule::DominatedElement);
                self.drop_element(self.found[at]);
            }
        }
        self.spend(covering_sets);
    }

    pub(super) fn examine_set(&mut self, set: SetId) {
        if !self.has_allowance_for(self.sets.live(set)) {
            return;
        }
        self.spend(self.sets.live(set));
        if self.may(Rule::DominatedSet)
            && self.cost(set) == 0
            && self.sets.live(set) > 0
            && !self.has_conflicting_sets(set)
        {
            // A set with no cost and no conflicts can be added to any solution.
            self.note(Rule::ForcedPick);
            self.found.clear();
            self.explain(set, true);
            self.take(set);
        } else if self.may(Rule::DominatedSet) && self.is_dominated(set) {
            self.note(Rule::DominatedSet);
            self.explain(set, false);
            self.drop_set(set);
        } else if self.may(Rule::CheaperUnion) && !self.unit_costs && self.has_cheaper_union(set) {
            self.note(Rule::CheaperUnion);
            self.explain(set, false);
            self.found.iter().for_each(|&other| self.postsolve_stack.replace(set, other));
            self.drop_set(set);
        }
    }

    /// A set is dominated by one that covers all its elements, costs no more and has no further conflicts. That set is
    /// left in `found`.
    fn is_dominated(&mut self, set: SetId) -> bool {
        let list = self.sets.clean(set, &self.elements);
        let Some(rarest) = list.iter().map(|&element| self.elements.live(element)).min() else {
            self.found.clear();
            return true;
        };
        if !self.has_allowance_for(rarest) {
            return false;
        }
        let (costs, plain) = (&self.costs, self.original.conflicts.is_none());
        let cheap = |other: SetId| costs[other as usize] <= costs[set as usize];
        let work =
            self.sets.supersets(set, &mut self.elements, &mut self.found, |other| plain && cheap(other));
        let conflicts = self.original.conflicting_sets(set);
        let has_no_new_conflict = |other: SetId| {
            let theirs = self.original.conflicting_sets(other);
            theirs.len() <= 16 * LONG
                && theirs
                    .iter()
                    .all(|&r| r == set || !self.sets.is_alive(r) || conflicts.binary_search(&r).is_ok())
        };
        let better = self.found.iter().copied().find(|&other| cheap(other) && has_no_new_conflict(other));
        self.spend(work);
        self.found.clear();
        self.found.extend(better);
        better.inspect(|&other| self.postsolve_stack.replace(set, other)).is_some()
    }

    /// A set can be replaced by the cheapest other set of each of its elements, if those together cost no more and have
    /// no conflicts.
    fn has_cheaper_union(&mut self, set: SetId) -> bool {
        let mut left = self.cost(set);
        self.found.clear();
        for at in 0..self.sets.clean(set, &self.elements).len() {
            let element = self.sets.raw(set)[at];
            if self.elements.live(element) > LONG {
                return false;
            }
            self.elements.clean(element, &self.sets);
            let covering_sets = self.elements.raw(element);
            if covering_sets.iter().any(|covering_set| self.found.contains(covering_set)) {
                continue;
            }
            let others = covering_sets
                .iter()
                .copied()
                .filter(|&other| other != set && !self.has_conflicting_sets(other));
            match others.min_by_key(|&other| self.cost(other)) {
                Some(other) if self.cost(other) <= left && self.found.len() < LONG => {
                    left -= self.cost(other);
                    self.found.push(other);
                }
                _ => return false,
            }
        }
        true
    }

    /// Tries the rules that exchange sets, most of which conflicts would make unsafe.
    pub(super) fn rewrite_around(&mut self, set: SetId) {
        if self.original.conflicts.is_some() {
            return self.rewrite_among_conflicting_sets(set);
        }
        if !self.sets.is_alive(set) || self.sets.live(set) > LONG {
            return;
        }
        let roomy = self.sets.has_room() && self.elements.has_room();
        let rewritten = match *self.sets.clean(set, &self.elements) {
            [only] => self.may(Rule::Pendant) && self.pendant(set, only),
            [one, two] => {
                roomy && self.may(Rule::Fold) && (self.fold(set, one, two) || self.fold(set, two, one))
            }
            [a, b, c] => {
                let orders = [[a, b, c], [b, a, c], [a, c, b]];
                roomy
                    && self.may(Rule::Chain)
                    && orders.into_iter().any(|order| self.chain(set, order).is_some())
            }
            _ => false,
        };
        if rewritten {
            return;
        }
        if self.may(Rule::Swap) && self.can_replace_a_partner(set) {
            self.note(Rule::Swap);
            self.explain(set, true);
            self.take(set);
        } else {
            self.fold_clique(set);
        }
    }

    /// `set` covers one element, whose only other set is more expensive. Pay for `set` now, and subtract its cost from
    /// the other.
    fn pendant(&mut self, set: SetId, element: ElementId) -> bool {
        let Some(other) = self.partner(element, set).filter(|&other| self.cost(other) > self.cost(set))
        else {
            return false;
        };
        self.note(Rule::Pendant);
        self.offset += self.cost(set);
        self.costs[other as usize] -= self.cost(set);
        self.postsolve_stack.push(Step::TakeUnless { set, unless: other });
        self.drop_element(element);
        self.drop_set(set);
        true
    }

    /// Degree-two folding. `set` covers only the elements `narrow` and `wide`, and `single` is the only other set of
    /// `narrow`.
    ///
    /// If a solution has `set` and another set of either element, `set` can be swapped for a set of the other element.
    /// So some optimum holds either `set` alone, or `single` together with a set of `wide`. Pay for one set, and merge
    /// `single` into each set of `wide`.
    fn fold(&mut self, set: SetId, narrow: ElementId, wide: ElementId) -> bool {
        let Some(single) = self.partner(narrow, set) else { return false };
        let (cost, fan) = (self.cost(set), self.elements.live(wide) - 1);
        let copied = self.sets.live(single) - 1;
        if self.cost(single) != cost || fan == 0 || (fan - 1) * copied > fan + 3 || fan > LONG {
            return false;
        }
        let heirs: Vec<SetId> =
            self.elements.clean(wide, &self.sets).iter().copied().filter(|&s| s != set).collect();
        if heirs.contains(&single)
            || heirs.iter().all(|&heir| self.cost(heir) > cost)
            || !self.affords_merge(single, &heirs)
        {
            return false;
        }
        self.note(Rule::Fold);
        self.offset += cost;
        self.postsolve_stack.push(Step::TakeUnless { set, unless: single });
        heirs.iter().for_each(|&with| self.postsolve_stack.push(Step::TakeWith { set: single, with }));
        self.drop_element(narrow);
        self.drop_element(wide);
        self.drop_set(set);
        self.merge_into(single, &heirs);
        true
    }

    fn affords_merge(&mut self, from: SetId, heirs: &[SetId]) -> bool {
        if !self.has_allowance_for(self.sets.live(from)) {
            return false;
        }
        let moved =
            self.sets.clean(from, &self.elements).iter().map(|&e| self.elements.live(e)).sum::<usize>()
                + heirs.iter().map(|&heir| self.sets.live(heir)).sum::<usize>();
        // Moved lists take new memory, so they weigh more than lists that are only read.
        let affordable = moved <= LONG || self.has_allowance_for(16 * moved);
        self.spend(if affordable && moved > LONG { 16 * moved } else { self.sets.live(from) });
        affordable
    }

    /// Deletes `from`, and lets each of `heirs` cover its elements.
    fn merge_into(&mut self, from: SetId, heirs: &[SetId]) {
        let elements = self.sets.clean(from, &self.elements).to_vec();
        self.drop_set(from);
        heirs.iter().for_each(|&heir| self.sets.extend(heir, &elements, &self.elements));
        for &element in &elements {
            self.elements.extend(element, heirs, &self.sets);
        }
        // Elements that only the heirs cover may now dominate the ones that gained sets.
        for &heir in heirs {
            for &element in self.sets.raw(heir) {
                self.elements.touch(element);
            }
        }
    }

    /// Contracts a path `x a b c y`, whose inner sets and elements meet nothing else, to `x y`.
    /// One inner set is needed. With `x` taken it can be `c`, so `x` inherits what `c` covers
    /// outside the path, and likewise `y` from `a`. Two inner sets do no more than `x` and `c`.
    fn chain(&mut self, b: SetId, [left, middle, right]: [ElementId; 3]) -> Option<()> {
        let mut others = |element: ElementId| {
            if self.elements.live(element) != 3 {
                return None;
            }
            let mut covering_sets =
                self.elements.clean(element, &self.sets).iter().copied().filter(|&set| set != b);
            Some([covering_sets.next()?, covering_sets.next()?])
        };
        let (inner, lefts, rights) = (others(middle)?, others(left)?, others(right)?);
        let split = |pair: [SetId; 2]| match pair.map(|set| inner.contains(&set)) {
            [true, false] => Some((pair[0], pair[1])),
            [false, true] => Some((pair[1], pair[0])),
            _ => None,
        };
        let ((a, x), (c, y)) = (split(lefts)?, split(rights)?);
        if a == c || x == y || [a, c, x, y].iter().any(|&set| self.cost(set) != self.cost(b)) {
            return None;
        }
        for (inner_set, end) in [(a, x), (c, y)] {
            if self.sets.live(inner_set) > LONG {
                return None;
            }
            let outside: Vec<ElementId> =
                self.sets.clean(inner_set, &self.elements).iter().copied().filter(|&e| e != middle).collect();
            if !contains_all(self.sets.raw(end), &outside, &mut 0) {
                return None;
            }
        }
        if !self.affords_merge(a, &[y]) || !self.affords_merge(c, &[x]) {
            return None;
        }
        self.note(Rule::Chain);
        self.offset += self.cost(b);
        self.postsolve_stack.push(Step::Chain { ends: [x, y], inner_sets: [a, b, c] });
        [left, middle, right].into_iter().for_each(|element| self.drop_element(element));
        self.drop_set(b);
        self.merge_into(a, &[y]);
        self.merge_into(c, &[x]);
        Some(())
    }

    /// The partners of `set` are the other sets of its elements that have just two. A solution without `set` holds them
    /// all. If `set` and the other partners cover everything that one partner does, `set` can replace that partner.
    fn can_replace_a_partner(&mut self, set: SetId) -> bool {
        self.found.clear();
        for at in 0..self.sets.clean(set, &self.elements).len() {
            if let Some(partner) = self.partner(self.sets.raw(set)[at], set) {
                self.found.push(partner);
            }
        }
        self.found.push(set);
        self.found.iter().for_each(|&member| self.marked[member as usize] = true);
        let is_spare = |&partner: &SetId| {
            let covered_otherwise = |&element: &ElementId| {
                let mut covering_sets = self.elements.raw(element).iter().take(LONG);
                !self.elements.is_alive(element)
                    || covering_sets
                        .any(|&covering_set| covering_set != partner && self.marked[covering_set as usize])
            };
            let elements = self.sets.raw(partner);
            partner != set
                && self.cost(partner) >= self.cost(set)
                && elements.len() <= 2 * LONG
                && elements.iter().all(covered_otherwise)
        };
        let spare = self.found.iter().copied().find(is_spare);
        self.found.drain(..).for_each(|member| self.marked[member as usize] = false);
        self.found.extend(spare);
        spare.is_some()
    }
}
