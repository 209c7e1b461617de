//! The one place that takes new covers and bounds.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::allocation::SOME_PICKS;
use super::{EngineKind, Nest};
use crate::bitset_search::{Goal, Matrix};
use crate::heuristics::greedy;
use crate::lp::{Bound, Residual};
use crate::model::sum_below;
use crate::util::simd::Isa;
use crate::{Control, Cost, Cover, Forecast, SetId, UNBOUNDED};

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

/// What the relaxation has found. Every cover cheaper than the board's is a solution of `residual`.
pub struct Prices {
    pub residual: Residual,
    /// A bound on the residual's model.
    pub bound: Bound,
    pub stage: Stage,
}

/// How far the relaxation has come.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Unpriced,
    /// Good enough to steer by.
    Priced,
    /// Cuts gain little more.
    Settled,
}

#[derive(Default)]
struct Record {
    best: Option<Vec<SetId>>,
    closed_by: Option<&'static str>,
    forecast: Option<Forecast>,
}

/// The best cover and the best lower bound of one component.
pub struct Board {
    lower: AtomicU64,
    upper: AtomicU64,
    record: Mutex<Record>,
    prices: Mutex<Option<Arc<Prices>>>,
    totals: Arc<Totals>,
    /// The component as bitsets, once an engine needs them.
    pub matrix: OnceLock<Box<Matrix>>,
    /// Likewise [`Cover::turned`].
    pub turned: OnceLock<Box<Cover>>,
}

impl Board {
    pub fn new(totals: Arc<Totals>) -> Self {
        Self {
            lower: AtomicU64::new(0),
            upper: AtomicU64::new(UNBOUNDED),
            record: Mutex::default(),
            prices: Mutex::default(),
            totals,
            matrix: OnceLock::new(),
            turned: OnceLock::new(),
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

    pub fn best(&self) -> Option<Vec<SetId>> {
        self.record.lock().best.clone()
    }

    pub fn prices(&self) -> Option<Arc<Prices>> {
        self.prices.lock().clone()
    }

    pub fn stage(&self) -> Stage {
        self.prices.lock().as_ref().map_or(Stage::Unpriced, |prices| prices.stage)
    }

    pub fn post(&self, prices: Prices) {
        *self.prices.lock() = Some(prices.into());
    }

    /// Frees what only engines need, once none is left.
    pub fn clear(&self) {
        *self.prices.lock() = None;
    }

    /// That of the bitset search.
    pub fn forecast(&self) -> Option<Forecast> {
        self.record.lock().forecast
    }

    /// Where another engine is likelier to give the proof, a forecast would mislead.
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
pub struct Task<'a> {
    pub cover: &'a Cover,
    pub board: &'a Board,
    pub control: &'a Control,
    /// Who is credited with the bounds.
    pub name: &'static str,
    /// The engines in the race, of which smaller problems get the same.
    pub engines: &'a [EngineKind],
    pub nest: Nest,
    pub threads: usize,
    pub seed: u64,
    pub region_size: u32,
    pub isa: Isa,
}

impl Task<'_> {
    /// Whether further work is pointless or forbidden.
    pub fn is_over(&self) -> bool {
        self.board.is_closed() || self.control.stopped()
    }

    /// Takes a cover if it is no dearer than the best; ties keep searches moving on plateaus.
    pub fn offer(&self, sets: Vec<SetId>) {
        assert!(!cfg!(test) || self.cover.is_solution(&sets), "{} offered a wrong cover", self.name);
        let cost = self.cover.cost_of(&sets);
        let mut record = self.board.record.lock();
        if let Some(saved) = self.board.upper().checked_sub(cost) {
            assert!(cost >= self.board.lower(), "a cover undercuts the lower bound");
            (record.best, record.forecast) = (Some(sets), record.forecast.filter(|_| saved == 0));
            self.board.upper.store(cost, SeqCst);
            self.board.totals.narrow(0, saved, self.control);
        }
    }

    /// Makes a minimal cover of `sets`, if conflicts allow, and offers it. Returns the work done.
    pub fn offer_completed(&self, sets: &[SetId]) -> u64 {
        greedy::complete(self.cover, sets, self.control).into_iter().for_each(|sets| self.offer(sets));
        (3 * self.cover.size() + 20 * self.cover.sets()) as u64
    }

    /// Takes a proof that every cover cheaper than the best costs `lower` or more.
    pub fn raise_up_to_best(&self, lower: Cost) {
        self.raise(lower.min(self.board.upper()));
    }

    pub fn offer_optimum(&self, sets: Vec<SetId>) {
        let cost = self.cover.cost_of(&sets);
        self.offer(sets);
        self.raise(cost);
    }

    /// Takes a proof that every cover costs `lower` or more.
    pub fn raise(&self, lower: Cost) {
        let mut record = self.board.record.lock();
        assert!(lower <= self.board.upper(), "{} proved a bound above a known cover", self.name);
        if lower > self.board.lower() {
            record.closed_by = Some(self.name);
            let raised = lower - self.board.lower.swap(lower, SeqCst);
            self.board.totals.narrow(raised, 0, self.control);
        }
    }
}

/// The goal of beating the board's cover.
pub struct Improvement<'a> {
    pub task: Task<'a>,
    /// More than any cover costs.
    ceiling: Cost,
    /// Whether a linear row cannot hold the budget's shares exactly.
    pub is_rounded: bool,
    two_costs: Option<[Cost; 2]>,
}

impl<'a> Improvement<'a> {
    pub fn new(task: Task<'a>) -> Self {
        let ceiling = (task.cover.costs.iter().sum::<Cost>() + 1).min(UNBOUNDED);
        Self {
            task,
            ceiling,
            two_costs: task.cover.two_costs(),
            is_rounded: task.cover.lost_share_bits() > 0,
        }
    }
}

impl Goal for Improvement<'_> {
    fn below(&self) -> Cost {
        match (self.task.board.upper().min(self.ceiling), self.two_costs) {
            _ if self.task.board.is_closed() => 0,
            (upper @ 1.., Some(costs)) => sum_below(costs, upper) + 1,
            (upper, _) => upper,
        }
    }

    fn found(&self, sets: Vec<SetId>) {
        self.task.offer(sets);
    }

    fn is_curious(&self) -> bool {
        true
    }

    fn hear(&self, forecast: Forecast) {
        self.task.board.set_forecast(forecast);
    }
}
