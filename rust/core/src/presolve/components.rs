//! Splits a problem into independent ones.

use crate::util::prefetch::{AHEAD, CACHED, prefetch};
use crate::util::traversal::find_root;
use crate::{Control, Csr, ElementId, Instance, SetId};

impl Instance {
    /// Splits the instance into independent components, each with the original ids of its sets. A stopped run may leave
    /// it whole.
    pub fn into_components(self, control: &Control) -> Vec<(Instance, Vec<SetId>)> {
        if self.adjacency.is_some() {
            return crate::connectivity::blocks(self);
        }
        self.components(control).unwrap_or_else(|| {
            let sets = self.members.ids().collect();
            vec![(self, sets)]
        })
    }

    /// The first set of each element and of each linear row, none of which may be empty.
    pub(crate) fn first_sets(&self) -> impl Iterator<Item = SetId> + Clone {
        self.covering_sets.rows().map(|row| row[0]).chain(self.linear_rows().iter().map(|row| row.terms[0].0))
    }

    /// `None` if it is one component, or `control` stops a long run.
    fn components(&self, control: &Control) -> Option<Vec<(Instance, Vec<SetId>)>> {
        let mut representatives: Vec<u32> = self.members.ids().collect();
        let join = |representatives: &mut [u32], a: SetId, b: SetId| {
            let (a, b) = (find_root(representatives, a), find_root(representatives, b));
            representatives[a.max(b) as usize] = a.min(b);
        };
        for (at, covering_sets) in self.covering_sets.rows().enumerate() {
            if at % 65_536 == 65_535 && control.stopped() {
                return None;
            }
            if self.sets() > CACHED && at + AHEAD < self.elements() {
                let coming = &self.covering_sets[(at + AHEAD) as ElementId];
                coming.iter().take(AHEAD).for_each(|&set| prefetch(&representatives[set as usize]));
            }
            covering_sets[1..].iter().for_each(|&set| join(&mut representatives, covering_sets[0], set));
        }
        self.conflict_pairs().for_each(|(a, b)| join(&mut representatives, a, b));
        for row in self.linear_rows() {
            row.terms.iter().for_each(|term| join(&mut representatives, row.terms[0].0, term.0));
        }
        if self.budget.is_some() {
            self.members.ids().for_each(|set| join(&mut representatives, 0, set));
        }
        // Every set comes after its representative, so components are numbered by their first sets.
        let (mut label, mut count) = (representatives, 0);
        for set in 0..label.len() {
            let first = label[set] as usize == set;
            label[set] = if first { count } else { label[label[set] as usize] };
            count += u32::from(first);
        }
        if count == 1 {
            return None;
        }
        let sets = Csr::bucket(count as usize, label.iter().copied().zip(0..));
        let rows = Csr::bucket(count as usize, self.first_sets().map(|set| label[set as usize]).zip(0..));
        let mut local = label;
        for row in sets.rows() {
            row.iter().zip(0..).for_each(|(&set, at)| local[set as usize] = at);
        }
        let part = |(sets, rows): (&[SetId], _)| {
            (sets.len() < 4096 || !control.stopped())
                .then(|| (self.restricted(sets, rows, &local), sets.to_vec()))
        };
        sets.rows().zip(rows.rows()).map(part).collect()
    }
}
