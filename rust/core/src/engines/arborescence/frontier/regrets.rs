//! The Lagrangian bound of a partial arborescence.
//!
//! An arborescence costs at least the dual bound plus its *regret*: the reduced costs of its arcs, and the dual value of
//! a cut for each time that it enters the cut again. Regrets are rounded down to whole units, so their sums are exact.

use super::super::arcs::{ArcId, Arcs};
use super::plan::Step;
use crate::lp::{DualBound, Residual};
use crate::util::bits;
use crate::util::indices::NONE;
use crate::{Cost, SetId};

/// A bit for each cut that has both decided and undecided arcs. Where there are more, those of least value are ignored.
pub type Cuts = [u64; 4];
const CUT_SLOTS: usize = 8 * size_of::<Cuts>();

pub type Regret = u32;

/// The gap to the incumbent has this many units.
const UNITS: f64 = (1 << 24) as f64;

/// The regret of an arc that no improving solution has.
pub const EXCLUDED: Regret = Regret::MAX;

/// What one step does to the slots of the cuts.
#[derive(Clone, Default)]
pub struct CutChanges {
    /// The slot and the dual value of each cut whose first arc is decided here.
    opening: Vec<(u16, Regret)>,
    /// The cuts whose last arc is decided here.
    pub closing: Cuts,
}

pub struct Regrets {
    fixed_cost: Cost,
    bound: DualBound,
    /// The units in a cost of one.
    scale: f64,
    /// The regret of each arc, and the cuts that it enters.
    arcs: Vec<(Regret, Cuts)>,
    /// The regret of leaving out each set.
    omissions: Vec<Regret>,
    pub changes: Vec<CutChanges>,
    /// The dual value in each slot, at the current step.
    duals: [Regret; CUT_SLOTS],
}

impl Regrets {
    /// `bound` is on the model of `residual`, which holds every arborescence that is cheaper than `cutoff`.
    pub fn new(arcs: &Arcs, steps: &[Step], residual: &Residual, bound: &DualBound, cutoff: Cost) -> Self {
        let scale = UNITS / (cutoff.saturating_sub(residual.fixed_cost) as f64 - bound.value).max(1.0);
        // The conversion saturates. The factor is far larger than the rounding errors of the value.
        let units = |value: f64| (value * scale * (1.0 - 1e-9)) as Regret;
        let head = |arc: ArcId| arcs.heads[arc as usize] as usize;
        // The bound counts on every arc with a negative reduced cost, but a set has one arc into it at most.
        let mut forgone = vec![0.0; arcs.instance.sets()];
        let free = residual.sets.iter().copied().zip(bound.reduced.iter().copied());
        free.clone().for_each(|(arc, reduced)| forgone[head(arc)] -= reduced.min(0.0));
        let mut of_arcs = vec![(EXCLUDED, Cuts::default()); arcs.len()];
        residual.taken.iter().for_each(|&arc| of_arcs[arc as usize].0 = 0);
        free.for_each(|(arc, reduced)| of_arcs[arc as usize].0 = units(forgone[head(arc)] + reduced));

        let mut step_of = vec![0; arcs.len()];
        for (at, step) in steps.iter().enumerate() {
            step.arcs().for_each(|arc| step_of[arc as usize] = at);
        }
        let mut cuts: Vec<(Regret, Vec<ArcId>)> = Vec::new();
        for ((terms, rhs), &dual) in residual.model.rows.iter().zip(&bound.duals) {
            if rhs == 1 && dual > 0.0 && !terms.is_empty() && terms.iter().all(|term| term.coefficient == 1) {
                let members = terms.iter().map(|term| residual.sets[term.set as usize]);
                cuts.push((units(dual.into()), members.collect()));
            }
        }
        cuts.sort_by_key(|cut| !cut.0);
        let (mut used, mut changes) =
            (vec![Cuts::default(); steps.len()], vec![CutChanges::default(); steps.len()]);
        for (dual, members) in cuts {
            let times = members.iter().map(|&arc| step_of[arc as usize]);
            let (first, last) = (times.clone().min().unwrap_or(0), times.max().unwrap_or(0));
            let mut free: Cuts = [!0; _];
            used[first..=last].iter().for_each(|used: &Cuts| bits::subtract(&mut free, used));
            let Some(slot) = bits::ones(&free).next() else { continue };
            used[first..=last].iter_mut().for_each(|used| bits::insert(used, slot));
            members.iter().for_each(|&arc| bits::insert(&mut of_arcs[arc as usize].1, slot));
            changes[first].opening.push((slot as u16, dual));
            bits::insert(&mut changes[last].closing, slot);
        }
        Self {
            fixed_cost: residual.fixed_cost,
            bound: DualBound { value: bound.value, ..DualBound::default() },
            scale,
            arcs: of_arcs,
            omissions: forgone.into_iter().map(units).collect(),
            changes,
            duals: [0; CUT_SLOTS],
        }
    }

    pub fn begin_step(&mut self, step: usize) {
        self.changes[step].opening.iter().for_each(|&(slot, dual)| self.duals[usize::from(slot)] = dual);
    }

    pub fn of_omission(&self, set: SetId) -> Regret {
        self.omissions[set as usize]
    }

    /// The regret that `arc` adds to a partial arborescence that has `entered` these cuts.
    #[inline]
    pub fn of_arc(&self, arc: ArcId, entered: &Cuts) -> Regret {
        if arc == NONE {
            return EXCLUDED;
        }
        let (regret, cuts) = &self.arcs[arc as usize];
        bits::common_ones(cuts, entered)
            .fold(*regret, |sum, slot| sum.saturating_add(self.duals[slot as usize % CUT_SLOTS]))
    }

    #[inline]
    pub fn enter(&self, arc: ArcId, entered: &mut Cuts) {
        entered.iter_mut().zip(&self.arcs[arc as usize].1).for_each(|(word, more)| *word |= more);
    }

    /// No solution with this much regret costs less.
    pub fn lower(&self, regret: Regret) -> Cost {
        self.fixed_cost + self.bound.lower_after(f64::from(regret) / self.scale)
    }

    /// The least regret that rules out a solution cheaper than `cutoff`.
    pub fn limit(&self, cutoff: Cost) -> Regret {
        let (mut low, mut high) = (0, EXCLUDED);
        while low < high {
            let middle = low.midpoint(high);
            if self.lower(middle) >= cutoff { high = middle } else { low = middle + 1 }
        }
        low
    }
}
