//! Measures the width of a large component on a part of it, before memory is spent on the whole.

use super::decomposition::Decomposition;
use crate::cover::positions;
use crate::{Control, Cover};

pub const SAMPLE_SETS: usize = 10_000;

/// Whether a region around a random set has a decomposition. If not, the whole has none either.
pub fn sample_is_narrow(cover: &Cover, rng: &mut fastrand::Rng, control: &Control, work: &mut u64) -> bool {
    let mut sets = vec![rng.u32(cover.members.ids())];
    let (mut inside, mut seen, mut elements) =
        (cover.flags(&sets), vec![false; cover.elements()], Vec::new());
    let mut next = 0;
    while next < sets.len() && sets.len() < SAMPLE_SETS {
        for &element in &cover.members[sets[next]] {
            if !std::mem::replace(&mut seen[element as usize], true) {
                elements.push(element);
                sets.extend(
                    cover.owners[element]
                        .iter()
                        .filter(|&&set| !std::mem::replace(&mut inside[set as usize], true)),
                );
            }
        }
        next += 1;
    }
    sets.sort_unstable();
    let region = cover.restricted(&sets, &elements, &positions(&sets, cover.sets()));
    Decomposition::greedy(&region, rng, control, work).is_some()
}
