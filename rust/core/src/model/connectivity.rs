//! Chosen sets that must hang together.

use super::Cover;
use crate::Csr;
use crate::util::traversal::components;

impl Cover {
    pub fn with_links(self, links: Option<Csr>) -> Self {
        Self { links, ..self }
    }

    pub(super) fn hangs_together(&self, chosen: &[bool]) -> bool {
        self.links.as_ref().is_none_or(|links| components(links, |set| chosen[set as usize]).len() <= 1)
    }
}
