//! Row-weighting local search (Gao, Yao, Weise and Li, EJOR 2015).
//!
//! Each variant keeps its cost below a cutoff, and swaps sets until every element is covered. Elements that stay
//! uncovered gain weight, which drives the search out of local optima.

mod connected;
mod dense;
mod linear;
mod state;
mod tournament;
mod weighting;

use connected::Connected;
use dense::Bitset;
pub use linear::LinearSearch;
use weighting::Weighting;

use crate::util::simd::Isa;
use crate::{Cost, Instance, SetId};

/// The variants of the search, which differ in their moves and data structures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Evaluates a set together with the one that it would replace.
    PairedSwap,
    /// Drops a set, and takes the one that then gains most. For equal costs.
    RemoveThenAdd,
    /// The same on bitsets, for elements with many covering sets.
    Bitset,
    /// Like `PairedSwap`, for connected covers.
    Connected,
}

/// The starting point and settings of a search.
pub struct Start<'a> {
    pub sets: &'a [SetId],
    /// Covers that cost this or more are of no interest.
    pub cutoff: Cost,
    /// The initial weight of each element. High weights keep the search greedy until it is stuck.
    pub weights: Vec<u32>,
    pub seed: u64,
    pub isa: Isa,
}

pub trait Search: Send {
    /// Works for about `work` units, or until it has a cover that costs `floor`. Returns the work done.
    fn run(&mut self, work: u64, floor: Cost) -> u64;
    /// The cost of the saved solution, or the cutoff if there is none yet.
    fn best_cost(&self) -> Cost;
    fn saved(&self) -> Vec<SetId>;
    /// The current sets, which need not be a cover, and the element weights.
    fn position(&self) -> (Vec<SetId>, Vec<u32>);
}

/// About the memory of one search of each style that suits `instance`.
pub fn bytes(instance: &Instance) -> usize {
    let tables = instance
        .adjacency
        .as_ref()
        .map(|adjacency| 4 * adjacency.items().len())
        .or_else(|| Bitset::bytes(instance));
    70 * instance.sets() + 20 * instance.elements() + tables.unwrap_or(0)
}

impl Style {
    /// The style that removes a set first and suits `instance`, if there is one.
    pub fn quick_for(instance: &Instance, picks: usize) -> Option<Self> {
        let style = if Bitset::suits(instance, picks) { Self::Bitset } else { Self::RemoveThenAdd };
        (instance.has_unit_costs() && instance.conflicts.is_none() && instance.is_plain()).then_some(style)
    }

    pub fn start<'a>(self, instance: &'a Instance, start: Start) -> Box<dyn Search + 'a> {
        match self {
            Self::PairedSwap | Self::RemoveThenAdd => {
                Box::new(Weighting::new(instance, start, self == Self::RemoveThenAdd))
            }
            Self::Bitset => Box::new(Bitset::new(instance, start)),
            Self::Connected => Box::new(Connected::new(instance, start)),
        }
    }
}
