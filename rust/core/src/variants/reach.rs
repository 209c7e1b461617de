//! Lists what each vertex reaches, on all threads, and checks what a set of them leaves out.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{Refusal, Variant};
use crate::cover::NONE;
use crate::graph::{Graph, Vertex};
use crate::ruler::{Ruler, Search, Service};
use crate::{Control, Csr, bits, memory};

/// The most (vertex, target) pairs that a distance may give: about 2 GB.
const MAX_PAIRS: usize = 1 << 28;

/// Threads take this many vertices at a time.
const STRIDE: usize = 256;

/// Memory is asked for again after this many pairs.
const CHECKED_PAIRS: usize = 1 << 20;

/// Lists what vertices reach.
struct Balls<'a> {
    graph: &'a Graph,
    variant: &'a Variant,
    /// The last centre whose ball held each vertex.
    seen: Vec<Vertex>,
    queue: Vec<Vertex>,
    search: Search,
}

impl Balls<'_> {
    fn around(&mut self, centre: Vertex) -> &[Vertex] {
        self.queue.clear();
        if let Some(ruler) = &self.variant.ruler {
            self.queue.extend(
                ruler.within(centre, self.variant.distance, &mut self.search).iter().map(|near| near.0),
            );
            return &self.queue;
        }
        if self.variant.is_by_neighbours() {
            return &self.graph.reach[centre];
        }
        self.seen.resize(self.graph.vertices(), NONE);
        self.seen[centre as usize] = centre;
        self.queue.push(centre);
        let mut rim = 0..1;
        for _ in 0..self.variant.distance as u32 {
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
        &self.queue
    }
}

impl Variant {
    /// Whether a vertex reaches just what the graph lists for it.
    pub(super) fn is_by_neighbours(&self) -> bool {
        self.ruler.is_none() && self.distance == 1.0
    }

    /// For each of `vertices`, the elements of the targets that it reaches, and then its `own` element.
    pub(super) fn members(
        &self,
        graph: &Graph,
        vertices: &[Vertex],
        element_of: &[u32],
        own: impl Fn(Vertex) -> Option<u32> + Sync,
        control: &Control,
    ) -> Result<Csr, Refusal> {
        let strides: Vec<_> = vertices.chunks(STRIDE).map(|stride| (stride, OnceLock::new())).collect();
        let (next, pairs, refusal) = (AtomicUsize::new(0), AtomicUsize::new(0), OnceLock::new());
        let searches = !self.is_by_neighbours();
        let list = |stride: &[Vertex], balls: &mut Balls| {
            let (mut members, mut row, mut counted) = (Csr::default(), Vec::new(), 0);
            for (at, &vertex) in stride.iter().enumerate() {
                let ball = balls.around(vertex).iter().filter(|&&other| !(self.total && other == vertex));
                row.extend(ball.map(|&other| element_of[other as usize]).filter(|&element| element != NONE));
                row.sort_unstable();
                if !members.try_reserve(row.len() + 1) {
                    return Err(Refusal::OutOfMemory(8 * pairs.load(Relaxed)));
                }
                members.push(row.drain(..).chain(own(vertex)));
                let fresh = members.items().len() - counted;
                if fresh >= CHECKED_PAIRS / 8 || at + 1 == stride.len() {
                    counted += fresh;
                    let so_far = pairs.fetch_add(fresh, Relaxed) + fresh;
                    if searches && so_far > MAX_PAIRS {
                        return Err(Refusal::TooManyPairs);
                    }
                    // The system may grant more than it can back, so ask it too.
                    if so_far % CHECKED_PAIRS < fresh && !memory::fits(10 * so_far) {
                        return Err(Refusal::OutOfMemory(10 * so_far));
                    }
                    if searches && (strides.len() > 1 || fresh >= CHECKED_PAIRS / 8) && control.stopped() {
                        return Err(Refusal::Stopped);
                    }
                }
            }
            Ok(members)
        };
        control.on_threads(if searches { self.threads.min(strides.len() / 2) } else { 1 }, |_| {
            let mut balls = Balls {
                graph,
                variant: self,
                seen: Vec::new(),
                queue: Vec::new(),
                search: Search::default(),
            };
            while let Some((stride, rows)) =
                strides.get(next.fetch_add(1, Relaxed)).filter(|_| refusal.get().is_none())
            {
                match list(stride, &mut balls) {
                    Ok(members) => drop(rows.set(members)),
                    Err(why) => drop(refusal.set(why)),
                }
            }
        });
        let (mut members, pairs) = (Csr::default(), pairs.into_inner());
        refusal.into_inner().map_or(Ok(()), Err)?;
        if !memory::fits(8 * pairs) || !members.try_reserve(pairs) {
            return Err(Refusal::OutOfMemory(8 * pairs));
        }
        for rows in strides.into_iter().filter_map(|(_, rows)| rows.into_inner()) {
            rows.rows().for_each(|row| members.push(row.iter().copied()));
        }
        Ok(members)
    }

