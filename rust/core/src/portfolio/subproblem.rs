//! The interface through which an engine has a subproblem solved. It keeps the engines independent of `solve`.

use super::{EngineContext, EngineKind, Turn};
use crate::{Cost, Instance, SetId};

/// A subproblem, and the engines to solve it with.
pub struct SubproblemSpec {
    pub instance: Instance,
    /// A feasible solution to start from.
    pub start: Vec<SetId>,
    pub engines: Vec<EngineKind>,
}

/// Presolves and splits a subproblem, to be solved with the control, threads and seed of the context.
pub type SubproblemSolver = for<'a> fn(EngineContext<'a>, SubproblemSpec) -> Box<dyn Subproblem + 'a>;

/// A problem that is solved in turns, as an engine works.
pub trait Subproblem: Send + Sync {
    fn advance(&self, work: u64) -> Turn;
    fn bounds(&self) -> (Cost, Cost);
    /// The cheapest cover known.
    fn incumbent(&self) -> Vec<SetId>;
}
