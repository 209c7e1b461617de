//! Power domination: a pick observes itself and its neighbours, and an observed vertex that propagates observes its
//! last unobserved neighbour.
//!
//! This is a set cover problem with an element for each fort. Forts are generated lazily, when a cover misses them
//! (Bläsius and Göttlicher, 2023).

mod forts;
mod observation;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use forts::Forts;
use observation::Observation;

use crate::heuristics::greedy;
use crate::model::graph::{Graph, Vertex};
use crate::problems::variants::{Refusal, Variant};
use crate::solve::{Outcome, Settings, Stats, solve};
use crate::util::indices::{NONE, positions};
use crate::{Control, Cost, Csr, Instance, SetId, flagged};

/// How many random searches for forts run on what one cover leaves unobserved.
const SEARCHES: usize = 3;
const MAX_REPAIRS: usize = 100;

/// The work of a round per incidence, at first. It grows while the rounds fail to raise the bound.
const FIRST_WORK: u64 = 3_000;

/// The work per edge that may be spent on removing redundant picks.
const PRUNING_WORK: u64 = 3_000;

/// The vertex by which each is observed, or `u32::MAX`: itself if it is picked, else a pick beside it if there is one.
///
/// It follows the definition and shares nothing with the search, whose answers it checks.
pub fn observers(graph: &Graph, propagating: &[bool], picks: &[Vertex]) -> Vec<Vertex> {
    let mut by = vec![NONE; graph.vertices()];
    picks.iter().for_each(|&pick| graph.reach[pick].iter().for_each(|&near| by[near as usize] = pick));
    picks.iter().for_each(|&pick| by[pick as usize] = pick);
    let unobserved = |row: &[Vertex]| row.iter().filter(|&&near| by[near as usize] == NONE).count();
    let mut left: Vec<usize> = graph.reach.rows().map(unobserved).collect();
    let mut waiting: Vec<Vertex> = graph.reach.ids().collect();
    while let Some(vertex) = waiting.pop() {
        if propagating[vertex as usize] && by[vertex as usize] != NONE && left[vertex as usize] == 1 {
            let last =
                *graph.reach[vertex].iter().find(|&&near| by[near as usize] == NONE).expect("one is left");
            by[last as usize] = vertex;
            graph.reach[last].iter().for_each(|&near| left[near as usize] -= 1);
            waiting.extend(&graph.reach[last]);
        }
    }
    by
}

/// Removes the dominated `sites`: those whose neighbours are all observed by another site that costs no more.
fn needed(
    seen: &mut Observation,
    variant: &Variant,
    mut sites: Vec<Vertex>,
    control: &Control,
) -> Vec<Vertex> {
    let (reach, base, mut is_kept) = (seen.reach, seen.trail.len(), vec![false; seen.reach.len()]);
    sites.iter().for_each(|&site| is_kept[site as usize] = seen.gain(site) > 0);
    sites.sort_by_key(|&site| (variant.cost(site), std::cmp::Reverse(seen.gain(site))));
    let until = seen.work + PRUNING_WORK * reach.items().len() as u64;
    for site in sites {
        if is_kept[site as usize] && seen.work < until && !control.stopped() {
            seen.pick(site);
            for &other in seen.trail[base..].iter().flat_map(|&vertex| &reach[vertex]) {
                let is_outdone =
                    other != site && seen.gain(other) == 0 && variant.cost(site) <= variant.cost(other);
                is_kept[other as usize] &= !is_outdone;
            }
            seen.rewind(base);
        }
    }
    flagged(&is_kept)
}

struct Power<'a> {
    /// Between steps, only the included vertices are picked.
    seen: Observation<'a>,
    sites: &'a [Vertex],
    set_of: &'a [SetId],
    costs: Vec<Cost>,
    forts: Forts<'a>,
    /// The sets around each fort.
    covering_sets: Csr,
    known: FxHashSet<Vec<SetId>>,
}

