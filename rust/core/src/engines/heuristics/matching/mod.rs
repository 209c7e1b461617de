//! Looks for covers that meet a matching bound, or nearly.
//!
//! Disjoint pairs of sets, each the two covering sets of an element, bound a cover from below. A cover of
//! that size takes one set of each pair and nothing else, so it is a model of a formula with a
//! variable for each pair. Two searches for models take turns, and what they leave open is covered.

mod flips;
mod propagation;

use std::sync::Arc;

use parking_lot::Mutex;

use flips::Flips;
use propagation::Propagation;

use crate::portfolio::allocation::MILLISECOND;
use crate::portfolio::{
    EngineContext, EngineKind, EngineProgress, SearchState, SerialEngine, TimeAllocation, Turn,
};
use crate::util::indices::NONE;
use crate::{Cost, Csr, Instance, SetId};

pub const ENGINE: EngineKind = EngineKind {
    name: "matching",
    supports: &[],
    applies: Instance::has_unit_costs,
    bytes: |instance| 60 * instance.sets() + 30 * instance.elements() + 10 * instance.size(),
    grows: false,
    time_allocation,
    start: |context| Box::new(Mutex::new(Matching { context, pairs: 0, searches: None })),
};

/// The bound is near if it is within this fraction of the incumbent.
const NEAR: f64 = 0.02;

/// If the bound is not near after this much work per incidence, it never will be.
const FAIR_TRY: u64 = 500;

/// The work of a pass of propagation, per incidence.
const PASS: u64 = 10;

fn time_allocation(state: &SearchState) -> TimeAllocation {
    let (features, gap) = (state.features, state.upper.saturating_sub(state.progress.bound));
    let weight = if features.binary * (features.size as f64 / features.degree) < 0.45 * features.sets as f64 {
        0.0
    } else if gap as f64 <= 2.0 + NEAR * state.upper as f64 {
        2.0 * if gap <= 2 { 1.0 } else { state.freshness() }
    } else if state.engine_work < FAIR_TRY * features.size {
        0.5
    } else {
        0.0
    };
    TimeAllocation::weight(weight).after(5 * MILLISECOND)
}

/// The other set of each set's pair, or `NONE`. A set with one partner left goes first, which loses
/// nothing (Karp and Sipser, 1981).
fn mates(instance: &Instance) -> Vec<SetId> {
    let pairs = instance.covering_sets.rows().filter(|row| row.len() == 2);
    let graph = Csr::from_pairs(instance.sets(), pairs.flat_map(|row| [(row[0], row[1]), (row[1], row[0])]));
    let mut degrees: Vec<usize> = graph.rows().map(<[SetId]>::len).collect();
    let (mut mates, mut due) = (vec![NONE; instance.sets()], Vec::from_iter(graph.ids()));
    due.sort_by_key(|&set| !degrees[set as usize]);
    while let Some(set) = due.pop() {
        let single = graph[set]
            .iter()
            .copied()
            .filter(|&other| mates[set as usize] == NONE && mates[other as usize] == NONE);
        let Some(mate) = single.min_by_key(|&other| degrees[other as usize]) else { continue };
        (mates[set as usize], mates[mate as usize]) = (mate, set);
        for &other in graph[set].iter().chain(&graph[mate]) {
            degrees[other as usize] -= 1;
            due.extend((degrees[other as usize] == 1).then_some(other));
        }
    }
    mates
}

/// The instance extended so that every set has a mate. A set without one gets a new mate, with a private element that
/// is uncovered exactly when the set is chosen.
pub struct Pairing {
    instance: Instance,
    mates: Vec<SetId>,
}

impl Pairing {
    fn new(instance: &Instance, mut mates: Vec<SetId>) -> Self {
        let mut covering_sets = Csr::clone(&instance.covering_sets);
        for set in instance.members.ids() {
            if mates[set as usize] == NONE {
                let mate = mates.len() as SetId;
                mates[set as usize] = mate;
                mates.push(set);
                covering_sets.push([set, mate]);
                covering_sets.push([mate]);
            }
        }
        Self { instance: Instance::from_covering_sets(&covering_sets, vec![1; mates.len()]), mates }
    }

    /// The later set of each pair.
    fn start(&self) -> Vec<SetId> {
        self.instance.members.ids().filter(|&set| self.mates[set as usize] < set).collect()
    }
}

struct Matching<'a> {
    context: EngineContext<'a>,
    pairs: Cost,
    searches: Option<(Propagation, Flips)>,
}

impl SerialEngine for Matching<'_> {
    fn advance(&mut self, work: u64) -> Turn {
        let (context, instance) = (self.context, self.context.instance);
        let Some((propagation, flips)) = &mut self.searches else {
            let mates = mates(instance);
            self.pairs = mates.iter().filter(|&&mate| mate != NONE).count() as Cost / 2;
            context.raise_bound(self.pairs);
            let pairing = Arc::new(Pairing::new(instance, mates));
            self.searches =
                Some((Propagation::new(pairing.clone(), context.seed), Flips::new(pairing, context.seed)));
            return Turn::Worked(40 * instance.size() as u64);
        };
        let mut used = 0;
        while used < work && !context.is_over() {
            let pass = PASS * instance.size() as u64;
            used += 2 * pass;
            // Fewer uncovered elements than this are sure to give a better cover.
            let room = || context.shared_bounds.upper().saturating_sub(self.pairs) as usize;
            let offer = |mut sets: Vec<SetId>| {
                sets.retain(|&set| (set as usize) < instance.sets());
                context.offer_completed(&sets)
            };
            used += propagation.pass(room()).map_or(0, offer);
            used += flips.run(pass, room()).map_or(0, offer);
        }
        Turn::Worked(used)
    }

    fn progress(&self) -> EngineProgress {
        EngineProgress { bound: self.pairs, ..EngineProgress::default() }
    }
}
