//! Dynamic programming over a branch decomposition, keeping only states that are not dominated.
//!
//! After pruning, a table grows by a factor of about 1.3 per boundary element instead of 2, which is enough for road
//! networks and meshes. The engine improves the decomposition until that has cost a fair part of the expected work of
//! the tables. While those are out of reach, it runs ever wider beam searches guided by dual values. They give
//! solutions and bounds, and often the proof. Large merges run in parallel.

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

use crate::model::ConstraintKind::Conflicts;
use crate::portfolio::allocation::{MICROSECOND, MILLISECOND, SECOND};
use crate::portfolio::{
    Engine, EngineContext, EngineKind, EngineProgress, SearchState, TimeAllocation, Turn,
};
use crate::{Cost, Instance};

pub const ENGINE: EngineKind = EngineKind {
    name: "branch_decomposition",
    supports: &[Conflicts],
    applies: BranchDecomposition::applies,
    bytes: |instance| 400 * instance.sets() + 100 * instance.size(),
    grows: true,
    time_allocation,
    start: |context| {
        Box::new(Shared { engine: Mutex::new(BranchDecomposition::new(context)), inbox: Mutex::default() })
    },
};

/// With more covering sets to an element, even the first merges are too wide.
const MAX_DEGREE: f64 = 20.0;

/// The bitset search solves components with this many picks before a decomposition could be built.
const TRIVIAL_PICKS: usize = 8;

/// This engine solves a narrow component at once and gives up early on a wide one, so it goes first.
pub(super) fn time_allocation(state: &SearchState) -> TimeAllocation {
    let features = state.features;
    if features.degree > MAX_DEGREE {
        TimeAllocation::NEVER
    } else if state.progress.is_sure {
        TimeAllocation::weight(12.0)
    } else if state.progress.is_distant && state.engine_work > 2 * SECOND + 20_000 * features.size {
        state.for_proof(0.5)
    } else if features.picks <= TRIVIAL_PICKS {
        TimeAllocation::weight(0.1).after(100 * MICROSECOND + 1_000 * features.size)
    } else if features.is_shallow() {
        TimeAllocation::weight(if state.spent < 20 * MILLISECOND { 2.0 } else { 0.1 }).after(30 * MICROSECOND)
    } else if !features.unit_costs && !features.conflicts {
        // Weights make its tables larger and the LP relaxation tighter.
        state.for_proof(1.0)
    } else if state.is_tight()
        && !state.is_far()
        && state.engine_work > 100 * MILLISECOND + 10_000 * features.size
    {
        TimeAllocation::weight(2.0)
    } else if state.engine_work == 0 {
        TimeAllocation::weight(6.0)
    } else {
        state.for_proof(6.0)
    }
}

/// Annealing cools in this many stages, and starts again with stages twice as long.
const STAGES: usize = 24;
const FIRST_MOVES: usize = 500;
const TEMPERATURE: f64 = 0.4;
const WORK_PER_MOVE: u64 = 130;

/// Where the tables are expected to take this much work, some moves are grafts, at a fraction of the temperature.
const GRAFTED_WORK: f64 = 10.0 * MILLISECOND as f64;
const MOVES_PER_GRAFT: usize = 3;
const GRAFT_TEMPERATURE: f64 = 0.1;

/// Beam searches are worthwhile once improving the decomposition has taken this much work per incidence.
const WORK_BEFORE_BEAMS: u64 = 2_000;

/// With less work per set than this, the tables of a large component finish before any other engine would.
const NARROW_WORK: f64 = 100_000.0;

/// Beams run while the exact tables are expected to take this many times the work so far, and
/// ten seconds more.
const DISTANT: u64 = 40;

/// If the tables are expected to take this much work, a proof by this engine is out of reach.
const FAR_OFF: f64 = 1_500.0 * SECOND as f64;

/// A beam of this width shows how much the dual values will prune in the exact tables.
const TELLING_WIDTH: usize = 4_096;

