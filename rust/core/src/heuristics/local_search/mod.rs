//! Local searches with weights on the elements.
//!
//! Each keeps its cost below a goal and swaps sets until all is covered. Elements that stay uncovered grow
//! heavier, which drives it out of local optima (Gao, Yao, Weise and Li, EJOR 2015).

mod connected;
mod dense;
mod state;
mod tournament;
mod weighting;

use connected::Linked;
use dense::Wide;
use weighting::Weighting;

use crate::util::simd::Isa;
use crate::{Cost, Cover, SetId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Judges a set together with the one that it would replace.
    Careful,
    /// Drops a set, and takes the one that then gains most. For equal costs.
    Quick,
    /// The same on bitsets, for elements with many owners.
    Wide,
    /// As the first, for connected covers.
    Linked,
}

pub struct Start<'a> {
    pub sets: &'a [SetId],
    /// Covers that cost this or more are of no interest.
    pub below: Cost,
    /// One for each element. From high ones the search stays greedy until it is stuck.
    pub weights: Vec<u32>,
    pub seed: u64,
    pub isa: Isa,
}

pub trait Search: Send {
    /// Works for about `work` units, or until it has a cover that costs `floor`. Returns the work done.
    fn run(&mut self, work: u64, floor: Cost) -> u64;
    /// The cost of the cover that it has saved, or of the one to beat.
    fn best(&self) -> Cost;
    fn saved(&self) -> Vec<SetId>;
    /// Where it stands, which need not be a cover, and the weights.
    fn position(&self) -> (Vec<SetId>, Vec<u32>);
}

/// About the memory of one search of each style that suits `cover`.
pub fn bytes(cover: &Cover) -> usize {
    let tables = cover.links.as_ref().map(|links| 4 * links.items().len()).or_else(|| Wide::bytes(cover));
    70 * cover.sets() + 20 * cover.elements() + tables.unwrap_or(0)
}

impl Style {
    /// The one of the two that drop a set first which suits `cover`, if any does.
    pub fn quick_for(cover: &Cover, picks: usize) -> Option<Self> {
        let style = if Wide::suits(cover, picks) { Self::Wide } else { Self::Quick };
        (cover.has_unit_costs() && cover.conflicts.is_none() && cover.is_plain()).then_some(style)
    }

    pub fn start<'a>(self, cover: &'a Cover, start: Start) -> Box<dyn Search + 'a> {
        match self {
            Self::Careful | Self::Quick => Box::new(Weighting::new(cover, start, self == Self::Quick)),
            Self::Wide => Box::new(Wide::new(cover, start)),
            Self::Linked => Box::new(Linked::new(cover, start)),
        }
    }
}
