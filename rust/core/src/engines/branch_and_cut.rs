//! Branch and cut as an engine, starting from the prices and cuts on the board.

use crate::SetId;
use crate::branch_and_cut::{Demands, Tree};
use crate::lp::{Ascent, Model, Point, Residual, Row};
use crate::model::Sides;
use crate::portfolio::Improvement;
use crate::portfolio::allocation::MILLISECOND;
use crate::portfolio::{Claim, Engine, EngineKind, Stage, Standing, Task, Turn};

pub const ENGINE: EngineKind = EngineKind {
    name: "branch_and_cut",
    takes: Sides::ALL.without(Sides::LINKS),
    applies: |_| true,
    bytes: |cover| 3 * Ascent::bytes(cover),
    grows: true,
    claim,
    start: |task| Box::new(BranchAndCut::new(task)),
};

const MAX_BYTES: usize = 200 << 20;
const COSTLY_SIZE: u64 = 100_000;

/// It starts from settled prices, and needs a gap of a few picks at most.
fn claim(standing: &Standing) -> Claim {
    let features = standing.features;
    let outsearched = (features.has_some_picks() && !standing.is_nearly_priced())
        || (features.unit_costs && !standing.is_tight());
    if standing.stage < Stage::Settled {
        Claim::NEVER
    } else if features.is_shallow() && outsearched {
        Claim::share(if features.unit_costs { 0.05 } else { 0.5 })
    } else if !features.plain && standing.is_small_and_stalled() {
        Claim::share(8.0)
    } else if standing.is_far() || standing.is_for_counting() {
        standing.for_proof(0.03)
    } else if standing.gap_in_picks() > 1.0
        && features.size > COSTLY_SIZE
        && standing.own_spent > 100 * MILLISECOND
    {
        // Its nodes are dear, and a better cover would spare most of them.
        Claim::share(1.0)
    } else {
        let is_last_step =
            standing.upper == standing.lower + 1 && features.is_tangled() && features.size <= COSTLY_SIZE;
        Claim::share(if is_last_step { 6.0 * standing.lead().sqrt() } else { 4.0 })
    }
}

struct BranchAndCut<'a> {
    goal: Improvement<'a>,
    tree: Tree,
}

impl Demands for Improvement<'_> {
    /// The relaxation rounds large shares down, so its solutions may be over the budget. It also lacks
    /// dense conflicts.
    fn has_missing_rows(&self) -> bool {
        self.is_rounded || self.task.cover.has_dense_conflicts()
    }

    fn missing_rows(&self, levels: &[f32], work: &mut u64) -> Vec<Row> {
        let cover = self.task.cover;
        *work += levels.len() as u64;
        let mut taken: Vec<SetId> = cover.members.ids().filter(|&set| levels[set as usize] == 1.0).collect();
        let mut rows = Vec::new();
        for &set in taken.iter().filter(|_| cover.has_dense_conflicts()) {
            *work += cover.rivals(set).len() as u64;
            let other = cover.rivals(set).iter().find(|&&other| other > set && levels[other as usize] == 1.0);
            rows.extend(other.map(|&other| Row::at_most(1, &[set, other])));
        }
        taken.retain(|&set| cover.share(set) > 0);
        rows.extend((!cover.affords(&taken)).then(|| Row::at_most(taken.len() as i64 - 1, &taken)));
        rows
    }

    fn suggest(&self, sets: &[SetId]) -> u64 {
        self.task.offer_completed(sets)
    }
}

impl<'a> BranchAndCut<'a> {
    fn new(task: Task<'a>) -> Self {
        let root = match task.board.prices() {
            Some(prices) => prices.residual.clone(),
            None => Residual::whole(Model::of(task.cover, task.control).into(), Point::default()),
        };
        Self { goal: Improvement::new(task), tree: Tree::new(task.cover.sets(), root, task.seed, MAX_BYTES) }
    }
}

impl Engine for BranchAndCut<'_> {
    fn advance(&self, work: u64) -> Turn {
        let task = self.goal.task;
        let used = self.tree.advance(&self.goal, work, task.control);
        let lower = self.tree.lower();
        task.raise_up_to_best(lower.unwrap_or(crate::UNBOUNDED));
        match used {
            _ if lower.is_none() => Turn::Done,
            0 => Turn::Busy,
            _ => Turn::Worked(used),
        }
    }
}
