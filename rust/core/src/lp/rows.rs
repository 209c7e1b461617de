//! Linear rows over the sets, with integer coefficients.

use std::sync::Arc;

use crate::util::csr::counted;
use crate::util::prefetch::{AHEAD, CACHED, prefetch};
use crate::{Control, Cost, Csr, Instance, LinearRow, SetId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub set: SetId,
    pub coefficient: i32,
}

/// The coefficients of the chosen sets must add up to `rhs` or more. No set occurs twice.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row {
    pub terms: Vec<Term>,
    pub rhs: i64,
}

impl Row {
    pub fn at_least(count: i64, sets: &[SetId]) -> Self {
        Self { terms: sets.iter().map(|&set| Term { set, coefficient: 1 }).collect(), rhs: count }
    }

    pub fn at_most(count: i64, sets: &[SetId]) -> Self {
        Self { terms: sets.iter().map(|&set| Term { set, coefficient: -1 }).collect(), rhs: -count }
    }
}

/// Rows stored back to back.
#[derive(Clone, Debug)]
pub struct Rows {
    starts: Vec<usize>,
    terms: Vec<Term>,
    right_hand_sides: Vec<i64>,
}

impl Default for Rows {
    fn default() -> Self {
        Self { starts: vec![0], terms: Vec::new(), right_hand_sides: Vec::new() }
    }
}

impl Rows {
    pub fn with_capacity(rows: usize, size: usize) -> Self {
        let mut starts = Vec::with_capacity(rows + 1);
        starts.push(0);
        Self { starts, terms: Vec::with_capacity(size), right_hand_sides: Vec::with_capacity(rows) }
    }

    pub fn push(&mut self, terms: impl IntoIterator<Item = Term>, rhs: i64) {
        self.terms.extend(terms);
        self.starts.push(self.terms.len());
        self.right_hand_sides.push(rhs);
    }

    /// Adds `row` without the lowest bits of its numbers. Rounding up keeps every solution feasible, and perhaps admits a
    /// few more.
    fn push_rounded(&mut self, row: &LinearRow, lost_bits: u32) {
        let rounded = |number: i64| -(-number >> lost_bits);
        let terms = row
            .terms
            .iter()
            .map(|&(set, coefficient)| Term { set, coefficient: rounded(coefficient) as i32 });
        self.push(terms.filter(|term| term.coefficient != 0), rounded(row.rhs));
    }

    pub fn len(&self) -> usize {
        self.right_hand_sides.len()
    }

    pub fn is_empty(&self) -> bool {
        self.right_hand_sides.is_empty()
    }

    /// The number of terms in all rows.
    pub fn size(&self) -> usize {
        self.terms.len()
    }

    #[inline]
    pub fn get(&self, row: usize) -> (&[Term], i64) {
        (counted(&self.terms[self.starts[row]..self.starts[row + 1]]), self.right_hand_sides[row])
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&[Term], i64)> + Clone {
        (0..self.len()).map(|row| self.get(row))
    }

    /// As [`Self::iter`], but prefetches the entry of `table` for each term's set.
    pub fn reading<T>(&self, table: &[T]) -> impl Iterator<Item = (&[Term], i64)> + use<'_, T> {
        let (start, ahead) = (table.as_ptr(), if table.len() > CACHED { AHEAD * AHEAD } else { usize::MAX });
        (0..self.len()).map(move |row| {
            if ahead < usize::MAX {
                let coming = self.terms.get(self.starts[row] + ahead..self.starts[row + 1] + ahead);
                let coming = coming.unwrap_or_default().iter().take(ahead);
                coming.for_each(|term| prefetch(start.wrapping_add(term.set as usize)));
            }
            self.get(row)
        })
    }

    /// The slack of each row at the LP solution `primal`.
    pub fn slacks(&self, primal: &[f32]) -> impl Iterator<Item = f32> {
        self.iter().map(|(terms, rhs)| {
            terms.iter().map(|term| term.coefficient as f32 * primal[term.set as usize]).sum::<f32>()
                - rhs as f32
        })
    }
}

