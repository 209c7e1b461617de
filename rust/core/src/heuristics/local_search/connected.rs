//! Local search by swaps that keep the chosen sets connected (after Wu, Lü and Glover, 2022).
//!
//! One depth-first search per step finds the components that the removal of each chosen set would leave. A set may
//! replace another if it has a neighbour in each of those components.

use super::state::State;
use super::{Search, Start};
use crate::connectivity::ChosenNeighbours;
use crate::util::indices::NONE;
use crate::{Cost, Csr, Instance, SetId};

/// What the depth-first search knows of a chosen set.
#[derive(Clone, Copy, Default)]
struct Visit {
    entered: u32,
    /// The first DFS position after its subtree, and the subtree's low point.
    left: u32,
    low: u32,
    /// How many components there are without it.
    components: u32,
    /// A linked list of the children whose subtrees become components without it.
    first_cut: SetId,
    next_cut: SetId,
}

pub struct Connected<'a> {
    state: State<'a>,
    adjacency: &'a Csr,
    chosen: Vec<SetId>,
    chosen_neighbours: ChosenNeighbours<'a>,
    visits: Vec<Visit>,
    stack: Vec<(SetId, u32)>,
    /// Scratch: the weight that a candidate would take over from each chosen set.
    overlap: Vec<i64>,
    overlapped: Vec<SetId>,
    best: Cost,
    rng: fastrand::Rng,
}

impl<'a> Connected<'a> {
    /// `start` must be connected.
    pub fn new(instance: &'a Instance, Start { sets, cutoff, weights, seed, .. }: Start) -> Self {
        let adjacency = instance.adjacency.as_ref().expect("a connected problem");
        let mut search = Self {
            state: State::new(instance, sets, weights),
            adjacency,
            chosen: sets.to_vec(),
            chosen_neighbours: ChosenNeighbours::new(adjacency),
            visits: vec![Visit::default(); instance.sets()],
            stack: Vec::new(),
            overlap: vec![0; instance.sets()],
            overlapped: vec![0; instance.members.rows().map(<[u32]>::len).max().unwrap_or(0) + 1],
            best: cutoff,
            rng: fastrand::Rng::with_seed(seed),
        };
        sets.iter().for_each(|&set| search.add_to_neighbours(set));
        search
    }

    fn add_to_neighbours(&mut self, set: SetId) {
        self.chosen_neighbours.add(set);
        self.state.work += 8 * self.adjacency[set].len() as u64;
    }

    fn add(&mut self, set: SetId) {
        self.state.add(set);
        self.chosen.push(set);
        self.add_to_neighbours(set);
    }

    fn remove(&mut self, set: SetId) {
        self.state.remove(set);
        let at = self.chosen.iter().position(|&other| other == set).expect("it is chosen");
        self.chosen.swap_remove(at);
        self.chosen_neighbours.remove(set);
    }

    fn find_cut_vertices(&mut self) {
        let blank =
            Visit { entered: NONE, left: 0, low: NONE, components: 1, first_cut: NONE, next_cut: NONE };
        self.chosen.iter().for_each(|&set| self.visits[set as usize] = blank);
        let Some(&root) = self.chosen.first() else { return };
        self.visits[root as usize] = Visit { entered: 0, components: 0, ..blank };
        let (mut time, mut set, mut next) = (1, root, 0);
        loop {
            if let Some(&other) = self.chosen_neighbours.of(set).get(next as usize) {
                next += 1;
                let entered = self.visits[other as usize].entered;
                if entered == NONE {
                    self.visits[other as usize].entered = time;
                    self.stack.push((set, next));
                    (time, set, next) = (time + 1, other, 0);
                } else {
                    self.visits[set as usize].low = self.visits[set as usize].low.min(entered);
                }
                continue;
            }
            self.visits[set as usize].left = time;
            self.state.work += 14 + 4 * u64::from(next);
            let Some((parent, resumed)) = self.stack.pop() else { return };
            let (low, above) = (self.visits[set as usize].low, &mut self.visits[parent as usize]);
            above.low = above.low.min(low);
            if low >= above.entered {
                above.components += 1;
                self.visits[set as usize].next_cut = std::mem::replace(&mut above.first_cut, set);
            }
            (set, next) = (parent, resumed);
        }
    }

    /// Whether the chosen sets stay connected if `new` takes the place of `old`.
    #[inline]
    fn can_replace(&self, new: SetId, old: SetId) -> bool {
        let visit = &self.visits[old as usize];
        if self.chosen_neighbours.degree(new) < visit.components {
            return false;
        }
        let places = || {
            let others = self.chosen_neighbours.of(new).iter().filter(|&&set| set != old);
            others.map(|&set| self.visits[set as usize].entered)
        };
        let (mut outside, mut child) = (places().count(), visit.first_cut);
        while let Some(below) = self.visits.get(child as usize) {
            let inside = places().filter(|place| (below.entered..below.left).contains(place)).count();
            if inside == 0 {
                return false;
            }
            (outside, child) = (outside - inside, below.next_cut);
        }
        outside > 0 || visit.entered == 0
    }

