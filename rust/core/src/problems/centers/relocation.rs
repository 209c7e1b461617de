//! Moves one pick at a time to the site that brings the worst of the targets around it nearest. It sees all targets,
//! and so closes the small holes that a cover of the sample leaves.

use super::state::Field;
use crate::model::graph::Vertex;
use crate::{Cost, SetId};

/// Picks whose radius is more than this many times the best are not worth it.
const WORST: f64 = 1.3;

/// It ends once this many passes have taken less than this part off the radius.
const PATIENCE: usize = 3;
const LEAST_GAIN: f64 = 0.004;

/// The most sites that one move tries.
const TRIES: usize = 8;

/// Where more picks than this reach the usual target, a move changes little.
const MAX_OVERLAP: usize = 12;

struct Nudges {
    sets: Vec<SetId>,
    /// What they leave of the budget.
    room: Cost,
    is_target: Vec<bool>,
    /// The targets within reach of each pick, and the picks within reach of each target.
    reached: Vec<Vec<(Vertex, f64)>>,
    reaching: Vec<Vec<(usize, f64)>>,
    /// By target and by site. Infinite between uses.
    scratch: Vec<f64>,
}

impl Nudges {
    fn place(&mut self, field: &mut Field, pick: usize, reach: f64) -> Option<()> {
        for (target, _) in self.reached[pick].drain(..) {
            self.reaching[target as usize].retain(|own| own.0 != pick);
        }
        for &(target, distance) in field.targets_near(self.sets[pick], reach)? {
            if self.is_target[target as usize] {
                self.reached[pick].push((target, distance));
                self.reaching[target as usize].push((pick, distance));
            }
        }
        Some(())
    }

    /// How far `target` is from all picks but one.
    fn distance_without(&self, field: &Field, target: Vertex, pick: usize) -> f64 {
        let others = self.reaching[target as usize].iter().filter(|own| own.0 != pick);
        others.map(|own| own.1).fold(field.from_included[target as usize], f64::min)
    }

    fn radius(&self, field: &Field) -> f64 {
        field.targets.iter().map(|&at| self.distance_without(field, at, usize::MAX)).fold(0.0, f64::max)
    }

    /// What `read` makes of `near`, laid out by index.
    fn looking_up<T>(&mut self, near: &[(u32, f64)], read: impl FnOnce(&[f64]) -> T) -> T {
        near.iter().for_each(|&(at, distance)| self.scratch[at as usize] = distance);
        let result = read(&self.scratch);
        near.iter().for_each(|&(at, _)| self.scratch[at as usize] = f64::INFINITY);
        result
    }

    /// A better site for `pick`, if it finds one. Each try shows a target that is left far, which rules out most
    /// other sites.
    fn better_site(&mut self, field: &mut Field, pick: usize) -> Option<Option<SetId>> {
        let (mut own, mut worst, mut least) = (Vec::new(), None, 0.0);
        for &(target, distance) in &self.reached[pick] {
            let other = self.distance_without(field, target, pick);
            own.push((target, other));
            if distance.min(other) > least {
                (worst, least) = (Some(target), distance.min(other));
            }
        }
        field.work += 10 * self.reached[pick].len() as u64;
        let Some(worst) = worst else { return Some(None) };
        let (mut sites, most, mut best) =
            (field.sites_near(worst, least)?, self.room + field.cost(self.sets[pick]), None);
        for _ in 0..TRIES {
            sites.retain(|site| site.1 < least && field.cost(site.0) <= most);
            let Some(at) = (0..sites.len()).min_by(|&a, &b| sites[a].1.total_cmp(&sites[b].1)) else { break };
            let (set, _) = sites.swap_remove(at);
            let (radius, target, other) = self.looking_up(field.targets_near(set, least)?, |from_set| {
                let served = own.iter().map(|&(at, other)| (from_set[at as usize].min(other), at, other));
                served.max_by(|a, b| a.0.total_cmp(&b.0)).expect("the worst is among them")
            });
            if radius < least {
                (best, least) = (Some(set), radius);
            }
            self.looking_up(&field.sites_near(target, least.min(other))?, |from_site| {
                sites.iter_mut().for_each(|site| site.1 = site.1.max(from_site[site.0 as usize].min(other)));
            });
        }
        Some(best.filter(|set| !self.sets.contains(set)))
    }
}

/// Improves on `sets`, and keeps the result if it is the best so far.
pub fn nudge(field: &mut Field, sets: &[SetId]) -> Option<()> {
    let count = field.from_included.len();
    let mut nudges = Nudges {
        sets: sets.to_vec(),
        room: field.budget.checked_sub(sets.iter().map(|&set| field.cost(set)).sum())?,
        is_target: vec![false; count],
        reached: vec![Vec::new(); sets.len()],
        reaching: vec![Vec::new(); count],
        scratch: vec![f64::INFINITY; count.max(field.sites.len())],
    };
    field.targets.iter().for_each(|&at| nudges.is_target[at as usize] = true);
    let (reach, mut pairs) = (WORST * field.best.radius, 0);
    for pick in 0..sets.len() {
        nudges.place(field, pick, reach)?;
        pairs += nudges.reached[pick].len();
        if pairs > MAX_OVERLAP * field.targets.len() || field.control.stopped() {
            return None;
        }
    }
    let mut radii = vec![Some(nudges.radius(field)).filter(|&radius| radius <= reach)?];
    loop {
        let radius = radii[radii.len() - 1];
        for pick in 0..sets.len() {
            if field.control.stopped() {
                return None;
            } else if let Some(set) = nudges.better_site(field, pick)? {
                nudges.room = nudges.room + field.cost(nudges.sets[pick]) - field.cost(set);
                nudges.sets[pick] = set;
                nudges.place(field, pick, radius)?;
            }
        }
        let radius = nudges.radius(field);
        radii.push(radius);
        if radii.iter().rev().nth(PATIENCE).is_some_and(|old| radius >= (1.0 - LEAST_GAIN) * old) {
            break;
        }
    }
    let distances = field.distances(&nudges.sets)?;
    field.complete(nudges.sets, distances)
}
