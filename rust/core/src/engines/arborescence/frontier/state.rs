//! A partial arborescence as the undecided sets see it, and its successors.
//!
//! A chosen set joins all adjacent trees at once, each by one arc, as in Kruskal's algorithm. Every connected cover has
//! such a spanning arborescence, so no other needs to be built.

use super::super::arcs::ArcId;
use super::plan::{Neighbour, SLOTS, Step};
use super::regrets::{Cuts, Regret, Regrets};
use crate::Cost;
use crate::util::bits;

/// For each set on the frontier: `LEFT_OUT`, or one more than the first slot of its tree.
pub type Labels = [u8; 32];
const LEFT_OUT: u8 = 0;

/// The last label is not zero once the only tree has left the frontier, so that no further set can join it.
const IS_COMPLETE: usize = SLOTS;

/// The bit of [`State::tops`] that says that an arc has left the root.
const HAS_ROOT: u32 = 1 << SLOTS;

#[derive(Clone, Copy, Default)]
pub struct State {
    pub labels: Labels,
    pub entered: Cuts,
    pub covered: u64,
    pub cost: Cost,
    /// Each tree but the root's has one set that still awaits an arc into it, its top. These are their slots.
    pub tops: u32,
    pub regret: Regret,
    /// Twice the index of the state before, plus one if the set of that step is chosen.
    pub origin: u32,
}

#[inline]
fn relabel(labels: &mut Labels, from: u8, to: u8) {
    *labels = labels.map(|label| if label == from { to } else { label });
}

/// One step, applied to one state after another.
pub struct Transition<'a> {
    pub step: &'a Step,
    pub regrets: &'a Regrets,
    pub closing_cuts: &'a Cuts,
    pub cost: Cost,
    /// Successors with this much regret are left out.
    pub limit: Regret,
}

impl Transition<'_> {
    /// Passes on each successor of `state`, which has this `index` in its table.
    #[inline]
    pub fn successors(&self, state: &State, index: usize, mut emit: impl FnMut(&State)) {
        let (step, labels) = (self.step, &state.labels);
        if step.closing & !state.covered == 0 {
            let regret = state.regret.saturating_add(self.regrets.of_omission(step.set));
            self.finish(State { regret, origin: 2 * index as u32, ..*state }, &mut emit);
        }
        if labels[IS_COMPLETE] != 0 {
            return;
        }

        // Each adjacent tree is joined at its first neighbour. An arc can lead into a tree only at its top.
        let label = |neighbour: &Neighbour| labels[usize::from(neighbour.slot) % labels.len()];
        let (mut joints, mut seen, mut parent) = (0u64, 1u32 << LEFT_OUT, None);
        for (at, neighbour) in step.neighbours.iter().enumerate() {
            let tree = label(neighbour);
            if seen >> tree & 1 == 0 {
                (joints, seen) = (joints | 1 << at, seen | 1 << tree);
                if state.tops >> neighbour.slot & 1 == 0 && parent.replace(tree).is_some() {
                    return;
                }
            }
        }
        let joints = [joints];
        let joints = || bits::ones(&joints).map(|at| &step.neighbours[at as usize]);
        let (cost, covered) = (state.cost + self.cost, state.covered | step.elements);
        let mut chosen = State { cost, covered, origin: 2 * index as u32 + 1, ..*state };
        let joined = joints().map(label).fold(step.slot + 1, u8::min);
        joints().for_each(|joint| relabel(&mut chosen.labels, label(joint), joined));
        chosen.labels[usize::from(step.slot)] = joined;

        // Adds `arc_in`, and an arc from the set to each adjacent tree but its `parent`.
        let mut direct = |parent: u8, arc_in: Option<ArcId>, new_tops: u32| {
            let mut next = State { tops: chosen.tops | new_tops, ..chosen };
            let add = |arc: ArcId, next: &mut State| {
                next.regret = next.regret.saturating_add(self.regrets.of_arc(arc, &next.entered));
                if next.regret < self.limit {
                    self.regrets.enter(arc, &mut next.entered);
                }
            };
            for joint in joints().filter(|joint| label(joint) != parent) {
                next.tops &= !(1 << joint.slot);
                add(joint.arc_out, &mut next);
            }
            arc_in.into_iter().for_each(|arc| add(arc, &mut next));
            self.finish(next, &mut emit);
        };
        // Any arc from a tree would do, so the one that gives the best bound is taken.
        let arc_from = |tree: u8| {
            let arcs = step.neighbours.iter().filter(|other| label(other) == tree).map(|other| other.arc_in);
            arcs.reduce(|a, b| std::cmp::max_by_key(a, b, |&arc| self.regrets.of_arc(arc, &state.entered)))
        };
        if let Some(tree) = parent {
            return direct(tree, arc_from(tree), 0);
        }
        joints().map(label).for_each(|tree| direct(tree, arc_from(tree), 0));
        direct(LEFT_OUT, None, 1 << step.slot);
        if state.tops & HAS_ROOT == 0 {
            direct(LEFT_OUT, Some(step.root_arc), HAS_ROOT);
        }
    }

    /// Removes what leaves the frontier, and passes the state on unless it can no longer be completed.
    #[inline]
    fn finish(&self, mut state: State, emit: &mut impl FnMut(&State)) {
        let (step, labels) = (self.step, &mut state.labels);
        let mut is_dead = state.regret >= self.limit
            || state.tops & step.leaving != 0
            || (step.needs_root && state.tops & HAS_ROOT == 0);
        for (entered, closing) in state.entered.iter_mut().zip(self.closing_cuts) {
            is_dead |= closing & !*entered != 0;
            *entered &= !closing;
        }
        if is_dead {
            return;
        }
        for slot in bits::ones(&[step.leaving.into()]) {
            let tree = std::mem::replace(&mut labels[slot as usize], LEFT_OUT);
            if u32::from(tree) == slot + 1 {
                match labels[..SLOTS].iter().position(|&label| label == tree) {
                    Some(first) => relabel(labels, tree, first as u8 + 1),
                    None if *labels == Labels::default() => labels[IS_COMPLETE] = u8::MAX,
                    None => return,
                }
            }
        }
        state.covered &= !step.closing;
        emit(&state);
    }
}
