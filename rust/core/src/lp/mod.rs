//! The linear relaxation: minimise the cost of sets taken to a level from 0 to 1, under rows.
//!
//! [`Ascent`] looks for good prices in single precision and only advises. [`Bound`] turns any
//! prices into a proof.

mod augmented_lagrangian;
mod conflicts;
mod cost_units;
mod dual_bound;
mod knapsack;
mod residual;
mod rows;
mod zero_half;

pub use augmented_lagrangian::{Ascent, Point};
pub use conflicts::{clique_cover, conflict_cuts};
pub use cost_units::{Settlement, Verdict};
pub use dual_bound::Bound;
pub use knapsack::knapsack_cuts;
pub use residual::{Changes, Residual};
pub use rows::{Model, Row, Rows, Term};
pub use zero_half::{Cut, ZeroHalf, deepest, deepest_cuts};
