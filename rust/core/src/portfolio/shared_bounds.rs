//! The incumbent and the lower bound that all engines of a component share. Every update goes through here.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::allocation::SOME_PICKS;
use super::{EngineKind, SubproblemSolver};
use crate::Goal;
use crate::bitset_search::Matrix;
use crate::heuristics::greedy;
use crate::lp::{DualBound, Residual};
use crate::model::sum_below;
use crate::util::simd::Isa;
use crate::{Control, Cost, Forecast, Instance, SetId, UNBOUNDED};

/// The bounds of all components, summed.
pub struct Totals {
    /// Wide enough for many components that are still `UNBOUNDED`.
    sums: Mutex<(u128, u128)>,
    /// Whether changes go to the run's progress report.
    public: bool,
    cuts: AtomicUsize,
}

impl Totals {
    pub fn new(offset: Cost, components: usize, public: bool) -> Self {
        let offset = u128::from(offset);
        Self {
            sums: Mutex::new((offset, offset + components as u128 * u128::from(UNBOUNDED))),
            public,
            cuts: 0.into(),
        }
    }

    pub fn bounds(&self) -> (Cost, Cost) {
        let (lower, upper) = *self.sums.lock();
        (lower.min(UNBOUNDED.into()) as Cost, upper.min(UNBOUNDED.into()) as Cost)
    }

    /// The cuts that were added for connectivity.
    pub fn cuts(&self) -> usize {
        self.cuts.load(SeqCst)
    }

    fn narrow(&self, raised: Cost, lowered: Cost, control: &Control) {
        let mut sums = self.sums.lock();
        *sums = (sums.0 + u128::from(raised), sums.1 - u128::from(lowered));
        drop(sums);
        if self.public {
            let (lower, upper) = self.bounds();
            control.report(lower, upper);
        }
    }
}

/// The LP relaxation at the root. Every solution that is cheaper than the incumbent is a solution of `residual`.
pub struct RootLp {
    pub residual: Residual,
    /// A bound on the residual's model.
    pub bound: DualBound,
    pub stage: LpStage,
}

/// How far the LP relaxation has come.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum LpStage {
    Unsolved,
    /// The dual values are good enough to guide heuristics.
    Approximate,
    /// Further cuts gain little.
    Converged,
}

#[derive(Default)]
struct Incumbent {
    best: Option<Vec<SetId>>,
    closed_by: Option<&'static str>,
    forecast: Option<Forecast>,
}

/// The incumbent and the best lower bound of one component.
pub struct SharedBounds {
    lower: AtomicU64,
    upper: AtomicU64,
    record: Mutex<Incumbent>,
    root_lp: Mutex<Option<Arc<RootLp>>>,
    totals: Arc<Totals>,
    /// The component as bitsets, once an engine needs them.
    pub matrix: OnceLock<Box<Matrix>>,
    /// The result of [`Instance::with_cost_as_budget`], once an engine needs it.
    pub with_cost_as_budget: OnceLock<Box<Instance>>,
}

impl SharedBounds {
    pub fn new(totals: Arc<Totals>) -> Self {
        Self {
            lower: AtomicU64::new(0),
            upper: AtomicU64::new(UNBOUNDED),
            record: Mutex::default(),
            root_lp: Mutex::default(),
            totals,
            matrix: OnceLock::new(),
            with_cost_as_budget: OnceLock::new(),
        }
    }

    pub fn lower(&self) -> Cost {
        self.lower.load(SeqCst)
    }

    pub fn upper(&self) -> Cost {
        self.upper.load(SeqCst)
    }

    pub fn is_closed(&self) -> bool {
        self.lower() >= self.upper()
    }

    pub fn incumbent(&self) -> Option<Vec<SetId>> {
        self.record.lock().best.clone()
    }

    pub fn root_lp(&self) -> Option<Arc<RootLp>> {
        self.root_lp.lock().clone()
    }

    pub fn stage(&self) -> LpStage {
        self.root_lp.lock().as_ref().map_or(LpStage::Unsolved, |root_lp| root_lp.stage)
    }

    pub fn publish_root_lp(&self, root_lp: RootLp) {
        *self.root_lp.lock() = Some(root_lp.into());
    }

    /// Frees the data that only engines need, once all have finished.
    pub fn clear(&self) {
        *self.root_lp.lock() = None;
    }

    /// The latest forecast of the bitset search.
    pub fn forecast(&self) -> Option<Forecast> {
        self.record.lock().forecast
    }

    /// The forecast for the user. There is none where another engine is likelier to give the proof, as it would
    /// mislead.
    pub fn forecast_to_show(&self) -> Option<Forecast> {
        let record = self.record.lock();
        record.forecast.filter(|_| record.best.as_ref().is_some_and(|best| best.len() <= SOME_PICKS))
    }

