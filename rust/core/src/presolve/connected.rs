//! The rules that hold where the cover must be connected. A set is *required* if it is the one owner
//! of an element. It stays in the problem, at no cost, since others connect through it.

use super::lists::{LONG, contains_all};
use super::postsolve::Step;
use super::supersets::{Supersets, drop_dominated_elements};
use super::{Lifting, Rule};
use crate::connectivity::covering_groups;
use crate::util::indices::{NONE, flagged, positions};
use crate::util::traversal::{DepthFirst, components};
use crate::{Control, Cost, Cover, Csr, SetId};

const ORDER: [Rule; 6] = [
    Rule::DominatedSet,
    Rule::CutVertex,
    Rule::Chain,
    Rule::ForcedPick,
    Rule::DominatedElement,
    Rule::SpareLink,
];

/// Rounds go on while each saves one step of this many, beyond some that are too cheap to count.
const MIN_YIELD: usize = 100;
const FREE_STEPS: usize = 20_000;

/// The stand-ins that are tried for one set.
const MAX_TRIED: usize = 16;

/// What one rule has found.
struct Round<'a> {
    cover: &'a Cover,
    links: &'a Csr,
    lifting: &'a mut Lifting,
    /// The set that has each one's links from now on: itself, another, or `NONE`.
    heirs: Vec<SetId>,
    costs: Vec<Cost>,
    elements: Vec<bool>,
    required: Vec<bool>,
    /// The sets that get an element of their own.
    demanded: Vec<SetId>,
    drops_links: bool,
}

impl<'a> Round<'a> {
    fn new(cover: &'a Cover, lifting: &'a mut Lifting) -> Self {
        let mut required = vec![false; cover.sets()];
        cover.owners.rows().filter(|row| row.len() == 1).for_each(|row| required[row[0] as usize] = true);
        Self {
            cover,
            links: cover.links.as_ref().expect("a connected problem"),
            lifting,
            heirs: cover.members.ids().collect(),
            costs: cover.costs.clone(),
            elements: vec![true; cover.elements()],
            required,
            demanded: Vec::new(),
            drops_links: false,
        }
    }

    fn first(&self, set: SetId) -> SetId {
        self.lifting.kept[set as usize]
    }

    fn is_alive(&self, set: SetId) -> bool {
        self.heirs[set as usize] == set
    }

    fn require(&mut self, set: SetId) -> u64 {
        let news = !std::mem::replace(&mut self.required[set as usize], true);
        self.demanded.extend(news.then_some(set));
        news.into()
    }

    /// Required sets are paid for and cover their elements. Linked ones become one.
    fn forced_pick(&mut self) -> u64 {
        let (cover, mut count) = (self.cover, 0);
        for group in components(self.links, |set| self.required[set as usize]).rows() {
            if matches!(*group, [set] if cover.cost(set) == 0 && cover.members[set].len() == 1) {
                continue;
            }
            count += (group.len() as u64 - 1).max(1);
            self.demanded.push(group[0]);
            for &set in group {
                self.lifting.offset += std::mem::take(&mut self.costs[set as usize]);
                self.lifting.trail.push(Step::Take(self.first(set)));
                self.heirs[set as usize] = group[0];
                cover.members[set].iter().for_each(|&element| self.elements[element as usize] = false);
            }
        }
        count
    }

    /// A set is required if it parts all the owners of one element from all those of another.
    fn cut_vertex(&mut self) -> u64 {
        let cover = self.cover;
        let forest =
            DepthFirst::new(self.links, cover.members.ids().find(|&set| self.required[set as usize]));
        // For each subtree, its last place and the least last place of an element that starts in it.
        let (mut ends, mut closings) = (forest.entered.clone(), vec![NONE; cover.sets()]);
        let (mut first_closing, mut last_opening) = (NONE, 0);
        for owners in cover.owners.rows() {
            let places = owners.iter().map(|&set| forest.entered[set as usize]);
            let (opening, closing) =
                places.fold((NONE, 0), |(least, most), at| (least.min(at), most.max(at)));
            let own = &mut closings[forest.order[opening as usize] as usize];
            (*own, first_closing, last_opening) =
                (closing.min(*own), first_closing.min(closing), last_opening.max(opening));
        }
        let mut count = 0;
        for &set in forest.order.iter().rev().filter(|&&set| forest.parents[set as usize] != NONE) {
            let (at, parent) = (set as usize, forest.parents[set as usize] as usize);
            let has_outside = first_closing < forest.entered[at] || last_opening > ends[at];
            if let Some(gate) = forest.gate(set).filter(|_| closings[at] <= ends[at] && has_outside) {
                count += self.require(gate);
            }
            (ends[parent], closings[parent]) =
                (ends[parent].max(ends[at]), closings[parent].min(closings[at]));
        }
        count
    }

