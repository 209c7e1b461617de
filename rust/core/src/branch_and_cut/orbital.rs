//! Orbital branching in branch and cut: fix one set of an orbit to one, or all of them to zero.
//!
//! The orbits and the choice among them come from [`crate::symmetry`]. Only their use differs between the searches:
//! here a node is an LP, in the bitset search it is two bitsets, and in a certificate each step needs a witness.

use super::Fork;
use crate::SetId;
use crate::lp::Residual;
use crate::symmetry::Structure;

/// An orbit is worth branching on if its primal values add up to this.
const IN_USE: f32 = 0.3;

/// The disjunction on the orbit with the highest LP value, if `residual` has symmetry. A reduced-cost fixing in
/// `decided` then holds for the set's whole orbit. Adds to `work`.
pub fn fork(residual: &Residual, decided: &mut Vec<(SetId, bool)>, work: &mut u64) -> Option<Fork> {
    let group = Structure::of_residual(residual)?.group(work)?;
    let (sets, orbit_of) = (0..group.orbits.len() as SetId, |set: SetId| group.orbits[set as usize]);
    let mut fixed_values = vec![None; sets.len()];
    decided.iter().for_each(|&(set, taken)| fixed_values[orbit_of(set) as usize] = Some(taken));
    let fixed_value = |set: SetId| fixed_values[orbit_of(set) as usize];
    decided.extend(sets.clone().filter_map(|set| Some((set, fixed_value(set)?))));

    let primal = sets.clone().zip(residual.solution.primal.iter().copied());
    let orbit = group.branching_orbit(primal.filter(|&(set, _)| fixed_value(set).is_none()), IN_USE)?;
    Some(Fork { one_of: vec![orbit], followers: sets.filter(|&set| orbit_of(set) == orbit).collect() })
}
