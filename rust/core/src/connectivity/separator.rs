//! Vertex separator cuts: every connected cover holds a set of each, so each is a new element of the covering problem.

use crate::util::indices::NONE;
use crate::{Control, Csr, Instance, SetId};

pub struct Separator<'a> {
    pub instance: &'a Instance,
    pub adjacency: &'a Csr,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Unseen,
    Near,
    Separator,
    Far,
}

impl Separator<'_> {
    /// Cuts that are violated by a disconnected cover with the components `groups`, none of which is a cover alone.
    /// There is at least one, and at most about `most`.
    pub fn cuts(
        &self,
        groups: &Csr,
        most: usize,
        rng: &mut fastrand::Rng,
        control: &Control,
    ) -> Vec<Vec<SetId>> {
        let mut group_of = vec![NONE; self.instance.sets()];
        groups.pairs().for_each(|(group, set)| group_of[set as usize] = group);
        let mut order: Vec<u32> = groups.ids().collect();
        rng.shuffle(&mut order);
        let timely = order.into_iter().take(most).take_while(|_| !control.stopped());
        let mut cuts: Vec<Vec<SetId>> =
            timely.filter_map(|group| self.around(groups, &group_of, group, rng)).collect();
        if cuts.is_empty() {
            // A connected cover that avoids all these sets would lie inside one group, or leave element 0 uncovered.
            let beside = groups
                .items()
                .iter()
                .flat_map(|&set| &self.adjacency[set])
                .chain(&self.instance.covering_sets[0]);
            cuts.push(beside.copied().filter(|&set| group_of[set as usize] == NONE).collect());
        }
        for cut in &mut cuts {
            cut.sort_unstable();
            cut.dedup();
        }
        cuts
    }

    /// A vertex separator between the sets of an element of `group` and those of an element outside it. A connected
    /// cover has a path from the first to the second, which must cross the separator.
    fn around(
        &self,
        groups: &Csr,
        group_of: &[u32],
        group: u32,
        rng: &mut fastrand::Rng,
    ) -> Option<Vec<SetId>> {
        let Self { instance, adjacency } = self;
        let mut sides = vec![Side::Unseen; instance.sets()];
        let enclose = |group: u32, sides: &mut [Side]| {
            groups[group]
                .iter()
                .flat_map(|&set| &adjacency[set])
                .for_each(|&set| sides[set as usize] = Side::Separator);
            groups[group].iter().for_each(|&set| sides[set as usize] = Side::Near);
        };
        enclose(group, &mut sides);
        let outside = |&element: &u32| {
            let strays = instance.covering_sets[element]
                .iter()
                .filter(|&&covering_set| sides[covering_set as usize] == Side::Unseen);
            strays
                .map(
                    |&covering_set| if group_of[covering_set as usize] == NONE { 1 } else { instance.sets() },
                )
                .sum::<usize>()
        };
        let near = groups[group]
            .iter()
            .flat_map(|&set| &instance.members[set])
            .take(256)
            .copied()
            .min_by_key(outside)?;
        for &covering_set in &instance.covering_sets[near] {
            match (sides[covering_set as usize], group_of[covering_set as usize]) {
                (Side::Unseen, NONE) => sides[covering_set as usize] = Side::Separator,
                (Side::Unseen, other) => enclose(other, &mut sides),
                _ => {}
            }
        }
        let start = rng.u32(instance.covering_sets.ids());
        let beyond = |&element: &u32| {
            instance.covering_sets[element]
                .iter()
                .all(|&covering_set| sides[covering_set as usize] != Side::Near)
        };
        let far = (start..instance.elements() as u32).chain(0..start).find(beyond)?;

        // Only the part of the separator that can be reached from the far side is needed.
        let (mut cut, mut stack) = (Vec::new(), Vec::new());
        let mut row = &instance.covering_sets[far];
        loop {
            for &set in row {
                match std::mem::replace(&mut sides[set as usize], Side::Far) {
                    Side::Unseen => stack.push(set),
                    Side::Separator => cut.push(set),
                    Side::Near | Side::Far => {}
                }
            }
            let Some(set) = stack.pop() else { return Some(cut) };
            row = &adjacency[set];
        }
    }
}
