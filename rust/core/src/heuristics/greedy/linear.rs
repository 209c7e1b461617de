//! The greedy heuristic for instances with linear rows.

use crate::heuristics::local_search::LinearSearch;
use crate::{Control, Instance, SetId};

/// Repairs `start`, and then makes every single change that lowers its cost. `None` if the repair fails.
pub fn complete(instance: &Instance, start: &[SetId], control: &Control) -> Option<Vec<SetId>> {
    let mut search = LinearSearch::new(instance, start, 0);
    search.repair(control).then(|| {
        search.descend(control);
        search.sets()
    })
}
