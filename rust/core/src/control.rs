//! What a run shares among its threads: the deadline, the stop flag and the best bounds.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::{Cost, SetId, UNBOUNDED};

const WATCH_INTERVAL: Duration = Duration::from_millis(20);

/// How long to wait for a background thread after a stop.
const GRACE: Duration = Duration::from_millis(30);

/// A callback that runs periodically on the thread that made the [`Control`]. Returning true stops the run.
pub type Watcher = Box<dyn Fn(&Control) -> bool + Send + Sync>;

/// Builds the best solution known at the time of the call.
pub type Snapshot = Arc<dyn Fn() -> Option<Vec<SetId>> + Send + Sync>;

/// The work that a search has done, and the work that it likely has left if no better cover turns up.
#[derive(Clone, Copy, Debug, Default)]
pub struct Forecast {
    pub done: f64,
    pub left: f64,
}

pub type Forecaster = Arc<dyn Fn() -> Option<Forecast> + Send + Sync>;

struct Progress {
    /// The forecaster, and the time at which its search began.
    forecaster: Option<(Forecaster, Duration)>,
    bounds: (Cost, Cost),
    unread: Vec<(Cost, Cost)>,
    snapshot: Option<Snapshot>,
}

struct Watch {
    owner: ThreadId,
    watcher: Watcher,
    next_micros: AtomicU64,
}

pub struct Control {
    started: Instant,
    limit: Duration,
    stop: AtomicBool,
    /// Whether the watcher has interrupted the run. Unlike the deadline, this also stops [`Control::without_deadline`]
    /// work.
    interrupted: Arc<AtomicBool>,
    outer: Option<Arc<Control>>,
    watch: Option<Arc<Watch>>,
    progress: Arc<Mutex<Progress>>,
}

impl Control {
    /// Creates the control of a whole run. Every step of the run must be given this control, or one derived from it.
    pub fn new(limit: Option<Duration>) -> Self {
        let progress =
            Progress { bounds: (0, UNBOUNDED), unread: Vec::new(), snapshot: None, forecaster: None };
        Self {
            started: Instant::now(),
            limit: limit.unwrap_or(Duration::MAX),
            stop: AtomicBool::new(false),
            interrupted: Arc::default(),
            outer: None,
            watch: None,
            progress: Arc::new(progress.into()),
        }
    }

    pub fn watched_by(mut self, watcher: Watcher) -> Self {
        let next_micros = AtomicU64::new(WATCH_INTERVAL.as_micros() as u64);
        self.watch = Some(Watch { owner: thread::current().id(), watcher, next_micros }.into());
        self
    }

    /// A nested run with a separate time limit and separate bounds. It also stops when this run does.
    pub fn nested(self: &Arc<Self>, limit: Option<Duration>) -> Self {
        Self { outer: Some(self.clone()), interrupted: self.interrupted.clone(), ..Self::new(limit) }
    }

    /// The same run, with the deadline moved so that at least `more` time is left.
    pub fn extended(&self, more: Duration) -> Self {
        Self {
            started: self.started,
            limit: self.limit.max(self.elapsed().saturating_add(more)),
            stop: AtomicBool::new(false),
            interrupted: self.interrupted.clone(),
            outer: self.outer.as_ref().map(|outer| outer.without_deadline().into()),
            watch: self.watch.clone(),
            progress: self.progress.clone(),
        }
    }

    pub fn time_left(&self) -> Duration {
        self.limit.saturating_sub(self.elapsed())
    }

    /// The same run, but stopping after the given fraction of the time that is left.
    pub fn for_fraction(&self, fraction: f64) -> Self {
        let limit = if self.limit == Duration::MAX {
            self.limit
        } else {
            self.elapsed() + self.time_left().mul_f64(fraction)
        };
        Self { limit, ..self.extended(Duration::ZERO) }
    }

    /// The same run with no deadline, for work without which there would be no answer at all. Only an interrupt stops
    /// it.
    pub fn without_deadline(&self) -> Self {
        self.extended(Duration::MAX)
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn stop(&self) {
        self.stop.store(true, Relaxed);
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Relaxed)
    }

    /// Whether to stop. This reads the clock and may run the watcher, so do not hold a lock that a [`Snapshot`] takes.
    pub fn stopped(&self) -> bool {
        #[cfg(test)]
        self.interrupted.fetch_or(crate::util::work_count::check(), Relaxed);
        if self.stop.load(Relaxed) || self.is_interrupted() {
            return true;
        }
        let elapsed = self.elapsed();
        if elapsed >= self.limit || self.outer.as_ref().is_some_and(|outer| outer.stopped()) {
            self.stop();
        } else if let Some(Watch { owner, watcher, next_micros }) = self.watch.as_deref()
            && elapsed.as_micros() as u64 >= next_micros.load(Relaxed)
            && thread::current().id() == *owner
        {
            self.interrupted.fetch_or(watcher(self), Relaxed);
            next_micros.store((self.elapsed() + WATCH_INTERVAL).as_micros() as u64, Relaxed);
        }
        self.stop.load(Relaxed) || self.is_interrupted()
    }

    /// Records bounds on the whole problem. Bounds that improve nothing are ignored.
    pub fn report(&self, lower: Cost, upper: Cost) {
        let mut progress = self.progress.lock();
        let bounds = (lower.max(progress.bounds.0), upper.min(progress.bounds.1));
        if bounds != progress.bounds {
            progress.bounds = bounds;
            if self.watch.is_some() && bounds.1 < UNBOUNDED {
                progress.unread.push(bounds);
            }
        }
    }

    /// The `(lower, upper)` pairs reported since the last call.
    pub fn take_reports(&self) -> Vec<(Cost, Cost)> {
        std::mem::take(&mut self.progress.lock().unread)
    }

