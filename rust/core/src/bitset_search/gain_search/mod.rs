//! Refutes whole branches of a few picks by gains alone.
//!
//! Each level tries as its pick the strongest set of a cover. Where the gains can only just add up, few sets
//! can be that. The open elements are renumbered into a few words, and gains follow each pick.

mod gains;
mod levels;

use gains::{Block, Columns, Elements};
pub use gains::{MAX_GAIN, MAX_OPEN};
use levels::{Candidate, Level, Pairs, Triples};

use super::matrix::Matrix;
use crate::SetId;
use crate::util::bits;
use crate::util::simd::{Isa, Kernel, Lane, Vector, transpose};

/// A branch that takes more work is left to the walker, which can pause and share it.
const MAX_WORK: u64 = 3_000_000;

pub const MAX_PICKS: usize = 7;

type Row = [u64; 4];

/// What is left to cover, and with how many picks.
#[derive(Clone, Copy)]
struct Need {
    open: Row,
    missing: usize,
    picks: usize,
}

/// The least that the strongest of `picks` sets gains, without a division.
#[inline(always)]
fn share(missing: usize, picks: usize) -> usize {
    const INVERSES: [usize; MAX_PICKS + 1] = [0, 65536, 32768, 21846, 16384, 13108, 10923, 9363];
    ((missing + picks - 1) * INVERSES[picks]) >> 16
}

impl Need {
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
        &self.levels[picks * self.columns.len()..][..self.columns.len()]
    }

    #[inline(always)]
    fn bar(&mut self, set: SetId, picks: usize) {
        bits::remove(&mut self.levels[picks * self.columns.len() + set as usize / 256].allowed.0, set % 256);
    }

    /// Sets up the first level, and returns its open elements.
    #[inline(always)]
    fn renumber<V: Vector>(&mut self, matrix: &Matrix, open: &[u64], allowed: &[u64], picks: usize) -> Need {
        let (blocks, missing) = (matrix.sets().div_ceil(256), bits::count(open) as usize);
        self.words = missing.div_ceil(64);
        self.columns.resize(blocks, [Lane::default(); 256]);
        self.rows.resize(256 * blocks, [0; 4]);
        self.keys.resize(256 * blocks, 0);
        self.candidates.resize((MAX_PICKS + 1) * 256 * blocks, Candidate::default());
        self.levels.resize((MAX_PICKS + 1) * blocks, Block::default());
        let all: Row = std::array::from_fn(|word| bits::low_bits(missing.saturating_sub(64 * word)));
        let groups = self.covered.groups(&all);
        for (index, (columns, rows)) in
            self.columns.iter_mut().zip(self.rows.as_chunks_mut::<256>().0).enumerate()
        {
            let owners = matrix.owner_block(index);
            for (column, element) in columns.iter_mut().zip(bits::ones(open)) {
                *column = owners[element as usize];
            }
            // What earlier calls left beyond the open elements is never looked at.
            for (word, square) in columns.as_chunks::<64>().0.iter().enumerate().take(self.words) {
                let mut square = *square;
                transpose::<V>(&mut square);
                for at in 0..256 {
                    rows[at][word] = square[at % 64].0[at / 64];
                }
            }
            let own = Lane(std::array::from_fn(|word| allowed.get(4 * index + word).copied().unwrap_or(0)));
            self.levels[picks * blocks + index] = Block::new::<V>(own, columns, groups);
        }
        self.work = (100 + blocks * (200 + 12 * missing)) as u64;
        Need { open: all, missing, picks }
    }

    /// Whether `need` cannot be met with `set` among its picks. False too if that would take long to tell.
    #[inline(always)]
    fn refutes<V: Vector>(&mut self, set: SetId, need: Need, isa: Isa) -> bool {
        let (row, blocks) = (&self.rows[set as usize], self.columns.len());
        let (rest, covered) = (need.after(row), V::load(&Lane(need.open)).and(V::load(&Lane(*row))).store());
        if rest.missing == 0 || self.work > MAX_WORK {
            return false;
        }
        let (groups, strong) =
            (self.covered.groups(&covered.0[..self.words]), share(rest.missing, rest.picks));
        let (children, parents) = self.levels[rest.picks * blocks..].split_at_mut(blocks);
        let mut any = V::splat(0);
        for ((child, parent), columns) in children.iter_mut().zip(&*parents).zip(&self.columns) {
            *child = parent.after::<V>(columns, groups);
            any = any.or(child.gaining::<V>(strong));
        }
        self.work += (35 + blocks * (8 + 5 * groups.len())) as u64;
        any.is_zero()
            || match rest.picks {
                2 => isa.run(Pairs { space: self, need: rest }),
                3 => isa.run(Triples { space: self, need: rest, isa }),
                _ => isa.run(Level { space: self, need: rest, isa }),
            }
    }
}

/// Tries `firsts` in turn as one of `picks` allowed sets that cover `open`, each without those before
/// it. Its output is how many it refutes; it stops at a cover, or once it has taken long.
pub struct Tail<'a> {
    pub matrix: &'a Matrix,
    pub open: &'a [u64],
    pub allowed: &'a [u64],
    pub firsts: &'a [SetId],
    /// Four or more.
    pub picks: usize,
    pub space: &'a mut Workspace,
    pub work: &'a mut u64,
}

impl Kernel for Tail<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<V: Vector>(self) -> usize {
        let Self { matrix, open, allowed, firsts, picks, space, work } = self;
        let (need, mut refuted) = (space.renumber::<V>(matrix, open, allowed, picks), 0);
        for &set in firsts {
            space.bar(set, picks);
            if !space.refutes::<V>(set, need, matrix.isa) {
                break;
            }
            refuted += 1;
        }
        // Its steps are counted more finely than the rest of the search's.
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
            assert_eq!(share(missing, picks), missing.div_ceil(picks));
        }
    }
}
