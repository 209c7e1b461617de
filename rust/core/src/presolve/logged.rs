//! The rules that only fix sets, with the reason for each, as a proof needs them.

use super::{Lifting, Reducer, Rule, multicover, reducer};
use crate::{Control, Cover, ElementId, SetId, flagged};

const RULES: [Rule; 5] =
    [Rule::ForcedPick, Rule::DominatedElement, Rule::DominatedSet, Rule::CheaperUnion, Rule::Swap];

/// A cover that does otherwise with `set` stays one, and no dearer, if it changes that and makes the `mends`.
/// What unit propagation gives is not listed.
pub struct Fixing {
    pub set: SetId,
    pub is_taken: bool,
    pub mends: Vec<(SetId, bool)>,
}

impl Reducer<'_> {
    /// Each of the sets that are `found` goes the other way.
    pub(super) fn explain(&mut self, set: SetId, is_taken: bool) {
        if let Some(fixings) = &mut self.fixings {
            fixings.push(Fixing {
                set,
                is_taken,
                mends: self.found.iter().map(|&other| (other, !is_taken)).collect(),
            });
        }
    }
}

/// The fixings, and unless unit propagation then fails, the sets and the elements that are left or may be. Without
/// `all_rules`, only forced picks are taken.
pub fn explained(
    cover: &Cover,
    all_rules: bool,
    control: &Control,
) -> (Vec<Fixing>, Option<(Lifting, Vec<ElementId>)>) {
    let rules = &RULES[..if all_rules && cover.is_plain() { RULES.len() } else { 1 }];
    if !cover.has_enough_owners() {
        return (Vec::new(), None);
    } else if !cover.is_plain() {
        let left = multicover::reduce(cover, rules, control);
        return (Vec::new(), left.map(|(_, lifting)| (lifting, cover.owners.ids().collect())));
    }
    let mut reducer = Reducer { fixings: Some(Vec::new()), ..reducer(cover, rules) };
    reducer.run(control);
    let (fixings, elements) = (reducer.fixings.take().unwrap_or_default(), flagged(&reducer.elements.alive));
    (fixings, reducer.finish().map(|(_, lifting)| (lifting, elements)))
}
