//! The features of a component and the state of its search, from which each engine computes its time allocation.
//!
//! Every engine that could succeed keeps a positive weight, so a wrong guess costs only a constant factor. A "pick" is
//! one chosen set, so the number of picks is the depth of a search that branches on sets.

use super::{EngineProgress, LpStage};
use crate::{Cost, Instance, SetId};

/// Units of work, which are roughly nanoseconds.
pub const MICROSECOND: u64 = 1_000;
pub const MILLISECOND: u64 = 1_000_000;
pub const SECOND: u64 = 1_000_000_000;

/// The bitset search can prove solutions of up to this many sets optimal, at any density.
const FEW_PICKS: usize = 16;

/// Up to this many picks, its cheap nodes still beat those of branch and cut.
pub const SOME_PICKS: usize = 26;

/// The bitset search can handle this many picks where sets overlap enough for each pick to rule out much.
pub const SHALLOW_PICKS: usize = 48;
const SHALLOW_DEGREE: f64 = 4.5;

/// A search with this much work left would take weeks, so it is hopeless.
const BEYOND_SEARCH: f64 = 1e6 * SECOND as f64;

/// With more covering sets to an element than this, a component has no small separators.
const DENSE_DEGREE: f64 = 6.0;

/// A gap of this many picks leaves room for better covers in many places at once.
const FAR_PICKS: f64 = 8.0;

/// The LP relaxation is tight if its bound is within this fraction of the incumbent's cost.
const TIGHT_GAP: f64 = 0.06;
const STRONG_LP_RATIO: f64 = 0.93;

/// MaxSAT and dynamic programming solve most sparse components within this much work.
const FAIR_TRY: u64 = 20 * MILLISECOND;
const FAIR_TRY_PER_INCIDENCE: u64 = 2_000;

/// With fewer incidences than this, branch and cut solves thousands of nodes a second.
const SMALL: u64 = 20_000;

const LONG_RUN: u64 = 30 * MILLISECOND;

/// No engine has been seen to close a stalled gap that exceeds both this many picks and this fraction.
const HOPELESS_PICKS: f64 = 30.0;
const HOPELESS_GAP: f64 = 0.08;

/// MaxSAT never makes up for an LP bound that leaves this fraction of the cost as a gap.
const VAST_GAP: f64 = 0.35;

/// With large sets of equal cost, only the bitset search closes a gap above both this many picks and this fraction.
const OPEN_PICKS: f64 = 6.5;
const OPEN_GAP: f64 = 0.18;

/// On such components, the search is given up if it needs this long, and this many times the work so far.
const LONG_SEARCH: f64 = 1e4 * SECOND as f64;
const PATIENCE: f64 = 100.0;

/// The factor on an exact engine's weight once a proof is hopeless.
const HOPELESS_WEIGHT: f64 = 0.02;

/// Under a budget, a gap of this fraction of what one pick saves is about as hard as a gap of one pick without a
/// budget. The second value is for multicover, whose LP bound is weaker but gains more from each branch.
const BUDGETED_PICK: [f64; 2] = [0.05, 0.5];

/// How much of a component's time an engine gets: its weight relative to the other engines, and a starting delay.
#[derive(Clone, Copy)]
pub struct TimeAllocation {
    pub weight: f64,
    /// The work that the component must have had before the engine starts.
    pub wait: u64,
}

impl TimeAllocation {
    pub const NEVER: Self = Self::weight(0.0);

    pub const fn weight(weight: f64) -> Self {
        Self { weight, wait: 0 }
    }

    pub const fn after(self, wait: u64) -> Self {
        Self { wait, ..self }
    }
}

/// What is cheap to know of a component before any engine runs.
#[derive(Clone, Copy)]
pub struct Features {
    pub sets: usize,
    pub size: u64,
    /// The number of sets in the first cover found.
    pub picks: usize,
    /// The mean cost of the sets in that cover.
    pub pick_cost: f64,
    /// The fraction of the elements that have just two covering sets.
    pub binary: f64,
    /// The mean number of covering sets of an element.
    pub degree: f64,
    pub conflicts: bool,
    pub connected: bool,
    pub requirements: bool,
    /// Whether all sets cost the same, or nearly, so that combinatorial bounds on the number of picks apply.
    pub unit_costs: bool,
    pub plain: bool,
    /// As `unit_costs` for a plain component. For any other, whether no set costs more than a few units.
    pub small_costs: bool,
    /// The work that the bitset search likely has left, once it has a forecast.
    pub search_left: Option<f64>,
    /// Whether the bitset search has found symmetry.
    pub symmetric: bool,
}

