//! The least radius within a budget.
//!
//! A bisection over covering problems settles most. Where it struggles, a local search for better picks and
//! the relaxation share the time with it.

mod bisection;
mod bracket;
mod constrained;
mod coreset;
mod final_radius;
mod relaxation;
mod relocation;
mod sample;
mod state;
mod swaps;

use bisection::Bisection;
use final_radius::Proof;
use relaxation::Relaxation;
use sample::Sample;
pub use state::Centers;
use state::Field;
use swaps::Swaps;

use crate::model::graph::Graph;
use crate::problems::variants::{Refusal, Variant};
use crate::solve::Settings;
use crate::{Control, Cost};

/// The bisection has this much work alone.
const SOLO_WORK: u64 = 60_000_000;

/// The work of the local search for each unit of the others', and the same once it gains nothing.
const SWAPS_SHARE: f64 = 1.5;
const STALE_SHARE: f64 = 0.15;

/// The best radius is likely the least within the first gap, and within the second if the local search is stale.
const TINY_GAP: f64 = 0.003;
const SMALL_GAP: f64 = 0.02;

/// Then the radius just below the best gets this much work for each unit of the bisection's.
const PROOF_SHARE: f64 = 20.0;

fn search(field: &mut Field, sample: &mut Sample, settings: &Settings) -> Option<()> {
    let (mut bisection, mut relaxation) = (Bisection::new(), Relaxation::new());
    field.complete(Vec::new(), field.from_included.clone())?;
    while field.best.radius.is_infinite() && !field.is_over() {
        bisection.round(field, sample, f64::INFINITY, settings);
    }
    field.report();
    while !field.is_over() && field.work < SOLO_WORK && !bisection.has_struggled() {
        bisection.advance(field, sample, settings);
    }
    let pairs = field.targets.len() * sample.entries / sample.len().max(1);
    let (mut swaps, mut lead) = ((!field.is_over()).then(|| Swaps::new(field, pairs))??, 0.0);
    let (mut proof, mut proof_lead) = (Proof::default(), 0.0);
    while !field.is_over() {
        let (before, is_swapping) = (field.work, lead <= 0.0);
        let is_likely_best = field.gap() < TINY_GAP || (field.gap() < SMALL_GAP && swaps.is_stale());
        if is_swapping {
            swaps.advance(field, relaxation.levels(), settings);
        } else if !relaxation.is_finished(field) {
            relaxation.advance(field, sample);
        } else if is_likely_best && proof_lead <= 0.0 {
            proof.advance(field, sample, settings);
            proof_lead += (field.work - before + 1) as f64;
        } else {
            bisection.advance(field, sample, settings);
            proof_lead -= (field.work - before + 1) as f64 * if is_likely_best { PROOF_SHARE } else { 0.0 };
        }
        let share = if is_likely_best {
            STALE_SHARE
        } else if relaxation.is_finished(field) || !swaps.is_stale() {
            SWAPS_SHARE
        } else {
            SWAPS_SHARE / 3.0
        };
        lead += (field.work - before + 1) as f64 * if is_swapping { 1.0 } else { -share };
    }
    Some(())
}

/// `budget` is what is left beside the included vertices.
pub fn centers(
    graph: &Graph,
    variant: &Variant,
    budget: Cost,
    settings: &Settings,
    control: &Control,
) -> Result<Centers, Refusal> {
    let Variant { times, total, independent, connected, share, spacing, .. } = variant;
    if *times > 1 || *total || *independent || *connected || share.is_some() || spacing.is_some() {
        return constrained::centers(graph, variant, budget, settings, control);
    }
    let patience = control.patient();
    let mut field = Field::new(graph, variant, budget, control, &patience).ok_or(Refusal::Stopped)?;
    let mut sample = Sample::new(&field);
    search(&mut field, &mut sample, settings);
    field.report();
    Ok(Centers { sample: sample.len(), ..field.best })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distances::{Metric, Points, Ruler};
    use crate::model::graph::Kind;
    use crate::tests::common::cases;

    #[test]
    fn each_method_keeps_to_the_optimum() {
        let (control, settings, mut met) = (Control::new(None), Settings::default(), [0; 5]);
        for seed in 0..cases(45) {
            let (rng, count) = (&mut fastrand::Rng::with_seed(seed), 11);
            let spots: Vec<f64> = (0..2 * count).map(|_| f64::from(rng.u8(..30))).collect();
            let weights: Vec<Cost> = (0..count).map(|_| rng.u64(1..=1 + seed % 2 * 2)).collect();
            let (budget, include) = (rng.u64(3..6), Vec::from_iter((seed % 3 == 0).then_some(0)));
            let far =
                |a: usize, b: usize| (spots[2 * a] - spots[2 * b]).hypot(spots[2 * a + 1] - spots[2 * b + 1]);
            let ones = |mask: usize| (0..count).filter(move |at| mask >> at & 1 == 1);
            let radius = |mask: usize| {
                let nearest =
                    |at| ones(mask | include.len()).map(|pick| far(pick, at)).fold(f64::MAX, f64::min);
                (0..count).map(nearest).fold(0.0, f64::max)
            };
            let affords = |&mask: &usize| ones(mask).map(|at| weights[at]).sum::<Cost>() <= budget;
            let optimum = (0..1 << count).filter(affords).map(radius).fold(f64::MAX, f64::min);
            let ruler = Some(Ruler::Points(Points::new(None, &spots, 2, Metric::Euclidean)).into());
            let variant = Variant { ruler, weights: Some(weights), include, ..Variant::default() };
            let graph = Graph::new(Kind::Undirected, count, count, &[]);
            for (method, met) in met.iter_mut().enumerate() {
                let field = &mut Field::new(&graph, &variant, budget, &control, &control).unwrap();
                field.complete(Vec::new(), field.from_included.clone());
                let (sample, mut swaps) =
                    (&mut Sample::new(field), Swaps::new(field, seed as usize % 4 * 400_000).unwrap());
                let (mut bisection, mut relaxation, mut proof) =
                    (Bisection::new(), Relaxation::new(), Proof::default());
                if seed % 5 == 0 {
                    // The relaxation then sees only some of the sites.
                    sample.quick_entries = 3;
                }
                let first = field.best.radius;
                for _ in 0..[100, 30, 12, 100, 2][method] {
                    match method {
                        _ if field.is_over() => {}
                        0 => bisection.advance(field, sample, &settings),
                        1 => _ = relaxation.advance(field, sample),
                        2 => _ = swaps.advance(field, &[], &settings),
                        3 => _ = proof.advance(field, sample, &settings),
                        _ => _ = relocation::nudge(field, &field.best_sets()),
                    }
                }
                let Centers { lower, radius, .. } = field.best;
                assert!(lower <= optimum + 1e-9 && optimum <= radius + 1e-9, "method {method}, seed {seed}");
                let (is_proved, is_least) = (lower == radius, radius < optimum + 1e-9);
                let is_better = is_least || radius < first;
                *met +=
                    usize::from([is_proved, lower > 0.8 * optimum, is_least, is_proved, is_better][method]);
            }
        }
        let all = cases(45) as usize;
        assert!(met[0] == all && met[3] == all && met[1] > all * 2 / 3 && met[2] > all * 5 / 6, "{met:?}");
        assert!(met[4] > all * 2 / 3, "{met:?}");
    }
}
