pub mod bits;
mod control;
mod cover;
mod csr;
mod lagrange;
pub mod reduce;
pub mod search;
pub mod engines; mod sat;

pub use control::{Control, Snapshot, Watcher};
pub use cover::{Cost, Cover, ElementId, SetId, UNBOUNDED, flagged};
pub use csr::Csr;

#[macro_export]
macro_rules! tune { ($n:literal, $d:expr) => {{ static V: std::sync::OnceLock<f64> = std::sync::OnceLock::new(); *V.get_or_init(|| std::env::var($n).map_or($d, |v| v.parse().unwrap())) }} }
pub mod greedy;
pub mod solve;
pub mod graph; pub mod optima; pub mod paper; pub mod variants;
