//! The bitset form of a covering problem.

use std::sync::atomic::AtomicBool;

use super::bound_selection::BestTactics;
use crate::util::bits;
use crate::util::simd::{Isa, Lane};
use crate::{Cost, Csr, ElementId, Instance, SetId};

/// The most sets or elements that a [`Matrix`] takes.
pub const MAX_BITSET: usize = 16_384;

/// The word counts that the search is compiled for; longer rows use a count known at run time.
const FIXED_WORDS: [usize; 6] = [1, 2, 4, 6, 8, 12];

/// Most subtrees end within this much work, so symmetry detection starts only after it.
const PATIENCE: u64 = 500_000;

/// Sets keep their numbers. Elements are renumbered, those with the fewest covering sets first.
pub struct Matrix {
    pub(super) words: usize,
    pub(super) elements: usize,
    pub(super) costs: Vec<Cost>,
    pub(super) unit_costs: bool,
    /// The mean cost of a set, and at least one.
    pub(super) mean_cost: Cost,
    pub(super) isa: Isa,
    /// The mean number of covering sets of an element.
    pub(super) degree: usize,
    /// Whether the sets of an element overlap far more than other sets do, as in geometric problems.
    pub(super) is_clustered: bool,
    /// The work after which symmetry detection runs on a subtree.
    pub(super) patience: u64,
    /// Whether a search has found symmetry.
    pub has_symmetry: AtomicBool,
    pub(super) best_tactics: BestTactics,
    members: Vec<u64>,
    covering_sets: Vec<u64>,
    conflicting_sets: Option<Vec<u64>>,
    /// `covering_sets` again, 256 sets at a time; each block ends with a row of ones and a row of zeros.
    covering_lanes: Vec<Lane>,
}

/// Compares the overlaps of some pairs of sets that share an element with those of pairs that need not.
fn is_clustered(instance: &Instance, members: &[u64], words: usize) -> bool {
    const SAMPLES: usize = 128;
    const CLUSTERING: f64 = 1.4;
    let (rng, mut near, mut far) = (&mut fastrand::Rng::with_seed(0), 0, 0);
    let row = |set: SetId| &members[set as usize * words..][..words];
    for _ in 0..SAMPLES.min(instance.elements()) {
        let [one, other] = [(); 2].map(|()| &instance.covering_sets[rng.u32(instance.covering_sets.ids())]);
        if let [Some(&a), Some(&b), Some(&c)] = [one, one, other].map(|sets| rng.choice(sets))
            && a != b
            && a != c
        {
            (near, far) =
                (near + bits::count_common(row(a), row(b)) - 1, far + bits::count_common(row(a), row(c)));
        }
    }
    f64::from(near) > CLUSTERING * f64::from(far)
}

impl Matrix {
    pub fn fits(instance: &Instance) -> bool {
        instance.sets().max(instance.elements()) <= MAX_BITSET
    }

    pub fn new(instance: &Instance, isa: Isa) -> Self {
        assert!(Self::fits(instance), "too large for bitsets");
        let elements = instance.elements();
        let needed = instance.sets().max(elements).div_ceil(64);
        let words = FIXED_WORDS.into_iter().find(|&words| words >= needed).unwrap_or(needed);
        let mut order: Vec<ElementId> = instance.covering_sets.ids().collect();
        order.sort_by_key(|&element| instance.covering_sets[element].len());

        let (mut members, mut covering_sets) = (vec![0; instance.sets() * words], vec![0; elements * words]);
        let mut covering_lanes = vec![Lane::default(); words.div_ceil(4) * (elements + 2)];
        for (at, &element) in order.iter().enumerate() {
            let row = &mut covering_sets[at * words..][..words];
            for &set in &instance.covering_sets[element] {
                bits::insert(row, set);
                bits::insert(&mut members[set as usize * words..], at as u32);
            }
            for (word, &value) in row.iter().enumerate() {
                covering_lanes[word / 4 * (elements + 2) + at].0[word % 4] = value;
            }
        }
        covering_lanes.chunks_mut(elements + 2).for_each(|block| block[elements] = Lane([!0; 4]));
        let as_bits = |conflicts: &Csr| {
            let mut rows = vec![0; instance.sets() * words];
            conflicts
                .pairs()
                .for_each(|(set, conflicting)| bits::insert(&mut rows[set as usize * words..], conflicting));
            rows
        };
        Self {
            has_symmetry: AtomicBool::new(false),
            words,
            elements,
            costs: instance.costs.clone(),
            unit_costs: instance.has_unit_costs(),
            mean_cost: (instance.costs.iter().sum::<Cost>() / instance.sets().max(1) as Cost).max(1),
            isa,
            degree: instance.size() / elements.max(1),
            is_clustered: is_clustered(instance, &members, words),
            patience: PATIENCE + 10 * instance.size() as u64,
            best_tactics: BestTactics::default(),
            members,
            covering_sets,
            conflicting_sets: instance.conflicts.as_deref().map(as_bits),
            covering_lanes,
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

    /// Whether most words of a row of covering sets are empty.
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
    pub(crate) fn covering_sets_of(&self, element: ElementId) -> &[u64] {
        self.covering_sets(element, self.words)
    }

    // The caller passes the word count, since it is a compile-time constant there.

    #[inline(always)]
    pub(super) fn members(&self, set: SetId, words: usize) -> &[u64] {
        &self.members[set as usize * words..][..words]
    }

    #[inline(always)]
    pub(super) fn covering_sets(&self, element: ElementId, words: usize) -> &[u64] {
        &self.covering_sets[element as usize * words..][..words]
    }

    #[inline(always)]
    pub(super) fn conflicting_sets(&self, set: SetId, words: usize) -> Option<&[u64]> {
        Some(&self.conflicting_sets.as_ref()?[set as usize * words..][..words])
    }

    #[inline(always)]
    pub(super) fn has_conflicts(&self) -> bool {
        self.conflicting_sets.is_some()
    }

    /// The covering sets of each element among sets `256 * block..`.
    #[inline(always)]
    pub(super) fn covering_block(&self, block: usize) -> &[Lane] {
        &self.covering_lanes[block * (self.elements + 2)..][..self.elements + 2]
    }
}
