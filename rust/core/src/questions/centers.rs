//! The least radius within a budget: a bisection over covering problems on a growing sample of the
//! targets (after Chen and Chen, 2009). What the sample cannot do, all targets cannot; a cover of it
//! that misses others adds the farthest of them. The sample and the last cover serve every radius.

use std::collections::BinaryHeap;
use std::sync::Arc;

use crate::graph::{Graph, Vertex};
use crate::indices::{NONE, positions};
use crate::ruler::{Demand, Ruler, Search};
use crate::solve::{Settings, solve};
use crate::variants::{Refusal, Variant};
use crate::{Control, Cost, Cover, Csr, memory};

/// The work that a radius gets at first. It grows once the radii that it can settle are used up.
const FIRST_WORK: u64 = 30_000_000;
const GROWTH: u64 = 4;

/// Radii are used up when those left on a side span less than this part of the gap.
const NARROW: f64 = 0.13;

/// The fewest targets that a round may add.
const MIN_ADDED: usize = 10;

/// Memory is asked for again once the sample has this many more distances. Without it, the search ends.
const CHECKED_ENTRIES: usize = 1 << 18;

#[derive(Clone, Debug)]
pub struct Centers {
    pub picks: Vec<Vertex>,
    /// Infinite while no picks are known that reach every target.
    pub radius: f64,
    /// Infinite if there are none.
    pub lower: f64,
    pub rounds: usize,
    pub sample: usize,
}

/// A radius as a number that [`Control::report`] takes, in the same order.
fn as_cost(radius: f64) -> Cost {
    if radius.is_finite() { radius.to_bits() >> 1 } else { crate::UNBOUNDED }
}

struct Bisection<'a> {
    variant: &'a Variant,
    control: &'a Control,
    patience: &'a Control,
    ruler: Arc<Ruler>,
    backward: Ruler,
    budget: Cost,
    targets: Vec<Vertex>,
    /// The vertices that may be added to the included ones, and the position of each among them.
    sites: Vec<Vertex>,
    set_of: Vec<u32>,
    /// For each target of the sample, how far the included vertices are, and each site that is nearer.
    sample: Vec<(f64, Vec<(u32, f64)>)>,
    entries: usize,
    in_sample: Vec<bool>,
    from_included: Vec<f64>,
    last: Vec<u32>,
    best: Centers,
    searches: [Search; 2],
}

