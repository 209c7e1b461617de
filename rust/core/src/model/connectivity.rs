//! The constraint that the chosen sets induce a connected subgraph.

use super::Instance;
use crate::Csr;
use crate::util::traversal::components;

impl Instance {
    pub fn with_connectivity(self, adjacency: Option<Csr>) -> Self {
        Self { adjacency, ..self }
    }

    pub(super) fn is_connected(&self, chosen: &[bool]) -> bool {
        self.adjacency
            .as_ref()
            .is_none_or(|adjacency| components(adjacency, |set| chosen[set as usize]).len() <= 1)
    }
}
