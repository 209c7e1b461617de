//! The relaxation of a whole component, tightened by rounds of cuts. Its prices go on the board.
//!
//! It takes linear time a pass and linear memory. On a large component all threads that come share
//! each sweep, and each search for cuts, part by part.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use parking_lot::{Mutex, RwLock};

use crate::lp::{
    Ascent, Changes, Cut, Model, Point, Residual, Verdict, ZeroHalf, conflict_cuts, deepest, knapsack_cuts,
};
use crate::model::Sides;
use crate::portfolio::allocation::MICROSECOND;
use crate::portfolio::{Claim, Engine, EngineKind, Prices, Stage, Standing, Task, Turn};

pub const ENGINE: EngineKind = EngineKind {
    name: "lagrangian",
    takes: Sides::ALL.without(Sides::LINKS),
    applies: |_| true,
    bytes: |cover| 3 * Ascent::bytes(cover),
    grows: false,
    claim,
    start: |task| Box::new(Lagrangian::new(task)),
};

/// With weights it goes first, as the best engines wait for it. Once settled it matters only where
/// no search can close the gap.
fn claim(standing: &Standing) -> Claim {
    let features = standing.features;
    if features.size > VAST && standing.own_spent < FIRST_WORK * features.size {
        return Claim::share(6.0);
    }
    let share = if features.is_shallow() && features.has_some_picks() {
        match standing.stage {
            Stage::Priced if standing.is_nearly_priced() => 4.0,
            _ if !features.unit_costs => 0.5,
            Stage::Unpriced => 0.3,
            Stage::Priced if standing.priced_part() > 0.8 => 1.0,
            _ => 0.05,
        }
    } else if standing.is_for_counting()
        || (features.unit_costs && standing.is_hopeless() && standing.stage > Stage::Unpriced)
    {
        0.12
    } else if standing.stage == Stage::Settled {
        if standing.is_far() { 1.0 } else { 0.1 }
    } else if !features.unit_costs {
        6.0
    } else if features.is_shallow() && !standing.is_tight() {
        0.3
    } else {
        1.5
    };
    Claim::share(share).after(200 * MICROSECOND + if features.unit_costs { 100 * features.size } else { 0 })
}

/// On a component of this size no other bound comes soon, so it goes first for so much work an incidence.
const VAST: u64 = 1_000_000;
const FIRST_WORK: u64 = 800;

/// The passes before the first bound, and the most before the first cuts.
const FIRST_PASSES: u32 = 10;
const PLAIN_PASSES: u32 = 150;

/// Cuts begin once the bound lags the value by this part of it, and go on while it lags by no more
/// than this part of the gap.
const PLAIN_LAG: f64 = 0.002;
const CUT_LAG: f64 = 0.4;

/// The passes after a round of cuts, and the work of the search for them, in passes.
const ROUND_PASSES: u32 = 30;
const CUT_PASSES: u64 = 50;

/// It has settled, or finished, once this many rounds close less than this part of the gap.
const SETTLING: (usize, f64) = (4, 0.05);
const FINISHING: (usize, f64) = (20, 0.005);

/// Threads share a pass in parts of this many terms; fewer are not worth the hand-over.
const PART_SIZE: usize = 50_000;

struct State {
    residual: Residual,
    ascent: Ascent,
    /// Present while cuts are being looked for, at the residual's point.
    search: Option<ZeroHalf>,
    parts: usize,
    /// The passes since the rows last changed, and the number at which the bound is next due.
    passes: u32,
    due: u32,
    /// The value of the relaxation after each round of cuts.
    values: Vec<f64>,
    best: f64,
    stage: Stage,
    finished: bool,
    rng: fastrand::Rng,
}

struct Lagrangian<'a> {
    task: Task<'a>,
    state: RwLock<State>,
    next_part: AtomicUsize,
    cuts: Mutex<Vec<Cut>>,
    /// The threads at work on it.
    present: AtomicUsize,
}

impl<'a> Lagrangian<'a> {
    fn new(task: Task<'a>) -> Self {
        let residual = Residual::whole(Model::of(task.cover, task.control).into(), Point::default());
        let state = State {
            ascent: residual.ascent(),
            residual,
            search: None,
            parts: task.cover.size() / PART_SIZE + 1,
            passes: 0,
            due: FIRST_PASSES,
            values: Vec::new(),
            best: 0.0,
            stage: Stage::Unpriced,
            finished: false,
            rng: fastrand::Rng::with_seed(task.seed),
        };
        Self { task, state: state.into(), next_part: 0.into(), cuts: Mutex::default(), present: 0.into() }
    }

