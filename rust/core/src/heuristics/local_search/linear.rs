//! Row-weighting local search for any linear rows. It also repairs and prunes solutions for the greedy heuristic.
//!
//! A move flips one site. Slack sets follow from the sites, and a site that is added evicts those in conflict with it.
//! Rows can be long, so scores are not kept up to date: each step scores a sample of the moves that help one row.

use std::collections::BinaryHeap;

use crate::model::LinearRow;
use crate::util::index_set::IndexSet;
use crate::{Control, Cost, Instance, SetId, StopCheck, UNBOUNDED, flagged};

/// The most moves that one step compares.
const SAMPLE: usize = 40;

/// With a high initial weight, the search stays greedy until it is stuck.
const INITIAL_WEIGHT: f32 = 20.0;

/// A repair gives up after this many steps for each constraint that was violated, and this many more.
const REPAIR_STEPS: (usize, usize) = (3, 10);

/// What flipping a site would do.
#[derive(Clone, Copy, Default)]
struct Effect {
    /// The fall in the weighted violation of all constraints.
    gain: f32,
    cost_change: i64,
}

pub struct LinearSearch<'a> {
    instance: &'a Instance,
    /// It counts as the last of the linear rows.
    budget_row: LinearRow,
    chosen: Vec<bool>,
    cost: Cost,
    /// The chosen sets that cost something.
    paid: IndexSet,
    /// For each constraint, the elements first, how far its activity exceeds its right-hand side. Slack sets do not
    /// count towards their elements, which are never violated.
    surplus: Vec<i64>,
    /// The weight of a violation of one in each constraint, and the amount by which that grows.
    weights: Vec<f32>,
    increments: Vec<f32>,
    violated: IndexSet,
    /// The step at which each set was last flipped.
    stamps: Vec<u64>,
    step: u64,
    /// Scratch: the moves to compare, and the changes to linear rows that a move makes.
    moves: Vec<SetId>,
    changes: Vec<i64>,
    changed: Vec<usize>,
    rng: fastrand::Rng,
    /// Roughly nanoseconds, but the same on every run.
    pub work: u64,
}

impl<'a> LinearSearch<'a> {
    pub fn new(instance: &'a Instance, start: &[SetId], seed: u64) -> Self {
        let budget_row = instance.budget_row();
        let rows = || instance.linear_rows().iter().chain([&budget_row]);
        let requirements =
            instance.covering_sets.ids().map(|element| i64::from(instance.requirement(element)));
        let surplus = Vec::from_iter(requirements.chain(rows().map(|row| row.rhs)).map(|rhs| -rhs));
        // A violation is measured in mean coefficients, so that the unit of a row makes no difference.
        let per_term = |row: &LinearRow| {
            row.terms.len() as f32 / (row.max_activity() - row.min_activity()).max(1) as f32
        };
        let increments =
            Vec::from_iter(std::iter::repeat_n(1.0, instance.elements()).chain(rows().map(per_term)));
        let mut search = Self {
            instance,
            budget_row,
            chosen: vec![false; instance.sets()],
            cost: 0,
            paid: IndexSet::new(instance.sets()),
            weights: increments.iter().map(|increment| INITIAL_WEIGHT * increment).collect(),
            increments,
            violated: IndexSet::new(surplus.len()),
            changes: vec![0; surplus.len()],
            surplus,
            stamps: vec![0; instance.sets()],
            step: 0,
            moves: Vec::new(),
            changed: Vec::new(),
            rng: fastrand::Rng::with_seed(seed),
            work: (2 * instance.size() + 10 * instance.sets()) as u64,
        };
        (0..search.surplus.len()).for_each(|constraint| search.shift(constraint, 0));
        for &set in start.iter().filter(|&&set| !instance.is_slack_set(set)) {
            if !search.chosen[set as usize] {
                search.flip(set);
            }
        }
        // No set is tabu at the start.
        search.step = 100;
        search
    }

    pub fn is_feasible(&self) -> bool {
        self.violated.is_empty()
    }

    pub fn cost(&self) -> Cost {
        self.cost
    }

    pub fn sets(&self) -> Vec<SetId> {
        flagged(&self.chosen)
    }

