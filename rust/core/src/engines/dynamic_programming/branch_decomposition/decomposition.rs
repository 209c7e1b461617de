//! A branch decomposition: an order in which to merge clusters of sets, so that few elements
//! have covering sets both inside and outside any cluster.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::util::traversal::find_root;
use crate::{Control, ElementId, Instance};

/// The most boundary elements that a table can have.
pub const MAX_WIDTH: usize = 64;

/// Annealing can narrow a decomposition by about a third, so one wider than this is hopeless.
pub const HOPELESS_WIDTH: usize = 80;

/// Tables grow by about this factor for each boundary element.
const GROWTH: f64 = 1.33;

/// Filtering the stale pairs out of the queue is this many times faster than popping them.
const SWEEP_SPEEDUP: usize = 16;

/// The elements with sets both inside and outside a cluster, ascending, each with its number of sets inside.
type Boundary = Vec<(ElementId, u32)>;

/// Nodes below the number of sets are sets. The others are merges, and the last is the root.
#[derive(Clone)]
pub struct Decomposition {
    pub halves: Vec<[u32; 2]>,
    pub boundaries: Vec<Boundary>,
    /// `GROWTH` to the power of half the index.
    half_powers: Vec<f64>,
}

pub fn unite(instance: &Instance, a: &Boundary, b: &Boundary, union: &mut Boundary) {
    union.clear();
    let (mut i, mut j) = (0, 0);
    while i < a.len() && j < b.len() {
        let ((x, inside_a), (y, inside_b)) = (a[i], b[j]);
        if x != y {
            union.push(a[i].min(b[j]));
        } else if ((inside_a + inside_b) as usize) < instance.covering_sets[x].len() {
            union.push((x, inside_a + inside_b));
        }
        i += usize::from(x <= y);
        j += usize::from(y <= x);
    }
    union.extend_from_slice(&a[i..]);
    union.extend_from_slice(&b[j..]);
}

impl Decomposition {
    /// Builds a decomposition greedily, merging first the neighbours whose union is least wider than they are. `None`
    /// if it gets too wide or the run stops. Adds to `work`.
    pub fn greedy(
        instance: &Instance,
        rng: &mut fastrand::Rng,
        control: &Control,
        work: &mut u64,
    ) -> Option<Self> {
        let shared = |row: &[ElementId]| {
            row.iter().filter(|&&e| instance.covering_sets[e].len() > 1).map(|&e| (e, 1)).collect()
        };
        let mut tree = Self {
            halves: Vec::with_capacity(instance.sets()),
            boundaries: instance.members.rows().map(shared).collect(),
            half_powers: (0..=6 * HOPELESS_WIDTH).map(|halves| GROWTH.powf(halves as f64 / 2.0)).collect(),
        };
        let mut representatives: Vec<u32> = (0..2 * instance.sets() as u32).collect();
        let (mut queue, mut union, mut neighbours) = (BinaryHeap::new(), Vec::new(), Vec::new());
        let (mut listed, mut stale) = (0, 0);
        loop {
            for node in listed..tree.boundaries.len() {
                if node % 256 == 255 && control.stopped() {
                    return None;
                }
                let boundary = &tree.boundaries[node];
                let covering_sets =
                    boundary.iter().flat_map(|&(element, _)| &instance.covering_sets[element]);
                neighbours.extend(
                    covering_sets
                        .map(|&set| find_root(&mut representatives, set))
                        .filter(|&other| (other as usize) < node),
                );
                *work += 300 + 15 * neighbours.len() as u64;
                neighbours.sort_unstable();
                neighbours.dedup();
                for other in neighbours.drain(..) {
                    let theirs = &tree.boundaries[other as usize];
                    unite(instance, boundary, theirs, &mut union);
                    let growth =
                        1_000 + 10 * union.len() as u32 - 6 * boundary.len().max(theirs.len()) as u32;
                    queue.push(Reverse((64 * growth + rng.u32(..320), node as u32, other)));
                    *work += 150 + 5 * union.len() as u64;
                }
            }
            listed = tree.boundaries.len();
            let Some(Reverse((_, a, b))) = queue.pop() else { break };
            let is_live =
                |a: u32, b: u32| representatives[a as usize] == a && representatives[b as usize] == b;
            if !is_live(a, b) {
                stale += 1;
                if stale > queue.len() / SWEEP_SPEEDUP {
                    queue.retain(|&Reverse((_, a, b))| is_live(a, b));
                    stale = 0;
                }
            } else {
                unite(instance, &tree.boundaries[a as usize], &tree.boundaries[b as usize], &mut union);
                if union.len() > HOPELESS_WIDTH {
                    return None;
                }
                (representatives[a as usize], representatives[b as usize]) = (listed as u32, listed as u32);
                tree.halves.push([a, b]);
                tree.boundaries.push(union.clone());
            }
        }
        (tree.halves.len() + 1 == instance.sets()).then_some(tree)
    }

