//! Counts all covers of a small dense instance by inclusion and exclusion (van Rooij, Nederlof and van Dijk, 2009).
//!
//! The covers of all elements are those of all but one, less those among them that use no set of that one. Each branch
//! ends with no element left, and then every subset of its remaining sets counts.

use num_bigint::{BigInt, BigUint};

use super::{Failure, Progress};
use crate::util::bits;
use crate::{Instance, StopCheck};

pub const MAX_SETS: usize = 256;

/// For each number of remaining sets, the signed number of branches that end with it.
pub struct Terms(Vec<i64>);

impl Terms {
    /// `instance` has no side constraints, and at most [`MAX_SETS`] sets.
    pub fn new(instance: &Instance, progress: &Progress) -> Result<Self, Failure> {
        match instance.sets() {
            ..=64 => Expansion::<1>::run(instance, progress),
            65..=128 => Expansion::<2>::run(instance, progress),
            _ => Expansion::<4>::run(instance, progress),
        }
    }

    /// The sum over all covers of 2 to the `power` times their size.
    pub fn evaluated(&self, power: u64) -> BigUint {
        let with_one_more_set = |sum: BigInt, &term: &i64| (&sum << power) + sum + term;
        self.0.iter().rev().fold(BigInt::ZERO, with_one_more_set).try_into().expect("a count is not negative")
    }
}

struct Expansion<'a, const WORDS: usize> {
    /// The remaining sets of the remaining elements, for each level of the recursion in turn.
    stack: Vec<[u64; WORDS]>,
    terms: Vec<i64>,
    stop: StopCheck<'a>,
}

impl<'a, const WORDS: usize> Expansion<'a, WORDS> {
    fn run(instance: &Instance, progress: &Progress<'a>) -> Result<Terms, Failure> {
        let as_bits = |sets: &[u32]| {
            let mut row = [0; WORDS];
            sets.iter().for_each(|&set| bits::insert(&mut row, set));
            row
        };
        let stack = instance.covering_sets.rows().map(as_bits).collect();
        let mut expansion =
            Self { stack, terms: vec![0; instance.sets() + 1], stop: StopCheck::new(progress.control) };
        expansion.expand(0, instance.sets(), 1).map(|()| Terms(expansion.terms))
    }

    /// Adds `sign` times the covers of the elements on the stack from `start`, and removes those elements.
    fn expand(&mut self, start: usize, sets: usize, sign: i64) -> Result<(), Failure> {
        while let Some(rarest) = (start..self.stack.len()).min_by_key(|&at| bits::count(&self.stack[at])) {
            let pivot = self.stack.swap_remove(rarest);
            let (end, mut kept) = (self.stack.len(), start);
            if self.stop.is_due_after(4 + end - start) {
                return Err(Failure::Stopped);
            }
            // An element that holds all sets of the pivot is covered with it, so it is dropped from both terms.
            for at in start..end {
                let row = self.stack[at];
                self.stack[kept] = row;
                kept += usize::from((0..WORDS).any(|word| pivot[word] & !row[word] != 0));
            }
            self.stack.truncate(kept);
            self.stack.extend_from_within(start..);
            self.stack[kept..].iter_mut().for_each(|row| bits::subtract(row, &pivot));
            // No other element lies inside the rarest, so none has lost all its sets.
            self.expand(kept, sets - bits::count(&pivot) as usize, -sign)?;
        }
        self.terms[sets] += sign;
        Ok(())
    }
}
