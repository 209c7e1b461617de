//! The processing of one node: solve its LP, fix by reduced costs, and then add cuts or branch.

use std::sync::Arc;

use super::branching::{Choice, Pseudocosts, choose};
use super::{Callbacks, Fork, orbital};
use crate::lp::{AugmentedLagrangian, Changes, DualBound, Residual, Row, Verdict};
use crate::{Control, Cost, SetId};

/// A node's LP is solved in batches of passes: a few, or many while the node looks likely to be pruned.
const BATCH: u32 = 10;
const MIN_BATCHES: u32 = 3;
const MAX_BATCHES: u32 = 20;

/// Separation goes on while the last round closed this fraction of the remaining gap.
const WORTHWHILE: f64 = 0.1;
const MAX_ROUNDS: u32 = 50;

/// The search for cuts may take the work of this many passes.
const CUT_PASSES: u64 = 30;

/// The fraction of the nodes at which the primal heuristic is called.
const HEURISTIC_RATE: f32 = 0.2;

/// A node of the search tree: the residual of its `parent`, with `changes` applied.
pub struct Node {
    /// No solution in the node costs less.
    pub lower: Cost,
    /// An estimate of the node's LP value.
    pub estimate: f64,
    parent: Arc<Residual>,
    changes: Changes,
    /// The rounds of cuts since the last branching.
    rounds: u32,
    seed: u64,
    /// Whether the node may have symmetry, which is so if every branching above it was orbital.
    is_symmetric: bool,
}

impl Node {
    pub fn root(whole: Residual, seed: u64) -> Self {
        Self {
            lower: 0,
            estimate: 0.0,
            parent: whole.into(),
            changes: Changes::default(),
            rounds: 0,
            seed,
            is_symmetric: true,
        }
    }

    /// Its memory, counting half of the parent, which it shares with its sibling.
    pub fn bytes(&self) -> usize {
        self.parent.bytes() / 2 + 8 * self.changes.decided.len() + size_of::<Self>()
    }
}

/// The outcome of processing a node: it is pruned, must be solved again, or has two children.
pub enum Step {
    Closed,
    Again(Node),
    /// The more promising child is last.
    Split([Node; 2]),
}

/// One thread's call of [`super::Tree::advance`].
pub struct Visit<'a, D> {
    pub callbacks: &'a D,
    pub control: &'a Control,
    pub pseudocosts: &'a Pseudocosts,
    /// The number of sets at the root.
    pub sets: usize,
    pub work: u64,
}