    #[inline]
    fn loss(&self, set: SetId) -> f32 {
        (self.state.sets[set as usize].score - self.overlap[set as usize]) as f32
            * self.state.inverse_costs[set as usize]
    }

    /// The set with the least loss among `best` and those of `sets` that are `free`, with that loss. Ties go to the
    /// oldest.
    #[inline]
    fn least_loss(
        &self,
        sets: &[SetId],
        mut best: (f32, SetId),
        free: impl Fn(SetId) -> bool,
    ) -> (f32, SetId) {
        for &set in sets {
            let loss = self.loss(set);
            if (loss < best.0 || (loss == best.0 && self.state.age(set) > self.state.age(best.1)))
                && free(set)
            {
                best = (loss, set);
            }
        }
        best
    }

    fn least_loss_removable(&self, tenure: u32) -> (f32, SetId) {
        let is_spare =
            |set: SetId| self.visits[set as usize].components <= 1 && self.state.age(set) >= tenure;
        self.least_loss(&self.chosen, (f32::INFINITY, NONE), is_spare)
    }

    /// The best set for `new` to replace, among those that it overlaps and `spare`, or else among all.
    #[inline]
    fn partner(&mut self, new: SetId, spare: Option<(f32, SetId)>, tenure: u32) -> (f32, SetId) {
        let (members, mut count) = (&self.state.instance.members[new], 0);
        for &element in members {
            let entry = &self.state.elements[element as usize];
            if entry.count == 1 {
                self.overlapped[count] = entry.covering_set;
                count += usize::from(self.overlap[entry.covering_set as usize] == 0);
                self.overlap[entry.covering_set as usize] += i64::from(entry.weight);
            }
        }
        let (is_free, none) =
            (|old| self.state.age(old) >= tenure && self.can_replace(new, old), (f32::INFINITY, NONE));
        let best = match spare {
            Some(spare) => {
                let first =
                    if spare.1 != NONE && self.chosen_neighbours.of(new) != [spare.1] { spare } else { none };
                self.least_loss(
                    self.chosen_neighbours.of(new),
                    self.least_loss(&self.overlapped[..count], first, is_free),
                    is_free,
                )
            }
            None => self.least_loss(&self.chosen, none, is_free),
        };
        self.overlapped[..count].iter().for_each(|&set| self.overlap[set as usize] = 0);
        self.state.work += (20 + 3 * members.len() + 12 * count) as u64;
        best
    }

    /// The best set to add for a random uncovered element. If none is adjacent to the solution, a random neighbour of
    /// it.
    fn best_addition(&mut self, tenure: u32) -> Option<SetId> {
        let (element, rest) = (*self.rng.choice(&self.state.uncovered)?, self.rng.u32(1..5));
        let (spare, covering_sets) =
            (self.least_loss_removable(tenure), &self.state.instance.covering_sets[element]);
        let mut best = (f32::NEG_INFINITY, 0, NONE);
        for &set in covering_sets {
            let gain = self.state.sets[set as usize].score as f32 * self.state.inverse_costs[set as usize];
            if self.chosen_neighbours.degree(set) > 0 && self.state.age(set) > rest && gain >= best.0 {
                let candidate = (gain - self.partner(set, Some(spare), tenure).0, self.state.age(set), set);
                best = if candidate > best { candidate } else { best };
            }
        }
        match self.rng.choice(&self.chosen) {
            _ if best.2 != NONE => Some(best.2),
            None => self.rng.choice(covering_sets).copied(),
            Some(&set) => self
                .rng
                .choice(&self.adjacency[set])
                .copied()
                .filter(|&next| !self.state.sets[next as usize].chosen),
        }
    }
}

impl Search for Connected<'_> {
    fn run(&mut self, work: u64, floor: Cost) -> u64 {
        let until = self.state.work + work;
        while self.state.work < until && self.best > floor {
            self.state.step = self.state.step.wrapping_add(1);
            self.state.work += 50 + 4 * self.chosen.len() as u64;
            if self.state.uncovered.is_empty() && self.state.cost < self.best {
                self.state.save();
                self.best = self.state.cost;
                continue;
            }
            self.find_cut_vertices();
            let tenure = self.rng.u32(2..5);
            if self.state.cost >= self.best {
                let rested = Some(self.least_loss_removable(tenure).1).filter(|&set| set != NONE);
                self.remove(rested.unwrap_or_else(|| self.least_loss_removable(0).1));
            } else if let Some(new) = self.best_addition(tenure) {
                let fits = self.state.cost + self.state.instance.cost(new) < self.best;
                let old = if fits { NONE } else { self.partner(new, None, tenure).1 };
                self.add(new);
                if old != NONE {
                    self.remove(old);
                }
            }
            self.state.raise_uncovered();
        }
        std::mem::take(&mut self.state.work)
    }

    fn best_cost(&self) -> Cost {
        self.best
    }

    fn saved(&self) -> Vec<SetId> {
        self.state.saved()
    }

    fn position(&self) -> (Vec<SetId>, Vec<u32>) {
        self.state.position()
    }
}
