//! Linear rows: their simplification, each rule and each engine that takes them, against brute force.

use fastrand::Rng;

use super::common::{all_solutions, brute_force, cases, random_cover, symmetric_cover};
use super::multicover::general_cover;
use crate::heuristics::greedy;
use crate::presolve::{Rule, presolve};
use crate::solve::{Settings, solve};
use crate::{Control, EngineKind, Instance, LinearRow, UNBOUNDED};

/// Adds inequalities and equalities that some choice of sets just meets or just misses. The coefficients have up to
/// `bits` bits.
pub fn with_random_rows(instance: Instance, seed: u64, bits: u32) -> Instance {
    let (rng, mut rows) = (&mut Rng::with_seed(!seed), Vec::new());
    let usual = Vec::from_iter(instance.members.ids().map(|_| rng.u8(..3) > 0));
    for _ in 0..rng.usize(1..5) {
        let (signs, density) = (rng.u8(..3), 0.2 + 0.6 * rng.f64());
        let sizes = [1..=1, 1..=3, 1..=50, 1 << (bits - 1)..=(1 << (bits - 1)) + 2, 1..=1 << bits]
            [rng.usize(..5)]
        .clone();
        let mut terms = Vec::new();
        for set in instance.members.ids() {
            let is_positive = !instance.is_slack_set(set) && (signs == 0 || (signs == 1 && rng.bool()));
            let size: i64 = rng.i64(sizes.clone());
            terms.extend((rng.f64() < density).then_some((set, if is_positive { size } else { -size })));
        }
        let mut row = LinearRow { terms, rhs: 0 };
        row.rhs = row.activity(&usual) + rng.i64(-2..=1);
        if instance.slack_sets == 0 && rng.u8(..5) == 0 {
            rows.push(LinearRow {
                terms: row.terms.iter().map(|&(set, size)| (set, -size)).collect(),
                rhs: -row.rhs,
            });
        }
        rows.push(row);
    }
    instance.with_linear_rows(rows)
}

fn linear_cover(seed: u64) -> Instance {
    // These seeds give no connectivity, which linear rows cannot be combined with.
    let instance = if seed % 4 == 1 { random_cover(seed, 12) } else { general_cover(seed) };
    with_random_rows(instance, seed, 50)
}

#[test]
fn simplifying_keeps_every_solution() {
    let mut converted = 0;
    for seed in 0..cases(1_000) {
        let instance = linear_cover(seed);
        let simplified = instance.clone().with_rows_simplified();
        assert_eq!(all_solutions(&simplified), all_solutions(&instance), "seed {seed}");
        converted += usize::from(simplified.elements() > instance.elements());
    }
    assert!(converted > 50, "{converted}");
}

#[test]
fn each_rule_keeps_the_optimum() {
    let mut applied = [0; 3];
    for (seed, instance) in (0..cases(1_500)).map(linear_cover).enumerate() {
        let optimum = brute_force(&instance);
        for enabled in
            [Rule::ForcedPick, Rule::DominatedElement, Rule::DominatedSet].chunks(1).chain([&Rule::ALL[..]])
        {
            let Some((left, postsolve)) = presolve(&instance, enabled, &Control::new(None)) else {
                assert_eq!(optimum, UNBOUNDED, "seed {seed}");
                continue;
            };
            assert_eq!(
                (brute_force(&left) + postsolve.offset).min(UNBOUNDED),
                optimum,
                "{enabled:?}, seed {seed}"
            );
            for sets in all_solutions(&left).into_iter().step_by(17) {
                assert!(instance.is_solution(&postsolve.lift(sets)), "{enabled:?}, seed {seed}");
            }
            if let &[rule] = enabled {
                applied[rule as usize] += postsolve.applied[rule as usize];
            }
        }
    }
    assert!(applied.iter().all(|&count| count > 50), "{applied:?}");
}

#[test]
fn each_engine_keeps_to_the_optimum() {
    let mut solved = [0; 3];
    for seed in 0..cases(500) {
        let instance = linear_cover(seed);
        let optimum = brute_force(&instance);
        for engines in EngineKind::ALL.chunks(1).chain([EngineKind::ALL]) {
            let is_exact = engines.iter().any(|kind| kind.name == "branch_and_cut");
            let rules = if engines.len() == 1 { Vec::new() } else { Rule::ALL.to_vec() };
            let work_limit =
                (!is_exact).then_some(if engines[0].name == "maxsat" { 20_000_000 } else { 200_000 });
            let settings = Settings { engines: engines.to_vec(), rules, work_limit, ..Settings::default() };
            let outcome = solve(&instance, &settings, &Control::new(None));
            assert!(outcome.lower <= optimum && optimum <= outcome.upper, "{engines:?}, seed {seed}");
            assert!(outcome.is_optimal() || !is_exact, "{engines:?} did not finish, seed {seed}");
            match engines {
                [kind] if kind.name == "maxsat" => solved[0] += u64::from(outcome.is_optimal()),
                [kind] if kind.name == "linear_search" => solved[1] += u64::from(outcome.upper == optimum),
                [kind] if kind.name == "sat" => {
                    solved[2] += u64::from(outcome.best.is_some() || outcome.is_optimal())
                }
                _ => {}
            }
        }
    }
    assert!(solved.iter().all(|&count| count > cases(500) / 2), "{solved:?}");
}

#[test]
fn pruning_keeps_a_solution_and_raises_no_cost() {
    for (seed, instance) in (0..cases(500)).map(linear_cover).enumerate() {
        for sets in all_solutions(&instance).into_iter().step_by(31) {
            let pruned = greedy::prune(&instance, sets.clone(), &Control::new(None));
            assert!(instance.is_solution(&pruned), "seed {seed}");
            assert!(instance.cost_of(&pruned) <= instance.cost_of(&sets), "seed {seed}");
        }
    }
}

#[test]
fn orbital_branching_respects_coefficients() {
    let engines = vec![EngineKind::named("branch_and_cut").expect("an engine")];
    let settings = Settings { engines, rules: Vec::new(), ..Settings::default() };
    for seed in 0..cases(150) {
        // A row for each neighbourhood, in which the vertex itself has another coefficient.
        let (symmetric, rng) = (symmetric_cover(seed, 15), &mut Rng::with_seed(seed));
        let (centre, around, rhs) = [(3, 1, 3), (2, 1, 2), (3, -1, -1), (1, -1, -2)][rng.usize(..4)];
        let row = |(sets, vertex): (&[u32], u32)| {
            let terms = sets.iter().map(|&set| (set, if set == vertex { centre } else { around }));
            // One odd row breaks most of the symmetry, in a way that only its numbers show.
            LinearRow { terms: terms.collect(), rhs: rhs + i64::from(seed % 3 == 0 && vertex == 0) }
        };
        let rows = symmetric.covering_sets.rows().zip(0..).map(row).collect();
        let instance = symmetric.with_linear_rows(rows);
        let outcome = solve(&instance, &settings, &Control::new(None));
        assert_eq!([outcome.lower, outcome.upper], [brute_force(&instance); 2], "seed {seed}");
    }
}
