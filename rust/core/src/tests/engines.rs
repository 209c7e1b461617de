//! Each engine on its own against brute force, and against the others on larger problems.

use super::common::{
    brute_force, cases, domination, random_costs, random_cover, random_edges, seeded, stringy_edges,
};
use crate::portfolio::{Engine, EngineContext, TimeAllocation, Turn};
use crate::solve::{Outcome, Settings, solve};
use crate::util::simd::Isa;
use crate::{Control, Csr, EngineKind, Instance, UNBOUNDED};
use proptest::prelude::*;

const EXACT: [&str; 6] = [
    "tree_decomposition",
    "branch_decomposition",
    "bitset_search",
    "vertex_cover",
    "maxsat",
    "branch_and_cut",
];

fn kind(name: &str) -> EngineKind {
    EngineKind::named(name).expect("an engine")
}

fn run(
    instance: &Instance,
    engines: &[EngineKind],
    reduce: bool,
    threads: usize,
    work_limit: Option<u64>,
) -> Outcome {
    let defaults = Settings::default();
    let rules = if reduce { defaults.rules.clone() } else { Vec::new() };
    solve(
        instance,
        &Settings { engines: engines.to_vec(), rules, threads, work_limit, region_size: 3, ..defaults },
        &Control::new(None),
    )
}

fn closed(outcome: &Outcome, engine: &str) -> u64 {
    outcome.stats.closed_by.iter().filter(|(name, _)| *name == engine).map(|(_, count)| count).sum()
}

#[test]
fn each_exact_engine_equals_brute_force() {
    let mut proofs = [0; EXACT.len()];
    for seed in 0..3000 {
        let instance = random_cover(seed, 14);
        let optimum = brute_force(&instance);
        for (engine, proofs) in EXACT.into_iter().zip(&mut proofs) {
            let outcome = run(&instance, &[kind(engine)], false, 1, None);
            assert!(outcome.lower <= optimum && optimum <= outcome.upper, "{engine:?}, seed {seed}");
            let general = !matches!(engine, "branch_decomposition" | "vertex_cover");
            assert!(outcome.is_optimal() || !general, "{engine:?} did not finish, seed {seed}");
            *proofs += closed(&outcome, engine);
        }
    }
    assert!(proofs.iter().all(|&count| count > 100), "{proofs:?}");
}

#[test]
fn engines_agree_on_larger_problems() {
    for seed in 0..cases(400) {
        let instance = random_cover(seed, 56);
        let reference = run(&instance, EngineKind::ALL, true, 1, None);
        assert!(reference.is_optimal());
        for engine in EXACT {
            let outcome = run(
                &instance,
                &[kind(engine)],
                seed % 2 == 0,
                1 + usize::from(seed % 4 < 2),
                Some(20_000_000),
            );
            assert!(
                outcome.lower <= reference.upper && reference.upper <= outcome.upper,
                "{engine:?}, seed {seed}"
            );
        }
    }
}

#[test]
fn branch_decomposition_agrees_with_maxsat_on_long_graphs() {
    for seed in 0..300 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut instance = domination(250, &stringy_edges(rng, 250));
        instance.costs.fill_with(|| rng.u64(1..=1 + seed % 3));
        let [tables, cores] = ["branch_decomposition", "maxsat"]
            .map(|engine| run(&instance, &[kind(engine)], seed % 2 == 0, 1, Some(60_000_000)));
        assert!(tables.is_optimal(), "seed {seed}");
        assert!(cores.lower <= tables.upper && tables.upper <= cores.upper, "seed {seed}");
    }
}

/// Sparse random graphs with costs of every kind, on which the LP relaxation leaves a gap.
fn priced_cover(seed: u64, vertices: u32) -> Instance {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let mut instance = domination(vertices, &random_edges(rng, vertices, 5.0 / f64::from(vertices)));
    instance.costs = random_costs(rng, vertices as usize);
    instance
}

#[test]
fn engines_on_prices_agree_with_the_bitset_search() {
    let teams: [&[&str]; 4] = [
        &["root_lp"],
        &["root_lp", "reduced_cost_fixing"],
        &["root_lp", "diving", "core_problem"],
        &["root_lp", "reduced_cost_fixing", "branch_and_cut"],
    ];
    for seed in 0..cases(120) {
        let instance = priced_cover(seed, 70);
        let optimum = run(&instance, &[kind("bitset_search")], true, 1, None).upper;
        for team in teams {
            let engines: Vec<EngineKind> = team.iter().map(|name| kind(name)).collect();
            let limit = (!team.contains(&"branch_and_cut")).then_some(10_000_000);
            let outcome = run(&instance, &engines, seed % 2 == 0, 1 + usize::from(seed % 4 < 2), limit);
            assert!(outcome.lower <= optimum && optimum <= outcome.upper, "{team:?}, seed {seed}");
            assert!(outcome.is_optimal() || limit.is_some(), "seed {seed}");
        }
    }
}

