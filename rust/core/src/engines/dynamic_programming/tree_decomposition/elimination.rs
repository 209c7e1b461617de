//! Bucket elimination (Dechter, 1999) with dense tables.
//!
//! A table has one bit of index for each set in its scope, the set eliminated last in the lowest
//! bit. Eliminating a set is then the minimum of the table's two halves.

use super::ordering::Ordering;
use crate::util::indices::{flagged, positions};
use crate::{Cost, Csr, Instance, SetId, UNBOUNDED};

/// A table entry. Sums saturate, and the top value means "no cheaper than a known cover".
pub trait Entry: Copy + Ord + Send {
    const ZERO: Self;
    const TOP: Self;
    fn clamped(cost: Cost) -> Self;
    fn plus(self, other: Self) -> Self;
}

macro_rules! entries {
    ($($integer:ty),*) => {$(
        impl Entry for $integer {
            const ZERO: Self = 0;
            const TOP: Self = Self::MAX;
            fn clamped(cost: Cost) -> Self {
                Self::try_from(cost).unwrap_or(Self::MAX)
            }
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.saturating_add(other)
            }
        }
    )*};
}
entries!(u8, u16, u32, u64);

/// Tables are added in rows of this many index bits.
const ROW_BITS: usize = 6;

/// A run of the dynamic program, with the type of its entries hidden.
pub trait Program: Send {
    /// Eliminates the next set and returns the work done, or `None` if all are gone.
    fn step(&mut self) -> Option<u64>;
    /// After the last step, an optimal cover; `None` if there is no cover.
    fn solution(&self) -> Option<Vec<SetId>>;
}

/// The bytes of an entry that can hold every cost up to `upper`.
pub fn entry_bytes(instance: &Instance, upper: Cost) -> usize {
    let most = if upper < UNBOUNDED { upper } else { instance.costs.iter().sum() };
    [1, 2, 4].into_iter().find(|bytes| most < (1 << (8 * bytes)) - 1).unwrap_or(8)
}

pub fn program(instance: &Instance, ordering: Ordering, upper: Cost) -> Box<dyn Program + '_> {
    match entry_bytes(instance, upper) {
        1 => Box::new(Elimination::<u8>::new(instance, ordering)),
        2 => Box::new(Elimination::<u16>::new(instance, ordering)),
        4 => Box::new(Elimination::<u32>::new(instance, ordering)),
        _ => Box::new(Elimination::<u64>::new(instance, ordering)),
    }
}

struct Elimination<'a, T> {
    instance: &'a Instance,
    order: Vec<SetId>,
    step_of: Vec<u32>,
    /// Each step's scope as steps, descending, so that a place in it is an index bit.
    scopes: Csr,
    children: Csr,
    /// For each step, the elements whose first set to be eliminated is that step's set.
    elements: Csr,
    /// The steps to come, last first, each right after its children so that few tables wait.
    queue: Vec<u32>,
    tables: Vec<Vec<T>>,
    /// For each step and each entry of its table, a bit: whether its set is taken.
    choices: Vec<u8>,
    choices_start: Vec<usize>,
    /// Scratch: the index bit of each step in the table at hand.
    bit_of: Vec<u8>,
    feasible: bool,
}

impl<'a, T: Entry> Elimination<'a, T> {
    fn new(instance: &'a Instance, ordering: Ordering) -> Self {
        let count = instance.sets();
        let step_of = positions(&ordering.order, count);
        let (mut scopes, mut steps) = (Csr::default(), Vec::new());
        for scope in ordering.scopes.rows() {
            steps.extend(scope.iter().map(|&set| step_of[set as usize]));
            steps.sort_unstable();
            scopes.push(steps.drain(..).rev());
        }
        let parents = scopes.rows().map(|scope| scope.last().copied().unwrap_or(count as u32));
        let children = Csr::bucket(count + 1, parents.zip(0..));
        let (mut queue, mut stack) = (Vec::with_capacity(count), children[count as u32].to_vec());
        while let Some(step) = stack.pop() {
            queue.push(step);
            let start = stack.len();
            stack.extend(&children[step]);
            // The widest child goes last: its table is the most expensive to keep waiting.
            stack[start..].sort_by_key(|&child| scopes[child].len());
        }
        let firsts = instance
            .covering_sets
            .rows()
            .map(|row| row.iter().map(|&set| step_of[set as usize]).min().expect("an owner"));
        Self {
            instance,
            elements: Csr::bucket(count, firsts.zip(0..)),
            order: ordering.order,
            step_of,
            scopes,
            children,
            queue,
            tables: vec![Vec::new(); count],
            choices: Vec::with_capacity(ordering.entries as usize / 16 + count),
            choices_start: vec![0; count],
            bit_of: vec![0; count],
            feasible: true,
        }
    }

    fn mask(&self, steps: impl Iterator<Item = u32>) -> usize {
        steps.map(|step| 1 << self.bit_of[step as usize]).sum()
    }

    /// The sum of the children's tables, over the step's scope and its own set.
    fn join(&mut self, step: u32, bits: usize) -> Vec<T> {
        let whole = self.children[step].iter().find(|&&child| self.scopes[child].len() == bits);
        let mut table = whole.map_or_else(
            || vec![T::ZERO; 1 << bits],
            |&child| std::mem::take(&mut self.tables[child as usize]),
        );
        for &child in self.children[step].iter().filter(|&child| Some(child) != whole) {
            let part = std::mem::take(&mut self.tables[child as usize]);
            add_broadcast(&mut table, &part, self.mask(self.scopes[child].iter().copied()));
        }
        table
    }
}

