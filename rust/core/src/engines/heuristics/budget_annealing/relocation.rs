//! Heat-bath moves for large sets with equal knapsack weights: remove one pick, and place it at a site drawn from the
//! Boltzmann distribution.
//!
//! Tables of what each site would save (after Resende and Werneck, 2007) rate all sites in one sweep.

use super::blocks::Blocks;
use super::{Moves, Phase};
use crate::portfolio::EngineContext;
use crate::util::indices::NONE;
use crate::util::simd::{Isa, Vector, VectorKernel};
use crate::{ConstraintKind, Cost, ElementId, Instance, SetId};

const MAX_ENTRIES: usize = 1 << 24;

/// A sweep must not take much longer than the changes to the tables.
const MIN_WIDTH: usize = 12;
const SITES_PER_WIDTH: usize = 400;

/// Sites that are worse than the present one by this multiple of the temperature are ignored.
const CUTOFF: f64 = 7.0;

const CHUNK: usize = 32;

/// A pick looks at all sites once in so many turns, and otherwise at the chunks that were nearly good enough.
const FULL_SWEEP: usize = 10;

/// How many picks may move when only a local part of the solution is annealed.
const PART: std::ops::RangeInclusive<usize> = 8..=24;

pub struct Relocation<'a> {
    instance: &'a Instance,
    isa: Isa,
    blocks: Blocks,
    penalties: Vec<f64>,
    /// The penalties times `scale`, plus what [`Phase::Reweighting`] has added.
    weights: Vec<i32>,
    scale: f64,
    /// Reweighting stops at this weight, which keeps the sums in range.
    heaviest: i32,
    is_reweighting: bool,
    /// The site of each pick, or `NONE`.
    picks: Vec<SetId>,
    /// How many picks hold each element, and the xor of their positions.
    holders: Vec<(u32, u32)>,
    /// For each site, the uncovered weight that it covers. Then for each pick and site, the weight that only this pick
    /// covers and the site would too.
    gains: Vec<i32>,
    overlaps: Vec<i32>,
    saved: f64,
    options: Vec<(f32, SetId)>,
    /// The picks that may move.
    active: Vec<usize>,
    /// The chunks of sites that each pick looks at.
    near: Vec<Vec<u32>>,
    turn: usize,
    rng: fastrand::Rng,
    work: u64,
}

/// The number of sites and how many of them the budget affords, if all have the same knapsack weight.
fn shape(instance: &Instance) -> Option<(usize, usize)> {
    let budget = instance.budget.as_ref()?;
    let (sites, weight) = (budget.weights.iter().rposition(|&weight| weight > 0)? + 1, budget.weights[0]);
    let picks =
        budget.weights[..sites].iter().all(|&other| other == weight).then(|| budget.limit / weight)?;
    Some((sites, picks.min(sites as u64) as usize))
}

