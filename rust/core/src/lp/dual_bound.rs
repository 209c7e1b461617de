//! The bound that prices prove, safe against rounding.
//!
//! Give each row a price of zero or more, and charge each set the prices of its rows times its
//! factors; its reduced cost is its cost less that. A solution meets every row, so it costs at
//! least the priced needs plus its sets' reduced costs, and thus at least the priced needs plus
//! all negative reduced costs.

use super::Model;
use crate::{Cost, SetId, UNBOUNDED};

#[derive(Clone, Debug, Default)]
pub struct Bound {
    /// Lowered by the most that rounding can have added, to it or to it and any reduced costs.
    pub value: f64,
    pub prices: Vec<f32>,
    pub reduced: Vec<f64>,
}

/// Costs are whole numbers, so a bound rounds up. The factor undoes the rounding of a last sum.
fn whole(value: f64) -> Cost {
    ((value * (1.0 - 4.0 * f64::EPSILON)).ceil() as Cost).min(UNBOUNDED)
}

impl Bound {
    /// Prices that are negative or no number count as zero.
    pub fn new(Model { costs, rows, .. }: &Model, mut prices: Vec<f32>) -> Self {
        let mut reduced = vec![0.0; costs.len()];
        let (mut value, mut magnitude) = (0.0, 0.0);
        for ((terms, need), price) in rows.reading(&reduced).zip(&mut prices) {
            if *price > 0.0 && price.is_finite() {
                let (price, mut weight) = (f64::from(*price), need.unsigned_abs());
                for term in terms {
                    reduced[term.set as usize] -= f64::from(term.factor) * price;
                    weight += u64::from(term.factor.unsigned_abs());
                }
                value += need as f64 * price;
                magnitude += weight as f64 * price;
            } else {
                *price = 0.0;
            }
        }
        for (reduced, &cost) in reduced.iter_mut().zip(costs) {
            *reduced += cost as f64;
            value += reduced.min(0.0);
        }
        // No sum has more terms than this, and no partial sum exceeds the magnitude.
        let steps = (rows.len() + costs.len() + 4) as f64;
        Self { value: value - 4.0 * steps * f64::EPSILON * magnitude, prices, reduced }
    }

    /// The bound after one round of changes that bring reduced costs nearer to zero from below:
    /// the rows of an overcharged set get cheaper, then each row as dear as its sets still bear.
    /// Sets that `levels` take whole may stay overcharged.
    pub fn polished(&self, model: &Model, levels: &[f32]) -> Self {
        let Model { costs, rows, .. } = model;
        // A set under a budget pays its part of that.
        let (budget, mut dues) =
            (model.budget_row, costs.iter().map(|&cost| cost as f64).collect::<Vec<_>>());
        for ((terms, _), &price) in
            rows.iter().zip(&self.prices).filter(|&((_, need), _)| need < 0 && budget.is_some())
        {
            terms
                .iter()
                .for_each(|term| dues[term.set as usize] -= f64::from(term.factor.min(0)) * f64::from(price));
        }
        let discount = |((&reduced, &due), &level): ((&f64, &f64), &f32)| {
            if reduced < 0.0 && level < 0.98 { (due / (due - reduced)) as f32 } else { 1.0 }
        };
        let discounts: Vec<f32> = self.reduced.iter().zip(&dues).zip(levels).map(discount).collect();
        let mut reduced: Vec<f32> = self.reduced.iter().map(|&reduced| reduced as f32).collect();
        let mut prices = self.prices.clone();
        for ((terms, need), price) in
            rows.reading(&discounts).zip(rows.reading(&reduced)).map(|both| both.0).zip(&mut prices)
        {
            if *price > 0.0 && need > 0 {
                let kept = terms.iter().fold(1.0, |kept, term| least(kept, discounts[term.set as usize]));
                let drop = *price * (1.0 - kept);
                terms.iter().for_each(|term| reduced[term.set as usize] += term.factor as f32 * drop);
                *price -= drop;
            }
        }
        for ((terms, need), price) in rows.reading(&reduced).zip(&mut prices) {
            if *price > 0.0 && need > 0 {
                let room = |term: &super::Term| match term.factor {
                    1 => reduced[term.set as usize],
                    factor if factor > 0 => reduced[term.set as usize] / factor as f32,
                    _ => f32::MAX,
                };
                let rise = terms.iter().map(room).fold(f32::MAX, least);
                if rise > 0.0 && rise < f32::MAX {
                    terms.iter().for_each(|term| reduced[term.set as usize] -= term.factor as f32 * rise);
                    *price += rise;
                }
            }
        }
        if let Some(row) = budget {
            prices[row] = best_price(rows.get(row), prices[row], &reduced);
        }
        Self::new(model, prices)
    }

    /// No solution costs less.
    pub fn lower(&self) -> Cost {
        whole(self.value)
    }

    /// No solution that holds `set` costs less.
    pub fn lower_with(&self, set: SetId) -> Cost {
        whole(self.value + self.reduced[set as usize].max(0.0))
    }

    /// No solution that lacks `set` costs less.
    pub fn lower_without(&self, set: SetId) -> Cost {
        whole(self.value - self.reduced[set as usize].min(0.0))
    }
}

/// The price of a budget at which the sets that are then overcharged just use it up.
fn best_price((terms, need): (&[super::Term], i64), price: f32, reduced: &[f32]) -> f32 {
    let rate = |term: &super::Term| (price + reduced[term.set as usize] / term.factor as f32, term.factor);
    let (mut rates, mut room): (Vec<_>, _) = (terms.iter().map(rate).collect(), -need);
    // Each set takes one unit or more, so the rest cannot matter.
    let first = (room as usize).min(rates.len() - 1);
    rates.select_nth_unstable_by(first, |a, b| b.0.total_cmp(&a.0));
    rates[..first].sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let overflows = |&(_, factor): &(f32, i32)| {
        room += i64::from(factor);
        room < 0
    };
    rates.into_iter().find(overflows).map_or(0.0, |rate| rate.0)
}

/// `f32::min` without its care for what is no number, so one instruction.
#[inline(always)]
fn least(a: f32, b: f32) -> f32 {
    if b < a { b } else { a }
}
