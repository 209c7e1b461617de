//! Local search, which hands the other engines a good cover early and improves it at any scale.

mod state;
mod tournament;
mod weighting;

use parking_lot::Mutex;

use state::State;
use weighting::Weighting;

use crate::cover::Sides;
use crate::race::claim::MICROSECOND;
use crate::race::{Claim, Engine, EngineKind, Standing, Task, Turn};

pub const ENGINE: EngineKind = EngineKind {
    name: "local_search",
    takes: Sides::CONFLICTS,
    applies: |_| true,
    bytes: |cover| 70 * cover.sets() + 20 * cover.elements(),
    grows: false,
    claim,
    start: |task| Box::new(LocalSearch::new(task)),
};

/// It is worth most while it still improves, and fades after that.
fn claim(standing: &Standing) -> Claim {
    if standing.is_hopeless() {
        return Claim::share(4.0);
    }
    // Where many wide sets tie, prices do not point to a good cover, and it is the only hope of one.
    let features = standing.features;
    let alone = features.unit_costs
        && features.is_tangled()
        && standing.gap_in_picks() > 3.0
        && !features.is_shallow();
    Claim::share(standing.freshness() * if alone { 3.0 } else { 1.0 }).after(20 * MICROSECOND)
}

/// Limits the memory of all searches together.
const MAX_SETS_IN_ALL: usize = 4_000_000;

/// A search for each thread, each made when a thread first finds the others taken.
pub struct LocalSearch<'a> {
    task: Task<'a>,
    searches: Vec<Mutex<Option<Weighting<'a>>>>,
}

impl<'a> LocalSearch<'a> {
    pub fn new(task: Task<'a>) -> Self {
        let count = task.threads.min(MAX_SETS_IN_ALL / task.cover.sets()).max(1);
        Self { task, searches: (0..count).map(|_| Mutex::default()).collect() }
    }
}

impl Engine for LocalSearch<'_> {
    fn advance(&self, work: u64) -> Turn {
        let Task { cover, board, seed, .. } = self.task;
        let Some((mut slot, index)) =
            self.searches.iter().zip(0..).find_map(|(slot, index)| Some((slot.try_lock()?, index)))
        else {
            return Turn::Busy;
        };
        let before = slot.as_ref().map_or(0, |search| search.state.work);
        let search = slot.get_or_insert_with(|| {
            let state = State::new(cover, &board.best().unwrap_or_default());
            Weighting::new(state, board.upper(), seed.wrapping_add(index))
        });
        // Searches that are nearly level stay apart, as each has its own chance of luck.
        if search.best > board.upper().saturating_add(board.upper() / 256) {
            search.adopt(&board.best().expect("a finite bound has its cover"));
        }
        // Handing over a cover takes a pass over the sets, so a turn is longer than that.
        let until = search.state.work + work.max(20 * cover.sets() as u64);
        let mut improved = false;
        while search.state.work < until && search.best > board.lower() && !self.task.is_over() {
            improved |= search.run(until.min(search.state.work + 500_000), board.lower());
        }
        if improved {
            self.task.offer(search.state.saved());
        }
        Turn::Worked(search.state.work - before)
    }
}
