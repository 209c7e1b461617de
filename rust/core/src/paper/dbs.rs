//! DBS, the heuristic: extend many small bases greedily, looking for a set below the best size.

use std::sync::Arc;

use parking_lot::Mutex;

use super::bds::reduced_instance;
use super::shape::{Role, roles, shapes};
use crate::bitset_search::Matrix;
use crate::heuristics::greedy;
use crate::model::graph::{Graph, Vertex};
use crate::util::bits;
use crate::util::indices::NONE;
use crate::util::simd::{Isa, Vector, VectorKernel};
use crate::{Control, Cost, Instance, SetId};

/// Where the vertices of a base come from, beside the supports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BaseRule {
    /// The first vertices of the best set. There is one such base for each best set.
    First,
    /// Random vertices of the best set.
    Sample,
    /// Random vertices that are not leaves.
    Random,
    /// `First`, and then the other two by turns.
    All,
}

pub struct Options {
    pub alpha: f64,
    pub rule: BaseRule,
    pub max_bases: u64,
    pub seed: u64,
    pub threads: usize,
    pub isa: Isa,
}

/// One "Solution" of the paper's Table 3.
pub struct Improvement {
    pub beta: usize,
    /// The bases made since the last improvement.
    pub bases: u64,
    pub seconds: f64,
    pub size: usize,
}

/// The result of DBS.
pub struct Report {
    pub best: Vec<Vertex>,
    pub lower: usize,
    /// The base size in use at the end.
    pub beta: usize,
    pub bases: u64,
    pub improvements: Vec<Improvement>,
}

struct Progress {
    /// The best set, without the supports.
    picks: Arc<Vec<SetId>>,
    bases: u64,
    bases_since_gain: u64,
    improvements: Vec<Improvement>,
}

/// Extends a base by the set that newly dominates the most, at random among equals.
struct GreedyExtension<'a> {
    instance: &'a Instance,
    matrix: &'a Matrix,
    rng: fastrand::Rng,
    /// Sets by a gain that they once had, which is checked only when they come up.
    buckets: Vec<Vec<SetId>>,
    picks: Vec<SetId>,
    most: usize,
}

impl VectorKernel for &mut GreedyExtension<'_> {
    /// Whether `picks` became a cover of at most `most` sets.
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector>(self) -> bool {
        let mut open = self.matrix.all_elements();
        self.picks.iter().for_each(|&set| bits::subtract(&mut open, self.matrix.row(set)));
        self.buckets.iter_mut().for_each(Vec::clear);
        self.instance.members.ids().for_each(|set| self.buckets[self.instance.members[set].len()].push(set));
        let (mut missing, mut top) = (bits::count(&open) as usize, self.buckets.len() - 1);
        while missing > 0 && top * self.most.saturating_sub(self.picks.len()) >= missing {
            let bucket = &mut self.buckets[top];
            if bucket.is_empty() {
                top -= 1;
                continue;
            }
            let set = bucket.swap_remove(self.rng.usize(..bucket.len()));
            let gain = bits::count_common(&open, self.matrix.row(set)) as usize;
            if gain == top {
                self.picks.push(set);
                bits::subtract(&mut open, self.matrix.row(set));
                missing -= gain;
            } else {
                self.buckets[gain].push(set);
            }
        }
        missing == 0 && self.picks.len() <= self.most
    }
}

/// Tries to improve the minimal dominating set `start`, listed in the order in which it was built. The graph has at
/// most [`MAX_BITSET`](crate::bitset_search::MAX_BITSET) vertices.
pub fn solve(graph: &Graph, start: &[Vertex], options: &Options, control: &Control) -> Report {
    let roles = roles(graph);
    let lower: usize = shapes(graph, &roles, 0, control).1.iter().map(|shape| shape.lower_bound()).sum();
    let everything: Vec<Vertex> = graph.reach.ids().collect();
    let supports: Vec<Vertex> =
        graph.reach.ids().filter(|&vertex| roles[vertex as usize] == Role::Support).collect();
    let (instance, free) = reduced_instance(graph, &roles, &everything);
    let matrix = Matrix::new(&instance, options.isa);
    let whole = |picks: &[SetId]| {
        supports.iter().copied().chain(picks.iter().map(|&set| free[set as usize])).collect::<Vec<_>>()
    };
    let publish = |picks: &[SetId]| {
        let best = whole(picks);
        let size = best.len();
        control.set_snapshot(Arc::new(move || Some(best.clone())));
        control.report(lower as Cost, size as Cost);
    };
    // Swapping leaves for their support vertices may make other vertices redundant.
    let local = crate::util::indices::positions(&free, graph.vertices());
    let picks = start.iter().map(|&vertex| local[vertex as usize]).filter(|&set| set != NONE).collect();
    let purified = |picks: Vec<SetId>| {
        greedy::prune(&instance, picks, control).into_iter().rev().collect::<Vec<SetId>>()
    };
    let picks = Arc::new(purified(picks));
    publish(&picks);
    let base_len = |picks: &[SetId]| (options.alpha * picks.len() as f64 + 1e-9) as usize;

    let progress = Mutex::new(Progress { picks, bases: 0, bases_since_gain: 0, improvements: Vec::new() });
    let threads = if options.rule == BaseRule::First { 1 } else { options.threads };
    control.on_threads(threads, |thread| {
        let rng = fastrand::Rng::with_seed(options.seed.wrapping_add(thread as u64));
        let buckets = vec![Vec::new(); instance.members.rows().map(<[u32]>::len).max().unwrap_or(0) + 1];
        let mut extension = GreedyExtension {
            instance: &instance,
            matrix: &matrix,
            rng,
            buckets,
            picks: Vec::new(),
            most: 0,
        };
        let mut pool: Vec<SetId> = Vec::new();
        while !control.stopped() {
            let mut shared = progress.lock();
            let (best, turn) = (shared.picks.clone(), shared.bases_since_gain);
            let out_of_bases =
                shared.bases >= options.max_bases || (options.rule == BaseRule::First && turn > 0);
            if out_of_bases || supports.len() + best.len() <= lower {
                return;
            }
            shared.bases += 1;
            shared.bases_since_gain += 1;
            drop(shared);

            let rule = match options.rule {
                BaseRule::All if turn == 0 => BaseRule::First,
                BaseRule::All => [BaseRule::Random, BaseRule::Sample][turn as usize % 2],
                rule => rule,
            };
            pool.clear();
            if rule == BaseRule::Random {
                pool.extend(instance.members.ids())
            } else {
                pool.extend(best.iter())
            }
            let len = base_len(&best);
            for at in 0..if rule == BaseRule::First { 0 } else { len } {
                let other = extension.rng.usize(at..pool.len());
                pool.swap(at, other);
            }
            extension.picks.clear();
            extension.picks.extend(&pool[..len]);
            extension.most = best.len() - 1;
            if options.isa.run(&mut extension) {
                let picks = purified(extension.picks.clone());
                let mut shared = progress.lock();
                if picks.len() < shared.picks.len() {
                    let (beta, size) = (supports.len() + len, supports.len() + picks.len());
                    let bases = std::mem::take(&mut shared.bases_since_gain);
                    shared.improvements.push(Improvement {
                        beta,
                        bases,
                        seconds: control.elapsed().as_secs_f64(),
                        size,
                    });
                    publish(&picks);
                    shared.picks = Arc::new(picks);
                }
            }
        }
    });
    let Progress { picks, bases, improvements, .. } = progress.into_inner();
    Report { best: whole(&picks), lower, beta: supports.len() + base_len(&picks), bases, improvements }
}
