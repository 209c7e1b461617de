//! Certificates: a plain model, and a proof of its bounds that the checker VeriPB accepts.
//!
//! `solve` first finds an incumbent. The problem is then presolved and split, and on each component several proof
//! strategies run in turns. Only the subproof of the one that gets furthest is kept.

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

use component::Component;
pub use model::{Labels, Model};
use scheduler::Scheduler;
use writer::ProofWriter;

use crate::solve::{Outcome, Settings, solve};
use crate::util::indices::positions;
use crate::veripb::{Id, Store};
use crate::{Control, UNBOUNDED};

/// The search for the incumbent gets this fraction of the time, and the proof gets the rest.
const SEARCH_PART: f64 = 0.4;

/// A problem of up to this many incidences is presolved even after the time limit, since that takes very little time.
const SPLIT_ANYWAY: usize = 100_000;

/// The techniques that a proof may use. The searches also need [`Method::Lp`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Rules,
    Lp,
    Cuts,
    Restart,
    Tree,
    BitsetSearch,
    Symmetry,
    MaxSat,
}

impl Method {
    pub const ALL: [Self; 8] = [
        Self::Rules,
        Self::Lp,
        Self::Cuts,
        Self::Restart,
        Self::Tree,
        Self::BitsetSearch,
        Self::Symmetry,
        Self::MaxSat,
    ];
}

/// Which proof methods to use, and the limits on the proof file.
pub struct Plan {
    pub methods: Vec<Method>,
    pub most_bytes: u64,
    /// The folder for temporary files of unfinished subproofs.
    pub folder: PathBuf,
}

/// The context that all strategies of one certificate share.
#[derive(Clone, Copy)]
struct Shared<'a> {
    store: &'a Store,
    settings: &'a Settings,
    control: &'a Control,
    methods: &'a [Method],
    /// Whether `solve` has proved the incumbent optimal, though without a certificate.
    is_optimal: bool,
}

impl Shared<'_> {
    fn may(&self, method: Method) -> bool {
        self.methods.contains(&method)
    }
}

/// Returns the best solution with the bound that the proof shows, and the size of the proof. After an error there is no
/// proof, and the bound is zero.
pub fn certify(
    model: &Model,
    plan: &Plan,
    out: impl Write + Send,
    settings: &Settings,
    control: &Control,
) -> (Outcome, io::Result<u64>) {
    let (instance, vertices) = (&model.problem.instance, &model.problem.vertices);
    let mut outcome = match instance.has_enough_covering_sets() {
        true => solve(instance, settings, &control.for_fraction(SEARCH_PART)),
        false => Outcome::infeasible(),
    };
    control.report(0, outcome.upper);
    let store = &Store::new(model.vertices, plan.folder.clone());
    let shared =
        &Shared { store, settings, control, methods: &plan.methods, is_optimal: outcome.is_optimal() };
    let variables = vertices.iter().map(|&vertex| i64::from(vertex) + 1).collect();
    let rows = (1..).map(Id::Absolute).take(instance.row_count()).collect();
    let whole = Component::new(instance.clone(), variables, rows, outcome.best.clone());

    let mut scheduler = Scheduler::new(shared, ProofWriter::new(shared, model, out, plan.most_bytes));
    if let Some(components) = scheduler.writer.split(&whole, &[]) {
        scheduler.open(components);
        scheduler = scheduler.run();
        let variables_of = |component: &Component| {
            Some(Vec::from_iter(
                component.incumbent()?.into_iter().map(|set| component.variables[set as usize]),
            ))
        };
        if let Some(bests) =
            scheduler.components.iter().map(|component| variables_of(component)).collect::<Option<Vec<_>>>()
        {
            let set_of = positions(vertices, model.vertices);
            let sets = Vec::from_iter(
                bests.iter().flatten().chain(&scheduler.writer.taken).map(|&name| set_of[name as usize - 1]),
            );
            if instance.cost_of(&sets) < outcome.upper && scheduler.writer.lower < UNBOUNDED {
                assert!(instance.is_solution(&sets), "the pieces give no cover");
                (outcome.upper, outcome.best) = (instance.cost_of(&sets), Some(sets));
            }
        }
    }
    let (lower, written) = (scheduler.writer.lower, scheduler.writer.conclude(outcome.best.as_deref()));
    assert!(lower <= outcome.upper, "the proof's bound exceeds a known cover");
    outcome.lower = if written.is_ok() { lower } else { 0 };
    control.report(outcome.lower, outcome.upper);
    (outcome, written)
}
