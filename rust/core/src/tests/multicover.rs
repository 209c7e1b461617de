//! Needs, budgets and shares: each rule and each engine that takes them, against brute force.

use super::common::{brute_force, cases, random_costs, random_cover};
use crate::presolve::{Rule, reduce};
use crate::solve::{Settings, solve};
use crate::{Budget, Control, Cost, Cover, Csr, EngineKind, UNBOUNDED};
use fastrand::Rng;

/// Needs alone, or with links; or skips for most elements, with a budget on the sites or on the skips.
fn general_cover(seed: u64) -> Cover {
    let rng = &mut Rng::with_seed(seed);
    if seed % 4 < 2 {
        let cover = if seed.is_multiple_of(4) {
            random_cover(seed, 13)
        } else {
            super::common::linked_cover(seed, 11)
        };
        let needs = cover.owners.rows().map(|row| rng.u32(1..=3).min(row.len() as u32)).collect();
        return cover.with_needs(Some(needs));
    }
    let (sites, elements, most) = (rng.u32(3..9), rng.u32(3..7), rng.u32(1..=3));
    let owners = (0..elements).map(|_| Vec::from_iter((0..sites).filter(|_| rng.bool()))).collect();
    let needs = (0..elements).map(|_| rng.u32(1..=most)).collect();
    let density = if rng.bool() { 0.0 } else { 0.15 };
    let clashes = super::common::random_edges(rng, sites, density);
    let conflicts = Csr::from_pairs(sites as usize, clashes.iter().flat_map(|&[a, b]| [(a, b), (b, a)]));
    let plain = Cover::from_owners(&owners, random_costs(rng, sites as usize)).with_needs(Some(needs));
    let may_skip: Vec<bool> = (0..elements).map(|at| owners[at].len() < 3 || rng.u8(..8) > 0).collect();
    let demands = random_costs(rng, elements as usize);
    let price = |at: u32| may_skip[at as usize].then_some(demands[at as usize]);
    let mut cover = plain.with_conflicts(Some(conflicts)).with_skips(price);
    let mut shares = vec![0; cover.sets()];
    for set in if seed % 4 == 2 { 0..cover.sites() } else { cover.sites()..cover.sets() } {
        std::mem::swap(&mut shares[set], &mut cover.costs[set]);
    }
    // Limits that some sets just meet or just miss.
    let limit = shares.iter().filter(|_| rng.u8(..3) == 0).sum::<Cost>().saturating_sub(rng.u64(..2));
    cover.with_budget(Some(Budget { shares, limit }))
}

