//! Branch and cut with proof logging. It assumes a cost below the cutoff, and each branch is a subproof.
//!
//! It shares the LP solver, the cuts and the branching rule with [`crate::branch_and_cut`], but not the node loop.
//! Subproofs nest, so the search must be depth first on one thread, and it may use only steps that VeriPB can check.

use super::rows::{IntegerBound, ProofRow, State};
use super::strategy::{Context, Refuter};
use crate::branch_and_cut::{Pseudocosts, choose};
use crate::lp::{AugmentedLagrangian, Row, ZeroHalf, select_cuts};
use crate::veripb::{Id, Text};
use crate::{Cost, SetId};

/// A node's LP is solved in batches of passes: a few, or many while the node looks likely to be pruned.
const BATCH: u32 = 10;
const BATCHES: (u32, u32) = (3, 40);

/// Separation goes on while the last round closed this fraction of the remaining gap.
const WORTHWHILE: f64 = 0.2;
const CUT_PASSES: u64 = 30;

/// Dual values are written just for reduced-cost fixing only if they fix this fraction of the sets.
const MIN_DECIDED: f32 = 0.25;

/// One round of LP solving and separation at a node.
pub struct Round {
    pub state: State,
    pub lp_solver: AugmentedLagrangian,
}

impl Round {
    pub fn new(state: State, work: &mut u64) -> Self {
        *work += 20 * state.residual.model.pass_work();
        Self { lp_solver: state.residual.lp_solver(), state }
    }

    pub fn estimate(&self) -> f64 {
        self.state.residual.fixed_cost as f64 + self.lp_solver.estimate()
    }

    /// The bound with integer dual values, rounded as coarsely as a proof of `cutoff` allows.
    pub fn integer_bound(&mut self, cutoff: Cost, work: &mut u64) -> IntegerBound {
        self.state.residual.solution = self.lp_solver.solution();
        let bound = self.lp_solver.best_bound();
        let proved = self.state.residual.fixed_cost as f64 + bound.value;
        let (excess, gap) =
            (proved - (cutoff as f64 - 1.0), (proved.ceil() - proved).max(cutoff as f64 - proved));
        let loss = if excess > 0.0 {
            excess
        } else {
            (0.02 * gap).min((1e-4 * proved).max(proved - proved.ceil() + 1.0))
        };
        *work += 4 * self.state.residual.model.pass_work();
        self.state.integer_bound(&bound.duals, bound.value, loss.max(1e-9), work)
    }

    /// Applies the reduced-cost fixings of `bound` if they are many, and separates cuts for the work of `passes`
    /// passes. `Err` if nothing changes, and `None` on a contradiction.
    pub fn tightened(
        &self,
        exact_bound: &IntegerBound,
        passes: u64,
        context: &mut Context,
        text: &mut Text,
    ) -> Result<Option<State>, ()> {
        let (Self { state, .. }, component) = (self, context.component);
        let (model, primal) = (&state.residual.model, &state.residual.solution.primal);
        let mut decided = exact_bound.decided(context.cutoff());
        if (decided.len() as f32) < MIN_DECIDED * primal.len() as f32 {
            decided.clear();
        }
        let mut cuts = Vec::new();
        if passes > 0 {
            let search = ZeroHalf::new(&model.rows, primal, context.rng);
            let (found, work) =
                search.search(&model.rows, primal, (0, 1), passes * model.pass_work(), &|| {
                    context.control.stopped()
                });
            let sums = select_cuts(found, &model.rows).into_iter().map(|cut| cut.sources);
            cuts = state.halves(sums, &state.residual.root_primal(primal, component.instance.sets()));
            context.work += 2 * work;
        }
        if decided.is_empty() && cuts.is_empty() {
            return Err(());
        } else if !decided.is_empty() {
            state.write(&exact_bound.duals, component, text);
        }
        Ok(state.changed(decided, (None, cuts), component, text))
    }
}

/// An entry of the depth-first stack.
enum Step {
    /// A node, with its LP estimate before its last round of cuts.
    Node(State, f64),
    /// Ends the subproof in which one of the sets is taken, and goes on without them.
    Rest(State, Vec<SetId>, f64),
}

/// The state of a depth-first branch and cut.
pub struct Tree {
    steps: Vec<Step>,
    pseudocosts: Pseudocosts,
}

impl Tree {
    pub fn new(sets: usize) -> Self {
        Self { steps: Vec::new(), pseudocosts: vec![Default::default(); sets].into() }
    }

    fn visit(&mut self, state: State, before: f64, context: &mut Context, text: &mut Text) {
        let (component, mut round) = (context.component, Round::new(state, &mut context.work));
        if round.state.residual.fixed_cost >= context.cutoff() {
            return;
        } else if round.state.residual.model.rows.is_empty() {
            component.offer(round.state.residual.taken.clone());
            return;
        }
        let mut batches = 0;
        let exact_bound = loop {
            context.work += round.lp_solver.run(BATCH);
            batches += 1;
            let (is_near, is_last) = (
                round.estimate() > context.cutoff() as f64 - 1.0,
                batches >= BATCHES.1 || context.control.stopped(),
            );
            if is_near || is_last || batches >= BATCHES.0 {
                let exact_bound = round.integer_bound(context.cutoff(), &mut context.work);
                if exact_bound.lower() >= context.cutoff() {
                    return round.state.write(&exact_bound.duals, component, text);
                } else if !is_near || is_last {
                    break exact_bound;
                }
            }
        };
        let estimate = round.estimate().min(context.cutoff() as f64 - 1.0);
        let gap = context.cutoff() as f64 - 1.0 - estimate;
        let passes = if estimate - before > WORTHWHILE * gap { CUT_PASSES } else { 0 };
        match round.tightened(&exact_bound, passes, context, text) {
            Ok(next) => self.steps.extend(next.map(|state| Step::Node(state, estimate))),
            Err(()) => self.branch(round, estimate, gap, context, text),
        }
    }

    fn branch(
        &mut self,
        Round { state, mut lp_solver }: Round,
        estimate: f64,
        gap: f64,
        context: &mut Context,
        text: &mut Text,
    ) {
        let sets =
            choose(&state.residual, &mut lp_solver, gap as f32, &self.pseudocosts, &mut context.work).sets;
        let first = Vec::from_iter(sets.iter().map(|&set| state.residual.sets[set as usize]));
        state.write_cuts(context.component, text);
        let none = Vec::from_iter(first.iter().map(|&set| context.component.literal((set, false))));
        let some: Id = text.word("pbc").all_of(&none).assume_false();
        let child = state.changed(
            Vec::new(),
            (Some(ProofRow::given(Row::at_least(1, &first), some)), Vec::new()),
            context.component,
            text,
        );
        self.steps.push(Step::Rest(state, sets, estimate));
        self.steps.extend(child.map(|child| Step::Node(child, estimate)));
    }
}

impl Refuter for Tree {
    fn begin(&mut self, state: State) {
        self.steps.push(Step::Node(state, f64::MIN));
    }

    fn step(&mut self, context: &mut Context, text: &mut Text) -> bool {
        match self.steps.pop() {
            Some(Step::Node(state, before)) => self.visit(state, before, context, text),
            Some(Step::Rest(state, sets, before)) => {
                text.conclude();
                let barred = sets.into_iter().map(|set| (set, false)).collect();
                let rest = state.changed(barred, (None, Vec::new()), context.component, text);
                self.steps.extend(rest.map(|rest| Step::Node(rest, before)));
            }
            None => {}
        }
        self.steps.is_empty()
    }
}
