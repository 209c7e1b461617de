//! The core's tests are one program, which builds and runs far sooner than one for each file.

mod certificates;
mod common;
mod constrained;
mod engines;
mod general;
mod local_search;
mod middle;
mod prices;
mod reductions;
mod rulers;
mod search;
mod symmetry;
