//! Costs that are whole multiples of a large unit, but for small rests: a few very dear sets, or nearly equal ones.
//!
//! A bound on the cost is then one on the number of units, which rounds up. Once that number is settled,
//! only the rests matter, and they would drown in the rounding of prices the size of the unit. So the
//! number becomes a row, and the unit shrinks.

use super::{Model, Row, Term};
use crate::Cost;
use crate::model::gcd;

/// The shrunken unit is this many times the largest rest, so that it still steers.
const LEAD: Cost = 2;

/// A unit must be this many times the largest rest, and no cost more than this many units.
const CONTRAST: Cost = 30;
const MAX_UNITS: Cost = 2_000;

/// Up to this many different costs, fractions of the least are tried as the unit too.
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
    let largest_rest = |unit: Cost| distinct.iter().map(|cost| cost % unit).max().unwrap_or(0);
    let fits = |&unit: &Cost| unit > 1 && most / unit <= MAX_UNITS && largest_rest(unit) <= unit / CONTRAST;
    let after_jumps =
        distinct.windows(2).rev().filter(|pair| pair[1] / CONTRAST >= pair[0]).map(|pair| pair[1]);
    let common = distinct.iter().copied().fold(0, gcd);
    let part = |parts: Cost| {
        let units = |cost: Cost| (cost as f64 / least as f64 * parts as f64).round() as Cost;
        distinct.iter().map(|&cost| cost / units(cost)).min().unwrap_or(0)
    };
    // A finer unit is of use only if the rests of a whole solution stay under it.
    let parts = (2..MAX_UNITS).filter(|_| distinct.len() <= FEW_COSTS && most / least <= MAX_UNITS).map(part);
    let fine = parts.filter(|&unit| unit > 1 && largest_rest(unit) < unit / costs.len() as Cost);
    after_jumps.chain([least, common]).chain(fine).find(fits)
}

/// What a bound says of the units.
pub enum Verdict {
    Open,
    /// No solution is cheap enough.
    Closed,
    Settled(Settlement),
}

/// Every solution that is cheap enough has just `count` of `unit`, which may as well be `smaller`.
#[derive(Clone, Copy)]
pub struct Settlement {
    unit: Cost,
    smaller: Cost,
    count: Cost,
}

impl Model {
    /// No solution costs less than `lower`, and those of `room` or more are of no interest.
    pub fn count_units(&self, lower: Cost, room: Cost) -> Verdict {
        let Some((unit, most)) = self.unit.zip(room.checked_sub(1)).map(|(unit, top)| (unit, top / unit))
        else {
            return Verdict::Open;
        };
        if lower / unit + 1 < most {
            return Verdict::Open;
        }
        // A solution has at most `most` sets of a unit or more, and any of the others.
        let mut rests: Vec<Cost> =
            self.costs.iter().filter(|&&cost| cost >= unit).map(|cost| cost % unit).collect();
        if let Some(dropped) = rests.len().checked_sub(most as usize).filter(|&dropped| dropped > 0) {
            rests.select_nth_unstable(dropped - 1);
            rests.drain(..dropped);
        }
        rests.extend(self.costs.iter().filter(|&&cost| cost < unit));
        let least = lower.saturating_sub(rests.iter().sum()).div_ceil(unit);
        let rests = self.costs.iter().map(|cost| cost % unit);
        let smaller = LEAD * rests.max().unwrap_or(0);
        match least.cmp(&most) {
            std::cmp::Ordering::Greater => Verdict::Closed,
            std::cmp::Ordering::Equal if smaller > 0 && smaller < unit => {
                Verdict::Settled(Settlement { unit, smaller, count: most })
            }
            _ => Verdict::Open,
        }
    }
}

impl Settlement {
    pub(super) fn costs(&self, before: &[Cost]) -> Vec<Cost> {
        before.iter().map(|cost| cost / self.unit * self.smaller + cost % self.unit).collect()
    }

    /// What every solution costs less by the new costs.
    pub(super) fn saving(&self) -> Cost {
        (self.unit - self.smaller) * self.count
    }

    /// What prices shrink by.
    pub(super) fn ratio(&self) -> f32 {
        self.smaller as f32 / self.unit as f32
    }

    /// At least and at most so many units.
    pub(super) fn rows(&self, before: &[Cost]) -> [Row; 2] {
        [1, -1].map(|sign| {
            let terms = before
                .iter()
                .zip(0..)
                .map(|(cost, set)| Term { set, factor: sign * (cost / self.unit) as i32 });
            Row {
                terms: terms.filter(|term| term.factor != 0).collect(),
                need: i64::from(sign) * self.count as i64,
            }
        })
    }
}
