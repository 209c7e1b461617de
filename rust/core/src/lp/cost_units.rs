//! Handles costs that are whole multiples of a large unit plus small remainders, such as a few very expensive sets, or
//! nearly equal costs.
//!
//! A bound on the cost then gives a bound on the number of units, which rounds up. Once that number is fixed, only the
//! remainders matter, but they would be lost in the rounding of dual values as large as the unit. So the number becomes
//! a constraint, and the unit is replaced by a smaller one.

use super::{Model, Row, Term};
use crate::Cost;
use crate::model::gcd;

/// The smaller unit is this many times the largest remainder, so that it still guides the LP.
const LEAD: Cost = 2;

/// A unit must be this many times the largest remainder, and no cost may be more than this many units.
const CONTRAST: Cost = 30;
const MAX_UNITS: Cost = 2_000;

/// With at most this many distinct costs, fractions of the smallest are also tried as the unit.
const FEW_COSTS: usize = 6;

/// The unit of `costs`, if they have one.
pub fn unit_of(costs: &[Cost]) -> Option<Cost> {
    let mut distinct: Vec<Cost> = Vec::new();
    if costs.iter().any(|&cost| cost >= CONTRAST) {
        distinct.extend(costs.iter().filter(|&&cost| cost > 0));
        distinct.sort_unstable();
        distinct.dedup();
    }
    let (&least, &most) = distinct.first().zip(distinct.last())?;
    let largest_remainder = |unit: Cost| distinct.iter().map(|cost| cost % unit).max().unwrap_or(0);
    let fits =
        |&unit: &Cost| unit > 1 && most / unit <= MAX_UNITS && largest_remainder(unit) <= unit / CONTRAST;
    let after_jumps =
        distinct.windows(2).rev().filter(|pair| pair[1] / CONTRAST >= pair[0]).map(|pair| pair[1]);
    let common = distinct.iter().copied().fold(0, gcd);
    let part = |parts: Cost| {
        let units = |cost: Cost| (cost as f64 / least as f64 * parts as f64).round() as Cost;
        distinct.iter().map(|&cost| cost / units(cost)).min().unwrap_or(0)
    };
    // A finer unit is useful only if the remainders of a whole solution add up to less than it.
    let parts = (2..MAX_UNITS).filter(|_| distinct.len() <= FEW_COSTS && most / least <= MAX_UNITS).map(part);
    let fine = parts.filter(|&unit| unit > 1 && largest_remainder(unit) < unit / costs.len() as Cost);
    after_jumps.chain([least, common]).chain(fine).find(fits)
}

/// What a lower bound implies for the number of units.
pub enum Verdict {
    Open,
    /// No solution is cheap enough.
    Closed,
    Fixed(Settlement),
}

/// Every improving solution costs exactly `count` times `unit` plus remainders, so `smaller` can replace the unit.
#[derive(Clone, Copy)]
pub struct Settlement {
    unit: Cost,
    smaller: Cost,
    count: Cost,
}

impl Model {
    /// What follows if no solution costs less than `lower`, and only those cheaper than `room` are wanted.
    pub fn count_units(&self, lower: Cost, room: Cost) -> Verdict {
        let Some((unit, most)) = self.unit.zip(room.checked_sub(1)).map(|(unit, top)| (unit, top / unit))
        else {
            return Verdict::Open;
        };
        if lower / unit + 1 < most {
            return Verdict::Open;
        }
        // A solution has at most `most` sets that cost a unit or more, and any number of cheaper sets.
        let mut remainders: Vec<Cost> =
            self.costs.iter().filter(|&&cost| cost >= unit).map(|cost| cost % unit).collect();
        if let Some(dropped) = remainders.len().checked_sub(most as usize).filter(|&dropped| dropped > 0) {
            remainders.select_nth_unstable(dropped - 1);
            remainders.drain(..dropped);
        }
        remainders.extend(self.costs.iter().filter(|&&cost| cost < unit));
        let least = lower.saturating_sub(remainders.iter().sum()).div_ceil(unit);
        let remainders = self.costs.iter().map(|cost| cost % unit);
        let smaller = LEAD * remainders.max().unwrap_or(0);
        match least.cmp(&most) {
            std::cmp::Ordering::Greater => Verdict::Closed,
            std::cmp::Ordering::Equal if smaller > 0 && smaller < unit => {
                Verdict::Fixed(Settlement { unit, smaller, count: most })
            }
            _ => Verdict::Open,
        }
    }
}

impl Settlement {
    pub(super) fn costs(&self, before: &[Cost]) -> Vec<Cost> {
        before.iter().map(|cost| cost / self.unit * self.smaller + cost % self.unit).collect()
    }

    /// How much less every solution costs under the new costs.
    pub(super) fn saving(&self) -> Cost {
        (self.unit - self.smaller) * self.count
    }

    /// The factor by which the dual values shrink.
    pub(super) fn ratio(&self) -> f32 {
        self.smaller as f32 / self.unit as f32
    }

    /// The two inequalities that fix the number of units.
    pub(super) fn rows(&self, before: &[Cost]) -> [Row; 2] {
        [1, -1].map(|sign| {
            let terms = before
                .iter()
                .zip(0..)
                .map(|(cost, set)| Term { set, coefficient: sign * (cost / self.unit) as i32 });
            Row {
                terms: terms.filter(|term| term.coefficient != 0).collect(),
                rhs: i64::from(sign) * self.count as i64,
            }
        })
    }
}
