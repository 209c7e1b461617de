//! Depth-first search of one subtree, which can pause and give branches away.

use std::sync::atomic::Ordering::Relaxed;

use super::expand::{Expander, Verdict};
use super::matrix::Matrix;
use super::orbital;
use crate::util::bits;
use crate::util::simd::{Vector, VectorKernel};
use crate::{Cost, SetId};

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

/// Why a depth-first search returned.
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
    /// The uncovered elements and the allowed sets at each depth.
    states: Vec<u64>,
    /// The subtree's own sets, then the pick of each frame.
    chosen: Vec<SetId>,
    inherited: usize,
    /// The cost so far of the node that is to be expanded next, if there is one.
    pending: Option<Cost>,
    /// The subtree and the work at which symmetry detection runs on it. `None` once it has run.
    unexamined: Option<(Subtree, u64)>,
    /// Whether the subtree has symmetry, and the orbits at each depth for as long as there are some.
    pub is_symmetric: bool,
    orbits: Vec<Vec<SetId>>,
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
            unexamined: None,
            is_symmetric: false,
            orbits: Vec::new(),
        }
    }

    pub fn work(&self) -> u64 {
        self.expander.work
    }

    pub fn is_idle(&self) -> bool {
        self.pending.is_none() && self.frames.is_empty()
    }

    pub fn start(&mut self, subtree: Subtree, cutoff: Cost) {
        let spent: Cost = subtree.chosen.iter().map(|&set| self.matrix.costs[set as usize]).sum();
        let due = self.work().saturating_add(self.matrix.patience);
        self.unexamined =
            orbital::is_deep(self.matrix, cutoff.saturating_sub(spent + 1)).then(|| (subtree.clone(), due));
        self.enter(subtree, false);
    }

    /// Restarts the subtree with orbital branching, if it has taken long and has symmetry.
    fn examine(&mut self) {
        let work = self.work();
        let Some((subtree, _)) = self.unexamined.take_if(|&mut (_, due)| work >= due) else { return };
        let mut open = self.matrix.all_elements();
        subtree.chosen.iter().for_each(|&set| bits::subtract(&mut open, self.matrix.row(set)));
        if orbital::orbits(self.matrix, &open, &subtree.allowed, &mut self.expander.work).is_some() {
            self.matrix.has_symmetry.store(true, Relaxed);
            self.enter(subtree, true);
        }
    }

    /// Whether the search of this subtree will not restart, so that its branches may be given away.
    pub fn is_committed(&self) -> bool {
        self.unexamined.is_none()
    }

    fn enter(&mut self, subtree: Subtree, is_symmetric: bool) {
        self.frames.clear();
        self.branches.clear();
        self.orbits.clear();
        self.is_symmetric = is_symmetric;
        let (open, allowed) = self.states[..2 * self.matrix.words].split_at_mut(self.matrix.words);
        open.copy_from_slice(&self.matrix.all_elements());
        subtree.chosen.iter().for_each(|&set| bits::subtract(open, self.matrix.row(set)));
        allowed.copy_from_slice(&subtree.allowed);
        self.pending = Some(subtree.chosen.iter().map(|&set| self.matrix.costs[set as usize]).sum());
        self.inherited = subtree.chosen.len();
        self.chosen = subtree.chosen;
    }

    /// Looks for a solution cheaper than `cutoff`, for about `work` units. After a solution is found, continue with a
    /// lower cutoff. The cutoff must never rise.
    pub fn walk(&mut self, cutoff: Cost, work: u64) -> Walk {
        if !self.is_idle() {
            self.examine();
        }
        let (isa, until) = (self.matrix.isa, self.work() + work);
        match self.matrix.words {
            1 => isa.run(WalkKernel::<1> { walker: self, cutoff, until }),
            2 => isa.run(WalkKernel::<2> { walker: self, cutoff, until }),
            4 => isa.run(WalkKernel::<4> { walker: self, cutoff, until }),
            6 => isa.run(WalkKernel::<6> { walker: self, cutoff, until }),
            8 => isa.run(WalkKernel::<8> { walker: self, cutoff, until }),
            12 => isa.run(WalkKernel::<12> { walker: self, cutoff, until }),
            _ => isa.run(WalkKernel::<0> { walker: self, cutoff, until }),
        }
    }

    /// The subtree of the branch `set` at `depth`, which is then barred from `allowed`.
    fn branch(&self, depth: usize, set: SetId, allowed: &mut [u64]) -> Subtree {
        bits::remove(allowed, set);
        let mut child_allowed = allowed.to_vec();
        self.orbits.get(depth).inspect(|orbits| orbital::bar_orbit(orbits, set, allowed));
        self.matrix
            .conflicting_sets(set, self.matrix.words)
            .inspect(|conflicting_sets| bits::subtract(&mut child_allowed, conflicting_sets));
        Subtree { chosen: [&self.chosen[..self.inherited + depth], &[set]].concat(), allowed: child_allowed }
    }

    fn allowed_at(&self, depth: usize) -> Vec<u64> {
        self.states[(2 * depth + 1) * self.matrix.words..][..self.matrix.words].to_vec()
    }

    /// Gives away the untried branch nearest the root, which is likely the largest.
    pub fn donate(&mut self) -> Option<Subtree> {
        let depth = self.frames.iter().position(|frame| frame.next < frame.end)?;
        let mut allowed = self.allowed_at(depth);
        let subtree = self.branch(depth, self.branches[self.frames[depth].next], &mut allowed);
        self.frames[depth].next += 1;
        self.states[(2 * depth + 1) * allowed.len()..][..allowed.len()].copy_from_slice(&allowed);
        Some(subtree)
    }

    /// All that is left, in the order in which it would be searched.
    pub fn remainder(&self) -> Vec<Subtree> {
        let pending =
            |_| Subtree { chosen: self.chosen.clone(), allowed: self.allowed_at(self.frames.len()) };
        let mut left = Vec::from_iter(self.pending.map(pending));
        for (depth, frame) in self.frames.iter().enumerate().rev() {
            let mut allowed = self.allowed_at(depth);
            left.extend(
                self.branches[frame.next..frame.end].iter().map(|&set| self.branch(depth, set, &mut allowed)),
            );
        }
        left
    }

    /// The branches of one node, and whether they may have symmetry.
    pub fn children(&mut self, node: Subtree, cutoff: Cost, is_symmetric: bool) -> (Vec<Subtree>, bool) {
        self.expander.tactics.quiet_work = u64::MAX;
        self.expander.subgradient.is_diving = node.chosen.len() == self.inherited + 1;
        self.enter(node, is_symmetric);
        match self.walk(cutoff, 1) {
            Walk::Paused => (self.remainder(), !self.orbits.is_empty()),
            Walk::Found(_) | Walk::Exhausted => (Vec::new(), false),
        }
    }
}

