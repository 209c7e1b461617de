//! What to branch on: a set, by what earlier branches on it gained or by a short trial, or a group.

use parking_lot::Mutex;

use crate::lp::{Ascent, Residual};
use crate::{Csr, SetId};

/// A set is fractional if it is this far from both 0 and 1.
const FRACTIONAL: f32 = 0.05;

/// The best guesses that are compared, how many of them get a trial, and its passes.
const OPTIONS: usize = 20;
const TRIALS: usize = 4;
const TRIAL_PASSES: u32 = 6;

/// A set needs no more trials once it has had two. Each trial counts for less than the next.
const RELIABLE: f32 = 1.5;
const MEMORY: f32 = 0.8;

/// Before any trial, moving a level by one is taken to gain this part of the set's cost.
const FIRST_GUESS: f32 = 0.3;

/// The gain of the bound for each unit by which a level was moved, down and up.
#[derive(Clone, Copy, Default)]
pub struct Gains {
    sums: [f32; 2],
    count: f32,
}

/// By the sets' first numbers.
pub type History = Mutex<Vec<Gains>>;

/// Either none of `sets` is taken, or at least one.
pub struct Choice {
    pub sets: Vec<SetId>,
    /// What each side is likely to gain.
    pub gains: [f32; 2],
}

/// `ascent` is on `residual`, `gap` short of closing it. Adds to `work`.
pub fn choose(
    residual: &Residual,
    ascent: &mut Ascent,
    gap: f32,
    history: &History,
    work: &mut u64,
) -> Choice {
    let (levels, costs) = (&residual.point.levels, &residual.model.costs);
    // Where all costs are equal, barring one set only makes way for its neighbour.
    if costs.iter().all(|&cost| cost == costs[0])
        && let Some(sets) = shared_by_two_rows(residual, work)
    {
        return Choice { sets, gains: [0.0; 2] };
    }
    let least = (1e-3 * gap).max(f32::MIN_POSITIVE);
    let merit = |gains: [f32; 2], most: f32| {
        gains.map(|gain| f64::from(gain.min(most).max(least))).iter().product::<f64>()
    };
    let are_free = residual.model.budget_row.is_some() && !residual.model.limits_skips();
    let worth = |set: usize| if are_free { gap.max(1.0) } else { FIRST_GUESS * costs[set] as f32 };
    let known = history.lock();
    let guess = |set: usize| {
        let (level, Gains { sums, count }) = (levels[set], known[residual.sets[set] as usize]);
        let rates = if count > 0.0 { sums.map(|sum| sum / count) } else { [worth(set); 2] };
        (set, count, [rates[0] * level, rates[1] * (1.0 - level)])
    };
    let fractional =
        (0..residual.model.sites).filter(|&set| levels[set].min(1.0 - levels[set]) >= FRACTIONAL);
    let mut options: Vec<_> = fractional.map(guess).collect();
    drop(known);
    options.sort_by(|a, b| merit(b.2, f32::MAX).total_cmp(&merit(a.2, f32::MAX)));
    options.truncate(OPTIONS);

    let mut trial = |fixed: Option<(usize, f32)>| {
        ascent.restart(&residual.point);
        fixed.iter().for_each(|&(set, level)| ascent.fix(set as SetId, level));
        *work += ascent.run(TRIAL_PASSES) + residual.model.pass_work();
        ascent.estimate()
    };
    let (mut unchanged, mut trials) = (None, 0..TRIALS);
    options.retain_mut(|&mut (set, count, ref mut gains)| {
        if count >= RELIABLE || trials.next().is_none() {
            return count >= RELIABLE;
        }
        let unchanged = *unchanged.get_or_insert_with(|| trial(None));
        *gains = [0.0, 1.0].map(|level| (trial(Some((set, level))) - unchanged).max(0.0) as f32);
        let rates = [gains[0] / levels[set], gains[1] / (1.0 - levels[set])];
        let Gains { sums, count } = &mut history.lock()[residual.sets[set] as usize];
        (*sums, *count) = ([0, 1].map(|side| MEMORY * sums[side] + rates[side]), MEMORY * *count + 1.0);
        true
    });
    let best = options.into_iter().rev().max_by(|a, b| merit(a.2, gap).total_cmp(&merit(b.2, gap)));
    let (set, _, gains) = best.unwrap_or_else(|| {
        // All is nearly whole, but rounding keeps the bound short. Taking a set leaves the least to do.
        let unsettled = |&set: &usize| (levels[set].min(1.0 - levels[set]) + 1e-3 * levels[set]).to_bits();
        ((0..levels.len()).max_by_key(unsettled).expect("a free set"), 0.0, [0.0; 2])
    });
    Choice { sets: vec![set as SetId], gains }
}

/// The sets common to two dear rows that those sets half meet (after Ryan and Foster, 1981), if
/// several of them are in use.
fn shared_by_two_rows(residual: &Residual, work: &mut u64) -> Option<Vec<SetId>> {
    const IN_USE: f32 = 0.02;
    let (model, levels, prices) = (&residual.model, &residual.point.levels, &residual.point.prices);
    let rows = model
        .rows
        .iter()
        .take(model.plain)
        .zip(0u32..)
        .filter(|&((_, need), row)| need == 1 && prices[row as usize] > 0.0);
    let entries = rows.clone().flat_map(|((terms, _), row)| terms.iter().map(move |term| (term.set, row)));
    let rows_of = Csr::bucket(levels.len(), entries.filter(|&(set, _)| levels[set as usize] > IN_USE / 2.0));
    let (mut shared, mut near, mut best) = (vec![0f32; model.plain], Vec::new(), (0.0, None));
    for ((terms, _), one) in rows {
        for term in terms {
            *work += 2 + 2 * rows_of[term.set].len() as u64;
            for &other in rows_of[term.set].iter().filter(|&&other| other > one) {
                near.extend((shared[other as usize] == 0.0).then_some(other));
                shared[other as usize] += levels[term.set as usize];
            }
        }
        for other in near.drain(..) {
            let level = std::mem::take(&mut shared[other as usize]);
            let merit = level * (1.0 - level) * prices[one as usize].sqrt() * prices[other as usize].sqrt();
            if level.min(1.0 - level) > 2.0 * FRACTIONAL && merit > best.0 {
                best = (merit, Some([one, other]));
            }
        }
    }
    let [one, other] = best.1?.map(|row| model.rows.get(row as usize).0.iter().map(|term| term.set));
    let other: rustc_hash::FxHashSet<SetId> = other.collect();
    let sets: Vec<SetId> = one.filter(|set| other.contains(set)).collect();
    (sets.iter().filter(|&&set| levels[set as usize] > IN_USE).count() >= 2).then_some(sets)
}
