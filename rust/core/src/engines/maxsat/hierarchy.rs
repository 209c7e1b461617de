//! Groups the sets into nested regions that few constraints cross.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::util::indices::NONE;
use crate::util::traversal::find_root;
use crate::{Control, Csr, SetId};

/// Constraints wider than this say little about what belongs together.
const WIDE: usize = 32;

pub struct Node {
    /// The region's sets are `order[start..end]`.
    pub start: u32,
    pub end: u32,
    pub parent: u32,
    pub children: Vec<u32>,
    /// The constraints that lie inside the region but inside none of its children.
    pub constraints: Vec<u32>,
}

pub struct Hierarchy {
    pub order: Vec<SetId>,
    pub position: Vec<u32>,
    /// The root is first, and parents come before their children.
    pub nodes: Vec<Node>,
}

/// A binary tree of merges: numbers below the count of sets are sets, the others are merges.
struct Merges {
    halves: Vec<[u32; 2]>,
    sizes: Vec<u32>,
}

/// Agglomerative clustering: repeatedly merges the smallest cluster with the neighbour that shares the most constraints
/// with it, relative to that neighbour's size.
fn agglomerate(sets: usize, constraints: &Csr, seed: u64, control: &Control) -> Option<Merges> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let narrow = constraints.pairs().filter(|&(row, _)| constraints[row].len() <= WIDE);
    let incident = Csr::bucket(sets, narrow.map(|(row, set)| (set, row)));
    let mut borders: Vec<Vec<u32>> = incident.rows().map(<[u32]>::to_vec).collect();
    let mut representatives: Vec<u32> = (0..sets as u32).collect();
    let mut tree_node = representatives.clone();
    let mut merges = Merges { halves: Vec::new(), sizes: vec![1; sets] };
    let mut queue: BinaryHeap<_> =
        representatives.iter().map(|&set| Reverse((1, rng.u32(..), set))).collect();
    let (mut ties, mut neighbours, mut pins) = (vec![0f32; sets], Vec::new(), Vec::new());
    let mut stranded = NONE;
    while let Some(Reverse((size, _, cluster))) = queue.pop() {
        let size_of = |cluster: u32| merges.sizes[tree_node[cluster as usize] as usize];
        if representatives[cluster as usize] != cluster || size_of(cluster) != size {
            continue;
        }
        if merges.halves.len() % 1024 == 1023 && control.stopped() {
            return None;
        }
        let mut border = std::mem::take(&mut borders[cluster as usize]);
        border.sort_unstable();
        border.dedup();
        border.retain(|&constraint| {
            pins.clear();
            for &set in &constraints[constraint] {
                let other = find_root(&mut representatives, set);
                if other != cluster && !pins.contains(&other) {
                    pins.push(other);
                }
            }
            for &other in &pins {
                if ties[other as usize] == 0.0 {
                    neighbours.push(other);
                }
                ties[other as usize] += 1.0 / pins.len() as f32;
            }
            !pins.is_empty()
        });
        let pull = |other: u32| (std::mem::take(&mut ties[other as usize]) / size_of(other) as f32, other);
        let partner = match neighbours.drain(..).map(pull).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, other)) => other,
            None if stranded == NONE => {
                stranded = cluster;
                continue;
            }
            None => std::mem::replace(&mut stranded, NONE),
        };
        let merged = size + size_of(partner);
        merges.halves.push([tree_node[cluster as usize], tree_node[partner as usize]]);
        tree_node[partner as usize] = merges.sizes.len() as u32;
        merges.sizes.push(merged);
        representatives[cluster as usize] = partner;
        borders[partner as usize].extend(border);
        queue.push(Reverse((merged, rng.u32(..), partner)));
    }
    Some(merges)
}

impl Hierarchy {
    /// Regions have at least `leaf` sets. `None` if the run stopped first.
    pub fn new(sets: usize, constraints: &Csr, leaf: u32, seed: u64, control: &Control) -> Option<Self> {
        let Merges { halves, sizes } = agglomerate(sets, constraints, seed, control)?;
        let region = |start, size, parent| Node {
            start,
            end: start + size,
            parent,
            children: Vec::new(),
            constraints: Vec::new(),
        };
        let mut nodes = vec![region(0, sets as u32, NONE)];
        let (mut order, mut home) = (Vec::with_capacity(sets), Vec::with_capacity(sets));
        let mut stack = vec![(sizes.len() - 1, 0)];
        while let Some((cluster, mut inside)) = stack.pop() {
            let (size, outer) = (sizes[cluster], &nodes[inside]);
            // A region nearly as large as its parent would only repeat the parent's work.
            if size >= leaf && f64::from(size) <= 0.6 * f64::from(outer.end - outer.start) {
                let index = nodes.len();
                nodes[inside].children.push(index as u32);
                nodes.push(region(order.len() as u32, size, inside as u32));
                inside = index;
            }
            match cluster.checked_sub(sets) {
                Some(merge) => stack.extend(halves[merge].map(|half| (half as usize, inside))),
                None => {
                    order.push(cluster as SetId);
                    home.push(inside);
                }
            }
        }
        let position = crate::util::indices::positions(&order, sets);
        for (row, constraint) in constraints.rows().zip(0..) {
            let places = row.iter().map(|&set| position[set as usize]);
            let (first, last) = (places.clone().min().unwrap_or(0), places.max().unwrap_or(0));
            let mut node = home[first as usize];
            while nodes[node].end <= last {
                node = nodes[node].parent as usize;
            }
            nodes[node].constraints.push(constraint);
        }
        Some(Self { order, position, nodes })
    }
}
