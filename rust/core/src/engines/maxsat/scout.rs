//! Further solvers that look for cores of the last region, which one thread alone would have to find.
//!
//! Each has a copy of the clauses and tries the assumptions in an order of its own, so it tends to
//! find other cores than the region's own solver does.

use parking_lot::Mutex;

use super::oll::{self, Oll};
use crate::engines::{Task, Turn};
use crate::sat::{Literal, Sat};

/// More would mostly find the same cores.
const MAX_SCOUTS: usize = 3;

/// They set out once the region has taken this much work, since they use up its share of time.
const WAIT: u64 = 1_500_000_000;

/// What the region and its scouts tell each other.
#[derive(Default)]
struct Post {
    clauses: Vec<Literal>,
    /// The variables to keep false.
    assumed: Vec<Literal>,
    cores: Vec<Vec<Literal>>,
}

struct Scout<'a> {
    sat: Sat<'a>,
    /// How much of the clauses it has copied.
    copied: usize,
    /// Variables that it has found can all be false.
    satisfied: Vec<Literal>,
    /// Its work when it last found a core.
    last_find: u64,
}

pub struct Scouts<'a> {
    task: Task<'a>,
    post: Mutex<Post>,
    scouts: Vec<Mutex<Option<Scout<'a>>>>,
}

impl<'a> Scouts<'a> {
    pub fn new(task: Task<'a>) -> Self {
        let scouts = (1..task.threads).take(MAX_SCOUTS).map(|_| Mutex::default()).collect();
        Self { task, post: Mutex::default(), scouts }
    }

    /// Hands the region the cores that were found, and the scouts its new state.
    pub fn confer(&self, oll: &mut Oll) {
        if !self.scouts.is_empty() && oll.formula.sat.work > WAIT {
            let Post { clauses, assumed, cores } = &mut *self.post.lock();
            cores.drain(..).for_each(|core| oll.take_core(core));
            clauses.extend_from_slice(&oll.formula.clauses()[clauses.len()..]);
            *assumed = oll.assumed();
        }
    }

    /// Makes one call of a scout that is free.
    pub fn advance(&self) -> Turn {
        let free = self.scouts.iter().enumerate().find_map(|(index, slot)| Some((index, slot.try_lock()?)));
        let post = self.post.lock();
        let Some((index, mut slot)) = free.filter(|_| !post.assumed.is_empty()) else { return Turn::Busy };
        let task = self.task;
        let scout = slot.get_or_insert_with(|| Scout {
            sat: Sat::new(move || task.is_over()),
            copied: 0,
            satisfied: Vec::new(),
            last_find: 0,
        });
        let is_spent =
            |variable: &Literal| post.cores.iter().any(|core| core.binary_search(variable).is_ok());
        let mut assumed: Vec<Literal> =
            post.assumed.iter().rev().copied().filter(|variable| !is_spent(variable)).collect();
        let (fresh, start) = (post.clauses[scout.copied..].to_vec(), assumed.len() * index / MAX_SCOUTS);
        drop(post);
        assumed.rotate_left(start);
        if assumed == scout.satisfied {
            return Turn::Busy;
        }
        let before = scout.sat.work;
        scout.copied += fresh.len();
        fresh
            .split_inclusive(|&literal| literal == 0)
            .for_each(|clause| scout.sat.add(clause[..clause.len() - 1].iter().copied()));
        match oll::ask(&mut scout.sat, &assumed) {
            None => {}
            Some(true) => scout.satisfied = assumed,
            Some(false) => {
                let core = oll::core(&mut scout.sat, &assumed, &mut scout.last_find, |_| 0);
                // The region finds out for itself if there is no solution.
                match core.is_empty() {
                    true => scout.satisfied = assumed,
                    false => self.post.lock().cores.push(core),
                }
            }
        }
        Turn::Worked(scout.sat.work - before)
    }
}
