//! Minimum dominating sets, by way of weighted set cover.
//!
//! ```
#![doc = include_str!("../examples/path.rs")]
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
#[cfg(test)]
mod tests;
pub mod text;
pub mod tiny;
pub mod traversal;
pub mod variants;
#[cfg(test)]
mod work_count;

pub use control::{Control, Forecast, Snapshot, StopCheck, Watcher};
pub use cover::{Budget, Cost, Cover, ElementId, SetId, Sides, UNBOUNDED};
pub use csr::Csr;
pub use indices::flagged;
pub use race::EngineKind;
