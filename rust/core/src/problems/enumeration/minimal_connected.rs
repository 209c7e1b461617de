//! Lists the minimal connected covers: SAT proposes a cover that holds none listed before, and it
//! is either pruned to a new one or cut off.

use super::{Solutions, Unanswered};
use crate::connectivity::{Builder, HORIZON, Separator, covering_groups};
use crate::sat::{Effort, Literal, Sat};
use crate::util::traversal::components;
use crate::{Control, Csr, Instance, SetId};

/// The SAT solver outlives any one call's stop flag, so its calls are kept short instead.
const SHORT: Effort = Effort { conflicts: Some(1_000), decisions: None };

pub struct MinimalConnected {
    instance: Instance,
    adjacency: Csr,
    sat: Sat<'static>,
    rng: fastrand::Rng,
    started: bool,
    is_limited: bool,
}

fn variable(set: &SetId) -> Literal {
    *set as Literal + 1
}

/// A literal that is true exactly if `count` of `literals` are, or `None` if they are fewer. A sequential counter
/// (Sinz, 2005), on the variables after `last`.
fn at_least(
    sat: &mut Sat,
    literals: impl Iterator<Item = Literal>,
    count: usize,
    last: &mut Literal,
) -> Option<Literal> {
    let mut sums: Vec<Literal> = Vec::new();
    for literal in literals {
        let next = Vec::from_iter((*last + 1..).take(count.min(sums.len() + 1)));
        *last += next.len() as Literal;
        for (at, &sum) in next.iter().enumerate() {
            let (before, one_less) = (sums.get(at).copied(), at.checked_sub(1).map(|less| sums[less]));
            before.into_iter().for_each(|before| sat.add([-before, sum]));
            sat.add(one_less.map(|less| -less).into_iter().chain([-literal, sum]));
            [literal]
                .into_iter()
                .chain(one_less)
                .for_each(|reason| sat.add(before.into_iter().chain([reason, -sum])));
        }
        sums = next;
    }
    sums.get(count - 1).copied()
}

impl MinimalConnected {
    pub fn new(instance: Instance, adjacency: Csr, most: Option<usize>) -> Self {
        let mut sat = Sat::new(|| false);
        let mut last = instance.sets() as Literal;
        for (row, requirement) in
            instance.covering_sets.rows().zip((0..).map(|at| instance.requirement(at) as usize))
        {
            if requirement == 1 {
                sat.add(row.iter().map(variable));
            } else {
                let enough = at_least(&mut sat, row.iter().map(variable), requirement, &mut last);
                sat.add(enough);
            }
        }
        let limit = most.filter(|&most| most < instance.sets());
        if let Some(most) = limit {
            let too_many = at_least(&mut sat, 1..=instance.sets() as Literal, most + 1, &mut last);
            sat.add(too_many.map(|literal| -literal));
        }
        Self {
            instance,
            adjacency,
            sat,
            rng: fastrand::Rng::with_seed(0),
            started: false,
            is_limited: limit.is_some(),
        }
    }

    fn propose(&mut self, control: &Control) -> Result<Option<Vec<SetId>>, Unanswered> {
        let (instance, adjacency) = (&self.instance, &self.adjacency);
        if !self.started {
            let groups = components(adjacency, |_| true);
            let first =
                covering_groups(instance, &groups).next().or((instance.elements() == 0).then_some(&[]));
            let first = first.ok_or(Unanswered::Infeasible)?;
            if !self.is_limited || instance.elements() == 0 {
                return Ok(Some(first.to_vec()));
            }
            self.started = true;
        }
        while !control.stopped() {
            match self.sat.solve([], SHORT) {
                None => {}
                Some(false) => return Ok(None),
                Some(true) => {
                    let groups = components(adjacency, |set| self.sat.is_true(variable(&set)));
                    if let Some(group) = covering_groups(instance, &groups).next() {
                        return Ok(Some(group.to_vec()));
                    }
                    for cut in (Separator { instance, adjacency }).cuts(&groups, 64, &mut self.rng, control) {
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
        let builder = Builder { instance: &self.instance, adjacency: &self.adjacency };
        // Pruning within a horizon is far cheaper, and leaves little for the full one.
        let prune = |sets, horizon| builder.prune_until(sets, horizon, &mut self.rng, || control.stopped());
        let sets = [HORIZON, usize::MAX].into_iter().try_fold(sets, prune).ok_or(Unanswered::Stopped)?;
        self.sat.add(sets.iter().map(|set| -variable(set)));
        self.started = true;
        Ok(Some(sets))
    }
}
