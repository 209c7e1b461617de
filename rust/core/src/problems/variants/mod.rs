//! Variants of domination, as translations into the covering problem.

pub(crate) mod partial;
mod reach;
mod spacing;
mod translate;

pub use partial::{Groups, Share};
pub use spacing::Spacing;
pub use translate::{Refusal, Variant};

use std::sync::Arc;

use crate::model::graph::Vertex;
use crate::solve::{Outcome, Settings, Stats, solve};
use crate::util::indices::{NONE, positions};
use crate::{Control, Csr, Instance, SetId, UNBOUNDED};

/// A covering problem, and what its sets stand for.
#[derive(Clone, Debug)]
pub struct Problem {
    pub instance: Instance,
    /// The vertex of each set that is not a slack set. Ascending, except for points.
    pub vertices: Vec<Vertex>,
}

impl Problem {
    pub fn solve(&self, settings: &Settings, control: &Control) -> Outcome {
        solve(&self.instance, settings, control)
    }

    /// Like [`Self::solve`], but returns promptly on a stop, even during a long step of a large connected problem.
    pub fn solve_promptly(self: &Arc<Self>, settings: &Settings, control: &Control) -> Outcome {
        if self.instance.adjacency.is_none() || self.instance.size() < crate::solve::HUGE {
            return self.solve(settings, control);
        }
        let (problem, public_settings) = (self.clone(), Settings { public: true, ..settings.clone() });
        control
            .detached(move |inner| problem.solve(&public_settings, inner), Control::has_answer)
            .unwrap_or_else(|| {
                let (lower, best) = (control.bounds().0, control.snapshot());
                let upper = best.as_ref().map_or(UNBOUNDED, |sets| self.instance.cost_of(sets));
                Outcome { best, upper, lower, stats: Stats::default() }
            })
    }

    /// The vertices behind `sets`.
    pub fn named(&self, sets: &[SetId]) -> Vec<Vertex> {
        sets.iter().filter_map(|&set| self.vertices.get(set as usize)).copied().collect()
    }

    /// The problem in which each of `choices`, none of them a slack set, is required or barred, as it says. Its
    /// `vertices` are the sets of this one.
    pub(crate) fn with_fixed(&self, choices: &[(SetId, bool)]) -> Self {
        let mut fixed = vec![None; self.instance.sets()];
        choices.iter().for_each(|&(set, taken)| fixed[set as usize] = Some(taken));
        let kept: Vec<SetId> =
            self.instance.members.ids().filter(|&set| fixed[set as usize] != Some(false)).collect();
        let local = positions(&kept, fixed.len());
        let required: Vec<SetId> =
            kept.iter().copied().filter(|&set| fixed[set as usize] == Some(true)).collect();
        let renumbered = |row: &[u32]| {
            row.iter().map(|&set| local[set as usize]).filter(|&at| at != NONE).collect::<Vec<u32>>()
        };
        let counts = self.instance.coverage(&required);
        let (mut covering_sets, mut requirements) = (Csr::default(), Vec::new());
        for element in self
            .instance
            .covering_sets
            .ids()
            .filter(|&at| counts[at as usize] < self.instance.requirement(at))
        {
            covering_sets.push(renumbered(&self.instance.covering_sets[element]));
            requirements.push(self.instance.requirement(element));
        }
        required.iter().for_each(|&set| covering_sets.push([local[set as usize]]));
        requirements.resize(covering_sets.len(), 1);
        let costs = kept.iter().map(|&set| self.instance.cost(set)).collect();
        let instance = Instance::from_covering_sets(&covering_sets, costs)
            .with_connectivity(
                self.instance.adjacency.as_ref().map(|adjacency| adjacency.induced(&kept, &local)),
            )
            .with_requirements(Some(requirements))
            .with_budget(self.instance.budget_among(&kept))
            .with_linear_rows(
                self.instance.linear_rows().iter().map(|row| row.substituted(&local, |_| false)).collect(),
            );
        let conflicts = self.instance.conflicts_among(&kept, &local);
        Self {
            instance: Instance { conflicts, slack_sets: self.instance.slack_sets, ..instance },
            vertices: kept,
        }
    }
}
