//! The bitset search with proof logging, for solutions of few sets.
//!
//! It is separate from [`crate::bitset_search`], because the counting arguments that make that search fast have no
//! short proof. Here every leaf is proved by dual values.

use super::component::Component;
use super::rows::{IntegerDuals, State};
use super::strategy::{Context, Refuter};
use crate::bitset_search::{Matrix, NodeDuals};
use crate::util::bits;
use crate::util::simd::Isa;
use crate::veripb::{Id, Text};
use crate::{Cost, Instance, SetId};

/// A node whose bound is within this fraction of pruning it gets more subgradient steps, up to so many times.
const NEAR: f32 = 0.02;
const RETRIES: usize = 3;

/// Dual values are written just for reduced-cost fixing only if they fix this fraction of the sets.
const MIN_BARRED: f32 = 0.3;

/// Coarse dual values are shorter to write, and more of them are zero.
const SCALES: [i128; 4] = [32, 128, 1 << 10, 1 << 14];

#[derive(Clone)]
struct Node {
    open: Vec<u64>,
    allowed: Vec<u64>,
    taken: Vec<SetId>,
    spent: Cost,
    is_new: bool,
}

pub struct BitsetSearch {
    matrix: Matrix,
    /// The covering sets and the constraint of each element, in the order of the matrix.
    instance: Instance,
    rows: Vec<Id>,
    node_duals: NodeDuals,
    /// The path from the root. Each node but the last has an open subproof, in which one more set is taken.
    nodes: Vec<Node>,
    reduced: Vec<i128>,
}

impl BitsetSearch {
    pub fn new(component: &Component, isa: Isa) -> Self {
        let mut order = Vec::from_iter(component.instance.covering_sets.ids());
        order.sort_by_key(|&element| component.instance.covering_sets[element].len());
        let sets = Vec::from_iter(component.instance.members.ids());
        let (instance, rows) = (
            component.instance.restricted(&sets, &order, &sets),
            order.iter().map(|&at| component.rows[at as usize]).collect(),
        );
        Self {
            matrix: Matrix::new(&instance, isa),
            reduced: vec![0; sets.len()],
            instance,
            rows,
            node_duals: NodeDuals::default(),
            nodes: Vec::new(),
        }
    }

    fn take(&self, node: &mut Node, set: SetId) {
        bits::subtract(&mut node.open, self.matrix.row(set));
        self.instance
            .conflicting_sets(set)
            .iter()
            .chain([&set])
            .for_each(|&gone| bits::remove(&mut node.allowed, gone));
        node.taken.push(set);
        node.spent += self.instance.cost(set);
    }

    /// How far the bound is below pruning the node, times the scale. Negative if it prunes the node.
    fn room(&mut self, node: &Node, duals: &IntegerDuals, budget: Cost, work: &mut u64) -> i128 {
        bits::ones(&node.allowed)
            .for_each(|set| self.reduced[set as usize] = duals.scale * i128::from(self.instance.cost(set)));
        let mut room = duals.scale * i128::from(budget);
        for (&dual, element) in duals.duals.iter().zip(0..).filter(|&(&dual, _)| dual > 0) {
            bits::common_ones(&node.allowed, self.matrix.covering_sets_of(element))
                .for_each(|set| self.reduced[set as usize] -= dual);
            (room, *work) = (room - dual, *work + self.instance.covering_sets[element].len() as u64);
        }
        room - bits::ones(&node.allowed).map(|set| self.reduced[set as usize].min(0)).sum::<i128>()
    }

