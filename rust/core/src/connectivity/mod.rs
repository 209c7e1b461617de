//! Connectivity routines that presolve, the engines and enumeration share.

mod blocks;
mod builder;
mod chosen_neighbours;
mod separator;

pub(crate) use blocks::blocks;
pub(crate) use builder::{Builder, HORIZON};
pub(crate) use chosen_neighbours::ChosenNeighbours;
pub(crate) use separator::Separator;

use crate::util::indices::NONE;
use crate::{Cost, Csr, Instance, SetId};

/// The `groups` that cover every element alone.
pub(crate) fn covering_groups<'a>(
    instance: &'a Instance,
    groups: &'a Csr,
) -> impl Iterator<Item = &'a [SetId]> {
    let mut holders = vec![(NONE, 0); instance.elements()];
    let covers = move |&group: &u32| {
        let completes = |&&element: &&u32| {
            let (last, count) = &mut holders[element as usize];
            *count = if std::mem::replace(last, group) == group { *count + 1 } else { 1 };
            *count == instance.requirement(element)
        };
        groups[group].iter().flat_map(|&set| &instance.members[set]).filter(completes).count()
            == instance.elements()
    };
    groups.ids().filter(covers).map(|group| &groups[group])
}

/// A lower bound for connected covers. In a spanning tree of a solution, every set but the root overlaps its parent,
/// and so adds fewer elements than it has. The cheapest fractional way to reach all elements with those gains is a
/// bound.
pub(crate) fn overlap_bound(instance: &Instance, adjacency: &Csr) -> Cost {
    if instance.elements() == 0
        || adjacency.pairs().map(|(_, next)| instance.members[next].len()).sum::<usize>() > 30_000_000
    {
        return 0;
    }
    let mut holder = vec![NONE; instance.elements()];
    let (mut offers, mut root_bonus) = (Vec::new(), 0);
    for set in instance.members.ids() {
        instance.members[set].iter().for_each(|&element| holder[element as usize] = set);
        let shared = |&next: &SetId| {
            instance.members[next].iter().filter(|&&element| holder[element as usize] == set).count()
        };
        let overlap = adjacency[set].iter().map(shared).min().unwrap_or(instance.members[set].len());
        root_bonus = root_bonus.max(overlap);
        offers.push((u128::from(instance.cost(set)), (instance.members[set].len() - overlap) as u128));
    }
    offers.retain(|&(_, gain)| gain > 0);
    offers.sort_unstable_by(|a, b| (a.0 * b.1).cmp(&(b.0 * a.1)));
    let (mut missing, mut bound) = ((instance.elements() - root_bonus) as u128, 0);
    for (cost, gain) in offers {
        bound += (cost * gain.min(missing)).div_ceil(gain);
        missing -= gain.min(missing);
    }
    bound as Cost
}
