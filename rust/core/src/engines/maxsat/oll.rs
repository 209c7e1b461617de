//! The core-guided loop on one formula (OLL: Morgado, Dodaro and Marques-Silva, CP 2014).

use super::formula::Formula;
use crate::Cost;
use crate::sat::{Effort, Literal, Sat};

/// A call on all assumptions pauses after this many conflicts, to let other engines run.
const CALL: Effort = Effort { conflicts: Some(3_000), decisions: None };

/// The effort for the calls that shrink or exhaust a core. Most are satisfiable, and finding a
/// model would cost a pass over the whole formula.
const PROBE: Effort = Effort { conflicts: Some(100), decisions: Some(10) };

/// If a core took this much work to find, more effort goes into shrinking it.
const EXPENSIVE_CORE: u64 = 50_000_000;
const HARD_PROBE: Effort = Effort { conflicts: Some(200), decisions: Some(1_000) };

/// Smaller cores seldom need a second true variable.
const MIN_EXHAUSTED: usize = 5;

/// Why the core-guided loop returned.
pub enum Event {
    Paused,
    /// The solver holds a model. If the flag is set, it is optimal except for the deferred cores.
    Model {
        optimal: bool,
    },
    Infeasible,
}

pub struct Oll<'a> {
    pub formula: Formula<'a>,
    /// Only variables that weigh this much are assumed false; 0 until it is first set.
    stratum: Cost,
    /// Cores whose totalizers are delayed until no disjoint core is left (weight-aware core extraction).
    unrelaxed: Vec<(Vec<Literal>, Cost)>,
    /// The solver's work when it last found a core.
    last_find: u64,
    /// Larger cores are left to the parent region, where smaller ones may turn up instead.
    max_core: usize,
    /// The variables of those cores, ascending.
    deferred: Vec<Literal>,
}

fn refutes(sat: &mut Sat, variables: &[Literal], effort: Effort) -> bool {
    sat.solve(variables.iter().map(|&variable| -variable), effort) == Some(false)
}

impl<'a> Oll<'a> {
    pub fn new(formula: Formula<'a>, max_core: usize) -> Self {
        Self { formula, stratum: 0, unrelaxed: Vec::new(), last_find: 0, max_core, deferred: Vec::new() }
    }

    /// Takes a clause of positive literals as a core, if all of them still have weight.
    pub fn try_core(&mut self, core: Vec<Literal>) {
        if core.iter().all(|&variable| self.formula.weight(variable) > 0) {
            let amount = self.formula.add_core_to_bound(&core);
            self.unrelaxed.push((core, amount));
        }
    }

    /// The core of an unsatisfiable call, ascending, after trimming and a short minimisation. Light variables are
    /// dropped first.
    fn core(&mut self, assumed: &[Literal]) -> Vec<Literal> {
        let sat = &mut self.formula.sat;
        let mut core: Vec<Literal> =
            assumed.iter().copied().filter(|&variable| sat.failed(-variable)).collect();
        let effort = if sat.work > self.last_find + EXPENSIVE_CORE { HARD_PROBE } else { PROBE };
        for _ in 0..2 {
            let before = core.len();
            core.reverse();
            if before < 3 || !refutes(sat, &core, effort) {
                break;
            }
            core.retain(|&variable| sat.failed(-variable));
            if core.len() == before {
                break;
            }
        }
        core.sort_by_key(|&variable| std::cmp::Reverse(self.formula.weight(variable)));
        let sat = &mut self.formula.sat;
        let mut untested = core.len();
        while untested > 0 && core.len() > 1 && !sat.is_halted() {
            untested -= 1;
            let left_out = core.remove(untested);
            if refutes(sat, &core, effort) {
                let needed = |&variable: &Literal| sat.failed(-variable);
                untested = core[..untested].iter().filter(|variable| needed(variable)).count();
                core.retain(needed);
            } else {
                core.insert(untested, left_out);
            }
        }
        self.last_find = sat.work;
        core.sort_unstable();
        core
    }

    /// Takes variables, ascending, of which the clauses need one to be true.
    fn take_core(&mut self, core: Vec<Literal>) {
        self.formula.clause(core.iter().copied());
        if core.len() > self.max_core {
            self.formula.note(|log| log.implied(&core));
            self.deferred.extend(core);
            self.deferred.sort_unstable();
        } else {
            self.try_core(core);
        }
    }

    /// The variables that the next call keeps false.
    fn assumed(&self) -> Vec<Literal> {
        let weighted = self.formula.weighted(self.stratum.max(1));
        weighted.filter(|variable| self.deferred.binary_search(variable).is_err()).collect()
    }

    /// Runs until the solver's work reaches `until`, or there is an event to report.
    pub fn run(&mut self, until: u64) -> Event {
        if self.stratum == 0 {
            self.relax_all();
            self.stratum = self.next_stratum(Cost::MAX).unwrap_or(1);
        }
        while self.formula.sat.work < until && !self.formula.sat.is_halted() {
            let assumed = self.assumed();
            match self.formula.sat.solve(assumed.iter().map(|&variable| -variable), CALL) {
                None => {}
                Some(true) if !self.unrelaxed.is_empty() => self.relax_all(),
                Some(true) => {
                    let lighter = self.next_stratum(self.stratum);
                    self.stratum = lighter.unwrap_or(1);
                    return Event::Model { optimal: lighter.is_none() };
                }
                Some(false) => {
                    let core = self.core(&assumed);
                    if core.is_empty() {
                        self.formula.note(|log| log.implied(&[]));
                        return Event::Infeasible;
                    }
                    self.take_core(core);
                }
            }
        }
        Event::Paused
    }

    /// A threshold that admits the heaviest variables below `current`, and those near them.
    fn next_stratum(&self, current: Cost) -> Option<Cost> {
        let weights = self.formula.weighted(1).map(|variable| self.formula.weight(variable));
        weights.filter(|&weight| weight < current).max().map(|heaviest| heaviest.div_ceil(2))
    }

    fn relax_all(&mut self) {
        for (core, amount) in std::mem::take(&mut self.unrelaxed) {
            let mut next = self.formula.relax(&core, amount);
            // Exhaustion: the core may need more than one true variable.
            while let Some(output) = next
                && core.len() >= MIN_EXHAUSTED
                && !self.formula.sat.is_halted()
                && refutes(&mut self.formula.sat, &[output], PROBE)
            {
                self.formula.clause([output]);
                self.formula.add_core_to_bound(&[output]);
                next = self.formula.successor(output);
            }
        }
    }
}
