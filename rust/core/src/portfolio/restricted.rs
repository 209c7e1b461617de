//! A component restricted to some of its sets, solved as a subproblem.

use super::{EngineContext, EngineKind, Subproblem, SubproblemSpec, Turn};
use crate::util::indices::{NONE, positions};
use crate::{Cost, SetId, flagged};

pub struct RestrictedProblem<'a> {
    context: EngineContext<'a>,
    /// The sets that are free in the subproblem, and those that are fixed to one.
    sets: Vec<SetId>,
    taken: Vec<SetId>,
    spent: Cost,
    problem: Box<dyn Subproblem + 'a>,
}

impl<'a> RestrictedProblem<'a> {
    /// Restricts the instance to the `kept` sets and those of the `incumbent`, so that it stays feasible. Sets that are
    /// both `required` and in the incumbent are fixed to one.
    pub fn new(
        context: EngineContext<'a>,
        mut kept: Vec<bool>,
        required: &[SetId],
        incumbent: &[SetId],
        engines: Vec<EngineKind>,
    ) -> Self {
        let instance = context.instance;
        let in_incumbent = instance.flags(incumbent);
        incumbent.iter().chain(required).for_each(|&set| kept[set as usize] = true);
        let taken: Vec<SetId> = required.iter().copied().filter(|&set| in_incumbent[set as usize]).collect();
        for &set in &taken {
            instance.conflicting_sets(set).iter().chain([&set]).for_each(|&gone| kept[gone as usize] = false);
        }
        let sets = flagged(&kept);
        let local = positions(&sets, instance.sets());
        let (rest, _) = instance.residual(&sets, &taken, instance.covering_sets.ids());
        let start = incumbent.iter().map(|&set| local[set as usize]).filter(|&at| at != NONE).collect();
        let spec = SubproblemSpec { instance: rest, start, engines };
        Self {
            context,
            problem: (context.solve_subproblem)(context, spec),
            spent: instance.cost_of(&taken),
            sets,
            taken,
        }
    }

    /// About the work that `new` took.
    pub fn setup_work(&self) -> u64 {
        (5 * self.context.instance.size() + 1_000 * self.sets.len()) as u64
    }

    pub fn bounds(&self) -> (Cost, Cost) {
        let (lower, upper) = self.problem.bounds();
        (lower + self.spent, upper + self.spent)
    }

    /// The best solution of the subproblem, as a solution of the component.
    pub fn incumbent(&self) -> Vec<SetId> {
        let chosen = self.problem.incumbent().into_iter().map(|set| self.sets[set as usize]);
        chosen.chain(self.taken.iter().copied()).collect()
    }

    /// Takes a turn, and publishes the subproblem's solution if it improves the incumbent.
    pub fn advance(&self, work: u64) -> Turn {
        // Handing over a cover takes a pass over the sets, so a turn is longer than that.
        let turn = self.problem.advance(work.max(100 * self.context.instance.sets() as u64));
        if self.bounds().1 < self.context.shared_bounds.upper() {
            self.context.offer(self.incumbent());
        }
        turn
    }
}
