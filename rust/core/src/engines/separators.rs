//! Connected covers where sets have very many links: solve without connectivity, add the cuts that
//! the answer misses, and repeat.
//!
//! The cuts are plain elements, so each round is an ordinary covering problem on which every
//! reduction is safe, and whose bound holds for the connected one.

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

use crate::connectivity::{Builder, Separator, covering_groups};
use crate::heuristics::greedy;
use crate::model::Sides;
use crate::portfolio::allocation::MILLISECOND;
use crate::portfolio::{
    Brief, Claim, EngineKind, Outlook, SerialEngine, Stage, Standing, Subproblem, Task, Turn,
};
use crate::util::traversal::components;
use crate::{Cost, Cover, Csr, SetId};

pub const ENGINE: EngineKind = EngineKind {
    name: "separators",
    takes: Sides::LINKS.with(Sides::NEEDS),
    applies: |cover| cover.links.is_some(),
    bytes: |cover| 60 * cover.size(),
    grows: true,
    claim,
    start: |task| Box::new(Mutex::new(Separators::new(task))),
};

/// With few picks its rounds are quick, and with needs they are few. Elsewhere it matters only where the arcs are too many.
fn claim(standing: &Standing) -> Claim {
    if standing.features.is_shallow_but_linked() || standing.features.needs {
        Claim::share(3.0)
    } else if standing.stage == Stage::Unpriced && standing.own.bound >= standing.lower {
        standing.for_proof(1.0)
    } else {
        standing.for_proof(0.02).after(10 * MILLISECOND + 1_000 * standing.features.size)
    }
}

/// Greedy repairs of an answer turn up further cuts far more cheaply than solving.
const REPAIRS: usize = 8;

struct Separators<'a> {
    task: Task<'a>,
    builder: Builder<'a>,
    rng: fastrand::Rng,
    /// The elements, then the cuts.
    owners: Csr,
    known: FxHashSet<Vec<SetId>>,
    round: Option<Box<dyn Subproblem + 'a>>,
    /// The work of this round, and that after which any cheaper answer will do.
    spent: u64,
    patience: u64,
    bound: Cost,
}

impl<'a> Separators<'a> {
    fn new(task: Task<'a>) -> Self {
        Self {
            task,
            builder: Builder::of(task.cover).expect("a connected problem"),
            rng: fastrand::Rng::with_seed(task.seed),
            owners: Csr::clone(&task.cover.owners),
            known: FxHashSet::default(),
            round: None,
            spent: 0,
            patience: 300_000 + 4_000 * task.cover.size() as u64,
            bound: 0,
        }
    }

    fn relaxation(&self) -> Cover {
        let cover = self.task.cover;
        let needs = cover.needs.clone().map(|mut needs| {
            needs.resize(self.owners.len(), 1);
            needs
        });
        Cover::from_owners(&self.owners, cover.costs.clone()).with_needs(needs)
    }

    /// Adds cuts that the cover `sets` misses. False if it misses none, and so holds a solution.
    fn separate(&mut self, sets: &[SetId]) -> bool {
        let Builder { cover, links } = self.builder;
        let chosen = cover.flags(sets);
        let groups = components(links, |set| chosen[set as usize]);
        if let Some(group) = covering_groups(cover, &groups).next() {
            self.task.offer_completed(group);
            return false;
        }
        let (most, before) = ((20_000_000 / (cover.size() + links.items().len())).max(4), self.known.len());
        for cut in (Separator { cover, links }).cuts(&groups, most, &mut self.rng, self.task.control) {
            if !self.known.contains(&cut) {
                self.owners.push(cut.iter().copied());
                self.known.insert(cut);
            }
        }
        self.task.board.count_cuts(self.known.len() - before);
        true
    }

    /// Learns from `sets`, which meet all cuts so far. Returns the work done.
    fn end_round(&mut self, mut sets: Vec<SetId>) -> u64 {
        let mut work = self.task.offer_completed(&sets);
        for _ in 0..REPAIRS {
            if self.task.is_over() || !self.separate(&sets) {
                break;
            }
            let Some(mended) = greedy::complete(&self.relaxation(), &sets, self.task.control) else { break };
            sets = mended;
            work += 30 * self.owners.items().len() as u64;
        }
        work
    }
}

impl SerialEngine for Separators<'_> {
    fn advance(&mut self, work: u64) -> Turn {
        let Some(round) = &self.round else {
            // The best connected cover meets every cut, so the relaxation starts from it.
            let Some(start) = self.task.board.best() else { return Turn::Done };
            let brief = Brief { cover: self.relaxation(), start, engines: EngineKind::ALL.to_vec() };
            let task = Task { seed: self.rng.u64(..), threads: 1, ..self.task };
            (self.round, self.spent) = (Some((task.nest)(task, brief)), 0);
            return Turn::Worked(100 * self.owners.items().len() as u64);
        };
        let (mut used, ended) = match round.advance(work) {
            Turn::Worked(used) => (used, false),
            _ => (0, true),
        };
        let (lower, upper) = round.bounds();
        self.task.raise_up_to_best(lower);
        (self.bound, self.spent) = (self.bound.max(lower), self.spent + used);
        let settled = upper <= self.task.board.lower() || self.spent > self.patience;
        if ended || (settled && upper < self.task.board.upper()) {
            let sets = round.best();
            self.round = None;
            used += self.end_round(sets);
        }
        Turn::Worked(used)
    }

    fn outlook(&self) -> Outlook {
        Outlook { bound: self.bound, ..Outlook::default() }
    }
}
