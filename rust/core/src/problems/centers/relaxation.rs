//! Finds the largest radius that the LP relaxation refutes. The sample grows by the targets that the LP solution covers
//! least, which takes far fewer and cheaper rounds than integer solutions would.

use super::sample::{Sample, SampledInstance};
use super::state::CenterSearch;
use crate::lp::{AugmentedLagrangian, DualBound, LpSolution, Model, Rows, Term};

const PASSES: u32 = 40;

/// A target with less fractional coverage than this is added to the sample.
const SERVED: f64 = 0.9;

/// To save distance queries, smaller primal values are pooled until they add up to this, and credited to one site.
const GRAIN: f32 = 1.0 / 50.0;

/// If the LP is solved on a subset of the sites, the probability that a site of low reduced cost is in it.
const CHEAP_KEPT: f32 = 0.7;

/// The search ends once its remaining range of radii is at most this fraction of the gap.
const NARROW: f64 = 0.06;

pub struct Relaxation {
    /// A primal value for each site, and a dual value for each row of the sample.
    point: LpSolution,
    /// The smallest radius that the relaxation has failed to refute.
    ceiling: f64,
    tries: u32,
    /// The reduced cost of each site, where they are too many to be in the LP together.
    reduced: Vec<f64>,
    rng: fastrand::Rng,
}

impl Relaxation {
    pub fn new() -> Self {
        Self {
            point: LpSolution::default(),
            ceiling: f64::INFINITY,
            tries: 0,
            reduced: Vec::new(),
            rng: fastrand::Rng::with_seed(0),
        }
    }

    pub fn is_finished(&self, state: &CenterSearch) -> bool {
        self.ceiling - state.best.lower <= NARROW * (state.best.radius - state.best.lower)
    }

    /// The fractional coverage of each target.
    fn service(&self, state: &mut CenterSearch, radius: f64) -> Option<Vec<f64>> {
        let limit = state.oracle.limit(radius);
        let mut served: Vec<f64> =
            state.from_included.iter().map(|&distance| f64::from(distance <= limit)).collect();
        let mut rest = 0.0;
        for (&primal_value, set) in self.point.primal.iter().zip(0..) {
            rest += if primal_value < GRAIN { primal_value } else { 0.0 };
            let primal_value = if rest >= GRAIN { std::mem::take(&mut rest) } else { primal_value };
            if primal_value >= GRAIN {
                state
                    .targets_near(set, radius)?
                    .iter()
                    .for_each(|near| served[near.0 as usize] += f64::from(primal_value));
            }
        }
        Some(served)
    }

    pub fn primal(&self) -> &[f32] {
        &self.point.primal
    }

    /// Selects about `fraction` of the sites: those in use, and random others, with a preference for low reduced costs.
    fn promising(&mut self, state: &CenterSearch, fraction: f32) -> Vec<bool> {
        let mut kept: Vec<bool> =
            state.sites.iter().map(|_| self.rng.f32() < fraction || fraction > 0.5).collect();
        if !self.reduced.is_empty() && fraction <= 0.5 {
            let mut ranked: Vec<usize> = (0..kept.len()).collect();
            let count = (fraction * kept.len() as f32) as usize;
            ranked.select_nth_unstable_by(count, |&a, &b| self.reduced[a].total_cmp(&self.reduced[b]));
            kept.iter_mut().for_each(|kept| *kept &= self.rng.f32() < 0.25);
            ranked[..count].iter().for_each(|&set| kept[set] |= self.rng.f32() < CHEAP_KEPT);
        }
        kept.iter_mut().zip(&self.point.primal).for_each(|(kept, &primal_value)| *kept |= primal_value > 0.0);
        kept
    }

    /// Turns a `bound` from an LP on a subset of the sites into a bound that holds for all sites.
    fn bound_for_all_sites(
        &mut self,
        state: &mut CenterSearch,
        sample: &Sample,
        radius: f64,
        rows: &[usize],
        bound: &DualBound,
    ) -> DualBound {
        let (mut positive_rows, mut duals) = (Rows::default(), Vec::new());
        for (&row, &dual) in rows.iter().zip(&bound.duals).filter(|&(_, &dual)| dual > 0.0) {
            positive_rows
                .push(sample.covering_sets(state, row, radius).map(|set| Term { set, coefficient: 1 }), 1);
            duals.push(dual);
        }
        let model = Model::new(state.variant.costs(&state.sites), positive_rows);
        let whole = DualBound::new(&model, duals);
        state.work += 5 * model.pass_work();
        let polished = whole.polished(&model, &self.point.primal);
        self.reduced = whole.reduced;
        polished
    }

    pub fn advance(&mut self, state: &mut CenterSearch, sample: &mut Sample) -> Option<()> {
        let (lower, budget) = (state.best.lower, state.budget as f64);
        let radius = (lower + (self.ceiling.min(state.best.radius) - lower) / 2.0).min(state.just_below());
        let SampledInstance { instance, rows, sets } =
            sample.instance_at(state, radius, self.promising(state, sample.thinning()))?;
        self.point.duals.resize(sample.len(), 0.0);
        self.point.primal.resize(state.sites.len(), 0.0);
        let start = LpSolution {
            primal: sets.iter().map(|&set| self.point.primal[set as usize]).collect(),
            duals: rows.iter().map(|&row| self.point.duals[row]).collect(),
        };
        let mut lp_solver = AugmentedLagrangian::new(Model::of(&instance, state.control).into(), &start);
        for _ in 0..PASSES {
            state.work += (!state.control.stopped()).then(|| lp_solver.run(1))?;
        }
        state.work += 25 * instance.size() as u64;
        let (LpSolution { primal, duals }, bound) = (lp_solver.solution(), lp_solver.best_bound());
        sets.iter()
            .zip(primal)
            .for_each(|(&set, primal_value)| self.point.primal[set as usize] = primal_value);
        rows.iter().zip(duals).for_each(|(&row, dual)| self.point.duals[row] = dual);
        self.tries += 1;
        let is_thin = sets.len() < state.sites.len();
        let bound =
            if is_thin { self.bound_for_all_sites(state, sample, radius, &rows, &bound) } else { bound };
        if bound.lower() > state.budget {
            sample.refute(state, radius);
            self.tries = 0;
        } else if lp_solver.estimate() < budget || self.tries > 3 {
            let (served, most) = (self.service(state, radius)?, sample.len() / 3);
            let lack = |at: usize| Some(SERVED - served[at]).filter(|&lack| lack > 0.0);
            let before = sample.len();
            sample.widen(state, radius, most, lack)?;
            // The new targets seldom raise the bound by more than their proportion of the sample.
            let hope = 1.0 + 0.5 * (sample.len() - before) as f64 / before.max(1) as f64;
            // A sample that still grows fast says little of the radius.
            let is_stable = 4 * sample.len() <= 5 * before;
            if is_stable
                && lp_solver.estimate().min(if is_thin { f64::MAX } else { 1.01 * bound.value }) * hope
                    < budget
                || self.tries > 12
            {
                (self.ceiling, self.tries) = (radius, 0);
            }
        }
        Some(())
    }
}