impl Features {
    pub fn new(instance: &Instance, first: Option<&[SetId]>) -> Self {
        let elements = instance.elements().max(1) as f64;
        let picks = first.map_or(instance.sets() / 3, <[SetId]>::len).max(1);
        let pick_cost = first.map_or(1, |sets| instance.cost_of(sets).max(1)) as f64 / picks as f64;
        let (picks, pick_cost) = match first.filter(|_| instance.budget.is_some()) {
            None => (picks, pick_cost),
            Some(sets) if instance.limits_slack_sets() => {
                let sites = sets.iter().filter(|&&set| !instance.is_slack_set(set)).count().max(1);
                (sites, pick_cost * picks as f64 / sites as f64)
            }
            Some(sets) => {
                let picks = sets.iter().filter(|&&set| instance.knapsack_weight(set) > 0).count().max(1);
                let saved = instance.costs.iter().sum::<Cost>() - instance.cost_of(sets);
                (
                    picks,
                    (BUDGETED_PICK[usize::from(instance.requirements.is_some())] * saved as f64
                        / picks as f64)
                        .max(1.0),
                )
            }
        };
        // Presolve changes a few costs where there are conflicts. Counting picks works just as well then.
        let nearly_unit =
            || 10 * instance.costs.iter().filter(|&&cost| cost == 1).count() >= 9 * instance.sets();
        let unit_costs = instance.is_plain()
            && (instance.has_unit_costs() || (instance.conflicts.is_some() && nearly_unit()));
        Self {
            sets: instance.sets(),
            size: instance.size() as u64,
            picks,
            pick_cost,
            binary: instance.covering_sets.rows().filter(|row| row.len() == 2).count() as f64 / elements,
            degree: instance.size() as f64 / elements,
            conflicts: instance.conflicts.is_some(),
            connected: instance.adjacency.is_some(),
            requirements: instance.requirements.is_some(),
            unit_costs,
            small_costs: if instance.is_plain() {
                unit_costs
            } else {
                instance.costs.iter().all(|&cost| cost <= 3)
            },
            plain: instance.is_plain(),
            search_left: None,
            symmetric: false,
        }
    }

    pub fn is_beyond_search(&self) -> bool {
        self.search_left.is_some_and(|left| left > BEYOND_SEARCH)
    }

    pub fn has_few_picks(&self) -> bool {
        self.has_some_picks() && self.picks <= FEW_PICKS
    }

    pub fn has_some_picks(&self) -> bool {
        self.plain && self.picks <= SOME_PICKS && !self.is_beyond_search()
    }

    /// Whether the solution must be connected, and the component would otherwise suit the bitset search.
    pub fn is_shallow_but_connected(&self) -> bool {
        self.connected && self.picks <= SOME_PICKS && self.degree >= SHALLOW_DEGREE
    }

    /// Whether the bitset search is the best hope of a proof.
    pub fn is_shallow(&self) -> bool {
        self.plain
            && self.binary < 0.9
            && !self.is_beyond_search()
            && (self.has_few_picks() || (self.picks <= SHALLOW_PICKS && self.degree >= SHALLOW_DEGREE))
    }

    /// Whether it is vertex cover with a twelfth or more of all pairs joined.
    pub fn has_dense_pairs(&self) -> bool {
        self.binary == 1.0 && self.size as usize >= self.sets * self.sets / 12
    }

    pub fn is_dense(&self) -> bool {
        self.degree > DENSE_DEGREE
    }
}

/// The state of the search on one component, as one engine sees it.
pub struct SearchState<'a> {
    pub features: &'a Features,
    pub lower: Cost,
    pub upper: Cost,
    /// The work so far, and the part of it since the incumbent last improved.
    pub spent: u64,
    pub stale: u64,
    pub stage: LpStage,
    /// The LP bound, before it is rounded up.
    pub lp_bound: f64,
    /// Whether the lower bound is above the bound of every engine that builds one up by itself.
    pub lp_bound_leads: bool,
    /// The work that this engine has had, and the progress that it reports.
    pub engine_work: u64,
    pub progress: EngineProgress,
}

