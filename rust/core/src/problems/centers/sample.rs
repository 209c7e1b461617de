//! A sample of the targets, for row generation (Chen and Chen, 2009). A radius that is infeasible for the sample is
//! infeasible for all targets, and a cover of the sample that misses other targets shows which to add.

use super::state::CenterSearch;
use crate::model::graph::Vertex;
use crate::util::indices::{NONE, flagged, positions};
use crate::util::memory;
use crate::{Csr, Instance, SetId};

/// The fewest targets that a round may add.
const MIN_ADDED: usize = 10;

/// Free memory is checked each time the sample grows by this many distances. If it runs out, the search ends.
const CHECKED_ENTRIES: usize = 1 << 18;

/// A sampled target: its distance from the included sites, and the candidate sites near it.
struct Row {
    from_included: f64,
    /// The sites nearer than that, and nearer than the incumbent's radius when the row was added. Ascending.
    near: Vec<(SetId, f64)>,
}

/// A covering problem, with the row behind each element and the site behind each set.
pub struct SampledInstance {
    pub instance: Instance,
    pub rows: Vec<usize>,
    pub sets: Vec<SetId>,
}

pub struct Sample {
    rows: Vec<Row>,
    holds: Vec<bool>,
    pub entries: usize,
    /// A problem of this many incidences is still quick to work on.
    pub quick_entries: usize,
}

impl Sample {
    pub fn new(state: &CenterSearch) -> Self {
        Self {
            rows: Vec::new(),
            holds: vec![false; state.from_included.len()],
            entries: 0,
            quick_entries: 250_000,
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn add(&mut self, state: &mut CenterSearch, target: Vertex) -> Option<&[(SetId, f64)]> {
        let from_included = state.from_included[target as usize];
        let mut near = state.sites_near(target, from_included.min(state.best.radius))?;
        near.sort_unstable_by_key(|near| near.0);
        self.holds[target as usize] = true;
        self.entries += near.len();
        if self.entries % CHECKED_ENTRIES < near.len() && !memory::fits(50 * self.entries) {
            state.control.stop();
        }
        self.rows.push(Row { from_included, near });
        self.rows.last().map(|row| &row.near[..])
    }

    /// Adds about `most` of the targets that `lack` coverage, the worst first, but no two that are close compared with
    /// `radius`. False if there is none to add.
    pub fn widen(
        &mut self,
        state: &mut CenterSearch,
        radius: f64,
        most: usize,
        lack: impl Fn(usize) -> Option<f64>,
    ) -> Option<bool> {
        let new = state.targets.iter().filter(|&&at| !self.holds[at as usize]);
        let mut missed: Vec<(f64, Vertex)> = new.filter_map(|&at| Some((lack(at as usize)?, at))).collect();
        missed.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut from_added, before) = (vec![f64::INFINITY; self.holds.len()], self.len());
        for (_, target) in missed {
            if from_added[target as usize].is_finite() {
                continue;
            }
            if let Some(&(set, _)) = self.add(state, target)?.iter().min_by(|a, b| a.1.total_cmp(&b.1)) {
                state.add_pick(set, radius / 2.0, &mut from_added)?;
            }
            if self.len() - before >= MIN_ADDED.max(most) || state.control.stopped() {
                break;
            }
        }
        Some(self.len() > before)
    }

    /// Tries `sets`, which cover the sample within `radius`, on all targets, and adds missed targets to the sample.
    /// Returns whether it added any.
    pub fn check(&mut self, state: &mut CenterSearch, sets: &[SetId], radius: f64) -> Option<bool> {
        let (distances, limit) = (state.distances(sets)?, state.oracle.limit(radius).min(f64::MAX));
        let widened = self.widen(state, radius, sets.len(), |at| {
            Some(distances[at]).filter(|&distance| distance > limit)
        })?;
        state.complete(sets.to_vec(), distances)?;
        Some(widened)
    }

    /// The fraction of the sites to keep, so that a problem on the sample stays quick to solve.
    pub fn thinning(&self) -> f32 {
        (self.quick_entries as f32 / self.entries.max(1) as f32).clamp(0.05, 1.0)
    }

    /// The sites within `radius` of the target in `row`.
    pub fn covering_sets(
        &self,
        state: &CenterSearch,
        row: usize,
        radius: f64,
    ) -> impl Iterator<Item = SetId> {
        let limit = state.oracle.limit(radius).min(f64::MAX);
        self.rows[row].near.iter().filter(move |near| near.1 <= limit).map(|near| near.0)
    }

    /// The covering problem at `radius` on the `kept` sites, and one more for any row that needs it. `None` if
    /// some row has no site at all, which refutes the radius.
    pub fn instance_at(
        &self,
        state: &mut CenterSearch,
        radius: f64,
        mut kept: Vec<bool>,
    ) -> Option<SampledInstance> {
        let limit = state.oracle.limit(radius).min(f64::MAX);
        let rows: Vec<usize> = (0..self.len()).filter(|&at| self.rows[at].from_included > limit).collect();
        state.best.rounds += 1;
        for &row in &rows {
            if !self.covering_sets(state, row, radius).any(|set| kept[set as usize]) {
                let Some(set) = self.covering_sets(state, row, radius).next() else {
                    self.refute(state, radius);
                    return None;
                };
                kept[set as usize] = true;
            }
        }
        let sets = flagged(&kept);
        let (local, mut local_row, mut covering_sets) =
            (positions(&sets, kept.len()), vec![0; sets.len() + 1], Csr::default());
        for &row in &rows {
            let mut len = 0;
            for &(set, distance) in &self.rows[row].near {
                local_row[len] = local[set as usize];
                len += usize::from((distance <= limit) & (local_row[len] != NONE));
            }
            covering_sets.push(local_row[..len].iter().copied());
        }
        state.work += (self.entries + 4 * (covering_sets.items().len() + kept.len())) as u64;
        let instance = Instance::from_sorted_covering_sets(
            covering_sets,
            sets.iter().map(|&set| state.cost(set)).collect(),
        );
        Some(SampledInstance { instance, rows, sets })
    }

    /// Records that `radius` is infeasible for the sample. So is every radius below the sample's next larger distance.
    pub fn refute(&self, state: &mut CenterSearch, radius: f64) {
        let limit = state.oracle.limit(radius).min(f64::MAX);
        let all =
            self.rows.iter().flat_map(|row| row.near.iter().map(|near| near.1).chain([row.from_included]));
        let next = all.filter(|&distance| distance > limit).fold(state.best.radius, f64::min);
        state.best.lower = state.best.lower.max(next);
        state.report();
    }
}
