//! Construction heuristics for connected solutions: grow, join and prune.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::util::indices::NONE;
use crate::util::traversal::{components, cut_vertices};
use crate::{Csr, Instance, SetId, flagged};

pub struct Builder<'a> {
    pub instance: &'a Instance,
    pub adjacency: &'a Csr,
}

/// How many sets pruning visits to find a path around a set.
pub const HORIZON: usize = 300;

impl<'a> Builder<'a> {
    pub fn of(instance: &'a Instance) -> Option<Self> {
        Some(Self { instance, adjacency: instance.adjacency.as_ref()? })
    }

    /// A connected component that covers every element, in breadth-first order.
    fn covering_component(&self) -> Option<Vec<SetId>> {
        let groups = components(self.adjacency, |_| true);
        super::covering_groups(self.instance, &groups).next().map(<[SetId]>::to_vec)
    }

    /// Repairs `start` into a connected cover, which costs no more if `start` already is one. `None` if there is none.
    pub fn complete(&self, start: &[SetId], rng: &mut fastrand::Rng) -> Option<Vec<SetId>> {
        let instance = self.instance;
        if instance.elements() == 0 {
            return Some(Vec::new());
        }
        let mut chosen = instance.flags(start);
        instance
            .covering_sets
            .ids()
            .flat_map(|element| instance.forced(element))
            .for_each(|&set| chosen[set as usize] = true);
        let joined = self.join(&flagged(&chosen), rng);
        let grown = self.grow(&joined, rng).or_else(|| {
            let widest =
                self.covering_component()?.into_iter().max_by_key(|&set| instance.members[set].len())?;
            self.grow(&[widest], rng)
        });
        Some(self.prune(grown?, HORIZON, rng))
    }

    /// A connected cover in one pass: the inner sets of a breadth-first tree, and the leaves that
    /// are then still needed.
    pub fn quick(&self) -> Option<Vec<SetId>> {
        let (Self { instance, adjacency }, group) = (self, self.covering_component()?);
        let mut reached = instance.flags(&group[..1]);
        let is_inner = |set: &SetId| {
            adjacency[*set]
                .iter()
                .filter(|&&next| !std::mem::replace(&mut reached[next as usize], true))
                .count()
                > 0
        };
        let (mut chosen, leaves): (Vec<SetId>, Vec<SetId>) = group.iter().copied().partition(is_inner);
        let mut counts = instance.coverage(&chosen);
        let is_needed = |set: &SetId| {
            let helps =
                instance.members[*set].iter().any(|&at| counts[at as usize] < instance.requirement(at));
            instance.members[*set].iter().for_each(|&at| counts[at as usize] += u32::from(helps));
            helps
        };
        chosen.extend(leaves.into_iter().filter(is_needed));
        Some(chosen)
    }

    /// Grows the connected sets `seed`, always by the neighbour that covers the most per cost, with some noise. `None`
    /// if their connected component does not cover every element.
    fn grow(&self, seed: &[SetId], rng: &mut fastrand::Rng) -> Option<Vec<SetId>> {
        let Self { instance, adjacency } = self;
        let mut gains: Vec<u32> = instance.members.rows().map(|row| row.len() as u32).collect();
        let (mut counts, mut missing) = (vec![0; instance.elements()], instance.elements());
        let (mut queued, mut queue) = (instance.flags(seed), BinaryHeap::new());
        let worth = |set: SetId, gain: u32, rng: &mut fastrand::Rng| {
            ((gain as f32 + 0.1) * (1.0 + 0.2 * rng.f32()) / (instance.cost(set) as f32 + 1e-3)).to_bits()
        };
        let (mut chosen, mut given) = (Vec::new(), seed.iter());
        while missing > 0 || given.len() > 0 {
            let set = match given.next() {
                Some(&set) => set,
                None => {
                    let (_, gain, set): (u32, u32, SetId) = queue.pop()?;
                    if gain != gains[set as usize] {
                        queue.push((worth(set, gains[set as usize], rng), gains[set as usize], set));
                        continue;
                    }
                    set
                }
            };
            chosen.push(set);
            for &element in &instance.members[set] {
                counts[element as usize] += 1;
                if counts[element as usize] == instance.requirement(element) {
                    missing -= 1;
                    instance.covering_sets[element]
                        .iter()
                        .for_each(|&covering_set| gains[covering_set as usize] -= 1);
                }
            }
            for &next in
                adjacency[set].iter().filter(|&&next| !std::mem::replace(&mut queued[next as usize], true))
            {
                queue.push((worth(next, gains[next as usize], rng), gains[next as usize], next));
            }
        }
        Some(chosen)
    }

