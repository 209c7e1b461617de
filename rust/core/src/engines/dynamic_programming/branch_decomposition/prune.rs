//! Removes the dominated states of a table.
//!
//! State Y dominates X if Y, plus outside sets that cover what it lacks of X, costs no more than X. On a tie, the
//! outside sets must have a positive cost, and come later in a fixed order of the sets.
//!
//! This is safe. Rank the optimal solutions by the cost and then the coverage of each cluster, parents and earlier
//! clusters first. Every such exchange gives a solution of better rank, so the best one keeps its state in every table.

use std::ops::Range;

use crate::portfolio::EngineContext;
use crate::util::bits;
use crate::util::simd::{Lane, Vector, VectorKernel};
use crate::{Cost, ElementId, Instance, SetId, UNBOUNDED};

/// The branching factor of the index of kept states.
const FAN: usize = 8;

/// A partial solution of a cluster: the boundary elements that it covers, its cost, and the two child states that
/// it was made from.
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
    /// The top bits of the runs whose set may not be used on a tie.
    pub settled: u64,
    /// The cost of each run's set, by top bit.
    pub set_costs: [Cost; 64],
    /// Whether all those sets cost 1.
    pub is_unit: bool,
}

impl Patches {
    /// Orders `boundary` in runs, for the cluster of the sets whose `place` is in `span`.
    pub fn new(
        instance: &Instance,
        boundary: Vec<ElementId>,
        span: &Range<u32>,
        place: impl Fn(SetId) -> u32,
    ) -> (Vec<ElementId>, Self) {
        let mut outside: Vec<(SetId, u64)> = Vec::new();
        for (bit, &element) in boundary.iter().enumerate() {
            for &set in instance.covering_sets[element].iter().filter(|&&set| !span.contains(&place(set))) {
                match outside.iter_mut().find(|(known, _)| *known == set) {
                    Some((_, reach)) => *reach |= 1 << bit,
                    None => outside.push((set, 1 << bit)),
                }
            }
        }
        let mut patches = Self { tops: 0, lows: 0, settled: 0, set_costs: [0; 64], is_unit: true };
        let (mut elements, mut left) = (Vec::with_capacity(boundary.len()), bits::low_bits(boundary.len()));
        while left != 0 {
            let is_free = |set: SetId| place(set) >= span.end && instance.cost(set) > 0;
            let appeal = |&&(set, reach): &&(SetId, u64)| match (reach & left).count_ones() {
                0 => 0,
                count => ((2 * count + u32::from(is_free(set))) as f32 / (instance.cost(set) as f32 + 1e-3))
                    .to_bits(),
            };
            let &(set, reach) =
                outside.iter().max_by_key(appeal).expect("a boundary element has an outside owner");
            elements.extend(bits::ones(&[reach & left]).map(|bit| boundary[bit as usize]));
            left &= !reach;
            let (top, cost) = (elements.len() - 1, instance.cost(set));
            patches.is_unit &= cost == 1;
            patches.tops |= 1 << top;
            patches.settled |= u64::from(!is_free(set)) << top;
            patches.set_costs[top] = cost;
        }
        patches.lows = bits::low_bits(elements.len()) & !patches.tops;
        (elements, patches)
    }

    /// A mask of the nodes of `block` that dominate `state`.
    #[inline(always)]
    fn dominating<V: Vector>(&self, block: &Block, state: &State) -> u32 {
        let mut hits = 0;
        for part in 0..FAN / 4 {
            let lacking = V::load(&block.lacking[part]).and(V::splat(state.covered));
            // The sum carries into the top bit of each run that lacks a lower bit.
            let lows = V::splat(self.lows);
            let runs = lacking.and(lows).plus(lows).or(lacking).and(V::splat(self.tops));
            let settled = runs.and(V::splat(self.settled));
            let tie_break = settled.plus(V::splat(u64::MAX >> 1)).or(settled).shift_down(63);
            // Negative as long as the dominating state is no more expensive.
            let mut excess = V::load(&block.costs[part]).plus(tie_break).plus(V::splat(!state.cost));
            if self.is_unit {
                excess = excess.plus(runs.ones());
            } else {
                let mut sums = excess.store();
                for (sum, mut runs) in sums.0.iter_mut().zip(runs.store().0) {
                    while runs != 0 && (*sum as i64) < 0 {
                        *sum = sum.wrapping_add(self.set_costs[runs.trailing_zeros() as usize % 64]);
                        runs &= runs - 1;
                    }
                }
                excess = V::load(&sums);
            }
            hits |= excess.tops() << (4 * part);
        }
        hits
    }
}

/// Nodes of the index, laid out so that they are all tried at once.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Block {
    /// The bits that are not covered.
    lacking: [Lane; FAN / 4],
    costs: [Lane; FAN / 4],
}

impl Block {
    const EMPTY: Self =
        Self { lacking: [Lane([u64::MAX; 4]); FAN / 4], costs: [Lane([UNBOUNDED; 4]); FAN / 4] };