impl SearchState<'_> {
    fn gap(&self) -> f64 {
        self.upper.saturating_sub(self.lower) as f64
    }

    /// The gap in picks of the mean cost.
    pub fn gap_in_picks(&self) -> f64 {
        self.gap() / self.features.pick_cost
    }

    /// Is 1 while the incumbent keeps improving, and falls towards a quarter as it stalls.
    pub fn freshness(&self) -> f64 {
        (self.spent as f64 / (4 * self.stale + 1) as f64).min(1.0)
    }

    /// Whether the gap is so small that LP-based search is the best hope.
    pub fn is_tight(&self) -> bool {
        let open = self.gap() - 1.0;
        self.stage > LpStage::Unsolved && open <= TIGHT_GAP * self.upper as f64
    }

    /// The LP bound as a fraction of the cost of an improving solution.
    pub fn lp_bound_ratio(&self) -> f64 {
        self.lp_bound / (self.upper as f64 - 1.0).max(1.0)
    }

    /// Whether LP bounds would prune far more than the bitset search does, even with few picks.
    pub fn has_strong_lp_bound(&self) -> bool {
        self.lp_bound_ratio() > STRONG_LP_RATIO
    }

    /// Whether combinatorial engines are a better hope than LP-based ones. With unit costs they are while they hold the
    /// best bound, and on sparse components until they have had a fair try.
    pub fn favours_combinatorial_bounds(&self) -> bool {
        let Features { unit_costs, size, .. } = *self.features;
        let untried = self.spent < FAIR_TRY + FAIR_TRY_PER_INCIDENCE * size
            || (self.is_far() && self.spent < 10 * SECOND);
        let sparse = !self.features.is_dense() && !self.is_hopeless();
        unit_costs && ((sparse && untried) || (self.stage > LpStage::Unsolved && !self.lp_bound_leads))
    }

    pub fn is_far(&self) -> bool {
        self.gap_in_picks() > FAR_PICKS
    }

    /// Whether heuristics have long stalled on a component so small that only a tree search has more to give.
    pub fn is_small_and_stalled(&self) -> bool {
        self.features.size < SMALL
            && self.stale > self.spent / 2
            && self.spent > LONG_RUN
            && !self.is_hopeless()
    }

    /// Whether many large sets have equal costs, the LP bound is weak, and the forecast of the bitset search gives no
    /// hope.
    pub fn is_wide_open(&self) -> bool {
        let Features { unit_costs, conflicts, size, search_left, binary, .. } = *self.features;
        let is_apt = unit_costs && !conflicts && self.features.is_dense() && binary < 0.1;
        let has_settled = self.stage > LpStage::Unsolved && self.spent > LONG_RUN + 100 * size;
        let is_open = self.gap_in_picks() > OPEN_PICKS && self.gap() > OPEN_GAP * self.upper as f64;
        let is_too_long = match search_left {
            Some(left) => left > LONG_SEARCH.max(PATIENCE * self.spent as f64),
            None => !self.features.is_shallow() || self.spent > SECOND,
        };
        // Symmetry can bring any gap within the search's reach, and misleads its forecast.
        is_apt && has_settled && is_open && is_too_long && !self.features.symmetric
    }

    /// Whether the bounds have had time to settle, and are still too far apart for a proof.
    pub fn is_hopeless(&self) -> bool {
        let Features { size, binary, .. } = *self.features;
        let is_vast = self.stage > LpStage::Unsolved && self.gap() > VAST_GAP * self.upper as f64;
        if is_vast && self.features.is_beyond_search() || self.is_wide_open() {
            return true;
        }
        // Sparse components get their bound from MaxSAT cores, which come slowly.
        let settling = if (is_vast || self.features.is_dense()) && binary < 0.1 {
            300 * size
        } else {
            3 * (SECOND + 1_000 * size)
        };
        self.spent > settling
            && self.gap_in_picks() > HOPELESS_PICKS
            && self.gap() > HOPELESS_GAP * self.upper as f64
    }

    /// A factor on the weight of the engine that is likely to give the proof. It grows from 1 to 8 while the incumbent
    /// stalls, since the other engines then have less and less to add.
    pub fn lead(&self) -> f64 {
        if self.engine_work > LONG_RUN { self.freshness().powf(-1.5) } else { 1.0 }
    }

    /// The allocation for an engine that contributes nothing unless it finishes a proof.
    pub fn for_proof(&self, weight: f64) -> TimeAllocation {
        TimeAllocation::weight(if self.is_hopeless() { HOPELESS_WEIGHT * weight } else { weight })
    }
}
