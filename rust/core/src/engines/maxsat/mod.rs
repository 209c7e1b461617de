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
pub use proof_log::Journal;
use proof_log::Pages;

use crate::lp::clique_cover;
use crate::model::Sides;
use crate::portfolio::allocation::{MICROSECOND, MILLISECOND, SECOND};
use crate::portfolio::{Claim, Engine, EngineKind, Outlook, Stage, Standing, Task, Turn};
use crate::sat::{Literal, Sat};
use crate::util::indices::NONE;
use crate::{Cost, Csr, SetId, UNBOUNDED};

pub const ENGINE: EngineKind = EngineKind {
    name: "maxsat",
    takes: Sides::CONFLICTS,
    applies: |_| true,
    bytes: |cover| 2_000 * cover.sets() + 100 * cover.entries(),
    grows: true,
    claim,
    start: |task| Box::new(MaxSat::new(task)),
};

const LARGE: u64 = 1_000_000;

/// If it holds a near bound after this much work, no other engine is about to finish.
const LONG_LEAD: u64 = 4 * SECOND;

/// Cores are small in sparse components. In dense ones it gets a short try, then a token share.
fn claim(standing: &Standing) -> Claim {
    let features = standing.features;
    // Setting it up takes a long turn on a large component, which the quicker engines should not wait for.
    let wait = 500 * MICROSECOND + 3_000 * features.size.saturating_sub(LARGE);
    if features.has_few_picks() {
        Claim::share(0.02).after(20 * MILLISECOND)
    } else if is_outpriced(standing) {
        standing.for_proof(0.1).after(wait + 10 * MILLISECOND)
    } else if features.is_shallow() || features.has_dense_pairs() {
        Claim::share(if standing.spent < 100 * MILLISECOND { 0.5 } else { 0.05 }).after(2 * MILLISECOND)
    } else if standing.own.bound == standing.lower && !standing.is_far() && standing.own_spent > LONG_LEAD {
        Claim::share(8.0)
    } else {
        standing.for_proof(2.0).after(wait)
    }
}

/// Whether the relaxation does better than cores: with weights, or as a fair try has shown.
fn is_outpriced(standing: &Standing) -> bool {
    let &Standing { features, lower, upper, own, own_spent, .. } = standing;
    let behind = standing.stage > Stage::Unpriced && lower.saturating_sub(own.bound) > upper - lower;
    (!features.unit_costs && !features.conflicts)
        || (behind && !standing.is_for_counting() && own_spent > 20 * MILLISECOND + 3_000 * features.size)
}

/// What is fixed before the first SAT call.
struct Plan {
    /// The owners of each element, then the cliques, then the cliques of conflicts.
    constraints: Csr,
    clique_amounts: Vec<Cost>,
    /// The costs of the sets, less what the cliques took.
    weights: Vec<Cost>,
    hierarchy: Hierarchy,
}

struct Region<'a> {
    oll: Oll<'a>,
    /// The variable of each set, in the order of the hierarchy.
    variables: Vec<Literal>,
    /// How much of the formula's bound is counted in `Agenda::paid`.
    counted: Cost,
}

struct Agenda<'a> {
    /// Nodes whose children are all solved; the last is taken first.
    ready: Vec<u32>,
    /// The regions that are solved, or paused.
    regions: Vec<Option<Region<'a>>>,
    unsolved_children: Vec<usize>,
    paid: Cost,
}

pub struct MaxSat<'a> {
    task: Task<'a>,
    /// Whether models go to the board.
    offers: bool,
    pages: Option<&'a dyn Pages>,
    planning: Mutex<()>,
    state: OnceLock<(Plan, Mutex<Agenda<'a>>)>,
}

impl<'a> MaxSat<'a> {
    pub fn new(task: Task<'a>) -> Self {
        Self { task, offers: true, pages: None, planning: Mutex::default(), state: OnceLock::new() }
    }

    pub fn logging(task: Task<'a>, journal: &'a Journal) -> Self {
        Self { pages: Some(journal), ..Self::new(task) }
    }

