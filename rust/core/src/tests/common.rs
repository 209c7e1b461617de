//! Random problems and brute force.

use crate::model::graph::Graph;
use crate::problems::variants::Variant;
use crate::{Control, Cost, Csr, Instance, SetId, UNBOUNDED};
use fastrand::Rng;
use proptest::test_runner::{Config, RngSeed};

/// How many cases to try: `count`, times `DOMSET_DEPTH` if that is set.
pub fn cases(count: u64) -> u64 {
    count * std::env::var("DOMSET_DEPTH").map_or(1, |depth| depth.parse().expect("a whole number"))
}

pub fn seeded(count: u64) -> Config {
    Config {
        cases: cases(count) as u32,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    }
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

pub fn domination(vertices: u32, edges: &[[u32; 2]]) -> Instance {
    Variant::default()
        .translate(&Graph::undirected(vertices as usize, edges), &Control::new(None))
        .unwrap()
        .instance
}

pub fn random_costs(rng: &mut Rng, sets: usize) -> Vec<Cost> {
    let ranges = [1..=1, 1..=1, 1..=1, 1..=2, 0..=4, 20..=70, 1..=1000, 1 << 50..=(1 << 50) + 3, 0..=1 << 50];
    // One time in eight, zero, tiny and huge costs stand side by side.
    let (mixed, fixed_range) = (rng.u8(..8) == 0, rng.usize(..ranges.len()));
    let cost = |_| {
        let range = if mixed { rng.usize(..ranges.len()) } else { fixed_range };
        rng.u64(ranges[range].clone())
    };
    (0..sets).map(cost).collect()
}

/// A problem on up to `most` sets, of one of several shapes, perhaps with weights and conflicts.
pub fn random_cover(seed: u64, most: u32) -> Instance {
    let rng = &mut Rng::with_seed(seed);
    let sets = rng.u32(most.div_ceil(4)..=most);
    let density = (rng.f64() * 6.0 + 1.0) / f64::from(sets);
    let mut instance = match rng.u8(..5) {
        0 => domination(sets, &random_edges(rng, sets, density)),
        1 | 2 => domination(sets, &stringy_edges(rng, sets)),
        3 => Instance::from_covering_sets(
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
            Instance::from_covering_sets(
                &Csr::from_pairs(sets as usize, pairs.iter().copied()),
                vec![1; sets as usize],
            )
        }
    };
    instance.costs = random_costs(rng, sets as usize);
    let clashes = match rng.u8(..8) {
        0 => random_edges(rng, sets, 1.5 / f64::from(sets)),
        // Independent domination of a tree with many leaves.
        1 => {
            let tree: Vec<[u32; 2]> =
                (1..sets).map(|vertex| [vertex, rng.u32(..vertex.div_ceil(3))]).collect();
            let whole = domination(sets, &tree);
            let needed = |row: &&[u32]| row.len() == 2 || rng.bool();
            instance = Instance::from_covering_sets(
                &whole.covering_sets.rows().filter(needed).map(<[u32]>::to_vec).collect(),
                instance.costs,
            );
            tree
        }
        _ => Vec::new(),
    };
    instance.with_conflicts(Some(Csr::from_pairs(
        sets as usize,
        clashes.iter().flat_map(|&[a, b]| [(a, b), (b, a)]),
    )))
}

/// A problem whose covers must be connected: on a graph, with targets, candidates and a reach, or
/// with links that have nothing to do with the elements.
pub fn linked_cover(seed: u64, most: u32) -> Instance {
    let rng = &mut Rng::with_seed(seed);
    let count = rng.u32(most.div_ceil(2)..=most);
    let density = (rng.f64() * 4.0 + 1.5) / f64::from(count);
    let edges: Vec<[u32; 2]> = match rng.u8(..4) {
        0 => random_edges(rng, count, density),
        1 => stringy_edges(rng, count),
        // A ring or a tree, with a few chords.
        shape => {
            let mut edges = random_edges(rng, count, density / 10.0);
            edges.extend((1..count).map(|at| [at, if shape == 2 { at - 1 } else { rng.u32(..at) }]));
            edges.into_iter().chain([[0, count - 1]]).collect()
        }
    };
    let graph = Graph::undirected(count as usize, &edges);
    let [targets, candidates] = [[1.0, 1.0, 0.8, 0.3], [1.0, 1.0, 1.0, 0.85]].map(|weights| {
        let share = weights[rng.usize(..4)];
        (0..count).filter(|_| rng.f64() < share).collect::<Vec<u32>>()
    });
    let shape = rng.u8(..8);
    let mut reaches = |site: u32, target: u32| {
        let is_near = |a: u32, b: u32| graph.reach[a].contains(&b);
        match shape {
            0 => graph.reach[site].iter().any(|&step| is_near(step, target)),
            1 => site != target && is_near(site, target),
            2 => rng.f64() < density,
            _ => is_near(site, target),
        }
    };
    let covering_sets_of = |&target: &u32| -> Vec<u32> {
        (0..).zip(&candidates).filter(|&(_, &site)| reaches(site, target)).map(|(set, _)| set).collect()
    };
    let covering_sets = targets.iter().map(covering_sets_of).filter(|row| !row.is_empty()).collect();
    Instance::from_covering_sets(&covering_sets, random_costs(rng, candidates.len()))
        .with_connectivity(Some(graph.adjacency(&candidates)))
}

fn is_connected(chosen: u32, adjacency: &[u32]) -> bool {
    let spread = |seen: u32| {
        (0..adjacency.len()).filter(|at| seen >> at & 1 == 1).fold(seen, |all, at| all | adjacency[at])
            & chosen
    };
    (0..chosen.count_ones()).fold(chosen & chosen.wrapping_neg(), |seen, _| spread(seen)) == chosen
}

/// Independent domination, with twins and cliques, and perhaps weights and targets.
pub fn independent_cover(seed: u64, most: u32) -> Instance {
    let rng = &mut Rng::with_seed(seed);
    let (count, density) = (rng.u32(most.div_ceil(2)..=most), 0.15 + 0.5 * rng.f64());
    let first = rng.u32(count / 2..=count);
    let mut edges = random_edges(rng, first, density);
    let mut around = Vec::new();
    for vertex in first..count {
        if around.is_empty() || rng.bool() {
            around = (0..rng.u8(1..4)).map(|_| rng.u32(..vertex)).collect();
        }
        edges.extend(around.iter().map(|&other| [other, vertex]));
    }
    let targets = (rng.u8(..4) == 0).then(|| (0..count).filter(|_| rng.u8(..4) > 0).collect());
    let variant = Variant {
        independent: true,
        targets,
        weights: Some(random_costs(rng, count as usize)),
        ..Variant::default()
    };
    variant.translate(&Graph::undirected(count as usize, &edges), &Control::new(None)).unwrap().instance
}

/// Cliques of sets that each cover one element more, as formulas become in a vertex cover, with a few
/// further elements that spoil some of them.
pub fn clique_cover(seed: u64, most: u32) -> Instance {
    let rng = &mut Rng::with_seed(seed);
    let (mut covering_sets, mut start) = (Csr::default(), rng.u32(1..5));
    let outside = start;
    while start + 3 <= most {
        let end = rng.u32(start + 3..=(start + 5).min(most));
        for set in start..end {
            (start..set).for_each(|other| covering_sets.push([other, set]));
            let reach = if rng.u8(..4) == 0 { most } else { outside };
            let mut exit: Vec<u32> = (0..rng.u8(1..3)).map(|_| rng.u32(..reach)).chain([set]).collect();
            exit.sort_unstable();
            exit.dedup();
            covering_sets.push(exit);
        }
        start = end;
    }
    random_edges(rng, most, 0.01)
        .into_iter()
        .chain(random_edges(rng, outside, 0.5))
        .for_each(|pair| covering_sets.push(pair));
    let costs = (0..most)
        .map(|set| if set < outside { rng.u64(1..6) } else { 3 + u64::from(rng.u8(..20) == 0) })
        .collect();
    let clashes = random_edges(rng, most, if seed.is_multiple_of(4) { 0.04 } else { 0.0 });
    Instance::from_covering_sets(&covering_sets, costs).with_conflicts(Some(Csr::from_pairs(
        most as usize,
        clashes.iter().flat_map(|&[a, b]| [(a, b), (b, a)]),
    )))
}

/// A problem with many symmetries: a circulant, a product of two, or copies of a graph around a hub.
/// Its costs are equal, follow some of the symmetries, or break nearly all. Some have conflicts.
pub fn symmetric_cover(seed: u64, most: u32) -> Instance {
    let rng = &mut Rng::with_seed(seed);
    let shape = rng.u8(..3);
    let rows = if shape == 0 { 1 } else { rng.u32(2..=most.isqrt()) };
    let columns = rng.u32(most / rows * 2 / 3..=most / rows).max(2);
    let mut steps =
        |len: u32| -> Vec<u32> { [1].into_iter().chain((0..rng.u8(..2)).map(|_| rng.u32(..len))).collect() };
    let (across, down) = (steps(columns), steps(rows));
    let piece = if shape == 2 { stringy_edges(rng, columns) } else { Vec::new() };
    let at = |row: u32, column: u32| row % rows * columns + column % columns;
    let mut edges = Vec::new();
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        if shape < 2 {
            edges.extend(across.iter().map(|&step| [at(row, column), at(row, column + step)]));
            edges.extend(down.iter().map(|&step| [at(row, column), at(row + step, column)]));
        } else if column == 0 {
            edges.extend(piece.iter().map(|&[a, b]| [at(row, a), at(row, b)]));
            edges.extend((0..row).filter(|_| seed.is_multiple_of(2)).map(|other| [at(row, 0), at(other, 0)]));
        }
    }
    let (count, pattern, odd) = (rows * columns, rng.u8(..6), rng.u32(..rows * columns));
    let cost = |vertex: u32| match pattern {
        0 => 2 + u64::from(vertex % columns % 2),
        1 => 2 + u64::from(vertex / columns == 0),
        2 => 2 + u64::from(vertex == odd),
        _ => 1,
    };
    let mut order: Vec<u32> = (0..count).collect();
    rng.shuffle(&mut order);
    let mut places = order.clone();
    order.iter().zip(0..).for_each(|(&vertex, place)| places[vertex as usize] = place);
    let edges: Vec<[u32; 2]> =
        edges.into_iter().map(|edge| edge.map(|vertex| places[vertex as usize])).collect();
    let variant = Variant {
        independent: rng.u8(..4) == 0,
        weights: Some(order.into_iter().map(cost).collect()),
        ..Variant::default()
    };
    variant.translate(&Graph::undirected(count as usize, &edges), &Control::new(None)).unwrap().instance
}

