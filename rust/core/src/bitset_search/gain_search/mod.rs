//! The gain search: refutes whole branches with a few picks left by counting alone.
//!
//! A set's gain is the number of uncovered elements that it covers. Each level branches on which set of a cover has the
//! highest gain. Where the gains only just add up, few sets qualify. The uncovered elements are renumbered into a few
//! words, and gains are updated after each pick.

mod gains;
mod levels;

use gains::{Block, Columns, Elements, NOBODY};
pub use gains::{MAX_GAIN, MAX_OPEN};
use levels::{Candidate, Level, Pairs, Triples};

use super::matrix::Matrix;
use crate::SetId;
use crate::util::bits;
use crate::util::simd::{Isa, Lane, Vector, VectorKernel, transpose};

/// A branch that takes more work than this is left to the walker, which can pause and share it.
const MAX_WORK: u64 = 3_000_000;

const MAX_PICKS: usize = *super::bound_selection::GAIN_SEARCH_PICKS.end();

type Row = [u64; 4];

/// What is left to cover, and with how many picks.
#[derive(Clone, Copy)]
struct Remaining {
    open: Row,
    missing: usize,
    picks: usize,
}

/// The least gain of the best of `picks` sets that cover `missing` elements, computed without a division.
#[inline(always)]
fn least_top_gain(missing: usize, picks: usize) -> usize {
    const INVERSES: [usize; MAX_PICKS + 1] = [0, 65536, 32768, 21846, 16384, 13108, 10923, 9363];
    ((missing + picks - 1) * INVERSES[picks]) >> 16
}

impl Remaining {
    #[inline(always)]
    fn after(self, row: &Row) -> Self {
        let mut open = self.open;
        bits::subtract(&mut open, row);
        Self { open, missing: bits::count(&open) as usize, picks: self.picks - 1 }
    }
}

/// The renumbered problem and all that a search of it writes, kept between calls.
#[derive(Default)]
pub struct Workspace {
    columns: Vec<Columns>,
    rows: Vec<Row>,
    /// The words of a row that are in use.
    words: usize,
    /// The blocks of 256 sets that are in use. The allowed sets are packed if that saves one.
    blocks: usize,
    is_packed: bool,
    /// The blocks, and the strong sets by falling gain, for each number of picks left.
    levels: Vec<Block>,
    candidates: Vec<Candidate>,
    /// `gain << 16 | set`, before they are sorted.
    keys: Vec<u32>,
    covered: Elements,
    work: u64,
}

impl Workspace {
    #[inline(always)]
    fn level(&self, picks: usize) -> &[Block] {
        &self.levels[picks * self.blocks..][..self.blocks]
    }

    #[inline(always)]
    fn exclude(&mut self, set: SetId, picks: usize) {
        bits::remove(&mut self.levels[picks * self.blocks + set as usize / 256].allowed.0, set % 256);
    }

    /// Sets up the first level, and returns its uncovered elements.
    #[inline(always)]
    fn renumber<V: Vector>(
        &mut self,
        matrix: &Matrix,
        open: &[u64],
        allowed: &[u64],
        picks: usize,
    ) -> Remaining {
        let (blocks, missing) = (matrix.sets().div_ceil(256), bits::count(open) as usize);
        self.words = missing.div_ceil(64);
        self.columns.resize(blocks, [Lane::default(); 256]);
        self.rows.resize(256 * blocks, [0; 4]);
        self.keys.resize(256 * blocks, 0);
        self.candidates.resize((MAX_PICKS + 1) * 256 * blocks, Candidate::default());
        self.levels.resize((MAX_PICKS + 1) * blocks, Block::default());
        for (index, (columns, rows)) in
            self.columns.iter_mut().zip(self.rows.as_chunks_mut::<256>().0).enumerate()
        {
            let covering_sets = matrix.covering_block(index);
            for (column, element) in columns.iter_mut().zip(bits::ones(open)) {
                *column = covering_sets[element as usize];
            }
            // Stale data beyond the uncovered elements is harmless, because it is never read.
            for (word, square) in columns.as_chunks::<64>().0.iter().enumerate().take(self.words) {
                let mut square = *square;
                transpose::<V>(&mut square);
                for at in 0..256 {
                    rows[at][word] = square[at % 64].0[at / 64];
                }
            }
        }
        self.work = (100 + blocks * (200 + 12 * missing)) as u64;
        let count = bits::count(allowed) as usize;
        (self.blocks, self.is_packed) = (count.div_ceil(256), count.div_ceil(256) < blocks);
        if self.is_packed {
            self.pack::<V>(allowed);
        }
        let all: Row = std::array::from_fn(|word| bits::low_bits(missing.saturating_sub(64 * word)));
        let groups = self.covered.groups(&all);
        for (index, columns) in self.columns[..self.blocks].iter().enumerate() {
            let allowed_word = |word: usize| match self.is_packed {
                true => bits::low_bits(count.saturating_sub(64 * word)),
                false => allowed.get(word).copied().unwrap_or(0),
            };
            let allowed = Lane(std::array::from_fn(|word| allowed_word(4 * index + word)));
            self.levels[picks * self.blocks + index] = Block::new::<V>(allowed, columns, groups);
        }
        Remaining { open: all, missing, picks }
    }

