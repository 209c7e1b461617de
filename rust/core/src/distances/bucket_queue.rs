//! A bucket queue for multi-source Dijkstra. Unlike a heap, it knows which entries come next, so they can be
//! prefetched.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::graph::Vertex;

/// The bits of a distance, the source, and the vertex reached.
type Entry = (u64, Vertex, Vertex);

/// A typical arc spans this many buckets of distance, and this many buckets are kept.
const BANDS_PER_ARC: f64 = 32.0;
const BANDS: usize = 512;

/// A monotone priority queue: no new entry may be nearer than the last one taken.
pub struct Frontier {
    scale: f64,
    /// The band whose entries are in `sorted`, the nearest last.
    band: u64,
    sorted: Vec<Entry>,
    /// The next bands, each at its number modulo their count, and the entries in all.
    ring: Vec<Vec<Entry>>,
    waiting: usize,
    /// A heap for entries that belong to the current bucket, or lie beyond the ring.
    rest: BinaryHeap<Reverse<Entry>>,
}

impl Frontier {
    pub fn new(usual_length: f64) -> Self {
        Self {
            scale: (BANDS_PER_ARC / usual_length).min(f64::MAX),
            band: 0,
            sorted: Vec::new(),
            ring: vec![Vec::new(); BANDS],
            waiting: 0,
            rest: BinaryHeap::new(),
        }
    }

    #[inline]
    fn band_of(&self, entry: &Entry) -> u64 {
        ((f64::from_bits(entry.0) * self.scale) as u64).saturating_add(1)
    }

    #[inline]
    pub fn push(&mut self, entry: Entry) {
        let band = self.band_of(&entry);
        if (1..BANDS as u64).contains(&(band - self.band)) {
            self.ring[band as usize % BANDS].push(entry);
            self.waiting += 1;
        } else {
            self.rest.push(Reverse(entry));
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Entry> {
        while self.sorted.is_empty() {
            let other = self.rest.peek().map(|top| self.band_of(&top.0));
            if self.waiting == 0 || other == Some(self.band) {
                self.band = other?;
                break;
            }
            self.band += 1;
            std::mem::swap(&mut self.sorted, &mut self.ring[self.band as usize % BANDS]);
            self.sorted.sort_unstable_by_key(|&entry| Reverse(entry));
            self.waiting -= self.sorted.len();
        }
        match self.rest.peek() {
            Some(top) if self.sorted.last().is_none_or(|last| top.0 < *last) => {
                self.rest.pop().map(|top| top.0)
            }
            _ => self.sorted.pop(),
        }
    }

    /// The vertex that is likely to be popped this many steps from now, for prefetching.
    #[inline]
    pub fn coming(&self, turns: usize) -> Option<Vertex> {
        self.sorted.len().checked_sub(turns).map(|at| self.sorted[at].2)
    }
}
