//! For wide sets with equal shares: lifts one pick, and puts it down anywhere, with the odds of the heat.
//!
//! Tables of what each site would save (after Resende and Werneck, 2007) rate all places in one sweep.

use super::blocks::Blocks;
use super::{Moves, Phase};
use crate::portfolio::Task;
use crate::util::indices::NONE;
use crate::util::simd::{Isa, Kernel, Vector};
use crate::{Cost, Cover, ElementId, SetId, Sides};

const MAX_ENTRIES: usize = 1 << 24;

/// A sweep must not take much longer than the changes to the tables.
const MIN_WIDTH: usize = 12;
const SITES_PER_WIDTH: usize = 400;

/// Places that are worse than the present one by so many heats are not considered.
const CUTOFF: f64 = 7.0;

const CHUNK: usize = 32;

/// A pick looks at all sites once in so many turns, and otherwise at the chunks that were nearly good enough.
const FULL_SWEEP: usize = 10;

/// The picks of a part.
const PART: std::ops::RangeInclusive<usize> = 8..=24;

pub struct Relocation<'a> {
    cover: &'a Cover,
    isa: Isa,
    blocks: Blocks,
    penalties: Vec<f64>,
    /// The penalties, times `scale`, and more while they are pressed.
    weights: Vec<i32>,
    scale: f64,
    /// Pressing stops at this weight, which keeps the sums in range.
    heaviest: i32,
    is_pressed: bool,
    /// The site of each pick, or `NONE`.
    picks: Vec<SetId>,
    /// How many picks hold each element, and the xor of their positions.
    holders: Vec<(u32, u32)>,
    /// For each site, the weight that it holds of what is open, and then of what each pick alone holds.
    gains: Vec<i32>,
    overlaps: Vec<i32>,
    saved: f64,
    options: Vec<(f32, SetId)>,
    /// The picks that take turns.
    active: Vec<usize>,
    /// The chunks of sites that each pick looks at.
    near: Vec<Vec<u32>>,
    turn: usize,
    rng: fastrand::Rng,
    work: u64,
}

/// The sets up to the last that takes part of the budget, and how many of them it affords.
fn shape(cover: &Cover) -> Option<(usize, usize)> {
    let budget = cover.budget.as_ref()?;
    let (sites, share) = (budget.shares.iter().rposition(|&share| share > 0)? + 1, budget.shares[0]);
    let picks = budget.shares[..sites].iter().all(|&own| own == share).then(|| budget.limit / share)?;
    Some((sites, picks.min(sites as u64) as usize))
}

impl Relocation<'_> {
    pub fn suits(cover: &Cover) -> bool {
        let Some((sites, picks)) = shape(cover).filter(|_| cover.sides() == Sides::BUDGET) else {
            return false;
        };
        let width = cover.members.starts()[sites] as usize / sites;
        width >= MIN_WIDTH && sites <= SITES_PER_WIDTH * width && (1..=MAX_ENTRIES / sites).contains(&picks)
    }

    pub fn most_bytes(cover: &Cover) -> usize {
        4 * MAX_ENTRIES.min(cover.sites().pow(2))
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
        let members = |set: SetId| if set == NONE { &[][..] } else { &self.cover.members[set] };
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

    /// The element must be open.
    fn weigh(&mut self, element: usize, weight: i32) {
        let more = weight - std::mem::replace(&mut self.weights[element], weight);
        if more != 0 {
            self.work += self.blocks.add(element as ElementId, more, &mut self.gains);
        }
    }

    fn press(&mut self) {
        for at in 0..self.holders.len() {
            if self.holders[at].0 == 0 && self.weights[at] < self.heaviest {
                self.weigh(at, (self.weights[at] + self.plain_weight(at)).min(self.heaviest));
            }
        }
        self.work += self.holders.len() as u64 / 2;
    }

    /// The pick that alone holds where a short random walk from `pick` ends.
    fn neighbour(&mut self, pick: usize) -> Option<usize> {
        let (cover, rng) = (self.cover, &mut self.rng);
        let mut element =
            *rng.choice(&cover.members[Some(self.picks[pick]).filter(|&site| site != NONE)?])?;
        for _ in 0..2 {
            let set = *rng.choice(&cover.owners[element])?;
            element = *rng.choice(&cover.members[set])?;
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

impl Kernel for Attempt<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self(moves, heat) = self;
        let Relocation { gains, overlaps, picks, options, rng, near, .. } = moves;
        let (pick, heat) = (moves.active[moves.turn % moves.active.len()], (heat * moves.scale).max(1e-3));
        let own = &overlaps[pick * gains.len()..][..gains.len()];
        let mut top = own.get(picks[pick] as usize).copied().unwrap_or(0);
        let margin = (CUTOFF * heat).min(1e9) as i32;
        options.clear();
        let (gains, own) = (gains.as_chunks::<CHUNK>().0, own.as_chunks::<CHUNK>().0);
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
                std::array::from_fn(|at| gains[chunk][at].wrapping_add(own[chunk][at]));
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
            total += ((*value - top as f32) / heat as f32).exp();
            *value = total;
        }
        let drawn = rng.f32() * total;
        moves.work += (50 + 8 * options.len()) as u64;
        moves.turn += 1;
        // A site that has a pick already saves nothing, and so is no option.
        if let Some(&(_, site)) = options.iter().find(|own| own.0 >= drawn).filter(|own| own.1 != picks[pick])
        {
            moves.put(pick, site);
        }
    }
}

impl<'a> Moves<'a> for Relocation<'a> {
    const HEATS: (f64, f64) = (0.024, 0.003);
    const FIRST_MOVES: u64 = 10;
    const HAS_PHASES: bool = true;

    fn new(Task { cover, isa, seed, .. }: Task<'a>, penalties: Vec<f64>) -> Self {
        let (sites, picks) = shape(cover).expect("it suits");
        let rows = cover.members.rows().take(sites);
        let most =
            rows.clone().map(|row| row.iter().map(|&at| penalties[at as usize]).sum()).fold(1.0, f64::max);
        let widest = rows.clone().map(<[_]>::len).max().unwrap_or(1);
        let scale = (1 << 26) as f64 / most;
        let weights: Vec<i32> = penalties.iter().map(|penalty| (penalty * scale) as i32).collect();
        let mut gains: Vec<i32> = rows.map(|row| row.iter().map(|&at| weights[at as usize]).sum()).collect();
        gains.resize(sites.next_multiple_of(CHUNK), 0);
        Self {
            cover,
            isa,
            blocks: Blocks::new(cover, sites),
            gains,
            penalties,
            weights,
            scale,
            heaviest: ((1 << 30) / widest.max(2)) as i32,
            is_pressed: false,
            picks: vec![NONE; picks],
            holders: vec![(0, 0); cover.elements()],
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
        while self.picks.len() as Cost > (limit / self.cover.share(0)).max(1) {
            self.put(self.picks.len() - 1, NONE);
            self.picks.pop();
        }
        if std::mem::replace(&mut self.is_pressed, phase == Phase::Pressed) {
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

    fn attempt(&mut self, heat: f64) -> u64 {
        if self.is_pressed && self.turn.is_multiple_of(self.picks.len()) {
            self.press();
        }
        self.isa.run(Attempt(self, heat));
        std::mem::take(&mut self.work)
    }

    fn saved(&self) -> f64 {
        self.saved
    }

    fn chosen(&self) -> Vec<SetId> {
        self.picks.iter().copied().filter(|&site| site != NONE).collect()
    }
}
