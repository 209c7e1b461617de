//! The interface of proof strategies. Each proves a bound on one component, in turns, and writes a separate subproof.

use std::sync::Arc;

use super::component::Component;
use super::rising_cutoff::RisingCutoff;
use super::rows::State;
use crate::veripb::{Literal, Text};
use crate::{Control, Cost, SetId};

/// What a subproof assumes. That decides which steps the writer puts around it, once its bound is known.
#[derive(Clone, Copy)]
pub enum Frame {
    /// The constraint before it says that the cost is under the bound, and it ends in a contradiction.
    BelowCutoff,
    /// The two constraints before it define the variable as true exactly if the cost is under the bound. It ends by
    /// deriving that the variable is false.
    Switched(Literal),
    /// It assumes nothing, and its last constraint implies the bound.
    Bare,
}

/// A proof that no solution of a component costs less than `lower`.
pub struct Subproof<'a> {
    pub text: Text<'a>,
    pub frame: Frame,
    pub lower: Cost,
}

/// The outcome of one turn of a strategy.
pub enum Event<'a> {
    Going,
    /// Its bound has reached the incumbent's cost, or it has nothing more to give.
    Ended,
    /// These strategies should now run beside it, each with a factor on its work.
    Starts(Vec<(u64, Box<dyn Strategy<'a> + 'a>)>),
    /// The incumbent and every cheaper solution agree with these fixings. The text assumes a cost below the
    /// incumbent's, and lets unit propagation derive them.
    Restarts(Text<'a>, Vec<(SetId, bool)>, Vec<SetId>),
}

pub trait Strategy<'a>: Send {
    /// Takes a turn of about `work` units, and returns the work done with what came of it.
    fn advance(&mut self, work: u64) -> (u64, Event<'a>);
    /// The bound that it could prove if it ended now, and the size of that proof.
    fn progress(&self) -> (Cost, u64);
    fn finish(self: Box<Self>) -> Subproof<'a>;
}

/// What the steps of a search share.
pub struct Context<'p> {
    pub component: &'p Component,
    pub control: &'p Control,
    goal: Cost,
    pub rng: &'p mut fastrand::Rng,
    pub work: u64,
}

impl<'p> Context<'p> {
    pub fn new(component: &'p Component, control: &'p Control, rng: &'p mut fastrand::Rng) -> Self {
        Self { component, control, goal: Cost::MAX, rng, work: 0 }
    }

    /// The cost is assumed to be under this.
    pub fn cutoff(&self) -> Cost {
        self.component.upper().min(self.goal)
    }
}

/// A search that refutes the assumption that the cost is below the cutoff.
pub trait Refuter: Send {
    fn begin(&mut self, state: State);
    /// Takes one step. Returns true once unit propagation gives a contradiction.
    fn step(&mut self, context: &mut Context, text: &mut Text) -> bool;
}

/// Where a search begins: the residual of the component, and the proof text that leads there.
pub struct Origin<'a> {
    pub state: State,
    pub text: Text<'a>,
    pub frame: Frame,
}

/// A tree search as a strategy. Without a rising cutoff, it proves the incumbent optimal or proves nothing.
pub struct Search<'a> {
    component: Arc<Component>,
    control: &'a Control,
    refuter: Box<dyn Refuter>,
    origin: Origin<'a>,
    rising_cutoff: Option<RisingCutoff>,
    /// The subproof in progress, and the last one that was finished.
    text: Option<Text<'a>>,
    done: Option<Subproof<'a>>,
    rng: fastrand::Rng,
}

impl<'a> Search<'a> {
    pub fn new(
        refuter: Box<dyn Refuter>,
        origin: Origin<'a>,
        rising_cutoff: Option<RisingCutoff>,
        component: Arc<Component>,
        control: &'a Control,
    ) -> Self {
        Self {
            component,
            control,
            refuter,
            origin,
            rising_cutoff,
            text: None,
            done: None,
            rng: fastrand::Rng::with_seed(0),
        }
    }
}

impl<'a> Strategy<'a> for Search<'a> {
    fn advance(&mut self, work: u64) -> (u64, Event<'a>) {
        let Self { component, control, refuter, origin, rising_cutoff, done, .. } = self;
        let text = self.text.get_or_insert_with(|| {
            refuter.begin(origin.state.clone());
            origin.text.fork()
        });
        let (mut context, mut is_complete) = (Context::new(component, control, &mut self.rng), false);
        context.goal = rising_cutoff.as_ref().map_or(Cost::MAX, |rising_cutoff| rising_cutoff.cutoff);
        while context.work < work && !is_complete && !control.stopped() {
            context.work += 1_000;
            is_complete = refuter.step(&mut context, text);
        }
        if is_complete {
            *done =
                self.text.take().map(|text| Subproof { text, frame: origin.frame, lower: context.cutoff() });
        }
        if let Some(rising_cutoff) = rising_cutoff {
            rising_cutoff.spend(context.work);
            if is_complete {
                rising_cutoff.climb(context.goal, control);
            }
        }
        (context.work, Event::Going)
    }

    fn progress(&self) -> (Cost, u64) {
        let (lower, text) =
            (self.done.as_ref().map_or(0, |done| done.lower), self.done.as_ref().map(|done| &done.text));
        (lower.min(self.component.upper()), self.text.as_ref().or(text).map_or(0, Text::len))
    }

    fn finish(self: Box<Self>) -> Subproof<'a> {
        Subproof { lower: self.progress().0, ..self.done.expect("it has a bound") }
    }
}
