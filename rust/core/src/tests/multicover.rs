//! Needs, budgets and shares: each rule and each engine that takes them, against brute force.

use super::common::{brute_force, cases, random_costs, random_cover};
use crate::presolve::{Rule, presolve};
use crate::solve::{Settings, solve};
use crate::{Budget, Control, Cost, Csr, EngineKind, Instance, UNBOUNDED};
use fastrand::Rng;

/// Needs alone, or with links; or slack sets for most elements, with a budget on the sites or on the slack sets.
pub fn general_cover(seed: u64) -> Instance {
    let rng = &mut Rng::with_seed(seed);
    if seed % 4 < 2 {
        let instance = if seed.is_multiple_of(4) {
            random_cover(seed, 13)
        } else {
            super::common::linked_cover(seed, 11)
        };
        let requirements =
            instance.covering_sets.rows().map(|row| rng.u32(1..=3).min(row.len() as u32)).collect();
        return instance.with_requirements(Some(requirements));
    }
    let (sites, elements, most) = (rng.u32(3..9), rng.u32(3..7), rng.u32(1..=3));
    let covering_sets = (0..elements).map(|_| Vec::from_iter((0..sites).filter(|_| rng.bool()))).collect();
    let requirements = (0..elements).map(|_| rng.u32(1..=most)).collect();
    let density = if rng.bool() { 0.0 } else { 0.15 };
    let clashes = super::common::random_edges(rng, sites, density);
    let conflicts = Csr::from_pairs(sites as usize, clashes.iter().flat_map(|&[a, b]| [(a, b), (b, a)]));
    let plain = Instance::from_covering_sets(&covering_sets, random_costs(rng, sites as usize))
        .with_requirements(Some(requirements));
    let may_skip: Vec<bool> =
        (0..elements).map(|at| covering_sets[at].len() < 3 || rng.u8(..8) > 0).collect();
    let demands = random_costs(rng, elements as usize);
    let price = |at: u32| may_skip[at as usize].then_some(demands[at as usize]);
    let mut instance = plain.with_conflicts(Some(conflicts)).with_slack_sets(price);
    let mut weights = vec![0; instance.sets()];
    for set in if seed % 4 == 2 { 0..instance.sites() } else { instance.sites()..instance.sets() } {
        std::mem::swap(&mut weights[set], &mut instance.costs[set]);
    }
    // Limits that some sets just meet or just miss.
    let limit = weights.iter().filter(|_| rng.u8(..3) == 0).sum::<Cost>().saturating_sub(rng.u64(..2));
    instance.with_budget(Some(Budget { weights, limit }))
}

#[test]
fn each_rule_keeps_the_optimum_and_applies() {
    let rules = [Rule::ForcedPick, Rule::DominatedElement, Rule::DominatedSet];
    let mut applied = [0; 3];
    for (seed, instance) in (0..2000)
        .map(general_cover)
        .enumerate()
        .filter(|(_, instance)| instance.requirements.is_some() || instance.budget.is_some())
    {
        let optimum = brute_force(&instance);
        for enabled in rules.chunks(1).chain([&Rule::ALL[..]]) {
            let Some((left, postsolve)) = presolve(&instance, enabled, &Control::new(None)) else {
                assert_eq!(optimum, UNBOUNDED, "seed {seed}");
                continue;
            };
            assert_eq!(
                (brute_force(&left) + postsolve.offset).min(UNBOUNDED),
                optimum,
                "{enabled:?}, seed {seed}"
            );
            for sets in super::common::all_solutions(&left).into_iter().step_by(17) {
                assert!(instance.is_solution(&postsolve.lift(sets)), "{enabled:?}, seed {seed}");
            }
            if let [rule] = enabled {
                let (sets, elements) = (instance.sets() - left.sets(), instance.elements() - left.elements());
                let gone = if *rule == Rule::DominatedElement { elements } else { sets } as u64;
                let count = postsolve.applied[*rule as usize];
                assert!(
                    count == gone || (*rule == Rule::ForcedPick && 0 < count && count < gone),
                    "{rule:?}, seed {seed}"
                );
                assert_eq!(count, postsolve.applied.iter().sum(), "{rule:?}, seed {seed}");
                assert_eq!(
                    postsolve.offset,
                    if *rule == Rule::ForcedPick { instance.cost_of(&postsolve.lift([])) } else { 0 }
                );
                applied[*rule as usize] += count;
            }
        }
    }
    assert!(applied.iter().all(|&count| count > 100), "{applied:?}");
}

