//! The postsolve stack, which turns a solution of the presolved instance into one of the original.

use crate::SetId;

/// How to undo one reduction in a solution.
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
        inner_sets: [SetId; 3],
    },
}

/// How to project a solution of the original instance past the deletion of a set.
#[derive(Clone, Copy, Debug)]
enum Projection {
    /// `by` covers all or some of the elements of `set`.
    Replace { set: SetId, by: SetId },
    /// `keeper` is needed only if `set` was taken too.
    Joint { keeper: SetId, set: SetId },
}

#[derive(Clone, Debug, Default)]
pub struct PostsolveStack {
    steps: Vec<Step>,
    projections: Vec<Projection>,
}

impl PostsolveStack {
    pub fn push(&mut self, step: Step) {
        self.steps.push(step);
    }

    pub fn replace(&mut self, set: SetId, by: SetId) {
        self.projections.push(Projection::Replace { set, by });
    }

    pub fn keep_only_with(&mut self, keeper: SetId, set: SetId) {
        self.projections.push(Projection::Joint { keeper, set });
    }

    /// Projects a solution forwards, by choosing the replacements of each chosen set that was deleted.
    pub fn redo(&self, chosen: &mut [bool]) {
        for &projection in &self.projections {
            match projection {
                Projection::Replace { set, by } => chosen[by as usize] |= chosen[set as usize],
                Projection::Joint { keeper, set } => chosen[keeper as usize] &= chosen[set as usize],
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
                Step::Chain { ends, inner_sets } => {
                    let inner_set = match ends.map(|end| chosen[end as usize]) {
                        [true, _] => inner_sets[2],
                        [false, true] => inner_sets[0],
                        [false, false] => inner_sets[1],
                    };
                    chosen[inner_set as usize] = true;
                }
            }
        }
    }
}
