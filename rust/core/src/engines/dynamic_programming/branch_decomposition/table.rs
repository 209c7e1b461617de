//! The states of one cluster, and how two tables make one.

use rustc_hash::FxHashMap;

use super::decomposition::Decomposition;
use super::duals::{Duals, ReducedCosts};
use super::join::{Half, Join, MAX_CANDIDATES, RegretFilter};
use super::prune::{Patches, Prune, State};
use crate::portfolio::EngineContext;
use crate::util::bits;
use crate::{ElementId, Instance, SetId};

/// Pruning leaves about one in this many of a merge's states.
const CANDIDATES_PER_STATE: usize = 8;

/// A beam of this width aims at a proof, so it drops no states of a merge before dominance pruning.
pub const PROVING_WIDTH: usize = 1 << 17;

#[derive(Default)]
pub struct Table {
    /// The element behind each bit.
    pub elements: Vec<ElementId>,
    pub states: Vec<State>,
    /// With dual values: the regret of each state, ascending.
    regrets: Vec<u64>,
    pub floor: i64,
}

impl Table {
    /// The table of a single set. It is either taken, or left out if all its elements have other sets. `parts[0]` says
    /// which.
    pub fn leaf(instance: &Instance, tree: &Decomposition, set: SetId) -> Self {
        let elements: Vec<ElementId> =
            tree.boundaries[set as usize].iter().map(|&(element, _)| element).collect();
        let left_out = (elements.len() == instance.members[set].len()).then_some(State {
            covered: 0,
            cost: 0,
            parts: [0; 2],
        });
        let taken =
            State { covered: bits::low_bits(elements.len()), cost: instance.cost(set), parts: [1; 2] };
        Self { elements, states: left_out.into_iter().chain([taken]).collect(), ..Self::default() }
    }

    /// Finds the floor, and puts the states in order of regret.
    fn rank_by(&mut self, reduced_costs: &ReducedCosts) {
        let reduced = |state: &State| reduced_costs.reduced(state.covered, state.cost);
        self.states.sort_by_cached_key(reduced);
        self.floor = self.states.first().map_or(reduced_costs.floor, reduced);
        self.regrets = self.states.iter().map(|state| (reduced(state) - self.floor) as u64).collect();
    }

    pub fn rank(&mut self, duals: &Duals) {
        self.rank_by(&duals.reduced_costs(&self.elements, 0));
    }

    /// Keeps the states whose regret is less than `below`.
    pub fn cut(&mut self, below: u64) {
        self.regrets.truncate(self.regrets.partition_point(|&regret| regret < below));
        self.states.truncate(self.regrets.len());
    }

    /// The states, with their bits moved to the `open` elements and to those `closing`.
    fn halves(&self, open: &[ElementId], closing: &[ElementId]) -> Vec<Half> {
        let bit = |list: &[ElementId], element: &ElementId| {
            list.iter().position(|other| other == element).map_or(0, |at| 1 << at)
        };
        let moves: Vec<(u64, u64)> =
            self.elements.iter().map(|element| (bit(open, element), bit(closing, element))).collect();
        let join = |sum: (u64, u64), to: (u64, u64)| (sum.0 | to.0, sum.1 | to.1);
        let of_byte = |moves: &[(u64, u64)]| {
            let mut sums = [(0, 0); 256];
            for (bit, &to) in moves.iter().enumerate() {
                (0..1 << bit).for_each(|mask| sums[1 << bit | mask] = join(sums[mask], to));
            }
            sums
        };
        // Many states are moved a byte at a time.
        let bytes: Vec<_> = moves.chunks(8).filter(|_| self.states.len() > 100).map(of_byte).collect();
        let moved = |(at, state): (usize, &State)| {
            let (covered, closing) = match bytes.is_empty() {
                true => bits::ones(&[state.covered]).map(|bit| moves[bit as usize]).fold((0, 0), join),
                false => bytes
                    .iter()
                    .zip(state.covered.to_le_bytes())
                    .map(|(sums, byte)| sums[usize::from(byte)])
                    .fold((0, 0), join),
            };
            Half { covered, closing, cost: state.cost, regret: self.regrets.get(at).copied().unwrap_or(0) }
        };
        self.states.iter().enumerate().map(moved).collect()
    }
}

/// All that one merge needs, so that any thread can do it.
pub struct Merge {
    pub node: u32,
    halves: [Table; 2],
    elements: Vec<ElementId>,
    closing: Vec<ElementId>,
    patches: Patches,
    /// With dual values: the filter on regrets, the bound to which they are added, and the beam width.
    filter: Option<(RegretFilter, i128, usize)>,
}

/// The table that a merge produced, and the work that it took.
pub struct Merged {
    pub table: Table,
    /// With dual values: the rise of the bound, and the least cost of a solution that uses a dropped state.
    pub lagrangian: Option<(i64, i128)>,
    pub work: u64,
}

impl Merge {
    pub fn new(node: u32, halves: [Table; 2], (elements, patches): (Vec<ElementId>, Patches)) -> Self {
        let closing =
            halves[0].elements.iter().copied().filter(|element| !elements.contains(element)).collect();
        Self { node, halves, elements, closing, patches, filter: None }
    }

    /// Keeps at most `width` states, and none that cannot be part of an improving solution.
    pub fn with_duals(mut self, context: EngineContext, duals: &Duals, base: i128, width: usize) -> Self {
        let closed: u64 = self.closing.iter().map(|&element| duals.dual(element)).sum();
        let reduced_costs =
            duals.reduced_costs(&self.elements, self.halves[0].floor + self.halves[1].floor + closed as i64);
        self.filter = Some((
            RegretFilter { reduced_costs, below: duals.gap(base, context.shared_bounds.upper()) },
            base,
            width,
        ));
        self
    }

    /// The number of states in both tables, before any are paired.
    pub fn len(&self) -> usize {
        self.halves[0].states.len() + self.halves[1].states.len()
    }

    /// `None` if there are too many states, or the run stops. `places` is scratch.
    pub fn run(mut self, context: EngineContext, places: &mut FxHashMap<u64, u32>) -> Option<Merged> {
        let mut work = 1_500 + 30 * self.len() as u64;
        let [a, b] = self.halves.map(|table| table.halves(&self.elements, &self.closing));
        let most = match self.filter {
            Some((_, _, width)) if width < PROVING_WIDTH => CANDIDATES_PER_STATE * width,
            _ => MAX_CANDIDATES,
        };
        let filter = self.filter.as_mut().map(|(filter, ..)| filter);
        let (join, swap) = (
            Join { context, closing: self.closing.len(), filter, most, places, work: &mut work },
            a.len() > b.len(),
        );
        let mut states = if swap { join.run(&b, &a) } else { join.run(&a, &b) }?;
        work += context.isa.run(Prune { states: &mut states, patches: &self.patches, context })?;
        if swap {
            states.iter_mut().for_each(|state| state.parts.reverse());
        }
        let mut table = Table { elements: self.elements, states, ..Table::default() };
        let lagrangian = self.filter.map(|(mut filter, base, width)| {
            work += 1_500 + 80 * table.states.len() as u64;
            filter.sift(&mut table.states, width);
            table.rank_by(&filter.reduced_costs);
            (table.floor - filter.reduced_costs.floor, base + i128::from(filter.below))
        });
        table.states.shrink_to(2 * table.states.len());
        Some(Merged { table, lagrangian, work })
    }
}