/// One thread runs the same way every time, so the count does not depend on timing.
#[test]
fn reduced_cost_fixing_closes_what_the_lp_leaves_open() {
    let mut excluded = 0;
    for seed in 0..40 {
        let instance = priced_cover(seed, 160);
        let outcome = run(
            &instance,
            &[kind("root_lp"), kind("reduced_cost_fixing"), kind("diving")],
            false,
            1,
            Some(20_000_000),
        );
        if closed(&outcome, "reduced_cost_fixing") > 0 {
            assert_eq!(
                outcome.upper,
                run(&instance, &[kind("branch_and_cut")], true, 1, None).upper,
                "seed {seed}"
            );
            excluded += 1;
        }
    }
    assert!(excluded >= 2, "{excluded}");
}

/// Offers one greedy cover that starts from random sets.
struct RandomGreedy<'a>(EngineContext<'a>);

impl Engine for RandomGreedy<'_> {
    fn advance(&self, _: u64) -> Turn {
        let rng = &mut fastrand::Rng::with_seed(self.0.seed);
        self.0.offer_completed(&rng.choose_multiple(self.0.instance.members.ids(), 5));
        Turn::Done
    }
}

/// Branch and cut is kept from the whole problem, so it can gain only on the unions.
#[test]
fn merged_covers_beat_those_of_the_restarts() {
    let eager = |name| EngineKind { time_allocation: |_| TimeAllocation::weight(1.0), ..kind(name) };
    let greedy = EngineKind { start: |context| Box::new(RandomGreedy(context)), ..eager("local_search") };
    let exact = EngineKind { applies: |instance| instance.sets() < 130, ..eager("branch_and_cut") };
    let (mut restarted, mut merged) = (0, 0);
    for seed in 0..4 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut instance = domination(150, &random_edges(rng, 150, 0.035));
        instance.costs.fill_with(|| rng.u64(20..70));
        let restart = |seed| {
            let settings = Settings {
                engines: vec![greedy],
                rules: Vec::new(),
                threads: 1,
                seed,
                ..Settings::default()
            };
            solve(&instance, &settings, &Control::new(None)).upper
        };
        restarted += (0..200).map(restart).min().expect("a restart");
        merged += run(&instance, &[greedy, eager("recombination"), exact], false, 1, Some(60_000_000)).upper;
    }
    assert!(merged < restarted, "{merged}, {restarted}");
}

#[test]
fn beams_agree_with_branch_and_cut_on_priced_grids() {
    let (mut proofs, mut cut_short) = (0, 0);
    for seed in (2..16).chain([17, 18]) {
        let (rng, side) = (&mut fastrand::Rng::with_seed(seed), 12 + seed as u32 % 3);
        let across = (0..side * side).filter(|at| at % side > 0).map(|at| [at - 1, at]);
        let edges: Vec<[u32; 2]> = across.chain((side..side * side).map(|at| [at - side, at])).collect();
        let mut instance = domination(side * side, &edges);
        let range = [20..=70, 0..=9, 1 << 49..=1 << 50][seed as usize / 8].clone();
        instance.costs.fill_with(|| rng.u64(range.clone()));
        let beams = |limit| run(&instance, &[kind("branch_decomposition")], false, 1, Some(limit));
        let late = beams(1_700_000_000);
        let other = run(&instance, &[kind("branch_and_cut")], false, 1, None).upper;
        assert!((late.lower..=late.upper).contains(&other), "seed {seed}");
        proofs += usize::from(late.is_optimal());
        // Only a beam gives this engine a bound short of a proof.
        let stopped = if late.is_optimal() { beams(late.stats.work / 2) } else { late };
        assert!(stopped.lower <= other, "seed {seed}");
        cut_short +=
            usize::from(!stopped.is_optimal() && stopped.lower > run(&instance, &[], false, 1, None).lower);
    }
    assert!(proofs >= 15 && cut_short > 0, "{proofs}, {cut_short}");
}

#[test]
fn tables_on_two_threads_give_the_published_values_of_grids() {
    for (side, known) in [(11, 29), (12, 35), (13, 40), (14, 47), (15, 53)] {
        let across = (0..side * side).filter(|at| at % side > 0).map(|at| [at - 1, at]);
        let edges: Vec<[u32; 2]> = across.chain((side..side * side).map(|at| [at - side, at])).collect();
        let outcome = run(&domination(side * side, &edges), &[kind("branch_decomposition")], false, 2, None);
        assert_eq!((outcome.lower, outcome.upper), (known, known));
    }
}

