//! The last three picks, where a search with unit costs spends nearly all its time.
//!
//! If two sets cover some elements, one of them covers at least half of any sample of those. A
//! bit-sliced vote over 15 or 31 rarely covered elements therefore names every set worth trying
//! next, 256 sets at a time, and the last pick lies in the intersection of the rows still open.

use super::matrix::Matrix;
use crate::SetId;
use crate::util::bits;
use crate::util::simd::{Lane, Vector, VectorKernel, majority, transpose};

/// Intersections of the sample's first `GROUPS * GROUP_BITS` rows are looked up in tables.
const GROUPS: usize = 10;
const GROUP_BITS: usize = 6;

/// Pairs are completed this many at a time, block by block, so that one table stays in cache.
const BATCH: usize = 512;

/// The rows of a vote before the voters are filled in: all ones and all zeros in turn, which cancel out. An even number
/// of voters leaves one more row of ones, so a tie counts as a majority.
#[inline(always)]
fn abstentions(ones_row: u32) -> [u32; 32] {
    let mut rows = [ones_row; 32];
    for pair in 0..16 {
        rows[2 * pair + 1] += 1;
    }
    rows
}

#[inline(always)]
fn lane_of(bits: &[u64], block: usize) -> Lane {
    let mut lane = Lane::default();
    for word in 0..4 {
        lane.0[word] = if 4 * block + word < bits.len() { bits[4 * block + word] } else { 0 };
    }
    lane
}

/// An allowed set that covers what `taken` leaves of `open`; `taken` itself if that is nothing.
#[inline(always)]
fn last_pick<V: Vector>(matrix: &Matrix, open: &[u64], allowed: &[u64], taken: SetId) -> Option<SetId> {
    let words = open.len();
    let covered = matrix.members(taken, words);
    let mut anything_left = 0;
    'blocks: for block in 0..words.div_ceil(4) {
        let rows = matrix.covering_block(block);
        let mut common = V::load(&lane_of(allowed, block));
        for word in 0..words {
            let mut left = open[word] & !covered[word];
            anything_left |= left;
            while left != 0 {
                common = common.and(V::load(&rows[64 * word + left.trailing_zeros() as usize]));
                if common.is_zero() {
                    continue 'blocks;
                }
                left &= left - 1;
            }
        }
        if anything_left == 0 {
            return Some(taken);
        }
        return bits::ones(&common.store().0).next().map(|at| 256 * block as u32 + at);
    }
    None
}

/// Two allowed sets, perhaps the same, that cover `open`, which is not empty.
#[inline(always)]
pub fn two_picks<V: Vector>(
    matrix: &Matrix,
    open: &[u64],
    allowed: &[u64],
    work: &mut u64,
) -> Option<[SetId; 2]> {
    let mut voters = abstentions(matrix.elements as u32);
    let seats = if bits::count(open) >= 28 { 31 } else { 15 };
    for (seat, element) in voters[..seats].iter_mut().zip(bits::ones(open)) {
        *seat = element;
    }
    for block in 0..open.len().div_ceil(4) {
        *work += 30;
        let rows = matrix.covering_block(block);
        let vote =
            if seats == 31 { majority::<V>(rows, &voters[..31]) } else { majority::<V>(rows, &voters[..15]) };
        let strong = vote.and(V::load(&lane_of(allowed, block)));
        if strong.is_zero() {
            continue;
        }
        for at in bits::ones(&strong.store().0) {
            *work += 15;
            let first = 256 * block as u32 + at;
            if let Some(second) = last_pick::<V>(matrix, open, allowed, first) {
                return Some([first, second]);
            }
        }
    }
    None
}

/// 256 candidates, seen through a sample of 64 elements.
#[derive(Clone)]
struct Block {
    /// The candidates that cover each sampled element, then a row of ones and one of zeros.
    rows: [Lane; 66],
    tables: Intersections,
}

/// For each group and each subset of it, the four words of the candidates that cover the subset.
/// Plain words with room to spare let any byte of a [`Key`] index it with no mask and no check.
#[derive(Clone)]
#[repr(align(32))]
struct Intersections([u64; 256 * GROUPS + 4]);

/// Sampled elements, one group to a byte, each byte four times the subset.
#[derive(Clone, Copy, Default)]
#[repr(align(16))]
struct Key([u8; 16]);

