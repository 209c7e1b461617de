//! Symmetry detection: permutations of the sets that preserve costs, rows and conflicts.
//!
//! A search asks for the symmetries of the subproblem at a node. They include the stabiliser of its choices, and do not
//! depend on how the node was reached, so subtrees can move between threads and machines.

mod nauty;

use rustc_hash::FxHashSet;

use crate::lp::{Residual, Term};
use crate::util::indices::{NONE, positions};
use crate::util::traversal::find_root;
use crate::{Cost, Csr, Instance, SetId};

/// The limit on sets and rows together. Finding symmetries can take time cubic in their number.
const MAX_VERTICES: usize = 1_300;

/// The search for symmetries gives up after this much work, and keeps what it has found. It cannot be stopped
/// otherwise.
const BUDGET: u64 = 300_000_000;

/// Symmetries that move less than this fraction of the sets are local, and save a search little.
const MIN_MOVED: f64 = 0.3;

const MAX_LEVELS: usize = 4;

/// The structure that a symmetry must preserve.
#[derive(Default)]
pub struct Structure {
    costs: Vec<Cost>,
    /// Distinct rows: a number that tells their kinds apart, and their sets, ascending.
    rows: FxHashSet<(u64, Vec<SetId>)>,
    /// The right-hand sides and the ascending terms of the rows whose coefficients are not all one. The search sees
    /// only their level sets, which are among `rows`.
    linear_rows: FxHashSet<(i64, Vec<(SetId, i32)>)>,
    /// The conflicts, each with its lower set first.
    conflicts: FxHashSet<(SetId, SetId)>,
}

/// A permutation group on the sets, by its generators and orbits.
pub struct Group {
    /// The image of each set, under each generator.
    pub generators: Vec<Vec<SetId>>,
    /// The least set of each set's orbit.
    pub orbits: Vec<SetId>,
}

impl Group {
    /// The orbit to branch on, by its least set: the one whose `primal` values add up to the most, and to more than
    /// `least_total`. Orbits of one set are of no use.
    pub fn branching_orbit(
        &self,
        primal: impl Iterator<Item = (SetId, f32)>,
        least_total: f32,
    ) -> Option<SetId> {
        let mut totals = vec![(0f32, 0); self.orbits.len()];
        for (set, value) in primal {
            let (total, count) = &mut totals[self.orbits[set as usize] as usize];
            (*total, *count) = (*total + value, *count + 1);
        }
        let useful =
            totals.into_iter().zip(0..).filter(|&((total, count), _)| count > 1 && total > least_total);
        useful.max_by_key(|&((total, _), _)| total.to_bits()).map(|(_, orbit)| orbit)
    }
}

fn mixed(value: u64) -> u64 {
    fastrand::Rng::with_seed(value).u64(..)
}

/// For each distinct coefficient of a row, the sets that have it or a larger one, if they are several. `None` if there
/// are too many coefficients for symmetry to be likely.
fn level_sets_of(terms: &[(SetId, i32)], rhs: i64) -> Option<Vec<(u64, Vec<SetId>)>> {
    let mut levels = Vec::from_iter(terms.iter().map(|term| term.1));
    levels.sort_unstable();
    levels.dedup();
    let level_set = |&level: &i32| {
        let sets = Vec::from_iter(terms.iter().filter(|term| term.1 >= level).map(|term| term.0));
        (sets.len() > 1).then(|| (mixed(mixed(rhs as u64) ^ level as u64), sets))
    };
    (levels.len() <= MAX_LEVELS).then(|| levels.iter().filter_map(level_set).collect())
}

/// The least set of each set's orbit under `generators`.
fn orbits(sets: usize, generators: &[Vec<SetId>]) -> Vec<SetId> {
    let mut representatives: Vec<SetId> = (0..sets as SetId).collect();
    for (&image, set) in generators.iter().flat_map(|images| images.iter().zip(0..)) {
        let (a, b) = (find_root(&mut representatives, set), find_root(&mut representatives, image));
        representatives[a.max(b) as usize] = a.min(b);
    }
    (0..sets as SetId).map(|set| find_root(&mut representatives, set)).collect()
}

