//! Counts and samples solutions without listing them.
//!
//! The problem is presolved by rules that keep every solution, and split. Each component is then compiled into a
//! circuit, by the method that suits its shape. Where none does, its solutions are listed after all.

mod circuit;
mod frontier;
mod inclusion_exclusion;
mod minimal;
mod program;
mod search;

use num_bigint::BigUint;

use circuit::Circuit;
use frontier::Frontier;
use inclusion_exclusion::Terms;
use program::Program;
use search::Search;

use super::enumeration::{self, Component, Components, MinimumSets, Solutions, Unanswered};
use super::variants::Problem;
use crate::lp::{AugmentedLagrangian, LpSolution, Model};
use crate::path_decomposition::{Effort, Hypergraph, Layout};
use crate::solve::Settings;
use crate::util::memory;
use crate::{Control, Cost, Instance, SetId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Which {
    Minimum,
    /// The problem may have no slack sets and no linear rows.
    Minimal,
    All,
}

/// A set, and the numerator and the denominator of the fraction of the solutions that hold it.
pub type Frequency = (SetId, BigUint, BigUint);

/// The ways to count a component. Tests force each in turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Frontier,
    Search,
    InclusionExclusion,
    Listing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Stopped,
    /// About this many more bytes are needed.
    OutOfMemory(usize),
    /// All solutions are asked for, and the problem has slack sets, connectivity or rounded rows.
    Unsupported,
}

impl Failure {
    fn unless_fits(bytes: usize) -> Result<(), Self> {
        if memory::fits(bytes) { Ok(()) } else { Err(Self::OutOfMemory(bytes)) }
    }
}

/// A component of this size is searched without any planning.
const TINY: usize = 14;

/// With this few expected states, the frontier method is taken without a look at any other.
const FEW_STATES: f64 = 1e5;

/// A state of the search takes as long as many of a frontier, which may therefore be this much wider than a tree
/// decomposition.
const FRONTIER_LEAD: usize = 12;

/// Beyond these widths, listing the minimum or minimal solutions is the better hope.
const WIDEST_FRONTIER: usize = 44;
const WIDEST_SEARCH: usize = 24;

/// An instance is dense, or very dense, if a row has this fraction of the sets on average.
const DENSE: f64 = 0.1;
const VERY_DENSE: f64 = 0.38;

/// Nearly all rows of a dense instance are open at once. With more than this, inclusion and exclusion is quicker.
const WIDEST_DENSE_FRONTIER: usize = 70;

/// If a component took less work than this to solve, finding the roles of its sets is cheap.
const EASY_WORK: u64 = 100_000_000;

/// Reports how many of the sets have been dealt with.
struct Progress<'a> {
    control: &'a Control,
    total: usize,
    done: usize,
    /// The sets of the current component.
    current: usize,
}

impl Progress<'_> {
    fn check(&self) -> Result<(), Failure> {
        if self.control.stopped() { Err(Failure::Stopped) } else { Ok(()) }
    }

    fn report(&mut self, fraction: f64) {
        let done = self.done + (fraction * self.current as f64) as usize;
        self.control.report(done.min(self.total) as Cost, self.total as Cost);
    }
}

/// The solutions of one component.
enum Factor {
    Circuit(Circuit),
    Terms(Terms),
    /// Only for minimal solutions.
    Count(BigUint),
}

/// A family of solutions, as the product of independent factors.
pub struct Counted {
    factors: Vec<Factor>,
    /// The sets after this many are slack sets or auxiliary variables.
    sites: usize,
}

struct Compiler<'a> {
    settings: &'a Settings,
    forced: Option<Method>,
    progress: Progress<'a>,
    factors: Vec<Factor>,
}

/// A method, with what was computed in choosing it.
enum Plan {
    Frontier(Layout),
    Search(Vec<u32>),
}