impl<'a> Bisection<'a> {
    /// The time limit does not cut short the way to a first answer.
    fn control_of_searches(&self) -> &'a Control {
        if self.best.radius.is_finite() { self.control } else { self.patience }
    }

    /// The sites within `radius` of `target`, as sets.
    fn sites_near(&mut self, target: Vertex, radius: f64) -> Option<Vec<(u32, f64)>> {
        let control = self.control_of_searches();
        let near = self.backward.within(target, radius, &mut self.searches[1], control)?.iter();
        let sets = near.map(|&(site, distance)| (self.set_of[site as usize], distance));
        Some(sets.filter(|near| near.0 != NONE).collect())
    }

    /// Brings `distances` up to date with a further pick, as far as `radius`.
    fn add_pick(&mut self, pick: Vertex, radius: f64, distances: &mut [f64]) -> Option<()> {
        let control = self.control_of_searches();
        for &(target, distance) in self.ruler.within(pick, radius, &mut self.searches[0], control)? {
            distances[target as usize] = distances[target as usize].min(distance);
        }
        Some(())
    }

    /// Spends what `picks` leave of the budget on the site nearest to the farthest target, again and
    /// again (Gonzalez, 1985). Keeps them if they are the best so far.
    fn complete(&mut self, mut picks: Vec<Vertex>, mut distances: Vec<f64>) -> Option<()> {
        let mut room = self.budget - self.variant.costs(&picks).iter().sum::<Cost>();
        let mut farthest: BinaryHeap<_> =
            self.targets.iter().map(|&at| (distances[at as usize].to_bits(), at)).collect();
        while let Some((bits, target)) = farthest.pop() {
            let distance = distances[target as usize];
            if distance.to_bits() == bits {
                let mut near = self.sites_near(target, distance.min(self.best.radius))?;
                near.retain(|near| {
                    near.1 < distance && self.variant.cost(self.sites[near.0 as usize]) <= room
                });
                let nearest =
                    near.iter().min_by(|a, b| a.1.total_cmp(&b.1)).map(|near| self.sites[near.0 as usize]);
                let late = self.best.radius.is_finite() || (picks.len() > 1 && distance.is_finite());
                let Some(site) =
                    nearest.filter(|site| !(picks.contains(site) || late && self.control.stopped()))
                else {
                    break;
                };
                room -= self.variant.cost(site);
                picks.push(site);
                self.add_pick(site, distance.min(self.best.radius), &mut distances)?;
            }
            farthest.push((distances[target as usize].to_bits(), target));
        }
        let radius = self.targets.iter().map(|&target| distances[target as usize]).fold(0.0, f64::max);
        if radius < self.best.radius {
            picks.extend(&self.variant.include);
            (self.best.picks, self.best.radius) = (picks, radius);
        }
        Some(())
    }

    /// Adds some of the targets that are further than `radius` to the sample: the farthest, but no two
    /// that are close. False if there is none to add.
    fn widen(&mut self, radius: f64, distances: &[f64]) -> Option<bool> {
        let limit = self.ruler.limit(radius);
        let is_missed = |&at: &Vertex| {
            !self.in_sample[at as usize]
                && (distances[at as usize] > limit || distances[at as usize].is_infinite())
        };
        let mut missed: Vec<Vertex> = self.targets.iter().copied().filter(is_missed).collect();
        missed.sort_by(|&a, &b| distances[b as usize].total_cmp(&distances[a as usize]));
        let (mut from_added, before) = (vec![f64::INFINITY; distances.len()], self.sample.len());
        for target in missed {
            if from_added[target as usize].is_finite() {
                continue;
            }
            let own = self.from_included[target as usize];
            let mut near = self.sites_near(target, own.min(self.best.radius))?;
            near.sort_unstable_by_key(|near| near.0);
            if let Some(&(set, _)) = near.iter().min_by(|a, b| a.1.total_cmp(&b.1)) {
                self.add_pick(self.sites[set as usize], radius / 2.0, &mut from_added)?;
            }
            self.in_sample[target as usize] = true;
            self.entries += near.len();
            if self.entries % CHECKED_ENTRIES < near.len() && !memory::fits(30 * self.entries) {
                self.control.stop();
            }
            self.sample.push((own, near));
            if self.sample.len() - before >= MIN_ADDED.max(self.last.len()) || self.control.stopped() {
                break;
            }
        }
        Some(self.sample.len() > before)
    }

    /// Notes that the sample cannot be covered within `limit`, and so within nothing short of its next distance.
    fn refute(&mut self, limit: f64) {
        let all = self.sample.iter().flat_map(|(own, near)| near.iter().map(|near| near.1).chain([*own]));
        self.best.lower = all.filter(|&distance| distance > limit).fold(self.best.radius, f64::min);
    }

    /// Moves a bound past `radius`, or returns false if `work` is not enough.
    fn probe(&mut self, radius: f64, work: u64, settings: &Settings) -> bool {
        let limit = self.ruler.limit(radius).min(f64::MAX);
        while !self.control.stopped() {
            let open = self.sample.iter().filter(|(own, _)| *own > limit);
            let owners: Csr =
                open.map(|(_, near)| near.iter().filter(|near| near.1 <= limit).map(|near| near.0)).collect();
            let cover = Cover::from_sorted_owners(owners, self.variant.costs(&self.sites));
            self.best.rounds += 1;
            if !cover.has_enough_owners() {
                self.refute(limit);
                return true;
            }
            // Mending the last cover is often enough, and needs no reductions.
            let Some(mended) = crate::greedy::complete(&cover, &self.last, self.control) else {
                return false;
            };
            self.last = if cover.cost_of(&mended) <= self.budget {
                mended
            } else {
                let (decide, work_limit) = (Some(self.budget), Some(work));
                let own =
                    Settings { decide, work_limit, initial: Some(mended), public: false, ..settings.clone() };
                let outcome = solve(&cover, &own, self.control);
                if outcome.lower > self.budget {
                    self.refute(limit);
                    return true;
                }
                let Some(sets) = outcome.best.filter(|_| outcome.upper <= self.budget) else { return false };
                sets
            };
            let picks: Vec<Vertex> = self.last.iter().map(|&set| self.sites[set as usize]).collect();
            let mut distances = self.from_included.clone();
            let added =
                picks.iter().try_for_each(|&pick| self.add_pick(pick, self.best.radius, &mut distances));
            let widened = added.and_then(|()| self.widen(radius, &distances));
            let Some((widened, ())) =
                widened.and_then(|widened| Some(widened).zip(self.complete(picks, distances)))
            else {
                return false;
            };
            self.control.report(as_cost(self.best.lower), as_cost(self.best.radius));
            if !widened || self.best.radius <= limit {
                return true;
            }
        }
        false
    }

    fn run(&mut self, settings: &Settings) {
        self.complete(Vec::new(), self.from_included.clone());
        if self.best.radius.is_infinite() {
            self.probe(f64::INFINITY, u64::MAX, settings);
        }
        // The radii that the present amount of work has not settled lie in this range.
        let (mut work, mut hard, mut above) = (FIRST_WORK, None::<(f64, f64)>, false);
        while self.best.radius.is_finite() {
            let Centers { lower, radius: upper, .. } = self.best;
            if self.ruler.limit(self.ruler.limit(lower)) >= upper {
                self.best.lower = upper;
            }
            self.control.report(as_cost(self.best.lower), as_cost(upper));
            if self.best.lower == upper || self.control.stopped() {
                return;
            }
            hard = hard.filter(|&(from, to)| lower <= to && from < upper);
            let sides = hard.map_or([(lower, upper); 2], |(from, to)| [(lower, from), (to, upper)]);
            let is_wide = |(from, to): (f64, f64)| to - from > NARROW * (upper - lower);
            above = if is_wide(sides[usize::from(!above)]) { !above } else { above };
            let (from, to) = sides[usize::from(above)];
            if !is_wide((from, to)) {
                (work, hard) = (work.saturating_mul(GROWTH), None);
                continue;
            }
            let middle = from + (to - from) / 2.0;
            let radius = if self.ruler.limit(self.ruler.limit(middle)) < upper { middle } else { lower };
            if self.probe(radius, work, settings) {
                // Picks that reach the sample within the radius, yet are no better: the bounds differ only by
                // how sums are rounded one way and the other.
                if (self.best.lower, self.best.radius) == (lower, upper) {
                    self.best.lower = upper;
                }
            } else {
                hard = Some(hard.map_or((middle, middle), |(from, to)| (from.min(middle), to.max(middle))));
            }
        }
    }
}