impl Structure {
    pub fn fits(sets: usize, rows: usize) -> bool {
        sets + rows <= MAX_VERTICES
    }

    pub fn new(
        costs: Vec<Cost>,
        rows: impl Iterator<Item = (u64, Vec<SetId>)>,
        conflicts: impl Iterator<Item = (SetId, SetId)>,
    ) -> Self {
        let conflicts = conflicts.filter(|(a, b)| a < b).collect();
        Self { costs, rows: rows.collect(), linear_rows: FxHashSet::default(), conflicts }
    }

    /// The structure of `instance`, which must have no side constraints but requirements and conflicts.
    pub fn of_instance(instance: &Instance) -> Self {
        let rows = instance
            .covering_sets
            .rows()
            .zip(0..)
            .map(|(row, element)| (instance.requirement(element).into(), row.to_vec()));
        Self::new(instance.costs.clone(), rows, instance.conflict_pairs())
    }

    /// The structure of the free sets and the permanent rows, which imply the cuts. `None` if it is too large, or has a
    /// budget.
    pub fn of_residual(residual: &Residual) -> Option<Self> {
        let model = &residual.model;
        // Conflicts are taken from the conflict graph, since their grouping into clique rows is arbitrary.
        let is_clique = |terms: &[Term]| {
            let conflicts = |a: &Term, b: &Term| {
                let [a, b] = [a, b].map(|term| residual.sets[term.set as usize]);
                model.conflicts.as_ref().is_some_and(|conflicts| conflicts[a].binary_search(&b).is_ok())
            };
            (0..terms.len())
                .all(|at| terms[at].coefficient == -1 && terms[..at].iter().all(|b| conflicts(&terms[at], b)))
        };
        if model.budget_row.is_some() || !Self::fits(model.sets(), 0) {
            return None;
        }
        let rows = model.rows.iter().take(model.permanent_rows);
        let rows = Vec::from_iter(rows.filter(|&(terms, rhs)| !(rhs == -1 && is_clique(terms))));
        if !Self::fits(model.sets(), rows.len()) {
            return None;
        }
        let (mut level_sets, mut linear_rows) = (Vec::new(), FxHashSet::default());
        for (terms, rhs) in rows {
            let mut terms = Vec::from_iter(terms.iter().map(|term| (term.set, term.coefficient)));
            terms.sort_unstable();
            if terms.iter().all(|term| term.1 == 1) {
                level_sets.push((rhs as u64, terms.iter().map(|term| term.0).collect()));
            } else {
                level_sets.extend(level_sets_of(&terms, rhs)?);
                linear_rows.insert((rhs, terms));
            }
        }
        let (none, sets) = (Csr::default(), &residual.sets);
        let conflicts = model.conflicts.as_deref().unwrap_or(&none);
        let local = model.conflicts.as_ref().map(|_| positions(sets, conflicts.len())).unwrap_or_default();
        let pairs = conflicts
            .pairs()
            .map(|(a, b)| (local[a as usize], local[b as usize]))
            .filter(|&(_, b)| b != NONE);
        Some(Self { linear_rows, ..Self::new(model.costs.clone(), level_sets.into_iter(), pairs) })
    }

    fn size(&self) -> usize {
        self.rows.iter().map(|row| row.1.len()).sum::<usize>() + 2 * self.conflicts.len()
    }

