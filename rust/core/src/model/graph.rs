//! Graphs and hypergraphs, stored as the list of what each vertex dominates.

use std::sync::Arc;

use petgraph::algo::maximum_matching;
use petgraph::graph::UnGraph;

use crate::Csr;
use crate::util::indices::NONE;
use crate::util::traversal::components;

pub type Vertex = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Undirected,
    Directed,
    /// The things to dominate are hyperedges, not vertices.
    Hypergraph,
}

#[derive(Clone, Debug)]
pub struct Graph {
    pub kind: Kind,
    /// Each vertex's closed out-neighbourhood, or its hyperedges. Ascending.
    pub reach: Arc<Csr>,
    /// How many things there are to dominate.
    pub targets: usize,
}

impl Graph {
    /// Loops and repeats are dropped. For a hypergraph, pairs are `[vertex, hyperedge]`.
    pub fn new(kind: Kind, vertices: usize, targets: usize, pairs: &[[u32; 2]]) -> Self {
        let arcs = pairs.iter().map(|&[from, to]| (from, to));
        let loops = (0..vertices as Vertex).map(|vertex| (vertex, vertex));
        let reach = match kind {
            // In this order, sorted edges give sorted rows.
            Kind::Undirected => {
                Csr::from_pairs(vertices, arcs.clone().map(|(a, b)| (b, a)).chain(loops).chain(arcs))
            }
            Kind::Directed => Csr::from_pairs(vertices, arcs.chain(loops)),
            Kind::Hypergraph => Csr::from_pairs(vertices, arcs),
        };
        Self { kind, reach: reach.into(), targets }
    }

    pub fn undirected(vertices: usize, edges: &[[Vertex; 2]]) -> Self {
        Self::new(Kind::Undirected, vertices, vertices, edges)
    }

    pub fn vertices(&self) -> usize {
        self.reach.len()
    }

    pub fn edges(&self) -> usize {
        match self.kind {
            Kind::Undirected => (self.reach.items().len() - self.vertices()) / 2,
            Kind::Directed => self.reach.items().len() - self.vertices(),
            Kind::Hypergraph => self.targets,
        }
    }

    pub fn degree(&self, vertex: Vertex) -> usize {
        self.reach[vertex].len() - 1
    }

    /// The vertices that a maximum matching of the subgraph on the ascending `vertices` leaves unmatched.
    pub fn unmatched(&self, vertices: &[Vertex]) -> Vec<Vertex> {
        let (adjacency, mut local, mut unmatched) =
            (self.adjacency(vertices), vec![0u32; vertices.len()], Vec::new());
        // The matching takes quadratic time, so each component is matched separately.
        for component in components(&adjacency, |_| true).rows() {
            component.iter().zip(0..).for_each(|(&at, number)| local[at as usize] = number);
            let mut subgraph = UnGraph::<(), ()>::default();
            component.iter().for_each(|_| _ = subgraph.add_node(()));
            for &a in component {
                let later = adjacency[a].iter().filter(|&&b| a < b);
                subgraph.extend_with_edges(later.map(|&b| (local[a as usize], local[b as usize])));
            }
            let matching = maximum_matching(&subgraph);
            let left = component.iter().filter(|&&at| !matching.contains_node(local[at as usize].into()));
            unmatched.extend(left.map(|&at| vertices[at as usize]));
        }
        unmatched
    }

    /// The undirected adjacency lists of the subgraph on the ascending `vertices`, renumbered in that order.
    pub fn adjacency(&self, vertices: &[Vertex]) -> Csr {
        let local = crate::util::indices::positions(vertices, self.vertices());
        let arcs = self.reach.pairs().map(|(from, to)| (local[from as usize], local[to as usize]));
        let arcs = arcs.filter(|&(from, to)| from != to && from != NONE && to != NONE);
        match self.kind {
            Kind::Directed => Csr::from_pairs(vertices.len(), arcs.flat_map(|(a, b)| [(a, b), (b, a)])),
            _ => Csr::bucket(vertices.len(), arcs),
        }
    }
}