    /// Whether the Lagrangian bound prunes the node. If not, it may still fix some sets to zero.
    fn is_pruned(&mut self, node: &mut Node, budget: Cost, context: &mut Context, text: &mut Text) -> bool {
        let (depth, mut tries) = (self.nodes.len(), 0..RETRIES);
        loop {
            let sets = (&node.open[..], &node.allowed[..]);
            let found = Vec::from_iter(self.node_duals.duals(
                &self.matrix,
                sets,
                budget,
                depth,
                std::mem::take(&mut node.is_new),
            ));
            context.work += 2 * std::mem::take(&mut self.node_duals.work);
            let fine = IntegerDuals::new(found.iter().copied(), SCALES[3]);
            let room = self.room(node, &fine, budget, &mut context.work);
            if room < 0 {
                let mut coarse =
                    SCALES[..3].iter().map(|&scale| IntegerDuals::new(found.iter().copied(), scale));
                let duals = coarse
                    .find(|duals| self.room(node, duals, budget, &mut context.work) < 0)
                    .unwrap_or(fine);
                duals.write(|row, _| self.rows[row], text);
                return true;
            } else if room as f32 > NEAR * fine.scale as f32 * budget as f32 || tries.next().is_none() {
                let barred = Vec::from_iter(
                    bits::ones(&node.allowed).filter(|&set| self.reduced[set as usize] > room),
                );
                if barred.len() as f32 > MIN_BARRED * bits::count(&node.allowed) as f32 {
                    fine.write(|row, _| self.rows[row], text);
                    barred.into_iter().for_each(|set| bits::remove(&mut node.allowed, set));
                }
                return false;
            }
        }
    }

    /// The uncovered element with the fewest allowed covering sets, and their number.
    fn rarest(&self, node: &Node) -> Option<(u32, u32)> {
        bits::ones(&node.open)
            .map(|at| (bits::count_common(&node.allowed, self.matrix.covering_sets_of(at)), at))
            .min()
    }

    /// The set to branch on. `None` once unit propagation gives a contradiction.
    fn examine(&mut self, node: &mut Node, context: &mut Context, text: &mut Text) -> Option<SetId> {
        let mut has_bound = false;
        loop {
            let budget = context.cutoff().checked_sub(node.spent + 1)?;
            let expensive =
                Vec::from_iter(bits::ones(&node.allowed).filter(|&set| self.instance.cost(set) > budget));
            expensive.into_iter().for_each(|set| bits::remove(&mut node.allowed, set));
            context.work += 500 + 10 * self.instance.sets() as u64;
            let Some((options, element)) = self.rarest(node) else {
                context.component.offer(node.taken.clone());
                return None;
            };
            let covering_sets =
                Vec::from_iter(bits::common_ones(&node.allowed, self.matrix.covering_sets_of(element)));
            let gain = |set: SetId| bits::count_common(&node.open, self.matrix.row(set));
            match options {
                0 => return None,
                1 => self.take(node, covering_sets[0]),
                _ if !std::mem::replace(&mut has_bound, true) => {
                    (!self.is_pruned(node, budget, context, text)).then_some(())?
                }
                _ => {
                    let worth = |set: SetId| gain(set) as f32 / self.instance.cost(set) as f32;
                    return covering_sets
                        .into_iter()
                        .max_by_key(|&set| (worth(set).to_bits(), -self.reduced[set as usize]));
                }
            }
        }
    }
}

impl Refuter for BitsetSearch {
    fn begin(&mut self, state: State) {
        let (open, mut allowed) = (self.matrix.all_elements(), vec![0; self.matrix.words()]);
        state.residual.sets.iter().for_each(|&set| bits::insert(&mut allowed, set));
        let mut node = Node { open, allowed, taken: Vec::new(), spent: 0, is_new: true };
        state.residual.taken.iter().for_each(|&set| self.take(&mut node, set));
        self.nodes.push(node);
    }

    fn step(&mut self, context: &mut Context, text: &mut Text) -> bool {
        let mut node = self.nodes.pop().expect("it has begun");
        if let Some(set) = self.examine(&mut node, context, text) {
            text.word("pbc").clause([context.component.literal((set, false))]).assume_false();
            bits::remove(&mut node.allowed, set);
            let mut child = Node { is_new: true, ..node.clone() };
            self.take(&mut child, set);
            self.nodes.extend([node, child]);
        } else if !self.nodes.is_empty() {
            text.conclude();
        }
        self.nodes.is_empty()
    }
}
