//! Orbital branching with proof logging, on top of another search. A solution that holds any set of an orbit has an
//! image that holds the first set, and the proof gives each such symmetry as a witness.
//!
//! This is separate from the orbital branching of the other searches, because VeriPB takes witnesses only outside
//! subproofs. So the branching decisions become the conditions of clauses instead of nested assumptions.

use super::branch_and_cut::Round;
use super::rows::State;
use super::strategy::{Context, Refuter};
use crate::SetId;
use crate::symmetry::{Group, Structure};
use crate::veripb::{Literal, Text};

const PASSES: u32 = 60;

/// An orbit is worth branching on if its primal values add up to this.
const IN_USE: f32 = 0.05;

/// An entry of the depth-first stack.
enum Step {
    /// The residual under the first so many decisions and one more. `None` on a contradiction.
    Node(Option<State>, usize, Literal),
    /// Both branches under so many decisions are refuted, by the constraints from this id on.
    Join(usize, u64),
}

/// Branches on orbits near the root, and hands each remaining node to the `inner` search.
pub struct Orbits {
    inner: Box<dyn Refuter>,
    is_below_cutoff: Literal,
    is_inside: bool,
    steps: Vec<Step>,
    choices: Vec<Literal>,
}

/// For each other set of the orbit of `first`, a symmetry that takes `first` to it.
fn ways(first: SetId, generators: &[Vec<SetId>], sets: usize) -> Vec<Vec<SetId>> {
    let (mut ways, mut is_seen, mut next) = (vec![Vec::from_iter(0..sets as SetId)], vec![false; sets], 0);
    is_seen[first as usize] = true;
    while next < ways.len() {
        for images in generators {
            if !std::mem::replace(&mut is_seen[images[ways[next][first as usize] as usize] as usize], true) {
                ways.push(ways[next].iter().map(|&set| images[set as usize]).collect());
            }
        }
        next += 1;
    }
    ways.split_off(1)
}

impl Orbits {
    /// `is_below_cutoff` is a variable that is true exactly if the cost is below the cutoff.
    pub fn new(inner: Box<dyn Refuter>, is_below_cutoff: Literal) -> Self {
        Self { inner, is_below_cutoff, is_inside: false, steps: Vec::new(), choices: Vec::new() }
    }

    fn unless_chosen(&self) -> impl Iterator<Item = Literal> {
        self.choices.iter().map(|choice| -choice)
    }

    /// The first set of the orbit that the LP relaxation uses most, if branching on one is worth it.
    fn orbit(state: &State, context: &mut Context) -> Option<(SetId, Group)> {
        let group = Structure::of_residual(&state.residual)?.group(&mut context.work)?;
        let mut round = Round::new(state.clone(), &mut context.work);
        context.work += round.lp_solver.run(PASSES);
        let first = group.branching_orbit((0..).zip(round.lp_solver.primal()), IN_USE)?;
        (round.estimate() < context.cutoff() as f64 - 1.0).then_some((first, group))
    }

    fn visit(&mut self, state: State, context: &mut Context, text: &mut Text) {
        let Some((first, group)) = Self::orbit(&state, context) else {
            text.word("pbc").clause(self.unless_chosen()).assume_false();
            self.inner.begin(state);
            self.is_inside = true;
            return;
        };
        let variable = |set: SetId| context.component.variables[state.residual.sets[set as usize] as usize];
        let (mut barred, depth) = (vec![(first, false)], self.choices.len());
        self.steps.push(Step::Join(depth, text.steps + 1));
        for images in ways(first, &group.generators, group.orbits.len()) {
            let other = images[first as usize];
            text.word("red")
                .clause(self.unless_chosen().chain([-variable(other), variable(first)]))
                .word(":");
            for (&image, set) in images.iter().zip(0..).filter(|&(&image, set)| image != set) {
                text.literal(variable(set)).literal(variable(image));
            }
            text.end();
            barred.push((other, false));
            context.work += 100 * images.len() as u64;
        }
        for (decided, choice) in [(barred, -variable(first)), (vec![(first, true)], variable(first))] {
            self.steps.push(Step::Node(
                state.changed(decided, (None, Vec::new()), context.component, text),
                depth,
                choice,
            ));
        }
    }
}

impl Refuter for Orbits {
    fn begin(&mut self, state: State) {
        self.steps.push(Step::Node(Some(state), 0, self.is_below_cutoff));
    }

    /// The last constraint that it writes says that the cost is not below the cutoff.
    fn step(&mut self, context: &mut Context, text: &mut Text) -> bool {
        if self.is_inside {
            self.is_inside = !self.inner.step(context, text);
            if !self.is_inside {
                text.conclude();
            }
        } else {
            match self.steps.pop().expect("it has not ended") {
                Step::Node(state, depth, choice) => {
                    self.choices.truncate(depth);
                    self.choices.push(choice);
                    match state {
                        Some(state) => self.visit(state, context, text),
                        None => _ = text.word("rup").clause(self.unless_chosen()).end(),
                    }
                }
                Step::Join(depth, first) => {
                    self.choices.truncate(depth);
                    text.word("rup").clause(self.unless_chosen()).end();
                    text.delete(first, text.steps);
                }
            }
        }
        !self.is_inside && self.steps.is_empty()
    }
}
