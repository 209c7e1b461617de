//! The prices of a node, for a search that must show them.

use super::lagrangian::{Price, Pricing};
use super::matrix::Matrix;
use crate::Cost;

#[derive(Default)]
pub struct Witness {
    pricing: Pricing,
    allowed: Vec<u64>,
    pub work: u64,
}

impl Witness {
    /// A price for each element, in the order of the matrix. The node is the child of the last one at the depth above,
    /// or else goes on from the last one at its own.
    pub fn prices(
        &mut self,
        matrix: &Matrix,
        (open, allowed): (&[u64], &[u64]),
        budget: Cost,
        depth: usize,
        is_new: bool,
    ) -> impl Iterator<Item = f32> {
        let Self { pricing, allowed: own, work } = self;
        if is_new {
            pricing.pass_down(depth);
        }
        own.clear();
        own.extend(allowed);
        let is_open = matrix.isa.run(Price { pricing, matrix, open, allowed: own, budget, depth, work });
        pricing.last_prices(matrix, depth, is_open)
    }
}
