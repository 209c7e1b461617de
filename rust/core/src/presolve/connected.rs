//! The presolve rules for connected solutions. A set is *required* if it is the only set of some element. A required
//! set stays in the instance at no cost, since other sets may connect through it.

use super::lists::{LONG, contains_all};
use super::postsolve::Step;
use super::supersets::{Supersets, drop_dominated_elements};
use super::{Postsolve, Rule};
use crate::connectivity::covering_groups;
use crate::util::indices::{NONE, flagged, positions};
use crate::util::traversal::{DepthFirst, components};
use crate::{Control, Cost, Csr, Instance, SetId};

const ORDER: [Rule; 6] = [
    Rule::DominatedSet,
    Rule::CutVertex,
    Rule::Chain,
    Rule::ForcedPick,
    Rule::DominatedElement,
    Rule::SpareLink,
];

/// Rounds continue while each saves at least one step in this many. A first few steps are not counted.
const MIN_YIELD: usize = 100;
const FREE_STEPS: usize = 20_000;

/// How many dominating sets are tried as replacements for one set.
const MAX_TRIED: usize = 16;

/// The changes that one pass of one rule has found.
struct Round<'a> {
    instance: &'a Instance,
    adjacency: &'a Csr,
    postsolve: &'a mut Postsolve,
    /// For each set, the set that it has been contracted into: itself, another set, or `NONE` if it is deleted.
    heirs: Vec<SetId>,
    costs: Vec<Cost>,
    elements: Vec<bool>,
    required: Vec<bool>,
    /// The sets that become required, by getting a private element.
    demanded: Vec<SetId>,
    drops_edges: bool,
}

impl<'a> Round<'a> {
    fn new(instance: &'a Instance, postsolve: &'a mut Postsolve) -> Self {
        let mut required = vec![false; instance.sets()];
        instance
            .covering_sets
            .rows()
            .filter(|row| row.len() == 1)
            .for_each(|row| required[row[0] as usize] = true);
        Self {
            instance,
            adjacency: instance.adjacency.as_ref().expect("a connected problem"),
            postsolve,
            heirs: instance.members.ids().collect(),
            costs: instance.costs.clone(),
            elements: vec![true; instance.elements()],
            required,
            demanded: Vec::new(),
            drops_edges: false,
        }
    }

    fn original_id(&self, set: SetId) -> SetId {
        self.postsolve.kept[set as usize]
    }

    fn is_alive(&self, set: SetId) -> bool {
        self.heirs[set as usize] == set
    }

    fn require(&mut self, set: SetId) -> u64 {
        let is_new = !std::mem::replace(&mut self.required[set as usize], true);
        self.demanded.extend(is_new.then_some(set));
        is_new.into()
    }

    /// Required sets are paid for, and their elements are covered. Adjacent required sets are contracted.
    fn forced_pick(&mut self) -> u64 {
        let (instance, mut count) = (self.instance, 0);
        for group in components(self.adjacency, |set| self.required[set as usize]).rows() {
            if matches!(*group, [set] if instance.cost(set) == 0 && instance.members[set].len() == 1) {
                continue;
            }
            count += (group.len() as u64 - 1).max(1);
            self.demanded.push(group[0]);
            for &set in group {
                self.postsolve.offset += std::mem::take(&mut self.costs[set as usize]);
                self.postsolve.postsolve_stack.push(Step::Take(self.original_id(set)));
                self.heirs[set as usize] = group[0];
                instance.members[set].iter().for_each(|&element| self.elements[element as usize] = false);
            }
        }
        count
    }

    /// A set is required if removing it separates all sets of one element from all sets of another.
    fn cut_vertex(&mut self) -> u64 {
        let instance = self.instance;
        let forest =
            DepthFirst::new(self.adjacency, instance.members.ids().find(|&set| self.required[set as usize]));
        // In DFS order, for each subtree: its last position, and the least last position of an element whose first set
        // is in it.
        let (mut ends, mut closings) = (forest.entered.clone(), vec![NONE; instance.sets()]);
        let (mut first_closing, mut last_opening) = (NONE, 0);
        for covering_sets in instance.covering_sets.rows() {
            let places = covering_sets.iter().map(|&set| forest.entered[set as usize]);
            let (opening, closing) =
                places.fold((NONE, 0), |(least, most), at| (least.min(at), most.max(at)));
            let slot = &mut closings[forest.order[opening as usize] as usize];
            (*slot, first_closing, last_opening) =
                (closing.min(*slot), first_closing.min(closing), last_opening.max(opening));
        }
        let mut count = 0;
        for &set in forest.order.iter().rev().filter(|&&set| forest.parents[set as usize] != NONE) {
            let (at, parent) = (set as usize, forest.parents[set as usize] as usize);
            let has_outside = first_closing < forest.entered[at] || last_opening > ends[at];
            if let Some(cut_vertex) =
                forest.separating_parent(set).filter(|_| closings[at] <= ends[at] && has_outside)
            {
                count += self.require(cut_vertex);
            }
            (ends[parent], closings[parent]) =
                (ends[parent].max(ends[at]), closings[parent].min(closings[at]));
        }
        count
    }