/// The bits of `index` under `mask`, packed together.
fn extract(index: usize, mut mask: usize) -> usize {
    let (mut packed, mut place) = (0, 0);
    while mask != 0 {
        packed |= (index >> mask.trailing_zeros() & 1) << place;
        (mask, place) = (mask & (mask - 1), place + 1);
    }
    packed
}

/// Every subset of `mask`, ascending.
fn subsets(mask: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(0), move |&subset: &usize| {
        (subset != mask).then(|| subset.wrapping_sub(mask) & mask)
    })
}

/// Adds `part`, which ranges over the index bits `mask`, to all of `table`.
fn add_broadcast<T: Entry>(table: &mut [T], part: &[T], mask: usize) {
    let row_len = table.len().min(1 << ROW_BITS);
    let (low, high) = (mask & (row_len - 1), mask & !(row_len - 1));
    let others = (table.len() - 1) & !(row_len - 1) & !high;
    let (mut sources, mut row) = ([0; 1 << ROW_BITS], [T::ZERO; 1 << ROW_BITS]);
    for at in 1..row_len {
        sources[at] = sources[at & (at - 1)] + extract(1 << at.trailing_zeros(), low);
    }
    for (base, packed) in subsets(high).zip(part.chunks_exact(1 << low.count_ones())) {
        let row = if packed.len() == row_len {
            packed
        } else {
            row.iter_mut().zip(&sources[..row_len]).for_each(|(entry, &source)| *entry = packed[source]);
            &row[..row_len]
        };
        for offset in subsets(others) {
            let target = &mut table[base | offset..][..row_len];
            target.iter_mut().zip(row).for_each(|(entry, &add)| *entry = entry.plus(add));
        }
    }
}

/// Rules out the entries whose index bits under `mask` are `value`.
fn forbid<T: Entry>(table: &mut [T], mask: usize, value: usize) {
    let run = 1 << mask.trailing_zeros();
    for base in subsets((table.len() - 1) & !mask & !(run - 1)) {
        if run == 1 { table[base | value] = T::TOP } else { table[base | value..][..run].fill(T::TOP) }
    }
}

/// Folds the upper half of `table`, where the set is taken at `cost`, into the lower.
fn minimise<T: Entry>(table: &mut Vec<T>, cost: T, choices: &mut Vec<u8>) {
    let half = table.len() / 2;
    let (without, with) = table.split_at_mut(half);
    for (without, with) in without.chunks_mut(256).zip(with.chunks(256)) {
        let mut taken = [0u8; 256];
        for ((entry, &other), taken) in without.iter_mut().zip(with).zip(&mut taken) {
            *taken = u8::from(other.plus(cost) < *entry);
            *entry = other.plus(cost).min(*entry);
        }
        // The product gathers the low bit of each byte into the top byte.
        let pack =
            |&bytes: &[u8; 8]| (u64::from_le_bytes(bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
        choices.extend(taken.as_chunks().0[..with.len().div_ceil(8)].iter().map(pack));
    }
    table.truncate(half);
    if half >= 1 << 16 {
        table.shrink_to_fit();
    }
}

impl<T: Entry> Program for Elimination<'_, T> {
    fn step(&mut self) -> Option<u64> {
        let step = self.queue.pop()?;
        let (set, width) = (self.order[step as usize], self.scopes[step].len());
        for (&member, bit) in self.scopes[step].iter().chain([&step]).zip(0..) {
            self.bit_of[member as usize] = bit;
        }
        let mut table = self.join(step, width + 1);
        for &element in &self.elements[step] {
            forbid(
                &mut table,
                self.mask(
                    self.instance.covering_sets[element]
                        .iter()
                        .map(|&covering_set| self.step_of[covering_set as usize]),
                ),
                0,
            );
        }
        for later in self
            .instance
            .conflicting_sets(set)
            .iter()
            .map(|&conflicting| self.step_of[conflicting as usize])
            .filter(|&other| other > step)
        {
            let both = self.mask([step, later].into_iter());
            forbid(&mut table, both, both);
        }
        self.choices_start[step as usize] = self.choices.len();
        minimise(&mut table, T::clamped(self.instance.cost(set)), &mut self.choices);
        self.feasible &= width > 0 || table[0] != T::TOP;
        self.tables[step as usize] = table;
        Some(300 + ((1 + self.children[step].len() as u64) * size_of::<T>() as u64 * (1 << width)) / 2)
    }

    fn solution(&self) -> Option<Vec<SetId>> {
        let mut taken = vec![false; self.order.len()];
        for step in self.scopes.ids().rev() {
            let index = self.scopes[step]
                .iter()
                .rev()
                .fold(0, |index, &member| index << 1 | usize::from(taken[member as usize]));
            taken[step as usize] =
                self.choices[self.choices_start[step as usize] + index / 8] >> (index % 8) & 1 == 1;
        }
        self.feasible.then(|| flagged(&taken).into_iter().map(|step| self.order[step as usize]).collect())
    }
}
