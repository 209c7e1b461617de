//! Core-guided MaxSAT, region by region.
//!
//! Each region is solved with only the constraints that lie inside it, so its SAT calls are small.
//! Its cores and totalizers stay valid in the parent region, which starts from those of all its
//! children. Regions share no set, so their bounds add up, and siblings run in parallel.

mod cliques;
mod formula;
mod hierarchy;
mod models;
mod oll;
mod proof_log;

use std::sync::OnceLock;

use parking_lot::Mutex;

use formula::Formula;
use hierarchy::Hierarchy;
pub use models::OptimalModels;
use oll::{Event, Oll};
use proof_log::ProofSink;
pub use proof_log::SharedProof;

use crate::heuristics::greedy;
use crate::lp::clique_cover;
use crate::model::ConstraintKind::{Conflicts, Linear, Requirements};
use crate::portfolio::allocation::{MICROSECOND, MILLISECOND, SECOND};
use crate::portfolio::{
    Engine, EngineContext, EngineKind, EngineProgress, LpStage, SearchState, TimeAllocation, Turn,
};
use crate::sat::{Literal, Sat};
use crate::util::indices::NONE;
use crate::{Cost, Csr, Instance, LinearRow, SetId, UNBOUNDED};

pub const ENGINE: EngineKind = EngineKind {
    name: "maxsat",
    supports: &[Conflicts, Requirements, Linear],
    applies: |instance| encoding_size(instance) <= NODES_PER_ENTRY * instance.size() + SPARE_NODES,
    bytes: |instance| 2_000 * instance.sets() + 100 * instance.entries() + 500 * encoding_size(instance),
    grows: true,
    time_allocation,
    start: |context| Box::new(MaxSat::new(context)),
};

/// Looks for any solution of an instance with linear rows, or for a proof that there is none, by ignoring the costs.
pub const SAT_ENGINE: EngineKind = EngineKind {
    name: "sat",
    applies: |instance| {
        (instance.linear.is_some() || instance.conflicts.is_some()) && (ENGINE.applies)(instance)
    },
    time_allocation: |state| TimeAllocation::weight(if state.upper == UNBOUNDED { 3.0 } else { 0.0 }),
    start: |context| Box::new(MaxSat { ignores_costs: true, ..MaxSat::new(context) }),
    ..ENGINE
};

/// The limit on the nodes of all decision diagrams.
const NODES_PER_ENTRY: usize = 10;
const SPARE_NODES: usize = 50_000;

/// The rows that are more than one clause: requirements above one, and linear rows.
fn counting_rows(instance: &Instance) -> impl Iterator<Item = LinearRow> {
    let counted = instance.covering_sets.ids().filter(|&element| instance.requirement(element) > 1);
    let as_row = |element| {
        let term = |&set: &SetId| (set, instance.coefficient(set, element).into());
        LinearRow {
            terms: instance.covering_sets[element].iter().map(term).collect(),
            rhs: instance.requirement(element).into(),
        }
    };
    counted.map(as_row).chain(instance.linear_rows().iter().cloned())
}

/// An upper bound on the nodes in the decision diagrams of those rows.
fn encoding_size(instance: &Instance) -> usize {
    let nodes = |row: LinearRow| {
        let degree = row.degree();
        let unsaturated = row.terms.iter().map(|term| term.1.abs()).filter(|&weight| weight < degree);
        let width = degree.min(unsaturated.sum::<i64>() - degree + 1).max(1) as usize;
        width.min(1 << row.terms.len().min(40)).saturating_mul(row.terms.len())
    };
    counting_rows(instance).map(nodes).fold(0, usize::saturating_add)
}

const LARGE: u64 = 1_000_000;

/// If it has the best bound and a small gap after this much work, no other engine is about to finish.
const LONG_LEAD: u64 = 4 * SECOND;

/// Cores are small in sparse components. In dense ones, MaxSAT gets a short try, and then very little time.
fn time_allocation(state: &SearchState) -> TimeAllocation {
    let features = state.features;
    // Setting up MaxSAT takes long on a large component, so the quicker engines go first.
    let wait = 500 * MICROSECOND + 3_000 * features.size.saturating_sub(LARGE);
    if features.has_few_picks() {
        TimeAllocation::weight(0.02).after(20 * MILLISECOND)
    } else if is_lp_better(state) {
        state.for_proof(0.1).after(wait + 10 * MILLISECOND)
    } else if features.is_shallow() || features.has_dense_pairs() {
        TimeAllocation::weight(if state.spent < 100 * MILLISECOND { 0.5 } else { 0.05 })
            .after(2 * MILLISECOND)
    } else if state.progress.bound == state.lower && !state.is_far() && state.engine_work > LONG_LEAD {
        TimeAllocation::weight(8.0)
    } else {
        state.for_proof(2.0).after(wait)
    }
}

/// Whether the LP bound is better than that of the cores: always with weights, and otherwise if a fair try has shown
/// it.
fn is_lp_better(state: &SearchState) -> bool {
    let &SearchState { features, lower, upper, progress, engine_work, .. } = state;
    let behind = state.stage > LpStage::Unsolved && lower.saturating_sub(progress.bound) > upper - lower;
    (!features.small_costs && !features.conflicts)
        || (behind
            && !state.favours_combinatorial_bounds()
            && engine_work > 20 * MILLISECOND + 3_000 * features.size)
}

