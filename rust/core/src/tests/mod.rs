//! Tests of whole engines and rules. They are part of the library so that it is compiled for testing only once.

mod certificates;
pub mod common;
mod constrained;
mod counting;
mod distances;
mod engines;
mod linear;
mod local_search;
mod lp;
mod middle;
mod multicover;
mod presolve;
mod search;
mod stopping;
mod symmetry;
