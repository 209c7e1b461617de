//! A presolved problem: its components, their bounds, and the postsolve that maps solutions back.

use std::sync::Arc;

use super::Settings;
use crate::bitset_search::Matrix;
use crate::heuristics::greedy;
use crate::portfolio::{EngineContext, Features, SharedBounds, Totals};
use crate::presolve::{Postsolve, presolve, presolve_in_time};
use crate::{Control, Cost, Forecast, Instance, SetId};

pub struct Component {
    pub instance: Instance,
    /// Each set's number in the reduced problem.
    sets: Vec<SetId>,
    pub(crate) shared_bounds: SharedBounds,
}

impl Component {
    pub(crate) fn context<'a>(&'a self, settings: &'a Settings, control: &'a Control) -> EngineContext<'a> {
        settings.context(&self.instance, &self.shared_bounds, control)
    }

    pub fn bounds(&self) -> (Cost, Cost) {
        (self.shared_bounds.lower(), self.shared_bounds.upper())
    }

    pub fn incumbent(&self) -> Option<Vec<SetId>> {
        self.shared_bounds.incumbent()
    }

    /// Whether the bitset search is the best hope of a proof.
    pub fn suits_branching(&self) -> bool {
        Matrix::fits(&self.instance)
            && Features::new(&self.instance, self.incumbent().as_deref()).is_shallow()
    }

    /// Accepts a solution and a lower bound from a checkpoint or a worker. Returns false if they cannot be right.
    pub fn learn(&self, sets: Option<Vec<SetId>>, lower: Cost, control: &Control) -> bool {
        let settings = Settings::default();
        let context = self.context(&settings, control);
        if let Some(sets) = sets {
            let distinct = sets.is_sorted_by(|a, b| a < b)
                && sets.iter().all(|&set| (set as usize) < self.instance.sets());
            if !distinct
                || !self.instance.is_solution(&sets)
                || self.instance.cost_of(&sets) < self.shared_bounds.lower()
            {
                return false;
            }
            context.offer(sets);
        }
        let sound = lower <= self.shared_bounds.upper();
        if sound {
            EngineContext { name: "task_or_checkpoint", ..context }.raise_bound(lower);
        }
        sound
    }
}

pub struct Kernel {
    /// The smallest first.
    pub components: Vec<Component>,
    pub postsolve: Postsolve,
    pub(crate) totals: Arc<Totals>,
}

impl Kernel {
    /// Presolves and splits `instance`, and gives each component initial bounds. `None` if it is infeasible.
    pub fn new(instance: &Instance, settings: &Settings, control: &Control) -> Option<Self> {
        Self::build(instance, settings, control, false)
    }

    /// As [`Self::new`]. With `may_give_up`, a stopped run also gives `None`, or components without an incumbent.
    pub(super) fn build(
        instance: &Instance,
        settings: &Settings,
        control: &Control,
        may_give_up: bool,
    ) -> Option<Self> {
        let without_deadline = control.without_deadline();
        let patience = if may_give_up { control } else { &without_deadline };
        let (reduced, postsolve) =
            if may_give_up { presolve_in_time } else { presolve }(instance, &settings.rules, control)?;
        let mut split = reduced.into_components(patience);
        if may_give_up && control.stopped() {
            return None;
        }
        split.sort_by_key(|(instance, _)| instance.size());
        let totals = Arc::new(Totals::new(postsolve.offset, split.len(), settings.public));
        let components = split.into_iter().map(|(instance, sets)| Component {
            instance,
            sets,
            shared_bounds: SharedBounds::new(totals.clone()),
        });
        let kernel = Self { components: components.collect(), postsolve, totals };
        let threads = if instance.size() > 100_000 { settings.threads } else { 1 };
        control.for_each(threads, 2 * kernel.components.len(), |index| {
            let component = &kernel.components[kernel.components.len() - 1 - index / 2];
            let context = component.context(settings, control);
            if patience.stopped() {
                return;
            }
            if index % 2 == 0 {
                context.raise_bound(greedy::packing_bound(&component.instance));
            } else {
                greedy::complete(&component.instance, &[], patience)
                    .into_iter()
                    .for_each(|sets| context.offer(sets));
            }
        });
        settings.initial.iter().for_each(|sets| kernel.offer(sets, settings, control, patience));
        Some(kernel)
    }

    /// Projects a solution of the original problem onto each component, repairs it if need be, and offers it.
    pub(super) fn offer(&self, sets: &[SetId], settings: &Settings, control: &Control, patience: &Control) {
        let chosen = self.postsolve.project(sets);
        for component in self.components.iter().filter(|component| !component.shared_bounds.is_closed()) {
            let start: Vec<SetId> = component
                .instance
                .members
                .ids()
                .filter(|&set| chosen[component.sets[set as usize] as usize])
                .collect();
            if let Some(sets) = greedy::complete(&component.instance, &start, patience) {
                component.context(settings, control).offer(sets);
            }
        }
    }

    pub fn bounds(&self) -> (Cost, Cost) {
        self.totals.bounds()
    }

    /// The sum of the forecasts of all unsolved components, if each has one.
    pub fn forecast(&self) -> Option<Forecast> {
        let mut open = self.components.iter().filter(|component| !component.shared_bounds.is_closed());
        let first = open.next()?.shared_bounds.forecast_to_show()?;
        open.try_fold(first, |sum, component| {
            component
                .shared_bounds
                .forecast_to_show()
                .map(|forecast| Forecast { done: sum.done + forecast.done, left: sum.left + forecast.left })
        })
    }

    /// The incumbents of all components, postsolved into a solution of the original problem.
    pub fn incumbent(&self) -> Option<Vec<SetId>> {
        let mut sets = Vec::new();
        for component in &self.components {
            sets.extend(component.incumbent()?.into_iter().map(|set| component.sets[set as usize]));
        }
        Some(self.postsolve.lift(sets))
    }
}
