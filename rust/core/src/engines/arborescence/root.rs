//! The relaxation of the whole problem, tightened by rounds of cuts. Its prices go on the board.

use rustc_hash::FxHashSet;

use super::callbacks::{Scope, Trees};
use crate::lp::{Ascent, Bound, Changes, Model, Point, Residual, Row, Rows};
use crate::portfolio::{Prices, Stage};
use crate::{Csr, SetId};

const ROUND_PASSES: u32 = 20;

/// Every second search for cuts sees this many sets, every fourth four times as many, and so on.
const LEAST_REACH: usize = 60;

/// The search for cuts may take as long as the passes did, and this much more.
const CUT_WORK_PER_ARC: u64 = 200;

/// By how much a cut must be missed: at first by a lot, which falls with the rounds to this.
const FIRST_MARGIN: f32 = 0.1;
const LAST_MARGIN: f32 = 0.005;

/// The prices are good enough to steer by after this many rounds, and are then posted this often.
const FIRST_ROUNDS: usize = 16;
const POSTING_ROUNDS: usize = 8;

/// It has settled once this many rounds close less than this part of the gap.
const SETTLING: (usize, f64) = (16, 0.03);

/// Old cuts are forgotten once they are this many times the size of the model.
const POOL_SIZE: usize = 8;

pub struct Root {
    pub residual: Residual,
    pub is_settled: bool,
    ascent: Ascent,
    /// The passes and the work of this round.
    passes: u32,
    spent: u64,
    /// The value of the relaxation after each round.
    values: Vec<f64>,
    /// Idle cuts leave the model, but are often missed again, and checking is cheaper than finding.
    pool: Csr,
    prints: FxHashSet<u64>,
    rng: fastrand::Rng,
}

impl Root {
    pub fn new(trees: &Trees) -> Self {
        let arcs = &trees.arcs;
        let whole = Residual::whole(arcs.model().into(), Point::default());
        // Free arcs may as well be taken: a tree with further arcs still meets every cut. With needs they would count.
        let free = (0..arcs.len() as SetId).filter(|&arc| {
            whole.model.costs[arc as usize] == 0
                && !arcs.from_root.contains(&arc)
                && arcs.cover.needs.is_none()
        });
        let changes = Changes { decided: free.map(|arc| (arc, true)).collect(), ..Changes::default() };
        let residual = whole.changed(&changes, true).unwrap_or(whole);
        Self {
            ascent: residual.ascent(),
            residual,
            is_settled: false,
            passes: 0,
            spent: 0,
            values: Vec::new(),
            pool: Csr::default(),
            prints: FxHashSet::default(),
            rng: fastrand::Rng::with_seed(trees.goal.task.seed),
        }
    }

    /// Makes one pass, or ends a round. Returns the work done.
    pub fn advance(&mut self, trees: &Trees) -> u64 {
        if self.passes < ROUND_PASSES {
            let work = self.ascent.run(1);
            (self.passes, self.spent) = (self.passes + 1, self.spent + work);
            return work;
        }
        let (task, spent) = (trees.goal.task, self.residual.spent);
        let bound = self.ascent.best_bound();
        task.raise_up_to_best(spent + bound.lower());
        self.residual.point = self.ascent.point();
        let value = spent as f64 + self.ascent.estimate();
        let gap = (task.board.upper() as f64 - 1.0 - value).max(0.0);
        let gained = self.values.len().checked_sub(SETTLING.0).map_or(f64::MAX, |at| value - self.values[at]);
        self.values.push(value);
        self.is_settled = gained <= SETTLING.1 * gap || self.residual.sets.is_empty();

        let mut work = 20 * self.residual.model.pass_work();
        let levels = self.residual.all_levels(&self.residual.point.levels, trees.arcs.len());
        work += self.publish(trees, &levels, &bound);
        let cuts = self.missed_cuts(trees, &levels, &mut work);
        let changes = Changes {
            decided: self.residual.decided_by(&bound, task.board.upper()),
            cuts,
            ..Changes::default()
        };
        match self.residual.changed(&changes, true) {
            Some(residual) => (self.ascent, self.residual) = (residual.ascent(), residual),
            None => task.raise(task.board.upper()),
        }
        (self.passes, self.spent) = (0, 0);
        work
    }

    fn missed_cuts(&mut self, trees: &Trees, levels: &[f32], work: &mut u64) -> Vec<Row> {
        if self.pool.items().len() > POOL_SIZE * self.residual.model.rows.size() {
            self.pool.clear();
            self.prints.clear();
        }
        let reach = LEAST_REACH << (2 * self.values.len().trailing_zeros()).min(20);
        let wanted = 1.0 - (FIRST_MARGIN * 4.0 / (self.values.len() + 3) as f32).max(LAST_MARGIN);
        let budget = self.spent + CUT_WORK_PER_ARC * levels.len() as u64;
        for cut in trees.cuts(levels, Scope { wanted, reach, budget }, self.rng.u64(..), work).rows() {
            let print = cut
                .iter()
                .map(|&arc| fastrand::Rng::with_seed(arc.into()).u64(..))
                .fold(0, u64::wrapping_add);
            if self.prints.insert(print) {
                self.pool.push(cut.iter().copied());
            }
        }
        *work += self.pool.items().len() as u64;
        let is_missed = |cut: &&[SetId]| cut.iter().map(|&arc| levels[arc as usize]).sum::<f32>() < wanted;
        let mut rows: Vec<Row> =
            self.pool.rows().filter(is_missed).map(|cut| Row::at_least(1, cut)).collect();
        rows.iter_mut().for_each(|row| self.residual.localise(row, levels));
        rows
    }

    /// Posts what the prices of the arcs say of the sets, and now and then rounds their levels.
    /// Returns the work done.
    fn publish(&mut self, trees: &Trees, levels: &[f32], bound: &Bound) -> u64 {
        let (arcs, task) = (&trees.arcs, trees.goal.task);
        if !self.values.len().is_multiple_of(POSTING_ROUNDS) && !self.is_settled {
            return 0;
        }
        // A chosen set has one arc into it, so it costs at least what the cheapest of those does.
        let mut reduced = vec![f64::MAX; task.cover.sets()];
        let free = self.residual.sets.iter().zip(&bound.reduced);
        for (&arc, &own) in free.chain(self.residual.taken.iter().zip(std::iter::repeat(&0.0))) {
            let least = &mut reduced[arcs.heads[arc as usize] as usize];
            *least = least.min(own.max(0.0));
        }
        let point = Point { levels: arcs.set_levels(levels), prices: Vec::new() };
        let least = 0.2 + 0.6 * self.rng.f32();
        let whole = Residual::whole(Model::new(task.cover.costs.clone(), Rows::default()).into(), point);
        let work = trees.complete(&whole.rounded(least));
        if self.values.len() >= FIRST_ROUNDS || self.is_settled {
            task.board.post(Prices {
                residual: Residual { spent: self.residual.spent, ..whole },
                bound: Bound { value: bound.value, prices: Vec::new(), reduced },
                stage: if self.is_settled { Stage::Settled } else { Stage::Priced },
            });
        }
        work
    }
}
