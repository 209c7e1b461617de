//! The proof file: the stretches that were finished, each framed, and the conclusion that adds up their bounds.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use super::Shared;
use super::component::{Piece, Split};
use super::model::Model;
use super::strategy::{Frame, Stretch};
use crate::veripb::{Id, Literal, Text};
use crate::{Cost, SetId, UNBOUNDED};

pub struct Sheet<'a, W> {
    shared: &'a Shared<'a>,
    model: &'a Model,
    out: W,
    /// The constraints and the bytes so far, and the most bytes before the conclusion.
    steps: u64,
    pub bytes: u64,
    pub room: u64,
    /// The bounds of parts that share no variable, and their sum.
    bounds: Vec<Id>,
    pub lower: Cost,
    /// The variables that are true in the best solution, as far as the proof has fixed them.
    pub taken: Vec<Literal>,
}

impl<'a, W: Write> Sheet<'a, W> {
    pub fn new(shared: &'a Shared<'a>, model: &'a Model, out: W, most_bytes: u64) -> Self {
        let room = most_bytes.saturating_sub(200 + 24 * model.vertices as u64);
        let mut sheet = Self {
            shared,
            model,
            out,
            steps: model.constraints(),
            bytes: 0,
            room,
            bounds: Vec::new(),
            lower: 0,
            taken: Vec::new(),
        };
        let mut text = Text::new(shared.store);
        text.line("pseudo-Boolean proof version 3.0");
        text.word("f").number(model.constraints()).line(";");
        sheet.write(&[&text]);
        sheet
    }

    fn write(&mut self, texts: &[&Text]) {
        for text in texts {
            self.shared.store.noting(text.copy_to(&mut self.out));
            (self.steps, self.bytes) = (self.steps + text.steps, self.bytes + text.len());
        }
    }

    /// Writes all of `texts`, or none if they do not fit.
    fn fit(&mut self, texts: &[&Text]) -> bool {
        let fits = self.bytes + texts.iter().map(|text| text.len()).sum::<u64>() <= self.room;
        fits.then(|| self.write(texts)).is_some()
    }

    fn note_bound(&mut self, lower: Cost) {
        self.bounds.push(Id::Fixed(self.steps));
        self.lower = self.lower.saturating_add(lower).min(UNBOUNDED);
    }

    /// False if it does not fit.
    pub fn add(&mut self, piece: &Piece, Stretch { text: body, frame, lower }: Stretch) -> bool {
        let (mut head, mut tail) = (Text::new(self.shared.store), Text::new(self.shared.store));
        let (bound, total) = (i128::from(lower), piece.costs().map(|term| term.0).sum::<i128>());
        match frame {
            Frame::Cheap => _ = head.word("pbc").at_least(piece.costs(), bound).assume_false(),
            Frame::Switched(is_cheap) => {
                let (spared, rest) =
                    (piece.costs().map(|(cost, variable)| (cost, -variable)), total + 1 - bound);
                head.word("red")
                    .at_least(piece.costs().chain([(bound, is_cheap)]), bound)
                    .word(":")
                    .literal(is_cheap)
                    .word("1")
                    .end();
                head.word("red")
                    .at_least(spared.chain([(rest, -is_cheap)]), rest)
                    .word(":")
                    .literal(is_cheap)
                    .word("0")
                    .end();
            }
            Frame::Bare => {}
        }
        let (first, last) = (self.steps + 1, self.steps + head.steps + body.steps + 1);
        match frame {
            Frame::Cheap => _ = tail.conclude(),
            Frame::Switched(_) => {
                _ = tail.word("pol").sum([(Id::Own(0), lower.into()), (Id::Fixed(first), 1)]).end()
            }
            Frame::Bare => _ = tail.word("ia").at_least(piece.costs(), bound).word(": -1").end(),
        }
        if !matches!(frame, Frame::Cheap) {
            tail.word("del range").number(first).number(last).line(";");
        }
        let fits = self.fit(&[&head, &body, &tail]);
        if fits {
            self.note_bound(if bound > total { UNBOUNDED } else { lower });
        }
        fits
    }

    /// Fixes what is `decided`, which `body` shows of every cover cheaper than `best`. Any other cover can give way to
    /// that one. False if it does not fit.
    pub fn narrow(&mut self, piece: &Piece, body: &Text, decided: &[(SetId, bool)], best: &[SetId]) -> bool {
        let (mut head, mut tail) = (Text::new(self.shared.store), Text::new(self.shared.store));
        head.word("red").all_of(&Vec::from_iter(decided.iter().map(|&fate| piece.literal(fate)))).word(":");
        for (&variable, taken) in piece.variables.iter().zip(piece.cover.flags(best)) {
            head.literal(variable).number(u8::from(taken));
        }
        head.assume_false();
        head.line("proofgoal #2");
        head.steps += 1;
        head.word("pol -1").number(self.model.unit).word("d").end();
        tail.word("rup >= 1").end();
        tail.line("qed : -1;");
        tail.word("qed").end();
        self.fit(&[&head, body, &tail])
    }

    /// Reduces a piece and splits it. `None` if the steps do not fit, or the run stops.
    pub fn split(&mut self, piece: &Piece, decided: &[(SetId, bool)]) -> Option<Vec<Arc<Piece>>> {
        let mut text = Text::new(self.shared.store);
        let Split { pieces, taken } = piece.split(decided, &mut text, self.steps, self.shared)?;
        let spent = taken.as_ref().map_or(UNBOUNDED, |taken| taken.iter().map(|own| own.0).sum());
        let terms = taken.iter().flatten().map(|&(cost, variable)| (cost.into(), variable));
        text.word("rup").at_least(terms, if taken.is_some() { spent.into() } else { 1 }).end();
        self.fit(&[&text]).then_some(())?;
        self.note_bound(spent);
        self.taken.extend(taken.into_iter().flatten().map(|own| own.1));
        piece.is_done.store(true, SeqCst);
        Some(pieces.into_iter().map(Arc::new).collect())
    }

    /// `best` are sets of the model.
    pub fn conclude(mut self, best: Option<&[SetId]>) -> io::Result<u64> {
        let (mut text, problem) = (Text::new(self.shared.store), &self.model.problem);
        if self.lower < UNBOUNDED {
            text.word("rup >= 0").end();
            text.word("pol").sum(self.bounds.iter().map(|&bound| (bound, 1)).chain([(Id::Own(1), 1)]));
            text.number(self.model.unit).word("*").end();
        } else {
            // One component's bound is a contradiction. Its sum with the others' bounds need not be.
            text.word("rup >= 1").end();
        }
        text.line("output NONE;");
        text.word("conclusion BOUNDS");
        _ = if self.lower < UNBOUNDED {
            text.number(self.model.scaled(self.lower))
        } else {
            text.word("INF")
        };
        match best {
            None => text.word(": -1 INF"),
            Some(sets) => text.word(": -1").number(self.model.scaled(problem.cover.cost_of(sets))).word(":"),
        };
        for (&vertex, taken) in
            problem.vertices.iter().zip(best.map(|sets| problem.cover.flags(sets)).unwrap_or_default())
        {
            text.literal(i64::from(vertex + 1) * if taken { 1 } else { -1 });
        }
        if best.is_some() && problem.vertices.is_empty() {
            // The checker takes an empty solution for none.
            text.literal(self.shared.store.fresh_variable());
        }
        text.line(";");
        text.line("end pseudo-Boolean proof;");
        self.write(&[&text]);
        self.shared.store.take_error().map_or_else(|| self.out.flush().map(|()| self.bytes), Err)
    }
}
