//! Elements that several chosen sets must hold.

use super::{Cover, ElementId, SetId};

impl Cover {
    pub fn with_needs(mut self, needs: Option<Vec<u32>>) -> Self {
        self.needs = needs.filter(|needs| needs.iter().any(|&need| need != 1));
        self
    }

    #[inline]
    pub fn need(&self, element: ElementId) -> u32 {
        self.needs.as_ref().map_or(1, |needs| needs[element as usize])
    }

    pub fn has_enough_owners(&self) -> bool {
        self.owners
            .ids()
            .all(|at| self.owners[at].len() >= self.need(at) as usize || self.skip_of(at).is_some())
    }

    /// The owners that every cover holds for the sake of `element`.
    pub fn forced(&self, element: ElementId) -> &[SetId] {
        let (owners, need) = (&self.owners[element], self.need(element) as usize);
        match self.skip_of(element) {
            None if owners.len() == need => owners,
            Some(_) if owners.len() <= need => &owners[owners.len() - 1..],
            _ => &[],
        }
    }

    pub(super) fn meets_needs(&self, sets: &[SetId]) -> bool {
        self.coverage(sets).into_iter().zip(0..).all(|(count, element)| count >= self.need(element))
    }

    pub(super) fn needs_among(&self, elements: &[ElementId]) -> Option<Vec<u32>> {
        self.needs.as_ref().map(|_| elements.iter().map(|&element| self.need(element)).collect())
    }
}
