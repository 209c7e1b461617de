//! The gain search for each number of picks left. Each kernel returns true if it proves that no cover exists.

use std::hint::select_unpredictable;

use super::{MAX_GAIN, Remaining, Row, Workspace, least_top_gain};
use crate::SetId;
use crate::util::bits;
use crate::util::simd::{Isa, Vector, VectorKernel};

/// Up to this many second picks, comparing with each is quicker than updating all gains.
const FEW_SECONDS: usize = 40;

/// From this many first picks of three, the covering sets of a rare element may be quicker to try than all pairs.
const MANY_FIRSTS: usize = 24;
const PAIRS_PER_SET: usize = 80;

/// The last pick is first tried against this many elements.
const SAMPLED: usize = 10;

/// A set that may be one of the next two picks.
#[derive(Clone, Copy, Default)]
pub struct Candidate {
    /// The uncovered elements that it covers.
    row: Row,
    gain: u32,
    set: SetId,
}

/// Where a level's candidates start, and for each gain, how many gain that or more.
struct Ranking {
    start: usize,
    ends: [u16; MAX_GAIN + 2],
}

impl Workspace {
    /// Adds to the first `len` keys the sets that gain from `least` to below `most`, and returns the new length.
    #[inline(always)]
    fn list<V: Vector>(
        &mut self,
        remaining: &Remaining,
        least: usize,
        most: Option<usize>,
        mut len: usize,
    ) -> usize {
        for index in 0..self.blocks {
            let block = &self.level(remaining.picks)[index];
            let listed = if let Some(most) = most { block.gaining::<V>(most) } else { V::splat(0) };
            for at in bits::ones(&block.gaining::<V>(least).xor(listed).store().0) {
                let set = 256 * index as u32 + at;
                self.keys[len] = bits::count_common(&remaining.open, &self.rows[set as usize]) << 16 | set;
                len += 1;
            }
        }
        len
    }

    /// Lists the sets that could be the strongest of a cover, and returns their number and the best gain. `None` if
    /// the gains cannot add up.
    #[inline(always)]
    fn list_strong<V: Vector>(&mut self, remaining: &Remaining) -> Option<(usize, usize)> {
        let strong = least_top_gain(remaining.missing, remaining.picks);
        let len = self.list::<V>(remaining, strong, None, 0);
        let (mut best, mut reach) = (0, remaining.picks * (strong - 1));
        for &key in &self.keys[..len] {
            (best, reach) = (best.max(key as usize >> 16), reach + (key as usize >> 16) - (strong - 1));
        }
        self.work += 35 + 5 * len as u64;
        (reach >= remaining.missing).then_some((len, best))
    }

    /// Adds the sets that could be the second strongest, and sorts all by falling gain.
    #[inline(always)]
    fn rank<V: Vector>(&mut self, remaining: &Remaining, (len, best): (usize, usize)) -> Ranking {
        let floor = least_top_gain(remaining.missing - best, remaining.picks - 1);
        let len =
            self.list::<V>(remaining, floor, Some(least_top_gain(remaining.missing, remaining.picks)), len);
        let (start, mut ends, mut sum) = (remaining.picks * self.keys.len(), [0; MAX_GAIN + 2], 0);
        self.keys[..len].iter().for_each(|&key| ends[(key as usize >> 16) & MAX_GAIN] += 1);
        for end in ends[floor..=best].iter_mut().rev() {
            sum += std::mem::replace(end, sum);
        }
        for &key in &self.keys[..len] {
            let (end, set) = (&mut ends[(key as usize >> 16) & MAX_GAIN], key & 0xffff);
            let row: Row = std::array::from_fn(|word| remaining.open[word] & self.rows[set as usize][word]);
            self.candidates[start + usize::from(*end)] = Candidate { row, gain: key >> 16, set };
            *end += 1;
        }
        self.work += 50 + 8 * len as u64;
        Ranking { start, ends }
    }

    /// Whether one allowed set of the level for `picks` covers `open`.
    #[inline(always)]
    fn has_last_pick<V: Vector>(&self, open: &Row, picks: usize) -> bool {
        // A fixed number of elements rules out nearly all sets, with no branch to mispredict.
        let Some(mut element) = bits::ones(open).next() else { return true };
        let mut sample = [0; SAMPLED];
        for (word, sample) in sample.chunks_exact_mut(SAMPLED / 2).enumerate() {
            let mut left = open[word];
            for slot in sample {
                element = select_unpredictable(left != 0, 64 * word as u32 + left.trailing_zeros(), element);
                (*slot, left) = (element as u8, left & left.wrapping_sub(1));
            }
        }
        for (block, columns) in self.level(picks).iter().zip(&self.columns) {
            let (mut common, mut elements) = (V::load(&block.allowed), bits::ones(open));
            for element in sample {
                common = common.and(V::load(&columns[usize::from(element)]));
            }
            while !common.is_zero() {
                let Some(element) = elements.next() else { return true };
                common = common.and(V::load(&columns[element as usize % 256]));
            }
        }
        false
    }
}

/// Tries each set as the strongest of four picks or more.
pub struct Level<'a> {
    pub space: &'a mut Workspace,
    pub remaining: Remaining,
    pub isa: Isa,
}

