//! Dynamic programming along a path decomposition, also called frontier-based search or the transfer matrix method.
//!
//! The variables are decided in order. A state holds what each open row still needs, and equal states are merged.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Family};
use super::program::{Occurrence, Program};
use super::{Failure, Progress};
use crate::util::indices::{NONE, positions};
use crate::{Cost, SetId};

type State = u128;
pub const MAX_WIDTH: usize = State::BITS as usize;

/// The bits that a row takes in a state.
pub fn bits_of(degree: i64) -> usize {
    (i64::BITS - degree.leading_zeros()) as usize
}

/// In a table of transitions: the row can no longer be satisfied.
const DEAD: u8 = u8::MAX;

/// Dual values are rounded to multiples of one over this, so that the bound is exact.
const SCALE: i128 = 1 << 20;

/// The stop flag and the memory are checked after this many states.
const BATCH: usize = 1 << 15;

/// What one variable does to one row's part of the state.
struct Transition {
    shift: u32,
    mask: u8,
    /// The need afterwards, by the variable's value and the need before.
    next: [Vec<u8>; 2],
    dual: i128,
}

/// A clause that is satisfied whenever any of some others is, since it has all their remaining variables. While one of
/// those is open, it makes no difference whether this one is. So it is counted as open, which merges states.
struct Implication {
    causes: State,
    implied: State,
    dual: i128,
}

struct Step {
    variable: SetId,
    /// The full needs of the rows that open here.
    opening: State,
    transitions: Vec<Transition>,
    implications: Vec<Implication>,
    /// How much the Lagrangian bound rises for each value, if no row is helped.
    rises: [i128; 2],
}

pub struct Frontier<'a> {
    program: &'a Program,
    steps: Vec<Step>,
    /// How far the Lagrangian bound may rise before it exceeds the optimum.
    gap: i128,
}

/// The need after a variable of the row has helped by `weight`. It is rounded up to a sum that the variables to come
/// can reach, so that needs which mean the same are equal.
fn transitions(degree: i64, weight: i64, is_reachable: &[bool]) -> Vec<u8> {
    let next = |need: i64| ((need - weight).max(0)..=degree).find(|&sum| is_reachable[sum as usize]);
    (0..=degree).map(|need| next(need).map_or(DEAD, |sum| sum as u8)).collect()
}

fn is_subsequence(short: &[Occurrence], long: &[Occurrence]) -> bool {
    let mut rest = long.iter();
    short.len() <= long.len()
        && short.iter().all(|one| rest.any(|other| (one.index, one.value) == (other.index, other.value)))
}

impl<'a> Frontier<'a> {
    /// `duals` has a value for each row, and `optimum` is the least cost. `None` if the states would be too wide.
    pub fn new(program: &'a Program, order: &[SetId], duals: &[f32], optimum: Cost) -> Option<Self> {
        if program.degrees.iter().any(|&degree| degree >= DEAD.into()) {
            return None;
        }
        let dual = |row: u32| {
            duals
                .get(row as usize)
                .map_or(0, |&dual| (f64::from(dual).clamp(0.0, 1e20) * SCALE as f64) as i128)
        };
        let position = positions(order, order.len());
        let mut bound = program
            .degrees
            .iter()
            .zip(0..)
            .map(|(&degree, row)| i128::from(degree) * dual(row))
            .sum::<i128>();
        let (mut shifts, mut used, mut steps) = (vec![NONE; program.rows.len()], 0 as State, Vec::new());
        // The variables of each row, the last first, and the clauses that have some on both sides of the frontier.
        let mut remaining = program.rows.clone();
        remaining
            .iter_mut()
            .for_each(|row| row.sort_unstable_by_key(|entry| Reverse(position[entry.index as usize])));
        let mut open_clauses = Vec::new();
        for &variable in order {
            let mut step = Step {
                variable,
                opening: 0,
                transitions: Vec::new(),
                implications: Vec::new(),
                rises: [0, SCALE * i128::from(program.costs[variable as usize])],
            };
            let (mut reduced_costs, mut closing) = (step.rises, 0);
            for &Occurrence { index: row, value, weight } in &program.columns[variable as usize] {
                let degree = program.degrees[row as usize];
                let (bits, shift) = (bits_of(degree), &mut shifts[row as usize]);
                let mask: State = (1 << bits) - 1;
                if *shift == NONE {
                    *shift =
                        (0..=(MAX_WIDTH - bits.max(1)) as u32).find(|&shift| used & mask << shift == 0)?;
                    used |= mask << *shift;
                    open_clauses.extend((degree == 1).then_some(row as usize));
                    step.opening |= (degree as State) << *shift;
                }
                let later = &mut remaining[row as usize];
                later.pop();
                closing |= if later.is_empty() { mask << *shift } else { 0 };
                let mut is_reachable = Vec::from_iter((0..=degree).map(|sum| sum == 0));
                for entry in later.iter() {
                    for sum in (0..=degree).rev() {
                        is_reachable[(sum + entry.weight).min(degree) as usize] |= is_reachable[sum as usize];
                    }
                    // A long clause would otherwise take quadratic time.
                    if !is_reachable.contains(&false) {
                        break;
                    }
                }
                let next = [false, true]
                    .map(|taken| transitions(degree, if taken == value { weight } else { 0 }, &is_reachable));
                step.transitions.push(Transition { shift: *shift, mask: mask as u8, next, dual: dual(row) });
                reduced_costs[usize::from(value)] -= dual(row) * i128::from(weight);
            }
            open_clauses.retain(|&row| !remaining[row].is_empty());
            let is_touched = |row: usize| {
                program.columns[variable as usize]
                    .binary_search_by_key(&(row as u32), |entry| entry.index)
                    .is_ok()
            };
            let touched = Vec::from_iter(open_clauses.iter().copied().filter(|&row| is_touched(row)));
            for &row in &open_clauses {
                // Other pairs have not changed since they were last looked at.
                let others = if touched.contains(&row) { &open_clauses } else { &touched };
                let causes = others
                    .iter()
                    .filter(|&&other| other != row && is_subsequence(&remaining[other], &remaining[row]));
                let causes = causes.map(|&other| 1 << shifts[other]).sum();
                step.implications.extend((causes != 0).then(|| Implication {
                    causes,
                    implied: 1 << shifts[row],
                    dual: dual(row as u32),
                }));
            }
            // The bound has counted the variable at its better value so far.
            let least = reduced_costs[0].min(reduced_costs[1]);
            (bound, used, step.rises) = (bound + least, used & !closing, step.rises.map(|rise| rise - least));
            steps.push(step);
        }
        Some(Self { program, steps, gap: SCALE * i128::from(optimum) - bound })
    }

