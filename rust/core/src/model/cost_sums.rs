//! Where sets have just two prices, most numbers are no cover's cost.

use super::{Cost, Cover};

/// Looking through more counts of the dearer sets than this would find a sum close by anyway.
const MAX_COUNT: Cost = 1_000;

impl Cover {
    /// The cheaper first, apart from zero.
    pub fn two_costs(&self) -> Option<[Cost; 2]> {
        let paid = || self.costs.iter().copied().filter(|&cost| cost > 0);
        let ends = [paid().min()?, paid().max()?];
        (ends[0] > 1 && ends[0] < ends[1] && paid().all(|cost| ends.contains(&cost))).then_some(ends)
    }
}

/// No sum of these costs lies above the result and below `upper`, which is positive.
pub fn sum_below([cheap, dear]: [Cost; 2], upper: Cost) -> Cost {
    let most = upper - 1;
    let unspent = |count: Cost| (most - count * dear) % cheap;
    if most / dear > MAX_COUNT { most } else { most - (0..=most / dear).map(unspent).min().unwrap_or(0) }
}

#[test]
fn it_is_the_greatest_sum() {
    for (cheap, dear, upper) in (1..900).map(|at| (2 + at % 7, 9 + at % 11, at / 3 + 1)) {
        let sums = (0..150).flat_map(|a| (0..40).map(move |b| a * cheap + b * dear));
        assert_eq!(Some(sum_below([cheap, dear], upper)), sums.filter(|&sum| sum < upper).max());
    }
}
