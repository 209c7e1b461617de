//! Finds the largest radius that the relaxation refutes. The sample grows by the targets that its fractional
//! cover serves least, which takes far fewer and cheaper rounds than whole covers do.

use super::field::Field;
use super::sample::Sample;
use crate::lp::{Ascent, Model, Point};

const PASSES: u32 = 40;

/// A target that has less of a cover than this is added.
const SERVED: f64 = 0.9;

/// Sites of a lower level are sampled, to see what they serve.
const GRAIN: f32 = 1.0 / 50.0;

/// It ends once its range of radii is this part of the gap.
const NARROW: f64 = 0.06;

pub struct Relaxation {
    /// A level for each site, and a price for each row of the sample.
    point: Point,
    /// The least radius that it has failed to refute.
    ceiling: f64,
    tries: u32,
}

impl Relaxation {
    pub fn new() -> Self {
        Self { point: Point::default(), ceiling: f64::INFINITY, tries: 0 }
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

    pub fn advance(&mut self, field: &mut Field, sample: &mut Sample) -> Option<()> {
        let (lower, budget) = (field.best.lower, field.budget as f64);
        let radius = (lower + (self.ceiling.min(field.best.radius) - lower) / 2.0).min(field.just_below());
        let (cover, rows) = sample.cover(field, radius)?;
        self.point.prices.resize(sample.len(), 0.0);
        let prices = rows.iter().map(|&row| self.point.prices[row]).collect();
        let start = Point { levels: std::mem::take(&mut self.point.levels), prices };
        let mut ascent = Ascent::new(Model::of(&cover).into(), &start);
        for _ in 0..PASSES {
            field.work += (!field.control.stopped()).then(|| ascent.run(1))?;
        }
        field.work += 25 * cover.size() as u64;
        let (Point { levels, prices }, bound) = (ascent.point(), ascent.best_bound());
        self.point.levels = levels;
        rows.iter().zip(prices).for_each(|(&row, price)| self.point.prices[row] = price);
        self.tries += 1;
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
            if is_ripe && ascent.estimate().min(1.01 * bound.value) * hope < budget || self.tries > 12 {
                (self.ceiling, self.tries) = (radius, 0);
            }
        }
        Some(())
    }
}
