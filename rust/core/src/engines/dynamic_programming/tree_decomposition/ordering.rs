//! Elimination orders, which are tree decompositions of the graph that joins sets sharing a constraint.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Control, Csr, Instance, SetId};

pub struct Ordering {
    pub order: Vec<SetId>,
    /// For each step, the sets not yet eliminated that its table ranges over.
    pub scopes: Csr,
    /// The size of all tables together.
    pub entries: u64,
}

/// The greedy rule that chooses the next vertex to eliminate.
#[derive(Clone, Copy, PartialEq)]
pub enum Heuristic {
    MinDegree,
    /// Slower, and usually narrower.
    MinFill,
}

/// The pairs of sets that share a constraint, unless a constraint alone is wider than `width`.
pub fn interaction_graph(instance: &Instance, width: usize) -> Option<Vec<Vec<SetId>>> {
    if instance.covering_sets.rows().any(|row| row.len() > width + 1) {
        return None;
    }
    let mut seen = vec![SetId::MAX; instance.sets()];
    let neighbours = |set: SetId| {
        seen[set as usize] = set;
        let all = instance.members[set]
            .iter()
            .flat_map(|&element| &instance.covering_sets[element])
            .chain(instance.conflicting_sets(set));
        all.copied().filter(|&other| std::mem::replace(&mut seen[other as usize], set) != set).collect()
    };
    Some(instance.members.ids().map(neighbours).collect())
}

pub struct Eliminator<'a> {
    pub heuristic: Heuristic,
    pub width: usize,
    /// Gives up once the tables hold this many entries.
    pub max_entries: u64,
    pub rng: &'a mut fastrand::Rng,
    pub control: &'a Control,
    pub work: u64,
}

impl Eliminator<'_> {
    /// An order within the limits, or else the number of sets that were left.
    pub fn run(&mut self, mut graph: Vec<Vec<SetId>>) -> Result<Ordering, usize> {
        let count = graph.len();
        let mut marks = Marks { stamps: vec![0; count], current: 0 };
        let mut scores: Vec<u32> = (0..count).map(|set| self.score(&graph, set, &mut marks)).collect();
        let ties: Vec<u32> = (0..count).map(|_| self.rng.u32(..)).collect();
        let key = |set: usize, score: u32| Reverse((score, ties[set], set as SetId));
        let mut queue: BinaryHeap<_> =
            (0..count).filter(|&set| scores[set] != u32::MAX).map(|set| key(set, scores[set])).collect();
        let mut found = Ordering { order: Vec::with_capacity(count), scopes: Csr::default(), entries: 0 };
        while let Some(Reverse((score, _, set))) = queue.pop() {
            if scores[set as usize] != score {
                continue;
            }
            let scope = std::mem::take(&mut graph[set as usize]);
            found.entries += 2 << scope.len();
            if found.entries > self.max_entries || (found.order.len() % 256 == 255 && self.control.stopped())
            {
                break;
            }
            scores[set as usize] = u32::MAX;
            for &member in &scope {
                let row = &mut graph[member as usize];
                row.retain(|&other| other != set);
                marks.mark(row);
                row.extend(scope.iter().filter(|&&other| other != member && !marks.has(other)));
                self.work += 30 + 2 * row.len() as u64;
            }
            for &member in &scope {
                let score = self.score(&graph, member as usize, &mut marks);
                if std::mem::replace(&mut scores[member as usize], score) != score && score != u32::MAX {
                    queue.push(key(member as usize, score));
                }
            }
            found.order.push(set);
            found.scopes.push(scope);
            // Hubs that never come up are scanned again and again; give up before that is quadratic.
            if self.work > 100_000 * count as u64 {
                break;
            }
        }
        if found.order.len() == count { Ok(found) } else { Err(count - found.order.len()) }
    }

    /// The set's priority. The lowest is eliminated first, and `u32::MAX` may not be eliminated yet.
    fn score(&mut self, graph: &[Vec<SetId>], set: usize, marks: &mut Marks) -> u32 {
        let row = &graph[set];
        self.work += 30;
        if row.len() > self.width {
            return u32::MAX;
        }
        if self.heuristic == Heuristic::MinDegree || row.is_empty() {
            return row.len() as u32;
        }
        marks.mark(row);
        let mut present = 0;
        for &member in row {
            let theirs = graph[member as usize].iter().take(4 * self.width);
            self.work += 5 + theirs.len() as u64;
            present += theirs.filter(|&&other| marks.has(other)).count();
        }
        (row.len() * (row.len() - 1) - present + row.len()) as u32
    }
}

/// A set of indices that can be cleared in constant time.
struct Marks {
    stamps: Vec<u64>,
    current: u64,
}

impl Marks {
    fn mark(&mut self, sets: &[SetId]) {
        self.current += 1;
        sets.iter().for_each(|&set| self.stamps[set as usize] = self.current);
    }

    fn has(&self, set: SetId) -> bool {
        self.stamps[set as usize] == self.current
    }
}
