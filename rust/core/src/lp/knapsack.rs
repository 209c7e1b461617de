//! Cuts from single rows with unequal factors: a budget, or a need that a skip meets at once.

use super::{Cut, Model, Row, Term};
use crate::model::gcd;

/// The divisors that are tried besides the least share, and the shortfall that makes a cut worth its row.
const DIVISORS: usize = 8;
const MIN_DEPTH: f32 = 1e-3;

/// A set above this level is rounded as one that may be left out, not as one that may be taken.
const TAKEN: f32 = 0.9;

/// The `shares` of the chosen sets add up to `limit` or less.
struct Knapsack<'a> {
    terms: &'a [Term],
    limit: i64,
    levels: &'a [f32],
}

impl Knapsack<'_> {
    fn level(&self, term: &Term) -> f32 {
        self.levels[term.set as usize]
    }

    /// The cut that `factor` of each term adds up to `most` or less, if the levels exceed that.
    fn cut(&self, factor: impl Fn(&Term) -> i64, most: i64) -> Option<Cut> {
        let (mut excess, mut norm, mut common) = (-most as f64, 0.0, 0);
        for term in self.terms {
            let own = factor(term);
            excess += own as f64 * f64::from(self.level(term));
            norm += if self.level(term) > 0.0 { (own as f64).powi(2) } else { 0.0 };
            common = if common == 1 { 1 } else { gcd(own.unsigned_abs(), common as u64) as i64 };
        }
        let depth = (excess / norm.sqrt()) as f32;
        if !(common > 0 && depth > MIN_DEPTH) {
            return None;
        }
        let term =
            |term: &Term| Some(Term { set: term.set, factor: (-factor(term) / common).try_into().ok()? });
        let terms = self.terms.iter().filter(|term| factor(term) != 0).map(term).collect::<Option<_>>()?;
        Some(Cut::new(depth, Row { terms, need: -most.div_euclid(common) }))
    }

    /// Mixed-integer rounding (Nemhauser and Wolsey, 1990): divide by `unit`, and round down. A share
    /// keeps what its remainder exceeds the limit's by.
    fn rounded(&self, unit: i64, above: f32) -> Option<Cut> {
        let is_flipped = |term: &Term| self.level(term) > above;
        let flipped = || self.terms.iter().filter(|term| is_flipped(term));
        let limit = self.limit + flipped().map(|term| i64::from(term.factor)).sum::<i64>();
        let rest = Some(limit.rem_euclid(unit)).filter(|&rest| rest > 0)?;
        let round =
            |share: i64| share.div_euclid(unit) * (unit - rest) + (share.rem_euclid(unit) - rest).max(0);
        let factor = |term: &Term| match is_flipped(term) {
            true => -round(term.factor.into()),
            false => round(-i64::from(term.factor)),
        };
        self.cut(factor, round(limit) + flipped().map(factor).sum::<i64>())
    }

    /// Of sets that together exceed the limit, one must stay out. Any other set counts for as many of the
    /// largest of them as it outweighs (Balas, 1975).
    fn lifted_cover(&self) -> Option<Cut> {
        let share = |term: &Term| -i64::from(term.factor);
        let mut used: Vec<&Term> = self.terms.iter().filter(|term| self.level(term) > 0.01).collect();
        let regret = |term: &Term| (1.0 - self.level(term)) / share(term) as f32;
        used.sort_by(|a, b| regret(a).total_cmp(&regret(b)));
        let mut over = -self.limit;
        let last = used.iter().position(|term| {
            over += share(term);
            over > 0
        })?;
        used.truncate(last + 1);
        used.sort_by(|a, b| self.level(a).total_cmp(&self.level(b)));
        used.retain(|term| {
            let needed = share(term) >= over;
            over -= if needed { 0 } else { share(term) };
            needed
        });
        used.sort_by_key(|term| term.factor);
        let sums: Vec<i64> = used
            .iter()
            .scan(0, |sum, term| {
                *sum += share(term);
                Some(*sum)
            })
            .collect();
        used.sort_by_key(|term| term.set);
        let factor = |term: &Term| match used.binary_search_by_key(&term.set, |own| own.set) {
            Ok(_) => 1,
            Err(_) => sums.partition_point(|&sum| sum <= share(term)) as i64,
        };
        self.cut(factor, used.len() as i64 - 1)
    }
}

