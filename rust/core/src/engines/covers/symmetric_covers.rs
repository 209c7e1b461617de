//! Looks for covers that some symmetries map to themselves, by solving the problem on their orbits.

use parking_lot::Mutex;

use crate::cover::Sides;
use crate::indices::positions;
use crate::race::claim::MILLISECOND;
use crate::race::{Brief, Claim, EngineKind, SerialEngine, Standing, Subproblem, Task, Turn};
use crate::symmetry::{Group, Shape, orbits};
use crate::{Cover, Csr, SetId, greedy};

pub const ENGINE: EngineKind = EngineKind {
    name: "symmetric_covers",
    takes: Sides::CONFLICTS,
    applies: |cover| Shape::fits(cover.sets(), cover.elements()),
    bytes: |cover| 40 * cover.size(),
    grows: false,
    claim,
    start: |task| {
        Box::new(Mutex::new(Quotient {
            task,
            rng: fastrand::Rng::with_seed(task.seed),
            group: None,
            open: None,
            tries: 0,
        }))
    },
};

/// On a component with no symmetry it ends at once.
fn claim(standing: &Standing) -> Claim {
    Claim::share(0.7 * standing.freshness().powi(2)).after(30 * MILLISECOND + 300 * standing.features.size)
}

/// Every second try may take this much work, every fourth twice as much, and so on.
const LEAST_WORK: u64 = 2 * MILLISECOND;

/// The generators that are multiplied for a random symmetry.
const FACTORS: usize = 40;

struct Try<'a> {
    problem: Box<dyn Subproblem + 'a>,
    /// The sets of each orbit that may be chosen.
    orbits: Csr,
    work_left: u64,
}

struct Quotient<'a> {
    task: Task<'a>,
    rng: fastrand::Rng,
    group: Option<Group>,
    open: Option<Try<'a>>,
    tries: u64,
}

/// A random symmetry, raised to a small power so that short cycles turn up too.
fn random_symmetry(group: &Group, rng: &mut fastrand::Rng) -> Vec<SetId> {
    let mut images: Vec<SetId> = (0..group.orbits.len() as SetId).collect();
    for _ in 0..rng.usize(FACTORS..2 * FACTORS) {
        let factor = &group.generators[rng.usize(..group.generators.len())];
        images.iter_mut().for_each(|image| *image = factor[*image as usize]);
    }
    let power = [1, 1, 2, 3, 4, 6, 12][rng.usize(..7)];
    images.iter().map(|&image| (1..power).fold(image, |set, _| images[set as usize])).collect()
}

/// The problem whose sets are the orbits that hold no conflict, and those.
fn fold(cover: &Cover, leaders: &[SetId]) -> (Cover, Csr) {
    let is_calm = |&set: &SetId| cover.rivals(set).iter().all(|&rival| leaders[rival as usize] != set);
    let kept: Vec<SetId> =
        cover.members.ids().filter(|&set| leaders[set as usize] == set).filter(is_calm).collect();
    let local = positions(&kept, cover.sets());
    let orbit =
        |set: SetId| Some(local[leaders[set as usize] as usize]).filter(|&at| (at as usize) < kept.len());
    let orbits = Csr::bucket(kept.len(), cover.members.ids().filter_map(|set| Some((orbit(set)?, set))));
    let members = Csr::from_pairs(
        kept.len(),
        cover.members.pairs().filter_map(|(set, element)| Some((orbit(set)?, element))),
    );
    let rivals = |conflicts: &Csr| {
        Csr::from_pairs(kept.len(), conflicts.pairs().filter_map(|(a, b)| orbit(a).zip(orbit(b))))
    };
    let costs = orbits.rows().map(|sets| cover.cost_of(sets)).collect();
    (
        Cover::from_members(members, cover.elements(), costs)
            .with_conflicts(cover.conflicts.as_ref().map(rivals)),
        orbits,
    )
}

impl<'a> Quotient<'a> {
    fn next_try(&mut self) -> Option<Try<'a>> {
        let (task, group) = (self.task, self.group.as_ref()?);
        let chosen: Vec<_> =
            (0..self.rng.usize(1..3)).map(|_| random_symmetry(group, &mut self.rng)).collect();
        let (cover, orbits) = fold(task.cover, &orbits(task.cover.sets(), &chosen));
        let start = greedy::complete(&cover, &[], task.control)
            .filter(|_| 3 * cover.sets() <= 2 * task.cover.sets())?;
        self.tries += 1;
        let engines = task.engines.iter().copied().filter(|kind| kind.name != ENGINE.name).collect();
        let problem =
            (task.nest)(Task { threads: 1, seed: self.rng.u64(..), ..task }, Brief { cover, start, engines });
        Some(Try { problem, orbits, work_left: LEAST_WORK << self.tries.trailing_zeros() })
    }
}

impl SerialEngine for Quotient<'_> {
    fn advance(&mut self, work: u64) -> Turn {
        let (task, mut used) = (self.task, 0);
        if self.group.is_none() {
            self.group = Shape::of_cover(task.cover).group(&mut used);
            return if self.group.is_some() { Turn::Worked(used) } else { Turn::Done };
        }
        let Some(open) = &mut self.open else {
            self.open = self.next_try();
            return Turn::Worked(60 * task.cover.size() as u64);
        };
        if let Turn::Worked(more) = open.problem.advance(work.min(open.work_left)) {
            used = more;
        }
        open.work_left = open.work_left.saturating_sub(used);
        let (lower, upper) = open.problem.bounds();
        if upper < task.board.upper() {
            task.offer(
                open.problem.best().into_iter().flat_map(|orbit| &open.orbits[orbit]).copied().collect(),
            );
        }
        if used == 0 || open.work_left == 0 || lower >= task.board.upper() {
            self.open = None;
        }
        Turn::Worked(used)
    }
}
