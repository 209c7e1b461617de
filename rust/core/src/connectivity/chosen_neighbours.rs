//! The chosen neighbours of each set, or the chosen covering sets of each element, kept up as sets come and go.

use crate::{Csr, Instance, SetId};

pub struct ChosenNeighbours<'a> {
    adjacency: &'a Csr,
    /// Where each row of the table starts. Its chosen sets are at its front.
    starts: &'a [u32],
    table: Vec<SetId>,
    degrees: Vec<u32>,
}

impl<'a> ChosenNeighbours<'a> {
    pub fn new(adjacency: &'a Csr) -> Self {
        Self::shaped(adjacency, adjacency)
    }

    /// The table whose rows are the elements.
    pub fn holding(instance: &'a Instance) -> Self {
        Self::shaped(&instance.members, &instance.covering_sets)
    }

    fn shaped(adjacency: &'a Csr, back: &'a Csr) -> Self {
        Self {
            adjacency,
            starts: back.starts(),
            table: vec![0; adjacency.items().len()],
            degrees: vec![0; back.len()],
        }
    }

    #[inline]
    pub fn degree(&self, set: SetId) -> u32 {
        self.degrees[set as usize]
    }

    #[inline]
    pub fn of(&self, set: SetId) -> &[SetId] {
        &self.table[self.starts[set as usize] as usize..][..self.degree(set) as usize]
    }

    #[inline]
    pub fn add(&mut self, set: SetId) {
        for &next in &self.adjacency[set] {
            let degree = &mut self.degrees[next as usize];
            self.table[(self.starts[next as usize] + *degree) as usize] = set;
            *degree += 1;
        }
    }

    #[inline]
    pub fn remove(&mut self, set: SetId) {
        for &next in &self.adjacency[set] {
            let degree = &mut self.degrees[next as usize];
            let row = &mut self.table[self.starts[next as usize] as usize..];
            *degree -= 1;
            let at = row.iter().position(|&other| other == set).expect("it was chosen");
            row[at] = row[*degree as usize];
        }
    }
}
