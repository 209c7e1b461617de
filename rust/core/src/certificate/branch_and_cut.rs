//! Branch and cut, depth first, under the assumption that the cost is below the best. Each branch is a subproof.

use super::rows::{Known, Priced, State};
use super::strategy::{Context, Refuter};
use crate::branch_and_cut::{History, choose};
use crate::lp::{Ascent, Row, ZeroHalf, deepest_cuts};
use crate::veripb::{Id, Text};
use crate::{Cost, SetId};

/// A node is priced in batches of passes: a few, or many while it looks about to close.
const BATCH: u32 = 10;
const BATCHES: (u32, u32) = (3, 40);

/// Cuts are looked for while the last round closed this part of what is left of the gap.
const WORTHWHILE: f64 = 0.2;
const CUT_PASSES: u64 = 30;

/// Prices are written for the sake of the sets that they decide only if those are this part of all.
const MIN_DECIDED: f32 = 0.25;

/// One round at a node.
pub struct Round {
    pub state: State,
    pub ascent: Ascent,
}

impl Round {
    pub fn new(state: State, work: &mut u64) -> Self {
        *work += 20 * state.residual.model.pass_work();
        Self { ascent: state.residual.ascent(), state }
    }

    pub fn estimate(&self) -> f64 {
        self.state.residual.spent as f64 + self.ascent.estimate()
    }

    /// The bound in whole numbers, as coarse as a proof that the cost is `below` or more can bear.
    pub fn priced(&mut self, below: Cost, work: &mut u64) -> Priced {
        self.state.residual.point = self.ascent.point();
        let bound = self.ascent.best_bound();
        let proved = self.state.residual.spent as f64 + bound.value;
        let (excess, gap) =
            (proved - (below as f64 - 1.0), (proved.ceil() - proved).max(below as f64 - proved));
        let loss = if excess > 0.0 {
            excess
        } else {
            (0.02 * gap).min((1e-4 * proved).max(proved - proved.ceil() + 1.0))
        };
        *work += 4 * self.state.residual.model.pass_work();
        self.state.priced(&bound.prices, bound.value, loss.max(1e-9), work)
    }

    /// Makes the choices that `priced` proves if they are many, and adds cuts if there is work for `passes` to find
    /// them. `Err` if that changes nothing, and `None` on a contradiction.
    pub fn tightened(
        &self,
        priced: &Priced,
        passes: u64,
        own: &mut Context,
        text: &mut Text,
    ) -> Result<Option<State>, ()> {
        let (Self { state, .. }, piece) = (self, own.piece);
        let (model, levels) = (&state.residual.model, &state.residual.point.levels);
        let mut decided = priced.decided(own.below());
        if (decided.len() as f32) < MIN_DECIDED * levels.len() as f32 {
            decided.clear();
        }
        let mut cuts = Vec::new();
        if passes > 0 {
            let search = ZeroHalf::new(&model.rows, levels, own.rng);
            let (found, work) =
                search.search(&model.rows, levels, (0, 1), passes * model.pass_work(), &|| {
                    own.control.stopped()
                });
            let sums = deepest_cuts(found, &model.rows).into_iter().map(|cut| cut.sources);
            cuts = state.halves(sums, &state.residual.all_levels(levels, piece.cover.sets()));
            own.work += 2 * work;
        }
        if decided.is_empty() && cuts.is_empty() {
            return Err(());
        } else if !decided.is_empty() {
            state.write(&priced.prices, piece, text);
        }
        Ok(state.changed(decided, (None, cuts), piece, text))
    }
}

enum Step {
    /// With the estimate before its last round of cuts.
    Node(State, f64),
    /// Ends the subproof in which one of the sets is taken, and goes on without them.
    Rest(State, Vec<SetId>, f64),
}

pub struct Tree {
    steps: Vec<Step>,
    history: History,
}

impl Tree {
    pub fn new(sets: usize) -> Self {
        Self { steps: Vec::new(), history: vec![Default::default(); sets].into() }
    }

    fn visit(&mut self, state: State, before: f64, own: &mut Context, text: &mut Text) {
        let (piece, mut round) = (own.piece, Round::new(state, &mut own.work));
        if round.state.residual.spent >= own.below() {
            return;
        } else if round.state.residual.model.rows.is_empty() {
            piece.offer(round.state.residual.taken.clone());
            return;
        }
        let mut batches = 0;
        let priced = loop {
            own.work += round.ascent.run(BATCH);
            batches += 1;
            let (is_near, is_last) =
                (round.estimate() > own.below() as f64 - 1.0, batches >= BATCHES.1 || own.control.stopped());
            if is_near || is_last || batches >= BATCHES.0 {
                let priced = round.priced(own.below(), &mut own.work);
                if priced.lower() >= own.below() {
                    return round.state.write(&priced.prices, piece, text);
                } else if !is_near || is_last {
                    break priced;
                }
            }
        };
        let estimate = round.estimate().min(own.below() as f64 - 1.0);
        let gap = own.below() as f64 - 1.0 - estimate;
        let passes = if estimate - before > WORTHWHILE * gap { CUT_PASSES } else { 0 };
        match round.tightened(&priced, passes, own, text) {
            Ok(next) => self.steps.extend(next.map(|state| Step::Node(state, estimate))),
            Err(()) => self.branch(round, estimate, gap, own, text),
        }
    }

    fn branch(
        &mut self,
        Round { state, mut ascent }: Round,
        estimate: f64,
        gap: f64,
        own: &mut Context,
        text: &mut Text,
    ) {
        let sets = choose(&state.residual, &mut ascent, gap as f32, &self.history, &mut own.work).sets;
        let first = Vec::from_iter(sets.iter().map(|&set| state.residual.sets[set as usize]));
        state.write_cuts(own.piece, text);
        let none = Vec::from_iter(first.iter().map(|&set| own.piece.literal((set, false))));
        let some: Id = text.word("pbc").all_of(&none).assume_false();
        let child = state.changed(
            Vec::new(),
            (Some(Known::given(Row::at_least(1, &first), some)), Vec::new()),
            own.piece,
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

    fn step(&mut self, own: &mut Context, text: &mut Text) -> bool {
        match self.steps.pop() {
            Some(Step::Node(state, before)) => self.visit(state, before, own, text),
            Some(Step::Rest(state, sets, before)) => {
                text.conclude();
                let barred = sets.into_iter().map(|set| (set, false)).collect();
                let rest = state.changed(barred, (None, Vec::new()), own.piece, text);
                self.steps.extend(rest.map(|rest| Step::Node(rest, before)));
            }
            None => {}
        }
        self.steps.is_empty()
    }
}
