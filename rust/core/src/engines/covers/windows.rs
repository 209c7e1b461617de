//! Improves a cover of a large component by solving one window of it at a time exactly.

use parking_lot::Mutex;

use crate::cover::Sides;
use crate::indices::NONE;
use crate::race::claim::MILLISECOND;
use crate::race::{Brief, Claim, Engine, EngineKind, Standing, Task, Turn};
use crate::{Cover, ElementId, SetId, flagged};

pub const ENGINE: EngineKind = EngineKind {
    name: "windows",
    takes: Sides::ALL.without(Sides::LINKS),
    applies: |_| true,
    bytes: |cover| 10 * (cover.sets() + cover.elements()),
    grows: false,
    claim,
    start: |task| Box::new(Windows::new(task)),
};

/// A smaller component is hardly larger than a window.
const MIN_SETS: usize = 1_000;
const MIN_PICKS: usize = 50;

/// Windows pay where a region has a short border and the gap is spread over many regions.
fn claim(standing: &Standing) -> Claim {
    let features = standing.features;
    let share = if standing.is_far() && !features.is_tangled() {
        2.0
    } else if standing.is_for_counting() {
        0.05
    } else {
        0.3
    };
    if features.sets < MIN_SETS || features.picks < MIN_PICKS {
        Claim::NEVER
    } else {
        // It fades unless it is what keeps the cover improving.
        Claim::share(share * standing.freshness()).after(300 * MILLISECOND + 1_000 * features.size)
    }
}

const FIRST_SIZE: f64 = 300.0;
const MIN_SIZE: f64 = 30.0;

/// The work allowed for a window, by its sets and its size.
const WORK_PER_SET: u64 = 40_000;
const WORK_PER_INCIDENCE: u64 = 3_000;

/// The cover being improved. It can be ahead of the board's, which takes a full pass to update.
struct Current {
    chosen: Vec<bool>,
    counts: Vec<u32>,
    cost: u64,
    /// What it takes of the budget.
    used: u64,
    /// The number of sets in a window: it grows while windows are proved in time.
    size: f64,
    rng: fastrand::Rng,
    /// Windows start from each set in turn that no window of this sweep has reached.
    reached: Vec<bool>,
    next_centre: usize,
    /// Scratch, all `NONE` and false between windows.
    local: Vec<u32>,
    seen: Vec<bool>,
}

pub struct Windows<'a> {
    task: Task<'a>,
    current: Mutex<Current>,
}

impl Current {
    fn centre(&mut self) -> SetId {
        match self.reached[self.next_centre..].iter().position(|&reached| !reached) {
            Some(skipped) => self.next_centre += skipped,
            None => {
                self.reached.fill(false);
                self.next_centre = self.rng.usize(..self.reached.len());
            }
        }
        self.next_centre as SetId
    }

    /// Sets near a centre, and the problem of covering with them what the others leave.
    fn cut_window(&mut self, cover: &Cover) -> (Vec<SetId>, Cover) {
        let size = self.size as usize;
        let mut sets = vec![self.centre()];
        self.local[sets[0] as usize] = 0;
        let mut elements: Vec<ElementId> = Vec::new();
        let mut next = 0;
        while let Some(&set) = sets.get(next) {
            next += 1;
            self.reached[set as usize] |= next <= size.div_ceil(2);
            for &element in &cover.members[set] {
                if std::mem::replace(&mut self.seen[element as usize], true) {
                    continue;
                }
                elements.push(element);
                // A hub would drag in far more elements than the window has sets.
                let modest = |&&owner: &&SetId| cover.members[owner].len() <= size;
                for &owner in cover.owners[element].iter().take(size - sets.len().min(size)).filter(modest) {
                    if std::mem::replace(&mut self.local[owner as usize], 0) == NONE {
                        sets.push(owner);
                    }
                }
            }
        }
        elements.iter().for_each(|&element| self.seen[element as usize] = false);
        // Without the means to skip its elements, a window could not move a set.
        let skips = elements.iter().filter_map(|&element| cover.skip_of(element));
        sets.extend(skips.filter(|&skip| std::mem::replace(&mut self.local[skip as usize], 0) == NONE));
        let held_outside = |&set: &SetId| self.chosen[set as usize] && self.local[set as usize] == NONE;
        let met = |&element: &ElementId| {
            let outside = cover.owners[element].iter().filter(|set| held_outside(set));
            outside.take(cover.need(element) as usize).map(|&set| cover.gives(set, element)).sum::<u32>()
        };
        elements.retain(|element| met(element) < cover.need(*element));
        let met: Vec<u32> = elements.iter().filter(|_| cover.needs.is_some()).map(met).collect();
        let (mut sets, blocked): (Vec<SetId>, Vec<SetId>) =
            sets.iter().partition(|&&set| !cover.rivals(set).iter().any(held_outside));
        blocked.iter().for_each(|&set| self.local[set as usize] = NONE);
        sets.sort_unstable();
        sets.iter().zip(0..).for_each(|(&set, at)| self.local[set as usize] = at);
        let inside = sets.iter().filter(|&&set| self.chosen[set as usize]).map(|&set| cover.share(set));
        let window = cover
            .restricted(&sets, &elements, &self.local)
            .after(met.into_iter(), self.used - inside.sum::<u64>());
        sets.iter().for_each(|&set| self.local[set as usize] = NONE);
        (sets, window)
    }

