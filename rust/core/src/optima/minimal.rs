//! Lists the minimal covers in memory linear in the problem (MMCS: Murakami and Uno, 2014).

use super::{Solutions, Unanswered};
use crate::solve::{Settings, solve};
use crate::{Control, Cover, ElementId, SetId, UNBOUNDED};

/// How many uncovered elements are compared when choosing the one to branch on.
const LOOKAHEAD: usize = 16;

/// The ways to cover one element. Those before `next` have been taken, the last of them still is.
struct Frame {
    options: Vec<SetId>,
    next: usize,
    /// Every element before this one is covered.
    first_open: ElementId,
}

pub struct MinimalCovers {
    cover: Cover,
    /// One minimal cover, whose sets are tried first so that the first descent cannot fail.
    guide: Option<Vec<bool>>,
    frames: Vec<Frame>,
    /// How many chosen sets hold each element, and their xor.
    holders: Vec<(u32, SetId)>,
    /// How many elements each chosen set covers alone.
    private: Vec<u32>,
    /// How many chosen sets cover nothing alone.
    redundant: usize,
    /// How many reasons bar each set: a chosen rival, or having had its turn.
    bars: Vec<u32>,
}

impl MinimalCovers {
    pub fn new(cover: Cover) -> Self {
        let (holders, zeros) = (vec![(0, 0); cover.elements()], vec![0; cover.sets()]);
        Self {
            cover,
            guide: None,
            frames: Vec::new(),
            holders,
            private: zeros.clone(),
            redundant: 0,
            bars: zeros,
        }
    }

    fn take(&mut self, set: SetId) {
        for &element in &self.cover.members[set] {
            let (count, holder) = self.holders[element as usize];
            self.holders[element as usize] = (count + 1, holder ^ set);
            if count == 0 {
                self.private[set as usize] += 1;
            } else if count == 1 {
                self.private[holder as usize] -= 1;
                self.redundant += usize::from(self.private[holder as usize] == 0);
            }
        }
        self.cover.rivals(set).iter().for_each(|&rival| self.bars[rival as usize] += 1);
    }

    fn put_back(&mut self, set: SetId) {
        for &element in &self.cover.members[set] {
            let (count, holders) = self.holders[element as usize];
            self.holders[element as usize] = (count - 1, holders ^ set);
            if count == 2 {
                self.redundant -= usize::from(self.private[(holders ^ set) as usize] == 0);
                self.private[(holders ^ set) as usize] += 1;
            }
        }
        self.private[set as usize] = 0;
        self.cover.rivals(set).iter().for_each(|&rival| self.bars[rival as usize] -= 1);
    }

    /// Opens a frame for an uncovered element; false if there is none.
    fn descend(&mut self) -> bool {
        let from = self.frames.last().map_or(0, |frame| frame.first_open);
        let is_open = |&element: &ElementId| self.holders[element as usize].0 == 0;
        let Some(first_open) = (from..self.cover.elements() as u32).find(is_open) else { return false };
        let options =
            |element| self.cover.owners[element].iter().copied().filter(|&set| self.bars[set as usize] == 0);
        let nearby =
            (first_open..self.cover.elements() as u32).take(8 * LOOKAHEAD).filter(is_open).take(LOOKAHEAD);
        let mut options: Vec<SetId> =
            options(nearby.min_by_key(|&element| options(element).count()).expect("`first_open`")).collect();
        options.sort_by_key(|&set| !self.guide.as_ref().is_some_and(|guide| guide[set as usize]));
        self.frames.push(Frame { options, next: 0, first_open });
        true
    }
}

impl Solutions for MinimalCovers {
    fn next(&mut self, control: &Control) -> Result<Option<Vec<SetId>>, Unanswered> {
        if self.guide.is_none() {
            let any =
                solve(&self.cover, &Settings { decide: Some(UNBOUNDED - 1), ..Settings::default() }, control);
            let reason = if any.lower == UNBOUNDED { Unanswered::Infeasible } else { Unanswered::Stopped };
            self.guide = Some(self.cover.flags(&any.best.ok_or(reason)?));
            if !self.descend() {
                return Ok(Some(Vec::new()));
            }
        }
        for step in 1u64.. {
            if step % 1024 == 0 && control.stopped() {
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
                self.bars[set as usize] += 1;
            }
            let Some(set) = next else {
                self.frames
                    .pop()
                    .into_iter()
                    .flat_map(|frame| frame.options)
                    .for_each(|set| self.bars[set as usize] -= 1);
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
