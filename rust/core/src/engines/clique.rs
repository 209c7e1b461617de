//! Dense vertex cover, by a bitset clique search with colouring bounds (after Tomita and Seki, 2003).
//!
//! Where every element has two covering sets, the sets left out of a cover are pairwise compatible: they
//! share no element. The cheapest cover leaves out the heaviest such clique.

use parking_lot::Mutex;

use crate::model::ConstraintKind::Conflicts;
use crate::portfolio::allocation::MILLISECOND;
use crate::portfolio::{EngineContext, EngineKind, SearchState, SerialEngine, TimeAllocation, Turn};
use crate::util::bits;
use crate::{Cost, Instance, SetId};

pub const ENGINE: EngineKind = EngineKind {
    name: "clique",
    supports: &[Conflicts],
    applies: Clique::applies,
    bytes: |instance| instance.sets().pow(2) / 2,
    grows: false,
    time_allocation,
    start: |context| Box::new(Mutex::new(Clique::new(context))),
};

const MAX_SETS: usize = 4096;

/// Colouring bounds are weak unless most sets share elements with many others.
fn time_allocation(state: &SearchState) -> TimeAllocation {
    if state.features.has_dense_pairs() {
        TimeAllocation::weight(4.0)
    } else {
        TimeAllocation::weight(0.05).after(20 * MILLISECOND)
    }
}

/// A node of the search; its untried vertices are `Clique::branches[start..]`.
struct Frame {
    start: usize,
    weight: Cost,
}

pub struct Clique<'a> {
    context: EngineContext<'a>,
    words: usize,
    /// The set behind each vertex.
    sets: Vec<SetId>,
    weights: Vec<Cost>,
    total: Cost,
    /// For each vertex, a bitset of itself and the vertices that cannot be left out together with it.
    incompatible: Vec<u64>,
    frames: Vec<Frame>,
    /// The candidates at each depth.
    candidates: Vec<u64>,
    /// Vertices, each with a bound on a clique among it and those before it.
    branches: Vec<(u32, Cost)>,
    left_out: Vec<u32>,
    uncoloured: Vec<u64>,
    free: Vec<u64>,
    work: u64,
}

impl<'a> Clique<'a> {
    pub fn applies(instance: &Instance) -> bool {
        instance.sets() <= MAX_SETS
            && instance.conflicts.is_none()
            && instance.covering_sets.rows().all(|row| row.len() == 2)
    }

    pub fn new(context: EngineContext<'a>) -> Self {
        let (instance, count) = (context.instance, context.instance.sets());
        // Degeneracy order: the vertex with the most incompatible vertices among those left goes last.
        let mut degrees: Vec<usize> = instance.members.rows().map(<[u32]>::len).collect();
        let mut sets: Vec<SetId> = instance.members.ids().collect();
        for end in (1..=count).rev() {
            let worst = (0..end).max_by_key(|&at| degrees[sets[at] as usize]).expect("a set is left");
            sets.swap(worst, end - 1);
            let touched =
                instance.members[sets[end - 1]].iter().flat_map(|&element| &instance.covering_sets[element]);
            touched.for_each(|&set| degrees[set as usize] = degrees[set as usize].saturating_sub(1));
        }
        let (vertex, words) = (crate::util::indices::positions(&sets, count), count.div_ceil(64));
        let mut incompatible = vec![0; count * words];
        let edges =
            instance.covering_sets.rows().map(|row| (vertex[row[0] as usize], vertex[row[1] as usize]));
        for (a, b) in edges.chain((0..count as u32).map(|v| (v, v))) {
            bits::insert(&mut incompatible[a as usize * words..], b);
            bits::insert(&mut incompatible[b as usize * words..], a);
        }
        let mut search = Self {
            context,
            words,
            weights: sets.iter().map(|&set| instance.cost(set)).collect(),
            total: instance.costs.iter().sum(),
            sets,
            incompatible,
            frames: Vec::new(),
            candidates: bits::full(count, words),
            branches: Vec::new(),
            left_out: Vec::new(),
            uncoloured: vec![0; words],
            free: vec![0; words],
            work: 0,
        };
        search.open_node(0);
        search
    }

    /// Colours the candidates of a new node. A clique holds at most one vertex of each colour, so
    /// it weighs no more than the heaviest of each together.
    fn open_node(&mut self, weight: Cost) {
        let words = self.words;
        if self.total - weight < self.context.shared_bounds.upper() {
            let mut taken = vec![true; self.sets.len()];
            self.left_out.iter().for_each(|&vertex| taken[self.sets[vertex as usize] as usize] = false);
            self.context.offer(crate::flagged(&taken));
        }
        let to_beat = self.total - self.context.shared_bounds.upper() - weight;
        self.uncoloured.copy_from_slice(&self.candidates[self.frames.len() * words..][..words]);
        self.frames.push(Frame { start: self.branches.len(), weight });
        let mut bound = 0;
        while self.uncoloured.iter().any(|&word| word != 0) {
            self.free.copy_from_slice(&self.uncoloured);
            let mut heaviest = 0;
            for word in 0..words {
                while self.free[word] != 0 {
                    let vertex = 64 * word as u32 + self.free[word].trailing_zeros();
                    bits::remove(&mut self.uncoloured, vertex);
                    bits::remove(&mut self.free, vertex);
                    let incompatible = &self.incompatible[vertex as usize * words..][word..words];
                    self.free[word..].iter_mut().zip(incompatible).for_each(|(free, mask)| *free &= mask);
                    heaviest = heaviest.max(self.weights[vertex as usize]);
                    if bound + heaviest > to_beat {
                        self.branches.push((vertex, bound + heaviest));
                    }
                    self.work += 12 + words as u64 / 2;
                }
            }
            bound += heaviest;
        }
    }
}

impl SerialEngine for Clique<'_> {
    fn advance(&mut self, work: u64) -> Turn {
        let words = self.words;
        self.work = 0;
        while self.work < work {
            let Some(&Frame { start, weight }) = self.frames.last() else {
                self.context.raise_bound(self.context.shared_bounds.upper());
                return Turn::Done;
            };
            self.work += 20;
            let depth = self.frames.len() - 1;
            let to_beat = self.total - self.context.shared_bounds.upper();
            let Some(&(vertex, _)) =
                self.branches[start..].last().filter(|&&(_, bound)| weight + bound > to_beat)
            else {
                self.branches.truncate(start);
                self.frames.pop();
                continue;
            };
            self.branches.pop();
            bits::remove(&mut self.candidates[depth * words..], vertex);
            self.candidates.truncate((depth + 1) * words);
            self.candidates.extend_from_within(depth * words..);
            bits::subtract(
                &mut self.candidates[(depth + 1) * words..],
                &self.incompatible[vertex as usize * words..],
            );
            self.left_out.truncate(depth);
            self.left_out.push(vertex);
            self.open_node(weight + self.weights[vertex as usize]);
        }
        Turn::Worked(self.work)
    }
}
