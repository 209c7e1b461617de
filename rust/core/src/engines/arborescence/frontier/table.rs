//! The states after one step, without those that are dominated.
//!
//! Two states with the same labels have the same completions, but for the elements left to cover. So one dominates the
//! other if it costs no more and covers no less, and is better in one of the two. The directions of the arcs do not
//! matter for that: whichever of them a completion needs, the dominating state was built with those too.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::regrets::{EXCLUDED, Regret};
use super::state::State;
use crate::util::indices::NONE;

#[derive(Default)]
pub struct Table {
    /// A state that was found to be dominated stays in its place, with the regret `EXCLUDED`.
    states: Vec<State>,
    /// The states with equal labels form a linked list. These are the first of each, and the next of each state.
    firsts: HashTable<u32>,
    nexts: Vec<u32>,
}

impl Table {
    #[inline]
    pub fn insert(&mut self, state: &State) {
        let Self { states, firsts, nexts } = self;
        let hash = |state: &State| FxBuildHasher.hash_one(state.labels);
        let is_alike = |&at: &u32| states[at as usize].labels == state.labels;
        let first =
            firsts.entry(hash(state), is_alike, |&at| hash(&states[at as usize])).or_insert(NONE).into_mut();
        let mut at = *first;
        while let Some(known) = states.get_mut(at as usize) {
            if (known.cost, known.covered) == (state.cost, state.covered) {
                if known.tops == state.tops {
                    // Either can stand for the other, so the higher bound holds.
                    if state.regret > known.regret {
                        *known = *state;
                    }
                    return;
                }
            } else if known.cost <= state.cost && state.covered & !known.covered == 0 {
                return;
            } else if state.cost <= known.cost && known.covered & !state.covered == 0 {
                known.regret = EXCLUDED;
            }
            at = nexts[at as usize];
        }
        nexts.push(std::mem::replace(first, states.len() as u32));
        states.push(*state);
    }

    /// Empties the table into `kept`, which gets the `width` states of least regret. Returns the least regret of the rest.
    pub fn drain(&mut self, width: usize, kept: &mut Vec<State>) -> Regret {
        let mut first_dropped = (EXCLUDED, 0);
        if self.states.len() > width {
            let mut ranks = Vec::from_iter(self.states.iter().map(|state| state.regret).zip(0u32..));
            first_dropped = first_dropped.min(*ranks.select_nth_unstable(width).1);
        }
        std::mem::swap(kept, &mut self.states);
        let mut indices = 0..;
        kept.retain(|state| Some(state.regret).zip(indices.next()) < Some(first_dropped));
        self.states.clear();
        self.firsts.clear();
        self.nexts.clear();
        first_dropped.0
    }
}
