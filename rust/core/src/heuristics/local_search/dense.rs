//! Local search for equal costs and elements with many sets, where updating every set's gain would take most of a step.
//!
//! It counts the uncovered elements of 256 sets at a time with bit-sliced counters, and computes weighted gains only
//! for the sets with the highest counts.

use super::{Search, Start};
use crate::util::bits;
use crate::util::simd::{Isa, Lane, Vector, VectorKernel, add};
use crate::{Cost, ElementId, Instance, SetId};

const DIGITS: usize = 6;

/// The most uncovered elements that are counted, and the most sets whose weighted gain is computed.
const COUNTED: usize = 60;
const WEIGHED: usize = 24;

const MAX_PICKS: usize = 250;
const MAX_BITS: usize = 1 << 29;

#[derive(Clone, Copy)]
struct Element {
    count: u16,
    /// The xor of the slots of the chosen covering sets: the slot itself while there is one.
    slot: u8,
    weight: u32,
}

/// 256 sets: which may be taken, and how many counted elements each holds.
#[derive(Clone, Copy, Default)]
struct Block {
    allowed: Lane,
    leading: Lane,
    digits: [Lane; DIGITS],
}

pub struct Bitset<'a> {
    instance: &'a Instance,
    isa: Isa,
    /// The covering sets of each element, and then a row of zeros.
    covering_sets: Vec<Lane>,
    blocks: Vec<Block>,
    elements: Vec<Element>,
    /// Has room for all elements. The first `missing` entries are in use.
    uncovered: Vec<ElementId>,
    missing: usize,
    /// By slot: the chosen set, and the weight that only it covers. The last loss is a dummy that saves a branch.
    chosen: Vec<SetId>,
    losses: [u64; 256],
    /// The step at which each set last moved.
    stamps: Vec<u32>,
    step: u32,
    dropped: SetId,
    newest: [usize; 2],
    best: Cost,
    saved: Vec<SetId>,
    rng: fastrand::Rng,
    work: u64,
}

impl<'a> Bitset<'a> {
    /// The size of the bitset table. `None` if the table would be too sparse or too large.
    pub fn bytes(instance: &Instance) -> Option<usize> {
        let (degree, bits) =
            (instance.size() / instance.elements().max(1), instance.sets() * instance.elements());
        let is_apt = degree >= 20 && 150 * degree >= instance.sets() && bits <= MAX_BITS;
        is_apt.then(|| size_of::<Lane>() * instance.sets().div_ceil(256) * instance.elements())
    }

    pub fn suits(instance: &Instance, picks: usize) -> bool {
        (3..=MAX_PICKS).contains(&picks) && Self::bytes(instance).is_some()
    }

    pub fn new(instance: &'a Instance, Start { sets, cutoff, weights, seed, isa }: Start) -> Self {
        let blocks = instance.sets().div_ceil(256);
        let mut covering_sets = vec![Lane::default(); blocks * (instance.elements() + 1)];
        for (element, set) in instance.covering_sets.pairs() {
            bits::insert(&mut covering_sets[element as usize * blocks + set as usize / 256].0, set % 256);
        }
        let mut search = Self {
            instance,
            isa,
            covering_sets,
            blocks: vec![Block::default(); blocks],
            elements: weights.into_iter().map(|weight| Element { count: 0, slot: 0, weight }).collect(),
            uncovered: (0..=instance.elements() as ElementId).collect(),
            missing: instance.elements(),
            chosen: Vec::new(),
            losses: [0; 256],
            stamps: vec![0; instance.sets()],
            step: 0,
            dropped: 0,
            newest: [usize::MAX; 2],
            best: cutoff.min(MAX_PICKS as Cost + 1),
            saved: Vec::new(),
            rng: fastrand::Rng::with_seed(seed),
            work: 2 * instance.size() as u64,
        };
        sets.iter().take(MAX_PICKS).for_each(|&set| search.take(search.chosen.len(), set));
        search
    }

