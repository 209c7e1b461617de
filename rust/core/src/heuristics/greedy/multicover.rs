//! Greedy heuristics for set multicover and for instances with a budget.

use std::collections::BinaryHeap;

use crate::{Control, Instance, SetId, StopCheck};

/// The sets chosen so far, and the requirements that they leave unmet.
struct Choice<'a> {
    instance: &'a Instance,
    /// How many more sets each element needs.
    short: Vec<u32>,
    barred: Vec<bool>,
    room: u64,
    chosen: Vec<SetId>,
}

impl Choice<'_> {
    fn take(&mut self, set: SetId) {
        if self.instance.knapsack_weight(set) > self.room
            || std::mem::replace(&mut self.barred[set as usize], true)
        {
            return;
        }
        self.room -= self.instance.knapsack_weight(set);
        self.chosen.push(set);
        self.instance
            .conflicting_sets(set)
            .iter()
            .for_each(|&conflicting| self.barred[conflicting as usize] = true);
        for &element in &self.instance.members[set] {
            self.short[element as usize] =
                self.short[element as usize].saturating_sub(self.instance.coefficient(set, element));
        }
    }

    /// Greedily takes the sets that have a `price`, by the `values` of their uncovered elements per price.
    fn fill(
        &mut self,
        price: impl Fn(SetId) -> Option<f64>,
        values: &[f64],
        control: &Control,
    ) -> Option<()> {
        let instance = self.instance;
        // The bits of a float that is not negative sort as it does.
        let worth = |set: SetId, short: &[u32]| {
            let price = price(set)?;
            let open = instance.members[set].iter().filter(|&&element| short[element as usize] > 0);
            let gain: f64 = open.map(|&element| values[element as usize]).sum();
            (gain > 0.0).then(|| (((gain / price) as f32).to_bits(), set))
        };
        let mut waiting: BinaryHeap<_> =
            instance.members.ids().filter_map(|set| worth(set, &self.short)).collect();
        let mut stop = StopCheck::new(control);
        while let Some(was) = waiting.pop() {
            match worth(was.1, &self.short).filter(|_| instance.knapsack_weight(was.1) <= self.room) {
                Some(now) if now == was => self.take(was.1),
                now => waiting.extend(now),
            }
            if stop.is_due_after(10 + instance.members.row_len(was.1)) {
                return None;
            }
        }
        Some(())
    }
}

/// Spends the budget where it saves most, and covers the rest with sets that have no knapsack weight.
pub fn complete(instance: &Instance, start: &[SetId], control: &Control) -> Option<Vec<SetId>> {
    let mut choice = Choice {
        instance,
        short: instance.covering_sets.ids().map(|element| instance.requirement(element)).collect(),
        barred: vec![false; instance.sets()],
        room: instance.budget.as_ref().map_or(0, |budget| budget.limit),
        chosen: Vec::new(),
    };
    instance
        .covering_sets
        .ids()
        .flat_map(|element| instance.forced(element))
        .for_each(|&set| choice.take(set));
    let kept = |&&set: &&SetId| instance.budget.is_none() || instance.is_contested(set);
    start.iter().filter(kept).for_each(|&set| choice.take(set));
    if instance.budget.is_some() {
        let weight =
            |set| instance.is_contested(set).then(|| (instance.knapsack_weight(set) as f64).max(0.5));
        // A stop leaves some budget unspent, which still gives a cover.
        choice.fill(weight, &instance.penalties(), control);
        for (element, covering_sets) in instance.covering_sets.rows().enumerate() {
            while choice.short[element] > 0 {
                let free = covering_sets
                    .iter()
                    .filter(|&&set| instance.knapsack_weight(set) == 0 && !choice.barred[set as usize]);
                choice.take(*free.min_by_key(|&&set| instance.cost(set))?);
            }
        }
    } else {
        choice.fill(
            |set| Some((instance.cost(set) as f64).max(0.5)),
            &vec![1.0; instance.elements()],
            control,
        )?;
    }
    choice.short.iter().all(|&short| short == 0).then(|| super::prune(instance, choice.chosen, control))
}

/// A cover in one pass: each element gets its sets with the most members per cost until its requirement is met.
pub fn quick(instance: &Instance, control: &Control) -> Option<Vec<SetId>> {
    if instance.budget.is_some() || instance.conflicts.is_some() {
        return super::complete(instance, &[], control);
    }
    let worth =
        |set: SetId| (instance.members.row_len(set) as f32 / (instance.cost(set) as f32).max(0.5)).to_bits();
    let short = instance.covering_sets.ids().map(|element| instance.requirement(element)).collect();
    let mut choice =
        Choice { instance, short, barred: vec![false; instance.sets()], room: 0, chosen: Vec::new() };
    for (element, covering_sets) in instance.covering_sets.rows().enumerate() {
        while choice.short[element] > 0 {
            let free = covering_sets.iter().copied().filter(|&set| !choice.barred[set as usize]);
            choice.take(free.max_by_key(|&set| worth(set))?);
        }
    }
    Some(choice.chosen)
}