    /// Whether `a` and `b`, once chosen, are sure to be connected: directly, or through one required set.
    fn are_joined(&self, a: SetId, b: SetId) -> bool {
        let is_adjacent = |set: SetId, other: SetId| self.adjacency[set].binary_search(&other).is_ok();
        a == b || is_adjacent(a, b) || self.share_a_required(a, b)
    }

    fn share_a_required(&self, a: SetId, b: SetId) -> bool {
        let (a, b) = if self.adjacency[a].len() < self.adjacency[b].len() { (a, b) } else { (b, a) };
        let mut required = self.adjacency[a].iter().take(LONG).filter(|&&set| self.required[set as usize]);
        required.any(|set| self.adjacency[b].binary_search(set).is_ok())
    }

    /// A set is dominated by one that costs no more, covers all its elements and is joined to all its neighbours. A set
    /// that covers nothing can be deleted if its neighbours are joined to each other.
    fn dominated_set(&mut self, control: &Control) -> u64 {
        let (instance, adjacency, mut count) = (self.instance, self.adjacency, 0);
        let (mut supersets, mut neighbours) =
            (Supersets::new(&instance.members, &instance.covering_sets, control), Vec::new());
        for set in instance.members.ids().take_while(|at| at % 1024 > 0 || !control.stopped()) {
            if self.required[set as usize] {
                continue;
            }
            neighbours.clear();
            neighbours.extend(adjacency[set].iter().filter(|&&next| self.is_alive(next)));
            let joins_all = |other: SetId| neighbours.iter().all(|&next| self.are_joined(other, next));
            let as_good = |other: SetId| self.is_alive(other) && instance.cost(other) <= instance.cost(set);
            let replacement = if !instance.members[set].is_empty() {
                supersets.of(set, MAX_TRIED, as_good).into_iter().find(|&other| joins_all(other))
            } else if neighbours.len() <= LONG && neighbours.iter().all(|&next| joins_all(next)) {
                Some(NONE)
            } else {
                let rarest =
                    neighbours.iter().min_by_key(|&&next| adjacency[next].len()).expect("a neighbour");
                let others = adjacency[*rarest].iter().chain([rarest]).copied().take(LONG);
                others.filter(|&other| other != set && as_good(other)).find(|&other| joins_all(other))
            };
            if let Some(other) = replacement {
                if other != NONE {
                    self.postsolve.postsolve_stack.replace(self.original_id(set), self.original_id(other));
                }
                self.heirs[set as usize] = NONE;
                count += 1;
            }
        }
        count
    }