    fn flip(&mut self, cover: &Cover, set: SetId) {
        self.chosen[set as usize] ^= true;
        let change = if self.chosen[set as usize] { 1 } else { -1 };
        self.cost = self.cost.wrapping_add_signed(i64::from(change) * cover.cost(set) as i64);
        self.used = self.used.wrapping_add_signed(i64::from(change) * cover.share(set) as i64);
        for &element in &cover.members[set] {
            self.counts[element as usize] =
                self.counts[element as usize].wrapping_add_signed(change * cover.gives(set, element) as i32);
        }
    }

    /// Makes `taken` the choice among `sets`, unless another thread's change has spoilt it.
    fn paste(&mut self, cover: &Cover, sets: &[SetId], taken: &[bool]) {
        let changed = sets.iter().zip(taken).filter(|&(&set, &taken)| self.chosen[set as usize] != taken);
        let changed: Vec<SetId> = changed.map(|(&set, _)| set).collect();
        let before = self.cost;
        changed.iter().for_each(|&set| self.flip(cover, set));
        let spoilt = |&set: &SetId| match self.chosen[set as usize] {
            true => cover.rivals(set).iter().any(|&rival| self.chosen[rival as usize]),
            false => {
                cover.members[set].iter().any(|&element| self.counts[element as usize] < cover.need(element))
            }
        };
        let overspent = cover.budget.as_ref().is_some_and(|budget| self.used > budget.limit);
        if self.cost > before || overspent || changed.iter().any(spoilt) {
            changed.iter().for_each(|&set| self.flip(cover, set));
        }
    }
}

impl<'a> Windows<'a> {
    pub fn new(task: Task<'a>) -> Self {
        let sets = task.cover.sets();
        let current = Current {
            chosen: Vec::new(),
            counts: Vec::new(),
            cost: crate::UNBOUNDED,
            used: 0,
            size: FIRST_SIZE.max(20.0 * task.cover.size() as f64 / sets as f64),
            rng: fastrand::Rng::with_seed(task.seed),
            reached: vec![false; sets],
            next_centre: 0,
            local: vec![NONE; sets],
            seen: vec![false; task.cover.elements()],
        };
        Self { task, current: Mutex::new(current) }
    }

    fn improve_one(&self) -> u64 {
        let cover = self.task.cover;
        let mut current = self.current.lock();
        let (sets, window) = current.cut_window(cover);
        let start =
            (0..sets.len() as SetId).filter(|&at| current.chosen[sets[at as usize] as usize]).collect();
        let task = Task { seed: current.rng.u64(..), threads: 1, ..self.task };
        let mut used = 100 * window.size() as u64 + 1_000;
        let allowed = used + WORK_PER_SET * current.size as u64 + WORK_PER_INCIDENCE * window.size() as u64;
        drop(current);
        let problem = (task.nest)(
            task,
            Brief {
                cover: window,
                start,
                engines: EngineKind::ALL.iter().copied().filter(|kind| kind.name != ENGINE.name).collect(),
            },
        );
        while used < allowed
            && let Turn::Worked(more) = problem.advance(allowed - used)
        {
            used += more;
        }
        let mut taken = vec![false; sets.len()];
        problem.best().into_iter().for_each(|set| taken[set as usize] = true);
        let (lower, upper) = problem.bounds();
        let mut current = self.current.lock();
        let growth = if lower == upper { 1.03 } else { 0.9 };
        current.size = (current.size * growth).min(cover.sets() as f64 / 3.0).max(MIN_SIZE);
        current.paste(cover, &sets, &taken);
        used
    }
}

impl Engine for Windows<'_> {
    fn advance(&self, work: u64) -> Turn {
        let Task { cover, board, .. } = self.task;
        let mut current = self.current.lock();
        if board.upper() < current.cost {
            let best = board.best().expect("a finite bound has its cover");
            (current.chosen, current.counts, current.cost) =
                (cover.flags(&best), cover.coverage(&best), cover.cost_of(&best));
            current.used = cover.share_of(&best);
        }
        if current.chosen.is_empty() {
            return Turn::Worked(work);
        }
        drop(current);
        let mut used = 0;
        while used < work.max(20 * cover.sets() as u64) && !self.task.is_over() {
            used += self.improve_one();
        }
        let current = self.current.lock();
        if current.cost < board.upper() {
            self.task.offer(flagged(&current.chosen));
        }
        Turn::Worked(used)
    }
}
