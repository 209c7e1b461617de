//! The tail's search at each number of picks left. The output of each is whether no cover is left.

use super::{MAX_GAIN, Need, Row, Workspace, share};
use crate::SetId;
use crate::util::bits;
use crate::util::simd::{Isa, Kernel, Vector};

/// Up to this many second picks, comparing with each is quicker than updating all gains.
const FEW_SECONDS: usize = 40;

/// From this many first picks of three, the owners of a rare element may be quicker to try than all pairs.
const MANY_FIRSTS: usize = 24;
const PAIRS_PER_OWNER: usize = 80;

/// A set that may be one of the next two picks.
#[derive(Clone, Copy, Default)]
pub struct Candidate {
    /// The open elements that it covers.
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
    fn list<V: Vector>(&mut self, need: &Need, least: usize, most: Option<usize>, mut len: usize) -> usize {
        for index in 0..self.columns.len() {
            let block = &self.level(need.picks)[index];
            let listed = if let Some(most) = most { block.gaining::<V>(most) } else { V::splat(0) };
            for at in bits::ones(&block.gaining::<V>(least).xor(listed).store().0) {
                let set = 256 * index as u32 + at;
                self.keys[len] = bits::count_common(&need.open, &self.rows[set as usize]) << 16 | set;
                len += 1;
            }
        }
        len
    }

    /// Lists the sets that could be the strongest of a cover, and returns their number and the best gain. `None` if
    /// the gains cannot add up.
    #[inline(always)]
    fn list_strong<V: Vector>(&mut self, need: &Need) -> Option<(usize, usize)> {
        let strong = share(need.missing, need.picks);
        let len = self.list::<V>(need, strong, None, 0);
        let (mut best, mut reach) = (0, need.picks * (strong - 1));
        for &key in &self.keys[..len] {
            (best, reach) = (best.max(key as usize >> 16), reach + (key as usize >> 16) - (strong - 1));
        }
        self.work += 35 + 5 * len as u64;
        (reach >= need.missing).then_some((len, best))
    }

    /// Adds the sets that could be the second strongest, and sorts all by falling gain.
    #[inline(always)]
    fn rank<V: Vector>(&mut self, need: &Need, (len, best): (usize, usize)) -> Ranking {
        let floor = share(need.missing - best, need.picks - 1);
        let len = self.list::<V>(need, floor, Some(share(need.missing, need.picks)), len);
        let (start, mut ends, mut sum) = (need.picks * self.keys.len(), [0; MAX_GAIN + 2], 0);
        self.keys[..len].iter().for_each(|&key| ends[(key as usize >> 16) & MAX_GAIN] += 1);
        for end in ends[floor..=best].iter_mut().rev() {
            sum += std::mem::replace(end, sum);
        }
        for &key in &self.keys[..len] {
            let (end, set) = (&mut ends[(key as usize >> 16) & MAX_GAIN], key & 0xffff);
            let row: Row = std::array::from_fn(|word| need.open[word] & self.rows[set as usize][word]);
            self.candidates[start + usize::from(*end)] = Candidate { row, gain: key >> 16, set };
            *end += 1;
        }
        self.work += 50 + 8 * len as u64;
        Ranking { start, ends }
    }

    /// Whether one allowed set of the level for `picks` covers `open`.
    #[inline(always)]
    fn has_last_pick<V: Vector>(&self, open: &Row, picks: usize) -> bool {
        for (block, columns) in self.level(picks).iter().zip(&self.columns) {
            let (mut common, mut elements) = (V::load(&block.allowed), bits::ones(open));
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
    pub need: Need,
    pub isa: Isa,
}

impl Kernel for Level<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(self) -> bool {
        let Self { space, need, isa } = self;
        let Some((firsts, best)) = space.list_strong::<V>(&need) else { return true };
        if best == need.missing {
            return false;
        }
        let (Ranking { start, ends }, others) = (space.rank::<V>(&need, (firsts, best)), need.picks - 1);
        for at in start..start + firsts {
            let first = space.candidates[at];
            space.bar(first.set, need.picks);
            // The other picks gain `weak` at most but for their excess, which must make up the rest.
            let missing = need.missing - first.gain as usize;
            let weak = share(missing, others) - 1;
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
            if !space.refutes::<V>(first.set, need, isa) {
                return false;
            }
        }
        true
    }
}

/// Of three sets that would do, one covers a third, and one of the others half of what that leaves.
pub struct Triples<'a> {
    pub space: &'a mut Workspace,
    pub need: Need,
    pub isa: Isa,
}

impl Triples<'_> {
    /// Bars the sets that are too weak beside two of the best. Returns the fewest owners that an open
    /// element is left with, and that element.
    #[inline(always)]
    fn rarest<V: Vector>(&mut self) -> (usize, usize) {
        let mut best = 0;
        for block in self.space.level(3) {
            best = block.best_gain::<V>().max(best);
        }
        let Workspace { levels, columns, covered, words, work, .. } = &mut *self.space;
        let blocks = &mut levels[3 * columns.len()..][..columns.len()];
        let (open, mut counts) = (covered.groups(&self.need.open[..*words]).as_flattened(), [0; 256]);
        let open = &open[..self.need.missing];
        for (block, columns) in blocks.iter_mut().zip(&*columns) {
            block.allowed = block.gaining::<V>(self.need.missing.saturating_sub(2 * best).max(1)).store();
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
    fn by_owners<V: Vector>(self, element: usize) -> bool {
        let Self { space, need, isa } = self;
        for index in 0..space.columns.len() {
            let owners = V::load(&space.level(3)[index].allowed).and(V::load(&space.columns[index][element]));
            for at in bits::ones(&owners.store().0) {
                space.bar(256 * index as u32 + at, 3);
                if !space.refutes::<V>(256 * index as u32 + at, need, isa) {
                    return false;
                }
            }
        }
        true
    }
}

impl Kernel for Triples<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(mut self) -> bool {
        let mut firsts = 0;
        for block in self.space.level(3) {
            firsts += bits::count(&block.gaining::<V>(self.need.missing.div_ceil(3)).store().0) as usize;
        }
        if firsts >= MANY_FIRSTS {
            let (owners, element) = self.rarest::<V>();
            if PAIRS_PER_OWNER * owners < firsts * firsts {
                return self.by_owners::<V>(element);
            }
        }
        let Self { space, need, .. } = self;
        let Some((firsts, best)) = space.list_strong::<V>(&need) else { return true };
        if best == need.missing {
            return false;
        }
        let (Ranking { start, ends }, mut work) = (space.rank::<V>(&need, (firsts, best)), 0);
        for (at, first) in space.candidates[start..start + firsts].iter().enumerate() {
            let half = (need.missing as u32 - first.gain).div_ceil(2);
            let seconds = &space.candidates[start + at + 1..start + usize::from(ends[half as usize])];
            work += 10 + seconds.len();
            for second in seconds {
                if second.gain >= half + bits::count_common(&first.row[..2], &second.row[..2]) {
                    work += 25;
                    let rest = need.after(&first.row).after(&second.row);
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

/// Of two sets that would do, one covers half.
pub struct Pairs<'a> {
    pub space: &'a mut Workspace,
    pub need: Need,
}

impl Kernel for Pairs<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(self) -> bool {
        let Self { space, need } = self;
        for index in 0..space.columns.len() {
            for at in bits::ones(&space.level(2)[index].gaining::<V>(need.missing.div_ceil(2)).store().0) {
                space.work += 30;
                if space.has_last_pick::<V>(&need.after(&space.rows[256 * index + at as usize]).open, 2) {
                    return false;
                }
            }
        }
        true
    }
}
