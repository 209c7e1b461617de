//! No step goes on for long without checking whether it should stop. Work is counted, not timed.

use std::sync::Arc;

use crate::distances::{DistanceOracle, Metric, Points};
use crate::model::graph::{Graph, Kind};
use crate::problems::variants::{Share, Spacing, Variant};
use crate::problems::{Coverage, centers};
use crate::solve::Settings;
use crate::util::work_count::longest_gap;
use crate::{Control, EngineKind};

/// Between two checks, a run may read its input this many times over.
const MOST_PASSES: usize = 40;

/// Random points in the unit square, with about `reached` targets and `conflicts` conflicts for each.
fn points(count: usize, reached: usize, conflicts: usize) -> (Graph, Variant) {
    let mut rng = fastrand::Rng::with_seed(1);
    let coordinates = Vec::from_iter((0..2 * count).map(|_| rng.f64()));
    let oracle =
        Some(Arc::new(DistanceOracle::Points(Points::new(None, &coordinates, 2, Metric::Euclidean))));
    let radius = |inside: usize| (inside as f64 / count as f64 / std::f64::consts::PI).sqrt();
    let spacing = (conflicts > 0).then(|| Spacing { oracle: oracle.clone(), distance: radius(conflicts) });
    let variant = Variant { oracle, distance: radius(reached), spacing, ..Variant::default() };
    (Graph::new(Kind::Undirected, count, count, &[]), variant)
}

/// Interrupts `run` early and late. `entries` is the size of its input.
fn assert_prompt(name: &str, entries: usize, run: impl Fn(&Control)) {
    for passes in [1, 10, 100] {
        let gap = longest_gap(passes * entries, || run(&Control::new(None)));
        assert!(gap <= MOST_PASSES * entries, "{name} made {} passes with no check", gap / entries);
    }
}

/// The whole portfolio, and then each engine alone, since the portfolio starts some only after long.
fn portfolios() -> impl Iterator<Item = (&'static str, Settings)> {
    let alone = |&kind: &EngineKind| (kind.name, Settings { engines: vec![kind], ..Settings::default() });
    [("the portfolio", Settings::default())].into_iter().chain(EngineKind::ALL.iter().map(alone))
}

/// The points, the targets that each reaches, and its conflicts: none, few, many, and too many for the LP's rows.
const SHAPES: [(usize, usize, usize); 4] =
    [(3_000, 20, 0), (3_000, 20, 10), (1_500, 150, 120), (2_500, 8, 700)];

#[test]
fn maximum_coverage_stops() {
    for (count, reached, conflicts) in SHAPES {
        let (graph, variant) = points(count, reached, conflicts);
        for (name, settings) in portfolios() {
            assert_prompt(name, count * (reached + conflicts), |control| {
                if let Ok(problem) = Coverage::new(&graph, &variant, 40, &vec![1; count], control) {
                    problem.solve(&settings, control);
                }
            });
        }
    }
}

#[test]
fn covering_stops() {
    for (count, reached, conflicts) in SHAPES {
        let (graph, plain) = points(count, reached.max(conflicts), conflicts);
        let share = Some(Share { demands: vec![1; count], spare: count as u64 / 10, groups: None });
        for variant in [Variant { share, ..plain.clone() }, plain] {
            let Ok(problem) = variant.translate(&graph, &Control::new(None)) else { panic!("no problem") };
            for (name, settings) in portfolios() {
                assert_prompt(name, problem.instance.entries(), |control| {
                    _ = problem.solve(&settings, control)
                });
            }
        }
    }
}

#[test]
fn k_center_stops() {
    let (count, picks) = (3_000, 30);
    let (graph, spaced) = points(count, 0, 60);
    let plain = Variant { spacing: None, ..spaced.clone() };
    let share = Some(Share { demands: vec![1; count], spare: count as u64 / 10, groups: None });
    for variant in [Variant { share, ..plain.clone() }, Variant { times: 2, ..plain }, spaced] {
        assert_prompt("k_center", count * count / picks, |control| {
            _ = centers(&graph, &variant, picks as u64, &Settings::default(), control);
        });
    }
}

#[test]
fn a_loop_with_no_check_is_noticed() {
    let table: crate::Csr = (0..100).map(|_| 0..10).collect();
    let control = Control::new(None);
    let passes = |checks: bool| {
        longest_gap(usize::MAX, || {
            for _ in 0..50 {
                assert_eq!(table.rows().flatten().count(), 1_000);
                assert!(!(checks && control.stopped()));
            }
        }) / 1_000
    };
    assert_eq!((passes(true), passes(false)), (1, 50));
}
