//! A quick first cover, and the pruning that makes a cover minimal.

mod linear;
mod multicover;
mod partial;

use std::cmp::Reverse;

use crate::connectivity::{Builder, HORIZON, overlap_bound};
use crate::util::bits;
use crate::util::prefetch::{AHEAD, CACHED, prefetch};
use crate::{Control, Cost, Instance, SetId};

/// The greedy heuristic: adds to `start` the sets that cover the most for their cost, and then removes redundant sets.
/// Sets of `start` that conflict with earlier ones are left out. `None` if conflicts block the way, or `control` stops
/// a long run.
pub fn complete(instance: &Instance, start: &[SetId], control: &Control) -> Option<Vec<SetId>> {
    if instance.linear.is_some() {
        return linear::complete(instance, start, control);
    } else if let Some(builder) = Builder::of(instance) {
        return builder.complete(start, &mut fastrand::Rng::with_seed(0));
    } else if instance.limits_slack_sets() {
        return partial::complete(instance, start, control);
    } else if !instance.is_plain() {
        return multicover::complete(instance, start, control);
    }
    let mut gains: Vec<u32> = instance.members.rows().map(|row| row.len() as u32).collect();
    let mut covered = vec![false; instance.elements()];
    let mut barred = vec![false; instance.sets()];
    let mut chosen = Vec::new();
    let mut take = |set: SetId, gains: &mut [u32]| {
        if std::mem::replace(&mut barred[set as usize], true) {
            return;
        }
        chosen.push(set);
        instance.conflicting_sets(set).iter().for_each(|&conflicting| barred[conflicting as usize] = true);
        for &element in &instance.members[set] {
            if !std::mem::replace(&mut covered[element as usize], true) {
                instance.covering_sets[element]
                    .iter()
                    .for_each(|&covering_set| gains[covering_set as usize] -= 1);
            }
        }
    };
    start.iter().for_each(|&set| take(set, &mut gains));
    instance.covering_sets.rows().filter(|row| row.len() == 1).for_each(|row| take(row[0], &mut gains));

    // A lazy bucket queue: each set waits under an old ratio of gain to cost, which is checked when the set comes up.
    // The top bits of a nonnegative float sort as the float does, and separate ratios that are 3% apart.
    let worth = |set: SetId, gain: u32| {
        ((gain as f32 / (instance.cost(set) as f32).max(0.5)).to_bits() >> 18) as usize
    };
    let live = instance.members.ids().filter(|&set| gains[set as usize] > 0);
    let lowest = live.clone().map(|set| worth(set, 1)).min().unwrap_or(0);
    let highest = live.clone().map(|set| worth(set, gains[set as usize])).max().unwrap_or(0);
    let mut buckets = vec![Vec::new(); highest - lowest + 1];
    live.for_each(|set| buckets[worth(set, gains[set as usize]) - lowest].push(set));
    while let Some(bucket) = buckets.pop() {
        for (at, set) in bucket.into_iter().enumerate() {
            if at % 4096 == 4095 && control.stopped() {
                return None;
            }
            match gains[set as usize] {
                0 => {}
                gain => match buckets.get_mut(worth(set, gain) - lowest) {
                    Some(lower) => lower.push(set),
                    None => take(set, &mut gains),
                },
            }
        }
    }
    (!covered.contains(&false)).then(|| prune(instance, chosen, control))
}

/// A cover in one pass, for when even the greedy heuristic takes long. Each uncovered element gets its set with the
/// most members per cost. Redundant sets are kept. `None` if conflicts block the way.
pub fn quick(instance: &Instance, control: &Control) -> Option<Vec<SetId>> {
    if instance.linear.is_some() {
        return linear::complete(instance, &[], control);
    } else if let Some(builder) = Builder::of(instance) {
        return builder.quick();
    } else if !instance.is_plain() {
        return multicover::quick(instance, control);
    }
    // The ratio on a logarithmic scale, eight steps per doubling. One byte per set keeps the random reads in cache.
    let mean_cost = instance.costs.iter().sum::<Cost>() as f32 / instance.sets() as f32;
    let grade = |(row, &cost): (&[u32], &Cost)| {
        ((row.len() as f32 * mean_cost / (cost as f32).max(0.5)).to_bits() >> 20)
            .saturating_sub(119 * 8)
            .min(255) as u8
    };
    let grades: Vec<u8> = instance.members.rows().zip(&instance.costs).map(grade).collect();
    let (mut covered, mut chosen) = (vec![0; instance.elements().div_ceil(64)], Vec::new());
    let mut barred = vec![0; instance.sets().div_ceil(64)];
    for (covering_sets, element) in instance.covering_sets.rows().zip(0..) {
        if !bits::has(&covered, element) {
            let set = covering_sets
                .iter()
                .copied()
                .filter(|&set| !bits::has(&barred, set))
                .max_by_key(|&set| grades[set as usize])?;
            instance
                .conflicting_sets(set)
                .iter()
                .for_each(|&conflicting| bits::insert(&mut barred, conflicting));
            instance.members[set].iter().for_each(|&member| bits::insert(&mut covered, member));
            chosen.push(set);
        }
    }
    Some(chosen)
}

