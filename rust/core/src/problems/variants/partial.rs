//! What the questions share that may leave some demand open.

use rustc_hash::FxHashMap;

use crate::util::indices::NONE;
use crate::{Budget, Cost, Cover, Csr, UNBOUNDED};

/// The demand of each target, and how much of it all may be missed.
#[derive(Clone, Debug)]
pub struct Share {
    pub demands: Vec<Cost>,
    pub spare: Cost,
}

/// The demand of the elements that have too few owners.
pub(crate) fn out_of_reach(cover: &Cover, demands: &[Cost]) -> Cost {
    let short = cover.owners.rows().zip(0..).filter(|&(row, at)| row.len() < cover.need(at) as usize);
    short.map(|(_, at)| demands[at as usize]).sum()
}

/// Makes one element of those with the same owners and need, adding up their `demands`, and drops those with
/// too few owners or no demand.
pub(crate) fn merged(cover: Cover, demands: &mut Vec<Cost>) -> Cover {
    assert_eq!(cover.elements(), demands.len());
    let (mut places, mut owners, mut sums) = (FxHashMap::default(), Csr::default(), Vec::new());
    let mut needs = Vec::new();
    for ((row, &demand), need) in cover.owners.rows().zip(&*demands).zip((0..).map(|at| cover.need(at))) {
        if row.len() >= need as usize && demand > 0 {
            let place = places.entry((row, need)).or_insert(NONE);
            if *place == NONE {
                *place = sums.len() as u32;
                owners.push(row.iter().copied());
                needs.push(need);
                sums.push(0);
            }
            sums[*place as usize] = (sums[*place as usize] + demand).min(UNBOUNDED);
        }
    }
    *demands = sums;
    if owners.len() == cover.elements() {
        return cover;
    }
    Cover {
        conflicts: cover.conflicts,
        ..Cover::from_sorted_owners(owners, cover.costs).with_needs(Some(needs))
    }
}

/// The cover that may leave open elements of `spare` demand in all, beside those out of reach.
pub(super) fn sparing(cover: Cover, mut demands: Vec<Cost>, spare: Cost) -> Cover {
    let mut cover = merged(cover, &mut demands);
    let skippable = Vec::from_iter(demands.iter().copied().filter(|&demand| demand <= spare));
    let Budget { shares, limit } = match skippable.iter().sum::<Cost>() <= spare {
        true => Budget { shares: vec![0; skippable.len()], limit: 0 },
        false => Budget::tightened(skippable, spare),
    };
    // An element whose skip takes none of the budget is dropped.
    let mut shares = shares.into_iter();
    for demand in &mut demands {
        *demand = if *demand <= spare { shares.next().expect("one for each") } else { UNBOUNDED };
    }
    if demands.contains(&0) {
        cover = merged(cover, &mut demands);
    }
    if limit == 0 {
        return cover;
    }
    cover = cover.with_skips(|at| (demands[at as usize] <= limit).then_some(0));
    let skipped = demands.into_iter().filter(|&demand| demand <= limit);
    let shares = std::iter::repeat_n(0, cover.sites()).chain(skipped).collect();
    cover.with_budget(Some(Budget { shares, limit }))
}
