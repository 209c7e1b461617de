//! The maximal covering location problem (MCLP) as a cover: each target is reached, or its slack set costs its demand.

use crate::model::Budget;
use crate::model::graph::{Graph, Vertex};
use crate::presolve::{Rule, presolve};
use crate::problems::variants::partial::{merged, out_of_reach};
use crate::problems::variants::{Refusal, Variant};
use crate::solve::{HUGE, Outcome, Settings, solve};
use crate::{Control, Cost, Instance, SetId};

pub struct Coverage {
    /// The sites come first, and then a slack set for each element. `None` if there was no time to build it.
    instance: Option<Instance>,
    /// The vertex of each site. Without an instance, some sites that fit the budget.
    sites: Vec<Vertex>,
    include: Vec<Vertex>,
    has_rows: bool,
    /// The demand of the targets that nothing reaches.
    pub lost: Cost,
}

impl Coverage {
    /// `budget` is what is left beside the included vertices. `demand` has a number for every target.
    pub fn new(
        graph: &Graph,
        variant: &Variant,
        budget: Cost,
        demand: &[Cost],
        control: &Control,
    ) -> Result<Self, Refusal> {
        Refusal::unless_fits(variant.bytes_to_serve(graph))?;
        let mut sites = variant.candidates.clone().unwrap_or_else(|| graph.reach.ids().collect());
        sites.retain(|&site| variant.cost(site) <= budget && variant.include.binary_search(&site).is_err());
        let (include, is_free_choice) = (
            variant.include.clone(),
            !variant.independent && variant.spacing.is_none() && variant.rows.is_empty(),
        );
        match translate(graph, variant, &mut sites, (budget, demand), control) {
            Ok((instance, kept, lost)) => {
                let sites = kept.into_iter().map(|set| sites[set as usize]).collect();
                Ok(Self {
                    instance: Some(instance),
                    sites,
                    include,
                    has_rows: !variant.rows.is_empty(),
                    lost,
                })
            }
            Err(Refusal::Stopped) if !control.is_interrupted() && is_free_choice => {
                sites.retain(|site| include.binary_search(site).is_err());
                fastrand::Rng::with_seed(0).shuffle(&mut sites);
                let mut room = budget;
                sites.retain(|&site| {
                    room.checked_sub(variant.cost(site)).inspect(|&left| room = left).is_some()
                });
                Ok(Self { instance: None, sites, include, has_rows: false, lost: 0 })
            }
            Err(refusal) => Err(refusal),
        }
    }

    /// Solves the problem. The bounds are on the missed demand apart from [`Self::lost`], and the sets are vertices.
    pub fn solve(&self, settings: &Settings, control: &Control) -> Outcome {
        let all = || Outcome {
            best: Some((0..).take(self.sites.len()).collect()),
            lower: 0,
            ..Outcome::infeasible()
        };
        let mut outcome =
            self.instance.as_ref().map_or_else(all, |instance| solve(instance, settings, control));
        let named = |sets: Vec<SetId>| {
            sets.iter()
                .filter_map(|&set| self.sites.get(set as usize))
                .chain(&self.include)
                .copied()
                .collect()
        };
        // Only linear rows can make the empty set infeasible.
        outcome.best = outcome.best.or_else(|| (!self.has_rows).then(Vec::new)).map(named);
        outcome
    }
}

/// The instance, the positions of the `sites` that it keeps, and the demand that no site reaches.
type Translated = (Instance, Vec<SetId>, Cost);

fn translate(
    graph: &Graph,
    variant: &Variant,
    sites: &mut Vec<Vertex>,
    (budget, demand): (Cost, &[Cost]),
    control: &Control,
) -> Result<Translated, Refusal> {
    let mut targets = variant.undominated(graph, &variant.include, control).ok_or(Refusal::Stopped)?;
    targets.retain(|&target| demand[target as usize] > 0);
    sites.extend(&variant.include);
    sites.sort_unstable();
    variant.arrange(sites, &mut targets, control)?;
    let conflicts = variant.keep_apart(graph, sites, control)?;
    let mut requirements = None;
    if variant.times > 1 {
        let met = variant.serve(graph, &variant.include, control).ok_or(Refusal::Stopped)?.counts;
        requirements = Some(targets.iter().map(|&at| variant.requirement(at) - met[at as usize]).collect());
    }
    let element_of = crate::util::indices::positions(&targets, graph.targets);
    let members = variant.members(graph, sites, &element_of, |_| None, control)?;
    let conflict_entries = conflicts.as_ref().map_or(0, |conflicts| conflicts.items().len());
    Refusal::unless_fits(
        24 * members.items().len() + 4 * conflict_entries + 150 * (sites.len() + targets.len()),
    )?;
    let (weights, demands) =
        (variant.costs(sites), Vec::from_iter(targets.iter().map(|&at| demand[at as usize])));
    let is_bulky = members.items().len() + conflict_entries > 4 * HUGE;
    let rows = variant.rows_on(graph, sites);
    let work = move |control: &Control| {
        let plain = Instance::from_members(members, demands.len(), weights)
            .with_requirements(requirements)
            .with_conflicts(conflicts);
        // A site that seems dominated may be needed for a linear row.
        let rules = if rows.is_empty() { &[Rule::DominatedSet][..] } else { &[] };
        let (instance, kept, lost) = compact(plain, budget, demands, rules, control);
        (instance.with_linear_rows(rows).with_rows_simplified(), kept, lost)
    };
    let translated =
        if is_bulky { control.detached(work, |_| true).ok_or(Refusal::Stopped)? } else { work(control) };
    Refusal::unless_fits(translated.0.bytes_to_solve())?;
    Ok(translated)
}

/// Removes dominated sites and merges equal targets. The costs of `plain` are the sites' knapsack weights.
fn compact(
    plain: Instance,
    budget: Cost,
    mut demands: Vec<Cost>,
    rules: &[Rule],
    control: &Control,
) -> Translated {
    let lost = out_of_reach(&plain, &demands);
    let mut plain = merged(plain, &mut demands);
    // Presolve would take a site that costs nothing, so all costs are raised by one while dominated sites are removed.
    plain.costs.iter_mut().for_each(|cost| *cost += 1);
    let (fewer, postsolve) = presolve(&plain, rules, control).expect("each element has enough owners");
    let mut plain = merged(fewer, &mut demands);

    let mut budget = Budget::tightened(plain.costs.iter().map(|cost| cost - 1).collect(), budget);
    budget.weights.extend(demands.iter().map(|_| 0));
    plain.costs.fill(0);
    (plain.with_slack_sets(|at| Some(demands[at as usize])).with_budget(Some(budget)), postsolve.kept, lost)
}
