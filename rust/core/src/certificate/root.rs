//! The relaxation of a whole piece, tightened by rounds of cuts. It has a bound at any time, and once it has settled it
//! narrows the piece or starts the searches.

use std::sync::Arc;

use super::bitset_search::Dense;
use super::branch_and_cut::{Round, Tree};
use super::component::Piece;
use super::orbital::Orbits;
use super::rising_cutoff::Ladder;
use super::rows::{Priced, State};
use super::strategy::{Attempt, Context, Event, Frame, Origin, Refuter, Search, Stretch};
use super::{Method, Shared};
use crate::bitset_search::Matrix;
use crate::portfolio::Features;
use crate::symmetry::Shape;
use crate::veripb::Text;
use crate::{Cost, SetId};

/// The passes of a round: at least, and at most while the bound lags the value by this part of the gap.
const PASSES: (u32, u32) = (30, 200);
const LAG: f64 = 0.3;
const CUT_PASSES: u64 = 50;

/// It has settled, or finished, once this many rounds close less than this part of the gap.
const SETTLING: (usize, f64) = (4, 0.05);
const FINISHING: (usize, f64) = (20, 0.005);

/// The piece is narrowed once no more than this part of its sets is left.
const MOST_LEFT: f32 = 0.6;

/// Branching is no use where the gap is more picks than this.
const FAR_PICKS: f64 = 12.0;

/// The first goal of a ladder is above the bound by this part of a pick.
const FIRST_STEP: f64 = 0.1;

/// Where the optimum is known, a ladder is only a fallback, whose work counts so many times.
const HANDICAP: u64 = 8;

pub struct Root<'a> {
    shared: &'a Shared<'a>,
    piece: Arc<Piece>,
    text: Text<'a>,
    round: Option<Round>,
    passes: u32,
    values: Vec<f64>,
    /// The best bound, and the state that its prices are for.
    best: Option<(Priced, State)>,
    is_closed: bool,
    has_settled: bool,
    rng: fastrand::Rng,
}

impl<'a> Root<'a> {
    pub fn new(piece: Arc<Piece>, shared: &'a Shared<'a>) -> Self {
        let (text, rng) = (Text::new(shared.store), fastrand::Rng::with_seed(shared.settings.seed));
        Self {
            shared,
            piece,
            text,
            round: None,
            passes: 0,
            values: Vec::new(),
            best: None,
            is_closed: false,
            has_settled: false,
            rng,
        }
    }

    fn has_gained(&self, (rounds, part): (usize, f64), gap: f64) -> bool {
        let earlier = self.values.len().checked_sub(rounds + 1);
        earlier.is_none_or(|at| self.values[self.values.len() - 1] - self.values[at] > part * gap)
    }

