//! Linear rows over the sets, with whole-number factors.

use std::sync::Arc;

use crate::util::csr::counted;
use crate::util::prefetch::{AHEAD, CACHED, prefetch};
use crate::{Budget, Control, Cost, Cover, Csr, SetId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub set: SetId,
    pub factor: i32,
}

/// The factors of the chosen sets must add up to `need` or more. No set occurs twice.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row {
    pub terms: Vec<Term>,
    pub need: i64,
}

impl Row {
    pub fn at_least(count: i64, sets: &[SetId]) -> Self {
        Self { terms: sets.iter().map(|&set| Term { set, factor: 1 }).collect(), need: count }
    }

    pub fn at_most(count: i64, sets: &[SetId]) -> Self {
        Self { terms: sets.iter().map(|&set| Term { set, factor: -1 }).collect(), need: -count }
    }
}

/// Rows stored back to back.
#[derive(Clone, Debug)]
pub struct Rows {
    starts: Vec<usize>,
    terms: Vec<Term>,
    needs: Vec<i64>,
}

impl Default for Rows {
    fn default() -> Self {
        Self { starts: vec![0], terms: Vec::new(), needs: Vec::new() }
    }
}

impl Rows {
    pub fn with_capacity(rows: usize, size: usize) -> Self {
        let mut starts = Vec::with_capacity(rows + 1);
        starts.push(0);
        Self { starts, terms: Vec::with_capacity(size), needs: Vec::with_capacity(rows) }
    }

    pub fn push(&mut self, terms: impl IntoIterator<Item = Term>, need: i64) {
        self.terms.extend(terms);
        self.starts.push(self.terms.len());
        self.needs.push(need);
    }

    pub fn len(&self) -> usize {
        self.needs.len()
    }

    pub fn is_empty(&self) -> bool {
        self.needs.is_empty()
    }

    /// The number of terms in all rows.
    pub fn size(&self) -> usize {
        self.terms.len()
    }

    #[inline]
    pub fn get(&self, row: usize) -> (&[Term], i64) {
        (counted(&self.terms[self.starts[row]..self.starts[row + 1]]), self.needs[row])
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&[Term], i64)> + Clone {
        (0..self.len()).map(|row| self.get(row))
    }

    /// [`Self::iter`], for a loop that goes on to read `table` at each term's set.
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

    /// By how much `levels` exceed each row's need.
    pub fn slacks(&self, levels: &[f32]) -> impl Iterator<Item = f32> {
        self.iter().map(|(terms, need)| {
            terms.iter().map(|term| term.factor as f32 * levels[term.set as usize]).sum::<f32>() - need as f32
        })
    }
}

/// Choose sets of least cost that meet the rows.
#[derive(Clone, Debug)]
pub struct Model {
    pub costs: Vec<Cost>,
    pub rows: Rows,
    /// The rows after this many are cuts, which may be dropped again.
    pub plain: usize,
    /// The conflicts that the rows hold, by the sets' first numbers. They are a source of cuts.
    pub conflicts: Option<Arc<Csr>>,
    /// What all costs are multiples of, but for small rests.
    pub unit: Option<Cost>,
    pub budget_row: Option<usize>,
    /// The sets after this many are skips, which only follow the others.
    pub sites: usize,
}

impl Model {
    pub fn new(costs: Vec<Cost>, rows: Rows) -> Self {
        Self {
            sites: costs.len(),
            costs,
            plain: rows.len(),
            rows,
            conflicts: None,
            unit: None,
            budget_row: None,
        }
    }

    /// A row for each element, in order, and then one for the budget and each clique of conflicts. Dense conflicts get
    /// no rows: a search must add them as lazy constraints. Nor do any once `control` has stopped, which still
    /// leaves a relaxation.
    pub fn of(cover: &Cover, control: &Control) -> Self {
        let complete = (!cover.has_dense_conflicts()).then(|| Self::with_all_conflicts(cover, control));
        complete.flatten().unwrap_or_else(|| Self::with_cliques(cover, &Csr::default()))
    }

    /// `None` if `control` stops a long run.
    pub fn with_all_conflicts(cover: &Cover, control: &Control) -> Option<Self> {
        let cliques = cover.conflicts.as_ref().map(|conflicts| super::clique_cover(conflicts, control));
        Some(Self::with_cliques(cover, &cliques.unwrap_or_else(|| Some(Csr::default()))?))
    }

    fn with_cliques(cover: &Cover, cliques: &Csr) -> Self {
        let mut rows = Rows::with_capacity(cover.elements(), cover.size());
        for (owners, element) in cover.owners.rows().zip(0..) {
            rows.push(
                owners.iter().map(|&set| Term { set, factor: cover.gives(set, element) as i32 }),
                cover.need(element).into(),
            );
        }
        if let Some(Budget { shares, limit }) = &cover.budget {
            // Shares that are rounded down let every solution through, and perhaps a few more.
            let shift = cover.lost_share_bits();
            let terms =
                shares.iter().zip(0..).map(|(share, set)| Term { set, factor: -((share >> shift) as i32) });
            rows.push(terms.filter(|term| term.factor < 0), -((limit >> shift) as i64));
        }
        for clique in cliques.rows() {
            rows.push(clique.iter().map(|&set| Term { set, factor: -1 }), -1);
        }
        let unit = super::cost_units::unit_of(&cover.costs);
        Self {
            conflicts: cover.conflicts.clone(),
            unit,
            budget_row: cover
                .budget
                .as_ref()
                .map(|_| cover.elements())
                .filter(|&row| !rows.get(row).0.is_empty()),
            sites: cover.sites(),
            ..Self::new(cover.costs.clone(), rows)
        }
    }

    pub fn sets(&self) -> usize {
        self.costs.len()
    }

    /// Whether the budget is on the demand that may be missed.
    pub fn limits_skips(&self) -> bool {
        self.budget_row.is_some_and(|row| self.rows.get(row).0[0].set as usize >= self.sites)
    }

    /// The work of one pass over all rows, such as for a bound.
    pub fn pass_work(&self) -> u64 {
        (3 * self.rows.size() / 2 + 6 * (self.rows.len() + self.sets()) + 200) as u64
    }

    /// Whether the sets that are flagged meet every row.
    pub fn is_met_by(&self, chosen: &[bool]) -> bool {
        self.rows.iter().all(|(terms, need)| {
            terms
                .iter()
                .filter(|term| chosen[term.set as usize])
                .map(|term| i64::from(term.factor))
                .sum::<i64>()
                >= need
        })
    }
}
