//! Cuts from conflicts. Clique cuts say that at most one set of a clique is chosen. Support cuts say that if one is, an
//! element needs a set that does not conflict with the whole clique.

use std::cell::OnceCell;
use std::ops::Index;

use super::{Cut, Residual, Row, Term};
use crate::util::indices::{NONE, positions};
use crate::{Control, Csr, SetId, StopCheck};

/// A set with a primal value above the first is in use. A cut is worth adding if it is violated by the second.
const IN_USE: f32 = 0.01;
const MIN_VIOLATION: f32 = 0.05;

/// The steps that growing cliques may take, for each conflict.
const ALLOWANCE: usize = 200;

/// Support cuts are tried for this many elements per set, and only if they are nearly violated before the clique is
/// grown.
const NEARLY: f32 = 0.1;
const TRIED: usize = 3;

/// Keeps those of `sets` that are in ascending `others`. Returns the work done.
fn intersect(sets: &mut Vec<SetId>, others: &[SetId], marks: &mut [bool]) -> usize {
    let before = sets.len();
    if others.len() > 8 * before {
        sets.retain(|set| others.binary_search(set).is_ok());
        return 8 * before;
    }
    others.iter().for_each(|&set| marks[set as usize] = true);
    sets.retain(|&set| marks[set as usize]);
    others.iter().for_each(|&set| marks[set as usize] = false);
    before + others.len()
}

/// An edge clique cover of the conflict graph, with each clique ascending. Once the work budget is spent, the cliques
/// are single edges. `None` if `control` stops a long run.
pub fn clique_cover(conflicts: &Csr, control: &Control) -> Option<Csr> {
    let (mut held, mut marks) = (vec![false; conflicts.items().len()], vec![false; conflicts.len()]);
    let place = |a: SetId, b: SetId| {
        conflicts.starts()[a as usize] as usize + conflicts[a].binary_search(&b).expect("a conflict")
    };
    let (mut cliques, mut clique, mut common) = (Csr::default(), Vec::new(), Vec::new());
    let mut allowance = 100_000 + ALLOWANCE * held.len().min(1_000_000);
    let mut order: Vec<SetId> = conflicts.ids().collect();
    order.sort_by_key(|&set| conflicts[set].len());
    let mut stop = StopCheck::new(control);
    for first in order {
        let (conflicting_sets, start) = (&conflicts[first], conflicts.starts()[first as usize] as usize);
        for at in 0..conflicting_sets.len() {
            if held[start + at] {
                continue;
            }
            clique.clear();
            clique.push(first);
            common.clear();
            if allowance > 0 {
                // Sets whose conflict with `first` is in no clique yet are put at the end, so they are tried first.
                for wanted in [true, false] {
                    common.extend(
                        (0..conflicting_sets.len())
                            .filter(|&at| held[start + at] == wanted)
                            .map(|at| conflicting_sets[at]),
                    );
                }
            }
            let mut next = Some(conflicting_sets[at]);
            while let Some(set) = next {
                let work = intersect(&mut common, &conflicts[set], &mut marks);
                allowance = allowance.saturating_sub(work + 16 * clique.len());
                if stop.is_due_after(work + 16 * clique.len()) {
                    return None;
                }
                for &other in &clique {
                    (held[place(set, other)], held[place(other, set)]) = (true, true);
                }
                clique.push(set);
                next = common.pop();
            }
            clique.sort_unstable();
            cliques.push(clique.iter().copied());
        }
    }
    Some(cliques)
}

/// The conflicts among the free sets. A row is made when it is first needed, since few are where conflicts are dense.
struct FreeConflicts<'a> {
    conflicts: &'a Csr,
    sets: &'a [SetId],
    positions: Vec<u32>,
    rows: Vec<OnceCell<Vec<SetId>>>,
}

impl Index<SetId> for FreeConflicts<'_> {
    type Output = [SetId];

    fn index(&self, set: SetId) -> &[SetId] {
        self.rows[set as usize].get_or_init(|| {
            let others = self.conflicts[self.sets[set as usize]].iter();
            others.map(|&other| self.positions[other as usize]).filter(|&at| at != NONE).collect()
        })
    }
}

/// The separation of clique cuts and support cuts.
struct Search<'a> {
    residual: &'a Residual,
    primal: &'a [f32],
    conflicting_sets: FreeConflicts<'a>,
    marks: Vec<bool>,
    cuts: Vec<Cut>,
    work: usize,
}

