//! The dynamic program: one table of states for each cluster, merged up to the root.
//!
//! Merges go in rounds, the small ones first. Before large ones the open elements are priced on the
//! tables made so far. The larger those are, the nearer their floors come to the optimum, and the
//! fewer states the next round keeps.

use std::ops::Range;
use std::sync::Arc;

use super::decomposition::Decomposition;
use super::dual_ascent::Repricing;
use super::duals::Tariff;
use super::prune::Patches;
use super::table::{Merge, Merged, Table};
use crate::portfolio::Task;
use crate::{Cost, SetId};

/// A limit on memory: all states that were kept.
const MAX_KEPT: usize = 16_000_000;

/// Each round takes merges this many times as large.
const GROWTH: f64 = 4.0;

const WORK_PER_PAIR: f64 = 100.0;

/// However many pairs a merge has, it keeps no more than this many in hand for each state of the width.
const PAIRS_PER_STATE: f64 = 30.0;

/// Pricing may take this part of the work that is expected to be left.
const PRICING_SHARE: f64 = 0.1;

/// The pairs of states in a merge of the first round. Prices are hard to find on large tables, unless
/// they were first found on small ones.
const FIRST_LIMIT: usize = 8_000;

pub enum Step {
    /// To be run, and handed to [`Program::take`].
    Merge(Box<Merge>),
    Worked(u64),
    /// Nothing can be done until a merge that is out comes back.
    Waiting,
    /// Its cover and its bound are on the board.
    Finished,
    /// The tables outgrew their limits, or the run stopped.
    Abandoned,
}

pub struct Program<'a> {
    task: Task<'a>,
    tree: Arc<Decomposition>,
    /// With prices, no table keeps more states than this. Dropping others can cost the proof.
    width: usize,
    /// Each cluster's sets, in an order that decides ties.
    spans: Vec<Range<u32>>,
    /// The merges that this round has yet to look at, last first, and those that it has put off.
    agenda: Vec<u32>,
    put_off: Vec<u32>,
    /// The most pairs of states that a merge of this round may be expected to have.
    limit: f64,
    /// The merges that are out, and whether one has come back since the agenda was drawn up.
    out: usize,
    is_stirred: bool,
    has_failed: bool,
    /// The tables that have been made and not yet merged.
    tables: Vec<Option<Box<Table>>>,
    /// `State::parts` of every table that has been merged, and where each one's begin.
    history: Vec<[u32; 2]>,
    history_start: Vec<u32>,
    /// The latest prices with the sum of them and the floors, and the work since they were set.
    priced: Option<(Tariff, i128)>,
    unpriced_work: u64,
    repricing: Option<Repricing>,
    /// No cover through a state that was dropped for its regret costs fewer units than this.
    horizon: i128,
}

