//! A MaxSAT formula under OLL: hard clauses, weighted variables to keep false, and totalizers.

use std::collections::BTreeMap;

use super::proof_log::{Log, ProofSink};
use crate::sat::{Literal, Sat};
use crate::util::indices::NONE;
use crate::{Cost, SetId};

/// Up to this many literals, a clause for each pair is the quickest way to say "at most one".
const PAIRWISE: usize = 16;

/// A totalizer node. `outputs[k]` is implied when more than `k` of its inputs are true.
struct Counter {
    halves: [u32; 2],
    inputs: u32,
    outputs: Vec<Literal>,
}

#[derive(Clone, Copy)]
struct Variable {
    /// What it costs for the variable to be true.
    weight: Cost,
    /// The totalizer of which it is output number `level`, if any.
    counter: u32,
    level: u32,
}

/// Every assignment costs at least `lower_bound` plus the weights of its true variables, and every solution extends to
/// an assignment that costs exactly that.
pub struct Formula<'a> {
    pub sat: Sat<'a>,
    pub lower_bound: Cost,
    /// The clauses, each ended by 0, so that another formula can take them over.
    clauses: Vec<Literal>,
    variables: Vec<Variable>,
    counters: Vec<Counter>,
    log: Option<Log<'a>>,
}

impl<'a> Formula<'a> {
    pub fn new(mut sat: Sat<'a>, sink: Option<&'a dyn ProofSink>) -> Self {
        let log = sink.map(|sink| Log::new(sink, &mut sat));
        Self { sat, lower_bound: 0, clauses: Vec::new(), variables: Vec::new(), counters: Vec::new(), log }
    }

    /// Writes to the proof, if there is one.
    pub fn note(&mut self, entry: impl FnOnce(&mut Log)) {
        if let Some(log) = &mut self.log {
            log.catch_up(&mut self.sat);
            entry(log);
        }
    }

    pub fn variable_for(&mut self, set: SetId, weight: Cost) -> Literal {
        self.note(|log| log.set(set));
        self.variable(weight)
    }

    /// Adds `amount` to the bound for all sets of a clique but one, and a variable of that weight for the case that all
    /// are taken.
    pub fn clique(&mut self, clique: &[Literal], amount: Cost) {
        self.note(|log| log.clique(clique, amount));
        self.lower_bound += amount * (clique.len() as Cost - 1);
        let all_taken = self.variable(amount);
        self.clause(clique.iter().map(|variable| -variable).chain([all_taken]));
    }

    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    fn variable(&mut self, weight: Cost) -> Literal {
        self.variables.push(Variable { weight, counter: NONE, level: 0 });
        self.variables.len() as Literal
    }

    pub fn weight(&self, variable: Literal) -> Cost {
        self.variables[variable as usize - 1].weight
    }

    pub fn clause(&mut self, literals: impl IntoIterator<Item = Literal>) {
        let start = self.clauses.len();
        self.clauses.extend(literals);
        self.sat.add(self.clauses[start..].iter().copied());
        self.clauses.push(0);
    }

    /// Adds an at-most-one constraint. A long list gets the sequential encoding, three at a time (Sinz, CP 2005).
    pub fn at_most_one(&mut self, mut literals: &[Literal]) {
        let mut earlier = None;
        while !literals.is_empty() {
            let (part, rest) = literals.split_at(if literals.len() <= PAIRWISE { literals.len() } else { 3 });
            let part: Vec<Literal> = part.iter().copied().chain(earlier).collect();
            earlier = (!rest.is_empty()).then(|| {
                self.note(|log| log.any(&part));
                self.variable(0)
            });
            for (at, &one) in part.iter().enumerate() {
                let barred = part[..at].iter().map(|&other| -other);
                barred.chain(earlier).for_each(|other| self.clause([-one, other]));
            }
            literals = rest;
        }
    }

    /// Adds the constraint that the weights of the true literals add up to `degree` or more, as a decision diagram (Eén
    /// and Sörensson, 2006). A node says that the literals from some position on reach some amount.
    pub fn at_least(&mut self, mut terms: Vec<(Literal, i64)>, degree: i64) {
        if terms.iter().all(|term| term.1 >= degree) {
            return self.clause(terms.iter().map(|term| term.0));
        }
        terms.sort_by_key(|term| std::cmp::Reverse(term.1));
        let mut left = terms.iter().map(|term| term.1).sum::<i64>();
        // Each amount that is still needed, with the literal that says it is not. The root is always needed.
        let mut layer = BTreeMap::from([(degree, None)]);
        for (literal, weight) in terms {
            left -= weight;
            let mut next = BTreeMap::new();
            for (amount, is_off) in layer {
                for (rest, unless) in [(amount, Some(literal)), (amount - weight, None)] {
                    if rest > 0 {
                        let mut node =
                            || -next.entry(rest).or_insert_with(|| Some(-self.variable(0))).expect("a node");
                        let child = (rest <= left).then(&mut node);
                        self.clause([is_off, unless, child].into_iter().flatten());
                    }
                }
            }
            layer = next;
        }
    }

