//! A component with only some of its sets, solved as a problem of its own.

use super::{Brief, EngineKind, Subproblem, Task, Turn};
use crate::util::indices::{NONE, positions};
use crate::{Cost, SetId, flagged};

pub struct Narrowed<'a> {
    task: Task<'a>,
    /// The sets that it may choose, and those that it has been given.
    sets: Vec<SetId>,
    taken: Vec<SetId>,
    spent: Cost,
    problem: Box<dyn Subproblem + 'a>,
}

impl<'a> Narrowed<'a> {
    /// The problem on the sets that are `kept` and those of the cover `best`, so that it has a
    /// solution. Those of `best` that are `required` are taken.
    pub fn new(
        task: Task<'a>,
        mut kept: Vec<bool>,
        required: &[SetId],
        best: &[SetId],
        engines: Vec<EngineKind>,
    ) -> Self {
        let cover = task.cover;
        let in_best = cover.flags(best);
        best.iter().chain(required).for_each(|&set| kept[set as usize] = true);
        let taken: Vec<SetId> = required.iter().copied().filter(|&set| in_best[set as usize]).collect();
        for &set in &taken {
            cover.rivals(set).iter().chain([&set]).for_each(|&gone| kept[gone as usize] = false);
        }
        let sets = flagged(&kept);
        let local = positions(&sets, cover.sets());
        let counts = cover.coverage(&taken);
        let open: Vec<u32> = cover.owners.ids().filter(|&at| counts[at as usize] < cover.need(at)).collect();
        let met = open.iter().map(|&element| counts[element as usize]);
        let rest = cover.restricted(&sets, &open, &local).after(met, cover.share_of(&taken));
        let start = best.iter().map(|&set| local[set as usize]).filter(|&at| at != NONE).collect();
        let brief = Brief { cover: rest, start, engines };
        Self { task, problem: (task.nest)(task, brief), spent: cover.cost_of(&taken), sets, taken }
    }

    /// About the work that `new` took.
    pub fn setup_work(&self) -> u64 {
        (5 * self.task.cover.size() + 1_000 * self.sets.len()) as u64
    }

    pub fn bounds(&self) -> (Cost, Cost) {
        let (lower, upper) = self.problem.bounds();
        (lower + self.spent, upper + self.spent)
    }

    /// Takes a turn, and puts a cheaper cover on the board.
    pub fn advance(&self, work: u64) -> Turn {
        // Handing over a cover takes a pass over the sets, so a turn is longer than that.
        let turn = self.problem.advance(work.max(100 * self.task.cover.sets() as u64));
        if self.bounds().1 < self.task.board.upper() {
            let chosen = self.problem.best().into_iter().map(|set| self.sets[set as usize]);
            self.task.offer(chosen.chain(self.taken.iter().copied()).collect());
        }
        turn
    }
}