/// Dual values prune most states if the LP gap is at most the first number, and at most the bound divided by the
/// second.
const NEAR_GAP: Cost = 24;
const NEAR_PART: Cost = 70;

/// The widest beam then runs next, once improving the decomposition has taken this fraction of its expected work.
const NEAR_REFINING: f64 = 0.002;

/// If no other engine has finished while an exact run has lasted this long, that run is the best hope.
const LONG_RUN: u64 = SECOND / 2;

const FIRST_WIDTH: usize = 256;
const WIDENING: usize = 4;
const MAX_BEAM: usize = 1 << 20;

/// The engine gives up once refining the decomposition has taken this much work.
const MAX_REFINING: u64 = 20_000_000_000;

pub struct BranchDecomposition<'a> {
    context: EngineContext<'a>,
    rng: fastrand::Rng,
    /// The tree being annealed, and the best so far with its expected work.
    trees: Option<(Decomposition, Arc<Decomposition>, f64)>,
    stage: usize,
    moves_left: usize,
    refining: u64,
    /// A run starts only if its expected work is below this, which falls whenever a run fails.
    ceiling: f64,
    running: Option<Box<Program<'a>>>,
    /// The width of the next beam, and the work of all beams so far.
    width: usize,
    beam_work: u64,
    /// The best bound that a run has given.
    bound: Cost,
    /// Whether the last run was meant as a proof.
    is_proving: bool,
    unit_costs: bool,
}

impl<'a> BranchDecomposition<'a> {
    pub fn applies(instance: &Instance) -> bool {
        let narrow =
            instance.members.rows().chain(instance.covering_sets.rows()).all(|row| row.len() <= MAX_WIDTH);
        narrow && instance.conflicts.is_none() && instance.sets() > 1
    }

    pub fn new(context: EngineContext<'a>) -> Self {
        let rng = fastrand::Rng::with_seed(context.seed);
        Self {
            context,
            rng,
            trees: None,
            stage: 0,
            moves_left: 0,
            refining: 0,
            ceiling: 3e11,
            running: None,
            width: FIRST_WIDTH,
            beam_work: 0,
            bound: 0,
            is_proving: false,
            unit_costs: context.instance.has_unit_costs(),
        }
    }

    /// Whether improving the decomposition has cost a fair part of the expected work of the exact tables.
    fn is_due(&self, expected: f64) -> bool {
        // Weights make tables far larger than predicted, so once beam searches have begun they continue.
        expected <= self.ceiling.min(4.0 * self.refining as f64 + 200_000.0)
            && (self.unit_costs || self.width == FIRST_WIDTH)
    }

    fn is_near(&self, expected: f64) -> bool {
        self.unit_costs
            && (TELLING_WIDTH + 1..=MAX_BEAM).contains(&self.width)
            && self.context.shared_bounds.upper() <= self.bound + NEAR_GAP.min(self.bound / NEAR_PART)
            && expected < FAR_OFF
    }

    /// The beam width of the run to start now, if any.
    fn next_width(&self, expected: f64) -> Option<usize> {
        let is_distant = !self.unit_costs || expected > (DISTANT * self.refining + 10 * SECOND) as f64;
        let is_refined =
            self.refining > WORK_BEFORE_BEAMS * self.context.instance.size() as u64 && self.stage >= STAGES;
        let has_beams = (is_distant && is_refined) || self.width > FIRST_WIDTH;
        if self.is_due(expected) {
            Some(self.width.clamp(PROVING_WIDTH, MAX_BEAM))
        } else if self.is_near(expected) {
            (self.refining as f64 > NEAR_REFINING * expected).then_some(MAX_BEAM)
        } else {
            (has_beams && self.width <= MAX_BEAM && self.beam_work <= 4 * self.refining).then_some(self.width)
        }
    }

