//! The whole method: reduce, split, race the engines, lift and check.

mod kernel;
mod nested;
mod schedule;

use std::sync::Arc;

pub use kernel::{Kernel, Part};
pub(crate) use nested::in_turns;
use schedule::Schedule;

use crate::heuristics::greedy;
use crate::portfolio::{Board, EngineKind, Task};
use crate::presolve::Rule;
use crate::util::simd::Isa;
use crate::{Control, Cost, Cover, SetId, UNBOUNDED};

/// Problems with more incidences than this take over a tenth of a second to reduce.
pub const HUGE: usize = 500_000;

/// On a component with more than this, one step of an engine can take a good part of a second.
const UNWIELDY: usize = 2_000_000;

/// The credit for the first cover and the packing bound, which every component starts with.
const GREEDY: &str = "greedy";

#[derive(Clone, Debug)]
pub struct Settings {
    pub threads: usize,
    pub seed: u64,
    /// Sets to start from. They are repaired if need be, and the result is no dearer than that.
    pub initial: Option<Vec<SetId>>,
    /// Stop as soon as it is known whether some cover costs this or less.
    pub decide: Option<Cost>,
    /// Stop once the bounds differ by no more than this part of the upper one.
    pub tolerance: f64,
    /// Stop after this much work, in units of roughly a nanosecond.
    pub work_limit: Option<u64>,
    /// Whether the bounds and the best cover are shown to the [`Control`]'s watcher.
    pub public: bool,
    pub rules: Vec<Rule>,
    pub engines: Vec<EngineKind>,
    /// The fewest sets in a MaxSAT region.
    pub region_size: u32,
    pub isa: Isa,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            threads: 1,
            seed: 0,
            initial: None,
            decide: None,
            tolerance: 0.0,
            work_limit: None,
            public: false,
            rules: Rule::ALL.to_vec(),
            engines: EngineKind::ALL.to_vec(),
            region_size: 24,
            isa: Isa::detect(),
        }
    }
}

