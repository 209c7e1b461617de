//! Finds the largest radius that the relaxation refutes. The sample grows by the targets that its fractional
//! cover serves least, which takes far fewer and cheaper rounds than whole covers do.

use super::sample::{Posed, Sample};
use super::state::Field;
use crate::lp::{Ascent, Bound, Model, Point, Rows, Term};

const PASSES: u32 = 40;

/// A target that has less of a cover than this is added.
const SERVED: f64 = 0.9;

/// Sites of a lower level are sampled, to see what they serve.
const GRAIN: f32 = 1.0 / 50.0;

/// The chance that a site of low reduced cost is among those ascended on, where not all are.
const CHEAP_KEPT: f32 = 0.7;

/// It ends once its range of radii is this part of the gap.
const NARROW: f64 = 0.06;

pub struct Relaxation {
    /// A level for each site, and a price for each row of the sample.
    point: Point,
    /// The least radius that it has failed to refute.
    ceiling: f64,
    tries: u32,
    /// Of each site, where they are too many to ascend on all.
    reduced: Vec<f64>,
    rng: fastrand::Rng,
}

impl Relaxation {
    pub fn new() -> Self {
        Self {
            point: Point::default(),
            ceiling: f64::INFINITY,
            tries: 0,
            reduced: Vec::new(),
            rng: fastrand::Rng::with_seed(0),
        }
    }

    pub fn is_finished(&self, field: &Field) -> bool {
        self.ceiling - field.best.lower <= NARROW * (field.best.radius - field.best.lower)
    }

    /// How much of a cover each target has.
    fn service(&self, field: &mut Field, radius: f64) -> Option<Vec<f64>> {
        let limit = field.ruler.limit(radius);
        let mut served: Vec<f64> = field.from_included.iter().map(|&own| f64::from(own <= limit)).collect();
        let mut rest = 0.0;
        for (&level, set) in self.point.levels.iter().zip(0..) {
            rest += if level < GRAIN { level } else { 0.0 };
            let level = if rest >= GRAIN { std::mem::take(&mut rest) } else { level };
            if level >= GRAIN {
                field
                    .targets_near(set, radius)?
                    .iter()
                    .for_each(|near| served[near.0 as usize] += f64::from(level));
            }
        }
        Some(served)
    }

    pub fn levels(&self) -> &[f32] {
        &self.point.levels
    }

    /// About that `part` of the sites: those in use, and by chance, more often the ones of low reduced cost.
    fn promising(&mut self, field: &Field, part: f32) -> Vec<bool> {
        let mut kept: Vec<bool> = field.sites.iter().map(|_| self.rng.f32() < part || part > 0.5).collect();
        if !self.reduced.is_empty() && part <= 0.5 {
            let mut ranked: Vec<usize> = (0..kept.len()).collect();
            let count = (part * kept.len() as f32) as usize;
            ranked.select_nth_unstable_by(count, |&a, &b| self.reduced[a].total_cmp(&self.reduced[b]));
            kept.iter_mut().for_each(|kept| *kept &= self.rng.f32() < 0.25);
            ranked[..count].iter().for_each(|&set| kept[set] |= self.rng.f32() < CHEAP_KEPT);
        }
        kept.iter_mut().zip(&self.point.levels).for_each(|(kept, &level)| *kept |= level > 0.0);
        kept
    }

    /// What the prices of a `bound` on some sites prove for all of them.
    fn price_all(
        &mut self,
        field: &mut Field,
        sample: &Sample,
        radius: f64,
        rows: &[usize],
        bound: &Bound,
    ) -> Bound {
        let (mut priced, mut prices) = (Rows::default(), Vec::new());
        for (&row, &price) in rows.iter().zip(&bound.prices).filter(|&(_, &price)| price > 0.0) {
            priced.push(sample.owners(field, row, radius).map(|set| Term { set, factor: 1 }), 1);
            prices.push(price);
        }
        let model = Model::new(field.variant.costs(&field.sites), priced);
        let whole = Bound::new(&model, prices);
        field.work += 5 * model.pass_work();
        let polished = whole.polished(&model, &self.point.levels);
        self.reduced = whole.reduced;
        polished
    }

    pub fn advance(&mut self, field: &mut Field, sample: &mut Sample) -> Option<()> {
        let (lower, budget) = (field.best.lower, field.budget as f64);
        let radius = (lower + (self.ceiling.min(field.best.radius) - lower) / 2.0).min(field.just_below());
        let Posed { cover, rows, sets } =
            sample.pose(field, radius, self.promising(field, sample.thinning()))?;
        self.point.prices.resize(sample.len(), 0.0);
        self.point.levels.resize(field.sites.len(), 0.0);
        let start = Point {
            levels: sets.iter().map(|&set| self.point.levels[set as usize]).collect(),
            prices: rows.iter().map(|&row| self.point.prices[row]).collect(),
        };
        let mut ascent = Ascent::new(Model::of(&cover, field.control).into(), &start);
        for _ in 0..PASSES {
            field.work += (!field.control.stopped()).then(|| ascent.run(1))?;
        }
        field.work += 25 * cover.size() as u64;
        let (Point { levels, prices }, bound) = (ascent.point(), ascent.best_bound());
        sets.iter().zip(levels).for_each(|(&set, level)| self.point.levels[set as usize] = level);
        rows.iter().zip(prices).for_each(|(&row, price)| self.point.prices[row] = price);
        self.tries += 1;
        let is_thin = sets.len() < field.sites.len();
        let bound = if is_thin { self.price_all(field, sample, radius, &rows, &bound) } else { bound };
        if bound.lower() > field.budget {
            sample.refute(field, radius);
            self.tries = 0;
        } else if ascent.estimate() < budget || self.tries > 3 {
            let (served, most) = (self.service(field, radius)?, sample.len() / 3);
            let lack = |at: usize| Some(SERVED - served[at]).filter(|&lack| lack > 0.0);
            let before = sample.len();
            sample.widen(field, radius, most, lack)?;
            // What the new targets can add is seldom more than their share.
            let hope = 1.0 + 0.5 * (sample.len() - before) as f64 / before.max(1) as f64;
            // A sample that still grows fast says little of the radius.
            let is_ripe = 4 * sample.len() <= 5 * before;
            if is_ripe
                && ascent.estimate().min(if is_thin { f64::MAX } else { 1.01 * bound.value }) * hope < budget
                || self.tries > 12
            {
                (self.ceiling, self.tries) = (radius, 0);
            }
        }
        Some(())
    }
}
