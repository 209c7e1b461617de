//! The node queue: best-bound search with plunging, and depth first once memory is short.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::node::Node;
use crate::Cost;

/// A plunge goes on while its node's estimate is in this lower fraction of the gap.
const PLUNGE_FRACTION: f64 = 0.5;

/// A node, ordered so that a max-heap yields the lowest bound first.
struct Ranked(Node);

impl Ord for Ranked {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.lower.cmp(&self.0.lower).then(other.0.estimate.total_cmp(&self.0.estimate))
    }
}

impl PartialOrd for Ranked {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ranked {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Ranked {}

/// Holds the bound of a node that a thread is processing, so that the tree's bound stays valid meanwhile.
pub struct Ticket(Cost);

pub struct NodeQueue {
    waiting: BinaryHeap<Ranked>,
    /// A stack of nodes that go before the waiting ones.
    urgent: Vec<Node>,
    taken: Vec<Cost>,
    bytes: usize,
    max_bytes: usize,
}

impl NodeQueue {
    pub fn new(root: Node, max_bytes: usize) -> Self {
        Self { waiting: BinaryHeap::new(), urgent: vec![root], taken: Vec::new(), bytes: 0, max_bytes }
    }

    pub fn lower(&self) -> Option<Cost> {
        let nodes = self.waiting.peek().map(|ranked| &ranked.0).into_iter().chain(&self.urgent);
        nodes.map(|node| node.lower).chain(self.taken.iter().copied()).min()
    }

    pub fn take(&mut self) -> Option<(Node, Ticket)> {
        let node = self.urgent.pop().or_else(|| {
            let Ranked(node) = self.waiting.pop()?;
            self.bytes -= node.bytes();
            Some(node)
        })?;
        self.taken.push(node.lower);
        let ticket = Ticket(node.lower);
        Some((node, ticket))
    }

    /// Replaces a processed node by its successors. The last of them is the most promising.
    pub fn replace(&mut self, Ticket(lower): Ticket, nodes: Vec<Node>, cutoff: Cost) {
        let at = self.taken.iter().position(|&other| other == lower).expect("a ticket is used once");
        self.taken.swap_remove(at);
        let (count, least) = (nodes.len(), self.waiting.peek().map_or(f64::MAX, |ranked| ranked.0.estimate));
        for (at, node) in nodes.into_iter().enumerate() {
            let near = node.estimate <= least + PLUNGE_FRACTION * (cutoff as f64 - least).max(0.0);
            if count == 1 || (at + 1 == count && near) || self.bytes > self.max_bytes {
                self.urgent.push(node);
            } else {
                self.bytes += node.bytes();
                self.waiting.push(Ranked(node));
            }
        }
    }
}
