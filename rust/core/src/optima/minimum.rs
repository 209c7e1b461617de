//! Lists the optima: Lawler's partitioning within each piece, and an odometer across pieces.

use super::pieces::{Piece, Pieces};
use super::{Solutions, Unanswered};
use crate::solve::Settings;
use crate::variants::Problem;
use crate::{Control, SetId};

/// The optima of one piece.
struct Partition {
    piece: Piece,
    fixed: Vec<Option<bool>>,
    /// The sets that are fixed, in order. Those flagged have yet to be tried the other way.
    trail: Vec<(SetId, bool)>,
    /// The optima found so far, kept so that the odometer can go round again.
    seen: Vec<Vec<SetId>>,
    shown: usize,
}

impl Partition {
    fn new(piece: Piece) -> Self {
        let (fixed, first) = (vec![None; piece.problem.cover.sets()], piece.optimum.clone());
        let mut partition = Self { piece, fixed, trail: Vec::new(), seen: Vec::new(), shown: 0 };
        partition.record(first);
        partition
    }

    /// Fixes the open sets as `optimum` has them. Any other optimum differs from it first at one
    /// of them: it lacks one of its sets, or has a further set that is free.
    fn record(&mut self, optimum: Vec<SetId>) {
        let cover = &self.piece.problem.cover;
        let free = cover.members.ids().filter(|&set| cover.cost(set) == 0).map(|set| (set, false));
        for (set, taken) in optimum.iter().map(|&set| (set, true)).chain(free) {
            if self.fixed[set as usize].is_none() {
                self.fixed[set as usize] = Some(taken);
                self.trail.push((set, true));
            }
        }
        self.seen.push(self.piece.problem.named(&optimum));
    }

    /// Moves to the next optimum; false if there is none.
    fn advance(&mut self, settings: &Settings, control: &Control) -> Result<bool, Unanswered> {
        while self.shown + 1 == self.seen.len() {
            let Some(&(set, untried)) = self.trail.last() else { return Ok(false) };
            if untried {
                let before = self.fixed[set as usize];
                self.fixed[set as usize] = before.map(|taken| !taken);
                let found = if control.stopped() { Err(Unanswered::Stopped) } else { self.piece.optimum_with(&self.fixed, settings, control) };
                if let Some(optimum) = found.inspect_err(|_| self.fixed[set as usize] = before)? {
                    *self.trail.last_mut().expect("seen above") = (set, false);
                    self.record(optimum);
                    break;
                }
            }
            self.fixed[set as usize] = None;
            self.trail.pop();
        }
        self.shown += 1;
        Ok(true)
    }
}

pub struct MinimumSets {
    problem: Problem,
    settings: Settings,
    /// The forced sets and the pieces, once the first optimum is known.
    state: Option<(Vec<SetId>, Vec<Partition>)>,
}

impl MinimumSets {
    pub fn new(problem: Problem, settings: Settings) -> Self {
        Self { problem, settings, state: None }
    }
}

impl Solutions for MinimumSets {
    fn next(&mut self, control: &Control) -> Result<Option<Vec<SetId>>, Unanswered> {
        let (forced, partitions) = match &mut self.state {
            None => {
                let Pieces { forced, pieces } = Pieces::new(&self.problem, &self.settings, control)?;
                self.state.insert((forced, pieces.into_iter().map(Partition::new).collect()))
            }
            Some(state) => {
                let mut wheel = 0;
                loop {
                    let Some(partition) = state.1.get_mut(wheel) else { return Ok(None) };
                    if partition.advance(&self.settings, control)? {
                        break;
                    }
                    wheel += 1;
                }
                state.1[..wheel].iter_mut().for_each(|partition| partition.shown = 0);
                // The last wheel never goes round again, so it need remember nothing.
                if let [last] = &mut state.1[wheel..] {
                    last.seen.drain(..std::mem::take(&mut last.shown));
                }
                state
            }
        };
        let shown = partitions.iter().flat_map(|partition| &partition.seen[partition.shown]);
        let sets: Vec<SetId> = forced.iter().chain(shown).copied().collect();
        assert!(self.problem.is_solution(&sets), "a listed set is no solution");
        Ok(Some(sets))
    }
}
