//! Connected covers: solve without connectivity, add the cuts that the answer misses, and repeat.
//!
//! The cuts are plain elements, so each round is an ordinary covering problem on which every
//! reduction is safe, and whose bound holds for the connected one.

mod cuts;
mod heuristic;

use std::sync::Arc;

use rustc_hash::FxHashSet;

pub(crate) use cuts::Separator;
pub(crate) use heuristic::Builder;

use crate::cover::NONE;
use crate::graph::components;
use crate::solve::{self, Outcome, Settings, Stats};
use crate::{Control, Cost, Cover, Csr, SetId, UNBOUNDED, greedy};

/// How far pruning looks for a way around a set.
const HORIZON: usize = 300;

/// The `groups` that cover every element alone.
pub(crate) fn covering_groups<'a>(cover: &'a Cover, groups: &'a Csr) -> impl Iterator<Item = &'a [SetId]> {
    let mut last_group = vec![NONE; cover.elements()];
    let covers = move |&group: &u32| {
        let elements = groups[group].iter().flat_map(|&set| &cover.members[set]);
        elements
            .filter(|&&element| std::mem::replace(&mut last_group[element as usize], group) != group)
            .count()
            == cover.elements()
    };
    groups.ids().filter(covers).map(|group| &groups[group])
}

/// In a spanning tree of the cover, every set but the root overlaps its parent, and so adds less
/// than its size. The cheapest fractional way to add up to all elements is a lower bound.
fn overlap_bound(cover: &Cover, links: &Csr) -> Cost {
    if links.pairs().map(|(_, next)| cover.members[next].len()).sum::<usize>() > 30_000_000 {
        return 0;
    }
    let mut holder = vec![NONE; cover.elements()];
    let (mut offers, mut root_bonus) = (Vec::new(), 0);
    for set in cover.members.ids() {
        cover.members[set].iter().for_each(|&element| holder[element as usize] = set);
        let shared = |&next: &SetId| {
            cover.members[next].iter().filter(|&&element| holder[element as usize] == set).count()
        };
        let overlap = links[set].iter().map(shared).min().unwrap_or(cover.members[set].len());
        root_bonus = root_bonus.max(overlap);
        offers.push((u128::from(cover.cost(set)), (cover.members[set].len() - overlap) as u128));
    }
    offers.retain(|&(_, gain)| gain > 0);
    offers.sort_unstable_by(|a, b| (a.0 * b.1).cmp(&(b.0 * a.1)));
    let (mut missing, mut bound) = ((cover.elements() - root_bonus) as u128, 0);
    for (cost, gain) in offers {
        bound += (cost * gain.min(missing)).div_ceil(gain);
        missing -= gain.min(missing);
    }
    bound as Cost
}

struct Run<'a> {
    builder: Builder<'a>,
    settings: &'a Settings,
    control: &'a Control,
    rng: fastrand::Rng,
    best: Vec<SetId>,
    upper: Cost,
    lower: Cost,
    /// The elements, then the cuts.
    owners: Csr,
    known_cuts: FxHashSet<Vec<SetId>>,
    /// A cover to walk on from, no dearer than the best plus a little.
    wanderer: Vec<SetId>,
}

impl Run<'_> {
    fn is_over(&self) -> bool {
        let decided = |most| self.upper <= most || self.lower > most;
        self.lower >= self.upper || self.settings.decide.is_some_and(decided) || self.control.stopped()
    }

    fn report(&self) {
        if self.settings.public {
            self.control.report(self.lower, self.upper);
        }
    }

    fn keep(&mut self, best: Vec<SetId>) {
        (self.upper, self.best) = (self.builder.cover.cost_of(&best), best.clone());
        if self.settings.public {
            self.control.set_snapshot(Arc::new(move || Some(best.clone())));
        }
        self.report();
    }

    /// Makes a connected cover of `sets`, and keeps it if it is good.
    fn repair(&mut self, sets: &[SetId]) {
        let joined = self.builder.join(sets, &mut self.rng);
        let Some(grown) = self.builder.grow(&joined, &mut self.rng) else { return };
        let sets = self.builder.prune(grown, HORIZON, &mut self.rng);
        let cost = self.builder.cover.cost_of(&sets);
        if cost < self.upper {
            self.keep(sets.clone());
        }
        if cost <= self.upper
            || self.rng.u8(..16) == 0 && cost - self.upper <= self.upper / self.best.len().max(1) as Cost
        {
            self.wanderer = sets;
        }
    }

    /// Takes out the chosen sets near some spots, and repairs the rest.
    fn shake(&mut self) {
        let Builder { cover, links } = self.builder;
        let mut chosen = cover.flags(&self.wanderer);
        for _ in 0..=self.rng.usize(..=self.wanderer.len() / 200) {
            let Some(&(mut spot)) = self.rng.choice(&self.wanderer) else { return };
            for _ in 0..self.rng.usize(2..24) {
                chosen[spot as usize] = false;
                spot = self.rng.choice(&links[spot]).copied().unwrap_or(spot);
            }
        }
        self.repair(&crate::flagged(&chosen));
    }

    /// Adds cuts that the cover `sets` misses. False if it misses none, and so holds a solution.
    fn separate(&mut self, sets: &[SetId]) -> bool {
        let Builder { cover, links } = self.builder;
        let chosen = cover.flags(sets);
        let groups = components(links, |set| chosen[set as usize]);
        if let Some(group) = covering_groups(cover, &groups).next() {
            self.repair(group);
            return false;
        }
        let most = (20_000_000 / (cover.size() + links.items().len())).max(4);
        for cut in (Separator { cover, links }).cuts(&groups, most, &mut self.rng, self.control) {
            if !self.known_cuts.contains(&cut) {
                self.owners.push(cut.iter().copied());
                self.known_cuts.insert(cut);
            }
        }
        true
    }

    fn relaxation(&self) -> Cover {
        Cover::from_owners(&self.owners, self.builder.cover.costs.clone())
    }
}

