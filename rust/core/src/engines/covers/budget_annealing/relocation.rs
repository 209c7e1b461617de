//! For wide sets with equal shares: lifts one pick, and puts it down anywhere, with the odds of the heat.
//!
//! Tables of what each site would save (after Resende and Werneck, 2007) rate all places in one sweep.

use super::Moves;
use crate::indices::NONE;
use crate::race::Task;
use crate::search::{Isa, Kernel, Vector};
use crate::{Cover, ElementId, SetId};

const MAX_ENTRIES: usize = 1 << 24;

/// A sweep must not take much longer than the changes to the tables.
const MIN_WIDTH: usize = 12;
const SITES_PER_WIDTH: usize = 400;

/// Places that are worse than the present one by so many heats are not considered.
const CUTOFF: f64 = 7.0;

const CHUNK: usize = 32;

pub struct Relocation<'a> {
    cover: &'a Cover,
    isa: Isa,
    penalties: Vec<f64>,
    /// The penalties, times `scale`.
    weights: Vec<i32>,
    scale: f64,
    /// The site of each pick, or `NONE`.
    picks: Vec<SetId>,
    /// How many picks hold each element, and the xor of their positions.
    holders: Vec<(u32, u32)>,
    /// For each site, the weight that it holds of what is open, and then of what each pick alone holds.
    gains: Vec<i32>,
    overlaps: Vec<i32>,
    saved: f64,
    options: Vec<(f32, SetId)>,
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
    /// `None` if it does not suit the problem.
    pub fn bytes(cover: &Cover) -> Option<usize> {
        let (sites, picks) = shape(cover)?;
        let width = cover.members.starts()[sites] as usize / sites;
        let suits = width >= MIN_WIDTH && sites <= SITES_PER_WIDTH * width;
        (suits && (1..=MAX_ENTRIES / sites).contains(&picks)).then_some(4 * sites * picks)
    }

    #[inline(always)]
    fn change(&mut self, element: ElementId, pick: usize, is_added: bool) {
        let (at, sites) = (element as usize, self.gains.len());
        let (count, others) = self.holders[at];
        self.holders[at] = (if is_added { count + 1 } else { count - 1 }, others ^ pick as u32);
        let (count, other) = if is_added { (count, others) } else { self.holders[at] };
        let (owners, weight) =
            (&self.cover.owners[element], if is_added { self.weights[at] } else { -self.weights[at] });
        let owners = owners.iter().map(|&set| set as usize).take_while(|&set| set < sites);
        if count == 0 {
            let own = &mut self.overlaps[pick * sites..][..sites];
            for site in owners {
                (self.gains[site], own[site]) = (self.gains[site] - weight, own[site] + weight);
            }
            self.saved += if is_added { self.penalties[at] } else { -self.penalties[at] };
        } else if count == 1 {
            let own = &mut self.overlaps[other as usize * sites..][..sites];
            owners.for_each(|site| own[site] -= weight);
        }
        self.work += 5 + u64::from(count < 2) * self.cover.owners[element].len() as u64;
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
}

struct Attempt<'s, 'a>(&'s mut Relocation<'a>, f64);

impl Kernel for Attempt<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self(moves, heat) = self;
        let Relocation { gains, overlaps, picks, options, rng, .. } = moves;
        let (pick, heat) = (moves.turn % picks.len(), (heat * moves.scale).max(1e-3));
        let own = &overlaps[pick * gains.len()..][..gains.len()];
        let mut top = own.get(picks[pick] as usize).copied().unwrap_or(0);
        let margin = (CUTOFF * heat).min(1e9) as i32;
        options.clear();
        for (chunk, (gains, own)) in gains.chunks(CHUNK).zip(own.chunks(CHUNK)).enumerate() {
            let best = gains.iter().zip(own).map(|(gain, own)| gain.wrapping_add(*own)).fold(0, i32::max);
            if best > 0 && best >= top - margin {
                top = top.max(best);
                let values =
                    gains.iter().zip(own).map(|(gain, own)| gain + own).zip((chunk * CHUNK) as SetId..);
                options.extend(
                    values.filter(|own| own.0 > 0 && own.0 >= top - margin).map(|own| (own.0 as f32, own.1)),
                );
                moves.work += 30;
            }
        }
        let mut total = 0.0;
        for (value, _) in options.iter_mut() {
            total += ((*value - top as f32) / heat as f32).exp();
            *value = total;
        }
        let drawn = rng.f32() * total;
        moves.work += (50 + gains.len() / 8 + 8 * options.len()) as u64;
        moves.turn += 1;
        // A site that has a pick already saves nothing, and so is no option.
        if let Some(&(_, site)) = options.iter().find(|own| own.0 >= drawn).filter(|own| own.1 != picks[pick])
        {
            moves.put(pick, site);
        }
    }
}

impl<'a> Moves<'a> for Relocation<'a> {
    const HEATS: (f64, f64) = (0.02, 0.002);
    const FIRST_MOVES: u64 = 10;

    fn new(Task { cover, isa, seed, .. }: Task<'a>, penalties: Vec<f64>) -> Self {
        let (sites, picks) = shape(cover).expect("it suits");
        let rows = cover.members.rows().take(sites);
        let most =
            rows.clone().map(|row| row.iter().map(|&at| penalties[at as usize]).sum()).fold(1.0, f64::max);
        let scale = (1 << 30) as f64 / most;
        let weights: Vec<i32> = penalties.iter().map(|penalty| (penalty * scale) as i32).collect();
        Self {
            cover,
            isa,
            gains: rows.map(|row| row.iter().map(|&at| weights[at as usize]).sum()).collect(),
            penalties,
            weights,
            scale,
            picks: vec![NONE; picks],
            holders: vec![(0, 0); cover.elements()],
            overlaps: vec![0; picks * sites],
            saved: 0.0,
            options: Vec::new(),
            turn: 0,
            rng: fastrand::Rng::with_seed(seed),
            work: 0,
        }
    }

    fn start(&mut self, sets: &[SetId]) -> u64 {
        (0..self.picks.len()).for_each(|pick| self.put(pick, sets.get(pick).copied().unwrap_or(NONE)));
        std::mem::take(&mut self.work)
    }

    fn attempt(&mut self, heat: f64) -> u64 {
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
