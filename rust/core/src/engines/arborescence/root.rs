//! The root cut loop of the arborescence model. It publishes its LP solution for the heuristics.

use rustc_hash::FxHashSet;

use super::callbacks::{ArborescenceModel, Scope};
use crate::lp::{
    AugmentedLagrangian, Changes, DualBound, LpSolution, Model, Residual, Row, Rows, TailingOff,
};
use crate::portfolio::{LpStage, RootLp};
use crate::{Csr, SetId};

const ROUND_PASSES: u32 = 20;

/// The size limit of the flow searches. It is four times as large in every second round, 16 times in every fourth, and
/// so on.
const LEAST_REACH: usize = 60;

/// The search for cuts may take as long as the passes did, and this much more.
const CUT_WORK_PER_ARC: u64 = 200;

/// The least violation of a cut: large in the first rounds, and falling to the last value.
const FIRST_MARGIN: f32 = 0.1;
const LAST_MARGIN: f32 = 0.005;

/// The dual values can guide heuristics after this many rounds, and are then published this often.
const FIRST_ROUNDS: usize = 16;
const PUBLISHING_ROUNDS: usize = 8;

/// This cut loop has shorter rounds than the others, so its test for tailing off spans more of them.
const CONVERGED: TailingOff = TailingOff { rounds: 16, gap_fraction: 0.03 };
const STALLED: TailingOff = TailingOff { rounds: 48, gap_fraction: 0.01 };

/// The cut pool is emptied once it is this many times the size of the model.
const POOL_SIZE: usize = 8;

pub struct Root {
    pub residual: Residual,
    /// Whether further rounds gain less than branching would, and whether they gain next to nothing.
    pub has_converged: bool,
    pub has_stalled: bool,
    /// The best bound of any round, and the residual that it is on.
    best: Option<(Residual, DualBound)>,
    lp_solver: AugmentedLagrangian,
    /// The passes and the work of this round.
    passes: u32,
    spent: u64,
    /// The value of the LP relaxation after each round.
    objectives: Vec<f64>,
    /// The cut pool. Inactive cuts leave the model but are often violated again, and checking is cheaper than
    /// separating.
    pool: Csr,
    signatures: FxHashSet<u64>,
    rng: fastrand::Rng,
}

impl Root {
    pub fn new(arborescence: &ArborescenceModel) -> Self {
        let arcs = &arborescence.arcs;
        let whole = Residual::whole(arcs.model().into(), LpSolution::default());
        // Arcs that cost nothing can be fixed to one, since a tree with further arcs still meets every cut. That does
        // not hold for multicover, where their heads would count as chosen.
        let free = (0..arcs.len() as SetId).filter(|&arc| {
            whole.model.costs[arc as usize] == 0
                && !arcs.from_root.contains(&arc)
                && arcs.instance.requirements.is_none()
        });
        let changes = Changes { decided: free.map(|arc| (arc, true)).collect(), ..Changes::default() };
        let residual = whole.changed(&changes, true).unwrap_or(whole);
        Self {
            lp_solver: residual.lp_solver(),
            residual,
            has_converged: false,
            has_stalled: false,
            best: None,
            passes: 0,
            spent: 0,
            objectives: Vec::new(),
            pool: Csr::default(),
            signatures: FxHashSet::default(),
            rng: fastrand::Rng::with_seed(arborescence.goal.context.seed),
        }
    }

    pub fn best(&self) -> &(Residual, DualBound) {
        self.best.as_ref().expect("a round has ended")
    }

