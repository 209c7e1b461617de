//! For tests: counts the table entries that a thread reads between two checks of the stop flag.
//!
//! Unlike seconds, the count is the same on every machine and in every run.

use std::cell::Cell;

/// The bitset searches read no tables, so each check also counts as this much work towards the interrupt.
const CHECK_WORK: usize = 5_000;

#[derive(Clone, Copy)]
struct Count {
    total: usize,
    at_last_check: usize,
    longest_gap: usize,
    interrupt_at: usize,
}

thread_local! {
    static COUNT: Cell<Option<Count>> = const { Cell::new(None) };
}

pub fn add(entries: usize) {
    COUNT.set(COUNT.get().map(|count| Count { total: count.total + entries, ..count }));
}

pub fn is_counting() -> bool {
    COUNT.get().is_some()
}

/// Notes a check of the stop flag, and says whether the interrupt has come.
pub fn check() -> bool {
    let Some(mut count) = COUNT.get() else { return false };
    // Checks after the interrupt do not end the gap: only returning does.
    let is_interrupted = count.total >= count.interrupt_at;
    if !is_interrupted {
        count.longest_gap = count.longest_gap.max(count.total - count.at_last_check);
        count.total += CHECK_WORK;
        count.at_last_check = count.total;
        COUNT.set(Some(count));
    }
    is_interrupted
}

/// Interrupts `work` once it has read `interrupt_at` entries. Returns the most that it read between two checks, or
/// between its last check before the interrupt and its end.
pub fn longest_gap(interrupt_at: usize, work: impl FnOnce()) -> usize {
    COUNT.set(Some(Count { total: 0, at_last_check: 0, longest_gap: 0, interrupt_at }));
    work();
    let count = COUNT.take().expect("it was set above");
    count.longest_gap.max(count.total - count.at_last_check)
}
