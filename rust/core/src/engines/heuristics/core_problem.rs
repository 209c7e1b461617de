//! Solves the core: the sets of least reduced cost, among which good covers mostly lie.
//!
//! The core is widened each time that it is solved or stops giving better covers.

use parking_lot::Mutex;

use crate::model::Sides;
use crate::portfolio::Narrowed;
use crate::portfolio::{Claim, EngineKind, SerialEngine, Stage, Standing, Task, Turn};

pub const ENGINE: EngineKind = EngineKind {
    name: "cheapest_sets",
    takes: Sides::ALL,
    applies: |_| true,
    bytes: |cover| 40 * cover.size() + 12 * cover.conflict_entries(),
    grows: false,
    claim,
    start: |task| Box::new(Mutex::new(Core { task, open: None, width: 1.0, patience: 0, idle: 0 })),
};

/// It pays with weights, and most where the gap is too wide for exclusion to do the same.
fn claim(standing: &Standing) -> Claim {
    let features = standing.features;
    if standing.stage < if standing.is_far() { Stage::Priced } else { Stage::Settled }
        || standing.upper == crate::UNBOUNDED
        || features.has_some_picks()
        || features.is_shallow_but_linked()
        || standing.is_for_counting()
    {
        Claim::NEVER
    } else if features.links && standing.gap_in_picks() > 3.0 {
        standing.for_proof(4.0)
    } else if features.unit_costs {
        standing.for_proof(0.2)
    } else {
        Claim::share(if standing.gap_in_picks() > 1.5 { 1.5 } else { 0.3 })
    }
}

const WIDENING: f32 = 1.3;

/// A core with this part of the sets is no easier than the whole, so it starts narrow again.
const WIDEST: f32 = 0.7;

const PATIENCE_PER_SET: u64 = 100_000;

/// A set above this level is one that the relaxation uses.
const IN_USE: f32 = 0.01;

/// The relaxation of a connected problem spreads thinly over most sets.
const LINKED_IN_USE: f32 = 0.3;

struct Core<'a> {
    task: Task<'a>,
    open: Option<Narrowed<'a>>,
    /// The size of the next core, as a multiple of the sets that the relaxation uses.
    width: f32,
    /// The work that a core may take without a better cover, and how much of it has gone.
    patience: u64,
    idle: u64,
}

impl<'a> Core<'a> {
    fn in_use(&self) -> f32 {
        if self.task.cover.links.is_some() { LINKED_IN_USE } else { IN_USE }
    }

    fn next_core(&mut self) -> Option<Narrowed<'a>> {
        let Task { cover, board, engines, seed, .. } = self.task;
        let (prices, best) = (board.prices()?, board.best()?);
        let (residual, levels) = (&prices.residual, &prices.residual.point.levels);
        let used = levels.iter().filter(|&&level| level > self.in_use()).count();
        if self.width * used as f32 > WIDEST * levels.len() as f32 {
            self.width = 1.0;
        }
        let count = ((self.width * used as f32) as usize).min(levels.len());
        let rank = |set: usize| {
            if levels[set] > self.in_use() { -f64::from(levels[set]) } else { prices.bound.reduced[set] }
        };
        let mut order: Vec<usize> = (0..levels.len()).collect();
        order.sort_by(|&a, &b| rank(a).total_cmp(&rank(b)));
        let mut kept = vec![false; cover.sets()];
        order[..count].iter().for_each(|&set| kept[residual.sets[set] as usize] = true);
        self.width *= WIDENING;
        self.patience = self.patience.saturating_add(self.patience / 4).max(PATIENCE_PER_SET * count as u64);
        let others = engines.iter().copied().filter(|kind| kind.name != ENGINE.name).collect();
        Some(Narrowed::new(
            Task { threads: 1, seed: seed.wrapping_add(self.patience), ..self.task },
            kept,
            &residual.taken,
            &best,
            others,
        ))
    }
}

impl SerialEngine for Core<'_> {
    fn advance(&mut self, work: u64) -> Turn {
        let Some(core) = &self.open else {
            (self.open, self.idle) = (self.next_core(), 0);
            return self.open.as_ref().map_or(Turn::Done, |core| Turn::Worked(core.setup_work()));
        };
        let before = core.bounds().1;
        let Turn::Worked(used) = core.advance(work) else {
            self.open = None;
            return Turn::Worked(0);
        };
        let (lower, upper) = core.bounds();
        self.idle = if upper < before { 0 } else { self.idle + used };
        if self.idle >= self.patience || lower >= self.task.board.upper() {
            self.open = None;
        }
        Turn::Worked(used)
    }
}
