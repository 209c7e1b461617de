//! A SAT formula whose models are the optima of a problem.

use super::MaxSat;
use crate::portfolio::{Engine, EngineContext, Turn};
use crate::sat::Literal;

/// When OLL ends, a solution is optimal if and only if it can leave every weighted variable false.
pub struct OptimalModels {
    /// Each ended by 0.
    pub clauses: Vec<Literal>,
    /// The variable of each set.
    pub variables: Vec<Literal>,
}

impl OptimalModels {
    /// `None` if `budget` units of work are not enough, or the run stops.
    pub fn new(context: EngineContext, budget: u64) -> Option<Self> {
        // An optimal incumbent would end the run before the formula is complete.
        let engine = MaxSat { offers: false, ..MaxSat::new(context) };
        let mut spent = 0;
        while let Turn::Worked(work) = engine.advance(10_000_000) {
            spent += work;
            if spent > budget || context.is_over() {
                return None;
            }
        }
        let (plan, queue) = engine.state.into_inner()?;
        let root = queue.into_inner().regions.swap_remove(0)?;
        let variables = plan.hierarchy.position.iter().map(|&place| root.variables[place as usize]).collect();
        Some(Self { clauses: root.oll.formula.into_hardened(), variables })
    }
}
