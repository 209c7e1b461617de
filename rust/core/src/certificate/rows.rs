//! The LP rows as constraints of the proof. A cut is written only once a proof step depends on it.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::component::Component;
use crate::lp::{Changes, LpSolution, Model, Residual, Row, Term};
use crate::veripb::{Id, Text};
use crate::{Control, Cost, SetId};

/// The assumption that the cost is below the cutoff.
const ASSUMPTION: Id = Id::Relative(0);

/// A row over all sets of a component, and its id once it has been written.
pub struct ProofRow {
    row: Row,
    id: OnceLock<Id>,
    /// For a zero-half cut: the rows that it is half the sum of, and the sets that it complements.
    sources: Vec<Arc<ProofRow>>,
    complemented: Vec<SetId>,
}

impl ProofRow {
    pub fn given(row: Row, id: Id) -> Arc<Self> {
        Self { row, id: id.into(), sources: Vec::new(), complemented: Vec::new() }.into()
    }

    /// The zero-half cut of `sources`. It takes exactly the steps that the checker will, since the results must be
    /// equal.
    fn halved(sources: Vec<Arc<Self>>, primal: &[f32]) -> Option<Arc<Self>> {
        let (mut sums, mut rhs) = (FxHashMap::<SetId, i64>::default(), 0);
        for Row { terms, rhs: row_rhs } in sources.iter().map(|source| &source.row) {
            rhs += row_rhs;
            terms.iter().for_each(|term| *sums.entry(term.set).or_default() += i64::from(term.coefficient));
        }
        let (mut halves, mut complemented) = (Vec::from_iter(sums), Vec::new());
        halves.sort_unstable();
        for (set, sum) in &mut halves {
            let is_complemented = *sum % 2 != 0 && primal[*set as usize] > 0.5;
            complemented.extend(is_complemented.then_some(*set));
            (*sum, rhs) =
                ((*sum + 1 - i64::from(is_complemented)).div_euclid(2), rhs - i64::from(is_complemented));
        }
        let negative_sum = |halves: &[(SetId, i64)]| halves.iter().map(|half| half.1.min(0)).sum::<i64>();
        let degree = Some((rhs + 1).div_euclid(2) - negative_sum(&halves))
            .filter(|degree| (1..1 << 20).contains(degree))?;
        halves.iter_mut().for_each(|half| half.1 = half.1.clamp(-degree, degree));
        let terms = halves
            .iter()
            .filter(|half| half.1 != 0)
            .map(|&(set, half)| Term { set, coefficient: half as i32 });
        let row = Row { terms: terms.collect(), rhs: degree + negative_sum(&halves) };
        Some(Self { row, id: OnceLock::new(), sources, complemented }.into())
    }

    fn written(&self, component: &Component, text: &mut Text) -> Id {
        *self.id.get_or_init(|| {
            let sources =
                Vec::from_iter(self.sources.iter().map(|source| (source.written(component, text), 1)));
            text.word("pol").sum(sources);
            self.complemented
                .iter()
                .for_each(|&set| _ = text.literal(component.literal((set, false))).word("+"));
            text.word("2 c s").end()
        })
    }
}

/// The residual of a component under the assumptions so far. Unit propagation can derive each of its fixings.
#[derive(Clone)]
pub struct State {
    pub residual: Residual,
    rows: Vec<Arc<ProofRow>>,
}

/// Integer dual values, for costs that are multiplied by `scale`.
pub struct IntegerDuals {
    pub scale: i128,
    pub duals: Vec<i128>,
}

impl IntegerDuals {
    pub fn new(duals: impl Iterator<Item = f32>, scale: i128) -> Self {
        Self {
            scale,
            duals: duals
                .map(|dual| (f64::from(dual) * scale as f64).round().clamp(0.0, 1e26) as i128)
                .collect(),
        }
    }

    /// Adds the `rows`, each times its dual value, to the assumption that the cost is below the cutoff.
    pub fn write(&self, rows: impl Fn(usize, &mut Text) -> Id, text: &mut Text) {
        let positive = self.duals.iter().enumerate().filter(|&(_, &dual)| dual > 0);
        let parts = Vec::from_iter(positive.map(|(row, &dual)| (rows(row, text), dual as u128)));
        text.word("pol").sum(parts.into_iter().chain([(ASSUMPTION, self.scale as u128)])).end();
    }
}

/// The bound and the reduced costs that integer dual values prove, times their scale.
pub struct IntegerBound {
    pub duals: IntegerDuals,
    pub value: i128,
    reduced: Vec<i128>,
}

impl IntegerBound {
    pub fn lower(&self) -> Cost {
        (self.value + self.duals.scale - 1).div_euclid(self.duals.scale).clamp(0, crate::UNBOUNDED.into())
            as Cost
    }

