//! Needs and budgets: each rule and each engine that takes them, against brute force.

mod common;

use common::{brute_force, random_costs, random_cover};
use domset_core::reduce::{Rule, reduce};
use domset_core::solve::{Settings, solve};
use domset_core::{Budget, Control, Cost, Cover, EngineKind, UNBOUNDED};
use fastrand::Rng;

/// Half have needs. The others have a budget, and a set for most elements that skips it.
fn general_cover(seed: u64) -> Cover {
    let rng = &mut Rng::with_seed(seed);
    if seed.is_multiple_of(2) {
        let cover = random_cover(seed, 13);
        let needs = cover.owners.rows().map(|row| rng.u32(1..=3).min(row.len() as u32)).collect();
        return cover.with_needs(Some(needs));
    }
    let (sites, elements) = (rng.u32(3..9), rng.u32(3..8));
    let owners = (0..elements).map(|element| {
        let mut row: Vec<u32> = (0..sites).filter(|_| rng.u8(..5) < 2).collect();
        row.extend((row.is_empty() || rng.u8(..8) > 0).then_some(sites + element));
        row
    });
    let owners = owners.collect();
    let mut shares = random_costs(rng, sites as usize);
    // Limits that some sets just meet or just miss.
    let limit = shares.iter().filter(|_| rng.u8(..3) == 0).sum::<Cost>().saturating_sub(rng.u64(..2));
    let costs = shares.iter().map(|_| 0).chain(random_costs(rng, elements as usize)).collect();
    shares.resize((sites + elements) as usize, 0);
    Cover::from_owners(&owners, costs).with_budget(Some(Budget { shares, limit }))
}

#[test]
fn each_rule_keeps_the_optimum_and_applies() {
    let rules = [Rule::ForcedPick, Rule::DominatedElement, Rule::DominatedSet];
    let mut applied = [0; 3];
    for (seed, cover) in (0..2000).map(general_cover).enumerate().filter(|(_, cover)| !cover.is_plain()) {
        let optimum = brute_force(&cover);
        for own in rules.chunks(1).chain([&Rule::ALL[..]]) {
            let Some((left, lifting)) = reduce(&cover, own, &Control::new(None)) else {
                assert_eq!(optimum, UNBOUNDED, "seed {seed}");
                continue;
            };
            assert_eq!((brute_force(&left) + lifting.offset).min(UNBOUNDED), optimum, "{own:?}, seed {seed}");
            for sets in common::all_solutions(&left).into_iter().step_by(17) {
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
    for seed in 0..600 {
        let cover = general_cover(seed);
        let optimum = brute_force(&cover);
        for engines in EngineKind::ALL.chunks(1).chain([EngineKind::ALL]) {
            let exact = engines.iter().any(|kind| kind.name == "branch_and_cut");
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
        let (bound, optimum) = (domset_core::greedy::packing_bound(&cover), brute_force(&cover));
        assert!(bound <= optimum, "seed {seed}");
        tight += usize::from(cover.budget.is_some() && 0 < bound && bound == optimum);
    }
    assert!(tight > 100, "{tight}");
}
