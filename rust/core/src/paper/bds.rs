//! BDS, the exact algorithm: a binary search on the size, each trial a run of the bitset search.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use parking_lot::Mutex;

use super::shape::{Role, roles, shapes};
use crate::Goal;
use crate::bitset_search::{Matrix, Search, Subtree};
use crate::heuristics::greedy;
use crate::model::graph::{Graph, Vertex};
use crate::util::indices::NONE;
use crate::util::simd::Isa;
use crate::{Control, Cost, Csr, Forecast, Instance, SetId, flagged};

/// One step of the binary search.
pub struct Trial {
    /// The size tried, for one component.
    pub size: usize,
    pub feasible: bool,
    pub seconds: f64,
}

/// The result of BDS.
pub struct Report {
    pub best: Vec<Vertex>,
    pub lower: usize,
    pub trials: Vec<Trial>,
}

/// The goal of a decision problem: any one solution that costs less than `cutoff`.
struct AnySolution {
    cutoff: AtomicU64,
    sets: Mutex<Option<Vec<SetId>>>,
    forecast: Arc<Mutex<Option<Forecast>>>,
}

impl Goal for AnySolution {
    fn cutoff(&self) -> Cost {
        self.cutoff.load(SeqCst)
    }

    fn found(&self, sets: Vec<SetId>) {
        *self.sets.lock() = Some(sets);
        self.cutoff.store(0, SeqCst);
    }

    fn wants_forecasts(&self) -> bool {
        true
    }

    fn report_forecast(&self, forecast: Forecast) {
        *self.forecast.lock() = Some(forecast);
    }
}

/// The covering instance on `part`, a union of components, once support vertices are fixed and leaves removed. Also
/// returns the vertex of each set.
pub fn reduced_instance(graph: &Graph, roles: &[Role], part: &[Vertex]) -> (Instance, Vec<Vertex>) {
    let mut free: Vec<Vertex> =
        part.iter().copied().filter(|&vertex| roles[vertex as usize] == Role::Other).collect();
    free.sort_unstable();
    if free.len() == graph.vertices() {
        return (Instance::symmetric(&graph.reach, vec![1; free.len()]), free);
    }
    let local = crate::util::indices::positions(&free, graph.vertices());
    let rows = free.iter().map(|&vertex| &graph.reach[vertex]);
    // A free vertex with no support beside it has only free neighbours.
    let open = rows.filter(|row| row.iter().all(|&other| local[other as usize] != NONE));
    let covering_sets: Csr = open.map(|row| row.iter().map(|&other| local[other as usize])).collect();
    (Instance::from_covering_sets(&covering_sets, vec![1; free.len()]), free)
}

/// The paper's priority list, as a rank for each set. The search ranks sets by what they newly
/// dominate; this breaks its ties, in favour of the best set known and then of high degree.
fn priority_list(instance: &Instance, in_best: impl Fn(SetId) -> bool) -> Vec<u16> {
    let mut order: Vec<SetId> = instance.members.ids().collect();
    order.sort_by_key(|&set| (!in_best(set), !instance.members[set].len()));
    crate::util::indices::positions(&order, order.len()).into_iter().map(|rank| rank as u16).collect()
}

/// Improves the dominating set `start` to a minimum one, or as far as `control` allows. The graph
/// has at most [`MAX_BITSET`](crate::bitset_search::MAX_BITSET) vertices.
pub fn solve(graph: &Graph, start: &[Vertex], threads: usize, isa: Isa, control: &Control) -> Report {
    let roles = roles(graph);
    let (parts, shapes) = shapes(graph, &roles, 0, control);
    let mut chosen = vec![false; graph.vertices()];
    start.iter().for_each(|&vertex| chosen[vertex as usize] = true);
    let (mut upper, mut lower) = (start.len(), shapes.iter().map(|shape| shape.lower_bound()).sum::<usize>());
    let publish = |chosen: &[bool]| {
        let best = flagged(chosen);
        control.set_snapshot(Arc::new(move || Some(best.clone())));
    };
    publish(&chosen);
    control.report(lower as Cost, upper as Cost);

    let mut trials = Vec::new();
    let mut order: Vec<u32> = parts.ids().collect();
    order.sort_by_key(|&index| parts[index].len());
    for index in order {
        let (part, shape) = (&parts[index], &shapes[index as usize]);
        // No set is smaller than `low`, and one of size `high` is known.
        let (mut low, mut high) =
            (shape.lower_bound(), part.iter().filter(|&&vertex| chosen[vertex as usize]).count());
        if low == high || control.stopped() {
            continue;
        }
        let (instance, free) = reduced_instance(graph, &roles, part);
        let matrix = Matrix::new(&instance, isa);
        let mut ranks = priority_list(&instance, |set| chosen[free[set as usize] as usize]);
        while low < high {
            let (size, started) = ((low + high) / 2, control.elapsed());
            let goal = AnySolution {
                cutoff: AtomicU64::new((size - shape.supports + 1) as Cost),
                sets: Mutex::default(),
                forecast: Arc::default(),
            };
            let forecast = goal.forecast.clone();
            control.set_forecaster(Arc::new(move || *forecast.lock()));
            let search = Search::new(&matrix, &ranks, vec![Subtree::whole(&matrix)], threads);
            search.finish(&goal, control);
            let (found, exhausted) = (goal.sets.into_inner(), search.is_exhausted());
            let feasible = found.is_some();
            drop(search);
            if let Some(sets) = found {
                let sets = greedy::prune(&instance, sets, control);
                part.iter()
                    .for_each(|&vertex| chosen[vertex as usize] = roles[vertex as usize] == Role::Support);
                sets.iter().for_each(|&set| chosen[free[set as usize] as usize] = true);
                upper -= high - (shape.supports + sets.len());
                high = shape.supports + sets.len();
                ranks = priority_list(&instance, |set| chosen[free[set as usize] as usize]);
                publish(&chosen);
            } else if exhausted {
                lower += size + 1 - low;
                low = size + 1;
            } else {
                break;
            }
            trials.push(Trial { size, feasible, seconds: (control.elapsed() - started).as_secs_f64() });
            control.report(lower as Cost, upper as Cost);
        }
    }
    Report { best: flagged(&chosen), lower, trials }
}
