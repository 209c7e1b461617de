//! The kinds of side constraints that an instance has, or that an engine supports.

use super::Instance;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConstraintKind {
    Conflicts,
    Requirements,
    Budget,
    Connectivity,
    Linear,
}

impl Instance {
    /// Whether every side constraint of the instance is of one of these `kinds`.
    pub fn has_only(&self, kinds: &[ConstraintKind]) -> bool {
        // Every field is named, so that a new one does not compile until it is given a kind.
        let Self {
            members: _,
            covering_sets: _,
            costs: _,
            slack_sets: _,
            conflicts,
            requirements,
            budget,
            adjacency,
            linear,
        } = self;
        let present = [
            conflicts.as_ref().map(|_| ConstraintKind::Conflicts),
            requirements.as_ref().map(|_| ConstraintKind::Requirements),
            budget.as_ref().map(|_| ConstraintKind::Budget),
            adjacency.as_ref().map(|_| ConstraintKind::Connectivity),
            linear.as_ref().map(|_| ConstraintKind::Linear),
        ];
        present.iter().flatten().all(|kind| kinds.contains(kind))
    }

    /// Whether the instance has no side constraints other than conflicts. Most presolve rules and engines require that.
    pub fn is_plain(&self) -> bool {
        self.has_only(&[ConstraintKind::Conflicts])
    }
}
