//! Set multicover: elements that several chosen sets must cover.

use super::{ElementId, Instance, SetId};

impl Instance {
    pub fn with_requirements(mut self, requirements: Option<Vec<u32>>) -> Self {
        self.requirements =
            requirements.filter(|requirements| requirements.iter().any(|&requirement| requirement != 1));
        self
    }

    #[inline]
    pub fn requirement(&self, element: ElementId) -> u32 {
        self.requirements.as_ref().map_or(1, |requirements| requirements[element as usize])
    }

    pub fn has_enough_covering_sets(&self) -> bool {
        self.covering_sets.ids().all(|at| {
            self.covering_sets[at].len() >= self.requirement(at) as usize || self.slack_set_of(at).is_some()
        })
    }

    /// The sets that every solution must contain in order to cover `element`.
    pub fn forced(&self, element: ElementId) -> &[SetId] {
        let (covering_sets, requirement) = (&self.covering_sets[element], self.requirement(element) as usize);
        match self.slack_set_of(element) {
            None if covering_sets.len() == requirement => covering_sets,
            Some(_) if covering_sets.len() <= requirement => &covering_sets[covering_sets.len() - 1..],
            _ => &[],
        }
    }

    pub(super) fn meets_requirements(&self, sets: &[SetId]) -> bool {
        self.coverage(sets).into_iter().zip(0..).all(|(count, element)| count >= self.requirement(element))
    }

    pub(super) fn requirements_among(&self, elements: &[ElementId]) -> Option<Vec<u32>> {
        self.requirements
            .as_ref()
            .map(|_| elements.iter().map(|&element| self.requirement(element)).collect())
    }
}
