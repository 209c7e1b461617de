//! The rows of the relaxation as constraints of the proof. A cut is written only once a step rests on it.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::component::Piece;
use crate::lp::{Changes, Model, Point, Residual, Row, Term};
use crate::veripb::{Id, Text};
use crate::{Control, Cost, SetId};

/// That the cost is low.
const ASSUMPTION: Id = Id::Own(0);

/// A row on all sets of a piece.
pub struct Known {
    row: Row,
    id: OnceLock<Id>,
    /// For a cut: the rows that it is half of, and the sets that it rounds as taken.
    sources: Vec<Arc<Known>>,
    high: Vec<SetId>,
}

impl Known {
    pub fn given(row: Row, id: Id) -> Arc<Self> {
        Self { row, id: id.into(), sources: Vec::new(), high: Vec::new() }.into()
    }

    /// Does just what the checker will, whose constraint it must equal.
    fn halved(sources: Vec<Arc<Self>>, levels: &[f32]) -> Option<Arc<Self>> {
        let (mut sums, mut need) = (FxHashMap::<SetId, i64>::default(), 0);
        for Row { terms, need: own } in sources.iter().map(|source| &source.row) {
            need += own;
            terms.iter().for_each(|term| *sums.entry(term.set).or_default() += i64::from(term.factor));
        }
        let (mut halves, mut high) = (Vec::from_iter(sums), Vec::new());
        halves.sort_unstable();
        for (set, sum) in &mut halves {
            let is_high = *sum % 2 != 0 && levels[*set as usize] > 0.5;
            high.extend(is_high.then_some(*set));
            (*sum, need) = ((*sum + 1 - i64::from(is_high)).div_euclid(2), need - i64::from(is_high));
        }
        let below = |halves: &[(SetId, i64)]| halves.iter().map(|half| half.1.min(0)).sum::<i64>();
        let degree =
            Some((need + 1).div_euclid(2) - below(&halves)).filter(|degree| (1..1 << 20).contains(degree))?;
        halves.iter_mut().for_each(|half| half.1 = half.1.clamp(-degree, degree));
        let terms =
            halves.iter().filter(|half| half.1 != 0).map(|&(set, half)| Term { set, factor: half as i32 });
        let row = Row { terms: terms.collect(), need: degree + below(&halves) };
        Some(Self { row, id: OnceLock::new(), sources, high }.into())
    }

    fn written(&self, piece: &Piece, text: &mut Text) -> Id {
        *self.id.get_or_init(|| {
            let sources = Vec::from_iter(self.sources.iter().map(|source| (source.written(piece, text), 1)));
            text.word("pol").sum(sources);
            self.high.iter().for_each(|&set| _ = text.literal(piece.literal((set, false))).word("+"));
            text.word("2 c s").end()
        })
    }
}

/// What is left of a piece under the assumptions so far, each step of which unit propagation follows.
#[derive(Clone)]
pub struct State {
    pub residual: Residual,
    rows: Vec<Arc<Known>>,
}

/// Prices in whole numbers, for costs times `scale`.
pub struct Prices {
    pub scale: i128,
    pub prices: Vec<i128>,
}

impl Prices {
    pub fn new(prices: impl Iterator<Item = f32>, scale: i128) -> Self {
        Self {
            scale,
            prices: prices
                .map(|price| (f64::from(price) * scale as f64).round().clamp(0.0, 1e26) as i128)
                .collect(),
        }
    }

    /// Adds the priced `rows` to the assumption that the cost is low.
    pub fn write(&self, rows: impl Fn(usize, &mut Text) -> Id, text: &mut Text) {
        let priced = self.prices.iter().enumerate().filter(|&(_, &price)| price > 0);
        let parts = Vec::from_iter(priced.map(|(row, &price)| (rows(row, text), price as u128)));
        text.word("pol").sum(parts.into_iter().chain([(ASSUMPTION, self.scale as u128)])).end();
    }
}

/// What whole prices prove, times their scale.
pub struct Priced {
    pub prices: Prices,
    pub value: i128,
    reduced: Vec<i128>,
}

impl Priced {
    pub fn lower(&self) -> Cost {
        (self.value + self.prices.scale - 1).div_euclid(self.prices.scale).clamp(0, crate::UNBOUNDED.into())
            as Cost
    }

