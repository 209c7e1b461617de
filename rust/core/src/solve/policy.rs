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
    conflicts: bool,
}

/// Where the race on a component stands.
pub struct Standing {
    pub lower: Cost,
    pub upper: Cost,
    /// The work so far, the part since the cover last improved, and the part that MaxSAT had.
    pub spent: u64,
    pub stale: u64,
    pub cores: u64,
}

const NEVER: (f64, u64) = (0.0, 0);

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
            conflicts: cover.conflicts.is_some(),
        }
    }

    /// Whether the bitset search is the best hope of a proof.
    pub fn suits_branching(&self) -> bool {
        self.binary < 0.9 && (self.picks <= 16 || (self.picks <= 48 && self.degree >= 4.5))
    }

    pub fn claim(&self, engine: EngineKind, standing: &Standing) -> Claim {
        let &Standing { lower, upper, spent, stale, cores } = standing;
        let size = self.size as u64;
        let gap = (upper - lower.min(upper)) as f64;
        let far = gap > 8.0 * self.pick_cost;
        // Once the bounds have had time to settle, a wide gap means that no proof will come.
        let tangled = self.degree > 6.0 && self.binary < 0.1;
        let settled = if tangled { spent > 300 * size } else { cores > 1_000_000_000 + 1_000 * size };
        let hopeless = settled && gap > 30.0 * self.pick_cost && gap > 0.08 * upper as f64;
        let proof = if hopeless { 0.02 } else { 1.0 };
        let dense_pairs = self.binary == 1.0 && self.size >= self.sets * self.sets / 12;
        let (shallow, few) = (self.suits_branching(), self.picks <= 16);
        let (share, wait) = match engine {
            EngineKind::Greedy | EngineKind::Elsewhere => NEVER,
            EngineKind::Table if !self.conflicts => NEVER,
            EngineKind::Table | EngineKind::Pareto if self.degree > 20.0 || self.sets > 1_000_000 => NEVER,
            EngineKind::Table | EngineKind::Pareto if self.picks <= 8 => (0.1, 100_000 + 1_000 * size),
            EngineKind::Table | EngineKind::Pareto if shallow => {
                (if spent < 20_000_000 { 2.0 } else { 0.1 }, 30_000)
            }
            EngineKind::Table | EngineKind::Pareto => (6.0 * proof, 0),
            EngineKind::Branching if shallow => (4.0 * proof, 0),
            EngineKind::Branching if self.picks <= 100 && !dense_pairs => (0.5 * proof, 0),
            EngineKind::Branching if self.sets <= 2_000 => (0.02 * proof, 50_000_000),
            EngineKind::Branching => NEVER,
            EngineKind::Clique if dense_pairs => (4.0, 0),
            EngineKind::Clique => (0.05, 20_000_000),
            // Like the decompositions, it would take gigabytes for a bound that stays far off.
            EngineKind::MaxSat if self.sets > 1_000_000 => NEVER,
            EngineKind::MaxSat if few => (0.02, 20_000_000),
            EngineKind::MaxSat if shallow || dense_pairs => {
                (if spent < 100_000_000 { 0.5 } else { 0.05 }, 2_000_000)
            }
            EngineKind::MaxSat => (2.0 * proof, 500_000),
            EngineKind::FlatMaxSat if shallow || !(80..50_000).contains(&self.sets) => NEVER,
            EngineKind::FlatMaxSat if self.binary > 0.5 && !dense_pairs => (2.0 * proof, 500_000),
            EngineKind::FlatMaxSat => (0.1 * proof, 50_000_000),
            EngineKind::Local if hopeless => (4.0, 0),
            // It is worth most while it still improves, and fades after that.
            EngineKind::Local => {
                ((spent as f64 / (4 * stale + 1) as f64).clamp(if far { 0.25 } else { 0.05 }, 1.0), 20_000)
            }
            EngineKind::Dual => (if shallow { 0.05 } else { 0.25 }, 200_000 + 100 * size),
            EngineKind::Windows if self.sets < 2_000 => NEVER,
            EngineKind::Windows if self.degree > 6.0 => (0.03, 100_000_000),
            EngineKind::Windows => (if far { 2.0 } else { 0.05 }, 300_000_000),
        };
        Claim { share, wait }
    }
}
