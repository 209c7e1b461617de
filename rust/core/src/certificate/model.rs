//! The problem as it was asked, with nothing left out, and its text in the format OPB.

use std::io::{self, Write};

use crate::model::graph::{Graph, Vertex};
use crate::problems::variants::{Problem, Refusal, Variant};
use crate::util::indices::positions;
use crate::{Control, Cost, Cover};

/// The words of a model's comments, each on one line.
pub struct Labels {
    pub heading: Vec<String>,
    pub vertices: Vec<String>,
    /// Empty where the targets are the vertices.
    pub targets: Vec<String>,
}

/// Its constraints are the elements of the cover, and then its conflicts.
pub struct Model {
    pub problem: Problem,
    pub vertices: usize,
    /// What a cost of one is in the objective.
    pub unit: u64,
    targets: Vec<Vertex>,
    /// The targets that need no pick.
    idle: Vec<Vertex>,
}

impl Model {
    /// The variant has no share, and is not connected.
    pub fn new(graph: &Graph, variant: &Variant, unit: u64, control: &Control) -> Result<Self, Refusal> {
        Refusal::unless_fits(variant.bytes_to_serve(graph) + 28 * graph.reach.items().len())?;
        let (targets, vertices) = (variant.all_targets(graph), variant.all_sites(graph));
        let own = |vertex| variant.include.binary_search(&vertex).ok().map(|at| (targets.len() + at) as u32);
        let members = variant.members(graph, &vertices, &positions(&targets, graph.targets), own, control)?;
        let needs = targets.iter().map(|&at| variant.need(at)).chain(variant.include.iter().map(|_| 1));
        let adjacent =
            variant.independent.then(|| variant.links_among(graph, &vertices, control)).transpose()?;
        let rivals =
            Variant { include: Vec::new(), ..variant.clone() }.rivals(graph, &vertices, adjacent, control)?;
        let cover =
            Cover::from_members(members, targets.len() + variant.include.len(), variant.costs(&vertices));
        let cover = cover.with_needs(Some(needs.collect())).with_conflicts(rivals);
        Refusal::unless_fits(2 * cover.bytes_to_solve())?;
        let mut idle = variant.targets.clone().unwrap_or_else(|| (0..graph.targets as Vertex).collect());
        idle.retain(|&target| variant.need(target) == 0);
        Ok(Self { problem: Problem { cover, vertices }, vertices: graph.vertices(), unit, targets, idle })
    }

    /// Each set is a vertex, and each element a target.
    pub fn of_cover(cover: Cover, unit: u64) -> Self {
        let (vertices, targets) = (Vec::from_iter(cover.members.ids()), cover.owners.ids().collect());
        Self {
            vertices: vertices.len(),
            problem: Problem { cover, vertices },
            unit,
            targets,
            idle: Vec::new(),
        }
    }

    pub fn constraints(&self) -> u64 {
        let cover = &self.problem.cover;
        (cover.elements() + cover.conflict_pairs().count() + self.idle.len()) as u64
    }

    pub(super) fn scaled(&self, cost: Cost) -> u128 {
        u128::from(cost) * u128::from(self.unit)
    }

    pub fn write(&self, labels: &Labels, out: &mut impl Write) -> io::Result<()> {
        let (Problem { cover, vertices }, mut digits) = (&self.problem, itoa::Buffer::new());
        writeln!(out, "* #variable= {} #constraint= {}", self.vertices, self.constraints())?;
        labels.heading.iter().try_for_each(|line| writeln!(out, "* {line}"))?;
        labels.vertices.iter().zip(1..).try_for_each(|(label, at)| writeln!(out, "* x{at} is {label}"))?;
        write!(out, "min:")?;
        for (&vertex, &cost) in vertices.iter().zip(&cover.costs) {
            write!(out, " +{} x{}", self.scaled(cost), vertex + 1)?;
        }
        writeln!(out, " ;")?;
        let of_targets = if labels.targets.is_empty() { &labels.vertices } else { &labels.targets };
        for (owners, element) in cover.owners.rows().zip(0..) {
            match self.targets.get(element as usize) {
                Some(&target) => writeln!(out, "* reach {}", of_targets[target as usize])?,
                None => {
                    writeln!(out, "* include {}", labels.vertices[vertices[owners[0] as usize] as usize])?
                }
            }
            for &set in owners {
                [b"+1 x", digits.format(vertices[set as usize] + 1).as_bytes(), b" "]
                    .iter()
                    .try_for_each(|part: &&[u8]| out.write_all(part))?;
            }
            writeln!(out, ">= {} ;", cover.need(element))?;
        }
        for (at, (a, b)) in cover.conflict_pairs().enumerate() {
            let (a, b) = (vertices[a as usize] + 1, vertices[b as usize] + 1);
            writeln!(out, "{}-1 x{a} -1 x{b} >= -1 ;", if at == 0 { "* not both\n" } else { "" })?;
        }
        self.idle
            .iter()
            .try_for_each(|&target| writeln!(out, "* no need: {}\n>= 0 ;", of_targets[target as usize]))
    }
}
