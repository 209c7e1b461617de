//! One step on one node: price it, decide what the prices allow, then cut or split.

use std::sync::Arc;

use super::branching::{Choice, History, choose};
use super::{Demands, Fork, orbital};
use crate::lp::{Ascent, Bound, Changes, Residual, Row, Verdict};
use crate::{Control, Cost, SetId};

/// A node is priced in batches of passes: a few, or many while it looks about to close.
const BATCH: u32 = 10;
const MIN_BATCHES: u32 = 3;
const MAX_BATCHES: u32 = 20;

/// Cuts are looked for while the last step closed this part of what is left of the gap.
const WORTHWHILE: f64 = 0.1;
const MAX_ROUNDS: u32 = 50;

/// The search for cuts may take the work of this many passes.
const CUT_PASSES: u64 = 30;

/// The part of the nodes whose levels are suggested as a solution.
const SUGGESTING: f32 = 0.2;

/// The solutions of `parent` after `changes`.
pub struct Node {
    /// None of them costs less.
    pub lower: Cost,
    /// The likely value of its relaxation.
    pub estimate: f64,
    parent: Arc<Residual>,
    changes: Changes,
    /// The rounds of cuts since the last split.
    rounds: u32,
    seed: u64,
    /// Whether it may have symmetry: every split above it had.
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

    /// Its half of what it shares with its sibling.
    pub fn bytes(&self) -> usize {
        self.parent.bytes() / 2 + 8 * self.changes.decided.len() + size_of::<Self>()
    }
}

pub enum Step {
    Closed,
    Again(Node),
    /// The more promising child is last.
    Split([Node; 2]),
}

/// A thread's stay in the tree.
pub struct Visit<'a, D> {
    pub demands: &'a D,
    pub control: &'a Control,
    pub history: &'a History,
    /// The number of sets at the root.
    pub sets: usize,
    pub work: u64,
}

impl<D: Demands> Visit<'_, D> {
    /// What the free sets must cost less than.
    fn room(&self, residual: &Residual) -> Cost {
        self.demands.below().saturating_sub(residual.spent)
    }

    /// Ascends until the bound closes the node, or it is plain that it will not.
    fn price(&mut self, residual: &Residual, ascent: &mut Ascent) -> Bound {
        let pass_work = residual.model.pass_work();
        for round in 1..MAX_BATCHES {
            self.work += ascent.run(BATCH);
            let room = self.room(residual);
            if self.control.stopped() {
                break;
            }
            if ascent.estimate() > room as f64 - 1.0 {
                self.work += 4 * pass_work;
                let bound = ascent.best_bound();
                if bound.lower() >= room {
                    return bound;
                }
            } else if round >= MIN_BATCHES {
                break;
            }
        }
        self.work += 4 * pass_work;
        ascent.best_bound()
    }

    /// The rows that the demands add for `levels` of the free sets, in the residual's numbering.
    fn missing_rows(&mut self, residual: &Residual, levels: &[f32]) -> Vec<Row> {
        if !self.demands.has_missing_rows() {
            return Vec::new();
        }
        let all = residual.all_levels(levels, self.sets);
        let mut rows = self.demands.missing_rows(&all, &mut self.work);
        rows.iter_mut().for_each(|row| residual.localise(row, &all));
        rows
    }

    /// The demands' own way to branch, among the free sets.
    fn fork(&mut self, residual: &Residual) -> Option<Fork> {
        let Fork { one_of, followers } =
            self.demands.fork(&residual.all_levels(&residual.point.levels, self.sets), &mut self.work)?;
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

    /// Hands in the rounded levels if they are a solution. Returns the rows that they miss.
    fn round(&mut self, residual: &Residual) -> Vec<Row> {
        let chosen: Vec<bool> = residual.point.levels.iter().map(|&level| level > 0.5).collect();
        let costs =
            residual.model.costs.iter().zip(&chosen).map(|(&cost, &chosen)| cost * Cost::from(chosen));
        let cost = costs.fold(0, Cost::saturating_add);
        if cost >= self.room(residual) || !residual.model.is_met_by(&chosen) {
            return Vec::new();
        }
        let missing =
            self.missing_rows(residual, &chosen.iter().map(|&chosen| f32::from(chosen)).collect::<Vec<_>>());
        if missing.is_empty() {
            self.demands.found(residual.rounded(0.5));
        }
        missing
    }

    pub fn step(&mut self, node: Node) -> Step {
        self.work += 1_000;
        if node.lower >= self.demands.below() {
            return Step::Closed;
        }
        self.work += 10 * node.parent.model.pass_work();
        let Some(mut residual) = node.parent.changed(&node.changes, self.demands.has_missing_rows()) else {
            return Step::Closed;
        };
        let mut ascent = residual.ascent();
        let bound = self.price(&residual, &mut ascent);
        residual.point = ascent.point();
        let mut changes = Changes { cuts: self.round(&residual), ..Changes::default() };
        let room = self.room(&residual);
        if bound.lower() >= room || residual.sets.is_empty() {
            return Step::Closed;
        }
        let lower = node.lower.max(residual.spent + bound.lower());
        match residual.model.count_units(lower - residual.spent, room) {
            Verdict::Closed => return Step::Closed,
            Verdict::Settled(settlement) => changes.settlement = Some(settlement),
            Verdict::Open => {}
        }
        let estimate = residual.spent as f64 + ascent.estimate().min(room as f64 - 1.0);
        let gap = (residual.spent + room - 1) as f64 - estimate;
        changes.decided = residual.decided_by(&bound, residual.spent + room);
        let mut rng = fastrand::Rng::with_seed(node.seed);
        let gaining = estimate - node.estimate > WORTHWHILE * gap && node.rounds < MAX_ROUNDS;
        if gaining && self.demands.wants_zero_half() {
            changes.cuts.extend(residual.cuts(CUT_PASSES, &mut rng, self.control, &mut self.work));
        }
        if gaining || node.rounds == 0 {
            changes.cuts.extend(self.missing_rows(&residual, &residual.point.levels));
        }
        let shrinks = 2 * changes.decided.len() > residual.sets.len() || changes.settlement.is_some();
        if shrinks || self.control.stopped() || (node.rounds < MAX_ROUNDS && !changes.cuts.is_empty()) {
            let (parent, rounds) = (residual.into(), node.rounds + 1);
            return Step::Again(Node { lower, estimate, parent, changes, rounds, seed: rng.u64(..), ..node });
        }
        if rng.f32() < SUGGESTING {
            self.work += self.demands.suggest(&residual.rounded(0.5));
        }
        let orbital = (node.is_symmetric && !self.demands.has_missing_rows())
            .then(|| orbital::fork(&residual, &mut changes.decided, &mut self.work))
            .flatten();
        let is_symmetric = orbital.is_some();
        let (Choice { sets, gains }, followers) = match orbital.or_else(|| self.fork(&residual)) {
            Some(Fork { one_of, followers }) => (Choice { sets: one_of, gains: [0.0; 2] }, followers),
            None => (choose(&residual, &mut ascent, gap as f32, self.history, &mut self.work), Vec::new()),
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
