//! The upper bound on an independent set: a weighted clique cover, tightened by MaxSAT reasoning (Li and Quan, 2010).
//!
//! An independent set meets each clique at most once. So if the cliques around each vertex weigh as much as it does,
//! their total weight is a bound. Where unit propagation shows that no independent set meets all of some cliques, that
//! conflict saves the weight of the lightest. The vertices that do not fit under a given bound are the branching set
//! (Li, Jiang and Manyà, 2017): every heavier independent set holds one of them.

use super::graph::{Graph, VertexSet};
use crate::Cost;
use crate::util::indices::NONE;

/// A growing clique compares at most this many vertices for each new member.
const COMPARED_EXTENSIONS: usize = 8;

/// The members of a clique that can still be chosen. If just one can, then `xor` is that vertex.
#[derive(Clone, Copy)]
struct OpenMembers {
    count: u16,
    xor: u16,
}

struct Clique {
    /// The weight that no conflict has used.
    weight: Cost,
    /// Its range in `CliqueCover::memberships`.
    members: std::ops::Range<u32>,
}

/// A vertex in a clique. Those of one vertex form a linked list.
#[derive(Clone, Copy)]
struct Membership {
    vertex: u16,
    clique: u16,
    next: u32,
}

#[derive(Clone, Copy)]
struct VertexState {
    /// The weight that cliques and conflicts do not yet account for.
    residual: Cost,
    first_membership: u32,
    /// The clique whose last member excluded this vertex, or `NONE` if the assumed vertex did.
    reason: u32,
}

pub struct CliqueCover<'a, const WORDS: usize> {
    graph: &'a Graph<WORDS>,
    vertices: Vec<VertexState>,
    cliques: Vec<Clique>,
    memberships: Vec<Membership>,
    /// The vertices that propagation has to look at.
    in_cliques: VertexSet<WORDS>,
    branching_set: VertexSet<WORDS>,
    /// For each clique, its members outside the branching set; and those that the current propagation has left.
    open: Vec<OpenMembers>,
    propagated: Vec<OpenMembers>,
    /// The vertices that propagation has chosen, each with its reason.
    units: Vec<(u16, u32)>,
    /// The cliques of the conflicts found for one vertex, each with the weight that it gave.
    used: Vec<(u32, Cost)>,
    /// Roughly nanoseconds, but the same on every run.
    pub work: u64,
}

impl<'a, const WORDS: usize> CliqueCover<'a, WORDS> {
    /// The work of one operation on a set of vertices.
    const STEP: u64 = 4 + WORDS as u64 / 2;

    pub fn new(graph: &'a Graph<WORDS>) -> Self {
        let unused = VertexState { residual: 0, first_membership: NONE, reason: NONE };
        Self {
            graph,
            vertices: vec![unused; graph.weights.len()],
            cliques: Vec::new(),
            memberships: Vec::new(),
            in_cliques: VertexSet::EMPTY,
            branching_set: VertexSet::EMPTY,
            open: Vec::new(),
            propagated: Vec::new(),
            units: Vec::new(),
            used: Vec::new(),
            work: 0,
        }
    }

    /// Some of the `candidates` without which no independent set weighs more than `bound`. `order` lists the
    /// candidates, first those that are least worth branching on, and `ranks` has their places in that order.
    #[inline(always)]
    pub fn branching_set(
        &mut self,
        candidates: &VertexSet<WORDS>,
        order: &[u16],
        ranks: &[u16],
        bound: Cost,
    ) -> VertexSet<WORDS> {
        self.cliques.clear();
        self.memberships.clear();
        self.open.clear();
        (self.in_cliques, self.branching_set) = (VertexSet::EMPTY, VertexSet::EMPTY);
        for vertex in order.iter().map(|&vertex| usize::from(vertex)) {
            self.vertices[vertex].residual = self.graph.weights[vertex];
            self.vertices[vertex].first_membership = NONE;
        }
        let (mut uncovered, mut spare) = (*candidates, bound);
        for vertex in order.iter().map(|&vertex| usize::from(vertex)) {
            while spare > 0 && self.vertices[vertex].residual > 0 {
                spare -= self.add_clique(vertex, &mut uncovered, ranks, spare);
            }
            if self.vertices[vertex].residual > 0 && !self.absorb(vertex) {
                self.branch_on(vertex);
            }
        }
        self.branching_set
    }

