//! A quick first cover, and the pruning that makes a cover minimal.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Cost, Cover, SetId};

/// Adds to `start` the sets that cover the most for their cost until all is covered, then prunes.
/// Sets of `start` that clash with earlier ones are left out. `None` if conflicts block the way.
pub fn complete(cover: &Cover, start: &[SetId]) -> Option<Vec<SetId>> {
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

    // The bits of non-negative floats sort as the floats do.
    let worth = |set: SetId, gain: u32| (gain as f32 / cover.cost(set) as f32).to_bits();
    let entry = |set: SetId, gain: u32| (gain > 0).then(|| (worth(set, gain), Reverse(set)));
    let mut queue: BinaryHeap<_> = cover.members.ids().filter_map(|set| entry(set, gains[set as usize])).collect();
    while let Some(stale @ (_, Reverse(set))) = queue.pop() {
        match entry(set, gains[set as usize]) {
            Some(fresh) if fresh == stale => take(set, &mut gains),
            fresh => queue.extend(fresh),
        }
    }
    (!covered.contains(&false)).then(|| prune(cover, chosen))
}

/// Drops sets, the dearest and latest first, until each covers something alone.
pub fn prune(cover: &Cover, mut sets: Vec<SetId>) -> Vec<SetId> {
    let mut counts = cover.coverage(&sets);
    sets.reverse();
    sets.sort_by_key(|&set| Reverse(cover.cost(set)));
    sets.retain(|&set| {
        let needed = cover.members[set].iter().any(|&element| counts[element as usize] == 1);
        if !needed {
            cover.members[set].iter().for_each(|&element| counts[element as usize] -= 1);
        }
        needed
    });
    sets
}

/// A lower bound in linear time: each element, the rarest first, is charged as much as its
/// owners' costs still bear, and a cover pays all the charges.
pub fn packing_bound(cover: &Cover) -> Cost {
    let mut left = cover.costs.clone();
    let rarity = cover.owners.rows().zip(0..).map(|(row, element)| (row.len().min(31) as u32, element));
    let mut bound = 0;
    for &element in crate::Csr::bucket(32, rarity).items() {
        let owners = &cover.owners[element];
        let charge = owners.iter().map(|&set| left[set as usize]).min().unwrap_or(0);
        if charge > 0 {
            owners.iter().for_each(|&set| left[set as usize] -= charge);
            bound += charge;
        }
    }
    bound
}
