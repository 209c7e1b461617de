//! Rows from conflicts. At most one set of a clique is chosen; and if one is, an element needs an
//! owner that is not in conflict with all of the clique.

use std::cell::OnceCell;
use std::ops::Index;

use super::{Cut, Residual, Row, Term};
use crate::util::indices::{NONE, positions};
use crate::{Control, Csr, SetId, StopCheck};

/// A set above this level is in use, and a row is worth adding if it is missed by this much.
const IN_USE: f32 = 0.01;
const MISSED: f32 = 0.05;

/// The steps that growing cliques may take, for each conflict.
const ALLOWANCE: usize = 200;

/// The elements that are tried for each set. It must miss their row, or nearly, without its clique.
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

/// Cliques that hold every conflict between them, ascending. Where time is short, they are pairs. `None` if
/// `control` stops a long run.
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
        let (rivals, start) = (&conflicts[first], conflicts.starts()[first as usize] as usize);
        for at in 0..rivals.len() {
            if held[start + at] {
                continue;
            }
            clique.clear();
            clique.push(first);
            common.clear();
            if allowance > 0 {
                // Those whose conflict with the first is not yet held go first, from the end.
                for wanted in [true, false] {
                    common.extend(
                        (0..rivals.len()).filter(|&at| held[start + at] == wanted).map(|at| rivals[at]),
                    );
                }
            }
            let mut next = Some(rivals[at]);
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

/// A search for such rows that a point misses.
struct Search<'a> {
    residual: &'a Residual,
    levels: &'a [f32],
    rivals: FreeConflicts<'a>,
    marks: Vec<bool>,
    cuts: Vec<Cut>,
    work: usize,
}

impl Search<'_> {
    /// A clique of `first` and as much of `common`, its rivals, as fits; the highest levels first.
    fn grow(&mut self, first: SetId, mut common: Vec<SetId>, least: f32) -> (Vec<SetId>, f32) {
        common.sort_unstable_by_key(|&set| self.levels[set as usize].to_bits());
        self.work += 20 * common.len();
        let (mut clique, mut level) = (vec![first], self.levels[first as usize]);
        while let Some(set) = common.pop().filter(|&set| level > least || self.levels[set as usize] > IN_USE)
        {
            self.work += intersect(&mut common, &self.rivals[set], &mut self.marks);
            clique.push(set);
            level += self.levels[set as usize];
        }
        clique.sort_unstable();
        (clique, level)
    }

    fn add(&mut self, row: Row, shortfall: f32) {
        self.work += 30 * row.terms.len();
        self.cuts.push(Cut::new(shortfall / (row.terms.len() as f32).sqrt(), row));
    }

    fn clique_around(&mut self, set: SetId) {
        let (clique, level) = self.grow(set, self.rivals[set].to_vec(), 1.0 + MISSED);
        if level > 1.0 + MISSED {
            self.add(Row::at_most(1, &clique), level - 1.0);
        }
    }

    /// With `set` chosen, `row` must be met by those that are not its rivals.
    fn support(&mut self, set: SetId, row: usize) {
        let owners: Vec<SetId> = self.residual.model.rows.get(row).0.iter().map(|term| term.set).collect();
        let mut barred = owners.clone();
        self.work += intersect(&mut barred, &self.rivals[set], &mut self.marks);
        let level_of = |sets: &[SetId]| sets.iter().map(|&set| self.levels[set as usize]).sum::<f32>();
        let (rest, mut common) = (level_of(&owners) - level_of(&barred), self.rivals[set].to_vec());
        for &other in barred.iter().filter(|&&other| self.levels[other as usize] > IN_USE) {
            self.work += intersect(&mut common, &self.rivals[other], &mut self.marks);
        }
        // An owner in the clique is on both sides, and gains nothing.
        self.work += 8 * common.len();
        common.retain(|&other| self.levels[other as usize] > IN_USE && !owners.contains(&other));
        let (clique, level) = self.grow(set, common, f32::MAX);
        clique
            .iter()
            .for_each(|&member| self.work += intersect(&mut barred, &self.rivals[member], &mut self.marks));
        if level > rest + MISSED {
            barred.sort_unstable();
            let others = owners.into_iter().filter(|set| barred.binary_search(set).is_err());
            let terms = others
                .map(|set| Term { set, factor: 1 })
                .chain(clique.into_iter().map(|set| Term { set, factor: -1 }));
            self.add(Row { terms: terms.collect(), need: 0 }, level - rest);
        }
    }
}

/// Rows that the residual's point misses, from a search worth about `budget`, and the work done.
pub fn conflict_cuts(
    residual: &Residual,
    budget: u64,
    rng: &mut fastrand::Rng,
    control: &Control,
) -> (Vec<Cut>, u64) {
    let (model, levels) = (&residual.model, &residual.point.levels[..]);
    let Some(conflicts) = &model.conflicts else { return (Vec::new(), 0) };
    let rivals = FreeConflicts {
        conflicts,
        sets: &residual.sets,
        positions: positions(&residual.sets, conflicts.len()),
        rows: vec![OnceCell::new(); levels.len()],
    };
    let is_element =
        |&((terms, need), _): &((&[Term], i64), u32)| need == 1 && terms.iter().all(|term| term.factor == 1);
    let elements = model.rows.iter().take(model.plain).zip(0..).filter(is_element);
    let rows_of = Csr::bucket(
        levels.len(),
        elements.flat_map(|((terms, _), row)| terms.iter().map(move |term| (term.set, row))),
    );
    let slacks: Vec<f32> = model.rows.slacks(levels).take(model.plain).collect();
    let work = 5 * model.rows.size() + conflicts.len();
    let mut search =
        Search { residual, levels, rivals, marks: vec![false; levels.len()], cuts: Vec::new(), work };
    let mut order: Vec<SetId> = (0..levels.len() as SetId)
        .filter(|&set| (IN_USE..1.0 - IN_USE).contains(&levels[set as usize]))
        .collect();
    rng.shuffle(&mut order);
    let (mut barred, mut near) = (vec![0f32; model.plain], Vec::new());
    let (mut stop, mut counted) = (StopCheck::new(control), search.work);
    for set in order {
        let fresh = search.work - std::mem::replace(&mut counted, search.work);
        if search.work as u64 > budget + work as u64 || stop.is_due_after(fresh) {
            break;
        }
        search.work += 6 * conflicts.row_len(residual.sets[set as usize]);
        search.clique_around(set);
        for &rival in search.rivals[set].iter().filter(|&&rival| levels[rival as usize] > IN_USE) {
            search.work += 2 * rows_of[rival].len();
            for &row in &rows_of[rival] {
                near.extend((barred[row as usize] == 0.0).then_some(row));
                barred[row as usize] += levels[rival as usize];
            }
        }
        let rest = |row: u32| (1.0 + slacks[row as usize] - std::mem::take(&mut barred[row as usize]), row);
        let is_tight = |&(rest, row): &(f32, u32)| {
            rest < levels[set as usize] + NEARLY && rows_of[set].binary_search(&row).is_err()
        };
        let mut rows: Vec<(f32, u32)> = near.drain(..).map(rest).filter(is_tight).collect();
        rows.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        rows.into_iter().take(TRIED).for_each(|(_, row)| search.support(set, row as usize));
    }
    (search.cuts, search.work as u64)
}
