//! Connected covers that are quick to find: grow, join and prune.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::util::indices::NONE;
use crate::util::traversal::{components, cut_vertices};
use crate::{Cover, Csr, SetId, flagged};

pub struct Builder<'a> {
    pub cover: &'a Cover,
    pub links: &'a Csr,
}

/// How far pruning looks for a way around a set.
pub const HORIZON: usize = 300;

impl<'a> Builder<'a> {
    pub fn of(cover: &'a Cover) -> Option<Self> {
        Some(Self { cover, links: cover.links.as_ref()? })
    }

    /// A component of the links that is a cover, in breadth-first order.
    fn home(&self) -> Option<Vec<SetId>> {
        let groups = components(self.links, |_| true);
        super::covering_groups(self.cover, &groups).next().map(<[SetId]>::to_vec)
    }

    /// Makes a connected cover of `start`, which is no dearer if that is one. `None` if there is none.
    pub fn complete(&self, start: &[SetId], rng: &mut fastrand::Rng) -> Option<Vec<SetId>> {
        let cover = self.cover;
        if cover.elements() == 0 {
            return Some(Vec::new());
        }
        let mut chosen = cover.flags(start);
        cover
            .owners
            .ids()
            .flat_map(|element| cover.forced(element))
            .for_each(|&set| chosen[set as usize] = true);
        let joined = self.join(&flagged(&chosen), rng);
        let grown = self.grow(&joined, rng).or_else(|| {
            let widest = self.home()?.into_iter().max_by_key(|&set| cover.members[set].len())?;
            self.grow(&[widest], rng)
        });
        Some(self.prune(grown?, HORIZON, rng))
    }

    /// A connected cover in one pass: the inner sets of a breadth-first tree, and the leaves that
    /// are then still needed.
    pub fn hasty(&self) -> Option<Vec<SetId>> {
        let (Self { cover, links }, group) = (self, self.home()?);
        let mut reached = cover.flags(&group[..1]);
        let is_inner = |set: &SetId| {
            links[*set].iter().filter(|&&next| !std::mem::replace(&mut reached[next as usize], true)).count()
                > 0
        };
        let (mut chosen, leaves): (Vec<SetId>, Vec<SetId>) = group.iter().copied().partition(is_inner);
        let mut counts = cover.coverage(&chosen);
        let is_needed = |set: &SetId| {
            let helps = cover.members[*set].iter().any(|&at| counts[at as usize] < cover.need(at));
            cover.members[*set].iter().for_each(|&at| counts[at as usize] += u32::from(helps));
            helps
        };
        chosen.extend(leaves.into_iter().filter(is_needed));
        Some(chosen)
    }

    /// Grows the connected sets `seed`, always by the neighbour that covers the most for its cost,
    /// with some noise. `None` if their component of the links is no cover.
    fn grow(&self, seed: &[SetId], rng: &mut fastrand::Rng) -> Option<Vec<SetId>> {
        let Self { cover, links } = self;
        let mut gains: Vec<u32> = cover.members.rows().map(|row| row.len() as u32).collect();
        let (mut counts, mut missing) = (vec![0; cover.elements()], cover.elements());
        let (mut queued, mut queue) = (cover.flags(seed), BinaryHeap::new());
        let worth = |set: SetId, gain: u32, rng: &mut fastrand::Rng| {
            ((gain as f32 + 0.1) * (1.0 + 0.2 * rng.f32()) / (cover.cost(set) as f32 + 1e-3)).to_bits()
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
            for &element in &cover.members[set] {
                counts[element as usize] += 1;
                if counts[element as usize] == cover.need(element) {
                    missing -= 1;
                    cover.owners[element].iter().for_each(|&owner| gains[owner as usize] -= 1);
                }
            }
            for &next in
                links[set].iter().filter(|&&next| !std::mem::replace(&mut queued[next as usize], true))
            {
                queue.push((worth(next, gains[next as usize], rng), gains[next as usize], next));
            }
        }
        Some(chosen)
    }

