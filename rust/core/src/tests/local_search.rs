//! Each local search on its own reaches the optimum of small problems, with covers that hold.

use super::common::{brute_force, domination, linked_cover, random_cover, random_edges};
use crate::heuristics::greedy;
use crate::heuristics::local_search::{Start, Style};
use crate::solve::{Settings, solve};
use crate::util::simd::Isa;
use crate::{Budget, Control, Cost, EngineKind, Instance, SetId};
use fastrand::Rng;

fn search(style: Style, instance: &Instance, floor: Cost, isa: Isa) -> Option<Vec<SetId>> {
    let sets = &greedy::complete(instance, &[], &Control::new(None))?;
    let start = Start {
        sets,
        cutoff: instance.cost_of(sets) + 1,
        weights: vec![1; instance.elements()],
        seed: 1,
        isa,
    };
    let mut search = style.start(instance, start);
    search.run(3_000_000, floor);
    assert!(instance.is_solution(&search.saved()) && instance.cost_of(&search.saved()) == search.best_cost());
    Some(search.saved())
}

#[test]
fn each_style_reaches_the_optimum() {
    for style in [Style::PairedSwap, Style::RemoveThenAdd, Style::Connected] {
        let (mut tried, mut reached) = (0, 0);
        for seed in 0..300 {
            let mut instance =
                if style == Style::Connected { linked_cover(seed, 13) } else { random_cover(seed, 13) };
            if style == Style::RemoveThenAdd {
                instance = Instance::from_covering_sets(&instance.covering_sets, vec![1; instance.sets()]);
            }
            let optimum = brute_force(&instance);
            if let Some(sets) = search(style, &instance, optimum, Isa::detect()) {
                (tried, reached) = (tried + 1, reached + usize::from(instance.cost_of(&sets) == optimum));
            }
        }
        assert!(tried > 150 && 100 * reached >= 95 * tried, "{style:?}: {reached} of {tried}");
    }
}

#[test]
fn the_wide_search_reaches_the_optimum_with_and_without_vectors() {
    for seed in 0..6 {
        let count = 100 + 40 * seed as u32;
        let instance =
            domination(count, &random_edges(&mut Rng::with_seed(seed), count, 0.3 + 0.03 * seed as f64));
        let optimum = solve(&instance, &Settings::default(), &Control::new(None)).upper;
        let [portable, best] =
            [Isa::PORTABLE, Isa::detect()].map(|isa| search(Style::Bitset, &instance, optimum, isa));
        assert_eq!(portable, best);
        assert!(best.unwrap().len() as Cost <= optimum + 1, "seed {seed}");
    }
}

#[test]
fn relocation_finds_the_most_that_a_budget_covers() {
    let (control, mut improved) = (Control::new(None), 0);
    for seed in 0..30 {
        let (rng, sites, clients) = (&mut Rng::with_seed(seed), 25, 150);
        let row =
            |client| (0..sites).filter(|_| rng.u8(..5) == 0).chain([sites + client]).collect::<Vec<_>>();
        let covering_sets = (0..clients).map(row).collect();
        let costs = (0..sites + clients).map(|set| Cost::from(set >= sites) * rng.u64(1..50)).collect();
        let weights = (0..sites + clients).map(|set| Cost::from(set < sites)).collect();
        let instance = Instance::from_covering_sets(&covering_sets, costs)
            .with_budget(Some(Budget { weights, limit: 5 }));
        let run = |names: &[&str], isa, work_limit| {
            let engines = names.iter().map(|name| EngineKind::named(name).unwrap()).collect();
            solve(&instance, &Settings { engines, isa, work_limit, ..Settings::default() }, &control).upper
        };
        let optimum = run(&["branch_and_cut"], Isa::detect(), None);
        let found =
            [Isa::PORTABLE, Isa::detect()].map(|isa| run(&["budget_annealing"], isa, Some(5_000_000)));
        assert!(
            found[0] == found[1] && optimum <= found[0] && found[0] <= optimum + optimum / 10,
            "seed {seed}"
        );
        improved += usize::from(found[0] == optimum && optimum < run(&[], Isa::detect(), None));
    }
    assert!(improved > 8, "{improved}");
}
