//! Bounds, cuts and exclusions from dual values, and branch and cut over any rows, against brute force.

use std::sync::Mutex;

use super::common::{random_costs, random_cover, seeded};
use crate::Goal;
use crate::branch_and_cut::{Callbacks, Tree};
use crate::lp::{Changes, DualBound, LpSolution, Model, Residual, Row, Rows, Term, Verdict, knapsack_cuts};
use crate::{Budget, Control, Cost, SetId, UNBOUNDED};
use fastrand::Rng;
use proptest::prelude::*;

fn random_row(rng: &mut Rng, sets: u32) -> Row {
    let count = rng.usize(2..=6);
    let chosen = rng.choose_multiple(0..sets, count);
    match rng.u8(..8) {
        0 => Row::at_most(1, &chosen),
        1 => Row::at_least(2, &chosen),
        2 => Row {
            terms: chosen
                .iter()
                .map(|&set| Term { set, coefficient: [-2, -1, 1, 2, 3][rng.usize(..5)] })
                .collect(),
            rhs: rng.i64(-1..=2),
        },
        _ => Row::at_least(1, &chosen),
    }
}

/// A covering problem or one of mixed rows, on up to 12 sets.
fn random_model(seed: u64) -> Model {
    let rng = &mut Rng::with_seed(seed);
    if rng.bool() {
        return Model::of(&random_cover(seed, 12), &Control::new(None));
    }
    let (sets, mut rows) = (rng.u32(4..=12), Rows::default());
    for _ in 0..rng.u32(1..2 * sets) {
        let Row { terms, rhs } = random_row(rng, sets);
        rows.push(terms, rhs);
    }
    Model::new(random_costs(rng, sets as usize), rows)
}

fn meets(mask: u32, terms: &[Term], rhs: i64) -> bool {
    terms.iter().map(|term| i64::from(term.coefficient) * i64::from(mask >> term.set & 1)).sum::<i64>() >= rhs
}

/// Each solution as a bit mask, with its cost.
fn solutions(model: &Model) -> Vec<(u32, Cost)> {
    let cost = |mask: u32| (0..model.sets()).map(|set| model.costs[set] * Cost::from(mask >> set & 1)).sum();
    let fits = |&mask: &u32| model.rows.iter().all(|(terms, rhs)| meets(mask, terms, rhs));
    (0..1 << model.sets()).filter(fits).map(|mask| (mask, cost(mask))).collect()
}

fn least(solutions: &[(u32, Cost)]) -> Cost {
    solutions.iter().map(|&(_, cost)| cost).min().unwrap_or(UNBOUNDED)
}

fn priced(model: Model, passes: u32) -> (Residual, DualBound) {
    let mut residual = Residual::whole(model.into(), LpSolution::default());
    let mut lp_solver = residual.lp_solver();
    lp_solver.run(passes);
    residual.solution = lp_solver.solution();
    (residual, lp_solver.best_bound())
}

fn check_bound(bound: &DualBound, model: &Model) {
    for (mask, cost) in solutions(model) {
        assert!(bound.lower() <= cost);
        for set in 0..model.sets() as SetId {
            assert!(
                if mask >> set & 1 == 1 { bound.lower_with(set) } else { bound.lower_without(set) } <= cost
            );
        }
    }
}

#[test]
fn the_ascent_reaches_the_relaxation() {
    // A cycle's relaxation takes a third of each vertex, at any scale of costs.
    for (vertices, cost) in [(100, 1), (1_000, 37), (100, 1 << 50)] {
        let edges: Vec<[u32; 2]> = (0..vertices).map(|at| [at, (at + 1) % vertices]).collect();
        let mut instance = super::common::domination(vertices, &edges);
        instance.costs.fill(cost);
        let part = priced(Model::of(&instance, &Control::new(None)), 2_000).1.value
            / (f64::from(vertices) * cost as f64 / 3.0);
        assert!((0.998..=1.0).contains(&part), "{part}");
    }
}