    /// Puts `set` in the free `slot`, which may be a new one.
    #[inline(always)]
    fn take(&mut self, slot: usize, set: SetId) {
        self.chosen.resize(self.chosen.len().max(slot + 1), 0);
        (self.chosen[slot], self.stamps[set as usize]) = (set, self.step);
        let mut gain = 0;
        for &element in &self.instance.members[set] {
            let entry = &mut self.elements[element as usize];
            let relieved = &mut self.losses[usize::from(if entry.count == 1 { entry.slot } else { 255 })];
            *relieved = relieved.wrapping_sub(entry.weight.into());
            gain += u64::from(entry.weight) * u64::from(entry.count == 0);
            (entry.count, entry.slot) = (entry.count + 1, entry.slot ^ slot as u8);
        }
        self.losses[slot] = gain;
        let mut kept = 0;
        for at in 0..self.missing {
            self.uncovered[kept] = self.uncovered[at];
            kept += usize::from(self.elements[self.uncovered[at] as usize].count == 0);
        }
        self.work += (2 * self.instance.members[set].len() + self.missing) as u64;
        self.missing = kept;
    }

    #[inline(always)]
    fn free(&mut self, slot: usize) {
        let (set, mut missing) = (self.chosen[slot], self.missing);
        for &element in &self.instance.members[set] {
            let entry = &mut self.elements[element as usize];
            (entry.count, entry.slot) = (entry.count - 1, entry.slot ^ slot as u8);
            let burdened = &mut self.losses[usize::from(if entry.count == 1 { entry.slot } else { 255 })];
            *burdened = burdened.wrapping_add(entry.weight.into());
            self.uncovered[missing] = element;
            missing += usize::from(entry.count == 0);
        }
        (self.missing, self.stamps[set as usize], self.dropped) = (missing, self.step, set);
        self.work += 2 * self.instance.members[set].len() as u64;
    }

    /// The slot of the set with the least loss, except the newest ones. Ties go to the oldest.
    #[inline(always)]
    fn least_loss(&self) -> usize {
        let losses = &self.losses[..self.chosen.len()];
        let others = || {
            losses.iter().enumerate().filter(|&(slot, _)| slot != self.newest[0] && slot != self.newest[1])
        };
        let least = others().map(|(_, &loss)| loss).min().unwrap_or(0);
        let tied = others().filter(|&(_, &loss)| loss == least).map(|(slot, _)| slot);
        tied.min_by_key(|&slot| self.stamps[self.chosen[slot] as usize]).unwrap_or(0)
    }

    fn shrink(&mut self) {
        let (slot, last) = (self.least_loss(), self.chosen.len() - 1);
        self.free(slot);
        if slot != last {
            self.free(last);
            self.take(slot, self.chosen[last]);
        }
        self.chosen.pop();
    }

    #[inline(always)]
    fn count<V: Vector>(&mut self) {
        let (len, mut rows) = (self.missing.min(COUNTED), [self.elements.len() * self.blocks.len(); COUNTED]);
        for (at, row) in rows[..len].iter_mut().enumerate() {
            let at = if len < self.missing { at * self.missing / COUNTED } else { at };
            *row = self.uncovered[at] as usize * self.blocks.len();
        }
        for (index, block) in self.blocks.iter_mut().enumerate() {
            let mut digits = [V::splat(0); DIGITS];
            for group in &rows.as_chunks::<4>().0[..len.div_ceil(4)] {
                let mut twos = [V::splat(0); 2];
                for pair in 0..2 {
                    let (a, b) = (
                        &self.covering_sets[group[2 * pair] + index],
                        &self.covering_sets[group[2 * pair + 1] + index],
                    );
                    (digits[0], twos[pair]) = add(V::load(a), V::load(b), digits[0]);
                }
                let mut carry;
                (digits[1], carry) = add(twos[0], twos[1], digits[1]);
                for digit in &mut digits[2..] {
                    (*digit, carry) = (digit.xor(carry), digit.and(carry));
                }
            }
            for (stored, digit) in block.digits.iter_mut().zip(digits) {
                *stored = digit.store();
            }
        }
        self.work += (self.blocks.len() * (12 + len / 2)) as u64;
    }