    /// Takes over `other`, whose variables are shifted by the amount returned.
    pub fn absorb(&mut self, other: Formula<'_>) -> Literal {
        let (shift, first_counter) = (self.variables.len() as Literal, self.counters.len() as u32);
        let moved = |counter: u32| if counter == NONE { NONE } else { counter + first_counter };
        self.lower_bound += other.lower_bound;
        other.log.into_iter().for_each(|theirs| self.note(|log| log.absorb(theirs)));
        self.variables.extend(other.variables.iter().map(|&v| Variable { counter: moved(v.counter), ..v }));
        for mut counter in other.counters {
            counter.halves = counter.halves.map(moved);
            counter.outputs.iter_mut().for_each(|output| *output += shift);
            self.counters.push(counter);
        }
        for clause in other.clauses.split_inclusive(|&literal| literal == 0) {
            self.clause(clause[..clause.len() - 1].iter().map(|&literal| literal + shift * literal.signum()));
        }
        shift
    }

    /// The variables that weigh `least` or more, which is positive.
    pub fn weighted(&self, least: Cost) -> impl DoubleEndedIterator<Item = Literal> {
        (1..=self.variables.len() as Literal).filter(move |&variable| self.weight(variable) >= least)
    }

    /// The clauses, and a further one to keep each weighted variable false.
    pub fn into_hardened(self) -> Vec<Literal> {
        self.weighted(1).flat_map(|variable| [-variable, 0]).chain(self.clauses.iter().copied()).collect()
    }

    /// Raises the bound by the least weight of a core, which is a set of variables of which one must be true. Returns
    /// that amount. `relax` then charges it again for each further true variable.
    pub fn add_core_to_bound(&mut self, core: &[Literal]) -> Cost {
        let amount = core.iter().map(|&variable| self.weight(variable)).min().expect("a core is not empty");
        self.lower_bound += amount;
        self.note(|log| log.add_core_to_bound(core, amount));
        for &variable in core {
            let entry = &mut self.variables[variable as usize - 1];
            entry.weight -= amount;
            let Variable { counter, level, .. } = *entry;
            if counter != NONE {
                self.charge(counter, level + 1, amount);
            }
        }
        amount
    }

    /// Builds the totalizer of a paid core, and returns the variable for two or more being true.
    pub fn relax(&mut self, core: &[Literal], amount: Cost) -> Option<Literal> {
        let counter = self.counter(core);
        self.note(|log| log.relax(core));
        self.charge(counter, 1, amount)
    }

    /// The output that follows `variable` in its totalizer, if it has been built.
    pub fn successor(&self, variable: Literal) -> Option<Literal> {
        let Variable { counter, level, .. } = self.variables[variable as usize - 1];
        self.counters.get(counter as usize)?.outputs.get(level as usize + 1).copied()
    }

    fn charge(&mut self, counter: u32, level: u32, amount: Cost) -> Option<Literal> {
        self.extend(counter, level as usize + 1);
        let output = *self.counters[counter as usize].outputs.get(level as usize)?;
        let entry = &mut self.variables[output as usize - 1];
        *entry = Variable { weight: entry.weight + amount, counter, level };
        Some(output)
    }

    fn counter(&mut self, inputs: &[Literal]) -> u32 {
        let counter = if let [input] = *inputs {
            Counter { halves: [NONE; 2], inputs: 1, outputs: vec![input] }
        } else {
            let (left, right) = inputs.split_at(inputs.len() / 2);
            Counter {
                halves: [self.counter(left), self.counter(right)],
                inputs: inputs.len() as u32,
                outputs: Vec::new(),
            }
        };
        self.note(|log| log.counter(inputs));
        self.counters.push(counter);
        self.counters.len() as u32 - 1
    }

    /// Builds the first `count` outputs of a totalizer.
    fn extend(&mut self, counter: u32, count: usize) {
        let Counter { halves, inputs, ref outputs } = self.counters[counter as usize];
        let (built, count) = (outputs.len(), count.min(inputs as usize));
        if built >= count {
            return;
        }
        halves.into_iter().for_each(|half| self.extend(half, count));
        for total in built + 1..=count {
            self.note(|log| log.output(counter));
            let output = self.variable(0);
            self.counters[counter as usize].outputs.push(output);
            for left in 0..=total {
                let at_least = |half: u32, many: usize| match many {
                    0 => Some(None),
                    _ => self.counters[half as usize].outputs.get(many - 1).map(|&literal| Some(-literal)),
                };
                if let (Some(a), Some(b)) = (at_least(halves[0], left), at_least(halves[1], total - left)) {
                    self.note(|log| log.carry(counter, [(halves[0], left), (halves[1], total - left)]));
                    self.clause(a.into_iter().chain(b).chain([output]));
                }
            }
        }
    }
}
