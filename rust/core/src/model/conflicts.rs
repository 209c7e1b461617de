//! Pairs of sets that may not both be chosen.

use std::sync::Arc;

use super::{Instance, SetId};
use crate::Csr;

/// Conflicts are dense beyond this many entries, and this many for each site.
const DENSE_ENTRIES: usize = 1_000_000;
const DENSE_DEGREE: usize = 200;

impl Instance {
    pub fn with_conflicts(mut self, conflicts: Option<Csr>) -> Self {
        self.conflicts = conflicts.filter(|conflicts| !conflicts.items().is_empty()).map(Arc::new);
        self
    }

    /// Twice the number of conflicts.
    pub fn conflict_entries(&self) -> usize {
        self.conflicts.as_ref().map_or(0, |conflicts| conflicts.items().len())
    }

    /// Whether there are too many conflicts to make rows of them all.
    pub fn has_dense_conflicts(&self) -> bool {
        self.conflict_entries() > DENSE_ENTRIES.max(DENSE_DEGREE * self.sites())
    }

    /// The conflicts among the ascending `sets`, renumbered by `positions`.
    pub(crate) fn conflicts_among(&self, sets: &[SetId], positions: &[u32]) -> Option<Arc<Csr>> {
        let conflicts = self.conflicts.as_ref()?;
        if sets.len() == self.sets() {
            return Some(conflicts.clone());
        }
        Some(conflicts.induced(sets, positions)).filter(|among| !among.items().is_empty()).map(Arc::new)
    }

    /// The sets in conflict with `set`.
    #[inline]
    pub fn conflicting_sets(&self, set: SetId) -> &[SetId] {
        self.conflicts.as_ref().map_or(&[], |conflicts| &conflicts[set])
    }

    /// Each conflict once.
    pub fn conflict_pairs(&self) -> impl Iterator<Item = (SetId, SetId)> {
        self.conflicts.iter().flat_map(|conflicts| conflicts.pairs()).filter(|(a, b)| a < b)
    }

    pub(crate) fn has_conflict(&self, sets: &[SetId], chosen: &[bool]) -> bool {
        sets.iter()
            .flat_map(|&set| self.conflicting_sets(set))
            .any(|&conflicting| chosen[conflicting as usize])
    }
}
