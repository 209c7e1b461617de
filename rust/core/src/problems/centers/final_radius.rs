//! Works on the radius just below the best, for as long as that stays the best.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::bisection::{SETUP_WORK, check};
use super::sample::{Posed, Sample};
use super::state::Field;
use crate::heuristics::greedy;
use crate::portfolio::{Subproblem, Turn};
use crate::solve::{Settings, in_turns};

const TURN: u64 = 20_000_000;

#[derive(Default)]
pub struct Proof<'a> {
    open: Option<(f64, Box<dyn Subproblem + 'a>)>,
}

impl<'a> Proof<'a> {
    pub fn advance(&mut self, field: &mut Field<'a>, sample: &mut Sample, settings: &Settings) -> Option<()> {
        let (radius, budget, control) = (field.just_below(), field.budget, field.control);
        let problem = match self.open.take().filter(|open| open.0 == radius) {
            Some((_, problem)) => problem,
            None => {
                let Posed { cover, .. } = sample.pose(field, radius, vec![true; field.sites.len()])?;
                let start = greedy::complete(&cover, &field.best_sets(), control)?;
                field.work += SETUP_WORK * cover.size() as u64;
                let own = Settings { decide: Some(budget), public: false, ..settings.clone() };
                in_turns(&cover, start, own, control)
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
        field.work += used.into_inner();
        match problem.bounds() {
            (lower, _) if lower > budget => sample.refute(field, radius),
            (_, upper) if upper <= budget => _ = check(field, sample, &problem.best(), radius),
            _ => self.open = Some((radius, problem)),
        }
        Some(())
    }
}
