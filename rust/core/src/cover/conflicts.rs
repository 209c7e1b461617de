//! Pairs of sets that may not both be chosen.

use super::{Cover, SetId};
use crate::Csr;

impl Cover {
    pub fn with_conflicts(mut self, conflicts: Option<Csr>) -> Self {
        self.conflicts = conflicts.filter(|rivals| !rivals.items().is_empty());
        self
    }

    /// The sets in conflict with `set`.
    #[inline]
    pub fn rivals(&self, set: SetId) -> &[SetId] {
        self.conflicts.as_ref().map_or(&[], |conflicts| &conflicts[set])
    }

    /// Each conflict once.
    pub fn conflict_pairs(&self) -> impl Iterator<Item = (SetId, SetId)> {
        self.conflicts.iter().flat_map(Csr::pairs).filter(|(a, b)| a < b)
    }

    pub(super) fn has_clash(&self, sets: &[SetId], chosen: &[bool]) -> bool {
        sets.iter().flat_map(|&set| self.rivals(set)).any(|&rival| chosen[rival as usize])
    }
}
