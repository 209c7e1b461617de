//! A part of the problem that shares no free variable with any other, and how one is reduced and split.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};

use parking_lot::Mutex;

use super::{Method, SPLIT_ANYWAY, Shared};
use crate::heuristics::greedy;
use crate::presolve::{Fixing, explained};
use crate::util::indices::{NONE, positions};
use crate::veripb::{Id, Literal, Text};
use crate::{Cost, Cover, SetId};

/// Presolve has this part of the time left for a large piece, so that some remains to split it and to prove a bound.
const PRESOLVE_PART: f64 = 0.25;

pub struct Piece {
    pub cover: Cover,
    /// The variable of each set, and the constraint of each element. That may have further variables, all false.
    pub variables: Vec<Literal>,
    pub rows: Vec<Id>,
    /// The best cover. Without one, `upper` is more than all sets cost.
    best: Mutex<Option<Vec<SetId>>>,
    upper: AtomicU64,
    /// Whether its part of the proof has been written.
    pub is_done: AtomicBool,
}

/// What is left of a piece.
pub struct Split {
    pub pieces: Vec<Piece>,
    /// The variables that are true, with their costs. `None` if unit propagation gives a contradiction.
    pub taken: Option<Vec<(Cost, Literal)>>,
}

impl Piece {
    pub fn new(cover: Cover, variables: Vec<Literal>, rows: Vec<Id>, best: Option<Vec<SetId>>) -> Self {
        let upper = best.as_ref().map_or(cover.costs.iter().sum::<Cost>() + 1, |sets| cover.cost_of(sets));
        Self { cover, variables, rows, best: best.into(), upper: upper.into(), is_done: false.into() }
    }

    pub fn upper(&self) -> Cost {
        self.upper.load(SeqCst)
    }

    pub fn best(&self) -> Option<Vec<SetId>> {
        self.best.lock().clone()
    }

    /// A proof under way stays valid, as it only assumes more of a cheaper cover.
    pub fn offer(&self, sets: Vec<SetId>) {
        assert!(self.cover.is_solution(&sets), "the prover found a wrong cover");
        let (mut best, cost) = (self.best.lock(), self.cover.cost_of(&sets));
        if self.upper.fetch_min(cost, SeqCst) > cost {
            *best = Some(sets);
        }
    }

    pub fn literal(&self, (set, taken): (SetId, bool)) -> Literal {
        self.variables[set as usize] * if taken { 1 } else { -1 }
    }

    pub fn costs(&self) -> impl Iterator<Item = (i128, Literal)> {
        self.cover.costs.iter().map(|&cost| cost.into()).zip(self.variables.iter().copied())
    }

    /// The piece on ascending `sets` once `taken` are, and with those of `elements` that are then open. `text` will
    /// follow `before` constraints.
    fn within(
        &self,
        (sets, taken): (&[SetId], &[SetId]),
        elements: &[u32],
        text: &mut Text,
        before: u64,
    ) -> Self {
        let (cover, counts, is_taken) = (&self.cover, self.cover.coverage(taken), self.cover.flags(taken));
        let open =
            Vec::from_iter(elements.iter().copied().filter(|&at| counts[at as usize] < cover.need(at)));
        let row = |&element: &u32| {
            if counts[element as usize] == 0 {
                return self.rows[element as usize];
            }
            // A cut must not see the sets that have met a part of the need.
            text.word("pol").id(self.rows[element as usize]);
            for &set in cover.owners[element].iter().filter(|&&set| is_taken[set as usize]) {
                text.literal(self.variables[set as usize]).word("w");
            }
            text.end();
            Id::Fixed(before + text.steps)
        };
        let (rows, local) = (open.iter().map(row).collect(), positions(sets, cover.sets()));
        let rest = cover.restricted(sets, &open, &local).after(open.iter().map(|&at| counts[at as usize]), 0);
        let best = self
            .best()
            .map(|best| best.iter().map(|&set| local[set as usize]).filter(|&at| at != NONE).collect());
        Self::new(rest, sets.iter().map(|&set| self.variables[set as usize]).collect(), rows, best)
    }

    /// Makes the choices that the proof has `decided`, writes what the rules then add, and splits the rest. `text` will
    /// follow `before` constraints. `None` if the piece is large and the run stops.
    pub fn split(
        &self,
        decided: &[(SetId, bool)],
        text: &mut Text,
        before: u64,
        shared: &Shared,
    ) -> Option<Split> {
        let (control, patient) = (shared.control, shared.control.patient());
        let is_large = self.cover.entries() > SPLIT_ANYWAY;
        let in_time = || (!is_large || !control.stopped()).then_some(());
        in_time()?;
        let (mut is_free, mut taken) = (vec![true; self.cover.sets()], Vec::new());
        for &(set, is_taken) in decided {
            taken.extend(is_taken.then_some(set));
            let rivals = if is_taken { self.cover.rivals(set) } else { &[] };
            rivals.iter().chain([&set]).for_each(|&gone| is_free[gone as usize] = false);
        }
        let priced = |piece: &Self, sets: &[SetId]| {
            Vec::from_iter(sets.iter().map(|&set| (piece.cover.cost(set), piece.variables[set as usize])))
        };
        let (mut spent, elements) = (priced(self, &taken), Vec::from_iter(self.cover.owners.ids()));
        let rest = self.within((&crate::flagged(&is_free), &taken), &elements, text, before);
        in_time()?;

        let presolving = control.for_part(if is_large { PRESOLVE_PART } else { 1.0 });
        let (fixings, left) = explained(&rest.cover, shared.may(Method::Rules), &presolving);
        in_time()?;
        for Fixing { set, is_taken, mends } in fixings {
            let literal = rest.literal((set, is_taken));
            text.word("red").clause([literal]).word(":");
            for (set, is_taken) in mends.into_iter().chain([(set, is_taken)]) {
                text.literal(rest.variables[set as usize]).number(u8::from(is_taken));
            }
            text.end();
        }
        let Some((lifting, elements)) = left else { return Some(Split { pieces: Vec::new(), taken: None }) };
        let taken = lifting.lift([]);
        spent.extend(priced(&rest, &taken));
        let start = rest.best().map(|best| lifting.project(&best));
        let rest = rest.within((&lifting.kept, &taken), &elements, text, before);

        in_time()?;

        let patience = if is_large { control } else { &patient };
        let components = rest.cover.clone().into_components(patience);
        in_time()?;
        let mut homes = vec![0; rest.cover.sets()];
        components
            .iter()
            .zip(0..)
            .for_each(|((_, sets), home)| sets.iter().for_each(|&set| homes[set as usize] = home));
        let rows = crate::Csr::bucket(
            components.len(),
            rest.cover.owners.rows().map(|row| homes[row[0] as usize]).zip(0..),
        );
        let piece = |((cover, sets), rows): ((Cover, Vec<SetId>), &[u32])| {
            let is_start =
                |&at: &SetId| start.as_ref().is_some_and(|start| start[sets[at as usize] as usize]);
            let best =
                greedy::complete(&cover, &Vec::from_iter(cover.members.ids().filter(is_start)), patience);
            let variables = sets.iter().map(|&set| rest.variables[set as usize]).collect();
            Self::new(cover, variables, rows.iter().map(|&row| rest.rows[row as usize]).collect(), best)
        };
        let pieces =
            components.into_iter().zip(rows.rows()).filter(|(_, rows)| !rows.is_empty()).map(piece).collect();
        in_time().map(|()| Split { pieces, taken: Some(spent) })
    }
}