/// `budget` is what is left beside the included vertices.
pub fn centers(
    graph: &Graph,
    variant: &Variant,
    budget: Cost,
    settings: &Settings,
    control: &Control,
) -> Result<Centers, Refusal> {
    let ruler = variant.ruler.clone().unwrap_or_else(|| Ruler::hops(graph).into());
    let mut sites = variant.candidates.clone().unwrap_or_else(|| graph.reach.ids().collect());
    sites.retain(|&site| variant.cost(site) <= budget && variant.include.binary_search(&site).is_err());
    let (backward, patience) = (ruler.reversed(), control.patient());
    let demand = Demand { radius: f64::INFINITY, times: 1, total: false };
    let prepared = ruler.prepare(&patience) && backward.prepare(&patience);
    let included = prepared
        .then(|| ruler.serve(&variant.include, demand, &patience))
        .flatten()
        .ok_or(Refusal::Stopped)?;
    let mut bisection = Bisection {
        variant,
        control,
        patience: &patience,
        backward,
        ruler,
        budget,
        targets: variant.all_targets(graph),
        set_of: positions(&sites, graph.vertices()),
        sites,
        sample: Vec::new(),
        entries: 0,
        in_sample: vec![false; graph.targets],
        from_included: included.distances,
        last: Vec::new(),
        best: Centers { picks: Vec::new(), radius: f64::INFINITY, lower: 0.0, rounds: 0, sample: 0 },
        searches: Default::default(),
    };
    bisection.run(settings);
    Ok(Centers { sample: bisection.sample.len(), ..bisection.best })
}
