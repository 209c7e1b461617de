//! Connected covers on dense graphs, by constraint generation: solve without connectivity, add the separator cuts that
//! the solution violates, and repeat.
//!
//! The cuts are ordinary elements. So each round is a plain covering problem, on which every presolve rule is safe, and
//! whose bound holds for the connected problem.

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

use crate::connectivity::{Builder, Separator, covering_groups};
use crate::heuristics::greedy;
use crate::model::ConstraintKind::{Connectivity, Requirements};
use crate::portfolio::allocation::MILLISECOND;
use crate::portfolio::{
    EngineContext, EngineKind, EngineProgress, LpStage, SearchState, SerialEngine, Subproblem,
    SubproblemSpec, TimeAllocation, Turn,
};
use crate::util::traversal::components;
use crate::{Cost, Csr, Instance, SetId};

pub const ENGINE: EngineKind = EngineKind {
    name: "separators",
    supports: &[Requirements, Connectivity],
    applies: |instance| instance.adjacency.is_some(),
    bytes: |instance| 60 * instance.size(),
    grows: true,
    time_allocation,
    start: |context| Box::new(Mutex::new(Separators::new(context))),
};

/// With few picks the rounds are quick, and for multicover they are few. Elsewhere this engine matters only if the
/// arborescence model is too large.
fn time_allocation(state: &SearchState) -> TimeAllocation {
    if state.features.is_shallow_but_connected() || state.features.requirements {
        TimeAllocation::weight(3.0)
    } else if state.stage == LpStage::Unsolved && state.progress.bound >= state.lower {
        state.for_proof(1.0)
    } else {
        state.for_proof(0.02).after(10 * MILLISECOND + 1_000 * state.features.size)
    }
}

/// Greedy repairs of an answer turn up further cuts far more cheaply than solving.
const REPAIRS: usize = 8;

struct Separators<'a> {
    context: EngineContext<'a>,
    builder: Builder<'a>,
    rng: fastrand::Rng,
    /// The elements, then the cuts.
    covering_sets: Csr,
    known: FxHashSet<Vec<SetId>>,
    round: Option<Box<dyn Subproblem + 'a>>,
    /// The work of this round, and the work after which any improving solution of the relaxed problem ends the round.
    spent: u64,
    patience: u64,
    bound: Cost,
}

impl<'a> Separators<'a> {
    fn new(context: EngineContext<'a>) -> Self {
        Self {
            context,
            builder: Builder::of(context.instance).expect("a connected problem"),
            rng: fastrand::Rng::with_seed(context.seed),
            covering_sets: Csr::clone(&context.instance.covering_sets),
            known: FxHashSet::default(),
            round: None,
            spent: 0,
            patience: 300_000 + 4_000 * context.instance.size() as u64,
            bound: 0,
        }
    }

    /// The relaxed problem: the elements and the cuts so far, without connectivity.
    fn relaxation(&self) -> Instance {
        let instance = self.context.instance;
        let requirements = instance.requirements.clone().map(|mut requirements| {
            requirements.resize(self.covering_sets.len(), 1);
            requirements
        });
        Instance::from_covering_sets(&self.covering_sets, instance.costs.clone())
            .with_requirements(requirements)
    }

    /// Adds cuts that the cover `sets` violates. False if there are none, because `sets` contains a connected cover.
    fn separate(&mut self, sets: &[SetId]) -> bool {
        let Builder { instance, adjacency } = self.builder;
        let chosen = instance.flags(sets);
        let groups = components(adjacency, |set| chosen[set as usize]);
        if let Some(group) = covering_groups(instance, &groups).next() {
            self.context.offer_completed(group);
            return false;
        }
        let (most, before) =
            ((20_000_000 / (instance.size() + adjacency.items().len())).max(4), self.known.len());
        for cut in
            (Separator { instance, adjacency }).cuts(&groups, most, &mut self.rng, self.context.control)
        {
            if !self.known.contains(&cut) {
                self.covering_sets.push(cut.iter().copied());
                self.known.insert(cut);
            }
        }
        self.context.shared_bounds.count_cuts(self.known.len() - before);
        true
    }

    /// Separates cuts from `sets`, a solution of the relaxed problem, and from greedy repairs of it. Returns the work done.
    fn end_round(&mut self, mut sets: Vec<SetId>) -> u64 {
        let mut work = self.context.offer_completed(&sets);
        for _ in 0..REPAIRS {
            if self.context.is_over() || !self.separate(&sets) {
                break;
            }
            let Some(repaired) = greedy::complete(&self.relaxation(), &sets, self.context.control) else {
                break;
            };
            sets = repaired;
            work += 30 * self.covering_sets.items().len() as u64;
        }
        work
    }
}

impl SerialEngine for Separators<'_> {
    fn advance(&mut self, work: u64) -> Turn {
        let Some(round) = &self.round else {
            // The best connected cover meets every cut, so the relaxed problem starts from it.
            let Some(start) = self.context.shared_bounds.incumbent() else { return Turn::Done };
            let spec =
                SubproblemSpec { instance: self.relaxation(), start, engines: EngineKind::ALL.to_vec() };
            let context = EngineContext { seed: self.rng.u64(..), threads: 1, ..self.context };
            (self.round, self.spent) = (Some((context.solve_subproblem)(context, spec)), 0);
            return Turn::Worked(100 * self.covering_sets.items().len() as u64);
        };
        let (mut used, ended) = match round.advance(work) {
            Turn::Worked(used) => (used, false),
            _ => (0, true),
        };
        let (lower, upper) = round.bounds();
        self.context.raise_bound_up_to_incumbent(lower);
        (self.bound, self.spent) = (self.bound.max(lower), self.spent + used);
        let settled = upper <= self.context.shared_bounds.lower() || self.spent > self.patience;
        if ended || (settled && upper < self.context.shared_bounds.upper()) {
            let sets = round.incumbent();
            self.round = None;
            used += self.end_round(sets);
        }
        Turn::Worked(used)
    }

    fn progress(&self) -> EngineProgress {
        EngineProgress { bound: self.bound, ..EngineProgress::default() }
    }
}