    /// A colouring of the sets that every symmetry preserves, or `None` if too few sets share a colour. Most problems
    /// end here, after a pass or two.
    fn colours(&self, work: &mut u64) -> Option<Vec<u64>> {
        let colours = self.refined(self.costs.iter().map(|&cost| mixed(cost)).collect(), work)?;
        // Refining cannot tell the vertices of a regular graph apart, but their overlaps can.
        let mut overlaps = vec![0u16; colours.len().pow(2)];
        for (_, sets) in &self.rows {
            for &set in sets {
                let set_overlaps = &mut overlaps[set as usize * colours.len()..];
                sets.iter().for_each(|&other| set_overlaps[other as usize] += 1);
            }
            *work += sets.len().pow(2) as u64;
        }
        *work += overlaps.len() as u64;
        let profile = |set_overlaps: &[u16]| {
            let met = set_overlaps.iter().zip(&colours).filter(|&(&overlap, _)| overlap > 0);
            met.fold(0u64, |sum, (&overlap, colour)| sum.wrapping_add(mixed(colour ^ u64::from(overlap))))
        };
        let profiles = overlaps
            .chunks(colours.len())
            .zip(&colours)
            .map(|(set_overlaps, colour)| mixed(profile(set_overlaps) ^ colour));
        self.refined(profiles.collect(), work)
    }

    /// Colour refinement: separates sets by the colours in their rows, until nothing changes.
    fn refined(&self, mut colours: Vec<u64>, work: &mut u64) -> Option<Vec<u64>> {
        let mut kinds = 0;
        loop {
            let mut sorted = colours.clone();
            sorted.sort_unstable();
            let classes = sorted.chunk_by(|a, b| a == b);
            let shared: usize = classes.clone().map(<[u64]>::len).filter(|&len| len > 1).sum();
            if (shared as f64) < MIN_MOVED * colours.len() as f64 {
                return None;
            } else if std::mem::replace(&mut kinds, classes.clone().count()) >= classes.count() {
                return Some(colours);
            }
            let mut next = colours.clone();
            let mut add =
                |set: SetId, colour: u64| next[set as usize] = next[set as usize].wrapping_add(colour);
            for (kind, sets) in &self.rows {
                let colour =
                    mixed(sets.iter().fold(*kind, |sum, &set| sum.wrapping_add(colours[set as usize])));
                sets.iter().for_each(|&set| add(set, colour));
            }
            for &(a, b) in &self.conflicts {
                add(a, mixed(!colours[b as usize]));
                add(b, mixed(!colours[a as usize]));
            }
            colours = next.into_iter().map(mixed).collect();
            *work += (2 * self.size() + 30 * colours.len()) as u64;
        }
    }

    /// Checks a permutation, so that no proof depends on the library or on the colouring.
    fn is_kept_by(&self, images: &[SetId]) -> bool {
        let image = |set: SetId| images[set as usize];
        let mut sorted = images.to_vec();
        sorted.sort_unstable();
        let keeps_row = |(kind, sets): &(u64, Vec<SetId>)| {
            sets.iter().all(|&set| image(set) == set) || {
                let mut moved: Vec<SetId> = sets.iter().map(|&set| image(set)).collect();
                moved.sort_unstable();
                self.rows.contains(&(*kind, moved))
            }
        };
        let keeps_linear_row = |(rhs, terms): &(i64, Vec<(SetId, i32)>)| {
            let mut moved = Vec::from_iter(terms.iter().map(|&(set, coefficient)| (image(set), coefficient)));
            moved.sort_unstable();
            self.linear_rows.contains(&(*rhs, moved))
        };
        sorted.into_iter().eq(0..self.costs.len() as SetId)
            && self.costs.iter().zip(images).all(|(&cost, &to)| cost == self.costs[to as usize])
            && self.rows.iter().all(keeps_row)
            && self.linear_rows.iter().all(keeps_linear_row)
            && self
                .conflicts
                .iter()
                .all(|&(a, b)| self.conflicts.contains(&(image(a).min(image(b)), image(a).max(image(b)))))
    }

