//! Each engine alone, the reductions at their budgets, and lists and roles, on problems of 60 to 600
//! sets. The answers come from a plain dynamic program that shares nothing with the crate.

use super::common::random_costs;
use crate::presolve::{Rule, presolve};
use crate::problems::enumeration::{MinimumSets, Role, Solutions, roles};
use crate::problems::variants::Problem;
use crate::solve::{Outcome, Settings, solve};
use crate::{Control, Cost, Csr, EngineKind, Instance, UNBOUNDED};
use fastrand::Rng;

/// The sets of an element or a conflict lie within this many of each other, hubs aside.
const SPAN: u32 = 9;

/// The optimum and the number of optima, by trying every choice of the last `SPAN` sets, and of
/// the first `hubs`, which any element may hold. `fixed` takes or bars one set.
fn sweep(instance: &Instance, hubs: u32, fixed: Option<(u32, bool)>) -> (Cost, u128) {
    let bit = |set: u32, last: u32| if set < hubs { 1 << (SPAN + set) } else { 1usize << (last - set) };
    let mut table = vec![(UNBOUNDED, 0u128); 1 << (SPAN + hubs)];
    table[0] = (0, 1);
    for set in 0..instance.sets() as u32 {
        let ending = instance.members[set]
            .iter()
            .map(|&element| &instance.covering_sets[element])
            .filter(|row| row.last() == Some(&set));
        let requirements: Vec<usize> =
            ending.map(|row| row.iter().map(|&covering_set| bit(covering_set, set)).sum()).collect();
        let clashes: usize = instance
            .conflicting_sets(set)
            .iter()
            .filter(|&&conflicting| conflicting < set)
            .map(|&conflicting| bit(conflicting, set))
            .sum();
        let mut next = vec![(UNBOUNDED, 0); table.len()];
        for (mask, &(cost, count)) in table.iter().enumerate().filter(|(_, entry)| entry.1 > 0) {
            for taken in [false, true].into_iter().filter(|&taken| fixed != Some((set, !taken))) {
                let mask = (mask >> SPAN << SPAN)
                    | ((mask << 1) % (1 << SPAN))
                    | (usize::from(taken) * bit(set, set));
                if requirements.iter().all(|need| need & mask != 0) && !(taken && clashes & mask != 0) {
                    next[mask] = better(next[mask], (cost + Cost::from(taken) * instance.cost(set), count));
                }
            }
        }
        table = next;
    }
    table.into_iter().fold((UNBOUNDED, 0), better)
}

fn better(a: (Cost, u128), b: (Cost, u128)) -> (Cost, u128) {
    if a.0 == b.0 { (a.0, a.1.saturating_add(b.1)) } else { a.min(b) }
}

/// About `crowd` elements to a set, each with `covering_sets` covering sets near each other, and perhaps a hub.
fn banded(
    rng: &mut Rng,
    sets: u32,
    crowd: u32,
    covering_sets: std::ops::Range<usize>,
    hubs: u32,
) -> Instance {
    let mut rows = Csr::default();
    for _ in 0..sets * crowd {
        let (first, count) = (rng.u32(hubs..=sets - SPAN), rng.usize(covering_sets.clone()));
        let hub = (hubs > 0 && rng.u8(..3) == 0).then(|| rng.u32(..hubs));
        rows.push(rng.choose_multiple(first..first + SPAN, count).into_iter().chain(hub));
    }
    let mut costs = random_costs(rng, sets as usize);
    (0..hubs as usize)
        .for_each(|hub| costs[hub] = rng.choose_multiple(costs.clone(), sets as usize / 12).iter().sum());
    Instance::from_covering_sets(&rows, costs)
}

fn with_near_conflicts(rng: &mut Rng, instance: Instance) -> Instance {
    let sets = instance.sets() as u32;
    let pairs: Vec<(u32, u32)> = (0..sets / 4)
        .map(|_| rng.u32(..sets - SPAN))
        .collect::<Vec<_>>()
        .into_iter()
        .map(|a| (a, a + rng.u32(1..SPAN)))
        .collect();
    instance.with_conflicts(Some(Csr::from_pairs(
        sets as usize,
        pairs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]),
    )))
}

