//! Counts the minimal covers of a small instance one by one, on bitsets (MMCS: Murakami and Uno, 2014).
//!
//! It is the search of `enumeration::minimal` without the pauses, the side constraints and the lists, and is several
//! times as fast.

use super::Failure;
use crate::{Control, Csr, Instance, StopCheck};

type Bits = u128;

/// How many uncovered elements are compared when choosing the one to branch on.
const LOOKAHEAD: usize = 4;

struct Counter<'a> {
    members: Vec<Bits>,
    covering_sets: Vec<Bits>,
    /// For each level of the search in turn, the elements that each chosen set alone covers.
    critical: Vec<Bits>,
    stop: StopCheck<'a>,
}

fn ones(mut bits: Bits) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

pub fn fits(instance: &Instance) -> bool {
    instance.has_only(&[]) && instance.sets().max(instance.elements()) < Bits::BITS as usize
}

pub fn count(instance: &Instance, control: &Control) -> Result<u64, Failure> {
    let as_bits = |table: &Csr| table.rows().map(|row| row.iter().map(|&at| 1 << at).sum()).collect();
    let (members, covering_sets) = (as_bits(&instance.members), as_bits(&instance.covering_sets));
    let mut counter = Counter { members, covering_sets, critical: Vec::new(), stop: StopCheck::new(control) };
    counter.extensions((1 << instance.elements()) - 1, (1 << instance.sets()) - 1, 0)
}

impl Counter<'_> {
    /// The minimal covers that add `allowed` sets to the chosen ones, whose critical elements begin at `start`.
    fn extensions(&mut self, uncovered: Bits, allowed: Bits, start: usize) -> Result<u64, Failure> {
        let choices = ones(uncovered).take(LOOKAHEAD).map(|element| self.covering_sets[element] & allowed);
        let Some(options) = choices.min_by_key(|options| options.count_ones()) else { return Ok(1) };
        if self.stop.is_due_after(50) {
            return Err(Failure::Stopped);
        }
        let (end, mut allowed, mut count) = (self.critical.len(), allowed & !options, 0);
        for set in ones(options) {
            let members = self.members[set];
            // A set that would make a chosen one redundant can never be added below here either.
            if self.critical[start..].iter().all(|critical| critical & !members != 0) {
                if uncovered & !members == 0 {
                    count += 1;
                } else {
                    self.critical.extend_from_within(start..);
                    self.critical[end..].iter_mut().for_each(|critical| *critical &= !members);
                    self.critical.push(uncovered & members);
                    count += self.extensions(uncovered & !members, allowed, end)?;
                    self.critical.truncate(end);
                }
                allowed |= 1 << set;
            }
        }
        Ok(count)
    }
}
