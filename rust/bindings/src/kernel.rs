//! A presolved problem whose components and subtrees Python can hand to workers.

use std::io::Write;
use std::sync::{Arc, OnceLock};

use domset_core::bitset_search::{Matrix, Subtree, search_slice, work_in};
use domset_core::presolve::Rule;
use domset_core::problems::variants;
use domset_core::solve::{self, Outcome, Settings};
use domset_core::{Control, Cost, Csr, Instance, SetId};
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::outcome::{Answer, answer};
use crate::problem::Problem;
use crate::run::{Indices, Run};
use crate::settings::{isa, settings};

#[pyclass(frozen, module = "domset._core")]
pub struct Kernel {
    problem: Arc<variants::Problem>,
    /// `None` if the reductions showed that there is no solution, or were stopped.
    kernel: Option<Arc<solve::Kernel>>,
    given: Option<Vec<SetId>>,
}

impl Kernel {
    fn components(&self) -> &[solve::Component] {
        self.kernel.as_ref().map_or(&[], |kernel| &kernel.components)
    }
}

#[pymethods]
impl Kernel {
    #[new]
    fn new(
        py: Python<'_>,
        problem: &Problem,
        run: &Run,
        initial: Option<PyReadonlyArray1<'_, u32>>,
        first_rules: bool,
    ) -> PyResult<Self> {
        let rules = if first_rules { Rule::FIRST.to_vec() } else { Rule::ALL.to_vec() };
        let (settings, instance) = (
            Settings { initial: problem.sets(initial)?, rules, ..settings(run.threads, 0) },
            &problem.0.instance,
        );
        Ok(py.detach(|| {
            let (given, shared) = (solve::first_cover(instance, &settings, &run.control), problem.0.clone());
            let build = move |control: &Control| solve::Kernel::new(&shared.instance, &settings, control);
            let kernel = match given.is_some() && instance.is_huge() {
                true => run.control.detached(build, |_| true).flatten(),
                false => build(&run.control),
            };
            Self { problem: problem.0.clone(), kernel: kernel.map(Arc::new), given }
        }))
    }

    /// The best sets, in order and unchecked, which is quicker than `answer`.
    fn incumbent<'py>(&self, py: Python<'py>) -> Option<Indices<'py>> {
        let found = self.kernel.as_ref().and_then(|kernel| kernel.incumbent());
        let best = found
            .into_iter()
            .chain(self.given.clone())
            .min_by_key(|sets| self.problem.instance.cost_of(sets));
        best.map(|sets| ascending(sets).into_pyarray(py))
    }

    fn __len__(&self) -> usize {
        self.components().len()
    }

    fn bounds(&self) -> (Cost, Cost) {
        self.kernel.as_deref().map_or((domset_core::UNBOUNDED, domset_core::UNBOUNDED), solve::Kernel::bounds)
    }

    fn bounds_of(&self, part: usize) -> (Cost, Cost) {
        self.components()[part].bounds()
    }

    fn best_of(&self, part: usize) -> Option<Vec<SetId>> {
        self.components()[part].incumbent().map(ascending)
    }

    fn suits_branching(&self, part: usize) -> bool {
        self.components()[part].suits_branching()
    }

    /// The component in the form that [`Component`] reads: little-endian 64-bit numbers. They are
    /// the counts of sets and elements, the costs, and then the covering sets of each element and the
    /// conflicting sets of each set, every list led by its length.
    fn encode<'py>(&self, py: Python<'py>, part: usize) -> PyResult<Bound<'py, PyBytes>> {
        let instance = &self.components()[part].instance;
        let lists = instance
            .covering_sets
            .rows()
            .chain(instance.members.ids().map(|set| instance.conflicting_sets(set)));
        let count = 2 + instance.sets() + lists.clone().map(|row| 1 + row.len()).sum::<usize>();
        PyBytes::new_with(py, 8 * count, |bytes| {
            let mut slots = bytes.as_chunks_mut().0.iter_mut();
            let mut write = |number: u64| *slots.next().expect("counted above") = number.to_le_bytes();
            [instance.sets() as u64, instance.elements() as u64]
                .iter()
                .chain(&instance.costs)
                .for_each(|&number| write(number));
            lists.for_each(|row| {
                write(row.len() as u64);
                row.iter().for_each(|&set| write(set.into()));
            });
            Ok(())
        })
    }

    /// Takes in a solution and a lower bound that a worker or a checkpoint has for one component.
    fn learn(&self, part: usize, sets: Option<Vec<SetId>>, lower: Cost, run: &Run) -> bool {
        self.components()[part].learn(sets, lower, &run.control)
    }

    fn run(&self, py: Python<'_>, parts: Vec<usize>, run: &Run, seed: u64) {
        if let Some(kernel) = &self.kernel {
            py.detach(|| kernel.run(parts, &settings(run.threads, seed), &run.control));
        }
    }

    fn answer<'py>(&self, py: Python<'py>, run: &Run) -> PyResult<Answer<'py>> {
        let checked =
            |kernel| Outcome::of(&self.problem.instance, kernel, self.given.clone(), 0, &run.control);
        let unreduced = || match self.given.clone() {
            Some(sets) => Outcome {
                upper: self.problem.instance.cost_of(&sets),
                lower: 0,
                best: Some(sets),
                ..Outcome::infeasible()
            },
            None => Outcome::infeasible(),
        };
        answer(py, self.kernel.as_deref().map_or_else(unreduced, checked))
    }
}

