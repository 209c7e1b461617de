//! The bitset form of a covering problem.

use std::sync::atomic::AtomicBool;

use super::bound_selection::Leaders;
use crate::util::bits;
use crate::util::simd::{Isa, Lane};
use crate::{Cost, Cover, Csr, ElementId, SetId};

/// The most sets or elements that a [`Matrix`] takes.
pub const MAX_BITSET: usize = 16_384;

/// The word counts that the search is compiled for; longer rows use a count known at run time.
const FIXED_WORDS: [usize; 6] = [1, 2, 4, 6, 8, 12];

/// Most subtrees end within this much work, and are not looked at for symmetry.
const PATIENCE: u64 = 500_000;

/// Sets keep their numbers. Elements are renumbered, those with the fewest owners first.
pub struct Matrix {
    pub(super) words: usize,
    pub(super) elements: usize,
    pub(super) costs: Vec<Cost>,
    pub(super) unit_costs: bool,
    /// One or more.
    pub(super) mean_cost: Cost,
    pub(super) isa: Isa,
    /// The mean number of owners of an element.
    pub(super) degree: usize,
    /// The work after which a subtree is looked at for symmetry.
    pub(super) patience: u64,
    /// Whether a search has found some.
    pub has_symmetry: AtomicBool,
    pub(super) leaders: Leaders,
    members: Vec<u64>,
    owners: Vec<u64>,
    rivals: Option<Vec<u64>>,
    /// `owners` again, 256 sets at a time; each block ends with a row of ones and a row of zeros.
    owner_lanes: Vec<Lane>,
}

impl Matrix {
    pub fn fits(cover: &Cover) -> bool {
        cover.sets().max(cover.elements()) <= MAX_BITSET
    }

    pub fn new(cover: &Cover, isa: Isa) -> Self {
        assert!(Self::fits(cover), "too large for bitsets");
        let elements = cover.elements();
        let needed = cover.sets().max(elements).div_ceil(64);
        let words = FIXED_WORDS.into_iter().find(|&words| words >= needed).unwrap_or(needed);
        let mut order: Vec<ElementId> = cover.owners.ids().collect();
        order.sort_by_key(|&element| cover.owners[element].len());

        let (mut members, mut owners) = (vec![0; cover.sets() * words], vec![0; elements * words]);
        let mut owner_lanes = vec![Lane::default(); words.div_ceil(4) * (elements + 2)];
        for (at, &element) in order.iter().enumerate() {
            let row = &mut owners[at * words..][..words];
            for &set in &cover.owners[element] {
                bits::insert(row, set);
                bits::insert(&mut members[set as usize * words..], at as u32);
            }
            for (word, &value) in row.iter().enumerate() {
                owner_lanes[word / 4 * (elements + 2) + at].0[word % 4] = value;
            }
        }
        owner_lanes.chunks_mut(elements + 2).for_each(|block| block[elements] = Lane([!0; 4]));
        let as_bits = |conflicts: &Csr| {
            let mut rows = vec![0; cover.sets() * words];
            conflicts.pairs().for_each(|(set, rival)| bits::insert(&mut rows[set as usize * words..], rival));
            rows
        };
        Self {
            has_symmetry: AtomicBool::new(false),
            words,
            elements,
            costs: cover.costs.clone(),
            unit_costs: cover.has_unit_costs(),
            mean_cost: (cover.costs.iter().sum::<Cost>() / cover.sets().max(1) as Cost).max(1),
            isa,
            degree: cover.size() / elements.max(1),
            patience: PATIENCE + 10 * cover.size() as u64,
            leaders: Leaders::default(),
            members,
            owners,
            rivals: cover.conflicts.as_deref().map(as_bits),
            owner_lanes,
        }
    }

    pub fn with_patience(self, patience: u64) -> Self {
        Self { patience, ..self }
    }

    pub fn sets(&self) -> usize {
        self.costs.len()
    }

    /// The length of a bitset over the sets or the elements.
    pub fn words(&self) -> usize {
        self.words
    }

    /// Whether most words of a row of owners are empty.
    pub(super) fn is_sparse(&self) -> bool {
        self.degree < self.sets() / 80
    }

    /// Every element, as a bitset.
    pub fn all_elements(&self) -> Vec<u64> {
        bits::full(self.elements, self.words)
    }

    /// The elements of `set`, as a bitset.
    pub fn row(&self, set: SetId) -> &[u64] {
        self.members(set, self.words)
    }

    /// The sets that hold `element`, as a bitset.
    pub(crate) fn owners_of(&self, element: ElementId) -> &[u64] {
        self.owners(element, self.words)
    }

    // These take the word count from the caller, to whom it is a constant.

    #[inline(always)]
    pub(super) fn members(&self, set: SetId, words: usize) -> &[u64] {
        &self.members[set as usize * words..][..words]
    }

    #[inline(always)]
    pub(super) fn owners(&self, element: ElementId, words: usize) -> &[u64] {
        &self.owners[element as usize * words..][..words]
    }

    #[inline(always)]
    pub(super) fn rivals(&self, set: SetId, words: usize) -> Option<&[u64]> {
        Some(&self.rivals.as_ref()?[set as usize * words..][..words])
    }

    #[inline(always)]
    pub(super) fn has_conflicts(&self) -> bool {
        self.rivals.is_some()
    }

    /// The owners of each element among sets `256 * block..`.
    #[inline(always)]
    pub(super) fn owner_block(&self, block: usize) -> &[Lane] {
        &self.owner_lanes[block * (self.elements + 2)..][..self.elements + 2]
    }
}
