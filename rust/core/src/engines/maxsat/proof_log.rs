//! Proof logging for OLL (after Berg, Bogaerts, Nordström, Oertel and Vandesande, 2023).
//!
//! Each new variable is defined as a count of others, and its clauses follow from that definition. Learnt clauses and
//! cores follow by unit propagation. Each rise of the bound is a constraint, and their weighted sum proves the bound.

use parking_lot::Mutex;

use crate::sat::{Literal, Sat};
use crate::veripb::{self, Id, Text};
use crate::{Cost, SetId, UNBOUNDED};

pub trait ProofSink: Sync {
    fn write(&self, entry: &mut dyn FnMut(&mut Text, &mut BoundTerms));
    fn variable_of(&self, set: SetId) -> veripb::Literal;
}

#[derive(Default)]
pub struct BoundTerms {
    parts: Vec<(Id, u128)>,
    lower_bound: Cost,
}

/// The proof that all regions write to.
pub struct SharedProof<'a> {
    sink: Mutex<(Text<'a>, BoundTerms)>,
    variables: Vec<veripb::Literal>,
}

impl<'a> SharedProof<'a> {
    pub fn new(text: Text<'a>, variables: Vec<veripb::Literal>) -> Self {
        Self { sink: Mutex::new((text, BoundTerms::default())), variables }
    }

    /// The bound that is proved so far, and the size of the proof in bytes.
    pub fn state(&self) -> (Cost, u64) {
        let sink = self.sink.lock();
        (sink.1.lower_bound, sink.0.len())
    }

    pub fn finish(self) -> Text<'a> {
        let (mut text, terms) = self.sink.into_inner();
        text.word("pol").sum(terms.parts).end();
        text
    }
}

impl ProofSink for SharedProof<'_> {
    fn write(&self, entry: &mut dyn FnMut(&mut Text, &mut BoundTerms)) {
        let (text, terms) = &mut *self.sink.lock();
        entry(text, terms);
    }

    fn variable_of(&self, set: SetId) -> veripb::Literal {
        self.variables[set as usize]
    }
}

/// A totalizer node: its inputs, both directions of each output's definition, and at a root, the index of its term in
/// the bound.
struct Counted {
    inputs: Vec<veripb::Literal>,
    outputs: Vec<[Id; 2]>,
    term: Option<usize>,
}

/// The proof state of one formula. Variables and totalizers have the same numbers as in the formula.
pub struct Log<'a> {
    sink: &'a dyn ProofSink,
    names: Vec<veripb::Literal>,
    counters: Vec<Counted>,
    /// The cores that have no totalizer yet, each with the index of its term in the bound.
    waiting: Vec<(Vec<Literal>, usize)>,
    /// The id ranges of the learnt clauses.
    learnt: Vec<(u64, u64)>,
}

impl<'a> Log<'a> {
    pub fn new(sink: &'a dyn ProofSink, sat: &mut Sat) -> Self {
        sink.write(&mut |text, _| text.store.prepare(sat));
        Self { sink, names: Vec::new(), counters: Vec::new(), waiting: Vec::new(), learnt: Vec::new() }
    }

    fn named(&self, literals: &[Literal]) -> Vec<veripb::Literal> {
        literals
            .iter()
            .map(|&entry| self.names[entry.unsigned_abs() as usize - 1] * i64::from(entry.signum()))
            .collect()
    }

    /// Writes the newly learnt clauses. This must come between a SAT call and any step that depends on its result.
    pub fn catch_up(&mut self, sat: &mut Sat) {
        let clauses = sat.take_learnt();
        if clauses.is_empty() {
            return;
        }
        self.sink.write(&mut |text, _| {
            let first = text.steps + 1;
            for clause in clauses.split_inclusive(|&literal| literal == 0) {
                text.word("rup").clause(self.named(&clause[..clause.len() - 1])).end();
            }
            self.learnt.push((first, text.steps + 1));
        });
    }

