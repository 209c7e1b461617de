//! One node of the search: bound it, drop the sets that cannot help, and list its branches.

use super::bound_selection::{GAIN_SEARCH_PICKS, Tactic, Tactics};
use super::element_choice::{self, ElementChoice};
use super::gain_search::{GainSearch, MAX_GAIN, MAX_OPEN, Workspace};
use super::lagrangian::{self, LagrangianBound, Subgradient};
use super::last_picks::{Tables, ThreePicks, two_picks};
use super::matrix::Matrix;
use crate::util::bits;
use crate::util::simd::Vector;
use crate::{Cost, ElementId, SetId};

/// Where the gain search does not apply, the Lagrangian bound is used from this many picks left.
const LAGRANGIAN_PICKS: usize = 6;

/// A search keeps its initial tactics for this multiple of [`Matrix::patience`].
const QUIET: u64 = 10;

/// With at most this many branches, looking for an element with fewer covering sets does not pay.
const HANDFUL: usize = 12;

/// From this many branches on, the search for the last three picks builds lookup tables.
const WIDE: usize = 24;

/// Branches are compared pairwise for containment up to this many.
const MAX_COMPARED: usize = 16;

/// The outcome of expanding a node.
pub enum Verdict {
    /// No cover within the budget lies below the node.
    Pruned,
    /// The sets in `Expander::picks` complete a cover.
    Solved,
    /// If the node has a cover, some cheapest one holds a set of `Expander::picks`.
    Branch,
}

/// One thread's state for expanding nodes.
pub struct Expander<'a> {
    matrix: &'a Matrix,
    /// Breaks ties between sets that gain as much; the lower rank goes first.
    ranks: &'a [u16],
    pub picks: Vec<SetId>,
    /// Roughly nanoseconds, but the same on every run.
    pub work: u64,
    pub subgradient: Subgradient,
    pub tactics: Tactics<'a>,
    /// Whether only bounds may remove allowed sets. Dominance would break the symmetry that orbital branching needs.
    pub keeps_symmetry: bool,
    /// How many uncovered elements each allowed set covers.
    gains: Vec<u16>,
    live: Vec<SetId>,
    tally: Vec<u16>,
    keys: Vec<u64>,
    /// `number of allowed sets << 16 | element`, for each uncovered element.
    rarity: Vec<u32>,
    rest: Vec<u64>,
    element_choice: ElementChoice,
    tables: Tables,
    space: Workspace,
}

impl<'a> Expander<'a> {
    pub fn new(matrix: &'a Matrix, ranks: &'a [u16]) -> Self {
        Self {
            matrix,
            ranks,
            picks: Vec::with_capacity(matrix.sets()),
            work: 0,
            subgradient: Subgradient::default(),
            tactics: Tactics::new(&matrix.best_tactics, QUIET.saturating_mul(matrix.patience)),
            keeps_symmetry: false,
            gains: vec![0; matrix.sets()],
            live: Vec::with_capacity(matrix.sets()),
            tally: vec![0; matrix.elements + 1],
            keys: Vec::with_capacity(matrix.sets()),
            rarity: Vec::with_capacity(matrix.elements),
            rest: vec![0; matrix.words],
            element_choice: ElementChoice::default(),
            tables: Tables::default(),
            space: Workspace::default(),
        }
    }