impl Relocation<'_> {
    pub fn suits(instance: &Instance) -> bool {
        let Some((sites, picks)) = shape(instance).filter(|_| instance.has_only(&[ConstraintKind::Budget]))
        else {
            return false;
        };
        let width = instance.members.starts()[sites] as usize / sites;
        width >= MIN_WIDTH && sites <= SITES_PER_WIDTH * width && (1..=MAX_ENTRIES / sites).contains(&picks)
    }

    pub fn most_bytes(instance: &Instance) -> usize {
        4 * MAX_ENTRIES.min(instance.sites().pow(2))
    }

    #[inline(always)]
    fn change(&mut self, element: ElementId, pick: usize, is_added: bool) {
        let (at, sites) = (element as usize, self.gains.len());
        let (count, others) = self.holders[at];
        self.holders[at] = (if is_added { count + 1 } else { count - 1 }, others ^ pick as u32);
        let (count, other) = if is_added { (count, others) } else { self.holders[at] };
        self.work += 5;
        if count > 1 {
            return;
        }
        let weight = if is_added { self.weights[at] } else { -self.weights[at] };
        if count == 0 {
            self.work += self.blocks.add(element, weight, &mut self.overlaps[pick * sites..][..sites]);
            self.work += self.blocks.add(element, -weight, &mut self.gains);
            self.saved += if is_added { self.penalties[at] } else { -self.penalties[at] };
        } else {
            self.work +=
                self.blocks.add(element, -weight, &mut self.overlaps[other as usize * sites..][..sites]);
        }
    }

    #[inline(always)]
    fn put(&mut self, pick: usize, site: SetId) {
        let members = |set: SetId| if set == NONE { &[][..] } else { &self.instance.members[set] };
        let (old, new) = (members(self.picks[pick]), members(site));
        let (mut from, mut to) = (0, 0);
        while from < old.len() || to < new.len() {
            let (left, met) = (*old.get(from).unwrap_or(&NONE), *new.get(to).unwrap_or(&NONE));
            if left != met {
                self.change(left.min(met), pick, met < left);
            }
            (from, to) = (from + usize::from(left <= met), to + usize::from(met <= left));
        }
        self.work += 2 * (old.len() + new.len()) as u64;
        self.picks[pick] = site;
    }

    fn plain_weight(&self, element: usize) -> i32 {
        (self.penalties[element] * self.scale) as i32
    }

    /// Sets the weight of an uncovered element.
    fn weigh(&mut self, element: usize, weight: i32) {
        let more = weight - std::mem::replace(&mut self.weights[element], weight);
        if more != 0 {
            self.work += self.blocks.add(element as ElementId, more, &mut self.gains);
        }
    }

    fn raise_weights(&mut self) {
        for at in 0..self.holders.len() {
            if self.holders[at].0 == 0 && self.weights[at] < self.heaviest {
                self.weigh(at, (self.weights[at] + self.plain_weight(at)).min(self.heaviest));
            }
        }
        self.work += self.holders.len() as u64 / 2;
    }

    /// A pick near `pick`: the only one that covers the end of a short random walk.
    fn neighbour(&mut self, pick: usize) -> Option<usize> {
        let (instance, rng) = (self.instance, &mut self.rng);
        let mut element =
            *rng.choice(&instance.members[Some(self.picks[pick]).filter(|&site| site != NONE)?])?;
        for _ in 0..2 {
            let set = *rng.choice(&instance.covering_sets[element])?;
            element = *rng.choice(&instance.members[set])?;
        }
        Some(self.holders[element as usize]).filter(|held| held.0 == 1).map(|held| held.1 as usize)
    }

    /// Picks that lie together. Half the time they are two groups, so that a pick can go from one to the other.
    fn part(&mut self) -> Vec<usize> {
        let count = self.rng.usize(PART).min(self.picks.len());
        let (mut part, mut group, second) = (Vec::new(), 0, self.rng.usize(1..=2 * count));
        while part.len() < count {
            let mut next = None;
            for _ in 0..if part.is_empty() || part.len() == second { 0 } else { 100 } {
                let from = part[self.rng.usize(group..part.len()).min(self.rng.usize(group..part.len()))];
                next = self.neighbour(from).filter(|pick| !part.contains(pick));
                if next.is_some() {
                    break;
                }
            }
            group = if next.is_none() { part.len() } else { group };
            let any = std::iter::repeat_with(|| self.rng.usize(..self.picks.len()));
            part.extend(next.into_iter().chain(any).find(|pick| !part.contains(pick)));
        }
        part
    }
}

struct Attempt<'s, 'a>(&'s mut Relocation<'a>, f64);

impl VectorKernel for Attempt<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self(moves, temperature) = self;
        let Relocation { gains, overlaps, picks, options, rng, near, .. } = moves;
        let (pick, temperature) =
            (moves.active[moves.turn % moves.active.len()], (temperature * moves.scale).max(1e-3));
        let pick_overlaps = &overlaps[pick * gains.len()..][..gains.len()];
        let mut top = pick_overlaps.get(picks[pick] as usize).copied().unwrap_or(0);
        let margin = (CUTOFF * temperature).min(1e9) as i32;
        options.clear();
        let (gains, pick_overlaps) = (gains.as_chunks::<CHUNK>().0, pick_overlaps.as_chunks::<CHUNK>().0);
        let (near, is_full) = (&mut near[pick], moves.turn / moves.active.len() % FULL_SWEEP == 0);
        if is_full {
            near.clear();
            near.extend(0..gains.len() as u32);
        }
        moves.work += 4 * near.len() as u64;
        let mut kept = 0;
        for at in 0..near.len() {
            let chunk = near[at] as usize;
            let values: [i32; CHUNK] =
                std::array::from_fn(|at| gains[chunk][at].wrapping_add(pick_overlaps[chunk][at]));
            let best = values.into_iter().fold(0, i32::max);
            if best >= top - 2 * margin {
                (near[kept], kept) = (chunk as u32, kept + 1);
            }
            if best > 0 && best >= top - margin {
                top = top.max(best);
                let floor = (top - margin).max(1);
                let mut found =
                    (0..CHUNK).fold(0u32, |found, at| found | u32::from(values[at] >= floor) << at);
                while found != 0 {
                    let at = found.trailing_zeros() as usize;
                    options.push((values[at] as f32, (chunk * CHUNK + at) as SetId));
                    found &= found - 1;
                }
                moves.work += 20;
            }
        }
        near.truncate(kept);
        let mut total = 0.0;
        for (value, _) in options.iter_mut() {
            total += ((*value - top as f32) / temperature as f32).exp();
            *value = total;
        }
        let drawn = rng.f32() * total;
        moves.work += (50 + 8 * options.len()) as u64;
        moves.turn += 1;
        // A site that is already picked gains nothing, so it is skipped.
        if let Some(&(_, site)) =
            options.iter().find(|option| option.0 >= drawn).filter(|option| option.1 != picks[pick])
        {
            moves.put(pick, site);
        }
    }
}

