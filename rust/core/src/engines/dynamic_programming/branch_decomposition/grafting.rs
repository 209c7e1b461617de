//! Improves a decomposition by subtree pruning and regrafting: it moves a small branch from one side of a cut to the
//! other.
//!
//! Rotations would need one step for each level that the branch is deep, and each step would make the tree worse.

use super::decomposition::{Decomposition, HOPELESS_WIDTH, unite};
use crate::Instance;
use crate::util::indices::NONE;

/// The probability of choosing the parent of a branch instead, applied repeatedly.
const CLIMB: f64 = 0.5;

/// Tries a graft at the boundary of each of `merges`, and returns the work. `temperature` is the relative rise in work
/// that is still likely to be accepted.
pub fn graft(
    instance: &Instance,
    tree: &mut Decomposition,
    merges: impl Iterator<Item = u32>,
    temperature: f64,
    rng: &mut fastrand::Rng,
) -> u64 {
    let mut grafter = Grafter::new(instance, tree);
    for node in merges {
        if let Some([branch, target]) = grafter.propose(node, rng) {
            grafter.try_graft(branch, target, (-temperature * rng.f64().ln()).exp());
        }
    }
    grafter.work
}

/// The workspace of the pruning and regrafting moves.
struct Grafter<'a> {
    instance: &'a Instance,
    tree: &'a mut Decomposition,
    parents: Vec<u32>,
    /// The widths, with the graft that is being tried.
    widths: Vec<u32>,
    /// For each node, the last walk towards the root that passed it.
    visits: Vec<u32>,
    climbs: u32,
    /// The clusters that lose the branch and those that gain it, from below.
    paths: [Vec<u32>; 2],
    work: u64,
}

impl<'a> Grafter<'a> {
    fn new(instance: &'a Instance, tree: &'a mut Decomposition) -> Self {
        let mut parents = vec![NONE; tree.boundaries.len()];
        for (halves, node) in tree.halves.iter().zip(tree.sets() as u32..) {
            halves.iter().for_each(|&half| parents[half as usize] = node);
        }
        let widths = tree.boundaries.iter().map(|boundary| boundary.len() as u32).collect();
        let (visits, work) = (vec![0; parents.len()], 10 * parents.len() as u64);
        Self { instance, tree, parents, widths, visits, climbs: 0, paths: Default::default(), work }
    }

    fn parent(&self, node: u32) -> u32 {
        self.parents[node as usize]
    }

    fn work_at(&self, node: u32) -> f64 {
        let [a, b] = self.tree.children(node).expect("only merges are weighed");
        let [a, b, merged] = [a, b, node].map(|node| self.widths[node as usize] as usize);
        self.tree.merge_work(a, b, merged)
    }

    /// Puts `new` in the place of `old`.
    fn replace(&mut self, old: u32, new: u32) {
        let (parent, sets) = (self.parent(old), self.tree.sets());
        let halves = &mut self.tree.halves[parent as usize - sets];
        halves[usize::from(halves[1] == old)] = new;
        self.parents[new as usize] = parent;
    }

    /// Takes `branch` out along with its parent, and returns its sibling.
    fn cut(&mut self, branch: u32) -> u32 {
        let joint = self.parent(branch);
        let [a, b] = self.tree.children(joint).expect("a parent is a merge");
        let sibling = a ^ b ^ branch;
        self.replace(joint, sibling);
        sibling
    }

    fn join(&mut self, branch: u32, target: u32) {
        let (joint, sets) = (self.parent(branch), self.tree.sets());
        self.replace(target, joint);
        self.tree.halves[joint as usize - sets] = [target, branch];
        self.parents[target as usize] = joint;
    }

    /// Fills `paths` from `starts` up to their lowest common ancestor, and returns that node.
    fn climb(&mut self, mut starts: [u32; 2]) -> u32 {
        self.climbs += 1;
        self.paths.iter_mut().for_each(Vec::clear);
        loop {
            for (side, start) in starts.iter_mut().enumerate() {
                let node = *start;
                if node == NONE {
                    continue;
                }
                if std::mem::replace(&mut self.visits[node as usize], self.climbs) == self.climbs {
                    let other = &mut self.paths[1 - side];
                    other.truncate(
                        other.iter().rposition(|&visited| visited == node).expect("it was visited"),
                    );
                    return node;
                }
                self.paths[side].push(node);
                *start = self.parent(node);
            }
        }
    }

    /// The width of `node` once it has gained `branch`, or lost it.
    fn width_with(&self, node: u32, branch: u32, gains: bool) -> u32 {
        let boundary = &self.tree.boundaries[node as usize];
        let mut width = boundary.len() as u32;
        for &(element, moved) in &self.tree.boundaries[branch as usize] {
            match boundary.binary_search_by_key(&element, |entry| entry.0).map(|at| boundary[at].1) {
                Err(_) => width += 1,
                Ok(inside) if gains => {
                    width -=
                        u32::from((inside + moved) as usize == self.instance.covering_sets[element].len())
                }
                Ok(inside) => width -= u32::from(inside == moved),
            }
        }
        width
    }