    /// Whether `a` and `b`, once chosen, are sure to be connected by a link or one required set.
    fn are_joined(&self, a: SetId, b: SetId) -> bool {
        let is_linked = |set: SetId, other: SetId| self.links[set].binary_search(&other).is_ok();
        a == b || is_linked(a, b) || self.share_a_required(a, b)
    }

    fn share_a_required(&self, a: SetId, b: SetId) -> bool {
        let (a, b) = if self.links[a].len() < self.links[b].len() { (a, b) } else { (b, a) };
        let mut required = self.links[a].iter().take(LONG).filter(|&&set| self.required[set as usize]);
        required.any(|set| self.links[b].binary_search(set).is_ok())
    }

    /// A set can give way to one that is no dearer, covers all it does and is joined to all its
    /// neighbours. One that covers nothing can go if its neighbours are joined to each other.
    fn dominated_set(&mut self, control: &Control) -> u64 {
        let (cover, links, mut count) = (self.cover, self.links, 0);
        let (mut supersets, mut beside) =
            (Supersets::new(&cover.members, &cover.owners, control), Vec::new());
        for set in cover.members.ids().take_while(|at| at % 1024 > 0 || !control.stopped()) {
            if self.required[set as usize] {
                continue;
            }
            beside.clear();
            beside.extend(links[set].iter().filter(|&&next| self.is_alive(next)));
            let joins_all = |other: SetId| beside.iter().all(|&next| self.are_joined(other, next));
            let as_good = |other: SetId| self.is_alive(other) && cover.cost(other) <= cover.cost(set);
            let stand_in = if !cover.members[set].is_empty() {
                supersets.of(set, MAX_TRIED, as_good).into_iter().find(|&other| joins_all(other))
            } else if beside.len() <= LONG && beside.iter().all(|&next| joins_all(next)) {
                Some(NONE)
            } else {
                let rarest = beside.iter().min_by_key(|&&next| links[next].len()).expect("a neighbour");
                let others = links[*rarest].iter().chain([rarest]).copied().take(LONG);
                others.filter(|&other| other != set && as_good(other)).find(|&other| joins_all(other))
            };
            if let Some(other) = stand_in {
                if other != NONE {
                    self.lifting.trail.replace(self.first(set), self.first(other));
                }
                self.heirs[set as usize] = NONE;
                count += 1;
            }
        }
        count
    }

    /// Looks along each path of sets with two links.
    fn chain(&mut self) -> u64 {
        let (links, mut count) = (self.links, 0);
        let is_link = |set: SetId| links[set].len() == 2;
        let mut seen = vec![false; links.len()];
        let is_end = |&set: &SetId| links[set].iter().any(|&next| !is_link(next));
        // Paths are entered at an end; what is left after that are rings.
        for start in links.ids().filter(is_end).chain(links.ids()).filter(|&set| is_link(set)) {
            let (mut path, mut next) = (Vec::new(), Some(start).filter(|&set| !seen[set as usize]));
            while let Some(set) = next {
                seen[set as usize] = true;
                path.push(set);
                next = links[set].iter().copied().find(|&other| is_link(other) && !seen[other as usize]);
            }
            let shifted: u64 = path.windows(5).rev().map(|five| self.shift_gap(five)).sum();
            count += if shifted > 0 { shifted } else { self.merge_relays(&path) };
        }
        count
    }

    /// In the path `a b c d e`, if no three in a row can be left out, a cover without `c` has a gap
    /// of one or two there and is connected the other way round. `c` is required if the gap can move
    /// to `a b` at no cost.
    fn shift_gap(&mut self, five: &[SetId]) -> u64 {
        let (cover, &[a, b, c, d, _]) = (self.cover, five) else { return 0 };
        let before = self.links[a].iter().copied().find(|&set| set != b).expect("two links");
        if [a, b].iter().any(|&set| self.required[set as usize])
            || five.contains(&before)
            || five.iter().any(|&set| cover.members[set].len() > LONG)
            || cover.cost(c) + cover.cost(b).max(cover.cost(d)) > cover.cost(a) + cover.cost(b)
        {
            return 0;
        }
        let rows = |set: SetId| cover.members[set].iter().map(|&element| &cover.owners[element]);
        let is_needed = |three: &[SetId]| {
            let mut sorted = three.to_vec();
            sorted.sort_unstable();
            rows(three[1]).any(|owners| contains_all(&sorted, owners, &mut 0))
        };
        let is_still_covered =
            |owners: &[SetId]| [before, c, d].iter().any(|set| owners.binary_search(set).is_ok());
        if five.windows(3).all(is_needed) && rows(a).chain(rows(b)).all(is_still_covered) {
            self.require(c)
        } else {
            0
        }
    }

