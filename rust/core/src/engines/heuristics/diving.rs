//! The diving heuristic: fix the sets with the highest LP values, solve the rest again, and repeat.
//!
//! The first dive takes large steps. Each later one fixes fewer sets per step, and so finds better solutions.

use parking_lot::Mutex;

use crate::lp::{AugmentedLagrangian, Changes, LpSolution, Model, Residual};
use crate::model::ConstraintKind::{Budget, Conflicts, Linear, Requirements};
use crate::portfolio::{EngineContext, EngineKind, LpStage, SearchState, SerialEngine, TimeAllocation, Turn};
use crate::{Csr, SetId};

pub const ENGINE: EngineKind = EngineKind {
    name: "diving",
    supports: &[Conflicts, Requirements, Budget, Linear],
    applies: |_| true,
    bytes: |instance| 2 * AugmentedLagrangian::bytes(instance),
    grows: false,
    time_allocation,
    start: |context| Box::new(Mutex::new(Diving::new(context))),
};

/// The LP says much about weighted sets, and little where many sets tie.
fn time_allocation(state: &SearchState) -> TimeAllocation {
    let features = state.features;
    if state.stage == LpStage::Unsolved {
        TimeAllocation::NEVER
    } else if features.unit_costs && features.has_some_picks() || state.favours_combinatorial_bounds() {
        TimeAllocation::weight(0.01)
    } else if features.unit_costs {
        let is_promising = state.is_tight() && state.gap_in_picks() > 1.0;
        state.for_proof(if is_promising { 8.0 } else { 0.3 } * state.freshness())
    } else {
        TimeAllocation::weight(3.0 * state.freshness())
    }
}

/// The step size of the first dive, which halves with each dive. Dives with small steps also separate cuts.
const FIRST_STEP_SIZE: f32 = 0.4;
const CUTTING_STEP_SIZE: f32 = 0.15;
const MIN_STEP_SIZE: f32 = 0.04;

/// The LP passes per step, at a step size of one.
const PASSES: f32 = 10.0;

/// A set above this value is always fixed to one.
const SURE: f32 = 0.95;

/// Primal values are raised at random by up to this fraction, so that dives differ.
const NOISE: f32 = 0.2;

struct Diving<'a> {
    context: EngineContext<'a>,
    dive: Option<Residual>,
    /// The fraction of the fractional picks that one step fixes.
    step_size: f32,
    rng: fastrand::Rng,
}

impl<'a> Diving<'a> {
    fn new(context: EngineContext<'a>) -> Self {
        Self { context, dive: None, step_size: FIRST_STEP_SIZE, rng: fastrand::Rng::with_seed(context.seed) }
    }

    /// The sets to fix: those with a value near one, and the highest of the others, no two in the same row.
    fn sets_to_fix(&mut self, residual: &Residual) -> Vec<(SetId, bool)> {
        let (model, budget) = (&residual.model, residual.model.budget_row);
        let mut primal = residual.solution.primal.clone();
        primal[model.sites..].fill(0.0);
        let mut ranked: Vec<(f32, SetId)> = (primal
            .iter()
            .zip(0..)
            .filter(|&(&primal_value, _)| primal_value > 0.0))
        .map(|(&primal_value, set)| {
            (if primal_value > SURE { 2.0 } else { primal_value * (1.0 + NOISE * self.rng.f32()) }, set)
        })
        .collect();
        ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let rows = model
            .rows
            .iter()
            .take(model.permanent_rows)
            .zip(0..)
            .filter(|&(_, row)| budget != Some(row as usize));
        let used = rows.flat_map(|((terms, _), row)| terms.iter().map(move |term| (term.set, row)));
        let rows_of = Csr::bucket(primal.len(), used.filter(|&(set, _)| primal[set as usize] > 0.0));
        let mut wanted = (self.step_size
            * primal.iter().filter(|&&primal_value| primal_value <= SURE).sum::<f32>())
        .ceil() as usize;
        let (mut touched, mut chosen) = (vec![false; model.permanent_rows], Vec::new());
        let floor = ranked.iter().find(|rank| rank.0 < 2.0).map_or(0.0, |rank| rank.0 * 0.5);
        for (rank, set) in ranked {
            if rank < 2.0 {
                if wanted == 0 || rank < floor {
                    break;
                } else if rows_of[set].iter().any(|&row| touched[row as usize]) {
                    continue;
                }
                wanted -= 1;
                rows_of[set].iter().for_each(|&row| touched[row as usize] = true);
            }
            chosen.push((set, true));
        }
        chosen
    }
}

impl SerialEngine for Diving<'_> {
    fn advance(&mut self, _work: u64) -> Turn {
        let EngineContext { instance, shared_bounds, control, .. } = self.context;
        let (mut residual, is_solved) = match (self.dive.take(), shared_bounds.root_lp()) {
            (Some(residual), _) => (residual, false),
            (None, Some(root_lp)) => (root_lp.residual.clone(), true),
            (None, None) => {
                (Residual::whole(Model::of(instance, control).into(), LpSolution::default()), false)
            }
        };
        let (mut work, mut value) = (6 * residual.model.pass_work(), 0.0);
        if !is_solved {
            let mut lp_solver = residual.lp_solver();
            let passes = (PASSES / self.step_size.sqrt()) as u32;
            work += 6 * residual.model.pass_work()
                + (0..passes).take_while(|_| !control.stopped()).map(|_| lp_solver.run(1)).sum::<u64>();
            (residual.solution, value) =
                (lp_solver.solution(), residual.fixed_cost as f64 + lp_solver.estimate());
        }
        if control.stopped() {
            return Turn::Worked(work);
        }
        let mut changes = Changes { decided: self.sets_to_fix(&residual), ..Changes::default() };
        if self.step_size < CUTTING_STEP_SIZE {
            changes.cuts = residual.cuts(20, &mut self.rng, control, &mut work);
            if control.stopped() {
                return Turn::Worked(work);
            }
        }
        let lost = value > shared_bounds.upper() as f64;
        match residual.changed(&changes, false) {
            Some(next) if !next.sets.is_empty() && !changes.decided.is_empty() && !lost => {
                self.dive = Some(next)
            }
            last => {
                work += self.context.offer_completed(&last.unwrap_or(residual).rounded(0.5));
                self.step_size = (self.step_size * 0.5).max(MIN_STEP_SIZE);
            }
        }
        Turn::Worked(work)
    }
}
