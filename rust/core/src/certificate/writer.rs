//! Writes the proof file: the finished subproofs, and the conclusion that adds up their bounds.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use super::Shared;
use super::component::{Component, Split};
use super::model::Model;
use super::strategy::{Frame, Subproof};
use crate::veripb::{Id, Literal, Text};
use crate::{Cost, SetId, UNBOUNDED};

pub struct ProofWriter<'a, W> {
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

impl<'a, W: Write> ProofWriter<'a, W> {
    pub fn new(shared: &'a Shared<'a>, model: &'a Model, out: W, most_bytes: u64) -> Self {
        let room = most_bytes.saturating_sub(200 + 24 * model.vertices as u64);
        let mut writer = Self {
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
        writer.write(&[&text]);
        writer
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
        self.bounds.push(Id::Absolute(self.steps));
        self.lower = self.lower.saturating_add(lower).min(UNBOUNDED);
    }

    /// Appends to the proof. Returns false if that would exceed the size limit.
    pub fn add(&mut self, component: &Component, Subproof { text: body, frame, lower }: Subproof) -> bool {
        let (mut head, mut tail) = (Text::new(self.shared.store), Text::new(self.shared.store));
        let (bound, total) = (i128::from(lower), component.costs().map(|term| term.0).sum::<i128>());
        match frame {
            Frame::BelowCutoff => _ = head.word("pbc").at_least(component.costs(), bound).assume_false(),
            Frame::Switched(is_below_cutoff) => {
                let (spared, rest) =
                    (component.costs().map(|(cost, variable)| (cost, -variable)), total + 1 - bound);
                head.word("red")
                    .at_least(component.costs().chain([(bound, is_below_cutoff)]), bound)
                    .word(":")
                    .literal(is_below_cutoff)
                    .word("1")
                    .end();
                head.word("red")
                    .at_least(spared.chain([(rest, -is_below_cutoff)]), rest)
                    .word(":")
                    .literal(is_below_cutoff)
                    .word("0")
                    .end();
            }
            Frame::Bare => {}
        }
        let (first, last) = (self.steps + 1, self.steps + head.steps + body.steps + 1);
        match frame {
            Frame::BelowCutoff => _ = tail.conclude(),
            Frame::Switched(_) => {
                _ = tail.word("pol").sum([(Id::Relative(0), lower.into()), (Id::Absolute(first), 1)]).end()
            }
            Frame::Bare => _ = tail.word("ia").at_least(component.costs(), bound).word(": -1").end(),
        }
        if !matches!(frame, Frame::BelowCutoff) {
            tail.word("del range").number(first).number(last).line(";");
        }
        let fits = self.fit(&[&head, &body, &tail]);
        if fits {
            self.note_bound(if bound > total { UNBOUNDED } else { lower });
        }
        fits
    }

    /// Fixes the `decided` sets. `body` shows that every solution cheaper than `best` agrees with them, and any other
    /// solution can be replaced by `best`. False if it does not fit.
    pub fn restart(
        &mut self,
        component: &Component,
        body: &Text,
        decided: &[(SetId, bool)],
        best: &[SetId],
    ) -> bool {
        let (mut head, mut tail) = (Text::new(self.shared.store), Text::new(self.shared.store));
        head.word("red")
            .all_of(&Vec::from_iter(decided.iter().map(|&fixing| component.literal(fixing))))
            .word(":");
        for (&variable, taken) in component.variables.iter().zip(component.instance.flags(best)) {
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

    /// Presolves a component and splits it. `None` if the steps do not fit, or the run stops.
    pub fn split(&mut self, component: &Component, decided: &[(SetId, bool)]) -> Option<Vec<Arc<Component>>> {
        let mut text = Text::new(self.shared.store);
        let Split { components, taken } = component.split(decided, &mut text, self.steps, self.shared)?;
        let spent = taken.as_ref().map_or(UNBOUNDED, |taken| taken.iter().map(|term| term.0).sum());
        let terms = taken.iter().flatten().map(|&(cost, variable)| (cost.into(), variable));
        text.word("rup").at_least(terms, if taken.is_some() { spent.into() } else { 1 }).end();
        self.fit(&[&text]).then_some(())?;
        self.note_bound(spent);
        self.taken.extend(taken.into_iter().flatten().map(|term| term.1));
        component.is_done.store(true, SeqCst);
        Some(components.into_iter().map(Arc::new).collect())
    }

    /// Writes the conclusion, with the solution `best`, and returns the size of the proof.
    pub fn conclude(mut self, best: Option<&[SetId]>) -> io::Result<u64> {
        let (mut text, problem) = (Text::new(self.shared.store), &self.model.problem);
        if self.lower < UNBOUNDED {
            text.word("rup >= 0").end();
            text.word("pol").sum(self.bounds.iter().map(|&bound| (bound, 1)).chain([(Id::Relative(1), 1)]));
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
            Some(sets) => {
                text.word(": -1").number(self.model.scaled(problem.instance.cost_of(sets))).word(":")
            }
        };
        for (&vertex, taken) in
            problem.vertices.iter().zip(best.map(|sets| problem.instance.flags(sets)).unwrap_or_default())
        {
            text.literal(i64::from(vertex + 1) * if taken { 1 } else { -1 });
        }
        if best.is_some() && problem.vertices.is_empty() {
            // The checker would read an empty solution as no solution.
            text.literal(self.shared.store.fresh_variable());
        }
        text.line(";");
        text.line("end pseudo-Boolean proof;");
        self.write(&[&text]);
        self.shared.store.take_error().map_or_else(|| self.out.flush().map(|()| self.bytes), Err)
    }
}