    /// Neighbours on a path that cover nothing are of use only together, so they become one.
    fn merge_relays(&mut self, path: &[SetId]) -> u64 {
        let (cover, mut count) = (self.cover, 0);
        for pair in path.windows(2).filter(|pair| pair.iter().all(|&set| cover.members[set].is_empty())) {
            let (with, set) = (self.heirs[pair[0] as usize], pair[1]);
            self.heirs[set as usize] = with;
            self.costs[with as usize] += cover.cost(set);
            self.lifting.trail.push(Step::TakeWith { set: self.first(set), with: self.first(with) });
            count += 1;
        }
        count
    }

    /// Two other sets need no link of their own if both have one to the same required set.
    fn is_spare(&self, a: SetId, b: SetId) -> bool {
        !self.required[a as usize] && !self.required[b as usize] && self.share_a_required(a.min(b), a.max(b))
    }

    fn spare_link(&mut self) -> u64 {
        self.drops_links = true;
        self.links.pairs().filter(|&(a, b)| a < b && self.is_spare(a, b)).count() as u64
    }

    /// The problem that is left.
    fn rest(self) -> Cover {
        let cover = self.cover;
        let sets: Vec<SetId> = cover.members.ids().filter(|&set| self.is_alive(set)).collect();
        let local = positions(&sets, cover.sets());
        let rows = flagged(&self.elements).into_iter().map(|element| &cover.owners[element]);
        let owners = rows
            .chain(self.demanded.chunks(1))
            .map(|row| row.iter().map(|&set| local[set as usize]).filter(|&at| at != NONE))
            .collect();
        let heir = |set: SetId| local.get(self.heirs[set as usize] as usize).copied().unwrap_or(NONE);
        let needed = self.links.pairs().filter(|&(a, b)| !(self.drops_links && self.is_spare(a, b)));
        let pairs =
            needed.map(|(a, b)| (heir(a), heir(b))).filter(|&(a, b)| a != b && a != NONE && b != NONE);
        let links = Csr::from_pairs(sets.len(), pairs);
        let costs = sets.iter().map(|&set| self.costs[set as usize]).collect();
        self.lifting.kept = sets.iter().map(|&set| self.first(set)).collect();
        Cover::from_sorted_owners(owners, costs).with_links(Some(links))
    }
}

/// Only the components of the links that are covers. `None` if there is none.
fn covering_part(cover: &Cover, lifting: &mut Lifting) -> Option<Cover> {
    let mut round = Round::new(cover, lifting);
    let groups = components(round.links, |_| cover.elements() > 0);
    round.heirs.fill(NONE);
    covering_groups(cover, &groups).flatten().for_each(|&set| round.heirs[set as usize] = set);
    if cover.members.ids().all(|set| round.is_alive(set)) {
        return cover.has_enough_owners().then(|| cover.clone());
    }
    Some(round.rest()).filter(Cover::has_enough_owners)
}

pub fn reduce(cover: &Cover, rules: &[Rule], control: &Control) -> Option<(Cover, Lifting)> {
    let mut lifting = Lifting::unchanged(cover);
    let mut cover = covering_part(cover, &mut lifting)?;
    let steps = |cover: &Cover| cover.size() + cover.links.as_ref().map_or(0, |links| links.items().len());
    loop {
        let (before, mut applied) = (steps(&cover), 0);
        for rule in ORDER.into_iter().filter(|rule| rules.contains(rule)).take_while(|_| !control.stopped()) {
            let mut round = Round::new(&cover, &mut lifting);
            let count = match rule {
                Rule::ForcedPick => round.forced_pick(),
                Rule::CutVertex => round.cut_vertex(),
                Rule::Chain => round.chain(),
                Rule::SpareLink => round.spare_link(),
                Rule::DominatedSet => round.dominated_set(control),
                _ => drop_dominated_elements(&cover, &mut round.elements, control),
            };
            if count > 0 {
                cover = round.rest();
                lifting.applied[rule as usize] += count;
                applied += count;
            }
        }
        if applied == 0 || MIN_YIELD * before.saturating_sub(steps(&cover)) + FREE_STEPS < before {
            // Dropping sets may have cut off some that are of no use.
            return Some((covering_part(&cover, &mut lifting)?, lifting));
        }
    }
}
