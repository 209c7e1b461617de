//! Minimum dominating sets, by way of weighted set cover.
//!
//! ```
//! use domset_core::graph::Graph;
//! use domset_core::solve::Settings;
//! use domset_core::variants::Variant;
//!
//! let control = domset_core::Control::new(None);
//! let path = Graph::undirected(5, &[[0, 1], [1, 2], [2, 3], [3, 4]]);
//! let problem = Variant::default().translate(&path, &control).unwrap();
//! let outcome = problem.solve(&Settings::default(), &control);
//! assert_eq!((outcome.lower, outcome.upper), (2, 2));
//! ```

mod bits;
pub mod branch_and_cut;
mod cache;
pub mod certify;
mod connect;
mod control;
mod cover;
mod csr;
mod engines;
pub mod graph;
pub mod greedy;
mod indices;
pub mod local_search;
pub mod lp;
pub mod memory;
pub mod optima;
pub mod paper;
mod proof;
pub mod questions;
mod race;
pub mod reduce;
pub mod ruler;
mod sat;
pub mod search;
pub mod solve;
mod split;
pub mod symmetry;
pub mod text;
pub mod tiny;
pub mod traversal;
pub mod variants;

pub use control::{Control, Forecast, Snapshot, Watcher};
pub use cover::{Budget, Cost, Cover, ElementId, SetId, Sides, UNBOUNDED};
pub use csr::Csr;
pub use indices::flagged;
pub use race::EngineKind;