impl<'a> Moves<'a> for Relocation<'a> {
    const TEMPERATURES: (f64, f64) = (0.024, 0.003);
    const FIRST_MOVES: u64 = 10;
    const HAS_PHASES: bool = true;

    fn new(EngineContext { instance, isa, seed, .. }: EngineContext<'a>, penalties: Vec<f64>) -> Self {
        let (sites, picks) = shape(instance).expect("it suits");
        let rows = instance.members.rows().take(sites);
        let most =
            rows.clone().map(|row| row.iter().map(|&at| penalties[at as usize]).sum()).fold(1.0, f64::max);
        let widest = rows.clone().map(<[_]>::len).max().unwrap_or(1);
        let scale = (1 << 26) as f64 / most;
        let weights: Vec<i32> = penalties.iter().map(|penalty| (penalty * scale) as i32).collect();
        let mut gains: Vec<i32> = rows.map(|row| row.iter().map(|&at| weights[at as usize]).sum()).collect();
        gains.resize(sites.next_multiple_of(CHUNK), 0);
        Self {
            instance,
            isa,
            blocks: Blocks::new(instance, sites),
            gains,
            penalties,
            weights,
            scale,
            heaviest: ((1 << 30) / widest.max(2)) as i32,
            is_reweighting: false,
            picks: vec![NONE; picks],
            holders: vec![(0, 0); instance.elements()],
            overlaps: vec![0; picks * sites.next_multiple_of(CHUNK)],
            saved: 0.0,
            options: Vec::new(),
            active: Vec::new(),
            near: vec![Vec::new(); picks],
            turn: 0,
            rng: fastrand::Rng::with_seed(seed),
            work: 0,
        }
    }

    fn start(&mut self, sets: &[SetId], limit: Cost, phase: Phase) -> usize {
        while self.picks.len() as Cost > (limit / self.instance.knapsack_weight(0)).max(1) {
            self.put(self.picks.len() - 1, NONE);
            self.picks.pop();
        }
        if std::mem::replace(&mut self.is_reweighting, phase == Phase::Reweighting) {
            (0..self.picks.len()).for_each(|pick| self.put(pick, NONE));
            (0..self.weights.len()).for_each(|at| self.weigh(at, self.plain_weight(at)));
        }
        // A pick that is in its place stays there, which saves most of the work.
        let mut sites = sets.to_vec();
        sites.sort_unstable();
        let mut others = sites.clone();
        others.retain(|site| !self.picks.contains(site));
        for pick in 0..self.picks.len() {
            if sites.binary_search(&self.picks[pick]).is_err() {
                self.put(pick, others.pop().unwrap_or(NONE));
            }
        }
        self.active = if phase == Phase::Part { self.part() } else { (0..self.picks.len()).collect() };
        self.turn = 0;
        self.active.len()
    }

    fn attempt(&mut self, temperature: f64) -> u64 {
        if self.is_reweighting && self.turn.is_multiple_of(self.picks.len()) {
            self.raise_weights();
        }
        self.isa.run(Attempt(self, temperature));
        std::mem::take(&mut self.work)
    }

    fn saved(&self) -> f64 {
        self.saved
    }

    fn chosen(&self) -> Vec<SetId> {
        self.picks.iter().copied().filter(|&site| site != NONE).collect()
    }
}
