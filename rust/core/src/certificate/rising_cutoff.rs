//! Rising goals for a search that may not reach the best cost, so that it leaves a bound whenever it is stopped.

use std::time::Duration;

use crate::{Control, Cost};

/// Each goal should take so many times the work of the last.
const GROWTH: f64 = 4.0;

/// The last goal is set to take this part of the time that is left.
const LAST_PART: f64 = 0.55;

pub struct Ladder {
    pub goal: Cost,
    /// The bound before this goal, and the work that it took.
    below: (Cost, f64),
    /// The work on this goal, and that after which it is lowered.
    work: f64,
    allowance: f64,
    total: f64,
    started: Duration,
}

impl Ladder {
    pub fn new(bound: Cost, step: Cost, control: &Control) -> Self {
        let started = control.elapsed();
        Self {
            goal: bound + step.max(1),
            below: (bound, 0.0),
            work: 0.0,
            allowance: f64::MAX,
            total: 0.0,
            started,
        }
    }

    /// A proof under way stays valid when its goal falls, as it then assumes more.
    pub fn spend(&mut self, work: u64) {
        (self.work, self.total) = (self.work + work as f64, self.total + work as f64);
        if self.work > self.allowance {
            self.goal -= (self.goal - self.below.0) / 4;
            self.allowance *= 1.1;
        }
    }

    /// Sets the next goal, on the guess that the work grows exponentially.
    pub fn climb(&mut self, reached: Cost, control: &Control) {
        self.goal = reached;
        let pace = self.total / (control.elapsed() - self.started).as_secs_f64().max(1e-6);
        let affordable = pace * control.time_left().as_secs_f64() / self.work;
        let growth = if affordable < GROWTH * GROWTH { LAST_PART * affordable } else { GROWTH };
        let (last_growth, last_step) = ((self.work / self.below.1).clamp(1.1, 1e3), self.goal - self.below.0);
        let stretch = if self.below.1 > 0.0 { (growth.ln() / last_growth.ln()).min(2.0) } else { 1.0 };
        (self.below, self.allowance, self.work) = ((self.goal, self.work), 1.2 * growth * self.work, 0.0);
        self.goal += ((stretch * last_step as f64) as Cost).max(1);
    }
}
