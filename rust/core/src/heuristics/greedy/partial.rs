//! The greedy heuristic and a first lower bound for partial cover, where some demand may be missed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Control, Cost, Instance, SetId, StopCheck};

/// Counts how often each element is covered, and by how much the missed demand exceeds the allowance.
struct Tally<'a> {
    instance: &'a Instance,
    demands: Vec<Cost>,
    counts: Vec<u32>,
    /// By how much the missed demand is over the limit.
    excess: i128,
}

impl Tally<'_> {
    fn change(&mut self, set: SetId, step: i32) {
        for &element in &self.instance.members[set] {
            let (count, requirement) =
                (&mut self.counts[element as usize], self.instance.requirement(element));
            let was_met = *count >= requirement;
            *count = count.wrapping_add_signed(step);
            if was_met != (*count >= requirement) {
                self.excess -= i128::from(step) * i128::from(self.demands[element as usize]);
            }
        }
    }

    /// The set's gain per cost, as bits that sort as the float does. An element's demand is divided by its requirement.
    fn worth(&self, set: SetId) -> Option<(u32, SetId)> {
        let open = self.instance.members[set]
            .iter()
            .filter(|&&at| self.counts[at as usize] < self.instance.requirement(at));
        let gain: f64 =
            open.map(|&at| self.demands[at as usize] as f64 / f64::from(self.instance.requirement(at))).sum();
        let rate = gain.min(self.excess as f64) / (self.instance.cost(set) as f64).max(0.5);
        (gain > 0.0).then_some(((rate as f32).to_bits(), set))
    }

    fn loss(&self, set: SetId) -> i128 {
        let critical = self.instance.members[set]
            .iter()
            .filter(|&&at| self.counts[at as usize] == self.instance.requirement(at));
        critical.map(|&at| i128::from(self.demands[at as usize])).sum()
    }
}

/// Greedily adds sites to `start` until enough demand is met, removes those that can be spared, and takes the slack
/// sets of the elements that are still uncovered.
pub fn complete(instance: &Instance, start: &[SetId], control: &Control) -> Option<Vec<SetId>> {
    let (demands, limit) = (instance.demands(), instance.budget.as_ref()?.limit);
    let excess = demands.iter().map(|&demand| i128::from(demand)).sum::<i128>() - i128::from(limit);
    let mut tally = Tally { instance, demands, counts: vec![0; instance.elements()], excess };
    let (mut barred, mut chosen) = (vec![false; instance.sets()], Vec::new());
    let mut take = |set: SetId, tally: &mut Tally| {
        if !instance.is_slack_set(set) && !std::mem::replace(&mut barred[set as usize], true) {
            instance
                .conflicting_sets(set)
                .iter()
                .for_each(|&conflicting| barred[conflicting as usize] = true);
            chosen.push(set);
            tally.change(set, 1);
        }
    };
    instance
        .covering_sets
        .ids()
        .flat_map(|element| instance.forced(element))
        .chain(start)
        .for_each(|&set| take(set, &mut tally));
    let sites = (0..instance.sites() as SetId).filter(|_| tally.excess > 0);
    let mut waiting: BinaryHeap<_> = sites.filter_map(|set| tally.worth(set)).collect();
    let mut stop = StopCheck::new(control);
    while tally.excess > 0 {
        let was = waiting.pop()?;
        if stop.is_due_after(10 + instance.members.row_len(was.1)) {
            return None;
        }
        match tally.worth(was.1) {
            Some(now) if now == was => take(was.1, &mut tally),
            now => waiting.extend(now),
        }
    }

    let rated =
        |set, tally: &Tally| Reverse(((tally.loss(set) as f32 / instance.cost(set) as f32).to_bits(), set));
    let (free, paid): (Vec<_>, Vec<_>) = chosen.into_iter().partition(|&set| instance.cost(set) == 0);
    let (mut chosen, mut waiting) =
        (free, BinaryHeap::from_iter(paid.into_iter().map(|set| rated(set, &tally))));
    while let Some(was @ Reverse((_, set))) = waiting.pop() {
        match rated(set, &tally) {
            _ if tally.excess + tally.loss(set) > 0 => chosen.push(set),
            now if now < was => waiting.push(now),
            _ => tally.change(set, -1),
        }
    }
    let open =
        instance.covering_sets.ids().filter(|&at| tally.counts[at as usize] < instance.requirement(at));
    chosen.extend(open.filter_map(|element| instance.slack_set_of(element)));
    Some(chosen)
}

/// A fractional knapsack bound: the sites must cover the demand that may not be missed, even if they did not overlap.
pub fn bound(instance: &Instance, limit: Cost) -> Cost {
    let demands = instance.demands();
    let mut wanted =
        demands.iter().map(|&demand| u128::from(demand)).sum::<u128>().saturating_sub(limit.into());
    let part = |&at: &u32| u128::from(demands[at as usize].div_ceil(instance.requirement(at).into()));
    let item =
        |set: SetId| (instance.members[set].iter().map(part).sum::<u128>(), u128::from(instance.cost(set)));
    let mut items: Vec<_> = (0..instance.sites() as SetId).map(item).filter(|item| item.0 > 0).collect();
    if items.iter().any(|item| item.0 >> 64 > 0) {
        return 0;
    }
    items.sort_unstable_by(|a, b| (b.0 * a.1).cmp(&(a.0 * b.1)));
    let mut pay = |(gain, cost): (u128, u128)| {
        let part = gain.min(wanted);
        wanted -= part;
        (cost * part).div_ceil(gain) as Cost
    };
    items.into_iter().map(&mut pay).sum()
}
