//! From a graph and the options of a variant to a [`Problem`].

use super::Problem;
use crate::cover::{NONE, positions};
use crate::graph::{Graph, Kind, Vertex, components, cut_vertices};
use crate::{Control, Cost, Cover, Csr, flagged, memory};

/// The most (vertex, target) pairs that a distance may give: about 2 GB.
const MAX_PAIRS: usize = 1 << 28;

#[derive(Clone, Debug)]
pub struct Variant {
    pub weights: Option<Vec<Cost>>,
    pub distance: u32,
    /// A vertex does not dominate itself.
    pub total: bool,
    pub independent: bool,
    pub connected: bool,
    /// These three lists are ascending.
    pub targets: Option<Vec<Vertex>>,
    pub candidates: Option<Vec<Vertex>>,
    pub include: Vec<Vertex>,
}

impl Default for Variant {
    fn default() -> Self {
        let (total, independent, connected) = (false, false, false);
        Self {
            weights: None,
            distance: 1,
            total,
            independent,
            connected,
            targets: None,
            candidates: None,
            include: Vec::new(),
        }
    }
}

/// Why there is no problem to solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Undominatable(Vertex),
    AdjacentIncludes(Vertex, Vertex),
    /// No connected group of candidates dominates all targets; the largest misses this one.
    Unconnectable(Vertex),
    /// Only a single vertex is both independent and connected, and none will do.
    NoSingleVertex,
    TooManyPairs,
    /// It needs about this many bytes more.
    OutOfMemory(usize),
    Stopped,
}

/// Lists what sets of vertices reach within a distance.
struct Balls<'a> {
    graph: &'a Graph,
    /// The last centre whose ball held each vertex.
    seen: Vec<Vertex>,
    queue: Vec<Vertex>,
}

impl Balls<'_> {
    fn around(&mut self, centre: Vertex, distance: u32) -> &[Vertex] {
        if distance == 1 {
            return &self.graph.reach[centre];
        }
        self.seen.resize(self.graph.vertices(), NONE);
        self.seen[centre as usize] = centre;
        self.queue.clear();
        self.queue.push(centre);
        let mut rim = 0..1;
        for _ in 0..distance {
            if rim.is_empty() || self.queue.len() == self.seen.len() {
                break;
            }
            for at in rim.clone() {
                let row = self.graph.reach[self.queue[at]].iter();
                self.queue.extend(
                    row.filter(|&&other| std::mem::replace(&mut self.seen[other as usize], centre) != centre),
                );
            }
            rim = rim.end..self.queue.len();
        }
        self.queue.sort_unstable();
        &self.queue
    }
}

impl Variant {
    fn costs(&self, vertices: &[Vertex]) -> Vec<Cost> {
        vertices
            .iter()
            .map(|&vertex| self.weights.as_ref().map_or(1, |weights| weights[vertex as usize]))
            .collect()
    }

    /// The vertices that may be picked.
    fn pickable(&self, graph: &Graph, is_target: impl Fn(Vertex) -> bool) -> Result<Vec<Vertex>, Refusal> {
        let mut open = vec![self.candidates.is_none(); graph.vertices()];
        self.candidates.iter().flatten().for_each(|&vertex| open[vertex as usize] = true);
        if self.independent {
            let included = |vertex: Vertex| self.include.binary_search(&vertex).is_ok();
            for (from, to) in graph.reach.pairs().filter(|(from, to)| from != to && !self.include.is_empty())
            {
                match (included(from), included(to)) {
                    (true, true) => return Err(Refusal::AdjacentIncludes(from, to)),
                    (true, false) => open[to as usize] = false,
                    (false, true) => open[from as usize] = false,
                    (false, false) => {}
                }
            }
            if self.total && self.distance == 1 {
                // A picked target would need a picked neighbour.
                graph
                    .reach
                    .ids()
                    .filter(|&vertex| is_target(vertex))
                    .for_each(|vertex| open[vertex as usize] = false);
            }
        }
        self.include.iter().for_each(|&vertex| open[vertex as usize] = true);
        Ok(flagged(&open))
    }