#[test]
fn cuts_are_violated_and_keep_every_solution() {
    let mut found = 0;
    for seed in 0..3000 {
        let rng = &mut Rng::with_seed(seed);
        let (mut residual, _) = priced(random_model(seed), 60);
        if seed % 3 == 0 {
            residual.solution.primal.iter_mut().for_each(|primal_value| {
                *primal_value = (*primal_value + 0.3 * rng.f32() - 0.15).clamp(0.0, 1.0)
            });
        }
        let all = solutions(&residual.model);
        for Row { terms, rhs } in residual.cuts(1_000, rng, &Control::new(None), &mut 0) {
            let reached: f32 = terms
                .iter()
                .map(|term| term.coefficient as f32 * residual.solution.primal[term.set as usize])
                .sum();
            assert!(reached < rhs as f32, "seed {seed}");
            assert!(all.iter().all(|&(mask, _)| meets(mask, &terms, rhs)), "seed {seed}");
            found += 1;
        }
    }
    assert!(found > 500, "{found}");
}

/// Keeps the cheapest solution, and reveals `hidden` rows only as they are violated.
struct Cheapest {
    model: Model,
    hidden: Vec<Row>,
    best: Mutex<Cost>,
}

impl Goal for Cheapest {
    fn cutoff(&self) -> Cost {
        *self.best.lock().unwrap()
    }

    fn found(&self, sets: Vec<SetId>) {
        let mask = sets.iter().map(|set| 1 << set).sum();
        assert!(self.model.rows.iter().all(|(terms, rhs)| meets(mask, terms, rhs)));
        assert!(self.hidden.iter().all(|row| meets(mask, &row.terms, row.rhs)));
        let mut best = self.best.lock().unwrap();
        *best = sets.iter().map(|&set| self.model.costs[set as usize]).sum::<Cost>().min(*best);
    }
}

impl Callbacks for Cheapest {
    fn has_lazy_constraints(&self) -> bool {
        !self.hidden.is_empty()
    }

    fn lazy_constraints(&self, primal: &[f32], _work: &mut u64) -> Vec<Row> {
        let reached = |row: &Row| {
            row.terms.iter().map(|term| term.coefficient as f32 * primal[term.set as usize]).sum::<f32>()
        };
        self.hidden.iter().filter(|row| reached(row) < row.rhs as f32 - 0.6).take(1).cloned().collect()
    }
}