/// Applies symmetry to a node that has just been expanded from the sets allowed `before`. Returns its
/// orbits, or `None` if the nodes below it need not look for any.
#[inline(never)]
fn use_orbits(
    matrix: &Matrix,
    expander: &mut Expander,
    open: &[u64],
    before: &[u64],
    allowed: &mut [u64],
) -> Option<Vec<SetId>> {
    if expander.picks.len() == 1 {
        return Some((0..matrix.sets() as SetId).collect());
    }
    let orbits = orbital::orbits(matrix, open, before, &mut expander.work)?;
    orbital::thin(&orbits, before, allowed, &mut expander.picks);
    Some(orbits)
}

/// One call of [`Walker::walk`], for rows of `WORDS` words; 0 stands for any length.
struct WalkKernel<'w, 'a, const WORDS: usize> {
    walker: &'w mut Walker<'a>,
    cutoff: Cost,
    until: u64,
}

impl<const WORDS: usize> VectorKernel for WalkKernel<'_, '_, WORDS> {
    type Output = Walk;

    #[inline(always)]
    fn run<V: Vector>(self) -> Walk {
        let Walker {
            matrix,
            expander,
            frames,
            branches,
            states,
            chosen,
            inherited,
            pending,
            is_symmetric,
            orbits,
            ..
        } = self.walker;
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
                if spent < self.cutoff {
                    let (open, allowed) = states[2 * words * depth..][..2 * words].split_at_mut(words);
                    let budget = self.cutoff - 1 - spent;
                    expander.keeps_symmetry =
                        *is_symmetric && orbits.len() == depth && orbital::is_deep(matrix, budget);
                    let before = expander.keeps_symmetry.then(|| allowed.to_vec());
                    // A node that yields a solution stays pending, since it may hold a cheaper one too.
                    match expander.expand::<V>(open, allowed, budget, depth) {
                        Verdict::Pruned => {}
                        Verdict::Solved => return Walk::Found([&chosen[..], &expander.picks].concat()),
                        Verdict::Branch => {
                            if let Some(before) = before {
                                orbits.extend(use_orbits(matrix, expander, open, &before, allowed));
                            }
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
                orbits.truncate(frames.len());
                branches.truncate(frames.last().map_or(0, |parent| parent.end));
                continue;
            }
            let set = branches[frame.next];
            frame.next += 1;
            let (parent, child) = states[2 * words * (depth - 1)..][..4 * words].split_at_mut(2 * words);
            // This branch finds every solution with the set, so later branches exclude it.
            bits::remove(&mut parent[words..], set);
            child.copy_from_slice(parent);
            if let Some(orbits) = orbits.get(depth - 1) {
                orbital::bar_orbit(orbits, set, &mut parent[words..]);
            }
            bits::subtract(&mut child[..words], matrix.members(set, words));
            if let Some(conflicting_sets) = matrix.conflicting_sets(set, words) {
                bits::subtract(&mut child[words..], conflicting_sets);
            }
            chosen.truncate(*inherited + depth - 1);
            chosen.push(set);
            *pending = Some(frame.spent + matrix.costs[set as usize]);
        }
    }
}
