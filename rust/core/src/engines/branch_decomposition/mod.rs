//! Dynamic programming over a branch decomposition, keeping only states that nothing can replace.
//!
//! Pruning leaves about 1.3 states for each boundary element where a full table has 2, which
//! carries it through road networks and meshes. It refines the decomposition until that has cost
//! a fair part of what the tables are expected to. While that is far off, it runs ever wider beams
//! guided by prices, which give covers and bounds, and often the proof.

mod decomposition;
mod join;
mod program;
mod prune;
mod regret;
mod sample;

use std::sync::Arc;

use decomposition::{Decomposition, MAX_WIDTH};
use program::{Beam, Program, Step};
use regret::Tariff;
use sample::{SAMPLE_SETS, sample_is_narrow};

use parking_lot::Mutex;

use super::claim::{MICROSECOND, MILLISECOND, SECOND};
use super::{Claim, EngineKind, Outlook, SerialEngine, Standing, Task, Turn};
use crate::{Cover, SetId};

pub const ENGINE: EngineKind = EngineKind {
    name: "branch_decomposition",
    applies: |cover| cover.is_plain() && BranchDecomposition::applies(cover),
    bytes: |cover| 400 * cover.sets() + 100 * cover.size(),
    grows: true,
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
    if features.degree > MAX_DEGREE {
        Claim::NEVER
    } else if standing.own.is_sure {
        Claim::share(12.0)
    } else if features.picks <= TRIVIAL_PICKS {
        Claim::share(0.1).after(100 * MICROSECOND + 1_000 * features.size)
    } else if features.is_shallow() {
        Claim::share(if standing.spent < 20 * MILLISECOND { 2.0 } else { 0.1 }).after(30 * MICROSECOND)
    } else if !features.unit_costs && !features.conflicts {
        // Weights make its tables larger and the relaxation tighter.
        standing.for_proof(1.0)
    } else if standing.is_tight()
        && !standing.is_far()
        && standing.own_spent > 100 * MILLISECOND + 10_000 * features.size
    {
        Claim::share(2.0)
    } else if standing.own_spent == 0 {
        Claim::share(6.0)
    } else {
        standing.for_proof(6.0)
    }
}

/// Annealing cools in this many stages, and starts again with stages twice as long.
const STAGES: usize = 24;
const FIRST_MOVES: usize = 500;
const HEAT: f64 = 0.4;
const WORK_PER_MOVE: u64 = 130;

/// Prices are worth working out once refining has taken this much work for each incidence.
const PRICING_WORK: u64 = 2_000;

/// At this much work a set, the tables of a large component end before any other engine would.
const NARROW_WORK: f64 = 100_000.0;

/// Beams run while the exact tables are expected to take this many times the work so far, and
/// ten seconds more.
const DISTANT: f64 = 40.0;

const FIRST_WIDTH: usize = 256;
const WIDENING: usize = 4;
const MAX_BEAM: usize = 1 << 20;

/// It gives up once refining has taken this much work.
const MAX_REFINING: u64 = 20_000_000_000;

pub struct BranchDecomposition<'a> {
    task: Task<'a>,
    rng: fastrand::Rng,
    /// The tree being annealed, and the best so far with its expected work.
    trees: Option<(Decomposition, Arc<Decomposition>, f64)>,
    stage: usize,
    moves_left: usize,
    refining: u64,
    /// A plan must be expected to take less than this, since one failed or none could succeed.
    ceiling: f64,
    running: Option<Box<Program<'a>>>,
    tariff: Option<Arc<Tariff>>,
    /// The floors of the best tree, once a beam has run on it.
    floors: Option<Vec<u64>>,
    /// The width of the next beam, and the work of all beams so far.
    width: usize,
    beaming: u64,
    unit_costs: bool,
}

impl<'a> BranchDecomposition<'a> {
    pub fn applies(cover: &Cover) -> bool {
        let narrow = cover.members.rows().chain(cover.owners.rows()).all(|row| row.len() <= MAX_WIDTH);
        narrow && cover.conflicts.is_none() && cover.sets() > 1
    }