/// `cover` has no conflicts.
pub(crate) fn solve(cover: &Cover, links: &Csr, settings: &Settings, control: &Control) -> Outcome {
    if cover.elements() == 0 {
        return Outcome { best: Some(Vec::new()), upper: 0, lower: 0, stats: Stats::default() };
    }
    let mut run = Run {
        builder: Builder { cover, links },
        settings,
        control,
        rng: fastrand::Rng::with_seed(settings.seed),
        best: Vec::new(),
        upper: UNBOUNDED,
        lower: 0,
        owners: Csr::clone(&cover.owners),
        known_cuts: FxHashSet::default(),
        wanderer: Vec::new(),
    };
    let groups = components(links, |_| true);
    let Some(home) = covering_groups(cover, &groups).next() else { return Outcome::infeasible() };
    if cover.size() > solve::HUGE {
        run.keep(run.builder.hasty(home));
    }
    run.lower = overlap_bound(cover, links).max(greedy::packing_bound(cover));
    let forced: Vec<SetId> = cover.owners.rows().filter(|row| row.len() == 1).map(|row| row[0]).collect();
    let widest = home.iter().copied().max_by_key(|&set| cover.members[set].len());
    run.repair(&if forced.is_empty() { Vec::from_iter(widest) } else { forced });
    settings.initial.iter().for_each(|sets| run.repair(sets));

    let pass = 200 * (cover.size() + links.items().len()) as u64;
    let mut inner = Settings {
        public: false,
        decide: None,
        initial: None,
        work_limit: Some(10 * pass + 300_000),
        ..settings.clone()
    };
    let (mut stats, mut credit) = (Stats::default(), 0);
    while !run.is_over() {
        // The best connected cover meets every cut, so the relaxation starts from it.
        inner.initial = Some(run.best.clone());
        inner.seed = run.rng.u64(..);
        let outcome = solve::solve(&run.relaxation(), &inner, control);
        run.lower = run.lower.max(outcome.lower);
        run.report();
        credit += outcome.stats.work / 4 + pass;
        stats = Stats { work: stats.work + outcome.stats.work, ..outcome.stats };
        match outcome.best.filter(|_| outcome.upper < run.upper) {
            None => inner.work_limit = inner.work_limit.map(|limit| limit.saturating_mul(2)),
            Some(mut sets) => {
                run.repair(&sets);
                // Greedy repairs of the answer turn up further cuts far more cheaply than solving.
                for _ in 0..8 {
                    if run.is_over() || !run.separate(&sets) {
                        break;
                    }
                    sets = greedy::complete(&run.relaxation(), &sets).expect("no conflicts");
                }
            }
        }
        while credit >= pass && !run.is_over() {
            credit -= pass;
            run.shake();
        }
    }
    let Run { best, upper, lower, known_cuts, .. } = run;
    let chosen = cover.flags(&best);
    assert!(
        cover.is_solution(&best) && components(links, |set| chosen[set as usize]).len() == 1,
        "the answer is no connected cover"
    );
    assert!(lower <= upper, "the lower bound exceeds a known cover");
    Outcome { best: Some(best), upper, lower, stats: Stats { cuts: known_cuts.len(), ..stats } }
}
