//! Linear rows: constraints with whole coefficients of either sign.
//!
//! Covering rows, requirements and conflicts are special cases that have faster engines, so
//! [`Instance::with_rows_simplified`] turns linear rows into those where it can.

use std::sync::{Arc, OnceLock};

use super::{Budget, Cost, Instance, SetId};
use crate::Csr;
use crate::util::csr::counted;
use crate::util::indices::NONE;

/// The coefficients of an LP row have this many bits. Wider ones are rounded.
const LP_BITS: u32 = 30;

/// A longer at-most-one row stays a linear row, since it would make too many conflicts.
const MAX_CLIQUE: usize = 300;

/// The coefficients of the chosen sets must add up to `rhs` or more. An equality is two such rows.
///
/// No set occurs twice, and the absolute values of all coefficients add up to less than [`super::UNBOUNDED`]. A slack
/// set never has a positive coefficient.
#[derive(Clone, Debug, Default)]
pub struct LinearRow {
    pub terms: Vec<(SetId, i64)>,
    pub rhs: i64,
}

impl LinearRow {
    pub fn activity(&self, chosen: &[bool]) -> i64 {
        counted(&self.terms).iter().filter(|term| chosen[term.0 as usize]).map(|term| term.1).sum()
    }

    pub fn min_activity(&self) -> i64 {
        self.terms.iter().map(|term| term.1.min(0)).sum()
    }

    pub fn max_activity(&self) -> i64 {
        self.terms.iter().map(|term| term.1.max(0)).sum()
    }

    /// The right-hand side once every set with a negative coefficient is complemented. The row is redundant unless this
    /// is positive.
    pub fn degree(&self) -> i64 {
        self.rhs - self.min_activity()
    }

    pub fn is_at_most_one(&self) -> bool {
        self.rhs == -1 && self.terms.len() <= MAX_CLIQUE && self.terms.iter().all(|term| term.1 == -1)
    }

    /// How many low bits of the coefficients do not fit an LP row.
    pub fn lost_bits(&self) -> u32 {
        let largest = self.terms.iter().map(|term| term.1.unsigned_abs()).max().unwrap_or(0);
        (largest >> LP_BITS).checked_ilog2().map_or(0, |bits| bits + 1)
    }

    /// The row with each set renumbered by `local`. A set whose entry is `u32::MAX` is fixed to its value in `is_taken`.
    pub fn substituted(&self, local: &[u32], is_taken: impl Fn(SetId) -> bool) -> Self {
        let (mut terms, mut rhs) = (Vec::with_capacity(self.terms.len()), self.rhs);
        for &(set, coefficient) in counted(&self.terms) {
            match local[set as usize] {
                NONE if is_taken(set) => rhs -= coefficient,
                NONE => {}
                at => terms.push((at, coefficient)),
            }
        }
        Self { terms, rhs }
    }

    /// Coefficient tightening, which keeps the same 0/1 solutions. The row must be satisfiable and not redundant.
    fn tightened(&self) -> Self {
        // As a knapsack, the row limits the weight of the terms that are at their worse value.
        let degree = self.degree();
        let weights = Vec::from_iter(self.terms.iter().map(|term| term.1.abs().min(degree) as Cost));
        let limit = weights.iter().sum::<Cost>() - degree as Cost;
        let Budget { weights, limit } = Budget::tightened(weights, limit);
        let signed =
            self.terms.iter().zip(weights).map(|(term, weight)| (term.0, term.1.signum() * weight as i64));
        let row = Self { terms: signed.filter(|term| term.1 != 0).collect(), rhs: 0 };
        Self { rhs: row.max_activity() - limit as i64, ..row }
    }
}

/// The linear rows of an instance, and their transpose once it is needed.
#[derive(Debug)]
pub struct LinearRows {
    rows: Vec<LinearRow>,
    size: usize,
    columns: OnceLock<Vec<Vec<(u32, i64)>>>,
}

impl Instance {
    /// Replaces the linear rows. Call this after adding slack sets.
    pub fn with_linear_rows(mut self, rows: Vec<LinearRow>) -> Self {
        let size = rows.iter().map(|row| row.terms.len()).sum();
        self.linear =
            (!rows.is_empty()).then(|| Arc::new(LinearRows { rows, size, columns: OnceLock::new() }));
        self
    }

