//! Generators of a coloured graph's automorphisms, from canonaut (a port of nauty), on a budget.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use canonaut::refine::GraphContext;
use canonaut::search::canonicalize;
use canonaut::structs::{CanonautOptions, Statistics, add_one_edge};
use canonaut::utilities::words_needed;

// Its callbacks are plain functions, so they talk to the caller through these.
thread_local! {
    static FOUND: RefCell<Vec<Vec<u32>>> = const { RefCell::new(Vec::new()) };
    static NODES_LEFT: Cell<u64> = const { Cell::new(0) };
}

struct OutOfBudget;

/// The generators found within `nodes` nodes of its search, and the nodes used.
pub fn generators(
    colours: &[u64],
    edges: impl Iterator<Item = (u32, u32)>,
    nodes: u64,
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
        // Its own way to stop is one flag for all threads. Unwinding stops this search alone, silently.
        user_node_procedure: Some(|_, _, _, _, _, _, _, _, _| match NODES_LEFT.get().checked_sub(1) {
            Some(left) => NODES_LEFT.set(left),
            None => resume_unwind(Box::new(OutOfBudget)),
        }),
        ..CanonautOptions::default()
    };
    NODES_LEFT.set(nodes);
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
        _ => (found, nodes - NODES_LEFT.get()),
    }
}
