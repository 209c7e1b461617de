//! Solves an engine's subproblem with the whole method, during that engine's turns.

use super::schedule::Schedule;
use super::{Kernel, Settings};
use crate::portfolio::{EngineContext, Subproblem, SubproblemSpec, Turn};
use crate::{Control, Cost, Instance, SetId};

struct Prepared<'a> {
    /// `None` if the run stopped during presolve.
    kernel: Option<Kernel>,
    settings: Settings,
    control: &'a Control,
    /// The starting solution and its cost. Presolve may have removed some of its sets.
    given: (Cost, Vec<SetId>),
}

type Running<'a> = Option<Schedule<'a>>;

self_cell::self_cell!(
    struct Nested<'a> {
        owner: Prepared<'a>,
        #[not_covariant]
        dependent: Running,
    }
);

pub fn open<'a>(
    context: EngineContext<'a>,
    SubproblemSpec { instance, start, engines }: SubproblemSpec,
) -> Box<dyn Subproblem + 'a> {
    let EngineContext { control, threads, seed, region_size, isa, .. } = context;
    in_turns(
        &instance,
        start,
        Settings { threads, seed, region_size, isa, engines, ..Settings::default() },
        control,
    )
}

/// Sets up the solving of `instance` in turns. `start` must be a feasible solution.
pub fn in_turns<'a>(
    instance: &Instance,
    start: Vec<SetId>,
    settings: Settings,
    control: &'a Control,
) -> Box<dyn Subproblem + 'a> {
    let (given, threads) = ((instance.cost_of(&start), start.clone()), settings.threads);
    let settings = Settings { threads: 1, initial: Some(start), ..settings };
    // The other threads are busy already, so presolve uses one thread.
    let kernel = Kernel::build(instance, &settings, control, true);
    let prepared = Prepared { kernel, settings: Settings { threads, ..settings }, control, given };
    Box::new(Nested::new(prepared, |Prepared { kernel, settings, control, .. }| {
        kernel.as_ref().map(|kernel| Schedule::new(kernel, 0..kernel.components.len(), settings, control))
    }))
}

impl Subproblem for Nested<'_> {
    fn advance(&self, work: u64) -> Turn {
        self.with_dependent(|_, running| running.as_ref().map_or(Turn::Done, |schedule| schedule.lend(work)))
    }

    fn bounds(&self) -> (Cost, Cost) {
        let Prepared { kernel, given, .. } = self.borrow_owner();
        let (lower, upper) = kernel.as_ref().map_or((0, Cost::MAX), Kernel::bounds);
        (lower, upper.min(given.0))
    }

    fn incumbent(&self) -> Vec<SetId> {
        let Prepared { kernel, given, .. } = self.borrow_owner();
        let found = kernel.as_ref().filter(|kernel| kernel.bounds().1 <= given.0).and_then(Kernel::incumbent);
        found.unwrap_or_else(|| given.1.clone())
    }
}
