//! Chooses the next radius to try, and its work limit. A radius that takes too long is put off, so both bounds keep
//! moving.

/// The initial work limit for deciding one radius. The limit grows when only radii that exceed it remain.
const FIRST_WORK: u64 = 30_000_000;
const GROWTH: u64 = 4;

/// A range of radii below or above the hard ones is no longer tried once it is narrower than this fraction of the gap.
const NARROW: f64 = 0.13;

pub struct Bracket {
    pub work: u64,
    /// The radii that this much work has not decided lie in this range.
    hard: Option<(f64, f64)>,
    above: bool,
}

impl Bracket {
    pub fn new() -> Self {
        Self { work: FIRST_WORK, hard: None, above: false }
    }

    pub fn has_struggled(&self) -> bool {
        self.hard.is_some() || self.work > FIRST_WORK
    }

    pub fn put_off(&mut self, radius: f64) {
        self.hard = Some(self.hard.map_or((radius, radius), |(from, to)| (from.min(radius), to.max(radius))));
    }

    /// The next radius to try. Radii above those that proved hard are tried only if `looks_above` is set.
    pub fn next(&mut self, lower: f64, upper: f64, looks_above: bool) -> f64 {
        self.hard = self.hard.filter(|&(from, to)| lower <= to && from < upper);
        let sides = self.hard.map_or([(lower, upper); 2], |(from, to)| [(lower, from), (to, upper)]);
        let is_wide = |side: bool| {
            let (from, to) = sides[usize::from(side)];
            to - from > NARROW * (upper - lower) && (looks_above || !side)
        };
        self.above = is_wide(!self.above) != self.above;
        if !is_wide(self.above) {
            (self.work, self.hard, self.above) = (self.work.saturating_mul(GROWTH), None, true);
            return lower + (upper - lower) / 2.0;
        }
        let (from, to) = sides[usize::from(self.above)];
        from + (to - from) / 2.0
    }
}
