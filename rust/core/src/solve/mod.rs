//! The whole method: presolve, split into components, run the portfolio on each, postsolve and check.

mod kernel;
mod nested;
mod schedule;

use std::sync::Arc;

pub use kernel::{Component, Kernel};
pub(crate) use nested::in_turns;
use schedule::Schedule;

use crate::heuristics::greedy;
use crate::portfolio::{EngineContext, EngineKind, SharedBounds};
use crate::presolve::Rule;
use crate::util::simd::Isa;
use crate::{Control, Cost, Instance, SetId, UNBOUNDED};

/// Problems with more incidences than this take over a tenth of a second to reduce.
pub const HUGE: usize = 500_000;

/// On a component with more than this, one step of an engine can take a good part of a second.
const UNWIELDY: usize = 2_000_000;

/// The engine name that the statistics give to the greedy solution and the packing bound, which every component starts
/// with.
const GREEDY: &str = "greedy";

#[derive(Clone, Debug)]
pub struct Settings {
    pub threads: usize,
    pub seed: u64,
    /// Sets to start from. They are repaired if need be, and the result is no more expensive than that.
    pub initial: Option<Vec<SetId>>,
    /// Stop as soon as it is known whether some cover costs this or less.
    pub decide: Option<Cost>,
    /// Stop once the relative gap is no more than this.
    pub tolerance: f64,
    /// Stop after this much work, in units of roughly a nanosecond.
    pub work_limit: Option<u64>,
    /// Whether the bounds and the incumbent are shown to the [`Control`]'s watcher.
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
    pub(crate) fn context<'a>(
        &'a self,
        instance: &'a Instance,
        shared_bounds: &'a SharedBounds,
        control: &'a Control,
    ) -> EngineContext<'a> {
        let Self { threads, seed, region_size, isa, ref engines, .. } = *self;
        EngineContext {
            instance,
            shared_bounds,
            control,
            name: GREEDY,
            engines,
            solve_subproblem: nested::open,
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
    /// The best solution found. It has been checked against the original instance.
    pub best: Option<Vec<SetId>>,
    /// Its cost, or [`UNBOUNDED`].
    pub upper: Cost,
    /// No solution costs less. [`UNBOUNDED`] if the instance is infeasible.
    pub lower: Cost,
    pub stats: Stats,
}

impl Outcome {
    pub fn infeasible() -> Self {
        Self { best: None, upper: UNBOUNDED, lower: UNBOUNDED, stats: Stats::default() }
    }

    /// Also true if the instance is proved infeasible.
    pub fn is_optimal(&self) -> bool {
        self.lower == self.upper
    }

