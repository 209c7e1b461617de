//! First covers and a first bound where some of the demand may be missed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Control, Cost, Cover, SetId, StopCheck};

struct Tally<'a> {
    cover: &'a Cover,
    demands: Vec<Cost>,
    counts: Vec<u32>,
    /// By how much the missed demand is over the limit.
    excess: i128,
}

impl Tally<'_> {
    fn change(&mut self, set: SetId, step: i32) {
        for &element in &self.cover.members[set] {
            let (count, need) = (&mut self.counts[element as usize], self.cover.need(element));
            let was_met = *count >= need;
            *count = count.wrapping_add_signed(step);
            if was_met != (*count >= need) {
                self.excess -= i128::from(step) * i128::from(self.demands[element as usize]);
            }
        }
    }

    /// An element that needs several sets gives each a part of its demand. The bits sort as the float does.
    fn worth(&self, set: SetId) -> Option<(u32, SetId)> {
        let open =
            self.cover.members[set].iter().filter(|&&at| self.counts[at as usize] < self.cover.need(at));
        let gain: f64 =
            open.map(|&at| self.demands[at as usize] as f64 / f64::from(self.cover.need(at))).sum();
        let rate = gain.min(self.excess as f64) / (self.cover.cost(set) as f64).max(0.5);
        (gain > 0.0).then_some(((rate as f32).to_bits(), set))
    }

    fn loss(&self, set: SetId) -> i128 {
        let own =
            self.cover.members[set].iter().filter(|&&at| self.counts[at as usize] == self.cover.need(at));
        own.map(|&at| i128::from(self.demands[at as usize])).sum()
    }
}

/// Adds to the sites of `start` those that reach the most for their cost, drops those least missed while that
/// leaves enough, and skips the rest.
pub fn complete(cover: &Cover, start: &[SetId], control: &Control) -> Option<Vec<SetId>> {
    let (demands, limit) = (cover.demands(), cover.budget.as_ref()?.limit);
    let excess = demands.iter().map(|&demand| i128::from(demand)).sum::<i128>() - i128::from(limit);
    let mut tally = Tally { cover, demands, counts: vec![0; cover.elements()], excess };
    let (mut barred, mut chosen) = (vec![false; cover.sets()], Vec::new());
    let mut take = |set: SetId, tally: &mut Tally| {
        if !cover.is_skip(set) && !std::mem::replace(&mut barred[set as usize], true) {
            cover.rivals(set).iter().for_each(|&rival| barred[rival as usize] = true);
            chosen.push(set);
            tally.change(set, 1);
        }
    };
    cover
        .owners
        .ids()
        .flat_map(|element| cover.forced(element))
        .chain(start)
        .for_each(|&set| take(set, &mut tally));
    let sites = (0..cover.sites() as SetId).filter(|_| tally.excess > 0);
    let mut waiting: BinaryHeap<_> = sites.filter_map(|set| tally.worth(set)).collect();
    let mut stop = StopCheck::new(control);
    while tally.excess > 0 {
        let was = waiting.pop()?;
        if stop.is_due_after(10 + cover.members.row_len(was.1)) {
            return None;
        }
        match tally.worth(was.1) {
            Some(now) if now == was => take(was.1, &mut tally),
            now => waiting.extend(now),
        }
    }

    let rated =
        |set, tally: &Tally| Reverse(((tally.loss(set) as f32 / cover.cost(set) as f32).to_bits(), set));
    let (free, paid): (Vec<_>, Vec<_>) = chosen.into_iter().partition(|&set| cover.cost(set) == 0);
    let (mut chosen, mut waiting) =
        (free, BinaryHeap::from_iter(paid.into_iter().map(|set| rated(set, &tally))));
    while let Some(was @ Reverse((_, set))) = waiting.pop() {
        match rated(set, &tally) {
            _ if tally.excess + tally.loss(set) > 0 => chosen.push(set),
            now if now < was => waiting.push(now),
            _ => tally.change(set, -1),
        }
    }
    let open = cover.owners.ids().filter(|&at| tally.counts[at as usize] < cover.need(at));
    chosen.extend(open.filter_map(|element| cover.skip_of(element)));
    Some(chosen)
}

/// The sites must reach what may not be missed, even if they could be taken in part and did not overlap.
pub fn bound(cover: &Cover, limit: Cost) -> Cost {
    let demands = cover.demands();
    let mut wanted =
        demands.iter().map(|&demand| u128::from(demand)).sum::<u128>().saturating_sub(limit.into());
    let part = |&at: &u32| u128::from(demands[at as usize].div_ceil(cover.need(at).into()));
    let offer = |set: SetId| (cover.members[set].iter().map(part).sum::<u128>(), u128::from(cover.cost(set)));
    let mut offers: Vec<_> = (0..cover.sites() as SetId).map(offer).filter(|offer| offer.0 > 0).collect();
    if offers.iter().any(|offer| offer.0 >> 64 > 0) {
        return 0;
    }
    offers.sort_unstable_by(|a, b| (b.0 * a.1).cmp(&(a.0 * b.1)));
    let mut pay = |(gain, cost): (u128, u128)| {
        let part = gain.min(wanted);
        wanted -= part;
        (cost * part).div_ceil(gain) as Cost
    };
    offers.into_iter().map(&mut pay).sum()
}
