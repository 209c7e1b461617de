//! Splits a problem into independent ones.

use crate::util::prefetch::{AHEAD, CACHED, prefetch};
use crate::util::traversal::leader;
use crate::{Control, Cover, Csr, ElementId, SetId};

impl Cover {
    /// Splits into independent problems, each with the sets that it renumbers.
    /// A stopped run may leave it whole.
    pub fn into_components(self, control: &Control) -> Vec<(Cover, Vec<SetId>)> {
        if self.links.is_some() {
            return crate::connectivity::blocks(self);
        }
        self.components(control).unwrap_or_else(|| {
            let sets = self.members.ids().collect();
            vec![(self, sets)]
        })
    }

    /// `None` if it is one piece, or `control` stops a long run.
    fn components(&self, control: &Control) -> Option<Vec<(Cover, Vec<SetId>)>> {
        let mut leaders: Vec<u32> = self.members.ids().collect();
        let join = |leaders: &mut [u32], a: SetId, b: SetId| {
            let (a, b) = (leader(leaders, a), leader(leaders, b));
            leaders[a.max(b) as usize] = a.min(b);
        };
        for (at, owners) in self.owners.rows().enumerate() {
            if at % 65_536 == 65_535 && control.stopped() {
                return None;
            }
            if self.sets() > CACHED && at + AHEAD < self.elements() {
                let coming = &self.owners[(at + AHEAD) as ElementId];
                coming.iter().take(AHEAD).for_each(|&set| prefetch(&leaders[set as usize]));
            }
            owners[1..].iter().for_each(|&set| join(&mut leaders, owners[0], set));
        }
        self.conflict_pairs().for_each(|(a, b)| join(&mut leaders, a, b));
        if self.budget.is_some() {
            self.members.ids().for_each(|set| join(&mut leaders, 0, set));
        }
        // Every set comes after its leader, so components are numbered by their first sets.
        let (mut label, mut count) = (leaders, 0);
        for set in 0..label.len() {
            let first = label[set] as usize == set;
            label[set] = if first { count } else { label[label[set] as usize] };
            count += u32::from(first);
        }
        if count == 1 {
            return None;
        }
        let sets = Csr::bucket(count as usize, label.iter().copied().zip(0..));
        let elements =
            Csr::bucket(count as usize, self.owners.rows().map(|row| label[row[0] as usize]).zip(0..));
        let mut local = label;
        for row in sets.rows() {
            row.iter().zip(0..).for_each(|(&set, at)| local[set as usize] = at);
        }
        let part = |(s, e): (&[SetId], _)| {
            (s.len() < 4096 || !control.stopped()).then(|| (self.restricted(s, e, &local), s.to_vec()))
        };
        sets.rows().zip(elements.rows()).map(part).collect()
    }
}
