//! Shares one component's time among its engines, by weighted fair queueing.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use crate::portfolio::{
    Engine, EngineContext, EngineKind, EngineProgress, Features, LpStage, SearchState, Turn,
};
use crate::util::memory;
use crate::{Cost, UNBOUNDED};

/// The shortest turn. Turns grow with the work so far: short ones catch an early finish, and long ones keep switching
/// cheap.
const MIN_TURN: u64 = 20_000;
const MAX_TURN: u64 = 10_000_000;

/// An engine whose memory grows is checked after this much work, and is stopped unless the headroom is free.
const CHECK_INTERVAL: u64 = 50_000_000;
const HEADROOM: usize = 256 << 20;

type Lazy<'a> = Arc<OnceLock<Box<dyn Engine + 'a>>>;

struct ScheduledEngine<'a> {
    kind: EngineKind,
    /// `None` once the engine has finished.
    engine: Option<Lazy<'a>>,
    /// Its virtual time: the sum of each turn's work divided by its weight in that turn. The lowest goes next.
    virtual_time: f64,
    spent: u64,
    /// The engine's work when memory was last checked.
    checked: u64,
    progress: EngineProgress,
}

struct SchedulerState<'a> {
    engines: Vec<ScheduledEngine<'a>>,
    features: Features,
    spent: u64,
    /// The upper bound, and the work at which it was reached.
    last_gain: (Cost, u64),
    now: f64,
}

pub struct Portfolio<'a> {
    pub context: EngineContext<'a>,
    /// Whether the caller named a single engine, which then runs even if its weight is zero.
    forced: bool,
    scheduler: Mutex<SchedulerState<'a>>,
}

impl<'a> Portfolio<'a> {
    pub fn new(context: EngineContext<'a>) -> Self {
        let kinds = context
            .engines
            .iter()
            .filter(|kind| context.instance.has_only(kind.supports) && (kind.applies)(context.instance));
        let engines = kinds
            .map(|&kind| ScheduledEngine {
                kind,
                engine: Some(Arc::default()),
                virtual_time: 0.0,
                spent: 0,
                checked: 0,
                progress: EngineProgress::default(),
            })
            .collect();
        let features = Features::new(context.instance, context.shared_bounds.incumbent().as_deref());
        Self {
            context,
            forced: context.engines.len() == 1,
            scheduler: Mutex::new(SchedulerState {
                engines,
                features,
                spent: 0,
                last_gain: (context.shared_bounds.upper(), 0),
                now: 0.0,
            }),
        }
    }

    pub fn spent(&self) -> u64 {
        self.scheduler.lock().spent
    }

    /// The engine with the lowest virtual time and its weight, leaving out those in the bit mask `passed`.
    fn pick(&self, scheduler: &mut SchedulerState<'a>, passed: u32) -> Option<(usize, f64)> {
        let (lower, upper) = (self.context.shared_bounds.lower(), self.context.shared_bounds.upper());
        if upper < scheduler.last_gain.0 {
            if scheduler.last_gain.0 == UNBOUNDED {
                // The features were estimated before there was an incumbent, so they are recomputed.
                scheduler.features =
                    Features::new(self.context.instance, self.context.shared_bounds.incumbent().as_deref());
            }
            scheduler.last_gain = (upper, scheduler.spent);
        }
        let root_lp = self.context.shared_bounds.root_lp();
        let search_left = self.context.shared_bounds.forecast().map(|forecast| forecast.left);
        let symmetric =
            self.context.shared_bounds.matrix.get().is_some_and(|matrix| matrix.has_symmetry.load(Relaxed));
        let mut state = SearchState {
            engine_work: 0,
            progress: EngineProgress::default(),
            lower,
            upper,
            spent: scheduler.spent,
            stale: scheduler.spent - scheduler.last_gain.1,
            features: &Features { search_left, symmetric, ..scheduler.features },
            stage: root_lp.as_ref().map_or(LpStage::Unsolved, |root_lp| root_lp.stage),
            lp_bound: root_lp.map_or(0.0, |root_lp| root_lp.residual.fixed_cost as f64 + root_lp.bound.value),
            lp_bound_leads: scheduler.engines.iter().all(|scheduled| scheduled.progress.bound < lower),
        };
        let mut best = None;
        for (index, scheduled) in scheduler.engines.iter_mut().enumerate() {
            (state.engine_work, state.progress) = (scheduled.spent, scheduled.progress);
            let time_allocation = (scheduled.kind.time_allocation)(&state);
            let weight = if self.forced { 1.0 } else { time_allocation.weight };
            let wait = time_allocation.wait.saturating_sub(scheduler.spent);
            if wait > 0 || weight == 0.0 || passed >> index & 1 == 1 {
                // An engine that was idle does not get the missed time back.
                scheduled.virtual_time = scheduled.virtual_time.max(scheduler.now);
            }
            let key = (wait, scheduled.virtual_time + MIN_TURN as f64 / weight);
            if scheduled.engine.is_some()
                && weight > 0.0
                && passed >> index & 1 == 0
                && best.is_none_or(|(least, _, _)| key < least)
            {
                best = Some((key, index, weight));
            }
        }
        best.map(|(_, index, weight)| (index, weight))
    }

