//! The record of reductions, which turns a cover of what is left into one of the original.

use crate::SetId;

#[derive(Clone, Copy, Debug)]
pub enum Step {
    Take(SetId),
    /// Take `set` unless `unless` is taken.
    TakeUnless {
        set: SetId,
        unless: SetId,
    },
    /// Take `set` if `with` is taken.
    TakeWith {
        set: SetId,
        with: SetId,
    },
    /// Leave `set` out if `with` is taken.
    DropWith {
        set: SetId,
        with: SetId,
    },
    /// Take `keeper` in place of `set`, if `with` is taken and `keeper` is not.
    Exchange {
        set: SetId,
        keeper: SetId,
        with: SetId,
    },
    /// Take one set of a contracted chain: the one that lies three steps from a taken end.
    Chain {
        ends: [SetId; 2],
        links: [SetId; 3],
    },
}

/// What becomes of a set's part in a cover once it has been dropped.
#[derive(Clone, Copy, Debug)]
enum Legacy {
    /// `by` does its work, or part of it.
    StandIn { set: SetId, by: SetId },
    /// `keeper` is needed only if `set` was taken too.
    Joint { keeper: SetId, set: SetId },
}

#[derive(Clone, Debug, Default)]
pub struct Trail {
    steps: Vec<Step>,
    legacies: Vec<Legacy>,
}

impl Trail {
    pub fn push(&mut self, step: Step) {
        self.steps.push(step);
    }

    pub fn replace(&mut self, set: SetId, by: SetId) {
        self.legacies.push(Legacy::StandIn { set, by });
    }

    pub fn keep_only_with(&mut self, keeper: SetId, set: SetId) {
        self.legacies.push(Legacy::Joint { keeper, set });
    }

    /// Chooses what stands in for each chosen set that was dropped.
    pub fn redo(&self, chosen: &mut [bool]) {
        for &legacy in &self.legacies {
            match legacy {
                Legacy::StandIn { set, by } => chosen[by as usize] |= chosen[set as usize],
                Legacy::Joint { keeper, set } => chosen[keeper as usize] &= chosen[set as usize],
            }
        }
    }

    pub fn undo(&self, chosen: &mut [bool]) {
        for &step in self.steps.iter().rev() {
            match step {
                Step::Take(set) => chosen[set as usize] = true,
                Step::TakeUnless { set, unless } => chosen[set as usize] |= !chosen[unless as usize],
                Step::TakeWith { set, with } => chosen[set as usize] |= chosen[with as usize],
                Step::DropWith { set, with } => chosen[set as usize] &= !chosen[with as usize],
                Step::Exchange { set, keeper, with } => {
                    if chosen[with as usize] && !chosen[keeper as usize] {
                        (chosen[keeper as usize], chosen[set as usize]) = (true, false);
                    }
                }
                Step::Chain { ends, links } => {
                    let link = match ends.map(|end| chosen[end as usize]) {
                        [true, _] => links[2],
                        [false, true] => links[0],
                        [false, false] => links[1],
                    };
                    chosen[link as usize] = true;
                }
            }
        }
    }
}
