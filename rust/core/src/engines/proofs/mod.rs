//! Engines that close a component by themselves, given the time.

pub(super) mod bitset_search;
pub(super) mod branch_and_cut;
pub(super) mod branch_decomposition;
pub(super) mod clique;
pub(super) mod exclusion;
pub(super) mod feasibility;
pub(super) mod maxsat;
pub(super) mod tree_decomposition;
