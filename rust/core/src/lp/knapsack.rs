//! Cuts from single rows with unequal coefficients: the budget, linear rows, and multicover rows with a slack set.
//!
//! Each row is first written as a knapsack, by complementing the sets with a positive coefficient.

use super::{Cut, Model, Row, Term};
use crate::model::gcd;

/// How many divisors are tried besides the least weight, and the least efficacy of a cut.
const DIVISORS: usize = 8;
const MIN_EFFICACY: f32 = 1e-3;

/// A variable of the knapsack is complemented before rounding if it is above a threshold. Two are tried. Those of a
/// covering row have been complemented once already, and most are better turned back.
const PACKING_THRESHOLDS: [f32; 2] = [0.9, 1.0];
const COVERING_THRESHOLDS: [f32; 2] = [0.5, 0.1];

/// A knapsack row: the negated coefficients of the chosen sets add up to `limit` or less.
struct Knapsack<'a> {
    terms: &'a [Term],
    limit: i64,
    primal: &'a [f32],
}

impl Knapsack<'_> {
    fn primal_value(&self, term: &Term) -> f32 {
        self.primal[term.set as usize]
    }

    /// The cut that the `coefficient`s of the chosen sets add up to `most` or less, if the LP solution violates it.
    fn cut(&self, coefficient: impl Fn(&Term) -> i64, most: i64) -> Option<Cut> {
        let (mut excess, mut norm, mut common) = (-most as f64, 0.0, 0);
        for term in self.terms {
            let entry = coefficient(term);
            excess += entry as f64 * f64::from(self.primal_value(term));
            norm += if self.primal_value(term) > 0.0 { (entry as f64).powi(2) } else { 0.0 };
            common = if common == 1 { 1 } else { gcd(entry.unsigned_abs(), common as u64) as i64 };
        }
        let efficacy = (excess / norm.sqrt()) as f32;
        if !(common > 0 && efficacy > MIN_EFFICACY) {
            return None;
        }
        let term = |term: &Term| {
            Some(Term { set: term.set, coefficient: (-coefficient(term) / common).try_into().ok()? })
        };
        let terms =
            self.terms.iter().filter(|term| coefficient(term) != 0).map(term).collect::<Option<_>>()?;
        Some(Cut::new(efficacy, Row { terms, rhs: -most.div_euclid(common) }))
    }

    /// The mixed-integer rounding cut with divisor `unit` (Nemhauser and Wolsey, 1990). Variables with a value `above`
    /// the threshold are complemented.
    fn rounded(&self, unit: i64, above: f32) -> Option<Cut> {
        let is_complemented = |term: &Term| self.primal_value(term) > above;
        let complemented = || self.terms.iter().filter(|term| is_complemented(term));
        let limit = self.limit + complemented().map(|term| i64::from(term.coefficient)).sum::<i64>();
        let rest = Some(limit.rem_euclid(unit)).filter(|&rest| rest > 0)?;
        let round =
            |weight: i64| weight.div_euclid(unit) * (unit - rest) + (weight.rem_euclid(unit) - rest).max(0);
        let coefficient = |term: &Term| match is_complemented(term) {
            true => -round(term.coefficient.into()),
            false => round(-i64::from(term.coefficient)),
        };
        self.cut(coefficient, round(limit) + complemented().map(coefficient).sum::<i64>())
    }

    /// A lifted cover inequality (Balas, 1975). Of sets that together exceed the limit, one must stay out. Any other
    /// set counts for as many of the heaviest of them as it outweighs.
    fn lifted_cover(&self) -> Option<Cut> {
        let weight = |term: &Term| -i64::from(term.coefficient);
        let mut used: Vec<&Term> = self.terms.iter().filter(|term| self.primal_value(term) > 0.01).collect();
        let regret = |term: &Term| (1.0 - self.primal_value(term)) / weight(term) as f32;
        used.sort_by(|a, b| regret(a).total_cmp(&regret(b)));
        let mut over = -self.limit;
        let last = used.iter().position(|term| {
            over += weight(term);
            over > 0
        })?;
        used.truncate(last + 1);
        used.sort_by(|a, b| self.primal_value(a).total_cmp(&self.primal_value(b)));
        used.retain(|term| {
            let needed = weight(term) >= over;
            over -= if needed { 0 } else { weight(term) };
            needed
        });
        used.sort_by_key(|term| term.coefficient);
        let sums: Vec<i64> = used
            .iter()
            .scan(0, |sum, term| {
                *sum += weight(term);
                Some(*sum)
            })
            .collect();
        used.sort_by_key(|term| term.set);
        let coefficient = |term: &Term| match used.binary_search_by_key(&term.set, |entry| entry.set) {
            Ok(_) => 1,
            Err(_) => sums.partition_point(|&sum| sum <= weight(term)) as i64,
        };
        self.cut(coefficient, used.len() as i64 - 1)
    }

    fn roundings_and_cover(&self, thresholds: [f32; 2], work: &mut u64) -> Vec<Cut> {
        let mut open: Vec<&Term> = self.terms.iter().filter(|term| self.primal_value(term) > 0.01).collect();
        // A row with room for its largest weight cuts nothing off.
        let load = open.iter().map(|term| -f64::from(term.coefficient) * f64::from(self.primal_value(term)));
        let largest = self.terms.iter().map(|term| -term.coefficient).max().unwrap_or(0);
        if load.sum::<f64>() + 2.0 * f64::from(largest) < self.limit as f64 {
            return Vec::new();
        }
        open.sort_by_key(|term| (self.primal_value(term) - 0.5).abs().to_bits());
        let least = self.terms.iter().max_by_key(|term| term.coefficient);
        let mut units: Vec<i64> =
            open.into_iter().take(DIVISORS).chain(least).map(|term| -i64::from(term.coefficient)).collect();
        units.sort_unstable();
        units.dedup();
        *work += (self.terms.len() * (10 + 20 * units.len())) as u64;
        let best_rounding = |above| {
            let found = units.iter().filter_map(|&unit| self.rounded(unit, above));
            found.max_by(|a, b| a.efficacy.total_cmp(&b.efficacy))
        };
        [best_rounding(thresholds[0]), best_rounding(thresholds[1]), self.lifted_cover()]
            .into_iter()
            .flatten()
            .collect()
    }

    /// How much of the total weight must stay out.
    fn degree(&self) -> i64 {
        self.terms.iter().map(|term| -i64::from(term.coefficient)).sum::<i64>() - self.limit
    }

    /// Whether each weight is either one, or so large that leaving its set out is enough.
    fn has_one_large_weight(&self) -> bool {
        let degree = self.degree();
        degree > 1
            && self.terms.iter().all(|term| term.coefficient == -1 || -i64::from(term.coefficient) >= degree)
    }

    /// The cut by weakening and saturation. Unless a large set stays out, `degree` small ones must. So if k small sets
    /// are dropped from the row, `degree` minus k of the others must stay out. These cuts give the row's convex hull.
    fn weakened(&self) -> Option<Cut> {
        let is_small = |term: &&Term| term.coefficient == -1;
        let large = self.terms.iter().filter(|term| !is_small(term));
        let needed = 1.0 - large.clone().map(|term| 1.0 - self.primal_value(term)).sum::<f32>();
        // Dropping a set increases the violation if it is further out than the large sets leave needed.
        let is_far_out = |term: &&Term| 1.0 - self.primal_value(term) > needed + MIN_EFFICACY;
        let mut dropped = Vec::from_iter(self.terms.iter().filter(is_small).filter(is_far_out));
        if dropped.is_empty() || needed < 10.0 * MIN_EFFICACY {
            return None;
        }
        dropped.sort_by(|a, b| self.primal_value(a).total_cmp(&self.primal_value(b)));
        dropped.truncate(self.degree() as usize - 1);
        let (degree, mut is_dropped) = (self.degree() - dropped.len() as i64, vec![false; self.terms.len()]);
        dropped.iter().for_each(|term| is_dropped[term.set as usize] = true);
        let weight =
            |term: &Term| if is_small(&term) { i64::from(!is_dropped[term.set as usize]) } else { degree };
        self.cut(weight, self.terms.iter().map(weight).sum::<i64>() - degree)
    }
}

