//! Graphs and hypergraphs, as what each vertex dominates.

use std::sync::Arc;

use crate::Csr;
use crate::cover::NONE;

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

    /// The neighbours in either direction, among ascending `vertices` and renumbered as they are.
    pub fn links(&self, vertices: &[Vertex]) -> Csr {
        let local = crate::cover::positions(vertices, self.vertices());
        let arcs = self.reach.pairs().map(|(from, to)| (local[from as usize], local[to as usize]));
        let arcs = arcs.filter(|&(from, to)| from != to && from != NONE && to != NONE);
        match self.kind {
            Kind::Directed => Csr::from_pairs(vertices.len(), arcs.flat_map(|(a, b)| [(a, b), (b, a)])),
            _ => Csr::bucket(vertices.len(), arcs),
        }
    }
}

/// The connected components of symmetric `links` among the vertices that are `inside`, each in
/// breadth-first order.
pub fn components(links: &Csr, inside: impl Fn(Vertex) -> bool) -> Csr {
    let mut seen: Vec<bool> = links.ids().map(|vertex| !inside(vertex)).collect();
    let mut unseen = seen.iter().filter(|&&seen| !seen).count();
    let (mut found, mut queue) = (Csr::default(), Vec::new());
    for root in links.ids() {
        if std::mem::replace(&mut seen[root as usize], true) {
            continue;
        }
        queue.push(root);
        let mut next = 0;
        while next < queue.len() && queue.len() < unseen {
            queue.extend(
                links[queue[next]]
                    .iter()
                    .filter(|&&other| !std::mem::replace(&mut seen[other as usize], true)),
            );
            next += 1;
        }
        unseen -= queue.len();
        found.push(queue.drain(..));
    }
    found
}

/// A depth-first forest, with what finds its cut vertices (Hopcroft and Tarjan, 1973).
pub(crate) struct DepthFirst {
    /// The vertices in the order entered, and each one's place in that.
    pub order: Vec<Vertex>,
    pub entered: Vec<u32>,
    /// `NONE` for a root.
    pub parents: Vec<Vertex>,
    /// The earliest place that each subtree has a link to.
    low: Vec<u32>,
}

impl DepthFirst {
    /// The first tree grows from `first`.
    pub fn new(links: &Csr, first: Option<Vertex>) -> Self {
        let [mut entered, mut parents, mut low] = std::array::from_fn(|_| vec![NONE; links.len()]);
        let (mut order, mut stack) = (Vec::with_capacity(links.len()), Vec::new());
        for root in first.into_iter().chain(links.ids()) {
            stack.extend((entered[root as usize] == NONE).then_some((root as usize, 0)));
            while let Some((vertex, next)) = stack.pop() {
                if next == 0 {
                    (entered[vertex], low[vertex]) = (order.len() as u32, order.len() as u32);
                    order.push(vertex as Vertex);
                }
                if let Some(&other) = links[vertex as Vertex].get(next) {
                    stack.push((vertex, next + 1));
                    match entered[other as usize] {
                        NONE => stack.push((other as usize, 0)),
                        time => low[vertex] = low[vertex].min(time),
                    }
                } else if let Some(&(parent, _)) = stack.last() {
                    (low[parent], parents[vertex]) = (low[parent].min(low[vertex]), parent as Vertex);
                }
            }
        }
        Self { order, entered, parents, low }
    }

    /// The parent of `vertex`, if the subtree of `vertex` has no link to anything else.
    pub fn gate(&self, vertex: Vertex) -> Option<Vertex> {
        let parent = self.parents[vertex as usize];
        (parent != NONE && self.low[vertex as usize] >= self.entered[parent as usize]).then_some(parent)
    }
}

/// The vertices whose removal splits their component.
pub fn cut_vertices(links: &Csr) -> Vec<bool> {
    let (forest, mut splits) = (DepthFirst::new(links, None), vec![0u32; links.len()]);
    links.ids().filter_map(|vertex| forest.gate(vertex)).for_each(|gate| splits[gate as usize] += 1);
    // A root has no side above it, so one subtree does not make it a cut.
    splits.into_iter().zip(forest.parents).map(|(count, parent)| count > u32::from(parent == NONE)).collect()
}

/// The root of `at` in a union-find forest.
pub(crate) fn leader(leaders: &mut [u32], mut at: u32) -> u32 {
    while leaders[at as usize] != at {
        leaders[at as usize] = leaders[leaders[at as usize] as usize];
        at = leaders[at as usize];
    }
    at
}
