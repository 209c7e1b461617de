//! Chooses the element to branch on, by the number of its sets and by their gains.
//!
//! A branch on a set with a high gain is large, but it makes the later branches small, since they exclude that set. Where
//! sets overlap at random, the second effect wins. Where they are clustered, the sets of one element are poor partners
//! for each other anyway, and the first wins.

use std::sync::atomic::Ordering::Relaxed;

use super::matrix::Matrix;
use crate::ElementId;
use crate::util::bits;

/// With fewer picks left, the element with the fewest sets will do.
const MIN_PICKS: usize = 5;

/// Each set counts for a number of this many bits.
const PLANES: usize = 4;

/// What a set of the mean gain counts for, and how much more or less for each standard deviation.
const MEAN_WEIGHT: f32 = 8.0;
const SLOPE: f32 = 3.0;

/// Whether to weigh the sets at a node whose rarest element has `options` of them. In symmetric problems the rarest
/// element gives smaller trees.
#[inline(always)]
pub fn applies(matrix: &Matrix, picks: usize, options: usize) -> bool {
    matrix.unit_costs && picks >= MIN_PICKS && options > 2 && !matrix.has_symmetry.load(Relaxed)
}

#[derive(Default)]
pub struct ElementChoice {
    /// The weights of the allowed sets, bit-sliced.
    planes: Vec<[u64; PLANES]>,
}

impl ElementChoice {
    /// The one of `elements` whose allowed sets have the least weight. Adds to `work`.
    #[inline(always)]
    pub fn lightest(
        &mut self,
        matrix: &Matrix,
        elements: impl Iterator<Item = ElementId>,
        allowed: &[u64],
        gains: &[u16],
        work: &mut u64,
    ) -> Option<ElementId> {
        let (mut count, mut sum, mut squares) = (0u64, 0, 0);
        for set in bits::ones(allowed) {
            let gain = u64::from(gains[set as usize]);
            (count, sum, squares) = (count + 1, sum + gain, squares + gain * gain);
        }
        let (mean, deviation) =
            (sum as f32 / count as f32, ((count * squares - sum * sum) as f32).sqrt() / count as f32);
        let slope = if matrix.is_clustered { SLOPE } else { -SLOPE } / deviation.max(0.5);
        self.planes.clear();
        self.planes.resize(allowed.len(), [0; PLANES]);
        for set in bits::ones(allowed) {
            let weight = MEAN_WEIGHT + 0.5 + slope * (f32::from(gains[set as usize]) - mean);
            let weight = (weight as u64).clamp(2, (1 << PLANES) - 1);
            for (plane, word) in self.planes[set as usize / 64].iter_mut().enumerate() {
                *word |= (weight >> plane & 1) << (set % 64);
            }
        }
        *work += 4 * count;
        let mut lightest = None;
        for element in elements {
            let mut weight = 0;
            for (word, planes) in matrix.covering_sets(element, allowed.len()).iter().zip(&self.planes) {
                for (plane, sets) in planes.iter().enumerate() {
                    weight += (word & sets).count_ones() << plane;
                }
            }
            lightest = Some(lightest.map_or((weight, element), |known| (weight, element).min(known)));
            *work += 2 * allowed.len() as u64;
        }
        lightest.map(|(_, element)| element)
    }
}