    /// Examines the node that must cover the elements `open` with `allowed` sets that cost at most `budget`.
    #[inline(always)]
    pub fn expand<V: Vector>(
        &mut self,
        open: &[u64],
        allowed: &mut [u64],
        budget: Cost,
        depth: usize,
    ) -> Verdict {
        let matrix = self.matrix;
        self.picks.clear();
        self.work += 40;
        let missing = bits::count(open) as usize;
        if missing == 0 {
            return Verdict::Solved;
        }
        let picks = budget.min(missing as Cost) as usize;
        let has_last_picks = matrix.unit_costs && !matrix.has_conflicts();
        self.tactics.arrive(picks, self.work);
        if has_last_picks && picks == 2 {
            let pair = two_picks::<V>(matrix, open, allowed, &mut self.work);
            return self.verdict(pair);
        }
        let best_gain = self.count_gains(open, allowed, budget);
        let mut by_gain = usize::MAX;
        if matrix.unit_costs {
            if best_gain * picks < missing {
                return Verdict::Pruned;
            }
            if best_gain == missing {
                let whole = self.live.iter().find(|&&set| self.gains[set as usize] as usize == missing);
                return self.verdict(whole.map(|&set| [set]));
            }
            by_gain = self.bound_by_gains(allowed, missing, picks, best_gain);
            if by_gain == 0 {
                return Verdict::Pruned;
            }
        }
        let (mut options, mut rarest) = (usize::MAX, 0);
        if picks > 3 || by_gain > HANDFUL {
            (options, rarest) = self.rarest(open, allowed);
        }
        let tactic = if has_last_picks { self.tactic(missing, picks, best_gain, options) } else { None };
        let has_gain_search = tactic.is_some_and(Tactic::uses_gain_search);
        let has_duals = options > 1
            && tactic.map_or(!matrix.unit_costs || picks >= LAGRANGIAN_PICKS, Tactic::uses_lagrangian)
            && self.is_lagrangian_worthwhile(picks, missing);
        self.subgradient.pass_down(depth);
        if has_duals {
            let (subgradient, work) = (&mut self.subgradient, &mut self.work);
            if !matrix.isa.run(LagrangianBound { subgradient, matrix, open, allowed, budget, depth, work }) {
                return Verdict::Pruned;
            }
            (options, rarest) = self.rarest(open, allowed);
        }
        if options == 0 {
            return Verdict::Pruned;
        }
        // Branching by gain excludes the strong sets first, so its later branches are small.
        let ratio = if has_duals {
            1.0
        } else if picks > 3 {
            2.0
        } else {
            1.5
        };
        if (by_gain as f64) <= options as f64 * ratio {
            self.list_strongest(allowed, missing.div_ceil(picks), by_gain);
        } else {
            if element_choice::applies(matrix, picks, options) {
                let rare = self.rarity.iter().filter(|&&key| (key >> 16) as usize <= options + options / 2);
                let (elements, gains) = (rare.map(|key| key & 0xffff), &self.gains);
                rarest = self
                    .element_choice
                    .lightest(matrix, elements, allowed, gains, &mut self.work)
                    .unwrap_or(rarest);
            }
            self.list_covering_sets(open, allowed, rarest, has_duals);
        }
        if has_last_picks && picks == 3 {
            let triple = self.three_picks::<V>(open, allowed, options != usize::MAX);
            return self.verdict(triple);
        }
        if has_gain_search {
            let (firsts, space, work) = (&self.picks[..], &mut self.space, &mut self.work);
            let refuted = matrix.isa.run(GainSearch { matrix, open, allowed, firsts, picks, space, work });
            self.picks.drain(..refuted).for_each(|set| bits::remove(allowed, set));
            if self.picks.is_empty() {
                return Verdict::Pruned;
            }
        }
        Verdict::Branch
    }

    /// `None` where the gain search cannot be used.
    #[inline(always)]
    fn tactic(&mut self, missing: usize, picks: usize, best_gain: usize, options: usize) -> Option<Tactic> {
        if !GAIN_SEARCH_PICKS.contains(&picks) || missing > MAX_OPEN || best_gain > MAX_GAIN {
            return None;
        }
        let strong: u16 = self.tally[..=best_gain].iter().skip(missing.div_ceil(picks - 1)).sum();
        Some(self.tactics.choose(picks, strong.into(), options, self.work))
    }

