//! Connected components, cut vertices and union-find on undirected graphs.

use crate::Csr;
use crate::util::indices::NONE;

type Vertex = u32;

/// The connected components of symmetric `adjacency` among the vertices that are `inside`, each in
/// breadth-first order.
pub fn components(adjacency: &Csr, inside: impl Fn(Vertex) -> bool) -> Csr {
    let mut seen: Vec<bool> = adjacency.ids().map(|vertex| !inside(vertex)).collect();
    let mut unseen = seen.iter().filter(|&&seen| !seen).count();
    let (mut found, mut queue) = (Csr::default(), Vec::new());
    for root in adjacency.ids() {
        if std::mem::replace(&mut seen[root as usize], true) {
            continue;
        }
        queue.push(root);
        let mut next = 0;
        while next < queue.len() && queue.len() < unseen {
            queue.extend(
                adjacency[queue[next]]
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

/// A depth-first forest, with the low points that reveal its cut vertices (Hopcroft and Tarjan, 1973).
pub(crate) struct DepthFirst {
    /// The vertices in preorder, and the position of each vertex in that order.
    pub order: Vec<Vertex>,
    pub entered: Vec<u32>,
    /// `NONE` for a root.
    pub parents: Vec<Vertex>,
    /// The low point of each subtree: the earliest position that it has an edge to.
    low: Vec<u32>,
}

impl DepthFirst {
    /// The first tree grows from `first`.
    pub fn new(adjacency: &Csr, first: Option<Vertex>) -> Self {
        let [mut entered, mut parents, mut low] = std::array::from_fn(|_| vec![NONE; adjacency.len()]);
        let (mut order, mut stack) = (Vec::with_capacity(adjacency.len()), Vec::new());
        for root in first.into_iter().chain(adjacency.ids()) {
            stack.extend((entered[root as usize] == NONE).then_some((root as usize, 0)));
            while let Some((vertex, next)) = stack.pop() {
                if next == 0 {
                    (entered[vertex], low[vertex]) = (order.len() as u32, order.len() as u32);
                    order.push(vertex as Vertex);
                }
                if let Some(&other) = adjacency[vertex as Vertex].get(next) {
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

    /// The parent of `vertex`, if removing it would cut off the subtree of `vertex`.
    pub fn separating_parent(&self, vertex: Vertex) -> Option<Vertex> {
        let parent = self.parents[vertex as usize];
        (parent != NONE && self.low[vertex as usize] >= self.entered[parent as usize]).then_some(parent)
    }
}

/// The vertices whose removal splits their component.
pub fn cut_vertices(adjacency: &Csr) -> Vec<bool> {
    let (forest, mut splits) = (DepthFirst::new(adjacency, None), vec![0u32; adjacency.len()]);
    adjacency
        .ids()
        .filter_map(|vertex| forest.separating_parent(vertex))
        .for_each(|cut_vertex| splits[cut_vertex as usize] += 1);
    // A root has no side above it, so one subtree does not make it a cut.
    splits.into_iter().zip(forest.parents).map(|(count, parent)| count > u32::from(parent == NONE)).collect()
}

/// The root of `at` in a union-find forest.
pub(crate) fn find_root(representatives: &mut [u32], mut at: u32) -> u32 {
    while representatives[at as usize] != at {
        representatives[at as usize] = representatives[representatives[at as usize] as usize];
        at = representatives[at as usize];
    }
    at
}
