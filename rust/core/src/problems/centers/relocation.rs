//! Relocates one pick at a time to the site that minimises the distance of its farthest target. It sees all targets,
//! and so closes the small holes that a cover of the sample leaves.

use super::state::CenterSearch;
use crate::model::graph::Vertex;
use crate::{Cost, SetId};

/// Picks are not relocated if their radius is more than this many times the incumbent's.
const WORST: f64 = 1.3;

/// Relocation ends once this many passes have reduced the radius by less than this fraction.
const PATIENCE: usize = 3;
const LEAST_GAIN: f64 = 0.004;

/// The most sites that one move tries.
const TRIES: usize = 8;

/// Where more picks than this reach the usual target, a move changes little.
const MAX_OVERLAP: usize = 12;

struct Relocation {
    sets: Vec<SetId>,
    /// The budget that the picks leave unused.
    room: Cost,
    is_target: Vec<bool>,
    /// The targets within reach of each pick, and the picks within reach of each target.
    reached: Vec<Vec<(Vertex, f64)>>,
    reaching: Vec<Vec<(usize, f64)>>,
    /// Scratch distances by target and by site, which are reset to infinity after each use.
    scratch: Vec<f64>,
}

impl Relocation {
    fn place(&mut self, state: &mut CenterSearch, pick: usize, reach: f64) -> Option<()> {
        for (target, _) in self.reached[pick].drain(..) {
            self.reaching[target as usize].retain(|entry| entry.0 != pick);
        }
        for &(target, distance) in state.targets_near(self.sets[pick], reach)? {
            if self.is_target[target as usize] {
                self.reached[pick].push((target, distance));
                self.reaching[target as usize].push((pick, distance));
            }
        }
        Some(())
    }

    /// How far `target` is from all picks but one.
    fn distance_without(&self, state: &CenterSearch, target: Vertex, pick: usize) -> f64 {
        let others = self.reaching[target as usize].iter().filter(|entry| entry.0 != pick);
        others.map(|entry| entry.1).fold(state.from_included[target as usize], f64::min)
    }

    fn radius(&self, state: &CenterSearch) -> f64 {
        state.targets.iter().map(|&at| self.distance_without(state, at, usize::MAX)).fold(0.0, f64::max)
    }

    /// Calls `read` on a dense array of the distances in `near`.
    fn looking_up<T>(&mut self, near: &[(u32, f64)], read: impl FnOnce(&[f64]) -> T) -> T {
        near.iter().for_each(|&(at, distance)| self.scratch[at as usize] = distance);
        let result = read(&self.scratch);
        near.iter().for_each(|&(at, _)| self.scratch[at as usize] = f64::INFINITY);
        result
    }

    /// Looks for a better site for `pick`. Each failed try reveals a distant target, which rules out most other sites.
    fn better_site(&mut self, state: &mut CenterSearch, pick: usize) -> Option<Option<SetId>> {
        let (mut reached, mut worst, mut least) = (Vec::new(), None, 0.0);
        for &(target, distance) in &self.reached[pick] {
            let other = self.distance_without(state, target, pick);
            reached.push((target, other));
            if distance.min(other) > least {
                (worst, least) = (Some(target), distance.min(other));
            }
        }
        state.work += 10 * self.reached[pick].len() as u64;
        let Some(worst) = worst else { return Some(None) };
        let (mut sites, most, mut best) =
            (state.sites_near(worst, least)?, self.room + state.cost(self.sets[pick]), None);
        for _ in 0..TRIES {
            sites.retain(|site| site.1 < least && state.cost(site.0) <= most);
            let Some(at) = (0..sites.len()).min_by(|&a, &b| sites[a].1.total_cmp(&sites[b].1)) else { break };
            let (set, _) = sites.swap_remove(at);
            let (radius, target, other) = self.looking_up(state.targets_near(set, least)?, |from_set| {
                let served = reached.iter().map(|&(at, other)| (from_set[at as usize].min(other), at, other));
                served.max_by(|a, b| a.0.total_cmp(&b.0)).expect("the worst is among them")
            });
            if radius < least {
                (best, least) = (Some(set), radius);
            }
            self.looking_up(&state.sites_near(target, least.min(other))?, |from_site| {
                sites.iter_mut().for_each(|site| site.1 = site.1.max(from_site[site.0 as usize].min(other)));
            });
        }
        Some(best.filter(|set| !self.sets.contains(set)))
    }
}

/// Improves on `sets`, and keeps the result if it is the best so far.
pub fn relocate(state: &mut CenterSearch, sets: &[SetId]) -> Option<()> {
    let count = state.from_included.len();
    let mut relocation = Relocation {
        sets: sets.to_vec(),
        room: state.budget.checked_sub(sets.iter().map(|&set| state.cost(set)).sum())?,
        is_target: vec![false; count],
        reached: vec![Vec::new(); sets.len()],
        reaching: vec![Vec::new(); count],
        scratch: vec![f64::INFINITY; count.max(state.sites.len())],
    };
    state.targets.iter().for_each(|&at| relocation.is_target[at as usize] = true);
    let (reach, mut pairs) = (WORST * state.best.radius, 0);
    for pick in 0..sets.len() {
        relocation.place(state, pick, reach)?;
        pairs += relocation.reached[pick].len();
        if pairs > MAX_OVERLAP * state.targets.len() || state.control.stopped() {
            return None;
        }
    }
    let mut radii = vec![Some(relocation.radius(state)).filter(|&radius| radius <= reach)?];
    loop {
        let radius = radii[radii.len() - 1];
        for pick in 0..sets.len() {
            if state.control.stopped() {
                return None;
            } else if let Some(set) = relocation.better_site(state, pick)? {
                relocation.room = relocation.room + state.cost(relocation.sets[pick]) - state.cost(set);
                relocation.sets[pick] = set;
                relocation.place(state, pick, radius)?;
            }
        }
        let radius = relocation.radius(state);
        radii.push(radius);
        if radii.iter().rev().nth(PATIENCE).is_some_and(|old| radius >= (1.0 - LEAST_GAIN) * old) {
            break;
        }
    }
    let distances = state.distances(&relocation.sets)?;
    state.complete(relocation.sets, distances)
}