impl Key {
    #[inline(always)]
    fn new(elements: u64) -> Self {
        let spread = |bits: u64| {
            let halves = bits & 0xff_ffff | (bits & 0xffff_ff00_0000) << 8;
            let quarters = halves & 0x0fff_0000_0fff | (halves & 0x00ff_f000_00ff_f000) << 4;
            (quarters & 0x003f_003f_003f_003f) << 2 | (quarters & 0x0fc0_0fc0_0fc0_0fc0) << 4
        };
        Self((u128::from(spread(elements)) | u128::from(spread(elements >> 48)) << 64).to_le_bytes())
    }

    #[inline(always)]
    fn and(mut self, other: &Self) -> Self {
        for byte in 0..16 {
            self.0[byte] &= other.0[byte];
        }
        self
    }
}

impl Block {
    /// The candidates that cover the tabled elements of `open`.
    #[inline(always)]
    fn covering<V: Vector>(&self, open: &Key) -> V {
        let mut common = V::splat(!0);
        for group in 0..GROUPS {
            let words = &self.tables.0[256 * group + open.0[group] as usize..];
            common = common.and(V::load(&Lane(*words.first_chunk().expect("room to spare"))));
        }
        common
    }
}

/// The innermost loop. It is a separate function so that it has all the registers to itself.
struct FirstCompletable<'a> {
    block: &'a Block,
    misses: &'a [Key],
}

impl VectorKernel for FirstCompletable<'_> {
    type Output = Option<usize>;

    #[inline(always)]
    fn run<V: Vector>(self) -> Option<usize> {
        for (at, open) in self.misses.iter().enumerate() {
            if !self.block.covering::<V>(open).is_zero() {
                return Some(at);
            }
        }
        None
    }
}

/// Memory for [`ThreePicks`], kept between calls.
#[derive(Default)]
pub struct Tables {
    blocks: Vec<Block>,
    /// The sampled elements that each set covers.
    hits: Vec<u64>,
    /// The candidates. Those for the first pick come last and in reverse, so that each is removed by shortening the
    /// list.
    order: Vec<SetId>,
    /// The sampled elements that each candidate misses.
    misses: Vec<u64>,
    keys: Vec<Key>,
    /// Pairs of picks that await a third, and the sampled elements that each pair misses.
    pairs: Vec<[u16; 2]>,
    pair_misses: Vec<Key>,
    others: Vec<u64>,
}

/// Looks for three allowed sets that cover `open`, one of them in `firsts`. Pays off on wide
/// nodes, where renumbering the candidates and building tables is cheap beside the pairs to try.
pub struct ThreePicks<'a> {
    pub matrix: &'a Matrix,
    pub open: &'a [u64],
    pub allowed: &'a [u64],
    pub firsts: &'a [SetId],
    /// Up to 64 uncovered elements, the rarest first.
    pub sample: &'a [u32],
    pub tables: &'a mut Tables,
    pub work: &'a mut u64,
}

