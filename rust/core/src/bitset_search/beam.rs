//! Beam search for a cover with a given number of picks.
//!
//! In a rare cover, some of the picks together cover far more than is usual for so many. So the partial covers that leave
//! the fewest elements lead to it long before the tree search, which must take its branches as they come.

use super::last_picks::two_picks;
use super::matrix::Matrix;
use crate::util::bits;
use crate::util::simd::{Lane, Vector, VectorKernel};
use crate::{Control, Cost, Goal, SetId};

/// Beam searches run where covers have this many picks.
const PICKS: std::ops::RangeInclusive<Cost> = 4..=12;

const FIRST_WIDTH: usize = 8;
const WIDENING: usize = 3;
const MAX_WIDTH: usize = 20_000;

/// A search is due once the tree has had this many times its work, for each element that the last one left uncovered.
const TREE_PER_BEAM: u64 = 4;

/// A series of ever wider beam searches, which takes turns with the tree search.
pub struct Beams {
    width: usize,
    shortfall: u32,
}

impl Default for Beams {
    fn default() -> Self {
        Self { width: FIRST_WIDTH, shortfall: 1 }
    }
}

impl Beams {
    /// Returns the work done.
    pub fn run_if_due(
        &mut self,
        matrix: &Matrix,
        tree_work: u64,
        goal: &impl Goal,
        control: &Control,
    ) -> u64 {
        let picks = goal.cutoff().saturating_sub(1);
        if !PICKS.contains(&picks) || self.width > MAX_WIDTH {
            return 0;
        }
        let search = BeamSearch { matrix, picks: picks as usize, width: self.width, control };
        let work = search.work();
        if tree_work / work < TREE_PER_BEAM * u64::from(self.shortfall) {
            return 0;
        }
        match matrix.isa.run(search) {
            Ok(sets) => goal.found(sets),
            Err(shortfall) => *self = Self { width: WIDENING * self.width, shortfall },
        }
        work
    }
}

/// A partial cover: one of the level before, and a further set.
#[derive(Clone, Copy, Default)]
struct Partial {
    missing: u32,
    /// A hash of its sets, which does not depend on their order.
    signature: u64,
    parent: u32,
    set: SetId,
}

/// Keeps the `width` best of the distinct `partials`. Returns how many elements a better one must miss fewer than.
fn keep_best(partials: &mut Vec<Partial>, width: usize) -> u32 {
    partials.sort_unstable_by_key(|partial| (partial.missing, partial.signature));
    partials.dedup_by_key(|partial| partial.signature);
    partials.truncate(width);
    partials.get(width - 1).map_or(u32::MAX, |last| last.missing)
}

/// Looks for a cover by at most `picks` sets. All sets cost the same, and none conflict. If it finds none, the output is
/// the fewest elements that it left uncovered.
struct BeamSearch<'a> {
    matrix: &'a Matrix,
    picks: usize,
    width: usize,
    control: &'a Control,
}

impl BeamSearch<'_> {
    fn work(&self) -> u64 {
        ((self.picks - 2) * self.width * self.matrix.sets() * (2 + self.matrix.words / 4)) as u64
    }
}

/// A bitset, filled up to whole lanes.
fn lanes(words: &[u64]) -> impl Iterator<Item = Lane> {
    words.chunks(4).map(|words| Lane(std::array::from_fn(|at| words.get(at).copied().unwrap_or(0))))
}

