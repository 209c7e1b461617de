//! Learns during the search at which nodes the Lagrangian bound and the gain search pay.
//!
//! Nodes of one kind get random tactics for a while. The tactic whose subtrees took the least work is then kept for
//! much longer. Every tactic gives the same answer.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// The numbers of picks left at which the gain search can be used.
pub const GAIN_SEARCH_PICKS: RangeInclusive<usize> = 4..=7;
const LEVELS: usize = 4;

/// Nodes are classified by their picks left, and by the ratio of the gain search's branches to the usual ones.
const WIDTHS: [f32; 6] = [0.25, 0.5, 1.0, 2.0, 4.0, f32::MAX];
const KINDS: usize = LEVELS * WIDTHS.len();

/// A trial takes this many nodes. The winner is then used for `REST` times as many, and more if it won by much.
const TRIAL_NODES: u32 = 48;
const REST: f32 = 12.0;

/// Nodes with four picks left get their first trial after this many. On the densest graphs they are all the work, and
/// too few to repay a trial.
const FIRST_REST: u32 = 500;

/// The factor by which the work of earlier trials decays after each trial.
const DECAY: f32 = 0.9;

/// Which bounds a node uses: bit 0 is the Lagrangian bound, and bit 1 the gain search.
#[derive(Clone, Copy)]
pub struct Tactic(u8);

impl Tactic {
    pub fn uses_lagrangian(self) -> bool {
        self.0 & 1 != 0
    }

    pub fn uses_gain_search(self) -> bool {
        self.0 & 2 != 0
    }
}

/// The best tactic for each kind of node, shared by all threads on a problem.
pub struct BestTactics([AtomicU8; KINDS]);

impl Default for BestTactics {
    fn default() -> Self {
        Self(std::array::from_fn(|kind| {
            let (picks, width) =
                (GAIN_SEARCH_PICKS.start() + kind / WIDTHS.len(), WIDTHS[kind % WIDTHS.len()]);
            // With four picks left, the gain search competes with `last_picks`, which is quick on wide nodes.
            let uses_gain_search = width <= if picks == 4 { 1.0 } else { 4.0 };
            (u8::from(picks >= 6 + usize::from(uses_gain_search)) + 2 * u8::from(uses_gain_search)).into()
        }))
    }
}

/// The measured work of each tactic on one kind of node.
#[derive(Clone, Copy, Default)]
struct Record {
    work: [f32; 4],
    /// The nodes of the current trial so far, and the nodes until the next trial begins.
    tried: u32,
    resting: u32,
    order: [u8; 4],
}

/// Chooses a tactic for each node of one thread, and measures the alternatives in trials.
pub struct Tactics<'a> {
    best_tactics: &'a BestTactics,
    records: [Record; KINDS],
    /// At each level, the node on trial: its kind, its tactic, and the work when it began.
    pending: [Option<(usize, Tactic, u64)>; LEVELS],
    rng: fastrand::Rng,
    /// The work before the first trial. Trials teach nothing unless whole subtrees are searched.
    pub quiet_work: u64,
}

impl<'a> Tactics<'a> {
    pub fn new(best_tactics: &'a BestTactics, quiet_work: u64) -> Self {
        let resting = |kind| if kind < WIDTHS.len() { FIRST_REST } else { 0 };
        let records = std::array::from_fn(|kind| Record { resting: resting(kind), ..Record::default() });
        let rng = fastrand::Rng::with_seed(0);
        Self { best_tactics, records, pending: [None; LEVELS], rng, quiet_work }
    }

    /// Reaching a node with `picks` left ends the trial subtrees of all nodes that had as many or fewer.
    #[inline(always)]
    pub fn arrive(&mut self, picks: usize, work: u64) {
        for level in 0..(picks + 1).saturating_sub(*GAIN_SEARCH_PICKS.start()).min(LEVELS) {
            if let Some((kind, tactic, began)) = self.pending[level].take() {
                self.note(kind, tactic, work - began);
            }
        }
    }

    fn note(&mut self, kind: usize, tactic: Tactic, work: u64) {
        let record = &mut self.records[kind];
        record.work[usize::from(tactic.0)] += work as f32;
        record.tried += 1;
        if record.tried.is_multiple_of(TRIAL_NODES / 3) {
            let best = (0..4).min_by(|&a, &b| record.work[a].total_cmp(&record.work[b])).expect("four");
            self.best_tactics.0[kind].store(best as u8, Relaxed);
            if record.tried == TRIAL_NODES {
                let loss = record.work.iter().sum::<f32>() / record.work[best] / 4.0;
                (record.tried, record.resting) = (0, (REST * loss * TRIAL_NODES as f32) as u32);
                record.work = record.work.map(|work| DECAY * work);
            }
        }
    }

    /// The tactic for a node at which the gain search would have `strong` branches, and the usual search `options`.
    #[inline(always)]
    pub fn choose(&mut self, picks: usize, strong: usize, options: usize, work: u64) -> Tactic {
        let level = picks - GAIN_SEARCH_PICKS.start();
        let kind = level * WIDTHS.len()
            + WIDTHS.iter().filter(|&width| strong as f32 > width * options.max(1) as f32).count();
        let record = &mut self.records[kind];
        if record.resting > 0 || work < self.quiet_work {
            record.resting = record.resting.saturating_sub(1);
            return Tactic(self.best_tactics.0[kind].load(Relaxed));
        }
        // Neighbouring nodes are alike, so each run of four nodes gets each tactic once.
        if record.tried.is_multiple_of(4) {
            record.order = [0, 1, 2, 3];
            self.rng.shuffle(&mut record.order);
        }
        let tactic = Tactic(record.order[record.tried as usize % 4]);
        self.pending[level] = Some((kind, tactic, work));
        tactic
    }
}
