//! The dynamic program: one table of states for each cluster, merged up to the root.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::decomposition::Decomposition;
use super::join::{Half, Join, MAX_CANDIDATES, Sieve};
use super::prune::{Patches, Prune, State};
use super::regret::Tariff;
use crate::engines::Task;
use crate::graph::leader;
use crate::{Cover, ElementId, SetId, bits};

/// A limit on memory: all states that were kept.
const MAX_KEPT: usize = 16_000_000;

/// Pruning leaves about one in this many of a merge's states.
const CANDIDATES_PER_STATE: usize = 8;

#[derive(Default)]
struct Table {
    /// The element behind each bit.
    elements: Vec<ElementId>,
    states: Vec<State>,
    /// With prices: the regret of each state, ascending, and the price of the elements inside.
    regrets: Vec<u64>,
    closed: u64,
    /// With prices: no choice in the cluster with less regret than this was dropped for its regret.
    horizon: u64,
}

/// What prices add to a run.
pub struct Beam {
    pub tariff: Arc<Tariff>,
    /// No table keeps more states than this. Dropping others costs the proof but not the bound.
    pub width: usize,
    /// For each node, a regret that no choice in its cluster falls short of. A run raises them.
    pub floors: Vec<u64>,
}

pub enum Step {
    Merged(u64),
    /// The best cover that was kept, which without a beam is an optimum.
    Finished(Option<Vec<SetId>>),
    /// The tables outgrew their limits, or the run stopped.
    Abandoned,
}

enum Chore {
    /// Notes the floors around `node`, just before its cluster is begun.
    Begin {
        node: u32,
        sibling: u32,
        parent: u32,
    },
    Merge(u32),
}

pub struct Program<'a> {
    task: Task<'a>,
    tree: Arc<Decomposition>,
    pub beam: Option<Beam>,
    /// With a beam, the sum of the floors around each node.
    outside: Vec<u64>,
    /// Last first.
    agenda: Vec<Chore>,
    leaders: Vec<u32>,
    tables: Vec<Table>,
    /// `State::parts` of every merge done, and where each merge's begin.
    history: Vec<[u32; 2]>,
    history_start: Vec<u32>,
    places: FxHashMap<u64, u32>,
}

/// A set's table: left out, if all its elements have other owners, and taken.
fn leaf(cover: &Cover, tree: &Decomposition, set: SetId, beam: Option<&Beam>) -> Table {
    let elements: Vec<ElementId> =
        tree.boundaries[set as usize].iter().map(|&(element, _)| element).collect();
    let state = |covered, cost| State { covered, cost, parts: [0; 2] };
    let left_out = (elements.len() == cover.members[set].len()).then(|| state(0, 0));
    let states =
        left_out.into_iter().chain([state(bits::low_bits(elements.len()), cover.cost(set))]).collect();
    let private = cover.members[set].iter().filter(|&&element| cover.owners[element].len() == 1);
    let closed = beam.map_or(0, |beam| private.map(|&element| beam.tariff.price(element)).sum());
    let mut table = Table { elements, states, regrets: Vec::new(), closed, horizon: crate::UNBOUNDED };
    beam.iter().for_each(|beam| table.rank(&beam.tariff));
    table
}

impl Table {
    /// Puts the states in order of regret. A set left out has none, and stays first.
    fn rank(&mut self, tariff: &Tariff) {
        let meter = tariff.meter(&self.elements, self.closed);
        self.states.sort_by_cached_key(|state| meter.regret(state.covered, state.cost));
        self.regrets = self.states.iter().map(|state| meter.regret(state.covered, state.cost)).collect();
    }

    /// The states, with their bits moved to the `open` elements and to those `closing`.
    fn halves(&self, open: &[ElementId], closing: &[ElementId]) -> Vec<Half> {
        let bit = |list: &[ElementId], element: &ElementId| {
            list.iter().position(|other| other == element).map_or(0, |at| 1 << at)
        };
        let moves: Vec<(u64, u64)> =
            self.elements.iter().map(|element| (bit(open, element), bit(closing, element))).collect();
        let moved = |(at, state): (usize, &State)| {
            let (covered, closing) = bits::ones(&[state.covered])
                .map(|bit| moves[bit as usize])
                .fold((0, 0), |sum, to| (sum.0 | to.0, sum.1 | to.1));
            Half { covered, closing, cost: state.cost, regret: self.regrets.get(at).copied().unwrap_or(0) }
        };
        self.states.iter().enumerate().map(moved).collect()
    }
}

