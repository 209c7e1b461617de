//! The bitset search as an engine: branch and bound against the best known cover.

use super::{Engine, Task, Turn};
use crate::search::{Goal, Matrix, Search, Subtree};
use crate::{Cost, SetId, UNBOUNDED};

pub struct Branching<'a> {
    goal: Improvement<'a>,
    search: Search<'a>,
}

struct Improvement<'a> {
    task: Task<'a>,
    /// More than any cover costs.
    ceiling: Cost,
}

impl Goal for Improvement<'_> {
    fn below(&self) -> Cost {
        if self.task.board.is_closed() { 0 } else { self.task.board.upper().min(self.ceiling) }
    }

    fn found(&self, sets: Vec<SetId>) {
        self.task.offer(sets);
    }
}

impl<'a> Branching<'a> {
    pub fn new(task: Task<'a>) -> Self {
        let matrix = task.board.matrix.get_or_init(|| Box::new(Matrix::new(task.cover, task.isa)));
        let goal = Improvement { task, ceiling: (task.cover.costs.iter().sum::<Cost>() + 1).min(UNBOUNDED) };
        Self { goal, search: Search::new(matrix, &[], vec![Subtree::whole(matrix)], task.threads) }
    }
}

impl Engine for Branching<'_> {
    fn advance(&self, work: u64) -> Turn {
        let task = self.goal.task;
        let used = self.search.advance(&self.goal, work, task.control);
        // A closed board cuts the search short, and then there is nothing to add.
        if self.search.is_exhausted() && !task.board.is_closed() {
            task.raise(task.board.upper());
        }
        match used {
            _ if self.search.is_exhausted() => Turn::Done,
            0 => Turn::Busy,
            _ => Turn::Worked(used),
        }
    }
}
