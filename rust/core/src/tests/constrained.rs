//! The engines and cuts for connected and independent covers, against brute force.

use super::common::{all_solutions, brute_force, cases, independent_cover, linked_cover, seeded};
use crate::lp::{LpSolution, Model, Residual, clique_cover, conflict_cuts};
use crate::solve::{Outcome, Settings, solve};
use crate::{Control, EngineKind, Instance, UNBOUNDED};
use proptest::prelude::*;

/// With no reductions.
fn alone(instance: &Instance, engine: &str, work_limit: Option<u64>) -> Outcome {
    let engines = vec![EngineKind::named(engine).expect("an engine")];
    solve(
        instance,
        &Settings { engines, rules: Vec::new(), work_limit, region_size: 3, ..Settings::default() },
        &Control::new(None),
    )
}

#[test]
fn each_exact_engine_equals_brute_force() {
    for (make, engine) in [
        (linked_cover as fn(u64, u32) -> Instance, "arborescence"),
        (linked_cover, "separators"),
        (independent_cover, "branch_and_cut"),
        (independent_cover, "maxsat"),
    ] {
        let mut proofs = 0;
        for seed in 0..cases(700) {
            let instance = make(seed, 13);
            let (outcome, optimum) = (alone(&instance, engine, None), brute_force(&instance));
            assert_eq!((outcome.lower, outcome.upper), (optimum, optimum), "{engine}, seed {seed}");
            proofs += outcome.stats.closed_by.iter().filter(|(name, _)| *name == engine).count();
        }
        assert!(proofs > 140, "{engine} gave only {proofs} proofs");
    }
}

#[test]
fn annealing_finds_most_optima_that_the_greedy_misses() {
    for make in [linked_cover, independent_cover] {
        let (mut missed, mut mended) = (0, 0);
        for instance in (0..1000).map(|seed| make(seed, 13)) {
            let (first, optimum) = (alone(&instance, "annealing", Some(0)).upper, brute_force(&instance));
            if optimum < first && first < UNBOUNDED {
                missed += 1;
                mended += u32::from(alone(&instance, "annealing", Some(2_000_000)).upper == optimum);
            }
        }
        assert!(missed > 50 && 10 * mended > 8 * missed, "{mended} of {missed}");
    }
}

#[test]
fn cuts_from_conflicts_keep_every_solution() {
    let mut counts = [0; 2];
    for seed in 0..1500 {
        let (instance, rng) = (independent_cover(seed, 12), &mut fastrand::Rng::with_seed(seed));
        let primal = instance.members.ids().map(|_| 0.6 * rng.f32() * f32::from(rng.u8(..4) > 0)).collect();
        let residual = Residual::whole(
            Model::of(&instance, &Control::new(None)).into(),
            LpSolution { primal, duals: Vec::new() },
        );
        let solutions = all_solutions(&instance);
        for cut in conflict_cuts(&residual, u64::MAX / 2, rng, &Control::new(None)).0 {
            let sum = |sets: &[u32]| {
                cut.row
                    .terms
                    .iter()
                    .filter(|term| sets.contains(&term.set))
                    .map(|term| i64::from(term.coefficient))
                    .sum::<i64>()
            };
            assert!(solutions.iter().all(|sets| sum(sets) >= cut.row.rhs), "seed {seed}");
            counts[usize::from(cut.row.rhs == 0)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 300), "{counts:?}");
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn all_engines_together_equal_brute_force(seed: u64, threads in 1usize..3) {
        for instance in [linked_cover(seed, 14), independent_cover(seed, 13)] {
            let outcome = solve(&instance, &Settings { threads, ..Settings::default() }, &Control::new(None));
            prop_assert_eq!([outcome.lower, outcome.upper], [brute_force(&instance); 2]);
        }
    }

    #[test]
    fn cliques_hold_just_the_conflicts(seed: u64) {
        let instance = independent_cover(seed, 30);
        let cliques = instance.conflicts.as_ref().and_then(|conflicts| clique_cover(conflicts, &Control::new(None))).unwrap_or_default();
        let pairs = cliques.rows().flat_map(|row| row.iter().flat_map(move |&a| row.iter().map(move |&b| (a, b))));
        let held: std::collections::BTreeSet<_> = pairs.filter(|(a, b)| a < b).collect();
        prop_assert!(held.into_iter().eq(instance.conflict_pairs()));
    }
}