#[test]
fn settling_the_units_keeps_every_cheaper_solution_at_its_cost() {
    let mut verdicts = [0; 2];
    for seed in 0..1500 {
        let (mut instance, rng) = (random_cover(seed, 11), &mut Rng::with_seed(seed));
        let tiers = if rng.bool() { [0, 0, 1] } else { [1, 1, 2] };
        instance.costs.fill_with(|| 10_000 * tiers[rng.usize(..3)] + rng.u64(..9));
        let residual =
            Residual::whole(Model::of(&instance, &Control::new(None)).into(), LpSolution::default());
        let mut all = solutions(&residual.model);
        let lower = least(&all).saturating_sub(rng.u64(..2) * rng.u64(..6_000));
        let room = (least(&all) + rng.u64(..12)).min(UNBOUNDED).saturating_sub(rng.u64(..2) * 200);
        all.retain(|solution| solution.1 < room);
        match residual.model.count_units(lower, room) {
            Verdict::Open => {}
            Verdict::Closed => {
                assert_eq!(all, [], "seed {seed}");
                verdicts[0] += 1;
            }
            Verdict::Fixed(settlement) => {
                let changes = Changes { settlement: Some(settlement), ..Changes::default() };
                let mut kept = residual.changed(&changes, true).map_or(Vec::new(), |left| lifted(&left));
                kept.retain(|solution| solution.1 < room);
                kept.sort_unstable();
                assert_eq!(kept, all, "seed {seed}");
                verdicts[1] += 1;
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
}

#[test]
fn cuts_of_a_budget_keep_every_solution() {
    let mut found = 0;
    for seed in 0..1000 {
        let (mut instance, rng) = (random_cover(seed, 11).with_conflicts(None), &mut Rng::with_seed(seed));
        let weights: Vec<Cost> =
            instance.costs.iter().map(|_| rng.u64(..4).min(1) * rng.u64(20..70)).collect();
        instance.budget = Some(Budget { weights, limit: rng.u64(70..200) });
        instance
            .costs
            .iter_mut()
            .zip(&instance.budget.as_ref().unwrap().weights)
            .for_each(|(cost, &share)| *cost = Cost::from(share == 0));
        let model = Model::of(&instance, &Control::new(None));
        let primal: Vec<f32> = (0..model.sets()).map(|_| rng.f32()).collect();
        for cut in knapsack_cuts(&model, &primal).0 {
            assert!(solutions(&model).iter().all(|&(mask, _)| meets(mask, &cut.row.terms, cut.row.rhs)));
            found += 1;
        }
    }
    assert!(found > 100, "{found}");
}

/// The solutions of what is left, as those of the whole problem.
fn lifted(left: &Residual) -> Vec<(u32, Cost)> {
    let whole = |(mask, cost): (u32, Cost)| {
        let free = left.sets.iter().enumerate().filter(|(at, _)| mask >> at & 1 == 1).map(|(_, set)| set);
        (free.chain(&left.taken).map(|set| 1 << set).sum(), cost + left.fixed_cost)
    };
    solutions(&left.model).into_iter().map(whole).collect()
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn any_duals_give_a_safe_bound(seed: u64, passes in 0..200u32) {
        let (model, rng) = (random_model(seed), &mut Rng::with_seed(seed));
        let (residual, bound) = priced(model.clone(), passes);
        check_bound(&bound, &model);
        let wild = |&dual: &f32| [dual, dual, dual.next_up(), dual * 2.0, -1.0, f32::NAN, f32::INFINITY, 1e30][rng.usize(..8)];
        let bound = DualBound::new(&model, bound.duals.iter().map(wild).collect());
        check_bound(&bound, &model);
        check_bound(&bound.polished(&model, &residual.solution.primal), &model);
    }

    #[test]
    fn exclusion_keeps_every_cheaper_solution(seed: u64, slack in 0..3u64) {
        let (residual, bound) = priced(random_model(seed), 100);
        let all = solutions(&residual.model);
        let below = (least(&all) + slack).min(UNBOUNDED);
        let changes = Changes { decided: residual.decided_by(&bound, below), ..Changes::default() };
        let kept = residual.changed(&changes, true).map_or(Vec::new(), |left| lifted(&left));
        prop_assert!(kept.iter().all(|solution| all.contains(solution)));
        prop_assert!(all.iter().all(|solution| solution.1 >= below || kept.contains(solution)));
    }

    #[test]
    fn a_tightened_budget_affords_the_same(weights in prop::collection::vec(0..6u64, 1..9), base in 0..3usize, limit in 0..700u64) {
        let weights: Vec<Cost> = weights.into_iter().map(|share| [share * 30, 100 + share, share * share * 7][base]).collect();
        let tight = Budget::tightened(weights.clone(), limit);
        let spent = |weights: &[Cost], mask: u32| (0..weights.len()).map(|at| weights[at] * Cost::from(mask >> at & 1)).sum::<Cost>();
        prop_assert!((0..1 << weights.len()).all(|mask| (spent(&weights, mask) <= limit) == (spent(&tight.weights, mask) <= tight.limit)));
    }

    #[test]
    fn branch_and_cut_equals_brute_force(seed: u64, hidden in 0..5usize, threads in 1..=2usize, roomy: bool) {
        let (model, rng) = (random_model(seed), &mut Rng::with_seed(!seed));
        let hidden: Vec<Row> = (0..hidden).map(|_| random_row(rng, model.sets() as u32)).collect();
        let mut all = solutions(&model);
        all.retain(|&(mask, _)| hidden.iter().all(|row| meets(mask, &row.terms, row.rhs)));
        let root = Residual::whole(model.clone().into(), LpSolution::default());
        let tree = Tree::new(model.sets(), root, seed, if roomy { usize::MAX } else { 0 });
        let (goal, control) = (Cheapest { model, hidden, best: UNBOUNDED.into() }, Control::new(None));
        control.on_threads(threads, |_| {
            while let Some(lower) = tree.lower() && goal.cutoff() > 0 {
                assert!(lower.min(goal.cutoff()) <= least(&all));
                tree.advance(&goal, 1, &control);
            }
        });
        prop_assert_eq!(goal.cutoff(), least(&all));
    }
}