fn alone(instance: &Instance, engine: &str, work: u64) -> Outcome {
    let engines = vec![EngineKind::named(engine).expect("an engine")];
    solve(
        instance,
        &Settings { engines, rules: Vec::new(), work_limit: Some(work), ..Settings::default() },
        &Control::new(None),
    )
}

/// Checks the bounds, and returns whether `engine` proved them equal.
fn agrees(instance: &Instance, engine: &str, optimum: Cost, seed: u64) -> bool {
    let outcome = alone(instance, engine, 60_000_000);
    assert!(outcome.lower <= optimum && optimum <= outcome.upper, "{engine}, seed {seed}");
    outcome.is_optimal() && outcome.stats.closed_by.iter().any(|(name, _)| *name == engine)
}

#[test]
fn each_engine_alone_equals_the_sweep() {
    let engines = [
        ("branch_decomposition", 600),
        ("tree_decomposition", 600),
        ("maxsat", 300),
        ("branch_and_cut", 200),
        ("bitset_search", 70),
    ];
    for (engine, most) in engines {
        let mut proofs = 0;
        for seed in 0..24 {
            let rng = &mut Rng::with_seed(seed);
            let sets = rng.u32(60..=most);
            let mut instance = banded(rng, sets, 2, 2..6, 0);
            if seed % 4 == 0 {
                instance = with_near_conflicts(rng, instance);
            }
            let optimum = sweep(&instance, 0, None).0;
            proofs += u32::from(agrees(&instance, engine, optimum, seed));
            // Alone it seldom has the cover to meet its bound.
            if engine == "maxsat" {
                agrees(&instance, "root_lp", optimum, seed);
            }
        }
        assert!(proofs >= 8, "{engine} proved {proofs}");
    }
}

#[test]
fn the_branch_decomposition_holds_with_full_words() {
    let mut full = 0;
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        // A chain of groups of six sets. Any split of a group cuts nearly all its `width` elements.
        let (width, blocks) = (58 + seed as u32 % 7, 30 + seed as u32);
        let mut rows = Csr::default();
        for block in (0..blocks - 1).step_by(2) {
            for _ in 0..width {
                let count = rng.usize(4..=5);
                rows.push(rng.choose_multiple(3 * block..3 * block + 6, count));
            }
        }
        let adjacency: Vec<[u32; 2]> = (1..blocks / 2).map(|pair| [6 * pair - 1, 6 * pair]).collect();
        adjacency.into_iter().for_each(|link| rows.push(link));
        let instance = Instance::from_covering_sets(&rows, random_costs(rng, blocks as usize / 2 * 6));
        full += u32::from(
            agrees(&instance, "branch_decomposition", sweep(&instance, 0, None).0, seed) && width >= 62,
        );
    }
    assert!(full >= 3, "{full}");
}

#[test]
fn the_clique_search_holds_past_one_word() {
    for (seed, sets) in (0..).zip([63, 64, 65, 127, 128, 129, 200, 257, 400, 600]) {
        let rng = &mut Rng::with_seed(seed);
        // Only near sets can be left out together, so the best such group lies in one window.
        let free: Vec<u32> = (0..sets).map(|_| rng.u32(..) | rng.u32(..)).collect();
        let may_both_go = |a: u32, b: u32| b - a < SPAN && free[a as usize] >> (b - a) & 1 == 1;
        let mut names: Vec<u32> = (0..sets).collect();
        rng.shuffle(&mut names);
        let pairs = (0..sets).flat_map(|b| (0..b).map(move |a| (a, b))).filter(|&(a, b)| !may_both_go(a, b));
        let rows: Csr = pairs.map(|(a, b)| [names[a as usize], names[b as usize]]).collect();
        let instance = Instance::from_covering_sets(&rows, random_costs(rng, sets as usize));
        let mut heaviest = 0;
        for (first, mask) in
            (0..=sets - SPAN).flat_map(|first| (1..1u32 << SPAN).map(move |mask| (first, mask)))
        {
            let group: Vec<u32> = (0..SPAN).filter(|at| mask >> at & 1 == 1).map(|at| first + at).collect();
            if group.iter().all(|&b| group.iter().all(|&a| a >= b || may_both_go(a, b))) {
                heaviest = heaviest.max(group.iter().map(|&set| instance.cost(names[set as usize])).sum());
            }
        }
        assert!(
            agrees(&instance, "vertex_cover", instance.costs.iter().sum::<Cost>() - heaviest, seed),
            "{sets} sets"
        );
    }
}

