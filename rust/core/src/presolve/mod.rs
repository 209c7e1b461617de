//! Shrinks a problem to a fixed point of the rules, in near-linear time, with exact lifting.

mod cliques;
mod components;
mod conflicts;
mod connected;
mod lists;
mod logged;
mod multicover;
mod postsolve;
mod rules;
mod supersets;

use rustc_hash::FxHashMap;

use lists::{LONG, Lists};
pub(crate) use logged::{Fixing, explained};
use postsolve::Trail;

use crate::util::indices::{flagged, positions};
use crate::{Control, Cost, Cover, Csr, SetId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    ForcedPick,
    DominatedElement,
    DominatedSet,
    CheaperUnion,
    Pendant,
    TwinPendants,
    Fold,
    Chain,
    Swap,
    CutVertex,
    SpareLink,
    Twins,
    Simplicial,
    CliqueFold,
}

impl Rule {
    pub const ALL: [Self; 14] = [
        Self::ForcedPick,
        Self::DominatedElement,
        Self::DominatedSet,
        Self::CheaperUnion,
        Self::Pendant,
        Self::TwinPendants,
        Self::Fold,
        Self::Chain,
        Self::Swap,
        Self::CutVertex,
        Self::SpareLink,
        Self::Twins,
        Self::Simplicial,
        Self::CliqueFold,
    ];

    /// The rules of the first release, whose checkpoints name components by what these leave.
    pub const FIRST: [Self; 9] = *Self::ALL.first_chunk().expect("later rules are added at the end");

    /// The rules that keep every cover, where the others keep just one optimum.
    pub const LOSSLESS: [Self; 2] = [Self::ForcedPick, Self::DominatedElement];

    pub fn name(self) -> &'static str {
        match self {
            Self::ForcedPick => "forced_pick",
            Self::DominatedElement => "dominated_element",
            Self::DominatedSet => "dominated_set",
            Self::CheaperUnion => "cheaper_union",
            Self::Pendant => "pendant",
            Self::TwinPendants => "twin_pendants",
            Self::Fold => "fold",
            Self::Chain => "chain",
            Self::Swap => "swap",
            Self::CutVertex => "cut_vertex",
            Self::SpareLink => "spare_link",
            Self::Twins => "twins",
            Self::Simplicial => "simplicial",
            Self::CliqueFold => "clique_fold",
        }
    }
}

/// Turns covers of a reduced problem into covers of the original, dearer by exactly `offset`.
#[derive(Clone, Debug)]
pub struct Lifting {
    pub offset: Cost,
    /// The original number of each set that is left.
    pub kept: Vec<SetId>,
    /// How often each of [`Rule::ALL`] applied.
    pub applied: [u64; Rule::ALL.len()],
    original_sets: usize,
    trail: Trail,
}

impl Lifting {
    fn unchanged(cover: &Cover) -> Self {
        let (kept, applied, trail) = (cover.members.ids().collect(), Default::default(), Trail::default());
        Self { offset: 0, kept, applied, original_sets: cover.sets(), trail }
    }

    pub fn lift(&self, sets: impl IntoIterator<Item = SetId>) -> Vec<SetId> {
        let mut chosen = vec![false; self.original_sets];
        sets.into_iter().for_each(|set| chosen[self.kept[set as usize] as usize] = true);
        self.trail.undo(&mut chosen);
        flagged(&chosen)
    }

    /// The other way: a flag for each set that is left. A cover gives one that is no dearer, or
    /// after folds one that lacks a few sets.
    pub fn project(&self, sets: &[SetId]) -> Vec<bool> {
        let mut chosen = vec![false; self.original_sets];
        sets.iter().for_each(|&set| chosen[set as usize] = true);
        self.trail.redo(&mut chosen);
        self.kept.iter().map(|&set| chosen[set as usize]).collect()
    }
}

/// With more sets than this every look misses the cache, and reducing takes seconds. It goes ahead
/// only if `SAMPLES` looks have this yield.
const SAMPLED_SETS: usize = 1_000_000;
const SAMPLES: usize = 2_000;
const MIN_YIELD: f64 = 0.1;

/// A success removes something, so a bounded refund keeps the total work linear.
const MAX_REFUND: usize = 10_000;

struct Reducer<'a> {
    original: &'a Cover,
    sets: Lists,
    elements: Lists,
    costs: Vec<Cost>,
    unit_costs: bool,
    enabled: [bool; Rule::ALL.len()],
    applied: [u64; Rule::ALL.len()],
    /// What is left to spend on long lists, so that hubs cannot make the work quadratic.
    allowance: usize,
    /// What the next success earns back, so that rules go on while they pay.
    refund: usize,
    offset: Cost,
    trail: Trail,
    /// Kept only for a proof.
    fixings: Option<Vec<Fixing>>,
    found: Vec<u32>,
    marked: Vec<bool>,
    /// For a set, a pendant that was seen to hang from it.
    pendants: FxHashMap<SetId, SetId>,
    /// For a list of rivals, a set that was seen to be chosen just if none of them is.
    defaults: FxHashMap<Vec<SetId>, SetId>,
}