    /// Reduced-cost fixing: the sets that every solution cheaper than `cutoff` holds or lacks.
    pub fn decided(&self, cutoff: Cost) -> Vec<(SetId, bool)> {
        let room = self.duals.scale * (i128::from(cutoff) - 1) - self.value;
        let decided = self.reduced.iter().zip(0..).filter(|(reduced, _)| reduced.abs() > room);
        decided.map(|(&reduced, set)| (set, reduced < 0)).collect()
    }
}

impl State {
    /// The whole component. Its conflicts become cliques.
    pub fn new(component: &Component, text: &mut Text, control: &Control) -> Self {
        // A stopped run searches no more, so a model that lacks the conflicts will do.
        let model = Model::with_all_conflicts(&component.instance, control)
            .unwrap_or_else(|| Model::of(&component.instance, control));
        let model = Model { unit: None, ..model };
        let proof_row = |(at, (terms, rhs)): (usize, (&[Term], i64))| {
            let clique = || Vec::from_iter(terms.iter().map(|term| component.variables[term.set as usize]));
            let id = component.rows.get(at).copied().unwrap_or_else(|| text.at_most_one(&clique()));
            ProofRow::given(Row { terms: terms.to_vec(), rhs }, id)
        };
        Self {
            rows: model.rows.iter().enumerate().map(proof_row).collect(),
            residual: Residual::whole(model.into(), LpSolution::default()),
        }
    }

    /// Rounds `duals` at the smallest scale that loses no more than `loss` of the bound `proved`, if any does.
    pub fn integer_bound(&self, duals: &[f32], proved: f64, loss: f64, work: &mut u64) -> IntegerBound {
        let (model, mut scale) = (&self.residual.model, 1);
        let count = duals.iter().filter(|&&dual| dual > 0.0).count() as f64;
        // A row with large coefficients has a small dual value, which needs a finer scale.
        let rows = model.rows.iter().take(if model.has_linear_rows { model.permanent_rows } else { 0 });
        let largest = rows.flat_map(|row| row.0).map(|term| term.coefficient.abs()).max().unwrap_or(1);
        let finest = i128::from(largest) << 24;
        while (scale as f64) < 0.25 * count / loss && scale < finest {
            scale *= 4;
        }
        loop {
            let duals = IntegerDuals::new(duals.iter().copied(), scale);
            let mut reduced = Vec::from_iter(model.costs.iter().map(|&cost| scale * i128::from(cost)));
            let mut value = scale * i128::from(self.residual.fixed_cost);
            for ((terms, rhs), &dual) in model.rows.iter().zip(&duals.duals).filter(|&(_, &dual)| dual > 0) {
                terms
                    .iter()
                    .for_each(|term| reduced[term.set as usize] -= dual * i128::from(term.coefficient));
                value += dual * i128::from(rhs);
            }
            value += reduced.iter().map(|&reduced| reduced.min(0)).sum::<i128>();
            *work += model.pass_work();
            if value as f64 / scale as f64 > self.residual.fixed_cost as f64 + proved - loss
                || scale >= finest
            {
                return IntegerBound { duals, value, reduced };
            }
            scale *= 4;
        }
    }

    pub fn write(&self, duals: &IntegerDuals, component: &Component, text: &mut Text) {
        duals.write(|row, text| self.rows[row].written(component, text), text);
    }

    /// Writes all pending cuts. Call this before the proof branches, since neither branch sees what the other writes.
    pub fn write_cuts(&self, component: &Component, text: &mut Text) {
        self.rows.iter().for_each(|row| _ = row.written(component, text));
    }

    /// The zero-half cuts of `sums`, each of which lists rows of the residual.
    pub fn halves(&self, sums: impl Iterator<Item = Vec<usize>>, primal: &[f32]) -> Vec<Arc<ProofRow>> {
        sums.filter_map(|sum| {
            ProofRow::halved(sum.into_iter().map(|row| self.rows[row].clone()).collect(), primal)
        })
        .collect()
    }

    /// The state with sets `decided`, a permanent `row` and further `cuts`. `None` if unit propagation gives a
    /// contradiction.
    pub fn changed(
        &self,
        decided: Vec<(SetId, bool)>,
        (row, cuts): (Option<Arc<ProofRow>>, Vec<Arc<ProofRow>>),
        component: &Component,
        text: &mut Text,
    ) -> Option<Self> {
        let primal = self.residual.root_primal(&self.residual.solution.primal, component.instance.sets());
        let local = |proof_row: &Arc<ProofRow>| {
            let mut row = proof_row.row.clone();
            self.residual.localise(&mut row, &primal);
            row
        };
        let changes = Changes {
            decided,
            rows: row.iter().map(local).collect(),
            cuts: cuts.iter().map(local).collect(),
            settlement: None,
        };
        let all = Vec::from_iter(self.rows.iter().chain(&row).chain(&cuts));
        let (residual, trace) = self.residual.traced(&changes);
        trace.used.into_iter().for_each(|row| _ = all[row].written(component, text));
        Some(Self { residual: residual?, rows: trace.kept.into_iter().map(|row| all[row].clone()).collect() })
    }
}
