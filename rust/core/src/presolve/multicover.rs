//! The rules that still hold where elements need several sets, or a budget limits the choice.

use super::postsolve::Step;
use super::supersets::{Supersets, drop_dominated_elements};
use super::{Lifting, Rule};
use crate::util::indices::{flagged, positions};
use crate::{Control, Cover, SetId};

/// Rounds go on while they remove this part of the incidences.
const MIN_YIELD: f64 = 0.02;

/// What one rule has found.
struct Round<'a> {
    cover: &'a Cover,
    sets: Vec<bool>,
    elements: Vec<bool>,
    taken: Vec<SetId>,
    stand_ins: Vec<[SetId; 2]>,
}

impl Round<'_> {
    /// An element with no more owners than it needs takes them all. `None` if they do not fit together.
    fn forced_pick(&mut self) -> Option<u64> {
        let cover = self.cover;
        let forced = cover.owners.ids().flat_map(|element| cover.forced(element));
        self.taken.extend(forced.filter(|&&set| std::mem::take(&mut self.sets[set as usize])));
        let is_taken = cover.flags(&self.taken);
        for &rival in self.taken.iter().flat_map(|&set| cover.rivals(set)) {
            self.sets[rival as usize] = false;
            if is_taken[rival as usize] {
                return None;
            }
        }
        cover.affords(&self.taken).then_some(self.taken.len() as u64)
    }

    /// A set goes if as many others can stand in for it as any of its elements needs: a cover then
    /// lacks one of them to swap it for, or has them all and does not need it.
    fn dominated_set(&mut self, control: &Control) -> u64 {
        let (cover, mut count) = (self.cover, 0);
        let mut supersets = Supersets::new(&cover.members, &cover.owners, control);
        for set in cover.members.ids().take_while(|at| at % 1024 > 0 || !control.stopped()) {
            let most =
                cover.members[set].iter().map(|&element| cover.need(element)).max().unwrap_or(0) as usize;
            if most > 1 && cover.is_skip(set) {
                continue;
            }
            let as_good = |other: u32| {
                self.sets[other as usize]
                    && cover.cost(other) <= cover.cost(set)
                    && cover.share(other) <= cover.share(set)
                    && cover.rivals(other).is_empty()
            };
            let others = supersets.of(set, most, as_good);
            if others.len() == most {
                self.sets[set as usize] = false;
                self.stand_ins.extend(others.first().map(|&other| [set, other]));
                count += 1;
            }
        }
        count
    }

    /// The problem that is left, and its sets.
    fn rest(&self) -> (Cover, Vec<SetId>) {
        let (cover, sets) = (self.cover, flagged(&self.sets));
        let counts = cover.coverage(&self.taken);
        let open = |&element: &u32| {
            self.elements[element as usize] && counts[element as usize] < cover.need(element)
        };
        let elements: Vec<u32> = cover.owners.ids().filter(open).collect();
        let rest = cover.restricted(&sets, &elements, &positions(&sets, cover.sets()));
        (
            rest.after(elements.iter().map(|&element| counts[element as usize]), cover.share_of(&self.taken)),
            sets,
        )
    }
}

pub fn reduce(cover: &Cover, rules: &[Rule], control: &Control) -> Option<(Cover, Lifting)> {
    let mut lifting = Lifting::unchanged(cover);
    let mut cover = cover.clone();
    loop {
        let before = cover.size();
        for rule in [Rule::DominatedElement, Rule::DominatedSet, Rule::ForcedPick] {
            cover.has_enough_owners().then_some(())?;
            let (sets, elements) = (vec![true; cover.sets()], vec![true; cover.elements()]);
            let mut round = Round { cover: &cover, sets, elements, taken: Vec::new(), stand_ins: Vec::new() };
            let count = match rule {
                _ if !rules.contains(&rule) => 0,
                Rule::ForcedPick => round.forced_pick()?,
                Rule::DominatedElement => drop_dominated_elements(&cover, &mut round.elements, control),
                _ => round.dominated_set(control),
            };
            if count > 0 {
                let first = |set: SetId| lifting.kept[set as usize];
                lifting.applied[rule as usize] += count;
                lifting.offset += cover.cost_of(&round.taken);
                round.taken.iter().for_each(|&set| lifting.trail.push(Step::Take(first(set))));
                round.stand_ins.iter().for_each(|&[set, by]| lifting.trail.replace(first(set), first(by)));
                let (rest, sets) = round.rest();
                (cover, lifting.kept) = (rest, sets.into_iter().map(first).collect());
            }
        }
        if cover.size() as f64 >= (1.0 - MIN_YIELD) * before as f64 || control.stopped() {
            return cover.has_enough_owners().then_some((cover, lifting));
        }
    }
}
