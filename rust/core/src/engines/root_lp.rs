//! The root cut loop: solves a component's LP relaxation, tightens it by rounds of cuts, and publishes it for the other
//! engines.
//!
//! A pass takes linear time and memory. On a large component, all available threads share each sweep and each
//! separation.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use parking_lot::{Mutex, RwLock};

use crate::lp::{
    AugmentedLagrangian, Changes, Cut, LpSolution, Model, Residual, TailingOff, Verdict, ZeroHalf,
    conflict_cuts, knapsack_cuts, select_rows,
};
use crate::model::ConstraintKind::{Budget, Conflicts, Linear, Requirements};
use crate::portfolio::allocation::MICROSECOND;
use crate::portfolio::{
    Engine, EngineContext, EngineKind, LpStage, RootLp, SearchState, TimeAllocation, Turn,
};

pub const ENGINE: EngineKind = EngineKind {
    name: "root_lp",
    supports: &[Conflicts, Requirements, Budget, Linear],
    applies: |_| true,
    bytes: |instance| 3 * AugmentedLagrangian::bytes(instance),
    grows: false,
    time_allocation,
    start: |context| Box::new(RootCutLoop::new(context)),
};

/// With weights it goes first, since the best engines wait for it. Once it has converged, it matters only where no
/// search can close the gap.
fn time_allocation(state: &SearchState) -> TimeAllocation {
    let features = state.features;
    if features.size > VAST && state.engine_work < FIRST_WORK * features.size {
        return TimeAllocation::weight(6.0);
    }
    let weight = if features.is_shallow() && features.has_some_picks() {
        match state.stage {
            LpStage::Approximate if state.has_strong_lp_bound() => 4.0,
            _ if !features.unit_costs => 0.5,
            LpStage::Unsolved => 0.3,
            LpStage::Approximate if state.lp_bound_ratio() > 0.8 => 1.0,
            _ => 0.05,
        }
    } else if state.favours_combinatorial_bounds()
        || (features.unit_costs && state.is_hopeless() && state.stage > LpStage::Unsolved)
    {
        0.12
    } else if state.stage == LpStage::Converged {
        if state.is_far() { 1.0 } else { 0.1 }
    } else if !features.unit_costs {
        6.0
    } else if features.is_shallow() && !state.is_tight() {
        0.3
    } else {
        1.5
    };
    TimeAllocation::weight(weight)
        .after(200 * MICROSECOND + if features.unit_costs { 100 * features.size } else { 0 })
}

/// On a component of this size no other bound comes soon, so it goes first for this much work per incidence.
const VAST: u64 = 1_000_000;
const FIRST_WORK: u64 = 800;

/// The passes before the first bound, and the most before the first cuts.
const FIRST_PASSES: u32 = 10;
const PLAIN_PASSES: u32 = 150;

/// Cuts begin once the dual bound is within the first fraction of the LP estimate. Later rounds wait until the
/// difference is less than the second fraction of the gap.
const PLAIN_LAG: f64 = 0.002;
const CUT_LAG: f64 = 0.4;

/// The passes after a round of cuts, and the work of the search for them, in passes.
const ROUND_PASSES: u32 = 30;
const CUT_PASSES: u64 = 50;

/// Threads share a pass in parts of this many terms; fewer are not worth the hand-over.
const PART_SIZE: usize = 50_000;

struct State {
    residual: Residual,
    lp_solver: AugmentedLagrangian,
    /// Present while cuts are being separated for the residual's LP solution.
    search: Option<ZeroHalf>,
    parts: usize,
    /// The passes since the rows last changed, and the number at which the bound is next due.
    passes: u32,
    due: u32,
    /// The value of the LP relaxation after each round of cuts.
    objectives: Vec<f64>,
    best: f64,
    stage: LpStage,
    finished: bool,
    rng: fastrand::Rng,
}

struct RootCutLoop<'a> {
    context: EngineContext<'a>,
    state: RwLock<State>,
    next_part: AtomicUsize,
    cuts: Mutex<Vec<Cut>>,
    /// The number of threads that work on the current pass.
    present: AtomicUsize,
}

impl<'a> RootCutLoop<'a> {
    fn new(context: EngineContext<'a>) -> Self {
        let residual =
            Residual::whole(Model::of(context.instance, context.control).into(), LpSolution::default());
        let state = State {
            lp_solver: residual.lp_solver(),
            residual,
            search: None,
            parts: context.instance.size() / PART_SIZE + 1,
            passes: 0,
            due: FIRST_PASSES,
            objectives: Vec::new(),
            best: 0.0,
            stage: LpStage::Unsolved,
            finished: false,
            rng: fastrand::Rng::with_seed(context.seed),
        };
        Self { context, state: state.into(), next_part: 0.into(), cuts: Mutex::default(), present: 0.into() }
    }

    /// Does parts of the current sweep or separation until none is left.
    fn do_parts(&self, state: &State) -> u64 {
        let (model, stopped) = (&state.residual.model, || self.context.is_over());
        let parts = std::iter::repeat_with(|| self.next_part.fetch_add(1, Relaxed));
        let perform = |part: usize| match &state.search {
            None => state
                .lp_solver
                .sweep(model.sets() * part / state.parts..model.sets() * (part + 1) / state.parts),
            Some(search) => {
                let budget = CUT_PASSES * model.pass_work() / state.parts as u64;
                let (cuts, work) = search.search(
                    &model.rows,
                    &state.residual.solution.primal,
                    (part, state.parts),
                    budget,
                    &stopped,
                );
                self.cuts.lock().extend(cuts);
                work
            }
        };
        parts.take_while(|&part| part < state.parts && (state.parts == 1 || !stopped())).map(perform).sum()
    }

