//! Prices inside the dynamic program.
//!
//! Charge each element a price that no set's cost falls short of. A state's *regret* is its cost
//! less the prices of what it covers. A cover costs at least all prices plus the regrets of its
//! states in clusters that share no set, so the least regret of each cluster, its *floor*, adds to
//! the bound, and a state goes if its regret and the floors around it fill the gap.

use crate::engines::Task;
use crate::lp::{Model, Point, Residual};
use crate::{Cost, ElementId, UNBOUNDED};

const PASSES: u32 = 1_000;

/// Whole numbers of units, so that nothing is rounded once they are fixed.
pub struct Tariff {
    /// A cost is `1 << shift` units.
    shift: u32,
    prices: Vec<u64>,
    total: u64,
}

impl Tariff {
    /// The prices of the plain relaxation, since a state does not know how far it meets a cut.
    /// Adds to `work`.
    pub fn new(task: Task, work: &mut u64) -> Self {
        let cover = task.cover;
        let mut ascent = Residual::whole(Model::of(cover).into(), Point::default()).ascent();
        *work += (0..PASSES).take_while(|_| !task.is_over()).map(|_| ascent.run(1)).sum::<u64>();
        let shift = (cover.costs.iter().sum::<Cost>().leading_zeros() - 2).min(20);
        let units = |price: &f32| ((f64::from(*price) * f64::from(1u32 << shift)) as u64).min(UNBOUNDED);
        let mut prices: Vec<u64> = ascent.best_bound().prices.iter().map(units).collect();
        for (members, &cost) in cover.members.rows().zip(&cover.costs) {
            let charge: u128 = members.iter().map(|&element| u128::from(prices[element as usize])).sum();
            let cost = u128::from(cost << shift);
            for &element in members.iter().filter(|_| charge > cost) {
                prices[element as usize] = (u128::from(prices[element as usize]) * cost / charge) as u64;
            }
        }
        Self { shift, total: prices.iter().sum(), prices }
    }

    pub fn price(&self, element: ElementId) -> u64 {
        self.prices[element as usize]
    }

    /// The least regret in all that rules out a cover cheaper than `upper`, which is positive.
    pub fn gap(&self, upper: Cost) -> u64 {
        (((upper - 1) << self.shift) + 1).saturating_sub(self.total)
    }

    /// The least cost of a cover with this much regret in all.
    pub fn bound(&self, regret: u64) -> Cost {
        (self.total + regret).div_ceil(1 << self.shift)
    }

    /// Works out the regrets of a table over `elements`, with `closed` charged for those inside.
    pub fn meter(&self, elements: &[ElementId], closed: u64) -> Meter {
        let nibble = |elements: &[ElementId]| {
            let mut sums = [0; 16];
            for (bit, &element) in elements.iter().enumerate() {
                (0..1 << bit).for_each(|mask| sums[1 << bit | mask] = sums[mask] + self.price(element));
            }
            sums
        };
        Meter { shift: self.shift, closed, nibbles: elements.chunks(4).map(nibble).collect() }
    }
}

pub struct Meter {
    shift: u32,
    closed: u64,
    nibbles: Vec<[u64; 16]>,
}

impl Meter {
    #[inline]
    pub fn regret(&self, covered: u64, cost: Cost) -> u64 {
        let open: u64 =
            self.nibbles.iter().zip(0..).map(|(sums, at)| sums[(covered >> (4 * at)) as usize % 16]).sum();
        (cost << self.shift) - self.closed - open
    }
}