/// Each set several times over, the first copy no more expensive than the others. The optimum stays.
fn with_copies(rng: &mut Rng, instance: &Instance, copies: u32) -> Instance {
    let mut members = Csr::default();
    let mut costs = Vec::new();
    for (set, copy) in instance.members.ids().flat_map(|set| (0..copies).map(move |copy| (set, copy))) {
        members.push(instance.members[set].iter().copied().filter(|_| copy == 0 || rng.u8(..12) > 0));
        costs.push(instance.cost(set) + Cost::from(copy > 0 && rng.bool()));
    }
    Instance::from_members(members, instance.elements(), costs)
}

#[test]
fn reductions_hold_on_long_lists_and_spent_budgets() {
    let mut starved = 0;
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let (sets, hubs) = (rng.u32(60..200), rng.u32(..3));
        let (crowd, covering_sets) =
            [(1, 1..4), (1, 2..4), (2, 2..3), (3, 2..6), (14, 4..7)][seed as usize % 5].clone();
        let mut instance = banded(rng, sets, crowd, covering_sets, hubs);
        if seed % 7 == 0 {
            instance = with_near_conflicts(rng, instance);
        }
        let optimum = sweep(&instance, hubs, None).0;
        if seed % 3 == 0 && instance.conflicts.is_none() {
            instance = with_copies(rng, &instance, 14);
        }
        let Some((left, postsolve)) = presolve(&instance, &Rule::ALL, &Control::new(None)) else {
            assert_eq!(optimum, UNBOUNDED, "seed {seed}");
            continue;
        };
        // A rule that stopped for want of budget finds more to do with a new one.
        starved += u32::from(
            presolve(&left, &Rule::ALL, &Control::new(None))
                .is_some_and(|(less, _)| 2 * less.size() < left.size()),
        );
        let outcome = solve(
            &left,
            &Settings { work_limit: Some(30_000_000), ..Settings::default() },
            &Control::new(None),
        );
        assert!((outcome.lower + postsolve.offset).min(UNBOUNDED) <= optimum, "seed {seed}");
        if let Some(best) = outcome.best {
            let lifted = postsolve.lift(best);
            assert!(instance.is_solution(&lifted), "seed {seed}");
            assert_eq!(instance.cost_of(&lifted), outcome.upper + postsolve.offset, "seed {seed}");
        }
    }
    assert!(starved > 0);
}

#[test]
fn lists_and_roles_keep_every_tie() {
    let mut counted = 0;
    for seed in 0..16 {
        let rng = &mut Rng::with_seed(seed);
        let sets = rng.u32(60..120);
        let mut instance = banded(rng, sets, 2, 2..6, 0);
        let range = [1..=1, 0..=6, 20..=26, 1 << 50..=(1 << 50) + 3][seed as usize % 4].clone();
        instance.costs.fill_with(|| rng.u64(range.clone()));
        let (optimum, count) = sweep(&instance, 0, None);
        let role = |set| match [true, false].map(|taken| sweep(&instance, 0, Some((set, taken))).0 == optimum)
        {
            [true, true] => Role::Sometimes,
            [true, false] => Role::Always,
            _ => Role::Never,
        };
        let expected: Vec<Role> = instance.members.ids().map(role).collect();
        let (problem, control) = (Problem { instance, vertices: (0..sets).collect() }, Control::new(None));
        assert_eq!(roles(&problem, &Settings::default(), &control), Some(expected), "seed {seed}");
        if count <= 300 {
            let mut list = MinimumSets::new(problem.clone(), Settings::default());
            let mut found = std::collections::BTreeSet::new();
            while let Some(mut sets) = list.next(&control).unwrap() {
                sets.sort_unstable();
                assert!(problem.instance.cost_of(&sets) == optimum && found.insert(sets), "seed {seed}");
            }
            assert_eq!(found.len() as u128, count, "seed {seed}");
            counted += 1;
        }
    }
    assert!(counted >= 6, "{counted}");
}
