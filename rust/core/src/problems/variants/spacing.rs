//! Picks that may not be near each other.

use std::sync::Arc;

use super::{Refusal, Variant};
use crate::distances::Ruler;
use crate::model::graph::{Graph, Vertex};
use crate::util::indices::positions;
use crate::util::memory;
use crate::{Control, Csr};

/// No pick is within `distance` of another, in either direction.
#[derive(Clone, Debug)]
pub struct Spacing {
    /// From vertices to vertices. Without it, edges are counted.
    pub ruler: Option<Arc<Ruler>>,
    pub distance: f64,
}

/// Adds the reverse of each pair to a square table with ascending rows.
pub(super) fn both_ways(table: Csr, control: &Control) -> Result<Csr, Refusal> {
    Refusal::unless_fits(4 * table.items().len())?;
    let reversed = table.transposed(table.len());
    if reversed == table { Ok(table) } else { union(&table, &reversed, control) }
}

fn union(one: &Csr, other: &Csr, control: &Control) -> Result<Csr, Refusal> {
    let (entries, mut table, mut row) = (one.items().len() + other.items().len(), Csr::default(), Vec::new());
    if !(memory::fits(4 * entries) && table.try_reserve(entries)) {
        return Err(Refusal::OutOfMemory(4 * entries));
    }
    for id in one.ids() {
        row.extend(one[id].iter().chain(&other[id]));
        // A stable sort merges the two ascending halves in linear time.
        row.sort();
        row.dedup();
        table.push(row.drain(..));
        if id % 1024 == 1023 && control.stopped() {
            return Err(Refusal::Stopped);
        }
    }
    Ok(table)
}

impl Variant {
    /// Who is too near to whom among `vertices`, renumbered as they are.
    pub fn too_near(
        &self,
        graph: &Graph,
        vertices: &[Vertex],
        control: &Control,
    ) -> Result<Option<Csr>, Refusal> {
        let Some(Spacing { ruler, distance }) = self.spacing.clone() else { return Ok(None) };
        if ruler.as_ref().is_some_and(|ruler| !ruler.prepare(control)) {
            return Err(Refusal::Stopped);
        }
        let near = Self { ruler, distance, total: true, threads: self.threads, ..Self::default() };
        let rows =
            near.members(graph, vertices, &positions(vertices, graph.vertices()), |_| None, control)?;
        both_ways(rows, control).map(Some)
    }

    /// Who may not be picked with whom among `vertices`, which hold the included ones. `adjacent` are those
    /// that `independent` keeps apart.
    pub(crate) fn rivals(
        &self,
        graph: &Graph,
        vertices: &[Vertex],
        adjacent: Option<Csr>,
        control: &Control,
    ) -> Result<Option<Csr>, Refusal> {
        let near = self.too_near(graph, vertices, control)?;
        let is_included = |set: u32| self.include.binary_search(&vertices[set as usize]).is_ok();
        let clash = |rivals: &Option<Csr>| {
            let rivals = rivals.as_ref().filter(|_| self.include.len() > 1)?;
            let mut pairs = rivals
                .ids()
                .filter(|&set| is_included(set))
                .flat_map(|a| rivals[a].iter().map(move |&b| [a, b]));
            pairs.find(|&[_, b]| is_included(b)).map(|pair| pair.map(|set| vertices[set as usize]))
        };
        if let Some([a, b]) = clash(&adjacent) {
            return Err(Refusal::AdjacentIncludes(a, b));
        } else if let Some([a, b]) = clash(&near) {
            return Err(Refusal::NearIncludes(a, b));
        }
        Ok(match (adjacent, near) {
            (Some(one), Some(other)) => Some(union(&one, &other, control)?),
            (one, other) => one.or(other),
        })
    }

    /// Drops the `sites` that are included or clash with one that is, and gives the conflicts among the rest.
    pub(crate) fn keep_apart(
        &self,
        graph: &Graph,
        sites: &mut Vec<Vertex>,
        control: &Control,
    ) -> Result<Option<Csr>, Refusal> {
        let adjacent = self.independent.then(|| self.links_among(graph, sites, control)).transpose()?;
        let rivals = self.rivals(graph, sites, adjacent, control)?;
        if self.include.is_empty() {
            return Ok(rivals);
        }
        let is_free = |set: &u32| self.include.binary_search(&sites[*set as usize]).is_err();
        let is_kept =
            |set: &u32| is_free(set) && rivals.as_ref().is_none_or(|rivals| rivals[*set].iter().all(is_free));
        let kept: Vec<u32> = (0..sites.len() as u32).filter(is_kept).collect();
        let local = positions(&kept, sites.len());
        *sites = kept.iter().map(|&set| sites[set as usize]).collect();
        Refusal::unless_fits(rivals.as_ref().map_or(0, |rivals| 4 * rivals.items().len()))?;
        Ok(rivals.map(|rivals| rivals.induced(&kept, &local)))
    }
}
