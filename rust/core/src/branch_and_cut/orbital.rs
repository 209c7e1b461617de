//! Orbital branching in branch and cut: fix one set of an orbit to one, or all of them to zero.
//!
//! Each search applies orbits to its own kind of node, and all get them from [`crate::symmetry`].

use super::Fork;
use crate::SetId;
use crate::lp::Residual;
use crate::symmetry::Structure;

/// An orbit is worth branching on if its primal values add up to this.
const IN_USE: f32 = 0.3;

/// The disjunction on the orbit with the highest LP value, if `residual` has symmetry. A reduced-cost fixing in
/// `decided` then holds for the set's whole orbit. Adds to `work`.
pub fn fork(residual: &Residual, decided: &mut Vec<(SetId, bool)>, work: &mut u64) -> Option<Fork> {
    let orbits = Structure::of_residual(residual)?.group(work)?.orbits;
    let members = |least: SetId| {
        (least..orbits.len() as SetId).filter(|&set| orbits[set as usize] == least).collect::<Vec<_>>()
    };
    let (mut totals, mut fixed_values) = (vec![(0f32, 0); orbits.len()], vec![None; orbits.len()]);
    decided.iter().for_each(|&(set, taken)| fixed_values[orbits[set as usize] as usize] = Some(taken));
    for ((&least, &primal_value), set) in orbits.iter().zip(&residual.solution.primal).zip(0..) {
        let (total, count) = &mut totals[least as usize];
        match fixed_values[least as usize] {
            Some(taken) => decided.push((set, taken)),
            None => (*total, *count) = (*total + primal_value, *count + 1),
        }
    }
    let wide = totals.into_iter().zip(0..).filter(|&((total, count), _)| count > 1 && total > IN_USE);
    let (_, least) = wide.max_by_key(|&((total, _), _)| total.to_bits())?;
    Some(Fork { one_of: vec![least], followers: members(least) })
}
