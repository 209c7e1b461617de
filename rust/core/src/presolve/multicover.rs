//! The presolve rules that remain valid for set multicover and under a budget.

use super::postsolve::Step;
use super::supersets::{Supersets, drop_dominated_elements};
use super::{Postsolve, Rule};
use crate::util::indices::{flagged, positions};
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
    /// If an element has only as many sets as it requires, all are taken. `None` if they conflict or exceed the budget.
    fn forced_pick(&mut self) -> Option<u64> {
        let instance = self.instance;
        let forced = instance.covering_sets.ids().flat_map(|element| instance.forced(element));
        self.taken.extend(forced.filter(|&&set| std::mem::take(&mut self.sets[set as usize])));
        let is_taken = instance.flags(&self.taken);
        for &conflicting in self.taken.iter().flat_map(|&set| instance.conflicting_sets(set)) {
            self.sets[conflicting as usize] = false;
            if is_taken[conflicting as usize] {
                return None;
            }
        }
        instance.is_within_budget(&self.taken).then_some(self.taken.len() as u64)
    }

    /// A set is deleted if it has as many dominating sets as the largest requirement of its elements. A solution then
    /// either lacks one of them, and can swap it in, or has them all and does not need the set.
    fn dominated_set(&mut self, control: &Control) -> u64 {
        let (instance, mut count) = (self.instance, 0);
        let mut supersets = Supersets::new(&instance.members, &instance.covering_sets, control);
        for set in instance.members.ids().take_while(|at| at % 1024 > 0 || !control.stopped()) {
            let most =
                instance.members[set].iter().map(|&element| instance.requirement(element)).max().unwrap_or(0)
                    as usize;
            if most > 1 && instance.is_slack_set(set) {
                continue;
            }
            let as_good = |other: u32| {
                self.sets[other as usize]
                    && instance.cost(other) <= instance.cost(set)
                    && instance.knapsack_weight(other) <= instance.knapsack_weight(set)
                    && instance.conflicting_sets(other).is_empty()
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
        let counts = instance.coverage(&self.taken);
        let open = |&element: &u32| {
            self.elements[element as usize] && counts[element as usize] < instance.requirement(element)
        };
        let elements: Vec<u32> = instance.covering_sets.ids().filter(open).collect();
        let rest = instance.restricted(&sets, &elements, &positions(&sets, instance.sets()));
        (
            rest.after(
                elements.iter().map(|&element| counts[element as usize]),
                instance.knapsack_weight_of(&self.taken),
            ),
            sets,
        )
    }
}

pub fn presolve(instance: &Instance, rules: &[Rule], control: &Control) -> Option<(Instance, Postsolve)> {
    let mut postsolve = Postsolve::unchanged(instance);
    let mut instance = instance.clone();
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