/// Removes redundant sets, the most expensive and latest first.
pub fn prune(instance: &Instance, mut sets: Vec<SetId>, control: &Control) -> Vec<SetId> {
    if instance.linear.is_some() {
        return linear::complete(instance, &sets, control).expect("a solution needs no repair");
    } else if let Some(builder) = Builder::of(instance) {
        return builder.prune(sets, HORIZON, &mut fastrand::Rng::with_seed(0));
    }
    let mut counts = instance.coverage(&sets);
    sets.reverse();
    sets.sort_by_key(|&set| Reverse(instance.cost(set)));
    sets.retain(|&set| {
        let needed = instance.members[set]
            .iter()
            .any(|&at| counts[at as usize] < instance.requirement(at) + instance.coefficient(set, at));
        if !needed {
            instance.members[set].iter().for_each(|&at| counts[at as usize] -= instance.coefficient(set, at));
        }
        needed
    });
    sets
}

/// A lower bound in linear time, by dual ascent: each element, the rarest first, gets the largest dual value that the
/// costs of its sets still allow.
pub fn packing_bound(instance: &Instance) -> Cost {
    if let Some(budget) = &instance.budget {
        return if instance.limits_slack_sets() {
            partial::bound(instance, budget.limit)
        } else {
            knapsack_bound(instance, budget.limit)
        };
    }
    let mut left = instance.costs.clone();
    let rarity =
        instance.covering_sets.rows().zip(0..).map(|(row, element)| (row.len().min(31) as u32, element));
    let mut bound = 0;
    let order = crate::Csr::bucket(32, rarity);
    for (at, &element) in order.items().iter().enumerate() {
        if let Some(&coming) = order.items().get(at + AHEAD).filter(|_| instance.sets() > CACHED) {
            instance.covering_sets[coming].iter().take(AHEAD).for_each(|&set| prefetch(&left[set as usize]));
        }
        let covering_sets = &instance.covering_sets[element];
        let dual = covering_sets.iter().map(|&set| left[set as usize]).min().unwrap_or(0);
        if dual > 0 {
            covering_sets.iter().for_each(|&set| left[set as usize] -= dual);
            bound +=
                dual * instance.slack_set_of(element).map_or(instance.requirement(element).into(), |_| 1);
        }
    }
    instance.adjacency.as_ref().map_or(bound, |adjacency| bound.max(overlap_bound(instance, adjacency)))
}

/// The dual ascent bound under a budget. Only sets without a knapsack weight limit the dual values. The other sets save
/// at most the dual values of their elements, and a fractional knapsack bounds that saving.
fn knapsack_bound(instance: &Instance, mut room: Cost) -> Cost {
    let mut left = instance.costs.clone();
    let dual = |covering_sets: &[SetId]| {
        let free = covering_sets
            .iter()
            .map(|&set| set as usize)
            .filter(|&set| instance.knapsack_weight(set as SetId) == 0);
        let dual = free.clone().map(|set| left[set]).min().unwrap_or(0);
        free.for_each(|set| left[set] -= dual);
        dual
    };
    let duals: Vec<Cost> = instance.covering_sets.rows().map(dual).collect();
    let spared = |set: SetId| instance.members[set].iter().map(|&at| duals[at as usize]).sum::<Cost>();
    let item = |set: SetId| (u128::from(spared(set)), u128::from(instance.knapsack_weight(set)));
    let mut items: Vec<_> =
        instance.members.ids().filter(|&set| instance.knapsack_weight(set) > 0).map(item).collect();
    items.sort_unstable_by(|a, b| (b.0 * a.1).cmp(&(a.0 * b.1)));
    items.into_iter().fold(duals.iter().sum(), |bound: Cost, (spared, weight)| {
        let part = weight.min(room.into());
        room -= part as Cost;
        bound.saturating_sub((spared * part / weight) as Cost)
    })
}