impl VectorKernel for BeamSearch<'_> {
    type Output = Result<Vec<SetId>, u32>;

    #[inline(always)]
    fn run<V: Vector>(self) -> Self::Output {
        let Self { matrix, picks, mut width, control } = self;
        let rows = Vec::from_iter((0..matrix.sets() as SetId).flat_map(|set| lanes(matrix.row(set))));
        let mut levels = vec![vec![Partial { missing: matrix.elements as u32, ..Partial::default() }]];
        // The uncovered elements of each partial cover of the last level.
        let mut opens = Vec::from_iter(lanes(&matrix.all_elements()));
        let len = opens.len();
        loop {
            let last = &levels[levels.len() - 1];
            match last.first().map_or(u32::MAX, |best| best.missing) {
                0 => return Ok(sets_of(&levels, 0, &[])),
                missing if levels.len() > picks => return Err(missing),
                _ => {}
            }
            // The last two picks are searched exactly. After that, the beam only measures the shortfall.
            if levels.len() + 1 == picks {
                let allowed = bits::full(matrix.sets(), matrix.words);
                for (index, open) in opens.chunks_exact(len).enumerate() {
                    let open = Vec::from_iter(open.iter().flat_map(|lane| lane.0).take(matrix.words));
                    if let Some(pair) = two_picks::<V>(matrix, &open, &allowed, &mut 0) {
                        return Ok(sets_of(&levels, index, &pair));
                    } else if index % 64 == 63 && control.stopped() {
                        return Err(u32::MAX);
                    }
                }
                width = FIRST_WIDTH;
            }
            let (mut next, mut limit) = (Vec::new(), u32::MAX);
            for ((known, open), parent) in last.iter().zip(opens.chunks_exact(len)).zip(0..).take(width) {
                for (row, set) in rows.chunks_exact(len).zip(0..) {
                    let mut gains = V::splat(0);
                    for (open, row) in open.iter().zip(row) {
                        gains = gains.plus(V::load(open).and(V::load(row)).ones());
                    }
                    let missing = known.missing - gains.store().0.iter().sum::<u64>() as u32;
                    if missing < limit.min(known.missing) {
                        let signature = known.signature ^ fastrand::Rng::with_seed(set.into()).u64(..);
                        next.push(Partial { missing, signature, parent, set });
                    }
                }
                if next.len() > 3 * width {
                    limit = keep_best(&mut next, width);
                }
                if parent % 64 == 63 && control.stopped() {
                    return Err(u32::MAX);
                }
            }
            keep_best(&mut next, width);
            let open_after = |partial: &Partial| {
                let open = &opens[partial.parent as usize * len..][..len];
                open.iter().zip(&rows[partial.set as usize * len..]).map(|(&(mut open), row)| {
                    bits::subtract(&mut open.0, &row.0);
                    open
                })
            };
            opens = next.iter().flat_map(open_after).collect();
            levels.push(next);
        }
    }
}

/// The sets of the partial cover with this `index` in the last level, and `more`.
fn sets_of(levels: &[Vec<Partial>], mut index: usize, more: &[SetId]) -> Vec<SetId> {
    let step_back = |level: &Vec<Partial>| {
        let partial = level[index];
        index = partial.parent as usize;
        partial.set
    };
    let mut sets = Vec::from_iter(levels[1..].iter().rev().map(step_back).chain(more.iter().copied()));
    sets.sort_unstable();
    sets.dedup();
    sets
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::common::{brute_force, domination, random_edges};
    use crate::util::simd::Isa;

    fn search(matrix: &Matrix, picks: usize, width: usize) -> Result<Vec<SetId>, u32> {
        matrix.isa.run(BeamSearch { matrix, picks, width, control: &Control::new(None) })
    }

    #[test]
    fn a_beam_that_drops_nothing_equals_brute_force() {
        let mut tried = 0;
        for seed in 0..60 {
            let instance = domination(14, &random_edges(&mut fastrand::Rng::with_seed(seed), 14, 0.17));
            let (matrix, optimum) = (Matrix::new(&instance, Isa::detect()), brute_force(&instance) as usize);
            if PICKS.contains(&(optimum as Cost - 1)) {
                let sets = search(&matrix, optimum, 4_000).expect("a cover");
                assert!(sets.len() == optimum && instance.is_solution(&sets), "seed {seed}");
                assert!(
                    search(&matrix, optimum - 1, 4_000).is_err_and(|shortfall| shortfall > 0),
                    "seed {seed}"
                );
                tried += 1;
            }
        }
        assert!(tried > 20);
    }

    #[test]
    fn vector_and_portable_beams_agree() {
        let mut covers = 0;
        for (vertices, picks) in
            [100, 256, 257, 600].into_iter().flat_map(|n| (4..9).map(move |picks| (n, picks)))
        {
            let instance =
                domination(vertices, &random_edges(&mut fastrand::Rng::with_seed(1), vertices, 0.38));
            let [vector, portable] =
                [Isa::detect(), Isa::PORTABLE].map(|isa| search(&Matrix::new(&instance, isa), picks, 30));
            assert_eq!(vector, portable, "{vertices} vertices, {picks} picks");
            if let Ok(sets) = vector {
                assert!(sets.len() <= picks && instance.is_solution(&sets));
                covers += 1;
            }
        }
        assert!((5..20).contains(&covers));
    }
}
