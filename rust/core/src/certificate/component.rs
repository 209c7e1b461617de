//! An independent component in a certificate, and how one is presolved and split with proof logging.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};

use parking_lot::Mutex;

use super::{Method, SPLIT_ANYWAY, Shared};
use crate::heuristics::greedy;
use crate::presolve::{Fixing, explained};
use crate::util::indices::{NONE, positions};
use crate::veripb::{Id, Literal, Text};
use crate::{Cost, Instance, SetId};

/// Presolve gets this fraction of the remaining time on a large component, so that there is time to split it and prove
/// a bound.
const PRESOLVE_PART: f64 = 0.25;

pub struct Component {
    pub instance: Instance,
    /// The proof's variable for each set, and its constraint for each row. A constraint may have further variables,
    /// all false.
    pub variables: Vec<Literal>,
    pub rows: Vec<Id>,
    /// The incumbent. Without one, `upper` is more than all sets cost.
    best: Mutex<Option<Vec<SetId>>>,
    upper: AtomicU64,
    /// Whether its part of the proof has been written.
    pub is_done: AtomicBool,
}

/// What is left of a component.
pub struct Split {
    pub components: Vec<Component>,
    /// The variables that are true, with their costs. `None` if unit propagation gives a contradiction.
    pub taken: Option<Vec<(Cost, Literal)>>,
}

impl Component {
    pub fn new(instance: Instance, variables: Vec<Literal>, rows: Vec<Id>, best: Option<Vec<SetId>>) -> Self {
        let upper =
            best.as_ref().map_or(instance.costs.iter().sum::<Cost>() + 1, |sets| instance.cost_of(sets));
        Self { instance, variables, rows, best: best.into(), upper: upper.into(), is_done: false.into() }
    }

    pub fn upper(&self) -> Cost {
        self.upper.load(SeqCst)
    }

    pub fn incumbent(&self) -> Option<Vec<SetId>> {
        self.best.lock().clone()
    }

    /// Updates the incumbent. A proof in progress stays valid, since a lower cutoff only strengthens its assumption.
    pub fn offer(&self, sets: Vec<SetId>) {
        assert!(self.instance.is_solution(&sets), "the prover found a wrong cover");
        let (mut best, cost) = (self.best.lock(), self.instance.cost_of(&sets));
        if self.upper.fetch_min(cost, SeqCst) > cost {
            *best = Some(sets);
        }
    }

    pub fn literal(&self, (set, taken): (SetId, bool)) -> Literal {
        self.variables[set as usize] * if taken { 1 } else { -1 }
    }

    pub fn costs(&self) -> impl Iterator<Item = (i128, Literal)> {
        self.instance.costs.iter().map(|&cost| cost.into()).zip(self.variables.iter().copied())
    }

    /// The component restricted to the ascending `sets` after `taken` are fixed to one, with those of `elements` that
    /// are still uncovered. In the proof, `before` constraints come before `text`.
    fn within(
        &self,
        (sets, taken): (&[SetId], &[SetId]),
        elements: &[u32],
        text: &mut Text,
        before: u64,
    ) -> Self {
        let (instance, is_taken, local) =
            (&self.instance, self.instance.flags(taken), positions(sets, self.instance.sets()));
        let (rest, open) = instance.residual(sets, taken, elements.iter().copied());
        let row = |&row: &u32| {
            let (mut helpful, mut parts) = (Vec::new(), vec![(self.rows[row as usize], 1)]);
            match (row as usize).checked_sub(instance.elements()) {
                None => {
                    helpful.extend(instance.covering_sets[row].iter().filter(|&&set| is_taken[set as usize]))
                }
                Some(at) => {
                    for &(set, coefficient) in &instance.linear_rows()[at].terms {
                        match (is_taken[set as usize], coefficient > 0) {
                            _ if local[set as usize] != NONE => {}
                            (true, true) | (false, false) => helpful.push(set),
                            // This term would change how a cut rounds, so it is cancelled.
                            (true, false) => {
                                let unit = text.word("rup").clause([self.variables[set as usize]]).end();
                                parts.push((unit, coefficient.unsigned_abs().into()));
                            }
                            (false, true) => {}
                        }
                    }
                }
            }
            if helpful.is_empty() && parts.len() == 1 {
                return self.rows[row as usize];
            }
            // Weaken away the fixed sets that meet part of the row, so that cuts do not include them.
            text.word("pol").sum(parts);
            helpful.iter().for_each(|&set| _ = text.literal(self.variables[set as usize]).word("w"));
            if (row as usize) < instance.elements() && instance.slack_set_of(row).is_some() {
                // The coefficient of a slack set falls with the requirement.
                text.word("s");
            }
            text.end();
            Id::Absolute(before + text.steps)
        };
        let rows = open.iter().map(row).collect();
        let best = self
            .incumbent()
            .map(|best| best.iter().map(|&set| local[set as usize]).filter(|&at| at != NONE).collect());
        Self::new(rest, sets.iter().map(|&set| self.variables[set as usize]).collect(), rows, best)
    }