    /// Gives one engine a turn. `Done` means that the component is closed or no engine is left.
    pub fn advance(&self) -> Turn {
        let (mut passed, mut busy) = (0, false);
        loop {
            let mut scheduler = self.scheduler.lock();
            let picked =
                if self.context.shared_bounds.is_closed() { None } else { self.pick(&mut scheduler, passed) };
            let Some((index, weight)) = picked else {
                if busy && !self.context.shared_bounds.is_closed() {
                    return Turn::Busy;
                }
                scheduler.engines.iter_mut().for_each(|scheduled| scheduled.engine = None);
                self.context.shared_bounds.clear();
                return Turn::Done;
            };
            let turn = ((scheduler.spent as f64 * weight.min(1.0) / 4.0) as u64).clamp(MIN_TURN, MAX_TURN);
            let ScheduledEngine { kind, virtual_time, ref engine, .. } = scheduler.engines[index];
            let engine = engine.clone().expect("picked among the living");
            // Another thread is constructing this engine, which takes too long on a large component to wait for.
            if engine.get().is_none() && Arc::strong_count(&engine) > 2 {
                (passed, busy) = (passed | 1 << index, true);
                continue;
            }
            let ScheduledEngine { spent, checked, .. } = &mut scheduler.engines[index];
            let due = kind.grows && *spent > *checked + CHECK_INTERVAL;
            if due {
                *checked = *spent;
            }
            // The turn is charged in advance, so that other threads pick a different engine.
            scheduler.engines[index].virtual_time += turn as f64 / weight;
            scheduler.now = virtual_time;
            drop(scheduler);

            let started = self.context.control.elapsed();
            // The estimate is doubled, since other engines and components may be starting too.
            let needed = match engine.get() {
                None => 2 * (kind.bytes)(self.context.instance),
                Some(_) if due => HEADROOM,
                Some(_) => 0,
            };
            let outcome = if memory::fits(needed) {
                engine
                    .get_or_init(|| (kind.start)(EngineContext { name: kind.name, ..self.context }))
                    .advance(turn)
            } else {
                Turn::Done
            };
            let progress = engine.get().and_then(|engine| engine.progress());
            let used = match outcome {
                // Elapsed time is more accurate, but with one thread the counted work is used, to keep runs
                // deterministic.
                _ if self.context.threads > 1 => (self.context.control.elapsed() - started).as_nanos() as u64,
                Turn::Worked(used) | Turn::TookOver(used) => used.max(1_000),
                Turn::Busy | Turn::Idle | Turn::Done => 1_000,
            };
            let mut scheduler = self.scheduler.lock();
            scheduler.spent += used;
            scheduler.engines[index].spent += used;
            scheduler.engines[index].progress = progress.unwrap_or(scheduler.engines[index].progress);
            scheduler.engines[index].virtual_time += (used as f64 - turn as f64) / weight;
            match outcome {
                Turn::Busy => (passed, busy) = (passed | 1 << index, true),
                Turn::Idle => passed |= 1 << index,
                Turn::Worked(_) => return Turn::Worked(used),
                Turn::TookOver(_) => {
                    scheduler
                        .engines
                        .iter_mut()
                        .filter(|other| other.kind.name != kind.name)
                        .for_each(|other| other.engine = None);
                    return Turn::Worked(used);
                }
                Turn::Done => {
                    scheduler.engines[index].engine = None;
                    return Turn::Worked(used);
                }
            }
        }
    }
}
