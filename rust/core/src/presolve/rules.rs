//! The reduction rules. Each says why it keeps an optimum.

use super::lists::{LONG, contains_all};
use super::postsolve::Step;
use super::{Reducer, Rule};
use crate::{Cost, ElementId, SetId};

impl Reducer<'_> {
    pub(super) fn cost(&self, set: SetId) -> Cost {
        self.costs[set as usize]
    }

    fn has_rivals(&self, set: SetId) -> bool {
        let rivals = self.original.rivals(set);
        // Checkpoints of the first release rely on what its rules leave, and those count dead rivals too.
        let counts = |&rival: &SetId| self.sets.is_alive(rival) || !self.may(Rule::Simplicial);
        rivals.len() > 16 * LONG || rivals.iter().any(counts)
    }

    pub(super) fn drop_set(&mut self, set: SetId) {
        self.sets.delete(set, &mut self.elements);
        self.original.rivals(set).iter().for_each(|&rival| self.sets.touch(rival));
    }

    pub(super) fn drop_element(&mut self, element: ElementId) {
        self.elements.delete(element, &mut self.sets);
    }

    pub(super) fn take(&mut self, set: SetId) {
        self.offset += self.cost(set);
        self.trail.push(Step::Take(set));
        self.sets.alive[set as usize] = false;
        for at in 0..self.sets.raw(set).len() {
            let element = self.sets.raw(set)[at];
            if self.elements.is_alive(element) {
                self.drop_element(element);
            }
        }
        for &rival in self.original.rivals(set) {
            if self.sets.is_alive(rival) {
                self.drop_set(rival);
            }
        }
    }

    /// The other owner of an element that has two.
    pub(super) fn partner(&mut self, element: ElementId, set: SetId) -> Option<SetId> {
        if self.elements.live(element) != 2 {
            return None;
        }
        self.elements.clean(element, &self.sets).iter().copied().find(|&other| other != set)
    }

    pub(super) fn examine_element(&mut self, element: ElementId) {
        let owners = self.elements.live(element);
        if owners == 1 && self.may(Rule::ForcedPick) {
            // Nothing else covers the element.
            let set = self.elements.clean(element, &self.sets)[0];
            self.note(Rule::ForcedPick);
            return self.take(set);
        }
        if owners == 0 || !self.may(Rule::DominatedElement) || !self.affords(owners) {
            return;
        }
        let list = self.elements.clean(element, &self.sets);
        let narrowest = list.iter().map(|&set| self.sets.live(set)).min().unwrap_or(0);
        if self.affords(narrowest) {
            // Whatever covers this element covers those whose owners include all of its own.
            let work = self.elements.supersets(element, &mut self.sets, &mut self.found, |_| false);
            self.spend(work);
            for at in 0..self.found.len() {
                self.note(Rule::DominatedElement);
                self.drop_element(self.found[at]);
            }
        }
        self.spend(owners);
    }

    pub(super) fn examine_set(&mut self, set: SetId) {
        if !self.affords(self.sets.live(set)) {
            return;
        }
        self.spend(self.sets.live(set));
        if self.may(Rule::DominatedSet)
            && self.cost(set) == 0
            && self.sets.live(set) > 0
            && !self.has_rivals(set)
        {
            // A free set that shuts nothing out can join any cover.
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
            self.found.iter().for_each(|&other| self.trail.replace(set, other));
            self.drop_set(set);
        }
    }

    /// A set can give way to one that covers all it does, is no dearer and has no other rivals. That is then `found`.
    fn is_dominated(&mut self, set: SetId) -> bool {
        let list = self.sets.clean(set, &self.elements);
        let Some(rarest) = list.iter().map(|&element| self.elements.live(element)).min() else {
            self.found.clear();
            return true;
        };
        if !self.affords(rarest) {
            return false;
        }
        let (costs, plain) = (&self.costs, self.original.conflicts.is_none());
        let cheap = |other: SetId| costs[other as usize] <= costs[set as usize];
        let work =
            self.sets.supersets(set, &mut self.elements, &mut self.found, |other| plain && cheap(other));
        let own = self.original.rivals(set);
        let no_new_rival = |other: SetId| {
            let theirs = self.original.rivals(other);
            theirs.len() <= 16 * LONG
                && theirs.iter().all(|&r| r == set || !self.sets.is_alive(r) || own.binary_search(&r).is_ok())
        };
        let better = self.found.iter().copied().find(|&other| cheap(other) && no_new_rival(other));
        self.spend(work);
        self.found.clear();
        self.found.extend(better);
        better.inspect(|&other| self.trail.replace(set, other)).is_some()
    }

    /// A set can give way to the cheapest other owner of each of its elements, if those together
    /// are no dearer and have no rivals.
    fn has_cheaper_union(&mut self, set: SetId) -> bool {
        let mut left = self.cost(set);
        self.found.clear();
        for at in 0..self.sets.clean(set, &self.elements).len() {
            let element = self.sets.raw(set)[at];
            if self.elements.live(element) > LONG {
                return false;
            }
            self.elements.clean(element, &self.sets);
            let owners = self.elements.raw(element);
            if owners.iter().any(|owner| self.found.contains(owner)) {
                continue;
            }
            let others = owners.iter().copied().filter(|&other| other != set && !self.has_rivals(other));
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
            return self.rewrite_among_rivals(set);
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

    /// `set` covers one element, which has one dearer owner more. Pay for `set` now and refund it
    /// in the cost of the other.
    fn pendant(&mut self, set: SetId, element: ElementId) -> bool {
        let Some(other) = self.partner(element, set).filter(|&other| self.cost(other) > self.cost(set))
        else {
            return false;
        };
        self.note(Rule::Pendant);
        self.offset += self.cost(set);
        self.costs[other as usize] -= self.cost(set);
        self.trail.push(Step::TakeUnless { set, unless: other });
        self.drop_element(element);
        self.drop_set(set);
        true
    }

    /// `set` covers only `narrow`, whose other owner is `single`, and `wide`. Beside any of those
    /// owners, `set` can be swapped for one from the other side. So some optimum holds either
    /// `set`, or `single` together with an owner of `wide`: pay for one of the two, and merge
    /// `single` into each such owner.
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
        self.trail.push(Step::TakeUnless { set, unless: single });
        heirs.iter().for_each(|&with| self.trail.push(Step::TakeWith { set: single, with }));
        self.drop_element(narrow);
        self.drop_element(wide);
        self.drop_set(set);
        self.bequeath(single, &heirs);
        true
    }

    fn affords_merge(&mut self, from: SetId, heirs: &[SetId]) -> bool {
        if !self.affords(self.sets.live(from)) {
            return false;
        }
        let moved =
            self.sets.clean(from, &self.elements).iter().map(|&e| self.elements.live(e)).sum::<usize>()
                + heirs.iter().map(|&heir| self.sets.live(heir)).sum::<usize>();
        // Moved lists take new memory, so they weigh more than lists that are only read.
        let affordable = moved <= LONG || self.affords(16 * moved);
        self.spend(if affordable && moved > LONG { 16 * moved } else { self.sets.live(from) });
        affordable
    }

    /// Deletes `from`, and lets each of `heirs` cover its elements.
    fn bequeath(&mut self, from: SetId, heirs: &[SetId]) {
        let elements = self.sets.clean(from, &self.elements).to_vec();
        self.drop_set(from);
        heirs.iter().for_each(|&heir| self.sets.extend(heir, &elements, &self.elements));
        for &element in &elements {
            self.elements.extend(element, heirs, &self.sets);
        }
        // Elements that only the heirs hold may now imply the widened ones.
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
            let mut owners = self.elements.clean(element, &self.sets).iter().copied().filter(|&set| set != b);
            Some([owners.next()?, owners.next()?])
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
        for (link, end) in [(a, x), (c, y)] {
            if self.sets.live(link) > LONG {
                return None;
            }
            let outside: Vec<ElementId> =
                self.sets.clean(link, &self.elements).iter().copied().filter(|&e| e != middle).collect();
            if !contains_all(self.sets.raw(end), &outside, &mut 0) {
                return None;
            }
        }
        if !self.affords_merge(a, &[y]) || !self.affords_merge(c, &[x]) {
            return None;
        }
        self.note(Rule::Chain);
        self.offset += self.cost(b);
        self.trail.push(Step::Chain { ends: [x, y], links: [a, b, c] });
        [left, middle, right].into_iter().for_each(|element| self.drop_element(element));
        self.drop_set(b);
        self.bequeath(a, &[y]);
        self.bequeath(c, &[x]);
        Some(())
    }

    /// A cover without `set` holds all its partners: the other owners of its two-owner elements.
    /// If `set` and the other partners cover all that one partner does, `set` can replace it.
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
                let mut owners = self.elements.raw(element).iter().take(LONG);
                !self.elements.is_alive(element)
                    || owners.any(|&owner| owner != partner && self.marked[owner as usize])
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
