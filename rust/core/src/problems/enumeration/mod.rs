//! Questions about all solutions: lists of the minimum and the minimal ones, and vertex roles.

mod components;
mod minimal;
mod minimal_connected;
mod minimum;
mod oracle;
mod roles;

pub(crate) use components::{Component, Components, split};
pub use minimum::MinimumSets;
pub use roles::{Role, roles};

use crate::problems::variants::Problem;
use crate::{Control, SetId};

/// Why a question got no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unanswered {
    Infeasible,
    /// The run was stopped. An enumeration loses nothing, and resumes at the next call.
    Stopped,
}

/// A lazy list of solutions, each given once.
pub trait Solutions: Send {
    fn next(&mut self, control: &Control) -> Result<Option<Vec<SetId>>, Unanswered>;
}

/// The solutions of up to `most` sets from which none can be dropped. The problem has no slack sets.
pub fn minimal_sets(mut problem: Problem, most: Option<usize>) -> Box<dyn Solutions> {
    match problem.instance.adjacency.take() {
        Some(adjacency) => {
            Box::new(minimal_connected::MinimalConnected::new(problem.instance, adjacency, most))
        }
        None => Box::new(minimal::MinimalCovers::new(problem.instance, most)),
    }
}