    /// No further run starts until there is a much better tree.
    fn give_up_tree(&mut self) {
        (self.width, self.ceiling) = (usize::MAX, self.trees.as_ref().map_or(0.0, |trees| trees.2 / 2.0));
    }

    fn refine(&mut self, work: u64) -> Turn {
        let EngineContext { instance, control, .. } = self.context;
        let mut used = 0;
        let (tree, best, expected) = match &mut self.trees {
            None => {
                if instance.size() > 8 * SAMPLE_SETS && is_expanding(instance, &mut self.rng.clone()) {
                    return Turn::Done;
                }
                if instance.sets() > 4 * SAMPLE_SETS
                    && !sample_is_narrow(instance, &mut self.rng, control, &mut used)
                {
                    return Turn::Done;
                }
                let Some(tree) = Decomposition::greedy(instance, &mut self.rng, control, &mut used) else {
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
                let moves = self.moves_left.min((work / WORK_PER_MOVE) as usize + instance.sets());
                let cooled = ((self.stage - 1) % STAGES + 1) as f64 / STAGES as f64;
                let (temperature, expensive) = (TEMPERATURE * (1.0 - cooled), trees.0.expensive());
                let merges = expensive.iter().copied().cycle();
                trees.0.rotate(instance, merges.clone().take(moves), temperature, &mut self.rng);
                self.moves_left -= moves;
                used = WORK_PER_MOVE * moves as u64 + 20 * instance.sets() as u64;
                if trees.2 > GRAFTED_WORK {
                    let merges =
                        merges.skip(self.rng.usize(..=expensive.len())).take(moves / MOVES_PER_GRAFT);
                    used +=
                        graft(instance, &mut trees.0, merges, GRAFT_TEMPERATURE * temperature, &mut self.rng);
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
            self.running = Some(Box::new(Program::new(self.context, best, width)));
        }
        let hopeless = self.stage > 5 * STAGES && expected > 20.0 * self.ceiling;
        if self.running.is_none() && (hopeless || self.refining > MAX_REFINING) {
            Turn::Done
        } else {
            Turn::Worked(used)
        }
    }
}

/// A merge with this many states or more runs without the lock, so that other threads can go on.
const SHARED_STATES: usize = 1_000;

struct Shared<'a> {
    engine: Mutex<BranchDecomposition<'a>>,
    /// The results of those merges, so that no thread waits for the lock to hand one in.
    inbox: Mutex<Vec<(u32, Option<Merged>)>>,
}

impl Engine for Shared<'_> {
    fn advance(&self, work: u64) -> Turn {
        let Some(mut engine) = self.engine.try_lock() else { return Turn::Busy };
        let (context, mut used, mut places) = (engine.context, 0, FxHashMap::default());
        while used < work && !context.is_over() {
            let Some(program) = &mut engine.running else { return engine.refine(work) };
            self.inbox.lock().drain(..).for_each(|(node, merged)| _ = program.take(node, merged));
            used += match program.step() {
                Step::Worked(more) => more,
                Step::Merge(merge) if merge.len() < SHARED_STATES => {
                    program.take(merge.node, merge.run(context, &mut places))
                }
                Step::Merge(merge) => {
                    drop(engine);
                    let (node, merged) = (merge.node, merge.run(context, &mut places));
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
        engine.beam_work += used;
        Turn::Worked(used)
    }

    fn progress(&self) -> Option<EngineProgress> {
        let engine = self.engine.try_lock()?;
        let sets = engine.context.instance.sets();
        let expected = engine.trees.as_ref()?.2;
        let is_sure = (expected < NARROW_WORK * sets as f64 && sets > SAMPLE_SETS)
            || (engine.is_proving && engine.beam_work > LONG_RUN);
        Some(EngineProgress {
            is_sure,
            is_distant: expected > FAR_OFF || (engine.width > MAX_BEAM && engine.running.is_none()),
            bound: 0,
        })
    }
}
