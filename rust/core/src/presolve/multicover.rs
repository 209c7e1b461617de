//! The presolve rules that remain valid for set multicover, under a budget, and with linear rows.

use super::postsolve::Step;
use super::supersets::{Supersets, drop_dominated_elements};
use super::{Postsolve, Rule};
use crate::util::indices::flagged;
use crate::{Control, Instance, SetId};

/// Rounds go on while they remove this fraction of the incidences.
const MIN_YIELD: f64 = 0.02;

/// The changes that one pass of one rule has found.
struct Round<'a> {
    instance: &'a Instance,
    sets: Vec<bool>,
    elements: Vec<bool>,
    taken: Vec<SetId>,
    replacements: Vec<[SetId; 2]>,
}

impl Round<'_> {
    /// If an element has only as many sets as it requires, all are taken. A set is also fixed if its other value would
    /// leave a linear row unsatisfiable. `None` if the fixings contradict each other or the budget.
    fn forced_pick(&mut self) -> Option<u64> {
        let instance = self.instance;
        let forced = instance.covering_sets.ids().flat_map(|element| instance.forced(element));
        let (mut forced, mut barred) = (Vec::from_iter(forced.copied()), Vec::new());
        for row in instance.linear_rows() {
            let slack = row.max_activity() - row.rhs;
            for &(set, coefficient) in row.terms.iter().filter(|term| term.1.abs() > slack) {
                if coefficient > 0 { &mut forced } else { &mut barred }.push(set);
            }
        }
        self.taken.extend(forced.into_iter().filter(|&set| std::mem::take(&mut self.sets[set as usize])));
        let is_taken = instance.flags(&self.taken);
        for &set in self.taken.iter().flat_map(|&set| instance.conflicting_sets(set)).chain(&barred) {
            self.sets[set as usize] = false;
            if is_taken[set as usize] {
                return None;
            }
        }
        instance.is_within_budget(&self.taken).then_some((self.taken.len() + barred.len()) as u64)
    }

    /// A set is deleted if it has as many dominating sets as the largest requirement of its elements. A solution then
    /// either lacks one of them, and can swap it in, or has them all and does not need the set. In linear rows,
    /// the set must help none, and a dominating set must harm none more than it does.
    fn dominated_set(&mut self, control: &Control) -> u64 {
        let (instance, mut count) = (self.instance, 0);
        let mut supersets = Supersets::new(&instance.members, &instance.covering_sets, control);
        for set in instance.members.ids().take_while(|at| at % 1024 > 0 || !control.stopped()) {
            let most =
                instance.members[set].iter().map(|&element| instance.requirement(element)).max().unwrap_or(0)
                    as usize;
            let column = instance.column(set);
            if (most > 1 && instance.is_slack_set(set)) || column.iter().any(|entry| entry.1 > 0) {
                continue;
            }
            let is_no_worse = |&(row, coefficient): &(u32, i64)| {
                coefficient > 0
                    || column
                        .binary_search_by_key(&row, |entry| entry.0)
                        .is_ok_and(|at| column[at].1 <= coefficient)
            };
            let as_good = |other: u32| {
                self.sets[other as usize]
                    && instance.cost(other) <= instance.cost(set)
                    && instance.knapsack_weight(other) <= instance.knapsack_weight(set)
                    && instance.conflicting_sets(other).is_empty()
                    && instance.column(other).iter().all(is_no_worse)
            };
            let others = supersets.of(set, most, as_good);
            if others.len() == most {
                self.sets[set as usize] = false;
                self.replacements.extend(others.first().map(|&other| [set, other]));
                count += 1;
            }
        }
        count
    }

    /// The problem that is left, and its sets.
    fn rest(&self) -> (Instance, Vec<SetId>) {
        let (instance, sets) = (self.instance, flagged(&self.sets));
        let elements = instance.covering_sets.ids().filter(|&element| self.elements[element as usize]);
        (instance.residual(&sets, &self.taken, elements).0.with_rows_simplified(), sets)
    }
}

pub fn presolve(instance: &Instance, rules: &[Rule], control: &Control) -> Option<(Instance, Postsolve)> {
    let mut postsolve = Postsolve::unchanged(instance);
    let mut instance = instance.clone().with_rows_simplified();
    loop {
        let before = instance.size();
        for rule in [Rule::DominatedElement, Rule::DominatedSet, Rule::ForcedPick] {
            instance.has_enough_covering_sets().then_some(())?;
            let (sets, elements) = (vec![true; instance.sets()], vec![true; instance.elements()]);
            let mut round =
                Round { instance: &instance, sets, elements, taken: Vec::new(), replacements: Vec::new() };
            let count = match rule {
                _ if !rules.contains(&rule) => 0,
                Rule::ForcedPick => round.forced_pick()?,
                Rule::DominatedElement => drop_dominated_elements(&instance, &mut round.elements, control),
                _ => round.dominated_set(control),
            };
            if count > 0 {
                let first = |set: SetId| postsolve.kept[set as usize];
                postsolve.applied[rule as usize] += count;
                postsolve.offset += instance.cost_of(&round.taken);
                round.taken.iter().for_each(|&set| postsolve.postsolve_stack.push(Step::Take(first(set))));
                round
                    .replacements
                    .iter()
                    .for_each(|&[set, by]| postsolve.postsolve_stack.replace(first(set), first(by)));
                let (rest, sets) = round.rest();
                (instance, postsolve.kept) = (rest, sets.into_iter().map(first).collect());
            }
        }
        if instance.size() as f64 >= (1.0 - MIN_YIELD) * before as f64 || control.stopped() {
            return instance.has_enough_covering_sets().then_some((instance, postsolve));
        }
    }
}
