//! Refutes whole branches in which the gains of the picks left can only just add up.
//!
//! Each level tries as its pick the strongest set of a cover, and there are few that can be. The open
//! elements are renumbered into a few words. Gains are bit-sliced, 256 sets at a time, and a pick
//! updates them by one addition for each element that it covers.

use super::matrix::Matrix;
use super::vector::{Isa, Kernel, Lane, Vector, add, transpose};
use crate::{SetId, bits};

/// An element's number is a byte, and the last number is for one that no set covers.
pub const MAX_OPEN: usize = 255;
const NOBODY: u8 = 255;

const DIGITS: usize = 7;
pub const MAX_GAIN: usize = (1 << DIGITS) - 1;

/// A branch that takes more work is left to the walker, which can pause and share it.
const MAX_WORK: u64 = 2_000_000;

/// With gains further below a third than this, the endgame's votes are quicker than pairs.
const MAX_SHORT: usize = 16;

type Row = [u64; 4];

/// 256 sets at one level: which are allowed, and how far each one's gain is below [`MAX_GAIN`].
#[derive(Clone, Copy, Default)]
struct Block {
    allowed: Lane,
    deficits: [Lane; DIGITS],
}

/// What is left to cover, and with how many picks.
#[derive(Clone, Copy)]
struct Need {
    open: Row,
    missing: usize,
    picks: usize,
}

/// A set that may be one of the next two picks.
#[derive(Clone, Copy, Default)]
struct Candidate {
    /// The first two words of the open elements that it covers.
    sample: [u64; 2],
    gain: u32,
    set: SetId,
}

/// The renumbered problem and all that a search of it writes, kept between calls.
#[derive(Default)]
pub struct Workspace {
    /// By block, the owners of each element.
    columns: Vec<[Lane; 256]>,
    rows: Vec<Row>,
    /// The blocks for each number of picks left.
    levels: Vec<Block>,
    /// The branches of all levels under way, as `gain << 16 | set`.
    branches: Vec<u32>,
    candidates: Vec<Candidate>,
    work: u64,
}

impl Need {
    #[inline(always)]
    fn after(self, row: &Row) -> Self {
        let mut open = self.open;
        bits::subtract(&mut open, row);
        Self { open, missing: bits::count(&open) as usize, picks: self.picks - 1 }
    }
}

/// Lists the ones of `row` in `list`, filled up to whole groups of eight, and returns those.
#[inline(always)]
fn groups_of(row: Row, list: &mut [u8; 256 + 16]) -> &[[u8; 8]] {
    let mut len = 0;
    for (word, mut left) in row.into_iter().enumerate() {
        // Writing too many is cheaper than a loop whose end cannot be foreseen.
        let mut at = len;
        len += left.count_ones() as usize;
        while left != 0 {
            for slot in &mut list[at..at + 8] {
                *slot = (64 * word as u32 + left.trailing_zeros()) as u8;
                left &= left.wrapping_sub(1);
            }
            at += 8;
        }
    }
    list[len..len + 8].fill(NOBODY);
    &list.as_chunks().0[..len.div_ceil(8)]
}

/// Adds the columns of `groups` to `counts`, by carry-save adders (Harley and Seal).
#[inline(always)]
fn count_up<V: Vector>(
    counts: &[Lane; DIGITS],
    columns: &[Lane; 256],
    groups: &[[u8; 8]],
    sums: &mut [Lane; DIGITS],
) {
    let mut digits = [V::splat(0); DIGITS];
    for digit in 0..DIGITS {
        digits[digit] = V::load(&counts[digit]);
    }
    for group in groups {
        let (mut twos, mut fours) = ([V::splat(0); 2], [V::splat(0); 2]);
        for half in 0..2 {
            for pair in 0..2 {
                let (a, b) = (group[4 * half + 2 * pair], group[4 * half + 2 * pair + 1]);
                (digits[0], twos[pair]) =
                    add(V::load(&columns[usize::from(a)]), V::load(&columns[usize::from(b)]), digits[0]);
            }
            (digits[1], fours[half]) = add(twos[0], twos[1], digits[1]);
        }
        let mut carry;
        (digits[2], carry) = add(fours[0], fours[1], digits[2]);
        for digit in &mut digits[3..] {
            (*digit, carry) = (digit.xor(carry), digit.and(carry));
        }
    }
    for digit in 0..DIGITS {
        sums[digit] = digits[digit].store();
    }
}