    /// The state after `step` gives its variable `value`, and the rise of the Lagrangian bound.
    #[inline]
    fn successor(step: &Step, mut state: State, value: usize) -> Option<(State, i128)> {
        let mut rise = step.rises[value];
        for Transition { shift, mask, next, dual } in &step.transitions {
            let before = (state >> shift) as u8 & mask;
            let after = next[value][usize::from(before)];
            if after == DEAD {
                return None;
            }
            state ^= State::from(before ^ after) << shift;
            rise += dual * (i128::from(after) - i128::from(before));
        }
        for &Implication { causes, implied, dual } in &step.implications {
            if state & causes != 0 && state & implied == 0 {
                (state, rise) = (state | implied, rise + dual);
            }
        }
        Some((state, rise))
    }

    /// The circuit of all cheapest solutions.
    pub fn compile(&self, progress: &mut Progress) -> Result<(Circuit, Family), Failure> {
        // Each state comes with the least rise of the bound on any way to it.
        let (mut states, mut places) = (vec![(0 as State, 0i128)], FxHashMap::<State, u32>::default());
        let mut layers: Vec<Vec<[u32; 2]>> = Vec::new();
        for (step, done) in self.steps.iter().zip(1..) {
            Failure::unless_fits(160 * states.len())?;
            let (mut next, mut successors) = (Vec::<(State, i128)>::new(), Vec::with_capacity(states.len()));
            places.clear();
            for batch in states.chunks(BATCH) {
                progress.check()?;
                successors.extend(batch.iter().map(|&(state, risen)| {
                    [0, 1].map(|value| match Self::successor(step, state | step.opening, value) {
                        Some((state, rise)) if risen + rise <= self.gap => {
                            let place = *places.entry(state).or_insert(next.len() as u32);
                            match next.get_mut(place as usize) {
                                Some(known) => known.1 = known.1.min(risen + rise),
                                None => next.push((state, risen + rise)),
                            }
                            place
                        }
                        _ => NONE,
                    })
                }));
            }
            layers.push(successors);
            states = next;
            progress.report(done as f64 / self.steps.len() as f64);
        }
        drop(places);
        let (mut circuit, mut families) = (Circuit::new(), vec![Family::UNIT; states.len()]);
        for (&Step { variable, .. }, layer) in self.steps.iter().zip(layers).rev() {
            progress.check()?;
            circuit.reserve(layer.len())?;
            let family = |place: u32| families.get(place as usize).copied().unwrap_or(Family::EMPTY);
            let cost = self.program.costs[variable as usize];
            let decide =
                |&[without, with]: &[u32; 2]| circuit.decision(variable, cost, family(without), family(with));
            families = layer.iter().map(decide).collect();
        }
        Ok((circuit, families[0]))
    }
}
