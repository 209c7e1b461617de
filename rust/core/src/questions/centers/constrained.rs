//! The least radius for any variant: each radius that is tried is a covering problem on all targets.

use std::sync::Arc;

use super::Centers;
use super::bracket::Bracket;
use super::field::as_cost;
use crate::graph::{Graph, Vertex};
use crate::indices::positions;
use crate::ruler::{Ruler, Search};
use crate::solve::Settings;
use crate::variants::{Refusal, Variant};
use crate::{Control, Cost, flagged};

struct Whole<'a> {
    graph: &'a Graph,
    variant: &'a Variant,
    ruler: Arc<Ruler>,
    sites: Vec<Vertex>,
    /// With the included vertices.
    budget: Cost,
    settings: &'a Settings,
    control: &'a Control,
    best: Centers,
}

enum Verdict {
    Met(Vec<Vertex>),
    Refuted,
    Open,
}

impl Whole<'_> {
    fn at(&self, distance: f64) -> Variant {
        Variant { distance, ..self.variant.clone() }
    }

    fn probe(&mut self, radius: f64, work_limit: u64) -> Result<Verdict, Refusal> {
        self.best.rounds += 1;
        let problem = match self.at(radius).translate(self.graph, self.control) {
            Err(Refusal::Undominatable(_) | Refusal::Unconnectable(_) | Refusal::NoSingleVertex) => {
                return Ok(Verdict::Refuted);
            }
            other => other?,
        };
        Refusal::unless_fits(problem.cover.bytes_to_solve())?;
        let is_picked: Vec<bool> =
            problem.vertices.iter().map(|at| self.best.picks.binary_search(at).is_ok()).collect();
        let (decide, initial, work_limit) = (Some(self.budget), Some(flagged(&is_picked)), Some(work_limit));
        let outcome =
            problem.solve(&Settings { decide, initial, work_limit, ..self.settings.clone() }, self.control);
        Ok(match outcome.best {
            Some(sets) if outcome.upper <= self.budget => {
                let mut picks = problem.named(&sets);
                picks.sort_unstable();
                Verdict::Met(picks)
            }
            _ if outcome.lower > self.budget => Verdict::Refuted,
            _ => Verdict::Open,
        })
    }

    /// The different distances from sites to targets, from the lower bound to `radius`. Ascending.
    fn radii(&self, radius: f64) -> Result<Vec<f64>, Refusal> {
        let (mut radii, mut fits) = (vec![self.best.lower], true);
        let places = positions(&self.variant.all_targets(self.graph), self.graph.targets);
        let note = |_, found: &[(Vertex, f64)]| {
            let wanted =
                found.iter().filter(|near| places[near.0 as usize] < u32::MAX && near.1 > self.best.lower);
            fits = radii.try_reserve(found.len()).is_ok();
            radii.extend(wanted.map(|near| near.1).take_while(|_| fits));
            fits
        };
        if !self.ruler.each_within(&self.sites, radius, &mut Search::default(), self.control, note) {
            return Err(if fits { Refusal::Stopped } else { Refusal::OutOfMemory(16 * radii.len()) });
        }
        radii.sort_unstable_by(f64::total_cmp);
        radii.dedup_by(|next, last| *next <= self.ruler.limit(*last));
        Ok(radii)
    }

    /// Takes `picks`, which do for the last of `radii`, and drops the radii that they can do without.
    fn accept(&mut self, picks: Vec<Vertex>, radii: &mut Vec<f64>) {
        let falls_short =
            |&radius: &f64| self.at(radius).is_reached_by(self.graph, &picks, self.control) != Some(true);
        radii.truncate(radii[..radii.len() - 1].partition_point(falls_short) + 1);
        (self.best.picks, self.best.radius) = (picks, radii[radii.len() - 1]);
    }

    /// Doubles the radius until some picks do for it. `None` if none do for any.
    fn first_answer(&mut self) -> Result<Option<(Vec<Vertex>, f64)>, Refusal> {
        let nearest =
            self.at(f64::INFINITY).serve(self.graph, &self.sites, self.control).ok_or(Refusal::Stopped)?;
        let (mut search, first) = (Search::default(), self.sites.first());
        let around =
            first.and_then(|&site| self.ruler.within(site, f64::INFINITY, &mut search, self.control));
        let around =
            Vec::from_iter(around.unwrap_or_default().iter().map(|near| near.1).filter(|&own| own > 0.0));
        let greatest = |all: &[f64]| all.iter().copied().filter(|own| own.is_finite()).fold(0.0, f64::max);
        let far = 2.0 * greatest(&around).max(greatest(&nearest.distances));
        let least = around.iter().copied().fold(far, f64::min).max(far / 8.0 / (1 + self.sites.len()) as f64);
        let least = if self.variant.ruler.is_none() { least.ceil() } else { least };
        let (mut radius, mut work) = (least, Bracket::new().work);
        while !self.control.stopped() {
            match self.probe(radius, work)? {
                Verdict::Met(picks) => return Ok(Some((picks, radius))),
                Verdict::Refuted if radius.is_infinite() => return Ok(None),
                Verdict::Refuted => self.best.lower = radius,
                Verdict::Open => work = work.saturating_mul(2),
            }
            radius = if radius < far { 2.0 * radius } else { f64::INFINITY };
        }
        Err(Refusal::Stopped)
    }

    fn search(&mut self) -> Result<(), Refusal> {
        let Some((picks, radius)) = self.first_answer()? else {
            self.best.lower = f64::INFINITY;
            return Ok(());
        };
        (self.best.picks, self.best.radius) = (picks.clone(), radius);
        let (mut radii, mut bracket) = (self.radii(radius)?, Bracket::new());
        self.accept(picks, &mut radii);
        loop {
            self.best.lower = radii[0];
            self.control.report(as_cost(self.best.lower), as_cost(self.best.radius));
            if radii.len() == 1 || self.control.stopped() {
                return Ok(());
            }
            let wanted = bracket.next(self.best.lower, self.best.radius, true);
            let at = radii.partition_point(|&radius| radius <= wanted).clamp(1, radii.len() - 1) - 1;
            match self.probe(radii[at], bracket.work)? {
                Verdict::Met(picks) => {
                    radii.truncate(at + 1);
                    self.accept(picks, &mut radii);
                }
                Verdict::Refuted => drop(radii.drain(..=at)),
                Verdict::Open => bracket.put_off(wanted),
            }
        }
    }
}

pub fn centers(
    graph: &Graph,
    variant: &Variant,
    budget: Cost,
    settings: &Settings,
    control: &Control,
) -> Result<Centers, Refusal> {
    let mut whole = Whole {
        graph,
        variant,
        ruler: variant.ruler.clone().unwrap_or_else(|| Ruler::hops(graph).into()),
        sites: variant.all_sites(graph),
        budget: budget + variant.costs(&variant.include).iter().sum::<Cost>(),
        settings,
        control,
        best: Centers {
            picks: Vec::new(),
            radius: f64::INFINITY,
            lower: 0.0,
            rounds: 0,
            sample: graph.targets,
        },
    };
    match whole.search() {
        Err(refusal) if whole.best.radius.is_infinite() => Err(refusal),
        _ => Ok(whole.best),
    }
}
