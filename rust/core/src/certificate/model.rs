//! The problem exactly as the user stated it, without presolve, and its text in OPB format.

use std::io::{self, Write};

use crate::model::graph::{Graph, Vertex};
use crate::problems::variants::{Problem, Refusal, Variant};
use crate::util::indices::positions;
use crate::{Control, Cost, Instance};

/// The words of a model's comments, each on one line.
pub struct Labels {
    pub heading: Vec<String>,
    pub vertices: Vec<String>,
    /// Empty where the targets are the vertices.
    pub targets: Vec<String>,
}

/// The model that a certificate refers to. Its constraints are the elements, and then the conflicts.
pub struct Model {
    pub problem: Problem,
    pub vertices: usize,
    /// The factor by which all costs are multiplied in the objective.
    pub unit: u64,
    targets: Vec<Vertex>,
    /// The targets whose requirement is zero.
    idle: Vec<Vertex>,
}

impl Model {
    /// The variant must be neither a partial cover nor connected.
    pub fn new(graph: &Graph, variant: &Variant, unit: u64, control: &Control) -> Result<Self, Refusal> {
        Refusal::unless_fits(variant.bytes_to_serve(graph) + 28 * graph.reach.items().len())?;
        let (targets, vertices) = (variant.all_targets(graph), variant.all_sites(graph));
        let private_element =
            |vertex| variant.include.binary_search(&vertex).ok().map(|at| (targets.len() + at) as u32);
        let members = variant.members(
            graph,
            &vertices,
            &positions(&targets, graph.targets),
            private_element,
            control,
        )?;
        let requirements =
            targets.iter().map(|&at| variant.requirement(at)).chain(variant.include.iter().map(|_| 1));
        let adjacent =
            variant.independent.then(|| variant.adjacency_among(graph, &vertices, control)).transpose()?;
        let conflicting_sets = Variant { include: Vec::new(), ..variant.clone() }
            .conflicting_sets(graph, &vertices, adjacent, control)?;
        let instance =
            Instance::from_members(members, targets.len() + variant.include.len(), variant.costs(&vertices));
        let instance =
            instance.with_requirements(Some(requirements.collect())).with_conflicts(conflicting_sets);
        Refusal::unless_fits(2 * instance.bytes_to_solve())?;
        let mut idle = variant.targets.clone().unwrap_or_else(|| (0..graph.targets as Vertex).collect());
        idle.retain(|&target| variant.requirement(target) == 0);
        Ok(Self { problem: Problem { instance, vertices }, vertices: graph.vertices(), unit, targets, idle })
    }

    /// Each set is a vertex, and each element a target.
    pub fn of_instance(instance: Instance, unit: u64) -> Self {
        let (vertices, targets) =
            (Vec::from_iter(instance.members.ids()), instance.covering_sets.ids().collect());
        Self {
            vertices: vertices.len(),
            problem: Problem { instance, vertices },
            unit,
            targets,
            idle: Vec::new(),
        }
    }

    pub fn constraints(&self) -> u64 {
        let instance = &self.problem.instance;
        (instance.elements() + instance.conflict_pairs().count() + self.idle.len()) as u64
    }

    pub(super) fn scaled(&self, cost: Cost) -> u128 {
        u128::from(cost) * u128::from(self.unit)
    }

    pub fn write(&self, labels: &Labels, out: &mut impl Write) -> io::Result<()> {
        let (Problem { instance, vertices }, mut digits) = (&self.problem, itoa::Buffer::new());
        writeln!(out, "* #variable= {} #constraint= {}", self.vertices, self.constraints())?;
        labels.heading.iter().try_for_each(|line| writeln!(out, "* {line}"))?;
        labels.vertices.iter().zip(1..).try_for_each(|(label, at)| writeln!(out, "* x{at} is {label}"))?;
        write!(out, "min:")?;
        for (&vertex, &cost) in vertices.iter().zip(&instance.costs) {
            write!(out, " +{} x{}", self.scaled(cost), vertex + 1)?;
        }
        writeln!(out, " ;")?;
        let of_targets = if labels.targets.is_empty() { &labels.vertices } else { &labels.targets };
        for (covering_sets, element) in instance.covering_sets.rows().zip(0..) {
            match self.targets.get(element as usize) {
                Some(&target) => writeln!(out, "* reach {}", of_targets[target as usize])?,
                None => writeln!(
                    out,
                    "* include {}",
                    labels.vertices[vertices[covering_sets[0] as usize] as usize]
                )?,
            }
            for &set in covering_sets {
                [b"+1 x", digits.format(vertices[set as usize] + 1).as_bytes(), b" "]
                    .iter()
                    .try_for_each(|part: &&[u8]| out.write_all(part))?;
            }
            writeln!(out, ">= {} ;", instance.requirement(element))?;
        }
        for (at, (a, b)) in instance.conflict_pairs().enumerate() {
            let (a, b) = (vertices[a as usize] + 1, vertices[b as usize] + 1);
            writeln!(out, "{}-1 x{a} -1 x{b} >= -1 ;", if at == 0 { "* not both\n" } else { "" })?;
        }
        self.idle
            .iter()
            .try_for_each(|&target| writeln!(out, "* no need: {}\n>= 0 ;", of_targets[target as usize]))
    }
}
