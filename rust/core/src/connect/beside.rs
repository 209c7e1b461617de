//! The chosen neighbours of each set, kept up to date as sets come and go.

use crate::{Csr, SetId};

pub struct Beside<'a> {
    links: &'a Csr,
    /// Shaped like the links, with each set's chosen neighbours at the front of its part.
    table: Vec<SetId>,
    degrees: Vec<u32>,
}

impl<'a> Beside<'a> {
    pub fn new(links: &'a Csr) -> Self {
        Self { links, table: vec![0; links.items().len()], degrees: vec![0; links.len()] }
    }

    #[inline]
    pub fn degree(&self, set: SetId) -> u32 {
        self.degrees[set as usize]
    }

    #[inline]
    pub fn of(&self, set: SetId) -> &[SetId] {
        &self.table[self.links.starts()[set as usize] as usize..][..self.degree(set) as usize]
    }

    #[inline]
    pub fn add(&mut self, set: SetId) {
        for &next in &self.links[set] {
            let degree = &mut self.degrees[next as usize];
            self.table[(self.links.starts()[next as usize] + *degree) as usize] = set;
            *degree += 1;
        }
    }

    #[inline]
    pub fn remove(&mut self, set: SetId) {
        for &next in &self.links[set] {
            let degree = &mut self.degrees[next as usize];
            let row = &mut self.table[self.links.starts()[next as usize] as usize..];
            *degree -= 1;
            let at = row.iter().position(|&other| other == set).expect("it was chosen");
            row[at] = row[*degree as usize];
        }
    }
}
