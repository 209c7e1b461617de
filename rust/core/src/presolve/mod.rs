//! Presolve: applies reduction rules up to a fixed point, in near-linear time, and records how to postsolve.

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
use postsolve::PostsolveStack;

use crate::util::indices::{flagged, positions};
use crate::{Control, Cost, Csr, Instance, SetId};

/// The reduction rules. The function that applies each says why it is safe.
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

    /// The rules that old checkpoints were made with. A checkpoint identifies a component by the hash of its presolved
    /// form.
    pub const FIRST: [Self; 9] = *Self::ALL.first_chunk().expect("later rules are added at the end");

    /// The rules that keep all covers. The other rules guarantee only one optimum.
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

/// Maps solutions of the presolved instance to solutions of the original, which cost exactly `offset` more.
#[derive(Clone, Debug)]
pub struct Postsolve {
    pub offset: Cost,
    /// The original number of each set that is left.
    pub kept: Vec<SetId>,
    /// How often each of [`Rule::ALL`] applied.
    pub applied: [u64; Rule::ALL.len()],
    original_sets: usize,
    postsolve_stack: PostsolveStack,
}

impl Postsolve {
    fn unchanged(instance: &Instance) -> Self {
        let (kept, applied, postsolve_stack) =
            (instance.members.ids().collect(), Default::default(), PostsolveStack::default());
        Self { offset: 0, kept, applied, original_sets: instance.sets(), postsolve_stack }
    }

    pub fn lift(&self, sets: impl IntoIterator<Item = SetId>) -> Vec<SetId> {
        let mut chosen = vec![false; self.original_sets];
        sets.into_iter().for_each(|set| chosen[self.kept[set as usize] as usize] = true);
        self.postsolve_stack.undo(&mut chosen);
        flagged(&chosen)
    }

    /// Maps a solution of the original instance to a flag for each remaining set. The result costs no more, but after
    /// folds it may leave a few elements uncovered.
    pub fn project(&self, sets: &[SetId]) -> Vec<bool> {
        let mut chosen = vec![false; self.original_sets];
        sets.iter().for_each(|&set| chosen[set as usize] = true);
        self.postsolve_stack.redo(&mut chosen);
        self.kept.iter().map(|&set| chosen[set as usize]).collect()
    }
}

/// With more sets than this, every step misses the cache and presolve takes seconds. It then runs only if rules apply
/// at a rate of `MIN_YIELD` in `SAMPLES` random places.
const SAMPLED_SETS: usize = 1_000_000;
const SAMPLES: usize = 2_000;
const MIN_YIELD: f64 = 0.1;

/// Each successful reduction refunds at most this much work. It also removes something, so the total stays linear.
const MAX_REFUND: usize = 10_000;

struct Presolver<'a> {
    original: &'a Instance,
    sets: Lists,
    elements: Lists,
    costs: Vec<Cost>,
    unit_costs: bool,
    enabled: [bool; Rule::ALL.len()],
    applied: [u64; Rule::ALL.len()],
    /// The work budget for long lists, which keeps vertices of high degree from making presolve quadratic.
    allowance: usize,
    /// What the next successful rule adds to the budget, so that rules go on while they pay.
    refund: usize,
    offset: Cost,
    postsolve_stack: PostsolveStack,
    /// Kept only for a proof.
    fixings: Option<Vec<Fixing>>,
    found: Vec<u32>,
    marked: Vec<bool>,
    /// For each hub, one of its pendants.
    pendants: FxHashMap<SetId, SetId>,
    /// For a list of conflicting sets, a set that is chosen exactly when none of them is.
    complements: FxHashMap<Vec<SetId>, SetId>,
}

/// The presolved instance, or `None` if it is infeasible. A stopped run applies fewer rules.
pub fn presolve(instance: &Instance, rules: &[Rule], control: &Control) -> Option<(Instance, Postsolve)> {
    if let (Some(adjacency), Some(_)) = (&instance.adjacency, &instance.requirements) {
        crate::connectivity::covering_groups(
            instance,
            &crate::util::traversal::components(adjacency, |_| true),
        )
        .next()?;
        // Other rules might take or drop a set that connects the rest.
        let rules = Vec::from_iter(rules.iter().copied().filter(|&rule| rule == Rule::DominatedElement));
        return multicover::presolve(instance, &rules, control);
    } else if instance.adjacency.is_some() {
        return connected::presolve(instance, rules, control);
    } else if !instance.is_plain() {
        return multicover::presolve(instance, rules, control);
    }
    let mut presolver = presolver(instance, rules);
    presolver.run(control);
    presolver.finish()
}

/// As [`presolve`], for a feasible instance. Returns `None` if the run has stopped, which saves building the result. A
/// huge instance that would hardly shrink is left as it is.
pub(crate) fn presolve_in_time(
    instance: &Instance,
    rules: &[Rule],
    control: &Control,
) -> Option<(Instance, Postsolve)> {
    if !instance.is_plain() {
        return presolve(instance, rules, control).filter(|_| !control.stopped());
    }
    let mut presolver = presolver(instance, rules);
    if instance.sets() > SAMPLED_SETS && presolver.sampled_yield() < MIN_YIELD {
        return Some((instance.clone(), Postsolve::unchanged(instance)));
    }
    presolver.run(control);
    if control.stopped() { None } else { presolver.finish() }
}

fn presolver<'a>(instance: &'a Instance, rules: &[Rule]) -> Presolver<'a> {
    Presolver {
        original: instance,
        sets: Lists::new(&instance.members),
        elements: Lists::new(&instance.covering_sets),
        costs: instance.costs.clone(),
        unit_costs: instance.has_unit_costs(),
        enabled: Rule::ALL.map(|rule| rules.contains(&rule)),
        applied: [0; Rule::ALL.len()],
        allowance: 20_000 + 2 * instance.size(),
        refund: 0,
        offset: 0,
        postsolve_stack: PostsolveStack::default(),
        fixings: None,
        found: Vec::new(),
        pendants: FxHashMap::default(),
        complements: FxHashMap::default(),
        marked: vec![false; instance.sets()],
    }
}

impl Presolver<'_> {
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
    fn has_allowance_for(&self, len: usize) -> bool {
        len <= LONG || len <= self.allowance
    }

    fn spend(&mut self, work: usize) {
        if work > LONG {
            self.allowance = self.allowance.saturating_sub(work);
            self.refund = (4 * work).min(MAX_REFUND);
        }
    }

    fn finish(mut self) -> Option<(Instance, Postsolve)> {
        let kept = flagged(&self.sets.alive);
        let local = positions(&kept, self.costs.len());
        let mut covering_sets = Csr::default();
        for element in flagged(&self.elements.alive) {
            let row = self.elements.clean(element, &self.sets);
            if row.is_empty() {
                return None;
            }
            covering_sets.push(row.iter().map(|&set| local[set as usize]));
        }
        let conflicts = self.original.conflicts_among(&kept, &local);
        let costs = kept.iter().map(|&set| self.costs[set as usize]).collect();
        let instance = Instance::from_sorted_covering_sets(covering_sets, costs);
        let Self { offset, applied, postsolve_stack, .. } = self;
        Some((
            Instance { conflicts, ..instance },
            Postsolve { offset, kept, applied, original_sets: local.len(), postsolve_stack },
        ))
    }
}