fn ascending(mut sets: Vec<SetId>) -> Vec<SetId> {
    sets.sort_unstable();
    sets
}

/// A list as compact JSON, several times faster than Python's encoder.
#[pyfunction]
pub fn json_list(numbers: Vec<u32>) -> Vec<u8> {
    let mut text = Vec::with_capacity(8 * numbers.len() + 2);
    text.push(b'[');
    for (at, number) in numbers.iter().enumerate() {
        text.extend((at > 0).then_some(b','));
        write!(text, "{number}").expect("memory takes any write");
    }
    text.push(b']');
    text
}

const FORECAST_WORK: u64 = 20_000_000;

/// The sets chosen, and the sets barred as a little-endian bitset.
type Branch = (Vec<SetId>, Vec<u8>);

/// One component, as a worker holds it.
#[pyclass(frozen, module = "domset._core")]
pub struct Component {
    instance: Instance,
    matrix: OnceLock<Matrix>,
}

fn decode(bytes: &[u8]) -> Option<Instance> {
    let mut numbers = bytes.as_chunks().0.iter().map(|&chunk| u64::from_le_bytes(chunk));
    let (sets, elements) = (numbers.next()? as usize, numbers.next()? as usize);
    let costs: Vec<Cost> = numbers.by_ref().take(sets).collect();
    let mut lists = |count: usize| {
        let mut rows = Csr::default();
        for _ in 0..count {
            let len = numbers.next()? as usize;
            rows.push(numbers.by_ref().take(len).map(|set| set as u32));
        }
        rows.items().iter().all(|&set| (set as usize) < sets).then_some(rows)
    };
    let (covering_sets, conflicting_sets) = (lists(elements)?, lists(sets)?);
    Some(Instance::from_covering_sets(&covering_sets, costs).with_conflicts(Some(conflicting_sets)))
}

impl Component {
    fn subtrees(&self, branches: Vec<Branch>) -> PyResult<(&Matrix, Vec<Subtree>)> {
        let matrix = self.matrix.get_or_init(|| Matrix::new(&self.instance, isa()));
        let subtrees = branches.into_iter().map(|branch| self.subtree(matrix, branch));
        Ok((matrix, subtrees.collect::<PyResult<_>>()?))
    }

    fn subtree(&self, matrix: &Matrix, (chosen, barred): Branch) -> PyResult<Subtree> {
        let mut allowed = Subtree::whole(matrix).allowed;
        if barred.len() > 8 * allowed.len() || chosen.iter().any(|&set| set as usize >= self.instance.sets())
        {
            return Err(PyValueError::new_err("a subtree names a set that the component does not have"));
        }
        barred
            .iter()
            .enumerate()
            .for_each(|(at, &byte)| allowed[at / 8] &= !(u64::from(byte) << (8 * (at % 8))));
        Ok(Subtree { chosen, allowed })
    }
}

#[pymethods]
impl Component {
    #[new]
    fn new(encoded: &[u8]) -> PyResult<Self> {
        let instance = decode(encoded).ok_or_else(|| PyValueError::new_err("not an encoded component"))?;
        Ok(Self { instance, matrix: OnceLock::new() })
    }

    /// The incumbent and the lower bound that all engines reach.
    fn solve(
        &self,
        py: Python<'_>,
        run: &Run,
        seed: u64,
        initial: Option<Vec<SetId>>,
    ) -> (Option<Vec<SetId>>, Cost) {
        let outcome = py.detach(|| {
            solve::solve(&self.instance, &Settings { initial, ..settings(run.threads, seed) }, &run.control)
        });
        (outcome.best.map(ascending), outcome.lower)
    }

    /// The likely work of searching `branches` for a cover cheaper than `below`.
    fn work_in(
        &self,
        py: Python<'_>,
        branches: Vec<Branch>,
        below: Cost,
        seed: u64,
    ) -> PyResult<Option<f64>> {
        let (matrix, subtrees) = self.subtrees(branches)?;
        Ok(py.detach(|| work_in(matrix, subtrees, below, true, FORECAST_WORK, seed)))
    }

    /// Searches `branches`. Returns the best solution cheaper than `below`, the branches that are left, and the work.
    fn search(
        &self,
        py: Python<'_>,
        run: &Run,
        branches: Vec<Branch>,
        below: Cost,
    ) -> PyResult<(Option<Vec<SetId>>, Vec<Branch>, u64)> {
        let (matrix, subtrees) = self.subtrees(branches)?;
        let (best, left, work) =
            py.detach(|| search_slice(matrix, subtrees, below, run.threads, &run.control));
        let all = Subtree::whole(matrix).allowed;
        let branch = |Subtree { chosen, allowed }| {
            let barred =
                allowed.iter().zip(&all).flat_map(|(allowed, all): (&u64, _)| (all & !allowed).to_le_bytes());
            (chosen, barred.take(self.instance.sets().div_ceil(8)).collect())
        };
        Ok((best, left.into_iter().map(branch).collect(), work))
    }
}
