//! Generators of a coloured graph's automorphisms, from canonaut (a port of nauty), on a budget.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use canonaut::refine::GraphContext;
use canonaut::search::canonicalize;
use canonaut::structs::{CanonautOptions, Statistics, add_one_edge};
use canonaut::utilities::words_needed;

// The library's callbacks are plain functions, so they reach the caller through thread-local state.
thread_local! {
    static FOUND: RefCell<Vec<Vec<u32>>> = const { RefCell::new(Vec::new()) };
    static WORK_LEFT: Cell<u64> = const { Cell::new(0) };
    /// The number of cells at each level of the search's path.
    static CELLS: RefCell<Vec<u32>> = const { RefCell::new(Vec::new()) };
}

struct OutOfBudget;

/// Charges for a node, which has refined the graph once for each cell that it gained.
fn charge(level: u32, cells: u32, words: u32, count: u32) {
    let gained = CELLS.with_borrow_mut(|path| {
        path.truncate(level as usize - 1);
        let before = path.last().copied().unwrap_or(0);
        path.push(cells);
        cells.saturating_sub(before)
    });
    let work = u64::from(count) * (20 + u64::from(gained) * (2 + 2 * u64::from(words)));
    WORK_LEFT.set(WORK_LEFT.get().saturating_sub(work));
    if WORK_LEFT.get() == 0 {
        // The library can only be stopped by one flag for all threads. Unwinding stops just this search, silently.
        resume_unwind(Box::new(OutOfBudget));
    }
}

/// The generators found within about `work`, and the work done.
pub fn generators(
    colours: &[u64],
    edges: impl Iterator<Item = (u32, u32)>,
    work: u64,
) -> (Vec<Vec<u32>>, u64) {
    let (count, words) = (colours.len(), words_needed(colours.len()));
    let mut graph = vec![0; count * words];
    edges.for_each(|(a, b)| add_one_edge(&mut graph, a as usize, b as usize, words as u32));
    let mut order: Vec<u32> = (0..count as u32).collect();
    order.sort_by_key(|&vertex| colours[vertex as usize]);
    // Zero marks the last vertex of each colour.
    let goes_on = |pair: &[u32]| u32::from(colours[pair[0] as usize] == colours[pair[1] as usize]);
    let mut cells: Vec<u32> = order.windows(2).map(goes_on).chain([0]).collect();
    let mut options = CanonautOptions {
        default_partition: false,
        // Without this, version 1.0.0 ends its search at the first generator.
        get_canonical: true,
        user_automorphism_procedure: Some(|_, images, _, _, _, _| {
            FOUND.with_borrow_mut(|found| found.push(images.to_vec()))
        }),
        user_node_procedure: Some(|_, _, _, level, cells, _, _, words, count| {
            charge(level, cells, words, count)
        }),
        ..CanonautOptions::default()
    };
    WORK_LEFT.set(work);
    let search = AssertUnwindSafe(|| {
        let (orbits, statistics) = (&mut vec![0; count], &mut Statistics::new());
        let (words, context) = (words as u32, &mut GraphContext::new(count));
        canonicalize(
            &graph,
            &mut order,
            &mut cells,
            None,
            orbits,
            &mut options,
            statistics,
            &mut [],
            words,
            count as u32,
            Some(&mut graph.clone()),
            context,
        );
    });
    let (ending, found) = (catch_unwind(search), FOUND.take());
    match ending {
        Err(panic) if !panic.is::<OutOfBudget>() => resume_unwind(panic),
        _ => (found, work - WORK_LEFT.get()),
    }
}