#[test]
fn each_engine_keeps_to_the_optimum() {
    for seed in 0..cases(600) {
        let instance = general_cover(seed);
        let optimum = brute_force(&instance);
        for engines in EngineKind::ALL.chunks(1).chain([EngineKind::ALL]) {
            let exact = engines.iter().any(|kind| match instance.adjacency {
                None => kind.name == "branch_and_cut",
                Some(_) => kind.name == "arborescence",
            });
            let rules = if engines.len() == 1 { Vec::new() } else { Rule::ALL.to_vec() };
            let work_limit = (!exact).then_some(100_000);
            let settings = Settings { engines: engines.to_vec(), rules, work_limit, ..Settings::default() };
            let outcome = solve(&instance, &settings, &Control::new(None));
            assert!(outcome.lower <= optimum && optimum <= outcome.upper, "{engines:?}, seed {seed}");
            assert!(outcome.is_optimal() || !exact, "{engines:?} did not finish, seed {seed}");
        }
    }
}

#[test]
fn the_first_bound_holds() {
    let mut tight = 0;
    for (seed, instance) in (0..3000).map(general_cover).enumerate() {
        let (bound, optimum) = (crate::heuristics::greedy::packing_bound(&instance), brute_force(&instance));
        assert!(bound <= optimum, "seed {seed}");
        tight += usize::from(instance.budget.is_some() && 0 < bound && bound == optimum);
    }
    assert!(tight > 100, "{tight}");
}

#[test]
fn phase_one_decides_feasibility() {
    // MaxSAT takes no budget, so it can only work on the problem of phase one.
    let engines = ["feasibility", "maxsat"].map(|name| EngineKind::named(name).expect("an engine")).to_vec();
    let settings = Settings { engines, rules: Vec::new(), ..Settings::default() };
    let mut counts = [0; 2];
    for seed in 0..cases(1_500) {
        let rng = &mut Rng::with_seed(seed);
        let covering_sets =
            (0..6).map(|at| Vec::from_iter((0..8).filter(|&site| site == at || rng.u8(..4) == 0))).collect();
        let pairs = super::common::random_edges(rng, 8, 0.5);
        let conflicts = Csr::from_pairs(8, pairs.iter().flat_map(|&[a, b]| [(a, b), (b, a)]));
        let plain = Instance::from_covering_sets(&covering_sets, random_costs(rng, 8))
            .with_conflicts(Some(conflicts));
        let weights = std::iter::repeat_n(0, 8).chain((0..5).map(|_| rng.u64(1..6))).collect();
        let instance =
            plain.with_slack_sets(|at| (at > 0).then_some(0)).with_budget(Some(Budget { weights, limit: 4 }));
        let (optimum, outcome) = (brute_force(&instance), solve(&instance, &settings, &Control::new(None)));
        let is_feasible = optimum < UNBOUNDED;
        assert_eq!(
            (outcome.best.is_some(), outcome.lower < UNBOUNDED),
            (is_feasible, is_feasible),
            "seed {seed}"
        );
        counts[usize::from(is_feasible)] +=
            usize::from(crate::heuristics::greedy::complete(&instance, &[], &Control::new(None)).is_none());
    }
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}

#[test]
fn dense_conflicts_are_kept_as_lazy_constraints() {
    const PADDING: u32 = 1_010;
    let named =
        |names: &[&str]| names.iter().map(|name| EngineKind::named(name).expect("an engine")).collect();
    for seed in 0..cases(12) {
        // A large clique of further sets makes the conflicts dense. Exactly one of them is chosen.
        let small = super::common::independent_cover(seed, 12);
        let padding = small.sets() as u32..small.sets() as u32 + PADDING;
        let rows = small.covering_sets.rows().map(<[u32]>::to_vec);
        let covering_sets = rows.chain([padding.clone().chain([0]).collect()]).collect();
        let inner = small.members.ids().map(|set| small.conflicting_sets(set).to_vec());
        let outer = padding.clone().map(|set| padding.clone().filter(|&other| other != set).collect());
        let costs = small.costs.iter().copied().chain(padding.clone().map(|_| 0)).collect();
        let instance = Instance::from_covering_sets(&covering_sets, costs)
            .with_conflicts(Some(inner.chain(outer).collect()));
        assert!(instance.has_dense_conflicts());
        for engines in [named(&["branch_and_cut"]), named(&["root_lp", "diving", "branch_and_cut"])] {
            let settings = Settings { engines, rules: Vec::new(), ..Settings::default() };
            let outcome = solve(&instance, &settings, &Control::new(None));
            assert_eq!(
                (outcome.lower, outcome.upper),
                (brute_force(&small), brute_force(&small)),
                "seed {seed}"
            );
        }
    }
}
