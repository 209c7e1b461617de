//! Variants of domination, as translations into the covering problem.

pub(crate) mod partial;
mod reach;
mod spacing;
mod translate;

pub use partial::Share;
pub use spacing::Spacing;
pub use translate::{Refusal, Variant};

use std::sync::Arc;

use crate::model::graph::Vertex;
use crate::solve::{Outcome, Settings, Stats, solve};
use crate::util::indices::{NONE, positions};
use crate::{Control, Cover, Csr, SetId, UNBOUNDED};

/// A covering problem, and what its sets stand for.
#[derive(Clone, Debug)]
pub struct Problem {
    pub cover: Cover,
    /// The vertex behind each set that is no skip; ascending, except for points.
    pub vertices: Vec<Vertex>,
}

impl Problem {
    pub fn solve(&self, settings: &Settings, control: &Control) -> Outcome {
        solve(&self.cover, settings, control)
    }

    /// As [`Self::solve`], but a stop does not wait for the long steps of a large connected problem.
    pub fn solve_promptly(self: &Arc<Self>, settings: &Settings, control: &Control) -> Outcome {
        if self.cover.links.is_none() || self.cover.size() < crate::solve::HUGE {
            return self.solve(settings, control);
        }
        let (problem, own) = (self.clone(), Settings { public: true, ..settings.clone() });
        control.detached(move |inner| problem.solve(&own, inner), Control::has_answer).unwrap_or_else(|| {
            let (lower, best) = (control.bounds().0, control.snapshot());
            let upper = best.as_ref().map_or(UNBOUNDED, |sets| self.cover.cost_of(sets));
            Outcome { best, upper, lower, stats: Stats::default() }
        })
    }

    /// The vertices behind `sets`.
    pub fn named(&self, sets: &[SetId]) -> Vec<Vertex> {
        sets.iter().filter_map(|&set| self.vertices.get(set as usize)).copied().collect()
    }

    /// The problem in which each of `choices`, none of them a skip, is required or barred, as it says. Its
    /// `vertices` are the sets of this one.
    pub(crate) fn with_fixed(&self, choices: &[(SetId, bool)]) -> Self {
        let mut fixed = vec![None; self.cover.sets()];
        choices.iter().for_each(|&(set, taken)| fixed[set as usize] = Some(taken));
        let kept: Vec<SetId> =
            self.cover.members.ids().filter(|&set| fixed[set as usize] != Some(false)).collect();
        let local = positions(&kept, fixed.len());
        let required: Vec<SetId> =
            kept.iter().copied().filter(|&set| fixed[set as usize] == Some(true)).collect();
        let renumbered = |row: &[u32]| {
            row.iter().map(|&set| local[set as usize]).filter(|&at| at != NONE).collect::<Vec<u32>>()
        };
        let counts = self.cover.coverage(&required);
        let (mut owners, mut needs) = (Csr::default(), Vec::new());
        for element in self.cover.owners.ids().filter(|&at| counts[at as usize] < self.cover.need(at)) {
            owners.push(renumbered(&self.cover.owners[element]));
            needs.push(self.cover.need(element));
        }
        required.iter().for_each(|&set| owners.push([local[set as usize]]));
        needs.resize(owners.len(), 1);
        let costs = kept.iter().map(|&set| self.cover.cost(set)).collect();
        let cover = Cover::from_owners(&owners, costs)
            .with_links(self.cover.links.as_ref().map(|links| links.induced(&kept, &local)))
            .with_needs(Some(needs))
            .with_budget(self.cover.budget_among(&kept));
        let conflicts = self.cover.conflicts_among(&kept, &local);
        Self { cover: Cover { conflicts, skips: self.cover.skips, ..cover }, vertices: kept }
    }
}
