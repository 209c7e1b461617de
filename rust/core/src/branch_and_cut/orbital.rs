//! Orbital branching: take one set of an orbit, or bar them all.

use super::Fork;
use crate::SetId;
use crate::lp::Residual;
use crate::symmetry::Shape;

/// An orbit is worth branching on if its levels add up to this.
const IN_USE: f32 = 0.3;

/// A fork on the orbit that the relaxation uses most, if `residual` has symmetry. What bounds have
/// `decided` of a set then holds for its orbit. Adds to `work`.
pub fn fork(residual: &Residual, decided: &mut Vec<(SetId, bool)>, work: &mut u64) -> Option<Fork> {
    let orbits = Shape::of_residual(residual)?.group(work)?.orbits;
    let members = |least: SetId| {
        (least..orbits.len() as SetId).filter(|&set| orbits[set as usize] == least).collect::<Vec<_>>()
    };
    let (mut totals, mut fates) = (vec![(0f32, 0); orbits.len()], vec![None; orbits.len()]);
    decided.iter().for_each(|&(set, taken)| fates[orbits[set as usize] as usize] = Some(taken));
    for ((&least, &level), set) in orbits.iter().zip(&residual.point.levels).zip(0..) {
        let (total, count) = &mut totals[least as usize];
        match fates[least as usize] {
            Some(taken) => decided.push((set, taken)),
            None => (*total, *count) = (*total + level, *count + 1),
        }
    }
    let wide = totals.into_iter().zip(0..).filter(|&((total, count), _)| count > 1 && total > IN_USE);
    let (_, least) = wide.max_by_key(|&((total, _), _)| total.to_bits())?;
    Some(Fork { one_of: vec![least], followers: members(least) })
}