impl ThreePicks<'_> {
    #[inline(always)]
    fn renumber<V: Vector>(&mut self) {
        let Tables { blocks, hits, order, misses, keys, others, .. } = &mut *self.tables;
        let set_blocks = self.matrix.words.div_ceil(4);
        hits.resize(256 * set_blocks, 0);
        for (block, hits) in hits.chunks_exact_mut(256).enumerate() {
            let (mut square, rows) = ([Lane([!0; 4]); 64], self.matrix.covering_block(block));
            for (row, &element) in square.iter_mut().zip(self.sample) {
                *row = rows[element as usize];
            }
            transpose::<V>(&mut square);
            for at in 0..256 {
                hits[at] = square[at % 64].0[at / 64];
            }
        }
        others.clear();
        others.extend_from_slice(self.allowed);
        self.firsts.iter().for_each(|&set| bits::remove(others, set));
        order.clear();
        for set in bits::ones(others) {
            order.push(set);
        }
        order.extend(self.firsts.iter().rev());
        misses.clear();
        misses.extend(order.iter().map(|&set| !hits[set as usize]));
        keys.resize(misses.len(), Key::default());
        for (key, &missed) in keys.iter_mut().zip(&*misses) {
            *key = Key::new(missed);
        }
        misses.resize(order.len().next_multiple_of(256), !0);
        if blocks.len() < misses.len() / 256 {
            let empty = Block { rows: [Lane::default(); 66], tables: Intersections([!0; 256 * GROUPS + 4]) };
            blocks.resize(misses.len() / 256, empty);
        }
        for (block, misses) in blocks.iter_mut().zip(misses.chunks_exact(256)) {
            let square: &mut [Lane; 64] = block.rows.first_chunk_mut().expect("66 rows");
            for at in 0..256 {
                square[at % 64].0[at / 64] = !misses[at];
            }
            transpose::<V>(square);
            block.rows[64] = Lane([!0; 4]);
            for (group, table) in
                block.tables.0.as_chunks_mut::<4>().0.chunks_exact_mut(1 << GROUP_BITS).enumerate()
            {
                for bit in 0..GROUP_BITS {
                    let row = V::load(&block.rows[group * GROUP_BITS + bit]);
                    for mask in 0..1 << bit {
                        table[1 << bit | mask] = V::load(&Lane(table[mask])).and(row).store().0;
                    }
                }
            }
        }
    }

    /// Adds to the `count` pairs listed those of `first` and an earlier candidate that wins its
    /// vote. A pick may repeat, which finds the covers of fewer than three sets too.
    #[inline(always)]
    fn list_pairs<V: Vector>(&mut self, first: usize, mut count: usize) -> usize {
        let Tables { blocks, misses, keys, pairs, pair_misses, .. } = &mut *self.tables;
        let (keys, pair_misses) = (&keys[..], &mut pair_misses[..pairs.len()]);
        let (open, key, pairs) = (misses[first], keys[first], &mut pairs[..]);
        let (mut voters, mut left) = (abstentions(64), open);
        for seat in &mut voters[..open.count_ones().min(31) as usize] {
            *seat = left.trailing_zeros();
            left &= left - 1;
        }
        for (index, block) in blocks[..=first / 256].iter().enumerate() {
            *self.work += 50;
            let strong = majority::<V>(&block.rows, &voters[..31]).store().0;
            for word in 0..4 {
                let base = 256 * index + 64 * word;
                let mut strong = strong[word] & bits::low_bits((first + 1).saturating_sub(base));
                while strong != 0 {
                    let second = base + strong.trailing_zeros() as usize;
                    pairs[count] = [first as u16, second as u16];
                    pair_misses[count] = key.and(&keys[second]);
                    count += 1;
                    strong &= strong - 1;
                }
            }
        }
        count
    }

    /// Looks among the first `blocks` blocks for a third pick for any of `count` listed pairs.
    #[inline(always)]
    fn complete<V: Vector>(&mut self, count: usize, blocks: usize) -> Option<[SetId; 3]> {
        let Tables { order, misses, pairs, pair_misses, .. } = &*self.tables;
        let (matrix, words) = (self.matrix, self.open.len());
        *self.work += (3 * count * blocks) as u64;
        for (index, block) in self.tables.blocks[..blocks].iter().enumerate() {
            let mut next = 0;
            while let Some(at) = matrix.isa.run(FirstCompletable { block, misses: &pair_misses[next..count] })
            {
                let [first, second] = pairs[next + at].map(usize::from);
                let thirds = block.covering::<V>(&pair_misses[next + at]).store();
                let open = misses[first] & misses[second];
                next += at + 1;
                for at in bits::ones(&thirds.0) {
                    let third = 256 * index + at as usize;
                    if third <= first && open & misses[third] == 0 {
                        let picks = [order[first], order[second], order[third]];
                        let [a, b, c] = picks.map(|set| matrix.members(set, words));
                        if (0..words).all(|i| self.open[i] & !(a[i] | b[i] | c[i]) == 0) {
                            return Some(picks);
                        }
                    }
                }
            }
        }
        None
    }
}

impl VectorKernel for ThreePicks<'_> {
    type Output = Option<[SetId; 3]>;

    #[inline(always)]
    fn run<V: Vector>(mut self) -> Self::Output {
        self.renumber::<V>();
        let candidates = self.tables.order.len();
        self.tables.pairs.resize(BATCH + self.matrix.sets(), [0; 2]);
        self.tables.pair_misses.resize(BATCH + self.matrix.sets(), Key::default());
        *self.work += 4 * candidates.next_multiple_of(256) as u64;
        let (last, mut count) = (candidates - self.firsts.len(), 0);
        for first in (last..candidates).rev() {
            count = self.list_pairs::<V>(first, count);
            if count >= BATCH || first == last || first % 256 == 0 {
                let found = self.complete::<V>(std::mem::take(&mut count), first / 256 + 1);
                if found.is_some() {
                    return found;
                }
            }
        }
        None
    }
}
