//! The dynamic program: one table of states for each cluster, merged up to the root.
//!
//! Merges run in rounds, the small ones first. Before large ones, the dual values are optimised on the tables made so
//! far. The larger those tables are, the better the Lagrangian bound, and the fewer states the next round keeps.

use std::ops::Range;
use std::sync::Arc;

use super::decomposition::Decomposition;
use super::dual_ascent::DualAscent;
use super::duals::Duals;
use super::prune::Patches;
use super::table::{Merge, Merged, Table};
use crate::portfolio::EngineContext;
use crate::{Cost, SetId};

/// A limit on memory: all states that were kept.
const MAX_KEPT: usize = 16_000_000;

/// Each round takes merges this many times as large.
const GROWTH: f64 = 4.0;

const WORK_PER_PAIR: f64 = 100.0;

/// However many pairs a merge has, the work estimate counts at most this many per state of the beam width.
const PAIRS_PER_STATE: f64 = 30.0;

/// Optimising the dual values may take this fraction of the expected remaining work.
const DUAL_ASCENT_FRACTION: f64 = 0.1;

/// The pairs of states in a merge of the first round. Dual values are hard to find on large tables, unless
/// they were first found on small ones.
const FIRST_LIMIT: usize = 8_000;

/// The outcome of one step of the dynamic program.
pub enum Step {
    /// A merge for the caller to run, and to pass to [`Program::take`].
    Merge(Box<Merge>),
    Worked(u64),
    /// Nothing can be done until a merge on another thread finishes.
    Waiting,
    /// Its solution and its bound have been published.
    Finished,
    /// The tables outgrew their limits, or the run stopped.
    Abandoned,
}

pub struct Program<'a> {
    context: EngineContext<'a>,
    tree: Arc<Decomposition>,
    /// The beam width: once there are dual values, no table keeps more states. Dropping states for this can cost the
    /// proof.
    width: usize,
    /// Each cluster's sets, in an order that decides ties.
    spans: Vec<Range<u32>>,
    /// The merges that this round has yet to look at, last first, and those that it has put off.
    queue: Vec<u32>,
    deferred: Vec<u32>,
    /// The most pairs of states that a merge of this round may be expected to have.
    limit: f64,
    /// The number of merges in progress, and whether one has finished since the work queue was filled.
    out: usize,
    has_new_tables: bool,
    has_failed: bool,
    /// The tables that have been made and not yet merged.
    tables: Vec<Option<Box<Table>>>,
    /// For backtracking: `State::parts` of every table that has been merged, and where each table's entries begin.
    history: Vec<[u32; 2]>,
    history_start: Vec<u32>,
    /// The latest dual values with their Lagrangian bound, and the work since they were set.
    lagrangian: Option<(Duals, i128)>,
    work_since_duals: u64,
    dual_ascent: Option<DualAscent>,
    /// A lower bound, in fixed point, on every solution that uses a state that was dropped for its regret.
    dropped_bound: i128,
}

impl<'a> Program<'a> {
    pub fn new(context: EngineContext<'a>, tree: Arc<Decomposition>, width: usize) -> Self {
        let (queue, spans) = tree.schedule();
        Self {
            context,
            width,
            queue,
            deferred: Vec::new(),
            limit: FIRST_LIMIT.min(width) as f64,
            out: 0,
            has_new_tables: false,
            has_failed: false,
            tables: spans.iter().map(|_| None).collect(),
            history: Vec::new(),
            history_start: vec![0; spans.len()],
            lagrangian: None,
            work_since_duals: 0,
            dual_ascent: None,
            dropped_bound: i128::MAX,
            spans,
            tree,
        }
    }

    fn halves(&self, node: u32) -> [u32; 2] {
        self.tree.children(node).expect("only merges are listed")
    }

    /// The pairs of states that a merge is likely to have, if its halves are made.
    fn pairs(&self, node: u32) -> Option<f64> {
        let len = |half: u32| match &self.tables[half as usize] {
            Some(table) => Some(table.states.len()),
            None => self.tree.children(half).is_none().then_some(2),
        };
        let [a, b] = self.halves(node);
        Some(self.tree.pairs_at(node, len(a)?, len(b)?))
    }

    /// Removes a table at its last use. From then on, its states keep their numbers.
    fn retire(&mut self, node: u32) -> Table {
        let table = self.tables[node as usize]
            .take()
            .map_or_else(|| Table::leaf(self.context.instance, &self.tree, node), |table| *table);
        self.history_start[node as usize] = self.history.len() as u32;
        self.history.extend(table.states.iter().map(|state| state.parts));
        table
    }

