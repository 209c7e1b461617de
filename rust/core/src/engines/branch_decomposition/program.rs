//! The dynamic program: one table of states for each cluster, merged up to the root.

use rustc_hash::FxHashMap;

use super::decomposition::Decomposition;
use super::prune::{Patches, Prune, State};
use crate::engines::Task;
use crate::graph::leader;
use crate::{Cost, Cover, ElementId, SetId, bits};

/// Limits on memory: the states of one merge before pruning, and all states that were kept.
const MAX_CANDIDATES: usize = 3_400_000;
const MAX_KEPT: usize = 16_000_000;

#[derive(Default)]
struct Table {
    /// The element behind each bit.
    elements: Vec<ElementId>,
    states: Vec<State>,
}

/// A state of one half, split into the bits of the merged boundary and of the elements that close.
#[derive(Clone, Copy)]
struct Half {
    covered: u64,
    closing: u64,
    cost: Cost,
}

pub enum Step {
    Merged(u64),
    Finished(Vec<SetId>),
    /// The tables outgrew their limits, or the run stopped.
    Abandoned,
}

pub struct Program<'a> {
    task: Task<'a>,
    tree: Decomposition,
    /// The merges to come, last first.
    agenda: Vec<u32>,
    leaders: Vec<u32>,
    tables: Vec<Table>,
    /// `State::parts` of every merge done, and where each merge's begin.
    history: Vec<[u32; 2]>,
    history_start: Vec<u32>,
    places: FxHashMap<u64, u32>,
}

/// A set's table: left out, if all its elements have other owners, and taken.
fn leaf(cover: &Cover, tree: &Decomposition, set: SetId) -> Table {
    let elements: Vec<ElementId> =
        tree.boundaries[set as usize].iter().map(|&(element, _)| element).collect();
    let state = |covered, cost| State { covered, cost, parts: [0; 2] };
    let mut states = vec![state(bits::low_bits(elements.len()), cover.cost(set))];
    states.extend((elements.len() == cover.members[set].len()).then(|| state(0, 0)));
    Table { elements, states }
}

impl<'a> Program<'a> {
    pub fn new(task: Task<'a>, tree: Decomposition) -> Self {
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
        let (mut agenda, mut stack) = (Vec::new(), vec![tree.root()]);
        while let Some(node) = stack.pop() {
            if let Some([a, b]) = tree.children(node) {
                agenda.push(node);
                stack.extend(if load[a as usize] > load[b as usize] { [a, b] } else { [b, a] });
            }
        }
        Self {
            task,
            tree,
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
            None => leaf(self.task.cover, &self.tree, node),
        }
    }

    /// The cheapest state for each pattern among the pairs that cover all `closing` elements.
    fn join(&mut self, a: &[Half], b: &[Half], closing: usize, work: &mut u64) -> Option<Vec<State>> {
        // For each closing element, the states of `b` that cover it, 64 at a time.
        let mut columns = vec![0; b.len().div_ceil(64) * closing];
        for (at, state) in b.iter().enumerate() {
            bits::ones(&[state.closing])
                .for_each(|bit| columns[at / 64 * closing + bit as usize] |= 1 << (at % 64));
        }
        let (mut states, mut needed, mut next_check) = (Vec::<State>::new(), Vec::new(), *work);
        self.places.clear();
        self.places.shrink_to(4 * (a.len() + b.len()));
        for (first, i) in a.iter().zip(0..) {
            needed.clear();
            needed.extend(bits::ones(&[!first.closing & bits::low_bits(closing)]));
            for (block, seconds) in b.chunks(64).enumerate() {
                let column = &columns[block * closing..][..closing];
                let mut fitting = needed
                    .iter()
                    .fold(bits::low_bits(seconds.len()), |fitting, &bit| fitting & column[bit as usize]);
                *work += 10 + 12 * u64::from(fitting.count_ones());
                while fitting != 0 {
                    let at = fitting.trailing_zeros();
                    fitting &= fitting - 1;
                    let second = &seconds[at as usize];
                    let state = State {
                        covered: first.covered | second.covered,
                        cost: first.cost + second.cost,
                        parts: [i, 64 * block as u32 + at],
                    };
                    let place = *self.places.entry(state.covered).or_insert(states.len() as u32);
                    match states.get_mut(place as usize) {
                        None => states.push(state),
                        Some(known) if state.cost < known.cost => *known = state,
                        Some(_) => {}
                    }
                }
            }
            if *work > next_check + 200_000 {
                next_check = *work;
                if states.len() > MAX_CANDIDATES || self.task.is_over() {
                    return None;
                }
            }
        }
        Some(states)
    }

    pub fn step(&mut self) -> Step {
        let Some(node) = self.agenda.pop() else { return Step::Finished(self.solution()) };
        let halves = self.tree.children(node).expect("the agenda holds merges");
        halves.into_iter().for_each(|half| self.leaders[half as usize] = node);
        let (elements, patches) = self.patches(node);
        let tables = halves.map(|half| self.take_table(half));
        let closing: Vec<ElementId> =
            tables[0].elements.iter().copied().filter(|element| !elements.contains(element)).collect();
        let [a, b] = tables.map(|table| {
            let bit = |list: &[ElementId], element: &ElementId| {
                list.iter().position(|other| other == element).map_or(0, |at| 1 << at)
            };
            let moves: Vec<(u64, u64)> = table
                .elements
                .iter()
                .map(|element| (bit(&elements, element), bit(&closing, element)))
                .collect();
            let moved = |state: &State| {
                let (covered, closing) = bits::ones(&[state.covered])
                    .map(|bit| moves[bit as usize])
                    .fold((0, 0), |sum, to| (sum.0 | to.0, sum.1 | to.1));
                Half { covered, closing, cost: state.cost }
            };
            table.states.iter().map(moved).collect::<Vec<Half>>()
        });
        let mut work = 1_500 + 30 * (a.len() + b.len()) as u64;
        let swap = a.len() > b.len();
        let joined = if swap {
            self.join(&b, &a, closing.len(), &mut work)
        } else {
            self.join(&a, &b, closing.len(), &mut work)
        };
        let Some(mut states) = joined else { return Step::Abandoned };
        let pruned = self.task.isa.run(Prune { states: &mut states, patches: &patches, task: self.task });
        let Some(pruning) = pruned.filter(|_| self.history.len() + states.len() <= MAX_KEPT) else {
            return Step::Abandoned;
        };
        self.history_start[node as usize] = self.history.len() as u32;
        self.history
            .extend(states.iter().map(|&State { parts: [i, j], .. }| if swap { [j, i] } else { [i, j] }));
        states.shrink_to(2 * states.len());
        self.tables[node as usize] = Table { elements, states };
        Step::Merged(work + pruning)
    }

    fn solution(&self) -> Vec<SetId> {
        let (mut sets, mut stack) = (Vec::new(), vec![(self.tree.root(), 0)]);
        while let Some((node, state)) = stack.pop() {
            match self.tree.children(node) {
                Some(halves) => stack.extend(
                    halves
                        .into_iter()
                        .zip(self.history[(self.history_start[node as usize] + state) as usize]),
                ),
                None if state == 0 => sets.push(node),
                None => {}
            }
        }
        sets
    }
}
