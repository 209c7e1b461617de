//! Dynamic programming over a branch decomposition, keeping only states that nothing can replace.
//!
//! Pruning leaves about 1.3 states for each boundary element where a full table has 2, which
//! carries it through road networks and meshes. It refines the decomposition until that has cost
//! a fair part of what the tables are expected to. While that is far off, it runs ever wider beams
//! guided by prices, which give covers and bounds, and often the proof. Large merges run side by side.

mod decomposition;
mod dual_ascent;
mod duals;
mod grafting;
mod join;
mod program;
mod prune;
mod sample;
mod table;

use std::sync::Arc;

use decomposition::{Decomposition, MAX_WIDTH};
use grafting::graft;
use program::{Program, Step};
use sample::{SAMPLE_SETS, is_expanding, sample_is_narrow};
use table::{Merged, PROVING_WIDTH};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::model::Sides;
use crate::portfolio::allocation::{MICROSECOND, MILLISECOND, SECOND};
use crate::portfolio::{Claim, Engine, EngineKind, Outlook, Standing, Task, Turn};
use crate::{Cost, Cover};

pub const ENGINE: EngineKind = EngineKind {
    name: "branch_decomposition",
    takes: Sides::CONFLICTS,
    applies: BranchDecomposition::applies,
    bytes: |cover| 400 * cover.sets() + 100 * cover.size(),
    grows: true,
    claim,
    start: |task| {
        Box::new(Shared { engine: Mutex::new(BranchDecomposition::new(task)), inbox: Mutex::default() })
    },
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
    } else if standing.own.is_distant && standing.own_spent > 2 * SECOND + 20_000 * features.size {
        standing.for_proof(0.5)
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

/// Where the tables are expected to take this much work, some of the moves are grafts, at a part of the heat.
const GRAFTED_WORK: f64 = 10.0 * MILLISECOND as f64;
const MOVES_PER_GRAFT: usize = 3;
const GRAFT_HEAT: f64 = 0.1;

/// Prices are worth working out once refining has taken this much work for each incidence.
const PRICING_WORK: u64 = 2_000;

/// At this much work a set, the tables of a large component end before any other engine would.
const NARROW_WORK: f64 = 100_000.0;

/// Beams run while the exact tables are expected to take this many times the work so far, and
/// ten seconds more.
const DISTANT: u64 = 40;

/// Tables that are expected to take this long are no hope of a proof.
const FAR_OFF: f64 = 1_500.0 * SECOND as f64;

/// A beam this wide tells how far prices will cut the whole tables.
const TELLING_WIDTH: usize = 4_096;

/// They cut most states if it leaves a gap of at most this many picks, and at most one pick in so many.
const NEAR_GAP: Cost = 24;
const NEAR_PART: Cost = 70;

/// The widest run then follows, after refining for this part of its expected work.
const NEAR_REFINING: f64 = 0.002;

/// Where the other engines have not ended while a proof has run this long, it is the best hope.
const LONG_RUN: u64 = SECOND / 2;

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
    /// The width of the next beam, and the work of all beams so far.
    width: usize,
    beaming: u64,
    /// The best bound that a run has given.
    bound: Cost,
    /// Whether the last run was meant as a proof.
    is_proving: bool,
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
            width: FIRST_WIDTH,
            beaming: 0,
            bound: 0,
            is_proving: false,
            unit_costs: task.cover.has_unit_costs(),
        }
    }

    /// Whether refining has cost a fair part of what the whole tables are expected to.
    fn is_due(&self, expected: f64) -> bool {
        // Weights make tables far larger than expected, so once beams have begun they go on.
        expected <= self.ceiling.min(4.0 * self.refining as f64 + 200_000.0)
            && (self.unit_costs || self.width == FIRST_WIDTH)
    }

    fn is_near(&self, expected: f64) -> bool {
        self.unit_costs
            && (TELLING_WIDTH + 1..=MAX_BEAM).contains(&self.width)
            && self.task.board.upper() <= self.bound + NEAR_GAP.min(self.bound / NEAR_PART)
            && expected < FAR_OFF
    }

    /// The width of the run to start now, if any.
    fn next_width(&self, expected: f64) -> Option<usize> {
        let is_distant = !self.unit_costs || expected > (DISTANT * self.refining + 10 * SECOND) as f64;
        let is_refined = self.refining > PRICING_WORK * self.task.cover.size() as u64 && self.stage >= STAGES;
        let has_beams = (is_distant && is_refined) || self.width > FIRST_WIDTH;
        if self.is_due(expected) {
            Some(self.width.clamp(PROVING_WIDTH, MAX_BEAM))
        } else if self.is_near(expected) {
            (self.refining as f64 > NEAR_REFINING * expected).then_some(MAX_BEAM)
        } else {
            (has_beams && self.width <= MAX_BEAM && self.beaming <= 4 * self.refining).then_some(self.width)
        }
    }

    /// No further run starts until there is a much better tree.
    fn give_up_tree(&mut self) {
        (self.width, self.ceiling) = (usize::MAX, self.trees.as_ref().map_or(0.0, |trees| trees.2 / 2.0));
    }

    fn refine(&mut self, work: u64) -> Turn {
        let Task { cover, control, .. } = self.task;
        let mut used = 0;
        let (tree, best, expected) = match &mut self.trees {
            None => {
                if cover.size() > 8 * SAMPLE_SETS && is_expanding(cover, &mut self.rng.clone()) {
                    return Turn::Done;
                }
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
                let (heat, dear) = (HEAT * (1.0 - cooled), trees.0.dear());
                let merges = dear.iter().copied().cycle();
                trees.0.rotate(cover, merges.clone().take(moves), heat, &mut self.rng);
                self.moves_left -= moves;
                used = WORK_PER_MOVE * moves as u64 + 20 * cover.sets() as u64;
                if trees.2 > GRAFTED_WORK {
                    let merges = merges.skip(self.rng.usize(..=dear.len())).take(moves / MOVES_PER_GRAFT);
                    used += graft(cover, &mut trees.0, merges, GRAFT_HEAT * heat, &mut self.rng);
                }
                trees
            }
        };
        if self.moves_left == 0 && self.stage.is_multiple_of(STAGES) && tree.work() < *expected {
            (*best, *expected) = (tree.clone().into(), tree.work());
        }
        self.refining += used;
        let (best, expected) = (best.clone(), *expected);
        if let Some(width) = self.next_width(expected).filter(|_| best.width() <= MAX_WIDTH) {
            self.is_proving = self.is_due(expected) || self.is_near(expected);
            self.width = width * if self.is_proving { 2 * WIDENING } else { WIDENING };
            if width == MAX_BEAM {
                self.give_up_tree();
            }
            self.running = Some(Box::new(Program::new(self.task, best, width)));
        }
        let hopeless = self.stage > 5 * STAGES && expected > 20.0 * self.ceiling;
        if self.running.is_none() && (hopeless || self.refining > MAX_REFINING) {
            Turn::Done
        } else {
            Turn::Worked(used)
        }
    }
}

