//! Minimum dominating sets, by way of weighted set cover.
//!
//! [`problems`] translates a question about a graph into an instance of the [`model`]. [`solve`] runs [`presolve`] on
//! that, splits it into components, runs a portfolio of engines on each, and postsolves and checks the answer.
//! [`certificate`] does the same with proof logging.
//!
//! ```
#![doc = include_str!("../examples/path.rs")]
//! ```

pub mod bitset_search;
pub mod branch_and_cut;
pub mod certificate;
mod connectivity;
mod control;
pub mod distances;
mod engines;
mod goal;
pub mod heuristics;
pub mod lp;
pub mod model;
pub mod paper;
mod path_decomposition;
mod portfolio;
pub mod presolve;
pub mod problems;
mod sat;
pub mod solve;
pub mod symmetry;
#[cfg(test)]
mod tests;
pub mod text;
pub mod util;
mod veripb;

pub use control::{Control, Forecast, Snapshot, StopCheck, Watcher};
pub use goal::Goal;
pub use model::{Budget, ConstraintKind, Cost, ElementId, Instance, LinearRow, SetId, UNBOUNDED};
pub use portfolio::EngineKind;
pub use util::csr::Csr;
pub use util::indices::flagged;