    /// The Lagrangian bound proves nothing while the picks left could cover everything several times over. Where the
    /// whole problem fits one word, the search is quicker without it.
    fn is_lagrangian_worthwhile(&self, picks: usize, missing: usize) -> bool {
        let (matrix, is_tiny) = (self.matrix, self.matrix.sets().max(self.matrix.elements) <= 64);
        (!matrix.unit_costs || !is_tiny && picks * matrix.degree < 2 * matrix.sets())
            && 2 * missing * matrix.degree <= lagrangian::MAX_WORK
    }

    #[inline(always)]
    fn verdict<const N: usize>(&mut self, found: Option<[SetId; N]>) -> Verdict {
        let Some(sets) = found else { return Verdict::Pruned };
        self.picks.clear();
        self.picks.extend(sets);
        self.picks.sort_unstable();
        self.picks.dedup();
        Verdict::Solved
    }

    /// Fills `gains` and `live`, drops sets that are useless or too expensive, and returns the top gain.
    #[inline(always)]
    fn count_gains(&mut self, open: &[u64], allowed: &mut [u64], budget: Cost) -> usize {
        let (matrix, words) = (self.matrix, open.len());
        self.live.resize(matrix.sets(), 0);
        let (mut best, mut count) = (0, 0);
        for (word, allowed) in allowed.iter_mut().enumerate() {
            let mut left = *allowed;
            while left != 0 {
                let set = 64 * word as u32 + left.trailing_zeros();
                let gain = bits::count_common(open, matrix.members(set, words));
                self.gains[set as usize] = gain as u16;
                self.live[count] = set;
                count += 1;
                best = best.max(gain);
                if !matrix.unit_costs && (gain == 0 || matrix.costs[set as usize] > budget) {
                    *allowed &= !(1 << (set % 64));
                }
                left &= left - 1;
            }
        }
        self.live.truncate(count);
        self.work += (count * (2 + words / 3)) as u64;
        best as usize
    }

    /// The gains of `picks` sets must add up to `missing`. Removes the sets that fall short even together with the best
    /// others, and returns how many sets can be the one with the highest gain in a cover.
    #[inline(always)]
    fn bound_by_gains(&mut self, allowed: &mut [u64], missing: usize, picks: usize, best: usize) -> usize {
        let tally = &mut self.tally[..=best];
        tally.fill(0);
        for &set in &self.live {
            tally[self.gains[set as usize] as usize] += 1;
        }
        // A window of `picks` sets slides down the gains while its sum still reaches `missing`.
        let (mut head, mut tail) = (Descent::new(tally), Descent::new(tally));
        let (mut reach, mut weakest) = (0, 0);
        for _ in 0..picks {
            weakest = head.next();
            reach += weakest;
        }
        if reach < missing {
            return 0;
        }
        let needed = (missing + weakest).saturating_sub(reach).max(1);
        let mut strong = 0;
        while reach >= missing {
            strong += 1;
            reach = reach + head.next() - tail.next();
        }
        for &set in &self.live {
            let weak = (self.gains[set as usize] as usize) < needed;
            allowed[set as usize / 64] &= !(u64::from(weak) << (set % 64));
        }
        self.work += (self.live.len() + strong) as u64;
        strong
    }

    /// The fewest allowed covering sets that an uncovered element has, and that element.
    #[inline(always)]
    fn rarest(&mut self, open: &[u64], allowed: &[u64]) -> (usize, ElementId) {
        self.rarity.clear();
        let mut least = u32::MAX;
        for element in bits::ones(open) {
            let key =
                bits::count_common(allowed, self.matrix.covering_sets(element, open.len())) << 16 | element;
            self.rarity.push(key);
            least = least.min(key);
        }
        self.work += (self.rarity.len() * (2 + open.len() / 3)) as u64;
        ((least >> 16) as usize, least & 0xffff)
    }

    #[inline(always)]
    fn priority(&self, set: SetId) -> u64 {
        let rank = self.ranks.get(set as usize).copied().unwrap_or(0);
        u64::from(!self.gains[set as usize]) << 32 | u64::from(rank) << 16 | u64::from(set)
    }

