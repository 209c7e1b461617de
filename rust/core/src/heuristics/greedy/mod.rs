//! A quick first cover, and the pruning that makes a cover minimal.

mod multicover;
mod partial;

use std::cmp::Reverse;

use crate::connectivity::{Builder, HORIZON, overlap_bound};
use crate::util::bits;
use crate::util::prefetch::{AHEAD, CACHED, prefetch};
use crate::{Control, Cost, Cover, SetId};

/// Adds to `start` the sets that cover the most for their cost until all is covered, then prunes.
/// Sets of `start` that clash with earlier ones are left out. `None` if conflicts block the way, or
/// `control` stops a long run.
pub fn complete(cover: &Cover, start: &[SetId], control: &Control) -> Option<Vec<SetId>> {
    if let Some(builder) = Builder::of(cover) {
        return builder.complete(start, &mut fastrand::Rng::with_seed(0));
    } else if cover.limits_skips() {
        return partial::complete(cover, start, control);
    } else if !cover.is_plain() {
        return multicover::complete(cover, start, control);
    }
    let mut gains: Vec<u32> = cover.members.rows().map(|row| row.len() as u32).collect();
    let mut covered = vec![false; cover.elements()];
    let mut barred = vec![false; cover.sets()];
    let mut chosen = Vec::new();
    let mut take = |set: SetId, gains: &mut [u32]| {
        if std::mem::replace(&mut barred[set as usize], true) {
            return;
        }
        chosen.push(set);
        cover.rivals(set).iter().for_each(|&rival| barred[rival as usize] = true);
        for &element in &cover.members[set] {
            if !std::mem::replace(&mut covered[element as usize], true) {
                cover.owners[element].iter().for_each(|&owner| gains[owner as usize] -= 1);
            }
        }
    };
    start.iter().for_each(|&set| take(set, &mut gains));
    cover.owners.rows().filter(|row| row.len() == 1).for_each(|row| take(row[0], &mut gains));

    // Sets wait in buckets by a worth that they once had, checked only when they come up. The
    // top bits of a non-negative float sort as it does, and tell apart worths 3% apart.
    let worth =
        |set: SetId, gain: u32| ((gain as f32 / (cover.cost(set) as f32).max(0.5)).to_bits() >> 18) as usize;
    let live = cover.members.ids().filter(|&set| gains[set as usize] > 0);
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
    (!covered.contains(&false)).then(|| prune(cover, chosen))
}

/// A cover in one pass, for when even the greedy takes long: each element still open gets its
/// owner with the most members for the cost. It is not pruned. `None` if conflicts block the way.
pub fn hasty(cover: &Cover, control: &Control) -> Option<Vec<SetId>> {
    if let Some(builder) = Builder::of(cover) {
        return builder.hasty();
    } else if !cover.is_plain() {
        return multicover::hasty(cover, control);
    }
    // Worth in eighths of an octave: a byte for each set keeps the random reads in cache.
    let mean_cost = cover.costs.iter().sum::<Cost>() as f32 / cover.sets() as f32;
    let grade = |(row, &cost): (&[u32], &Cost)| {
        ((row.len() as f32 * mean_cost / (cost as f32).max(0.5)).to_bits() >> 20)
            .saturating_sub(119 * 8)
            .min(255) as u8
    };
    let grades: Vec<u8> = cover.members.rows().zip(&cover.costs).map(grade).collect();
    let (mut covered, mut chosen) = (vec![0; cover.elements().div_ceil(64)], Vec::new());
    let mut barred = vec![0; cover.sets().div_ceil(64)];
    for (owners, element) in cover.owners.rows().zip(0..) {
        if !bits::has(&covered, element) {
            let set = owners
                .iter()
                .copied()
                .filter(|&set| !bits::has(&barred, set))
                .max_by_key(|&set| grades[set as usize])?;
            cover.rivals(set).iter().for_each(|&rival| bits::insert(&mut barred, rival));
            cover.members[set].iter().for_each(|&member| bits::insert(&mut covered, member));
            chosen.push(set);
        }
    }
    Some(chosen)
}

/// Drops sets, the dearest and latest first, until no more can be spared.
pub fn prune(cover: &Cover, mut sets: Vec<SetId>) -> Vec<SetId> {
    if let Some(builder) = Builder::of(cover) {
        return builder.prune(sets, HORIZON, &mut fastrand::Rng::with_seed(0));
    }
    let mut counts = cover.coverage(&sets);
    sets.reverse();
    sets.sort_by_key(|&set| Reverse(cover.cost(set)));
    sets.retain(|&set| {
        let needed =
            cover.members[set].iter().any(|&at| counts[at as usize] < cover.need(at) + cover.gives(set, at));
        if !needed {
            cover.members[set].iter().for_each(|&at| counts[at as usize] -= cover.gives(set, at));
        }
        needed
    });
    sets
}

/// A lower bound in linear time: each element, the rarest first, is charged as much as its
/// owners' costs still bear, and a cover pays all the charges.
pub fn packing_bound(cover: &Cover) -> Cost {
    if let Some(budget) = &cover.budget {
        return if cover.limits_skips() {
            partial::bound(cover, budget.limit)
        } else {
            knapsack_bound(cover, budget.limit)
        };
    }
    let mut left = cover.costs.clone();
    let rarity = cover.owners.rows().zip(0..).map(|(row, element)| (row.len().min(31) as u32, element));
    let mut bound = 0;
    let order = crate::Csr::bucket(32, rarity);
    for (at, &element) in order.items().iter().enumerate() {
        if let Some(&coming) = order.items().get(at + AHEAD).filter(|_| cover.sets() > CACHED) {
            cover.owners[coming].iter().take(AHEAD).for_each(|&set| prefetch(&left[set as usize]));
        }
        let owners = &cover.owners[element];
        let charge = owners.iter().map(|&set| left[set as usize]).min().unwrap_or(0);
        if charge > 0 {
            owners.iter().for_each(|&set| left[set as usize] -= charge);
            bound += charge * cover.skip_of(element).map_or(cover.need(element).into(), |_| 1);
        }
    }
    cover.links.as_ref().map_or(bound, |links| bound.max(overlap_bound(cover, links)))
}

/// Only the sets outside the budget bear the charges. Those within it spare at most their elements' charges,
/// even if they could be taken in part and did not overlap.
fn knapsack_bound(cover: &Cover, mut room: Cost) -> Cost {
    let mut left = cover.costs.clone();
    let charge = |owners: &[SetId]| {
        let free = owners.iter().map(|&set| set as usize).filter(|&set| cover.share(set as SetId) == 0);
        let charge = free.clone().map(|set| left[set]).min().unwrap_or(0);
        free.for_each(|set| left[set] -= charge);
        charge
    };
    let charges: Vec<Cost> = cover.owners.rows().map(charge).collect();
    let spared = |set: SetId| cover.members[set].iter().map(|&at| charges[at as usize]).sum::<Cost>();
    let offer = |set: SetId| (u128::from(spared(set)), u128::from(cover.share(set)));
    let mut offers: Vec<_> = cover.members.ids().filter(|&set| cover.share(set) > 0).map(offer).collect();
    offers.sort_unstable_by(|a, b| (b.0 * a.1).cmp(&(a.0 * b.1)));
    offers.into_iter().fold(charges.iter().sum(), |bound: Cost, (spared, share)| {
        let part = share.min(room.into());
        room -= part as Cost;
        bound.saturating_sub((spared * part / share) as Cost)
    })
}