    /// The choices that cheaper covers make, as far as the best makes them too, if that leaves few sets.
    fn narrowing(&mut self, priced: &Priced, state: &State) -> Option<Event<'a>> {
        let (piece, residual) = (&*self.piece, &state.residual);
        let best = piece.best().filter(|_| self.shared.may(Method::Narrowing) && self.shared.is_optimal)?;
        let (mut fates, in_best) = (vec![Some(false); piece.cover.sets()], piece.cover.flags(&best));
        residual.sets.iter().for_each(|&set| fates[set as usize] = None);
        residual.taken.iter().for_each(|&set| fates[set as usize] = Some(true));
        for (set, taken) in priced.decided(piece.cover.cost_of(&best)) {
            fates[residual.sets[set as usize] as usize] = Some(taken);
        }
        let agrees = |set: SetId| {
            fates[set as usize].filter(|&taken| taken == in_best[set as usize]).map(|taken| (set, taken))
        };
        let decided = Vec::from_iter(piece.cover.members.ids().filter_map(agrees));
        if (fates.len() - decided.len()) as f32 > MOST_LEFT * fates.len() as f32 {
            return None;
        }
        state.write(&priced.prices, piece, &mut self.text);
        Some(Event::Narrows(self.text.fork(), decided, best))
    }

    fn searches(&mut self, state: &State, lower: Cost, gap: f64) -> Vec<(u64, Box<dyn Attempt<'a> + 'a>)> {
        let (Shared { store, control, settings, .. }, piece) = (*self.shared, &self.piece);
        let (cover, features) = (&piece.cover, Features::new(&piece.cover, piece.best().as_deref()));
        let is_symmetric = self.shared.may(Method::Symmetry)
            && Shape::fits(cover.sets(), cover.elements())
            && Shape::of_cover(cover).group(&mut 0).is_some();
        let is_dense = self.shared.may(Method::Dense)
            && Matrix::fits(cover)
            && (features.is_shallow() || !self.shared.may(Method::Tree) && features.plain)
            && cover.costs.iter().all(|&cost| cost < 1 << 40);
        let is_near = self.shared.is_optimal || gap < FAR_PICKS * features.pick_cost;
        let branches = self.shared.may(Method::Tree)
            && is_near
            && !(is_dense && features.has_few_picks() && features.unit_costs);
        self.best
            .iter()
            .map(|best| &best.1)
            .chain([state])
            .filter(|_| branches)
            .for_each(|own| own.write_cuts(piece, &mut self.text));
        let search = |is_tree: bool, climbs: bool| -> Box<dyn Attempt<'a> + 'a> {
            let mut refuter: Box<dyn Refuter> = if is_tree {
                Box::new(Tree::new(cover.sets()))
            } else {
                Box::new(Dense::new(piece, settings.isa))
            };
            let mut text = Text::new(store);
            // Cuts would spoil a symmetry, and the dense search has no use for them.
            let mut origin = match is_tree && !is_symmetric {
                true => Origin { state: state.clone(), text: self.text.fork(), frame: Frame::Cheap },
                false => Origin { state: State::new(piece, &mut text, control), text, frame: Frame::Cheap },
            };
            if is_symmetric {
                let is_cheap = store.fresh_variable();
                (refuter, origin.frame) =
                    (Box::new(Orbits::new(refuter, is_cheap)), Frame::Switched(is_cheap));
            }
            let step = (FIRST_STEP * gap.min(features.pick_cost)) as Cost;
            let ladder = climbs.then(|| Ladder::new(lower, step, control));
            Box::new(Search::new(refuter, origin, ladder, piece.clone(), control))
        };
        let kinds =
            Vec::from_iter([is_dense.then_some(false), branches.then_some(true)].into_iter().flatten());
        let is_close = piece.upper() <= lower + 1;
        let direct = kinds
            .iter()
            .filter(|_| self.shared.is_optimal || is_close)
            .map(|&is_tree| (1, search(is_tree, false)));
        let handicap = if self.shared.is_optimal { HANDICAP } else { 1 };
        direct
            .chain(kinds.iter().filter(|_| !is_close).map(|&is_tree| (handicap, search(is_tree, true))))
            .collect()
    }

    /// Follows up a batch of passes.
    fn review(&mut self, mut round: Round, work: &mut u64) -> Event<'a> {
        let (piece, upper) = (self.piece.clone(), self.piece.upper());
        let priced = round.priced(upper, work);
        let (value, proved) = (round.estimate(), priced.value as f64 / priced.prices.scale as f64);
        let gap = (upper as f64 - 1.0 - value).max(0.0);
        let is_ripe = self.passes >= PASSES.1
            || (self.passes >= PASSES.0 && value - proved < LAG * gap.min(0.01 * value));
        let is_best = priced.lower() > self.standing().0;
        let mut event = Event::Going;
        if priced.lower() >= upper {
            event = Event::Ended;
        } else if is_ripe {
            self.values.push(value);
            let passes = if self.shared.may(Method::Cuts) { CUT_PASSES } else { 0 };
            let mut own = Context::new(&piece, self.shared.control, &mut self.rng);
            let next = round.tightened(&priced, passes, &mut own, &mut self.text);
            *work += own.work;
            if !self.has_settled
                && (next.is_err() || !self.has_gained(SETTLING, gap))
                && !matches!(next, Ok(None))
            {
                self.has_settled = true;
                let latest = if let Ok(Some(state)) = &next { state } else { &round.state };
                round.state.write_cuts(&piece, &mut self.text);
                event = self
                    .narrowing(&priced, &round.state)
                    .unwrap_or_else(|| Event::Starts(self.searches(latest, priced.lower(), gap)));
            } else if self.has_settled
                && (self.shared.is_optimal || next.is_err() || !self.has_gained(FINISHING, gap))
            {
                event = Event::Ended;
            }
            match next {
                Ok(Some(state)) => (self.round, self.passes) = (Some(Round::new(state, work)), 0),
                Ok(None) => (self.is_closed, event) = (true, Event::Ended),
                Err(()) => {}
            }
        }
        if is_best {
            self.best = Some((priced, round.state.clone()));
        }
        self.round.get_or_insert(round);
        event
    }
}

impl<'a> Attempt<'a> for Root<'a> {
    fn advance(&mut self, limit: u64) -> (u64, Event<'a>) {
        let mut work = 1_000;
        while work < limit && !self.shared.control.stopped() {
            let mut round = self.round.take().unwrap_or_else(|| {
                Round::new(State::new(&self.piece, &mut self.text, self.shared.control), &mut work)
            });
            work += round.ascent.run(1);
            self.passes += 1;
            if !self.passes.is_multiple_of(15) || self.shared.control.stopped() {
                self.round = Some(round);
                continue;
            }
            match self.review(round, &mut work) {
                Event::Going => {}
                event => return (work, event),
            }
        }
        (work, Event::Going)
    }

    fn standing(&self) -> (Cost, u64) {
        let lower =
            if self.is_closed { Cost::MAX } else { self.best.as_ref().map_or(0, |best| best.0.lower()) };
        (lower.min(self.piece.upper()), self.text.len())
    }

    fn finish(mut self: Box<Self>) -> Stretch<'a> {
        let lower = self.standing().0;
        if let Some((priced, state)) = self.best.take().filter(|_| !self.is_closed) {
            state.write(&priced.prices, &self.piece, &mut self.text);
        }
        Stretch { text: self.text, frame: Frame::Cheap, lower }
    }
}
