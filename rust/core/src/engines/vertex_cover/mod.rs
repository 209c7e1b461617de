//! Vertex cover, by branch and bound for a maximum-weight independent set. It is a clique search on the complement.
//!
//! Where every element has two covering sets, the sets are the vertices of a graph and the elements its edges. The
//! cheapest cover leaves out the heaviest independent set.

mod clique_cover;
mod graph;
mod search;

use parking_lot::Mutex;

use graph::Graph;
use search::{Node, Search};

use crate::portfolio::allocation::{MILLISECOND, SECOND};
use crate::portfolio::{
    Engine, EngineContext, EngineKind, EngineProgress, SearchState, TimeAllocation, Turn,
};
use crate::util::indices::positions;
use crate::util::simd::{Vector, VectorKernel};
use crate::{Cost, Instance, SetId};

pub const ENGINE: EngineKind = EngineKind {
    name: "vertex_cover",
    supports: &[],
    applies: |instance| {
        instance.sets() <= MAX_SETS && instance.covering_sets.rows().all(|row| row.len() == 2)
    },
    bytes: |instance| instance.sets().pow(2),
    grows: false,
    time_allocation,
    start: |context| match context.instance.sets() {
        ..=256 => Box::new(VertexCover::<4>::new(context)),
        257..=512 => Box::new(VertexCover::<8>::new(context)),
        513..=1024 => Box::new(VertexCover::<16>::new(context)),
        _ => Box::new(VertexCover::<{ MAX_SETS / 64 }>::new(context)),
    },
};

const MAX_SETS: usize = 4096;

/// The search counts as near its end, or as far from it, by the work that it has left: a fixed amount, plus a multiple
/// of its work so far.
const NEAR: (u64, u64) = (2 * SECOND, 10);
const DISTANT: (u64, u64) = (1_000 * SECOND, 1_000);

/// The work that the search gets before its forecast counts against it.
const TRIAL: u64 = 2 * MILLISECOND;

/// On a graph with structure, the other engines often finish within this much work.
const OTHERS_TRIAL: u64 = 200 * MILLISECOND;

/// The search proves nothing until it ends, so its weight follows its forecast.
fn time_allocation(state: &SearchState) -> TimeAllocation {
    let others_have_tried = state.spent - state.engine_work > OTHERS_TRIAL;
    let weight = if state.progress.is_distant && state.engine_work > TRIAL {
        0.05
    } else if state.progress.is_sure && state.features.has_dense_pairs() {
        12.0 * state.lead()
    } else if state.progress.is_sure && others_have_tried {
        4.0 * state.lead()
    } else if state.progress.is_sure || state.features.has_dense_pairs() {
        4.0
    } else {
        1.0
    };
    TimeAllocation::weight(weight).after(if state.features.has_dense_pairs() { 0 } else { MILLISECOND })
}

/// The open nodes that no thread has taken.
struct NodePool<const WORDS: usize> {
    nodes: Vec<Node<WORDS>>,
    /// The threads that hold further nodes.
    searching: usize,
    /// The work of all threads so far, and the estimated fraction of the tree that it has closed.
    work: u64,
    closed_fraction: f64,
}

struct VertexCover<'a, const WORDS: usize> {
    context: EngineContext<'a>,
    graph: Graph<WORDS>,
    /// The set behind each vertex.
    sets: Vec<SetId>,
    total_weight: Cost,
    pool: Mutex<NodePool<WORDS>>,
}

/// The sets in degeneracy order: the one with the most edges among those that are left goes last.
fn degeneracy_order(instance: &Instance) -> Vec<SetId> {
    let mut degrees: Vec<usize> = instance.members.rows().map(<[u32]>::len).collect();
    let mut sets: Vec<SetId> = instance.members.ids().collect();
    for end in (1..=sets.len()).rev() {
        let last = (0..end).max_by_key(|&at| degrees[sets[at] as usize]).expect("a set is left");
        sets.swap(last, end - 1);
        for &set in instance.members[sets[end - 1]].iter().flat_map(|&edge| &instance.covering_sets[edge]) {
            degrees[set as usize] = degrees[set as usize].saturating_sub(1);
        }
    }
    sets
}

impl<'a, const WORDS: usize> VertexCover<'a, WORDS> {
    fn new(context: EngineContext<'a>) -> Self {
        let instance = context.instance;
        let sets = degeneracy_order(instance);
        let vertices = positions(&sets, sets.len());
        let edges =
            instance.covering_sets.rows().map(|row| [0, 1].map(|end| vertices[row[end] as usize] as usize));
        let graph = Graph::new(sets.iter().map(|&set| instance.cost(set)).collect(), edges);
        let pool = Mutex::new(NodePool {
            nodes: vec![Node::root(&graph)],
            searching: 0,
            work: 0,
            closed_fraction: 0.0,
        });
        Self { context, graph, sets, total_weight: instance.costs.iter().sum(), pool }
    }

    fn offer_complement(&self, node: &Node<WORDS>) {
        let cover = self.graph.vertices().without(&node.chosen);
        self.context.offer(cover.iter().map(|vertex| self.sets[vertex]).collect());
    }
}

/// One thread's turn: it searches the nodes of `search` until they or the `work` run out.
struct TimeSlice<'a, 'b, const WORDS: usize> {
    engine: &'a VertexCover<'a, WORDS>,
    search: &'b mut Search<'a, WORDS>,
    work: u64,
}

impl<const WORDS: usize> VectorKernel for TimeSlice<'_, '_, WORDS> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { engine, search, work } = self;
        while search.work() < work && !search.stack.is_empty() {
            let incumbent = engine.total_weight.saturating_sub(engine.context.shared_bounds.upper());
            if let Some(better) = search.step(incumbent) {
                engine.offer_complement(&better);
            }
        }
    }
}

impl<const WORDS: usize> Engine for VertexCover<'_, WORDS> {
    fn advance(&self, work: u64) -> Turn {
        let mut search = Search::new(&self.graph);
        let mut pool = self.pool.lock();
        while search.work() < work
            && let Some(node) = pool.nodes.pop()
        {
            pool.searching += 1;
            drop(pool);
            search.stack.push(node);
            self.context.isa.run(TimeSlice { engine: self, search: &mut search, work });
            pool = self.pool.lock();
            pool.nodes.append(&mut search.stack);
            pool.searching -= 1;
        }
        pool.work += search.work();
        pool.closed_fraction += search.closed_fraction;
        if pool.nodes.is_empty() && pool.searching == 0 {
            // The empty independent set is never offered, but it may be the heaviest.
            self.offer_complement(&Node::root(&self.graph));
            self.context.raise_bound(self.context.shared_bounds.upper());
            Turn::Done
        } else if search.work() == 0 {
            Turn::Busy
        } else {
            Turn::Worked(search.work())
        }
    }

    fn progress(&self) -> Option<EngineProgress> {
        let NodePool { work, closed_fraction, .. } = *self.pool.lock();
        let left = work as f64 * (1.0 - closed_fraction) / closed_fraction;
        let is_within = |(fixed, multiple): (u64, u64)| left <= fixed as f64 + multiple as f64 * work as f64;
        Some(EngineProgress { bound: 0, is_sure: is_within(NEAR), is_distant: !is_within(DISTANT) })
    }
}
