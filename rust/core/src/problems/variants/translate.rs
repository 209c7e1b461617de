//! From a graph and the options of a variant to a [`Problem`].

use std::sync::Arc;

use super::{Problem, Share, Spacing, partial};
use crate::distances::Ruler;
use crate::model::graph::{Graph, Kind, Vertex};
use crate::util::indices::{NONE, positions};
use crate::util::memory;
use crate::util::traversal::{components, cut_vertices};
use crate::{Control, Cost, Cover, UNBOUNDED, flagged};

#[derive(Clone, Debug)]
pub struct Variant {
    pub weights: Option<Vec<Cost>>,
    /// What measures `distance`. Without it, edges are counted.
    pub ruler: Option<Arc<Ruler>>,
    pub distance: f64,
    /// A reach for each vertex, the greatest of which is `distance`.
    pub reaches: Option<Vec<f64>>,
    /// How many picks must reach each target.
    pub times: u32,
    /// A number for each target in place of that, the greatest of which is `times`.
    pub needs: Option<Vec<u32>>,
    /// Neither goes with `connected`.
    pub share: Option<Share>,
    pub spacing: Option<Spacing>,
    /// A vertex does not dominate itself.
    pub total: bool,
    pub independent: bool,
    pub connected: bool,
    /// These three lists are ascending.
    pub targets: Option<Vec<Vertex>>,
    pub candidates: Option<Vec<Vertex>>,
    pub include: Vec<Vertex>,
    /// The threads that list who is within reach.
    pub threads: usize,
}

