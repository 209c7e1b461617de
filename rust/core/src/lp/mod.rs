//! The linear relaxation: minimise the cost of sets taken to a level from 0 to 1, under rows.
//!
//! [`Ascent`] looks for good prices in single precision and only advises. [`Bound`] turns any
//! prices into a proof.

mod ascent;
mod bound;
mod conflicts;
mod knapsack;
mod residual;
mod rows;
mod tiers;
mod zero_half;

pub use ascent::{Ascent, Point};
pub use bound::Bound;
pub use conflicts::{clique_cover, conflict_cuts};
pub use knapsack::knapsack_cuts;
pub use residual::{Changes, Residual};
pub use rows::{Model, Row, Rows, Term};
pub use tiers::{Settlement, Verdict};
pub use zero_half::{Cut, ZeroHalf, deepest, deepest_cuts};
