//! Which side constraints a problem has, or an engine keeps to.

use super::Cover;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sides(u8);

impl Sides {
    pub const NONE: Self = Self(0);
    pub const CONFLICTS: Self = Self(1);
    pub const NEEDS: Self = Self(2);
    pub const BUDGET: Self = Self(4);
    pub const LINKS: Self = Self(8);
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

impl Cover {
    pub fn sides(&self) -> Sides {
        let present = [
            self.conflicts.as_ref().map(|_| Sides::CONFLICTS),
            self.needs.as_ref().map(|_| Sides::NEEDS),
            self.budget.as_ref().map(|_| Sides::BUDGET),
            self.links.as_ref().map(|_| Sides::LINKS),
        ];
        present.into_iter().flatten().fold(Sides::NONE, Sides::with)
    }

    /// Whether it has no side constraint but conflicts, as most rules and engines need.
    pub fn is_plain(&self) -> bool {
        Sides::CONFLICTS.holds(self.sides())
    }
}