    /// Takes the cheaper of the kernel's solution and `fallback`, and checks it against the original `instance`.
    pub fn of(
        instance: &Instance,
        kernel: &Kernel,
        fallback: Option<Vec<SetId>>,
        work: u64,
        control: &Control,
    ) -> Self {
        let lower = kernel.bounds().0;
        let best = cheaper(
            instance,
            kernel.incumbent().map(|sets| greedy::prune(instance, sets, control)),
            fallback,
        );
        let upper = best.as_ref().map_or(UNBOUNDED, |sets| instance.cost_of(sets));
        assert!(best.as_ref().is_none_or(|sets| instance.is_solution(sets)), "the answer is not a cover");
        assert!(lower <= upper, "the lower bound exceeds a known cover");

        let mut closed_by: Vec<(&'static str, u64)> = Vec::new();
        for component in kernel.components.iter().filter(|component| component.shared_bounds.is_closed()) {
            let name = component.shared_bounds.closed_by().unwrap_or(GREEDY);
            match closed_by.iter_mut().find(|(known, _)| *known == name) {
                Some((_, count)) => *count += 1,
                None => closed_by.push((name, 1)),
            }
        }
        let left = kernel.components.iter().map(|component| component.instance.elements()).sum::<usize>();
        let stats = Stats {
            rules: Rule::ALL
                .iter()
                .map(|rule| rule.name())
                .zip(kernel.postsolve.applied)
                .filter(|&(_, count)| count > 0)
                .collect(),
            removed: (
                instance.sets() - kernel.postsolve.kept.len(),
                instance.elements().saturating_sub(left),
            ),
            components: kernel.components.len(),
            closed_by,
            cuts: instance.adjacency.as_ref().map(|_| kernel.totals.cuts()),
            work,
        };
        Self { best, upper, lower, stats }
    }
}

impl Instance {
    /// Conflicts count for less than incidences, since presolve only copies them.
    pub fn is_huge(&self) -> bool {
        self.size() > HUGE || self.conflict_entries() > 8 * HUGE
    }
}

fn cheaper(instance: &Instance, one: Option<Vec<SetId>>, other: Option<Vec<SetId>>) -> Option<Vec<SetId>> {
    one.into_iter().chain(other).min_by_key(|sets| instance.cost_of(sets))
}

impl Kernel {
    /// Runs the engines on the unsolved ones of `components`, and returns the work done.
    pub fn run(self: &Arc<Self>, components: Vec<usize>, settings: &Settings, control: &Control) -> u64 {
        if components.iter().all(|&component| self.components[component].instance.entries() < UNWIELDY) {
            return Schedule::new(self, components, settings, control).run();
        }
        let (kernel, cloned_settings) = (self.clone(), settings.clone());
        control
            .detached(
                move |inner| Schedule::new(&kernel, components, &cloned_settings, inner).run(),
                |_| true,
            )
            .unwrap_or(0)
    }
}

/// Shows a cover and bounds to the watcher.
fn publish(instance: &Instance, lower: Cost, best: Option<&[SetId]>, control: &Control) {
    let (upper, best) = (best.map_or(UNBOUNDED, |sets| instance.cost_of(sets)), best.map(<[SetId]>::to_vec));
    control.set_snapshot(Arc::new(move || best.clone()));
    control.report(lower, upper);
}

/// The first steps on a huge problem, each as far as `control` allows: removes redundant sets from the solution
/// `given`, computes a first lower bound, and presolves.
fn prepare(
    instance: &Instance,
    mut given: Vec<SetId>,
    settings: &Settings,
    control: &Control,
) -> (Vec<SetId>, Cost, Option<Kernel>) {
    if !control.stopped() {
        given = match instance.adjacency {
            // Pruning a quick connected solution takes longer than growing a better one.
            Some(_) => cheaper(instance, Some(given), greedy::complete(instance, &[], control))
                .expect("one is given"),
            None => greedy::prune(instance, given, control),
        };
    }
    let floor = if control.stopped() { 0 } else { greedy::packing_bound(instance) };
    if settings.public {
        publish(instance, floor, Some(&given), control);
    }
    (given, floor, if control.stopped() { None } else { Kernel::build(instance, settings, control, true) })
}

/// A solution to fall back on: the user's start, or a quick one if presolve will take long.
pub fn first_cover(instance: &Instance, settings: &Settings, control: &Control) -> Option<Vec<SetId>> {
    let given = settings
        .initial
        .as_ref()
        .and_then(|sets| greedy::complete(instance, sets, &control.without_deadline()));
    given.or_else(|| instance.is_huge().then(|| greedy::quick(instance, control)).flatten())
}

/// Solves `instance` until `control` stops, and returns the best solution with a proved lower bound.
pub fn solve(instance: &Instance, settings: &Settings, control: &Control) -> Outcome {
    let given = first_cover(instance, settings, control);
    if settings.public {
        publish(instance, 0, given.as_deref(), control);
    }
    let (given, floor, kernel) = match given {
        Some(given) if instance.is_huge() => {
            let (shared, start, cloned_settings) = (instance.clone(), given.clone(), settings.clone());
            let prepared =
                control.detached(move |inner| prepare(&shared, start, &cloned_settings, inner), |_| true);
            let (given, floor, kernel) = prepared.unwrap_or_else(|| match settings.public {
                true => (control.snapshot().unwrap_or(given), control.bounds().0, None),
                false => (given, 0, None),
            });
            (Some(given), floor, kernel)
        }
        given => (given, 0, Kernel::build(instance, settings, control, false)),
    };
    let given_cost = given.as_ref().map_or(UNBOUNDED, |sets| instance.cost_of(sets));
    let Some(kernel) = kernel.map(Arc::new) else {
        // A problem with a cover has no kernel only if the run was stopped.
        let lower = if given.is_some() { floor } else { UNBOUNDED };
        return Outcome { best: given, upper: given_cost, lower, stats: Stats::default() };
    };
    if settings.public {
        let (shared, given) = (kernel.clone(), given.clone());
        control.set_snapshot(Arc::new(move || {
            if shared.bounds().1 <= given_cost { shared.incumbent() } else { given.clone() }
        }));
        let shared = kernel.clone();
        control.set_forecaster(Arc::new(move || shared.forecast()));
        control.report(kernel.bounds().0, kernel.bounds().1);
    }
    let work = kernel.run((0..kernel.components.len()).collect(), settings, control);
    let mut outcome = Outcome::of(instance, &kernel, given, work, control);
    outcome.lower = outcome.lower.max(floor);
    if settings.public {
        control.report(outcome.lower, outcome.upper);
    }
    outcome
}
