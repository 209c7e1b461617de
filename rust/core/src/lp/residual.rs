//! What is left of a model once some sets are decided.

use std::sync::Arc;

use super::{
    Ascent, Bound, Model, Point, Row, Rows, Settlement, Term, ZeroHalf, conflict_cuts, deepest, knapsack_cuts,
};
use crate::util::indices::NONE;
use crate::{Control, Cost, SetId, UNBOUNDED};

/// A cut goes once its price is under this part of the mean price.
const IDLE_PRICE: f32 = 0.01;

#[derive(Clone)]
pub struct Residual {
    /// The problem on the sets that are still free.
    pub model: Arc<Model>,
    /// Where the ascent on it stands.
    pub point: Point,
    /// The first number of each free set, ascending.
    pub sets: Vec<SetId>,
    /// The sets taken, by their first numbers, and what a solution costs beyond what the model says.
    pub taken: Vec<SetId>,
    pub spent: Cost,
}

/// What to do to a residual, in its own numbering.
#[derive(Clone, Default)]
pub struct Changes {
    /// Sets to take, or to bar.
    pub decided: Vec<(SetId, bool)>,
    /// Rows that stay, and rows that go again once they are idle.
    pub rows: Vec<Row>,
    pub cuts: Vec<Row>,
    pub settlement: Option<Settlement>,
}

/// Rows by their place among the old ones, then the new ones that stay, and then the new cuts.
#[derive(Default)]
pub struct Trace {
    /// Those of the changed residual, in its order.
    pub kept: Vec<usize>,
    /// Those that decided a set, or could not be met.
    pub used: Vec<usize>,
}

/// What is still needed of a row, and the least and the most that its free sets can add.
#[inline]
fn range(terms: &[Term], mut need: i64, fates: &[Option<bool>]) -> (i64, i64, i64) {
    let (mut least, mut most) = (0, 0);
    for term in terms {
        let (fate, factor) = (fates[term.set as usize], i64::from(term.factor));
        let free = if fate.is_none() { factor } else { 0 };
        need -= if fate == Some(true) { factor } else { 0 };
        (least, most) = (least + free.min(0), most + free.max(0));
    }
    (need, least, most)
}

impl Residual {
    pub fn whole(model: Arc<Model>, point: Point) -> Self {
        Self { sets: (0..model.sets() as SetId).collect(), model, point, taken: Vec::new(), spent: 0 }
    }

    pub fn bytes(&self) -> usize {
        8 * self.model.rows.size() + 20 * self.model.rows.len() + 16 * self.sets.len() + 4 * self.taken.len()
    }

    pub fn ascent(&self) -> Ascent {
        Ascent::new(self.model.clone(), &self.point)
    }

    /// The sets taken, and then the free ones above `level`, by their first numbers.
    pub fn rounded(&self, level: f32) -> Vec<SetId> {
        let high = self.sets.iter().zip(&self.point.levels).filter(|&(_, &own)| own > level);
        self.taken.iter().copied().chain(high.map(|(&set, _)| set)).collect()
    }

    /// The levels of all `count` sets by their first numbers, given those of the free ones.
    pub fn all_levels(&self, free: &[f32], count: usize) -> Vec<f32> {
        let mut all = vec![0.0; count];
        self.taken.iter().for_each(|&set| all[set as usize] = 1.0);
        self.sets.iter().zip(free).for_each(|(&set, &level)| all[set as usize] = level);
        all
    }

    /// Turns a row on first numbers into one on the free sets. `all` is from [`Self::all_levels`].
    pub fn localise(&self, Row { terms, need }: &mut Row, all: &[f32]) {
        terms.retain_mut(|Term { set, factor }| match self.sets.binary_search(set) {
            Ok(at) => {
                *set = at as SetId;
                true
            }
            Err(_) => {
                *need -= i64::from(*factor) * all[*set as usize] as i64;
                false
            }
        });
    }

    /// Cuts that the point violates, from a search worth about `passes` passes. Adds to `work`.
    pub fn cuts(&self, passes: u64, rng: &mut fastrand::Rng, control: &Control, work: &mut u64) -> Vec<Row> {
        let (rows, levels) = (&self.model.rows, &self.point.levels);
        let (mut cuts, used) = ZeroHalf::new(rows, levels, rng).search(
            rows,
            levels,
            (0, 1),
            passes * self.model.pass_work(),
            &|| control.stopped(),
        );
        if control.stopped() {
            return Vec::new();
        }
        let (more, more_used) = conflict_cuts(self, passes * self.model.pass_work(), rng, control);
        let (rounded, rounding) = knapsack_cuts(&self.model, levels);
        cuts.extend(more.into_iter().chain(rounded));
        *work += used + more_used + rounding;
        deepest(cuts, rows)
    }

    /// The sets that every solution cheaper than `below` holds or lacks, by a `bound` on the model.
    pub fn decided_by(&self, bound: &Bound, below: Cost) -> Vec<(SetId, bool)> {
        let room = below.saturating_sub(self.spent);
        let fate = |set: SetId| match bound.lower_with(set) >= room {
            true => Some((set, false)),
            false => (bound.lower_without(set) >= room).then_some((set, true)),
        };
        (0..self.sets.len() as SetId).filter_map(fate).collect()
    }

    /// Makes the changes, and decides the sets that a row then leaves no choice about. `None` if a
    /// row cannot be met. Unless rows `may_follow`, sets that help no row are barred.
    pub fn changed(&self, changes: &Changes, may_follow: bool) -> Option<Self> {
        self.change(changes, may_follow, None)
    }

