//! Search with component caching, as in model counters (Sang, Bacchus, Beame, Kautz and Pitassi, 2004).
//!
//! It branches on a variable, propagates, and splits the rest into components, each of which is compiled only once. It
//! follows a tree decomposition, so it suits problems that are narrow but branch too much for one frontier.

use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Family};
use super::program::{Occurrence, Program};
use super::{Failure, Progress};
use crate::engines::{Eliminator, Heuristic};
use crate::util::indices::positions;
use crate::{Control, SetId};

/// A wider tree decomposition is no guide.
const MAX_TREEWIDTH: usize = 45;

/// The stop flag and the memory are checked after reading this many entries.
const CHECK_INTERVAL: usize = 300_000;

/// The priority of each variable for branching, and the width of the tree decomposition that gives them, if any does.
pub fn priorities(program: &Program, control: &Control) -> (Vec<u32>, Option<usize>) {
    // The incidence graph has a vertex for each variable, and then one for each row.
    let count = program.variables() as u32;
    let columns =
        program.columns.iter().map(|column| column.iter().map(|entry| count + entry.index).collect());
    let graph = Vec::from_iter(columns.chain(program.scopes().rows().map(<[u32]>::to_vec)));
    let (rng, vertices) = (&mut fastrand::Rng::with_seed(0), graph.len());
    let mut eliminator = Eliminator {
        heuristic: Heuristic::MinFill,
        width: MAX_TREEWIDTH,
        max_entries: 1 << 60,
        rng,
        control,
        work: 0,
    };
    let Ok(ordering) = eliminator.run(graph) else {
        return (program.columns.iter().map(|column| column.len() as u32).collect(), None);
    };
    let position = positions(&ordering.order, vertices);
    // A row separates nothing until it is satisfied, so its variables are as urgent as it is.
    let priority = |(column, &own): (&Vec<Occurrence>, &u32)| {
        column.iter().map(|entry| 2 * position[(count + entry.index) as usize]).fold(2 * own + 1, u32::max)
    };
    (
        program.columns.iter().zip(&position).map(priority).collect(),
        ordering.scopes.rows().map(<[u32]>::len).max(),
    )
}

/// The free variables of a component, ascending, and then each of its rows that has lost a variable, with its need.
/// The first number is the count of variables.
type Key = Box<[u32]>;

/// A component whose two branches are being compiled.
struct Frame {
    key: Key,
    variable: SetId,
    /// The family of the branch without the variable, once that is done.
    without: Option<Family>,
    /// For the current branch: the length of the trail before it, its product so far, and its components to do.
    trail_len: usize,
    product: Family,
    waiting: Vec<Key>,
}

pub struct Search<'a> {
    program: &'a Program,
    priorities: &'a [u32],
    values: Vec<Option<bool>>,
    trail: Vec<SetId>,
    /// For each row: the weight that it still needs, and that of its free variables.
    needs: Vec<i64>,
    capacities: Vec<i64>,
    full_capacities: Vec<i64>,
    /// The last split that met each variable, and each row.
    variable_marks: Vec<u64>,
    row_marks: Vec<u64>,
    splits: u64,
    cache: FxHashMap<Key, Family>,
    circuit: Circuit,
    entries_read: usize,
}

impl<'a> Search<'a> {
    pub fn new(program: &'a Program, priorities: &'a [u32]) -> Self {
        let capacities =
            Vec::from_iter(program.rows.iter().map(|row| row.iter().map(|entry| entry.weight).sum()));
        Self {
            program,
            priorities,
            values: vec![None; program.variables()],
            trail: Vec::new(),
            needs: program.degrees.clone(),
            full_capacities: capacities.clone(),
            capacities,
            variable_marks: vec![0; program.variables()],
            row_marks: vec![0; program.rows.len()],
            splits: 0,
            cache: FxHashMap::default(),
            circuit: Circuit::new(),
            entries_read: 0,
        }
    }

    /// Counts `variable` as fixed to `value` if `sign` is 1, and undoes that if it is -1.
    fn update_rows(&mut self, variable: SetId, value: bool, sign: i64) {
        for entry in &self.program.columns[variable as usize] {
            self.capacities[entry.index as usize] -= sign * entry.weight;
            self.needs[entry.index as usize] -= if entry.value == value { sign * entry.weight } else { 0 };
        }
    }

    fn fix(&mut self, variable: SetId, value: bool) {
        self.values[variable as usize] = Some(value);
        self.trail.push(variable);
        self.update_rows(variable, value, 1);
    }

    /// Fixes what the variables on the trail from `start` on imply. False on a conflict.
    fn propagate(&mut self, start: usize) -> bool {
        let (program, mut next) = (self.program, start);
        while let Some(&variable) = self.trail.get(next) {
            next += 1;
            for row in program.columns[variable as usize].iter().map(|entry| entry.index as usize) {
                let slack = self.capacities[row] - self.needs[row];
                if slack < 0 {
                    return false;
                }
                for entry in program.rows[row].iter().take(if self.needs[row] > 0 { usize::MAX } else { 0 }) {
                    if entry.weight > slack && self.values[entry.index as usize].is_none() {
                        self.fix(entry.index, entry.value);
                    }
                }
            }
        }
        true
    }