    pub fn new(task: Task<'a>) -> Self {
        let rng = fastrand::Rng::with_seed(task.seed);
        Self {
            task,
            rng,
            trees: None,
            stage: 0,
            moves_left: 0,
            refining: 0,
            ceiling: 3e11,
            running: None,
            tariff: None,
            floors: None,
            width: FIRST_WIDTH,
            beaming: 0,
            unit_costs: task.cover.has_unit_costs(),
        }
    }

    fn refine(&mut self, work: u64) -> Turn {
        let Task { cover, control, .. } = self.task;
        let mut used = 0;
        let (tree, best, expected) = match &mut self.trees {
            None => {
                if cover.sets() > 4 * SAMPLE_SETS
                    && !sample_is_narrow(cover, &mut self.rng, control, &mut used)
                {
                    return Turn::Done;
                }
                let Some(tree) = Decomposition::greedy(cover, &mut self.rng, control, &mut used) else {
                    return Turn::Done;
                };
                let expected = tree.work();
                self.trees.insert((tree.clone(), tree.into(), expected))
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
            (*best, *expected, self.floors) = (tree.clone().into(), tree.work(), None);
        }
        self.refining += used;
        let (best, expected) = (best.clone(), *expected);
        let refining = self.refining as f64;
        // Weights make tables far larger than expected, unless prices thin them.
        let distant = !self.unit_costs || expected > DISTANT * refining + (10 * SECOND) as f64;
        let priced = distant && self.refining > PRICING_WORK * cover.size() as u64 && self.stage >= STAGES;
        let width = if best.width() > MAX_WIDTH {
            None
        } else if priced || (!self.unit_costs && self.tariff.is_some()) {
            (self.width <= MAX_BEAM && self.beaming <= 2 * self.refining).then_some(self.width)
        } else {
            (expected <= self.ceiling.min(4.0 * refining + 200_000.0)).then_some(usize::MAX)
        };
        if let Some(mut width) = width {
            if self.floors.is_none() && (width < usize::MAX || self.tariff.is_some()) {
                // A new tree first gets floors from a narrow beam.
                width = (self.width / WIDENING / WIDENING).max(FIRST_WIDTH);
            }
            match width {
                usize::MAX => self.ceiling = expected / 2.0,
                _ => self.width = self.width.max(WIDENING * width),
            }
            let beam = (width < usize::MAX || self.floors.is_some())
                .then(|| self.beam(&best, width.min(MAX_BEAM), &mut used));
            self.running = Some(Box::new(Program::new(self.task, best, beam)));
        }
        let hopeless = self.stage > 5 * STAGES && expected > 20.0 * self.ceiling;
        if self.running.is_none() && (hopeless || self.refining > MAX_REFINING) {
            Turn::Done
        } else {
            Turn::Worked(used)
        }
    }

    fn beam(&mut self, tree: &Decomposition, width: usize, work: &mut u64) -> Beam {
        let tariff = self.tariff.get_or_insert_with(|| Tariff::new(self.task, work).into()).clone();
        Beam { tariff, width, floors: self.floors.take().unwrap_or_else(|| vec![0; tree.boundaries.len()]) }
    }

    fn conclude(&mut self, sets: Option<Vec<SetId>>) {
        match self.running.take().and_then(|program| program.beam) {
            None => self.task.offer_optimum(sets.expect("every element has an owner")),
            Some(Beam { tariff, floors, .. }) => {
                sets.into_iter().for_each(|sets| self.task.offer(sets));
                self.task.raise_up_to_best(tariff.bound(floors[floors.len() - 1]));
                self.floors = Some(floors);
            }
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
                    self.conclude(sets);
                    break;
                }
                Step::Abandoned => {
                    self.running = None;
                    return Turn::Worked(used + SECOND);
                }
            }
        }
        self.beaming += used;
        Turn::Worked(used)
    }

    fn outlook(&self) -> Outlook {
        let cheap =
            self.trees.as_ref().is_some_and(|trees| trees.2 < NARROW_WORK * self.task.cover.sets() as f64);
        Outlook { is_sure: cheap && self.task.cover.sets() > SAMPLE_SETS, ..Outlook::default() }
    }
}
