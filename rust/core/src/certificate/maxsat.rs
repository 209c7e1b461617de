//! The MaxSAT engine, with its log.

use std::sync::Arc;

use super::Shared;
use super::component::Piece;
use super::strategy::{Attempt, Event, Frame, Stretch};
use crate::Cost;
use crate::engines::{Journal, MaxSat};
use crate::portfolio::{Board, Engine, Task, Totals, Turn};
use crate::veripb::Text;

struct Posed<'a> {
    shared: &'a Shared<'a>,
    piece: Arc<Piece>,
    board: Board,
    journal: Journal<'a>,
}

type Running<'a> = MaxSat<'a>;

self_cell::self_cell!(
    pub struct Cores<'a> {
        owner: Posed<'a>,
        #[not_covariant]
        dependent: Running,
    }
);

impl<'a> Cores<'a> {
    pub fn start(piece: Arc<Piece>, shared: &'a Shared<'a>) -> Self {
        let (journal, board) = (
            Journal::new(Text::new(shared.store), piece.variables.clone()),
            Board::new(Totals::new(0, 1, false).into()),
        );
        Self::new(Posed { shared, piece, board, journal }, |Posed { shared, piece, board, journal }| {
            let task = Task { threads: 1, ..shared.settings.task(&piece.cover, board, shared.control) };
            piece.best().into_iter().for_each(|sets| task.offer(sets));
            MaxSat::logging(task, journal)
        })
    }
}

impl<'a> Attempt<'a> for Cores<'a> {
    fn advance(&mut self, work: u64) -> (u64, Event<'a>) {
        let (turn, Posed { piece, board, .. }) =
            (self.with_dependent(|_, engine| engine.advance(work)), self.borrow_owner());
        board.best().filter(|_| board.upper() < piece.upper()).into_iter().for_each(|sets| piece.offer(sets));
        match turn {
            Turn::Worked(work) if self.standing().0 < piece.upper() => (work, Event::Going),
            _ => (0, Event::Ended),
        }
    }

    fn standing(&self) -> (Cost, u64) {
        let Posed { piece, journal, .. } = self.borrow_owner();
        let (lower, bytes) = journal.standing();
        (lower.min(piece.upper()), bytes)
    }

    fn finish(self: Box<Self>) -> Stretch<'a> {
        Stretch { lower: self.standing().0, frame: Frame::Bare, text: self.into_owner().journal.finish() }
    }
}
