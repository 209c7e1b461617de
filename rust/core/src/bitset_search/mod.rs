//! The bitset search: branch and bound for problems whose covers have few sets.
//!
//! It is the paper's ranked combination generator, `Procedure_Next`, with everything skipped that
//! provably holds no cover. BDS, `solve` and distributed proofs all run it.

mod beam;
mod bound_selection;
mod element_choice;
mod expand;
mod gain_search;
mod lagrangian;
mod last_picks;
mod matrix;
mod node_duals;
mod orbital;
mod slice;
mod tree_size;
mod walker;

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use parking_lot::Mutex;

use beam::Beams;
pub use matrix::{MAX_BITSET, Matrix};
pub(crate) use node_duals::NodeDuals;
pub use slice::search_slice;
pub use tree_size::work_in;
pub use walker::Subtree;
use walker::{Walk, Walker};

use crate::Goal;
use crate::{Control, Cost, Forecast};

/// The work between two checks of the clock and of the other threads.
const WORK_PER_CHECK: u64 = 30_000;

/// The work done alone before threads are started.
const SOLO_WORK: u64 = 200_000;

/// A thread records its remaining subtrees for the forecast after this much work.
const ACCOUNTING: u64 = 30_000_000;

/// A forecast is made whenever the work has grown by the first fraction, and takes the second fraction of that growth.
const FORECAST_STEP: f64 = 0.1;
const FORECAST_FRACTION: f64 = 0.015;
const FORECAST_INTERVALS: std::ops::Range<f64> = 2e8..4e9;

/// A walker, its index in [`Account::held`], and its work when it last wrote there.
struct Worker<'a> {
    walker: Walker<'a>,
    place: usize,
    accounted: u64,
}

/// The data from which the remaining work is forecast.
#[derive(Default)]
struct Account {
    /// The subtrees that each walker had left at its last report, and whether any had symmetry.
    held: Vec<Vec<Subtree>>,
    is_symmetric: bool,
    done: f64,
    /// At the last forecast: the work done, the predicted total, and the cutoff.
    last: (f64, f64, Cost),
}

/// A search in progress, which any number of threads may advance at once.
pub struct Search<'a> {
    matrix: &'a Matrix,
    ranks: &'a [u16],
    threads: usize,
    /// Subtrees that busy threads have donated for idle ones to steal.
    spare: Mutex<VecDeque<Subtree>>,
    resting: Mutex<Vec<Worker<'a>>>,
    account: Mutex<Account>,
    /// `None` where beam searches do not apply.
    beams: Option<Mutex<Beams>>,
    /// The number of subtrees not yet exhausted, whether queued or being searched.
    unfinished: AtomicUsize,
}

impl<'a> Search<'a> {
    /// `ranks` orders sets of equal gain, and may be empty.
    pub fn new(matrix: &'a Matrix, ranks: &'a [u16], subtrees: Vec<Subtree>, threads: usize) -> Self {
        let has_beams = matrix.unit_costs && !matrix.has_conflicts() && subtrees == [Subtree::whole(matrix)];
        let (unfinished, spare) = (AtomicUsize::new(subtrees.len()), Mutex::new(subtrees.into()));
        Self {
            matrix,
            ranks,
            threads,
            spare,
            resting: Mutex::default(),
            account: Mutex::default(),
            beams: has_beams.then(Mutex::default),
            unfinished,
        }
    }

    /// True once no solution below the cutoff is left anywhere.
    pub fn is_exhausted(&self) -> bool {
        self.unfinished.load(SeqCst) == 0
    }