impl<'a> Program<'a> {
    pub fn new(task: Task<'a>, tree: Arc<Decomposition>, width: usize) -> Self {
        let (agenda, spans) = tree.schedule();
        Self {
            task,
            width,
            agenda,
            put_off: Vec::new(),
            limit: FIRST_LIMIT.min(width) as f64,
            out: 0,
            is_stirred: false,
            has_failed: false,
            tables: spans.iter().map(|_| None).collect(),
            history: Vec::new(),
            history_start: vec![0; spans.len()],
            priced: None,
            unpriced_work: 0,
            repricing: None,
            horizon: i128::MAX,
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

    /// Takes a table for its last use, which fixes the numbers of its states.
    fn retire(&mut self, node: u32) -> Table {
        let table = self.tables[node as usize]
            .take()
            .map_or_else(|| Table::leaf(self.task.cover, &self.tree, node), |table| *table);
        self.history_start[node as usize] = self.history.len() as u32;
        self.history.extend(table.states.iter().map(|state| state.parts));
        table
    }

    fn issue(&mut self, node: u32) -> Merge {
        let halves = self.halves(node).map(|half| self.retire(half));
        let boundary = self.tree.boundaries[node as usize].iter().map(|&(element, _)| element);
        let span = &self.spans[node as usize];
        let place = |set: SetId| self.spans[set as usize].start;
        let merge = Merge::new(node, halves, Patches::new(self.task.cover, boundary.collect(), span, place));
        self.out += 1;
        match &self.priced {
            Some((tariff, base)) => merge.priced(self.task, tariff, *base, self.width),
            None => merge,
        }
    }

    /// Takes what became of the merge for `node`, and returns its work.
    pub fn take(&mut self, node: u32, merged: Option<Merged>) -> u64 {
        self.out -= 1;
        self.is_stirred = true;
        let Some(Merged { table, priced, work }) = merged.filter(|_| self.history.len() <= MAX_KEPT) else {
            self.has_failed = true;
            return 0;
        };
        if let Some(((gain, horizon), (_, base))) = priced.zip(self.priced.as_mut()) {
            // No cover is left in an empty table.
            *base = if table.states.is_empty() { i128::MAX } else { base.saturating_add(gain.into()) };
            self.narrow(horizon);
        }
        self.tables[node as usize] = Some(table.into());
        self.unpriced_work += work;
        work
    }

    fn narrow(&mut self, horizon: i128) {
        self.horizon = self.horizon.min(horizon);
        self.task.raise_up_to_best(self.bound());
    }

    /// What the prices have shown, of the covers that are cheaper than the best.
    pub fn bound(&self) -> Cost {
        self.priced.as_ref().map_or(0, |(tariff, base)| tariff.bound(self.horizon.min(*base)))
    }

    pub fn step(&mut self) -> Step {
        let is_over = self.has_failed || matches!(self.priced, Some((_, i128::MAX)));
        if self.repricing.is_some() {
            return Step::Worked(self.reprice());
        }
        while !is_over && let Some(node) = self.agenda.pop() {
            if self.pairs(node).is_some_and(|pairs| pairs <= self.limit) {
                return Step::Merge(self.issue(node).into());
            }
            self.put_off.push(node);
        }
        if !is_over && std::mem::take(&mut self.is_stirred) {
            self.agenda.extend(self.put_off.drain(..).rev());
            Step::Worked(20 * self.agenda.len() as u64)
        } else if self.out > 0 {
            Step::Waiting
        } else if self.has_failed {
            Step::Abandoned
        } else if is_over {
            Step::Finished
        } else if self.put_off.is_empty() {
            let sets = self.solution();
            match self.priced {
                Some(_) => self.task.offer(sets),
                None => self.task.offer_optimum(sets),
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

    /// Raises the limit, and sets out to price the tables if that is cheap beside the merges.
    fn begin_round(&mut self) -> u64 {
        let Task { cover, board, .. } = self.task;
        self.limit *= GROWTH;
        for half in self.put_off.iter().flat_map(|&node| self.tree.children(node)).flatten() {
            if self.tree.children(half).is_none() {
                self.tables[half as usize].get_or_insert_with(|| Table::leaf(cover, &self.tree, half).into());
            }
        }
        let ready =
            self.put_off.iter().filter_map(|&node| self.pairs(node)).filter(|&pairs| pairs <= self.limit);
        let due =
            WORK_PER_PAIR * ready.map(|pairs| pairs.min(PAIRS_PER_STATE * self.width as f64)).sum::<f64>();
        let tables = Self::frontier(&self.tables, &self.tree, &self.put_off);
        let is_needed = self.priced.is_none() && self.limit > self.width as f64;
        let (pricing, left) = (
            Repricing::work(&tables) as f64,
            self.put_off.iter().map(|&node| self.tree.work_at(node)).sum::<f64>(),
        );
        let is_cheap =
            due > 0.0 && due + self.unpriced_work as f64 > pricing && left > pricing / PRICING_SHARE;
        if is_needed || is_cheap {
            let pick_cost = board.best().map_or(1, |sets| cover.cost_of(&sets) / sets.len().max(1) as u64);
            let tariff = self.priced.as_ref().map_or_else(|| Tariff::free(cover), |priced| priced.0.clone());
            self.repricing = Some(Repricing::new(&tables, tariff, self.priced.is_some(), pick_cost));
        }
        self.is_stirred = true;
        100 * self.put_off.len() as u64
    }

    fn reprice(&mut self) -> u64 {
        let (tables, mut work) = (Self::frontier(&self.tables, &self.tree, &self.put_off), 0);
        let ended = self
            .repricing
            .as_mut()
            .and_then(|repricing| repricing.advance(&tables, self.task.isa, &mut work));
        let Some((base, tariff)) = ended else { return work };
        let below = tariff.gap(base, self.task.board.upper());
        for half in self.put_off.iter().flat_map(|&node| self.tree.children(node)).flatten() {
            if let Some(table) = &mut self.tables[half as usize] {
                work += 60 * table.states.len() as u64;
                table.rank(&tariff);
                table.cut(below);
            }
        }
        self.priced = Some((tariff, if below == 0 { i128::MAX } else { base }));
        (self.repricing, self.unpriced_work) = (None, 0);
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
    use crate::{Control, Cover, Csr, EngineKind};

    /// Narrow widths make every run price its tables early, and drop states.
    #[test]
    fn priced_runs_of_any_width_keep_their_bounds() {
        let (control, mut proofs, mut open) = (Control::new(None), 0, 0);
        for seed in 0..1500 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let range =
                [1..=1, 1..=1, 0..=2, 1..=3, 20..=70, 1 << 50..=(1 << 50) + 3][seed as usize % 6].clone();
            let sets = rng.u32(10..45);
            let owners: Csr =
                (0..sets + 5).map(|at| rng.choose_multiple(0..sets, 2 + at as usize % 3)).collect();
            let cover = Cover::from_owners(&owners, (0..sets).map(|_| rng.u64(range.clone())).collect());
            let engines = Vec::from_iter(EngineKind::named("bitset_search"));
            let settings = Settings { rules: Vec::new(), engines, ..Settings::default() };
            let kernel = Kernel::new(&cover, &settings, &control).unwrap();
            let task = kernel.parts[kernel.parts.len() - 1].task(&settings, &control);
            let optimum = solve(task.cover, &settings, &control).upper;
            let Some(tree) = Decomposition::greedy(task.cover, rng, &control, &mut 0).map(Arc::new) else {
                continue;
            };
            for width in [2, 8, 32, 256] {
                let mut program = Program::new(task, tree.clone(), width);
                loop {
                    match program.step() {
                        Step::Merge(merge) => {
                            _ = program.take(merge.node, merge.run(task, &mut Default::default()))
                        }
                        Step::Worked(_) => {}
                        _ => break,
                    }
                }
                assert!(task.board.lower() <= optimum, "seed {seed}, width {width}");
                if task.board.is_closed() {
                    proofs += u32::from(program.priced.is_some());
                    break;
                }
                open += 1;
            }
        }
        assert!(proofs > 1000 && open > 500, "{proofs} {open}");
    }
}