    /// Applies the fixings that the proof has `decided`, logs what presolve then fixes, and splits the rest. In the
    /// proof, `before` constraints come before `text`. `None` if the component is large and the run stops.
    pub fn split(
        &self,
        decided: &[(SetId, bool)],
        text: &mut Text,
        before: u64,
        shared: &Shared,
    ) -> Option<Split> {
        let (control, without_deadline) = (shared.control, shared.control.without_deadline());
        let is_large = self.instance.entries() > SPLIT_ANYWAY;
        let in_time = || (!is_large || !control.stopped()).then_some(());
        in_time()?;
        let (mut is_free, mut taken) = (vec![true; self.instance.sets()], Vec::new());
        for &(set, is_taken) in decided {
            taken.extend(is_taken.then_some(set));
            let conflicting_sets = if is_taken { self.instance.conflicting_sets(set) } else { &[] };
            conflicting_sets.iter().chain([&set]).for_each(|&gone| is_free[gone as usize] = false);
        }
        let with_costs = |component: &Self, sets: &[SetId]| {
            Vec::from_iter(
                sets.iter().map(|&set| (component.instance.cost(set), component.variables[set as usize])),
            )
        };
        let (mut spent, elements) =
            (with_costs(self, &taken), Vec::from_iter(self.instance.covering_sets.ids()));
        let rest = self.within((&crate::flagged(&is_free), &taken), &elements, text, before);
        in_time()?;

        let presolving = control.for_fraction(if is_large { PRESOLVE_PART } else { 1.0 });
        let (fixings, left) = explained(&rest.instance, shared.may(Method::Rules), &presolving);
        in_time()?;
        for Fixing { set, is_taken, witness } in fixings {
            let literal = rest.literal((set, is_taken));
            text.word("red").clause([literal]).word(":");
            for (set, is_taken) in witness.into_iter().chain([(set, is_taken)]) {
                text.literal(rest.variables[set as usize]).number(u8::from(is_taken));
            }
            text.end();
        }
        let Some((postsolve, elements)) = left else {
            return Some(Split { components: Vec::new(), taken: None });
        };
        let taken = postsolve.lift([]);
        spent.extend(with_costs(&rest, &taken));
        let start = rest.incumbent().map(|best| postsolve.project(&best));
        let rest = rest.within((&postsolve.kept, &taken), &elements, text, before);

        in_time()?;

        let patience = if is_large { control } else { &without_deadline };
        let components = rest.instance.clone().into_components(patience);
        in_time()?;
        let mut homes = vec![0; rest.instance.sets()];
        components
            .iter()
            .zip(0..)
            .for_each(|((_, sets), home)| sets.iter().for_each(|&set| homes[set as usize] = home));
        let rows = crate::Csr::bucket(
            components.len(),
            rest.instance.first_sets().map(|set| homes[set as usize]).zip(0..),
        );
        let component = |((instance, sets), rows): ((Instance, Vec<SetId>), &[u32])| {
            let is_start =
                |&at: &SetId| start.as_ref().is_some_and(|start| start[sets[at as usize] as usize]);
            let best = greedy::complete(
                &instance,
                &Vec::from_iter(instance.members.ids().filter(is_start)),
                patience,
            );
            let variables = sets.iter().map(|&set| rest.variables[set as usize]).collect();
            Self::new(instance, variables, rows.iter().map(|&row| rest.rows[row as usize]).collect(), best)
        };
        let components = components
            .into_iter()
            .zip(rows.rows())
            .filter(|(_, rows)| !rows.is_empty())
            .map(component)
            .collect();
        in_time().map(|()| Split { components, taken: Some(spent) })
    }
}