impl<'a> Program<'a> {
    pub fn new(task: Task<'a>, tree: Arc<Decomposition>, beam: Option<Beam>) -> Self {
        let nodes = tree.boundaries.len();
        let mut downward = vec![tree.root()];
        for at in 0..nodes {
            downward.extend(tree.children(downward[at]).into_iter().flatten());
        }
        let mut load = vec![0.0; nodes];
        for &node in downward.iter().rev() {
            load[node as usize] = tree.work_at(node)
                + tree.children(node).map_or(0.0, |[a, b]| load[a as usize] + load[b as usize]);
        }
        // The heavier half goes first, when more of the outside is free to prune ties with.
        let (mut agenda, mut stack) = (Vec::new(), vec![Chore::Merge(tree.root())]);
        while let Some(chore) = stack.pop() {
            if let Chore::Merge(parent) = chore {
                let Some([a, b]) = tree.children(parent) else { continue };
                let [first, second] = if load[a as usize] > load[b as usize] { [a, b] } else { [b, a] };
                for (node, sibling) in [(first, second), (second, first)] {
                    stack.extend(beam.as_ref().map(|_| Chore::Begin { node, sibling, parent }));
                    stack.push(Chore::Merge(node));
                }
            }
            agenda.push(chore);
        }
        Self {
            task,
            tree,
            outside: vec![0; if beam.is_some() { nodes } else { 0 }],
            beam,
            agenda,
            leaders: (0..nodes as u32).collect(),
            tables: (0..nodes).map(|_| Table::default()).collect(),
            history: Vec::new(),
            history_start: vec![0; nodes],
            places: FxHashMap::default(),
        }
    }

    /// Orders the boundary of `node` in runs, each covered by one outside set.
    fn patches(&mut self, node: u32) -> (Vec<ElementId>, Patches) {
        let cover = self.task.cover;
        let boundary = &self.tree.boundaries[node as usize];
        let mut outside: Vec<(SetId, u64)> = Vec::new();
        for (bit, &(element, _)) in boundary.iter().enumerate() {
            for &set in cover.owners[element].iter().filter(|&&set| leader(&mut self.leaders, set) != node) {
                match outside.iter_mut().find(|(known, _)| *known == set) {
                    Some((_, reach)) => *reach |= 1 << bit,
                    None => outside.push((set, 1 << bit)),
                }
            }
        }
        let mut patches = Patches { tops: 0, lows: 0, settled: 0, prices: [0; 64], flat_price: None };
        let (mut elements, mut left) = (Vec::with_capacity(boundary.len()), bits::low_bits(boundary.len()));
        while left != 0 {
            let is_free = |set: SetId| self.leaders[set as usize] == set;
            let appeal = |&&(set, reach): &&(SetId, u64)| match (reach & left).count_ones() {
                0 => 0,
                count => {
                    ((2 * count + u32::from(is_free(set))) as f32 / (cover.cost(set) as f32 + 1e-3)).to_bits()
                }
            };
            let &(set, reach) =
                outside.iter().max_by_key(appeal).expect("a boundary element has an outside owner");
            elements.extend(bits::ones(&[reach & left]).map(|bit| boundary[bit as usize].0));
            left &= !reach;
            let (top, price) = (elements.len() - 1, cover.cost(set));
            patches.flat_price =
                Some(price).filter(|_| patches.tops == 0 || patches.flat_price == Some(price));
            patches.tops |= 1 << top;
            patches.settled |= u64::from(!is_free(set)) << top;
            patches.prices[top] = price;
        }
        patches.lows = bits::low_bits(elements.len()) & !patches.tops;
        (elements, patches)
    }

