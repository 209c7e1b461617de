//! Finds a first solution, or proves that there is none, where conflicts block the greedy algorithm.
//!
//! As in phase one of the simplex method, every element may be left uncovered, and only that has a cost: the demand
//! that is missed. This problem has no budget row, so it splits into components and always has an incumbent.

use parking_lot::Mutex;

use crate::model::ConstraintKind::{Budget, Conflicts, Requirements};
use crate::portfolio::{
    EngineContext, EngineKind, SearchState, SerialEngine, Subproblem, SubproblemSpec, TimeAllocation, Turn,
};
use crate::util::indices::positions;
use crate::{Cost, Instance, SetId, UNBOUNDED};

pub const ENGINE: EngineKind = EngineKind {
    name: "feasibility",
    supports: &[Conflicts, Requirements, Budget],
    // MaxSAT decides plain instances. Under a budget on the sites, taking no site is a solution.
    applies: |instance| {
        instance.conflicts.is_some()
            && !instance.is_plain()
            && (instance.limits_slack_sets() || instance.budget.is_none())
    },
    bytes: |instance| 60 * instance.size() + 12 * instance.conflict_entries(),
    grows: false,
    time_allocation,
    start: |context| Box::new(Mutex::new(Feasibility::new(context))),
};

fn time_allocation(state: &SearchState) -> TimeAllocation {
    if state.upper == UNBOUNDED { TimeAllocation::weight(30.0) } else { TimeAllocation::NEVER }
}

struct Feasibility<'a> {
    context: EngineContext<'a>,
    /// The demand that a solution may miss.
    limit: Cost,
    /// `None` if its costs would overflow.
    phase_one: Option<Box<dyn Subproblem + 'a>>,
}

impl<'a> Feasibility<'a> {
    fn new(context: EngineContext<'a>) -> Self {
        let (instance, limit) =
            (context.instance, context.instance.budget.as_ref().map_or(0, |budget| budget.limit));
        let penalty = |element| {
            instance.slack_set_of(element).map_or(limit + 1, |slack_set| instance.knapsack_weight(slack_set))
        };
        let total = instance.covering_sets.ids().map(penalty).fold(0, Cost::saturating_add);
        let phase_one = (total < UNBOUNDED).then(|| {
            let (sites, elements) =
                (Vec::from_iter(0..instance.sites() as SetId), Vec::from_iter(instance.covering_sets.ids()));
            let free = instance.restricted(&sites, &elements, &positions(&sites, instance.sets()));
            let free = Instance { costs: vec![0; sites.len()], budget: None, ..free };
            let relaxed = free.with_slack_sets(|element| Some(penalty(element)));
            let start = (sites.len() as SetId..relaxed.sets() as SetId).collect();
            (context.solve_subproblem)(
                context,
                SubproblemSpec { instance: relaxed, start, engines: context.engines.to_vec() },
            )
        });
        Self { context, limit, phase_one }
    }
}

impl SerialEngine for Feasibility<'_> {
    fn advance(&mut self, work: u64) -> Turn {
        let (Some(phase_one), instance) = (&self.phase_one, self.context.instance) else { return Turn::Done };
        let turn = phase_one.advance(work);
        let (lower, upper) = phase_one.bounds();
        if upper <= self.limit {
            let mut sets =
                Vec::from_iter(phase_one.incumbent().into_iter().filter(|&set| !instance.is_slack_set(set)));
            let counts = instance.coverage(&sets);
            let missed = instance
                .covering_sets
                .ids()
                .filter(|&element| counts[element as usize] < instance.requirement(element));
            sets.extend(missed.filter_map(|element| instance.slack_set_of(element)));
            self.context.offer_completed(&sets);
            self.context.offer(sets);
        } else if lower > self.limit {
            self.context.raise_bound(UNBOUNDED);
        } else {
            return turn;
        }
        Turn::Done
    }
}