/// A 0/1 program: choose sets of least cost that satisfy the rows.
#[derive(Clone, Debug)]
pub struct Model {
    pub costs: Vec<Cost>,
    pub rows: Rows,
    /// The number of permanent rows. Those after them are cuts, which may be removed again.
    pub permanent_rows: usize,
    /// The conflict graph by root ids, for separating cuts.
    pub conflicts: Option<Arc<Csr>>,
    /// A unit of which all costs are multiples, apart from small remainders.
    pub unit: Option<Cost>,
    pub budget_row: Option<usize>,
    /// Whether the instance had linear rows, each of which may be in a unit of its own.
    pub has_linear_rows: bool,
    /// The sets after this many are slack sets, whose values follow from the others.
    pub sites: usize,
}

impl Model {
    pub fn new(costs: Vec<Cost>, rows: Rows) -> Self {
        Self {
            sites: costs.len(),
            costs,
            permanent_rows: rows.len(),
            rows,
            conflicts: None,
            unit: None,
            budget_row: None,
            has_linear_rows: false,
        }
    }

    /// The LP of `instance`: a row for each element, in order, then the linear rows, the budget, and each clique of conflicts.
    ///
    /// Dense conflicts get no rows, so a search must add them as lazy constraints. If `control` has stopped, no
    /// conflicts get rows, which still gives a relaxation.
    pub fn of(instance: &Instance, control: &Control) -> Self {
        let complete = (!instance.has_dense_conflicts()).then(|| Self::with_all_conflicts(instance, control));
        complete.flatten().unwrap_or_else(|| Self::with_cliques(instance, &Csr::default()))
    }

    /// `None` if `control` stops a long run.
    pub fn with_all_conflicts(instance: &Instance, control: &Control) -> Option<Self> {
        let cliques = instance.conflicts.as_ref().map(|conflicts| super::clique_cover(conflicts, control));
        Some(Self::with_cliques(instance, &cliques.unwrap_or_else(|| Some(Csr::default()))?))
    }

    fn with_cliques(instance: &Instance, cliques: &Csr) -> Self {
        let mut rows = Rows::with_capacity(instance.elements(), instance.size());
        for (covering_sets, element) in instance.covering_sets.rows().zip(0..) {
            rows.push(
                covering_sets
                    .iter()
                    .map(|&set| Term { set, coefficient: instance.coefficient(set, element) as i32 }),
                instance.requirement(element).into(),
            );
        }
        instance.linear_rows().iter().for_each(|row| rows.push_rounded(row, row.lost_bits()));
        if instance.budget.is_some() {
            rows.push_rounded(&instance.budget_row(), instance.lost_weight_bits());
        }
        for clique in cliques.rows() {
            rows.push(clique.iter().map(|&set| Term { set, coefficient: -1 }), -1);
        }
        let unit = super::cost_units::unit_of(&instance.costs);
        Self {
            conflicts: instance.conflicts.clone(),
            unit,
            budget_row: instance
                .budget
                .as_ref()
                .map(|_| instance.row_count())
                .filter(|&row| !rows.get(row).0.is_empty()),
            sites: instance.sites(),
            has_linear_rows: instance.linear.is_some(),
            ..Self::new(instance.costs.clone(), rows)
        }
    }

    pub fn sets(&self) -> usize {
        self.costs.len()
    }

    /// Whether the budget is on the demand that may be missed.
    pub fn limits_slack_sets(&self) -> bool {
        self.budget_row.is_some_and(|row| self.rows.get(row).0[0].set as usize >= self.sites)
    }

    /// The work of one pass over all rows, such as for a bound.
    pub fn pass_work(&self) -> u64 {
        (3 * self.rows.size() / 2 + 6 * (self.rows.len() + self.sets()) + 200) as u64
    }

    /// Whether the sets that are flagged meet every row.
    pub fn is_met_by(&self, chosen: &[bool]) -> bool {
        self.rows.iter().all(|(terms, rhs)| {
            terms
                .iter()
                .filter(|term| chosen[term.set as usize])
                .map(|term| i64::from(term.coefficient))
                .sum::<i64>()
                >= rhs
        })
    }
}
