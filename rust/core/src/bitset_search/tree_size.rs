//! Estimates the work in some subtrees from random dives (Knuth, 1975).

use super::matrix::Matrix;
use super::walker::{Subtree, Walker};
use crate::Cost;

/// Trees deeper than this are not estimated, since random dives say little about them.
const MAX_PICKS: Cost = 48;

/// The most words that the open branches of one thread may take to list.
const MAX_WORDS: usize = 2_000_000;

/// A forecast cannot be stopped, so no dive may take more work than this.
const MAX_DIVE: u64 = 50_000_000;

/// A dive stops once its estimate amounts to thousands of years.
const ENDLESS: f64 = 1e20;

/// The work of listing a dive's branches, which the walker does not count.
const DIVE_OVERHEAD: u64 = 10_000;

pub(super) fn is_shallow(matrix: &Matrix, cutoff: Cost) -> bool {
    cutoff / matrix.mean_cost <= MAX_PICKS
}

pub(super) fn is_listable(matrix: &Matrix, cutoff: Cost) -> bool {
    (cutoff / matrix.mean_cost) as usize * matrix.degree * matrix.words <= MAX_WORDS
}

/// Picks one of `count` branches, and returns it with its chance. Early branches are the large ones.
fn draw(count: usize, rng: &mut fastrand::Rng) -> (usize, f64) {
    let weight = |at: usize| ((count - at) as f64 / count as f64).powi(2) + 0.05;
    let total: f64 = (0..count).map(weight).sum();
    let mut left = rng.f64() * total;
    let at = (0..count).find(|&at| {
        left -= weight(at);
        left < 0.0
    });
    let at = at.unwrap_or(0);
    (at, weight(at) / total)
}

/// Knuth's estimate from one dive: each node's work divided by the probability of reaching it. `None` if it takes too
/// long.
fn dive(
    walker: &mut Walker,
    subtrees: &[Subtree],
    cutoff: Cost,
    mut symmetric: bool,
    rng: &mut fastrand::Rng,
) -> Option<f64> {
    let (at, mut chance) = draw(subtrees.len(), rng);
    let (mut node, mut total, until) = (subtrees[at].clone(), 0.0, walker.work() + MAX_DIVE);
    while walker.work() < until {
        let before = walker.work();
        let mut children;
        (children, symmetric) = walker.children(node, cutoff, symmetric);
        total += (walker.work() - before) as f64 / chance;
        if children.is_empty() || total > ENDLESS {
            return Some(total);
        }
        let (at, probability) = draw(children.len(), rng);
        (node, chance) = (children.swap_remove(at), chance * probability);
    }
    None
}

/// The likely work of showing that `subtrees` hold no cover under `cutoff`, found with about `budget`
/// work. Subtrees of one depth come in the order of the search.
pub fn work_in(
    matrix: &Matrix,
    mut subtrees: Vec<Subtree>,
    cutoff: Cost,
    symmetric: bool,
    budget: u64,
    seed: u64,
) -> Option<f64> {
    if !is_shallow(matrix, cutoff) {
        return None;
    }
    subtrees.sort_by_key(|subtree| subtree.chosen.len());
    let (mut walker, mut rng) = (Walker::new(matrix, &[]), fastrand::Rng::with_seed(seed));
    let (mut total, mut level_budget) = (0.0, budget / 2);
    for level in subtrees.chunk_by(|a, b| a.chosen.len() == b.chosen.len()) {
        // Each level holds far less than the one above it.
        let (until, mut sum, mut dives) = (walker.work() + level_budget, 0.0, 0);
        while dives == 0 || walker.work() + DIVE_OVERHEAD * dives < until {
            sum += dive(&mut walker, level, cutoff, symmetric, &mut rng)?;
            dives += 1;
        }
        (total, level_budget) = (total + sum / dives as f64, level_budget / 2);
        if walker.work() > 2 * budget {
            break;
        }
    }
    Some(total)
}
