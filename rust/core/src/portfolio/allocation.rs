//! What an engine looks at when it claims a share of a component's time.
//!
//! Every engine that could succeed keeps a share, so a wrong guess costs a constant factor.

use super::{Outlook, Stage};
use crate::{Cost, Cover, SetId};

/// Units of work, which are roughly nanoseconds.
pub const MICROSECOND: u64 = 1_000;
pub const MILLISECOND: u64 = 1_000_000;
pub const SECOND: u64 = 1_000_000_000;

/// The bitset search exhausts covers of this many sets at any density.
const FEW_PICKS: usize = 16;

/// Up to this many, its cheap nodes still beat those of branch and cut.
pub const SOME_PICKS: usize = 26;

/// It reaches this many where sets overlap enough for each pick to rule out much.
pub const SHALLOW_PICKS: usize = 48;
const SHALLOW_DEGREE: f64 = 4.5;

/// A search of this much work would take weeks.
const BEYOND_SEARCH: f64 = 1e6 * SECOND as f64;

/// With more owners to an element than this, a component has no small separators.
const TANGLED_DEGREE: f64 = 6.0;

/// A gap of this many picks leaves room for better covers in many places at once.
const FAR_PICKS: f64 = 8.0;

/// A relaxation within this fraction of the best cover is tight.
const TIGHT_GAP: f64 = 0.06;
const CLOSE_PART: f64 = 0.93;

/// Cores and decompositions close most sparse components within this much work.
const FAIR_TRY: u64 = 20 * MILLISECOND;
const FAIR_TRY_PER_INCIDENCE: u64 = 2_000;

/// With fewer incidences than this, branch and cut solves thousands of nodes a second.
const SMALL: u64 = 20_000;

const LONG_RUN: u64 = 30 * MILLISECOND;

/// No proof has been seen to close a settled gap of both this many picks and this fraction.
const HOPELESS_PICKS: f64 = 30.0;
const HOPELESS_GAP: f64 = 0.08;

/// Cores never make up for a relaxation that leaves this part of the cost open.
const VAST_GAP: f64 = 0.35;

/// With wide sets of one cost, only the bitset search closes a gap of both this many picks and this fraction.
const OPEN_PICKS: f64 = 6.5;
const OPEN_GAP: f64 = 0.18;

/// The search is given up there if it needs this long, and this many times the work so far.
const LONG_SEARCH: f64 = 1e4 * SECOND as f64;
const PATIENCE: f64 = 100.0;

/// What is left of an exact engine's share once a proof is hopeless.
const HOPELESS_SHARE: f64 = 0.02;

/// Under a budget, a gap of this part of what a pick saves is about as hard as one of a whole pick. With
/// needs the relaxation is weaker, and gains more from each branch.
const BUDGETED_PICK: [f64; 2] = [0.05, 0.5];

/// An engine's claim on time.
#[derive(Clone, Copy)]
pub struct Claim {
    pub share: f64,
    /// The work that the component must have had before the engine starts.
    pub wait: u64,
}

impl Claim {
    pub const NEVER: Self = Self::share(0.0);