impl Block {
    /// The allowed sets that gain `least` or more: adding that to their deficits leaves no carry.
    #[inline(always)]
    fn gaining<V: Vector>(&self, least: usize) -> Lane {
        let mut carry = V::splat(0);
        for digit in 0..DIGITS {
            let (own, bit) =
                (V::load(&self.deficits[digit]), V::splat((least as u64 >> digit & 1).wrapping_neg()));
            carry = own.and(bit).or(own.or(bit).and(carry));
        }
        let allowed = V::load(&self.allowed);
        allowed.xor(allowed.and(carry)).store()
    }
}

impl Workspace {
    #[inline(always)]
    fn level(&self, picks: usize) -> &[Block] {
        &self.levels[picks * self.columns.len()..][..self.columns.len()]
    }

    /// Sets up the first level, and returns its open elements.
    #[inline(always)]
    fn renumber<V: Vector>(&mut self, matrix: &Matrix, open: &[u64], allowed: &[u64], picks: usize) -> Need {
        let (blocks, missing) = (matrix.sets().div_ceil(256), bits::count(open) as usize);
        self.columns.resize(blocks, [Lane::default(); 256]);
        self.rows.resize(256 * blocks, [0; 4]);
        self.candidates.resize(256 * blocks, Candidate::default());
        self.levels.resize(self.levels.len().max((picks + 1) * blocks), Block::default());
        let all: Row = std::array::from_fn(|word| bits::low_bits(missing.saturating_sub(64 * word)));
        let mut list = [0; _];
        let groups = groups_of(all, &mut list);
        for (index, (columns, rows)) in
            self.columns.iter_mut().zip(self.rows.as_chunks_mut::<256>().0).enumerate()
        {
            let owners = matrix.owner_block(index);
            for (column, element) in columns.iter_mut().zip(bits::ones(open)) {
                *column = owners[element as usize];
            }
            // What earlier calls left beyond the open elements is never looked at.
            for (word, square) in columns.as_chunks::<64>().0.iter().enumerate().take(missing.div_ceil(64)) {
                let mut square = *square;
                transpose::<V>(&mut square);
                for at in 0..256 {
                    rows[at][word] = square[at % 64].0[at / 64];
                }
            }
            let block = &mut self.levels[picks * blocks + index];
            block.allowed =
                Lane(std::array::from_fn(|word| allowed.get(4 * index + word).copied().unwrap_or(0)));
            count_up::<V>(&[Lane::default(); DIGITS], columns, groups, &mut block.deficits);
            block.deficits = block.deficits.map(|digit| Lane(digit.0.map(|word| !word)));
        }
        self.work = (100 + blocks * (100 + 8 * missing)) as u64;
        Need { open: all, missing, picks }
    }

    /// Whether `need` cannot be met with `set` among its picks. The set is then barred at that level.
    #[inline(always)]
    fn refutes<V: Vector>(&mut self, set: SetId, need: Need, isa: Isa) -> bool {
        let (row, blocks, mut list) = (self.rows[set as usize], self.columns.len(), [0; _]);
        let (rest, groups) = (
            need.after(&row),
            groups_of(V::load(&Lane(need.open)).and(V::load(&Lane(row))).store().0, &mut list),
        );
        let strong = rest.missing.div_ceil(rest.picks);
        if rest.missing == 0 || strong > MAX_GAIN || self.work > MAX_WORK {
            return false;
        }
        let (children, parents) = self.levels[rest.picks * blocks..].split_at_mut(blocks);
        bits::remove(&mut parents[set as usize / 256].allowed.0, set % 256);
        let mut count = 0;
        for index in 0..blocks {
            let (child, parent) = (&mut children[index], &parents[index]);
            child.allowed = parent.allowed;
            count_up::<V>(&parent.deficits, &self.columns[index], groups, &mut child.deficits);
            count += bits::count(&child.gaining::<V>(strong).0);
        }
        self.work += (25 + blocks * (5 + 4 * groups.len())) as u64;
        count == 0
            || match rest.picks {
                3 => isa.run(Triples { space: self, need: rest }),
                _ => isa.run(Level { space: self, need: rest, isa }),
            }
    }

    /// Whether one allowed set of the level for three picks covers `open`.
    #[inline(always)]
    fn has_last_pick<V: Vector>(&self, open: &Row) -> bool {
        for (block, columns) in self.level(3).iter().zip(&self.columns) {
            let (mut common, mut elements) = (V::load(&block.allowed), bits::ones(open));
            while !common.is_zero() {
                let Some(element) = elements.next() else { return true };
                common = common.and(V::load(&columns[element as usize % 256]));
            }
        }
        false
    }
}

