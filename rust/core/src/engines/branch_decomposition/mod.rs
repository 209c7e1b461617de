//! Dynamic programming over a branch decomposition, keeping only states that nothing can replace.
//!
//! Pruning leaves about 1.3 states for each boundary element where a full table has 2, which
//! carries it through road networks and meshes. It refines the decomposition until that has cost
//! a fair part of what the tables are expected to.

mod decomposition;
mod program;
mod prune;

use decomposition::{Decomposition, MAX_WIDTH};
use program::{Program, Step};

use parking_lot::Mutex;

use super::claim::{MICROSECOND, MILLISECOND};
use super::{Claim, EngineKind, SerialEngine, Standing, Task, Turn};
use crate::Cover;

pub const ENGINE: EngineKind = EngineKind {
    name: "branch_decomposition",
    applies: BranchDecomposition::applies,
    claim,
    start: |task| Box::new(Mutex::new(BranchDecomposition::new(task))),
};

/// With more owners to an element, even the first merges are too wide.
const MAX_DEGREE: f64 = 20.0;

/// The bitset search ends covers of this many sets before a decomposition is made.
const TRIVIAL_PICKS: usize = 8;

/// A narrow component falls to it at once, so it goes first; a wide one makes it give up early.
pub(super) fn claim(standing: &Standing) -> Claim {
    let features = standing.features;
    if features.degree > MAX_DEGREE || features.sets > 1_000_000 {
        Claim::NEVER
    } else if features.picks <= TRIVIAL_PICKS {
        Claim::share(0.1).after(100 * MICROSECOND + 1_000 * features.size)
    } else if features.is_shallow() {
        Claim::share(if standing.spent < 20 * MILLISECOND { 2.0 } else { 0.1 }).after(30 * MICROSECOND)
    } else {
        standing.for_proof(6.0)
    }
}

/// Annealing cools in this many stages, and starts again with stages twice as long.
const STAGES: usize = 24;
const FIRST_MOVES: usize = 500;
const HEAT: f64 = 0.4;
const WORK_PER_MOVE: u64 = 130;

/// It gives up once refining has taken this much work.
const MAX_REFINING: u64 = 20_000_000_000;

pub struct BranchDecomposition<'a> {
    task: Task<'a>,
    rng: fastrand::Rng,
    /// The tree being annealed, and the best so far with its expected work.
    trees: Option<(Decomposition, Decomposition, f64)>,
    stage: usize,
    moves_left: usize,
    refining: u64,
    /// A plan must be expected to take less than this, since one failed or none could succeed.
    ceiling: f64,
    running: Option<Box<Program<'a>>>,
}

impl<'a> BranchDecomposition<'a> {
    pub fn applies(cover: &Cover) -> bool {
        let narrow = cover.members.rows().chain(cover.owners.rows()).all(|row| row.len() <= MAX_WIDTH);
        narrow && cover.conflicts.is_none() && cover.sets() > 1
    }

    pub fn new(task: Task<'a>) -> Self {
        let rng = fastrand::Rng::with_seed(task.seed);
        Self { task, rng, trees: None, stage: 0, moves_left: 0, refining: 0, ceiling: 3e11, running: None }
    }

    fn refine(&mut self, work: u64) -> Turn {
        let Task { cover, control, .. } = self.task;
        let mut used = 0;
        let (tree, best, expected) = match &mut self.trees {
            None => {
                let Some(tree) = Decomposition::greedy(cover, &mut self.rng, control, &mut used) else {
                    return Turn::Done;
                };
                let expected = tree.work();
                self.trees.insert((tree.clone(), tree, expected))
            }
            Some(trees) => {
                if self.moves_left == 0 {
                    self.moves_left = FIRST_MOVES << (self.stage / STAGES);
                    self.stage += 1;
                }
                let moves = self.moves_left.min((work / WORK_PER_MOVE) as usize + cover.sets());
                let cooled = ((self.stage - 1) % STAGES + 1) as f64 / STAGES as f64;
                trees.0.anneal(cover, moves, HEAT * (1.0 - cooled), &mut self.rng);
                self.moves_left -= moves;
                used = WORK_PER_MOVE * moves as u64 + 20 * cover.sets() as u64;
                trees
            }
        };
        if self.moves_left == 0 && self.stage.is_multiple_of(STAGES) && tree.work() < *expected {
            (*best, *expected) = (tree.clone(), tree.work());
        }
        self.refining += used;
        if *expected <= self.ceiling.min(4.0 * self.refining as f64 + 200_000.0) && best.width() <= MAX_WIDTH
        {
            self.ceiling = *expected / 2.0;
            self.running = Some(Box::new(Program::new(self.task, best.clone())));
        }
        let hopeless = self.stage > 5 * STAGES && *expected > 20.0 * self.ceiling;
        if self.running.is_none() && (hopeless || self.refining > MAX_REFINING) {
            Turn::Done
        } else {
            Turn::Worked(used)
        }
    }
}

impl SerialEngine for BranchDecomposition<'_> {
    fn advance(&mut self, work: u64) -> Turn {
        let Some(program) = &mut self.running else { return self.refine(work) };
        let mut used = 0;
        while used < work {
            match program.step() {
                Step::Merged(more) => used += more,
                Step::Finished(sets) => {
                    self.task.offer_optimum(sets);
                    return Turn::Done;
                }
                Step::Abandoned => {
                    self.running = None;
                    return Turn::Worked(used + 1_000_000_000);
                }
            }
        }
        Turn::Worked(used)
    }
}
