//! Depth-first search of one subtree, which can pause and give branches away.

use super::expand::{Expander, Verdict};
use super::matrix::Matrix;
use super::vector::{Kernel, Vector};
use crate::{Cost, SetId, bits};

/// The covers that hold `chosen` and otherwise only sets of the bitset `allowed`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subtree {
    pub chosen: Vec<SetId>,
    pub allowed: Vec<u64>,
}

impl Subtree {
    pub fn whole(matrix: &Matrix) -> Self {
        Self { chosen: Vec::new(), allowed: bits::full(matrix.sets(), matrix.words) }
    }
}

pub enum Walk {
    Found(Vec<SetId>),
    Paused,
    Exhausted,
}

/// An expanded node; its untried branches are `branches[next..end]`.
struct Frame {
    next: usize,
    end: usize,
    spent: Cost,
}

pub struct Walker<'a> {
    matrix: &'a Matrix,
    expander: Expander<'a>,
    frames: Vec<Frame>,
    branches: Vec<SetId>,
    /// The open elements and the allowed sets at each depth.
    states: Vec<u64>,
    /// The subtree's own sets, then the pick of each frame.
    chosen: Vec<SetId>,
    inherited: usize,
    /// The cost so far of the node above the frames, if there is one that awaits expansion.
    pending: Option<Cost>,
}

impl<'a> Walker<'a> {
    pub fn new(matrix: &'a Matrix, ranks: &'a [u16]) -> Self {
        Self {
            matrix,
            expander: Expander::new(matrix, ranks),
            frames: Vec::new(),
            branches: Vec::new(),
            states: vec![0; 2 * matrix.words],
            chosen: Vec::new(),
            inherited: 0,
            pending: None,
        }
    }

    pub fn work(&self) -> u64 {
        self.expander.work
    }

    pub fn is_idle(&self) -> bool {
        self.pending.is_none() && self.frames.is_empty()
    }

    pub fn start(&mut self, subtree: Subtree) {
        let (open, allowed) = self.states[..2 * self.matrix.words].split_at_mut(self.matrix.words);
        open.copy_from_slice(&self.matrix.all_elements());
        subtree.chosen.iter().for_each(|&set| bits::subtract(open, self.matrix.row(set)));
        allowed.copy_from_slice(&subtree.allowed);
        self.pending = Some(subtree.chosen.iter().map(|&set| self.matrix.costs[set as usize]).sum());
        self.inherited = subtree.chosen.len();
        self.chosen = subtree.chosen;
    }

    /// Looks for a cover that costs less than `below`, for about `work` units. After a find,
    /// go on with a lower `below`; it must never rise.
    pub fn walk(&mut self, below: Cost, work: u64) -> Walk {
        let (isa, until) = (self.matrix.isa, self.work() + work);
        match self.matrix.words {
            1 => isa.run(Stretch::<1> { walker: self, below, until }),
            2 => isa.run(Stretch::<2> { walker: self, below, until }),
            4 => isa.run(Stretch::<4> { walker: self, below, until }),
            6 => isa.run(Stretch::<6> { walker: self, below, until }),
            8 => isa.run(Stretch::<8> { walker: self, below, until }),
            12 => isa.run(Stretch::<12> { walker: self, below, until }),
            _ => isa.run(Stretch::<0> { walker: self, below, until }),
        }
    }

    /// Gives away the untried branch nearest the root, which is likely the largest.
    pub fn donate(&mut self) -> Option<Subtree> {
        let words = self.matrix.words;
        let depth = self.frames.iter().position(|frame| frame.next < frame.end)?;
        let set = self.branches[self.frames[depth].next];
        self.frames[depth].next += 1;
        let allowed = &mut self.states[(2 * depth + 1) * words..][..words];
        bits::remove(allowed, set);
        let mut allowed = allowed.to_vec();
        if let Some(rivals) = self.matrix.rivals(set, words) {
            bits::subtract(&mut allowed, rivals);
        }
        Some(Subtree { chosen: [&self.chosen[..self.inherited + depth], &[set]].concat(), allowed })
    }

    /// Gives away all that is left, the deepest subtrees first.
    pub fn drain(&mut self) -> Vec<Subtree> {
        let mut left: Vec<Subtree> = std::iter::from_fn(|| self.donate()).collect();
        if self.pending.take().is_some() {
            let (depth, words) = (self.frames.len(), self.matrix.words);
            let allowed = self.states[(2 * depth + 1) * words..][..words].to_vec();
            left.push(Subtree { chosen: self.chosen.clone(), allowed });
        }
        left.sort_by_key(|subtree| !subtree.chosen.len());
        self.frames.clear();
        self.branches.clear();
        left
    }
}

/// One call of [`Walker::walk`], for rows of `WORDS` words; 0 stands for any length.
struct Stretch<'w, 'a, const WORDS: usize> {
    walker: &'w mut Walker<'a>,
    below: Cost,
    until: u64,
}

impl<const WORDS: usize> Kernel for Stretch<'_, '_, WORDS> {
    type Output = Walk;

    #[inline(always)]
    fn run<V: Vector>(self) -> Walk {
        let Walker { matrix, expander, frames, branches, states, chosen, inherited, pending } = self.walker;
        let words = if WORDS == 0 { matrix.words } else { WORDS };
        loop {
            let depth = frames.len();
            if states.len() < 2 * words * (depth + 2) {
                states.resize(4 * words * (depth + 2), 0);
            }
            if let Some(spent) = *pending {
                if expander.work >= self.until {
                    return Walk::Paused;
                }
                if spent < self.below {
                    let (open, allowed) = states[2 * words * depth..][..2 * words].split_at_mut(words);
                    // A node with a find stays pending, as it may hold a cheaper cover too.
                    match expander.expand::<V>(open, allowed, self.below - 1 - spent, depth) {
                        Verdict::Barren => {}
                        Verdict::Solved => return Walk::Found([&chosen[..], &expander.picks].concat()),
                        Verdict::Branch => {
                            let next = branches.len();
                            branches.extend_from_slice(&expander.picks);
                            frames.push(Frame { next, end: branches.len(), spent });
                        }
                    }
                }
                *pending = None;
                continue;
            }
            let Some(frame) = frames.last_mut() else { return Walk::Exhausted };
            if frame.next == frame.end {
                frames.pop();
                branches.truncate(frames.last().map_or(0, |parent| parent.end));
                continue;
            }
            let set = branches[frame.next];
            frame.next += 1;
            let (parent, child) = states[2 * words * (depth - 1)..][..4 * words].split_at_mut(2 * words);
            // Every cover with this set is met below it, so later branches do without.
            bits::remove(&mut parent[words..], set);
            child.copy_from_slice(parent);
            bits::subtract(&mut child[..words], matrix.members(set, words));
            if let Some(rivals) = matrix.rivals(set, words) {
                bits::subtract(&mut child[words..], rivals);
            }
            chosen.truncate(*inherited + depth - 1);
            chosen.push(set);
            *pending = Some(frame.spent + matrix.costs[set as usize]);
        }
    }
}
