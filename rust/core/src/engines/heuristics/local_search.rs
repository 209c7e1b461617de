//! Local search, which hands the other engines a good cover early and improves it at any scale.

use parking_lot::Mutex;

use crate::heuristics::local_search::{Search, Start, Style, bytes};
use crate::model::ConstraintKind::{Conflicts, Connectivity};
use crate::portfolio::allocation::{MICROSECOND, MILLISECOND};
use crate::portfolio::{Engine, EngineContext, EngineKind, SearchState, TimeAllocation, Turn};

pub const ENGINE: EngineKind = EngineKind {
    name: "local_search",
    supports: &[Conflicts, Connectivity],
    applies: |instance| instance.adjacency.is_none() || instance.conflicts.is_none(),
    bytes,
    grows: false,
    time_allocation,
    start: |context| Box::new(LocalSearch::new(context)),
};

/// Local search gets the most time while it still improves, and less after that.
fn time_allocation(state: &SearchState) -> TimeAllocation {
    if state.features.connected {
        let weight = if state.features.picks > MAX_CONNECTED_PICKS {
            0.0
        } else if state.gap_in_picks() > 3.0 {
            6.0
        } else {
            state.freshness()
        };
        return TimeAllocation::weight(weight).after(500 * MICROSECOND);
    }
    if state.is_hopeless() {
        return TimeAllocation::weight(4.0);
    }
    // Where many large sets have equal costs, the LP does not point to a good solution, so local search is the only
    // hope.
    let features = state.features;
    let alone =
        features.unit_costs && features.is_dense() && state.gap_in_picks() > 3.0 && !features.is_shallow();
    let weight = if alone {
        12.0
    } else if features.is_dense() && state.is_far() {
        4.0
    } else {
        1.0
    };
    TimeAllocation::weight(state.freshness() * weight).after(20 * MICROSECOND)
}

/// Each step of the search for connected covers goes through all picks.
const MAX_CONNECTED_PICKS: usize = 1_000;

/// Limits the memory of all searches together.
const MAX_SETS_IN_ALL: usize = 4_000_000;

/// With this initial element weight, a search stays greedy until it is stuck, which large problems need.
const HIGH_WEIGHT: u32 = 700;
const BITSET_WEIGHT: u32 = 10_000;
const QUICK_WEIGHT: u32 = 80;
const CONNECTED_WEIGHT: u32 = 30;

/// With low initial weights, a search with more picks than this takes too long to converge.
const MAX_QUICK_PICKS: usize = 2_000;

/// Covers with at most this many sets are quick to find again, so restarts pay.
const MAX_FRESH_PICKS: usize = 250;

/// A style of search, the initial weight of each element, and whether it restarts from scratch when it is stuck.
type Recipe = (Style, u32, bool);

/// One local search, with the statistics that decide when it restarts.
struct Runner<'a> {
    recipe: Recipe,
    search: Option<Box<dyn Search + 'a>>,
    spent: u64,
    /// Whether it found the latest of these searches' solutions.
    leads: bool,
    /// The search's work since its last improvement or restart, and its number of restarts.
    idle: u64,
    restarts: u64,
}

/// Searches of each style for each thread, made when they are first needed.
pub struct LocalSearch<'a> {
    context: EngineContext<'a>,
    teams: Vec<Mutex<Vec<Runner<'a>>>>,
}

fn recipes(context: &EngineContext) -> Vec<Recipe> {
    let (instance, picks) =
        (context.instance, context.shared_bounds.incumbent().map_or(usize::MAX, |best| best.len()));
    let second = match Style::quick_for(instance, picks) {
        _ if instance.adjacency.is_some() => return vec![(Style::Connected, CONNECTED_WEIGHT, false)],
        Some(Style::Bitset) => Some((Style::Bitset, BITSET_WEIGHT, true)),
        Some(quick) => (picks <= MAX_QUICK_PICKS).then_some((quick, QUICK_WEIGHT, false)),
        None => (picks <= MAX_FRESH_PICKS).then_some((Style::PairedSwap, HIGH_WEIGHT, true)),
    };
    [(Style::PairedSwap, HIGH_WEIGHT, false)].into_iter().chain(second).collect()
}

impl<'a> LocalSearch<'a> {
    pub fn new(context: EngineContext<'a>) -> Self {
        let (recipes, count) =
            (recipes(&context), context.threads.min(MAX_SETS_IN_ALL / context.instance.sets()).max(1));
        let runner =
            |&recipe: &Recipe| Runner { recipe, search: None, spent: 0, leads: false, idle: 0, restarts: 0 };
        Self {
            context,
            teams: (0..count).map(|_| Mutex::new(recipes.iter().map(runner).collect())).collect(),
        }
    }
}

/// The other styles get a turn once the first has had this much work. The best style gets this many times their work.
const HEAD_START: u64 = 2_000 * MICROSECOND;
const LEAD: u64 = 3;

impl Engine for LocalSearch<'_> {
    fn advance(&self, work: u64) -> Turn {
        let EngineContext { instance, shared_bounds, seed, isa, .. } = self.context;
        let Some((mut team, index)) =
            self.teams.iter().zip(0..).find_map(|(team, index)| Some((team.try_lock()?, index)))
        else {
            return Turn::Busy;
        };
        let next =
            (0..team.len()).min_by_key(|&at| team[at].spent + at as u64 * HEAD_START).expect("a recipe");
        let Runner { recipe: (style, weight, begins_afresh), search, idle, restarts, .. } = &mut team[next];
        let patience = (20 * MILLISECOND + 100 * instance.size() as u64) << (*restarts + 1).trailing_zeros();
        let is_stuck = *begins_afresh && *idle > patience;
        if is_stuck {
            (*search, *idle, *restarts) = (None, 0, *restarts + 1);
        }
        // A search that is nearly as good as the incumbent is not restarted from it, which keeps the searches diverse.
        let (upper, slack) = (shared_bounds.upper(), shared_bounds.upper() / 256);
        if search.as_ref().is_none_or(|search| search.best_cost() > upper.saturating_add(slack)) {
            let weights =
                search.take().map_or_else(|| vec![*weight; instance.elements()], |last| last.position().1);
            let (sets, seed) = (
                &shared_bounds.incumbent().filter(|_| !is_stuck).unwrap_or_default(),
                seed ^ *restarts << 32,
            );
            *search = Some(style.start(
                instance,
                Start { sets, cutoff: upper, weights, seed: seed.wrapping_add(index), isa },
            ));
        }
        let search = search.as_mut().expect("it was just made");
        // Handing over a cover takes a pass over the sets, so a turn is longer than that.
        let (before, work, mut used) = (search.best_cost(), work.max(20 * instance.sets() as u64), 0);
        while used < work && search.best_cost() > shared_bounds.lower() && !self.context.is_over() {
            used += search.run((work - used).min(500_000), shared_bounds.lower()).max(100);
        }
        let best = search.best_cost();
        *idle = if best < before { 0 } else { *idle + used };
        if best < before {
            self.context.offer(search.saved());
        }
        if best < upper {
            team.iter_mut().enumerate().for_each(|(at, runner)| runner.leads = at == next);
        }
        team[next].spent += if team[next].leads { used / LEAD } else { used };
        Turn::Worked(used)
    }
}
