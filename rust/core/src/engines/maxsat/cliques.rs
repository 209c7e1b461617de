//! At-most-one detection: if every two of some sets share an element that no third set covers, at most one is left out.

use crate::{Cost, Csr, Instance, SetId};

/// Cliques of three or more sets, each with the amount that is subtracted from its sets' `costs`.
pub fn extract(instance: &Instance, costs: &mut [Cost]) -> Vec<(Vec<SetId>, Cost)> {
    let pairs = instance.covering_sets.rows().filter(|row| row.len() == 2);
    let graph = Csr::from_pairs(instance.sets(), pairs.flat_map(|row| [(row[0], row[1]), (row[1], row[0])]));
    let mut order: Vec<SetId> = graph.ids().filter(|&set| graph[set].len() >= 2).collect();
    order.sort_by_key(|&set| graph[set].len());
    let adjacent = |a: SetId, b: SetId| graph[a].binary_search(&b).is_ok();
    let mut cliques = Vec::new();
    let mut allowance = 20_000_000 + 20 * graph.items().len();
    for first in order {
        while costs[first as usize] > 0 {
            let mut clique = vec![first];
            let mut common: Vec<SetId> =
                graph[first].iter().copied().filter(|&s| costs[s as usize] > 0).collect();
            while !common.is_empty() {
                // Takes the set that keeps the most candidates, as long as the work allowance permits finding it.
                let affordable = allowance.checked_sub(common.len().pow(2));
                allowance = affordable.unwrap_or(allowance);
                let kept = |&set: &SetId| {
                    (common.iter().filter(|&&other| adjacent(set, other)).count(), !graph[set].len())
                };
                let next =
                    affordable.and_then(|_| common.iter().copied().max_by_key(kept)).unwrap_or(common[0]);
                clique.push(next);
                common.retain(|&other| adjacent(next, other));
            }
            if clique.len() < 3 {
                break;
            }
            let amount = clique.iter().map(|&set| costs[set as usize]).min().expect("three sets");
            clique.iter().for_each(|&set| costs[set as usize] -= amount);
            cliques.push((clique, amount));
        }
    }
    cliques
}
