//! Random problems and brute force.

// Each test binary uses its own part of this module.
#![allow(dead_code)]

use domset_core::graph::Graph;
use domset_core::variants::Variant;
use domset_core::{Control, Cost, Cover, Csr, SetId, UNBOUNDED};
use fastrand::Rng;
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

pub fn random_edges(rng: &mut Rng, vertices: u32, density: f64) -> Vec<[u32; 2]> {
    (0..vertices).flat_map(|b| (0..b).map(move |a| [a, b])).filter(|_| rng.f64() < density).collect()
}

/// A path with gaps and short chords: narrow, and full of chains and folds.
pub fn stringy_edges(rng: &mut Rng, vertices: u32) -> Vec<[u32; 2]> {
    let (reach, chords) = (rng.u32(2..16), rng.u32(0..=vertices));
    let mut edges: Vec<[u32; 2]> =
        (0..vertices).filter(|_| rng.u8(..16) > 0).map(|at| [at, (at + 1) % vertices]).collect();
    edges.extend(
        (0..chords)
            .map(|_| (rng.u32(..vertices), rng.u32(1..reach)))
            .map(|(at, hop)| [at, (at + hop) % vertices]),
    );
    edges
}

pub fn domination(vertices: u32, edges: &[[u32; 2]]) -> Cover {
    Variant::default()
        .translate(&Graph::undirected(vertices as usize, edges), &Control::default())
        .unwrap()
        .cover
}

pub fn random_costs(rng: &mut Rng, sets: usize) -> Vec<Cost> {
    let ranges = [1..=1, 1..=1, 1..=1, 1..=2, 0..=4, 20..=70, 1..=1000, 1 << 50..=(1 << 50) + 3, 0..=1 << 50];
    // One time in eight, zero, tiny and huge costs stand side by side.
    let (mixed, own) = (rng.u8(..8) == 0, rng.usize(..ranges.len()));
    let cost = |_| {
        let range = if mixed { rng.usize(..ranges.len()) } else { own };
        rng.u64(ranges[range].clone())
    };
    (0..sets).map(cost).collect()
}

/// A problem on up to `most` sets, of one of several shapes, perhaps with weights and conflicts.
pub fn random_cover(seed: u64, most: u32) -> Cover {
    let rng = &mut Rng::with_seed(seed);
    let sets = rng.u32(most.div_ceil(4)..=most);
    let density = (rng.f64() * 6.0 + 1.0) / f64::from(sets);
    let mut cover = match rng.u8(..5) {
        0 => domination(sets, &random_edges(rng, sets, density)),
        1 | 2 => domination(sets, &stringy_edges(rng, sets)),
        3 => Cover::from_owners(
            &random_edges(rng, sets, density).into_iter().collect(),
            vec![1; sets as usize],
        ),
        _ => {
            let pairs: Vec<(u32, u32)> = (0..sets)
                .flat_map(|e| vec![e; rng.usize(2..5)])
                .collect::<Vec<_>>()
                .into_iter()
                .map(|e| (e, rng.u32(..sets)))
                .collect();
            Cover::from_owners(&Csr::from_pairs(sets as usize, pairs.iter().copied()), vec![1; sets as usize])
        }
    };
    cover.costs = random_costs(rng, sets as usize);
    let clashes = match rng.u8(..8) {
        0 => random_edges(rng, sets, 1.5 / f64::from(sets)),
        // Independent domination of a tree with many leaves.
        1 => {
            let tree: Vec<[u32; 2]> =
                (1..sets).map(|vertex| [vertex, rng.u32(..vertex.div_ceil(3))]).collect();
            let whole = domination(sets, &tree);
            let needed = |row: &&[u32]| row.len() == 2 || rng.bool();
            cover = Cover::from_owners(
                &whole.owners.rows().filter(needed).map(<[u32]>::to_vec).collect(),
                cover.costs,
            );
            tree
        }
        _ => Vec::new(),
    };
    cover.with_conflicts(Some(Csr::from_pairs(
        sets as usize,
        clashes.iter().flat_map(|&[a, b]| [(a, b), (b, a)]),
    )))
}

/// Every solution, found without the crate's own checks.
pub fn all_solutions(cover: &Cover) -> Vec<Vec<SetId>> {
    let mask = |sets: &[SetId]| sets.iter().fold(0u32, |mask, set| mask | 1 << set);
    let needs: Vec<(u32, u32)> =
        cover.owners.rows().zip(0..).map(|(row, at)| (mask(row), cover.need(at))).collect();
    let spent = |chosen: u32| {
        cover.members.ids().filter(|set| chosen >> set & 1 == 1).map(|set| cover.share(set)).sum::<Cost>()
    };
    let clashes: Vec<u32> = cover.conflict_pairs().map(|(a, b)| mask(&[a, b])).collect();
    let fits = |&chosen: &u32| {
        needs.iter().all(|&(owners, need)| (owners & chosen).count_ones() >= need)
            && cover.budget.as_ref().is_none_or(|budget| spent(chosen) <= budget.limit)
            && clashes.iter().all(|&both| both & chosen != both)
    };
    (0..1 << cover.sets())
        .filter(fits)
        .map(|chosen| cover.members.ids().filter(|set| chosen >> set & 1 == 1).collect())
        .collect()
}

pub fn brute_force(cover: &Cover) -> Cost {
    all_solutions(cover).iter().map(|sets| cover.cost_of(sets)).min().unwrap_or(UNBOUNDED)
}
