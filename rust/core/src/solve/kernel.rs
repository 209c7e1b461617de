//! A problem after reduction: its components, their bounds, and the way back.

use std::sync::Arc;

use super::Settings;
use crate::bitset_search::Matrix;
use crate::heuristics::greedy;
use crate::portfolio::{Board, Features, Task, Totals};
use crate::presolve::{Lifting, reduce, reduce_in_time};
use crate::{Control, Cost, Cover, Forecast, SetId};

pub struct Part {
    pub cover: Cover,
    /// Each set's number in the reduced problem.
    sets: Vec<SetId>,
    pub(crate) board: Board,
}

impl Part {
    pub(crate) fn task<'a>(&'a self, settings: &'a Settings, control: &'a Control) -> Task<'a> {
        settings.task(&self.cover, &self.board, control)
    }

    pub fn bounds(&self) -> (Cost, Cost) {
        (self.board.lower(), self.board.upper())
    }

    pub fn best(&self) -> Option<Vec<SetId>> {
        self.board.best()
    }

    /// Whether the bitset search is the best hope of a proof.
    pub fn suits_branching(&self) -> bool {
        Matrix::fits(&self.cover) && Features::new(&self.cover, self.best().as_deref()).is_shallow()
    }

    /// Takes a cover and a lower bound that were found elsewhere. False if they cannot be right.
    pub fn learn(&self, sets: Option<Vec<SetId>>, lower: Cost, control: &Control) -> bool {
        let settings = Settings::default();
        let task = self.task(&settings, control);
        if let Some(sets) = sets {
            let distinct =
                sets.is_sorted_by(|a, b| a < b) && sets.iter().all(|&set| (set as usize) < self.cover.sets());
            if !distinct || !self.cover.is_solution(&sets) || self.cover.cost_of(&sets) < self.board.lower() {
                return false;
            }
            task.offer(sets);
        }
        let sound = lower <= self.board.upper();
        if sound {
            Task { name: "task_or_checkpoint", ..task }.raise(lower);
        }
        sound
    }
}

pub struct Kernel {
    /// The smallest first.
    pub parts: Vec<Part>,
    pub lifting: Lifting,
    pub(crate) totals: Arc<Totals>,
}

impl Kernel {
    /// Reduces and splits `cover`, and gives each component first bounds. `None` if it has no
    /// solution.
    pub fn new(cover: &Cover, settings: &Settings, control: &Control) -> Option<Self> {
        Self::build(cover, settings, control, false)
    }

    /// If the caller `may_give_up`, a stopped run gets `None` too, or components with no cover.
    pub(super) fn build(
        cover: &Cover,
        settings: &Settings,
        control: &Control,
        may_give_up: bool,
    ) -> Option<Self> {
        let patient = control.patient();
        let patience = if may_give_up { control } else { &patient };
        let (reduced, lifting) =
            if may_give_up { reduce_in_time } else { reduce }(cover, &settings.rules, control)?;
        let mut components = reduced.into_components(patience);
        if may_give_up && control.stopped() {
            return None;
        }
        components.sort_by_key(|(cover, _)| cover.size());
        let totals = Arc::new(Totals::new(lifting.offset, components.len(), settings.public));
        let parts = components.into_iter().map(|(cover, sets)| Part {
            cover,
            sets,
            board: Board::new(totals.clone()),
        });
        let kernel = Self { parts: parts.collect(), lifting, totals };
        let threads = if cover.size() > 100_000 { settings.threads } else { 1 };
        control.for_each(threads, 2 * kernel.parts.len(), |index| {
            let part = &kernel.parts[kernel.parts.len() - 1 - index / 2];
            let task = part.task(settings, control);
            if patience.stopped() {
                return;
            }
            if index % 2 == 0 {
                task.raise(greedy::packing_bound(&part.cover));
            } else {
                greedy::complete(&part.cover, &[], patience).into_iter().for_each(|sets| task.offer(sets));
            }
        });
        settings.initial.iter().for_each(|sets| kernel.offer(sets, settings, control, patience));
        Some(kernel)
    }

    /// Hands each component its part of `sets` of the original problem, repaired if need be.
    pub(super) fn offer(&self, sets: &[SetId], settings: &Settings, control: &Control, patience: &Control) {
        let chosen = self.lifting.project(sets);
        for part in self.parts.iter().filter(|part| !part.board.is_closed()) {
            let start: Vec<SetId> =
                part.cover.members.ids().filter(|&set| chosen[part.sets[set as usize] as usize]).collect();
            if let Some(sets) = greedy::complete(&part.cover, &start, patience) {
                part.task(settings, control).offer(sets);
            }
        }
    }

    pub fn bounds(&self) -> (Cost, Cost) {
        self.totals.bounds()
    }

    /// For all open components together, if each has one.
    pub fn forecast(&self) -> Option<Forecast> {
        let mut open = self.parts.iter().filter(|part| !part.board.is_closed());
        let first = open.next()?.board.forecast_to_show()?;
        open.try_fold(first, |sum, part| {
            part.board
                .forecast_to_show()
                .map(|own| Forecast { done: sum.done + own.done, left: sum.left + own.left })
        })
    }

    /// The best covers of the components, as a cover of the original problem.
    pub fn best(&self) -> Option<Vec<SetId>> {
        let mut sets = Vec::new();
        for part in &self.parts {
            sets.extend(part.best()?.into_iter().map(|set| part.sets[set as usize]));
        }
        Some(self.lifting.lift(sets))
    }
}
