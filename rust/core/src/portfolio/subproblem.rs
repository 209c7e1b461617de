//! How an engine has a smaller problem solved, without knowing who solves it.

use super::{EngineKind, Task, Turn};
use crate::{Cost, Cover, SetId};

/// A problem to hand down.
pub struct Brief {
    pub cover: Cover,
    /// One of its covers.
    pub start: Vec<SetId>,
    pub engines: Vec<EngineKind>,
}

/// Reduces and splits a problem, to be solved with the task's control, threads and seed.
pub type Nest = for<'a> fn(Task<'a>, Brief) -> Box<dyn Subproblem + 'a>;

/// A problem that is solved in turns, as an engine works.
pub trait Subproblem: Send + Sync {
    fn advance(&self, work: u64) -> Turn;
    fn bounds(&self) -> (Cost, Cost);
    /// The cheapest cover known.
    fn best(&self) -> Vec<SetId>;
}