impl Compiler<'_> {
    /// The method for `program`, and whether its width gives good hope. A state of a frontier is `spread` times as wide
    /// as it would be for plain covering rows.
    fn plan(&self, program: &Program, spread: usize) -> (Plan, bool) {
        let control = self.progress.control;
        if program.variables() <= TINY && self.forced.is_none() {
            return (Plan::Search(program.columns.iter().map(|column| column.len() as u32).collect()), true);
        }
        let bits = program.degrees.iter().map(|&degree| frontier::bits_of(degree)).collect();
        let effort = Effort { spread, hopeless_width: 4 * frontier::MAX_WIDTH, max_work: 5e8 };
        let layout =
            Layout::new(&Hypergraph::new(program.variables(), bits, program.scopes()), effort, control);
        if self.forced.map_or(layout.expected_states() < FEW_STATES, |method| method == Method::Frontier) {
            return (Plan::Frontier(layout), true);
        }
        let ((priorities, treewidth), width) =
            (search::priorities(program, control), layout.width() / spread);
        let is_narrow = width <= treewidth.map_or(usize::MAX, |treewidth| treewidth + FRONTIER_LEAD);
        match self.forced.is_none() && is_narrow && layout.width() <= frontier::MAX_WIDTH {
            true => (Plan::Frontier(layout), width <= WIDEST_FRONTIER),
            false => {
                (Plan::Search(priorities), treewidth.is_some_and(|treewidth| treewidth <= WIDEST_SEARCH))
            }
        }
    }

    /// Adds the circuit of the solutions of `model` that cost `optimum`. `names` are the sets of its first variables.
    fn compile(
        &mut self,
        model: Model,
        program: &Program,
        plan: Plan,
        optimum: Cost,
        names: &[SetId],
    ) -> Result<(), Failure> {
        let control = self.progress.control;
        let (circuit, root) = match plan {
            Plan::Search(priorities) => Search::new(program, &priorities).compile(&self.progress)?,
            Plan::Frontier(layout) => {
                let is_worth_pruning =
                    optimum > 0 && (self.forced.is_some() || layout.expected_states() >= FEW_STATES);
                let duals = if is_worth_pruning { dual_values(model, control) } else { Vec::new() };
                match Frontier::new(program, &layout.order, &duals, optimum) {
                    Some(frontier) => frontier.compile(&mut self.progress)?,
                    None => Search::new(program, &search::priorities(program, control).0)
                        .compile(&self.progress)?,
                }
            }
        };
        let name = |variable: SetId| names.get(variable as usize).copied().unwrap_or(SetId::MAX - 1);
        self.factors.push(Factor::Circuit(circuit.rooted_at(root, name)));
        Ok(())
    }

    fn add_members(&mut self, members: Vec<Vec<SetId>>) -> Result<(), Failure> {
        Circuit::of_members(members).map(|circuit| self.factors.push(Factor::Circuit(circuit)))
    }

    /// Calls `visit` with each of `solutions`.
    fn list(
        &self,
        solutions: &mut dyn Solutions,
        mut visit: impl FnMut(Vec<SetId>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        for listed in 0u64.. {
            match solutions.next(self.progress.control) {
                Ok(Some(sets)) => visit(sets)?,
                Ok(None) | Err(Unanswered::Infeasible) => break,
                Err(Unanswered::Stopped) => return Err(Failure::Stopped),
            }
            if listed % 256 == 255 {
                self.progress.check()?;
            }
        }
        Ok(())
    }

    /// Adds the minimum solutions of `problem`, whose `vertices` are the sets of the whole problem.
    fn add_minimum(&mut self, problem: &Problem, may_fix: bool) -> Result<(), Failure> {
        let Components { forced, components } =
            match Components::new(problem, self.settings, self.progress.control) {
                Err(Unanswered::Infeasible) => return self.add_members(Vec::new()),
                other => other.map_err(|_| Failure::Stopped)?,
            };
        self.add_members(vec![problem.named(&forced)])?;
        self.progress.done +=
            problem.instance.sets() - components.iter().map(|one| one.problem.instance.sets()).sum::<usize>();
        for mut component in components {
            component.problem.vertices = problem.named(&component.problem.vertices);
            self.add_minimum_of(component, may_fix)?;
        }
        Ok(())
    }

    fn add_minimum_of(&mut self, component: Component, may_fix: bool) -> Result<(), Failure> {
        let (Component { problem, cost, work, .. }, control) = (&component, self.progress.control);
        self.progress.check()?;
        let model =
            Program::model_of(&problem.instance, control).filter(|_| self.forced != Some(Method::Listing));
        let may_fix = may_fix
            && self.forced.is_none()
            && problem.instance.sets() > TINY
            && problem.instance.adjacency.is_none();
        // Fixing the sets that are in all or in no optima makes real networks fall apart.
        let fixed = |compiler: &mut Self| {
            let roles = component.roles(compiler.settings, control);
            compiler.progress.check()?;
            let fixings =
                roles.into_iter().zip(0..).filter_map(|(role, set)| Some((set, role.fixed_value()?)));
            let mut narrowed = problem.with_fixed(&Vec::from_iter(fixings));
            narrowed.vertices = problem.named(&narrowed.vertices);
            compiler.progress.done += problem.instance.sets() - narrowed.instance.sets();
            compiler.add_minimum(&narrowed, false)
        };
        let is_sparse =
            !is_dense(&problem.instance) || self.forced.is_some() || problem.instance.sets() <= 2 * TINY;
        if may_fix && *work < EASY_WORK && problem.instance.sets() > 500 {
            return fixed(self);
        }
        self.progress.current = problem.instance.sets();
        let planned = model.filter(|_| is_sparse).map(|model| {
            let program = Program::new(&model);
            (self.plan(&program, 1), model, program)
        });
        match planned {
            Some(((plan, true), model, program)) => {
                self.compile(model, &program, plan, *cost, &problem.vertices)?
            }
            Some(_) if may_fix => return fixed(self),
            _ => {
                let (mut members, mut bytes) = (Vec::new(), 0);
                self.list(&mut MinimumSets::new(problem.clone(), self.settings.clone()), |sets| {
                    bytes += 50 + 16 * sets.len();
                    members.push(problem.named(&sets));
                    if members.len().is_power_of_two() { Failure::unless_fits(2 * bytes) } else { Ok(()) }
                })?;
                self.add_members(members)?;
            }
        }
        self.finish_component();
        Ok(())
    }

    fn finish_component(&mut self) {
        self.progress.report(1.0);
        self.progress.done += self.progress.current;
    }

    /// Adds all solutions of `problem`, or the minimal ones.
    fn add_unweighted(&mut self, problem: &Problem, which: Which) -> Result<(), Failure> {
        let control = self.progress.control;
        let Some((forced, problems)) = enumeration::split(problem, control) else {
            return self.add_members(Vec::new());
        };
        self.add_members(vec![forced])?;
        self.progress.done +=
            problem.instance.sets() - problems.iter().map(|one| one.instance.sets()).sum::<usize>();
        for mut problem in problems {
            problem.instance.costs.fill(0);
            self.progress.current = problem.instance.sets();
            let model = Program::model_of(&problem.instance, control);
            self.progress.check()?;
            match which {
                Which::Minimal => self.add_minimal_of(problem, model)?,
                _ => self.add_all_of(&problem, model.ok_or(Failure::Unsupported)?)?,
            }
            self.finish_component();
        }
        Ok(())
    }

    fn add_all_of(&mut self, Problem { instance, vertices }: &Problem, model: Model) -> Result<(), Failure> {
        let may_expand = instance.has_only(&[]) && instance.sets() <= inclusion_exclusion::MAX_SETS;
        let is_expansion_quick = density(instance) > VERY_DENSE
            || (is_dense(instance) && instance.elements() > WIDEST_DENSE_FRONTIER);
        if may_expand && self.forced.map_or(is_expansion_quick, |method| method == Method::InclusionExclusion)
        {
            return Terms::new(instance, &self.progress).map(|terms| self.factors.push(Factor::Terms(terms)));
        }
        let program = Program::new(&model);
        self.compile(model, &program, self.plan(&program, 1).0, 0, vertices)
    }

    fn add_minimal_of(&mut self, problem: Problem, model: Option<Model>) -> Result<(), Failure> {
        let has_few = problem.instance.sets() <= 2 * TINY || is_dense(&problem.instance);
        if let Some(model) =
            model.filter(|_| !(has_few && self.forced.is_none()) && self.forced != Some(Method::Listing))
        {
            let model = program::only_minimal(model, &problem.instance);
            let program = Program::new(&model);
            // An element has three rows here, and most of their states do not occur.
            if let (plan, true) = self.plan(&program, 3) {
                return self.compile(model, &program, plan, 0, &problem.vertices);
            }
        }
        if minimal::fits(&problem.instance) {
            let count = minimal::count(&problem.instance, self.progress.control)?;
            self.factors.push(Factor::Count(count.into()));
            return Ok(());
        }
        let mut count = 0u64;
        self.list(&mut *enumeration::minimal_sets(problem, None), |_| {
            count += 1;
            Ok(())
        })?;
        self.factors.push(Factor::Count(count.into()));
        Ok(())
    }
}

