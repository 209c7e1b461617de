//! The proof of the cores' bound (after Berg, Bogaerts, Nordström, Oertel and Vandesande, 2023).
//!
//! Each new variable is defined as a count of others, from which its clauses follow. Learnt clauses and cores follow by
//! unit propagation. Each payment is a constraint, and their weighted sum is the bound.

use parking_lot::Mutex;

use crate::sat::{Literal, Sat};
use crate::veripb::{self, Id, Text};
use crate::{Cost, SetId, UNBOUNDED};

pub trait Pages: Sync {
    fn write(&self, entry: &mut dyn FnMut(&mut Text, &mut Payments));
    fn variable_of(&self, set: SetId) -> veripb::Literal;
}

#[derive(Default)]
pub struct Payments {
    parts: Vec<(Id, u128)>,
    paid: Cost,
}

/// What all regions write to.
pub struct Journal<'a> {
    pages: Mutex<(Text<'a>, Payments)>,
    variables: Vec<veripb::Literal>,
}

impl<'a> Journal<'a> {
    pub fn new(text: Text<'a>, variables: Vec<veripb::Literal>) -> Self {
        Self { pages: Mutex::new((text, Payments::default())), variables }
    }

    /// The bound, and the bytes so far.
    pub fn standing(&self) -> (Cost, u64) {
        let pages = self.pages.lock();
        (pages.1.paid, pages.0.len())
    }

    pub fn finish(self) -> Text<'a> {
        let (mut text, payments) = self.pages.into_inner();
        text.word("pol").sum(payments.parts).end();
        text
    }
}

impl Pages for Journal<'_> {
    fn write(&self, entry: &mut dyn FnMut(&mut Text, &mut Payments)) {
        let (text, payments) = &mut *self.pages.lock();
        entry(text, payments);
    }

    fn variable_of(&self, set: SetId) -> veripb::Literal {
        self.variables[set as usize]
    }
}

/// A totalizer node: its inputs, both directions of each output, and at a root its payment.
struct Counted {
    inputs: Vec<veripb::Literal>,
    outputs: Vec<[Id; 2]>,
    payment: Option<usize>,
}

/// What one formula knows of the proof. It numbers variables and counters as the formula does.
pub struct Log<'a> {
    pages: &'a dyn Pages,
    names: Vec<veripb::Literal>,
    counters: Vec<Counted>,
    /// Paid cores that have no totalizer yet, with their payments.
    waiting: Vec<(Vec<Literal>, usize)>,
    /// The stretches of learnt clauses.
    learnt: Vec<(u64, u64)>,
}

impl<'a> Log<'a> {
    pub fn new(pages: &'a dyn Pages, sat: &mut Sat) -> Self {
        pages.write(&mut |text, _| text.store.prepare(sat));
        Self { pages, names: Vec::new(), counters: Vec::new(), waiting: Vec::new(), learnt: Vec::new() }
    }

    fn named(&self, literals: &[Literal]) -> Vec<veripb::Literal> {
        literals
            .iter()
            .map(|&own| self.names[own.unsigned_abs() as usize - 1] * i64::from(own.signum()))
            .collect()
    }

    /// Must come between a call of the solver and whatever rests on that.
    pub fn catch_up(&mut self, sat: &mut Sat) {
        let clauses = sat.take_learnt();
        if clauses.is_empty() {
            return;
        }
        self.pages.write(&mut |text, _| {
            let first = text.steps + 1;
            for clause in clauses.split_inclusive(|&literal| literal == 0) {
                text.word("rup").clause(self.named(&clause[..clause.len() - 1])).end();
            }
            self.learnt.push((first, text.steps + 1));
        });
    }

    /// The solver that learnt them is gone.
    fn forget_learnt(&mut self) {
        self.pages
            .write(&mut |text, _| self.learnt.drain(..).for_each(|(first, end)| text.delete(first, end)));
    }

