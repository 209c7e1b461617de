//! Annealing moves for connected covers: add a set or a short path, and remove the sets that become redundant, because
//! their elements are covered again or because they now lie on a cycle.

use super::{Moves, Solution};
use crate::connectivity::ChosenNeighbours;
use crate::util::indices::NONE;
use crate::util::traversal::find_root;
use crate::{Cost, Csr, SetId};

/// A search for cycles visits this many sets, or occasionally many more.
const NEAR: f32 = 32.0;
const FAR: f32 = 20_000.0;

/// The probability of adding a path at a set with one chosen neighbour, and the longest such path.
const WALKING: f32 = 0.6;
const MAX_PATH: usize = 24;

/// How many sets of a cycle are tried for removal.
const TRIES: usize = 3;

/// What a search knows of a set.
#[derive(Clone, Copy, Default)]
struct Mark {
    search: u64,
    /// The start that it was reached from, and the step before it.
    source: u32,
    parent: SetId,
}

pub struct Connected<'a> {
    solution: Solution<'a>,
    adjacency: &'a Csr,
    chosen_neighbours: ChosenNeighbours<'a>,
    /// For each chosen set, how far to search for a path that avoids it.
    horizons: Vec<u32>,
    marks: Vec<Mark>,
    search: u64,
    queue: Vec<SetId>,
    /// A union-find over the starts of the search, and how many sets of each start wait in the queue.
    representatives: Vec<u32>,
    waiting: Vec<u32>,
    /// The redundant sets on each cycle that the last search found.
    cycles: Csr,
    cycle: Vec<SetId>,
    /// Scratch, all zero between moves.
    overlaps: Vec<u32>,
}

