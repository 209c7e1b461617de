//! MaxSAT on the whole component at once, for those that have no small separators.

use std::ops::Range;

use super::maxsat::{MaxSat, is_outpriced};
use crate::cover::Sides;
use crate::race::claim::{MICROSECOND, MILLISECOND};
use crate::race::{Claim, EngineKind, Standing, Task};

pub const ENGINE: EngineKind = EngineKind {
    name: "flat_maxsat",
    takes: Sides::CONFLICTS,
    applies: |_| true,
    bytes: super::maxsat::ENGINE.bytes,
    grows: true,
    claim,
    start: |task| Box::new(MaxSat::new(Task { region_size: u32::MAX, ..task })),
};

/// Smaller components are one region anyway, and on larger ones each SAT call is too slow.
const USEFUL_SETS: Range<usize> = 80..50_000;

/// Sparse vertex cover is its ground.
fn claim(standing: &Standing) -> Claim {
    let features = standing.features;
    if features.is_shallow() || !USEFUL_SETS.contains(&features.sets) {
        Claim::NEVER
    } else if is_outpriced(standing) {
        standing.for_proof(0.03).after(50 * MILLISECOND)
    } else if features.binary > 0.5 && !features.has_dense_pairs() {
        standing.for_proof(2.0).after(500 * MICROSECOND)
    } else {
        standing.for_proof(0.1).after(50 * MILLISECOND)
    }
}
