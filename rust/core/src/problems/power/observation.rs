//! The observed vertices, updated as picks are added and undone.

use crate::Csr;
use crate::model::graph::Vertex;

pub struct Observation<'a> {
    /// Closed neighbourhoods.
    pub reach: &'a Csr,
    pub propagating: &'a [bool],
    pub is_observed: Vec<bool>,
    /// How many of each closed neighbourhood are not observed, and their xor.
    unobserved: Vec<(u32, Vertex)>,
    /// The observed vertices, in order.
    pub trail: Vec<Vertex>,
    waiting: Vec<Vertex>,
    pub work: u64,
}

impl<'a> Observation<'a> {
    pub fn new(reach: &'a Csr, propagating: &'a [bool]) -> Self {
        let unobserved =
            reach.rows().map(|row| (row.len() as u32, row.iter().fold(0, |all, one| all ^ one))).collect();
        let is_observed = vec![false; reach.len()];
        Self { reach, propagating, is_observed, unobserved, trail: Vec::new(), waiting: Vec::new(), work: 0 }
    }

    pub fn is_complete(&self) -> bool {
        self.trail.len() == self.reach.len()
    }

    /// How many new vertices a pick would observe directly.
    pub fn gain(&self, vertex: Vertex) -> u32 {
        self.unobserved[vertex as usize].0
    }

    pub fn pick(&mut self, vertex: Vertex) {
        self.waiting.extend(&self.reach[vertex]);
        while let Some(seen) = self.waiting.pop() {
            if std::mem::replace(&mut self.is_observed[seen as usize], true) {
                continue;
            }
            self.trail.push(seen);
            self.work += 20 + 6 * self.reach[seen].len() as u64;
            for &near in &self.reach[seen] {
                let (count, last) = &mut self.unobserved[near as usize];
                (*count, *last) = (*count - 1, *last ^ seen);
                if *count == 1 && self.propagating[near as usize] && self.is_observed[near as usize] {
                    self.waiting.push(*last);
                }
            }
        }
    }

    /// Goes back to when the trail was this long.
    pub fn rewind(&mut self, length: usize) {
        for seen in self.trail.drain(length..) {
            self.is_observed[seen as usize] = false;
            for &near in &self.reach[seen] {
                let (count, last) = &mut self.unobserved[near as usize];
                (*count, *last) = (*count + 1, *last ^ seen);
            }
        }
    }
}
