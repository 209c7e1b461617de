//! Primal heuristics: they find good solutions quickly, and prove nothing.

pub mod greedy;
pub mod local_search;
