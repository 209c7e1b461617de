//! Cuts that every connected cover meets, each an ordinary element of the covering problem.

use crate::util::indices::NONE;
use crate::{Control, Cover, Csr, SetId};

pub struct Separator<'a> {
    pub cover: &'a Cover,
    pub links: &'a Csr,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Unseen,
    Near,
    Wall,
    Far,
}

impl Separator<'_> {
    /// Cuts that miss a cover whose components are `groups`, none of them a cover alone. At least
    /// one, and about `most`.
    pub fn cuts(
        &self,
        groups: &Csr,
        most: usize,
        rng: &mut fastrand::Rng,
        control: &Control,
    ) -> Vec<Vec<SetId>> {
        let mut group_of = vec![NONE; self.cover.sets()];
        groups.pairs().for_each(|(group, set)| group_of[set as usize] = group);
        let mut order: Vec<u32> = groups.ids().collect();
        rng.shuffle(&mut order);
        let timely = order.into_iter().take(most).take_while(|_| !control.stopped());
        let mut cuts: Vec<Vec<SetId>> =
            timely.filter_map(|group| self.around(groups, &group_of, group, rng)).collect();
        if cuts.is_empty() {
            // A connected cover that avoids this lies inside one group, or misses element 0.
            let beside = groups.items().iter().flat_map(|&set| &self.links[set]).chain(&self.cover.owners[0]);
            cuts.push(beside.copied().filter(|&set| group_of[set as usize] == NONE).collect());
        }
        for cut in &mut cuts {
            cut.sort_unstable();
            cut.dedup();
        }
        cuts
    }

    /// A wall between the owners of an element of `group` and those of one that lies beyond. A
    /// connected cover holds a path from the first to the second, which must cross it.
    fn around(
        &self,
        groups: &Csr,
        group_of: &[u32],
        group: u32,
        rng: &mut fastrand::Rng,
    ) -> Option<Vec<SetId>> {
        let Self { cover, links } = self;
        let mut sides = vec![Side::Unseen; cover.sets()];
        let enclose = |group: u32, sides: &mut [Side]| {
            groups[group]
                .iter()
                .flat_map(|&set| &links[set])
                .for_each(|&set| sides[set as usize] = Side::Wall);
            groups[group].iter().for_each(|&set| sides[set as usize] = Side::Near);
        };
        enclose(group, &mut sides);
        let outside = |&element: &u32| {
            let strays = cover.owners[element].iter().filter(|&&owner| sides[owner as usize] == Side::Unseen);
            strays
                .map(|&owner| if group_of[owner as usize] == NONE { 1 } else { cover.sets() })
                .sum::<usize>()
        };
        let near = groups[group]
            .iter()
            .flat_map(|&set| &cover.members[set])
            .take(256)
            .copied()
            .min_by_key(outside)?;
        for &owner in &cover.owners[near] {
            match (sides[owner as usize], group_of[owner as usize]) {
                (Side::Unseen, NONE) => sides[owner as usize] = Side::Wall,
                (Side::Unseen, other) => enclose(other, &mut sides),
                _ => {}
            }
        }
        let start = rng.u32(cover.owners.ids());
        let beyond =
            |&element: &u32| cover.owners[element].iter().all(|&owner| sides[owner as usize] != Side::Near);
        let far = (start..cover.elements() as u32).chain(0..start).find(beyond)?;

        // Only the part of the wall that can be reached from the far side is needed.
        let (mut cut, mut stack) = (Vec::new(), Vec::new());
        let mut row = &cover.owners[far];
        loop {
            for &set in row {
                match std::mem::replace(&mut sides[set as usize], Side::Far) {
                    Side::Unseen => stack.push(set),
                    Side::Wall => cut.push(set),
                    Side::Near | Side::Far => {}
                }
            }
            let Some(set) = stack.pop() else { return Some(cut) };
            row = &links[set];
        }
    }
}