    pub fn set_snapshot(&self, snapshot: Snapshot) {
        self.progress.lock().snapshot = Some(snapshot);
    }

    /// Registers the forecaster of a search that begins now.
    pub fn set_forecaster(&self, forecaster: Forecaster) {
        self.progress.lock().forecaster = Some((forecaster, self.elapsed()));
    }

    /// The fraction of the search that is done, and the seconds that the rest should take at the pace so far.
    pub fn forecast(&self) -> Option<(f64, f64)> {
        let (forecaster, began) = self.progress.lock().forecaster.clone()?;
        let Forecast { done, left } = forecaster()?;
        Some((done / (done + left), (self.elapsed() - began).as_secs_f64() * left / done))
    }

    /// The best solution so far.
    pub fn snapshot(&self) -> Option<Vec<SetId>> {
        let snapshot = self.progress.lock().snapshot.clone();
        snapshot?()
    }

    /// Runs `work(index)` on `threads` threads. The caller is one of them, so that small jobs
    /// start no thread and the watcher keeps running.
    pub fn on_threads(&self, threads: usize, work: impl Fn(usize) + Sync) {
        if threads <= 1 {
            return work(0);
        }
        let running = AtomicUsize::new(0);
        let caller = thread::current();
        let run = |index| {
            let _guard = FinishGuard { control: self, running: &running, caller: &caller };
            work(index);
        };
        thread::scope(|scope| {
            for index in 1..threads {
                running.fetch_add(1, Relaxed);
                // Callers hand out work on demand, so fewer threads than asked for will do.
                if thread::Builder::new().spawn_scoped(scope, move || run(index)).is_err() {
                    running.fetch_sub(1, Relaxed);
                    break;
                }
            }
            running.fetch_add(1, Relaxed);
            run(0);
            while running.load(Relaxed) > 0 {
                self.stopped();
                thread::park_timeout(WATCH_INTERVAL / 4);
            }
        });
    }

    /// Runs `work` on a separate thread, while this thread runs the watcher and forwards progress reports.
    ///
    /// If the run is interrupted, or if it stops and `may_leave` agrees, work that is slow to notice is left to finish
    /// in the background, and the result is `None`.
    pub fn detached<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Self) -> T + Send + 'static,
        may_leave: impl Fn(&Self) -> bool,
    ) -> Option<T> {
        #[cfg(test)]
        if crate::util::work_count::is_counting() {
            return Some(work(self));
        }
        let inner = Arc::new(Self { interrupted: self.interrupted.clone(), ..Self::new(None) });
        let (patience, caller) = (self.without_deadline(), thread::current());
        let (work, result) = (Arc::new(Mutex::new(Some(work))), Arc::new(Mutex::new(None)));
        let shared = (inner.clone(), work.clone(), result.clone());
        let spawned = thread::Builder::new().spawn(move || {
            let (inner, work, result) = shared;
            let work = work.lock().take();
            let done = work.map(|work| work(&inner));
            *result.lock() = done;
            caller.unpark();
        });
        let Ok(worker) = spawned else { return work.lock().take().map(|work| work(self)) };
        let mut given_up = Duration::MAX;
        while !worker.is_finished() && result.lock().is_none() && self.elapsed() < given_up {
            thread::park_timeout(WATCH_INTERVAL / 4);
            self.copy_progress(&inner);
            if self.stopped() {
                inner.stop();
                if may_leave(self) || patience.stopped() {
                    given_up = given_up.min(self.elapsed() + GRACE);
                }
            }
        }
        if worker.is_finished()
            && let Err(panic) = worker.join()
        {
            std::panic::resume_unwind(panic);
        }
        self.copy_progress(&inner);
        result.lock().take()
    }

    fn copy_progress(&self, from: &Self) {
        let (bounds, snapshot) = {
            let progress = from.progress.lock();
            (progress.bounds, progress.snapshot.clone())
        };
        snapshot.into_iter().for_each(|snapshot| self.set_snapshot(snapshot));
        self.report(bounds.0, bounds.1);
    }

    /// The best bounds reported.
    pub fn bounds(&self) -> (Cost, Cost) {
        self.progress.lock().bounds
    }

    pub fn has_answer(&self) -> bool {
        self.bounds().1 < UNBOUNDED
    }

    /// Calls `work(i)` for every `i` below `count`, sharing the calls among `threads` threads.
    pub fn for_each(&self, threads: usize, count: usize, work: impl Fn(usize) + Sync) {
        let next = AtomicUsize::new(0);
        self.on_threads(threads.min(count), |_| {
            std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&i| i < count).for_each(&work);
        });
    }
}

/// Checks the stop flag by the work done, for a loop whose steps vary in length. Short loops never read the clock, so
/// they finish even once the time is up.
pub struct StopCheck<'a> {
    control: &'a Control,
    unchecked: usize,
}

impl<'a> StopCheck<'a> {
    /// The table entries that may be read between two checks.
    const INTERVAL: usize = 300_000;

    pub fn new(control: &'a Control) -> Self {
        Self { control, unchecked: 0 }
    }

    /// Counts `entries` more, and says whether to give up.
    pub fn is_due_after(&mut self, entries: usize) -> bool {
        self.unchecked += entries;
        self.unchecked > Self::INTERVAL && std::mem::take(&mut self.unchecked) > 0 && self.control.stopped()
    }
}

/// Marks a thread as finished even when it panics, so that the others do not wait for it forever.
struct FinishGuard<'a> {
    control: &'a Control,
    running: &'a AtomicUsize,
    caller: &'a thread::Thread,
}

impl Drop for FinishGuard<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.control.stop();
        }
        self.running.fetch_sub(1, Relaxed);
        self.caller.unpark();
    }
}
