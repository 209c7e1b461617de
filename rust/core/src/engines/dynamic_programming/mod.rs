//! Exact dynamic programming, for components that have small separators.

pub(super) mod branch_decomposition;
pub(super) mod tree_decomposition;
