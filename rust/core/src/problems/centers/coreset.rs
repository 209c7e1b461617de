//! A subset of the targets that stands for them all, so that no step lists every pair of a site and a target.
//!
//! If every target must be reached, the problem on a subset is a relaxation. With a share, each target's demand
//! moves to its nearest representative, so by the triangle inequality a radius is off by no more than the `spread`.

use std::collections::BinaryHeap;
use std::sync::Arc;

use crate::distances::{DistanceOracle, Search};
use crate::model::graph::Vertex;
use crate::problems::variants::{Share, Variant};
use crate::{Control, flagged};

/// The methods that return an `Option` return `None` if the run stops.
pub struct Coreset {
    /// From a representative, it finds the targets by their distance to that representative.
    among_targets: Arc<DistanceOracle>,
    all_targets: Vec<Vertex>,
    is_representative: Vec<bool>,
    /// For each target, the distance to its nearest representative, and that representative.
    nearest: Vec<(f64, Vertex)>,
    len: usize,
    search: Search,
}

impl Coreset {
    /// `backward` measures from targets to sites. Returns `None` unless that gives distances among the targets.
    pub fn new(backward: &Arc<DistanceOracle>, all_targets: Vec<Vertex>) -> Option<Self> {
        let count = backward.shape().0;
        Some(Self {
            among_targets: backward.among_sources().filter(|oracle| oracle.obeys_triangle_inequality())?,
            all_targets,
            is_representative: vec![false; count],
            nearest: (0..count as Vertex).map(|target| (f64::INFINITY, target)).collect(),
            len: 0,
            search: Search::default(),
        })
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_complete(&self) -> bool {
        self.len == self.all_targets.len()
    }

    pub fn representatives(&self) -> Vec<Vertex> {
        flagged(&self.is_representative)
    }

    /// The greatest distance from a target to its representative.
    pub fn spread(&self) -> f64 {
        self.all_targets.iter().map(|&target| self.nearest[target as usize].0).fold(0.0, f64::max)
    }

    /// Adds the target that is farthest from all representatives, until there are `len` (Gonzalez, 1985).
    pub fn grow(&mut self, len: usize, control: &Control) -> Option<()> {
        if 2 * len > self.all_targets.len() {
            for &target in &self.all_targets {
                (self.is_representative[target as usize], self.nearest[target as usize]) =
                    (true, (0.0, target));
            }
            self.len = self.all_targets.len();
            return Some(());
        }
        self.among_targets.prepare(control).then_some(())?;
        let others = self.all_targets.iter().filter(|&&target| !self.is_representative[target as usize]);
        let mut farthest: BinaryHeap<_> =
            others.map(|&target| (self.nearest[target as usize].0.to_bits(), target)).collect();
        while self.len < len
            && let Some((bits, target)) = farthest.pop()
        {
            let distance = self.nearest[target as usize].0;
            if distance.to_bits() != bits {
                farthest.push((distance.to_bits(), target));
                continue;
            }
            for &(other, way) in self.among_targets.within(target, distance, &mut self.search, control)? {
                if way < self.nearest[other as usize].0 {
                    self.nearest[other as usize] = (way, target);
                }
            }
            (self.is_representative[target as usize], self.nearest[target as usize]) = (true, (0.0, target));
            self.len += 1;
            (!control.stopped()).then_some(())?;
        }
        Some(())
    }

    /// Adds up to `most` of the `missed` targets, in their order, but no two within `gap` of each other. Returns
    /// whether any was new.
    pub fn add_missed(
        &mut self,
        missed: &[Vertex],
        most: usize,
        gap: f64,
        control: &Control,
    ) -> Option<bool> {
        let (before, mut is_near_added) = (self.len, vec![false; self.nearest.len()]);
        for &target in missed {
            if self.len - before == most {
                break;
            } else if !self.is_representative[target as usize] && !is_near_added[target as usize] {
                let near = self.among_targets.within(target, gap, &mut self.search, control)?;
                near.iter().for_each(|&(other, _)| is_near_added[other as usize] = true);
                self.is_representative[target as usize] = true;
                self.len += 1;
                (!control.stopped()).then_some(())?;
            }
        }
        Some(self.len > before)
    }

    /// The variant on the representatives alone.
    pub fn relax(&self, variant: &Variant) -> Variant {
        let mut relaxed = Variant { targets: Some(self.representatives()), ..variant.clone() };
        if let Some(share) = variant.share.as_ref().filter(|_| !self.is_complete()) {
            let mut demands = vec![0; share.demands.len()];
            for &target in &self.all_targets {
                let representative = self.nearest[target as usize].1 as usize;
                demands[representative] += share.demands[target as usize];
                if let Some(requirements) = &mut relaxed.requirements {
                    requirements[representative] =
                        requirements[representative].min(variant.requirement(target));
                }
            }
            relaxed.share = Some(Share { demands, spare: share.spare, groups: None });
            // A pick at a representative does serve the other targets of its group.
            relaxed.total = false;
        }
        relaxed
    }
}
