//! Settles radii exactly, by covering problems on the sample.

use super::bracket::Bracket;
use super::sample::{Posed, Sample};
use super::state::Field;
use crate::SetId;
use crate::heuristics::greedy;
use crate::solve::{Settings, solve};

/// About the work of reducing a problem, for each incidence.
pub const SETUP_WORK: u64 = 100;

pub struct Bisection {
    /// The last cover, which is often easy to mend for the next radius.
    last: Vec<SetId>,
    bracket: Bracket,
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
        Self { last: Vec::new(), bracket: Bracket::new(), current: None }
    }

    pub fn has_struggled(&self) -> bool {
        self.bracket.has_struggled()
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
            let (decide, work_limit) = (Some(field.budget), radius.is_finite().then_some(self.bracket.work));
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

    pub fn advance(&mut self, field: &mut Field, sample: &mut Sample, settings: &Settings) {
        let current =
            self.current.take().filter(|&radius| radius >= field.best.lower && field.is_better(radius));
        let (lower, upper, is_alone) = (field.best.lower, field.best.radius, !self.has_struggled());
        let radius =
            current.unwrap_or_else(|| self.bracket.next(lower, upper, is_alone).min(field.just_below()));
        match self.round(field, sample, radius, settings) {
            Round::Settled => {}
            Round::Widened => self.current = Some(radius),
            Round::Hard => self.bracket.put_off(radius),
        }
    }
}
