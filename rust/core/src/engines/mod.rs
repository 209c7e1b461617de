//! The engines. Each works on one component, in short turns, and knows nothing of the others.

mod bounds;
mod covers;
mod proofs;

pub(crate) use proofs::maxsat::{Journal, MaxSat, OptimalModels};

use crate::race::EngineKind;

impl EngineKind {
    pub const ALL: &[Self] = &[
        proofs::tree_decomposition::ENGINE,
        proofs::branch_decomposition::ENGINE,
        proofs::bitset_search::ENGINE,
        proofs::clique::ENGINE,
        proofs::maxsat::ENGINE,
        covers::local_search::ENGINE,
        bounds::lagrangian::ENGINE,
        covers::rounding::ENGINE,
        covers::cheapest_sets::ENGINE,
        proofs::exclusion::ENGINE,
        proofs::branch_and_cut::ENGINE,
        covers::budget_annealing::ENGINE,
        covers::matching::ENGINE,
        covers::annealing::ENGINE,
        bounds::arborescence::ENGINE,
        bounds::separators::ENGINE,
        proofs::feasibility::ENGINE,
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.name == name)
    }
}