    /// The constraints of the linear rows and of the budget that hold `set`, each with its coefficient there.
    #[inline]
    fn column(&self, set: SetId) -> impl Iterator<Item = (usize, i64)> + use<'a> {
        let (first, weight) = (self.instance.elements(), self.instance.knapsack_weight(set) as i64);
        let linear = self
            .instance
            .column(set)
            .iter()
            .map(move |&(row, coefficient)| (first + row as usize, coefficient));
        linear.chain((weight > 0).then_some((self.surplus.len() - 1, -weight)))
    }

    #[inline]
    fn slack_set_of(&self, constraint: usize) -> Option<SetId> {
        let may_have_one = self.instance.slack_sets > 0 && constraint < self.instance.elements();
        may_have_one.then(|| self.instance.slack_set_of(constraint as u32)).flatten()
    }

    /// Adds `change` to the activity of a constraint.
    fn shift(&mut self, constraint: usize, change: i64) {
        self.surplus[constraint] += change;
        let is_short = self.surplus[constraint] < 0;
        match self.slack_set_of(constraint) {
            Some(slack_set) if self.chosen[slack_set as usize] != is_short => self.toggle(slack_set),
            Some(_) => {}
            None => self.violated.set(constraint as u32, is_short),
        }
    }

    fn toggle(&mut self, set: SetId) {
        let (instance, is_added) = (self.instance, !self.chosen[set as usize]);
        let sign = if is_added { 1 } else { -1 };
        (self.chosen[set as usize], self.stamps[set as usize]) = (is_added, self.step);
        self.cost = self.cost.wrapping_add_signed(sign * instance.cost(set) as i64);
        self.paid.set(set, is_added && instance.cost(set) > 0);
        self.column(set).for_each(|(constraint, coefficient)| self.shift(constraint, sign * coefficient));
        if !instance.is_slack_set(set) {
            instance.members[set].iter().for_each(|&element| self.shift(element as usize, sign));
        }
        self.work += 20 + 6 * (instance.members.row_len(set) + instance.column(set).len()) as u64;
    }

    fn flip(&mut self, site: SetId) {
        self.toggle(site);
        for &conflicting in self.instance.conflicting_sets(site) {
            if self.chosen[conflicting as usize] {
                self.toggle(conflicting);
            }
        }
    }

    #[inline]
    fn gain(&self, constraint: usize, change: i64) -> f32 {
        let surplus = self.surplus[constraint];
        ((surplus + change).min(0) - surplus.min(0)) as f32 * self.weights[constraint]
    }

    /// The effect of toggling `site` and the slack sets that follow from it.
    fn effect_alone(&mut self, site: SetId) -> Effect {
        let (instance, sign) = (self.instance, if self.chosen[site as usize] { -1 } else { 1 });
        let mut effect = Effect { gain: 0.0, cost_change: sign * instance.cost(site) as i64 };
        for &element in &instance.members[site] {
            let surplus = self.surplus[element as usize];
            match self.slack_set_of(element as usize) {
                None => effect.gain += self.gain(element as usize, sign),
                Some(slack_set) if (surplus < 0) != (surplus + sign < 0) => {
                    effect.cost_change -= sign * instance.cost(slack_set) as i64;
                    for (constraint, coefficient) in self.column(slack_set) {
                        self.changed.extend((self.changes[constraint] == 0).then_some(constraint));
                        self.changes[constraint] -= sign * coefficient;
                    }
                }
                Some(_) => {}
            }
        }
        for (constraint, coefficient) in self.column(site) {
            let change = std::mem::take(&mut self.changes[constraint]) + sign * coefficient;
            effect.gain += self.gain(constraint, change);
        }
        while let Some(constraint) = self.changed.pop() {
            let change = std::mem::take(&mut self.changes[constraint]);
            effect.gain += self.gain(constraint, change);
        }
        self.work += 15 + (3 * instance.members.row_len(site) + 2 * instance.column(site).len()) as u64;
        effect
    }

    /// The effect of [`Self::flip`]. It is an estimate if that evicts other sites.
    fn effect(&mut self, site: SetId) -> Effect {
        let (mut effect, conflicting_sets) = (self.effect_alone(site), self.instance.conflicting_sets(site));
        self.work += conflicting_sets.len() as u64;
        for &conflicting in conflicting_sets {
            if self.chosen[conflicting as usize] {
                let Effect { gain, cost_change } = self.effect_alone(conflicting);
                effect = Effect { gain: effect.gain + gain, cost_change: effect.cost_change + cost_change };
            }
        }
        effect
    }

    /// Notes a move that flips `set`. A chosen slack set goes only once a site takes its place.
    fn consider(&mut self, set: SetId) {
        let instance = self.instance;
        if !instance.is_slack_set(set) {
            return self.moves.push(set);
        }
        let covering_sets = &instance.covering_sets[instance.members[set][0]];
        let is_open = |&site: &SetId| !self.chosen[site as usize];
        self.moves.extend(self.rng.choice(covering_sets).copied().filter(is_open));
    }

    /// Notes up to `SAMPLE` moves that would reduce the violation of `constraint`.
    fn consider_repairs(&mut self, constraint: usize) {
        let instance = self.instance;
        let len = match constraint.checked_sub(instance.elements()) {
            None => instance.covering_sets.row_len(constraint as u32),
            Some(row) => instance.linear_rows().get(row).unwrap_or(&self.budget_row).terms.len(),
        };
        let first = self.rng.usize(..len.max(1));
        for at in (first..len).chain(0..first) {
            let (set, coefficient) = match constraint.checked_sub(instance.elements()) {
                None => (
                    instance.covering_sets.items()[instance.covering_sets.starts()[constraint] as usize + at],
                    1,
                ),
                Some(row) => instance.linear_rows().get(row).unwrap_or(&self.budget_row).terms[at],
            };
            self.work += 3;
            if self.chosen[set as usize] == (coefficient < 0) {
                self.consider(set);
                if self.moves.len() == SAMPLE {
                    break;
                }
            }
        }
    }

    /// Makes the best of the moves that were noted, by `rank`. Tabu moves come last, and ties go to the oldest.
    fn make_best_move(&mut self, tenure: u64, rank: impl Fn(Effect) -> f32) {
        let mut best = None;
        while let Some(site) = self.moves.pop() {
            let age = self.step - self.stamps[site as usize];
            let key = (age > tenure, rank(self.effect(site)), age, site);
            if best.is_none_or(|best| key > best) {
                best = Some(key);
            }
        }
        best.into_iter().for_each(|(.., site)| self.flip(site));
    }

    /// One step towards a solution that costs less than `cutoff`, which is positive.
    pub fn step(&mut self, cutoff: Cost) {
        self.step += 1;
        self.work += 50;
        if self.cost >= cutoff {
            for at in 0..self.paid.len().min(SAMPLE) {
                let at = if self.paid.len() > SAMPLE { self.rng.usize(..self.paid.len()) } else { at };
                self.consider(self.paid.items()[at]);
            }
            let is_stuck = self.moves.is_empty();
            self.make_best_move(1, |Effect { gain, cost_change }| match cost_change {
                // The small term prefers the larger saving among moves that violate nothing.
                ..0 => (gain - 1e-3) / -cost_change as f32,
                _ => f32::MIN,
            });
            if !is_stuck && self.instance.slack_sets == 0 {
                return;
            }
        }
        if let Some(&constraint) = self.rng.choice(self.violated.items()) {
            self.consider_repairs(constraint as usize);
            let tenure = self.rng.u64(1..4);
            self.make_best_move(tenure, |Effect { gain, cost_change }| match gain > 0.0 {
                true => gain / (cost_change as f32).max(0.5),
                false => gain,
            });
            // While most constraints are violated, raising all their weights would take long and change little.
            let raised = if self.violated.len() > 4 * SAMPLE { &[constraint] } else { self.violated.items() };
            raised.iter().for_each(|&at| self.weights[at as usize] += self.increments[at as usize]);
            self.work += 2 * raised.len() as u64;
        }
    }

    /// Looks briefly for a solution of any cost. False if it finds none, or `control` stops a long run.
    pub fn repair(&mut self, control: &Control) -> bool {
        let shortfall =
            |&at: &u32| (-self.surplus[at as usize] as f32 * self.increments[at as usize]).ceil() as usize;
        let steps =
            REPAIR_STEPS.0 * self.violated.items().iter().map(shortfall).sum::<usize>() + REPAIR_STEPS.1;
        let mut stop = StopCheck::new(control);
        for _ in 0..steps.min(REPAIR_STEPS.0 * self.instance.sets() + REPAIR_STEPS.1) {
            let before = self.work;
            if self.is_feasible() {
                break;
            }
            self.step(UNBOUNDED);
            if stop.is_due_after((self.work - before) as usize) {
                break;
            }
        }
        self.is_feasible()
    }

    /// From a solution, makes each move that lowers the cost and violates nothing. Those that save most for their
    /// knapsack weight go first. A stop leaves some undone.
    pub fn descend(&mut self, control: &Control) {
        let (instance, mut stop) = (self.instance, StopCheck::new(control));
        let saving = |search: &mut Self, site: SetId| {
            let evicts =
                || instance.conflicting_sets(site).iter().any(|&other| search.chosen[other as usize]);
            let may_save = search.chosen[site as usize] || (instance.slack_sets > 0 && !evicts());
            let Effect { gain, cost_change } = may_save.then(|| search.effect_alone(site))?;
            let rate = -cost_change as f32 / (instance.knapsack_weight(site) as f32).max(0.5);
            // The bits of a positive float sort as it does.
            (gain == 0.0 && cost_change < 0).then_some((rate.to_bits(), site))
        };
        let mut waiting: BinaryHeap<_> =
            (0..instance.sites() as SetId).filter_map(|site| saving(self, site)).collect();
        while let Some(was) = waiting.pop() {
            let before = self.work;
            match saving(self, was.1) {
                Some(now) if now >= was => self.flip(was.1),
                now => waiting.extend(now),
            }
            if stop.is_due_after((self.work - before) as usize) {
                break;
            }
        }
    }
}