    pub fn linear_rows(&self) -> &[LinearRow] {
        self.linear.as_ref().map_or(&[], |linear| &linear.rows)
    }

    /// The number of terms in all linear rows.
    pub fn linear_size(&self) -> usize {
        self.linear.as_ref().map_or(0, |linear| linear.size)
    }

    /// The linear rows that hold `set`, ascending, each with its coefficient there.
    #[inline]
    pub fn column(&self, set: SetId) -> &[(u32, i64)] {
        let Some(linear) = &self.linear else { return &[] };
        let transpose = || {
            let mut columns = vec![Vec::new(); self.sets()];
            for (row, at) in linear.rows.iter().zip(0..) {
                row.terms
                    .iter()
                    .for_each(|&(set, coefficient)| columns[set as usize].push((at, coefficient)));
            }
            columns
        };
        counted(&linear.columns.get_or_init(transpose)[set as usize])
    }

    /// Whether the LP has to round some coefficients, so that its 0/1 solutions need not be feasible.
    pub fn has_rounded_rows(&self) -> bool {
        self.lost_weight_bits() > 0 || self.linear_rows().iter().any(|row| row.lost_bits() > 0)
    }

    /// The budget as a linear row. Without a budget, that has no terms.
    pub fn budget_row(&self) -> LinearRow {
        let Some(Budget { weights, limit }) = &self.budget else { return LinearRow::default() };
        let terms = weights.iter().zip(0..).filter(|(weight, _)| **weight > 0);
        LinearRow {
            terms: terms.map(|(&weight, set)| (set, -(weight as i64))).collect(),
            rhs: -(*limit as i64),
        }
    }

    /// An instance with the same solutions, whose linear rows are tightened, or are replaced by elements and conflicts.
    /// A row that cannot be satisfied becomes an element without covering sets.
    pub fn with_rows_simplified(self) -> Self {
        if self.linear.is_none() {
            return self;
        }
        // The heuristics for slack sets expect no further elements, and no conflicts among slack sets.
        let may_convert = self.budget.is_none() && self.slack_sets == 0;
        let (mut rows, mut elements, mut cliques) = (Vec::new(), Vec::new(), Vec::new());
        for row in self.linear_rows().iter().filter(|row| row.degree() > 0) {
            if row.max_activity() < row.rhs {
                elements.push((Vec::new(), 1));
                continue;
            }
            let row = row.tightened();
            let sets = || Vec::from_iter(row.terms.iter().map(|term| term.0));
            if may_convert && row.terms.iter().all(|term| term.1 == 1) {
                elements.push((sets(), row.rhs as u32));
            } else if may_convert && row.is_at_most_one() {
                cliques.push(sets());
            } else {
                rows.push(row);
            }
        }
        self.with_linear_rows(rows).with_more_elements(elements).with_more_conflicts(&cliques)
    }

    /// Each of the new `elements` is a list of covering sets and a requirement.
    pub(crate) fn with_more_elements(self, elements: Vec<(Vec<SetId>, u32)>) -> Self {
        if elements.is_empty() {
            return self;
        }
        let mut requirements =
            Vec::from_iter(self.covering_sets.ids().map(|element| self.requirement(element)));
        let mut covering_sets = Csr::clone(&self.covering_sets);
        for (mut sets, requirement) in elements {
            sets.sort_unstable();
            covering_sets.push(sets);
            requirements.push(requirement);
        }
        let members = covering_sets.transposed(self.sets()).into();
        Self { members, covering_sets: covering_sets.into(), ..self }.with_requirements(Some(requirements))
    }

    pub(crate) fn with_more_conflicts(self, cliques: &[Vec<SetId>]) -> Self {
        if cliques.is_empty() {
            return self;
        }
        let pairs =
            cliques.iter().flat_map(|sets| sets.iter().flat_map(|&a| sets.iter().map(move |&b| (a, b))));
        let known = self.conflicts.iter().flat_map(|conflicts| conflicts.pairs());
        let conflicts = Csr::from_pairs(self.sets(), known.chain(pairs.filter(|(a, b)| a != b)));
        self.with_conflicts(Some(conflicts))
    }
}
