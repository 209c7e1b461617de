//! Tightens the cutoff where sets have only two distinct costs, since most numbers are then not the cost of any cover.

use super::{Cost, Instance};

/// If more expensive sets than this fit under the bound, some sum lies close to it anyway.
const MAX_COUNT: Cost = 1_000;

impl Instance {
    /// The two nonzero costs, cheaper first, if there are exactly two.
    pub fn two_costs(&self) -> Option<[Cost; 2]> {
        let paid = || self.costs.iter().copied().filter(|&cost| cost > 0);
        let ends = [paid().min()?, paid().max()?];
        (ends[0] > 1 && ends[0] < ends[1] && paid().all(|cost| ends.contains(&cost))).then_some(ends)
    }
}

/// An upper bound on the largest sum of these two costs that is less than `upper`, which must be positive.
pub fn sum_below([cheap, expensive]: [Cost; 2], upper: Cost) -> Cost {
    let most = upper - 1;
    let unspent = |count: Cost| (most - count * expensive) % cheap;
    if most / expensive > MAX_COUNT {
        most
    } else {
        most - (0..=most / expensive).map(unspent).min().unwrap_or(0)
    }
}

#[test]
fn it_is_the_greatest_sum() {
    for (cheap, expensive, upper) in (1..900).map(|at| (2 + at % 7, 9 + at % 11, at / 3 + 1)) {
        let sums = (0..150).flat_map(|a| (0..40).map(move |b| a * cheap + b * expensive));
        assert_eq!(Some(sum_below([cheap, expensive], upper)), sums.filter(|&sum| sum < upper).max());
    }
}
