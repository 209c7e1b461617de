//! Lists the minimal covers in memory linear in the problem (MMCS: Murakami and Uno, 2014).

use super::{Solutions, Unanswered};
use crate::solve::{Settings, solve};
use crate::{Control, Cost, ElementId, Instance, SetId, UNBOUNDED};

/// How many uncovered elements are compared when choosing the one to branch on.
const LOOKAHEAD: usize = 16;

/// The sets that can cover one element. Those before `next` have been tried, and the last of them is still chosen.
struct Frame {
    options: Vec<SetId>,
    next: usize,
    /// Every element before this one is covered.
    first_open: ElementId,
}

pub struct MinimalCovers {
    instance: Instance,
    most: Option<usize>,
    /// One minimal cover, whose sets are tried first so that the first descent cannot fail.
    guide: Option<Vec<bool>>,
    frames: Vec<Frame>,
    /// How many chosen sets hold each element, and their xor.
    holders: Vec<(u32, SetId)>,
    is_chosen: Vec<bool>,
    /// How many elements each chosen set is needed for.
    critical: Vec<u32>,
    /// How many chosen sets are needed for none.
    redundant: usize,
    /// How many reasons exclude each set: it is chosen, a conflicting set is chosen, or it has been tried.
    exclusions: Vec<u32>,
}

impl MinimalCovers {
    pub fn new(mut instance: Instance, most: Option<usize>) -> Self {
        let (holders, zeros) = (vec![(0, 0); instance.elements()], vec![0; instance.sets()]);
        instance.costs.fill(1);
        Self {
            is_chosen: vec![false; instance.sets()],
            instance,
            most,
            guide: None,
            frames: Vec::new(),
            holders,
            critical: zeros.clone(),
            redundant: 0,
            exclusions: zeros,
        }
    }

    fn shortfall(&self, element: ElementId) -> u32 {
        self.instance.requirement(element).saturating_sub(self.holders[element as usize].0)
    }

    /// `element` has exactly as many chosen sets as it requires. Adds `step` to the count of critical elements of each.
    fn credit(&mut self, element: ElementId, step: i32) {
        let (count, only) = self.holders[element as usize];
        let holders =
            if count == 1 { std::slice::from_ref(&only) } else { &self.instance.covering_sets[element] };
        for &holder in holders.iter().filter(|&&holder| self.is_chosen[holder as usize]) {
            let critical = &mut self.critical[holder as usize];
            self.redundant -= usize::from(*critical == 0);
            *critical = critical.wrapping_add_signed(step);
            self.redundant += usize::from(*critical == 0);
        }
    }

    fn take(&mut self, set: SetId) {
        for at in 0..self.instance.members[set].len() {
            let element = self.instance.members[set][at];
            let (count, holder) = self.holders[element as usize];
            self.critical[set as usize] += u32::from(count < self.instance.requirement(element));
            if count == self.instance.requirement(element) {
                self.credit(element, -1);
            }
            self.holders[element as usize] = (count + 1, holder ^ set);
        }
        self.is_chosen[set as usize] = true;
        self.instance
            .conflicting_sets(set)
            .iter()
            .chain([&set])
            .for_each(|&barred| self.exclusions[barred as usize] += 1);
    }

    fn put_back(&mut self, set: SetId) {
        (self.is_chosen[set as usize], self.critical[set as usize]) = (false, 0);
        for at in 0..self.instance.members[set].len() {
            let element = self.instance.members[set][at];
            let (count, holders) = self.holders[element as usize];
            self.holders[element as usize] = (count - 1, holders ^ set);
            if count - 1 == self.instance.requirement(element) {
                self.credit(element, 1);
            }
        }
        self.instance
            .conflicting_sets(set)
            .iter()
            .chain([&set])
            .for_each(|&barred| self.exclusions[barred as usize] -= 1);
    }