    #[inline(always)]
    fn list_keys(&mut self, most: usize) {
        self.keys.sort_unstable();
        self.work += 8 * self.keys.len() as u64;
        self.picks.extend(self.keys.iter().take(most).map(|&key| key as SetId & 0xffff));
    }

    /// Branches on which set gains the most.
    #[inline(always)]
    fn list_strongest(&mut self, allowed: &[u64], least_gain: usize, most: usize) {
        self.keys.clear();
        for &set in &self.live {
            if self.gains[set as usize] as usize >= least_gain && bits::has(allowed, set) {
                self.keys.push(self.priority(set));
            }
        }
        self.list_keys(most);
    }

    /// Branches on which set covers `element`.
    #[inline(always)]
    fn list_covering_sets(&mut self, open: &[u64], allowed: &mut [u64], element: ElementId, has_duals: bool) {
        let (matrix, words) = (self.matrix, open.len());
        self.keys.clear();
        for set in bits::ones(matrix.covering_sets(element, words)) {
            if bits::has(allowed, set) {
                self.keys.push(self.priority(set));
            }
        }
        self.list_keys(usize::MAX);
        if self.picks.len() <= MAX_COMPARED && !matrix.has_conflicts() {
            // A set is dominated by one that covers all its uncovered elements and costs no more.
            let mut kept = 0;
            for at in 0..self.picks.len() {
                let set = self.picks[at];
                let row = matrix.members(set, words);
                let beaten = self.picks[..kept].iter().any(|&other| {
                    let wider = matrix.members(other, words);
                    (0..words).all(|i| open[i] & row[i] & !wider[i] == 0)
                        && matrix.costs[other as usize] <= matrix.costs[set as usize]
                });
                if !beaten {
                    self.picks[kept] = set;
                    kept += 1;
                } else if !self.keeps_symmetry {
                    bits::remove(allowed, set);
                }
            }
            self.picks.truncate(kept);
        }
        if has_duals {
            // With equal costs, the order by gain makes the later branches smaller.
            if !matrix.unit_costs {
                self.subgradient.sort(&mut self.picks);
            }
            self.subgradient.drop_hopeless(&mut self.picks);
        }
    }

    #[inline(always)]
    fn three_picks<V: Vector>(
        &mut self,
        open: &[u64],
        allowed: &mut [u64],
        rated: bool,
    ) -> Option<[SetId; 3]> {
        let (matrix, words) = (self.matrix, open.len());
        if rated && self.picks.len() >= WIDE {
            if self.rarity.len() > 64 {
                self.rarity.select_nth_unstable(64);
                self.rarity.truncate(64);
            }
            self.rarity.sort_unstable();
            self.rarity.iter_mut().for_each(|key| *key &= 0xffff);
            let (firsts, sample) = (&self.picks[..], &self.rarity[..]);
            let (tables, work) = (&mut self.tables, &mut self.work);
            return matrix.isa.run(ThreePicks { matrix, open, allowed, firsts, sample, tables, work });
        }
        let rest = &mut self.rest[..words];
        for &first in &self.picks {
            rest.copy_from_slice(open);
            bits::subtract(rest, matrix.members(first, words));
            if let Some([second, third]) = two_picks::<V>(matrix, rest, allowed, &mut self.work) {
                return Some([first, second, third]);
            }
            bits::remove(allowed, first);
        }
        None
    }
}

/// Reads a histogram of gains from the largest down, and then zeros.
struct Descent<'a> {
    tally: &'a [u16],
    gain: usize,
    left: u16,
}

impl<'a> Descent<'a> {
    #[inline(always)]
    fn new(tally: &'a [u16]) -> Self {
        Self { tally, gain: tally.len(), left: 0 }
    }

    #[inline(always)]
    fn next(&mut self) -> usize {
        while self.left == 0 {
            if self.gain == 0 {
                return 0;
            }
            self.gain -= 1;
            self.left = self.tally[self.gain];
        }
        self.left -= 1;
        self.gain
    }
}
