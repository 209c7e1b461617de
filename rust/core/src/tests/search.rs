//! The bitset search: vector against portable, every row length, slices, and BDS on top of it.

use std::time::Duration;

use super::common::{brute_force, domination, random_cover, random_edges, seeded};
use crate::bitset_search::{Matrix, Subtree, search_slice, work_in};
use crate::model::graph::Graph;
use crate::paper::bds;
use crate::problems::tiny;
use crate::util::simd::Isa;
use crate::{Control, Cost, Csr, Instance, UNBOUNDED};
use fastrand::Rng;
use proptest::prelude::*;

fn optimum(instance: &Instance, isa: Isa, threads: usize) -> Cost {
    // With no patience, tactics are tried at random from the first node on.
    let matrix = Matrix::new(instance, isa).with_patience(if threads > 1 { 0 } else { 500_000 });
    let (best, left, _) =
        search_slice(&matrix, vec![Subtree::whole(&matrix)], UNBOUNDED, threads, &Control::new(None));
    assert!(left.is_empty() && best.as_ref().is_none_or(|sets| instance.is_solution(sets)));
    best.map_or(UNBOUNDED, |sets| instance.cost_of(&sets))
}

/// Tries every covering set of the first uncovered element, and prunes nothing.
fn plain_search(instance: &Instance, open: &[u32], picks: u64) -> bool {
    let Some(&element) = open.first() else { return true };
    let holds = |set: u32, element: &u32| instance.members[set].binary_search(element).is_ok();
    let completes = |&set: &u32| match picks {
        1 => open.iter().all(|element| holds(set, element)),
        _ => plain_search(
            instance,
            &open.iter().copied().filter(|element| !holds(set, element)).collect::<Vec<_>>(),
            picks - 1,
        ),
    };
    picks > 0 && instance.covering_sets[element].iter().any(completes)
}

#[test]
fn dense_graphs_match_a_plain_search() {
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let (vertices, density) = (rng.u32(50..130), 0.42 + 0.3 * rng.f64());
        let instance = domination(vertices, &random_edges(rng, vertices, density));
        let found = optimum(&instance, Isa::detect(), 1);
        assert_eq!(found, optimum(&instance, Isa::PORTABLE, 2), "seed {seed}");
        assert!(
            !plain_search(&instance, &instance.covering_sets.ids().collect::<Vec<_>>(), found - 1),
            "seed {seed}"
        );
    }
}

/// One small cover hides among many near misses, so any lost branch of the endgame shows.
#[test]
fn a_planted_cover_is_found_at_every_row_length() {
    for (vertices, seed) in
        [100, 200, 257, 330, 500, 700, 1100].into_iter().flat_map(|n| (0..8).map(move |seed| (n, seed)))
    {
        let rng = &mut Rng::with_seed(seed);
        let picks = if vertices <= 330 { 3 + seed as usize % 2 } else { 3 };
        let mut edges = random_edges(rng, vertices, 0.36);
        let planted = rng.choose_multiple(0..vertices, picks);
        let reach = domination(vertices, &edges).coverage(&planted);
        edges.extend(
            (0..vertices).filter(|&v| reach[v as usize] == 0).map(|v| [v, planted[rng.usize(..picks)]]),
        );
        let instance = domination(vertices, &edges);
        for isa in [Isa::detect(), Isa::PORTABLE] {
            let matrix = Matrix::new(&instance, isa);
            let (best, _, _) = search_slice(
                &matrix,
                vec![Subtree::whole(&matrix)],
                picks as Cost + 1,
                1,
                &Control::new(None),
            );
            assert!(
                best.is_some_and(|sets| instance.is_solution(&sets)),
                "{vertices} vertices, seed {seed}, {isa:?}"
            );
        }
    }
}

/// The one cover is a partition into nearly equal parts, among other sets of about that size. It
/// meets every bound on gains with nothing to spare.
#[test]
fn a_planted_partition_is_found() {
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let (picks, part) = (rng.usize(4..=7), rng.usize(6..45));
        let (sets, mut members, mut elements) =
            (rng.usize(20..[300, 600][usize::from(picks < 6)]), Vec::new(), 0);
        for _ in 0..picks {
            let size = (part + rng.usize(..=seed as usize % 4 * 2)) as u32;
            members.push((elements..elements + size).collect::<Vec<u32>>());
            elements += size;
        }
        for _ in 0..sets {
            let size = rng.usize(part * 3 / 4..part + 4);
            members.push(rng.choose_multiple(0..elements, size));
        }
        let mut names: Vec<u32> = (0..elements).collect();
        rng.shuffle(&mut names);
        rng.shuffle(&mut members);
        let pairs =
            members.iter().zip(0..).flat_map(|(row, set)| row.iter().map(move |&element| (element, set)));
        let covering_sets =
            Csr::from_pairs(names.len(), pairs.map(|(element, set)| (names[element as usize], set)));
        let instance = Instance::from_covering_sets(&covering_sets, vec![1; members.len()]);
        for (isa, patience) in [(Isa::detect(), 500_000), (Isa::detect(), 0), (Isa::PORTABLE, 500_000)] {
            let matrix = Matrix::new(&instance, isa).with_patience(patience);
            let (best, ..) = search_slice(
                &matrix,
                vec![Subtree::whole(&matrix)],
                picks as Cost + 1,
                1,
                &Control::new(None),
            );
            assert!(best.is_some_and(|sets| instance.is_solution(&sets)), "seed {seed}, {isa:?}");
        }
    }
}

