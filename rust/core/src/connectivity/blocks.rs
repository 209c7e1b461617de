//! Splits a connected problem at the sets that every solution holds.

use crate::util::indices::NONE;
use crate::util::traversal::DepthFirst;
use crate::{Cover, Csr, SetId};

/// Independent problems, each with the sets that it renumbers. A path between two sets of one
/// never needs to leave it, since it would come back through the same set. That set is in the
/// problems on both sides, so it must be required and cost nothing.
pub fn blocks(cover: Cover) -> Vec<(Cover, Vec<SetId>)> {
    let links = cover.links.as_ref().expect("a connected problem");
    let mut is_joint = vec![false; cover.sets()];
    for owners in cover.owners.rows().filter(|row| row.len() == 1) {
        is_joint[owners[0] as usize] = cover.cost(owners[0]) == 0;
    }
    let Some(root) =
        cover.members.ids().find(|&set| is_joint[set as usize] && cover.sets() > 1 && cover.needs.is_none())
    else {
        let sets = cover.members.ids().collect();
        return Vec::from_iter((cover.elements() > 0).then_some((cover, sets)));
    };
    // The owners of an open element must stay together.
    let open = cover.owners.rows().filter(|row| !row.iter().any(|&set| is_joint[set as usize]));
    let ties = open.clone().flat_map(|row| row[1..].iter().flat_map(|&set| [(row[0], set), (set, row[0])]));
    let forest = DepthFirst::new(&Csr::bucket(cover.sets(), links.pairs().chain(ties)), Some(root));
    let (mut labels, mut gates) = (vec![NONE; cover.sets()], Vec::new());
    for &set in forest.order.iter().filter(|&&set| forest.parents[set as usize] != NONE) {
        labels[set as usize] = match forest.gate(set).filter(|&gate| is_joint[gate as usize]) {
            Some(gate) => {
                gates.push(gate);
                gates.len() as u32 - 1
            }
            None => labels[forest.parents[set as usize] as usize],
        };
    }
    let inside = labels.iter().copied().zip(0..).filter(|&(label, _)| label != NONE);
    let sets = Csr::from_pairs(gates.len(), inside.chain((0..).zip(gates.iter().copied())));
    let mut rows: Vec<Vec<&[SetId]>> = vec![Vec::new(); gates.len()];
    open.for_each(|row| rows[labels[row[0] as usize] as usize].push(row));
    let mut local = vec![NONE; cover.sets()];
    let block = |((sets, rows), gate): ((&[SetId], Vec<&[SetId]>), SetId)| {
        sets.iter().zip(0..).for_each(|(&set, at)| local[set as usize] = at);
        let required = sets.iter().filter(|&&set| is_joint[set as usize]).map(std::slice::from_ref);
        let renumbered = |set: &SetId| local[*set as usize];
        let owners = rows.into_iter().chain(required).map(|row| row.iter().map(renumbered)).collect();
        // The gate may have very many links to other blocks, so its own are found from this side.
        let inner = sets.iter().filter(|&&set| set != gate).flat_map(|&set| {
            links[set].iter().filter(|next| renumbered(next) != NONE).map(move |&next| [set, next])
        });
        let pairs = inner.map(|ends| ends.each_ref().map(renumbered)).flat_map(|[a, b]| [(a, b), (b, a)]);
        let own_links = Csr::from_pairs(sets.len(), pairs);
        sets.iter().for_each(|&set| local[set as usize] = NONE);
        let costs = sets.iter().map(|&set| cover.cost(set)).collect();
        (Cover::from_sorted_owners(owners, costs).with_links(Some(own_links)), sets.to_vec())
    };
    sets.rows().zip(rows).zip(gates).map(block).collect()
}