impl Power<'_> {
    fn instance(&self) -> Instance {
        Instance::from_sorted_covering_sets(self.covering_sets.clone(), self.costs.clone())
    }

    fn unobserved(&self) -> Vec<Vertex> {
        self.seen.reach.ids().filter(|&vertex| !self.seen.is_observed[vertex as usize]).collect()
    }

    /// Whether `sets` observe every vertex. If not, some forts that they miss become elements.
    fn check(&mut self, sets: &[SetId]) -> bool {
        let base = self.seen.trail.len();
        sets.iter().for_each(|&set| self.seen.pick(self.sites[set as usize]));
        let unobserved = self.unobserved();
        for _ in 0..SEARCHES {
            self.forts.within(&mut self.seen, &unobserved, &mut |sets| {
                if self.known.insert(sets.clone()) {
                    self.covering_sets.push(sets);
                }
            });
        }
        self.seen.rewind(base);
        unobserved.is_empty()
    }

    /// Adds to `sets`, for each vertex still unobserved, the site beside it that observes the most for its cost.
    fn completed(&mut self, mut sets: Vec<SetId>) -> Vec<SetId> {
        let (base, reach) = (self.seen.trail.len(), self.seen.reach);
        sets.iter().for_each(|&set| self.seen.pick(self.sites[set as usize]));
        for vertex in reach.ids() {
            let near =
                reach[vertex].iter().map(|&site| self.set_of[site as usize]).filter(|&set| set != NONE);
            let worth = |&set: &SetId| {
                (self.seen.gain(self.sites[set as usize]) as f32 / (self.costs[set as usize] as f32).max(0.5))
                    .to_bits()
            };
            if let Some(set) = near.max_by_key(worth).filter(|_| !self.seen.is_observed[vertex as usize]) {
                self.seen.pick(self.sites[set as usize]);
                sets.push(set);
            }
        }
        // Some unobserved vertices may have no site next to them.
        for (&site, set) in self.sites.iter().zip(0..) {
            if !self.seen.is_complete() && self.seen.gain(site) > 0 {
                self.seen.pick(site);
                sets.push(set);
            }
        }
        self.seen.rewind(base);
        sets
    }
}

/// The sets of the outcome are vertices, and its cuts are the forts.
pub fn power_domination(
    graph: &Graph,
    variant: &Variant,
    propagating: &[bool],
    settings: &Settings,
    control: &Control,
) -> Result<Outcome, Refusal> {
    let mut seen = Observation::new(&graph.reach, propagating);
    variant.include.iter().for_each(|&vertex| seen.pick(vertex));
    let (base, sites) =
        (seen.trail.len(), variant.candidates.clone().unwrap_or_else(|| graph.reach.ids().collect()));
    sites.iter().for_each(|&site| seen.pick(site));
    if !seen.is_complete() {
        return Err(Refusal::Undominatable(
            graph.reach.ids().filter(|&at| !seen.is_observed[at as usize]).collect(),
        ));
    }
    seen.rewind(base);
    let sites = &needed(&mut seen, variant, sites, control);
    let (set_of, costs) = (&positions(sites, graph.vertices()), variant.costs(sites));
    let forts = Forts::new(set_of, settings.seed, control);
    let mut power = Power {
        seen,
        sites,
        set_of,
        costs,
        forts,
        covering_sets: Csr::default(),
        known: FxHashSet::default(),
    };

    let spent: Cost = variant.costs(&variant.include).iter().sum();
    let mut outcome = Outcome { lower: spent, ..Outcome::infeasible() };
    let offer = |sets: &[SetId], outcome: &mut Outcome| {
        let picks = Vec::from_iter(
            sets.iter().map(|&set| sites[set as usize]).chain(variant.include.iter().copied()),
        );
        let cost = variant.costs(&picks).iter().sum();
        if cost < outcome.upper {
            (outcome.best, outcome.upper) = (Some(picks.clone()), cost);
            control.set_snapshot(Arc::new(move || Some(picks.clone())));
        }
        control.report(outcome.lower, outcome.upper);
    };
    offer(&power.completed(Vec::new()), &mut outcome);
    let is_over = |outcome: &Outcome| {
        (outcome.upper - outcome.lower) as f64 <= settings.tolerance * outcome.upper as f64
            || control.stopped()
    };
    let (mut sets, mut work) = (Vec::new(), FIRST_WORK);
    while !is_over(&outcome) {
        // Greedy repairs of a cover find forts far more cheaply than solving does.
        let mut repairs = 0..MAX_REPAIRS;
        while !power.check(&sets) {
            let repaired = repairs
                .next()
                .filter(|_| !control.stopped())
                .and_then(|_| greedy::complete(&power.instance(), &sets, control));
            let Some(repaired) = repaired.filter(|_| !control.stopped()) else {
                sets = power.completed(sets);
                break;
            };
            sets = repaired;
        }
        offer(&sets, &mut outcome);
        if is_over(&outcome) {
            break;
        }
        let instance = power.instance();
        Refusal::unless_fits(instance.bytes_to_solve())?;
        let work_limit = Some(work.saturating_mul(1_000 + instance.size() as u64));
        let seed = settings.seed.wrapping_add(instance.size() as u64);
        let round = solve(
            &instance,
            &Settings { initial: Some(sets), work_limit, seed, ..settings.clone() },
            control,
        );
        if !round.is_optimal()
            && (spent + round.lower <= outcome.lower || spent + round.upper >= outcome.upper)
        {
            work = work.saturating_mul(2);
        }
        outcome.lower = outcome.lower.max(spent + round.lower);
        outcome.stats = Stats { cuts: Some(instance.elements()), ..round.stats };
        control.report(outcome.lower, outcome.upper);
        sets = round.best.expect("the start is a cover");
    }
    Ok(outcome)
}
