//! A limit on what the chosen sets take together.

use super::{Cost, Cover, SetId};

/// The shares of the chosen sets must add up to `limit` or less. All of them sum to less than [`super::UNBOUNDED`].
#[derive(Clone, Debug)]
pub struct Budget {
    pub shares: Vec<Cost>,
    pub limit: Cost,
}

impl Budget {
    /// The same choices, stated so that the relaxation cannot spend what no choice can.
    pub fn tightened(mut shares: Vec<Cost>, limit: Cost) -> Self {
        let mut sorted: Vec<Cost> = shares.iter().copied().filter(|&share| share > 0).collect();
        sorted.sort_unstable();
        let fitting = |shares: &mut dyn Iterator<Item = &Cost>| {
            shares.scan(limit, |room, &share| room.checked_sub(share).inspect(|&left| *room = left)).count()
        };
        let (most, surely) = (fitting(&mut sorted.iter()), fitting(&mut sorted.iter().rev()));
        if most == surely {
            // Only the number of picks matters.
            shares.iter_mut().for_each(|share| *share = (*share).min(1));
            return Self { shares, limit: most as Cost };
        }
        let unit = coarse_unit(&sorted, limit).unwrap_or_else(|| sorted.iter().copied().fold(0, gcd));
        shares.iter_mut().for_each(|share| *share /= unit);
        Self { shares, limit: limit / unit }
    }
}

/// A unit such that the remainders of all `sorted` shares fit into the limit's remainder. Only whole units matter
/// then, so dividing by it and rounding down keeps the same choices. A share that exceeds all smaller ones together
/// is a candidate.
fn coarse_unit(sorted: &[Cost], limit: Cost) -> Option<Cost> {
    let mut smaller = 0;
    let mut candidates = Vec::new();
    for &share in sorted {
        candidates.extend((smaller < share && share <= limit).then_some(share));
        smaller += share;
    }
    let fits = |unit: &Cost| sorted.iter().map(|share| share % unit).sum::<Cost>() <= limit % unit;
    candidates.into_iter().rev().find(fits)
}

pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Cover {
    /// The low bits of the shares that a linear row has no room for. Rows of sites are added up into cuts, so
    /// they have less room.
    pub fn lost_share_bits(&self) -> u32 {
        let most = self.budget.iter().flat_map(|budget| &budget.shares).max().copied().unwrap_or(0);
        (most >> if self.limits_skips() { 30 } else { 20 }).checked_ilog2().map_or(0, |bits| bits + 1)
    }

    pub fn with_budget(mut self, budget: Option<Budget>) -> Self {
        self.budget = budget.filter(|budget| budget.shares.iter().sum::<Cost>() > budget.limit);
        self
    }

    /// What `set` takes of the budget.
    #[inline]
    pub fn share(&self, set: SetId) -> Cost {
        self.budget.as_ref().map_or(0, |budget| budget.shares[set as usize])
    }

    pub fn share_of(&self, sets: &[SetId]) -> Cost {
        sets.iter().map(|&set| self.share(set)).sum()
    }

    pub fn affords(&self, sets: &[SetId]) -> bool {
        self.budget.as_ref().is_none_or(|budget| self.share_of(sets) <= budget.limit)
    }

    /// Whether the heuristics must decide on `set`: it takes part of the budget, or it is a site that costs nothing
    /// but has conflicts, or meets only part of a need.
    pub fn is_contested(&self, set: SetId) -> bool {
        let is_free_site = self.cost(set) == 0 && !self.is_skip(set);
        self.share(set) > 0 || (is_free_site && (self.needs.is_some() || !self.rivals(set).is_empty()))
    }

    /// What each element costs to cover without contested sets; more than all sets if it cannot be.
    pub fn penalties(&self) -> Vec<f64> {
        let forbidding = self.costs.iter().sum::<Cost>() + 1;
        let least = |element| {
            let suffices =
                |&&set: &&SetId| !self.is_contested(set) && self.gives(set, element) == self.need(element);
            self.owners[element].iter().filter(suffices).map(|&set| self.cost(set)).min()
        };
        self.owners.ids().map(|element| least(element).unwrap_or(forbidding) as f64).collect()
    }

    /// It stays even where it does not bind, as the caller may yet lower it.
    pub(crate) fn budget_among(&self, sets: &[SetId]) -> Option<Budget> {
        let shares = || sets.iter().map(|&set| self.share(set)).collect();
        self.budget.as_ref().map(|budget| Budget { shares: shares(), limit: budget.limit })
    }
}

#[test]
fn tightening_keeps_the_same_choices() {
    let mut coarsened = 0;
    for seed in 0..2_000 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let shares = Vec::from_iter((0..7).map(|_| 100 * rng.u64(..3) + rng.u64(..3) * rng.u64(..8)));
        let limit = rng.u64(..600);
        let tight = Budget::tightened(shares.clone(), limit);
        coarsened +=
            usize::from(shares.iter().zip(&tight.shares).any(|(&before, &after)| before > 0 && after == 0));
        for choice in 0..128 {
            let sum = |shares: &[Cost]| (0..7).map(|at| (choice >> at & 1) * shares[at]).sum::<Cost>();
            assert_eq!(sum(&shares) <= limit, sum(&tight.shares) <= tight.limit, "seed {seed}");
        }
    }
    assert!(coarsened > 100, "{coarsened}");
}