impl Search<'_> {
    /// Grows a clique from `first` greedily, by descending primal value. `common` are the conflicts of `first`.
    fn grow(&mut self, first: SetId, mut common: Vec<SetId>, least: f32) -> (Vec<SetId>, f32) {
        common.sort_unstable_by_key(|&set| self.primal[set as usize].to_bits());
        self.work += 20 * common.len();
        let (mut clique, mut primal_value) = (vec![first], self.primal[first as usize]);
        while let Some(set) =
            common.pop().filter(|&set| primal_value > least || self.primal[set as usize] > IN_USE)
        {
            self.work += intersect(&mut common, &self.conflicting_sets[set], &mut self.marks);
            clique.push(set);
            primal_value += self.primal[set as usize];
        }
        clique.sort_unstable();
        (clique, primal_value)
    }

    fn add(&mut self, row: Row, violation: f32) {
        self.work += 30 * row.terms.len();
        self.cuts.push(Cut::new(violation / (row.terms.len() as f32).sqrt(), row));
    }

    fn clique_around(&mut self, set: SetId) {
        let (clique, primal_value) = self.grow(set, self.conflicting_sets[set].to_vec(), 1.0 + MIN_VIOLATION);
        if primal_value > 1.0 + MIN_VIOLATION {
            self.add(Row::at_most(1, &clique), primal_value - 1.0);
        }
    }

    /// Separates a support cut: if `set` is chosen, `row` must be covered by sets that do not conflict with it.
    fn support(&mut self, set: SetId, row: usize) {
        let covering_sets: Vec<SetId> =
            self.residual.model.rows.get(row).0.iter().map(|term| term.set).collect();
        let mut barred = covering_sets.clone();
        self.work += intersect(&mut barred, &self.conflicting_sets[set], &mut self.marks);
        let total_value = |sets: &[SetId]| sets.iter().map(|&set| self.primal[set as usize]).sum::<f32>();
        let (rest, mut common) =
            (total_value(&covering_sets) - total_value(&barred), self.conflicting_sets[set].to_vec());
        for &other in barred.iter().filter(|&&other| self.primal[other as usize] > IN_USE) {
            self.work += intersect(&mut common, &self.conflicting_sets[other], &mut self.marks);
        }
        // A set of the row that is also in the clique would appear on both sides, and gain nothing.
        self.work += 8 * common.len();
        common.retain(|&other| self.primal[other as usize] > IN_USE && !covering_sets.contains(&other));
        let (clique, primal_value) = self.grow(set, common, f32::MAX);
        clique.iter().for_each(|&member| {
            self.work += intersect(&mut barred, &self.conflicting_sets[member], &mut self.marks)
        });
        if primal_value > rest + MIN_VIOLATION {
            barred.sort_unstable();
            let others = covering_sets.into_iter().filter(|set| barred.binary_search(set).is_err());
            let terms = others
                .map(|set| Term { set, coefficient: 1 })
                .chain(clique.into_iter().map(|set| Term { set, coefficient: -1 }));
            self.add(Row { terms: terms.collect(), rhs: 0 }, primal_value - rest);
        }
    }
}

/// Cuts that the residual's LP solution violates, found within about `budget` units of work, and the work done.
pub fn conflict_cuts(
    residual: &Residual,
    budget: u64,
    rng: &mut fastrand::Rng,
    control: &Control,
) -> (Vec<Cut>, u64) {
    let (model, primal) = (&residual.model, &residual.solution.primal[..]);
    let Some(conflicts) = &model.conflicts else { return (Vec::new(), 0) };
    let conflicting_sets = FreeConflicts {
        conflicts,
        sets: &residual.sets,
        positions: positions(&residual.sets, conflicts.len()),
        rows: vec![OnceCell::new(); primal.len()],
    };
    let is_element = |&((terms, rhs), _): &((&[Term], i64), u32)| {
        rhs == 1 && terms.iter().all(|term| term.coefficient == 1)
    };
    let elements = model.rows.iter().take(model.permanent_rows).zip(0..).filter(is_element);
    let rows_of = Csr::bucket(
        primal.len(),
        elements.flat_map(|((terms, _), row)| terms.iter().map(move |term| (term.set, row))),
    );
    let slacks: Vec<f32> = model.rows.slacks(primal).take(model.permanent_rows).collect();
    let work = 5 * model.rows.size() + conflicts.len();
    let mut search = Search {
        residual,
        primal,
        conflicting_sets,
        marks: vec![false; primal.len()],
        cuts: Vec::new(),
        work,
    };
    let mut order: Vec<SetId> = (0..primal.len() as SetId)
        .filter(|&set| (IN_USE..1.0 - IN_USE).contains(&primal[set as usize]))
        .collect();
    rng.shuffle(&mut order);
    let (mut barred, mut near) = (vec![0f32; model.permanent_rows], Vec::new());
    let (mut stop, mut counted) = (StopCheck::new(control), search.work);
    for set in order {
        let fresh = search.work - std::mem::replace(&mut counted, search.work);
        if search.work as u64 > budget + work as u64 || stop.is_due_after(fresh) {
            break;
        }
        search.work += 6 * conflicts.row_len(residual.sets[set as usize]);
        search.clique_around(set);
        for &conflicting in
            search.conflicting_sets[set].iter().filter(|&&conflicting| primal[conflicting as usize] > IN_USE)
        {
            search.work += 2 * rows_of[conflicting].len();
            for &row in &rows_of[conflicting] {
                near.extend((barred[row as usize] == 0.0).then_some(row));
                barred[row as usize] += primal[conflicting as usize];
            }
        }
        let rest = |row: u32| (1.0 + slacks[row as usize] - std::mem::take(&mut barred[row as usize]), row);
        let is_tight = |&(rest, row): &(f32, u32)| {
            rest < primal[set as usize] + NEARLY && rows_of[set].binary_search(&row).is_err()
        };
        let mut rows: Vec<(f32, u32)> = near.drain(..).map(rest).filter(is_tight).collect();
        rows.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        rows.into_iter().take(TRIED).for_each(|(_, row)| search.support(set, row as usize));
    }
    (search.cuts, search.work as u64)
}