impl<D: Callbacks> Visit<'_, D> {
    /// The free sets must cost less than this to improve on the incumbent.
    fn room(&self, residual: &Residual) -> Cost {
        self.callbacks.cutoff().saturating_sub(residual.fixed_cost)
    }

    /// Runs the LP solver until its bound prunes the node, or clearly will not.
    fn solve_lp(&mut self, residual: &Residual, lp_solver: &mut AugmentedLagrangian) -> DualBound {
        let pass_work = residual.model.pass_work();
        for round in 1..MAX_BATCHES {
            self.work += lp_solver.run(BATCH);
            let room = self.room(residual);
            if self.control.stopped() {
                break;
            }
            if lp_solver.estimate() > room as f64 - 1.0 {
                self.work += 4 * pass_work;
                let bound = lp_solver.best_bound();
                if bound.lower() >= room {
                    return bound;
                }
            } else if round >= MIN_BATCHES {
                break;
            }
        }
        self.work += 4 * pass_work;
        lp_solver.best_bound()
    }

    /// The lazy constraints that `primal`, the values of the free sets, violates. They are in the residual's numbering.
    fn lazy_constraints(&mut self, residual: &Residual, primal: &[f32]) -> Vec<Row> {
        if !self.callbacks.has_lazy_constraints() {
            return Vec::new();
        }
        let all = residual.root_primal(primal, self.sets);
        let mut rows = self.callbacks.lazy_constraints(&all, &mut self.work);
        rows.iter_mut().for_each(|row| residual.localise(row, &all));
        rows
    }

    /// The callbacks' disjunction, restricted to the free sets.
    fn fork(&mut self, residual: &Residual) -> Option<Fork> {
        let Fork { one_of, followers } = self
            .callbacks
            .fork(&residual.root_primal(&residual.solution.primal, self.sets), &mut self.work)?;
        let free = |sets: &[SetId]| -> Vec<SetId> {
            sets.iter()
                .filter_map(|set| residual.sets.binary_search(set).ok())
                .map(|at| at as SetId)
                .collect()
        };
        let is_open = !residual.taken.iter().any(|set| one_of.contains(set));
        Some(Fork { one_of: free(&one_of), followers: free(&followers) })
            .filter(|fork| is_open && !fork.one_of.is_empty())
    }

    /// Reports the rounded LP solution if it is feasible and improving. Returns the lazy constraints that it violates.
    fn round(&mut self, residual: &Residual) -> Vec<Row> {
        let chosen: Vec<bool> =
            residual.solution.primal.iter().map(|&primal_value| primal_value > 0.5).collect();
        let costs =
            residual.model.costs.iter().zip(&chosen).map(|(&cost, &chosen)| cost * Cost::from(chosen));
        let cost = costs.fold(0, Cost::saturating_add);
        if cost >= self.room(residual) || !residual.model.is_met_by(&chosen) {
            return Vec::new();
        }
        let missing = self
            .lazy_constraints(residual, &chosen.iter().map(|&chosen| f32::from(chosen)).collect::<Vec<_>>());
        if missing.is_empty() {
            self.callbacks.found(residual.rounded(0.5));
        }
        missing
    }

    pub fn step(&mut self, node: Node) -> Step {
        self.work += 1_000;
        if node.lower >= self.callbacks.cutoff() {
            return Step::Closed;
        }
        self.work += 10 * node.parent.model.pass_work();
        let Some(mut residual) = node.parent.changed(&node.changes, self.callbacks.has_lazy_constraints())
        else {
            return Step::Closed;
        };
        let mut lp_solver = residual.lp_solver();
        let bound = self.solve_lp(&residual, &mut lp_solver);
        residual.solution = lp_solver.solution();
        let mut changes = Changes { cuts: self.round(&residual), ..Changes::default() };
        let room = self.room(&residual);
        if bound.lower() >= room || residual.sets.is_empty() {
            return Step::Closed;
        }
        let lower = node.lower.max(residual.fixed_cost + bound.lower());
        match residual.model.count_units(lower - residual.fixed_cost, room) {
            Verdict::Closed => return Step::Closed,
            Verdict::Fixed(settlement) => changes.settlement = Some(settlement),
            Verdict::Open => {}
        }
        let estimate = residual.fixed_cost as f64 + lp_solver.estimate().min(room as f64 - 1.0);
        let gap = (residual.fixed_cost + room - 1) as f64 - estimate;
        changes.decided = residual.decided_by(&bound, residual.fixed_cost + room);
        let mut rng = fastrand::Rng::with_seed(node.seed);
        let gaining = estimate - node.estimate > WORTHWHILE * gap && node.rounds < MAX_ROUNDS;
        if gaining && self.callbacks.wants_zero_half() {
            changes.cuts.extend(residual.cuts(CUT_PASSES, &mut rng, self.control, &mut self.work));
        }
        if gaining || node.rounds == 0 {
            changes.cuts.extend(self.lazy_constraints(&residual, &residual.solution.primal));
        }
        let shrinks = 2 * changes.decided.len() > residual.sets.len() || changes.settlement.is_some();
        if shrinks || self.control.stopped() || (node.rounds < MAX_ROUNDS && !changes.cuts.is_empty()) {
            let (parent, rounds) = (residual.into(), node.rounds + 1);
            return Step::Again(Node { lower, estimate, parent, changes, rounds, seed: rng.u64(..), ..node });
        }
        if rng.f32() < HEURISTIC_RATE {
            self.work += self.callbacks.suggest(&residual.rounded(0.5));
        }
        let orbital = (node.is_symmetric && !self.callbacks.has_lazy_constraints())
            .then(|| orbital::fork(&residual, &mut changes.decided, &mut self.work))
            .flatten();
        let is_symmetric = orbital.is_some();
        let (Choice { sets, gains }, followers) = match orbital.or_else(|| self.fork(&residual)) {
            Some(Fork { one_of, followers }) => (Choice { sets: one_of, gains: [0.0; 2] }, followers),
            None => {
                (choose(&residual, &mut lp_solver, gap as f32, self.pseudocosts, &mut self.work), Vec::new())
            }
        };
        let parent = Arc::new(residual);
        Step::Split([false, true].map(|taken| {
            let mut changes = changes.clone();
            match taken {
                true => changes.rows.push(Row::at_least(1, &sets)),
                false => changes.decided.extend(sets.iter().chain(&followers).map(|&set| (set, false))),
            }
            let estimate = estimate + f64::from(gains[usize::from(taken)]);
            Node {
                lower,
                estimate,
                parent: parent.clone(),
                changes,
                rounds: 0,
                seed: rng.u64(..),
                is_symmetric,
            }
        }))
    }
}
