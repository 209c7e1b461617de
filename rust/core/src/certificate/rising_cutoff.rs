//! Iterative deepening of the cutoff, so that a search that cannot reach the incumbent's cost still leaves a bound when
//! it is stopped.

use std::time::Duration;

use crate::{Control, Cost};

/// Each cutoff should take this many times the work of the last.
const GROWTH: f64 = 4.0;

/// The last cutoff is chosen to take this fraction of the remaining time.
const LAST_PART: f64 = 0.55;

pub struct RisingCutoff {
    pub cutoff: Cost,
    /// The bound proved before this cutoff, and the work that it took.
    previous: (Cost, f64),
    /// The work on this cutoff, and the work after which it is lowered.
    work: f64,
    allowance: f64,
    total: f64,
    started: Duration,
}

impl RisingCutoff {
    pub fn new(bound: Cost, step: Cost, control: &Control) -> Self {
        let started = control.elapsed();
        Self {
            cutoff: bound + step.max(1),
            previous: (bound, 0.0),
            work: 0.0,
            allowance: f64::MAX,
            total: 0.0,
            started,
        }
    }

    /// Counts work, and lowers the cutoff if it takes too long. The proof so far stays valid, since its assumption only
    /// gets stronger.
    pub fn spend(&mut self, work: u64) {
        (self.work, self.total) = (self.work + work as f64, self.total + work as f64);
        if self.work > self.allowance {
            self.cutoff -= (self.cutoff - self.previous.0) / 4;
            self.allowance *= 1.1;
        }
    }

    /// Sets the next cutoff, on the guess that the work grows exponentially with it.
    pub fn climb(&mut self, reached: Cost, control: &Control) {
        self.cutoff = reached;
        let pace = self.total / (control.elapsed() - self.started).as_secs_f64().max(1e-6);
        let affordable = pace * control.time_left().as_secs_f64() / self.work;
        let growth = if affordable < GROWTH * GROWTH { LAST_PART * affordable } else { GROWTH };
        let (last_growth, last_step) =
            ((self.work / self.previous.1).clamp(1.1, 1e3), self.cutoff - self.previous.0);
        let stretch = if self.previous.1 > 0.0 { (growth.ln() / last_growth.ln()).min(2.0) } else { 1.0 };
        (self.previous, self.allowance, self.work) =
            ((self.cutoff, self.work), 1.2 * growth * self.work, 0.0);
        self.cutoff += ((stretch * last_step as f64) as Cost).max(1);
    }
}
