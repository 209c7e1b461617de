//! Schedules the proof strategies over all components, and writes each finished subproof.
//!
//! It is separate from the schedulers of `solve`, because strategies share no bounds, start one another, and must all
//! fit one limit on the size of the proof.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use parking_lot::Mutex;

use super::component::Component;
use super::maxsat::LoggedMaxSat;
use super::root::Root;
use super::strategy::{Event, Strategy};
use super::writer::ProofWriter;
use super::{Method, Shared};
use crate::Cost;
use crate::portfolio::Features;
use crate::solve::{Settings, solve};
use crate::util::memory;

const TURN: u64 = 20_000_000;

/// MaxSAT waits for this much work per incidence, since the LP proves many components with a shorter proof.
const HEAD_START: u64 = 2_000;

/// The work of looking for a first cover of a component, per incidence.
const SEARCH_WORK: u64 = 100_000;

/// One strategy at work on one component.
struct Job<'a> {
    component: Arc<Component>,
    strategy: Box<dyn Strategy<'a> + 'a>,
    handicap: u64,
}

pub struct Scheduler<'a, W> {
    shared: &'a Shared<'a>,
    pub writer: ProofWriter<'a, W>,
    /// Every component so far, except those that have been split further.
    pub components: Vec<Arc<Component>>,
    /// By their work so far, and then in order of arrival.
    waiting: BTreeMap<(u64, u64), Job<'a>>,
    ended: Vec<Job<'a>>,
    count: u64,
    running: usize,
}

impl<'a, W: Write + Send> Scheduler<'a, W> {
    pub fn new(shared: &'a Shared<'a>, writer: ProofWriter<'a, W>) -> Self {
        Self {
            shared,
            writer,
            components: Vec::new(),
            waiting: BTreeMap::new(),
            ended: Vec::new(),
            count: 0,
            running: 0,
        }
    }

    fn wait(
        &mut self,
        spent: u64,
        component: &Arc<Component>,
        (handicap, strategy): (u64, Box<dyn Strategy<'a> + 'a>),
    ) {
        self.count += 1;
        self.waiting.insert((spent, self.count), Job { component: component.clone(), strategy, handicap });
    }

    pub fn open(&mut self, components: Vec<Arc<Component>>) {
        let shared = self.shared;
        for component in components {
            let instance = &component.instance;
            if component.incumbent().is_none() {
                let settings = Settings {
                    work_limit: Some(SEARCH_WORK * instance.size() as u64),
                    ..Settings::default()
                };
                solve(instance, &settings, shared.control)
                    .best
                    .into_iter()
                    .for_each(|sets| component.offer(sets));
            }
            let features = Features::new(instance, component.incumbent().as_deref());
            let counts = (features.unit_costs || features.conflicts) && !features.has_few_picks();
            let is_wanted =
                shared.may(Method::MaxSat) && features.plain && (counts || !shared.may(Method::Lp));
            if is_wanted && memory::fits(2_000 * instance.sets() + 100 * instance.entries()) {
                self.wait(
                    HEAD_START * instance.size() as u64,
                    &component,
                    (1, Box::new(LoggedMaxSat::start(component.clone(), shared))),
                );
            }
            if shared.may(Method::Lp) && memory::fits(150 * instance.entries()) {
                self.wait(0, &component, (1, Box::new(Root::new(component.clone(), shared))));
            }
            self.components.push(component);
        }
    }

    fn settle(&mut self, job: Job<'a>, spent: u64, event: Event<'a>) {
        let (component, (lower, bytes)) = (job.component.clone(), job.strategy.progress());
        if component.is_done.load(SeqCst) {
            return;
        } else if lower >= component.upper() {
            return component
                .is_done
                .store(lower == 0 || self.writer.add(&component, job.strategy.finish()), SeqCst);
        }
        // The component's next turn may add this many bytes to the proof.
        let is_full = self.writer.bytes + bytes + (bytes / 8).min(TURN) > self.writer.room;
        match event {
            Event::Restarts(text, decided, best) => {
                let fits = self.writer.restart(&component, &text, &decided, &best);
                let Some(components) = fits.then(|| self.writer.split(&component, &decided)).flatten() else {
                    return;
                };
                self.components.retain(|other| !Arc::ptr_eq(other, &component));
                self.open(components);
            }
            Event::Ended => self.ended.push(job),
            _ if is_full || !memory::fits(64 << 20) => self.ended.push(job),
            Event::Starts(others) => {
                others
                    .into_iter()
                    .chain([(1, job.strategy)])
                    .for_each(|strategy| self.wait(spent, &component, strategy));
            }
            Event::Going => self.wait(spent, &component, (job.handicap, job.strategy)),
        }
    }

    fn work(scheduler: &Mutex<Self>, shared: &Shared) {
        while !shared.control.stopped() && !shared.store.has_failed() {
            let mut locked = scheduler.lock();
            if locked.writer.lower == crate::UNBOUNDED {
                return;
            }
            let Some(((spent, _), mut job)) = locked.waiting.pop_first() else {
                if locked.running == 0 {
                    return;
                }
                drop(locked);
                std::thread::sleep(Duration::from_micros(200));
                continue;
            };
            if !job.component.is_done.load(SeqCst) {
                locked.running += 1;
                drop(locked);
                let (work, event) = job.strategy.advance((spent / 4).clamp(TURN / 100, TURN));
                let mut locked = scheduler.lock();
                locked.running -= 1;
                let spent = spent + job.handicap * work.max(1);
                locked.settle(job, spent, event);
                shared.control.report(locked.writer.lower, crate::UNBOUNDED);
            }
        }
    }

    /// Runs until all components are done or the run stops, and then writes the best bound of each that is not.
    pub fn run(self) -> Self {
        let (shared, size) =
            (self.shared, self.components.iter().map(|component| component.instance.size()).sum::<usize>());
        let scheduler = Mutex::new(self);
        shared.control.on_threads(if size > 100 { shared.settings.threads } else { 1 }, |_| {
            Self::work(&scheduler, shared)
        });
        let mut locked = scheduler.into_inner();
        let mut jobs =
            Vec::from_iter(std::mem::take(&mut locked.waiting).into_values().chain(locked.ended.drain(..)));
        jobs.sort_by_cached_key(|job| -> (Reverse<Cost>, u64) {
            (Reverse(job.strategy.progress().0), job.strategy.progress().1)
        });
        for Job { component, strategy, .. } in jobs {
            if strategy.progress().0 > 0 && !component.is_done.load(SeqCst) {
                component.is_done.store(locked.writer.add(&component, strategy.finish()), SeqCst);
            }
        }
        locked
    }
}
