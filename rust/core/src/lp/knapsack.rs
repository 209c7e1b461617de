//! Cuts from single rows with unequal coefficients: the budget, and multicover rows with a slack set.

use super::{Cut, Model, Row, Term};
use crate::model::gcd;

/// How many divisors are tried besides the least weight, and the least efficacy of a cut.
const DIVISORS: usize = 8;
const MIN_EFFICACY: f32 = 1e-3;

/// A variable above this value is complemented before rounding.
const TAKEN: f32 = 0.9;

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
}

/// A cut from a multicover row whose last term is a slack set. Unless the slack set is taken, the sites must meet the
/// requirement. So if k sites are left out of the row, the others must meet the requirement minus k.
fn multicover_cut(terms: &[Term], rhs: i64, primal: &[f32]) -> Option<Cut> {
    let (slack, sites) = terms.split_last().filter(|(slack, _)| i64::from(slack.coefficient) == rhs)?;
    let (primal_value, open) = (|term: &Term| primal[term.set as usize], 1.0 - primal[slack.set as usize]);
    // Leaving a site out increases the violation if its value is above one minus that of the slack set.
    let mut high: Vec<&Term> = sites.iter().filter(|term| primal_value(term) > open + MIN_EFFICACY).collect();
    if high.is_empty() || sites.iter().any(|term| term.coefficient != 1) {
        return None;
    }
    high.sort_by(|a, b| primal_value(b).total_cmp(&primal_value(a)));
    high.truncate(rhs as usize - 1);
    let (rhs, rest) = (rhs - high.len() as i64, sites.iter().filter(|term| !high.contains(term)));
    let shortfall = rhs as f32 * open - rest.clone().map(primal_value).sum::<f32>();
    let efficacy =
        shortfall / (1.0 + rest.clone().filter(|term| primal_value(term) > 0.0).count() as f32).sqrt();
    let terms = || rest.copied().chain([Term { coefficient: rhs as i32, ..*slack }]).collect();
    (efficacy > 10.0 * MIN_EFFICACY).then(|| Cut::new(efficacy, Row { terms: terms(), rhs }))
}

/// Cuts that `primal` violate and every 0/1 solution meets, and the work of finding them.
pub fn knapsack_cuts(model: &Model, primal: &[f32]) -> (Vec<Cut>, u64) {
    let several = model
        .rows
        .iter()
        .take(model.permanent_rows)
        .filter(|&(_, rhs)| rhs > 1 && model.sites < model.sets());
    let mut work = several.clone().map(|(terms, _)| 3 * terms.len() as u64).sum();
    let mut cuts: Vec<Cut> = several.filter_map(|(terms, rhs)| multicover_cut(terms, rhs, primal)).collect();
    for (terms, rhs) in model.rows.iter().take(model.permanent_rows).filter(|&(_, rhs)| rhs < -1) {
        if terms.iter().any(|term| term.coefficient > 0)
            || terms.iter().all(|term| term.coefficient == terms[0].coefficient)
        {
            continue;
        }
        let knapsack = Knapsack { terms, limit: -rhs, primal };
        let mut open: Vec<&Term> = terms.iter().filter(|term| knapsack.primal_value(term) > 0.01).collect();
        open.sort_by_key(|term| (knapsack.primal_value(term) - 0.5).abs().to_bits());
        let least = terms.iter().max_by_key(|term| term.coefficient);
        let mut units: Vec<i64> =
            open.into_iter().take(DIVISORS).chain(least).map(|term| -i64::from(term.coefficient)).collect();
        units.sort_unstable();
        units.dedup();
        for above in [TAKEN, 1.0] {
            let found = units.iter().filter_map(|&unit| knapsack.rounded(unit, above));
            cuts.extend(found.max_by(|a, b| a.efficacy.total_cmp(&b.efficacy)));
        }
        cuts.extend(knapsack.lifted_cover());
        work += (terms.len() * (10 + 20 * units.len())) as u64;
    }
    (cuts, work)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lp::Rows;

    #[test]
    fn no_cut_loses_a_choice_within_the_limit() {
        let mut found = 0;
        for seed in 0..2000 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let least = [1, 20, 100][rng.usize(..3)];
            let terms: Vec<Term> =
                (0..8).map(|set| Term { set, coefficient: -rng.i32(least..least + 20) }).collect();
            let (mut rows, limit) = (Rows::default(), rng.i64(2..5 * i64::from(least + 10)));
            rows.push(terms, -limit);
            let primal: Vec<f32> = (0..8).map(|_| (2.0 * rng.f32() - 0.5).clamp(0.0, 1.0)).collect();
            let model = Model::new(vec![0; 8], rows);
            for Cut { row, .. } in knapsack_cuts(&model, &primal).0 {
                found += 1;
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
        assert!(found > 1000);
    }

    #[test]
    fn no_cut_of_a_need_loses_a_choice() {
        let mut found = 0;
        for seed in 0..2000 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let (rhs, primal) = (rng.i32(2..5), Vec::from_iter((0..7).map(|_| rng.f32().powi(4))));
            let terms: Vec<Term> =
                (0..7).map(|set| Term { set, coefficient: if set < 6 { 1 } else { rhs } }).collect();
            let Some(Cut { row, .. }) = multicover_cut(&terms, rhs.into(), &primal) else { continue };
            found += 1;
            for choice in 0..128 {
                let sum = |terms: &[Term]| {
                    terms.iter().map(|term| (choice >> term.set & 1) * term.coefficient).sum::<i32>()
                };
                assert!(sum(&terms) < rhs || i64::from(sum(&row.terms)) >= row.rhs, "seed {seed}");
            }
        }
        assert!(found > 50, "{found}");
    }
}
