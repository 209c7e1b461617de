//! The search that keeps every set's gain or loss, and suits any size and any costs.

use super::state::State;
use super::tournament::Tournament;
use super::{Search, Start};
use crate::util::indices::NONE;
use crate::{Cost, Cover, SetId};

pub struct Weighting<'a> {
    state: State<'a>,
    best: Cost,
    is_quick: bool,
    rng: fastrand::Rng,
    /// The chosen sets by `need`. Needs that have risen are corrected when they come up.
    needs: Tournament,
    /// Scratch: the weight that a candidate would take over from each chosen set.
    overlap: Vec<i64>,
    overlapped: Vec<SetId>,
}

impl<'a> Weighting<'a> {
    pub fn new(cover: &'a Cover, Start { sets, below, weights, seed, .. }: Start, is_quick: bool) -> Self {
        let mut search = Self {
            state: State::new(cover, sets, weights),
            best: below,
            is_quick,
            rng: fastrand::Rng::with_seed(seed),
            needs: Tournament::new(cover.sets()),
            overlap: vec![0; cover.sets()],
            overlapped: vec![0; cover.members.rows().map(<[u32]>::len).max().unwrap_or(0) + 1],
        };
        sets.iter().for_each(|&set| search.needs.set(set, search.need(set)));
        search
    }

    #[inline]
    fn need(&self, set: SetId) -> u64 {
        need(&self.state, set)
    }

    /// The chosen set that is missed least; the oldest on a tie.
    fn weakest(&mut self) -> Option<SetId> {
        loop {
            let (set, recorded) = self.needs.least()?;
            self.state.work += 40;
            if recorded == self.need(set) {
                return Some(set);
            }
            self.needs.set(set, self.need(set));
        }
    }

    fn remove(&mut self, set: SetId) {
        self.state.remove(set);
        self.needs.set(set, Tournament::ABSENT);
    }

    /// What adding `set` gains, less what must then be given up, both for their costs.
    #[inline]
    fn profit(&mut self, set: SetId, elsewhere: f32) -> f32 {
        let State { cover, sets, elements, .. } = &self.state;
        let mut count = 0;
        for &element in &cover.members[set] {
            self.overlapped[count] = element;
            count += usize::from(elements[element as usize].count == 1);
        }
        let mut loss = elsewhere;
        for slot in &mut self.overlapped[..count] {
            let entry = &elements[*slot as usize];
            let owner = entry.owner as usize;
            *slot = entry.owner;
            self.overlap[owner] += i64::from(entry.weight);
            loss = loss.min((sets[owner].score - self.overlap[owner]) as f32 * self.state.thrift[owner]);
        }
        if let Some(conflicts) = &cover.conflicts {
            let evicted =
                conflicts[set].iter().map(|&rival| rival as usize).filter(|&rival| sets[rival].chosen);
            let losses = evicted
                .map(|rival| (sets[rival].score - self.overlap[rival]) as f32 * self.state.thrift[rival]);
            loss = losses.reduce(|a, b| a + b).unwrap_or(loss);
        }
        self.overlapped[..count].iter().for_each(|&owner| self.overlap[owner as usize] = 0);
        let gain = sets[set as usize].score as f32 * self.state.thrift[set as usize];
        self.state.work += (10 + cover.members[set].len() + 3 * count) as u64;
        gain - loss
    }

    /// The best owner of a random uncovered element that did not just leave; the oldest on a tie.
    fn strongest(&mut self) -> SetId {
        let element = self.state.uncovered[self.rng.usize(..self.state.uncovered.len())];
        let owners = &self.state.cover.owners[element];
        if self.is_quick {
            let rested = owners.iter().filter(|&&set| self.state.age(set) > 1);
            let best = rested.max_by_key(|&&set| (self.state.sets[set as usize].score, self.state.age(set)));
            self.state.work += 2 * owners.len() as u64;
            return *best.unwrap_or(&owners[self.rng.usize(..owners.len())]);
        }
        let tenure = self.rng.u32(2..10);
        let elsewhere = self.weakest().map_or(0.0, |set| f32::from_bits((self.need(set) >> 32) as u32));
        let mut best = (f32::MIN, 0, owners[self.rng.usize(..owners.len())]);
        for &set in owners {
            let age = self.state.age(set);
            if age > tenure
                && self.state.sets[set as usize].score as f32 * self.state.thrift[set as usize] >= best.0
            {
                let candidate = (self.profit(set, elsewhere), age, set);
                if candidate > best {
                    best = candidate;
                }
            }
        }
        best.2
    }
}

impl Search for Weighting<'_> {
    fn run(&mut self, work: u64, floor: Cost) -> u64 {
        let until = self.state.work + work;
        while self.state.work < until && self.best > floor {
            self.state.step = self.state.step.wrapping_add(1);
            self.state.work += 30;
            let mut added = NONE;
            if !self.state.uncovered.is_empty() {
                added = self.strongest();
                for &rival in self.state.cover.rivals(added) {
                    if self.state.sets[rival as usize].chosen {
                        self.remove(rival);
                    }
                }
                self.state.add(added);
                self.state.relieved.iter().for_each(|&set| self.needs.set(set, need(&self.state, set)));
            }
            if self.state.uncovered.is_empty() && self.state.cost < self.best {
                self.state.save();
                self.best = self.state.cost;
            }
            if self.is_quick {
                self.state.raise_uncovered();
            }
            // The newcomer is not listed yet, so it goes only if nothing else is left.
            while self.state.cost + Cost::from(self.is_quick) >= self.best {
                let Some(set) = self
                    .weakest()
                    .or_else(|| Some(std::mem::replace(&mut added, NONE)).filter(|&set| set != NONE))
                else {
                    break;
                };
                self.remove(set);
            }
            if added != NONE {
                self.needs.set(added, self.need(added));
            }
            if !self.is_quick {
                self.state.raise_uncovered();
            }
        }
        std::mem::take(&mut self.state.work)
    }

    fn best(&self) -> Cost {
        self.best
    }

    fn saved(&self) -> Vec<SetId> {
        self.state.saved()
    }

    fn position(&self) -> (Vec<SetId>, Vec<u32>) {
        self.state.position()
    }
}

/// Loss for cost, then the step of the last move. Non-negative floats sort as their bits do.
#[inline]
fn need(state: &State, set: SetId) -> u64 {
    let entry = &state.sets[set as usize];
    u64::from((entry.score as f32 * state.thrift[set as usize]).to_bits()) << 32 | u64::from(entry.stamp)
}
