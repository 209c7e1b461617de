//! A fort is a set of vertices that propagation cannot enter, so some pick must be in it or adjacent to it.
//!
//! The vertices that some picks leave unobserved form a fort, and so does each of its components. To shrink a fort,
//! further picks are tried on it, and kept if they leave part of it unobserved.

use super::observation::Observation;
use crate::model::graph::Vertex;
use crate::util::indices::NONE;
use crate::{Control, SetId};

/// A fort is split into components again once it has shrunk to this fraction.
const SHRINKING: f32 = 0.7;

/// The work that rejected picks may take on a fort: a constant, and an amount per vertex.
const PATIENCE: (u64, u64) = (1_000_000, 5_000);

/// With fewer vertices than this, the stop flag is not checked.
const LARGE: usize = 1_000;

pub struct Forts<'a> {
    /// The set of each vertex that may be picked.
    set_of: &'a [SetId],
    control: &'a Control,
    marks: Vec<u32>,
    hubs: Vec<u32>,
    mark: u32,
    rng: fastrand::Rng,
}

impl<'a> Forts<'a> {
    pub fn new(set_of: &'a [SetId], seed: u64, control: &'a Control) -> Self {
        let (marks, rng) = (vec![0; set_of.len()], fastrand::Rng::with_seed(seed));
        Self { set_of, control, hubs: marks.clone(), marks, mark: 0, rng }
    }

    /// Splits the unobserved `vertices` into components, such that no propagating vertex is in or adjacent to two of
    /// them.
    fn components(&mut self, seen: &mut Observation, vertices: &[Vertex]) -> Vec<Vec<Vertex>> {
        self.mark += 1;
        let (mark, mut components) = (self.mark, Vec::new());
        let mut is_new = |at: Vertex| {
            !seen.is_observed[at as usize] && std::mem::replace(&mut self.marks[at as usize], mark) != mark
        };
        for &first in vertices {
            let (mut component, mut next) = (Vec::from_iter(is_new(first).then_some(first)), 0);
            while let Some(&vertex) = component.get(next) {
                next += 1;
                for &hub in seen.reach[vertex].iter().filter(|&&hub| seen.propagating[hub as usize]) {
                    if std::mem::replace(&mut self.hubs[hub as usize], mark) != mark {
                        component.extend(seen.reach[hub].iter().filter(|&&other| is_new(other)));
                    }
                }
            }
            seen.work += 2 + 40 * component.len() as u64;
            components.extend((!component.is_empty()).then_some(component));
        }
        components
    }

    /// The vertices in or beside `fort` that may be picked, ascending.
    fn around(&self, seen: &Observation, fort: &[Vertex]) -> Vec<Vertex> {
        let mut around: Vec<Vertex> = fort.iter().flat_map(|&vertex| &seen.reach[vertex]).copied().collect();
        around.retain(|&vertex| self.set_of[vertex as usize] != NONE);
        around.sort_unstable();
        around.dedup();
        around
    }

    /// Finds small disjoint forts among the unobserved `vertices`, and gives `found` the sets around each. A stopped
    /// run may find none.
    pub fn within(
        &mut self,
        seen: &mut Observation,
        vertices: &[Vertex],
        found: &mut impl FnMut(Vec<SetId>),
    ) {
        let must_stop = |control: &Control| vertices.len() >= LARGE && control.stopped();
        if must_stop(self.control) {
            return;
        }
        for component in self.components(seen, vertices) {
            if must_stop(self.control) {
                return;
            }
            let (before, mut left) = (seen.trail.len(), component.len());
            let (mut tries, until) =
                (self.around(seen, &component), seen.work + PATIENCE.0 + PATIENCE.1 * left as u64);
            self.rng.shuffle(&mut tries);
            let has_shrunk = |left: usize| (left as f32) < SHRINKING * component.len() as f32;
            self.mark += 1;
            component.iter().for_each(|&vertex| self.marks[vertex as usize] = self.mark);
            while let Some(vertex) = tries
                .pop()
                .filter(|_| left > 1 && !has_shrunk(left) && seen.work < until && !must_stop(self.control))
            {
                let length = seen.trail.len();
                seen.pick(vertex);
                match seen.trail[length..].iter().filter(|&&at| self.marks[at as usize] == self.mark).count()
                {
                    taken if taken == left || taken == 0 => seen.rewind(length),
                    taken => left -= taken,
                }
            }
            if has_shrunk(left) {
                self.within(seen, &component, found);
            } else if !must_stop(self.control) {
                for fort in self.components(seen, &component) {
                    found(self.around(seen, &fort).into_iter().map(|at| self.set_of[at as usize]).collect());
                }
            }
            seen.rewind(before);
        }
    }
}