/// Tries each set as the strongest of four picks or more. Its output is whether all fail.
struct Level<'a> {
    space: &'a mut Workspace,
    need: Need,
    isa: Isa,
}

impl Kernel for Level<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(self) -> bool {
        let Self { space, need, isa } = self;
        let (start, strong) = (space.branches.len(), need.missing.div_ceil(need.picks));
        for index in 0..space.columns.len() {
            for at in bits::ones(&space.level(need.picks)[index].gaining::<V>(strong).0) {
                let set = 256 * index as u32 + at;
                space.branches.push(bits::count_common(&need.open, &space.rows[set as usize]) << 16 | set);
            }
        }
        space.branches[start..].sort_unstable();
        space.work += 20 + 15 * (space.branches.len() - start) as u64;
        loop {
            let mut reach = need.picks * (strong - 1);
            for &key in space.branches[start..].iter().rev().take(need.picks) {
                reach += (key as usize >> 16) - (strong - 1);
            }
            if reach < need.missing {
                space.branches.truncate(start);
                return true;
            }
            let set = space.branches.pop().expect("weak sets do not add up") & 0xffff;
            if !space.refutes::<V>(set, need, isa) {
                return false;
            }
        }
    }
}

/// Its output is whether no three sets will do. One of them would cover a third, and one of the
/// others half of what that leaves.
struct Triples<'a> {
    space: &'a mut Workspace,
    need: Need,
}

impl Triples<'_> {
    /// Lists `sets` of block `index` after the first `len` candidates, and returns the new length.
    #[inline(always)]
    fn list(&mut self, index: usize, sets: Lane, mut len: usize) -> usize {
        let (Workspace { rows, candidates, .. }, open) = (&mut *self.space, self.need.open);
        for set in bits::ones(&sets.0).map(|at| 256 * index as u32 + at) {
            let row = &rows[set as usize];
            candidates[len] = Candidate {
                sample: [open[0] & row[0], open[1] & row[1]],
                gain: bits::count_common(&open, row),
                set,
            };
            len += 1;
        }
        len
    }
}

impl Kernel for Triples<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(mut self) -> bool {
        let (need, blocks, mut firsts) = (self.need, self.space.columns.len(), 0);
        let strong = need.missing.div_ceil(3);
        for index in 0..blocks {
            firsts = self.list(index, self.space.level(3)[index].gaining::<V>(strong), firsts);
        }
        let best = self.space.candidates[..firsts].iter().map(|first| first.gain as usize).max().unwrap_or(0);
        let (floor, mut len) = ((need.missing - best).div_ceil(2), firsts);
        // Weaker sets follow by falling gain. Those within `short` of strong end at `ends[short]`.
        let mut ends = [firsts; MAX_SHORT];
        if floor == 0 || strong - floor >= MAX_SHORT {
            return false;
        }
        for (short, end) in (1..=strong - floor).zip(&mut ends[1..]) {
            for index in 0..blocks {
                let block = &self.space.level(3)[index];
                let sets = V::load(&block.gaining::<V>(strong - short))
                    .xor(V::load(&block.gaining::<V>(strong - short + 1)));
                len = self.list(index, sets.store(), len);
            }
            *end = len;
        }
        let (space, mut work) = (&*self.space, 30 + 5 * len + 20 * (strong - floor));
        for (at, first) in space.candidates[..firsts].iter().enumerate() {
            let half = (need.missing as u32 - first.gain).div_ceil(2);
            let seconds = &space.candidates[at + 1..ends[strong - half as usize]];
            work += 8 + seconds.len();
            for second in seconds {
                if second.gain >= half + bits::count_common(&first.sample, &second.sample) {
                    work += 25;
                    let rest =
                        need.after(&space.rows[first.set as usize]).after(&space.rows[second.set as usize]);
                    if rest.missing <= half as usize && space.has_last_pick::<V>(&rest.open) {
                        return false;
                    }
                }
            }
        }
        self.space.work += work as u64;
        true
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
        space.branches.clear();
        while refuted < firsts.len() && space.refutes::<V>(firsts[refuted], need, matrix.isa) {
            refuted += 1;
        }
        *work += space.work;
        refuted
    }
}
