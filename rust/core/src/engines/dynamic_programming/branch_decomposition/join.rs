//! Pairs the states of two tables. For the regret of a state, see [`super::duals`].

use rustc_hash::FxHashMap;

use super::duals::ReducedCosts;
use super::prune::State;
use crate::Cost;
use crate::portfolio::EngineContext;
use crate::util::bits;

/// A limit on memory: the states of one merge before pruning.
pub const MAX_CANDIDATES: usize = 3_400_000;

/// A state of one child, split into the bits on the merged boundary and the bits of the elements that leave it.
#[derive(Clone, Copy)]
pub struct Half {
    pub covered: u64,
    pub closing: u64,
    pub cost: Cost,
    pub regret: u64,
}

/// Keeps the states of a merge whose regret is below a threshold, which falls while there are too many.
pub struct RegretFilter {
    pub reduced_costs: ReducedCosts,
    pub below: u64,
}

impl RegretFilter {
    /// Keeps no more than `most` of `states`, those of least regret.
    pub fn sift(&mut self, states: &mut Vec<State>, most: usize) {
        let regret = |state: &State| self.reduced_costs.regret(state.covered, state.cost);
        let mut ranked: Vec<(u64, State)> = states
            .drain(..)
            .map(|state| (regret(&state), state))
            .filter(|ranked| ranked.0 < self.below)
            .collect();
        if ranked.len() > most {
            self.below = ranked.select_nth_unstable_by_key(most, |ranked| ranked.0).1.0;
            ranked.truncate(most);
        }
        states.extend(ranked.into_iter().map(|(_, state)| state));
    }
}

/// Combines every compatible pair of states from two child tables.
pub struct Join<'a> {
    pub context: EngineContext<'a>,
    /// How many elements leave the boundary in this merge, and so must be covered now.
    pub closing: usize,
    pub filter: Option<&'a mut RegretFilter>,
    /// The most states to hold. Beyond this, the `filter` drops half of them; without a filter, the join fails.
    pub most: usize,
    pub places: &'a mut FxHashMap<u64, u32>,
    pub work: &'a mut u64,
}

impl Join<'_> {
    /// The cheapest state for each pattern among the pairs that cover all closing elements. Both
    /// halves are in order of regret. `None` if they are too many, or the run stops.
    pub fn run(mut self, a: &[Half], b: &[Half]) -> Option<Vec<State>> {
        let closing = self.closing;
        // For each closing element, the states of `b` that cover it, 64 at a time.
        let mut columns = vec![0; b.len().div_ceil(64) * closing];
        for (at, state) in b.iter().enumerate() {
            bits::ones(&[state.closing])
                .for_each(|bit| columns[at / 64 * closing + bit as usize] |= 1 << (at % 64));
        }
        let (mut states, mut needed, mut next_check) = (Vec::<State>::new(), Vec::new(), *self.work);
        self.places.clear();
        self.places.shrink_to(4 * (a.len() + b.len()));
        let mut fitting_end = b.len();
        for (first, i) in a.iter().zip(0..) {
            if let Some(filter) = &self.filter {
                // A pair has at least the regret of its halves.
                fitting_end =
                    b[..fitting_end].partition_point(|second| first.regret + second.regret < filter.below);
            }
            needed.clear();
            needed.extend(bits::ones(&[!first.closing & bits::low_bits(closing)]));
            for (block, seconds) in b[..fitting_end].chunks(64).enumerate() {
                let column = &columns[block * closing..][..closing];
                let mut fitting = needed
                    .iter()
                    .fold(bits::low_bits(seconds.len()), |fitting, &bit| fitting & column[bit as usize]);
                *self.work += 10 + 12 * u64::from(fitting.count_ones());
                while fitting != 0 {
                    let at = fitting.trailing_zeros();
                    fitting &= fitting - 1;
                    let second = &seconds[at as usize];
                    let (covered, cost) = (first.covered | second.covered, first.cost + second.cost);
                    if self
                        .filter
                        .as_ref()
                        .is_some_and(|filter| filter.reduced_costs.regret(covered, cost) >= filter.below)
                    {
                        continue;
                    }
                    let state = State { covered, cost, parts: [i, 64 * block as u32 + at] };
                    let place = *self.places.entry(covered).or_insert(states.len() as u32);
                    match states.get_mut(place as usize) {
                        None => states.push(state),
                        Some(known) if cost < known.cost => *known = state,
                        Some(_) => {}
                    }
                }
            }
            if states.len() > self.most {
                *self.work += 40 * states.len() as u64;
                self.filter.as_mut()?.sift(&mut states, self.most / 2);
                self.places.clear();
                self.places.extend(states.iter().map(|state| state.covered).zip(0..));
            }
            if *self.work > next_check + 200_000 {
                next_check = *self.work;
                if self.context.is_over() {
                    return None;
                }
            }
        }
        Some(states)
    }
}
