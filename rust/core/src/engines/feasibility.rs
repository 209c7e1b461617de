//! Finds a first solution, or proves that there is none, where conflicts block the greedy algorithm.
//!
//! As in phase one of the simplex method, every element may be left uncovered, and only that has a cost: the demand
//! that is missed. This problem has no budget row, so it splits into components and always has an incumbent.

use parking_lot::Mutex;

use crate::model::Sides;
use crate::portfolio::{Brief, Claim, EngineKind, SerialEngine, Standing, Subproblem, Task, Turn};
use crate::util::indices::positions;
use crate::{Cost, Cover, SetId, UNBOUNDED};

pub const ENGINE: EngineKind = EngineKind {
    name: "feasibility",
    takes: Sides::ALL.without(Sides::LINKS),
    // MaxSAT settles plain problems, and under a budget on the sites, taking none is a solution.
    applies: |cover| {
        cover.conflicts.is_some() && !cover.is_plain() && (cover.limits_skips() || cover.budget.is_none())
    },
    bytes: |cover| 60 * cover.size() + 12 * cover.conflict_entries(),
    grows: false,
    claim,
    start: |task| Box::new(Mutex::new(Feasibility::new(task))),
};

fn claim(standing: &Standing) -> Claim {
    if standing.upper == UNBOUNDED { Claim::share(30.0) } else { Claim::NEVER }
}

struct Feasibility<'a> {
    task: Task<'a>,
    /// The demand that a solution may miss.
    limit: Cost,
    /// `None` if its costs would overflow.
    phase_one: Option<Box<dyn Subproblem + 'a>>,
}

impl<'a> Feasibility<'a> {
    fn new(task: Task<'a>) -> Self {
        let (cover, limit) = (task.cover, task.cover.budget.as_ref().map_or(0, |budget| budget.limit));
        let penalty = |element| cover.skip_of(element).map_or(limit + 1, |skip| cover.share(skip));
        let total = cover.owners.ids().map(penalty).fold(0, Cost::saturating_add);
        let phase_one = (total < UNBOUNDED).then(|| {
            let (sites, elements) =
                (Vec::from_iter(0..cover.sites() as SetId), Vec::from_iter(cover.owners.ids()));
            let free = cover.restricted(&sites, &elements, &positions(&sites, cover.sets()));
            let free = Cover { costs: vec![0; sites.len()], budget: None, ..free };
            let relaxed = free.with_skips(|element| Some(penalty(element)));
            let start = (sites.len() as SetId..relaxed.sets() as SetId).collect();
            (task.nest)(task, Brief { cover: relaxed, start, engines: task.engines.to_vec() })
        });
        Self { task, limit, phase_one }
    }
}

impl SerialEngine for Feasibility<'_> {
    fn advance(&mut self, work: u64) -> Turn {
        let (Some(phase_one), cover) = (&self.phase_one, self.task.cover) else { return Turn::Done };
        let turn = phase_one.advance(work);
        let (lower, upper) = phase_one.bounds();
        if upper <= self.limit {
            let mut sets = Vec::from_iter(phase_one.best().into_iter().filter(|&set| !cover.is_skip(set)));
            let counts = cover.coverage(&sets);
            let missed = cover.owners.ids().filter(|&element| counts[element as usize] < cover.need(element));
            sets.extend(missed.filter_map(|element| cover.skip_of(element)));
            self.task.offer_completed(&sets);
            self.task.offer(sets);
        } else if lower > self.limit {
            self.task.raise(UNBOUNDED);
        } else {
            return turn;
        }
        Turn::Done
    }
}