    pub fn sets(&self) -> usize {
        self.halves.len() + 1
    }

    pub fn root(&self) -> u32 {
        self.boundaries.len() as u32 - 1
    }

    pub fn children(&self, node: u32) -> Option<[u32; 2]> {
        (node as usize).checked_sub(self.sets()).map(|merge| self.halves[merge])
    }

    fn width_of(&self, node: u32) -> usize {
        self.boundaries[node as usize].len()
    }

    pub fn width(&self) -> usize {
        self.boundaries.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// The expected work of merging tables of widths `a` and `b` into one of width `merged`.
    pub fn merge_work(&self, a: usize, b: usize, merged: usize) -> f64 {
        1_500.0 + 250.0 * self.half_powers[2 * merged] + 60.0 * self.half_powers[a + b + merged]
    }

    pub fn work_at(&self, node: u32) -> f64 {
        self.children(node)
            .map_or(0.0, |[a, b]| self.merge_work(self.width_of(a), self.width_of(b), self.width_of(node)))
    }

    /// The expected number of pairs of states at `node`, if its children have `a` and `b` states.
    pub fn pairs_at(&self, node: u32, a: usize, b: usize) -> f64 {
        let all = a as f64 * b as f64;
        all.min(all.sqrt() * self.half_powers[self.width_of(node)])
    }

    /// The merges in reverse order of execution, and the range of each node's sets in that order. The child with more
    /// work goes first, since more of its ties can then be pruned.
    pub fn schedule(&self) -> (Vec<u32>, Vec<Range<u32>>) {
        let mut downward = vec![self.root()];
        for at in 0..self.boundaries.len() {
            downward.extend(self.children(downward[at]).into_iter().flatten());
        }
        let mut loads = vec![(0.0, 1); downward.len()];
        for &node in downward.iter().rev() {
            if let Some([a, b]) = self.children(node).map(|halves| halves.map(|half| loads[half as usize])) {
                loads[node as usize] = (self.work_at(node) + a.0 + b.0, a.1 + b.1);
            }
        }
        let (mut merges, mut spans, mut stack) =
            (Vec::new(), vec![0..0; loads.len()], vec![(self.root(), 0)]);
        while let Some((node, start)) = stack.pop() {
            spans[node as usize] = start..start + loads[node as usize].1;
            if let Some([a, b]) = self.children(node) {
                let [first, second] = if loads[a as usize].0 > loads[b as usize].0 { [a, b] } else { [b, a] };
                stack.extend([(first, start), (second, start + loads[first as usize].1)]);
                merges.push(node);
            }
        }
        (merges, spans)
    }

    pub fn work(&self) -> f64 {
        (0..=self.root()).map(|node| self.work_at(node)).sum()
    }

    /// The merges that take enough work to be worth improving.
    pub fn expensive(&self) -> Vec<u32> {
        let floor = (self.work() / 10_000.0).max(5_000.0);
        (self.sets() as u32..=self.root()).filter(|&node| self.work_at(node) > floor).collect()
    }

    /// Tries a rotation from `((a, b), c)` to `((a, c), b)` at each of `merges`. `temperature` is the relative rise in
    /// work that is still likely to be accepted.
    pub fn rotate(
        &mut self,
        instance: &Instance,
        merges: impl Iterator<Item = u32>,
        temperature: f64,
        rng: &mut fastrand::Rng,
    ) {
        let sets = self.sets();
        let mut union = Vec::new();
        for outer in merges {
            let (side, inner_side) = (rng.usize(..2), rng.usize(..2));
            let (inner, c) =
                (self.halves[outer as usize - sets][side], self.halves[outer as usize - sets][1 - side]);
            let Some(pair) = self.children(inner) else { continue };
            let (a, b) = (pair[inner_side], pair[1 - inner_side]);
            unite(instance, &self.boundaries[a as usize], &self.boundaries[c as usize], &mut union);
            if union.len() > HOPELESS_WIDTH {
                continue;
            }
            let after = self.merge_work(self.width_of(a), self.width_of(c), union.len())
                + self.merge_work(union.len(), self.width_of(b), self.width_of(outer));
            let rise = after / (self.work_at(inner) + self.work_at(outer));
            if rise <= 1.0 || rise.ln() < -temperature * rng.f64().ln() {
                self.halves[inner as usize - sets] = [a, c];
                self.halves[outer as usize - sets] = [inner, b];
                std::mem::swap(&mut self.boundaries[inner as usize], &mut union);
            }
        }
    }
}
