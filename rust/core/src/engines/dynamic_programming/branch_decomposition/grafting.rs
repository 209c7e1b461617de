//! Straightens the cuts of a decomposition, by moving small branches from one side to the other.
//!
//! Rotations would need as many steps for that as the branch is deep, each of them uphill.

use super::decomposition::{Decomposition, HOPELESS_WIDTH, unite};
use crate::Cover;
use crate::util::indices::NONE;

/// The chance to take the branch one level above, again and again.
const CLIMB: f64 = 0.5;

/// Tries a graft at the border of each of `merges`, and returns the work. `heat` is the relative rise in
/// work that is still likely to be accepted.
pub fn graft(
    cover: &Cover,
    tree: &mut Decomposition,
    merges: impl Iterator<Item = u32>,
    heat: f64,
    rng: &mut fastrand::Rng,
) -> u64 {
    let mut grafter = Grafter::new(cover, tree);
    for node in merges {
        if let Some([branch, stock]) = grafter.propose(node, rng) {
            grafter.try_graft(branch, stock, (-heat * rng.f64().ln()).exp());
        }
    }
    grafter.work
}

struct Grafter<'a> {
    cover: &'a Cover,
    tree: &'a mut Decomposition,
    parents: Vec<u32>,
    /// The widths, with the graft that is being tried.
    widths: Vec<u32>,
    /// The last climb that passed each node.
    visits: Vec<u32>,
    climbs: u32,
    /// The clusters that lose the branch and those that gain it, from below.
    paths: [Vec<u32>; 2],
    work: u64,
}

impl<'a> Grafter<'a> {
    fn new(cover: &'a Cover, tree: &'a mut Decomposition) -> Self {
        let mut parents = vec![NONE; tree.boundaries.len()];
        for (halves, node) in tree.halves.iter().zip(tree.sets() as u32..) {
            halves.iter().for_each(|&half| parents[half as usize] = node);
        }
        let widths = tree.boundaries.iter().map(|boundary| boundary.len() as u32).collect();
        let (visits, work) = (vec![0; parents.len()], 10 * parents.len() as u64);
        Self { cover, tree, parents, widths, visits, climbs: 0, paths: Default::default(), work }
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

    fn join(&mut self, branch: u32, stock: u32) {
        let (joint, sets) = (self.parent(branch), self.tree.sets());
        self.replace(stock, joint);
        self.tree.halves[joint as usize - sets] = [stock, branch];
        self.parents[stock as usize] = joint;
    }

    /// Fills `paths` from `starts` up to where they meet, and returns that node.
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
                    other.truncate(other.iter().rposition(|&own| own == node).expect("it was visited"));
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
                    width -= u32::from((inside + moved) as usize == self.cover.owners[element].len())
                }
                Ok(inside) => width -= u32::from(inside == moved),
            }
        }
        width
    }

    /// A small branch at the border of `node`, and one nearby to which it could be joined.
    fn propose(&mut self, node: u32, rng: &mut fastrand::Rng) -> Option<[u32; 2]> {
        self.work += 60;
        let owners = &self.cover.owners[rng.choice(&self.tree.boundaries[node as usize])?.0];
        let root = self.tree.root();
        let [branch, stock] = [0; 2].map(|_| {
            let mut node = owners[rng.usize(..owners.len())];
            while rng.f64() < CLIMB && self.parent(node) != root {
                node = self.parent(node);
            }
            node
        });
        let joint = self.parent(branch);
        let is_a_move = joint != root && stock != joint && self.parent(stock) != joint;
        (is_a_move && self.climb([branch, stock]) != branch).then_some([branch, stock])
    }

    /// Joins `branch` to `stock`, unless the merges that change would take over `allowed` times the work.
    fn try_graft(&mut self, branch: u32, stock: u32, allowed: f64) {
        let joint = self.parent(branch);
        let top = self.climb([self.parent(joint), self.parent(stock)]);
        // The joint leaves the way up from the stock.
        self.paths[1].retain(|&node| node != joint);
        let paths = std::mem::take(&mut self.paths);
        // From below, as they stand after the graft.
        let changed = || paths[0].iter().chain([&joint]).chain(&paths[1]).copied();
        let work = |grafter: &Self| changed().chain([top]).map(|node| grafter.work_at(node)).sum::<f64>();
        let before = work(self);
        self.widths[joint as usize] = match paths[0].last() == Some(&stock) {
            true => self.widths[stock as usize],
            false => self.width_with(stock, branch, true),
        };
        for (path, gains) in paths.iter().zip([false, true]) {
            path.iter().for_each(|&node| self.widths[node as usize] = self.width_with(node, branch, gains));
        }
        self.work += 100 + changed().count() as u64 * (40 + 15 * u64::from(self.widths[branch as usize]));
        let sibling = self.cut(branch);
        self.join(branch, stock);
        let fits = changed().all(|node| self.widths[node as usize] as usize <= HOPELESS_WIDTH);
        if fits && work(self) <= allowed * before {
            let mut union = Vec::new();
            for node in changed() {
                let halves = self.tree.children(node).expect("only merges change");
                let [a, b] = halves.map(|half| &self.tree.boundaries[half as usize]);
                unite(self.cover, a, b, &mut union);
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
    fn checked_sets(cover: &Cover, tree: &Decomposition, node: u32) -> Vec<SetId> {
        let sets = match tree.children(node) {
            Some(halves) => halves.map(|half| checked_sets(cover, tree, half)).concat(),
            None => vec![node],
        };
        let is_open =
            |&(element, inside): &(u32, u32)| (1..cover.owners[element].len()).contains(&(inside as usize));
        let counted: Vec<_> = (0..).zip(cover.coverage(&sets)).filter(is_open).collect();
        assert_eq!(tree.boundaries[node as usize], counted);
        sets
    }

    #[test]
    fn grafts_keep_every_set_and_boundary_and_cool_to_less_work() {
        let (mut trees, mut better) = (0, 0);
        for seed in 0..200 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let sets = rng.u32(4..40);
            let owners: Csr =
                (0..2 * sets).map(|at| rng.choose_multiple(0..sets, 1 + at as usize % 4)).collect();
            let cover = Cover::from_owners(&owners, vec![1; sets as usize]);
            let Some(mut tree) = Decomposition::greedy(&cover, rng, &Control::new(None), &mut 0) else {
                continue;
            };
            let merges = (sets..=tree.root()).cycle().take(300);
            let [hot, cold] = [5.0, 0.0].map(|heat| {
                graft(&cover, &mut tree, merges.clone(), heat, rng);
                let mut below = checked_sets(&cover, &tree, tree.root());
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
