//! The 0/1 program whose cheapest solutions are counted. With costs of zero, that is all its solutions.

use crate::lp::{Model, Term};
use crate::{Control, Cost, Csr, Instance, SetId};

/// A variable of a row with the value that helps the row, and by how much.
#[derive(Clone, Copy)]
pub struct Occurrence {
    /// The variable in a row, and the row in a column.
    pub index: u32,
    pub value: bool,
    pub weight: i64,
}

/// In each row, the weights of the variables that have their helpful value must add up to the degree or more.
pub struct Program {
    pub costs: Vec<Cost>,
    pub degrees: Vec<i64>,
    pub rows: Vec<Vec<Occurrence>>,
    /// Each is in the order of the rows.
    pub columns: Vec<Vec<Occurrence>>,
}

impl Program {
    /// The LP model of `instance`, if that has exactly its solutions, each once.
    pub fn model_of(instance: &Instance, control: &Control) -> Option<Model> {
        let is_exact =
            instance.slack_sets == 0 && instance.adjacency.is_none() && !instance.has_rounded_rows();
        is_exact.then(|| Model::with_all_conflicts(instance, control)).flatten()
    }

    pub fn new(Model { costs, rows, .. }: &Model) -> Self {
        let occurrence = |term: &Term| Occurrence {
            index: term.set,
            value: term.coefficient > 0,
            weight: term.coefficient.abs().into(),
        };
        let degree = |(terms, rhs): (&[Term], i64)| {
            rhs - terms.iter().map(|term| i64::from(term.coefficient.min(0))).sum::<i64>()
        };
        let degrees = rows.iter().map(|row| degree(row).max(0)).collect();
        let rows = Vec::from_iter(rows.iter().map(|row| Vec::from_iter(row.0.iter().map(occurrence))));
        let mut columns = vec![Vec::new(); costs.len()];
        for (row, index) in rows.iter().zip(0..) {
            row.iter().for_each(|entry| columns[entry.index as usize].push(Occurrence { index, ..*entry }));
        }
        Self { costs: costs.clone(), degrees, rows, columns }
    }

    pub fn variables(&self) -> usize {
        self.costs.len()
    }

    /// The variables of each row.
    pub fn scopes(&self) -> Csr {
        self.rows.iter().map(|row| row.iter().map(|entry| entry.index)).collect()
    }
}

/// Restricts the `model` of `instance` to the minimal solutions. A further variable for each element says whether it
/// has no covering set to spare, and every chosen set must hold such an element. The sets determine those variables, so
/// the count stays right.
pub fn only_minimal(mut model: Model, instance: &Instance) -> Model {
    let is_tight = |element: u32, coefficient: i64| Term {
        set: instance.sets() as SetId + element,
        coefficient: coefficient as i32,
    };
    for (sets, element) in instance.covering_sets.rows().zip(0..) {
        let (requirement, len) = (i64::from(instance.requirement(element)), sets.len() as i64);
        let terms = |coefficient| sets.iter().map(move |&set| Term { set, coefficient });
        model.rows.push(terms(1).chain([is_tight(element, 1)]), requirement + 1);
        if len > requirement {
            model.rows.push(terms(-1).chain([is_tight(element, requirement - len)]), -len);
        }
    }
    for (elements, set) in instance.members.rows().zip(0..) {
        model.rows.push(
            elements.iter().map(|&element| is_tight(element, 1)).chain([Term { set, coefficient: -1 }]),
            0,
        );
    }
    Model::new(vec![0; instance.sets() + instance.elements()], model.rows)
}
