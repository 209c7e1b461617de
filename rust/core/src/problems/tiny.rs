//! Graphs so small that setting up any engine would take longer than the search.

use crate::model::graph::Vertex;

pub const MAX_TINY: usize = 16;

/// At most `picks` vertices that dominate `open`, as a bit mask.
fn extend(closed: &[u16; MAX_TINY], open: u16, picks: u32) -> Option<u16> {
    if open == 0 {
        return Some(0);
    }
    let mut options = if picks == 0 { 0 } else { closed[open.trailing_zeros() as usize] };
    while options != 0 {
        let vertex = options.trailing_zeros();
        if let Some(rest) = extend(closed, open & !closed[vertex as usize], picks - 1) {
            return Some(rest | 1 << vertex);
        }
        options &= options - 1;
    }
    None
}

/// A minimum dominating set of an undirected graph on at most [`MAX_TINY`] vertices.
pub fn solve(vertices: usize, edges: &[[Vertex; 2]]) -> Vec<Vertex> {
    let mut closed: [u16; MAX_TINY] = std::array::from_fn(|vertex| 1 << vertex);
    for &[a, b] in edges {
        closed[a as usize] |= 1 << b;
        closed[b as usize] |= 1 << a;
    }
    let all = crate::util::bits::low_bits(vertices) as u16;
    let chosen = (0..).find_map(|picks| extend(&closed, all, picks)).expect("all vertices dominate");
    crate::util::bits::ones(&[chosen.into()]).collect()
}
