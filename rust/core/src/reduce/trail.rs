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
    /// Take one set of a contracted chain: the one that lies three steps from a taken end.
    Chain {
        ends: [SetId; 2],
        links: [SetId; 3],
    },
}

#[derive(Clone, Debug, Default)]
pub struct Trail(Vec<Step>);

impl Trail {
    pub fn push(&mut self, step: Step) {
        self.0.push(step);
    }

    pub fn undo(&self, chosen: &mut [bool]) {
        for &step in self.0.iter().rev() {
            match step {
                Step::Take(set) => chosen[set as usize] = true,
                Step::TakeUnless { set, unless } => chosen[set as usize] |= !chosen[unless as usize],
                Step::TakeWith { set, with } => chosen[set as usize] |= chosen[with as usize],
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
