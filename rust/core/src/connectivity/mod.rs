//! What the reductions, the engines and the lists share where a cover must be connected.

mod blocks;
mod builder;
mod chosen_neighbours;
mod separator;

pub(crate) use blocks::blocks;
pub(crate) use builder::{Builder, HORIZON};
pub(crate) use chosen_neighbours::Beside;
pub(crate) use separator::Separator;

use crate::util::indices::NONE;
use crate::{Cost, Cover, Csr, SetId};

/// The `groups` that cover every element alone.
pub(crate) fn covering_groups<'a>(cover: &'a Cover, groups: &'a Csr) -> impl Iterator<Item = &'a [SetId]> {
    let mut holders = vec![(NONE, 0); cover.elements()];
    let covers = move |&group: &u32| {
        let completes = |&&element: &&u32| {
            let (last, count) = &mut holders[element as usize];
            *count = if std::mem::replace(last, group) == group { *count + 1 } else { 1 };
            *count == cover.need(element)
        };
        groups[group].iter().flat_map(|&set| &cover.members[set]).filter(completes).count()
            == cover.elements()
    };
    groups.ids().filter(covers).map(|group| &groups[group])
}

/// In a spanning tree of the cover, every set but the root overlaps its parent, and so adds less
/// than its size. The cheapest fractional way to add up to all elements is a lower bound.
pub(crate) fn overlap_bound(cover: &Cover, links: &Csr) -> Cost {
    if cover.elements() == 0
        || links.pairs().map(|(_, next)| cover.members[next].len()).sum::<usize>() > 30_000_000
    {
        return 0;
    }
    let mut holder = vec![NONE; cover.elements()];
    let (mut offers, mut root_bonus) = (Vec::new(), 0);
    for set in cover.members.ids() {
        cover.members[set].iter().for_each(|&element| holder[element as usize] = set);
        let shared = |&next: &SetId| {
            cover.members[next].iter().filter(|&&element| holder[element as usize] == set).count()
        };
        let overlap = links[set].iter().map(shared).min().unwrap_or(cover.members[set].len());
        root_bonus = root_bonus.max(overlap);
        offers.push((u128::from(cover.cost(set)), (cover.members[set].len() - overlap) as u128));
    }
    offers.retain(|&(_, gain)| gain > 0);
    offers.sort_unstable_by(|a, b| (a.0 * b.1).cmp(&(b.0 * a.1)));
    let (mut missing, mut bound) = ((cover.elements() - root_bonus) as u128, 0);
    for (cost, gain) in offers {
        bound += (cost * gain.min(missing)).div_ceil(gain);
        missing -= gain.min(missing);
    }
    bound as Cost
}
