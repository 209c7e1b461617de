//! The states of one cluster, and how two tables make one.

use rustc_hash::FxHashMap;

use super::decomposition::Decomposition;
use super::duals::{Meter, Tariff};
use super::join::{Half, Join, MAX_CANDIDATES, Sieve};
use super::prune::{Patches, Prune, State};
use crate::portfolio::Task;
use crate::util::bits;
use crate::{Cover, ElementId, SetId};

/// Pruning leaves about one in this many of a merge's states.
const CANDIDATES_PER_STATE: usize = 8;

/// A run this wide is after a proof, and does not thin a merge before it has been pruned.
pub const PROVING_WIDTH: usize = 1 << 17;

#[derive(Default)]
pub struct Table {
    /// The element behind each bit.
    pub elements: Vec<ElementId>,
    pub states: Vec<State>,
    /// With prices: the regret of each state, ascending.
    regrets: Vec<u64>,
    pub floor: i64,
}

impl Table {
    /// A set's table: left out, if all its elements have other owners, and taken. The first of a
    /// state's parts says which.
    pub fn leaf(cover: &Cover, tree: &Decomposition, set: SetId) -> Self {
        let elements: Vec<ElementId> =
            tree.boundaries[set as usize].iter().map(|&(element, _)| element).collect();
        let left_out = (elements.len() == cover.members[set].len()).then_some(State {
            covered: 0,
            cost: 0,
            parts: [0; 2],
        });
        let taken = State { covered: bits::low_bits(elements.len()), cost: cover.cost(set), parts: [1; 2] };
        Self { elements, states: left_out.into_iter().chain([taken]).collect(), ..Self::default() }
    }

    /// Finds the floor, and puts the states in order of regret.
    fn rank_by(&mut self, meter: &Meter) {
        let reduced = |state: &State| meter.reduced(state.covered, state.cost);
        self.states.sort_by_cached_key(reduced);
        self.floor = self.states.first().map_or(meter.floor, reduced);
        self.regrets = self.states.iter().map(|state| (reduced(state) - self.floor) as u64).collect();
    }

    pub fn rank(&mut self, tariff: &Tariff) {
        self.rank_by(&tariff.meter(&self.elements, 0));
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
    /// With prices: also the bound to which its regrets add, and the most states to keep.
    sieve: Option<(Sieve, i128, usize)>,
}

pub struct Merged {
    pub table: Table,
    /// With prices: what the bound gains, and the least cost of a cover through a dropped state.
    pub priced: Option<(i64, i128)>,
    pub work: u64,
}

impl Merge {
    pub fn new(node: u32, halves: [Table; 2], (elements, patches): (Vec<ElementId>, Patches)) -> Self {
        let closing =
            halves[0].elements.iter().copied().filter(|element| !elements.contains(element)).collect();
        Self { node, halves, elements, closing, patches, sieve: None }
    }

    /// Keeps at most `width` states, and none that cannot be in a cover cheaper than the best.
    pub fn priced(mut self, task: Task, tariff: &Tariff, base: i128, width: usize) -> Self {
        let closed: u64 = self.closing.iter().map(|&element| tariff.price(element)).sum();
        let meter = tariff.meter(&self.elements, self.halves[0].floor + self.halves[1].floor + closed as i64);
        self.sieve = Some((Sieve { meter, below: tariff.gap(base, task.board.upper()) }, base, width));
        self
    }

    /// Its number of states, before any are paired.
    pub fn len(&self) -> usize {
        self.halves[0].states.len() + self.halves[1].states.len()
    }

    /// `None` if there are too many states, or the run stops. `places` is scratch.
    pub fn run(mut self, task: Task, places: &mut FxHashMap<u64, u32>) -> Option<Merged> {
        let mut work = 1_500 + 30 * self.len() as u64;
        let [a, b] = self.halves.map(|table| table.halves(&self.elements, &self.closing));
        let most = match self.sieve {
            Some((_, _, width)) if width < PROVING_WIDTH => CANDIDATES_PER_STATE * width,
            _ => MAX_CANDIDATES,
        };
        let sieve = self.sieve.as_mut().map(|(sieve, ..)| sieve);
        let (join, swap) = (
            Join { task, closing: self.closing.len(), sieve, most, places, work: &mut work },
            a.len() > b.len(),
        );
        let mut states = if swap { join.run(&b, &a) } else { join.run(&a, &b) }?;
        work += task.isa.run(Prune { states: &mut states, patches: &self.patches, task })?;
        if swap {
            states.iter_mut().for_each(|state| state.parts.reverse());
        }
        let mut table = Table { elements: self.elements, states, ..Table::default() };
        let priced = self.sieve.map(|(mut sieve, base, width)| {
            work += 1_500 + 80 * table.states.len() as u64;
            sieve.sift(&mut table.states, width);
            table.rank_by(&sieve.meter);
            (table.floor - sieve.meter.floor, base + i128::from(sieve.below))
        });
        table.states.shrink_to(2 * table.states.len());
        Some(Merged { table, priced, work })
    }
}