    /// Joins `sets` by cheap paths (Mehlhorn's Steiner heuristic), and returns the largest component.
    fn join(&self, sets: &[SetId], rng: &mut fastrand::Rng) -> Vec<SetId> {
        let Self { instance, adjacency } = self;
        let mut chosen = instance.flags(sets);
        let groups = components(adjacency, |set| chosen[set as usize]);
        if groups.len() <= 1 {
            return sets.to_vec();
        }
        let (mut nearest_group, mut parent, mut distance) =
            (vec![NONE; instance.sets()], vec![NONE; instance.sets()], vec![0; instance.sets()]);
        groups.pairs().for_each(|(group, set)| nearest_group[set as usize] = group);
        let mut queue: BinaryHeap<_> = sets.iter().map(|&set| Reverse((0, rng.u32(..), set))).collect();
        let mut bridges = Vec::new();
        while let Some(Reverse((reached, _, set))) = queue.pop() {
            for &next in &adjacency[set] {
                let at = next as usize;
                if nearest_group[at] == NONE {
                    (nearest_group[at], parent[at], distance[at]) =
                        (nearest_group[set as usize], set, reached + instance.cost(next));
                    queue.push(Reverse((distance[at], rng.u32(..), next)));
                } else if nearest_group[at] < nearest_group[set as usize] {
                    bridges.push((reached + distance[at], rng.u32(..), [set, next]));
                }
            }
        }
        bridges.sort_unstable();
        let mut representatives: Vec<u32> = groups.ids().collect();
        for (_, _, ends) in bridges {
            let [a, b] = ends.map(|end| {
                crate::util::traversal::find_root(&mut representatives, nearest_group[end as usize])
            });
            if a != b {
                representatives[a as usize] = b;
                for mut set in ends {
                    while !std::mem::replace(&mut chosen[set as usize], true) {
                        set = parent[set as usize];
                    }
                }
            }
        }
        components(adjacency, |set| chosen[set as usize])
            .rows()
            .max_by_key(|component| component.len())
            .unwrap_or_default()
            .to_vec()
    }

    /// Removes sets from a connected cover while it stays one. It visits at most `horizon` sets to test each removal.
    /// With no limit, the result is minimal.
    pub fn prune(&self, sets: Vec<SetId>, horizon: usize, rng: &mut fastrand::Rng) -> Vec<SetId> {
        self.prune_until(sets, horizon, rng, || false).expect("nothing stops it")
    }

    /// Removes redundant sets. Returns `None` if it is `stopped`.
    pub fn prune_until(
        &self,
        mut sets: Vec<SetId>,
        horizon: usize,
        rng: &mut fastrand::Rng,
        stopped: impl Fn() -> bool,
    ) -> Option<Vec<SetId>> {
        let Self { instance, adjacency } = self;
        let (mut chosen, mut counts) = (instance.flags(&sets), instance.coverage(&sets));
        let mut probe = Probe { adjacency, marks: vec![0; instance.sets()], mark: 0, queue: Vec::new() };
        rng.shuffle(&mut sets);
        sets.sort_by_key(|&set| instance.cost(set));
        // A cut vertex is examined only after one of its neighbours was removed.
        let inside = adjacency.pairs().filter(|&(a, b)| chosen[a as usize] && chosen[b as usize]);
        let is_cut = cut_vertices(&Csr::bucket(instance.sets(), inside));
        sets.retain(|&set| !is_cut[set as usize]);
        let mut unchecked = 0;
        while let Some(set) = sets.pop() {
            if unchecked > 20_000 && std::mem::take(&mut unchecked) > 0 && stopped() {
                return None;
            }
            if !chosen[set as usize]
                || instance.members[set]
                    .iter()
                    .any(|&element| counts[element as usize] == instance.requirement(element))
            {
                continue;
            }
            chosen[set as usize] = false;
            if probe.reconnects(set, &chosen, horizon) {
                instance.members[set].iter().for_each(|&element| counts[element as usize] -= 1);
                // A cut vertex stops being one only when a leaf beside it goes.
                let mut beside = adjacency[set].iter().filter(|&&next| chosen[next as usize]);
                if let (Some(&only), None) = (beside.next(), beside.next()) {
                    sets.push(only);
                }
            } else {
                chosen[set as usize] = true;
            }
            unchecked += 1 + probe.queue.len();
        }
        Some(flagged(&chosen))
    }
}

/// The workspace of a bounded breadth-first search.
struct Probe<'a> {
    adjacency: &'a Csr,
    marks: Vec<u64>,
    mark: u64,
    queue: Vec<SetId>,
}

impl Probe<'_> {
    /// Whether the chosen neighbours of `gone` are seen to be connected without it.
    fn reconnects(&mut self, gone: SetId, chosen: &[bool], horizon: usize) -> bool {
        let (wanted, seen) = (self.mark + 1, self.mark + 2);
        self.mark = seen;
        self.queue.clear();
        self.queue.extend(self.adjacency[gone].iter().filter(|&&set| chosen[set as usize]));
        let mut missing = self.queue.len().saturating_sub(1);
        self.queue
            .iter()
            .zip(0..)
            .for_each(|(&set, at)| self.marks[set as usize] = if at == 0 { seen } else { wanted });
        self.queue.truncate(1);
        let mut next = 0;
        while missing > 0 && next < self.queue.len().min(horizon) {
            for &set in self.adjacency[self.queue[next]].iter().filter(|&&set| chosen[set as usize]) {
                let before = std::mem::replace(&mut self.marks[set as usize], seen);
                if before != seen {
                    missing -= usize::from(before == wanted);
                    self.queue.push(set);
                }
            }
            next += 1;
        }
        missing == 0
    }
}