fn density(instance: &Instance) -> f64 {
    instance.size() as f64 / (instance.sets() * instance.row_count()).max(1) as f64
}

fn is_dense(instance: &Instance) -> bool {
    density(instance) > DENSE && instance.size() > 6 * instance.row_count() && instance.linear.is_none()
}

/// Good dual values for the rows of `model`.
fn dual_values(model: Model, control: &Control) -> Vec<f32> {
    const PASSES: usize = 400;
    let mut lp_solver = AugmentedLagrangian::new(model.into(), &LpSolution::default());
    (0..PASSES).take_while(|_| !control.stopped()).for_each(|_| _ = lp_solver.run(1));
    lp_solver.best_bound().duals
}

/// Multiplies in a balanced tree, since many small factors on one long number would take quadratic time.
fn product(numbers: &[BigUint]) -> BigUint {
    match numbers {
        [] => 1u8.into(),
        [only] => only.clone(),
        _ => product(&numbers[..numbers.len() / 2]) * product(&numbers[numbers.len() / 2..]),
    }
}

impl Counted {
    /// An infeasible problem has the empty family. A `forced` method is used wherever it applies.
    pub fn new(
        problem: &Problem,
        which: Which,
        forced: Option<Method>,
        settings: &Settings,
        control: &Control,
    ) -> Result<Self, Failure> {
        let whole = Problem {
            instance: problem.instance.clone(),
            vertices: problem.instance.members.ids().collect(),
        };
        let progress = Progress { control, total: whole.instance.sets(), done: 0, current: 0 };
        let mut compiler = Compiler { settings, forced, progress, factors: Vec::new() };
        compiler.progress.report(0.0);
        match which {
            Which::Minimum => compiler.add_minimum(&whole, true)?,
            _ => compiler.add_unweighted(&whole, which)?,
        }
        compiler.progress.report(1.0);
        Ok(Self { factors: compiler.factors, sites: whole.instance.sites() })
    }

