//! Measures the width of a large component on a part of it, before memory is spent on the whole.

use rustc_hash::{FxHashMap, FxHashSet};

use super::decomposition::{Decomposition, MAX_WIDTH};
use crate::util::indices::positions;
use crate::{Control, Instance};

pub const SAMPLE_SETS: usize = 10_000;

/// Whether a region around a random set has a decomposition. If not, the whole has none either.
pub fn sample_is_narrow(
    instance: &Instance,
    rng: &mut fastrand::Rng,
    control: &Control,
    work: &mut u64,
) -> bool {
    let mut sets = vec![rng.u32(instance.members.ids())];
    let (mut inside, mut seen, mut elements) =
        (instance.flags(&sets), vec![false; instance.elements()], Vec::new());
    let mut next = 0;
    while next < sets.len() && sets.len() < SAMPLE_SETS {
        for &element in &instance.members[sets[next]] {
            if !std::mem::replace(&mut seen[element as usize], true) {
                elements.push(element);
                sets.extend(
                    instance.covering_sets[element]
                        .iter()
                        .filter(|&&set| !std::mem::replace(&mut inside[set as usize], true)),
                );
            }
        }
        next += 1;
    }
    sets.sort_unstable();
    let region = instance.restricted(&sets, &elements, &positions(&sets, instance.sets()));
    Decomposition::greedy(&region, rng, control, work).is_some()
}

/// Where there are narrow cuts, a dense cluster of this many sets has far fewer elements than the limit below.
const CLUSTER_SETS: usize = 32;
const MAX_CLUSTER_ELEMENTS: usize = 4 * MAX_WIDTH;

/// Whether the sets near a random one overlap so little that building a decomposition would take long and fail.
pub fn is_expanding(instance: &Instance, rng: &mut fastrand::Rng) -> bool {
    let (mut cluster, mut elements) = (vec![rng.u32(instance.members.ids())], FxHashSet::default());
    // The elements that each set nearby would add.
    let mut fresh = FxHashMap::default();
    while cluster.len() < CLUSTER_SETS {
        for &element in
            instance.members[cluster[cluster.len() - 1]].iter().filter(|&&element| elements.insert(element))
        {
            for &set in &instance.covering_sets[element] {
                *fresh.entry(set).or_insert(instance.members[set].len()) -= 1;
            }
        }
        let outside = fresh.iter().filter(|(set, _)| !cluster.contains(set));
        let Some((_, &set)) = outside.map(|(set, count)| (count, set)).min() else { return false };
        cluster.push(set);
    }
    elements.len() > MAX_CLUSTER_ELEMENTS
}
