//! Drops the states of a table that another state can stand in for.
//!
//! State Y stands in for X if Y, with outside sets bought to cover what it lacks of X, is no dearer.
//! On a tie the bought sets must cost something and come later in a fixed order of the sets. Rank
//! the optima by the cost and then the coverage of each cluster, parents and earlier ones first:
//! every such exchange then gives a better one, so the best keeps its state in every table.

use std::ops::Range;

use crate::engines::Task;
use crate::search::{Kernel, Vector};
use crate::{Cost, Cover, ElementId, SetId, bits};

/// How many nodes of one level of the index make a node of the next.
const FAN: usize = 8;

/// The dominators that are tried before the index, as similar states tend to share one.
const RECENT: usize = 8;

#[derive(Clone, Copy)]
pub struct State {
    /// The boundary elements covered from inside.
    pub covered: u64,
    pub cost: Cost,
    /// The states of the two halves that it was made from.
    pub parts: [u32; 2],
}

/// The boundary bits in runs, each run covered by one outside set.
pub struct Patches {
    /// The top bit of each run, and all the other bits.
    pub tops: u64,
    pub lows: u64,
    /// The top bits of the runs whose set may not be bought on a tie.
    pub settled: u64,
    /// The cost of each run's set, by top bit.
    pub prices: [Cost; 64],
    /// The cost of all those sets, if it is the same.
    pub flat_price: Option<Cost>,
}

impl Patches {
    /// Orders `boundary` in runs, for the cluster of the sets whose `place` is in `span`.
    pub fn new(
        cover: &Cover,
        boundary: Vec<ElementId>,
        span: &Range<u32>,
        place: impl Fn(SetId) -> u32,
    ) -> (Vec<ElementId>, Self) {
        let mut outside: Vec<(SetId, u64)> = Vec::new();
        for (bit, &element) in boundary.iter().enumerate() {
            for &set in cover.owners[element].iter().filter(|&&set| !span.contains(&place(set))) {
                match outside.iter_mut().find(|(known, _)| *known == set) {
                    Some((_, reach)) => *reach |= 1 << bit,
                    None => outside.push((set, 1 << bit)),
                }
            }
        }
        let mut patches = Self { tops: 0, lows: 0, settled: 0, prices: [0; 64], flat_price: None };
        let (mut elements, mut left) = (Vec::with_capacity(boundary.len()), bits::low_bits(boundary.len()));
        while left != 0 {
            let is_free = |set: SetId| place(set) >= span.end && cover.cost(set) > 0;
            let appeal = |&&(set, reach): &&(SetId, u64)| match (reach & left).count_ones() {
                0 => 0,
                count => {
                    ((2 * count + u32::from(is_free(set))) as f32 / (cover.cost(set) as f32 + 1e-3)).to_bits()
                }
            };
            let &(set, reach) =
                outside.iter().max_by_key(appeal).expect("a boundary element has an outside owner");
            elements.extend(bits::ones(&[reach & left]).map(|bit| boundary[bit as usize]));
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

    /// Whether a state with these bits and this cost can stand in for `state`.
    #[inline(always)]
    fn stands_in(&self, (covered, cost): (u64, Cost), state: &State) -> bool {
        let lacking = state.covered & !covered;
        // The sum carries into the top bit of each run that lacks a lower bit.
        let mut runs = (((lacking & self.lows) + self.lows) | lacking) & self.tops;
        let mut total = cost + Cost::from(runs & self.settled != 0);
        match self.flat_price {
            Some(price) => total += price * Cost::from(runs.count_ones()),
            None => {
                while runs != 0 && total <= state.cost {
                    total += self.prices[runs.trailing_zeros() as usize % 64];
                    runs &= runs - 1;
                }
            }
        }
        total <= state.cost
    }
}

/// Prunes `states`, whose bit patterns differ. Returns the work done, or `None` if stopped.
pub struct Prune<'a> {
    pub states: &'a mut Vec<State>,
    pub patches: &'a Patches,
    pub task: Task<'a>,
}

impl Kernel for Prune<'_> {
    type Output = Option<u64>;

    /// In order of cost, and of falling bits within it, a state can only be displaced by one that
    /// was kept before it.
    #[inline(always)]
    fn run<V: Vector>(self) -> Option<u64> {
        let Self { states, patches, task } = self;
        states.sort_unstable_by_key(|state| u128::from(state.cost) << 64 | u128::from(!state.covered));
        // Level 0 is the kept states. A node above holds the union of bits and least cost below it.
        let mut levels: Vec<Vec<(u64, Cost)>> = vec![Vec::with_capacity(states.len())];
        let (mut recent, mut turn) = ([(0, crate::UNBOUNDED); RECENT], 0);
        let (mut kept, mut work, mut stack) = (0, 40 * states.len() as u64, Vec::new());
        'states: for at in 0..states.len() {
            if at % 1024 == 1023 && task.is_over() {
                return None;
            }
            let state = states[at];
            for &other in &recent {
                if patches.stands_in(other, &state) {
                    continue 'states;
                }
            }
            stack.clear();
            stack.push((levels.len() - 1, 0));
            while let Some((level, block)) = stack.pop() {
                let nodes = &levels[level][block * FAN..levels[level].len().min((block + 1) * FAN)];
                let mut hits = 0u32;
                for (offset, &node) in nodes.iter().enumerate() {
                    hits |= u32::from(patches.stands_in(node, &state)) << offset;
                }
                work += 25;
                if level == 0 && hits != 0 {
                    recent[turn % RECENT] = nodes[hits.trailing_zeros() as usize];
                    turn += 1;
                    continue 'states;
                }
                while hits != 0 {
                    stack.push((level - 1, block * FAN + hits.trailing_zeros() as usize));
                    hits &= hits - 1;
                }
            }
            if levels.last().is_some_and(|top| top.len() == FAN) && kept == FAN.pow(levels.len() as u32) {
                let top = &levels[levels.len() - 1];
                levels.push(vec![(top.iter().fold(0, |bits, node| bits | node.0), top[0].1)]);
            }
            let mut index = kept;
            for level in &mut levels {
                match level.get_mut(index) {
                    Some(node) => node.0 |= state.covered,
                    None => level.push((state.covered, state.cost)),
                }
                index /= FAN;
            }
            states[kept] = state;
            kept += 1;
        }
        states.truncate(kept);
        Some(work)
    }
}
