//! Races the engines of one component on its shared bounds.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use crate::portfolio::{Engine, EngineKind, Features, Outlook, Stage, Standing, Task, Turn};
use crate::util::memory;
use crate::{Cost, UNBOUNDED};

/// Turns grow with the work so far: short while an early end is likely, later cheap to switch.
const MIN_TURN: u64 = 20_000;
const MAX_TURN: u64 = 10_000_000;

/// An engine that grows is checked on after this much work, and steps aside unless this is free.
const CHECK_INTERVAL: u64 = 50_000_000;
const HEADROOM: usize = 256 << 20;

type Lazy<'a> = Arc<OnceLock<Box<dyn Engine + 'a>>>;

struct Entrant<'a> {
    kind: EngineKind,
    /// `None` once it is done.
    engine: Option<Lazy<'a>>,
    /// Its work, each part divided by the share it had then. The lowest goes next.
    clock: f64,
    spent: u64,
    /// Its work when memory was last checked.
    checked: u64,
    outlook: Outlook,
}

struct Race<'a> {
    entrants: Vec<Entrant<'a>>,
    features: Features,
    spent: u64,
    /// The upper bound, and the work at which it was reached.
    last_gain: (Cost, u64),
    now: f64,
}

pub struct Portfolio<'a> {
    pub task: Task<'a>,
    /// Whether engines run that the policy gives no share; they do if the caller named few.
    forced: bool,
    race: Mutex<Race<'a>>,
}

impl<'a> Portfolio<'a> {
    pub fn new(task: Task<'a>) -> Self {
        let kinds = task
            .engines
            .iter()
            .filter(|kind| kind.takes.holds(task.cover.sides()) && (kind.applies)(task.cover));
        let entrants = kinds
            .map(|&kind| Entrant {
                kind,
                engine: Some(Arc::default()),
                clock: 0.0,
                spent: 0,
                checked: 0,
                outlook: Outlook::default(),
            })
            .collect();
        let features = Features::new(task.cover, task.board.best().as_deref());
        Self {
            task,
            forced: task.engines.len() == 1,
            race: Mutex::new(Race {
                entrants,
                features,
                spent: 0,
                last_gain: (task.board.upper(), 0),
                now: 0.0,
            }),
        }
    }

    pub fn spent(&self) -> u64 {
        self.race.lock().spent
    }

    /// The engine that is furthest behind its share, leaving out those in the bit mask `passed`.
    fn pick(&self, race: &mut Race<'a>, passed: u32) -> Option<(usize, f64)> {
        let (lower, upper) = (self.task.board.lower(), self.task.board.upper());
        if upper < race.last_gain.0 {
            if race.last_gain.0 == UNBOUNDED {
                // The number and the cost of the picks were only guesses until now.
                race.features = Features::new(self.task.cover, self.task.board.best().as_deref());
            }
            race.last_gain = (upper, race.spent);
        }
        let prices = self.task.board.prices();
        let search_left = self.task.board.forecast().map(|forecast| forecast.left);
        let symmetric = self.task.board.matrix.get().is_some_and(|own| own.has_symmetry.load(Relaxed));
        let mut standing = Standing {
            own_spent: 0,
            own: Outlook::default(),
            lower,
            upper,
            spent: race.spent,
            stale: race.spent - race.last_gain.1,
            features: &Features { search_left, symmetric, ..race.features },
            stage: prices.as_ref().map_or(Stage::Unpriced, |prices| prices.stage),
            relaxed: prices.map_or(0.0, |prices| prices.residual.spent as f64 + prices.bound.value),
            prices_lead: race.entrants.iter().all(|entrant| entrant.outlook.bound < lower),
        };
        let mut best = None;
        for (index, entrant) in race.entrants.iter_mut().enumerate() {
            (standing.own_spent, standing.own) = (entrant.spent, entrant.outlook);
            let claim = (entrant.kind.claim)(&standing);
            let share = if self.forced { 1.0 } else { claim.share };
            let wait = claim.wait.saturating_sub(race.spent);
            if wait > 0 || share == 0.0 || passed >> index & 1 == 1 {
                // Time that an engine could not use is not owed to it later.
                entrant.clock = entrant.clock.max(race.now);
            }
            let key = (wait, entrant.clock + MIN_TURN as f64 / share);
            if entrant.engine.is_some()
                && share > 0.0
                && passed >> index & 1 == 0
                && best.is_none_or(|(least, _, _)| key < least)
            {
                best = Some((key, index, share));
            }
        }
        best.map(|(_, index, share)| (index, share))
    }

    /// Gives one engine a turn. `Done` means that the component is closed or no engine is left.
    pub fn advance(&self) -> Turn {
        let (mut passed, mut busy) = (0, false);
        loop {
            let mut race = self.race.lock();
            let picked = if self.task.board.is_closed() { None } else { self.pick(&mut race, passed) };
            let Some((index, share)) = picked else {
                if busy && !self.task.board.is_closed() {
                    return Turn::Busy;
                }
                race.entrants.iter_mut().for_each(|entrant| entrant.engine = None);
                self.task.board.clear();
                return Turn::Done;
            };
            let turn = ((race.spent as f64 * share.min(1.0) / 4.0) as u64).clamp(MIN_TURN, MAX_TURN);
            let Entrant { kind, clock, ref engine, .. } = race.entrants[index];
            let engine = engine.clone().expect("picked among the living");
            // Another thread is starting it, which on a large component is not worth waiting for.
            if engine.get().is_none() && Arc::strong_count(&engine) > 2 {
                (passed, busy) = (passed | 1 << index, true);
                continue;
            }
            let Entrant { spent, checked, .. } = &mut race.entrants[index];
            let due = kind.grows && *spent > *checked + CHECK_INTERVAL;
            if due {
                *checked = *spent;
            }
            // Charged ahead, so that other threads see the turn as taken.
            race.entrants[index].clock += turn as f64 / share;
            race.now = clock;
            drop(race);

            let started = self.task.control.elapsed();
            // Twice, since other engines and other components may be starting too.
            let needed = match engine.get() {
                None => 2 * (kind.bytes)(self.task.cover),
                Some(_) if due => HEADROOM,
                Some(_) => 0,
            };
            let outcome = if memory::fits(needed) {
                engine.get_or_init(|| (kind.start)(Task { name: kind.name, ..self.task })).advance(turn)
            } else {
                Turn::Done
            };
            let outlook = engine.get().and_then(|engine| engine.outlook());
            let used = match outcome {
                // The clock is the truer measure, but one thread must run the same way every time.
                _ if self.task.threads > 1 => (self.task.control.elapsed() - started).as_nanos() as u64,
                Turn::Worked(used) | Turn::TookOver(used) => used.max(1_000),
                Turn::Busy | Turn::Idle | Turn::Done => 1_000,
            };
            let mut race = self.race.lock();
            race.spent += used;
            race.entrants[index].spent += used;
            race.entrants[index].outlook = outlook.unwrap_or(race.entrants[index].outlook);
            race.entrants[index].clock += (used as f64 - turn as f64) / share;
            match outcome {
                Turn::Busy => (passed, busy) = (passed | 1 << index, true),
                Turn::Idle => passed |= 1 << index,
                Turn::Worked(_) => return Turn::Worked(used),
                Turn::TookOver(_) => {
                    race.entrants
                        .iter_mut()
                        .filter(|other| other.kind.name != kind.name)
                        .for_each(|other| other.engine = None);
                    return Turn::Worked(used);
                }
                Turn::Done => {
                    race.entrants[index].engine = None;
                    return Turn::Worked(used);
                }
            }
        }
    }
}