    /// As `branching_set`, with cliques that take the vertices as they are numbered, and no MaxSAT reasoning.
    #[inline(always)]
    pub fn greedy_branching_set(&mut self, candidates: &VertexSet<WORDS>, bound: Cost) -> VertexSet<WORDS> {
        for vertex in candidates.iter() {
            self.vertices[vertex].residual = self.graph.weights[vertex];
        }
        let (mut uncovered, mut spare) = (*candidates, bound);
        while spare > 0 && uncovered != VertexSet::EMPTY {
            let (mut clique, mut extensions, mut weight) = (VertexSet::<WORDS>::EMPTY, uncovered, spare);
            while let Some(vertex) = extensions.first() {
                clique.insert(vertex);
                weight = weight.min(self.vertices[vertex].residual);
                extensions = extensions.and(&self.graph.neighbours[vertex]);
                self.work += 2 * Self::STEP;
            }
            for vertex in clique.iter() {
                self.vertices[vertex].residual -= weight;
                if self.vertices[vertex].residual == 0 {
                    uncovered.remove(vertex);
                }
            }
            spare -= weight;
        }
        uncovered
    }

    /// Grows a maximal clique of `uncovered` vertices from `seed`. Returns its weight, which is at most `spare`.
    #[inline(always)]
    fn add_clique(
        &mut self,
        seed: usize,
        uncovered: &mut VertexSet<WORDS>,
        ranks: &[u16],
        spare: Cost,
    ) -> Cost {
        let (start, clique) = (self.memberships.len(), self.cliques.len() as u16);
        let (mut next, mut extensions) = (Some(seed), *uncovered);
        let (mut weight, mut open) = (spare, OpenMembers { count: 0, xor: 0 });
        while let Some(vertex) = next {
            let state = &mut self.vertices[vertex];
            let next_membership =
                std::mem::replace(&mut state.first_membership, self.memberships.len() as u32);
            self.memberships.push(Membership { vertex: vertex as u16, clique, next: next_membership });
            self.in_cliques.insert(vertex);
            weight = weight.min(state.residual);
            open = OpenMembers { count: open.count + 1, xor: open.xor ^ vertex as u16 };
            extensions = extensions.and(&self.graph.neighbours[vertex]);
            next = self.best_extension(&extensions, ranks);
        }
        for member in &self.memberships[start..] {
            let residual = &mut self.vertices[usize::from(member.vertex)].residual;
            *residual -= weight;
            if *residual == 0 {
                uncovered.remove(member.vertex.into());
            }
        }
        self.cliques.push(Clique { weight, members: start as u32..self.memberships.len() as u32 });
        self.open.push(open);
        weight
    }

    /// The vertex that leaves the most extensions of a clique, and among those the first in the order.
    #[inline(always)]
    fn best_extension(&mut self, extensions: &VertexSet<WORDS>, ranks: &[u16]) -> Option<usize> {
        let mut best = 0;
        for vertex in extensions.iter().take(COMPARED_EXTENSIONS) {
            let left = self.graph.neighbours[vertex].count_common(extensions) as u64;
            best = best.max(left << 32 | u64::from(!ranks[vertex]) << 16 | vertex as u64);
            self.work += Self::STEP;
        }
        self.work += 4 * Self::STEP;
        (best > 0).then_some(usize::from(best as u16))
    }

    /// Tries to account for the residual weight of `vertex` by conflicts, each of which has it as a clique of its own.
    #[inline(always)]
    fn absorb(&mut self, vertex: usize) -> bool {
        self.used.clear();
        let mut residual = self.vertices[vertex].residual;
        while residual > 0 {
            let Some(emptied) = self.propagate(vertex) else {
                for &(clique, weight) in &self.used {
                    self.cliques[clique as usize].weight += weight;
                }
                return false;
            };
            let first = self.used.len();
            self.explain(emptied);
            let conflict = &mut self.used[first..];
            let saved = conflict
                .iter()
                .fold(residual, |least, &(clique, _)| least.min(self.cliques[clique as usize].weight));
            for (clique, given) in conflict {
                self.cliques[*clique as usize].weight -= saved;
                *given = saved;
            }
            residual -= saved;
        }
        // A vertex whose only clique is used up can be in no further conflict.
        for &(clique, _) in &self.used {
            let Clique { weight: 0, members } = &self.cliques[clique as usize] else { continue };
            for at in members.clone() {
                let Membership { vertex, next, .. } = self.memberships[at as usize];
                if next == NONE && self.vertices[usize::from(vertex)].first_membership == at {
                    self.in_cliques.remove(vertex.into());
                }
            }
        }
        true
    }

