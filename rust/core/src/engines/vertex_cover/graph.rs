//! A vertex-weighted graph whose neighbourhoods are bitsets of a fixed width.

use crate::Cost;
use crate::util::bits;

/// A set of vertices below `64 * WORDS`.
#[derive(Clone, Copy, PartialEq)]
pub struct VertexSet<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> VertexSet<WORDS> {
    pub const EMPTY: Self = Self([0; WORDS]);

    #[inline(always)]
    pub fn and(mut self, other: &Self) -> Self {
        for word in 0..WORDS {
            self.0[word] &= other.0[word];
        }
        self
    }

    #[inline(always)]
    pub fn without(mut self, other: &Self) -> Self {
        bits::subtract(&mut self.0, &other.0);
        self
    }

    #[inline(always)]
    pub fn count_common(&self, other: &Self) -> usize {
        bits::count_common(&self.0, &other.0) as usize
    }

    #[inline(always)]
    pub fn has(&self, vertex: usize) -> bool {
        bits::has(&self.0, vertex as u32)
    }

    #[inline(always)]
    pub fn insert(&mut self, vertex: usize) {
        bits::insert(&mut self.0, vertex as u32);
    }

    #[inline(always)]
    pub fn remove(&mut self, vertex: usize) {
        bits::remove(&mut self.0, vertex as u32);
    }

    #[inline(always)]
    pub fn first(&self) -> Option<usize> {
        self.iter().next()
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        bits::ones(&self.0).map(|vertex| vertex as usize)
    }
}

pub struct Graph<const WORDS: usize> {
    pub neighbours: Vec<VertexSet<WORDS>>,
    pub weights: Vec<Cost>,
    /// The fraction of all pairs that are joined.
    pub density: f64,
}

impl<const WORDS: usize> Graph<WORDS> {
    pub fn new(weights: Vec<Cost>, edges: impl Iterator<Item = [usize; 2]>) -> Self {
        let mut neighbours = vec![VertexSet::EMPTY; weights.len()];
        for [a, b] in edges {
            neighbours[a].insert(b);
            neighbours[b].insert(a);
        }
        let ends: usize = neighbours.iter().map(|around| around.count_common(around)).sum();
        Self { density: ends as f64 / weights.len().pow(2) as f64, neighbours, weights }
    }

    pub fn vertices(&self) -> VertexSet<WORDS> {
        VertexSet(std::array::from_fn(|word| bits::low_bits(self.weights.len().saturating_sub(64 * word))))
    }
}
