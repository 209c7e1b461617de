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
    /// One for each of the variant's rows, and then one for each group of a share. Rows beyond these have none.
    pub rows: Vec<String>,
}

/// The model that a certificate refers to. Its constraints are the elements, the linear rows, and the conflicts.
pub struct Model {
    pub problem: Problem,
    /// The number of variables: the vertices, and then the slack sets of a share.
    pub vertices: usize,
    /// The factor by which all costs are multiplied in the objective.
    pub unit: u64,
    targets: Vec<Vertex>,
    /// The targets whose requirement is zero.
    idle: Vec<Vertex>,
    /// The last rows come from those of the variant. This is the position of each one's label.
    row_labels: Vec<usize>,
}

impl Model {
    /// The variant must not be connected.
    pub fn new(graph: &Graph, variant: &Variant, unit: u64, control: &Control) -> Result<Self, Refusal> {
        Refusal::unless_fits(variant.bytes_to_serve(graph) + 28 * graph.reach.items().len())?;
        let (targets, mut vertices) = (variant.all_targets(graph), variant.all_sites(graph));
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
        let mut instance =
            instance.with_requirements(Some(requirements.collect())).with_conflicts(conflicting_sets);
        let mut rows = variant.rows_on(graph, &vertices);
        if let Some(share) = &variant.share {
            instance = share.as_rows(instance, &targets);
            rows.extend_from_slice(instance.linear_rows());
            vertices.extend((graph.vertices() as Vertex..).take(targets.len()));
        }
        if rows.iter().any(|row| row.lost_bits() > 0) {
            return Err(Refusal::TooManyDigits);
        }
        // Covering and at-most-one rows become elements and conflicts, for which there are more proof methods.
        let (mut elements, mut cliques, mut linear_rows) = (Vec::new(), Vec::new(), Vec::new());
        let (mut row_labels, mut linear_labels) = (Vec::new(), Vec::new());
        for (at, row) in rows.into_iter().enumerate() {
            let sets = || Vec::from_iter(row.terms.iter().map(|term| term.0));
            if row.rhs > 0 && row.terms.iter().all(|term| term.1 == 1) {
                elements.push((sets(), row.rhs as u32));
                row_labels.push(at);
            } else if row.is_at_most_one() && at < variant.rows.len() {
                cliques.push(sets());
            } else {
                linear_rows.push(row);
                linear_labels.push(at);
            }
        }
        row_labels.extend(linear_labels);
        let instance =
            instance.with_linear_rows(linear_rows).with_more_elements(elements).with_more_conflicts(&cliques);
        Refusal::unless_fits(2 * instance.bytes_to_solve())?;
        let mut idle = variant.targets.clone().unwrap_or_else(|| (0..graph.targets as Vertex).collect());
        idle.retain(|&target| variant.requirement(target) == 0);
        let variables = graph.vertices() + instance.slack_sets;
        Ok(Self {
            problem: Problem { instance, vertices },
            vertices: variables,
            unit,
            targets,
            idle,
            row_labels,
        })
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
            row_labels: Vec::new(),
        }
    }

    pub fn constraints(&self) -> u64 {
        let instance = &self.problem.instance;
        (instance.row_count() + instance.conflict_pairs().count() + self.idle.len()) as u64
    }

    pub(super) fn scaled(&self, cost: Cost) -> u128 {
        u128::from(cost) * u128::from(self.unit)
    }

    pub fn write(&self, labels: &Labels, out: &mut impl Write) -> io::Result<()> {
        let (Problem { instance, vertices }, mut digits) = (&self.problem, itoa::Buffer::new());
        writeln!(out, "* #variable= {} #constraint= {}", self.vertices, self.constraints())?;
        labels.heading.iter().try_for_each(|line| writeln!(out, "* {line}"))?;
        labels.vertices.iter().zip(1..).try_for_each(|(label, at)| writeln!(out, "* x{at} is {label}"))?;
        let of_targets = if labels.targets.is_empty() { &labels.vertices } else { &labels.targets };
        for (&target, &variable) in self.targets.iter().zip(&vertices[instance.sites()..]) {
            writeln!(out, "* x{} leaves out {}", variable + 1, of_targets[target as usize])?;
        }
        write!(out, "min:")?;
        for (&vertex, &cost) in vertices.iter().zip(&instance.costs) {
            write!(out, " +{} x{}", self.scaled(cost), vertex + 1)?;
        }
        writeln!(out, " ;")?;
        let label_of = |row: usize| {
            let at = (row + self.row_labels.len()).checked_sub(instance.row_count())?;
            Some(labels.rows.get(self.row_labels[at]))
        };
        for (covering_sets, element) in instance.covering_sets.rows().zip(0..) {
            match self.targets.get(element as usize) {
                None if label_of(element as usize).is_some() => {
                    label_of(element as usize).flatten().map_or(Ok(()), |label| writeln!(out, "* {label}"))?
                }
                Some(&target) => writeln!(out, "* reach {}", of_targets[target as usize])?,
                None => writeln!(
                    out,
                    "* include {}",
                    labels.vertices[vertices[covering_sets[0] as usize] as usize]
                )?,
            }
            for &set in covering_sets {
                if instance.is_slack_set(set) {
                    write!(out, "+{} x{} ", instance.requirement(element), vertices[set as usize] + 1)?;
                    continue;
                }
                [b"+1 x", digits.format(vertices[set as usize] + 1).as_bytes(), b" "]
                    .iter()
                    .try_for_each(|part: &&[u8]| out.write_all(part))?;
            }
            writeln!(out, ">= {} ;", instance.requirement(element))?;
        }
        for (at, row) in instance.linear_rows().iter().enumerate() {
            if let Some(label) = label_of(instance.elements() + at).flatten() {
                writeln!(out, "* {label}")?;
            }
            for &(set, coefficient) in &row.terms {
                write!(out, "{coefficient:+} x{} ", vertices[set as usize] + 1)?;
            }
            writeln!(out, ">= {} ;", row.rhs)?;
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