    /// Chooses `assumed`, and then the last open member of any clique. Returns a clique that has none left.
    #[inline(always)]
    fn propagate(&mut self, assumed: usize) -> Option<u32> {
        self.propagated.clone_from(&self.open);
        self.units.clear();
        self.units.push((assumed as u16, NONE));
        let (mut open_vertices, mut chosen, mut done) = (self.in_cliques, VertexSet::<WORDS>::EMPTY, 0);
        chosen.insert(assumed);
        while let Some(&(unit, reason)) = self.units.get(done) {
            done += 1;
            let excluded = open_vertices.and(&self.graph.neighbours[usize::from(unit)]);
            open_vertices = open_vertices.without(&excluded);
            self.work += 4 * Self::STEP;
            for vertex in excluded.iter() {
                self.vertices[vertex].reason = reason;
                let mut at = self.vertices[vertex].first_membership;
                while let Some(&Membership { clique, next, .. }) = self.memberships.get(at as usize) {
                    at = next;
                    self.work += 8;
                    let open = &mut self.propagated[usize::from(clique)];
                    *open = OpenMembers { count: open.count - 1, xor: open.xor ^ vertex as u16 };
                    if open.count > 1 || self.cliques[usize::from(clique)].weight == 0 {
                        continue;
                    } else if open.count == 0 {
                        return Some(clique.into());
                    } else if !chosen.has(open.xor.into()) {
                        chosen.insert(open.xor.into());
                        self.units.push((open.xor, clique.into()));
                    }
                }
            }
        }
        None
    }

    /// Appends to `used` the clique that propagation has emptied, and all the cliques that led to that.
    #[inline(always)]
    fn explain(&mut self, emptied: u32) {
        let first = self.used.len();
        let mut at = first;
        self.used.push((emptied, 0));
        while let Some(&(clique, _)) = self.used.get(at) {
            at += 1;
            let open = self.propagated[clique as usize];
            for member in self.cliques[clique as usize].members.clone() {
                let vertex = self.memberships[member as usize].vertex;
                let reason = self.vertices[usize::from(vertex)].reason;
                let is_excluded =
                    !(self.branching_set.has(vertex.into()) || (open.count == 1 && open.xor == vertex));
                if is_excluded && reason != NONE && self.used[first..].iter().all(|seen| seen.0 != reason) {
                    self.used.push((reason, 0));
                }
                self.work += 8;
            }
        }
    }

    /// Moves `vertex` from its cliques to the branching set.
    #[inline(always)]
    fn branch_on(&mut self, vertex: usize) {
        self.branching_set.insert(vertex);
        self.in_cliques.remove(vertex);
        let mut at = self.vertices[vertex].first_membership;
        while let Some(&Membership { clique, next, .. }) = self.memberships.get(at as usize) {
            at = next;
            let open = &mut self.open[usize::from(clique)];
            *open = OpenMembers { count: open.count - 1, xor: open.xor ^ vertex as u16 };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn heaviest(graph: &Graph<1>, mut candidates: VertexSet<1>) -> Cost {
        let Some(vertex) = candidates.iter().next() else { return 0 };
        candidates.remove(vertex);
        let with_it = graph.weights[vertex] + heaviest(graph, candidates.without(&graph.neighbours[vertex]));
        with_it.max(heaviest(graph, candidates))
    }

    #[test]
    fn no_independent_set_outside_the_branching_set_exceeds_the_bound() {
        let mut proved_by_conflicts = 0;
        for seed in 0..3_000 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let (count, density, spread) =
                (rng.usize(5..24), 0.1 + 0.5 * rng.f64(), [0, 2, 50][seed as usize % 3]);
            let weights = (0..count).map(|_| rng.u64(1..=1 + spread)).collect();
            let pairs = (0..count).flat_map(|a| (0..a).map(move |b| [a, b]));
            let graph = Graph::<1>::new(weights, pairs.filter(|_| rng.f64() < density));
            let mut order = Vec::from_iter(0..count as u16);
            rng.shuffle(&mut order);
            let (all, mut cover) = (graph.vertices(), CliqueCover::new(&graph));
            let optimum = heaviest(&graph, all);
            for bound in [rng.u64(..optimum), optimum - 1, optimum] {
                let greedy = cover.greedy_branching_set(&all, bound);
                assert!(heaviest(&graph, all.without(&greedy)) <= bound, "seed {seed}");
                let branching_set = cover.branching_set(&all, &order, &vec![0; count], bound);
                assert!(heaviest(&graph, all.without(&branching_set)) <= bound, "seed {seed}");
                proved_by_conflicts +=
                    usize::from(branching_set == VertexSet::EMPTY && !cover.used.is_empty());
            }
        }
        assert!(proved_by_conflicts > 300, "{proved_by_conflicts}");
    }
}
