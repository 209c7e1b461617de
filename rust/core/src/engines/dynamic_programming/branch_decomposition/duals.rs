//! Lagrangian bounds inside the dynamic program.
//!
//! Give any dual value to each element that is not yet inside one cluster. A state's reduced cost is its cost minus the
//! dual values of what it covers. The least reduced cost in a table is the table's *floor*, and a state's excess over
//! that is its *regret*. A solution costs at least the sum of the dual values, the floors and the regrets of its
//! states. So a state is pruned if its regret fills the gap.

use crate::{Cost, ElementId, Instance};

/// The dual values of two whole boundaries, and all costs, still fit in 63 bits.
const MAX_DUAL: u64 = 1 << 53;

/// Dual values in fixed point, so that nothing is rounded once they are chosen.
#[derive(Clone)]
pub struct Duals {
    /// A cost is `1 << shift` units.
    shift: u32,
    values: Vec<u64>,
}

impl Duals {
    pub fn free(instance: &Instance) -> Self {
        let shift = (instance.costs.iter().sum::<Cost>().leading_zeros() - 2).min(20);
        Self { shift, values: vec![0; instance.elements()] }
    }

    pub fn units(&self, cost: Cost) -> i128 {
        i128::from(cost) << self.shift
    }

    pub fn dual(&self, element: ElementId) -> u64 {
        self.values[element as usize]
    }

    /// Changes a dual value by about `units`, and returns by how much.
    pub fn change(&mut self, element: ElementId, units: f32) -> f32 {
        let dual = &mut self.values[element as usize];
        let old = std::mem::replace(dual, dual.saturating_add_signed(units as i64).min(MAX_DUAL));
        (*dual as i64 - old as i64) as f32
    }

    /// The least regret that, on top of `base`, rules out a cover cheaper than `upper`.
    pub fn gap(&self, base: i128, upper: Cost) -> u64 {
        (self.units(upper) - self.units(1) + 1 - base).clamp(0, u64::MAX.into()) as u64
    }

    /// The least cost of a cover that costs `units` or more.
    pub fn bound(&self, units: i128) -> Cost {
        (units.clamp(0, i64::MAX.into()) as u64).div_ceil(1 << self.shift)
    }

    /// A lookup table for the reduced costs of states over `elements`. `floor` is a lower bound on them.
    pub fn reduced_costs(&self, elements: &[ElementId], floor: i64) -> ReducedCosts {
        let nibble = |elements: &[ElementId]| {
            let mut sums = [0; 16];
            for (bit, &element) in elements.iter().enumerate() {
                (0..1 << bit).for_each(|mask| sums[1 << bit | mask] = sums[mask] + self.dual(element) as i64);
            }
            sums
        };
        ReducedCosts { shift: self.shift, floor, nibbles: elements.chunks(4).map(nibble).collect() }
    }
}

pub struct ReducedCosts {
    shift: u32,
    pub floor: i64,
    nibbles: Vec<[i64; 16]>,
}

impl ReducedCosts {
    /// A state's cost less the dual values of what it covers.
    #[inline]
    pub fn reduced(&self, covered: u64, cost: Cost) -> i64 {
        let open: i64 =
            self.nibbles.iter().zip(0..).map(|(sums, at)| sums[(covered >> (4 * at)) as usize % 16]).sum();
        (cost << self.shift) as i64 - open
    }

    #[inline]
    pub fn regret(&self, covered: u64, cost: Cost) -> u64 {
        assert!(!cfg!(test) || self.reduced(covered, cost) >= self.floor);
        (self.reduced(covered, cost) - self.floor) as u64
    }
}
