//! Straight and great-circle distances, through an R-tree.

use std::sync::{Arc, OnceLock};

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::graph::Vertex;

/// The mean radius, in metres.
const EARTH: f64 = 6_371_008.8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metric {
    Euclidean,
    /// Points are a latitude and a longitude in degrees, and distances are metres.
    Haversine,
}

type Tree<const N: usize> = RTree<GeomWithData<[f64; N], Vertex>>;

/// Past three dimensions it holds the first three, which can only make points seem nearer.
#[derive(Debug)]
enum Index {
    Plane(Tree<2>),
    Space(Tree<3>),
}

#[derive(Debug)]
struct Cloud {
    coordinates: Vec<f64>,
    dimensions: usize,
    index: OnceLock<Index>,
}

fn leading<const N: usize>(point: &[f64]) -> [f64; N] {
    std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0))
}

impl Cloud {
    fn new(given: &[f64], dimensions: usize, metric: Metric) -> Arc<Self> {
        let on_globe = |&[latitude, longitude]: &[f64; 2]| {
            let ((z, ring), (y, x)) = (latitude.to_radians().sin_cos(), longitude.to_radians().sin_cos());
            [ring * x, ring * y, z].map(|part| EARTH * part)
        };
        let (coordinates, dimensions) = match metric {
            Metric::Euclidean => (given.to_vec(), dimensions),
            Metric::Haversine => (given.as_chunks().0.iter().flat_map(on_globe).collect(), 3),
        };
        Arc::new(Self { coordinates, dimensions, index: OnceLock::new() })
    }

    fn len(&self) -> usize {
        self.coordinates.len() / self.dimensions
    }

    fn point(&self, at: Vertex) -> &[f64] {
        &self.coordinates[at as usize * self.dimensions..][..self.dimensions]
    }

    fn tree<const N: usize>(&self) -> Tree<N> {
        RTree::bulk_load(
            (0..self.len() as Vertex).map(|at| GeomWithData::new(leading(self.point(at)), at)).collect(),
        )
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            if self.dimensions <= 2 { Index::Plane(self.tree()) } else { Index::Space(self.tree()) }
        })
    }

    fn order(&self) -> Vec<Vertex> {
        match self.index() {
            Index::Plane(tree) => tree.iter().map(|entry| entry.data).collect(),
            Index::Space(tree) => tree.iter().map(|entry| entry.data).collect(),
        }
    }
}

#[derive(Debug)]
pub struct Points {
    sources: Arc<Cloud>,
    targets: Arc<Cloud>,
    metric: Metric,
    /// What the rounding of coordinates can add to a distance.
    slack: f64,
}

impl Points {
    /// The coordinates are finite, point after point. Without `sources`, the targets are those too.
    pub fn new(sources: Option<&[f64]>, targets: &[f64], dimensions: usize, metric: Metric) -> Self {
        let targets = Cloud::new(targets, dimensions, metric);
        let sources = sources.map_or_else(|| targets.clone(), |own| Cloud::new(own, dimensions, metric));
        let inexact =
            sources.coordinates.iter().chain(&targets.coordinates).filter(|value| value.fract() != 0.0);
        let slack = 8.0 * f64::EPSILON * inexact.fold(0.0, |most: f64, value| most.max(value.abs()));
        Self { sources, targets, metric, slack }
    }

    pub(super) fn shape(&self) -> (usize, usize) {
        (self.sources.len(), self.targets.len())
    }

    pub(super) fn reversed(&self) -> Self {
        Self { sources: self.targets.clone(), targets: self.sources.clone(), ..*self }
    }

    pub(super) fn limit(&self, radius: f64) -> f64 {
        radius * (1.0 + 4.0 * f64::EPSILON) + self.slack
    }

    /// The sources, and the targets, in an order that keeps near points together.
    pub fn orders(&self) -> [Vec<Vertex>; 2] {
        [self.sources.order(), self.targets.order()]
    }

    fn distance(&self, one: &[f64], other: &[f64]) -> f64 {
        let norm = |sign: f64| one.iter().zip(other).map(|(a, b)| (a + sign * b).powi(2)).sum::<f64>().sqrt();
        match self.metric {
            Metric::Euclidean => norm(-1.0),
            // Unlike an arc sine, this is as accurate between opposite points as between near ones.
            Metric::Haversine => 2.0 * EARTH * norm(-1.0).atan2(norm(1.0)),
        }
    }

    pub(super) fn within(&self, source: Vertex, limit: f64, found: &mut Vec<(Vertex, f64)>) {
        let centre = self.sources.point(source);
        // A chord is no longer than its arc, so the same ball serves the globe.
        let square = (limit * (1.0 + 1e-9) + self.slack).powi(2);
        let mut check = |target: Vertex, indexed: &[f64]| {
            let point = if centre.len() > indexed.len() { self.targets.point(target) } else { indexed };
            let distance = self.distance(centre, point);
            found.extend((distance <= limit).then_some((target, distance)));
        };
        match self.targets.index() {
            Index::Plane(tree) => tree
                .locate_within_distance(leading(centre), square)
                .for_each(|entry| check(entry.data, entry.geom())),
            Index::Space(tree) => tree
                .locate_within_distance(leading(centre), square)
                .for_each(|entry| check(entry.data, entry.geom())),
        }
    }
}
