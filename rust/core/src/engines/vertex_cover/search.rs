//! Depth-first branch and bound for a maximum-weight independent set.

use super::clique_cover::CliqueCover;
use super::graph::{Graph, VertexSet};
use crate::Cost;

/// Above this density, the tree is so shallow that a tighter bound costs more than it saves.
const DENSE: f64 = 0.35;

/// An independent set, and the ways to extend it that are yet to be tried.
#[derive(Clone, Copy)]
pub struct Node<const WORDS: usize> {
    pub chosen: VertexSet<WORDS>,
    pub weight: Cost,
    candidates: VertexSet<WORDS>,
    /// Every extension that beats the incumbent holds one of these candidates. `None` until the node is bounded.
    branching_set: Option<VertexSet<WORDS>>,
    /// An estimate of the fraction of the whole tree that lies below this node.
    tree_fraction: f64,
}

impl<const WORDS: usize> Node<WORDS> {
    pub fn root(graph: &Graph<WORDS>) -> Self {
        Self {
            chosen: VertexSet::EMPTY,
            weight: 0,
            candidates: graph.vertices(),
            branching_set: None,
            tree_fraction: 1.0,
        }
    }

    #[inline(always)]
    fn choose(&mut self, graph: &Graph<WORDS>, vertex: usize) {
        self.chosen.insert(vertex);
        self.weight += graph.weights[vertex];
        self.candidates.remove(vertex);
        self.candidates = self.candidates.without(&graph.neighbours[vertex]);
    }
}

pub struct Search<'a, const WORDS: usize> {
    graph: &'a Graph<WORDS>,
    cover: CliqueCover<'a, WORDS>,
    /// The open nodes, the deepest last.
    pub stack: Vec<Node<WORDS>>,
    /// The sum of `tree_fraction` over the nodes that were closed.
    pub closed_fraction: f64,
    /// The degree of each candidate among the candidates, the candidates by degree, and their places in that order.
    degrees: Vec<u16>,
    order: Vec<u16>,
    ranks: Vec<u16>,
    bucket_starts: Vec<u16>,
    work: u64,
}

impl<'a, const WORDS: usize> Search<'a, WORDS> {
    pub fn new(graph: &'a Graph<WORDS>) -> Self {
        let count = graph.weights.len();
        Self {
            graph,
            cover: CliqueCover::new(graph),
            stack: Vec::new(),
            closed_fraction: 0.0,
            degrees: vec![0; count],
            order: Vec::new(),
            ranks: vec![0; count],
            bucket_starts: Vec::new(),
            work: 0,
        }
    }

    /// Roughly nanoseconds, but the same on every run.
    pub fn work(&self) -> u64 {
        self.work + self.cover.work
    }

    /// Bounds the deepest node or branches on it. Returns it if it weighs more than `incumbent`.
    #[inline(always)]
    pub fn step(&mut self, incumbent: Cost) -> Option<Node<WORDS>> {
        let mut node = self.stack.pop()?;
        self.work += 40;
        let Some(mut branching_set) = node.branching_set else {
            node.branching_set = Some(if self.graph.density > DENSE {
                self.cover.greedy_branching_set(&node.candidates, incumbent.saturating_sub(node.weight))
            } else {
                self.reduce(&mut node);
                self.sort_by_degree(&node.candidates);
                let bound = incumbent.saturating_sub(node.weight);
                self.cover.branching_set(&node.candidates, &self.order, &self.ranks, bound)
            });
            self.stack.push(node);
            return (node.weight > incumbent).then_some(node);
        };
        // The vertex of the highest degree takes the most candidates from its child, and the most edges from the
        // siblings that follow.
        let mut best = None;
        for vertex in branching_set.iter() {
            best = best.max(Some((self.graph.neighbours[vertex].count_common(&node.candidates), vertex)));
            self.work += 2 + WORDS as u64;
        }
        let Some((_, vertex)) = best else {
            self.closed_fraction += node.tree_fraction;
            return None;
        };
        // Each child has fewer candidates than the one before, so the subtrees are taken to shrink linearly.
        let tree_fraction =
            2.0 * node.tree_fraction / (branching_set.count_common(&branching_set) + 1) as f64;
        node.tree_fraction -= tree_fraction;
        branching_set.remove(vertex);
        node.candidates.remove(vertex);
        self.stack.push(Node { branching_set: Some(branching_set), ..node });
        node.choose(self.graph, vertex);
        self.stack.push(Node { branching_set: None, tree_fraction, ..node });
        None
    }

    /// Chooses the vertices of degree two or less that some best extension holds, and computes the degrees of the rest.
    #[inline(always)]
    fn reduce(&mut self, node: &mut Node<WORDS>) {
        loop {
            let before = node.candidates;
            for vertex in before.iter() {
                let degree = self.graph.neighbours[vertex].count_common(&node.candidates);
                self.degrees[vertex] = degree as u16;
                self.work += 4 + WORDS as u64 / 2;
                if degree <= 2
                    && node.candidates.has(vertex)
                    && self.outweighs_neighbours(vertex, &node.candidates)
                {
                    node.choose(self.graph, vertex);
                }
            }
            if node.candidates == before {
                return;
            }
        }
    }

    /// Whether `vertex` weighs as much as any independent set of its two or fewer neighbours, and so can replace it.
    #[inline(always)]
    fn outweighs_neighbours(&self, vertex: usize, candidates: &VertexSet<WORDS>) -> bool {
        let Graph { neighbours, weights, .. } = self.graph;
        let around = neighbours[vertex].and(candidates);
        let mut around = around.iter();
        weights[vertex]
            >= match (around.next(), around.next()) {
                (Some(a), Some(b)) if neighbours[a].has(b) => weights[a].max(weights[b]),
                (Some(a), Some(b)) => weights[a] + weights[b],
                (only, _) => only.map_or(0, |a| weights[a]),
            }
    }

    /// A counting sort.
    #[inline(always)]
    fn sort_by_degree(&mut self, candidates: &VertexSet<WORDS>) {
        let count = candidates.count_common(candidates);
        self.bucket_starts.clear();
        self.bucket_starts.resize(count + 1, 0);
        for vertex in candidates.iter() {
            self.bucket_starts[usize::from(self.degrees[vertex]) + 1] += 1;
        }
        for degree in 0..count {
            self.bucket_starts[degree + 1] += self.bucket_starts[degree];
        }
        self.order.resize(count, 0);
        for vertex in candidates.iter() {
            let rank = &mut self.bucket_starts[usize::from(self.degrees[vertex])];
            (self.order[usize::from(*rank)], self.ranks[vertex]) = (vertex as u16, *rank);
            *rank += 1;
        }
        self.work += 12 * count as u64;
    }
}
