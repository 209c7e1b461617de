//! Lists of indices, and their other forms.

/// Marks an index that is not in use.
pub(crate) const NONE: u32 = u32::MAX;

/// The positions of the true flags.
pub fn flagged(flags: &[bool]) -> Vec<u32> {
    (0..flags.len() as u32).filter(|&at| flags[at as usize]).collect()
}

/// The inverse of `items` over `0..len`, with `u32::MAX` for what it leaves out.
pub(crate) fn positions(items: &[u32], len: usize) -> Vec<u32> {
    let mut local = vec![NONE; len];
    items.iter().zip(0..).for_each(|(&item, at)| local[item as usize] = at);
    local
}
