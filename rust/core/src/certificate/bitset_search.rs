//! The search on bitsets, for covers of few sets. It prices every node, since a leaf is proved by prices alone.

use super::component::Piece;
use super::rows::{Prices, State};
use super::strategy::{Context, Refuter};
use crate::bitset_search::{Matrix, Witness};
use crate::util::bits;
use crate::util::simd::Isa;
use crate::veripb::{Id, Text};
use crate::{Cost, Cover, SetId};

/// A node that has come this near to closing is priced again, up to so many times.
const NEAR: f32 = 0.02;
const RETRIES: usize = 3;

/// Prices are written for the sake of the sets that they bar only if those are this part of all.
const MIN_BARRED: f32 = 0.3;

/// Coarse prices are shorter to write, and more of them are zero.
const SCALES: [i128; 4] = [32, 128, 1 << 10, 1 << 14];

#[derive(Clone)]
struct Node {
    open: Vec<u64>,
    allowed: Vec<u64>,
    taken: Vec<SetId>,
    spent: Cost,
    is_new: bool,
}

pub struct Dense {
    matrix: Matrix,
    /// The owners and the constraint of each element, in the order of the matrix.
    cover: Cover,
    rows: Vec<Id>,
    witness: Witness,
    /// Each node but the last is at work on a subproof in which one more set is taken.
    nodes: Vec<Node>,
    reduced: Vec<i128>,
}

impl Dense {
    pub fn new(piece: &Piece, isa: Isa) -> Self {
        let mut order = Vec::from_iter(piece.cover.owners.ids());
        order.sort_by_key(|&element| piece.cover.owners[element].len());
        let sets = Vec::from_iter(piece.cover.members.ids());
        let (cover, rows) = (
            piece.cover.restricted(&sets, &order, &sets),
            order.iter().map(|&at| piece.rows[at as usize]).collect(),
        );
        Self {
            matrix: Matrix::new(&cover, isa),
            reduced: vec![0; sets.len()],
            cover,
            rows,
            witness: Witness::default(),
            nodes: Vec::new(),
        }
    }

    fn take(&self, node: &mut Node, set: SetId) {
        bits::subtract(&mut node.open, self.matrix.row(set));
        self.cover.rivals(set).iter().chain([&set]).for_each(|&gone| bits::remove(&mut node.allowed, gone));
        node.taken.push(set);
        node.spent += self.cover.cost(set);
    }

    /// By how much the bound falls short of closing the node, times the scale. Negative if it closes.
    fn room(&mut self, node: &Node, prices: &Prices, budget: Cost, work: &mut u64) -> i128 {
        bits::ones(&node.allowed)
            .for_each(|set| self.reduced[set as usize] = prices.scale * i128::from(self.cover.cost(set)));
        let mut room = prices.scale * i128::from(budget);
        for (&price, element) in prices.prices.iter().zip(0..).filter(|&(&price, _)| price > 0) {
            bits::common_ones(&node.allowed, self.matrix.owners_of(element))
                .for_each(|set| self.reduced[set as usize] -= price);
            (room, *work) = (room - price, *work + self.cover.owners[element].len() as u64);
        }
        room - bits::ones(&node.allowed).map(|set| self.reduced[set as usize].min(0)).sum::<i128>()
    }

    /// Whether prices close the node. They may bar some of its sets.
    fn price(&mut self, node: &mut Node, budget: Cost, own: &mut Context, text: &mut Text) -> bool {
        let (depth, mut tries) = (self.nodes.len(), 0..RETRIES);
        loop {
            let sets = (&node.open[..], &node.allowed[..]);
            let found = Vec::from_iter(self.witness.prices(
                &self.matrix,
                sets,
                budget,
                depth,
                std::mem::take(&mut node.is_new),
            ));
            own.work += 2 * std::mem::take(&mut self.witness.work);
            let fine = Prices::new(found.iter().copied(), SCALES[3]);
            let room = self.room(node, &fine, budget, &mut own.work);
            if room < 0 {
                let mut coarse = SCALES[..3].iter().map(|&scale| Prices::new(found.iter().copied(), scale));
                let prices =
                    coarse.find(|prices| self.room(node, prices, budget, &mut own.work) < 0).unwrap_or(fine);
                prices.write(|row, _| self.rows[row], text);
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

    /// The open element with the fewest allowed owners, and their number.
    fn rarest(&self, node: &Node) -> Option<(u32, u32)> {
        bits::ones(&node.open)
            .map(|at| (bits::count_common(&node.allowed, self.matrix.owners_of(at)), at))
            .min()
    }

    /// The set to branch on. `None` once unit propagation gives a contradiction.
    fn examine(&mut self, node: &mut Node, own: &mut Context, text: &mut Text) -> Option<SetId> {
        let mut is_priced = false;
        loop {
            let budget = own.below().checked_sub(node.spent + 1)?;
            let dear = Vec::from_iter(bits::ones(&node.allowed).filter(|&set| self.cover.cost(set) > budget));
            dear.into_iter().for_each(|set| bits::remove(&mut node.allowed, set));
            own.work += 500 + 10 * self.cover.sets() as u64;
            let Some((options, element)) = self.rarest(node) else {
                own.piece.offer(node.taken.clone());
                return None;
            };
            let owners = Vec::from_iter(bits::common_ones(&node.allowed, self.matrix.owners_of(element)));
            let gain = |set: SetId| bits::count_common(&node.open, self.matrix.row(set));
            match options {
                0 => return None,
                1 => self.take(node, owners[0]),
                _ if !std::mem::replace(&mut is_priced, true) => {
                    (!self.price(node, budget, own, text)).then_some(())?
                }
                _ => {
                    let worth = |set: SetId| gain(set) as f32 / self.cover.cost(set) as f32;
                    return owners
                        .into_iter()
                        .max_by_key(|&set| (worth(set).to_bits(), -self.reduced[set as usize]));
                }
            }
        }
    }
}

impl Refuter for Dense {
    fn begin(&mut self, state: State) {
        let (open, mut allowed) = (self.matrix.all_elements(), vec![0; self.matrix.words()]);
        state.residual.sets.iter().for_each(|&set| bits::insert(&mut allowed, set));
        let mut node = Node { open, allowed, taken: Vec::new(), spent: 0, is_new: true };
        state.residual.taken.iter().for_each(|&set| self.take(&mut node, set));
        self.nodes.push(node);
    }

    fn step(&mut self, own: &mut Context, text: &mut Text) -> bool {
        let mut node = self.nodes.pop().expect("it has begun");
        if let Some(set) = self.examine(&mut node, own, text) {
            text.word("pbc").clause([own.piece.literal((set, false))]).assume_false();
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
