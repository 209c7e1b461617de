//! The kinds of side constraints that an instance has, or that an engine supports.

use super::Instance;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ConstraintKinds(u8);

impl ConstraintKinds {
    pub const NONE: Self = Self(0);
    pub const CONFLICTS: Self = Self(1);
    pub const REQUIREMENTS: Self = Self(2);
    pub const BUDGET: Self = Self(4);
    pub const CONNECTIVITY: Self = Self(8);
    pub const ALL: Self = Self(15);

    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn holds(self, other: Self) -> bool {
        other.without(self) == Self::NONE
    }
}

impl Instance {
    pub fn constraint_kinds(&self) -> ConstraintKinds {
        let present = [
            self.conflicts.as_ref().map(|_| ConstraintKinds::CONFLICTS),
            self.requirements.as_ref().map(|_| ConstraintKinds::REQUIREMENTS),
            self.budget.as_ref().map(|_| ConstraintKinds::BUDGET),
            self.adjacency.as_ref().map(|_| ConstraintKinds::CONNECTIVITY),
        ];
        present.into_iter().flatten().fold(ConstraintKinds::NONE, ConstraintKinds::with)
    }

    /// Whether the instance has no side constraints other than conflicts. Most presolve rules and engines require that.
    pub fn is_plain(&self) -> bool {
        ConstraintKinds::CONFLICTS.holds(self.constraint_kinds())
    }
}
