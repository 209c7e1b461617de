//! Covers from prices: take the sets that the relaxation favours most, price the rest, and repeat.
//!
//! The first dive is hasty. Each later one takes fewer sets at a step, and so comes nearer.

use parking_lot::Mutex;

use crate::lp::{Ascent, Changes, Model, Point, Residual};
use crate::model::Sides;
use crate::portfolio::{Claim, EngineKind, SerialEngine, Stage, Standing, Task, Turn};
use crate::{Csr, SetId};

pub const ENGINE: EngineKind = EngineKind {
    name: "rounding",
    takes: Sides::ALL.without(Sides::LINKS),
    applies: |_| true,
    bytes: |cover| 2 * Ascent::bytes(cover),
    grows: false,
    claim,
    start: |task| Box::new(Mutex::new(Rounding::new(task))),
};

/// Prices say much about weighted sets, and little where many sets tie.
fn claim(standing: &Standing) -> Claim {
    let features = standing.features;
    if standing.stage == Stage::Unpriced {
        Claim::NEVER
    } else if features.unit_costs && features.has_some_picks() || standing.is_for_counting() {
        Claim::share(0.01)
    } else if features.unit_costs {
        let is_promising = standing.is_tight() && standing.gap_in_picks() > 1.0;
        standing.for_proof(if is_promising { 8.0 } else { 0.3 } * standing.freshness())
    } else {
        Claim::share(3.0 * standing.freshness())
    }
}

/// The first dive's haste, which halves with each dive. Slow dives take cuts on the way.
const FIRST_HASTE: f32 = 0.4;
const CUTTING_HASTE: f32 = 0.15;
const MIN_HASTE: f32 = 0.04;

/// The passes of a step, at a haste of one.
const PASSES: f32 = 10.0;

/// A set above this level is all but taken.
const SURE: f32 = 0.95;

/// Levels are raised at random by up to this part, so that dives differ.
const NOISE: f32 = 0.2;

struct Rounding<'a> {
    task: Task<'a>,
    dive: Option<Residual>,
    /// The part of the fractional picks that a step takes.
    haste: f32,
    rng: fastrand::Rng,
}

impl<'a> Rounding<'a> {
    fn new(task: Task<'a>) -> Self {
        Self { task, dive: None, haste: FIRST_HASTE, rng: fastrand::Rng::with_seed(task.seed) }
    }

    /// The sets that are all but taken, and the highest of the others, no two in one row.
    fn favourites(&mut self, residual: &Residual) -> Vec<(SetId, bool)> {
        let (model, budget) = (&residual.model, residual.model.budget_row);
        let mut levels = residual.point.levels.clone();
        levels[model.sites..].fill(0.0);
        let mut ranked: Vec<(f32, SetId)> = (levels.iter().zip(0..).filter(|&(&level, _)| level > 0.0))
            .map(|(&level, set)| {
                (if level > SURE { 2.0 } else { level * (1.0 + NOISE * self.rng.f32()) }, set)
            })
            .collect();
        ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let rows =
            model.rows.iter().take(model.plain).zip(0..).filter(|&(_, row)| budget != Some(row as usize));
        let used = rows.flat_map(|((terms, _), row)| terms.iter().map(move |term| (term.set, row)));
        let rows_of = Csr::bucket(levels.len(), used.filter(|&(set, _)| levels[set as usize] > 0.0));
        let mut wanted =
            (self.haste * levels.iter().filter(|&&level| level <= SURE).sum::<f32>()).ceil() as usize;
        let (mut touched, mut chosen) = (vec![false; model.plain], Vec::new());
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

impl SerialEngine for Rounding<'_> {
    fn advance(&mut self, _work: u64) -> Turn {
        let Task { cover, board, control, .. } = self.task;
        let (mut residual, priced) = match (self.dive.take(), board.prices()) {
            (Some(residual), _) => (residual, false),
            (None, Some(prices)) => (prices.residual.clone(), true),
            (None, None) => (Residual::whole(Model::of(cover, control).into(), Point::default()), false),
        };
        let (mut work, mut value) = (6 * residual.model.pass_work(), 0.0);
        if !priced {
            let mut ascent = residual.ascent();
            let passes = (PASSES / self.haste.sqrt()) as u32;
            work += 6 * residual.model.pass_work()
                + (0..passes).take_while(|_| !control.stopped()).map(|_| ascent.run(1)).sum::<u64>();
            (residual.point, value) = (ascent.point(), residual.spent as f64 + ascent.estimate());
        }
        if control.stopped() {
            return Turn::Worked(work);
        }
        let mut changes = Changes { decided: self.favourites(&residual), ..Changes::default() };
        if self.haste < CUTTING_HASTE {
            changes.cuts = residual.cuts(20, &mut self.rng, control, &mut work);
            if control.stopped() {
                return Turn::Worked(work);
            }
        }
        let lost = value > board.upper() as f64;
        match residual.changed(&changes, false) {
            Some(next) if !next.sets.is_empty() && !changes.decided.is_empty() && !lost => {
                self.dive = Some(next)
            }
            last => {
                work += self.task.offer_completed(&last.unwrap_or(residual).rounded(0.5));
                self.haste = (self.haste * 0.5).max(MIN_HASTE);
            }
        }
        Turn::Worked(work)
    }
}
