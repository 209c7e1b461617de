//! The facts about each component from which the paper's bounds follow.

use crate::model::graph::{Graph, Vertex};
use crate::util::indices::NONE;
use crate::util::traversal::components;
use crate::{Control, Csr};

/// A leaf has one neighbour, and a support vertex is the neighbour of a leaf.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Next to a leaf. Some minimum set holds every support and no leaf.
    Support,
    Leaf,
    Other,
}

/// In a lone edge both ends would be leaf and support; the lower one is taken as the support.
pub fn roles(graph: &Graph) -> Vec<Role> {
    let mut roles = vec![Role::Other; graph.vertices()];
    for vertex in graph.reach.ids().rev() {
        if let [a, b] = graph.reach[vertex]
            && roles[vertex as usize] == Role::Other
        {
            roles[vertex as usize] = Role::Leaf;
            roles[(a ^ b ^ vertex) as usize] = Role::Support;
        }
    }
    roles
}

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub vertices: usize,
    pub max_degree: usize,
    pub supports: usize,
    pub leaves: usize,
    /// These two are never above the true values, and equal to them if `exact`.
    pub radius: usize,
    pub diameter: usize,
    pub exact: bool,
}

impl Shape {
    /// n/(Δ+1), 2r/3, (d+1)/3 and the supports, each rounded up.
    pub fn lower_bounds(&self) -> [usize; 4] {
        [
            self.vertices.div_ceil(self.max_degree + 1),
            (2 * self.radius).div_ceil(3),
            (self.diameter + 1).div_ceil(3),
            self.supports,
        ]
    }

    pub fn lower_bound(&self) -> usize {
        self.lower_bounds().into_iter().fold(0, usize::max)
    }
}

/// The components and their shapes. Each gets two breadth-first searches, and further ones draw on
/// `work`, a number of edge visits.
pub fn shapes(graph: &Graph, roles: &[Role], work: usize, control: &Control) -> (Csr, Vec<Shape>) {
    let parts = components(&graph.reach, |_| true);
    let mut eccentricities =
        Eccentricities { graph, distances: vec![NONE; graph.vertices()], queue: Vec::new(), work };
    let shape = |part: &[Vertex]| {
        let count = |role| part.iter().filter(|&&vertex| roles[vertex as usize] == role).count();
        let (radius, diameter, exact) = eccentricities.extremes(part, control);
        let max_degree = part.iter().map(|&vertex| graph.degree(vertex)).max().unwrap_or(0);
        Shape {
            vertices: part.len(),
            max_degree,
            supports: count(Role::Support),
            leaves: count(Role::Leaf),
            radius,
            diameter,
            exact,
        }
    };
    let shapes = parts.rows().map(shape).collect();
    (parts, shapes)
}

struct Eccentricities<'a> {
    graph: &'a Graph,
    distances: Vec<u32>,
    queue: Vec<Vertex>,
    work: usize,
}

impl Eccentricities<'_> {
    /// Fills `distances` from `source`, and returns its eccentricity.
    fn sweep(&mut self, part: &[Vertex], source: Vertex) -> u32 {
        part.iter().for_each(|&vertex| self.distances[vertex as usize] = NONE);
        self.distances[source as usize] = 0;
        self.queue.clear();
        self.queue.push(source);
        let mut next = 0;
        while self.queue.len() < part.len() {
            let vertex = self.queue[next];
            next += 1;
            self.work = self.work.saturating_sub(self.graph.reach[vertex].len());
            for &other in &self.graph.reach[vertex] {
                if self.distances[other as usize] == NONE {
                    self.distances[other as usize] = self.distances[vertex as usize] + 1;
                    self.queue.push(other);
                }
            }
        }
        self.work = self.work.saturating_sub(4 * part.len());
        self.distances[self.queue[part.len() - 1] as usize]
    }

    /// Radius, diameter and whether they are exact. Each sweep bounds every eccentricity by the
    /// triangle inequality (Takes and Kosters, 2013).
    fn extremes(&mut self, part: &[Vertex], control: &Control) -> (usize, usize, bool) {
        let mut ranges = vec![(0, NONE); part.len()];
        let mut source = part.len() - 1;
        for round in 1.. {
            let eccentricity = self.sweep(part, part[source]);
            for ((low, high), &vertex) in ranges.iter_mut().zip(part) {
                let distance = self.distances[vertex as usize];
                *low = distance.max(eccentricity - distance).max(*low);
                *high = (eccentricity + distance).min(*high);
            }
            let (lows, highs) = (ranges.iter().map(|range| range.0), ranges.iter().map(|range| range.1));
            let (radius, diameter) = (lows.clone().fold(NONE, u32::min), lows.fold(0, u32::max));
            let (radius_known, diameter_known) =
                (highs.clone().min() == Some(radius), highs.max() == Some(diameter));
            let exact = radius_known && diameter_known;
            if exact || (round >= 2 && (self.work == 0 || control.stopped())) {
                return (radius.max(diameter.div_ceil(2)) as usize, diameter as usize, exact);
            }
            let unsettled = (0..part.len()).filter(|&at| ranges[at].0 < ranges[at].1);
            let next = if radius_known || (!diameter_known && round % 2 == 1) {
                unsettled.max_by_key(|&at| ranges[at].1)
            } else {
                unsettled.min_by_key(|&at| ranges[at].0)
            };
            source = next.expect("an eccentricity is still open");
        }
        unreachable!("each round settles a vertex")
    }
}