    /// Applies the rules for paths of sets of degree two.
    fn chain(&mut self) -> u64 {
        let (adjacency, mut count) = (self.adjacency, 0);
        let has_degree_two = |set: SetId| adjacency[set].len() == 2;
        let mut seen = vec![false; adjacency.len()];
        let is_end = |&set: &SetId| adjacency[set].iter().any(|&next| !has_degree_two(next));
        // Each path is entered at one end. The sets that are left after that form cycles.
        for start in adjacency.ids().filter(is_end).chain(adjacency.ids()).filter(|&set| has_degree_two(set))
        {
            let (mut path, mut next) = (Vec::new(), Some(start).filter(|&set| !seen[set as usize]));
            while let Some(set) = next {
                seen[set as usize] = true;
                path.push(set);
                next = adjacency[set]
                    .iter()
                    .copied()
                    .find(|&other| has_degree_two(other) && !seen[other as usize]);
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
        let (instance, &[a, b, c, d, _]) = (self.instance, five) else { return 0 };
        let before = self.adjacency[a].iter().copied().find(|&set| set != b).expect("two links");
        if [a, b].iter().any(|&set| self.required[set as usize])
            || five.contains(&before)
            || five.iter().any(|&set| instance.members[set].len() > LONG)
            || instance.cost(c) + instance.cost(b).max(instance.cost(d)) > instance.cost(a) + instance.cost(b)
        {
            return 0;
        }
        let rows = |set: SetId| instance.members[set].iter().map(|&element| &instance.covering_sets[element]);
        let is_needed = |three: &[SetId]| {
            let mut sorted = three.to_vec();
            sorted.sort_unstable();
            rows(three[1]).any(|covering_sets| contains_all(&sorted, covering_sets, &mut 0))
        };
        let is_still_covered = |covering_sets: &[SetId]| {
            [before, c, d].iter().any(|set| covering_sets.binary_search(set).is_ok())
        };
        if five.windows(3).all(is_needed) && rows(a).chain(rows(b)).all(is_still_covered) {
            self.require(c)
        } else {
            0
        }
    }

    /// Neighbours on a path that cover nothing are useful only together, so they are contracted.
    fn merge_relays(&mut self, path: &[SetId]) -> u64 {
        let (instance, mut count) = (self.instance, 0);
        for pair in path.windows(2).filter(|pair| pair.iter().all(|&set| instance.members[set].is_empty())) {
            let (with, set) = (self.heirs[pair[0] as usize], pair[1]);
            self.heirs[set as usize] = with;
            self.costs[with as usize] += instance.cost(set);
            self.postsolve
                .postsolve_stack
                .push(Step::TakeWith { set: self.original_id(set), with: self.original_id(with) });
            count += 1;
        }
        count
    }

    /// The edge between two sets is redundant if both are adjacent to the same required set.
    fn is_spare(&self, a: SetId, b: SetId) -> bool {
        !self.required[a as usize] && !self.required[b as usize] && self.share_a_required(a.min(b), a.max(b))
    }

    fn spare_link(&mut self) -> u64 {
        self.drops_edges = true;
        self.adjacency.pairs().filter(|&(a, b)| a < b && self.is_spare(a, b)).count() as u64
    }

    /// The problem that is left.
    fn rest(self) -> Instance {
        let instance = self.instance;
        let sets: Vec<SetId> = instance.members.ids().filter(|&set| self.is_alive(set)).collect();
        let local = positions(&sets, instance.sets());
        let rows = flagged(&self.elements).into_iter().map(|element| &instance.covering_sets[element]);
        let covering_sets = rows
            .chain(self.demanded.chunks(1))
            .map(|row| row.iter().map(|&set| local[set as usize]).filter(|&at| at != NONE))
            .collect();
        let heir = |set: SetId| local.get(self.heirs[set as usize] as usize).copied().unwrap_or(NONE);
        let needed = self.adjacency.pairs().filter(|&(a, b)| !(self.drops_edges && self.is_spare(a, b)));
        let pairs =
            needed.map(|(a, b)| (heir(a), heir(b))).filter(|&(a, b)| a != b && a != NONE && b != NONE);
        let adjacency = Csr::from_pairs(sets.len(), pairs);
        let costs = sets.iter().map(|&set| self.costs[set as usize]).collect();
        self.postsolve.kept = sets.iter().map(|&set| self.original_id(set)).collect();
        Instance::from_sorted_covering_sets(covering_sets, costs).with_connectivity(Some(adjacency))
    }
}

/// Keeps only the connected components that cover every element. `None` if there is none.
fn covering_part(instance: &Instance, postsolve: &mut Postsolve) -> Option<Instance> {
    let mut round = Round::new(instance, postsolve);
    let groups = components(round.adjacency, |_| instance.elements() > 0);
    round.heirs.fill(NONE);
    covering_groups(instance, &groups).flatten().for_each(|&set| round.heirs[set as usize] = set);
    if instance.members.ids().all(|set| round.is_alive(set)) {
        return instance.has_enough_covering_sets().then(|| instance.clone());
    }
    Some(round.rest()).filter(Instance::has_enough_covering_sets)
}

pub fn presolve(instance: &Instance, rules: &[Rule], control: &Control) -> Option<(Instance, Postsolve)> {
    let mut postsolve = Postsolve::unchanged(instance);
    let mut instance = covering_part(instance, &mut postsolve)?;
    let steps = |instance: &Instance| {
        instance.size() + instance.adjacency.as_ref().map_or(0, |adjacency| adjacency.items().len())
    };
    loop {
        let (before, mut applied) = (steps(&instance), 0);
        for rule in ORDER.into_iter().filter(|rule| rules.contains(rule)).take_while(|_| !control.stopped()) {
            let mut round = Round::new(&instance, &mut postsolve);
            let count = match rule {
                Rule::ForcedPick => round.forced_pick(),
                Rule::CutVertex => round.cut_vertex(),
                Rule::Chain => round.chain(),
                Rule::SpareLink => round.spare_link(),
                Rule::DominatedSet => round.dominated_set(control),
                _ => drop_dominated_elements(&instance, &mut round.elements, control),
            };
            if count > 0 {
                instance = round.rest();
                postsolve.applied[rule as usize] += count;
                applied += count;
            }
        }
        if applied == 0 || MIN_YIELD * before.saturating_sub(steps(&instance)) + FREE_STEPS < before {
            // Deleting sets may have disconnected others, which are then useless.
            return Some((covering_part(&instance, &mut postsolve)?, postsolve));
        }
    }
}
