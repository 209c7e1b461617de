//! Shares the threads among the components, weighted by their gaps.
//!
//! This is the level above [`Portfolio`], which shares one component's time among its engines.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;

use super::Settings;
use super::kernel::Kernel;
use crate::Control;
use crate::portfolio::Portfolio;
use crate::portfolio::Turn;

/// The work done alone before threads are started.
const SOLO_WORK: u64 = 150_000;

/// A thread stays with a component for this long before it looks at the queue again.
const VISIT: u64 = 1_000_000;

pub struct Schedule<'a> {
    kernel: &'a Kernel,
    settings: &'a Settings,
    control: &'a Control,
    portfolios: Vec<OnceLock<Box<Portfolio<'a>>>>,
    /// Components with no thread on them, by virtual time.
    waiting: Mutex<BinaryHeap<Reverse<(u64, usize)>>>,
    /// Components with a thread on them, which idle threads may join.
    visited: Mutex<Vec<usize>>,
    unfinished: AtomicUsize,
    work: AtomicU64,
}

impl<'a> Schedule<'a> {
    pub fn new(
        kernel: &'a Kernel,
        components: impl IntoIterator<Item = usize>,
        settings: &'a Settings,
        control: &'a Control,
    ) -> Self {
        let open =
            components.into_iter().filter(|&index| !kernel.components[index].shared_bounds.is_closed());
        let waiting: BinaryHeap<_> = open.map(|index| Reverse((0, index))).collect();
        Self {
            kernel,
            settings,
            control,
            portfolios: kernel.components.iter().map(|_| OnceLock::new()).collect(),
            unfinished: AtomicUsize::new(waiting.len()),
            waiting: Mutex::new(waiting),
            visited: Mutex::default(),
            work: AtomicU64::new(0),
        }
    }

    /// Runs the engines until every component is closed or a limit is met. Returns the work done.
    pub fn run(self) -> u64 {
        while !self.is_over() && self.work.load(Relaxed) < SOLO_WORK {
            self.visit(0);
        }
        if !self.is_over() {
            self.control.on_threads(self.settings.threads, |_| {
                while !self.is_over() {
                    if self.visit(VISIT) == 0 {
                        std::thread::yield_now();
                    }
                }
            });
        }
        self.work.into_inner()
    }

    /// Lends the calling thread to the components for about `work` units.
    pub fn lend(&self, work: u64) -> Turn {
        let mut used = 0;
        while used < work && !self.is_over() {
            match self.visit(VISIT.min(work - used)) {
                0 => break,
                more => used += more,
            }
        }
        match used {
            0 if self.is_over() => Turn::Done,
            0 => Turn::Busy,
            _ => Turn::Worked(used),
        }
    }

    fn is_over(&self) -> bool {
        let (lower, upper) = self.kernel.totals.bounds();
        self.unfinished.load(Relaxed) == 0
            || lower >= upper
            || (upper - lower) as f64 <= self.settings.tolerance * upper as f64
            || self.settings.decide.is_some_and(|most| upper <= most || lower > most)
            || self.settings.work_limit.is_some_and(|limit| self.work.load(Relaxed) >= limit)
            || self.control.stopped()
    }

    fn advance(&self, index: usize) -> (&Portfolio<'a>, Turn) {
        let context = || self.kernel.components[index].context(self.settings, self.control);
        let portfolio = self.portfolios[index].get_or_init(|| Box::new(Portfolio::new(context())));
        let turn = portfolio.advance();
        if let Turn::Worked(used) = turn {
            self.work.fetch_add(used, Relaxed);
        }
        (portfolio, turn)
    }

    /// Works on one component for about `length` units. Returns the work done, which is zero if no work was available.
    fn visit(&self, length: u64) -> u64 {
        let next = self.waiting.lock().pop();
        let Some(Reverse((virtual_time, index))) = next else { return self.help() };
        self.visited.lock().push(index);
        let (mut stayed, mut worked) = (0, 0);
        let due = loop {
            match self.advance(index) {
                (_, Turn::Done) => {
                    worked += 1;
                    break None;
                }
                (portfolio, turn) => {
                    let used = if let Turn::Worked(used) = turn { Some(used) } else { None };
                    (stayed, worked) = (stayed + used.unwrap_or(length), worked + used.unwrap_or(0));
                    let shared_bounds = portfolio.context.shared_bounds;
                    if !shared_bounds.is_closed() && (stayed >= length || self.is_over()) {
                        // The weight is the square root of the gap in picks, so that components with small gaps do not
                        // starve.
                        let gap = (shared_bounds.upper() - shared_bounds.lower().min(shared_bounds.upper()))
                            as f64
                            / shared_bounds.upper().max(1) as f64;
                        let weight = (1.0 + gap * portfolio.context.instance.sets() as f64).sqrt();
                        break Some(virtual_time + 1 + (stayed as f64 / weight) as u64);
                    }
                }
            }
        };
        self.visited.lock().retain(|&other| other != index);
        match due {
            Some(due) => self.waiting.lock().push(Reverse((due, index))),
            None => drop(self.unfinished.fetch_sub(1, Relaxed)),
        }
        worked
    }

    /// Takes a turn on the least served of the components that other threads are on.
    fn help(&self) -> u64 {
        let mut visited = self.visited.lock().clone();
        visited.sort_by_cached_key(|&index| {
            self.portfolios[index].get().map_or(0, |portfolio| portfolio.spent())
        });
        let worked = |index| if let Turn::Worked(used) = self.advance(index).1 { Some(used) } else { None };
        visited.into_iter().find_map(worked).unwrap_or(0)
    }
}
