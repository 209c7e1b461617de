//! Splits a connected problem at the sets that every solution holds.

use crate::util::indices::NONE;
use crate::util::traversal::DepthFirst;
use crate::{Csr, Instance, SetId};

/// Splits the instance at its cut vertices into independent blocks, each with the original ids of its sets. A path
/// between two sets of a block never needs to leave it, since it would come back through the same cut vertex. That
/// vertex is in the blocks on both sides, so it must be required and cost nothing.
pub fn blocks(instance: Instance) -> Vec<(Instance, Vec<SetId>)> {
    let adjacency = instance.adjacency.as_ref().expect("a connected problem");
    let mut is_joint = vec![false; instance.sets()];
    for covering_sets in instance.covering_sets.rows().filter(|row| row.len() == 1) {
        is_joint[covering_sets[0] as usize] = instance.cost(covering_sets[0]) == 0;
    }
    let Some(root) = instance
        .members
        .ids()
        .find(|&set| is_joint[set as usize] && instance.sets() > 1 && instance.requirements.is_none())
    else {
        let sets = instance.members.ids().collect();
        return Vec::from_iter((instance.elements() > 0).then_some((instance, sets)));
    };
    // The sets of an element that no required set covers must stay in one block.
    let open = instance.covering_sets.rows().filter(|row| !row.iter().any(|&set| is_joint[set as usize]));
    let ties = open.clone().flat_map(|row| row[1..].iter().flat_map(|&set| [(row[0], set), (set, row[0])]));
    let forest = DepthFirst::new(&Csr::bucket(instance.sets(), adjacency.pairs().chain(ties)), Some(root));
    let (mut labels, mut cut_vertices) = (vec![NONE; instance.sets()], Vec::new());
    for &set in forest.order.iter().filter(|&&set| forest.parents[set as usize] != NONE) {
        labels[set as usize] =
            match forest.separating_parent(set).filter(|&cut_vertex| is_joint[cut_vertex as usize]) {
                Some(cut_vertex) => {
                    cut_vertices.push(cut_vertex);
                    cut_vertices.len() as u32 - 1
                }
                None => labels[forest.parents[set as usize] as usize],
            };
    }
    let inside = labels.iter().copied().zip(0..).filter(|&(label, _)| label != NONE);
    let sets = Csr::from_pairs(cut_vertices.len(), inside.chain((0..).zip(cut_vertices.iter().copied())));
    let mut rows: Vec<Vec<&[SetId]>> = vec![Vec::new(); cut_vertices.len()];
    open.for_each(|row| rows[labels[row[0] as usize] as usize].push(row));
    let mut local = vec![NONE; instance.sets()];
    let block = |((sets, rows), cut_vertex): ((&[SetId], Vec<&[SetId]>), SetId)| {
        sets.iter().zip(0..).for_each(|(&set, at)| local[set as usize] = at);
        let required = sets.iter().filter(|&&set| is_joint[set as usize]).map(std::slice::from_ref);
        let renumbered = |set: &SetId| local[*set as usize];
        let covering_sets = rows.into_iter().chain(required).map(|row| row.iter().map(renumbered)).collect();
        // The cut vertex may have very many edges to other blocks, so its edges are found from their other ends.
        let inner = sets.iter().filter(|&&set| set != cut_vertex).flat_map(|&set| {
            adjacency[set].iter().filter(|next| renumbered(next) != NONE).map(move |&next| [set, next])
        });
        let pairs = inner.map(|ends| ends.each_ref().map(renumbered)).flat_map(|[a, b]| [(a, b), (b, a)]);
        let block_adjacency = Csr::from_pairs(sets.len(), pairs);
        sets.iter().for_each(|&set| local[set as usize] = NONE);
        let costs = sets.iter().map(|&set| instance.cost(set)).collect();
        (
            Instance::from_sorted_covering_sets(covering_sets, costs)
                .with_connectivity(Some(block_adjacency)),
            sets.to_vec(),
        )
    };
    sets.rows().zip(rows).zip(cut_vertices).map(block).collect()
}
