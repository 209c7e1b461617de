//! The engines of the portfolio. Each works on one component in short turns, and knows nothing of the others.

mod arborescence;
mod bitset_search;
mod branch_and_cut;
mod dynamic_programming;
mod feasibility;
mod heuristics;
mod maxsat;
mod reduced_cost_fixing;
mod root_lp;
mod separators;
mod vertex_cover;

pub(crate) use dynamic_programming::tree_decomposition::{Eliminator, Heuristic};
pub(crate) use maxsat::{MaxSat, OptimalModels, SharedProof};

use crate::portfolio::EngineKind;

impl EngineKind {
    pub const ALL: &[Self] = &[
        dynamic_programming::tree_decomposition::ENGINE,
        dynamic_programming::branch_decomposition::ENGINE,
        bitset_search::ENGINE,
        vertex_cover::ENGINE,
        maxsat::ENGINE,
        heuristics::local_search::ENGINE,
        heuristics::linear_search::ENGINE,
        root_lp::ENGINE,
        heuristics::diving::ENGINE,
        heuristics::core_problem::ENGINE,
        heuristics::recombination::ENGINE,
        reduced_cost_fixing::ENGINE,
        branch_and_cut::ENGINE,
        heuristics::budget_annealing::ENGINE,
        heuristics::matching::ENGINE,
        heuristics::annealing::ENGINE,
        arborescence::ENGINE,
        separators::ENGINE,
        feasibility::ENGINE,
        maxsat::SAT_ENGINE,
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.name == name)
    }
}
