//! Each method of counting, against brute force.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use super::common::{all_solutions, cases, independent_cover, linked_cover, random_cover};
use super::multicover::general_cover;
use crate::problems::counting::{Counted, Method, Which};
use crate::problems::variants::Problem;
use crate::solve::Settings;
use crate::{Control, Instance, SetId};

const METHODS: [Option<Method>; 5] = [
    None,
    Some(Method::Frontier),
    Some(Method::Search),
    Some(Method::InclusionExclusion),
    Some(Method::Listing),
];

fn counted(instance: &Instance, which: Which, method: Option<Method>) -> Counted {
    let problem = Problem { instance: instance.clone(), vertices: (0..instance.sites() as SetId).collect() };
    Counted::new(&problem, which, method, &Settings::default(), &Control::new(None)).unwrap()
}

/// Plain, with conflicts, with requirements, or with linear rows.
fn exact_cover(seed: u64) -> Instance {
    match seed % 4 {
        0 => general_cover(seed),
        1 => independent_cover(seed, 13),
        2 => super::linear::with_random_rows(random_cover(seed, 12), seed, 4),
        _ => random_cover(seed, 16),
    }
}

#[test]
fn all_and_minimal_solutions_are_counted() {
    let control = &Control::new(None);
    for seed in 0..cases(200) {
        let instance = exact_cover(seed);
        let solutions = BTreeSet::from_iter(all_solutions(&instance));
        let mut by_size = vec![BigUint::ZERO; solutions.iter().map(|sets| sets.len() + 1).max().unwrap_or(0)];
        solutions.iter().for_each(|sets| by_size[sets.len()] += 1u8);
        let is_minimal = |sets: &&Vec<SetId>| {
            (0..sets.len()).all(|at| !solutions.contains(&[&sets[..at], &sets[at + 1..]].concat()))
        };
        let minimal = solutions.iter().filter(is_minimal).count();
        for method in METHODS {
            assert_eq!(
                counted(&instance, Which::All, method).by_size(control).unwrap(),
                by_size,
                "{method:?}, seed {seed}"
            );
            if instance.linear.is_none() {
                assert_eq!(
                    counted(&instance, Which::Minimal, method).count(control).unwrap(),
                    minimal.into(),
                    "{method:?}, seed {seed}"
                );
            }
        }
    }
}

#[test]
fn minimum_solutions_are_counted_and_sampled() {
    let control = &Control::new(None);
    for seed in 0..cases(300) {
        let instance = match seed % 7 {
            0 => linked_cover(seed, 10),
            1 => general_cover(seed / 4 * 4 + 3),
            _ => exact_cover(seed),
        };
        let solutions = all_solutions(&instance);
        let least = solutions.iter().map(|sets| instance.cost_of(sets)).min();
        let sites = |sets: &Vec<SetId>| {
            BTreeSet::from_iter(sets.iter().copied().filter(|&set| !instance.is_slack_set(set)))
        };
        let best = BTreeSet::from_iter(
            solutions.iter().filter(|sets| Some(instance.cost_of(sets)) == least).map(sites),
        );
        for method in METHODS {
            let family = counted(&instance, Which::Minimum, method);
            assert_eq!(family.count(control).unwrap(), best.len().into(), "{method:?}, seed {seed}");
            let frequencies = family.frequencies(control).unwrap();
            assert_eq!(frequencies.is_none(), best.is_empty());
            let mut listed = BTreeSet::new();
            for (set, count, total) in frequencies.into_iter().flatten() {
                assert_eq!(
                    count * best.len(),
                    total * best.iter().filter(|sets| sets.contains(&set)).count(),
                    "seed {seed}"
                );
                listed.insert(set);
            }
            assert_eq!(listed, best.iter().flatten().copied().collect(), "{method:?}, seed {seed}");
            let samples = family.samples(5, seed, control).unwrap();
            assert!(
                samples.iter().flatten().all(|sets| best.contains(&sites(sets))),
                "{method:?}, seed {seed}"
            );
        }
    }
}