    /// Joins `sets` by cheap paths (Mehlhorn's Steiner heuristic), and returns the largest piece.
    fn join(&self, sets: &[SetId], rng: &mut fastrand::Rng) -> Vec<SetId> {
        let Self { cover, links } = self;
        let mut chosen = cover.flags(sets);
        let groups = components(links, |set| chosen[set as usize]);
        if groups.len() <= 1 {
            return sets.to_vec();
        }
        let (mut home, mut parent, mut distance) =
            (vec![NONE; cover.sets()], vec![NONE; cover.sets()], vec![0; cover.sets()]);
        groups.pairs().for_each(|(group, set)| home[set as usize] = group);
        let mut queue: BinaryHeap<_> = sets.iter().map(|&set| Reverse((0, rng.u32(..), set))).collect();
        let mut bridges = Vec::new();
        while let Some(Reverse((reached, _, set))) = queue.pop() {
            for &next in &links[set] {
                let at = next as usize;
                if home[at] == NONE {
                    (home[at], parent[at], distance[at]) =
                        (home[set as usize], set, reached + cover.cost(next));
                    queue.push(Reverse((distance[at], rng.u32(..), next)));
                } else if home[at] < home[set as usize] {
                    bridges.push((reached + distance[at], rng.u32(..), [set, next]));
                }
            }
        }
        bridges.sort_unstable();
        let mut leaders: Vec<u32> = groups.ids().collect();
        for (_, _, ends) in bridges {
            let [a, b] = ends.map(|end| crate::util::traversal::leader(&mut leaders, home[end as usize]));
            if a != b {
                leaders[a as usize] = b;
                for mut set in ends {
                    while !std::mem::replace(&mut chosen[set as usize], true) {
                        set = parent[set as usize];
                    }
                }
            }
        }
        components(links, |set| chosen[set as usize])
            .rows()
            .max_by_key(|piece| piece.len())
            .unwrap_or_default()
            .to_vec()
    }

    /// Drops sets from a connected cover while it stays one. Looks at no more than `horizon` sets
    /// to see whether one can go; with no limit the result is minimal.
    pub fn prune(&self, sets: Vec<SetId>, horizon: usize, rng: &mut fastrand::Rng) -> Vec<SetId> {
        self.prune_until(sets, horizon, rng, || false).expect("nothing stops it")
    }

    /// `None` if it is `stopped`.
    pub fn prune_until(
        &self,
        mut sets: Vec<SetId>,
        horizon: usize,
        rng: &mut fastrand::Rng,
        stopped: impl Fn() -> bool,
    ) -> Option<Vec<SetId>> {
        let Self { cover, links } = self;
        let (mut chosen, mut counts) = (cover.flags(&sets), cover.coverage(&sets));
        let mut probe = Probe { links, marks: vec![0; cover.sets()], mark: 0, queue: Vec::new() };
        rng.shuffle(&mut sets);
        sets.sort_by_key(|&set| cover.cost(set));
        // Cut vertices are looked at only once a neighbour has gone.
        let inside = links.pairs().filter(|&(a, b)| chosen[a as usize] && chosen[b as usize]);
        let is_cut = cut_vertices(&Csr::bucket(cover.sets(), inside));
        sets.retain(|&set| !is_cut[set as usize]);
        let mut unchecked = 0;
        while let Some(set) = sets.pop() {
            if unchecked > 20_000 && std::mem::take(&mut unchecked) > 0 && stopped() {
                return None;
            }
            if !chosen[set as usize]
                || cover.members[set].iter().any(|&element| counts[element as usize] == cover.need(element))
            {
                continue;
            }
            chosen[set as usize] = false;
            if probe.reconnects(set, &chosen, horizon) {
                cover.members[set].iter().for_each(|&element| counts[element as usize] -= 1);
                // A cut vertex stops being one only when a leaf beside it goes.
                let mut beside = links[set].iter().filter(|&&next| chosen[next as usize]);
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

struct Probe<'a> {
    links: &'a Csr,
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
        self.queue.extend(self.links[gone].iter().filter(|&&set| chosen[set as usize]));
        let mut missing = self.queue.len().saturating_sub(1);
        self.queue
            .iter()
            .zip(0..)
            .for_each(|(&set, at)| self.marks[set as usize] = if at == 0 { seen } else { wanted });
        self.queue.truncate(1);
        let mut next = 0;
        while missing > 0 && next < self.queue.len().min(horizon) {
            for &set in self.links[self.queue[next]].iter().filter(|&&set| chosen[set as usize]) {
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
