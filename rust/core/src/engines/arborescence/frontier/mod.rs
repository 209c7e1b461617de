//! Dynamic programming for connected covers along a path decomposition (frontier-based search), pruned by dual values.
//!
//! The sets are decided in order, and partial arborescences that look the same from the undecided sets are merged. A
//! run is a beam search that keeps the states of least regret. It gives a solution, and a bound from the best state that
//! it dropped. If it dropped none, it is a proof.

mod plan;
mod regrets;
mod state;
mod table;

pub use plan::{Step, steps};
pub use regrets::Regrets;
use regrets::{EXCLUDED, Regret};
use state::{State, Transition};
use table::Table;

use crate::portfolio::EngineContext;
use crate::{Cost, SetId};

const WORK_PER_STATE: u64 = 150;

/// The stop flag is checked after this many states.
const BATCH: usize = 2_000;

/// One run of the dynamic program.
pub struct Beam {
    regrets: Regrets,
    width: usize,
    /// The states before the current step, how many of them have been expanded, and their successors.
    states: Vec<State>,
    expanded: usize,
    successors: Table,
    /// [`State::origin`] of the states after each step so far.
    origins: Vec<Vec<u32>>,
    /// The least regret of a state that was dropped for the width.
    dropped: Regret,
}

impl Beam {
    pub fn new(regrets: Regrets, width: usize) -> Self {
        Self {
            regrets,
            width,
            states: vec![State::default()],
            expanded: 0,
            successors: Table::default(),
            origins: Vec::new(),
            dropped: EXCLUDED,
        }
    }

    /// About the work of a run. The tables are full for only some of the steps.
    pub fn work(steps: usize, width: usize) -> u64 {
        WORK_PER_STATE * (steps * width / 2) as u64
    }

    pub fn bytes(steps: usize, width: usize) -> usize {
        width * (4 * steps + 6 * size_of::<State>())
    }

    /// Expands some states, and adds to `work`. Returns true once the run has ended and published what it found.
    pub fn advance(&mut self, steps: &[Step], context: EngineContext, work: &mut u64) -> bool {
        let at = self.origins.len();
        if at == steps.len() || self.states.is_empty() {
            self.solution(steps).into_iter().for_each(|sets| context.offer(sets));
            let lower = if self.dropped == EXCLUDED { Cost::MAX } else { self.regrets.lower(self.dropped) };
            context.raise_bound_up_to_incumbent(lower);
            return true;
        }
        self.regrets.begin_step(at);
        let transition = Transition {
            step: &steps[at],
            regrets: &self.regrets,
            closing_cuts: &self.regrets.changes[at].closing,
            cost: context.instance.cost(steps[at].set),
            limit: self.regrets.limit(context.shared_bounds.upper()),
        };
        let end = self.states.len().min(self.expanded + BATCH);
        for index in self.expanded..end {
            transition.successors(&self.states[index], index, |next| self.successors.insert(next));
        }
        *work += 1_000 + WORK_PER_STATE * (end - self.expanded) as u64;
        self.expanded = end;
        if end == self.states.len() {
            self.dropped = self.dropped.min(self.successors.drain(self.width, &mut self.states));
            self.origins.push(self.states.iter().map(|state| state.origin).collect());
            self.expanded = 0;
        }
        false
    }

    /// After the last step the frontier is empty, so one state is left at most.
    fn solution(&self, steps: &[Step]) -> Option<Vec<SetId>> {
        self.states.first()?;
        let (mut sets, mut index) = (Vec::new(), 0);
        for (step, origins) in steps.iter().zip(&self.origins).rev() {
            sets.extend((origins[index] % 2 == 1).then_some(step.set));
            index = origins[index] as usize / 2;
        }
        Some(sets)
    }
}