    pub fn absorb(&mut self, mut other: Log) {
        other.forget_learnt();
        self.names.extend(other.names);
        self.counters.extend(other.counters);
    }

    /// The formula's next variable is this set.
    pub fn set(&mut self, set: SetId) {
        self.names.push(self.pages.variable_of(set));
    }

    /// The next variable is true just if any of `literals` is.
    pub fn any(&mut self, literals: &[Literal]) {
        let names = self.named(literals);
        self.pages.write(&mut |text, _| self.names.push(text.define(&names, 1).0));
    }

    /// The next variable is true just if all of a `clique` are, of which only one can be false.
    pub fn clique(&mut self, clique: &[Literal], amount: Cost) {
        let (names, count) = (self.named(clique), clique.len());
        self.pages.write(&mut |text, payments| {
            let most = text.at_most_one(&Vec::from_iter(names.iter().map(|name| -name)));
            let (all, [then, _]) = text.define(&names, count);
            let both =
                text.word("pol").sum([(most, count as u128 - 1), (then, 1)]).number(count).word("d").end();
            payments.parts.push((both, amount.into()));
            payments.paid += amount * (count as Cost - 1);
            self.names.push(all);
        });
    }

    pub fn implied(&mut self, clause: &[Literal]) {
        self.pages.write(&mut |text, payments| {
            let id = text.word("rup").clause(self.named(clause)).end();
            if clause.is_empty() {
                *payments = Payments { parts: vec![(id, 1)], paid: UNBOUNDED };
            }
        });
    }

    pub fn pay(&mut self, core: &[Literal], amount: Cost) {
        self.pages.write(&mut |text, payments| {
            self.waiting.push((core.to_vec(), payments.parts.len()));
            payments.parts.push((text.word("rup").clause(self.named(core)).end(), amount.into()));
            payments.paid = (payments.paid + amount).min(UNBOUNDED);
        });
    }

    pub fn counter(&mut self, inputs: &[Literal]) {
        self.counters.push(Counted { inputs: self.named(inputs), outputs: Vec::new(), payment: None });
    }

    /// The last counter is that of this core.
    pub fn relax(&mut self, core: &[Literal]) {
        let at = self.waiting.iter().position(|own| own.0 == core).expect("it was paid");
        self.counters.last_mut().expect("it was built").payment = Some(self.waiting.remove(at).1);
    }

    /// The next variable is the next output of `counter`. Its core's inputs are at least as many as its true outputs.
    pub fn output(&mut self, counter: u32) {
        let Counted { inputs, outputs, payment } = &mut self.counters[counter as usize];
        self.pages.write(&mut |text, payments| {
            let (name, directions) = text.define(inputs, outputs.len() + 1);
            if let Some(sum) =
                payment.filter(|_| !outputs.is_empty()).and_then(|at| payments.parts.get_mut(at))
            {
                let parts = [(sum.0, outputs.len() as u128), (directions[0], 1)];
                sum.0 = text.word("pol").sum(parts).number(outputs.len() + 1).word("d").end();
            }
            outputs.push(directions);
            self.names.push(name);
        });
    }

    /// So many true inputs in each half give the last output of `counter`.
    pub fn carry(&mut self, counter: u32, halves: [(u32, usize); 2]) {
        let last = self.counters[counter as usize].outputs.last().expect("it has one")[1];
        let halves = halves.map(|(half, many)| (&self.counters[half as usize], many));
        self.pages.write(&mut |text, _| {
            let given = halves
                .iter()
                .filter_map(|&(half, many)| Some((half.outputs.get(many.checked_sub(1)?)?[0], 1)));
            text.word("pol").sum(given.chain([(last, 1)]));
            let idle = halves.iter().filter(|half| half.1 == 0).flat_map(|half| &half.0.inputs);
            idle.for_each(|&input| _ = text.literal(input).word("w"));
            text.word("s").end();
        });
    }
}
