//! Points in many dimensions, where no index helps: all pairs, a block at a time, as a product of matrices.
//!
//! The product is in single precision and only rules pairs out, with room for its rounding.

use crate::model::graph::Vertex;

/// The sources and the targets of one product, sized for the cache.
pub const SOURCES: usize = 128;
const TARGETS: usize = 1024;

/// Points moved to a common middle and scale, so that single precision loses least.
#[derive(Debug)]
pub struct Compact {
    coordinates: Vec<f32>,
    /// Each point's squared length, less the most that rounding can add to its part of a squared distance.
    squares: Vec<f32>,
    dimensions: usize,
    scale: f64,
}

impl Compact {
    pub fn new(given: &[f64], middle: &[f64], scale: f64) -> Self {
        let dimensions = middle.len();
        let moved =
            given.iter().zip(middle.iter().cycle()).map(|(value, middle)| ((value - middle) * scale) as f32);
        let coordinates: Vec<f32> = moved.collect();
        let kept = 1.0 - 2.0 * (dimensions + 8) as f64 * f64::from(f32::EPSILON);
        let square =
            |point: &[f32]| (kept * point.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() - 1e-30) as f32;
        Self {
            squares: coordinates.chunks_exact(dimensions).map(square).collect(),
            coordinates,
            dimensions,
            scale,
        }
    }

    /// For each point, the threshold on a source's squared length and dot product under which the source is within
    /// `limit`.
    pub fn thresholds(&self, limit: f64) -> Vec<f32> {
        (0..self.squares.len() as Vertex).map(|target| self.threshold(target, limit)).collect()
    }

    pub fn threshold(&self, target: Vertex, limit: f64) -> f32 {
        ((limit * self.scale).powi(2) * (1.0 + 1e-5)) as f32 - self.squares[target as usize]
    }

    /// Calls `visit` with the position of each of `sources` and every target that may be within its limit of
    /// it, which `visit` may lower. False if `stopped` ends it.
    pub fn scan(
        &self,
        sources: &[Vertex],
        targets: &Self,
        thresholds: &mut [f32],
        stopped: impl Fn() -> bool,
        mut visit: impl FnMut(usize, Vertex, &mut f32),
    ) -> bool {
        let depth = self.dimensions;
        let point = |&source: &Vertex| &self.coordinates[source as usize * depth..][..depth];
        let block: Vec<f32> = sources.iter().flat_map(point).copied().collect();
        let mut products = vec![0f32; sources.len() * TARGETS];
        for (chunk, thresholds) in thresholds.chunks_mut(TARGETS).enumerate() {
            let others = &targets.coordinates[chunk * TARGETS * depth..][..thresholds.len() * depth];
            // SAFETY: the three slices have just the sizes and the strides that are named.
            unsafe {
                let (a, b, c) = (block.as_ptr(), others.as_ptr(), products.as_mut_ptr());
                let (m, n, step) = (sources.len(), thresholds.len(), depth as isize);
                matrixmultiply::sgemm(m, depth, n, -2.0, a, step, 1, b, 1, step, 0.0, c, TARGETS as isize, 1);
            }
            for (at, (row, &source)) in products.chunks(TARGETS).zip(sources).enumerate() {
                let square = self.squares[source as usize];
                for (group, (row, thresholds)) in row.chunks(16).zip(thresholds.chunks_mut(16)).enumerate() {
                    if row
                        .iter()
                        .zip(&*thresholds)
                        .fold(false, |any, (product, &threshold)| any | (product + square <= threshold))
                    {
                        let first = (chunk * TARGETS + group * 16) as Vertex;
                        let near = row
                            .iter()
                            .zip(thresholds)
                            .zip(first..)
                            .filter(|((product, threshold), _)| *product + square <= **threshold);
                        near.for_each(|((_, threshold), target)| visit(at, target, threshold));
                    }
                }
            }
            if chunk % 4 == 3 && stopped() {
                return false;
            }
        }
        true
    }
}
