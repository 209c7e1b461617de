//! A problem after reduction: its components, their bounds, and the way back.

use std::sync::Arc;

use super::Settings;
use super::policy::Features;
use crate::cover::{NONE, positions};
use crate::engines::{Board, EngineKind, Task, Totals};
use crate::reduce::{Lifting, reduce, reduce_in_time};
use crate::{Control, Cost, Cover, SetId, greedy};

pub struct Part {
    pub cover: Cover,
    /// Each set's number in the reduced problem.
    sets: Vec<SetId>,
    pub(crate) board: Board,
}

impl Part {
    pub(crate) fn task<'a>(&'a self, settings: &Settings, control: &'a Control) -> Task<'a> {
        let Settings { threads, seed, region_size, isa, .. } = *settings;
        Task {
            cover: &self.cover,
            board: &self.board,
            control,
            kind: EngineKind::Greedy,
            threads,
            seed,
            region_size,
            isa,
        }
    }

    pub fn bounds(&self) -> (Cost, Cost) {
        (self.board.lower(), self.board.upper())
    }

    pub fn best(&self) -> Option<Vec<SetId>> {
        self.board.best()
    }

    /// Whether the bitset search is the best hope of a proof.
    pub fn suits_branching(&self) -> bool {
        EngineKind::Branching.applies(&self.cover)
            && Features::new(&self.cover, self.best().as_deref()).suits_branching()
    }

    /// Takes a cover and a lower bound that were found elsewhere. False if they cannot be right.
    pub fn learn(&self, sets: Option<Vec<SetId>>, lower: Cost, control: &Control) -> bool {
        let task = self.task(&Settings::default(), control);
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
            Task { kind: EngineKind::Elsewhere, ..task }.raise(lower);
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
        let unlimited = Control::default();
        let patience = if may_give_up { control } else { &unlimited };
        let (reduced, lifting) =
            if may_give_up { reduce_in_time } else { reduce }(cover, &settings.rules, control)?;
        let mut components = reduced.into_components_within(patience)?;
        components.sort_by_key(|(cover, _)| cover.size());
        let totals = Arc::new(Totals::new(lifting.offset, components.len(), settings.public));
        let parts = components.into_iter().map(|(cover, sets)| Part {
            cover,
            sets,
            board: Board::new(totals.clone()),
        });
        let kernel = Self { parts: parts.collect(), lifting, totals };
        let initial = settings.initial.as_ref().map(|sets| positions(sets, cover.sets()));
        let threads = if cover.size() > 100_000 { settings.threads } else { 1 };
        control.for_each(threads, kernel.parts.len(), |index| {
            let part = &kernel.parts[kernel.parts.len() - 1 - index];
            let task = part.task(settings, control);
            if patience.stopped() {
                return;
            }
            task.raise(greedy::packing_bound(&part.cover));
            greedy::complete_within(&part.cover, &[], patience).into_iter().for_each(|sets| task.offer(sets));
            if let Some(initial) = &initial {
                let given = |&set: &SetId| {
                    initial[kernel.lifting.kept[part.sets[set as usize] as usize] as usize] != NONE
                };
                let start: Vec<SetId> = part.cover.members.ids().filter(given).collect();
                greedy::complete_within(&part.cover, &start, patience)
                    .into_iter()
                    .for_each(|sets| task.offer(sets));
            }
        });
        Some(kernel)
    }

    pub fn bounds(&self) -> (Cost, Cost) {
        self.totals.bounds()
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