/// From this many states on, a merge leaves the program to other threads while it runs.
const SHARED_STATES: usize = 1_000;

struct Shared<'a> {
    engine: Mutex<BranchDecomposition<'a>>,
    /// Where those merges are left, so that no thread waits to hand one in.
    inbox: Mutex<Vec<(u32, Option<Merged>)>>,
}

impl Engine for Shared<'_> {
    fn advance(&self, work: u64) -> Turn {
        let Some(mut engine) = self.engine.try_lock() else { return Turn::Busy };
        let (task, mut used, mut places) = (engine.task, 0, FxHashMap::default());
        while used < work && !task.is_over() {
            let Some(program) = &mut engine.running else { return engine.refine(work) };
            self.inbox.lock().drain(..).for_each(|(node, merged)| _ = program.take(node, merged));
            used += match program.step() {
                Step::Worked(more) => more,
                Step::Merge(merge) if merge.len() < SHARED_STATES => {
                    program.take(merge.node, merge.run(task, &mut places))
                }
                Step::Merge(merge) => {
                    drop(engine);
                    let (node, merged) = (merge.node, merge.run(task, &mut places));
                    let more = merged.as_ref().map_or(0, |merged| merged.work);
                    self.inbox.lock().push((node, merged));
                    let Some(again) = self.engine.try_lock() else { return Turn::Worked(used + more) };
                    engine = again;
                    more
                }
                Step::Waiting if used == 0 => return Turn::Busy,
                Step::Waiting => break,
                Step::Finished => {
                    engine.bound = program.bound().max(engine.bound);
                    engine.running = None;
                    engine.is_proving &= engine.width <= MAX_BEAM;
                    break;
                }
                Step::Abandoned => {
                    (engine.running, engine.is_proving) = (None, false);
                    engine.give_up_tree();
                    return Turn::Worked(used + SECOND);
                }
            };
        }
        engine.beaming += used;
        Turn::Worked(used)
    }

    fn outlook(&self) -> Option<Outlook> {
        let engine = self.engine.try_lock()?;
        let sets = engine.task.cover.sets();
        let expected = engine.trees.as_ref()?.2;
        let is_sure = (expected < NARROW_WORK * sets as f64 && sets > SAMPLE_SETS)
            || (engine.is_proving && engine.beaming > LONG_RUN);
        Some(Outlook {
            is_sure,
            is_distant: expected > FAR_OFF || (engine.width > MAX_BEAM && engine.running.is_none()),
            bound: 0,
        })
    }
}
