//! The Lagrangian bound of given dual values, made safe against rounding.
//!
//! Give each row a nonnegative dual value. A set's reduced cost is its cost minus the dual values of its rows times its
//! coefficients. Every solution meets every row, so it costs at least the sum of dual value times right-hand side, plus
//! the reduced costs of its sets. That is at least the same sum plus all negative reduced costs.

use super::Model;
use crate::{Cost, SetId, UNBOUNDED};

#[derive(Clone, Debug, Default)]
pub struct DualBound {
    /// The bound, lowered by the largest rounding error that it can have, alone or with reduced costs added to it.
    pub value: f64,
    pub duals: Vec<f32>,
    pub reduced: Vec<f64>,
}

/// Costs are whole numbers, so a bound rounds up. The factor undoes the rounding of a last sum.
fn round_up(value: f64) -> Cost {
    ((value * (1.0 - 4.0 * f64::EPSILON)).ceil() as Cost).min(UNBOUNDED)
}

impl DualBound {
    /// Dual values that are negative or NaN count as zero.
    pub fn new(Model { costs, rows, .. }: &Model, mut duals: Vec<f32>) -> Self {
        let mut reduced = vec![0.0; costs.len()];
        let (mut value, mut magnitude) = (0.0, 0.0);
        for ((terms, rhs), dual) in rows.reading(&reduced).zip(&mut duals) {
            if *dual > 0.0 && dual.is_finite() {
                let (dual, mut weight) = (f64::from(*dual), rhs.unsigned_abs());
                for term in terms {
                    reduced[term.set as usize] -= f64::from(term.coefficient) * dual;
                    weight += u64::from(term.coefficient.unsigned_abs());
                }
                value += rhs as f64 * dual;
                magnitude += weight as f64 * dual;
            } else {
                *dual = 0.0;
            }
        }
        for (reduced, &cost) in reduced.iter_mut().zip(costs) {
            *reduced += cost as f64;
            value += reduced.min(0.0);
        }
        // No sum has more terms than this, and no partial sum exceeds the magnitude.
        let steps = (rows.len() + costs.len() + 4) as f64;
        Self { value: value - 4.0 * steps * f64::EPSILON * magnitude, duals, reduced }
    }

    /// The bound after one round of dual adjustment. The dual values of the rows of each set with a negative reduced
    /// cost are lowered, and then each is raised as far as the reduced costs allow. Sets with a `primal` value of one
    /// may keep a negative reduced cost.
    pub fn polished(&self, model: &Model, primal: &[f32]) -> Self {
        let Model { costs, rows, .. } = model;
        // Under a budget, a set's cost includes its knapsack weight times the dual value of the budget.
        let (budget, mut adjusted_costs) =
            (model.budget_row, costs.iter().map(|&cost| cost as f64).collect::<Vec<_>>());
        for ((terms, _), &dual) in
            rows.iter().zip(&self.duals).filter(|&((_, rhs), _)| rhs < 0 && budget.is_some())
        {
            terms.iter().for_each(|term| {
                adjusted_costs[term.set as usize] -= f64::from(term.coefficient.min(0)) * f64::from(dual)
            });
        }
        let discount = |((&reduced, &adjusted_cost), &primal_value): ((&f64, &f64), &f32)| {
            if reduced < 0.0 && primal_value < 0.98 {
                (adjusted_cost / (adjusted_cost - reduced)) as f32
            } else {
                1.0
            }
        };
        let discounts: Vec<f32> =
            self.reduced.iter().zip(&adjusted_costs).zip(primal).map(discount).collect();
        let mut reduced: Vec<f32> = self.reduced.iter().map(|&reduced| reduced as f32).collect();
        let mut duals = self.duals.clone();
        for ((terms, rhs), dual) in
            rows.reading(&discounts).zip(rows.reading(&reduced)).map(|both| both.0).zip(&mut duals)
        {
            if *dual > 0.0 && rhs > 0 {
                let kept = terms.iter().fold(1.0, |kept, term| least(kept, discounts[term.set as usize]));
                let drop = *dual * (1.0 - kept);
                terms.iter().for_each(|term| reduced[term.set as usize] += term.coefficient as f32 * drop);
                *dual -= drop;
            }
        }
        for ((terms, rhs), dual) in rows.reading(&reduced).zip(&mut duals) {
            if *dual > 0.0 && rhs > 0 {
                let room = |term: &super::Term| match term.coefficient {
                    1 => reduced[term.set as usize],
                    coefficient if coefficient > 0 => reduced[term.set as usize] / coefficient as f32,
                    _ => f32::MAX,
                };
                let rise = terms.iter().map(room).fold(f32::MAX, least);
                if rise > 0.0 && rise < f32::MAX {
                    terms
                        .iter()
                        .for_each(|term| reduced[term.set as usize] -= term.coefficient as f32 * rise);
                    *dual += rise;
                }
            }
        }
        if let Some(row) = budget {
            duals[row] = best_budget_dual(rows.get(row), duals[row], &reduced);
        }
        Self::new(model, duals)
    }

    /// No solution costs less.
    pub fn lower(&self) -> Cost {
        round_up(self.value)
    }

    /// No solution costs less whose reduced costs, and slacks times their dual values, add up to `rise`.
    pub fn lower_after(&self, rise: f64) -> Cost {
        round_up(self.value + rise)
    }

    /// No solution that holds `set` costs less.
    pub fn lower_with(&self, set: SetId) -> Cost {
        round_up(self.value + self.reduced[set as usize].max(0.0))
    }

    /// No solution that lacks `set` costs less.
    pub fn lower_without(&self, set: SetId) -> Cost {
        round_up(self.value - self.reduced[set as usize].min(0.0))
    }
}

/// The best dual value for the budget row: the one at which the sets with negative reduced costs just exhaust it.
fn best_budget_dual((terms, rhs): (&[super::Term], i64), dual: f32, reduced: &[f32]) -> f32 {
    let rate =
        |term: &super::Term| (dual + reduced[term.set as usize] / term.coefficient as f32, term.coefficient);
    let (mut rates, mut room): (Vec<_>, _) = (terms.iter().map(rate).collect(), -rhs);
    // Each set takes one unit or more, so the rest cannot matter.
    let first = (room as usize).min(rates.len() - 1);
    rates.select_nth_unstable_by(first, |a, b| b.0.total_cmp(&a.0));
    rates[..first].sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let overflows = |&(_, coefficient): &(f32, i32)| {
        room += i64::from(coefficient);
        room < 0
    };
    rates.into_iter().find(overflows).map_or(0.0, |rate| rate.0)
}

/// `f32::min` without the handling of NaN, so that it is one instruction.
#[inline(always)]
fn least(a: f32, b: f32) -> f32 {
    if b < a { b } else { a }
}
