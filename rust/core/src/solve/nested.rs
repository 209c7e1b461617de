//! The whole method on a problem that an engine hands down, advanced in that engine's turns.

use super::schedule::Schedule;
use super::{Kernel, Settings};
use crate::portfolio::{Brief, Subproblem, Task, Turn};
use crate::{Control, Cost, Cover, SetId};

struct Posed<'a> {
    /// `None` if the run stopped before it was made.
    kernel: Option<Kernel>,
    settings: Settings,
    control: &'a Control,
    /// The cover to start from, which the reductions may not have kept.
    given: (Cost, Vec<SetId>),
}

type Running<'a> = Option<Schedule<'a>>;

self_cell::self_cell!(
    struct Nested<'a> {
        owner: Posed<'a>,
        #[not_covariant]
        dependent: Running,
    }
);

pub fn open<'a>(task: Task<'a>, Brief { cover, start, engines }: Brief) -> Box<dyn Subproblem + 'a> {
    let Task { control, threads, seed, region_size, isa, .. } = task;
    in_turns(
        &cover,
        start,
        Settings { threads, seed, region_size, isa, engines, ..Settings::default() },
        control,
    )
}

/// `start` is one of the covers.
pub fn in_turns<'a>(
    cover: &Cover,
    start: Vec<SetId>,
    settings: Settings,
    control: &'a Control,
) -> Box<dyn Subproblem + 'a> {
    let (given, threads) = ((cover.cost_of(&start), start.clone()), settings.threads);
    let settings = Settings { threads: 1, initial: Some(start), ..settings };
    // The other threads are at work already, so this one reduces alone.
    let kernel = Kernel::build(cover, &settings, control, true);
    let posed = Posed { kernel, settings: Settings { threads, ..settings }, control, given };
    Box::new(Nested::new(posed, |Posed { kernel, settings, control, .. }| {
        kernel.as_ref().map(|kernel| Schedule::new(kernel, 0..kernel.parts.len(), settings, control))
    }))
}

impl Subproblem for Nested<'_> {
    fn advance(&self, work: u64) -> Turn {
        self.with_dependent(|_, running| running.as_ref().map_or(Turn::Done, |schedule| schedule.lend(work)))
    }

    fn bounds(&self) -> (Cost, Cost) {
        let Posed { kernel, given, .. } = self.borrow_owner();
        let (lower, upper) = kernel.as_ref().map_or((0, Cost::MAX), Kernel::bounds);
        (lower, upper.min(given.0))
    }

    fn best(&self) -> Vec<SetId> {
        let Posed { kernel, given, .. } = self.borrow_owner();
        let found = kernel.as_ref().filter(|kernel| kernel.bounds().1 <= given.0).and_then(Kernel::best);
        found.unwrap_or_else(|| given.1.clone())
    }
}
