//! Engines that raise the lower bound by a relaxation, and price the sets for the others.

pub(super) mod arborescence;
pub(super) mod lagrangian;
pub(super) mod separators;
