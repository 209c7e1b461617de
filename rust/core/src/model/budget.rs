//! The knapsack constraint: a limit on the total weight of the chosen sets.

use super::{Cost, Instance, SetId};

/// The knapsack weights of the chosen sets must add up to `limit` or less. All weights together are less than
/// [`super::UNBOUNDED`].
#[derive(Clone, Debug)]
pub struct Budget {
    pub weights: Vec<Cost>,
    pub limit: Cost,
}

impl Budget {
    /// Coefficient tightening: a constraint with the same 0/1 solutions and a stronger LP relaxation.
    pub fn tightened(mut weights: Vec<Cost>, limit: Cost) -> Self {
        let mut sorted: Vec<Cost> = weights.iter().copied().filter(|&weight| weight > 0).collect();
        sorted.sort_unstable();
        let fitting = |weights: &mut dyn Iterator<Item = &Cost>| {
            weights
                .scan(limit, |room, &weight| room.checked_sub(weight).inspect(|&left| *room = left))
                .count()
        };
        let (most, surely) = (fitting(&mut sorted.iter()), fitting(&mut sorted.iter().rev()));
        if most == surely {
            // Only the number of picks matters.
            weights.iter_mut().for_each(|weight| *weight = (*weight).min(1));
            return Self { weights, limit: most as Cost };
        }
        let unit = coarse_unit(&sorted, limit).unwrap_or_else(|| sorted.iter().copied().fold(0, gcd));
        weights.iter_mut().for_each(|weight| *weight /= unit);
        Self { weights, limit: limit / unit }
    }
}

/// A unit such that the remainders of all `sorted` weights fit into the remainder of the limit. Only whole units matter
/// then, so dividing by it and rounding down keeps the same solutions. Any weight that exceeds all smaller ones
/// together is a candidate.
fn coarse_unit(sorted: &[Cost], limit: Cost) -> Option<Cost> {
    let mut smaller = 0;
    let mut candidates = Vec::new();
    for &weight in sorted {
        candidates.extend((smaller < weight && weight <= limit).then_some(weight));
        smaller += weight;
    }
    let fits = |unit: &Cost| sorted.iter().map(|weight| weight % unit).sum::<Cost>() <= limit % unit;
    candidates.into_iter().rev().find(fits)
}

pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Instance {
    /// How many low bits of the weights must be dropped to fit the coefficients of an LP row. A row over sites gets
    /// fewer bits than one over slack sets, because it is added to other rows to make cuts.
    pub fn lost_weight_bits(&self) -> u32 {
        let most = self.budget.iter().flat_map(|budget| &budget.weights).max().copied().unwrap_or(0);
        (most >> if self.limits_slack_sets() { 30 } else { 20 }).checked_ilog2().map_or(0, |bits| bits + 1)
    }

    pub fn with_budget(mut self, budget: Option<Budget>) -> Self {
        self.budget = budget.filter(|budget| budget.weights.iter().sum::<Cost>() > budget.limit);
        self
    }

    /// The coefficient of `set` in the knapsack constraint.
    #[inline]
    pub fn knapsack_weight(&self, set: SetId) -> Cost {
        self.budget.as_ref().map_or(0, |budget| budget.weights[set as usize])
    }

    pub fn knapsack_weight_of(&self, sets: &[SetId]) -> Cost {
        sets.iter().map(|&set| self.knapsack_weight(set)).sum()
    }

    pub fn is_within_budget(&self, sets: &[SetId]) -> bool {
        self.budget.as_ref().is_none_or(|budget| self.knapsack_weight_of(sets) <= budget.limit)
    }

    /// Whether the heuristics must decide on `set`. That is so if it has a knapsack weight, or if it is a free site
    /// that has conflicts or meets only part of a requirement.
    pub fn is_contested(&self, set: SetId) -> bool {
        let is_free_site = self.cost(set) == 0 && !self.is_slack_set(set);
        self.knapsack_weight(set) > 0
            || (is_free_site && (self.requirements.is_some() || !self.conflicting_sets(set).is_empty()))
    }

    /// What each element costs to cover without contested sets. If that is impossible, it is more than all sets cost.
    pub fn penalties(&self) -> Vec<f64> {
        let forbidding = self.costs.iter().sum::<Cost>() + 1;
        let least = |element| {
            let suffices = |&&set: &&SetId| {
                !self.is_contested(set) && self.coefficient(set, element) == self.requirement(element)
            };
            self.covering_sets[element].iter().filter(suffices).map(|&set| self.cost(set)).min()
        };
        self.covering_sets.ids().map(|element| least(element).unwrap_or(forbidding) as f64).collect()
    }

    /// The budget restricted to `sets`. It is kept even if it does not bind, since the caller may still lower the
    /// limit.
    pub(crate) fn budget_among(&self, sets: &[SetId]) -> Option<Budget> {
        let weights = || sets.iter().map(|&set| self.knapsack_weight(set)).collect();
        self.budget.as_ref().map(|budget| Budget { weights: weights(), limit: budget.limit })
    }
}

#[test]
fn tightening_keeps_the_same_choices() {
    let mut coarsened = 0;
    for seed in 0..2_000 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let weights = Vec::from_iter((0..7).map(|_| 100 * rng.u64(..3) + rng.u64(..3) * rng.u64(..8)));
        let limit = rng.u64(..600);
        let tight = Budget::tightened(weights.clone(), limit);
        coarsened +=
            usize::from(weights.iter().zip(&tight.weights).any(|(&before, &after)| before > 0 && after == 0));
        for choice in 0..128 {
            let sum = |weights: &[Cost]| (0..7).map(|at| (choice >> at & 1) * weights[at]).sum::<Cost>();
            assert_eq!(sum(&weights) <= limit, sum(&tight.weights) <= tight.limit, "seed {seed}");
        }
    }
    assert!(coarsened > 100, "{coarsened}");
}