    fn issue(&mut self, node: u32) -> Merge {
        let halves = self.halves(node).map(|half| self.retire(half));
        let boundary = self.tree.boundaries[node as usize].iter().map(|&(element, _)| element);
        let span = &self.spans[node as usize];
        let place = |set: SetId| self.spans[set as usize].start;
        let merge =
            Merge::new(node, halves, Patches::new(self.context.instance, boundary.collect(), span, place));
        self.out += 1;
        match &self.lagrangian {
            Some((duals, base)) => merge.with_duals(self.context, duals, *base, self.width),
            None => merge,
        }
    }

    /// Stores the result of the merge for `node`, and returns its work.
    pub fn take(&mut self, node: u32, merged: Option<Merged>) -> u64 {
        self.out -= 1;
        self.has_new_tables = true;
        let Some(Merged { table, lagrangian, work }) = merged.filter(|_| self.history.len() <= MAX_KEPT)
        else {
            self.has_failed = true;
            return 0;
        };
        if let Some(((gain, dropped_bound), (_, base))) = lagrangian.zip(self.lagrangian.as_mut()) {
            // An empty table means that no improving solution exists.
            *base = if table.states.is_empty() { i128::MAX } else { base.saturating_add(gain.into()) };
            self.narrow(dropped_bound);
        }
        self.tables[node as usize] = Some(table.into());
        self.work_since_duals += work;
        work
    }

    fn narrow(&mut self, dropped_bound: i128) {
        self.dropped_bound = self.dropped_bound.min(dropped_bound);
        self.context.raise_bound_up_to_incumbent(self.bound());
    }

    /// A lower bound on the solutions that are cheaper than the incumbent.
    pub fn bound(&self) -> Cost {
        self.lagrangian.as_ref().map_or(0, |(duals, base)| duals.bound(self.dropped_bound.min(*base)))
    }

    pub fn step(&mut self) -> Step {
        let is_over = self.has_failed || matches!(self.lagrangian, Some((_, i128::MAX)));
        if self.dual_ascent.is_some() {
            return Step::Worked(self.advance_dual_ascent());
        }
        while !is_over && let Some(node) = self.queue.pop() {
            if self.pairs(node).is_some_and(|pairs| pairs <= self.limit) {
                return Step::Merge(self.issue(node).into());
            }
            self.deferred.push(node);
        }
        if !is_over && std::mem::take(&mut self.has_new_tables) {
            self.queue.extend(self.deferred.drain(..).rev());
            Step::Worked(20 * self.queue.len() as u64)
        } else if self.out > 0 {
            Step::Waiting
        } else if self.has_failed {
            Step::Abandoned
        } else if is_over {
            Step::Finished
        } else if self.deferred.is_empty() {
            let sets = self.solution();
            match self.lagrangian {
                Some(_) => self.context.offer(sets),
                None => self.context.offer_optimum(sets),
            }
            Step::Finished
        } else {
            Step::Worked(self.begin_round())
        }
    }

