//! The bitset search: branch and bound for problems whose covers have few sets.
//!
//! It is the paper's ranked combination generator, `Procedure_Next`, with everything skipped that
//! provably holds no cover. BDS, `solve` and distributed proofs all run it.

mod endgame;
mod expand;
mod matrix;
mod pricing;
mod slice;
mod vector;
mod walker;

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use crossbeam_deque::{Injector, Steal};
use parking_lot::Mutex;

pub use matrix::{MAX_BITSET, Matrix};
pub use slice::search_slice;
pub use vector::Isa;
pub(crate) use vector::{Kernel, Vector};
pub use walker::Subtree;
use walker::{Walk, Walker};

use crate::{Control, Cost, SetId};

/// The work between two looks at the clock and at the other threads.
const STRETCH: u64 = 30_000;

/// The work done alone before threads are started.
const SOLO_WORK: u64 = 200_000;

/// What a search is after.
pub trait Goal: Sync {
    /// Covers that cost this or more are of no interest. It never rises, and 0 ends the search.
    fn below(&self) -> Cost;
    /// Takes a cover that costs less than `below` did, and lowers `below` to its cost or less.
    fn found(&self, sets: Vec<SetId>);
}

/// A search in progress, which any number of threads may advance at once.
pub struct Search<'a> {
    matrix: &'a Matrix,
    ranks: &'a [u16],
    threads: usize,
    /// Branches that busy threads have laid out for idle ones to steal.
    spare: Injector<Subtree>,
    resting: Mutex<Vec<Walker<'a>>>,
    /// The subtrees not yet exhausted, spare or being walked.
    unfinished: AtomicUsize,
}

impl<'a> Search<'a> {
    /// `ranks` orders sets of equal gain, and may be empty.
    pub fn new(matrix: &'a Matrix, ranks: &'a [u16], subtrees: Vec<Subtree>, threads: usize) -> Self {
        let (spare, unfinished) = (Injector::new(), AtomicUsize::new(subtrees.len()));
        subtrees.into_iter().for_each(|subtree| spare.push(subtree));
        Self { matrix, ranks, threads, spare, resting: Mutex::default(), unfinished }
    }

    /// True once no cover below the goal is left anywhere.
    pub fn is_exhausted(&self) -> bool {
        self.unfinished.load(SeqCst) == 0
    }

    fn steal(&self) -> Option<Subtree> {
        std::iter::repeat_with(|| self.spare.steal()).find(|steal| !steal.is_retry()).and_then(Steal::success)
    }

    /// Searches for about `work` units and returns how many it used: none if there was nothing
    /// to take.
    pub fn advance(&self, goal: &impl Goal, work: u64, control: &Control) -> u64 {
        let resting = self.resting.lock().pop();
        let mut walker = resting.unwrap_or_else(|| Walker::new(self.matrix, self.ranks));
        let before = walker.work();
        while walker.work() - before < work && goal.below() > 0 && !control.stopped() {
            if walker.is_idle() {
                let Some(subtree) = self.steal() else { break };
                walker.start(subtree);
            }
            match walker.walk(goal.below(), STRETCH.min(work)) {
                Walk::Found(sets) => goal.found(sets),
                Walk::Exhausted => drop(self.unfinished.fetch_sub(1, SeqCst)),
                Walk::Paused => {
                    while self.spare.len() + 1 < self.threads {
                        let Some(subtree) = walker.donate() else { break };
                        self.unfinished.fetch_add(1, SeqCst);
                        self.spare.push(subtree);
                    }
                }
            }
        }
        let used = walker.work() - before;
        // Walkers with work in hand are taken up first.
        let mut resting = self.resting.lock();
        let at = if walker.is_idle() { 0 } else { resting.len() };
        resting.insert(at, walker);
        used
    }

    /// Searches on all threads until the tree is exhausted, the goal is met or the run stops.
    pub fn finish(&self, goal: &impl Goal, control: &Control) {
        let over = || self.is_exhausted() || goal.below() == 0 || control.stopped();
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

    /// The subtrees not yet searched, in the order in which they would have been.
    pub fn into_remainder(self) -> Vec<Subtree> {
        let mut left: Vec<Subtree> = self.resting.lock().iter_mut().flat_map(Walker::drain).collect();
        left.extend(std::iter::from_fn(|| self.steal()));
        left
    }
}