    /// A node's covered bits and cost.
    #[inline(always)]
    fn get(&self, node: usize) -> (u64, Cost) {
        (!self.lacking[node / 4].0[node % 4], self.costs[node / 4].0[node % 4])
    }

    #[inline(always)]
    fn set(&mut self, node: usize, (covered, cost): (u64, Cost)) {
        (self.lacking[node / 4].0[node % 4], self.costs[node / 4].0[node % 4]) = (!covered, cost);
    }

    #[inline(always)]
    fn add(&mut self, node: usize, (covered, cost): (u64, Cost)) {
        let old = self.get(node);
        self.set(node, (old.0 | covered, old.1.min(cost)));
    }
}

/// Prunes `states`, whose bit patterns differ. Returns the work done, or `None` if stopped.
pub struct Prune<'a> {
    pub states: &'a mut Vec<State>,
    pub patches: &'a Patches,
    pub context: EngineContext<'a>,
}

impl VectorKernel for Prune<'_> {
    type Output = Option<u64>;

    /// States are sorted by cost, and then by descending bits, so a state can only be dominated by one that was kept
    /// before it.
    #[inline(always)]
    fn run<V: Vector>(self) -> Option<u64> {
        let Self { states, patches, context } = self;
        states.sort_unstable_by_key(|state| u128::from(state.cost) << 64 | u128::from(!state.covered));
        // Level 0 is the kept states. A node above holds the union of bits and least cost below it.
        let mut levels = vec![vec![Block::EMPTY]];
        // Similar states tend to be dominated by the same state, so recent ones are tried before the index.
        let (mut recent, mut turn) = (Block::EMPTY, 0);
        let (mut kept, mut work, mut stack) = (0, 40 * states.len() as u64, Vec::new());
        'states: for at in 0..states.len() {
            if at % 1024 == 1023 && context.is_over() {
                return None;
            }
            let state = states[at];
            if patches.dominating::<V>(&recent, &state) != 0 {
                continue;
            }
            stack.clear();
            stack.push((levels.len() - 1, 0));
            while let Some((level, index)) = stack.pop() {
                let block = &levels[level][index];
                let mut hits = patches.dominating::<V>(block, &state);
                work += 18;
                if level == 0 && hits != 0 {
                    recent.set(turn, block.get(hits.trailing_zeros() as usize));
                    turn = (turn + 1) % FAN;
                    continue 'states;
                }
                while hits != 0 {
                    stack.push((level - 1, index * FAN + hits.trailing_zeros() as usize));
                    hits &= hits - 1;
                }
            }
            if kept == FAN.pow(levels.len() as u32) {
                let (top, mut above) = (&levels[levels.len() - 1][0], Block::EMPTY);
                (0..FAN).for_each(|node| above.add(0, top.get(node)));
                levels.push(vec![above]);
            }
            let mut index = kept;
            for level in &mut levels {
                if index == FAN * level.len() {
                    level.push(Block::EMPTY);
                }
                level[index / FAN].add(index % FAN, (state.covered, state.cost));
                index /= FAN;
            }
            states[kept] = state;
            kept += 1;
        }
        states.truncate(kept);
        Some(work)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::util::simd::Isa;

    struct StandIns<'a>(&'a Patches, &'a Block, State);

    impl VectorKernel for StandIns<'_> {
        type Output = u32;

        #[inline(always)]
        fn run<V: Vector>(self) -> u32 {
            self.0.dominating::<V>(self.1, &self.2)
        }
    }

    #[test]
    fn every_instruction_set_finds_the_stand_ins_that_a_plain_sum_does() {
        let mut found = 0;
        for seed in 0..20_000 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let (width, is_unit) = (rng.usize(1..=64), rng.bool());
            let (all, scale) = (bits::low_bits(width), if is_unit || rng.bool() { 1 } else { 1 << 54 });
            let tops = rng.u64(..) & all | 1 << (width - 1);
            let set_costs = [0; 64].map(|_| if is_unit { 1 } else { scale * rng.u64(..3) });
            let patches =
                Patches { tops, lows: all & !tops, settled: tops & rng.u64(..), set_costs, is_unit };
            let mut draw = || (rng.u64(..) & all, scale * rng.u64(..=width as u64 / 2));
            let ((covered, cost), mut block, mut expected) = (draw(), Block::EMPTY, 0);
            for node in 0..seed as usize % (FAN + 1) {
                let other = draw();
                block.set(node, other);
                let top_of = |bit: u32| bit + (tops >> bit).trailing_zeros();
                let runs = bits::ones(&[covered & !other.0]).fold(0, |runs, bit| runs | 1 << top_of(bit));
                let bought: Cost = bits::ones(&[runs]).map(|top| set_costs[top as usize]).sum();
                expected |=
                    u32::from(other.1 + bought + Cost::from(runs & patches.settled != 0) <= cost) << node;
            }
            for isa in [Isa::PORTABLE, Isa::detect()] {
                let state = State { covered, cost, parts: [0; 2] };
                assert_eq!(isa.run(StandIns(&patches, &block, state)), expected, "seed {seed}");
            }
            found += expected.count_ones();
        }
        assert!(found > 5_000, "{found}");
    }
}
