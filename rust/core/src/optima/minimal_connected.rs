//! Lists the minimal connected covers: SAT proposes a cover that holds none listed before, and it
//! is either pruned to a new one or cut off.

use super::{Solutions, Unanswered};
use crate::connect::{Builder, HORIZON, Separator, covering_groups};
use crate::sat::{Effort, Literal, Sat};
use crate::traversal::components;
use crate::{Control, Cover, Csr, SetId};

/// The solver outlives the control of any one call, so it is kept to short calls instead.
const SHORT: Effort = Effort { conflicts: Some(1_000), decisions: None };

pub struct MinimalConnected {
    cover: Cover,
    links: Csr,
    sat: Sat<'static>,
    rng: fastrand::Rng,
    started: bool,
}

fn variable(set: &SetId) -> Literal {
    *set as Literal + 1
}

impl MinimalConnected {
    pub fn new(cover: Cover, links: Csr) -> Self {
        let mut sat = Sat::new(|| false);
        cover.owners.rows().for_each(|row| sat.add(row.iter().map(variable)));
        Self { cover, links, sat, rng: fastrand::Rng::with_seed(0), started: false }
    }

    fn propose(&mut self, control: &Control) -> Result<Option<Vec<SetId>>, Unanswered> {
        let (cover, links) = (&self.cover, &self.links);
        if !self.started {
            let groups = components(links, |_| true);
            let first = covering_groups(cover, &groups).next().or((cover.elements() == 0).then_some(&[]));
            return first.map(|group| Some(group.to_vec())).ok_or(Unanswered::Infeasible);
        }
        while !control.stopped() {
            match self.sat.solve([], SHORT) {
                None => {}
                Some(false) => return Ok(None),
                Some(true) => {
                    let groups = components(links, |set| self.sat.is_true(variable(&set)));
                    if let Some(group) = covering_groups(cover, &groups).next() {
                        return Ok(Some(group.to_vec()));
                    }
                    for cut in (Separator { cover, links }).cuts(&groups, 64, &mut self.rng, control) {
                        self.sat.add(cut.iter().map(variable));
                    }
                }
            }
        }
        Err(Unanswered::Stopped)
    }
}

impl Solutions for MinimalConnected {
    fn next(&mut self, control: &Control) -> Result<Option<Vec<SetId>>, Unanswered> {
        let Some(sets) = self.propose(control)? else { return Ok(None) };
        let builder = Builder { cover: &self.cover, links: &self.links };
        // Pruning within a horizon is far cheaper, and leaves little for the full one.
        let prune = |sets, horizon| builder.prune_until(sets, horizon, &mut self.rng, || control.stopped());
        let sets = [HORIZON, usize::MAX].into_iter().try_fold(sets, prune).ok_or(Unanswered::Stopped)?;
        self.sat.add(sets.iter().map(|set| -variable(set)));
        self.started = true;
        Ok(Some(sets))
    }
}
