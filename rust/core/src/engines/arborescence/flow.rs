//! Separates directed cuts by maximum flow: regions that contain all sets of an element, with less than one unit of
//! capacity into them.
//!
//! The flow that reached the previous element stays there as excess, and may be sent on. So along a tour of
//! neighbouring elements, most augmenting paths are short.

use super::arcs::{ArcId, Arcs};
use crate::SetId;
use crate::util::indices::NONE;

/// A residual capacity below this counts as zero.
const EPSILON: f32 = 1e-3;

/// The arc by which the breadth-first search reached a set, which leads towards the sink.
#[derive(Clone, Copy, Default)]
struct Mark {
    search: u32,
    /// The arc by which the search arrived, or `NONE` at the sink.
    arc: ArcId,
}

pub struct Flow<'a> {
    arcs: &'a Arcs<'a>,
    /// The residual capacity and the flow of each arc.
    capacities: Vec<f32>,
    flows: Vec<f32>,
    /// The excess flow at each set.
    excesses: Vec<f32>,
    marks: Vec<Mark>,
    search: u32,
    region: Vec<SetId>,
    /// A search that sees more sets than this gives up.
    reach: usize,
    pub work: u64,
}

impl<'a> Flow<'a> {
    pub fn new(arcs: &'a Arcs<'a>, primal: &[f32], reach: usize) -> Self {
        let (sets, capacities) = (arcs.instance.sets(), primal.to_vec());
        Self {
            arcs,
            flows: vec![0.0; capacities.len()],
            work: 2 * capacities.len() as u64,
            capacities,
            excesses: vec![0.0; sets],
            marks: vec![Mark::default(); sets],
            search: 0,
            region: Vec::new(),
            reach,
        }
    }

    /// Augments by up to `most` from `from` to the sink along the marked arcs, and returns the amount.
    fn send(&mut self, from: SetId, most: f32) -> f32 {
        let Self { arcs, capacities, flows, marks, .. } = self;
        let hop = |set: SetId| {
            let arc = Some(marks[set as usize].arc).filter(|&arc| arc != NONE)?;
            let along = arcs.tail(arc) == set;
            Some((arc as usize, along, if along { arcs.heads[arc as usize] } else { arcs.tail(arc) }))
        };
        let (mut amount, mut set) = (most, from);
        while let Some((arc, along, next)) = hop(set) {
            (amount, set) = (amount.min(if along { capacities[arc] } else { flows[arc] }), next);
            self.work += 10;
            if amount < EPSILON {
                return 0.0;
            }
        }
        self.excesses[set as usize] += amount;
        set = from;
        while let Some((arc, along, next)) = hop(set) {
            let change = if along { amount } else { -amount };
            (capacities[arc], flows[arc], set) = (capacities[arc] - change, flows[arc] + change, next);
        }
        amount
    }

    /// Searches backwards from `sink`, and sends up to `wanted` units of flow to it. Returns the amount sent.
    fn draw(&mut self, sink: &[SetId], wanted: f32) -> f32 {
        let arcs = self.arcs;
        self.search += 1;
        let search = self.search;
        self.region.clear();
        self.region.extend(sink);
        sink.iter().for_each(|&set| self.marks[set as usize] = Mark { search, arc: NONE });
        let (mut next, mut came, mut until) = (0, 0.0, self.reach.saturating_add(sink.len()));
        while next < self.region.len().min(until) && came < wanted {
            let set = self.region[next];
            if next >= sink.len() && self.excesses[set as usize] > EPSILON {
                let sent = self.send(set, self.excesses[set as usize].min(wanted - came + 2.0 * EPSILON));
                self.excesses[set as usize] -= sent;
                came += sent;
            }
            for arc in arcs.ins(set) {
                let (tail, capacity) = (arcs.tail(arc), self.capacities[arc as usize]);
                if capacity < EPSILON {
                } else if tail == NONE {
                    let sent = self.send(set, capacity.min(wanted - came + 2.0 * EPSILON));
                    self.capacities[arc as usize] -= sent;
                    came += sent;
                } else if self.marks[tail as usize].search != search {
                    self.marks[tail as usize] = Mark { search, arc };
                    self.region.push(tail);
                }
            }
            for &arc in &arcs.outs[set] {
                let head = arcs.heads[arc as usize];
                if self.flows[arc as usize] >= EPSILON && self.marks[head as usize].search != search {
                    self.marks[head as usize] = Mark { search, arc };
                    self.region.push(head);
                }
            }
            self.work += 15 + 5 * arcs.outs[set].len() as u64;
            next += 1;
            if came > 0.0 {
                // The marks now lead through saturated arcs, so it soon pays to restart the search.
                until = until.min(2 * next);
            }
        }
        came
    }

    /// The arcs into a region around `sink` with a capacity below `wanted`, if the search finds one within its limit.
    pub fn cut(&mut self, sink: &[SetId], wanted: f32) -> Option<Vec<ArcId>> {
        let mut missing = wanted - sink.iter().map(|&set| self.excesses[set as usize]).sum::<f32>();
        while missing > 0.0 {
            let came = self.draw(sink, missing);
            if came == 0.0 {
                // Pretend that the flow arrived. The excess then supplies nearby elements, which need not search as
                // far.
                let weight = (missing + 10.0 * EPSILON) / sink.len() as f32;
                sink.iter().for_each(|&set| self.excesses[set as usize] += weight);
                let inside = |set: SetId| self.marks[set as usize].search == self.search;
                let is_closed = self.region.len() <= self.reach.saturating_add(sink.len());
                return is_closed.then(|| self.arcs.entering(&self.region, inside).collect());
            }
            missing -= came;
        }
        None
    }
}