/// A random formula with a hidden model, as a vertex cover: a pair for each variable and a triangle
/// for each clause.
#[test]
fn a_cover_that_meets_the_matching_bound_is_found() {
    for seed in 0..5 {
        let (rng, variables, clauses) = (&mut fastrand::Rng::with_seed(seed), 200, 800);
        let model: Vec<u32> = (0..variables).map(|at| 2 * at + rng.u32(..2)).collect();
        let mut covering_sets: Csr = (0..variables).map(|at| [2 * at, 2 * at + 1]).collect();
        for first in (0..clauses).map(|clause| 2 * variables + 3 * clause) {
            let literals =
                [model[rng.usize(..model.len())], rng.u32(..2 * variables), rng.u32(..2 * variables)];
            for (at, literal) in (0..).zip(literals) {
                covering_sets.push([literal, first + at]);
                covering_sets.push([first + at, first + (at + 1) % 3]);
            }
        }
        let instance =
            Instance::from_covering_sets(&covering_sets, vec![1; (2 * variables + 3 * clauses) as usize]);
        let outcome = run(&instance, &[kind("matching")], true, 1, Some(100_000_000));
        assert!(!run(&instance, &[], true, 1, None).is_optimal());
        assert!(outcome.is_optimal() && outcome.upper == u64::from(variables + 2 * clauses), "seed {seed}");
    }
}

#[test]
fn heuristics_come_near_the_optimum() {
    let instance = domination(1500, &stringy_edges(&mut fastrand::Rng::with_seed(5), 1500));
    let optimum = run(&instance, EngineKind::ALL, true, 1, None).upper;
    let greedy = run(&instance, &[], false, 1, None);
    assert!(greedy.upper > optimum + 20);
    for engine in ["local_search", "diving"] {
        let outcome = run(&instance, &[kind(engine)], false, 1, Some(300_000_000));
        assert!(outcome.upper < optimum + (greedy.upper - optimum) / 3, "{engine:?}");
    }
    let lower = run(&instance, &[kind("root_lp")], false, 1, Some(100_000_000)).lower;
    assert!(greedy.lower < lower && lower <= optimum);
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn bounds_hold_when_cut_short(seed: u64, work in 0..400_000u64, engine in 0..EngineKind::ALL.len()) {
        let instance = random_cover(seed, 60);
        let optimum = run(&instance, EngineKind::ALL, true, 1, None).upper;
        for engines in [EngineKind::ALL, &EngineKind::ALL[engine..=engine]] {
            let outcome = run(&instance, engines, seed % 2 == 0, 1, Some(work));
            prop_assert!(outcome.lower <= optimum && optimum <= outcome.upper);
        }
    }

    #[test]
    fn a_start_is_never_made_worse(seed: u64) {
        let instance = random_cover(seed, 60);
        let best = run(&instance, EngineKind::ALL, true, 1, None);
        prop_assume!(best.upper < UNBOUNDED);
        let settings = Settings { initial: best.best, work_limit: Some(0), ..Settings::default() };
        prop_assert_eq!(solve(&instance, &settings, &Control::new(None)).upper, best.upper);
    }

    #[test]
    fn one_thread_gives_one_answer(seed: u64) {
        let instance = random_cover(seed, 70);
        let [first, second] = [0; 2].map(|_| run(&instance, EngineKind::ALL, true, 1, None).best);
        prop_assert_eq!(first, second);
    }
}

#[test]
fn the_vertex_cover_search_agrees_with_maxsat_on_each_instruction_set() {
    for seed in 0..cases(120) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let (count, degree) = (rng.u32(20..50), rng.u32(3..9) * if seed % 5 == 0 { 3 } else { 1 });
        let pairs = (0..count).flat_map(|a| (0..a).map(move |b| [b, a]));
        let edges: crate::Csr = pairs.filter(|_| rng.u32(..count) < degree).collect();
        let costs = (0..count).map(|_| rng.u64(1..=1 + seed % 3 * 4)).collect();
        let instance = Instance::from_covering_sets(&edges, costs);
        let optimum = run(&instance, &[kind("maxsat")], true, 1, None);
        for (isa, threads) in [(Isa::PORTABLE, 1), (Isa::detect(), 2)] {
            let engines = vec![kind("vertex_cover")];
            let settings = Settings { engines, rules: Vec::new(), threads, isa, ..Settings::default() };
            let outcome = solve(&instance, &settings, &Control::new(None));
            assert_eq!((outcome.lower, outcome.upper), (optimum.lower, optimum.upper), "seed {seed}");
        }
    }
}
