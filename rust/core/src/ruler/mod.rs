//! Distances from sources (what may be picked) to targets (what must be reached).

mod arcs;
mod points;
mod survey;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub use arcs::Arcs;
pub use points::{Metric, Points};
pub use survey::Span;

use crate::Control;
use crate::cover::NONE;
use crate::graph::{Graph, Kind, Vertex};

/// A sum of decimals may exceed what it stands for by this part of it.
const SUM_SLACK: f64 = 1e-12;

#[derive(Debug)]
pub enum Ruler {
    /// The shortest paths along these arcs.
    Paths(Arcs),
    /// Each arc is the distance from a source to a target, and no paths are made of them.
    Table(Arcs),
    Points(Points),
}

/// What one thread's searches reuse.
#[derive(Default)]
pub struct Search {
    found: Vec<(Vertex, f64)>,
    /// Infinite between searches.
    distances: Vec<f64>,
    heap: BinaryHeap<Reverse<(u64, Vertex)>>,
}

/// For each target, its nearest pick or `u32::MAX`, the distance, and how many are within reach.
pub struct Service {
    pub picks: Vec<Vertex>,
    pub distances: Vec<f64>,
    pub counts: Vec<u32>,
}

impl Ruler {
    /// Counts the edges of a graph. In a hypergraph, a vertex is at no distance from its hyperedges.
    pub fn hops(graph: &Graph) -> Self {
        let (sources, pairs) = (graph.vertices(), graph.reach.pairs());
        match graph.kind {
            Kind::Hypergraph => {
                Self::Table(Arcs::new(sources, graph.targets, pairs.map(|(a, b)| (a, b, 0.0))))
            }
            _ => Self::Paths(Arcs::new(sources, sources, pairs.map(|(a, b)| (a, b, 1.0)))),
        }
    }

    /// The numbers of sources and of targets.
    pub fn shape(&self) -> (usize, usize) {
        match self {
            Self::Paths(arcs) | Self::Table(arcs) => arcs.shape(),
            Self::Points(points) => points.shape(),
        }
    }

    /// The same distances, from the targets to the sources.
    pub fn reversed(&self) -> Self {
        match self {
            Self::Paths(arcs) => Self::Paths(arcs.reversed()),
            Self::Table(arcs) => Self::Table(arcs.reversed()),
            Self::Points(points) => Self::Points(points.reversed()),
        }
    }

    /// The largest computed distance that counts as within `radius`. It allows for rounding, so
    /// that edges of 0.1 and 0.2 make a path of 0.3.
    pub fn limit(&self, radius: f64) -> f64 {
        match self {
            Self::Paths(arcs) if !arcs.are_whole => radius * (1.0 + SUM_SLACK),
            Self::Paths(_) | Self::Table(_) => radius,
            Self::Points(points) => points.limit(radius),
        }
    }

    /// Each target within `radius` of `source`, once, with its distance.
    pub fn within<'a>(&self, source: Vertex, radius: f64, search: &'a mut Search) -> &'a [(Vertex, f64)] {
        let limit = self.limit(radius);
        search.found.clear();
        match self {
            Self::Paths(arcs) => arcs.paths(source, limit, search),
            Self::Table(arcs) => search.found.extend(arcs.from(source).filter(|arc| arc.1 <= limit)),
            Self::Points(points) => points.within(source, limit, &mut search.found),
        }
        &search.found
    }

    /// Who serves whom. Ties go to the lowest number. Under `total` no pick serves itself.
    /// `None` if `control` stops it.
    pub fn serve(&self, picks: &[Vertex], radius: f64, total: bool, control: &Control) -> Option<Service> {
        let (targets, mut search) = (self.shape().1, Search::default());
        let mut service = Service {
            picks: vec![NONE; targets],
            distances: vec![f64::INFINITY; targets],
            counts: vec![0; targets],
        };
        for (at, &pick) in picks.iter().enumerate() {
            for &(target, distance) in self.within(pick, radius, &mut search) {
                let target = target as usize;
                if !(total && target == pick as usize) {
                    service.counts[target] += 1;
                    if (distance, pick) < (service.distances[target], service.picks[target]) {
                        (service.distances[target], service.picks[target]) = (distance, pick);
                    }
                }
            }
            if at % 16 == 15 && control.stopped() {
                return None;
            }
        }
        Some(service)
    }
}
