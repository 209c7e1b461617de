//! Each reduction rule, alone and with the others, keeps the optimum and lifts exactly.

use super::common::{
    all_solutions, brute_force, cases, clique_cover, independent_cover, linked_cover, random_cover, seeded,
};
use crate::presolve::{Rule, presolve};
use crate::{Control, Csr, Instance, UNBOUNDED, flagged};
use proptest::prelude::*;

/// Returns how often each rule applied.
fn check(instance: &Instance, rules: &[Rule]) -> [u64; Rule::ALL.len()] {
    let Some((reduced, postsolve)) = presolve(instance, rules, &Control::new(None)) else {
        assert_eq!(brute_force(instance), UNBOUNDED);
        return Default::default();
    };
    assert_eq!((brute_force(&reduced) + postsolve.offset).min(UNBOUNDED), brute_force(instance), "{rules:?}");
    for sets in all_solutions(&reduced).into_iter().step_by(7) {
        let lifted = postsolve.lift(sets.iter().copied());
        assert!(instance.is_solution(&lifted), "{rules:?}");
        assert_eq!(instance.cost_of(&lifted), reduced.cost_of(&sets) + postsolve.offset, "{rules:?}");
    }
    if instance.adjacency.is_some() && brute_force(instance) < UNBOUNDED {
        let blocks = reduced.into_components(&Control::new(None));
        let apart: u64 = blocks.iter().map(|(block, _)| brute_force(block)).sum();
        assert_eq!(apart + postsolve.offset, brute_force(instance), "{rules:?}");
    }
    postsolve.applied
}

#[test]
fn each_rule_alone_is_safe_and_applies() {
    use Rule::*;
    type Maker = fn(u64, u32) -> Instance;
    let kinds: [(Maker, &[Rule]); 4] = [
        (random_cover, &Rule::FIRST),
        (clique_cover, &[CliqueFold]),
        (independent_cover, &[Twins, Simplicial]),
        (linked_cover, &[ForcedPick, DominatedElement, DominatedSet, Chain, CutVertex, SpareLink]),
    ];
    assert!(Rule::ALL.iter().all(|rule| kinds.iter().any(|(_, rules)| rules.contains(rule))));
    for (make, rules) in kinds {
        for &rule in rules {
            // This one waits for the elements of a clique to go.
            let company = if rule == Simplicial { DominatedElement } else { rule };
            let applied: u64 =
                (0..cases(600)).map(|seed| check(&make(seed, 11), &[rule, company])[rule as usize]).sum();
            assert!(applied >= 8, "{rule:?} applied only {applied} times");
        }
    }
}

#[test]
fn a_start_stays_a_cover_and_gets_no_dearer() {
    for seed in 0..1500 {
        let instance = clique_cover(seed, 10).with_conflicts(None);
        let rules = [[Rule::DominatedSet, Rule::CliqueFold], [Rule::CliqueFold; 2]][seed as usize % 2];
        let (reduced, postsolve) = presolve(&instance, &rules, &Control::new(None)).unwrap();
        for sets in all_solutions(&instance).into_iter().step_by(5) {
            let start = flagged(&postsolve.project(&sets));
            assert!(reduced.is_solution(&start), "seed {seed}");
            assert!(reduced.cost_of(&start) + postsolve.offset <= instance.cost_of(&sets), "seed {seed}");
        }
    }
}

/// Three elements through set 0, whose other covering sets coincide in every way, beside a few random ones.
#[test]
fn what_only_resembles_a_chain_is_left_alone() {
    let pairs: Vec<[u32; 3]> = (1..5).flat_map(|b| (1..b).map(move |a| [0, a, b])).collect();
    let mut applied = 0;
    for seed in 0..20_000 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut covering_sets: Csr = (0..3).map(|_| pairs[rng.usize(..pairs.len())]).collect();
        for _ in 0..rng.u8(..4) {
            covering_sets.push((1..7).filter(|_| rng.u8(..5) < 2).collect::<Vec<_>>());
        }
        let costs = (0..7).map(|_| 2 + u64::from(rng.u8(..12) == 0)).collect();
        applied +=
            check(&Instance::from_covering_sets(&covering_sets, costs), &[Rule::Chain])[Rule::Chain as usize];
    }
    assert!(applied > 100, "{applied}");
}

proptest! {
    #![proptest_config(seeded(1200))]

    #[test]
    fn any_mix_of_rules_is_safe(seed: u64, mix: u16) {
        for instance in [random_cover(seed, 13), independent_cover(seed, 11), linked_cover(seed, 12), clique_cover(seed, 12)] {
            check(&instance, &Rule::ALL);
            check(&instance, &Rule::ALL.into_iter().filter(|&rule| mix >> rule as u8 & 1 == 1).collect::<Vec<_>>());
        }
    }

    #[test]
    fn lossless_rules_keep_every_solution(seed: u64) {
        let instance = random_cover(seed, 10);
        let left = presolve(&instance, &Rule::LOSSLESS, &Control::new(None)).map_or(0, |(reduced, _)| all_solutions(&reduced).len());
        prop_assert_eq!(left, all_solutions(&instance).len());
    }
}