    /// The highest count among the allowed sets.
    #[inline(always)]
    fn highest<V: Vector>(&mut self) -> usize {
        self.blocks.iter_mut().for_each(|block| block.leading = block.allowed);
        let mut highest = 0;
        for digit in (0..=self.missing.min(COUNTED).ilog2() as usize).rev() {
            let mut any = V::splat(0);
            for block in &self.blocks {
                any = any.or(V::load(&block.leading).and(V::load(&block.digits[digit])));
            }
            if !any.is_zero() {
                highest += 1 << digit;
                for block in &mut self.blocks {
                    block.leading = V::load(&block.leading).and(V::load(&block.digits[digit])).store();
                }
            }
        }
        highest
    }

    /// A set with a high gain that covers a random uncovered element and was not just removed. Ties go to the oldest.
    #[inline(always)]
    fn best_addition<V: Vector>(&mut self) -> SetId {
        let (element, blocks) = (self.uncovered[self.rng.usize(..self.missing)], self.blocks.len());
        let element_row = &self.covering_sets[element as usize * blocks..];
        self.blocks.iter_mut().zip(element_row).for_each(|(block, &lane)| block.allowed = lane);
        bits::remove(&mut self.blocks[self.dropped as usize / 256].allowed.0, self.dropped % 256);
        self.count::<V>();
        let highest = self.highest::<V>();
        let (mut list, mut len, first) = ([0; 2 * WEIGHED], 0, self.rng.usize(..blocks));
        // First the sets with the highest count, and then those with one less.
        for count in (highest.saturating_sub(1)..=highest).rev() {
            for index in (first..blocks).chain(0..first) {
                let block = &self.blocks[index];
                let mut sets = V::load(&block.allowed);
                for digit in 0..DIGITS {
                    let flip = V::splat((count as u64 >> digit & 1).wrapping_sub(1));
                    sets = sets.and(V::load(&block.digits[digit]).xor(flip));
                }
                if !sets.is_zero() {
                    for at in bits::ones(&sets.store().0).take(2 * WEIGHED - len) {
                        list[len] = 256 * index as u32 + at;
                        len += 1;
                    }
                }
            }
            if len >= WEIGHED {
                break;
            }
        }
        let mut best = (0, 0, *self.rng.choice(&self.instance.covering_sets[element]).expect("an owner"));
        for &set in &list[..len] {
            let (lanes, word, bit) =
                (&self.covering_sets[set as usize / 256..], set as usize / 64 % 4, set % 64);
            let mut gain = 0;
            for &at in &self.uncovered[..self.missing] {
                gain += (lanes[at as usize * blocks].0[word] >> bit & 1)
                    * u64::from(self.elements[at as usize].weight);
            }
            best = best.max((gain, self.step.wrapping_sub(self.stamps[set as usize]), set));
        }
        self.work += (len * (6 + self.missing)) as u64;
        best.2
    }
}

struct Steps<'s, 'a> {
    search: &'s mut Bitset<'a>,
    work: u64,
    floor: Cost,
}

impl VectorKernel for Steps<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { search, work, floor } = self;
        while search.work < work && search.best > floor.max(1) {
            search.step = search.step.wrapping_add(1);
            let size = search.chosen.len();
            search.work += 100 + size as u64;
            if search.missing == 0 && (size as Cost) < search.best {
                (search.best, search.saved) = (size as Cost, search.chosen.clone());
            } else if size as Cost >= search.best {
                search.shrink();
            } else {
                let slot = if size as Cost + 1 < search.best { size } else { search.least_loss() };
                if slot < size {
                    search.free(slot);
                }
                let set = search.best_addition::<V>();
                search.take(slot, set);
                search.newest = [slot, if search.rng.bool() { search.newest[0] } else { slot }];
                for &element in &search.uncovered[..search.missing] {
                    let weight = &mut search.elements[element as usize].weight;
                    *weight = weight.saturating_add(1);
                }
            }
        }
    }
}

impl Search for Bitset<'_> {
    fn run(&mut self, work: u64, floor: Cost) -> u64 {
        let work = work + self.work;
        self.isa.run(Steps { search: self, work, floor });
        std::mem::take(&mut self.work)
    }

    fn best_cost(&self) -> Cost {
        self.best
    }

    fn saved(&self) -> Vec<SetId> {
        self.saved.clone()
    }

    fn position(&self) -> (Vec<SetId>, Vec<u32>) {
        (self.chosen.clone(), self.elements.iter().map(|entry| entry.weight).collect())
    }
}
