//! How much of a component's time each engine gets, from cheap features and the bounds so far.
//!
//! Every engine that could succeed keeps a share, so a wrong guess costs a constant factor.

use crate::engines::EngineKind;
use crate::{Cost, Cover};

#[derive(Clone, Copy)]
pub struct Features {
    sets: usize,
    size: usize,
    /// The number of sets in the first cover found.
    picks: usize,
    /// The mean cost of those.
    pick_cost: f64,
    /// The fraction of the elements that have just two owners.
    binary: f64,
    /// The mean number of owners of an element.
    degree: f64,
}

/// An engine's claim on time.
pub struct Claim {
    pub share: f64,
    /// The work that the component must have had before the engine starts.
    pub wait: u64,
}

impl Features {
    pub fn new(cover: &Cover, first: Option<&[u32]>) -> Self {
        let elements = cover.elements().max(1) as f64;
        let picks = first.map_or(cover.sets() / 3, <[u32]>::len).max(1);
        Self {
            sets: cover.sets(),
            size: cover.size(),
            picks,
            pick_cost: first.map_or(1, |sets| cover.cost_of(sets).max(1)) as f64 / picks as f64,
            binary: cover.owners.rows().filter(|row| row.len() == 2).count() as f64 / elements,
            degree: cover.size() as f64 / elements,
        }
    }

    /// Whether the bitset search is the best hope of a proof.
    pub fn suits_branching(&self) -> bool {
        self.binary < 0.9 && (self.picks <= 16 || (self.picks <= 48 && self.degree >= 4.5))
    }

    /// `spent` is the component's work so far, and `stale` the part since its cover last improved.
    pub fn claim(&self, engine: EngineKind, (lower, upper): (Cost, Cost), spent: u64, stale: u64) -> Claim {
        let size = self.size as u64;
        let gap = (upper - lower.min(upper)) as f64;
        let gap_picks = gap / self.pick_cost;
        // Once the bounds have had time to settle, a wide gap means that no proof will come.
        let hopeless = spent > 2_000 * size && gap_picks > 30.0 && gap > 0.03 * upper as f64;
        let proof = if hopeless { 0.02 } else { 1.0 };
        let dense_pairs = self.binary == 1.0 && self.size >= self.sets * self.sets / 12;
        let shallow = self.suits_branching();
        let (share, wait) = match engine {
            EngineKind::Greedy | EngineKind::Elsewhere => (0.0, 0),
            EngineKind::Table => (if shallow { 0.25 } else { 1.0 }, if self.picks <= 8 { 100_000 + 300 * size } else { 0 }),
            EngineKind::Branching if shallow => (4.0 * proof, 0),
            EngineKind::Branching if self.picks <= 100 && !dense_pairs => (0.5 * proof, 0),
            EngineKind::Branching => (if self.sets <= 2_000 { 0.02 * proof } else { 0.0 }, 20_000_000),
            EngineKind::Clique => if dense_pairs { (4.0, 0) } else { (0.05, 5_000_000) },
            EngineKind::MaxSat | EngineKind::FlatMaxSat if shallow && self.picks <= 16 => (0.02, 20_000_000),
            EngineKind::MaxSat if shallow || dense_pairs => (if spent < 100_000_000 { 0.5 } else { 0.05 }, 1_000_000),
            EngineKind::MaxSat if self.degree > 8.0 => (0.25 * proof, 200_000),
            EngineKind::MaxSat => (if hopeless { 0.05 } else { 2.0 }, 200_000),
            EngineKind::FlatMaxSat if self.sets > 50_000 || self.sets < 80 => (0.0, 0),
            EngineKind::FlatMaxSat if self.binary > 0.5 && !dense_pairs => (2.0 * proof, 1_000_000),
            EngineKind::FlatMaxSat => (0.05 * proof, 50_000_000),
            EngineKind::Local if hopeless => (4.0, 0),
            // While it improves it is the best use of time; after that it fades.
            EngineKind::Local => ((3_000.0 * size as f64 / (stale + 1) as f64).min(spent as f64 / (4 * stale + 1) as f64).clamp(if gap_picks > 8.0 { 0.25 } else { 0.05 }, 1.0), 20_000),
            EngineKind::Dual => (if shallow { 0.05 } else { 0.25 }, 100_000),
            EngineKind::Windows if self.sets < 2_000 => (0.0, 0),
            EngineKind::Windows if self.degree > 6.0 => (0.05, 20_000_000),
            EngineKind::Windows => (if gap_picks > 8.0 { 1.0 } else { 0.05 }, 100_000_000),
        };
        Claim { share, wait }
    }
}