impl VectorKernel for Level<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(self) -> bool {
        let Self { space, remaining, isa } = self;
        let Some((firsts, best)) = space.list_strong::<V>(&remaining) else { return true };
        if best == remaining.missing {
            return false;
        }
        let (Ranking { start, ends }, others) =
            (space.rank::<V>(&remaining, (firsts, best)), remaining.picks - 1);
        for at in start..start + firsts {
            let first = space.candidates[at];
            space.exclude(first.set, remaining.picks);
            // Each other pick gains at most `weak` plus its excess over that, so the excesses must make up the rest.
            let missing = remaining.missing - first.gain as usize;
            let weak = least_top_gain(missing, others) - 1;
            let seconds = &space.candidates[at + 1..start + usize::from(ends[weak + 1])];
            if seconds.len() <= FEW_SECONDS {
                let mut reach = others * weak;
                for second in seconds {
                    let gain = second.gain - bits::count_common(&first.row, &second.row);
                    reach += (gain as usize).saturating_sub(weak);
                }
                space.work += 15 + 3 * seconds.len() as u64 / 2;
                if reach < missing {
                    continue;
                }
            }
            if !space.refutes::<V>(first.set, remaining, isa) {
                return false;
            }
        }
        true
    }
}

/// If three sets are a cover, one covers a third of the elements, and another covers half of the rest.
pub struct Triples<'a> {
    pub space: &'a mut Workspace,
    pub remaining: Remaining,
    pub isa: Isa,
}

impl Triples<'_> {
    /// Removes the sets that fall short even together with two of the best. Returns the least number of sets that an
    /// uncovered element has left, and that element.
    #[inline(always)]
    fn rarest<V: Vector>(&mut self) -> (usize, usize) {
        let mut best = 0;
        for block in self.space.level(3) {
            best = block.best_gain::<V>().max(best);
        }
        let Workspace { levels, columns, covered, words, blocks, work, .. } = &mut *self.space;
        let blocks = &mut levels[3 * *blocks..][..*blocks];
        let (open, mut counts) = (covered.groups(&self.remaining.open[..*words]).as_flattened(), [0; 256]);
        let open = &open[..self.remaining.missing];
        for (block, columns) in blocks.iter_mut().zip(&*columns) {
            block.allowed =
                block.gaining::<V>(self.remaining.missing.saturating_sub(2 * best).max(1)).store();
            for (count, &element) in counts.iter_mut().zip(open) {
                *count += bits::count_common(&block.allowed.0, &columns[usize::from(element)].0) << 8;
            }
        }
        *work += (60 + 2 * open.len() * blocks.len()) as u64;
        let keys = counts.iter().zip(open).map(|(count, &at)| count | u32::from(at));
        let least = keys.min().unwrap_or(0) as usize;
        (least >> 8, least & 255)
    }

    #[inline(always)]
    fn by_covering_sets<V: Vector>(self, element: usize) -> bool {
        let Self { space, remaining, isa } = self;
        for index in 0..space.blocks {
            let covering_sets =
                V::load(&space.level(3)[index].allowed).and(V::load(&space.columns[index][element]));
            for at in bits::ones(&covering_sets.store().0) {
                space.exclude(256 * index as u32 + at, 3);
                if !space.refutes::<V>(256 * index as u32 + at, remaining, isa) {
                    return false;
                }
            }
        }
        true
    }
}

impl VectorKernel for Triples<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(mut self) -> bool {
        let mut firsts = 0;
        for block in self.space.level(3) {
            firsts += bits::count(&block.gaining::<V>(self.remaining.missing.div_ceil(3)).store().0) as usize;
        }
        if firsts >= MANY_FIRSTS {
            let (covering_sets, element) = self.rarest::<V>();
            if PAIRS_PER_SET * covering_sets < firsts * firsts {
                return self.by_covering_sets::<V>(element);
            }
        }
        let Self { space, remaining, .. } = self;
        let Some((firsts, best)) = space.list_strong::<V>(&remaining) else { return true };
        if best == remaining.missing {
            return false;
        }
        let (Ranking { start, ends }, mut work) = (space.rank::<V>(&remaining, (firsts, best)), 0);
        for (at, first) in space.candidates[start..start + firsts].iter().enumerate() {
            let half = (remaining.missing as u32 - first.gain).div_ceil(2);
            let seconds = &space.candidates[start + at + 1..start + usize::from(ends[half as usize])];
            work += 10 + seconds.len();
            for second in seconds {
                if second.gain >= half + bits::count_common(&first.row[..2], &second.row[..2]) {
                    work += 25;
                    let rest = remaining.after(&first.row).after(&second.row);
                    if rest.missing <= half as usize && space.has_last_pick::<V>(&rest.open, 3) {
                        return false;
                    }
                }
            }
        }
        space.work += work as u64;
        true
    }
}

/// If two sets are a cover, one covers half of the elements.
pub struct Pairs<'a> {
    pub space: &'a mut Workspace,
    pub remaining: Remaining,
}

impl VectorKernel for Pairs<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(self) -> bool {
        let Self { space, remaining } = self;
        for index in 0..space.blocks {
            for at in bits::ones(&space.level(2)[index].gaining::<V>(remaining.missing.div_ceil(2)).store().0)
            {
                space.work += 30;
                if space.has_last_pick::<V>(&remaining.after(&space.rows[256 * index + at as usize]).open, 2)
                {
                    return false;
                }
            }
        }
        true
    }
}