    pub const fn share(share: f64) -> Self {
        Self { share, wait: 0 }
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
    /// The mean cost of those.
    pub pick_cost: f64,
    /// The fraction of the elements that have just two owners.
    pub binary: f64,
    /// The mean number of owners of an element.
    pub degree: f64,
    pub conflicts: bool,
    pub links: bool,
    pub needs: bool,
    /// Whether all sets cost the same, or nearly, and engines that count picks apply.
    pub unit_costs: bool,
    pub plain: bool,
    /// The work that the bitset search likely has left, once it has a forecast.
    pub search_left: Option<f64>,
    /// Whether it has found symmetry.
    pub symmetric: bool,
}

impl Features {
    pub fn new(cover: &Cover, first: Option<&[SetId]>) -> Self {
        let elements = cover.elements().max(1) as f64;
        let picks = first.map_or(cover.sets() / 3, <[SetId]>::len).max(1);
        let pick_cost = first.map_or(1, |sets| cover.cost_of(sets).max(1)) as f64 / picks as f64;
        let (picks, pick_cost) = match first.filter(|_| cover.budget.is_some()) {
            None => (picks, pick_cost),
            Some(sets) if cover.limits_skips() => {
                let sites = sets.iter().filter(|&&set| !cover.is_skip(set)).count().max(1);
                (sites, pick_cost * picks as f64 / sites as f64)
            }
            Some(sets) => {
                let picks = sets.iter().filter(|&&set| cover.share(set) > 0).count().max(1);
                let saved = cover.costs.iter().sum::<Cost>() - cover.cost_of(sets);
                (
                    picks,
                    (BUDGETED_PICK[usize::from(cover.needs.is_some())] * saved as f64 / picks as f64)
                        .max(1.0),
                )
            }
        };
        // The rules for conflicts change some costs, which does not make counting picks less apt.
        let nearly_unit = || 10 * cover.costs.iter().filter(|&&cost| cost == 1).count() >= 9 * cover.sets();
        Self {
            sets: cover.sets(),
            size: cover.size() as u64,
            picks,
            pick_cost,
            binary: cover.owners.rows().filter(|row| row.len() == 2).count() as f64 / elements,
            degree: cover.size() as f64 / elements,
            conflicts: cover.conflicts.is_some(),
            links: cover.links.is_some(),
            needs: cover.needs.is_some(),
            unit_costs: cover.is_plain()
                && (cover.has_unit_costs() || (cover.conflicts.is_some() && nearly_unit())),
            plain: cover.is_plain(),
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

    /// Whether it must be connected, and would suit the bitset search if not.
    pub fn is_shallow_but_linked(&self) -> bool {
        self.links && self.picks <= SOME_PICKS && self.degree >= SHALLOW_DEGREE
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

    pub fn is_tangled(&self) -> bool {
        self.degree > TANGLED_DEGREE
    }
}

/// Where the race on a component stands.
pub struct Standing<'a> {
    pub features: &'a Features,
    pub lower: Cost,
    pub upper: Cost,
    /// The work so far, and the part of it since the cover last improved.
    pub spent: u64,
    pub stale: u64,
    pub stage: Stage,
    /// What the relaxation has proved, before it is rounded up.
    pub relaxed: f64,
    /// Whether no engine that builds up a bound of its own has reached the lower bound.
    pub prices_lead: bool,
    /// The work that the claiming engine has had, and what has come of it.
    pub own_spent: u64,
    pub own: Outlook,
}

impl Standing<'_> {
    fn gap(&self) -> f64 {
        self.upper.saturating_sub(self.lower) as f64
    }

    /// The gap in picks of the mean cost.
    pub fn gap_in_picks(&self) -> f64 {
        self.gap() / self.features.pick_cost
    }

    /// 1 while the cover still improves, and towards a quarter as the work since then grows.
    pub fn freshness(&self) -> f64 {
        (self.spent as f64 / (4 * self.stale + 1) as f64).min(1.0)
    }

    /// Whether the relaxation leaves so little of the gap that searching by prices is the best hope.
    pub fn is_tight(&self) -> bool {
        let open = self.gap() - 1.0;
        self.stage > Stage::Unpriced && open <= TIGHT_GAP * self.upper as f64
    }

    /// The part of the cost of a better cover that the relaxation accounts for.
    pub fn priced_part(&self) -> f64 {
        self.relaxed / (self.upper as f64 - 1.0).max(1.0)
    }

    /// Whether prices would prune far more than the bitset search does, though there are few picks.
    pub fn is_nearly_priced(&self) -> bool {
        self.priced_part() > CLOSE_PART
    }

    /// Whether the engines that count picks are a better hope than those that price them. With unit
    /// costs they are while they hold the best bound, and on sparse components until they have had
    /// a fair try.
    pub fn is_for_counting(&self) -> bool {
        let Features { unit_costs, size, .. } = *self.features;
        let untried = self.spent < FAIR_TRY + FAIR_TRY_PER_INCIDENCE * size
            || (self.is_far() && self.spent < 10 * SECOND);
        let sparse = !self.features.is_tangled() && !self.is_hopeless();
        unit_costs && ((sparse && untried) || (self.stage > Stage::Unpriced && !self.prices_lead))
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

    /// Whether many wide sets tie, the relaxation is far off, and no forecast gives hope of the search.
    pub fn is_wide_open(&self) -> bool {
        let Features { unit_costs, conflicts, size, search_left, binary, .. } = *self.features;
        let is_apt = unit_costs && !conflicts && self.features.is_tangled() && binary < 0.1;
        let has_settled = self.stage > Stage::Unpriced && self.spent > LONG_RUN + 100 * size;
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
        let is_vast = self.stage > Stage::Unpriced && self.gap() > VAST_GAP * self.upper as f64;
        if is_vast && self.features.is_beyond_search() || self.is_wide_open() {
            return true;
        }
        // Sparse components get their bound from cores, which come slowly.
        let settling = if (is_vast || self.features.is_tangled()) && binary < 0.1 {
            300 * size
        } else {
            3 * (SECOND + 1_000 * size)
        };
        self.spent > settling
            && self.gap_in_picks() > HOPELESS_PICKS
            && self.gap() > HOPELESS_GAP * self.upper as f64
    }

    /// A factor for the share of the engine that is likely to give the proof. It grows from 1 to 8 while the cover
    /// stands still, as the others then have less and less to add.
    pub fn lead(&self) -> f64 {
        if self.own_spent > LONG_RUN { self.freshness().powf(-1.5) } else { 1.0 }
    }

    /// A claim for an engine that gives nothing unless it finishes a proof.
    pub fn for_proof(&self, share: f64) -> Claim {
        Claim::share(if self.is_hopeless() { HOPELESS_SHARE * share } else { share })
    }
}