    /// The components that the free ones among `variables` fall into.
    fn split(&mut self, variables: &[SetId]) -> Vec<Key> {
        self.splits += 1;
        let (mut components, mut members, mut rows) = (Vec::new(), Vec::new(), Vec::new());
        for &first in variables {
            let mut meet = |variable: SetId, members: &mut Vec<SetId>| {
                let is_new = std::mem::replace(&mut self.variable_marks[variable as usize], self.splits)
                    != self.splits;
                members.extend((is_new && self.values[variable as usize].is_none()).then_some(variable));
            };
            meet(first, &mut members);
            let mut next = 0;
            while let Some(&variable) = members.get(next) {
                next += 1;
                for row in self.program.columns[variable as usize].iter().map(|entry| entry.index as usize) {
                    if self.needs[row] > 0
                        && std::mem::replace(&mut self.row_marks[row], self.splits) != self.splits
                    {
                        self.program.rows[row].iter().for_each(|entry| meet(entry.index, &mut members));
                        self.entries_read += self.program.rows[row].len();
                        rows.extend((self.capacities[row] < self.full_capacities[row]).then_some(row as u32));
                    }
                }
            }
            if !members.is_empty() {
                members.sort_unstable();
                rows.sort_unstable();
                let with_need = |row: u32| {
                    [row, self.needs[row as usize] as u32, (self.needs[row as usize] >> 32) as u32]
                };
                let count = [members.len() as u32].into_iter();
                components
                    .push(count.chain(members.drain(..)).chain(rows.drain(..).flat_map(with_need)).collect());
            }
        }
        self.entries_read += 10 + variables.len();
        components
    }

    /// Starts the branch of `frame` in which its variable has `value`.
    fn branch(&mut self, frame: &mut Frame, value: bool) -> Result<(), Failure> {
        self.fix(frame.variable, value);
        (frame.product, frame.waiting) = (Family::EMPTY, Vec::new());
        if self.propagate(frame.trail_len) {
            frame.product = Family::UNIT;
            frame.waiting = self.split(&frame.key[1..=frame.key[0] as usize]);
            self.circuit.reserve(frame.key.len() + 2)?;
            for &implied in &self.trail[frame.trail_len + 1..] {
                if self.values[implied as usize] == Some(true) {
                    let cost = self.program.costs[implied as usize];
                    frame.product = self.circuit.decision(implied, cost, Family::EMPTY, frame.product);
                }
            }
        }
        Ok(())
    }

    fn open(&mut self, key: Key) -> Result<Frame, Failure> {
        let variables = key[1..=key[0] as usize].iter().copied();
        let variable = variables.max_by_key(|&at| self.priorities[at as usize]).expect("a component has one");
        let mut frame = Frame {
            key,
            variable,
            without: None,
            trail_len: self.trail.len(),
            product: Family::UNIT,
            waiting: Vec::new(),
        };
        self.branch(&mut frame, false).map(|()| frame)
    }

    /// The circuit of all cheapest solutions. No row may be empty.
    pub fn compile(mut self, progress: &Progress) -> Result<(Circuit, Family), Failure> {
        let waiting = self.split(&Vec::from_iter(0..self.program.variables() as SetId));
        let mut frame = Frame {
            key: Key::default(),
            variable: 0,
            without: None,
            trail_len: 0,
            product: Family::UNIT,
            waiting,
        };
        // The frames above are on a stack of our own, since the search can be as deep as there are variables.
        let mut parents: Vec<Frame> = Vec::new();
        loop {
            if self.entries_read > CHECK_INTERVAL {
                progress.check()?;
                let table =
                    if 10 * self.cache.len() > 9 * self.cache.capacity() { 80 * self.cache.len() } else { 0 };
                Failure::unless_fits(table + 60 * std::mem::take(&mut self.entries_read))?;
            }
            if let Some(key) = frame.waiting.pop().filter(|_| frame.product != Family::EMPTY) {
                match self.cache.get(&key) {
                    Some(&family) => frame.product = self.circuit.product(frame.product, family),
                    None => parents.push(std::mem::replace(&mut frame, self.open(key)?)),
                }
                continue;
            }
            let Some(parent) = parents.last_mut() else { return Ok((self.circuit, frame.product)) };
            while let Some(variable) =
                (self.trail.len() > frame.trail_len).then(|| self.trail.pop()).flatten()
            {
                let value = self.values[variable as usize].take().expect("it is on the trail");
                self.update_rows(variable, value, -1);
            }
            let Some(without) = frame.without else {
                frame.without = Some(frame.product);
                self.branch(&mut frame, true)?;
                continue;
            };
            let cost = self.program.costs[frame.variable as usize];
            let family = self.circuit.decision(frame.variable, cost, without, frame.product);
            parent.product = self.circuit.product(parent.product, family);
            let done = std::mem::replace(&mut frame, parents.pop().expect("it was just seen"));
            self.cache.insert(done.key, family);
        }
    }
}
