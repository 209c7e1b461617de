//! Lists the optima: Lawler's partitioning within each piece, and an odometer across pieces.

use super::components::{Piece, Pieces};
use super::oracle::Oracle;
use super::{Solutions, Unanswered};
use crate::problems::variants::Problem;
use crate::solve::Settings;
use crate::{Control, SetId};

/// The optima of one piece.
struct Partition {
    piece: Piece,
    /// Made when a second optimum is first asked for.
    oracle: Option<Oracle>,
    /// The sets that are fixed, in order, and whether each has yet to be tried the other way.
    choices: Vec<(SetId, bool)>,
    untried: Vec<bool>,
    /// The optima found so far, kept so that the odometer can go round again.
    seen: Vec<Vec<SetId>>,
    shown: usize,
}

impl Partition {
    fn new(piece: Piece) -> Self {
        let first = piece.optimum.clone();
        let mut partition = Self {
            piece,
            oracle: None,
            choices: Vec::new(),
            untried: Vec::new(),
            seen: Vec::new(),
            shown: 0,
        };
        partition.record(&first);
        partition
    }

    /// Fixes the open sets as `optimum` has them. Any other optimum differs from it first at one
    /// of them: it lacks one of its sets, or has a further set that is free.
    fn record(&mut self, optimum: &[SetId]) {
        let cover = &self.piece.problem.cover;
        let mut fixed = vec![false; cover.sets()];
        self.choices.iter().for_each(|&(set, _)| fixed[set as usize] = true);
        let free = cover.members.ids().filter(|&set| cover.cost(set) == 0).map(|set| (set, false));
        let all = optimum.iter().map(|&set| (set, true)).chain(free);
        self.choices.extend(
            all.filter(|&(set, _)| !cover.is_skip(set) && !std::mem::replace(&mut fixed[set as usize], true)),
        );
        self.untried.resize(self.choices.len(), true);
        self.seen.push(self.piece.problem.named(optimum));
    }

    /// Moves to the next optimum; false if there is none.
    fn advance(&mut self, settings: &Settings, control: &Control) -> Result<bool, Unanswered> {
        while self.shown + 1 == self.seen.len() {
            let Some(last) = self.choices.len().checked_sub(1) else { return Ok(false) };
            if self.untried[last] {
                let piece = &self.piece;
                let oracle = self
                    .oracle
                    .get_or_insert_with(|| Oracle::new(piece, piece.models(settings, control).as_ref()));
                self.choices[last].1 ^= true;
                let found = oracle.optimum_with(piece, &self.choices, settings, control);
                if let Some(optimum) = found.inspect_err(|_| self.choices[last].1 ^= true)? {
                    self.untried[last] = false;
                    self.record(&optimum);
                    break;
                }
            }
            self.choices.pop();
            self.untried.pop();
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
        assert!(self.problem.cover.is_solution(&sets), "a listed set is no solution");
        Ok(Some(sets))
    }
}