    fn plan(&self) -> Option<(Plan, Mutex<Agenda<'a>>)> {
        let cover = self.task.cover;
        let mut weights = cover.costs.clone();
        let (mut constraints, mut clique_amounts) = (Csr::clone(&cover.owners), Vec::new());
        for (clique, amount) in cliques::extract(cover, &mut weights) {
            constraints.push(clique);
            clique_amounts.push(amount);
        }
        if let Some(conflicts) = &cover.conflicts {
            let cliques = clique_cover(conflicts, self.task.control)?;
            cliques.rows().for_each(|clique| constraints.push(clique.iter().copied()));
        }
        let leaf = self.task.region_size;
        let hierarchy = Hierarchy::new(cover.sets(), &constraints, leaf, self.task.seed, self.task.control)?;
        let unsolved_children: Vec<usize> = hierarchy.nodes.iter().map(|node| node.children.len()).collect();
        let agenda = Agenda {
            ready: (0..hierarchy.nodes.len() as u32)
                .filter(|&node| unsolved_children[node as usize] == 0)
                .collect(),
            regions: hierarchy.nodes.iter().map(|_| None).collect(),
            unsolved_children,
            paid: 0,
        };
        Some((Plan { constraints, clique_amounts, weights, hierarchy }, Mutex::new(agenda)))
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
                .for_each(|(own, &theirs)| *own = theirs + shift);
            counted += child.counted;
        }
        let mut formula = joined.unwrap_or_else(|| {
            let task = self.task;
            Formula::new(Sat::new(move || task.is_over()), self.pages)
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
                .checked_sub(self.task.cover.elements())
                .map(|at| plan.clique_amounts.get(at))
            {
                None => {
                    formula.clause(literals(constraint));
                    elements.push(constraint);
                }
                Some(Some(&amount)) => formula.clique(&literals(constraint).collect::<Vec<_>>(), amount),
                Some(None) => formula.at_most_one(&literals(constraint).collect::<Vec<_>>()),
            }
        }
        let max_core = if index == 0 { usize::MAX } else { (0.6 * (variables.len() as f64).sqrt()) as usize };
        let mut oll = Oll::new(formula, max_core);
        // An element is a core that takes no search to find.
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
                    self.task.raise(UNBOUNDED);
                    return false;
                }
                Event::Model { optimal } => {
                    if index == 0 && self.offers {
                        let sets = plan.hierarchy.order.iter().zip(&region.variables);
                        let taken = sets.filter(|&(_, &variable)| region.oll.formula.sat.is_true(variable));
                        self.task.offer(taken.map(|(&set, _)| set).collect::<Vec<SetId>>());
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
        while used < work && !self.task.is_over() {
            match self.advance_region(work - used) {
                Turn::Worked(more) => used += more.max(1),
                Turn::Busy if used > 0 => break,
                other => return other,
            }
        }
        Turn::Worked(used)
    }

    fn outlook(&self) -> Option<Outlook> {
        self.state.get().map(|(_, agenda)| Outlook { bound: agenda.lock().paid, ..Outlook::default() })
    }
}

impl MaxSat<'_> {
    fn advance_region(&self, work: u64) -> Turn {
        let Some((plan, agenda)) = self.state.get() else {
            let Some(_alone) = self.planning.try_lock() else { return Turn::Busy };
            if self.state.get().is_none()
                && let Some(state) = self.plan()
            {
                self.state.get_or_init(|| state);
            }
            return Turn::Worked(200 * self.task.cover.size() as u64);
        };
        let mut shared = agenda.lock();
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

        let mut shared = agenda.lock();
        shared.paid += region.oll.formula.paid - region.counted;
        region.counted = region.oll.formula.paid;
        shared.regions[index as usize] = Some(region);
        if !solved {
            // Behind the others, so that one hard region does not hold back the bound of the rest.
            shared.ready.insert(0, index);
        } else if node.parent != NONE {
            shared.unsolved_children[node.parent as usize] -= 1;
            if shared.unsolved_children[node.parent as usize] == 0 {
                shared.ready.push(node.parent);
            }
        }
        let paid = shared.paid;
        drop(shared);
        self.task.raise(paid);
        if solved && index == 0 { Turn::Done } else { Turn::Worked(used) }
    }
}