    /// The tables that hold every set between them, once each leaf has one.
    fn frontier<'t>(
        tables: &'t [Option<Box<Table>>],
        tree: &Decomposition,
        merges: &[u32],
    ) -> Vec<&'t Table> {
        merges
            .iter()
            .flat_map(|&node| tree.children(node))
            .flatten()
            .filter_map(|half| tables[half as usize].as_deref())
            .collect()
    }

    /// Starts a round of larger merges, and first optimises the dual values if that is cheap compared with them.
    fn begin_round(&mut self) -> u64 {
        let EngineContext { instance, shared_bounds, .. } = self.context;
        self.limit *= GROWTH;
        for half in self.deferred.iter().flat_map(|&node| self.tree.children(node)).flatten() {
            if self.tree.children(half).is_none() {
                self.tables[half as usize]
                    .get_or_insert_with(|| Table::leaf(instance, &self.tree, half).into());
            }
        }
        let ready =
            self.deferred.iter().filter_map(|&node| self.pairs(node)).filter(|&pairs| pairs <= self.limit);
        let due =
            WORK_PER_PAIR * ready.map(|pairs| pairs.min(PAIRS_PER_STATE * self.width as f64)).sum::<f64>();
        let tables = Self::frontier(&self.tables, &self.tree, &self.deferred);
        let is_needed = self.lagrangian.is_none() && self.limit > self.width as f64;
        let (ascent_work, left) = (
            DualAscent::work(&tables) as f64,
            self.deferred.iter().map(|&node| self.tree.work_at(node)).sum::<f64>(),
        );
        let is_cheap = due > 0.0
            && due + self.work_since_duals as f64 > ascent_work
            && left > ascent_work / DUAL_ASCENT_FRACTION;
        if is_needed || is_cheap {
            let pick_cost = shared_bounds
                .incumbent()
                .map_or(1, |sets| instance.cost_of(&sets) / sets.len().max(1) as u64);
            let duals = self
                .lagrangian
                .as_ref()
                .map_or_else(|| Duals::free(instance), |lagrangian| lagrangian.0.clone());
            self.dual_ascent = Some(DualAscent::new(&tables, duals, self.lagrangian.is_some(), pick_cost));
        }
        self.has_new_tables = true;
        100 * self.deferred.len() as u64
    }

    fn advance_dual_ascent(&mut self) -> u64 {
        let (tables, mut work) = (Self::frontier(&self.tables, &self.tree, &self.deferred), 0);
        let ended = self
            .dual_ascent
            .as_mut()
            .and_then(|dual_ascent| dual_ascent.advance(&tables, self.context.isa, &mut work));
        let Some((base, duals)) = ended else { return work };
        let below = duals.gap(base, self.context.shared_bounds.upper());
        for half in self.deferred.iter().flat_map(|&node| self.tree.children(node)).flatten() {
            if let Some(table) = &mut self.tables[half as usize] {
                work += 60 * table.states.len() as u64;
                table.rank(&duals);
                table.cut(below);
            }
        }
        self.lagrangian = Some((duals, if below == 0 { i128::MAX } else { base }));
        (self.dual_ascent, self.work_since_duals) = (None, 0);
        self.narrow(base + i128::from(below));
        work
    }

    fn solution(&mut self) -> Vec<SetId> {
        self.retire(self.tree.root());
        let (mut sets, mut stack) = (Vec::new(), vec![(self.tree.root(), 0)]);
        while let Some((node, state)) = stack.pop() {
            let parts = self.history[(self.history_start[node as usize] + state) as usize];
            match self.tree.children(node) {
                Some(halves) => stack.extend(halves.into_iter().zip(parts)),
                None => sets.extend((parts[0] == 1).then_some(node)),
            }
        }
        sets
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::{Kernel, Settings, solve};
    use crate::{Control, Csr, EngineKind, Instance};

    /// Narrow widths make every run dual value its tables early, and drop states.
    #[test]
    fn priced_runs_of_any_width_keep_their_bounds() {
        let (control, mut proofs, mut open) = (Control::new(None), 0, 0);
        for seed in 0..1500 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let range =
                [1..=1, 1..=1, 0..=2, 1..=3, 20..=70, 1 << 50..=(1 << 50) + 3][seed as usize % 6].clone();
            let sets = rng.u32(10..45);
            let covering_sets: Csr =
                (0..sets + 5).map(|at| rng.choose_multiple(0..sets, 2 + at as usize % 3)).collect();
            let instance = Instance::from_covering_sets(
                &covering_sets,
                (0..sets).map(|_| rng.u64(range.clone())).collect(),
            );
            let engines = Vec::from_iter(EngineKind::named("bitset_search"));
            let settings = Settings { rules: Vec::new(), engines, ..Settings::default() };
            let kernel = Kernel::new(&instance, &settings, &control).unwrap();
            let context = kernel.components[kernel.components.len() - 1].context(&settings, &control);
            let optimum = solve(context.instance, &settings, &control).upper;
            let Some(tree) = Decomposition::greedy(context.instance, rng, &control, &mut 0).map(Arc::new)
            else {
                continue;
            };
            for width in [2, 8, 32, 256] {
                let mut program = Program::new(context, tree.clone(), width);
                loop {
                    match program.step() {
                        Step::Merge(merge) => {
                            _ = program.take(merge.node, merge.run(context, &mut Default::default()))
                        }
                        Step::Worked(_) => {}
                        _ => break,
                    }
                }
                assert!(context.shared_bounds.lower() <= optimum, "seed {seed}, width {width}");
                if context.shared_bounds.is_closed() {
                    proofs += u32::from(program.lagrangian.is_some());
                    break;
                }
                open += 1;
            }
        }
        assert!(proofs > 1000 && open > 500, "{proofs} {open}");
    }
}
