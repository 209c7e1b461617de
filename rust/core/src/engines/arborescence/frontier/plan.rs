//! The steps of the dynamic program: which set each decides, and where sets and elements lie in a state.

use super::super::arcs::{ArcId, Arcs};
use crate::path_decomposition::{Effort, Hypergraph, Layout};
use crate::util::indices::{NONE, positions};
use crate::{Control, Csr, SetId};

/// The most sets on the frontier. The most elements are the bits of a word.
pub const SLOTS: usize = 31;

/// The search for a narrow order may take this much work per incidence.
const WORK_PER_INCIDENCE: f64 = 20_000.0;

/// An adjacent set that was decided earlier.
pub struct Neighbour {
    pub slot: u8,
    /// The arc from it to the set of this step, and the arc back. `NONE` if the model has no such arc.
    pub arc_in: ArcId,
    pub arc_out: ArcId,
}

pub struct Step {
    pub set: SetId,
    pub slot: u8,
    pub neighbours: Vec<Neighbour>,
    /// The arc from the root, or `NONE`, and whether no later step has one.
    pub root_arc: ArcId,
    pub needs_root: bool,
    /// The slots of the sets that have no undecided neighbour after this step.
    pub leaving: u32,
    /// The elements of the set, and those of them that have no later set.
    pub elements: u64,
    pub closing: u64,
}

impl Step {
    /// The arcs that this step decides.
    pub fn arcs(&self) -> impl Iterator<Item = ArcId> {
        let arcs = self.neighbours.iter().flat_map(|neighbour| [neighbour.arc_in, neighbour.arc_out]);
        arcs.chain([self.root_arc]).filter(|&arc| arc != NONE)
    }
}

/// An order with a narrow frontier, which starts at the end that is nearer to the root. Adds to `work`.
fn order(arcs: &Arcs, adjacency: &Csr, control: &Control, work: &mut u64) -> Vec<SetId> {
    let instance = arcs.instance;
    let mut rows = Csr::clone(&instance.covering_sets);
    for (neighbours, set) in adjacency.rows().zip(0..) {
        let mut row = [neighbours, &[set]].concat();
        row.sort_unstable();
        if !instance.members[set].iter().any(|&element| instance.covering_sets[element] == row) {
            rows.push(row);
        }
    }
    let max_work = WORK_PER_INCIDENCE * rows.items().len() as f64;
    let hypergraph = Hypergraph::new(instance.sets(), vec![1; rows.len()], rows);
    let Layout { mut order, work: used, .. } =
        Layout::new(&hypergraph, Effort { spread: 2, hopeless_width: 100, max_work }, control);
    *work += used as u64;
    let root = arcs.heads[arcs.from_root[0] as usize];
    if order[order.len() / 2..].contains(&root) {
        order.reverse();
    }
    order
}

/// The lowest of the first `count` bits that is not `used`, which it then is.
fn allocate(used: &mut u64, count: usize) -> Option<u8> {
    let bit = used.trailing_ones() as u8;
    (usize::from(bit) < count).then(|| *used |= 1 << bit).map(|()| bit)
}

/// `None` if the frontier is too wide. Adds to `work`.
pub fn steps(arcs: &Arcs, control: &Control, work: &mut u64) -> Option<Vec<Step>> {
    let instance = arcs.instance;
    let adjacency = instance.adjacency.as_ref().expect("a connected problem");
    let order = order(arcs, adjacency, control, work);
    let position = positions(&order, order.len());
    let last = |sets: &[SetId]| sets.iter().map(|&set| position[set as usize]).max().unwrap_or(0);
    let last_root = last(&Vec::from_iter(arcs.from_root.iter().map(|&arc| arcs.heads[arc as usize])));
    let arc = |tail: SetId, head: SetId| arcs.ins(head).find(|&arc| arcs.tail(arc) == tail).unwrap_or(NONE);
    let (mut slots, mut used_slots) = (vec![0; instance.sets()], 0);
    let (mut element_bits, mut used_bits) = (vec![0; instance.elements()], 0);
    let mut steps = Vec::new();
    for (&set, now) in order.iter().zip(0..) {
        slots[set as usize] = allocate(&mut used_slots, SLOTS)?;
        let earlier = adjacency[set].iter().copied().filter(|&other| position[other as usize] < now);
        let neighbour = |other| Neighbour {
            slot: slots[other as usize],
            arc_in: arc(other, set),
            arc_out: arc(set, other),
        };
        let leaving = earlier.clone().chain([set]).filter(|&other| last(&adjacency[other]) <= now);
        let mut step = Step {
            set,
            slot: slots[set as usize],
            neighbours: earlier.map(neighbour).collect(),
            root_arc: arc(NONE, set),
            needs_root: now >= last_root,
            leaving: leaving.map(|other| 1 << slots[other as usize]).sum(),
            elements: 0,
            closing: 0,
        };
        for &element in &instance.members[set] {
            let bit = &mut element_bits[element as usize];
            if *bit == 0 {
                *bit = 1 << allocate(&mut used_bits, 64)?;
            }
            step.elements |= *bit;
            step.closing |= if last(&instance.covering_sets[element]) == now { *bit } else { 0 };
        }
        used_bits &= !step.closing;
        used_slots &= !u64::from(step.leaving);
        steps.push(step);
    }
    Some(steps)
}
