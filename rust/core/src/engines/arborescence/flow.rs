//! Finds regions that hold all owners of an element, and that too little of the arcs enters.
//!
//! A flow of one must reach the owners. What reached the last element stays where it is and may go
//! on from there, so that along a tour of the elements most paths are short.

use super::arcs::{ArcId, Arcs};
use crate::SetId;
use crate::util::indices::NONE;

/// Less than this is no room on an arc.
const TRACE: f32 = 1e-3;

/// How a set of the search leads on to the sink.
#[derive(Clone, Copy, Default)]
struct Mark {
    search: u32,
    /// `NONE` in the sink.
    arc: ArcId,
}

pub struct Flow<'a> {
    arcs: &'a Arcs<'a>,
    /// What each arc can still take, and what it carries.
    rooms: Vec<f32>,
    loads: Vec<f32>,
    /// What has arrived at each set and not left it.
    stocks: Vec<f32>,
    marks: Vec<Mark>,
    search: u32,
    region: Vec<SetId>,
    /// A search that sees more sets than this gives up.
    reach: usize,
    pub work: u64,
}

impl<'a> Flow<'a> {
    pub fn new(arcs: &'a Arcs<'a>, levels: &[f32], reach: usize) -> Self {
        let (sets, rooms) = (arcs.cover.sets(), levels.to_vec());
        Self {
            arcs,
            loads: vec![0.0; rooms.len()],
            work: 2 * rooms.len() as u64,
            rooms,
            stocks: vec![0.0; sets],
            marks: vec![Mark::default(); sets],
            search: 0,
            region: Vec::new(),
            reach,
        }
    }

    /// Moves up to `most` from `from` to the sink along the marks, and returns how much.
    fn send(&mut self, from: SetId, most: f32) -> f32 {
        let Self { arcs, rooms, loads, marks, .. } = self;
        let hop = |set: SetId| {
            let arc = Some(marks[set as usize].arc).filter(|&arc| arc != NONE)?;
            let along = arcs.tail(arc) == set;
            Some((arc as usize, along, if along { arcs.heads[arc as usize] } else { arcs.tail(arc) }))
        };
        let (mut amount, mut set) = (most, from);
        while let Some((arc, along, next)) = hop(set) {
            (amount, set) = (amount.min(if along { rooms[arc] } else { loads[arc] }), next);
            self.work += 10;
            if amount < TRACE {
                return 0.0;
            }
        }
        self.stocks[set as usize] += amount;
        set = from;
        while let Some((arc, along, next)) = hop(set) {
            let change = if along { amount } else { -amount };
            (rooms[arc], loads[arc], set) = (rooms[arc] - change, loads[arc] + change, next);
        }
        amount
    }

    /// Searches back from `sink` and draws up to `wanted` to it. Returns how much came.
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
            if next >= sink.len() && self.stocks[set as usize] > TRACE {
                let sent = self.send(set, self.stocks[set as usize].min(wanted - came + 2.0 * TRACE));
                self.stocks[set as usize] -= sent;
                came += sent;
            }
            for arc in arcs.ins(set) {
                let (tail, room) = (arcs.tail(arc), self.rooms[arc as usize]);
                if room < TRACE {
                } else if tail == NONE {
                    let sent = self.send(set, room.min(wanted - came + 2.0 * TRACE));
                    self.rooms[arc as usize] -= sent;
                    came += sent;
                } else if self.marks[tail as usize].search != search {
                    self.marks[tail as usize] = Mark { search, arc };
                    self.region.push(tail);
                }
            }
            for &arc in &arcs.outs[set] {
                let head = arcs.heads[arc as usize];
                if self.loads[arc as usize] >= TRACE && self.marks[head as usize].search != search {
                    self.marks[head as usize] = Mark { search, arc };
                    self.region.push(head);
                }
            }
            self.work += 15 + 5 * arcs.outs[set].len() as u64;
            next += 1;
            if came > 0.0 {
                // The marks now lead through full arcs, so it soon pays to start again.
                until = until.min(2 * next);
            }
        }
        came
    }

    /// The arcs into a region around `sink` that lets less than `wanted` in, if one is within reach.
    pub fn cut(&mut self, sink: &[SetId], wanted: f32) -> Option<Vec<ArcId>> {
        let mut missing = wanted - sink.iter().map(|&set| self.stocks[set as usize]).sum::<f32>();
        while missing > 0.0 {
            let came = self.draw(sink, missing);
            if came == 0.0 {
                // Taken as met, it supplies the elements around it, which then need not search as far.
                let share = (missing + 10.0 * TRACE) / sink.len() as f32;
                sink.iter().for_each(|&set| self.stocks[set as usize] += share);
                let inside = |set: SetId| self.marks[set as usize].search == self.search;
                let is_closed = self.region.len() <= self.reach.saturating_add(sink.len());
                return is_closed.then(|| self.arcs.entering(&self.region, inside).collect());
            }
            missing -= came;
        }
        None
    }
}