    pub fn set_forecast(&self, forecast: Forecast) {
        self.record.lock().forecast = Some(forecast);
    }

    pub fn count_cuts(&self, more: usize) {
        self.totals.cuts.fetch_add(more, SeqCst);
    }

    pub fn closed_by(&self) -> Option<&'static str> {
        self.record.lock().closed_by
    }
}

/// All that an engine is given.
#[derive(Clone, Copy)]
pub struct EngineContext<'a> {
    pub instance: &'a Instance,
    pub shared_bounds: &'a SharedBounds,
    pub control: &'a Control,
    /// The engine's name, which the statistics credit with the bounds that it proves.
    pub name: &'static str,
    /// The engines of the portfolio. Subproblems are solved with the same ones.
    pub engines: &'a [EngineKind],
    pub solve_subproblem: SubproblemSolver,
    pub threads: usize,
    pub seed: u64,
    pub region_size: u32,
    pub isa: Isa,
}

impl EngineContext<'_> {
    /// Whether further work is pointless or forbidden.
    pub fn is_over(&self) -> bool {
        self.shared_bounds.is_closed() || self.control.stopped()
    }

    /// Makes `sets` the incumbent unless it is more expensive. Accepting ties keeps searches moving on plateaus.
    pub fn offer(&self, sets: Vec<SetId>) {
        assert!(!cfg!(test) || self.instance.is_solution(&sets), "{} offered a wrong cover", self.name);
        let cost = self.instance.cost_of(&sets);
        let mut record = self.shared_bounds.record.lock();
        if let Some(saved) = self.shared_bounds.upper().checked_sub(cost) {
            assert!(cost >= self.shared_bounds.lower(), "a cover undercuts the lower bound");
            (record.best, record.forecast) = (Some(sets), record.forecast.filter(|_| saved == 0));
            self.shared_bounds.upper.store(cost, SeqCst);
            self.shared_bounds.totals.narrow(0, saved, self.control);
        }
    }

    /// Makes a minimal cover of `sets`, if conflicts allow, and offers it. Returns the work done.
    pub fn offer_completed(&self, sets: &[SetId]) -> u64 {
        greedy::complete(self.instance, sets, self.control).into_iter().for_each(|sets| self.offer(sets));
        (3 * self.instance.size() + 20 * self.instance.sets()) as u64
    }

    /// Records a proof that every solution cheaper than the incumbent costs `lower` or more.
    pub fn raise_bound_up_to_incumbent(&self, lower: Cost) {
        self.raise_bound(lower.min(self.shared_bounds.upper()));
    }

    pub fn offer_optimum(&self, sets: Vec<SetId>) {
        let cost = self.instance.cost_of(&sets);
        self.offer(sets);
        self.raise_bound(cost);
    }

    /// Records a proof that every solution costs `lower` or more.
    pub fn raise_bound(&self, lower: Cost) {
        let mut record = self.shared_bounds.record.lock();
        assert!(lower <= self.shared_bounds.upper(), "{} proved a bound above a known cover", self.name);
        if lower > self.shared_bounds.lower() {
            record.closed_by = Some(self.name);
            let raised = lower - self.shared_bounds.lower.swap(lower, SeqCst);
            self.shared_bounds.totals.narrow(raised, 0, self.control);
        }
    }
}

/// The goal of a tree search that looks for solutions cheaper than the incumbent.
pub struct IncumbentCutoff<'a> {
    pub context: EngineContext<'a>,
    /// A value that exceeds the cost of every cover.
    ceiling: Cost,
    /// Whether some coefficients are too large for an LP row to hold exactly.
    pub is_rounded: bool,
    two_costs: Option<[Cost; 2]>,
}

impl<'a> IncumbentCutoff<'a> {
    pub fn new(context: EngineContext<'a>) -> Self {
        let ceiling = (context.instance.costs.iter().sum::<Cost>() + 1).min(UNBOUNDED);
        Self {
            context,
            ceiling,
            two_costs: context.instance.two_costs(),
            is_rounded: context.instance.has_rounded_rows(),
        }
    }
}

impl Goal for IncumbentCutoff<'_> {
    fn cutoff(&self) -> Cost {
        match (self.context.shared_bounds.upper().min(self.ceiling), self.two_costs) {
            _ if self.context.shared_bounds.is_closed() => 0,
            (upper @ 1.., Some(costs)) => sum_below(costs, upper) + 1,
            (upper, _) => upper,
        }
    }

    fn found(&self, sets: Vec<SetId>) {
        self.context.offer(sets);
    }

    fn wants_forecasts(&self) -> bool {
        true
    }

    fn report_forecast(&self, forecast: Forecast) {
        self.context.shared_bounds.set_forecast(forecast);
    }
}
