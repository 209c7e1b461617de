//! The MaxSAT engine with proof logging.

use std::sync::Arc;

use super::Shared;
use super::component::Component;
use super::strategy::{Event, Frame, Strategy, Subproof};
use crate::Cost;
use crate::engines::{MaxSat, SharedProof};
use crate::portfolio::{Engine, EngineContext, SharedBounds, Totals, Turn};
use crate::veripb::Text;

struct Prepared<'a> {
    shared: &'a Shared<'a>,
    component: Arc<Component>,
    shared_bounds: SharedBounds,
    proof: SharedProof<'a>,
}

type Running<'a> = MaxSat<'a>;

self_cell::self_cell!(
    pub struct LoggedMaxSat<'a> {
        owner: Prepared<'a>,
        #[not_covariant]
        dependent: Running,
    }
);

impl<'a> LoggedMaxSat<'a> {
    pub fn start(component: Arc<Component>, shared: &'a Shared<'a>) -> Self {
        let (proof, shared_bounds) = (
            SharedProof::new(Text::new(shared.store), component.variables.clone()),
            SharedBounds::new(Totals::new(0, 1, false).into()),
        );
        Self::new(
            Prepared { shared, component, shared_bounds, proof },
            |Prepared { shared, component, shared_bounds, proof }| {
                let context = EngineContext {
                    threads: 1,
                    ..shared.settings.context(&component.instance, shared_bounds, shared.control)
                };
                component.incumbent().into_iter().for_each(|sets| context.offer(sets));
                MaxSat::logging(context, proof)
            },
        )
    }
}

impl<'a> Strategy<'a> for LoggedMaxSat<'a> {
    fn advance(&mut self, work: u64) -> (u64, Event<'a>) {
        let (turn, Prepared { component, shared_bounds, .. }) =
            (self.with_dependent(|_, engine| engine.advance(work)), self.borrow_owner());
        shared_bounds
            .incumbent()
            .filter(|_| shared_bounds.upper() < component.upper())
            .into_iter()
            .for_each(|sets| component.offer(sets));
        match turn {
            Turn::Worked(work) if self.progress().0 < component.upper() => (work, Event::Going),
            _ => (0, Event::Ended),
        }
    }

    fn progress(&self) -> (Cost, u64) {
        let Prepared { component, proof, .. } = self.borrow_owner();
        let (lower, bytes) = proof.state();
        (lower.min(component.upper()), bytes)
    }

    fn finish(self: Box<Self>) -> Subproof<'a> {
        Subproof { lower: self.progress().0, frame: Frame::Bare, text: self.into_owner().proof.finish() }
    }
}