    /// False if `left` more sets cannot complete a cover, by a bound from disjoint elements or from the largest gains.
    fn may_do_with(&self, left: usize, first_open: ElementId) -> bool {
        let (mut gains, mut is_used) = (vec![0; self.instance.sets()], vec![false; self.instance.sets()]);
        let (mut missing, mut apart) = (0, 0);
        for element in (first_open..self.instance.elements() as u32).filter(|&at| self.shortfall(at) > 0) {
            let covering_sets = self.instance.covering_sets[element]
                .iter()
                .map(|&set| set as usize)
                .filter(|&set| self.exclusions[set] == 0);
            covering_sets.clone().for_each(|set| gains[set] += 1);
            missing += self.shortfall(element) as usize;
            if !covering_sets.clone().any(|set| is_used[set]) {
                apart += self.shortfall(element) as usize;
                covering_sets.for_each(|set| is_used[set] = true);
            }
            if apart > left {
                return false;
            }
        }
        if left < gains.len() {
            gains.select_nth_unstable_by(left, |a: &usize, b| b.cmp(a));
        }
        gains.iter().take(left).sum::<usize>() >= missing
    }

    /// Opens a frame for an uncovered element; false if there is none.
    fn descend(&mut self) -> bool {
        let from = self.frames.last().map_or(0, |frame| frame.first_open);
        let is_open = |&element: &ElementId| self.shortfall(element) > 0;
        let Some(first_open) = (from..self.instance.elements() as u32).find(is_open) else { return false };
        let options = |element| {
            self.instance.covering_sets[element]
                .iter()
                .copied()
                .filter(|&set| self.exclusions[set as usize] == 0)
        };
        let nearby =
            (first_open..self.instance.elements() as u32).take(8 * LOOKAHEAD).filter(is_open).take(LOOKAHEAD);
        let mut options: Vec<SetId> =
            options(nearby.min_by_key(|&element| options(element).count()).expect("`first_open`")).collect();
        if self.most.is_some_and(|most| !self.may_do_with(most - self.frames.len(), first_open)) {
            options.clear();
        }
        options.sort_by_key(|&set| !self.guide.as_ref().is_some_and(|guide| guide[set as usize]));
        self.frames.push(Frame { options, next: 0, first_open });
        true
    }
}

impl Solutions for MinimalCovers {
    fn next(&mut self, control: &Control) -> Result<Option<Vec<SetId>>, Unanswered> {
        if self.guide.is_none() {
            let any = solve(
                &self.instance,
                &Settings { decide: Some(UNBOUNDED - 1), ..Settings::default() },
                control,
            );
            let reason = if any.lower == UNBOUNDED { Unanswered::Infeasible } else { Unanswered::Stopped };
            let mut guide = any.best.ok_or(reason)?;
            if let Some(most) = self.most.filter(|&most| most < guide.len()).map(|most| most as Cost) {
                let small =
                    solve(&self.instance, &Settings { decide: Some(most), ..Settings::default() }, control);
                if small.lower > most {
                    self.guide = Some(Vec::new());
                    return Ok(None);
                }
                guide = small.best.filter(|_| small.upper <= most).ok_or(Unanswered::Stopped)?;
            }
            self.guide = Some(self.instance.flags(&guide));
            if !self.descend() {
                return Ok(Some(Vec::new()));
            }
        }
        for step in 1u64.. {
            if step % if self.most.is_some() { 16 } else { 1024 } == 0 && control.stopped() {
                return Err(Unanswered::Stopped);
            }
            let Some(frame) = self.frames.last_mut() else { break };
            let (last, next) = (
                frame.next.checked_sub(1).map(|at| frame.options[at]),
                frame.options.get(frame.next).copied(),
            );
            frame.next += 1;
            if let Some(set) = last {
                self.put_back(set);
                self.exclusions[set as usize] += 1;
            }
            let Some(set) = next else {
                self.frames
                    .pop()
                    .into_iter()
                    .flat_map(|frame| frame.options)
                    .for_each(|set| self.exclusions[set as usize] -= 1);
                continue;
            };
            self.take(set);
            // More sets can only take private elements away, so a redundant set stays so.
            if self.redundant == 0 && !self.descend() {
                return Ok(Some(self.frames.iter().map(|frame| frame.options[frame.next - 1]).collect()));
            }
        }
        Ok(None)
    }
}