    /// Does parts of the sweep or the search until none is left.
    fn share_in(&self, state: &State) -> u64 {
        let (model, stopped) = (&state.residual.model, || self.task.is_over());
        let parts = std::iter::repeat_with(|| self.next_part.fetch_add(1, Relaxed));
        let perform = |part: usize| match &state.search {
            None => {
                state.ascent.sweep(model.sets() * part / state.parts..model.sets() * (part + 1) / state.parts)
            }
            Some(search) => {
                let budget = CUT_PASSES * model.pass_work() / state.parts as u64;
                let (cuts, work) = search.search(
                    &model.rows,
                    &state.residual.point.levels,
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

    /// Follows up a sweep: posts the bound when it is due, and decides what comes next.
    fn after_sweep(&self, state: &mut State) -> u64 {
        let work = state.ascent.reprice();
        state.passes += 1;
        if state.passes < state.due {
            return work;
        }
        state.ascent.refresh();
        state.residual.point = state.ascent.point();
        let (bound, spent) = (state.ascent.best_bound(), state.residual.spent);
        self.task.raise_up_to_best(spent + bound.lower());
        let (proved, value) = (spent as f64 + bound.value, spent as f64 + state.ascent.estimate());
        let gap = (self.task.board.upper() as f64 - 1.0 - value).max(0.0);
        let lag = (value - proved).abs();
        let ripe = if state.values.is_empty() {
            state.passes >= PLAIN_PASSES || (state.passes > FIRST_PASSES && lag < PLAIN_LAG * value)
        } else {
            // The bound gets time to catch up where its lag is much of what is left.
            lag < CUT_LAG * gap || state.passes >= PLAIN_PASSES
        };
        state.due = state.passes + (state.passes / 2).max(FIRST_PASSES);
        if state.passes > FIRST_PASSES {
            state.stage = state.stage.max(Stage::Priced);
        }
        if ripe {
            state.values.push(value);
            let gained = |rounds: usize| {
                state.values.len().checked_sub(rounds + 1).map_or(f64::MAX, |at| value - state.values[at])
            };
            let settled = gained(SETTLING.0) <= SETTLING.1 * gap;
            state.stage = state.stage.max(if settled { Stage::Settled } else { Stage::Priced });
            state.finished = gained(FINISHING.0) <= FINISHING.1 * gap;
            state.search =
                Some(ZeroHalf::new(&state.residual.model.rows, &state.residual.point.levels, &mut state.rng));
            state.parts = state.parts.min(2 * self.task.threads - 1);
        }
        let posted = self.task.board.stage();
        if state.stage > Stage::Unpriced && (proved > state.best || state.stage > posted) {
            state.best = proved;
            self.task.board.post(Prices { residual: state.residual.clone(), bound, stage: state.stage });
        }
        work + 6 * state.residual.model.pass_work()
    }

    /// Follows up a search: adds its cuts, and drops the sets that the prices rule out.
    fn after_search(&self, state: &mut State) -> u64 {
        let pass_work = state.residual.model.pass_work();
        let (more, work) =
            conflict_cuts(&state.residual, CUT_PASSES * pass_work, &mut state.rng, self.task.control);
        let (rounded, rounding) = knapsack_cuts(&state.residual.model, &state.residual.point.levels);
        self.cuts.lock().extend(more.into_iter().chain(rounded));
        let (bound, upper, spent) =
            (state.ascent.best_bound(), self.task.board.upper(), state.residual.spent);
        let lower = bound.lower().max(self.task.board.lower().saturating_sub(spent));
        let settlement = match state.residual.model.count_units(lower, upper.saturating_sub(spent)) {
            Verdict::Settled(settlement) => Some(settlement),
            Verdict::Closed => {
                self.task.raise_up_to_best(upper);
                None
            }
            Verdict::Open => None,
        };
        if settlement.is_some() {
            (state.values, state.finished) = (Vec::new(), false);
        }
        let changes = Changes {
            settlement,
            decided: state.residual.decided_by(&bound, upper),
            cuts: deepest(std::mem::take(&mut self.cuts.lock()), &state.residual.model.rows),
            ..Changes::default()
        };
        state.search = None;
        match state.residual.changed(&changes, false) {
            Some(residual) if residual.sets.is_empty() => {
                // The model may lack conflicts, or have a rounded budget.
                if self.task.cover.is_solution(&residual.taken) {
                    self.task.offer(residual.taken);
                }
                self.task.raise(self.task.board.upper());
            }
            Some(_) if self.task.is_over() => {}
            Some(residual) => {
                (state.ascent, state.parts) = (residual.ascent(), residual.model.rows.size() / PART_SIZE + 1);
                (state.residual, state.passes, state.due) = (residual, 0, ROUND_PASSES);
            }
            None => self.task.raise(self.task.board.upper()),
        }
        work + rounding + 14 * pass_work
    }

    fn take_part(&self, work: u64, alone: bool) -> Turn {
        let mut used = 0;
        while used < work && !self.task.is_over() {
            match if alone { Some(self.state.read()) } else { self.state.try_read() } {
                Some(state) if state.finished => return Turn::Done,
                Some(state) if alone || state.parts > 1 => used += self.share_in(&state),
                _ => return if used == 0 { Turn::Busy } else { Turn::Worked(used) },
            }
            let mut state = self.state.write();
            // The first thread to get here after the last part follows up.
            if self.next_part.load(Relaxed) >= state.parts && !self.task.is_over() {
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

impl Engine for Lagrangian<'_> {
    fn advance(&self, work: u64) -> Turn {
        let turn = self.take_part(work, self.present.fetch_add(1, Relaxed) == 0);
        self.present.fetch_sub(1, Relaxed);
        turn
    }
}