impl Default for Variant {
    fn default() -> Self {
        let (total, independent, connected) = (false, false, false);
        Self {
            weights: None,
            ruler: None,
            distance: 1.0,
            reaches: None,
            times: 1,
            needs: None,
            share: None,
            spacing: None,
            threads: 1,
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
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// All the targets that too few candidates reach, ascending.
    Undominatable(Vec<Vertex>),
    AdjacentIncludes(Vertex, Vertex),
    NearIncludes(Vertex, Vertex),
    /// No connected group of candidates dominates all targets; the largest misses this one.
    Unconnectable(Vertex),
    /// Only a single vertex is both independent and connected, and none will do.
    NoSingleVertex,
    TooManyPairs,
    /// It needs about this many bytes more.
    OutOfMemory(usize),
    Stopped,
}

impl Refusal {
    pub(crate) fn unless_fits(bytes: usize) -> Result<(), Self> {
        if memory::fits(bytes) { Ok(()) } else { Err(Self::OutOfMemory(bytes)) }
    }
}

impl Variant {
    pub(crate) fn cost(&self, vertex: Vertex) -> Cost {
        self.weights.as_ref().map_or(1, |weights| weights[vertex as usize])
    }

    pub fn need(&self, target: Vertex) -> u32 {
        self.needs.as_ref().map_or(self.times, |needs| needs[target as usize])
    }

    pub(crate) fn costs(&self, vertices: &[Vertex]) -> Vec<Cost> {
        vertices.iter().map(|&vertex| self.cost(vertex)).collect()
    }

    /// Puts near points next to each other, which keeps every later step in the cache.
    pub(crate) fn arrange(
        &self,
        vertices: &mut Vec<Vertex>,
        targets: &mut Vec<Vertex>,
        control: &Control,
    ) -> Result<(), Refusal> {
        if let Some(ruler @ Ruler::Points(points)) = self.ruler.as_deref() {
            Refusal::unless_fits(points.bytes_to_index())?;
            if !(ruler.prepare(control) && ruler.reversed().prepare(control)) {
                return Err(Refusal::Stopped);
            }
            for (own, mut order) in [vertices, targets].into_iter().zip(points.orders()) {
                let places = positions(own, order.len());
                order.retain(|&point| places[point as usize] != NONE);
                *own = order;
            }
        }
        Ok(())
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
            if self.total && self.is_by_neighbours() && self.share.is_none() {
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

    /// Hypergraphs do not take `total`, `independent` or `connected`.
    pub fn translate(&self, graph: &Graph, control: &Control) -> Result<Problem, Refusal> {
        if (self.independent || self.connected)
            && let Some(joined) = self.joined(graph, control)?
        {
            return Self { ruler: None, distance: 1.0, reaches: None, ..self.clone() }
                .translate(&joined, control);
        }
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
        Refusal::unless_fits(24 * (graph.vertices() + graph.targets) + copies * graph.reach.items().len())?;
        let mut targets = self.all_targets(graph);
        let mut vertices = self.pickable(graph, |vertex| targets.binary_search(&vertex).is_ok())?;
        self.arrange(&mut vertices, &mut targets, control)?;
        let links = (self.independent || self.connected).then(|| graph.links(&vertices));

        // A required vertex gets an element that only it covers.
        let mut required = self.include.clone();
        if self.connected
            && graph.kind == Kind::Undirected
            && self.is_by_neighbours()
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
            && self.is_by_neighbours()
            && !self.total
            && required.is_empty()
        {
            Cover::symmetric(&graph.reach, self.costs(&vertices))
        } else {
            let own = |vertex| required.binary_search(&vertex).ok().map(|at| (targets.len() + at) as u32);
            let members =
                self.members(graph, &vertices, &positions(&targets, graph.targets), own, control)?;
            Cover::from_members(members, targets.len() + required.len(), self.costs(&vertices))
        };
        let needs = || targets.iter().map(|&at| self.need(at)).chain(required.iter().map(|_| 1)).collect();
        let cover = cover.with_needs((self.times > 1).then(needs));
        let demands = self.share.as_ref().map(|share| {
            let demands = targets.iter().map(|&at| share.demands[at as usize]);
            let demands = Vec::from_iter(demands.chain(required.iter().map(|_| UNBOUNDED)));
            (share.spare.checked_sub(partial::out_of_reach(&cover, &demands)), demands)
        });
        if demands.as_ref().map_or(!cover.has_enough_owners(), |own| own.0.is_none()) {
            let short = targets
                .iter()
                .zip(cover.owners.rows())
                .filter(|&(&at, row)| row.len() < self.need(at) as usize);
            let mut missed: Vec<Vertex> = short.map(|(&target, _)| target).collect();
            missed.sort_unstable();
            return Err(Refusal::Undominatable(missed));
        }

        if self.independent && self.connected {
            return Self::single_vertex(&cover, &vertices);
        }
        if let Some(links) = links.as_ref().filter(|_| self.connected && cover.elements() > 0) {
            let groups = components(links, |_| true);
            if crate::connectivity::covering_groups(&cover, &groups).next().is_none() {
                let largest = groups.rows().max_by_key(|group| group.len()).unwrap_or_default();
                let mut counts = cover.coverage(largest).into_iter().zip(0..);
                let missed = counts.position(|(count, at)| count < cover.need(at)).expect("it is no cover");
                return Err(Refusal::Unconnectable(
                    *targets.iter().chain(&required).nth(missed).expect("an element"),
                ));
            }
        }
        if self.connected {
            return Ok(Problem { cover: cover.with_links(links), vertices });
        }
        let cover = cover.with_conflicts(self.rivals(graph, &vertices, links, control)?);
        let Some((Some(spare), demands)) = demands else { return Ok(Problem { cover, vertices }) };
        Refusal::unless_fits(16 * cover.size() + 60 * cover.elements())?;
        Ok(Problem { cover: partial::sparing(cover, demands, spare), vertices })
    }

    /// The problem of picking at most one vertex: one of those that cover all, none of them linked.
    fn single_vertex(cover: &Cover, vertices: &[Vertex]) -> Result<Problem, Refusal> {
        let able: Vec<u32> =
            cover.members.ids().filter(|&set| cover.members[set].len() == cover.elements()).collect();
        if cover.needs.is_some() || (able.is_empty() && cover.elements() > 0) {
            return Err(Refusal::NoSingleVertex);
        }
        let elements: Vec<u32> = cover.owners.ids().take(1).collect();
        Ok(Problem {
            cover: cover
                .restricted(&able, &elements, &positions(&able, cover.sets()))
                .with_links(Some(able.iter().map(|_| None).collect())),
            vertices: able.iter().map(|&set| vertices[set as usize]).collect(),
        })
    }
}
