//! The Lagrangian bound inside the search, each node starting from its parent's prices.

use super::matrix::Matrix;
use crate::lagrange::{Aim, Relaxation};
use crate::{Cost, Csr, SetId, bits};

/// Deeper nodes share the last row of prices. That costs strength only, as any prices are valid.
const KEPT_DEPTHS: usize = 64;

/// A node cannot be stopped, so its rounds take no more work than this.
pub const MAX_WORK: usize = 40_000_000;

#[derive(Default)]
pub struct Pricing {
    relaxation: Relaxation,
    /// A row of prices for each depth.
    prices: Vec<f64>,
    /// Whether any row has been filled.
    warm: bool,
    /// Whether each node follows its parent at depth 0, as in a forecast's dive.
    pub is_diving: bool,
    members: Csr,
    costs: Vec<f64>,
    sets: Vec<SetId>,
    /// Each open element's number in `members`.
    local: Vec<u32>,
    reduced: Vec<f64>,
    /// How far the last bound fell short of the budget.
    room: f64,
}

impl Pricing {
    /// Gives the node at `depth` the prices of its parent, and returns where they start.
    pub fn pass_down(&mut self, matrix: &Matrix, depth: usize) -> usize {
        let len = matrix.elements;
        let start = depth.min(KEPT_DEPTHS) * len;
        if self.prices.len() < start + len {
            self.prices.resize(start + len, 0.0);
        }
        if (1..=KEPT_DEPTHS).contains(&depth) {
            self.prices.copy_within(start - len..start, start);
        }
        start
    }

    /// False if covering `open` must cost more than `budget`. Otherwise drops from `allowed` the
    /// sets whose reduced cost would lift the bound past it.
    #[inline(never)]
    pub fn bound(
        &mut self,
        matrix: &Matrix,
        open: &[u64],
        allowed: &mut [u64],
        budget: Cost,
        depth: usize,
        work: &mut u64,
    ) -> bool {
        let start = self.pass_down(matrix, depth);
        self.local.resize(matrix.elements, 0);
        self.reduced.resize(matrix.sets(), 0.0);
        self.relaxation.prices.clear();
        for (element, at) in bits::ones(open).zip(0..) {
            self.local[element as usize] = at;
            self.relaxation.prices.push(self.prices[start + element as usize]);
        }
        self.members.clear();
        self.costs.clear();
        self.sets.clear();
        for set in bits::ones(allowed) {
            let row = bits::common_ones(open, matrix.row(set));
            self.members.push(row.map(|element| self.local[element as usize]));
            self.costs.push(matrix.costs[set as usize] as f64);
            self.sets.push(set);
        }
        if !self.warm {
            self.relaxation.reset(&self.members, &self.costs, self.relaxation.prices.len());
        }
        let enough = (budget as f64).next_up();
        let (rounds, patience) =
            if (depth == 0 && !self.is_diving) || !self.warm { (80, 5) } else { (25, 4) };
        let rounds = (MAX_WORK / self.members.items().len().max(1)).clamp(2, rounds);
        self.warm = true;
        let aim = Aim { goal: enough * 1.015, enough, pace: 1.0, patience };
        let (bound, rounds) = self.relaxation.ascend(&self.members, &self.costs, aim, rounds, || false);
        *work += ((rounds + 2) * (self.members.items().len() + 3 * self.sets.len())) as u64;
        if bound > enough {
            return false;
        }
        for (element, &price) in bits::ones(open).zip(&self.relaxation.prices) {
            self.prices[start + element as usize] = price;
        }
        self.room = enough - bound;
        for (&set, &reduced) in self.sets.iter().zip(&self.relaxation.reduced) {
            self.reduced[set as usize] = reduced;
            if reduced > self.room {
                bits::remove(allowed, set);
            }
        }
        true
    }

    /// Sorts `branches` by reduced cost. Each branch shuts out those before it, which lifts the
    /// bound by what they saved; the list ends where that passes the budget.
    pub fn order(&self, branches: &mut Vec<SetId>) {
        branches.sort_unstable_by(|&a, &b| self.reduced[a as usize].total_cmp(&self.reduced[b as usize]));
        let mut room = self.room;
        branches.retain(|&set| {
            let reduced = self.reduced[set as usize];
            let open = reduced.max(0.0) <= room;
            room += reduced.min(0.0);
            open
        });
    }
}
