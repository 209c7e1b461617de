//! The ways to prove a bound on one piece, each of which goes on in turns and writes a stretch of its own.

use std::sync::Arc;

use super::component::Piece;
use super::rising_cutoff::Ladder;
use super::rows::State;
use crate::veripb::{Literal, Text};
use crate::{Control, Cost, SetId};

/// What a stretch takes for granted, and so how it must be framed once its bound is known.
#[derive(Clone, Copy)]
pub enum Frame {
    /// That the cost is under the bound, in the constraint before it. It ends in a contradiction.
    Cheap,
    /// The same where the variable is true, and the opposite where it is false in the constraint before that. It ends
    /// with the variable being false.
    Switched(Literal),
    /// Nothing. Its last constraint implies the bound.
    Bare,
}

/// That no cover of a piece costs less than `lower`.
pub struct Stretch<'a> {
    pub text: Text<'a>,
    pub frame: Frame,
    pub lower: Cost,
}

pub enum Event<'a> {
    Going,
    /// It has reached the best cost, or has no more to give.
    Ended,
    /// These should now run beside it, each with how many times its work counts.
    Starts(Vec<(u64, Box<dyn Attempt<'a> + 'a>)>),
    /// Every cover cheaper than the best makes these choices, and so does the best. The stretch, which takes the
    /// cost to be lower, leads unit propagation to them.
    Narrows(Text<'a>, Vec<(SetId, bool)>, Vec<SetId>),
}

pub trait Attempt<'a>: Send {
    /// Returns the work done too.
    fn advance(&mut self, work: u64) -> (u64, Event<'a>);
    /// What it could prove if it ended now, and its bytes.
    fn standing(&self) -> (Cost, u64);
    fn finish(self: Box<Self>) -> Stretch<'a>;
}

/// What the steps of a search share.
pub struct Context<'p> {
    pub piece: &'p Piece,
    pub control: &'p Control,
    goal: Cost,
    pub rng: &'p mut fastrand::Rng,
    pub work: u64,
}

impl<'p> Context<'p> {
    pub fn new(piece: &'p Piece, control: &'p Control, rng: &'p mut fastrand::Rng) -> Self {
        Self { piece, control, goal: Cost::MAX, rng, work: 0 }
    }

    /// The cost is assumed to be under this.
    pub fn below(&self) -> Cost {
        self.piece.upper().min(self.goal)
    }
}

/// A search that leads unit propagation to a contradiction.
pub trait Refuter: Send {
    fn begin(&mut self, state: State);
    /// True once it has done that.
    fn step(&mut self, own: &mut Context, text: &mut Text) -> bool;
}

/// Where a search begins: what is left of the piece, and the stretch that has brought it there.
pub struct Origin<'a> {
    pub state: State,
    pub text: Text<'a>,
    pub frame: Frame,
}

/// Without a ladder it proves the best cost or nothing.
pub struct Search<'a> {
    piece: Arc<Piece>,
    control: &'a Control,
    refuter: Box<dyn Refuter>,
    origin: Origin<'a>,
    ladder: Option<Ladder>,
    /// The stretch under way, and the last that was finished.
    text: Option<Text<'a>>,
    done: Option<Stretch<'a>>,
    rng: fastrand::Rng,
}

impl<'a> Search<'a> {
    pub fn new(
        refuter: Box<dyn Refuter>,
        origin: Origin<'a>,
        ladder: Option<Ladder>,
        piece: Arc<Piece>,
        control: &'a Control,
    ) -> Self {
        Self {
            piece,
            control,
            refuter,
            origin,
            ladder,
            text: None,
            done: None,
            rng: fastrand::Rng::with_seed(0),
        }
    }
}

impl<'a> Attempt<'a> for Search<'a> {
    fn advance(&mut self, work: u64) -> (u64, Event<'a>) {
        let Self { piece, control, refuter, origin, ladder, done, .. } = self;
        let text = self.text.get_or_insert_with(|| {
            refuter.begin(origin.state.clone());
            origin.text.fork()
        });
        let (mut own, mut is_complete) = (Context::new(piece, control, &mut self.rng), false);
        own.goal = ladder.as_ref().map_or(Cost::MAX, |ladder| ladder.goal);
        while own.work < work && !is_complete && !control.stopped() {
            own.work += 1_000;
            is_complete = refuter.step(&mut own, text);
        }
        if is_complete {
            *done = self.text.take().map(|text| Stretch { text, frame: origin.frame, lower: own.below() });
        }
        if let Some(ladder) = ladder {
            ladder.spend(own.work);
            if is_complete {
                ladder.climb(own.goal, control);
            }
        }
        (own.work, Event::Going)
    }

    fn standing(&self) -> (Cost, u64) {
        let (lower, text) =
            (self.done.as_ref().map_or(0, |done| done.lower), self.done.as_ref().map(|done| &done.text));
        (lower.min(self.piece.upper()), self.text.as_ref().or(text).map_or(0, Text::len))
    }

    fn finish(self: Box<Self>) -> Stretch<'a> {
        Stretch { lower: self.standing().0, ..self.done.expect("it has a bound") }
    }
}
