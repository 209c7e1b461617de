//! The one problem that every engine solves: weighted set cover.

use std::sync::Arc;

use crate::cache::{AHEAD, CACHED, prefetch};
use crate::graph::{components, leader};
use crate::{Control, Csr};

pub type SetId = u32;
pub type ElementId = u32;
pub type Cost = u64;

/// The upper bound while no cover is known, and the lower bound once none can exist.
/// The costs of a problem sum to less.
pub const UNBOUNDED: Cost = 1 << 62;

/// Marks an index that is not in use.
pub(crate) const NONE: u32 = u32::MAX;

/// Choose sets of least total cost that hold every element, no two of them in conflict.
#[derive(Clone, Debug)]
pub struct Cover {
    /// The elements of each set, ascending.
    pub members: Arc<Csr>,
    /// The sets that hold each element, ascending.
    pub owners: Arc<Csr>,
    pub costs: Vec<Cost>,
    /// For each set, the other sets that may not be chosen with it. Symmetric.
    pub conflicts: Option<Csr>,
    /// How many chosen sets must hold each element, where that is not one for all.
    pub needs: Option<Vec<u32>>,
    /// It does not come with `needs` or `conflicts`.
    pub budget: Option<Budget>,
    /// If present, the chosen sets must induce a connected part of this symmetric graph, whose rows
    /// are ascending. It comes with none of the three above.
    pub links: Option<Csr>,
}

/// The shares of the chosen sets must add up to `limit` or less. All of them sum to less than [`UNBOUNDED`].
#[derive(Clone, Debug)]
pub struct Budget {
    pub shares: Vec<Cost>,
    pub limit: Cost,
}

impl Budget {
    /// The same choices, stated so that the relaxation cannot spend what no choice can.
    pub fn tightened(mut shares: Vec<Cost>, limit: Cost) -> Self {
        let mut sorted: Vec<Cost> = shares.iter().copied().filter(|&share| share > 0).collect();
        sorted.sort_unstable();
        let fitting = |shares: &mut dyn Iterator<Item = &Cost>| {
            shares.scan(limit, |room, &share| room.checked_sub(share).inspect(|&left| *room = left)).count()
        };
        let (most, surely) = (fitting(&mut sorted.iter()), fitting(&mut sorted.iter().rev()));
        if most == surely {
            // Only the number of picks matters.
            shares.iter_mut().for_each(|share| *share = (*share).min(1));
            return Self { shares, limit: most as Cost };
        }
        let unit = sorted.into_iter().fold(0, gcd);
        shares.iter_mut().for_each(|share| *share /= unit);
        Self { shares, limit: limit / unit }
    }
}

pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Cover {
    fn plain(members: Arc<Csr>, owners: Arc<Csr>, costs: Vec<Cost>) -> Self {
        Self { members, owners, costs, conflicts: None, needs: None, budget: None, links: None }
    }

    pub fn from_members(members: Csr, elements: usize, costs: Vec<Cost>) -> Self {
        let owners = members.transposed(elements);
        Self::plain(members.into(), owners.into(), costs)
    }

    /// The rows of `owners` are sorted.
    pub fn from_sorted_owners(owners: Csr, costs: Vec<Cost>) -> Self {
        Self::plain(owners.transposed(costs.len()).into(), owners.into(), costs)
    }

    /// Where sets and elements are both the vertices of an undirected graph, one table serves twice.
    pub fn symmetric(closed: &Arc<Csr>, costs: Vec<Cost>) -> Self {
        Self::plain(closed.clone(), closed.clone(), costs)
    }

    /// The rows of `owners` need not be sorted.
    pub fn from_owners(owners: &Csr, costs: Vec<Cost>) -> Self {
        Self::from_members(owners.transposed(costs.len()), owners.len(), costs)
    }

    pub fn with_conflicts(mut self, conflicts: Option<Csr>) -> Self {
        self.conflicts = conflicts.filter(|rivals| !rivals.items().is_empty());
        self
    }

    pub fn with_links(self, links: Option<Csr>) -> Self {
        Self { links, ..self }
    }

    pub fn with_needs(mut self, needs: Option<Vec<u32>>) -> Self {
        self.needs = needs.filter(|needs| needs.iter().any(|&need| need != 1));
        self
    }

    pub fn with_budget(mut self, budget: Option<Budget>) -> Self {
        self.budget = budget.filter(|budget| budget.shares.iter().sum::<Cost>() > budget.limit);
        self
    }

    /// What is left once other sets have `met` so much of each element's need, which is not all of it,
    /// and `used` so much of the budget.
    pub fn after(mut self, met: impl Iterator<Item = u32>, used: Cost) -> Self {
        let budget = self.budget.take().map(|budget| Budget { limit: budget.limit - used, ..budget });
        let needs =
            self.needs.take().map(|needs| needs.into_iter().zip(met).map(|(need, met)| need - met).collect());
        self.with_needs(needs).with_budget(budget)
    }

    /// Whether one set is enough for each element, and there is no budget and no links. Most engines need that.
    pub fn is_plain(&self) -> bool {
        self.needs.is_none() && self.budget.is_none() && self.links.is_none()
    }

    #[inline]
    pub fn need(&self, element: ElementId) -> u32 {
        self.needs.as_ref().map_or(1, |needs| needs[element as usize])
    }

    pub fn has_enough_owners(&self) -> bool {
        self.owners.rows().zip(0..).all(|(owners, element)| owners.len() >= self.need(element) as usize)
    }

    /// What `set` takes of the budget.
    #[inline]
    pub fn share(&self, set: SetId) -> Cost {
        self.budget.as_ref().map_or(0, |budget| budget.shares[set as usize])
    }

    pub fn share_of(&self, sets: &[SetId]) -> Cost {
        sets.iter().map(|&set| self.share(set)).sum()
    }

    pub fn affords(&self, sets: &[SetId]) -> bool {
        self.budget.as_ref().is_none_or(|budget| self.share_of(sets) <= budget.limit)
    }

    /// What each element costs to cover without the budget; more than all sets if it cannot be.
    pub fn penalties(&self) -> Vec<f64> {
        let forbidding = self.costs.iter().sum::<Cost>() + 1;
        let least = |owners: &[SetId]| {
            owners.iter().filter(|&&set| self.share(set) == 0).map(|&set| self.cost(set)).min()
        };
        self.owners.rows().map(|owners| least(owners).unwrap_or(forbidding) as f64).collect()
    }

    pub fn sets(&self) -> usize {
        self.members.len()
    }

    pub fn elements(&self) -> usize {
        self.owners.len()
    }

    /// The number of (set, element) incidences.
    pub fn size(&self) -> usize {
        self.members.items().len()
    }

    /// About the memory that reducing and splitting it take. Each engine asks for its own.
    pub fn bytes_to_solve(&self) -> usize {
        let pairs = [&self.links, &self.conflicts]
            .into_iter()
            .flatten()
            .map(|rows| rows.items().len())
            .sum::<usize>();
        let copies = if self.links.is_some() { 2 } else { 1 };
        copies * (20 * self.size() + 8 * pairs + 90 * self.sets() + 40 * self.elements())
    }

    #[inline]
    pub fn cost(&self, set: SetId) -> Cost {
        self.costs[set as usize]
    }

    pub fn cost_of(&self, sets: &[SetId]) -> Cost {
        sets.iter().map(|&set| self.cost(set)).sum()
    }

    pub fn has_unit_costs(&self) -> bool {
        self.costs.iter().all(|&cost| cost == 1)
    }

    /// The sets in conflict with `set`.
    #[inline]
    pub fn rivals(&self, set: SetId) -> &[SetId] {
        self.conflicts.as_ref().map_or(&[], |conflicts| &conflicts[set])
    }

    /// Each conflict once.
    pub fn conflict_pairs(&self) -> impl Iterator<Item = (SetId, SetId)> {
        self.conflicts.iter().flat_map(Csr::pairs).filter(|(a, b)| a < b)
    }

    /// One flag for each set, true for those in `sets`.
    pub fn flags(&self, sets: &[SetId]) -> Vec<bool> {
        let mut flags = vec![false; self.sets()];
        sets.iter().for_each(|&set| flags[set as usize] = true);
        flags
    }

    /// How many of `sets` hold each element.
    pub fn coverage(&self, sets: &[SetId]) -> Vec<u32> {
        let mut counts = vec![0; self.elements()];
        for &set in sets {
            self.members[set].iter().for_each(|&element| counts[element as usize] += 1);
        }
        counts
    }

    pub fn is_solution(&self, sets: &[SetId]) -> bool {
        let chosen = self.flags(sets);
        let clash = |&set: &SetId| self.rivals(set).iter().any(|&rival| chosen[rival as usize]);
        let is_met = |(count, element): (u32, ElementId)| count >= self.need(element);
        let is_connected = |links| components(links, |set| chosen[set as usize]).len() <= 1;
        self.coverage(sets).into_iter().zip(0..).all(is_met)
            && !sets.iter().any(clash)
            && self.affords(sets)
            && self.links.as_ref().is_none_or(is_connected)
    }

    /// The problem on ascending `sets` and the given `elements`, renumbered in those orders.
    /// `local` gives each set's position in `sets`, or `u32::MAX`.
    pub fn restricted(&self, sets: &[SetId], elements: &[ElementId], local: &[u32]) -> Self {
        let kept = |&set: &SetId| Some(local[set as usize]).filter(|&at| at != NONE);
        let owners: Csr = elements.iter().map(|&e| self.owners[e].iter().filter_map(kept)).collect();
        let inner = |pairs: &Csr| sets.iter().map(|&set| pairs[set].iter().filter_map(kept)).collect();
        let (conflicts, links) = (self.conflicts.as_ref().map(inner), self.links.as_ref().map(inner));
        let costs = sets.iter().map(|&set| self.cost(set)).collect();
        let needs = self.needs.as_ref().map(|_| elements.iter().map(|&element| self.need(element)).collect());
        let shares = || sets.iter().map(|&set| self.share(set)).collect();
        // It stays even where it does not bind, as the caller may yet lower it.
        let budget = self.budget.as_ref().map(|budget| Budget { shares: shares(), limit: budget.limit });
        Self {
            budget,
            links,
            ..Self::from_sorted_owners(owners, costs).with_conflicts(conflicts).with_needs(needs)
        }
    }

    /// Splits into independent problems, each with the sets that it renumbers.
    /// A stopped run may leave it whole.
    pub fn into_components(self, control: &Control) -> Vec<(Cover, Vec<SetId>)> {
        if self.links.is_some() {
            return crate::connect::blocks(self);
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

/// The positions of the true flags.
pub fn flagged(flags: &[bool]) -> Vec<u32> {
    (0..flags.len() as u32).filter(|&at| flags[at as usize]).collect()
}

/// The inverse of `items` over `0..len`, with `u32::MAX` for what it leaves out.
pub(crate) fn positions(items: &[u32], len: usize) -> Vec<u32> {
    let mut local = vec![NONE; len];
    items.iter().zip(0..).for_each(|(&item, at)| local[item as usize] = at);
    local
}
