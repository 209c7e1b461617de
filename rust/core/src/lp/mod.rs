//! The LP relaxation: minimise the cost of variables between 0 and 1, subject to linear rows.
//!
//! [`AugmentedLagrangian`] looks for good dual values in single precision, and only advises. [`DualBound`] turns any
//! dual values into a proved bound.

mod augmented_lagrangian;
mod conflicts;
mod cost_units;
mod dual_bound;
mod knapsack;
mod residual;
mod rows;
mod tailing_off;
mod zero_half;

pub use augmented_lagrangian::{AugmentedLagrangian, LpSolution};
pub use conflicts::{clique_cover, conflict_cuts};
pub use cost_units::{Settlement, Verdict};
pub use dual_bound::DualBound;
pub use knapsack::knapsack_cuts;
pub use residual::{Changes, Residual};
pub use rows::{Model, Row, Rows, Term};
pub use tailing_off::TailingOff;
pub use zero_half::{Cut, ZeroHalf, select_cuts, select_rows};