/// What is left of `cover`, or `None` if it has no solution. A stopped run reduces less.
pub fn reduce(cover: &Cover, rules: &[Rule], control: &Control) -> Option<(Cover, Lifting)> {
    if let (Some(links), Some(_)) = (&cover.links, &cover.needs) {
        crate::connectivity::covering_groups(cover, &crate::util::traversal::components(links, |_| true))
            .next()?;
        // A set that the other rules take or drop may be what joins the rest.
        let rules = Vec::from_iter(rules.iter().copied().filter(|&rule| rule == Rule::DominatedElement));
        return multicover::reduce(cover, &rules, control);
    } else if cover.links.is_some() {
        return connected::reduce(cover, rules, control);
    } else if !cover.is_plain() {
        return multicover::reduce(cover, rules, control);
    }
    let mut reducer = reducer(cover, rules);
    reducer.run(control);
    reducer.finish()
}

/// As [`reduce`] for a problem with a solution, but `None` if the run has stopped, which saves
/// building what is left. A huge problem that would hardly shrink is left as it is.
pub(crate) fn reduce_in_time(cover: &Cover, rules: &[Rule], control: &Control) -> Option<(Cover, Lifting)> {
    if !cover.is_plain() {
        return reduce(cover, rules, control).filter(|_| !control.stopped());
    }
    let mut reducer = reducer(cover, rules);
    if cover.sets() > SAMPLED_SETS && reducer.sampled_yield() < MIN_YIELD {
        return Some((cover.clone(), Lifting::unchanged(cover)));
    }
    reducer.run(control);
    if control.stopped() { None } else { reducer.finish() }
}

fn reducer<'a>(cover: &'a Cover, rules: &[Rule]) -> Reducer<'a> {
    Reducer {
        original: cover,
        sets: Lists::new(&cover.members),
        elements: Lists::new(&cover.owners),
        costs: cover.costs.clone(),
        unit_costs: cover.has_unit_costs(),
        enabled: Rule::ALL.map(|rule| rules.contains(&rule)),
        applied: [0; Rule::ALL.len()],
        allowance: 20_000 + 2 * cover.size(),
        refund: 0,
        offset: 0,
        trail: Trail::default(),
        fixings: None,
        found: Vec::new(),
        pendants: FxHashMap::default(),
        defaults: FxHashMap::default(),
        marked: vec![false; cover.sets()],
    }
}

impl Reducer<'_> {
    /// Looks at sets and elements all over the problem, and returns how often a rule applied.
    fn sampled_yield(&mut self) -> f64 {
        let mut rng = fastrand::Rng::with_seed(0);
        for _ in 0..SAMPLES {
            let set = rng.u32(self.original.members.ids());
            if let Some(&element) = rng.choice(&self.original.members[set])
                && self.elements.is_alive(element)
            {
                self.examine_element(element);
            }
            if self.sets.is_alive(set) {
                self.examine_set(set);
                self.rewrite_around(set);
            }
        }
        self.applied.iter().sum::<u64>() as f64 / SAMPLES as f64
    }

    fn run(&mut self, control: &Control) {
        // The rules that only delete go first: rewriting would hide chances from them.
        let mut rewritable = Vec::new();
        let mut waiting = vec![false; self.costs.len()];
        // Of the rewrites, cliques go first: the others would merge their sets with outside ones.
        let mut unfolded = self.original.members.ids();
        for step in 1u64.. {
            let mut long = false;
            if let Some(element) = self.elements.next_due(false) {
                self.examine_element(element);
            } else if let Some(set) = self.sets.next_due(false) {
                self.examine_set(set);
                // Comparing the conflicts of two sets takes as long as they have many.
                long = self.original.conflict_entries() > LONG * self.original.sets();
                if self.sets.is_alive(set) && !std::mem::replace(&mut waiting[set as usize], true) {
                    rewritable.push(set);
                }
            } else if let Some(element) = self.elements.next_due(true) {
                self.examine_element(element);
                long = true;
            } else if let Some(set) = self.sets.next_due(true) {
                self.examine_set(set);
                long = true;
            } else if let Some(set) = unfolded.next() {
                self.fold_clique(set);
            } else if let Some(set) = rewritable.pop() {
                waiting[set as usize] = false;
                self.rewrite_around(set);
            } else {
                break;
            }
            if step % if long { 16 } else { 1024 } == 0 && control.stopped() {
                break;
            }
        }
    }

    fn may(&self, rule: Rule) -> bool {
        self.enabled[rule as usize]
    }

    fn note(&mut self, rule: Rule) {
        self.applied[rule as usize] += 1;
        self.allowance += 200 + std::mem::take(&mut self.refund);
    }

    /// Whether work on lists of this length may go ahead.
    fn affords(&self, len: usize) -> bool {
        len <= LONG || len <= self.allowance
    }

    fn spend(&mut self, work: usize) {
        if work > LONG {
            self.allowance = self.allowance.saturating_sub(work);
            self.refund = (4 * work).min(MAX_REFUND);
        }
    }

    fn finish(mut self) -> Option<(Cover, Lifting)> {
        let kept = flagged(&self.sets.alive);
        let local = positions(&kept, self.costs.len());
        let mut owners = Csr::default();
        for element in flagged(&self.elements.alive) {
            let row = self.elements.clean(element, &self.sets);
            if row.is_empty() {
                return None;
            }
            owners.push(row.iter().map(|&set| local[set as usize]));
        }
        let conflicts = self.original.conflicts_among(&kept, &local);
        let costs = kept.iter().map(|&set| self.costs[set as usize]).collect();
        let cover = Cover::from_sorted_owners(owners, costs);
        let Self { offset, applied, trail, .. } = self;
        Some((
            Cover { conflicts, ..cover },
            Lifting { offset, kept, applied, original_sets: local.len(), trail },
        ))
    }
}
