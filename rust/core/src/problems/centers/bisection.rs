//! Decides radii exactly, by solving covering problems on the sample.

use super::bracket::Bracket;
use super::sample::{Sample, SampledInstance};
use super::state::CenterSearch;
use crate::SetId;
use crate::heuristics::greedy;
use crate::solve::{Settings, solve};

/// About the work of reducing a problem, per incidence.
pub const SETUP_WORK: u64 = 100;

pub struct Bisection {
    /// The last cover, which is often easy to repair for the next radius.
    last: Vec<SetId>,
    bracket: Bracket,
    /// The radius being tried, if its last cover missed some targets.
    current: Option<f64>,
}

/// The outcome of trying one radius on the sample.
pub enum Round {
    Decided,
    Widened,
    Hard,
}

/// Tries `sets`, which cover the sample within `radius`, on all targets.
pub fn check(state: &mut CenterSearch, sample: &mut Sample, sets: &[SetId], radius: f64) -> Round {
    let before = state.best.radius;
    match sample.check(state, sets, radius) {
        None => Round::Hard,
        Some(true) if state.best.radius > state.oracle.limit(radius).min(f64::MAX) => Round::Widened,
        Some(_) => {
            // These picks reach all targets within the radius, but are no better. So the bounds differ only by
            // rounding.
            if state.best.radius == before && before.is_finite() {
                state.best.lower = before;
            }
            Round::Decided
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
        state: &mut CenterSearch,
        sample: &mut Sample,
        radius: f64,
        settings: &Settings,
    ) -> Round {
        let Some(SampledInstance { instance, .. }) =
            sample.instance_at(state, radius, vec![true; state.sites.len()])
        else {
            return Round::Decided;
        };
        let Some(mut sets) = greedy::complete(&instance, &self.last, state.control) else {
            return Round::Hard;
        };
        if instance.cost_of(&sets) > state.budget {
            let (decide, work_limit) = (Some(state.budget), radius.is_finite().then_some(self.bracket.work));
            let probe_settings =
                Settings { decide, work_limit, initial: Some(sets), public: false, ..settings.clone() };
            let outcome = solve(&instance, &probe_settings, state.control);
            state.work += outcome.stats.work + SETUP_WORK * instance.size() as u64;
            if outcome.lower > state.budget {
                sample.refute(state, radius);
                return Round::Decided;
            }
            let Some(found) = outcome.best.filter(|_| outcome.upper <= state.budget) else {
                return Round::Hard;
            };
            sets = found;
        }
        self.last = sets;
        check(state, sample, &self.last, radius)
    }

    pub fn advance(&mut self, state: &mut CenterSearch, sample: &mut Sample, settings: &Settings) {
        let current =
            self.current.take().filter(|&radius| radius >= state.best.lower && state.is_better(radius));
        let (lower, upper, is_alone) = (state.best.lower, state.best.radius, !self.has_struggled());
        let radius =
            current.unwrap_or_else(|| self.bracket.next(lower, upper, is_alone).min(state.just_below()));
        match self.round(state, sample, radius, settings) {
            Round::Decided => {}
            Round::Widened => self.current = Some(radius),
            Round::Hard => self.bracket.put_off(radius),
        }
    }
}