    fn take_table(&mut self, node: u32) -> Table {
        match self.tree.children(node) {
            Some(_) => std::mem::take(&mut self.tables[node as usize]),
            None => leaf(self.task.cover, &self.tree, node, self.beam.as_ref()),
        }
    }

    pub fn step(&mut self) -> Step {
        match self.agenda.pop() {
            None => Step::Finished(self.solution()),
            Some(Chore::Merge(node)) => self.merge(node).map_or(Step::Abandoned, Step::Merged),
            Some(Chore::Begin { node, sibling, parent }) => {
                let floor = self.beam.as_ref().map_or(0, |beam| beam.floors[sibling as usize]);
                self.outside[node as usize] = self.outside[parent as usize] + floor;
                Step::Merged(10)
            }
        }
    }

    /// Makes the table of `node`, and returns the work done.
    fn merge(&mut self, node: u32) -> Option<u64> {
        let (task, halves) = (self.task, self.tree.children(node).expect("only merges are listed"));
        halves.into_iter().for_each(|half| self.leaders[half as usize] = node);
        let (elements, patches) = self.patches(node);
        let tables = halves.map(|half| self.take_table(half));
        let closing: Vec<ElementId> =
            tables[0].elements.iter().copied().filter(|element| !elements.contains(element)).collect();
        let [a, b] = tables.each_ref().map(|table| table.halves(&elements, &closing));
        let (mut closed, mut most) = (0, MAX_CANDIDATES);
        let mut sieve = self.beam.as_ref().map(|Beam { tariff, width, .. }| {
            closed = tables[0].closed
                + tables[1].closed
                + closing.iter().map(|&element| tariff.price(element)).sum::<u64>();
            most = most.min(CANDIDATES_PER_STATE * width);
            let below = tariff.gap(task.board.upper().max(1)).saturating_sub(self.outside[node as usize]);
            Sieve { meter: tariff.meter(&elements, closed), below }
        });
        let horizons = tables.map(|table| table.horizon);
        let mut work = 1_500 + 30 * (a.len() + b.len()) as u64;
        let swap = a.len() > b.len();
        let join = Join {
            task,
            closing: closing.len(),
            sieve: sieve.as_mut(),
            most,
            places: &mut self.places,
            work: &mut work,
        };
        let mut states = if swap { join.run(&b, &a) } else { join.run(&a, &b) }?;
        work += task.isa.run(Prune { states: &mut states, patches: &patches, task })?;
        let mut table = Table { elements, states, closed, ..Table::default() };
        if let (Some(beam), Some(mut sieve)) = (&mut self.beam, sieve) {
            work += 1_500 + 80 * table.states.len() as u64;
            sieve.sift(&mut table.states, beam.width);
            table.rank(&beam.tariff);
            let floors = halves.map(|half| beam.floors[half as usize]);
            table.horizon = sieve.below.min(horizons[0] + floors[1]).min(horizons[1] + floors[0]);
            let least = table.regrets.first().map_or(table.horizon, |&regret| regret.min(table.horizon));
            beam.floors[node as usize] = beam.floors[node as usize].max(floors[0] + floors[1]).max(least);
        }
        self.history_start[node as usize] = self.history.len() as u32;
        self.history.extend(
            table.states.iter().map(|&State { parts: [i, j], .. }| if swap { [j, i] } else { [i, j] }),
        );
        table.states.shrink_to(2 * table.states.len());
        self.tables[node as usize] = table;
        (self.history.len() <= MAX_KEPT).then_some(work)
    }

    fn solution(&self) -> Option<Vec<SetId>> {
        let cover = self.task.cover;
        self.tables[self.tree.root() as usize].states.first()?;
        let (mut sets, mut stack) = (Vec::new(), vec![(self.tree.root(), 0)]);
        while let Some((node, state)) = stack.pop() {
            match self.tree.children(node) {
                Some(halves) => stack.extend(
                    halves
                        .into_iter()
                        .zip(self.history[(self.history_start[node as usize] + state) as usize]),
                ),
                None if state == 1
                    || self.tree.boundaries[node as usize].len() < cover.members[node].len() =>
                {
                    sets.push(node)
                }
                None => {}
            }
        }
        Some(sets)
    }
}