    /// Points have no edges but those between points in reach of each other. `None` for other inputs.
    pub fn joined(&self, graph: &Graph, control: &Control) -> Result<Option<Graph>, Refusal> {
        let Some(Ruler::Points(_)) = self.ruler.as_deref() else { return Ok(None) };
        let all: Vec<Vertex> = graph.reach.ids().collect();
        let reach = Self { total: false, ..self.clone() }.members(graph, &all, &all, |_| None, control)?;
        Ok(Some(Graph { reach: reach.into(), ..graph.clone() }))
    }

    pub(super) fn all_targets(&self, graph: &Graph) -> Vec<Vertex> {
        self.targets.clone().unwrap_or_else(|| (0..graph.targets as Vertex).collect())
    }

    /// Who serves whom. `None` if `control` stops it.
    pub fn serve(&self, graph: &Graph, chosen: &[Vertex], control: &Control) -> Option<Service> {
        let serve = |ruler: &Ruler| ruler.serve(chosen, self.distance, self.total, control);
        self.ruler.as_deref().map_or_else(|| serve(&Ruler::hops(graph)), serve)
    }

    /// The targets that `chosen` leaves undominated. By edges and once, it takes linear time at any distance.
    pub fn undominated(&self, graph: &Graph, chosen: &[Vertex]) -> Vec<Vertex> {
        let mut targets = self.all_targets(graph);
        if self.ruler.is_some() || self.times > 1 || self.distance < 1.0 {
            let counts = self.serve(graph, chosen, &Control::default()).expect("nothing stops it").counts;
            targets.retain(|&target| counts[target as usize] < self.times);
            return targets;
        }
        if self.distance < 2.0 {
            // One bit for each target stays in the cache.
            let mut reached = vec![0; graph.targets.div_ceil(64)];
            for &vertex in chosen {
                let others = graph.reach[vertex].iter().filter(|&&target| !self.total || target != vertex);
                others.for_each(|&target| bits::insert(&mut reached, target));
            }
            targets.retain(|&target| !bits::has(&reached, target));
            return targets;
        }
        // Each target keeps its two nearest sources, since under `total` one may be itself.
        let (mut sources, distance) = (vec![[NONE; 2]; graph.targets], self.distance as u32);
        let mut rim: Vec<(Vertex, Vertex)> = chosen.iter().map(|&vertex| (vertex, vertex)).collect();
        for round in 1..=distance {
            let mut next = Vec::new();
            for &(vertex, source) in &rim {
                for &target in &graph.reach[vertex] {
                    let known = &mut sources[target as usize];
                    if known[1] == NONE && known[0] != source {
                        *known = [source, known[0]];
                        next.extend((round < distance).then_some((target, source)));
                    }
                }
            }
            rim = next;
            if rim.is_empty() {
                break;
            }
        }
        targets.retain(|&target| {
            sources[target as usize].iter().all(|&source| source == NONE || (self.total && source == target))
        });
        targets
    }
}
