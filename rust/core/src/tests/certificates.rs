//! Each kind of step in a proof, on its own and with the others, before the checker `veripb`.

use std::fs::File;
use std::process::Command;

use super::common::{brute_force, cases, clique_cover, independent_cover, random_cover, symmetric_cover};
use crate::certificate::{Labels, Method, Method::*, Model, Plan, certify};
use crate::solve::Settings;
use crate::{Control, Cost, Instance, UNBOUNDED};
use fastrand::Rng;

/// The bounds that the checker has accepted, and the text of the proof.
fn checked(
    instance: &Instance,
    methods: &[Method],
    settings: &Settings,
    most_bytes: u64,
) -> (Cost, Cost, String) {
    let (folder, model) = (tempfile::tempdir().unwrap(), Model::of_instance(instance.clone(), 3));
    let [opb, pbp] = ["a.opb", "a.pbp"].map(|name| folder.path().join(name));
    let names = |count| vec![String::new(); count];
    let labels = Labels {
        heading: Vec::new(),
        vertices: names(instance.sets()),
        targets: names(instance.elements()),
        rows: Vec::new(),
    };
    let mut text = Vec::new();
    model.write(&labels, &mut text).and_then(|()| std::fs::write(&opb, text)).unwrap();
    let plan = Plan { methods: methods.to_vec(), most_bytes, folder: folder.path().into() };
    let (outcome, written) =
        certify(&model, &plan, File::create(&pbp).unwrap(), settings, &Control::new(None));
    let proof = std::fs::read_to_string(&pbp).unwrap();
    assert_eq!(written.unwrap(), proof.len() as u64);
    let said = Command::new("veripb").args([&opb, &pbp]).output().expect("scripts/test installs veripb");
    let said = String::from_utf8_lossy(&[said.stdout, said.stderr].concat()).into_owned();
    let [lower, upper] = [outcome.lower, outcome.upper].map(|bound| match bound {
        UNBOUNDED => "INF".into(),
        _ => (3 * u128::from(bound)).to_string(),
    });
    let is_accepted =
        said.contains(&format!("s VERIFIED BOUNDS {lower} <= obj <= {upper}\n")) && !said.contains("arning");
    assert!(is_accepted, "{methods:?}: {said}, in {}", folder.keep().display());
    (outcome.lower, outcome.upper, proof)
}

/// So dense that the LP relaxation leaves a gap, and with costs so varied that it rules most sets out.
fn priced_cover(seed: u64) -> Instance {
    let rng = &mut Rng::with_seed(seed);
    let mut instance = super::common::domination(100, &super::common::random_edges(rng, 100, 0.2));
    instance.costs.fill_with(|| rng.u64(10..200));
    instance
}

fn any_cover(seed: u64, most: u32) -> Instance {
    let rng = &mut Rng::with_seed(seed);
    match seed % 6 {
        0 => random_cover(seed, most),
        1 => independent_cover(seed, most),
        2 => clique_cover(seed, most),
        3 => symmetric_cover(seed, most),
        4 => super::common::domination(most, &super::common::random_edges(rng, most, 4.0 / f64::from(most))),
        _ => {
            let instance = if rng.bool() { random_cover(seed, most) } else { symmetric_cover(seed, most) };
            let (is_even, need) = (rng.bool(), rng.u32(2..4));
            let requirements = instance
                .covering_sets
                .rows()
                .map(|row| if is_even { need } else { rng.u32(1..=3) }.min(row.len() as u32));
            let requirements = requirements.collect();
            instance.with_requirements(Some(requirements))
        }
    }
}

#[test]
fn certified_optima_equal_brute_force() {
    for seed in 0..300 {
        let instance = any_cover(seed, 13);
        let (lower, upper, _) = checked(&instance, &Method::ALL, &Settings::default(), u64::MAX);
        assert_eq!([lower, upper], [brute_force(&instance); 2], "seed {seed}");
    }
}

#[test]
fn linear_rows_are_certified() {
    let idle = Settings { engines: Vec::new(), rules: Vec::new(), ..Settings::default() };
    let mut infeasible = 0;
    for seed in 0..cases(200) {
        let instance = super::linear::with_random_rows(any_cover(seed, 13), seed, 29);
        let settings = if seed % 2 == 0 { &idle } else { &Settings::default() };
        let (lower, upper, _) = checked(&instance, &Method::ALL, settings, u64::MAX);
        assert_eq!([lower, upper], [brute_force(&instance); 2], "seed {seed}");
        infeasible += usize::from(lower == UNBOUNDED);
    }
    assert!(infeasible > 10, "{infeasible}");
}

#[test]
fn each_kind_of_step_is_accepted() {
    // The methods, whether they always finish, and what shows that they were at work.
    let kinds: [(&[Method], bool, &str); 10] = [
        (&[Rules], false, "red 1 ~x"),
        (&[Lp], false, "* +"),
        (&[Lp, Cuts], false, "2 c s"),
        (&[Lp, Cuts, Restart, Rules], false, "proofgoal"),
        (&[Lp, Tree], true, "pbc 1 ~x"),
        (&[Lp, Cuts, Tree, Symmetry], true, "red 1 ~y"),
        (&[Lp, BitsetSearch], false, "pbc 1 ~x"),
        (&[Lp, BitsetSearch, Symmetry], false, "red 1 ~y"),
        (&[MaxSat], false, " w "),
        (&Method::ALL, true, "pbc"),
    ];
    for (methods, is_exact, sign) in kinds {
        // Without rules or cuts, the dense search is slow on sparse problems.
        let (mut seen, most) = (0, if methods.contains(&BitsetSearch) && !is_exact { 28 } else { 45 });
        for seed in 0..cases(36) {
            let (instance, settings) = (
                if sign == "proofgoal" { priced_cover(seed) } else { any_cover(seed, most) },
                Settings { threads: 1 + seed as usize % 2, ..Settings::default() },
            );
            let (lower, upper, proof) = checked(&instance, methods, &settings, u64::MAX);
            // The dense search leaves huge costs to the tree.
            let is_dense =
                methods.contains(&BitsetSearch) && instance.costs.iter().all(|&cost| cost < 1 << 40);
            let is_exact = is_exact || (instance.is_plain() && (is_dense || methods == [MaxSat]));
            assert!(lower == upper || !is_exact, "{methods:?}, seed {seed}");
            seen += usize::from(proof.contains(sign));
        }
        assert!(seen >= 2, "{methods:?} was at work on {seen}");
    }
}

#[test]
fn the_prover_finds_the_optimum_that_it_was_not_given() {
    let idle = Settings { engines: Vec::new(), rules: Vec::new(), ..Settings::default() };
    for seed in 0..120 {
        let instance = any_cover(seed, 14);
        let (lower, upper, _) = checked(&instance, &Method::ALL, &idle, u64::MAX);
        assert_eq!([lower, upper], [brute_force(&instance); 2], "seed {seed}");
    }
}

#[test]
fn a_limit_of_size_leaves_a_valid_proof() {
    let mut cut_short = 0;
    for seed in 0..90 {
        let most = 1_400 + 40 * seed;
        let (lower, upper, proof) = checked(&any_cover(seed, 45), &Method::ALL, &Settings::default(), most);
        assert!(proof.len() as u64 <= most, "seed {seed}");
        cut_short += usize::from(0 < lower && lower < upper);
    }
    assert!(cut_short >= 3, "{cut_short}");
}
