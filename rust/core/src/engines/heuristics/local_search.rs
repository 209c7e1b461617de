//! Local search, which hands the other engines a good cover early and improves it at any scale.

use parking_lot::Mutex;

use crate::heuristics::local_search::{Search, Start, Style, bytes};
use crate::model::Sides;
use crate::portfolio::allocation::{MICROSECOND, MILLISECOND};
use crate::portfolio::{Claim, Engine, EngineKind, Standing, Task, Turn};

pub const ENGINE: EngineKind = EngineKind {
    name: "local_search",
    takes: Sides::CONFLICTS.with(Sides::LINKS),
    applies: |cover| cover.links.is_none() || cover.conflicts.is_none(),
    bytes,
    grows: false,
    claim,
    start: |task| Box::new(LocalSearch::new(task)),
};

/// It is worth most while it still improves, and fades after that.
fn claim(standing: &Standing) -> Claim {
    if standing.features.links {
        let share = if standing.features.picks > MAX_LINKED_PICKS {
            0.0
        } else if standing.gap_in_picks() > 3.0 {
            6.0
        } else {
            standing.freshness()
        };
        return Claim::share(share).after(500 * MICROSECOND);
    }
    if standing.is_hopeless() {
        return Claim::share(4.0);
    }
    // Where many wide sets tie, prices do not point to a good cover, and it is the only hope of one.
    let features = standing.features;
    let alone = features.unit_costs
        && features.is_tangled()
        && standing.gap_in_picks() > 3.0
        && !features.is_shallow();
    let share = if alone {
        12.0
    } else if features.is_tangled() && standing.is_far() {
        4.0
    } else {
        1.0
    };
    Claim::share(standing.freshness() * share).after(20 * MICROSECOND)
}

/// Each step of the search for connected covers goes through all picks.
const MAX_LINKED_PICKS: usize = 1_000;

/// Limits the memory of all searches together.
const MAX_SETS_IN_ALL: usize = 4_000_000;

/// From this weight a search stays greedy until it is stuck, which large problems need.
const HIGH_WEIGHT: u32 = 700;
const WIDE_WEIGHT: u32 = 10_000;
const QUICK_WEIGHT: u32 = 80;
const LINKED_WEIGHT: u32 = 30;

/// From low weights, a search of more picks takes too long to settle.
const MAX_QUICK_PICKS: usize = 2_000;

/// Covers of so few sets are quick to find anew, and one start may lead where another never would.
const MAX_FRESH_PICKS: usize = 250;

/// A style of search, the first weight of each element, and whether it begins afresh when it is stuck.
type Recipe = (Style, u32, bool);

struct Runner<'a> {
    recipe: Recipe,
    search: Option<Box<dyn Search + 'a>>,
    spent: u64,
    /// Whether it found the last of the covers that these searches have found.
    leads: bool,
    /// Its work since it last gained or began, and how often it has begun afresh.
    idle: u64,
    restarts: u64,
}

/// Searches of each style for each thread, made when they are first needed.
pub struct LocalSearch<'a> {
    task: Task<'a>,
    teams: Vec<Mutex<Vec<Runner<'a>>>>,
}

fn recipes(task: &Task) -> Vec<Recipe> {
    let (cover, picks) = (task.cover, task.board.best().map_or(usize::MAX, |best| best.len()));
    let second = match Style::quick_for(cover, picks) {
        _ if cover.links.is_some() => return vec![(Style::Linked, LINKED_WEIGHT, false)],
        Some(Style::Wide) => Some((Style::Wide, WIDE_WEIGHT, true)),
        Some(quick) => (picks <= MAX_QUICK_PICKS).then_some((quick, QUICK_WEIGHT, false)),
        None => (picks <= MAX_FRESH_PICKS).then_some((Style::Careful, HIGH_WEIGHT, true)),
    };
    [(Style::Careful, HIGH_WEIGHT, false)].into_iter().chain(second).collect()
}

impl<'a> LocalSearch<'a> {
    pub fn new(task: Task<'a>) -> Self {
        let (recipes, count) = (recipes(&task), task.threads.min(MAX_SETS_IN_ALL / task.cover.sets()).max(1));
        let runner =
            |&recipe: &Recipe| Runner { recipe, search: None, spent: 0, leads: false, idle: 0, restarts: 0 };
        Self { task, teams: (0..count).map(|_| Mutex::new(recipes.iter().map(runner).collect())).collect() }
    }
}

/// The others get a turn once the first has had this much work, and the leader gets this many times theirs.
const HEAD_START: u64 = 2_000 * MICROSECOND;
const LEAD: u64 = 3;

impl Engine for LocalSearch<'_> {
    fn advance(&self, work: u64) -> Turn {
        let Task { cover, board, seed, isa, .. } = self.task;
        let Some((mut team, index)) =
            self.teams.iter().zip(0..).find_map(|(team, index)| Some((team.try_lock()?, index)))
        else {
            return Turn::Busy;
        };
        let next =
            (0..team.len()).min_by_key(|&at| team[at].spent + at as u64 * HEAD_START).expect("a recipe");
        let Runner { recipe: (style, weight, begins_afresh), search, idle, restarts, .. } = &mut team[next];
        let patience = (20 * MILLISECOND + 100 * cover.size() as u64) << (*restarts + 1).trailing_zeros();
        let is_stuck = *begins_afresh && *idle > patience;
        if is_stuck {
            (*search, *idle, *restarts) = (None, 0, *restarts + 1);
        }
        // Searches that are nearly level stay apart, as each has its own chance of luck.
        let (upper, slack) = (board.upper(), board.upper() / 256);
        if search.as_ref().is_none_or(|search| search.best() > upper.saturating_add(slack)) {
            let weights =
                search.take().map_or_else(|| vec![*weight; cover.elements()], |last| last.position().1);
            let (sets, seed) =
                (&board.best().filter(|_| !is_stuck).unwrap_or_default(), seed ^ *restarts << 32);
            *search = Some(
                style
                    .start(cover, Start { sets, below: upper, weights, seed: seed.wrapping_add(index), isa }),
            );
        }
        let search = search.as_mut().expect("it was just made");
        // Handing over a cover takes a pass over the sets, so a turn is longer than that.
        let (before, work, mut used) = (search.best(), work.max(20 * cover.sets() as u64), 0);
        while used < work && search.best() > board.lower() && !self.task.is_over() {
            used += search.run((work - used).min(500_000), board.lower()).max(100);
        }
        let best = search.best();
        *idle = if best < before { 0 } else { *idle + used };
        if best < before {
            self.task.offer(search.saved());
        }
        if best < upper {
            team.iter_mut().enumerate().for_each(|(at, runner)| runner.leads = at == next);
        }
        team[next].spent += if team[next].leads { used / LEAD } else { used };
        Turn::Worked(used)
    }
}