    fn evaluated(&self, power: u64, control: &Control) -> Result<BigUint, Failure> {
        let value = |factor: &Factor| match factor {
            Factor::Circuit(circuit) => circuit.evaluated(power, control),
            Factor::Terms(terms) => Ok(terms.evaluated(power)),
            Factor::Count(count) => Ok(count.clone()),
        };
        self.factors.iter().map(value).collect::<Result<Vec<_>, _>>().map(|values| product(&values))
    }

    pub fn count(&self, control: &Control) -> Result<BigUint, Failure> {
        self.evaluated(0, control)
    }

    /// For [`Which::All`]: the number of solutions of each size, up to the largest.
    pub fn by_size(&self, control: &Control) -> Result<Vec<BigUint>, Failure> {
        // Kronecker substitution: no coefficient exceeds the count, so each fits one digit of this many words.
        let words = 2 * self.count(control)?.bits().div_ceil(64).max(1) as usize;
        Failure::unless_fits(40 * words * self.sites)?;
        let digits = self.evaluated(32 * words as u64, control)?.to_u32_digits();
        Ok(digits.chunks(words).map(BigUint::from_slice).collect())
    }

    fn circuits(&self) -> impl Iterator<Item = &Circuit> {
        self.factors.iter().map(|factor| match factor {
            Factor::Circuit(circuit) => circuit,
            _ => unreachable!("minimum solutions are always compiled"),
        })
    }

    /// For [`Which::Minimum`]: each set that is in some solution, and in which fraction of them. `None` if there is no
    /// solution.
    pub fn frequencies(&self, control: &Control) -> Result<Option<Vec<Frequency>>, Failure> {
        let mut fractions = Vec::new();
        for circuit in self.circuits() {
            let (total, marginals) = circuit.marginals(control)?;
            if total == BigUint::ZERO {
                return Ok(None);
            }
            let of_sites = marginals.into_iter().filter(|marginal| (marginal.0 as usize) < self.sites);
            fractions.extend(of_sites.map(|(set, count)| (set, count, total.clone())));
        }
        Ok(Some(fractions))
    }

    /// For [`Which::Minimum`]: solutions that are drawn uniformly and independently. `None` if there is none.
    pub fn samples(
        &self,
        count: usize,
        seed: u64,
        control: &Control,
    ) -> Result<Option<Vec<Vec<SetId>>>, Failure> {
        if self.count(control)? == BigUint::ZERO {
            return Ok(None);
        }
        Failure::unless_fits(count.saturating_mul(50 + 8 * self.sites))?;
        let (mut samples, rng) = (vec![Vec::new(); count], &mut fastrand::Rng::with_seed(seed));
        self.circuits().try_for_each(|circuit| circuit.sample(&mut samples, rng, control))?;
        Ok(Some(samples))
    }
}
