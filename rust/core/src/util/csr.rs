//! Rows of indices stored back to back.

use std::ops::Index;

/// Compressed sparse rows. Holds fewer than 2^32 items.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Csr {
    starts: Vec<u32>,
    items: Vec<u32>,
}

/// Hands out a row of a table. Tests count these entries, as a measure of work.
#[inline(always)]
pub(crate) fn counted<T>(row: &[T]) -> &[T] {
    #[cfg(test)]
    crate::util::work_count::add(row.len());
    row
}

impl Default for Csr {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl Csr {
    /// Sorted rows without repeats, from `(row, item)` pairs. `pairs` is walked twice.
    pub fn from_pairs(rows: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut csr = Self::bucket(rows, pairs);
        let (mut from, mut kept) = (0, 0);
        for row in 0..rows {
            let to = csr.starts[row + 1] as usize;
            csr.items[from..to].sort_unstable();
            let first = kept;
            for at in from..to {
                if kept == first || csr.items[kept - 1] != csr.items[at] {
                    csr.items[kept] = csr.items[at];
                    kept += 1;
                }
            }
            csr.starts[row + 1] = kept as u32;
            from = to;
        }
        csr.items.truncate(kept);
        csr
    }

    /// Groups `(row, item)` pairs by row, in the order given.
    pub fn bucket(rows: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut starts = vec![0u32; rows + 2];
        pairs.clone().for_each(|(row, _)| starts[row as usize + 2] += 1);
        for row in 2..starts.len() {
            starts[row] += starts[row - 1];
        }
        let mut items = vec![0; starts[rows + 1] as usize];
        pairs.for_each(|(row, item)| {
            let next = &mut starts[row as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = u32>) {
        self.items.extend(row);
        self.starts.push(u32::try_from(self.items.len()).expect("fewer than 2^32 items"));
    }

    /// Makes room for `items` more. False if the memory is not to be had.
    pub fn try_reserve(&mut self, items: usize) -> bool {
        self.items.try_reserve(items).is_ok() && self.starts.try_reserve(1).is_ok()
    }

    pub fn clear(&mut self) {
        self.starts.truncate(1);
        self.items.clear();
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The row numbers.
    pub fn ids(&self) -> std::ops::Range<u32> {
        0..self.len() as u32
    }

    pub fn starts(&self) -> &[u32] {
        &self.starts
    }

    pub fn items(&self) -> &[u32] {
        &self.items
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[u32]> + Clone {
        self.starts.windows(2).map(|ends| counted(&self.items[ends[0] as usize..ends[1] as usize]))
    }

    /// Every `(row, item)`.
    pub fn pairs(&self) -> impl Iterator<Item = (u32, u32)> + Clone {
        self.rows().zip(0..).flat_map(|(items, row)| items.iter().map(move |&item| (row, item)))
    }

    /// The given `rows` of a square table, with each item replaced by its entry in `positions`. Items whose entry is
    /// `u32::MAX` are dropped.
    pub fn induced(&self, rows: &[u32], positions: &[u32]) -> Self {
        let mut table = Self::default();
        // Growing by doubling could take twice the memory that the caller has asked for.
        table.items.reserve_exact(rows.iter().map(|&row| self.row_len(row)).sum());
        for &row in rows {
            table.push(self[row].iter().map(|&item| positions[item as usize]).filter(|&at| at != u32::MAX));
        }
        table.items.shrink_to_fit();
        table
    }

    pub fn row_len(&self, row: u32) -> usize {
        (self.starts[row as usize + 1] - self.starts[row as usize]) as usize
    }

    /// Swaps rows and items; the new rows are sorted.
    pub fn transposed(&self, width: usize) -> Self {
        Self::bucket(width, self.pairs().map(|(row, item)| (item, row)))
    }
}

impl Index<u32> for Csr {
    type Output = [u32];

    #[inline(always)]
    fn index(&self, row: u32) -> &[u32] {
        let row = row as usize;
        counted(&self.items[self.starts[row] as usize..self.starts[row + 1] as usize])
    }
}

impl<R: IntoIterator<Item = u32>> FromIterator<R> for Csr {
    fn from_iter<I: IntoIterator<Item = R>>(rows: I) -> Self {
        let mut csr = Self::default();
        rows.into_iter().for_each(|row| csr.push(row));
        csr
    }
}