    /// The structure's symmetries, or some of them, if they move enough of the sets. Adds to `work`.
    pub fn group(&self, work: &mut u64) -> Option<Group> {
        let (sets, count) = (self.costs.len(), self.costs.len() + self.rows.len());
        *work += (6 * self.size() + 60 * count) as u64;
        if sets < 2 || !Self::fits(sets, self.rows.len()) {
            return None;
        }
        let colours = self.colours(work)?.into_iter().map(|colour| colour | 1 << 63);
        let colours: Vec<u64> = colours.chain(self.rows.iter().map(|row| row.0 & !(1 << 63))).collect();
        let edges = self
            .rows
            .iter()
            .zip(sets as u32..)
            .flat_map(|((_, row), at)| row.iter().map(move |&set| (set, at)));
        let (mut generators, used) =
            nauty::generators(&colours, edges.chain(self.conflicts.iter().copied()), BUDGET);
        *work += used + (10 * generators.len() * self.size()) as u64;
        generators.iter_mut().for_each(|images| images.truncate(sets));
        generators.retain(|images| self.is_kept_by(images));
        let orbits = orbits(sets, &generators);
        let moved =
            (0..sets).filter(|&set| generators.iter().any(|images| images[set] != set as SetId)).count();
        (moved as f64 >= MIN_MOVED * sets as f64).then_some(Group { generators, orbits })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ring(costs: Vec<Cost>, conflicts: &[(SetId, SetId)]) -> Structure {
        let rows = (0..6).map(|set| (1, vec![set.min((set + 1) % 6), set.max((set + 1) % 6)]));
        Structure::new(costs, rows, conflicts.iter().copied())
    }

    #[test]
    fn only_what_keeps_everything_passes_the_check() {
        let turn = [1, 2, 3, 4, 5, 0];
        assert!(ring(vec![1; 6], &[]).is_kept_by(&turn));
        assert!(!ring(vec![1; 6], &[]).is_kept_by(&[1, 0, 2, 3, 4, 5]));
        assert!(!ring(vec![1; 6], &[]).is_kept_by(&[0, 1, 0, 1, 0, 1]));
        assert!(!ring(vec![1, 2, 1, 2, 1, 2], &[]).is_kept_by(&turn));
        assert!(!ring(vec![1; 6], &[(0, 3)]).is_kept_by(&turn));
    }

    #[test]
    fn orbits_follow_costs_and_conflicts() {
        let orbits = |shape: Structure| shape.group(&mut 0).map(|group| group.orbits);
        assert_eq!(orbits(ring(vec![1; 6], &[])), Some(vec![0; 6]));
        assert_eq!(orbits(ring(vec![1, 2, 1, 2, 1, 2], &[])), Some(vec![0, 1, 0, 1, 0, 1]));
        assert_eq!(orbits(ring(vec![1; 6], &[(0, 3)])), Some(vec![0, 1, 1, 0, 1, 1]));
        assert_eq!(orbits(ring(vec![1, 2, 3, 3, 3, 3], &[])), None);
    }

    #[test]
    fn a_search_that_runs_out_of_work_keeps_what_it_found() {
        let search = |work| nauty::generators(&[0; 12], std::iter::empty(), work);
        let (all, needed) = search(BUDGET);
        let (some, used) = search(needed / 2);
        assert!(used == needed / 2 && !some.is_empty() && some.len() < all.len());
        assert_eq!(orbits(12, &all), [0; 12]);
    }

    #[test]
    fn a_regular_problem_with_no_symmetry_is_turned_away_cheaply() {
        let (rng, mut work) = (&mut fastrand::Rng::with_seed(0), 0);
        let mut order: Vec<SetId> = (0..500).collect();
        rng.shuffle(&mut order);
        let mates = |at: usize| [at as SetId, (at as SetId + 1) % 500, order[at], order[(at + 1) % 500]];
        let row = |at| {
            let mut sets = mates(at).to_vec();
            sets.sort_unstable();
            (1, sets)
        };
        assert!(
            Structure::new(vec![1; 500], (0..500).map(row), std::iter::empty()).group(&mut work).is_none()
        );
        assert!(work < 1_000_000, "{work}");
    }
}
