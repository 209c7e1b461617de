//! Presolve for certificates: only the rules that fix sets, each with the witness that a proof needs.

use super::{Postsolve, Presolver, Rule, multicover, presolver};
use crate::{Control, ElementId, Instance, SetId, flagged};

const RULES: [Rule; 5] =
    [Rule::ForcedPick, Rule::DominatedElement, Rule::DominatedSet, Rule::CheaperUnion, Rule::Swap];

/// A set that is fixed by dominance. A solution that disagrees stays feasible and costs no more if it flips the set and
/// applies the `witness`. Fixings that follow by unit propagation are not listed.
pub struct Fixing {
    pub set: SetId,
    pub is_taken: bool,
    pub witness: Vec<(SetId, bool)>,
}

impl Presolver<'_> {
    /// Records a fixing, whose witness gives the opposite value to each set in `found`.
    pub(super) fn explain(&mut self, set: SetId, is_taken: bool) {
        if let Some(fixings) = &mut self.fixings {
            fixings.push(Fixing {
                set,
                is_taken,
                witness: self.found.iter().map(|&other| (other, !is_taken)).collect(),
            });
        }
    }
}

/// Returns the fixings and, unless unit propagation fails, the postsolve and a superset of the elements that are left.
/// Without `all_rules`, only forced sets are fixed.
pub fn explained(
    instance: &Instance,
    all_rules: bool,
    control: &Control,
) -> (Vec<Fixing>, Option<(Postsolve, Vec<ElementId>)>) {
    let rules = &RULES[..if all_rules && instance.is_plain() { RULES.len() } else { 1 }];
    if !instance.has_enough_covering_sets() {
        return (Vec::new(), None);
    } else if !instance.is_plain() {
        let left = multicover::presolve(instance, rules, control);
        return (Vec::new(), left.map(|(_, postsolve)| (postsolve, instance.covering_sets.ids().collect())));
    }
    let mut presolver = Presolver { fixings: Some(Vec::new()), ..presolver(instance, rules) };
    presolver.run(control);
    let (fixings, elements) =
        (presolver.fixings.take().unwrap_or_default(), flagged(&presolver.elements.alive));
    (fixings, presolver.finish().map(|(_, postsolve)| (postsolve, elements)))
}
