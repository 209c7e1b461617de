//! Containment among the rows of a table that does not change.

use crate::{Control, Cover, Csr, StopCheck};

/// The steps that one search for supersets may take, for each incidence.
const ALLOWANCE: usize = 60;

/// Finds the rows that hold all of another.
pub struct Supersets<'a> {
    rows: &'a Csr,
    holders: &'a Csr,
    /// A bit for each item of a row, which rules out most pairs.
    prints: Vec<u128>,
    allowance: usize,
    stop: StopCheck<'a>,
}

impl<'a> Supersets<'a> {
    pub fn new(rows: &'a Csr, holders: &'a Csr, control: &'a Control) -> Self {
        let bit = |&item: &u32| 1u128 << (item.wrapping_mul(0x9e37_79b9) >> 25);
        let prints = rows.rows().map(|row| row.iter().map(bit).fold(0, |all, one| all | one)).collect();
        let allowance = 100_000 + ALLOWANCE * rows.items().len();
        Self { rows, holders, prints, allowance, stop: StopCheck::new(control) }
    }

    /// Up to `most` other rows that are `wanted` and hold all of `row`.
    pub fn of(&mut self, row: u32, most: usize, wanted: impl Fn(u32) -> bool) -> Vec<u32> {
        let before = self.allowance;
        let (items, print, mut found) = (&self.rows[row], self.prints[row as usize], Vec::new());
        let Some(&rarest) = items.iter().min_by_key(|&&item| self.holders.row_len(item)) else {
            return found;
        };
        for &other in &self.holders[rarest] {
            if found.len() == most || self.allowance == 0 {
                break;
            }
            self.allowance -= 1;
            if other != row
                && print & !self.prints[other as usize] == 0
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

/// An element goes if another that needs as many sets has only owners of its own. Clears its flag
/// in `elements`, and returns how many went.
pub fn drop_dominated_elements(cover: &Cover, elements: &mut [bool], control: &Control) -> u64 {
    let (mut supersets, mut count) = (Supersets::new(&cover.owners, &cover.members, control), 0);
    for element in cover.owners.ids().take_while(|at| at % 1024 > 0 || !control.stopped()) {
        if elements[element as usize] {
            let easier = |other: u32| elements[other as usize] && cover.need(other) <= cover.need(element);
            for other in supersets.of(element, usize::MAX, easier) {
                elements[other as usize] = false;
                count += 1;
            }
        }
    }
    count
}