/// Every solution, found without the crate's own checks.
pub fn all_solutions(instance: &Instance) -> Vec<Vec<SetId>> {
    let mask = |sets: &[SetId]| sets.iter().fold(0u32, |mask, set| mask | 1 << set);
    let slack_sets = !0 << instance.sites();
    let requirements: Vec<(u32, u32)> = instance
        .covering_sets
        .rows()
        .zip(0..)
        .map(|(row, at)| (mask(row), instance.requirement(at)))
        .collect();
    let spent = |chosen: u32| {
        instance
            .members
            .ids()
            .filter(|set| chosen >> set & 1 == 1)
            .map(|set| instance.knapsack_weight(set))
            .sum::<Cost>()
    };
    let clashes: Vec<u32> = instance.conflict_pairs().map(|(a, b)| mask(&[a, b])).collect();
    let adjacency: Option<Vec<u32>> =
        instance.adjacency.as_ref().map(|adjacency| adjacency.rows().map(mask).collect());
    let fits = |&chosen: &u32| {
        requirements.iter().all(|&(covering_sets, need)| {
            (covering_sets & chosen).count_ones() >= need || covering_sets & chosen & slack_sets != 0
        }) && instance.budget.as_ref().is_none_or(|budget| spent(chosen) <= budget.limit)
            && instance.linear_rows().iter().all(|row| {
                row.terms
                    .iter()
                    .map(|&(set, coefficient)| i64::from(chosen >> set & 1) * coefficient)
                    .sum::<i64>()
                    >= row.rhs
            })
            && clashes.iter().all(|&both| both & chosen != both)
            && adjacency.as_ref().is_none_or(|adjacency| is_connected(chosen, adjacency))
    };
    (0..1 << instance.sets())
        .filter(fits)
        .map(|chosen| instance.members.ids().filter(|set| chosen >> set & 1 == 1).collect())
        .collect()
}

pub fn brute_force(instance: &Instance) -> Cost {
    all_solutions(instance).iter().map(|sets| instance.cost_of(sets)).min().unwrap_or(UNBOUNDED)
}