/// A constraint that is not just the clause of an element.
enum Constraint {
    /// At most one of the sets is left out, and this much of each one's cost is charged for them all.
    Clique(Cost),
    Conflicts,
    Counting(LinearRow),
}

/// What is fixed before the first SAT call.
struct Plan {
    /// The sets of each element, and then those of each of the `others`.
    constraints: Csr,
    others: Vec<Constraint>,
    /// The costs of the sets, less what the cliques took.
    weights: Vec<Cost>,
    hierarchy: Hierarchy,
}

/// The formula of one region of the hierarchy.
struct Region<'a> {
    oll: Oll<'a>,
    /// The variable of each set, in the order of the hierarchy.
    variables: Vec<Literal>,
    /// How much of the formula's bound is already counted in `RegionQueue::lower_bound`.
    counted: Cost,
}

/// The regions whose subregions are all solved, and the lower bound that all regions prove together.
struct RegionQueue<'a> {
    /// Nodes whose children are all solved; the last is taken first.
    ready: Vec<u32>,
    /// The regions that are solved, or paused.
    regions: Vec<Option<Region<'a>>>,
    unsolved_children: Vec<usize>,
    lower_bound: Cost,
}

pub struct MaxSat<'a> {
    context: EngineContext<'a>,
    /// Whether satisfying assignments are offered as incumbents.
    offers: bool,
    ignores_costs: bool,
    sink: Option<&'a dyn ProofSink>,
    planning: Mutex<()>,
    state: OnceLock<(Plan, Mutex<RegionQueue<'a>>)>,
}

impl<'a> MaxSat<'a> {
    pub fn new(context: EngineContext<'a>) -> Self {
        Self {
            context,
            offers: true,
            ignores_costs: false,
            sink: None,
            planning: Mutex::default(),
            state: OnceLock::new(),
        }
    }

    pub fn logging(context: EngineContext<'a>, proof: &'a SharedProof) -> Self {
        Self { sink: Some(proof), ..Self::new(context) }
    }

    fn plan(&self) -> Option<(Plan, Mutex<RegionQueue<'a>>)> {
        let instance = self.context.instance;
        let mut weights = if self.ignores_costs { vec![0; instance.sets()] } else { instance.costs.clone() };
        let (mut constraints, mut others) = (Csr::clone(&instance.covering_sets), Vec::new());
        for (clique, amount) in cliques::extract(instance, &mut weights) {
            constraints.push(clique);
            others.push(Constraint::Clique(amount));
        }
        if let Some(conflicts) = &instance.conflicts {
            let cliques = clique_cover(conflicts, self.context.control)?;
            cliques.rows().for_each(|clique| constraints.push(clique.iter().copied()));
            others.extend(cliques.rows().map(|_| Constraint::Conflicts));
        }
        for row in counting_rows(instance) {
            constraints.push(row.terms.iter().map(|term| term.0));
            others.push(Constraint::Counting(row));
        }
        let leaf = if self.ignores_costs { u32::MAX } else { self.context.region_size };
        let hierarchy =
            Hierarchy::new(instance.sets(), &constraints, leaf, self.context.seed, self.context.control)?;
        let unsolved_children: Vec<usize> = hierarchy.nodes.iter().map(|node| node.children.len()).collect();
        let queue = RegionQueue {
            ready: (0..hierarchy.nodes.len() as u32)
                .filter(|&node| unsolved_children[node as usize] == 0)
                .collect(),
            regions: hierarchy.nodes.iter().map(|_| None).collect(),
            unsolved_children,
            lower_bound: 0,
        };
        Some((Plan { constraints, others, weights, hierarchy }, Mutex::new(queue)))
    }