#[test]
fn each_rule_keeps_the_optimum_and_applies() {
    let rules = [Rule::ForcedPick, Rule::DominatedElement, Rule::DominatedSet];
    let mut applied = [0; 3];
    for (seed, cover) in (0..2000)
        .map(general_cover)
        .enumerate()
        .filter(|(_, cover)| cover.needs.is_some() || cover.budget.is_some())
    {
        let optimum = brute_force(&cover);
        for own in rules.chunks(1).chain([&Rule::ALL[..]]) {
            let Some((left, lifting)) = reduce(&cover, own, &Control::new(None)) else {
                assert_eq!(optimum, UNBOUNDED, "seed {seed}");
                continue;
            };
            assert_eq!((brute_force(&left) + lifting.offset).min(UNBOUNDED), optimum, "{own:?}, seed {seed}");
            for sets in super::common::all_solutions(&left).into_iter().step_by(17) {
                assert!(cover.is_solution(&lifting.lift(sets)), "{own:?}, seed {seed}");
            }
            if let [rule] = own {
                let (sets, elements) = (cover.sets() - left.sets(), cover.elements() - left.elements());
                let gone = if *rule == Rule::DominatedElement { elements } else { sets } as u64;
                let count = lifting.applied[*rule as usize];
                assert!(
                    count == gone || (*rule == Rule::ForcedPick && 0 < count && count < gone),
                    "{rule:?}, seed {seed}"
                );
                assert_eq!(count, lifting.applied.iter().sum(), "{rule:?}, seed {seed}");
                assert_eq!(
                    lifting.offset,
                    if *rule == Rule::ForcedPick { cover.cost_of(&lifting.lift([])) } else { 0 }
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
        let cover = general_cover(seed);
        let optimum = brute_force(&cover);
        for engines in EngineKind::ALL.chunks(1).chain([EngineKind::ALL]) {
            let exact = engines.iter().any(|kind| match cover.links {
                None => kind.name == "branch_and_cut",
                Some(_) => kind.name == "arborescence",
            });
            let rules = if engines.len() == 1 { Vec::new() } else { Rule::ALL.to_vec() };
            let work_limit = (!exact).then_some(100_000);
            let settings = Settings { engines: engines.to_vec(), rules, work_limit, ..Settings::default() };
            let outcome = solve(&cover, &settings, &Control::new(None));
            assert!(outcome.lower <= optimum && optimum <= outcome.upper, "{engines:?}, seed {seed}");
            assert!(outcome.is_optimal() || !exact, "{engines:?} did not finish, seed {seed}");
        }
    }
}

#[test]
fn the_first_bound_holds() {
    let mut tight = 0;
    for (seed, cover) in (0..3000).map(general_cover).enumerate() {
        let (bound, optimum) = (crate::heuristics::greedy::packing_bound(&cover), brute_force(&cover));
        assert!(bound <= optimum, "seed {seed}");
        tight += usize::from(cover.budget.is_some() && 0 < bound && bound == optimum);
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
        let owners =
            (0..6).map(|at| Vec::from_iter((0..8).filter(|&site| site == at || rng.u8(..4) == 0))).collect();
        let pairs = super::common::random_edges(rng, 8, 0.5);
        let conflicts = Csr::from_pairs(8, pairs.iter().flat_map(|&[a, b]| [(a, b), (b, a)]));
        let plain = Cover::from_owners(&owners, random_costs(rng, 8)).with_conflicts(Some(conflicts));
        let shares = std::iter::repeat_n(0, 8).chain((0..5).map(|_| rng.u64(1..6))).collect();
        let cover =
            plain.with_skips(|at| (at > 0).then_some(0)).with_budget(Some(Budget { shares, limit: 4 }));
        let (optimum, outcome) = (brute_force(&cover), solve(&cover, &settings, &Control::new(None)));
        let is_feasible = optimum < UNBOUNDED;
        assert_eq!(
            (outcome.best.is_some(), outcome.lower < UNBOUNDED),
            (is_feasible, is_feasible),
            "seed {seed}"
        );
        counts[usize::from(is_feasible)] +=
            usize::from(crate::heuristics::greedy::complete(&cover, &[], &Control::new(None)).is_none());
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
        let rows = small.owners.rows().map(<[u32]>::to_vec);
        let owners = rows.chain([padding.clone().chain([0]).collect()]).collect();
        let inner = small.members.ids().map(|set| small.rivals(set).to_vec());
        let outer = padding.clone().map(|set| padding.clone().filter(|&other| other != set).collect());
        let costs = small.costs.iter().copied().chain(padding.clone().map(|_| 0)).collect();
        let cover = Cover::from_owners(&owners, costs).with_conflicts(Some(inner.chain(outer).collect()));
        assert!(cover.has_dense_conflicts());
        for engines in [named(&["branch_and_cut"]), named(&["lagrangian", "rounding", "branch_and_cut"])] {
            let settings = Settings { engines, rules: Vec::new(), ..Settings::default() };
            let outcome = solve(&cover, &settings, &Control::new(None));
            assert_eq!(
                (outcome.lower, outcome.upper),
                (brute_force(&small), brute_force(&small)),
                "seed {seed}"
            );
        }
    }
}
