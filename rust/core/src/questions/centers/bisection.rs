//! Settles radii exactly, by covering problems. One that takes too long is put off, so both bounds keep moving.

use super::field::Field;
use super::sample::{Posed, Sample};
use crate::solve::{Settings, solve};
use crate::{SetId, greedy};

/// The work that a radius gets at first. It grows once the radii that it can settle are used up.
const FIRST_WORK: u64 = 30_000_000;
const GROWTH: u64 = 4;

/// Radii are used up when those left on a side span less than this part of the gap.
const NARROW: f64 = 0.13;

/// About the work of reducing a problem, for each incidence.
pub const SETUP_WORK: u64 = 100;

pub struct Bisection {
    /// The last cover, which is often easy to mend for the next radius.
    last: Vec<SetId>,
    work: u64,
    /// The radii that this much work has not settled lie in this range.
    hard: Option<(f64, f64)>,
    above: bool,
    /// The radius under way, if its last cover missed some targets.
    current: Option<f64>,
}

pub enum Round {
    Settled,
    Widened,
    Hard,
}

/// Tries `sets`, which cover the sample within `radius`, on all targets.
pub fn check(field: &mut Field, sample: &mut Sample, sets: &[SetId], radius: f64) -> Round {
    let before = field.best.radius;
    match sample.check(field, sets, radius) {
        None => Round::Hard,
        Some(true) if field.best.radius > field.ruler.limit(radius).min(f64::MAX) => Round::Widened,
        Some(_) => {
            // Picks that reach all within the radius, yet are no better: the bounds differ only by how sums
            // are rounded one way and the other.
            if field.best.radius == before && before.is_finite() {
                field.best.lower = before;
            }
            Round::Settled
        }
    }
}

impl Bisection {
    pub fn new() -> Self {
        Self { last: Vec::new(), work: FIRST_WORK, hard: None, above: false, current: None }
    }

    pub fn has_struggled(&self) -> bool {
        self.hard.is_some() || self.work > FIRST_WORK
    }

    pub fn round(
        &mut self,
        field: &mut Field,
        sample: &mut Sample,
        radius: f64,
        settings: &Settings,
    ) -> Round {
        let Some(Posed { cover, .. }) = sample.pose(field, radius, vec![true; field.sites.len()]) else {
            return Round::Settled;
        };
        let Some(mut sets) = greedy::complete(&cover, &self.last, field.control) else { return Round::Hard };
        if cover.cost_of(&sets) > field.budget {
            let (decide, work_limit) = (Some(field.budget), radius.is_finite().then_some(self.work));
            let own = Settings { decide, work_limit, initial: Some(sets), public: false, ..settings.clone() };
            let outcome = solve(&cover, &own, field.control);
            field.work += outcome.stats.work + SETUP_WORK * cover.size() as u64;
            if outcome.lower > field.budget {
                sample.refute(field, radius);
                return Round::Settled;
            }
            let Some(found) = outcome.best.filter(|_| outcome.upper <= field.budget) else {
                return Round::Hard;
            };
            sets = found;
        }
        self.last = sets;
        check(field, sample, &self.last, radius)
    }

    fn next_radius(&mut self, field: &Field) -> f64 {
        let (lower, upper) = (field.best.lower, field.best.radius);
        self.hard = self.hard.filter(|&(from, to)| lower <= to && from < upper);
        let top = field.just_below();
        let sides = self.hard.map_or([(lower, upper); 2], |(from, to)| [(lower, from), (to, upper)]);
        let has_struggled = self.has_struggled();
        let is_wide = |side: bool| {
            let (from, to) = sides[usize::from(side)];
            to - from > NARROW * (upper - lower) && !(side && has_struggled)
        };
        self.above = is_wide(!self.above) != self.above;
        if !is_wide(self.above) {
            (self.work, self.hard, self.above) = (self.work.saturating_mul(GROWTH), None, true);
            return (lower + (upper - lower) / 2.0).min(top);
        }
        let (from, to) = sides[usize::from(self.above)];
        (from + (to - from) / 2.0).min(top)
    }

    pub fn advance(&mut self, field: &mut Field, sample: &mut Sample, settings: &Settings) {
        let current =
            self.current.take().filter(|&radius| radius >= field.best.lower && field.is_better(radius));
        let radius = current.unwrap_or_else(|| self.next_radius(field));
        match self.round(field, sample, radius, settings) {
            Round::Settled => {}
            Round::Widened => self.current = Some(radius),
            Round::Hard => {
                self.hard =
                    Some(self.hard.map_or((radius, radius), |(from, to)| (from.min(radius), to.max(radius))));
            }
        }
    }
}