    /// Deletes the learnt clauses of a solver that is no longer used.
    fn forget_learnt(&mut self) {
        self.sink
            .write(&mut |text, _| self.learnt.drain(..).for_each(|(first, end)| text.delete(first, end)));
    }

    pub fn absorb(&mut self, mut other: Log) {
        other.forget_learnt();
        self.names.extend(other.names);
        self.counters.extend(other.counters);
    }

    /// Records that the formula's next variable stands for this set.
    pub fn set(&mut self, set: SetId) {
        self.names.push(self.sink.variable_of(set));
    }

    /// The next variable is true exactly if any of `literals` is.
    pub fn any(&mut self, literals: &[Literal]) {
        let names = self.named(literals);
        self.sink.write(&mut |text, _| self.names.push(text.define(&names, 1).0));
    }

    /// The next variable is true exactly if all of a `clique` are, of which only one can be false.
    pub fn clique(&mut self, clique: &[Literal], amount: Cost) {
        let (names, count) = (self.named(clique), clique.len());
        self.sink.write(&mut |text, terms| {
            let most = text.at_most_one(&Vec::from_iter(names.iter().map(|name| -name)));
            let (all, [then, _]) = text.define(&names, count);
            let both =
                text.word("pol").sum([(most, count as u128 - 1), (then, 1)]).number(count).word("d").end();
            terms.parts.push((both, amount.into()));
            terms.lower_bound += amount * (count as Cost - 1);
            self.names.push(all);
        });
    }

    pub fn implied(&mut self, clause: &[Literal]) {
        self.sink.write(&mut |text, terms| {
            let id = text.word("rup").clause(self.named(clause)).end();
            if clause.is_empty() {
                *terms = BoundTerms { parts: vec![(id, 1)], lower_bound: UNBOUNDED };
            }
        });
    }

    pub fn add_core_to_bound(&mut self, core: &[Literal], amount: Cost) {
        self.sink.write(&mut |text, terms| {
            self.waiting.push((core.to_vec(), terms.parts.len()));
            terms.parts.push((text.word("rup").clause(self.named(core)).end(), amount.into()));
            terms.lower_bound = (terms.lower_bound + amount).min(UNBOUNDED);
        });
    }

    pub fn counter(&mut self, inputs: &[Literal]) {
        self.counters.push(Counted { inputs: self.named(inputs), outputs: Vec::new(), term: None });
    }

    /// Records that the newest totalizer relaxes this core.
    pub fn relax(&mut self, core: &[Literal]) {
        let at = self.waiting.iter().position(|entry| entry.0 == core).expect("it was paid");
        self.counters.last_mut().expect("it was built").term = Some(self.waiting.remove(at).1);
    }

    /// Defines the next variable as the next output of `counter`. For a core, it also derives that there are at least
    /// as many true inputs as true outputs.
    pub fn output(&mut self, counter: u32) {
        let Counted { inputs, outputs, term } = &mut self.counters[counter as usize];
        self.sink.write(&mut |text, terms| {
            let (name, directions) = text.define(inputs, outputs.len() + 1);
            if let Some(sum) = term.filter(|_| !outputs.is_empty()).and_then(|at| terms.parts.get_mut(at)) {
                let parts = [(sum.0, outputs.len() as u128), (directions[0], 1)];
                sum.0 = text.word("pol").sum(parts).number(outputs.len() + 1).word("d").end();
            }
            outputs.push(directions);
            self.names.push(name);
        });
    }

    /// Derives that so many true inputs in each half imply the last output of `counter`.
    pub fn carry(&mut self, counter: u32, halves: [(u32, usize); 2]) {
        let last = self.counters[counter as usize].outputs.last().expect("it has one")[1];
        let halves = halves.map(|(half, many)| (&self.counters[half as usize], many));
        self.sink.write(&mut |text, _| {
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