    /// Makes one pass, or ends a round. Returns the work done.
    pub fn advance(&mut self, arborescence: &ArborescenceModel) -> u64 {
        if self.passes < ROUND_PASSES {
            let work = self.lp_solver.run(1);
            (self.passes, self.spent) = (self.passes + 1, self.spent + work);
            return work;
        }
        let (context, spent) = (arborescence.goal.context, self.residual.fixed_cost);
        let bound = self.lp_solver.best_bound();
        context.raise_bound_up_to_incumbent(spent + bound.lower());
        self.residual.solution = self.lp_solver.solution();
        if self
            .best
            .as_ref()
            .is_none_or(|(old, best)| old.fixed_cost as f64 + best.value < spent as f64 + bound.value)
        {
            self.best = Some((self.residual.clone(), bound.clone()));
        }
        let value = spent as f64 + self.lp_solver.estimate();
        let gap = (context.shared_bounds.upper() as f64 - 1.0 - value).max(0.0);
        self.objectives.push(value);
        self.has_converged |= CONVERGED.is_reached(&self.objectives, gap) || self.residual.sets.is_empty();
        self.has_stalled = STALLED.is_reached(&self.objectives, gap) || self.residual.sets.is_empty();

        let mut work = 20 * self.residual.model.pass_work();
        let primal = self.residual.root_primal(&self.residual.solution.primal, arborescence.arcs.len());
        work += self.publish(arborescence, &primal, &bound);
        let cuts = self.violated_cuts(arborescence, &primal, &mut work);
        let changes = Changes {
            decided: self.residual.decided_by(&bound, context.shared_bounds.upper()),
            cuts,
            ..Changes::default()
        };
        match self.residual.changed(&changes, true) {
            Some(residual) => (self.lp_solver, self.residual) = (residual.lp_solver(), residual),
            None => context.raise_bound(context.shared_bounds.upper()),
        }
        (self.passes, self.spent) = (0, 0);
        work
    }

    fn violated_cuts(
        &mut self,
        arborescence: &ArborescenceModel,
        primal: &[f32],
        work: &mut u64,
    ) -> Vec<Row> {
        if self.pool.items().len() > POOL_SIZE * self.residual.model.rows.size() {
            self.pool.clear();
            self.signatures.clear();
        }
        let reach = LEAST_REACH << (2 * self.objectives.len().trailing_zeros()).min(20);
        let wanted = 1.0 - (FIRST_MARGIN * 4.0 / (self.objectives.len() + 3) as f32).max(LAST_MARGIN);
        let budget = self.spent + CUT_WORK_PER_ARC * primal.len() as u64;
        for cut in arborescence.cuts(primal, Scope { wanted, reach, budget }, self.rng.u64(..), work).rows() {
            let signature = cut
                .iter()
                .map(|&arc| fastrand::Rng::with_seed(arc.into()).u64(..))
                .fold(0, u64::wrapping_add);
            if self.signatures.insert(signature) {
                self.pool.push(cut.iter().copied());
            }
        }
        *work += self.pool.items().len() as u64;
        let is_violated = |cut: &&[SetId]| cut.iter().map(|&arc| primal[arc as usize]).sum::<f32>() < wanted;
        let mut rows: Vec<Row> =
            self.pool.rows().filter(is_violated).map(|cut| Row::at_least(1, cut)).collect();
        rows.iter_mut().for_each(|row| self.residual.localise(row, primal));
        rows
    }

    /// Periodically publishes the LP solution in terms of sets, and rounds it to a solution. Returns the work done.
    fn publish(&mut self, arborescence: &ArborescenceModel, primal: &[f32], bound: &DualBound) -> u64 {
        let (arcs, context) = (&arborescence.arcs, arborescence.goal.context);
        if !self.objectives.len().is_multiple_of(PUBLISHING_ROUNDS) && !self.has_converged {
            return 0;
        }
        // A chosen set has one arc into it, so it costs at least what the cheapest of those does.
        let mut reduced = vec![f64::MAX; context.instance.sets()];
        let free = self.residual.sets.iter().zip(&bound.reduced);
        for (&arc, &reduced_cost) in free.chain(self.residual.taken.iter().zip(std::iter::repeat(&0.0))) {
            let least = &mut reduced[arcs.heads[arc as usize] as usize];
            *least = least.min(reduced_cost.max(0.0));
        }
        let point = LpSolution { primal: arcs.set_values(primal), duals: Vec::new() };
        let least = 0.2 + 0.6 * self.rng.f32();
        let whole =
            Residual::whole(Model::new(context.instance.costs.clone(), Rows::default()).into(), point);
        let work = arborescence.complete(&whole.rounded(least));
        if self.objectives.len() >= FIRST_ROUNDS || self.has_converged {
            context.shared_bounds.publish_root_lp(RootLp {
                residual: Residual { fixed_cost: self.residual.fixed_cost, ..whole },
                bound: DualBound { value: bound.value, duals: Vec::new(), reduced },
                stage: if self.has_converged { LpStage::Converged } else { LpStage::Approximate },
            });
        }
        work
    }
}
