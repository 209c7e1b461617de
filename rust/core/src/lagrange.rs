//! The Lagrangian lower bound of set cover.
//!
//! Give each element a price of zero or more. A cover pays every price at least once, so it costs
//! at least the sum of the prices plus the negative reduced costs, where a set's reduced cost is
//! its cost less the prices of its elements. Any prices give a valid bound; subgradient steps
//! only look for good ones.

use crate::Csr;

const MOMENTUM: f64 = 0.7;

#[derive(Default)]
pub struct Relaxation {
    /// The best prices found, one for each element.
    pub prices: Vec<f64>,
    /// The reduced cost of each set at `prices`.
    pub reduced: Vec<f64>,
    trial: Vec<f64>,
    trial_reduced: Vec<f64>,
    slack: Vec<f64>,
    direction: Vec<f64>,
    bought: Vec<u32>,
}

impl Relaxation {
    /// Prices each element at the least cost per element among its sets.
    pub fn reset(&mut self, members: &Csr, costs: &[f64], elements: usize) {
        self.prices.clear();
        self.prices.resize(elements, f64::MAX);
        for (row, &cost) in members.rows().zip(costs) {
            let share = cost / row.len() as f64;
            row.iter().for_each(|&e| self.prices[e as usize] = self.prices[e as usize].min(share));
        }
    }

    /// Takes up to `rounds` steps from `prices`, each `pace` of the way toward a bound of `goal`,
    /// and stops once the bound passes `enough`. Returns the best bound and the rounds taken.
    ///
    /// The bound is already lowered by the most that rounding can have added, to it or to its sum
    /// with any of the reduced costs.
    pub fn ascend(
        &mut self,
        members: &Csr,
        costs: &[f64],
        aim: Aim,
        rounds: usize,
        stopped: impl Fn() -> bool,
    ) -> (f64, usize) {
        let elements = self.prices.len();
        self.trial.clone_from(&self.prices);
        self.direction.clear();
        self.direction.resize(elements, 0.0);
        self.slack.resize(elements, 0.0);
        self.trial_reduced.resize(costs.len(), 0.0);
        self.reduced.resize(costs.len(), 0.0);
        self.bought.resize(costs.len(), 0);
        let terms = (members.items().len() + elements + 2 * costs.len() + 4) as f64;
        let (mut best, mut pace, mut stale) = (f64::MIN, aim.pace, 0);
        for round in 1..=rounds {
            let paid: f64 = self.trial.iter().sum();
            let (mut bought, mut largest) = (0, 0.0);
            for (set, (row, &cost)) in members.rows().zip(costs).enumerate() {
                let reduced = cost - row.iter().map(|&e| self.trial[e as usize]).sum::<f64>();
                self.trial_reduced[set] = reduced;
                self.bought[bought] = set as u32;
                bought += usize::from(reduced < 0.0);
            }
            self.slack.fill(1.0);
            let mut bound = paid;
            for &set in &self.bought[..bought] {
                bound += self.trial_reduced[set as usize];
                largest += costs[set as usize] - self.trial_reduced[set as usize];
                members[set].iter().for_each(|&e| self.slack[e as usize] -= 1.0);
            }
            bound -= 4.0 * terms * f64::EPSILON * (paid + largest + aim.goal.abs());
            if bound > best {
                (best, stale) = (bound, 0);
                self.prices.copy_from_slice(&self.trial);
                std::mem::swap(&mut self.reduced, &mut self.trial_reduced);
            } else {
                stale += 1;
                if stale == aim.patience {
                    (pace, stale) = (pace * 0.5, 0);
                }
            }
            if best > aim.enough || round == rounds || stopped() {
                return (best, round);
            }
            // Averaging with the last direction damps the zigzag of plain subgradients.
            let mut norm = 0.0;
            for ((direction, &slack), &price) in self.direction.iter_mut().zip(&self.slack).zip(&self.trial) {
                let next = slack + MOMENTUM * *direction;
                *direction = if price <= 0.0 && next < 0.0 { 0.0 } else { next };
                norm += *direction * *direction;
            }
            if norm < 1e-9 {
                return (best, round);
            }
            let step = pace * (aim.goal - bound) / norm;
            for (price, &direction) in self.trial.iter_mut().zip(&self.direction) {
                *price = (*price + step * direction).max(0.0);
            }
        }
        (best, rounds)
    }
}

/// Steers [`Relaxation::ascend`].
#[derive(Clone, Copy)]
pub struct Aim {
    pub goal: f64,
    pub enough: f64,
    pub pace: f64,
    /// The pace is halved after this many rounds without a better bound.
    pub patience: usize,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_leaves_room_for_the_rounding_of_every_sum() {
        for seed in 0..500 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let prices: Vec<i128> = (0..12).map(|_| rng.i128(0..1 << 53)).collect();
            let costs: Vec<i128> = (0..40).map(|_| rng.i128(0..1 << 53)).collect();
            let members: Csr =
                costs.iter().map(|_| (0..12).filter(|_| rng.bool()).collect::<Vec<_>>()).collect();
            let (mut exact, mut charged) = (prices.iter().sum::<i128>(), 0);
            for (row, &cost) in members.rows().zip(&costs) {
                let charge: i128 = row.iter().map(|&element| prices[element as usize]).sum();
                exact += (cost - charge).min(0);
                charged += if charge > cost { charge } else { 0 };
            }
            let floats = |values: &[i128]| values.iter().map(|&value| value as f64).collect::<Vec<_>>();
            let mut relaxation = Relaxation { prices: floats(&prices), ..Relaxation::default() };
            let aim = Aim { goal: 0.0, enough: 0.0, pace: 1.0, patience: 1 };
            let room = exact - relaxation.ascend(&members, &floats(&costs), aim, 1, || false).0 as i128;
            let worst = (members.items().len() as i128 * charged) >> 52;
            assert!(worst <= room && room <= 16 * worst, "seed {seed}");
        }
    }
}
