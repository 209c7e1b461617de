//! Who serves whom: each target's nearest picks, in about linear time at any reach.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Arcs, Ruler, Search};
use crate::cover::NONE;
use crate::graph::Vertex;
use crate::{Control, Csr};

/// All picks spread at once while each target keeps no more than this many of them.
const FEW: usize = 8;

/// Searches from each pick give way to searches from each target once they have found this many pairs for each.
const OVERLAP: usize = 16;

/// What is asked of each target.
#[derive(Clone, Copy)]
pub struct Demand {
    pub radius: f64,
    /// Picks are counted up to this many.
    pub times: u32,
    /// No pick serves itself.
    pub total: bool,
}

/// For each target, its nearest pick or `u32::MAX`, the distance, and how many are within reach: all, or
/// at least as many as were asked for. Ties go to the lowest number.
pub struct Service {
    pub picks: Vec<Vertex>,
    pub distances: Vec<f64>,
    pub counts: Vec<u32>,
    total: bool,
}

impl Service {
    fn new(targets: usize, total: bool) -> Self {
        Self {
            picks: vec![NONE; targets],
            distances: vec![f64::INFINITY; targets],
            counts: vec![0; targets],
            total,
        }
    }

    #[inline]
    fn note(&mut self, pick: Vertex, target: Vertex, distance: f64) {
        let at = target as usize;
        if !(self.total && target == pick) {
            self.counts[at] += 1;
            if (distance, pick) < (self.distances[at], self.picks[at]) {
                (self.distances[at], self.picks[at]) = (distance, pick);
            }
        }
    }
}

/// The first few different picks to arrive at each vertex. A later one need not go on: wherever it would
/// arrive, those are there before it.
struct Arrivals {
    picks: Vec<Vertex>,
    room: usize,
}

impl Arrivals {
    fn new(vertices: usize, demand: Demand) -> Self {
        let room = demand.times as usize + usize::from(demand.total);
        Self { picks: vec![NONE; vertices * room], room }
    }

    #[inline]
    fn slot(&mut self, vertex: Vertex, pick: Vertex) -> Option<&mut Vertex> {
        let own = &mut self.picks[vertex as usize * self.room..][..self.room];
        own.iter_mut().find(|slot| **slot == NONE || **slot == pick).filter(|slot| **slot == NONE)
    }

    #[inline]
    fn admit(&mut self, vertex: Vertex, pick: Vertex) -> bool {
        self.slot(vertex, pick).map(|slot| *slot = pick).is_some()
    }
}

/// Counts the edges of `reach`. `picks` are ascending. `None` if `control` stops it.
pub fn serve_by_hops(reach: &Csr, picks: &[Vertex], demand: Demand, control: &Control) -> Option<Service> {
    let mut service = Service::new(reach.len(), demand.total);
    let group = if (demand.times as usize) < FEW { picks.len().max(1) } else { 1 };
    let mut arrivals = Arrivals::new(
        reach.len(),
        if group == 1 { Demand { times: 1, total: false, ..demand } } else { demand },
    );
    let (mut queue, mut steps) = (Vec::new(), 0u32);
    for group in picks.chunks(group) {
        queue.extend(group.iter().filter(|&&pick| arrivals.admit(pick, pick)).map(|&pick| (pick, pick)));
        let (mut rim, mut distance) = (0..queue.len(), 0.0);
        while !rim.is_empty() {
            for at in rim.clone() {
                let (vertex, pick) = queue[at];
                service.note(pick, vertex, distance);
                if distance + 1.0 <= demand.radius {
                    queue.extend(
                        reach[vertex]
                            .iter()
                            .filter(|&&next| arrivals.admit(next, pick))
                            .map(|&next| (next, pick)),
                    );
                }
                steps = steps.wrapping_add(1);
                if steps % 4096 == 0 && control.stopped() {
                    return None;
                }
            }
            (rim, distance) = (rim.end..queue.len(), distance + 1.0);
        }
        if group.len() < picks.len() {
            queue.drain(..).for_each(|(vertex, _)| arrivals.picks[vertex as usize] = NONE);
        }
    }
    Some(service)
}

