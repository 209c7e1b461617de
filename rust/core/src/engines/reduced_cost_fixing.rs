//! Drops the sets whose reduced cost exceeds the gap, and starts again on what is left.
//!
//! What is left holds every cover cheaper than the best, and the best, so it has the same optimum.
//! It is reduced and split anew, and each part has a smaller gap of its own to exclude by.

use std::sync::OnceLock;

use parking_lot::Mutex;

use crate::model::Sides;
use crate::portfolio::Narrowed;
use crate::portfolio::{Claim, Engine, EngineKind, Stage, Standing, Task, Turn};
use crate::{Cost, UNBOUNDED};

pub const ENGINE: EngineKind = EngineKind {
    name: "exclusion",
    takes: Sides::ALL,
    applies: |_| true,
    bytes: |cover| 40 * cover.size() + 12 * cover.conflict_entries(),
    grows: false,
    claim,
    start: |task| Box::new(Exclusion { task, looked_at: Mutex::default(), rest: OnceLock::new() }),
};

/// Looking is cheap, and once it takes over no other engine is left.
fn claim(standing: &Standing) -> Claim {
    if standing.stage < Stage::Settled || standing.upper == UNBOUNDED {
        Claim::NEVER
    } else {
        Claim::share(0.2)
    }
}

/// Starting again loses all search so far, so it waits until no more than this part of the sets is left.
const MOST_LEFT: f32 = 0.5;

struct Exclusion<'a> {
    task: Task<'a>,
    /// The upper bound and the relaxation's at the last look.
    looked_at: Mutex<(Cost, f64)>,
    rest: OnceLock<Narrowed<'a>>,
}

impl<'a> Exclusion<'a> {
    fn narrow(&self, looked_at: &mut (Cost, f64)) -> Option<Narrowed<'a>> {
        let Task { cover, board, engines, .. } = self.task;
        let prices = board.prices()?;
        let now = (board.upper(), prices.bound.value);
        if std::mem::replace(looked_at, now) == now {
            return None;
        }
        let (best, residual) = (board.best()?, &prices.residual);
        let (mut kept, mut required) = (cover.flags(&residual.sets), residual.taken.clone());
        for (set, taken) in residual.decided_by(&prices.bound, cover.cost_of(&best)) {
            kept[residual.sets[set as usize] as usize] = false;
            required.extend(taken.then_some(residual.sets[set as usize]));
        }
        let (in_best, is_required) = (cover.flags(&best), cover.flags(&required));
        let left = (0..cover.sets()).filter(|&set| kept[set] || in_best[set] != is_required[set]).count();
        (left as f32 <= MOST_LEFT * cover.sets() as f32)
            .then(|| Narrowed::new(self.task, kept, &required, &best, engines.to_vec()))
    }
}

impl Engine for Exclusion<'_> {
    fn advance(&self, work: u64) -> Turn {
        if let Some(rest) = self.rest.get() {
            let turn = rest.advance(work);
            self.task.raise_up_to_best(rest.bounds().0);
            return turn;
        }
        let Some(mut looked_at) = self.looked_at.try_lock().filter(|_| self.rest.get().is_none()) else {
            return Turn::Busy;
        };
        match self.narrow(&mut looked_at) {
            Some(rest) => Turn::TookOver(self.rest.get_or_init(|| rest).setup_work()),
            None => Turn::Idle,
        }
    }
}
