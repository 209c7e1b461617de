//! Finds optima of a component in which some sets are fixed.
//!
//! Once MaxSAT has solved a component, its optima are the models of one formula, and each question is
//! a quick incremental SAT call. Where that fails, each question is a problem solved afresh.

use std::sync::Arc;

use super::Unanswered;
use super::components::Component;
use crate::engines::OptimalModels;
use crate::portfolio::{EngineContext, SharedBounds, Totals};
use crate::sat::{Effort, Sat};
use crate::solve::Settings;
use crate::{Control, SetId};

/// A smaller component is solved afresh in less time than a SAT solver takes to start.
const MIN_SETS_FOR_SAT: usize = 40;

/// The SAT solver outlives any one call's stop flag, so its calls are kept short instead.
const SHORT: Effort = Effort { conflicts: Some(1_000), decisions: None };
const MAX_CALLS: usize = 20;

impl Component {
    /// The formula, unless building it takes longer than solving afresh for every tenth set.
    pub fn models(&self, settings: &Settings, control: &Control) -> Option<OptimalModels> {
        let instance = &self.problem.instance;
        let budget = self.work.max(100_000).saturating_mul(instance.sets() as u64 / 10);
        let worthwhile = instance.sets() >= MIN_SETS_FOR_SAT && instance.is_plain();
        let shared_bounds = SharedBounds::new(Arc::new(Totals::new(0, 1, false)));
        worthwhile
            .then(|| {
                OptimalModels::new(
                    EngineContext { threads: 1, ..settings.context(instance, &shared_bounds, control) },
                    budget,
                )
            })
            .flatten()
    }
}

#[derive(Default)]
pub struct Oracle {
    /// A solver for the formula, and the variable of each set.
    sat: Option<(Sat<'static>, Vec<i32>)>,
}

impl Oracle {
    pub fn new(component: &Component, models: Option<&OptimalModels>) -> Self {
        let Some(OptimalModels { clauses, variables }) = models else { return Self::default() };
        let mut sat = Sat::new(|| false);
        clauses
            .split_inclusive(|&literal| literal == 0)
            .for_each(|clause| sat.add(clause[..clause.len() - 1].iter().copied()));
        // Later models are then looked for near this one.
        let known = component.problem.instance.flags(&component.optimum);
        sat.solve(
            variables.iter().zip(known).map(|(&variable, taken)| if taken { variable } else { -variable }),
            SHORT,
        );
        Self { sat: Some((sat, variables.clone())) }
    }

    /// An optimum in which each of `fixed` is taken or not as it says, if there is one.
    pub fn optimum_with(
        &mut self,
        component: &Component,
        fixed: &[(SetId, bool)],
        settings: &Settings,
        control: &Control,
    ) -> Result<Option<Vec<SetId>>, Unanswered> {
        if let Some((sat, variables)) = &mut self.sat {
            for _ in (0..MAX_CALLS).take_while(|_| !control.stopped()) {
                let literal =
                    |&(set, taken): &(SetId, bool)| variables[set as usize] * if taken { 1 } else { -1 };
                match sat.solve(fixed.iter().map(literal), SHORT) {
                    None => {}
                    Some(false) => return Ok(None),
                    Some(true) => {
                        let sets: Vec<SetId> = (0..)
                            .zip(&*variables)
                            .filter(|&(_, &v)| sat.is_true(v))
                            .map(|(set, _)| set)
                            .collect();
                        assert_eq!(
                            component.problem.instance.cost_of(&sets),
                            component.cost,
                            "a model is no optimum"
                        );
                        return Ok(Some(sets));
                    }
                }
            }
        }
        if control.stopped() {
            return Err(Unanswered::Stopped);
        }
        let narrowed = component.problem.with_fixed(fixed);
        let known = component.problem.instance.flags(&component.optimum);
        let initial = narrowed
            .instance
            .members
            .ids()
            .filter(|&set| known[narrowed.vertices[set as usize] as usize])
            .collect();
        let outcome = narrowed.solve(
            &Settings { decide: Some(component.cost), initial: Some(initial), ..settings.clone() },
            control,
        );
        match outcome.best {
            Some(sets) if outcome.upper <= component.cost => Ok(Some(narrowed.named(&sets))),
            _ if outcome.lower > component.cost => Ok(None),
            _ => Err(Unanswered::Stopped),
        }
    }
}