    /// A small branch at the border of `node`, and one nearby to which it could be joined.
    fn propose(&mut self, node: u32, rng: &mut fastrand::Rng) -> Option<[u32; 2]> {
        self.work += 60;
        let covering_sets = &self.instance.covering_sets[rng.choice(&self.tree.boundaries[node as usize])?.0];
        let root = self.tree.root();
        let [branch, target] = [0; 2].map(|_| {
            let mut node = covering_sets[rng.usize(..covering_sets.len())];
            while rng.f64() < CLIMB && self.parent(node) != root {
                node = self.parent(node);
            }
            node
        });
        let joint = self.parent(branch);
        let is_a_move = joint != root && target != joint && self.parent(target) != joint;
        (is_a_move && self.climb([branch, target]) != branch).then_some([branch, target])
    }

    /// Joins `branch` to `target`, unless the merges that change would take over `allowed` times the work.
    fn try_graft(&mut self, branch: u32, target: u32, allowed: f64) {
        let joint = self.parent(branch);
        let top = self.climb([self.parent(joint), self.parent(target)]);
        // The branch's old parent is no longer on the path up from the target.
        self.paths[1].retain(|&node| node != joint);
        let paths = std::mem::take(&mut self.paths);
        // The merges that change, bottom up, as they are after the graft.
        let changed = || paths[0].iter().chain([&joint]).chain(&paths[1]).copied();
        let work = |grafter: &Self| changed().chain([top]).map(|node| grafter.work_at(node)).sum::<f64>();
        let before = work(self);
        self.widths[joint as usize] = match paths[0].last() == Some(&target) {
            true => self.widths[target as usize],
            false => self.width_with(target, branch, true),
        };
        for (path, gains) in paths.iter().zip([false, true]) {
            path.iter().for_each(|&node| self.widths[node as usize] = self.width_with(node, branch, gains));
        }
        self.work += 100 + changed().count() as u64 * (40 + 15 * u64::from(self.widths[branch as usize]));
        let sibling = self.cut(branch);
        self.join(branch, target);
        let fits = changed().all(|node| self.widths[node as usize] as usize <= HOPELESS_WIDTH);
        if fits && work(self) <= allowed * before {
            let mut union = Vec::new();
            for node in changed() {
                let halves = self.tree.children(node).expect("only merges change");
                let [a, b] = halves.map(|half| &self.tree.boundaries[half as usize]);
                unite(self.instance, a, b, &mut union);
                assert!(!cfg!(test) || union.len() == self.widths[node as usize] as usize);
                self.work += 5 * union.len() as u64;
                std::mem::swap(&mut self.tree.boundaries[node as usize], &mut union);
            }
        } else {
            self.cut(branch);
            self.join(branch, sibling);
            changed().for_each(|node| {
                self.widths[node as usize] = self.tree.boundaries[node as usize].len() as u32
            });
        }
        self.paths = paths;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Control, Csr, SetId};

    /// The sets below `node`, with every boundary on the way checked against a count.
    fn checked_sets(instance: &Instance, tree: &Decomposition, node: u32) -> Vec<SetId> {
        let sets = match tree.children(node) {
            Some(halves) => halves.map(|half| checked_sets(instance, tree, half)).concat(),
            None => vec![node],
        };
        let is_open = |&(element, inside): &(u32, u32)| {
            (1..instance.covering_sets[element].len()).contains(&(inside as usize))
        };
        let counted: Vec<_> = (0..).zip(instance.coverage(&sets)).filter(is_open).collect();
        assert_eq!(tree.boundaries[node as usize], counted);
        sets
    }

    #[test]
    fn grafts_keep_every_set_and_boundary_and_cool_to_less_work() {
        let (mut trees, mut better) = (0, 0);
        for seed in 0..200 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let sets = rng.u32(4..40);
            let covering_sets: Csr =
                (0..2 * sets).map(|at| rng.choose_multiple(0..sets, 1 + at as usize % 4)).collect();
            let instance = Instance::from_covering_sets(&covering_sets, vec![1; sets as usize]);
            let Some(mut tree) = Decomposition::greedy(&instance, rng, &Control::new(None), &mut 0) else {
                continue;
            };
            let merges = (sets..=tree.root()).cycle().take(300);
            let [hot, cold] = [5.0, 0.0].map(|temperature| {
                graft(&instance, &mut tree, merges.clone(), temperature, rng);
                let mut below = checked_sets(&instance, &tree, tree.root());
                below.sort_unstable();
                assert_eq!(below, Vec::from_iter(0..sets), "seed {seed}");
                tree.work()
            });
            assert!(cold <= hot * 1.000_001, "seed {seed}");
            (trees, better) = (trees + 1, better + u32::from(cold < 0.9 * hot));
        }
        assert!(trees > 100 && 2 * better > trees, "{better} of {trees}");
    }
}
