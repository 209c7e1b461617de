//! Shares the threads among the components, by what each can still gain.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;

use super::Settings;
use super::kernel::Kernel;
use super::portfolio::Portfolio;
use crate::Control;
use crate::engines::Turn;

/// The work done alone before threads are started.
const SOLO_WORK: u64 = 150_000;

/// A thread stays with a component for this long before it looks at the queue again.
const VISIT: u64 = 1_000_000;

struct Schedule<'a> {
    kernel: &'a Kernel,
    settings: &'a Settings,
    control: &'a Control,
    portfolios: Vec<OnceLock<Box<Portfolio<'a>>>>,
    /// Components with no thread on them, the one that is most owed first.
    waiting: Mutex<BinaryHeap<Reverse<(u64, usize)>>>,
    /// Components with a thread on them, which idle threads may join.
    visited: Mutex<Vec<usize>>,
    unfinished: AtomicUsize,
    work: AtomicU64,
}

/// Runs the engines until every one of `parts` is closed or a limit is met. Returns the work done.
pub fn run<'a>(
    kernel: &'a Kernel,
    parts: impl Iterator<Item = usize>,
    settings: &'a Settings,
    control: &'a Control,
) -> u64 {
    let open = parts.filter(|&index| !kernel.parts[index].board.is_closed());
    let waiting: BinaryHeap<_> = open.map(|index| Reverse((0, index))).collect();
    let schedule = Schedule {
        kernel,
        settings,
        control,
        portfolios: kernel.parts.iter().map(|_| OnceLock::new()).collect(),
        unfinished: AtomicUsize::new(waiting.len()),
        waiting: Mutex::new(waiting),
        visited: Mutex::default(),
        work: AtomicU64::new(0),
    };
    while !schedule.is_over() && schedule.work.load(Relaxed) < SOLO_WORK {
        schedule.visit(0);
    }
    if !schedule.is_over() {
        control.on_threads(settings.threads, |_| {
            while !schedule.is_over() {
                schedule.visit(VISIT);
            }
        });
    }
    schedule.work.into_inner()
}

impl<'a> Schedule<'a> {
    fn is_over(&self) -> bool {
        let (lower, upper) = self.kernel.totals.bounds();
        self.unfinished.load(Relaxed) == 0
            || lower >= upper
            || self.settings.decide.is_some_and(|most| upper <= most || lower > most)
            || self.settings.work_limit.is_some_and(|limit| self.work.load(Relaxed) >= limit)
            || self.control.stopped()
    }

    fn advance(&self, index: usize) -> (&Portfolio<'a>, Turn) {
        let task = || self.kernel.parts[index].task(self.settings, self.control);
        let portfolio =
            self.portfolios[index].get_or_init(|| Box::new(Portfolio::new(task(), self.settings)));
        let turn = portfolio.advance();
        if let Turn::Worked(used) = turn {
            self.work.fetch_add(used, Relaxed);
        }
        (portfolio, turn)
    }

    fn visit(&self, length: u64) {
        let next = self.waiting.lock().pop();
        let Some(Reverse((clock, index))) = next else { return self.help() };
        self.visited.lock().push(index);
        let mut stayed = 0;
        let due = loop {
            match self.advance(index) {
                (_, Turn::Done) => break None,
                (portfolio, turn) => {
                    stayed += if let Turn::Worked(used) = turn { used } else { length };
                    let board = portfolio.task.board;
                    if !board.is_closed() && (stayed >= length || self.is_over()) {
                        // The gap in picks, roughly; its root keeps small gaps from starving.
                        let gap = (board.upper() - board.lower().min(board.upper())) as f64
                            / board.upper().max(1) as f64;
                        let weight = (1.0 + gap * portfolio.task.cover.sets() as f64).sqrt();
                        break Some(clock + 1 + (stayed as f64 / weight) as u64);
                    }
                }
            }
        };
        self.visited.lock().retain(|&other| other != index);
        match due {
            Some(due) => self.waiting.lock().push(Reverse((due, index))),
            None => drop(self.unfinished.fetch_sub(1, Relaxed)),
        }
    }

    /// Takes a turn on the least served of the components that other threads are on.
    fn help(&self) {
        let mut visited = self.visited.lock().clone();
        visited.sort_by_cached_key(|&index| {
            self.portfolios[index].get().map_or(0, |portfolio| portfolio.spent())
        });
        if !visited.into_iter().any(|index| matches!(self.advance(index).1, Turn::Worked(_))) {
            std::thread::yield_now();
        }
    }
}
