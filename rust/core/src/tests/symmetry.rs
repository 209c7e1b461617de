//! Searches that use symmetry against brute force, and against a search that does not.

use std::time::Duration;

use super::common::{brute_force, cases, symmetric_cover};
use crate::bitset_search::{Matrix, Subtree, search_slice};
use crate::solve::{Outcome, Settings, solve};
use crate::util::simd::Isa;
use crate::{Control, Cost, EngineKind, Instance, UNBOUNDED};

const AT_ONCE: u64 = 0;
const NEVER: u64 = u64::MAX;

/// The optimum, and the work of proving it from a cover of that cost.
fn search(instance: &Instance, patience: u64, threads: usize) -> (Cost, u64) {
    let matrix = Matrix::new(instance, Isa::detect()).with_patience(patience);
    let run =
        |below| search_slice(&matrix, vec![Subtree::whole(&matrix)], below, threads, &Control::new(None));
    let best = run(UNBOUNDED).0.expect("a graph has an independent dominating set");
    assert!(instance.is_solution(&best));
    // With no cover to spare, a lost orbit shows.
    assert!(run(instance.cost_of(&best) + 1).0.is_some());
    (instance.cost_of(&best), run(instance.cost_of(&best)).2)
}

fn alone(instance: &Instance, engine: &str, threads: usize, work_limit: Option<u64>) -> Outcome {
    let engines = Vec::from_iter(EngineKind::named(engine));
    solve(
        instance,
        &Settings { engines, rules: Vec::new(), threads, work_limit, ..Settings::default() },
        &Control::new(None),
    )
}

#[test]
fn orbital_branching_equals_brute_force() {
    for seed in 0..cases(150) {
        let instance = symmetric_cover(seed, 18);
        let optimum = brute_force(&instance);
        assert_eq!(search(&instance, AT_ONCE, 1).0, optimum, "seed {seed}");
        assert_eq!(alone(&instance, "branch_and_cut", 1, None).lower, optimum, "seed {seed}");
    }
}

#[test]
fn values_are_the_same_with_and_without_symmetry() {
    let mut used = 0;
    for seed in 0..cases(400) {
        let (instance, threads) = (symmetric_cover(seed, 38), 1 + usize::from(seed % 8 == 0));
        let (plain, orbital) = (search(&instance, NEVER, 1), search(&instance, AT_ONCE, threads));
        assert_eq!(orbital.0, plain.0, "seed {seed}");
        used += u32::from(orbital.1 > plain.1 + 20_000);
        let cut = alone(&instance, "branch_and_cut", threads, None);
        assert_eq!((cut.lower, cut.upper), (plain.0, plain.0), "seed {seed}");
    }
    // On problems this small, finding the orbits is most of the work.
    assert!(used > 30, "{used}");
}

/// A checkpoint or an executor's task starts from subtrees alone, and finds their symmetries anew.
#[test]
fn slices_of_a_symmetric_search_add_up() {
    let mut slices = 0;
    for seed in 0..cases(40) {
        let instance = symmetric_cover(seed, 50);
        let matrix = Matrix::new(&instance, Isa::detect()).with_patience(AT_ONCE);
        let optimum = alone(&instance, "maxsat", 1, None).upper;
        let (mut open, mut found) = (vec![Subtree::whole(&matrix)], false);
        for round in 0.. {
            let share = open.split_off(open.len() / 2);
            let control = Control::new(Some(Duration::from_micros(50 + round)));
            let (best, left, _) = search_slice(&matrix, share, optimum + 1, 1, &control);
            (found, slices) = (best.is_some(), slices + 1);
            open.extend(left);
            if found || open.is_empty() {
                break;
            }
        }
        assert!(found, "seed {seed}");
    }
    assert!(slices > 45, "{slices}");
}