/// Cuts that `primal` violates and every 0/1 solution meets, and the work of finding them.
pub fn knapsack_cuts(model: &Model, primal: &[f32]) -> (Vec<Cut>, u64) {
    let (mut cuts, mut work) = (Vec::new(), 0);
    let (mut terms, mut values) = (Vec::new(), Vec::new());
    let may_differ = model.has_linear_rows || model.sites < model.sets();
    for (at, (row, rhs)) in model.rows.iter().take(model.permanent_rows).enumerate() {
        let is_clause = rhs == 1 && !model.has_linear_rows;
        if (rhs >= -1 && !may_differ)
            || is_clause
            || row.iter().all(|term| term.coefficient.abs() == row[0].coefficient.abs())
        {
            continue;
        }
        terms.clear();
        terms.extend(
            row.iter().zip(0..).map(|(term, set)| Term { set, coefficient: -term.coefficient.abs() }),
        );
        values.clear();
        values.extend(row.iter().map(|term| {
            if term.coefficient > 0 { 1.0 - primal[term.set as usize] } else { primal[term.set as usize] }
        }));
        let limit = row.iter().map(|term| i64::from(term.coefficient.max(0))).sum::<i64>() - rhs;
        let knapsack = Knapsack { terms: &terms, limit, primal: &values };
        work += 6 * row.len() as u64;
        let found = match knapsack.has_one_large_weight() && model.budget_row != Some(at) {
            true => Vec::from_iter(knapsack.weakened()),
            false => knapsack.roundings_and_cover(
                if row[0].coefficient < 0 { PACKING_THRESHOLDS } else { COVERING_THRESHOLDS },
                &mut work,
            ),
        };
        for mut cut in found {
            for term in &mut cut.row.terms {
                let original = row[term.set as usize];
                if original.coefficient > 0 {
                    cut.row.rhs -= i64::from(term.coefficient);
                    term.coefficient = -term.coefficient;
                }
                term.set = original.set;
            }
            cuts.push(cut);
        }
    }
    (cuts, work)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lp::Rows;

    #[test]
    fn no_cut_loses_a_solution() {
        let mut found = [0; 2];
        for seed in 0..2000 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let least = [1, 20, 100][rng.usize(..3)];
            let (has_large_weight, degree) = (seed % 3 == 0, rng.i32(2..5));
            let term = |set| {
                let weight = if has_large_weight {
                    [1, degree][usize::from(set < 1 + seed as u32 % 2)]
                } else {
                    rng.i32(least..least + 20)
                };
                Term { set, coefficient: if rng.bool() { weight } else { -weight } }
            };
            let (terms, mut rows) = (Vec::from_iter((0..8).map(term)), Rows::default());
            let min_activity = terms.iter().map(|term| term.coefficient.min(0)).sum::<i32>();
            rows.push(
                terms,
                (min_activity + if has_large_weight { degree } else { rng.i32(2..8 * least) }).into(),
            );
            let primal: Vec<f32> = (0..8).map(|_| (2.0 * rng.f32() - 0.5).clamp(0.0, 1.0)).collect();
            let model = Model { has_linear_rows: true, ..Model::new(vec![0; 8], rows) };
            for Cut { row, .. } in knapsack_cuts(&model, &primal).0 {
                found[usize::from(has_large_weight)] += 1;
                for choice in 0..256 {
                    let chosen: Vec<bool> = (0..8).map(|set| choice >> set & 1 == 1).collect();
                    let sum: i64 = row
                        .terms
                        .iter()
                        .filter(|term| chosen[term.set as usize])
                        .map(|term| i64::from(term.coefficient))
                        .sum();
                    assert!(sum >= row.rhs || !model.is_met_by(&chosen), "seed {seed}");
                }
            }
        }
        assert!(found[0] > 500 && found[1] > 10, "{found:?}");
    }
}
