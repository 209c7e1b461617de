//! Looks for covers that meet a matching bound, or nearly.
//!
//! Disjoint pairs of sets, each the two owners of an element, bound a cover from below. A cover of
//! that size takes one set of each pair and nothing else, so it is a model of a formula with a
//! variable for each pair. Two searches for models take turns, and what they leave open is covered.

mod flips;
mod propagation;

use std::sync::Arc;

use parking_lot::Mutex;

use flips::Flips;
use propagation::Propagation;

use crate::model::Sides;
use crate::portfolio::allocation::MILLISECOND;
use crate::portfolio::{Claim, EngineKind, Outlook, SerialEngine, Standing, Task, Turn};
use crate::util::indices::NONE;
use crate::{Cost, Cover, Csr, SetId};

pub const ENGINE: EngineKind = EngineKind {
    name: "matching",
    takes: Sides::NONE,
    applies: Cover::has_unit_costs,
    bytes: |cover| 60 * cover.sets() + 30 * cover.elements() + 10 * cover.size(),
    grows: false,
    claim,
    start: |task| Box::new(Mutex::new(Matching { task, pairs: 0, searches: None })),
};

/// The bound is near if it is within this part of the best cover.
const NEAR: f64 = 0.02;

/// Where it is not near after this much work for each incidence, it never will be.
const FAIR_TRY: u64 = 500;

/// The work of a pass of propagation, for each incidence.
const PASS: u64 = 10;

fn claim(standing: &Standing) -> Claim {
    let (features, gap) = (standing.features, standing.upper.saturating_sub(standing.own.bound));
    let share = if features.binary * (features.size as f64 / features.degree) < 0.45 * features.sets as f64 {
        0.0
    } else if gap as f64 <= 2.0 + NEAR * standing.upper as f64 {
        2.0 * if gap <= 2 { 1.0 } else { standing.freshness() }
    } else if standing.own_spent < FAIR_TRY * features.size {
        0.5
    } else {
        0.0
    };
    Claim::share(share).after(5 * MILLISECOND)
}

/// The other set of each set's pair, or `NONE`. A set with one partner left goes first, which loses
/// nothing (Karp and Sipser, 1981).
fn mates(cover: &Cover) -> Vec<SetId> {
    let pairs = cover.owners.rows().filter(|row| row.len() == 2);
    let graph = Csr::from_pairs(cover.sets(), pairs.flat_map(|row| [(row[0], row[1]), (row[1], row[0])]));
    let mut degrees: Vec<usize> = graph.rows().map(<[SetId]>::len).collect();
    let (mut mates, mut due) = (vec![NONE; cover.sets()], Vec::from_iter(graph.ids()));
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

/// The problem in which every set has a mate. A set that had none gets a new one, with an element of
/// its own that is open just if the set is chosen.
pub struct Pairing {
    cover: Cover,
    mates: Vec<SetId>,
}

impl Pairing {
    fn new(cover: &Cover, mut mates: Vec<SetId>) -> Self {
        let mut owners = Csr::clone(&cover.owners);
        for set in cover.members.ids() {
            if mates[set as usize] == NONE {
                let mate = mates.len() as SetId;
                mates[set as usize] = mate;
                mates.push(set);
                owners.push([set, mate]);
                owners.push([mate]);
            }
        }
        Self { cover: Cover::from_owners(&owners, vec![1; mates.len()]), mates }
    }

    /// The later set of each pair.
    fn start(&self) -> Vec<SetId> {
        self.cover.members.ids().filter(|&set| self.mates[set as usize] < set).collect()
    }
}

struct Matching<'a> {
    task: Task<'a>,
    pairs: Cost,
    searches: Option<(Propagation, Flips)>,
}

impl SerialEngine for Matching<'_> {
    fn advance(&mut self, work: u64) -> Turn {
        let (task, cover) = (self.task, self.task.cover);
        let Some((propagation, flips)) = &mut self.searches else {
            let mates = mates(cover);
            self.pairs = mates.iter().filter(|&&mate| mate != NONE).count() as Cost / 2;
            task.raise(self.pairs);
            let pairing = Arc::new(Pairing::new(cover, mates));
            self.searches =
                Some((Propagation::new(pairing.clone(), task.seed), Flips::new(pairing, task.seed)));
            return Turn::Worked(40 * cover.size() as u64);
        };
        let mut used = 0;
        while used < work && !task.is_over() {
            let pass = PASS * cover.size() as u64;
            used += 2 * pass;
            // Fewer open elements than this are sure to give a better cover.
            let room = || task.board.upper().saturating_sub(self.pairs) as usize;
            let offer = |mut sets: Vec<SetId>| {
                sets.retain(|&set| (set as usize) < cover.sets());
                task.offer_completed(&sets)
            };
            used += propagation.pass(room()).map_or(0, offer);
            used += flips.run(pass, room()).map_or(0, offer);
        }
        Turn::Worked(used)
    }

    fn outlook(&self) -> Outlook {
        Outlook { bound: self.pairs, ..Outlook::default() }
    }
}