    /// Hypergraphs take `weights`, `candidates` and `include` alone.
    pub fn translate(&self, graph: &Graph, control: &Control) -> Result<Problem, Refusal> {
        let require =
            |bytes: usize| if memory::fits(bytes) { Ok(()) } else { Err(Refusal::OutOfMemory(bytes)) };
        let copies = if self.independent || self.connected {
            28
        } else if self.total
            || self.targets.is_some()
            || self.candidates.is_some()
            || !self.include.is_empty()
            || graph.kind != Kind::Undirected
        {
            12
        } else {
            0
        };
        require(24 * (graph.vertices() + graph.targets) + copies * graph.reach.items().len())?;
        let targets = self.targets.clone().unwrap_or_else(|| (0..graph.targets as Vertex).collect());
        let element_of = positions(&targets, graph.targets);
        let vertices = self.pickable(graph, |vertex| element_of[vertex as usize] != NONE)?;
        let links = (self.independent || self.connected).then(|| graph.links(&vertices));

        // A required vertex gets an element that only it covers.
        let mut required = self.include.clone();
        if self.connected
            && graph.kind == Kind::Undirected
            && self.distance == 1
            && targets.len() == graph.targets
        {
            // Without a cut vertex the set lies on one side of it, and cannot dominate the other.
            required.extend(
                flagged(&cut_vertices(&graph.reach))
                    .into_iter()
                    .filter(|vertex| vertices.binary_search(vertex).is_ok()),
            );
            required.sort_unstable();
            required.dedup();
        }
        let everyone = vertices.len() == graph.vertices() && targets.len() == graph.targets;
        let cover = if everyone
            && graph.kind == Kind::Undirected
            && self.distance == 1
            && !self.total
            && required.is_empty()
        {
            Cover::symmetric(&graph.reach, self.costs(&vertices))
        } else {
            let mut balls = Balls { graph, seen: Vec::new(), queue: Vec::new() };
            let (mut members, mut checked) = (Csr::default(), 1 << 20);
            for &vertex in &vertices {
                let ball = balls.around(vertex, self.distance);
                if !members.try_reserve(ball.len() + 1) {
                    return Err(Refusal::OutOfMemory(8 * members.items().len()));
                }
                let ball = ball.iter().filter(|&&other| !(self.total && other == vertex));
                let own = required.binary_search(&vertex).map(|at| (targets.len() + at) as u32);
                members.push(
                    ball.map(|&other| element_of[other as usize])
                        .filter(|&element| element != NONE)
                        .chain(own),
                );
                if members.items().len() > checked {
                    // The system may grant more than it can back, so ask it too.
                    checked = 3 * members.items().len() / 2;
                    require(10 * members.items().len())?;
                }
                if self.distance > 1 && members.items().len() > MAX_PAIRS {
                    return Err(Refusal::TooManyPairs);
                }
                if self.distance > 1 && members.len().is_multiple_of(256) && control.stopped() {
                    return Err(Refusal::Stopped);
                }
            }
            require(4 * members.items().len())?;
            Cover::from_members(members, targets.len() + required.len(), self.costs(&vertices))
        };
        if let Some(element) = cover.owners.rows().position(<[u32]>::is_empty) {
            return Err(Refusal::Undominatable(targets[element]));
        }

        if self.independent && self.connected {
            return Self::single_vertex(&cover, &vertices);
        }
        if let Some(links) = links.as_ref().filter(|_| self.connected && cover.elements() > 0) {
            let groups = components(links, |_| true);
            if super::connected::covering_groups(&cover, &groups).next().is_none() {
                let largest = groups.rows().max_by_key(|group| group.len()).unwrap_or_default();
                let missed =
                    cover.coverage(largest).iter().position(|&count| count == 0).expect("it is no cover");
                return Err(Refusal::Unconnectable(
                    *targets.iter().chain(&required).nth(missed).expect("an element"),
                ));
            }
        }
        Ok(match self.independent {
            true => Problem { cover: cover.with_conflicts(links), links: None, vertices },
            false => Problem { cover, links, vertices },
        })
    }

    /// The problem of picking at most one vertex: one of those that cover all, none of them linked.
    fn single_vertex(cover: &Cover, vertices: &[Vertex]) -> Result<Problem, Refusal> {
        let able: Vec<u32> =
            cover.members.ids().filter(|&set| cover.members[set].len() == cover.elements()).collect();
        if able.is_empty() && cover.elements() > 0 {
            return Err(Refusal::NoSingleVertex);
        }
        let elements: Vec<u32> = cover.owners.ids().take(1).collect();
        Ok(Problem {
            cover: cover.restricted(&able, &elements, &positions(&able, cover.sets())),
            links: Some(able.iter().map(|_| None).collect()),
            vertices: able.iter().map(|&set| vertices[set as usize]).collect(),
        })
    }

    /// The targets that `chosen` leaves undominated, in linear time at any distance.
    pub fn undominated(&self, graph: &Graph, chosen: &[Vertex]) -> Vec<Vertex> {
        // Each target keeps its two nearest sources, since under `total` one may be itself.
        let mut sources = vec![[NONE; 2]; graph.targets];
        let mut rim: Vec<(Vertex, Vertex)> = chosen.iter().map(|&vertex| (vertex, vertex)).collect();
        for round in 1..=self.distance {
            let mut next = Vec::new();
            for &(vertex, source) in &rim {
                for &target in &graph.reach[vertex] {
                    let known = &mut sources[target as usize];
                    if known[1] == NONE && known[0] != source {
                        *known = [source, known[0]];
                        next.extend((round < self.distance).then_some((target, source)));
                    }
                }
            }
            rim = next;
            if rim.is_empty() {
                break;
            }
        }
        let missed = |&target: &Vertex| {
            sources[target as usize].iter().all(|&source| source == NONE || (self.total && source == target))
        };
        match &self.targets {
            Some(targets) => targets.iter().copied().filter(missed).collect(),
            None => (0..graph.targets as Vertex).filter(missed).collect(),
        }
    }
}