impl Settings {
    pub(crate) fn task<'a>(&'a self, cover: &'a Cover, board: &'a Board, control: &'a Control) -> Task<'a> {
        let Self { threads, seed, region_size, isa, ref engines, .. } = *self;
        Task {
            cover,
            board,
            control,
            name: GREEDY,
            engines,
            nest: nested::open,
            threads,
            seed,
            region_size,
            isa,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Stats {
    /// How often each rule applied, by name.
    pub rules: Vec<(&'static str, u64)>,
    /// The sets and the elements that the reductions removed.
    pub removed: (usize, usize),
    pub components: usize,
    /// How many components each engine closed, by name.
    pub closed_by: Vec<(&'static str, u64)>,
    /// The cuts that were added for connectivity, where that is asked for.
    pub cuts: Option<usize>,
    pub work: u64,
}

#[derive(Clone, Debug)]
pub struct Outcome {
    /// The best cover found, checked.
    pub best: Option<Vec<SetId>>,
    /// Its cost, or [`UNBOUNDED`].
    pub upper: Cost,
    /// No cover costs less; [`UNBOUNDED`] if there is none.
    pub lower: Cost,
    pub stats: Stats,
}

impl Outcome {
    pub fn infeasible() -> Self {
        Self { best: None, upper: UNBOUNDED, lower: UNBOUNDED, stats: Stats::default() }
    }

    /// True too where it is proved that there is no cover.
    pub fn is_optimal(&self) -> bool {
        self.lower == self.upper
    }

    /// Checks the best of `kernel` and `fallback` against the original `cover`.
    pub fn of(cover: &Cover, kernel: &Kernel, fallback: Option<Vec<SetId>>, work: u64) -> Self {
        let lower = kernel.bounds().0;
        let best = cheaper(cover, kernel.best().map(|sets| greedy::prune(cover, sets)), fallback);
        let upper = best.as_ref().map_or(UNBOUNDED, |sets| cover.cost_of(sets));
        assert!(best.as_ref().is_none_or(|sets| cover.is_solution(sets)), "the answer is not a cover");
        assert!(lower <= upper, "the lower bound exceeds a known cover");

        let mut closed_by: Vec<(&'static str, u64)> = Vec::new();
        for part in kernel.parts.iter().filter(|part| part.board.is_closed()) {
            let name = part.board.closed_by().unwrap_or(GREEDY);
            match closed_by.iter_mut().find(|(known, _)| *known == name) {
                Some((_, count)) => *count += 1,
                None => closed_by.push((name, 1)),
            }
        }
        let left = kernel.parts.iter().map(|part| part.cover.elements()).sum::<usize>();
        let stats = Stats {
            rules: Rule::ALL
                .iter()
                .map(|rule| rule.name())
                .zip(kernel.lifting.applied)
                .filter(|&(_, count)| count > 0)
                .collect(),
            removed: (cover.sets() - kernel.lifting.kept.len(), cover.elements().saturating_sub(left)),
            components: kernel.parts.len(),
            closed_by,
            cuts: cover.links.as_ref().map(|_| kernel.totals.cuts()),
            work,
        };
        Self { best, upper, lower, stats }
    }
}

impl Cover {
    /// Conflicts count for less than incidences, since presolve only copies them.
    pub fn is_huge(&self) -> bool {
        self.size() > HUGE || self.conflict_entries() > 8 * HUGE
    }
}

fn cheaper(cover: &Cover, one: Option<Vec<SetId>>, other: Option<Vec<SetId>>) -> Option<Vec<SetId>> {
    one.into_iter().chain(other).min_by_key(|sets| cover.cost_of(sets))
}

impl Kernel {
    /// Runs the engines on those of `parts` that are open, and returns the work done.
    pub fn run(self: &Arc<Self>, parts: Vec<usize>, settings: &Settings, control: &Control) -> u64 {
        if parts.iter().all(|&part| self.parts[part].cover.entries() < UNWIELDY) {
            return Schedule::new(self, parts, settings, control).run();
        }
        let (kernel, own) = (self.clone(), settings.clone());
        control.detached(move |inner| Schedule::new(&kernel, parts, &own, inner).run(), |_| true).unwrap_or(0)
    }
}

/// Shows a cover and bounds to the watcher.
fn publish(cover: &Cover, lower: Cost, best: Option<&[SetId]>, control: &Control) {
    let (upper, best) = (best.map_or(UNBOUNDED, |sets| cover.cost_of(sets)), best.map(<[SetId]>::to_vec));
    control.set_snapshot(Arc::new(move || best.clone()));
    control.report(lower, upper);
}

/// For a huge problem with the cover `given`: that cover pruned, a first bound, and the kernel,
/// each as far as `control` allows.
fn prepare(
    cover: &Cover,
    mut given: Vec<SetId>,
    settings: &Settings,
    control: &Control,
) -> (Vec<SetId>, Cost, Option<Kernel>) {
    if !control.stopped() {
        given = match cover.links {
            // Pruning a hasty connected cover takes longer than growing a better one.
            Some(_) => {
                cheaper(cover, Some(given), greedy::complete(cover, &[], control)).expect("one is given")
            }
            None => greedy::prune(cover, given),
        };
    }
    let floor = if control.stopped() { 0 } else { greedy::packing_bound(cover) };
    if settings.public {
        publish(cover, floor, Some(&given), control);
    }
    (given, floor, if control.stopped() { None } else { Kernel::build(cover, settings, control, true) })
}

/// A cover to fall back on: the start, or for a problem that takes long to reduce, a hasty one.
pub fn first_cover(cover: &Cover, settings: &Settings, control: &Control) -> Option<Vec<SetId>> {
    let given = settings.initial.as_ref().and_then(|sets| greedy::complete(cover, sets, &control.patient()));
    given.or_else(|| cover.is_huge().then(|| greedy::hasty(cover, control)).flatten())
}

/// The best cover that can be found before `control` stops, with a proved lower bound.
pub fn solve(cover: &Cover, settings: &Settings, control: &Control) -> Outcome {
    let given = first_cover(cover, settings, control);
    if settings.public {
        publish(cover, 0, given.as_deref(), control);
    }
    let (given, floor, kernel) = match given {
        Some(given) if cover.is_huge() => {
            let (shared, start, own) = (cover.clone(), given.clone(), settings.clone());
            let prepared = control.detached(move |inner| prepare(&shared, start, &own, inner), |_| true);
            let (given, floor, kernel) = prepared.unwrap_or_else(|| match settings.public {
                true => (control.snapshot().unwrap_or(given), control.bounds().0, None),
                false => (given, 0, None),
            });
            (Some(given), floor, kernel)
        }
        given => (given, 0, Kernel::build(cover, settings, control, false)),
    };
    let given_cost = given.as_ref().map_or(UNBOUNDED, |sets| cover.cost_of(sets));
    let Some(kernel) = kernel.map(Arc::new) else {
        // A problem with a cover has no kernel only if the run was stopped.
        let lower = if given.is_some() { floor } else { UNBOUNDED };
        return Outcome { best: given, upper: given_cost, lower, stats: Stats::default() };
    };
    if settings.public {
        let (shared, given) = (kernel.clone(), given.clone());
        control.set_snapshot(Arc::new(move || {
            if shared.bounds().1 <= given_cost { shared.best() } else { given.clone() }
        }));
        let shared = kernel.clone();
        control.set_forecaster(Arc::new(move || shared.forecast()));
        control.report(kernel.bounds().0, kernel.bounds().1);
    }
    let work = kernel.run((0..kernel.parts.len()).collect(), settings, control);
    let mut outcome = Outcome::of(cover, &kernel, given, work);
    outcome.lower = outcome.lower.max(floor);
    if settings.public {
        control.report(outcome.lower, outcome.upper);
    }
    outcome
}
