//! The Lagrangian lower bound of a whole component, in linear time a round at any scale.

use parking_lot::Mutex;

use super::claim::MICROSECOND;
use super::{Claim, EngineKind, SerialEngine, Standing, Task, Turn};
use crate::lagrange::{Aim, Relaxation};
use crate::{Cost, UNBOUNDED};

pub const ENGINE: EngineKind = EngineKind {
    name: "lagrangian",
    applies: |_| true,
    claim,
    start: |task| Box::new(Mutex::new(Lagrangian::new(task))),
};

fn claim(standing: &Standing) -> Claim {
    let features = standing.features;
    Claim::share(if features.is_shallow() { 0.05 } else { 0.25 })
        .after(200 * MICROSECOND + 100 * features.size)
}

const MIN_PACE: f64 = 0.002;
const ROUNDS: usize = 20;

pub struct Lagrangian<'a> {
    task: Task<'a>,
    relaxation: Relaxation,
    costs: Vec<f64>,
    best: f64,
    pace: f64,
}

impl<'a> Lagrangian<'a> {
    pub fn new(task: Task<'a>) -> Self {
        let costs: Vec<f64> = task.cover.costs.iter().map(|&cost| cost as f64).collect();
        let mut relaxation = Relaxation::default();
        relaxation.reset(&task.cover.members, &costs, task.cover.elements());
        Self { task, relaxation, costs, best: 0.0, pace: 0.5 }
    }
}

impl SerialEngine for Lagrangian<'_> {
    fn advance(&mut self, _work: u64) -> Turn {
        let Task { cover, board, control, .. } = self.task;
        let goal = if board.upper() < UNBOUNDED { board.upper() as f64 } else { 1.5 * self.best + 1.0 };
        let aim = Aim { goal, enough: goal - 1.0, pace: self.pace, patience: ROUNDS };
        let (bound, rounds) =
            self.relaxation.ascend(&cover.members, &self.costs, aim, ROUNDS, || control.stopped());
        // Costs are whole numbers, so the bound rounds up.
        self.task.raise((bound.ceil().max(0.0) as Cost).min(UNBOUNDED));
        if bound - self.best <= 0.02 * (goal - bound) {
            self.pace *= 0.5;
        }
        self.best = self.best.max(bound);
        if self.pace < MIN_PACE {
            Turn::Done
        } else {
            Turn::Worked((rounds * (cover.size() + 5 * cover.sets())) as u64)
        }
    }
}
