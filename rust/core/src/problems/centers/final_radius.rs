//! Tries to refute the radius just below the incumbent's, for as long as the incumbent stands.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::bisection::{SETUP_WORK, check};
use super::sample::{Sample, SampledInstance};
use super::state::CenterSearch;
use crate::heuristics::greedy;
use crate::portfolio::{Subproblem, Turn};
use crate::solve::{Settings, in_turns};

const TURN: u64 = 20_000_000;

#[derive(Default)]
pub struct Proof<'a> {
    open: Option<(f64, Box<dyn Subproblem + 'a>)>,
}

impl<'a> Proof<'a> {
    pub fn advance(
        &mut self,
        state: &mut CenterSearch<'a>,
        sample: &mut Sample,
        settings: &Settings,
    ) -> Option<()> {
        let (radius, budget, control) = (state.just_below(), state.budget, state.control);
        let problem = match self.open.take().filter(|open| open.0 == radius) {
            Some((_, problem)) => problem,
            None => {
                let SampledInstance { instance, .. } =
                    sample.instance_at(state, radius, vec![true; state.sites.len()])?;
                let start = greedy::complete(&instance, &state.best_sets(), control)?;
                state.work += SETUP_WORK * instance.size() as u64;
                let probe_settings = Settings { decide: Some(budget), public: false, ..settings.clone() };
                in_turns(&instance, start, probe_settings, control)
            }
        };
        let used = AtomicU64::new(0);
        control.on_threads(settings.threads, |_| {
            while used.load(Relaxed) < TURN {
                match problem.advance(TURN / 4) {
                    Turn::Worked(work) => _ = used.fetch_add(work, Relaxed),
                    Turn::Busy => std::thread::yield_now(),
                    _ => break,
                }
            }
        });
        state.work += used.into_inner();
        match problem.bounds() {
            (lower, _) if lower > budget => sample.refute(state, radius),
            (_, upper) if upper <= budget => _ = check(state, sample, &problem.incumbent(), radius),
            _ => self.open = Some((radius, problem)),
        }
        Some(())
    }
}
