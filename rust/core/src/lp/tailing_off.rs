//! Detects tailing off: rounds of cuts that no longer raise the LP objective much.
//!
//! There are three root cut loops, and all stop by this test. Beyond that, they share the LP solver, the residual and
//! the separators, but not the loop itself. The loop of `engines::root_lp` lets threads share each pass. That of
//! `engines::arborescence` has arcs as variables, and separates by flows. That of `certificate::root` may use only
//! integer dual values and cuts that VeriPB can check.

/// A loop has tailed off once this many rounds together close no more than this fraction of the gap.
#[derive(Clone, Copy)]
pub struct TailingOff {
    pub rounds: usize,
    pub gap_fraction: f64,
}

impl TailingOff {
    /// The LP is good enough for the searches to start from.
    pub const CONVERGED: Self = Self { rounds: 4, gap_fraction: 0.05 };
    /// Further cuts are not worth looking for.
    pub const FINISHED: Self = Self { rounds: 20, gap_fraction: 0.005 };

    /// `objectives` has the LP objective after each round so far.
    pub fn is_reached(self, objectives: &[f64], gap: f64) -> bool {
        let earlier = objectives.len().checked_sub(self.rounds + 1);
        earlier.is_some_and(|at| objectives[objectives.len() - 1] - objectives[at] <= self.gap_fraction * gap)
    }
}

#[test]
fn only_the_latest_rounds_count() {
    let rule = TailingOff { rounds: 2, gap_fraction: 0.1 };
    assert!(!rule.is_reached(&[5.0, 5.0], 10.0));
    assert!(!rule.is_reached(&[0.0, 5.0, 5.5], 10.0));
    assert!(rule.is_reached(&[0.0, 5.0, 5.5, 5.9], 10.0));
}
