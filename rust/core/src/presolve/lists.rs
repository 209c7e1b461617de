//! One side of the incidence matrix during presolve: either the sets or the elements.

use std::collections::VecDeque;

use crate::Csr;

/// Lists longer than this are examined only when no short list is queued, and count against a work budget.
pub const LONG: usize = 48;

/// Where one list is stored, with a summary of its items.
#[derive(Clone, Copy)]
struct Span {
    start: u32,
    len: u32,
    /// How many of the items are alive.
    live: u32,
    /// A Bloom filter of the items: a list that lacks an item's bit cannot contain the item.
    signature: u32,
}

fn signature(items: &[u32]) -> u32 {
    items.iter().fold(0, |bits, item| bits | 1 << (item.wrapping_mul(0x9e37_79b9) >> 27))
}

/// Sorted lists, from which dead items are dropped only when a list is next read whole.
pub struct Lists {
    spans: Vec<Span>,
    items: Vec<u32>,
    pub alive: Vec<bool>,
    queued: Vec<bool>,
    short_due: VecDeque<u32>,
    long_due: VecDeque<u32>,
}

impl Lists {
    /// Every list starts out in the work queue.
    pub fn new(rows: &Csr) -> Self {
        let span = |(row, &start): (&[u32], _)| Span {
            start,
            len: row.len() as u32,
            live: row.len() as u32,
            signature: signature(row),
        };
        let mut lists = Self {
            spans: rows.rows().zip(rows.starts()).map(span).collect(),
            items: rows.items().to_vec(),
            alive: vec![true; rows.len()],
            queued: vec![false; rows.len()],
            short_due: VecDeque::with_capacity(rows.len()),
            long_due: VecDeque::new(),
        };
        rows.ids().for_each(|id| lists.touch(id));
        lists
    }

    /// The list, which may still hold dead items.
    #[inline]
    pub fn raw(&self, id: u32) -> &[u32] {
        let span = self.spans[id as usize];
        &self.items[span.start as usize..][..span.len as usize]
    }

    #[inline]
    pub fn live(&self, id: u32) -> usize {
        self.spans[id as usize].live as usize
    }

    #[inline]
    pub fn is_alive(&self, id: u32) -> bool {
        self.alive[id as usize]
    }

    /// The list without the items that are dead on the `other` side.
    #[inline]
    pub fn clean(&mut self, id: u32, other: &Lists) -> &[u32] {
        let span = &mut self.spans[id as usize];
        let list = &mut self.items[span.start as usize..][..span.len as usize];
        if span.len != span.live {
            let mut kept = 0;
            for at in 0..list.len() {
                list[kept] = list[at];
                kept += usize::from(other.is_alive(list[at]));
            }
            (span.len, span.signature) = (span.live, signature(&list[..kept]));
        }
        &list[..span.len as usize]
    }

    /// Queues a list to be examined again.
    #[inline]
    pub fn touch(&mut self, id: u32) {
        if !std::mem::replace(&mut self.queued[id as usize], true) {
            if self.live(id) > LONG { &mut self.long_due } else { &mut self.short_due }.push_back(id);
        }
    }

    pub fn next_due(&mut self, long: bool) -> Option<u32> {
        loop {
            let id = if long { &mut self.long_due } else { &mut self.short_due }.pop_front()?;
            self.queued[id as usize] = false;
            if self.is_alive(id) {
                return Some(id);
            }
        }
    }

    /// Deletes `id` here and from the lists of the `other` side.
    pub fn delete(&mut self, id: u32, other: &mut Lists) {
        self.alive[id as usize] = false;
        for &item in self.raw(id) {
            if other.is_alive(item) {
                other.spans[item as usize].live -= 1;
                other.touch(item);
            }
        }
    }

    /// Adds the live `items` to a list.
    pub fn extend(&mut self, id: u32, items: &[u32], other: &Lists) {
        self.clean(id, other);
        let old = self.spans[id as usize];
        let start = self.items.len();
        self.items.extend_from_within(old.start as usize..(old.start + old.len) as usize);
        for &item in items {
            if self.raw(id).binary_search(&item).is_err() {
                self.items.push(item);
            }
        }
        self.items[start..].sort_unstable();
        let len = (self.items.len() - start) as u32;
        self.spans[id as usize] =
            Span { start: start as u32, len, live: len, signature: signature(&self.items[start..]) };
        self.touch(id);
    }

    /// Whether the storage can take more moved lists.
    pub fn has_room(&self) -> bool {
        self.items.len() < (u32::MAX as usize) / 4 * 3
    }

    /// Fills `found` with the other lists that contain all live items of `id`, which must have some. Stops at the first
    /// that `enough` accepts, and returns the work done.
    pub fn supersets(
        &mut self,
        id: u32,
        other: &mut Lists,
        found: &mut Vec<u32>,
        enough: impl Fn(u32) -> bool,
    ) -> usize {
        self.clean(id, other);
        let (small, bits) = (self.raw(id), self.spans[id as usize].signature);
        let rarest = small.iter().copied().min_by_key(|&item| other.live(item)).expect("a live item");
        let mut work = small.len();
        found.clear();
        for &candidate in other.clean(rarest, self) {
            work += 1;
            let span = &self.spans[candidate as usize];
            // One test that nearly always fails lets the loads of many candidates overlap.
            let possible =
                (candidate != id) & (bits & !span.signature == 0) & (span.live as usize >= small.len());
            if possible && contains_all(self.raw(candidate), small, &mut work) {
                found.push(candidate);
                if enough(candidate) {
                    break;
                }
            }
        }
        work
    }
}

/// Whether sorted `large` holds all of sorted `small`.
#[inline]
pub fn contains_all(mut large: &[u32], small: &[u32], work: &mut usize) -> bool {
    let gallop = large.len() > 8 * small.len() + 8;
    small.iter().all(|&item| {
        *work += 1;
        let skipped = if gallop {
            large.partition_point(|&other| other < item)
        } else {
            large.iter().take_while(|&&other| other < item).count()
        };
        let found = large.get(skipped) == Some(&item);
        large = &large[skipped + usize::from(found)..];
        found
    })
}
