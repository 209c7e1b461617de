//! Moves among connected covers: take a set or a short path, and drop the sets that this makes
//! spare, by covering their elements or by closing a ring through them.

use super::{Moves, Tour};
use crate::connectivity::Beside;
use crate::util::indices::NONE;
use crate::util::traversal::leader;
use crate::{Cost, Csr, SetId};

/// A search for rings sees this many sets, or now and then many more.
const NEAR: f32 = 32.0;
const FAR: f32 = 20_000.0;

/// The part of the sets with one chosen neighbour that start a path, and the longest path.
const WALKING: f32 = 0.6;
const MAX_PATH: usize = 24;

/// The sets of a ring that are tried.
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
    tour: Tour<'a>,
    links: &'a Csr,
    beside: Beside<'a>,
    /// How far to look for a way around each chosen set.
    horizons: Vec<u32>,
    marks: Vec<Mark>,
    search: u64,
    queue: Vec<SetId>,
    /// For each start, the one that it has met, and how many of its sets wait in the queue.
    leaders: Vec<u32>,
    waiting: Vec<u32>,
    /// The idle sets on each ring that the last search closed.
    rings: Csr,
    ring: Vec<SetId>,
    /// Scratch, all zero between moves.
    overlaps: Vec<u32>,
}

impl Connected<'_> {
    fn relink(&mut self, set: SetId) {
        self.tour.work += 4 * self.links[set].len() as u64;
        if self.tour.chosen[set as usize] { self.beside.add(set) } else { self.beside.remove(set) }
    }

    fn flip(&mut self, set: SetId) {
        self.tour.flip(set);
        self.relink(set);
    }

    /// Whether the chosen neighbours of `centre` are seen to be connected without it, by searching
    /// from all of them at once through no more than `horizon` sets. May list the `rings` found.
    fn is_bypassed(&mut self, centre: SetId, horizon: usize, rings: bool) -> bool {
        let mut apart = self.beside.degree(centre);
        if apart <= 1 {
            return true;
        }
        self.search += 1;
        let (search, mut queue) = (self.search, std::mem::take(&mut self.queue));
        queue.clear();
        queue.extend_from_slice(self.beside.of(centre));
        queue
            .iter()
            .zip(0..)
            .for_each(|(&set, source)| self.marks[set as usize] = Mark { search, source, parent: NONE });
        self.leaders.clear();
        self.leaders.extend(0..apart);
        self.waiting.clear();
        self.waiting.resize(apart as usize, 1);
        let mut next = 0;
        while apart > 1 && next < horizon {
            let set = queue[next];
            let source = leader(&mut self.leaders, self.marks[set as usize].source);
            for at in 0..self.beside.degree(set) as usize {
                let other = self.beside.of(set)[at];
                let mark = &mut self.marks[other as usize];
                if other == centre {
                    continue;
                } else if mark.search != search {
                    *mark = Mark { search, source, parent: set };
                    self.waiting[source as usize] += 1;
                    queue.push(other);
                } else if mark.source != source {
                    let met = leader(&mut self.leaders, mark.source);
                    if met != source {
                        self.leaders[met as usize] = source;
                        self.waiting[source as usize] += self.waiting[met as usize];
                        apart -= 1;
                        if rings {
                            self.list_ring([set, other]);
                        }
                    }
                }
            }
            self.tour.work += 6 + 3 * u64::from(self.beside.degree(set));
            next += 1;
            self.waiting[source as usize] -= 1;
            if self.waiting[source as usize] == 0 {
                break;
            }
        }
        self.tour.work += 10 + 2 * queue.len() as u64;
        self.queue = queue;
        apart == 1
    }

    fn list_ring(&mut self, ends: [SetId; 2]) {
        let up = |&set: &SetId| Some(self.marks[set as usize].parent).filter(|&parent| parent != NONE);
        let ring = ends.into_iter().flat_map(|end| std::iter::successors(Some(end), up));
        self.rings.push(ring.filter(|&set| self.tour.is_idle(set)));
    }

    /// Drops `set` if it is idle and seen to be bypassed, and then the leaves that this leaves idle.
    fn drop_spare(&mut self, mut set: SetId, horizon: usize) -> bool {
        if !self.tour.is_idle(set) || !self.is_bypassed(set, horizon, false) {
            return false;
        }
        let mut next = self.tour.flips.len();
        self.flip(set);
        while next < self.tour.flips.len() {
            (set, next) = (self.tour.flips[next], next + 1);
            while let Some(&leaf) = self
                .beside
                .of(set)
                .iter()
                .find(|&&other| self.tour.is_idle(other) && self.beside.degree(other) == 1)
            {
                self.flip(leaf);
            }
        }
        true
    }

    /// Whether taking `set` would leave a chosen set idle.
    fn relieves(&mut self, set: SetId) -> bool {
        let Tour { cover, holders, several, private, idle, work, .. } = &mut self.tour;
        let mut relieves = false;
        *work += 2 * cover.members[set].len() as u64;
        let mut note = |holder: SetId| {
            idle.push(holder);
            self.overlaps[holder as usize] += 1;
            relieves |= self.overlaps[holder as usize] == private[holder as usize];
        };
        let members = cover.members[set].iter().copied();
        match several {
            None => {
                members.map(|at| holders[at as usize]).filter(|own| own.0 == 1).for_each(|own| note(own.1))
            }
            Some(several) => {
                let tight = members.filter(|&at| several.degree(at) == cover.need(at));
                tight.flat_map(|at| several.of(at)).for_each(|&holder| note(holder));
            }
        }
        idle.drain(..).for_each(|holder| self.overlaps[holder as usize] = 0);
        relieves
    }

    /// Takes `set`, which has a chosen neighbour, and walks on at random for up to `steps` sets or
    /// until it meets the cover again. Returns the last set.
    fn take_path(&mut self, mut set: SetId, steps: usize) -> SetId {
        for _ in 0..steps {
            let Some(&next) = self.tour.rng.choice(&self.links[set]) else { break };
            if !self.tour.chosen[next as usize] && self.beside.degree(set) == 1 {
                self.flip(set);
                set = next;
            }
        }
        set
    }

    fn insert(&mut self, set: SetId, slack: Cost) {
        let (before, luck) = (self.tour.cost, self.tour.rng.f32());
        let walks = self.beside.degree(set) == 1 && self.tour.rng.f32() < WALKING;
        let set = if walks { self.take_path(set, ((1.0 / luck) as usize).min(MAX_PATH)) } else { set };
        let horizon = (NEAR / self.tour.rng.f32()).min(FAR) as usize;
        self.rings.clear();
        self.is_bypassed(set, horizon, true);
        let horizon = 2 * self.queue.len() * usize::from(self.beside.degree(set) > 1) + NEAR as usize;
        if !self.tour.flips.is_empty()
            || !self.rings.items().is_empty()
            || self.tour.cover.cost(set) <= slack
            || self.relieves(set)
        {
            self.flip(set);
            self.horizons[set as usize] = horizon as u32;
            let path = self.tour.flips.len();
            while !self.tour.idle.is_empty() {
                let other = self.tour.idle.swap_remove(self.tour.rng.usize(..self.tour.idle.len()));
                self.drop_spare(other, horizon);
            }
            for index in self.rings.ids() {
                self.ring.clear();
                self.ring.extend(&self.rings[index]);
                for _ in 0..TRIES.min(self.ring.len()) {
                    let other = self.ring.swap_remove(self.tour.rng.usize(..self.ring.len()));
                    if !self.tour.flips[..path].contains(&other) && self.drop_spare(other, horizon) {
                        break;
                    }
                }
            }
        }
        if self.tour.cost <= before.saturating_add(slack) {
            return self.tour.keep();
        }
        (0..self.tour.flips.len()).rev().for_each(|at| self.flip(self.tour.flips[at]));
        self.tour.forget();
    }
}

