//! The most demand within a budget, as a cover: each target is reached, or skipped at its demand.

use rustc_hash::FxHashMap;

use super::{Refusal, Variant};
use crate::cover::{Budget, NONE};
use crate::graph::{Graph, Vertex};
use crate::reduce::{Rule, reduce};
use crate::solve::{Outcome, Settings, solve};
use crate::{Control, Cost, Cover, Csr, SetId};

pub struct Coverage {
    /// The sites come first, and then a set for each element that skips it.
    cover: Cover,
    sites: Vec<Vertex>,
    include: Vec<Vertex>,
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
        let mut targets = variant.undominated(graph, &variant.include, control).ok_or(Refusal::Stopped)?;
        targets.retain(|&target| demand[target as usize] > 0);
        let mut sites = variant.candidates.clone().unwrap_or_else(|| graph.reach.ids().collect());
        sites.retain(|&site| variant.cost(site) <= budget && variant.include.binary_search(&site).is_err());
        variant.arrange(&mut sites, &mut targets, control)?;
        let element_of = crate::cover::positions(&targets, graph.targets);
        let members = variant.members(graph, &sites, &element_of, |_| None, control)?;
        Refusal::unless_fits(24 * members.items().len() + 150 * (sites.len() + targets.len()))?;
        let mut demands: Vec<Cost> = targets.iter().map(|&target| demand[target as usize]).collect();
        let mut plain = Cover::from_members(members, targets.len(), variant.costs(&sites));
        let lost = plain
            .owners
            .rows()
            .zip(&demands)
            .filter(|(row, _)| row.is_empty())
            .map(|(_, demand)| demand)
            .sum();

        plain = merged(&plain, &mut demands);
        // A site that another outdoes for no more of the budget is not needed. The rule would
        // take a free one, so none is free.
        plain.costs.iter_mut().for_each(|cost| *cost += 1);
        let (fewer, lifting) =
            reduce(&plain, &[Rule::DominatedSet], control).expect("each element has an owner");
        let plain = merged(&fewer, &mut demands);
        let sites: Vec<Vertex> = lifting.kept.iter().map(|&set| sites[set as usize]).collect();

        let owners = plain
            .owners
            .rows()
            .zip(sites.len() as SetId..)
            .map(|(row, skip)| row.iter().copied().chain([skip]));
        let mut budget = Budget::tightened(plain.costs.iter().map(|cost| cost - 1).collect(), budget);
        budget.shares.extend(demands.iter().map(|_| 0));
        let costs = sites.iter().map(|_| 0).chain(demands).collect();
        let cover = Cover::from_sorted_owners(owners.collect(), costs).with_budget(Some(budget));
        Refusal::unless_fits(cover.bytes_to_solve())?;
        Ok(Self { cover, sites, include: variant.include.clone(), lost })
    }

    /// The bounds are on the demand that is missed beside [`Self::lost`], and the sets are vertices.
    pub fn solve(&self, settings: &Settings, control: &Control) -> Outcome {
        let mut outcome = solve(&self.cover, settings, control);
        let picked = outcome.best.iter().flatten().filter_map(|&set| self.sites.get(set as usize));
        outcome.best = Some(picked.chain(&self.include).copied().collect());
        outcome
    }
}

/// Makes one element of those with the same owners, adding up their `demands`, and drops those with none.
fn merged(cover: &Cover, demands: &mut Vec<Cost>) -> Cover {
    assert_eq!(cover.elements(), demands.len());
    let (mut places, mut owners, mut sums) = (FxHashMap::default(), Csr::default(), Vec::new());
    for (row, &demand) in cover.owners.rows().zip(&*demands).filter(|(row, _)| !row.is_empty()) {
        let place = places.entry(row).or_insert(NONE);
        if *place == NONE {
            *place = sums.len() as u32;
            owners.push(row.iter().copied());
            sums.push(0);
        }
        sums[*place as usize] += demand;
    }
    *demands = sums;
    Cover::from_sorted_owners(owners, cover.costs.clone())
}