    /// What every solution under `below` does with some sets.
    pub fn decided(&self, below: Cost) -> Vec<(SetId, bool)> {
        let room = self.prices.scale * (i128::from(below) - 1) - self.value;
        let decided = self.reduced.iter().zip(0..).filter(|(reduced, _)| reduced.abs() > room);
        decided.map(|(&reduced, set)| (set, reduced < 0)).collect()
    }
}

impl State {
    /// The whole piece. Its conflicts become cliques.
    pub fn new(piece: &Piece, text: &mut Text, control: &Control) -> Self {
        // A stopped run searches no more, so a model that lacks the conflicts will do.
        let model = Model::with_all_conflicts(&piece.cover, control)
            .unwrap_or_else(|| Model::of(&piece.cover, control));
        let model = Model { unit: None, ..model };
        let known = |(at, (terms, need)): (usize, (&[Term], i64))| {
            let clique = || Vec::from_iter(terms.iter().map(|term| piece.variables[term.set as usize]));
            let id = piece.rows.get(at).copied().unwrap_or_else(|| text.at_most_one(&clique()));
            Known::given(Row { terms: terms.to_vec(), need }, id)
        };
        Self {
            rows: model.rows.iter().enumerate().map(known).collect(),
            residual: Residual::whole(model.into(), Point::default()),
        }
    }

    /// The smallest scale that loses no more than `loss` of what `prices` prove, if any does.
    pub fn priced(&self, prices: &[f32], proved: f64, loss: f64, work: &mut u64) -> Priced {
        let (model, mut scale) = (&self.residual.model, 1);
        let count = prices.iter().filter(|&&price| price > 0.0).count() as f64;
        while (scale as f64) < 0.25 * count / loss && scale < 1 << 24 {
            scale *= 4;
        }
        loop {
            let prices = Prices::new(prices.iter().copied(), scale);
            let mut reduced = Vec::from_iter(model.costs.iter().map(|&cost| scale * i128::from(cost)));
            let mut value = scale * i128::from(self.residual.spent);
            for ((terms, need), &price) in
                model.rows.iter().zip(&prices.prices).filter(|&(_, &price)| price > 0)
            {
                terms.iter().for_each(|term| reduced[term.set as usize] -= price * i128::from(term.factor));
                value += price * i128::from(need);
            }
            value += reduced.iter().map(|&reduced| reduced.min(0)).sum::<i128>();
            *work += model.pass_work();
            if value as f64 / scale as f64 > self.residual.spent as f64 + proved - loss || scale >= 1 << 24 {
                return Priced { prices, value, reduced };
            }
            scale *= 4;
        }
    }

    pub fn write(&self, prices: &Prices, piece: &Piece, text: &mut Text) {
        prices.write(|row, text| self.rows[row].written(piece, text), text);
    }

    /// Before the proof goes on in two ways, neither of which will see what the other writes.
    pub fn write_cuts(&self, piece: &Piece, text: &mut Text) {
        self.rows.iter().for_each(|row| _ = row.written(piece, text));
    }

    /// The cuts that are half of each of `sums`, which name rows of the residual.
    pub fn halves(&self, sums: impl Iterator<Item = Vec<usize>>, levels: &[f32]) -> Vec<Arc<Known>> {
        sums.filter_map(|sum| {
            Known::halved(sum.into_iter().map(|row| self.rows[row].clone()).collect(), levels)
        })
        .collect()
    }

    /// With sets `decided`, a `row` that stays and further `cuts`. `None` if unit propagation gives a contradiction.
    pub fn changed(
        &self,
        decided: Vec<(SetId, bool)>,
        (row, cuts): (Option<Arc<Known>>, Vec<Arc<Known>>),
        piece: &Piece,
        text: &mut Text,
    ) -> Option<Self> {
        let levels = self.residual.all_levels(&self.residual.point.levels, piece.cover.sets());
        let local = |known: &Arc<Known>| {
            let mut row = known.row.clone();
            self.residual.localise(&mut row, &levels);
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
        trace.used.into_iter().for_each(|row| _ = all[row].written(piece, text));
        Some(Self { residual: residual?, rows: trace.kept.into_iter().map(|row| all[row].clone()).collect() })
    }
}
