//! Lists the optima: Lawler's partitioning within each component, and an odometer across components.

use super::components::{Component, Components};
use super::oracle::Oracle;
use super::{Solutions, Unanswered};
use crate::problems::variants::Problem;
use crate::solve::Settings;
use crate::{Control, SetId};

/// The optima of one component.
struct Partition {
    component: Component,
    /// Made when a second optimum is first asked for.
    oracle: Option<Oracle>,
    /// The sets that are fixed, in order, and whether each has yet to be tried the other way.
    choices: Vec<(SetId, bool)>,
    untried: Vec<bool>,
    /// The optima found so far, kept for reuse when the product over components cycles through them again.
    seen: Vec<Vec<SetId>>,
    shown: usize,
}

impl Partition {
    fn new(component: Component) -> Self {
        let first = component.optimum.clone();
        let mut partition = Self {
            component,
            oracle: None,
            choices: Vec::new(),
            untried: Vec::new(),
            seen: Vec::new(),
            shown: 0,
        };
        partition.record(&first);
        partition
    }

    /// Fixes the free sets as `optimum` has them. Any other optimum first differs at one of those: it lacks a set of
    /// this one, or has a further set that costs nothing.
    fn record(&mut self, optimum: &[SetId]) {
        let instance = &self.component.problem.instance;
        let mut fixed = vec![false; instance.sets()];
        self.choices.iter().for_each(|&(set, _)| fixed[set as usize] = true);
        let free = instance.members.ids().filter(|&set| instance.cost(set) == 0).map(|set| (set, false));
        let all = optimum.iter().map(|&set| (set, true)).chain(free);
        self.choices.extend(all.filter(|&(set, _)| {
            !instance.is_slack_set(set) && !std::mem::replace(&mut fixed[set as usize], true)
        }));
        self.untried.resize(self.choices.len(), true);
        self.seen.push(self.component.problem.named(optimum));
    }

    /// Moves to the next optimum; false if there is none.
    fn advance(&mut self, settings: &Settings, control: &Control) -> Result<bool, Unanswered> {
        while self.shown + 1 == self.seen.len() {
            let Some(last) = self.choices.len().checked_sub(1) else { return Ok(false) };
            if self.untried[last] {
                let component = &self.component;
                let oracle = self.oracle.get_or_insert_with(|| {
                    Oracle::new(component, component.models(settings, control).as_ref())
                });
                self.choices[last].1 ^= true;
                let found = oracle.optimum_with(component, &self.choices, settings, control);
                if let Some(optimum) = found.inspect_err(|_| self.choices[last].1 ^= true)? {
                    self.untried[last] = false;
                    self.record(&optimum);
                    break;
                }
            }
            self.choices.pop();
            self.untried.pop();
        }
        self.shown += 1;
        Ok(true)
    }
}

pub struct MinimumSets {
    problem: Problem,
    settings: Settings,
    /// The forced sets and the components, once the first optimum is known.
    state: Option<(Vec<SetId>, Vec<Partition>)>,
}

impl MinimumSets {
    pub fn new(problem: Problem, settings: Settings) -> Self {
        Self { problem, settings, state: None }
    }
}

impl Solutions for MinimumSets {
    fn next(&mut self, control: &Control) -> Result<Option<Vec<SetId>>, Unanswered> {
        let (forced, partitions) = match &mut self.state {
            None => {
                let Components { forced, components } =
                    Components::new(&self.problem, &self.settings, control)?;
                self.state.insert((forced, components.into_iter().map(Partition::new).collect()))
            }
            Some(state) => {
                let mut wheel = 0;
                loop {
                    let Some(partition) = state.1.get_mut(wheel) else { return Ok(None) };
                    if partition.advance(&self.settings, control)? {
                        break;
                    }
                    wheel += 1;
                }
                state.1[..wheel].iter_mut().for_each(|partition| partition.shown = 0);
                // The last wheel of the odometer never goes round again, so its earlier optima can be dropped.
                if let [last] = &mut state.1[wheel..] {
                    last.seen.drain(..std::mem::take(&mut last.shown));
                }
                state
            }
        };
        let shown = partitions.iter().flat_map(|partition| &partition.seen[partition.shown]);
        let sets: Vec<SetId> = forced.iter().chain(shown).copied().collect();
        assert!(self.problem.instance.is_solution(&sets), "a listed set is no solution");
        Ok(Some(sets))
    }
}
