//! Gives the attempts on all pieces their turns, and has the sheet write those that end.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use parking_lot::Mutex;

use super::component::Piece;
use super::maxsat::Cores;
use super::root::Root;
use super::strategy::{Attempt, Event};
use super::writer::Sheet;
use super::{Method, Shared};
use crate::Cost;
use crate::portfolio::Features;
use crate::solve::{Settings, solve};
use crate::util::memory;

const TURN: u64 = 20_000_000;

/// The cores wait for so much work an incidence, since the relaxation closes many pieces with a shorter proof.
const HEAD_START: u64 = 2_000;

/// The work of looking for a first cover of a piece, for each incidence.
const SEARCH_WORK: u64 = 100_000;

struct Job<'a> {
    piece: Arc<Piece>,
    attempt: Box<dyn Attempt<'a> + 'a>,
    handicap: u64,
}

pub struct Agenda<'a, W> {
    shared: &'a Shared<'a>,
    pub sheet: Sheet<'a, W>,
    /// All that were ever open, but for those that were split.
    pub pieces: Vec<Arc<Piece>>,
    /// By their work so far, and then in order of coming.
    waiting: BTreeMap<(u64, u64), Job<'a>>,
    ended: Vec<Job<'a>>,
    count: u64,
    running: usize,
}

impl<'a, W: Write + Send> Agenda<'a, W> {
    pub fn new(shared: &'a Shared<'a>, sheet: Sheet<'a, W>) -> Self {
        Self {
            shared,
            sheet,
            pieces: Vec::new(),
            waiting: BTreeMap::new(),
            ended: Vec::new(),
            count: 0,
            running: 0,
        }
    }

    fn wait(
        &mut self,
        spent: u64,
        piece: &Arc<Piece>,
        (handicap, attempt): (u64, Box<dyn Attempt<'a> + 'a>),
    ) {
        self.count += 1;
        self.waiting.insert((spent, self.count), Job { piece: piece.clone(), attempt, handicap });
    }

    pub fn open(&mut self, pieces: Vec<Arc<Piece>>) {
        let shared = self.shared;
        for piece in pieces {
            let cover = &piece.cover;
            if piece.best().is_none() {
                let settings =
                    Settings { work_limit: Some(SEARCH_WORK * cover.size() as u64), ..Settings::default() };
                solve(cover, &settings, shared.control).best.into_iter().for_each(|sets| piece.offer(sets));
            }
            let features = Features::new(cover, piece.best().as_deref());
            let counts = (features.unit_costs || features.conflicts) && !features.has_few_picks();
            let is_wanted =
                shared.may(Method::Cores) && features.plain && (counts || !shared.may(Method::Prices));
            if is_wanted && memory::fits(2_000 * cover.sets() + 100 * cover.entries()) {
                self.wait(
                    HEAD_START * cover.size() as u64,
                    &piece,
                    (1, Box::new(Cores::start(piece.clone(), shared))),
                );
            }
            if shared.may(Method::Prices) && memory::fits(150 * cover.entries()) {
                self.wait(0, &piece, (1, Box::new(Root::new(piece.clone(), shared))));
            }
            self.pieces.push(piece);
        }
    }

    fn settle(&mut self, job: Job<'a>, spent: u64, event: Event<'a>) {
        let (piece, (lower, bytes)) = (job.piece.clone(), job.attempt.standing());
        if piece.is_done.load(SeqCst) {
            return;
        } else if lower >= piece.upper() {
            return piece.is_done.store(lower == 0 || self.sheet.add(&piece, job.attempt.finish()), SeqCst);
        }
        // Its next turn may add this much.
        let is_full = self.sheet.bytes + bytes + (bytes / 8).min(TURN) > self.sheet.room;
        match event {
            Event::Narrows(text, decided, best) => {
                let fits = self.sheet.narrow(&piece, &text, &decided, &best);
                let Some(pieces) = fits.then(|| self.sheet.split(&piece, &decided)).flatten() else { return };
                self.pieces.retain(|other| !Arc::ptr_eq(other, &piece));
                self.open(pieces);
            }
            Event::Ended => self.ended.push(job),
            _ if is_full || !memory::fits(64 << 20) => self.ended.push(job),
            Event::Starts(others) => {
                others
                    .into_iter()
                    .chain([(1, job.attempt)])
                    .for_each(|attempt| self.wait(spent, &piece, attempt));
            }
            Event::Going => self.wait(spent, &piece, (job.handicap, job.attempt)),
        }
    }

    fn work(agenda: &Mutex<Self>, shared: &Shared) {
        while !shared.control.stopped() && !shared.store.has_failed() {
            let mut own = agenda.lock();
            if own.sheet.lower == crate::UNBOUNDED {
                return;
            }
            let Some(((spent, _), mut job)) = own.waiting.pop_first() else {
                if own.running == 0 {
                    return;
                }
                drop(own);
                std::thread::sleep(Duration::from_micros(200));
                continue;
            };
            if !job.piece.is_done.load(SeqCst) {
                own.running += 1;
                drop(own);
                let (work, event) = job.attempt.advance((spent / 4).clamp(TURN / 100, TURN));
                let mut own = agenda.lock();
                own.running -= 1;
                let spent = spent + job.handicap * work.max(1);
                own.settle(job, spent, event);
                shared.control.report(own.sheet.lower, crate::UNBOUNDED);
            }
        }
    }

    /// Runs until all pieces are done or the run stops, and then writes the best bound of each that is not.
    pub fn run(self) -> Self {
        let (shared, size) = (self.shared, self.pieces.iter().map(|piece| piece.cover.size()).sum::<usize>());
        let agenda = Mutex::new(self);
        shared.control.on_threads(if size > 100 { shared.settings.threads } else { 1 }, |_| {
            Self::work(&agenda, shared)
        });
        let mut own = agenda.into_inner();
        let mut jobs =
            Vec::from_iter(std::mem::take(&mut own.waiting).into_values().chain(own.ended.drain(..)));
        jobs.sort_by_cached_key(|job| -> (Reverse<Cost>, u64) {
            (Reverse(job.attempt.standing().0), job.attempt.standing().1)
        });
        for Job { piece, attempt, .. } in jobs {
            if attempt.standing().0 > 0 && !piece.is_done.load(SeqCst) {
                piece.is_done.store(own.sheet.add(&piece, attempt.finish()), SeqCst);
            }
        }
        own
    }
}
