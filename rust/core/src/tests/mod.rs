//! Tests of whole engines and rules. They are part of the library so that it is compiled for testing only once.

mod certificates;
pub mod common;
mod constrained;
mod engines;
mod general;
mod local_search;
mod middle;
mod prices;
mod reductions;
mod rulers;
mod search;
mod stopping;
mod symmetry;
