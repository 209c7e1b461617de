//! Certificates: a plain model, and a proof of its bounds that the checker VeriPB accepts.
//!
//! `solve` finds the best cover first. The problem is then reduced and split, and on each piece some attempts race to
//! show that no cover is cheaper. Only what wins is kept.

mod bitset_search;
mod branch_and_cut;
mod component;
mod maxsat;
mod model;
mod orbital;
mod rising_cutoff;
mod root;
mod rows;
mod scheduler;
mod strategy;
mod writer;

use std::io::{self, Write};
use std::path::PathBuf;

use component::Piece;
pub use model::{Labels, Model};
use scheduler::Agenda;
use writer::Sheet;

use crate::solve::{Outcome, Settings, solve};
use crate::util::indices::positions;
use crate::veripb::{Id, Store};
use crate::{Control, UNBOUNDED};

/// The search for the best cover has this part of the time, and the proof the rest.
const SEARCH_PART: f64 = 0.4;

/// A problem of up to so many incidences is reduced even after the limit, which takes no time to speak of.
const SPLIT_ANYWAY: usize = 100_000;

/// The kinds of step that a proof may take. The searches start from the prices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Rules,
    Prices,
    Cuts,
    Narrowing,
    Tree,
    Dense,
    Symmetry,
    Cores,
}

impl Method {
    pub const ALL: [Self; 8] = [
        Self::Rules,
        Self::Prices,
        Self::Cuts,
        Self::Narrowing,
        Self::Tree,
        Self::Dense,
        Self::Symmetry,
        Self::Cores,
    ];
}

pub struct Plan {
    pub methods: Vec<Method>,
    pub most_bytes: u64,
    /// Where stretches of proof wait.
    pub folder: PathBuf,
}

#[derive(Clone, Copy)]
struct Shared<'a> {
    store: &'a Store,
    settings: &'a Settings,
    control: &'a Control,
    methods: &'a [Method],
    /// Whether `solve` has a proof of its own.
    is_optimal: bool,
}

impl Shared<'_> {
    fn may(&self, method: Method) -> bool {
        self.methods.contains(&method)
    }
}

/// The best cover with the bound that the proof shows, and the bytes of the proof. After an error there is no proof,
/// and the bound is zero.
pub fn certify(
    model: &Model,
    plan: &Plan,
    out: impl Write + Send,
    settings: &Settings,
    control: &Control,
) -> (Outcome, io::Result<u64>) {
    let (cover, vertices) = (&model.problem.cover, &model.problem.vertices);
    let mut outcome = match cover.has_enough_owners() {
        true => solve(cover, settings, &control.for_part(SEARCH_PART)),
        false => Outcome::infeasible(),
    };
    control.report(0, outcome.upper);
    let store = &Store::new(model.vertices, plan.folder.clone());
    let shared =
        &Shared { store, settings, control, methods: &plan.methods, is_optimal: outcome.is_optimal() };
    let variables = vertices.iter().map(|&vertex| i64::from(vertex) + 1).collect();
    let rows = (1..).map(Id::Fixed).take(cover.elements()).collect();
    let whole = Piece::new(cover.clone(), variables, rows, outcome.best.clone());

    let mut agenda = Agenda::new(shared, Sheet::new(shared, model, out, plan.most_bytes));
    if let Some(pieces) = agenda.sheet.split(&whole, &[]) {
        agenda.open(pieces);
        agenda = agenda.run();
        let own = |piece: &Piece| {
            Some(Vec::from_iter(piece.best()?.into_iter().map(|set| piece.variables[set as usize])))
        };
        if let Some(bests) = agenda.pieces.iter().map(|piece| own(piece)).collect::<Option<Vec<_>>>() {
            let set_of = positions(vertices, model.vertices);
            let sets = Vec::from_iter(
                bests.iter().flatten().chain(&agenda.sheet.taken).map(|&name| set_of[name as usize - 1]),
            );
            if cover.cost_of(&sets) < outcome.upper && agenda.sheet.lower < UNBOUNDED {
                assert!(cover.is_solution(&sets), "the pieces give no cover");
                (outcome.upper, outcome.best) = (cover.cost_of(&sets), Some(sets));
            }
        }
    }
    let (lower, written) = (agenda.sheet.lower, agenda.sheet.conclude(outcome.best.as_deref()));
    assert!(lower <= outcome.upper, "the proof's bound exceeds a known cover");
    outcome.lower = if written.is_ok() { lower } else { 0 };
    control.report(outcome.lower, outcome.upper);
    (outcome, written)
}