impl Connected<'_> {
    fn update_neighbours(&mut self, set: SetId) {
        self.solution.work += 4 * self.adjacency[set].len() as u64;
        if self.solution.chosen[set as usize] {
            self.chosen_neighbours.add(set)
        } else {
            self.chosen_neighbours.remove(set)
        }
    }

    fn flip(&mut self, set: SetId) {
        self.solution.flip(set);
        self.update_neighbours(set);
    }

    /// Whether the chosen neighbours of `centre` stay connected without it. It searches from all of them at once,
    /// through at most `horizon` sets. Lists the `cycles` that it finds, if asked to.
    fn is_bypassed(&mut self, centre: SetId, horizon: usize, cycles: bool) -> bool {
        let mut apart = self.chosen_neighbours.degree(centre);
        if apart <= 1 {
            return true;
        }
        self.search += 1;
        let (search, mut queue) = (self.search, std::mem::take(&mut self.queue));
        queue.clear();
        queue.extend_from_slice(self.chosen_neighbours.of(centre));
        queue
            .iter()
            .zip(0..)
            .for_each(|(&set, source)| self.marks[set as usize] = Mark { search, source, parent: NONE });
        self.representatives.clear();
        self.representatives.extend(0..apart);
        self.waiting.clear();
        self.waiting.resize(apart as usize, 1);
        let mut next = 0;
        while apart > 1 && next < horizon {
            let set = queue[next];
            let source = find_root(&mut self.representatives, self.marks[set as usize].source);
            for at in 0..self.chosen_neighbours.degree(set) as usize {
                let other = self.chosen_neighbours.of(set)[at];
                let mark = &mut self.marks[other as usize];
                if other == centre {
                    continue;
                } else if mark.search != search {
                    *mark = Mark { search, source, parent: set };
                    self.waiting[source as usize] += 1;
                    queue.push(other);
                } else if mark.source != source {
                    let met = find_root(&mut self.representatives, mark.source);
                    if met != source {
                        self.representatives[met as usize] = source;
                        self.waiting[source as usize] += self.waiting[met as usize];
                        apart -= 1;
                        if cycles {
                            self.list_cycle([set, other]);
                        }
                    }
                }
            }
            self.solution.work += 6 + 3 * u64::from(self.chosen_neighbours.degree(set));
            next += 1;
            self.waiting[source as usize] -= 1;
            if self.waiting[source as usize] == 0 {
                break;
            }
        }
        self.solution.work += 10 + 2 * queue.len() as u64;
        self.queue = queue;
        apart == 1
    }

    fn list_cycle(&mut self, ends: [SetId; 2]) {
        let up = |&set: &SetId| Some(self.marks[set as usize].parent).filter(|&parent| parent != NONE);
        let cycle = ends.into_iter().flat_map(|end| std::iter::successors(Some(end), up));
        self.cycles.push(cycle.filter(|&set| self.solution.is_redundant(set)));
    }

    /// Removes `set` if it is redundant and not a cut vertex, and then the leaves that become redundant.
    fn drop_redundant(&mut self, mut set: SetId, horizon: usize) -> bool {
        if !self.solution.is_redundant(set) || !self.is_bypassed(set, horizon, false) {
            return false;
        }
        let mut next = self.solution.flips.len();
        self.flip(set);
        while next < self.solution.flips.len() {
            (set, next) = (self.solution.flips[next], next + 1);
            while let Some(&leaf) = self.chosen_neighbours.of(set).iter().find(|&&other| {
                self.solution.is_redundant(other) && self.chosen_neighbours.degree(other) == 1
            }) {
                self.flip(leaf);
            }
        }
        true
    }

    /// Whether adding `set` would make a chosen set redundant.
    fn relieves(&mut self, set: SetId) -> bool {
        let Solution { instance, holders, chosen_lists, private, redundant, work, .. } = &mut self.solution;
        let mut relieves = false;
        *work += 2 * instance.members[set].len() as u64;
        let mut note = |holder: SetId| {
            redundant.push(holder);
            self.overlaps[holder as usize] += 1;
            relieves |= self.overlaps[holder as usize] == private[holder as usize];
        };
        let members = instance.members[set].iter().copied();
        match chosen_lists {
            None => members
                .map(|at| holders[at as usize])
                .filter(|coverage| coverage.0 == 1)
                .for_each(|coverage| note(coverage.1)),
            Some(chosen_lists) => {
                let tight = members.filter(|&at| chosen_lists.degree(at) == instance.requirement(at));
                tight.flat_map(|at| chosen_lists.of(at)).for_each(|&holder| note(holder));
            }
        }
        redundant.drain(..).for_each(|holder| self.overlaps[holder as usize] = 0);
        relieves
    }

    /// Takes `set`, which has a chosen neighbour, and walks on at random for up to `steps` sets or
    /// until it meets the cover again. Returns the last set.
    fn take_path(&mut self, mut set: SetId, steps: usize) -> SetId {
        for _ in 0..steps {
            let Some(&next) = self.solution.rng.choice(&self.adjacency[set]) else { break };
            if !self.solution.chosen[next as usize] && self.chosen_neighbours.degree(set) == 1 {
                self.flip(set);
                set = next;
            }
        }
        set
    }

    fn insert(&mut self, set: SetId, slack: Cost) {
        let (before, luck) = (self.solution.cost, self.solution.rng.f32());
        let walks = self.chosen_neighbours.degree(set) == 1 && self.solution.rng.f32() < WALKING;
        let set = if walks { self.take_path(set, ((1.0 / luck) as usize).min(MAX_PATH)) } else { set };
        let horizon = (NEAR / self.solution.rng.f32()).min(FAR) as usize;
        self.cycles.clear();
        self.is_bypassed(set, horizon, true);
        let horizon =
            2 * self.queue.len() * usize::from(self.chosen_neighbours.degree(set) > 1) + NEAR as usize;
        if !self.solution.flips.is_empty()
            || !self.cycles.items().is_empty()
            || self.solution.instance.cost(set) <= slack
            || self.relieves(set)
        {
            self.flip(set);
            self.horizons[set as usize] = horizon as u32;
            let path = self.solution.flips.len();
            while !self.solution.redundant.is_empty() {
                let other = self
                    .solution
                    .redundant
                    .swap_remove(self.solution.rng.usize(..self.solution.redundant.len()));
                self.drop_redundant(other, horizon);
            }
            for index in self.cycles.ids() {
                self.cycle.clear();
                self.cycle.extend(&self.cycles[index]);
                for _ in 0..TRIES.min(self.cycle.len()) {
                    let other = self.cycle.swap_remove(self.solution.rng.usize(..self.cycle.len()));
                    if !self.solution.flips[..path].contains(&other) && self.drop_redundant(other, horizon) {
                        break;
                    }
                }
            }
        }
        if self.solution.cost <= before.saturating_add(slack) {
            return self.solution.keep();
        }
        (0..self.solution.flips.len()).rev().for_each(|at| self.flip(self.solution.flips[at]));
        self.solution.forget();
    }
}

impl<'a> Moves<'a> for Connected<'a> {
    const TEMPERATURES: (f32, f32) = (0.18, 0.08);

    fn new(solution: Solution<'a>) -> Self {
        let (sets, adjacency) =
            (solution.instance.sets(), solution.instance.adjacency.as_ref().expect("a connected problem"));
        let mut moves = Self {
            solution,
            adjacency,
            chosen_neighbours: ChosenNeighbours::new(adjacency),
            horizons: vec![0; sets],
            marks: vec![Mark::default(); sets],
            search: 0,
            queue: Vec::new(),
            representatives: Vec::new(),
            waiting: Vec::new(),
            cycles: Csr::default(),
            cycle: Vec::new(),
            overlaps: vec![0; sets],
        };
        moves.solution.saved().into_iter().for_each(|set| moves.update_neighbours(set));
        moves
    }

    fn solution(&mut self) -> &mut Solution<'a> {
        &mut self.solution
    }

    fn attempt(&mut self, set: SetId, slack: Cost) {
        if self.solution.is_redundant(set) {
            let horizon = (std::mem::take(&mut self.horizons[set as usize]) as usize).max(NEAR as usize);
            if self.drop_redundant(set, horizon) {
                self.solution.keep();
            }
        } else if !self.solution.chosen[set as usize] && self.chosen_neighbours.degree(set) > 0 {
            self.insert(set, slack);
        }
    }
}