    fn new_worker(&self) -> Worker<'a> {
        let held = &mut self.account.lock().held;
        held.push(Vec::new());
        Worker { walker: Walker::new(self.matrix, self.ranks), place: held.len() - 1, accounted: 0 }
    }

    /// Notes what `worker` has done and has left, and makes a forecast if one is due.
    fn give_account(&self, worker: &mut Worker, goal: &impl Goal) {
        let (work, cutoff) = (worker.walker.work(), goal.cutoff());
        let more = work - std::mem::replace(&mut worker.accounted, work);
        let mut account = self.account.lock();
        account.done += more as f64;
        if !goal.wants_forecasts() || !tree_size::is_shallow(self.matrix, cutoff) {
            return;
        }
        account.held[worker.place] = match tree_size::is_listable(self.matrix, cutoff) {
            true => worker.walker.remainder(),
            // Almost none of so wide a tree ever gets searched, so the whole tree is a good estimate of what is left.
            false => Vec::from_iter((worker.place == 0).then(|| Subtree::whole(self.matrix))),
        };
        account.is_symmetric |= worker.walker.is_symmetric;
        let Account { done, last: (then, total, old_cutoff), is_symmetric, .. } = *account;
        let interval = (FORECAST_STEP * done).clamp(FORECAST_INTERVALS.start, FORECAST_INTERVALS.end);
        // A better incumbent invalidates the last forecast.
        let is_void = old_cutoff > cutoff;
        if cutoff == 0 || done - then < if is_void { interval / 8.0 } else { interval } {
            return;
        }
        account.last.0 = done;
        let subtrees = account.held.iter().flatten().chain(&*self.spare.lock()).cloned().collect();
        drop(account);
        let budget = (FORECAST_FRACTION * interval) as u64;
        let Some(left) = work_in(self.matrix, subtrees, cutoff, is_symmetric, budget, done as u64) else {
            return;
        };
        // Each estimate is noisy, so it is averaged with earlier ones for the same cutoff.
        let left =
            if cutoff == old_cutoff && total > done { 0.3 * left + 0.7 * (total - done) } else { left };
        self.account.lock().last = (done, done + left, cutoff);
        goal.report_forecast(Forecast { done, left });
    }

    /// Searches for about `work` units and returns how many it used: none if there was nothing
    /// to take.
    pub fn advance(&self, goal: &impl Goal, work: u64, control: &Control) -> u64 {
        let resting = self.resting.lock().pop();
        let mut worker = resting.unwrap_or_else(|| self.new_worker());
        let (before, mut beam_work) = (worker.walker.work(), 0);
        while worker.walker.work() - before < work && goal.cutoff() > 0 && !control.stopped() {
            let walker = &mut worker.walker;
            if walker.is_idle() {
                let Some(subtree) = self.spare.lock().pop_front() else { break };
                walker.start(subtree, goal.cutoff());
            }
            match walker.walk(goal.cutoff(), WORK_PER_CHECK.min(work)) {
                Walk::Found(sets) => goal.found(sets),
                Walk::Exhausted => {
                    self.account.lock().held[worker.place].clear();
                    self.unfinished.fetch_sub(1, SeqCst);
                }
                Walk::Paused if self.threads > 1 && walker.is_committed() => {
                    let mut spare = self.spare.lock();
                    while spare.len() + 1 < self.threads {
                        let Some(subtree) = walker.donate() else { break };
                        self.unfinished.fetch_add(1, SeqCst);
                        spare.push_back(subtree);
                    }
                }
                Walk::Paused => {}
            }
            if let Some(mut beams) = self.beams.as_ref().and_then(Mutex::try_lock) {
                let tree_work = worker.walker.work() * self.threads as u64;
                beam_work += beams.run_if_due(self.matrix, tree_work, goal, control);
            }
            if worker.walker.work() > worker.accounted + ACCOUNTING {
                self.give_account(&mut worker, goal);
            }
        }
        let used = worker.walker.work() - before + beam_work;
        // Walkers with an unfinished subtree are resumed first.
        let mut resting = self.resting.lock();
        let at = if worker.walker.is_idle() { 0 } else { resting.len() };
        resting.insert(at, worker);
        used
    }

    /// Searches on all threads until the tree is exhausted, the goal is met or the run stops.
    pub fn finish(&self, goal: &impl Goal, control: &Control) {
        let over = || self.is_exhausted() || goal.cutoff() == 0 || control.stopped();
        self.advance(goal, SOLO_WORK, control);
        if over() {
            return;
        }
        control.on_threads(self.threads, |_| {
            while !over() {
                if self.advance(goal, u64::MAX, control) == 0 {
                    std::thread::yield_now();
                }
            }
        });
    }

    /// The work done, while no thread is searching.
    pub fn work(&self) -> u64 {
        self.resting.lock().iter().map(|worker| worker.walker.work()).sum()
    }

    /// The subtrees not yet searched, in the order in which they would have been.
    pub fn into_remainder(self) -> Vec<Subtree> {
        let held = self.resting.into_inner().into_iter().flat_map(|worker| worker.walker.remainder());
        held.chain(self.spare.into_inner()).collect()
    }
}