/// Doubling the costs turns off every rule that counts picks.
#[test]
fn counting_picks_agrees_with_pricing_them() {
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let (vertices, density) = (rng.u32(40..75), 0.08 + 0.2 * rng.f64());
        let mut instance = domination(vertices, &random_edges(rng, vertices, density));
        let found = optimum(&instance, Isa::detect(), 1);
        assert_eq!(found, optimum(&instance, Isa::PORTABLE, 2), "seed {seed}");
        instance.costs.fill(2);
        assert_eq!(2 * found, optimum(&instance, Isa::detect(), 1), "seed {seed}");
    }
}

#[test]
fn a_forecast_is_near_the_work_that_a_proof_takes() {
    for (seed, (vertices, density)) in (0..).zip([(150, 0.2), (200, 0.3), (100, 0.1), (130, 0.17)]) {
        let instance = domination(vertices, &random_edges(&mut Rng::with_seed(seed), vertices, density));
        let (matrix, below) = (Matrix::new(&instance, Isa::detect()), optimum(&instance, Isa::detect(), 1));
        let whole = || vec![Subtree::whole(&matrix)];
        let (.., work) = search_slice(&matrix, whole(), below, 1, &Control::new(None));
        let ratio = work_in(&matrix, whole(), below, false, 40_000_000, seed).unwrap() / work as f64;
        assert!((0.5..2.0).contains(&ratio), "{ratio}, seed {seed}");
    }
}

#[test]
fn slices_add_up_to_the_whole_search() {
    let mut slices = 0;
    for seed in 0..12 {
        let instance = domination(90, &random_edges(&mut Rng::with_seed(seed), 90, 0.16));
        let matrix = Matrix::new(&instance, Isa::detect());
        let (mut open, mut below) = (vec![Subtree::whole(&matrix)], UNBOUNDED);
        while !open.is_empty() {
            let share = open.split_off(open.len() / 2);
            let (best, left, _) =
                search_slice(&matrix, share, below, 1, &Control::new(Some(Duration::from_micros(150))));
            below = best.map_or(below, |sets| instance.cost_of(&sets));
            open.extend(left);
            slices += 1;
        }
        assert_eq!(below, optimum(&instance, Isa::detect(), 1));
    }
    assert!(slices > 24);
}

fn bds_size(vertices: u32, edges: &[[u32; 2]]) -> Cost {
    let graph = Graph::undirected(vertices as usize, edges);
    let report =
        bds::solve(&graph, &(0..vertices).collect::<Vec<_>>(), 1, Isa::detect(), &Control::new(None));
    assert!(report.lower == report.best.len() && domination(vertices, edges).is_solution(&report.best));
    report.lower as Cost
}

#[test]
fn bds_equals_brute_force_on_every_labelled_graph_of_up_to_six_vertices() {
    for vertices in 0..=6 {
        let pairs = random_edges(&mut Rng::with_seed(0), vertices, 1.0);
        for mask in 0..1u32 << pairs.len() {
            let edges: Vec<[u32; 2]> =
                (0..pairs.len()).filter(|at| mask >> at & 1 == 1).map(|at| pairs[at]).collect();
            assert_eq!(bds_size(vertices, &edges), brute_force(&domination(vertices, &edges)), "{edges:?}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn search_equals_brute_force(seed: u64) {
        let instance = random_cover(seed, 14);
        prop_assert_eq!(optimum(&instance, Isa::detect(), 1), brute_force(&instance));
        prop_assert_eq!(optimum(&instance, Isa::PORTABLE, 1), brute_force(&instance));
    }

    #[test]
    fn bds_and_the_tiny_search_equal_brute_force(seed: u64, vertices in 0..=14u32, density in 0.0..0.6) {
        let edges = random_edges(&mut Rng::with_seed(seed), vertices, density);
        let (instance, small) = (domination(vertices, &edges), tiny::solve(vertices as usize, &edges));
        prop_assert_eq!(bds_size(vertices, &edges), brute_force(&instance));
        prop_assert!(instance.is_solution(&small) && small.len() as Cost == brute_force(&instance));
    }
}