    /// Renumbers the sets too, leaving out those that are not `allowed`.
    #[inline(always)]
    fn pack<V: Vector>(&mut self, allowed: &[u64]) {
        for (at, set) in bits::ones(allowed).enumerate() {
            self.rows[at] = self.rows[set as usize];
        }
        for (columns, rows) in self.columns[..self.blocks].iter_mut().zip(self.rows.as_chunks::<256>().0) {
            for (word, square) in columns.as_chunks_mut::<64>().0.iter_mut().enumerate().take(self.words) {
                for at in 0..256 {
                    square[at % 64].0[at / 64] = rows[at][word];
                }
                transpose::<V>(square);
            }
            columns[usize::from(NOBODY)] = Lane::default();
        }
        self.work += (self.blocks * (200 + 400 * self.words)) as u64;
    }

    /// The number that `set` has here.
    #[inline(always)]
    fn renumbered(&self, set: SetId, allowed: &[u64]) -> SetId {
        let (word, bit) = (set as usize / 64, set as usize % 64);
        match self.is_packed {
            true => bits::count(&allowed[..word]) + (allowed[word] & bits::low_bits(bit)).count_ones(),
            false => set,
        }
    }

    /// Whether it is proved that no cover of `remaining` holds `set`. False too if that would take long to decide.
    #[inline(always)]
    fn refutes<V: Vector>(&mut self, set: SetId, remaining: Remaining, isa: Isa) -> bool {
        let (row, blocks) = (&self.rows[set as usize], self.blocks);
        let (rest, covered) =
            (remaining.after(row), V::load(&Lane(remaining.open)).and(V::load(&Lane(*row))).store());
        if rest.missing == 0 || self.work > MAX_WORK {
            return false;
        }
        let (groups, strong) =
            (self.covered.groups(&covered.0[..self.words]), least_top_gain(rest.missing, rest.picks));
        let (children, parents) = self.levels[rest.picks * blocks..].split_at_mut(blocks);
        let mut any = V::splat(0);
        for ((child, parent), columns) in children.iter_mut().zip(&*parents).zip(&self.columns) {
            *child = parent.after::<V>(columns, groups);
            any = any.or(child.gaining::<V>(strong));
        }
        self.work += (35 + blocks * (8 + 5 * groups.len())) as u64;
        any.is_zero()
            || match rest.picks {
                2 => isa.run(Pairs { space: self, remaining: rest }),
                3 => isa.run(Triples { space: self, remaining: rest, isa }),
                _ => isa.run(Level { space: self, remaining: rest, isa }),
            }
    }
}

/// Tries each of `firsts` as one of `picks` allowed sets that cover `open`, excluding those tried before. The output is
/// how many it refutes. It stops when it finds a cover, or has taken too long.
pub struct GainSearch<'a> {
    pub matrix: &'a Matrix,
    pub open: &'a [u64],
    pub allowed: &'a [u64],
    pub firsts: &'a [SetId],
    /// The number of picks left, which is at least four.
    pub picks: usize,
    pub space: &'a mut Workspace,
    pub work: &'a mut u64,
}

impl VectorKernel for GainSearch<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<V: Vector>(self) -> usize {
        let Self { matrix, open, allowed, firsts, picks, space, work } = self;
        let (remaining, mut refuted) = (space.renumber::<V>(matrix, open, allowed, picks), 0);
        for &set in firsts {
            let set = space.renumbered(set, allowed);
            space.exclude(set, picks);
            if !space.refutes::<V>(set, remaining, matrix.isa) {
                break;
            }
            refuted += 1;
        }
        // This search counts finer steps than the rest, so its work is scaled down.
        *work += space.work * 9 / 20;
        refuted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_are_exact() {
        for (missing, picks) in
            (0..=MAX_OPEN).flat_map(|missing| (1..=MAX_PICKS).map(move |picks| (missing, picks)))
        {
            assert_eq!(least_top_gain(missing, picks), missing.div_ceil(picks));
        }
    }
}
