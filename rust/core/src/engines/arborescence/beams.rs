//! Runs the dynamic program with ever wider beams. Its tables shrink fast as the LP bound rises, so the root cut loop
//! goes on between the runs.

use super::callbacks::ArborescenceModel;
use super::frontier::{self, Beam, Regrets, Step};
use super::root::Root;
use crate::util::memory;

const FIRST_WIDTH: usize = 1_000;
const WIDENING: usize = 4;
const MAX_BYTES: usize = 500 << 20;

pub struct Beams {
    root: Root,
    /// Empty until the first turn.
    steps: Vec<Step>,
    beam: Option<Beam>,
    width: usize,
    /// The work of the cut loop since the last run.
    lp_work: u64,
}

impl Beams {
    pub fn new(root: Root) -> Self {
        Self { root, steps: Vec::new(), beam: None, width: FIRST_WIDTH, lp_work: 0 }
    }

    /// Takes a small step, and adds to `work`. `None` once the frontier is too wide, or the next beam too large.
    pub fn advance(&mut self, model: &ArborescenceModel, work: &mut u64) -> Option<()> {
        let context = model.goal.context;
        if self.steps.is_empty() {
            self.steps = frontier::steps(&model.arcs, context.control, work)?;
        } else if let Some(beam) = &mut self.beam {
            if beam.advance(&self.steps, context, work) {
                (self.beam, self.width, self.lp_work) = (None, WIDENING * self.width, 0);
            }
        } else if !self.root.has_stalled && self.lp_work < Beam::work(self.steps.len(), self.width) {
            let used = self.root.advance(model);
            (self.lp_work, *work) = (self.lp_work + used, *work + used);
        } else {
            let bytes = Beam::bytes(self.steps.len(), self.width);
            if bytes > MAX_BYTES || !memory::fits(2 * bytes) {
                return None;
            }
            let (residual, bound) = self.root.best();
            let regrets =
                Regrets::new(&model.arcs, &self.steps, residual, bound, context.shared_bounds.upper());
            self.beam = Some(Beam::new(regrets, self.width));
            *work += 30 * residual.model.pass_work();
        }
        Some(())
    }
}