fn serve_by_paths(
    arcs: &Arcs,
    picks: &[Vertex],
    limit: f64,
    demand: Demand,
    control: &Control,
) -> Option<Service> {
    let vertices = arcs.shape().1;
    let (mut service, mut arrivals) = (Service::new(vertices, demand.total), Arrivals::new(vertices, demand));
    // With room for one pick, a way that is longer than one on offer is of no use.
    let mut offered = vec![f64::INFINITY; if arrivals.room == 1 { vertices } else { 0 }];
    picks.iter().for_each(|&pick| offered.get_mut(pick as usize).into_iter().for_each(|own| *own = 0.0));
    let (mut heap, mut starts) =
        (BinaryHeap::new(), picks.iter().map(|&pick| Reverse((0u64, pick, pick))).peekable());
    for step in 1u64.. {
        let start = starts.next_if(|start| heap.peek().is_none_or(|top| start >= top));
        let Some(Reverse((bits, pick, vertex))) = start.or_else(|| heap.pop()) else { break };
        if arrivals.admit(vertex, pick) {
            service.note(pick, vertex, f64::from_bits(bits));
            for (head, length) in arcs.from(vertex) {
                let further = f64::from_bits(bits) + length;
                let known = offered.get_mut(head as usize);
                if further <= limit
                    && known.as_ref().is_none_or(|known| further <= **known)
                    && arrivals.slot(head, pick).is_some()
                {
                    known.into_iter().for_each(|known| *known = further);
                    heap.push(Reverse((further.to_bits(), pick, head)));
                }
            }
        }
        if step % 4096 == 0 && control.stopped() {
            return None;
        }
    }
    Some(service)
}

impl Ruler {
    /// `picks` are ascending. `None` if `control` stops it.
    pub fn serve(&self, picks: &[Vertex], demand: Demand, control: &Control) -> Option<Service> {
        let (targets, few) = (self.shape().1, (demand.times as usize) < FEW);
        let mut allowance = usize::MAX;
        match self {
            Self::Paths(arcs) if few => {
                return serve_by_paths(arcs, picks, self.limit(demand.radius), demand, control);
            }
            Self::Points(_) if few && picks.len() > OVERLAP => allowance = OVERLAP * targets,
            _ => {}
        }
        let mut service = Service::new(targets, demand.total);
        if allowance < usize::MAX
            && self.within(picks[0], demand.radius, &mut Search::default()).len() * picks.len()
                > 2 * allowance
        {
            allowance = 0;
        }
        let finished = allowance > 0
            && self.each_within(picks, demand.radius, &mut Search::default(), control, |pick, found| {
                found.iter().for_each(|&(target, distance)| service.note(pick, target, distance));
                allowance = allowance.saturating_sub(found.len());
                allowance > 0
            });
        match self {
            Self::Points(points) if allowance == 0 => {
                service = Service::new(targets, demand.total);
                let count = demand.times as usize + usize::from(demand.total);
                let note = |pick, target, distance| service.note(pick, target, distance);
                points.nearest(picks, count, self.limit(demand.radius), control, note).then_some(service)
            }
            _ => finished.then_some(service),
        }
    }

    /// Flags the targets that any of `picks` reaches, and ends as soon as that is all. `None` if `control` stops it.
    pub fn reached(&self, picks: &[Vertex], radius: f64, control: &Control) -> Option<Vec<bool>> {
        let (mut flags, mut open) = (vec![false; self.shape().1], self.shape().1);
        let mut mark = |target: Vertex| {
            open -= usize::from(!std::mem::replace(&mut flags[target as usize], true));
            open
        };
        let Self::Points(points) = self else { return self.reached_by_service(picks, radius, control) };
        let mut left = self.shape().1;
        if points.is_reflexive() {
            picks.iter().for_each(|&pick| left = mark(pick));
        }
        let mut allowance = OVERLAP * self.shape().1;
        let finished = left == 0
            || self.each_within(picks, radius, &mut Search::default(), control, |_, found| {
                found.iter().for_each(|near| left = mark(near.0));
                allowance = allowance.saturating_sub(found.len());
                left > 0 && allowance > 0
            });
        if finished || left == 0 { Some(flags) } else { self.reached_by_service(picks, radius, control) }
    }

    fn reached_by_service(&self, picks: &[Vertex], radius: f64, control: &Control) -> Option<Vec<bool>> {
        let service = self.serve(picks, Demand { radius, times: 1, total: false }, control)?;
        Some(service.counts.into_iter().map(|count| count > 0).collect())
    }
}