    /// As [`Self::changed`], for a proof: it does no more than unit propagation would, and tells what that took.
    pub fn traced(&self, changes: &Changes) -> (Option<Self>, Trace) {
        let mut trace = Trace::default();
        (self.change(changes, true, Some(&mut trace)), trace)
    }

    #[inline(always)]
    fn change(&self, changes: &Changes, may_follow: bool, mut trace: Option<&mut Trace>) -> Option<Self> {
        let Model { costs, rows, plain, conflicts, unit, budget_row, sites } = &*self.model;
        let settled = changes.settlement.map(|settlement| (settlement.costs(costs), settlement.rows(costs)));
        let (costs, counts) = settled.as_ref().map_or((costs, &[][..]), |(costs, rows)| (costs, rows));
        let (saving, ratio) = changes.settlement.map_or((0, 1.0), |own| (own.saving(), own.ratio()));
        let mut fates = vec![None; costs.len()];
        for &(set, taken) in &changes.decided {
            if *fates[set as usize].get_or_insert(taken) != taken {
                return None;
            }
        }
        let prices = || self.point.prices.iter().map(|price| price * ratio).chain(std::iter::repeat(0.0));
        let idle = IDLE_PRICE * prices().take(*plain).sum::<f32>() / (*plain).max(1) as f32;
        let mut open = Vec::with_capacity(rows.len() + changes.rows.len() + changes.cuts.len());
        let (old, first_cut) = (|| rows.iter().zip(prices()).zip(0..), rows.len() + changes.rows.len());
        open.extend(old().take(*plain).map(|(((terms, need), price), at)| (terms, need, price, true, at)));
        let staying = changes.rows.iter().chain(counts).zip(rows.len()..);
        open.extend(staying.map(|(row, at)| (&row.terms[..], row.need, 0.0, true, at)));
        let busy = old().skip(*plain).filter(|&((_, price), _)| price > idle);
        open.extend(busy.map(|(((terms, need), price), at)| (terms, need, price, false, at)));
        open.extend(
            changes.cuts.iter().zip(first_cut..).map(|(row, at)| (&row.terms[..], row.need, 0.0, false, at)),
        );

        let (mut moved, mut met) = (true, true);
        let mut left = Vec::with_capacity(open.len());
        while std::mem::take(&mut moved) {
            left.clear();
            open.retain(|&(terms, need, _, _, at)| {
                let (need, least, most) = range(terms, need, &fates);
                met &= most >= need;
                let mut is_used = most < need;
                if least >= need {
                    return false;
                }
                for term in terms.iter().filter(|term| i64::from(term.factor).abs() > most - need) {
                    // The row cannot do without the set, or cannot bear it.
                    is_used |= fates[term.set as usize].is_none();
                    fates[term.set as usize].get_or_insert(term.factor > 0);
                }
                moved |= is_used;
                trace.iter_mut().filter(|_| is_used).for_each(|trace| trace.used.push(at));
                left.push((need, need - least));
                true
            });
            if !met {
                return None;
            }
        }

        let mut helps = vec![may_follow; costs.len()];
        if !may_follow {
            for term in open.iter().flat_map(|row| row.0) {
                helps[term.set as usize] |= term.factor > 0;
            }
        }
        let mut local = vec![NONE; costs.len()];
        let (mut sets, mut kept_costs, mut point) = (Vec::new(), Vec::new(), Point::default());
        let (mut taken, mut spent) = (self.taken.clone(), self.spent + saving);
        for (at, &fate) in fates.iter().enumerate() {
            if fate == Some(true) {
                taken.push(self.sets[at]);
                // Arcs repeat the cost of their heads, so the costs of a model need not have a finite sum.
                spent = (spent + costs[at]).min(UNBOUNDED);
            } else if fate.is_none() && helps[at] {
                local[at] = sets.len() as SetId;
                sets.push(self.sets[at]);
                kept_costs.push(costs[at]);
                point.levels.push(self.point.levels.get(at).copied().unwrap_or(0.0));
            }
        }
        let mut kept = Rows::with_capacity(open.len(), open.iter().map(|row| row.0.len()).sum());
        let budget = budget_row
            .map(|row| rows.get(row).0)
            .and_then(|terms| open.iter().position(|row| std::ptr::eq(row.0, terms)));
        trace.iter_mut().for_each(|trace| trace.kept.extend(open.iter().map(|row| row.4)));
        for (&(terms, _, price, ..), (need, enough)) in open.iter().zip(left) {
            // A set that meets the row whatever else is taken needs no larger factor than does that.
            let enough = if trace.is_some() { i32::MAX } else { enough.min(i32::MAX.into()) as i32 };
            let renamed = terms
                .iter()
                .map(|term| Term { set: local[term.set as usize], factor: term.factor.min(enough) });
            kept.push(renamed.filter(|term| term.set != NONE), need);
            point.prices.push(price);
        }
        let model = Model {
            unit: if settled.is_some() { super::cost_units::unit_of(&kept_costs) } else { *unit },
            budget_row: budget.filter(|&row| !kept.get(row).0.is_empty()),
            sites: local[..*sites].iter().filter(|&&at| at != NONE).count(),
            costs: kept_costs,
            rows: kept,
            conflicts: conflicts.clone(),
            plain: open.iter().filter(|row| row.3).count(),
        };
        Some(Self { model: model.into(), point, sets, taken, spent })
    }
}