    /// Joins solved children into the region of `index`, and adds what lies between them.
    fn assemble(&self, plan: &Plan, index: u32, mut children: Vec<(u32, Region<'a>)>) -> Region<'a> {
        let Hierarchy { order, position, nodes } = &plan.hierarchy;
        let node = &nodes[index as usize];
        let mut variables = vec![0; (node.end - node.start) as usize];
        let (mut joined, mut counted): (Option<Formula<'a>>, Cost) = (None, 0);
        // The largest child keeps its solver, with all that it has learnt.
        children.sort_by_key(|(_, child)| !child.oll.formula.variable_count());
        for (child_index, child) in children {
            let shift = match &mut joined {
                Some(formula) => formula.absorb(child.oll.formula),
                None => {
                    joined.insert(child.oll.formula).sat.work = 0;
                    0
                }
            };
            let start = (nodes[child_index as usize].start - node.start) as usize;
            variables[start..]
                .iter_mut()
                .zip(&child.variables)
                .for_each(|(variable, &in_child)| *variable = in_child + shift);
            counted += child.counted;
        }
        let mut formula = joined.unwrap_or_else(|| {
            let context = self.context;
            Formula::new(Sat::new(move || context.is_over()), self.sink)
        });
        for (variable, &set) in variables.iter_mut().zip(&order[node.start as usize..]) {
            if *variable == 0 {
                *variable = formula.variable_for(set, plan.weights[set as usize]);
            }
        }
        let literals = |constraint: u32| {
            plan.constraints[constraint]
                .iter()
                .map(|&set| variables[(position[set as usize] - node.start) as usize])
        };
        let mut elements = Vec::new();
        for &constraint in &node.constraints {
            match (constraint as usize)
                .checked_sub(self.context.instance.elements())
                .map(|at| &plan.others[at])
            {
                None => {
                    formula.clause(literals(constraint));
                    elements.push(constraint);
                }
                Some(&Constraint::Clique(amount)) => {
                    formula.clique(&literals(constraint).collect::<Vec<_>>(), amount)
                }
                Some(Constraint::Conflicts) => formula.at_most_one(&literals(constraint).collect::<Vec<_>>()),
                Some(Constraint::Counting(row)) => {
                    let term = |(variable, term): (Literal, &(SetId, i64))| {
                        (variable * term.1.signum() as Literal, term.1.abs())
                    };
                    formula.at_least(literals(constraint).zip(&row.terms).map(term).collect(), row.degree());
                }
            }
        }
        let max_core = if index == 0 { usize::MAX } else { (0.6 * (variables.len() as f64).sqrt()) as usize };
        let mut oll = Oll::new(formula, max_core);
        // The sets of an element are a core that needs no SAT call to find.
        elements.sort_by_key(|&element| plan.constraints[element].len());
        elements.into_iter().for_each(|element| oll.try_core(literals(element).collect()));
        Region { oll, variables, counted }
    }

    /// Works on the region of `index` for about `work` units. Returns whether it is solved.
    fn solve(&self, plan: &Plan, index: u32, region: &mut Region<'a>, work: u64) -> bool {
        let until = region.oll.formula.sat.work + work;
        loop {
            match region.oll.run(until) {
                Event::Paused => return false,
                Event::Infeasible => {
                    self.context.raise_bound(UNBOUNDED);
                    return false;
                }
                Event::Model { optimal } => {
                    if index == 0 && self.offers {
                        let sets = plan.hierarchy.order.iter().zip(&region.variables);
                        let taken = sets.filter(|&(_, &variable)| region.oll.formula.sat.is_true(variable));
                        let sets: Vec<SetId> = taken.map(|(&set, _)| set).collect();
                        self.context.offer(if self.ignores_costs {
                            greedy::prune(self.context.instance, sets, self.context.control)
                        } else {
                            sets
                        });
                    }
                    if optimal {
                        return true;
                    }
                }
            }
        }
    }
}

impl Engine for MaxSat<'_> {
    fn advance(&self, work: u64) -> Turn {
        let mut used = 0;
        while used < work && !self.context.is_over() {
            match self.advance_region(work - used) {
                Turn::Worked(more) => used += more.max(1),
                Turn::Busy if used > 0 => break,
                other => return other,
            }
        }
        Turn::Worked(used)
    }

    fn progress(&self) -> Option<EngineProgress> {
        self.state
            .get()
            .map(|(_, queue)| EngineProgress { bound: queue.lock().lower_bound, ..EngineProgress::default() })
    }
}

impl MaxSat<'_> {
    fn advance_region(&self, work: u64) -> Turn {
        let Some((plan, queue)) = self.state.get() else {
            let Some(_alone) = self.planning.try_lock() else { return Turn::Busy };
            if self.state.get().is_none()
                && let Some(state) = self.plan()
            {
                self.state.get_or_init(|| state);
            }
            return Turn::Worked(200 * self.context.instance.size() as u64);
        };
        let mut shared = queue.lock();
        let Some(index) = shared.ready.pop() else { return Turn::Busy };
        let node = &plan.hierarchy.nodes[index as usize];
        let paused = shared.regions[index as usize].take();
        let children = node
            .children
            .iter()
            .filter_map(|&child| Some((child, shared.regions[child as usize].take()?)))
            .collect();
        drop(shared);

        let before = paused.as_ref().map_or(0, |region| region.oll.formula.sat.work);
        let mut region = paused.unwrap_or_else(|| self.assemble(plan, index, children));
        let solved = self.solve(plan, index, &mut region, work);
        let used = region.oll.formula.sat.work - before;

        let mut shared = queue.lock();
        shared.lower_bound += region.oll.formula.lower_bound - region.counted;
        region.counted = region.oll.formula.lower_bound;
        shared.regions[index as usize] = Some(region);
        if !solved {
            // The region goes behind the others, so that one hard region does not hold back the bound of the rest.
            shared.ready.insert(0, index);
        } else if node.parent != NONE {
            shared.unsolved_children[node.parent as usize] -= 1;
            if shared.unsolved_children[node.parent as usize] == 0 {
                shared.ready.push(node.parent);
            }
        }
        let lower_bound = shared.lower_bound;
        drop(shared);
        self.context.raise_bound(lower_bound);
        if solved && index == 0 { Turn::Done } else { Turn::Worked(used) }
    }
}