    /// After a sweep: publishes the bound when it is due, and decides whether to separate cuts.
    fn after_sweep(&self, state: &mut State) -> u64 {
        let work = state.lp_solver.update_duals();
        state.passes += 1;
        if state.passes < state.due {
            return work;
        }
        state.lp_solver.refresh();
        state.residual.solution = state.lp_solver.solution();
        let (bound, spent) = (state.lp_solver.best_bound(), state.residual.fixed_cost);
        self.context.raise_bound_up_to_incumbent(spent + bound.lower());
        let (proved, value) = (spent as f64 + bound.value, spent as f64 + state.lp_solver.estimate());
        let gap = (self.context.shared_bounds.upper() as f64 - 1.0 - value).max(0.0);
        let lag = (value - proved).abs();
        let is_ready = if state.objectives.is_empty() {
            state.passes >= PLAIN_PASSES || (state.passes > FIRST_PASSES && lag < PLAIN_LAG * value)
        } else {
            // While the dual bound lags the LP value by much of the gap, passes continue before new cuts are added.
            lag < CUT_LAG * gap || state.passes >= PLAIN_PASSES
        };
        state.due = state.passes + (state.passes / 2).max(FIRST_PASSES);
        if state.passes > FIRST_PASSES {
            state.stage = state.stage.max(LpStage::Approximate);
        }
        if is_ready {
            state.objectives.push(value);
            let has_converged = TailingOff::CONVERGED.is_reached(&state.objectives, gap);
            state.stage =
                state.stage.max(if has_converged { LpStage::Converged } else { LpStage::Approximate });
            state.finished = TailingOff::FINISHED.is_reached(&state.objectives, gap);
            state.search = Some(ZeroHalf::new(
                &state.residual.model.rows,
                &state.residual.solution.primal,
                &mut state.rng,
            ));
            state.parts = state.parts.min(2 * self.context.threads - 1);
        }
        let published = self.context.shared_bounds.stage();
        if state.stage > LpStage::Unsolved && (proved > state.best || state.stage > published) {
            state.best = proved;
            self.context.shared_bounds.publish_root_lp(RootLp {
                residual: state.residual.clone(),
                bound,
                stage: state.stage,
            });
        }
        work + 6 * state.residual.model.pass_work()
    }

    /// After separation: adds the cuts, and fixes sets by their reduced costs.
    fn after_search(&self, state: &mut State) -> u64 {
        let pass_work = state.residual.model.pass_work();
        let (more, work) =
            conflict_cuts(&state.residual, CUT_PASSES * pass_work, &mut state.rng, self.context.control);
        let (rounded, rounding) = knapsack_cuts(&state.residual.model, &state.residual.solution.primal);
        self.cuts.lock().extend(more.into_iter().chain(rounded));
        let (bound, upper, spent) =
            (state.lp_solver.best_bound(), self.context.shared_bounds.upper(), state.residual.fixed_cost);
        let lower = bound.lower().max(self.context.shared_bounds.lower().saturating_sub(spent));
        let settlement = match state.residual.model.count_units(lower, upper.saturating_sub(spent)) {
            Verdict::Fixed(settlement) => Some(settlement),
            Verdict::Closed => {
                self.context.raise_bound_up_to_incumbent(upper);
                None
            }
            Verdict::Open => None,
        };
        if settlement.is_some() {
            (state.objectives, state.finished) = (Vec::new(), false);
        }
        let changes = Changes {
            settlement,
            decided: state.residual.decided_by(&bound, upper),
            cuts: select_rows(std::mem::take(&mut self.cuts.lock()), &state.residual.model.rows),
            ..Changes::default()
        };
        state.search = None;
        // A set that helps no row of the LP may still help the exact form of a rounded linear row.
        let is_rounded = self.context.instance.linear_rows().iter().any(|row| row.lost_bits() > 0);
        match state.residual.changed(&changes, is_rounded) {
            Some(residual) if residual.sets.is_empty() => {
                // The model may lack conflicts, or have rounded rows.
                if self.context.instance.is_solution(&residual.taken) {
                    self.context.offer(residual.taken);
                }
                self.context.raise_bound(self.context.shared_bounds.upper());
            }
            Some(_) if self.context.is_over() => {}
            Some(residual) => {
                (state.lp_solver, state.parts) =
                    (residual.lp_solver(), residual.model.rows.size() / PART_SIZE + 1);
                (state.residual, state.passes, state.due) = (residual, 0, ROUND_PASSES);
            }
            None => self.context.raise_bound(self.context.shared_bounds.upper()),
        }
        work + rounding + 14 * pass_work
    }

    fn take_part(&self, work: u64, alone: bool) -> Turn {
        let mut used = 0;
        while used < work && !self.context.is_over() {
            match if alone { Some(self.state.read()) } else { self.state.try_read() } {
                Some(state) if state.finished => return Turn::Done,
                Some(state) if alone || state.parts > 1 => used += self.do_parts(&state),
                _ => return if used == 0 { Turn::Busy } else { Turn::Worked(used) },
            }
            let mut state = self.state.write();
            // The first thread to arrive after the last part does the work that ends the pass.
            if self.next_part.load(Relaxed) >= state.parts && !self.context.is_over() {
                used += if state.search.is_some() {
                    self.after_search(&mut state)
                } else {
                    self.after_sweep(&mut state)
                };
                self.next_part.store(0, Relaxed);
            }
        }
        Turn::Worked(used)
    }
}

impl Engine for RootCutLoop<'_> {
    fn advance(&self, work: u64) -> Turn {
        let turn = self.take_part(work, self.present.fetch_add(1, Relaxed) == 0);
        self.present.fetch_sub(1, Relaxed);
        turn
    }
}
