//! The dual values of a node of the bitset search, for certificates.

use super::lagrangian::{LagrangianBound, Subgradient};
use super::matrix::Matrix;
use crate::Cost;

#[derive(Default)]
pub struct NodeDuals {
    subgradient: Subgradient,
    allowed: Vec<u64>,
    pub work: u64,
}

impl NodeDuals {
    /// A dual value for each element, in the order of the matrix. If `is_new`, the node is a child of the last node at
    /// the depth above. Otherwise it continues the last node at this depth.
    pub fn duals(
        &mut self,
        matrix: &Matrix,
        (open, allowed): (&[u64], &[u64]),
        budget: Cost,
        depth: usize,
        is_new: bool,
    ) -> impl Iterator<Item = f32> {
        let Self { subgradient, allowed: allowed_copy, work } = self;
        if is_new {
            subgradient.pass_down(depth);
        }
        allowed_copy.clear();
        allowed_copy.extend(allowed);
        let is_open = matrix.isa.run(LagrangianBound {
            subgradient,
            matrix,
            open,
            allowed: allowed_copy,
            budget,
            depth,
            work,
        });
        subgradient.last_duals(matrix, depth, is_open)
    }
}
