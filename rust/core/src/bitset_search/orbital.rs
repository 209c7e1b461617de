//! Orbital branching in the bitset search (Ostrowski, Linderoth, Rossi and Smriglio, 2011). A solution that holds a set
//! has a symmetric image that holds any other set of its orbit. So one branch stands for the orbit, and later branches
//! exclude all of it.

use super::matrix::Matrix;
use crate::symmetry::Structure;
use crate::util::bits;
use crate::util::indices::positions;
use crate::{Cost, SetId};

/// With fewer picks left, searching is cheaper than finding symmetries.
const MIN_PICKS: Cost = 5;

pub fn is_deep(matrix: &Matrix, budget: Cost) -> bool {
    budget >= MIN_PICKS * matrix.mean_cost
}

/// The least set of each set's orbit, under the symmetries of covering `open` from `allowed`.
pub fn orbits(matrix: &Matrix, open: &[u64], allowed: &[u64], work: &mut u64) -> Option<Vec<SetId>> {
    let words = matrix.words;
    let sets: Vec<SetId> =
        bits::ones(allowed).filter(|&set| bits::count_common(open, matrix.row(set)) > 0).collect();
    if !Structure::fits(sets.len(), bits::count(open) as usize) {
        return None;
    }
    let local = positions(&sets, matrix.sets());
    let renumbered = |row| bits::common_ones(allowed, row).map(|set| local[set as usize]);
    let rows =
        bits::ones(open).map(|element| (1, renumbered(matrix.covering_sets(element, words)).collect()));
    let conflicting_sets =
        sets.iter().zip(0..).filter_map(|(&set, at)| Some((matrix.conflicting_sets(set, words)?, at)));
    let conflicts =
        conflicting_sets.flat_map(|(row, at)| renumbered(row).map(move |conflicting| (conflicting, at)));
    let costs = sets.iter().map(|&set| matrix.costs[set as usize]).collect();
    let group = Structure::new(costs, rows, conflicts).group(work)?;
    let mut orbits: Vec<SetId> = (0..matrix.sets() as SetId).collect();
    sets.iter().zip(group.orbits).for_each(|(&set, least)| orbits[set as usize] = sets[least as usize]);
    Some(orbits)
}

pub fn bar_orbit(orbits: &[SetId], set: SetId, allowed: &mut [u64]) {
    let mates = orbits.iter().zip(0..).filter(|&(&least, _)| least == orbits[set as usize]);
    mates.for_each(|(_, mate)| bits::remove(allowed, mate));
}

/// Keeps the first of `branches` from each orbit. Bounds have reduced the sets `before` to `allowed`, and a set that
/// they excluded takes its whole orbit with it.
pub fn thin(orbits: &[SetId], before: &[u64], allowed: &mut [u64], branches: &mut Vec<SetId>) {
    let mut spent = vec![false; orbits.len()];
    bits::ones(before)
        .filter(|&set| !bits::has(allowed, set))
        .for_each(|set| spent[orbits[set as usize] as usize] = true);
    bits::ones(before)
        .filter(|&set| spent[orbits[set as usize] as usize])
        .for_each(|set| bits::remove(allowed, set));
    branches.retain(|&set| !std::mem::replace(&mut spent[orbits[set as usize] as usize], true));
}
