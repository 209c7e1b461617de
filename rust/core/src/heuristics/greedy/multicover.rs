//! First covers where elements need several sets, or a budget limits the choice.

use std::collections::BinaryHeap;

use crate::{Control, Cover, SetId, StopCheck};

struct Choice<'a> {
    cover: &'a Cover,
    /// How many more sets each element needs.
    short: Vec<u32>,
    barred: Vec<bool>,
    room: u64,
    chosen: Vec<SetId>,
}

impl Choice<'_> {
    fn take(&mut self, set: SetId) {
        if self.cover.share(set) > self.room || std::mem::replace(&mut self.barred[set as usize], true) {
            return;
        }
        self.room -= self.cover.share(set);
        self.chosen.push(set);
        self.cover.rivals(set).iter().for_each(|&rival| self.barred[rival as usize] = true);
        for &element in &self.cover.members[set] {
            self.short[element as usize] =
                self.short[element as usize].saturating_sub(self.cover.gives(set, element));
        }
    }

    /// Takes the sets that have a `price`, in the order of the `values` that they add for it.
    fn fill(
        &mut self,
        price: impl Fn(SetId) -> Option<f64>,
        values: &[f64],
        control: &Control,
    ) -> Option<()> {
        let cover = self.cover;
        // The bits of a float that is not negative sort as it does.
        let worth = |set: SetId, short: &[u32]| {
            let price = price(set)?;
            let open = cover.members[set].iter().filter(|&&element| short[element as usize] > 0);
            let gain: f64 = open.map(|&element| values[element as usize]).sum();
            (gain > 0.0).then(|| (((gain / price) as f32).to_bits(), set))
        };
        let mut waiting: BinaryHeap<_> =
            cover.members.ids().filter_map(|set| worth(set, &self.short)).collect();
        let mut stop = StopCheck::new(control);
        while let Some(was) = waiting.pop() {
            match worth(was.1, &self.short).filter(|_| cover.share(was.1) <= self.room) {
                Some(now) if now == was => self.take(was.1),
                now => waiting.extend(now),
            }
            if stop.is_due_after(10 + cover.members.row_len(was.1)) {
                return None;
            }
        }
        Some(())
    }
}

/// Spends the budget where it saves most, and covers the rest with sets that take none of it.
pub fn complete(cover: &Cover, start: &[SetId], control: &Control) -> Option<Vec<SetId>> {
    let mut choice = Choice {
        cover,
        short: cover.owners.ids().map(|element| cover.need(element)).collect(),
        barred: vec![false; cover.sets()],
        room: cover.budget.as_ref().map_or(0, |budget| budget.limit),
        chosen: Vec::new(),
    };
    cover.owners.ids().flat_map(|element| cover.forced(element)).for_each(|&set| choice.take(set));
    let kept = |&&set: &&SetId| cover.budget.is_none() || cover.is_contested(set);
    start.iter().filter(kept).for_each(|&set| choice.take(set));
    if cover.budget.is_some() {
        let share = |set| cover.is_contested(set).then(|| (cover.share(set) as f64).max(0.5));
        // A stop leaves some budget unspent, which still gives a cover.
        choice.fill(share, &cover.penalties(), control);
        for (element, owners) in cover.owners.rows().enumerate() {
            while choice.short[element] > 0 {
                let free =
                    owners.iter().filter(|&&set| cover.share(set) == 0 && !choice.barred[set as usize]);
                choice.take(*free.min_by_key(|&&set| cover.cost(set))?);
            }
        }
    } else {
        choice.fill(|set| Some((cover.cost(set) as f64).max(0.5)), &vec![1.0; cover.elements()], control)?;
    }
    choice.short.iter().all(|&short| short == 0).then(|| super::prune(cover, choice.chosen))
}

/// A cover in one pass: each element still short gets its largest owners for the cost.
pub fn hasty(cover: &Cover, control: &Control) -> Option<Vec<SetId>> {
    if cover.budget.is_some() || cover.conflicts.is_some() {
        return super::complete(cover, &[], control);
    }
    let worth =
        |set: SetId| (cover.members.row_len(set) as f32 / (cover.cost(set) as f32).max(0.5)).to_bits();
    let short = cover.owners.ids().map(|element| cover.need(element)).collect();
    let mut choice = Choice { cover, short, barred: vec![false; cover.sets()], room: 0, chosen: Vec::new() };
    for (element, owners) in cover.owners.rows().enumerate() {
        while choice.short[element] > 0 {
            let free = owners.iter().copied().filter(|&set| !choice.barred[set as usize]);
            choice.take(free.max_by_key(|&set| worth(set))?);
        }
    }
    Some(choice.chosen)
}
