//! Branching rules: reliability branching (pseudocosts, initialised by strong branching) and Ryan-Foster branching.

use parking_lot::Mutex;

use crate::lp::{AugmentedLagrangian, Residual};
use crate::{Csr, SetId};

/// A set is fractional if it is this far from both 0 and 1.
const FRACTIONAL: f32 = 0.05;

/// The number of candidates that are compared, how many of them get strong branching, and the LP passes for that.
const CANDIDATES: usize = 20;
const STRONG_BRANCHINGS: usize = 4;
const STRONG_BRANCHING_PASSES: u32 = 6;

/// A pseudocost is reliable after two rounds of strong branching. Older observations decay by `DECAY`.
const RELIABLE: f32 = 1.5;
const DECAY: f32 = 0.8;

/// Without any observation, a pseudocost is taken to be this fraction of the set's cost.
const FIRST_GUESS: f32 = 0.3;

/// The observed gains of the bound per unit change of a variable, down and up.
#[derive(Clone, Copy, Default)]
pub struct Pseudocost {
    sums: [f32; 2],
    count: f32,
}

/// Pseudocosts, indexed by each set's id in the root problem.
pub type Pseudocosts = Mutex<Vec<Pseudocost>>;

/// A branching decision: either none of `sets` is taken, or at least one.
pub struct Choice {
    pub sets: Vec<SetId>,
    /// The expected gain of the bound on each side.
    pub gains: [f32; 2],
}

/// Chooses what to branch on. `lp_solver` has solved `residual`, whose bound is `gap` below the cutoff. Adds to `work`.
pub fn choose(
    residual: &Residual,
    lp_solver: &mut AugmentedLagrangian,
    gap: f32,
    pseudocosts: &Pseudocosts,
    work: &mut u64,
) -> Choice {
    let (primal, costs) = (&residual.solution.primal, &residual.model.costs);
    // Where all costs are equal, fixing one set to zero only makes way for its neighbour.
    if costs.iter().all(|&cost| cost == costs[0])
        && let Some(sets) = ryan_foster(residual, work)
    {
        return Choice { sets, gains: [0.0; 2] };
    }
    let least = (1e-3 * gap).max(f32::MIN_POSITIVE);
    let score = |gains: [f32; 2], most: f32| {
        gains.map(|gain| f64::from(gain.min(most).max(least))).iter().product::<f64>()
    };
    let are_free = residual.model.budget_row.is_some() && !residual.model.limits_slack_sets();
    let worth = |set: usize| if are_free { gap.max(1.0) } else { FIRST_GUESS * costs[set] as f32 };
    let known = pseudocosts.lock();
    let guess = |set: usize| {
        let (primal_value, Pseudocost { sums, count }) = (primal[set], known[residual.sets[set] as usize]);
        let rates = if count > 0.0 { sums.map(|sum| sum / count) } else { [worth(set); 2] };
        (set, count, [rates[0] * primal_value, rates[1] * (1.0 - primal_value)])
    };
    let fractional =
        (0..residual.model.sites).filter(|&set| primal[set].min(1.0 - primal[set]) >= FRACTIONAL);
    let mut candidates: Vec<_> = fractional.map(guess).collect();
    drop(known);
    candidates.sort_by(|a, b| score(b.2, f32::MAX).total_cmp(&score(a.2, f32::MAX)));
    candidates.truncate(CANDIDATES);

    let mut strong_branch = |fixed: Option<(usize, f32)>| {
        lp_solver.restart(&residual.solution);
        fixed.iter().for_each(|&(set, primal_value)| lp_solver.fix(set as SetId, primal_value));
        *work += lp_solver.run(STRONG_BRANCHING_PASSES) + residual.model.pass_work();
        lp_solver.estimate()
    };
    let (mut unchanged, mut strong_branchings) = (None, 0..STRONG_BRANCHINGS);
    candidates.retain_mut(|&mut (set, count, ref mut gains)| {
        if count >= RELIABLE || strong_branchings.next().is_none() {
            return count >= RELIABLE;
        }
        let unchanged = *unchanged.get_or_insert_with(|| strong_branch(None));
        *gains = [0.0, 1.0]
            .map(|primal_value| (strong_branch(Some((set, primal_value))) - unchanged).max(0.0) as f32);
        let rates = [gains[0] / primal[set], gains[1] / (1.0 - primal[set])];
        let Pseudocost { sums, count } = &mut pseudocosts.lock()[residual.sets[set] as usize];
        (*sums, *count) = ([0, 1].map(|side| DECAY * sums[side] + rates[side]), DECAY * *count + 1.0);
        true
    });
    let best = candidates.into_iter().rev().max_by(|a, b| score(a.2, gap).total_cmp(&score(b.2, gap)));
    let (set, _, gains) = best.unwrap_or_else(|| {
        // The LP solution is nearly integral, but rounding errors keep the bound too low. Fixing a set to one leaves
        // least to do.
        let unsettled = |&set: &usize| (primal[set].min(1.0 - primal[set]) + 1e-3 * primal[set]).to_bits();
        ((0..primal.len()).max_by_key(unsettled).expect("a free set"), 0.0, [0.0; 2])
    });
    Choice { sets: vec![set as SetId], gains }
}

/// Ryan-Foster branching (1981): the sets common to two rows with high dual values, whose total value is fractional.
/// `None` unless several of them have a positive value.
fn ryan_foster(residual: &Residual, work: &mut u64) -> Option<Vec<SetId>> {
    const IN_USE: f32 = 0.02;
    let (model, primal, duals) = (&residual.model, &residual.solution.primal, &residual.solution.duals);
    let rows = model
        .rows
        .iter()
        .take(model.permanent_rows)
        .zip(0u32..)
        .filter(|&((_, rhs), row)| rhs == 1 && duals[row as usize] > 0.0);
    let entries = rows.clone().flat_map(|((terms, _), row)| terms.iter().map(move |term| (term.set, row)));
    let rows_of = Csr::bucket(primal.len(), entries.filter(|&(set, _)| primal[set as usize] > IN_USE / 2.0));
    let (mut shared, mut near, mut best) = (vec![0f32; model.permanent_rows], Vec::new(), (0.0, None));
    for ((terms, _), one) in rows {
        for term in terms {
            *work += 2 + 2 * rows_of[term.set].len() as u64;
            for &other in rows_of[term.set].iter().filter(|&&other| other > one) {
                near.extend((shared[other as usize] == 0.0).then_some(other));
                shared[other as usize] += primal[term.set as usize];
            }
        }
        for other in near.drain(..) {
            let primal_value = std::mem::take(&mut shared[other as usize]);
            let score = primal_value
                * (1.0 - primal_value)
                * duals[one as usize].sqrt()
                * duals[other as usize].sqrt();
            if primal_value.min(1.0 - primal_value) > 2.0 * FRACTIONAL && score > best.0 {
                best = (score, Some([one, other]));
            }
        }
    }
    let [one, other] = best.1?.map(|row| model.rows.get(row as usize).0.iter().map(|term| term.set));
    let other: rustc_hash::FxHashSet<SetId> = other.collect();
    let sets: Vec<SetId> = one.filter(|set| other.contains(set)).collect();
    (sets.iter().filter(|&&set| primal[set as usize] > IN_USE).count() >= 2).then_some(sets)
}
