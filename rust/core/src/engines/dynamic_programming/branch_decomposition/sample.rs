//! Measures the width of a large component on a part of it, before memory is spent on the whole.

use rustc_hash::{FxHashMap, FxHashSet};

use super::decomposition::{Decomposition, MAX_WIDTH};
use crate::util::indices::positions;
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

/// A tight knot of this many sets has far fewer elements than this, where there are narrow cuts.
const KNOT_SETS: usize = 32;
const MAX_KNOT_ELEMENTS: usize = 4 * MAX_WIDTH;

/// Whether sets near a random one overlap so little that making a decomposition would take long, and fail.
pub fn is_expanding(cover: &Cover, rng: &mut fastrand::Rng) -> bool {
    let (mut knot, mut elements) = (vec![rng.u32(cover.members.ids())], FxHashSet::default());
    // The elements that each set nearby would add.
    let mut fresh = FxHashMap::default();
    while knot.len() < KNOT_SETS {
        for &element in
            cover.members[knot[knot.len() - 1]].iter().filter(|&&element| elements.insert(element))
        {
            for &set in &cover.owners[element] {
                *fresh.entry(set).or_insert(cover.members[set].len()) -= 1;
            }
        }
        let outside = fresh.iter().filter(|(set, _)| !knot.contains(set));
        let Some((_, &set)) = outside.map(|(set, count)| (count, set)).min() else { return false };
        knot.push(set);
    }
    elements.len() > MAX_KNOT_ELEMENTS
}
