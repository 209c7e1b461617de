//! Engines that look for cheaper covers, and prove nothing.

pub(super) mod annealing;
pub(super) mod budget_annealing;
pub(super) mod core_problem;
pub(super) mod diving;
pub(super) mod linear_search;
pub(super) mod local_search;
pub(super) mod matching;
pub(super) mod recombination;
