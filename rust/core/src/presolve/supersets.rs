//! Containment among the rows of a table that does not change.

use crate::{Control, Csr, Instance, StopCheck};

/// The work budget of the searches for supersets, per incidence.
const ALLOWANCE: usize = 60;

/// Finds the rows that hold all of another.
pub struct Supersets<'a> {
    rows: &'a Csr,
    holders: &'a Csr,
    /// A Bloom filter of each row's items, which rules out most pairs.
    signatures: Vec<u128>,
    allowance: usize,
    stop: StopCheck<'a>,
}

impl<'a> Supersets<'a> {
    pub fn new(rows: &'a Csr, holders: &'a Csr, control: &'a Control) -> Self {
        let bit = |&item: &u32| 1u128 << (item.wrapping_mul(0x9e37_79b9) >> 25);
        let signatures = rows.rows().map(|row| row.iter().map(bit).fold(0, |all, one| all | one)).collect();
        let allowance = 100_000 + ALLOWANCE * rows.items().len();
        Self { rows, holders, signatures, allowance, stop: StopCheck::new(control) }
    }

    /// Up to `most` other rows that are `wanted` and hold all of `row`.
    pub fn of(&mut self, row: u32, most: usize, wanted: impl Fn(u32) -> bool) -> Vec<u32> {
        let before = self.allowance;
        let (items, signature, mut found) = (&self.rows[row], self.signatures[row as usize], Vec::new());
        let Some(&rarest) = items.iter().min_by_key(|&&item| self.holders.row_len(item)) else {
            return found;
        };
        for &other in &self.holders[rarest] {
            if found.len() == most || self.allowance == 0 {
                break;
            }
            self.allowance -= 1;
            if other != row
                && signature & !self.signatures[other as usize] == 0
                && self.rows.row_len(other) >= items.len()
                && wanted(other)
            {
                let theirs = &self.rows[other];
                let mut rest = theirs.iter();
                if items.iter().all(|item| rest.find(|&held| held >= item) == Some(item)) {
                    found.push(other);
                }
                self.allowance = self.allowance.saturating_sub(theirs.len() - rest.len());
            }
        }
        if self.stop.is_due_after(before - self.allowance) {
            self.allowance = 0;
        }
        found
    }
}

/// An element is dominated by another that has at least its requirement and a subset of its sets. Clears the flags of
/// dominated elements in `elements`, and returns their number.
pub fn drop_dominated_elements(instance: &Instance, elements: &mut [bool], control: &Control) -> u64 {
    let (mut supersets, mut count) = (Supersets::new(&instance.covering_sets, &instance.members, control), 0);
    for element in instance.covering_sets.ids().take_while(|at| at % 1024 > 0 || !control.stopped()) {
        if elements[element as usize] {
            let easier = |other: u32| {
                elements[other as usize] && instance.requirement(other) <= instance.requirement(element)
            };
            for other in supersets.of(element, usize::MAX, easier) {
                elements[other as usize] = false;
                count += 1;
            }
        }
    }
    count
}
