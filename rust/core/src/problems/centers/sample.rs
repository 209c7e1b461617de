//! Some of the targets. What cannot be done for them cannot be done for all, and a cover of them that
//! misses others shows which to add (Chen and Chen, 2009).

use super::state::Field;
use crate::model::graph::Vertex;
use crate::util::indices::{NONE, flagged, positions};
use crate::util::memory;
use crate::{Cover, Csr, SetId};

/// The fewest targets that a round may add.
const MIN_ADDED: usize = 10;

/// Memory is asked for again once the sample has this many more distances. Without it, the search ends.
const CHECKED_ENTRIES: usize = 1 << 18;

struct Row {
    from_included: f64,
    /// Each site that is nearer than that, and than the best radius of the time. Ascending.
    near: Vec<(SetId, f64)>,
}

/// A covering problem, with the row behind each element and the site behind each set.
pub struct Posed {
    pub cover: Cover,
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
    pub fn new(field: &Field) -> Self {
        Self {
            rows: Vec::new(),
            holds: vec![false; field.from_included.len()],
            entries: 0,
            quick_entries: 250_000,
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn add(&mut self, field: &mut Field, target: Vertex) -> Option<&[(SetId, f64)]> {
        let from_included = field.from_included[target as usize];
        let mut near = field.sites_near(target, from_included.min(field.best.radius))?;
        near.sort_unstable_by_key(|near| near.0);
        self.holds[target as usize] = true;
        self.entries += near.len();
        if self.entries % CHECKED_ENTRIES < near.len() && !memory::fits(50 * self.entries) {
            field.control.stop();
        }
        self.rows.push(Row { from_included, near });
        self.rows.last().map(|row| &row.near[..])
    }

    /// Adds about `most` of the targets that `lack` something: those that lack most, but no two that are
    /// close beside `radius`. False if there is none to add.
    pub fn widen(
        &mut self,
        field: &mut Field,
        radius: f64,
        most: usize,
        lack: impl Fn(usize) -> Option<f64>,
    ) -> Option<bool> {
        let new = field.targets.iter().filter(|&&at| !self.holds[at as usize]);
        let mut missed: Vec<(f64, Vertex)> = new.filter_map(|&at| Some((lack(at as usize)?, at))).collect();
        missed.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut from_added, before) = (vec![f64::INFINITY; self.holds.len()], self.len());
        for (_, target) in missed {
            if from_added[target as usize].is_finite() {
                continue;
            }
            if let Some(&(set, _)) = self.add(field, target)?.iter().min_by(|a, b| a.1.total_cmp(&b.1)) {
                field.add_pick(set, radius / 2.0, &mut from_added)?;
            }
            if self.len() - before >= MIN_ADDED.max(most) || field.control.stopped() {
                break;
            }
        }
        Some(self.len() > before)
    }

    /// Tries `sets`, which cover the sample within `radius`, on all targets. False if they miss no others.
    pub fn check(&mut self, field: &mut Field, sets: &[SetId], radius: f64) -> Option<bool> {
        let (distances, limit) = (field.distances(sets)?, field.ruler.limit(radius).min(f64::MAX));
        let widened =
            self.widen(field, radius, sets.len(), |at| Some(distances[at]).filter(|&own| own > limit))?;
        field.complete(sets.to_vec(), distances)?;
        Some(widened)
    }

    /// The part of the sites that keeps a problem on the sample quick to work on.
    pub fn thinning(&self) -> f32 {
        (self.quick_entries as f32 / self.entries.max(1) as f32).clamp(0.05, 1.0)
    }

    /// The sites within `radius` of the target in `row`.
    pub fn owners(&self, field: &Field, row: usize, radius: f64) -> impl Iterator<Item = SetId> {
        let limit = field.ruler.limit(radius).min(f64::MAX);
        self.rows[row].near.iter().filter(move |near| near.1 <= limit).map(|near| near.0)
    }

    /// The covering problem at `radius` on the `kept` sites, and one more for any row that needs it. `None` if
    /// some row has no site at all, which refutes the radius.
    pub fn pose(&self, field: &mut Field, radius: f64, mut kept: Vec<bool>) -> Option<Posed> {
        let limit = field.ruler.limit(radius).min(f64::MAX);
        let rows: Vec<usize> = (0..self.len()).filter(|&at| self.rows[at].from_included > limit).collect();
        field.best.rounds += 1;
        for &row in &rows {
            if !self.owners(field, row, radius).any(|set| kept[set as usize]) {
                let Some(set) = self.owners(field, row, radius).next() else {
                    self.refute(field, radius);
                    return None;
                };
                kept[set as usize] = true;
            }
        }
        let sets = flagged(&kept);
        let (local, mut own, mut owners) =
            (positions(&sets, kept.len()), vec![0; sets.len() + 1], Csr::default());
        for &row in &rows {
            let mut len = 0;
            for &(set, distance) in &self.rows[row].near {
                own[len] = local[set as usize];
                len += usize::from((distance <= limit) & (own[len] != NONE));
            }
            owners.push(own[..len].iter().copied());
        }
        field.work += (self.entries + 4 * (owners.items().len() + kept.len())) as u64;
        let cover = Cover::from_sorted_owners(owners, sets.iter().map(|&set| field.cost(set)).collect());
        Some(Posed { cover, rows, sets })
    }

    /// Notes that the sample cannot be covered within `radius`, and so within nothing short of its next distance.
    pub fn refute(&self, field: &mut Field, radius: f64) {
        let limit = field.ruler.limit(radius).min(f64::MAX);
        let all =
            self.rows.iter().flat_map(|row| row.near.iter().map(|near| near.1).chain([row.from_included]));
        let next = all.filter(|&distance| distance > limit).fold(field.best.radius, f64::min);
        field.best.lower = field.best.lower.max(next);
        field.report();
    }
}
