//! Prices inside the dynamic program.
//!
//! Give any price to each element that is still open, and take from a state's cost the prices of what
//! it covers. The least that is left in a table is its *floor*, and what a state has beyond that is
//! its *regret*. A cover costs at least the prices, the floors and the regrets of its states, so a
//! state goes if its regret fills the gap.

use crate::{Cost, Cover, ElementId};

/// The prices of two whole boundaries, and all costs, still fit in 63 bits.
const MAX_PRICE: u64 = 1 << 53;

/// Whole numbers of units, so that nothing is rounded once they are fixed.
#[derive(Clone)]
pub struct Tariff {
    /// A cost is `1 << shift` units.
    shift: u32,
    prices: Vec<u64>,
}

impl Tariff {
    pub fn free(cover: &Cover) -> Self {
        let shift = (cover.costs.iter().sum::<Cost>().leading_zeros() - 2).min(20);
        Self { shift, prices: vec![0; cover.elements()] }
    }

    pub fn units(&self, cost: Cost) -> i128 {
        i128::from(cost) << self.shift
    }

    pub fn price(&self, element: ElementId) -> u64 {
        self.prices[element as usize]
    }

    /// Changes a price by about `units`, and returns by how much.
    pub fn change(&mut self, element: ElementId, units: f32) -> f32 {
        let price = &mut self.prices[element as usize];
        let old = std::mem::replace(price, price.saturating_add_signed(units as i64).min(MAX_PRICE));
        (*price as i64 - old as i64) as f32
    }

    /// The least regret that, on top of `base`, rules out a cover cheaper than `upper`.
    pub fn gap(&self, base: i128, upper: Cost) -> u64 {
        (self.units(upper) - self.units(1) + 1 - base).clamp(0, u64::MAX.into()) as u64
    }

    /// The least cost of a cover that costs `units` or more.
    pub fn bound(&self, units: i128) -> Cost {
        (units.clamp(0, i64::MAX.into()) as u64).div_ceil(1 << self.shift)
    }

    /// Works out the regrets of a table over `elements`, whose floor is `floor` or more.
    pub fn meter(&self, elements: &[ElementId], floor: i64) -> Meter {
        let nibble = |elements: &[ElementId]| {
            let mut sums = [0; 16];
            for (bit, &element) in elements.iter().enumerate() {
                (0..1 << bit)
                    .for_each(|mask| sums[1 << bit | mask] = sums[mask] + self.price(element) as i64);
            }
            sums
        };
        Meter { shift: self.shift, floor, nibbles: elements.chunks(4).map(nibble).collect() }
    }
}

pub struct Meter {
    shift: u32,
    pub floor: i64,
    nibbles: Vec<[i64; 16]>,
}

impl Meter {
    /// A state's cost less the prices of what it covers.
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