impl<'a> Moves<'a> for Connected<'a> {
    const HEATS: (f32, f32) = (0.18, 0.08);

    fn new(tour: Tour<'a>) -> Self {
        let (sets, links) = (tour.cover.sets(), tour.cover.links.as_ref().expect("a connected problem"));
        let mut moves = Self {
            tour,
            links,
            beside: Beside::new(links),
            horizons: vec![0; sets],
            marks: vec![Mark::default(); sets],
            search: 0,
            queue: Vec::new(),
            leaders: Vec::new(),
            waiting: Vec::new(),
            rings: Csr::default(),
            ring: Vec::new(),
            overlaps: vec![0; sets],
        };
        moves.tour.saved().into_iter().for_each(|set| moves.relink(set));
        moves
    }

    fn tour(&mut self) -> &mut Tour<'a> {
        &mut self.tour
    }

    fn attempt(&mut self, set: SetId, slack: Cost) {
        if self.tour.is_idle(set) {
            let horizon = (std::mem::take(&mut self.horizons[set as usize]) as usize).max(NEAR as usize);
            if self.drop_spare(set, horizon) {
                self.tour.keep();
            }
        } else if !self.tour.chosen[set as usize] && self.beside.degree(set) > 0 {
            self.insert(set, slack);
        }
    }
}