/// Unless the last set is taken, the others must meet the need; so those that are left beside a few of them must
/// meet the rest of it.
fn cut_of_need(terms: &[Term], need: i64, levels: &[f32]) -> Option<Cut> {
    let (skip, sites) = terms.split_last().filter(|(skip, _)| i64::from(skip.factor) == need)?;
    let (level, open) = (|term: &Term| levels[term.set as usize], 1.0 - levels[skip.set as usize]);
    // Leaving a site out deepens the cut if its level is above what the skip leaves.
    let mut high: Vec<&Term> = sites.iter().filter(|term| level(term) > open + MIN_DEPTH).collect();
    if high.is_empty() || sites.iter().any(|term| term.factor != 1) {
        return None;
    }
    high.sort_by(|a, b| level(b).total_cmp(&level(a)));
    high.truncate(need as usize - 1);
    let (need, rest) = (need - high.len() as i64, sites.iter().filter(|term| !high.contains(term)));
    let shortfall = need as f32 * open - rest.clone().map(level).sum::<f32>();
    let depth = shortfall / (1.0 + rest.clone().filter(|term| level(term) > 0.0).count() as f32).sqrt();
    let terms = || rest.copied().chain([Term { factor: need as i32, ..*skip }]).collect();
    (depth > 10.0 * MIN_DEPTH).then(|| Cut::new(depth, Row { terms: terms(), need }))
}

/// Cuts that `levels` violate and every 0/1 solution meets, and the work of finding them.
pub fn knapsack_cuts(model: &Model, levels: &[f32]) -> (Vec<Cut>, u64) {
    let several =
        model.rows.iter().take(model.plain).filter(|&(_, need)| need > 1 && model.sites < model.sets());
    let mut work = several.clone().map(|(terms, _)| 3 * terms.len() as u64).sum();
    let mut cuts: Vec<Cut> = several.filter_map(|(terms, need)| cut_of_need(terms, need, levels)).collect();
    for (terms, need) in model.rows.iter().take(model.plain).filter(|&(_, need)| need < -1) {
        if terms.iter().any(|term| term.factor > 0) || terms.iter().all(|term| term.factor == terms[0].factor)
        {
            continue;
        }
        let knapsack = Knapsack { terms, limit: -need, levels };
        let mut open: Vec<&Term> = terms.iter().filter(|term| knapsack.level(term) > 0.01).collect();
        open.sort_by_key(|term| (knapsack.level(term) - 0.5).abs().to_bits());
        let least = terms.iter().max_by_key(|term| term.factor);
        let mut units: Vec<i64> =
            open.into_iter().take(DIVISORS).chain(least).map(|term| -i64::from(term.factor)).collect();
        units.sort_unstable();
        units.dedup();
        for above in [TAKEN, 1.0] {
            let found = units.iter().filter_map(|&unit| knapsack.rounded(unit, above));
            cuts.extend(found.max_by(|a, b| a.depth.total_cmp(&b.depth)));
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
                (0..8).map(|set| Term { set, factor: -rng.i32(least..least + 20) }).collect();
            let (mut rows, limit) = (Rows::default(), rng.i64(2..5 * i64::from(least + 10)));
            rows.push(terms, -limit);
            let levels: Vec<f32> = (0..8).map(|_| (2.0 * rng.f32() - 0.5).clamp(0.0, 1.0)).collect();
            let model = Model::new(vec![0; 8], rows);
            for Cut { row, .. } in knapsack_cuts(&model, &levels).0 {
                found += 1;
                for choice in 0..256 {
                    let chosen: Vec<bool> = (0..8).map(|set| choice >> set & 1 == 1).collect();
                    let sum: i64 = row
                        .terms
                        .iter()
                        .filter(|term| chosen[term.set as usize])
                        .map(|term| i64::from(term.factor))
                        .sum();
                    assert!(sum >= row.need || !model.is_met_by(&chosen), "seed {seed}");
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
            let (need, levels) = (rng.i32(2..5), Vec::from_iter((0..7).map(|_| rng.f32().powi(4))));
            let terms: Vec<Term> =
                (0..7).map(|set| Term { set, factor: if set < 6 { 1 } else { need } }).collect();
            let Some(Cut { row, .. }) = cut_of_need(&terms, need.into(), &levels) else { continue };
            found += 1;
            for choice in 0..128 {
                let sum = |terms: &[Term]| {
                    terms.iter().map(|term| (choice >> term.set & 1) * term.factor).sum::<i32>()
                };
                assert!(sum(&terms) < need || i64::from(sum(&row.terms)) >= row.need, "seed {seed}");
            }
        }
        assert!(found > 50, "{found}");
    }
}
