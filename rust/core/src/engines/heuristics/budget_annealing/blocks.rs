//! The sites that cover each element, in blocks of eight. Nearby sites have close ids, so one vector addition serves
//! several.

use crate::{Csr, ElementId, Instance, SetId};

const BLOCK: usize = 8;

/// The bits of each byte, as words of all ones or none.
static SPREAD: [[i32; BLOCK]; 256] = {
    let (mut table, mut at) = ([[0; BLOCK]; 256], 0);
    while at < 256 * BLOCK {
        table[at / BLOCK][at % BLOCK] = -(((at / BLOCK) >> (at % BLOCK)) as i32 & 1);
        at += 1;
    }
    table
};

/// Each entry is the number of a block, and then a bit for each of its sites.
pub struct Blocks(Csr);

impl Blocks {
    pub fn new(instance: &Instance, sites: usize) -> Self {
        const SIZE: u32 = BLOCK as u32;
        let rows = instance
            .covering_sets
            .rows()
            .map(|row| &row[..row.partition_point(|&set| (set as usize) < sites)]);
        let block =
            |sets: &[SetId]| sets.iter().fold((sets[0] / SIZE) << SIZE, |all, set| all | 1 << (set % SIZE));
        Self(rows.map(|row| row.chunk_by(|a, b| a / SIZE == b / SIZE).map(block)).collect())
    }

    /// Adds `weight` to the sum of each site that holds `element`, and returns the work. `sums` is whole blocks.
    #[inline(always)]
    pub fn add(&self, element: ElementId, weight: i32, sums: &mut [i32]) -> u64 {
        let (blocks, sums) = (&self.0[element], sums.as_chunks_mut::<BLOCK>().0);
        for &block in blocks {
            let (sums, spread) = (&mut sums[block as usize >> BLOCK], SPREAD[block as u8 as usize]);
            *sums = std::array::from_fn(|at| sums[at].wrapping_add(spread[at] & weight));
        }
        5 + 2 * blocks.len() as u64
    }
}
