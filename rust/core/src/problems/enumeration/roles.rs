//! Whether each set is in all, some or none of the optima, without listing them.

use std::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize, Ordering::Relaxed};

use super::Unanswered;
use super::components::{Piece, Pieces};
use super::oracle::Oracle;
use crate::problems::variants::Problem;
use crate::solve::Settings;
use crate::{Control, SetId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Never,
    Sometimes,
    Always,
}

const SEEN_IN: u8 = 1;
const SEEN_OUT: u8 = 2;

/// Notes what `optimum`, and each optimum one swap away from it, shows about the sets.
fn witness(problem: &Problem, optimum: &[SetId], seen: &[AtomicU8]) {
    let cover = &problem.cover;
    let note = |set: SetId, side: u8| {
        seen[set as usize].fetch_or(side, Relaxed);
    };
    let (chosen, counts) = (cover.flags(optimum), cover.coverage(optimum));
    cover.members.ids().for_each(|set| note(set, if chosen[set as usize] { SEEN_IN } else { SEEN_OUT }));
    if cover.links.is_some() {
        return;
    }
    for &set in optimum.iter().filter(|&&set| !cover.is_skip(set)) {
        let own: Vec<u32> = cover.members[set]
            .iter()
            .copied()
            .filter(|&element| counts[element as usize] == cover.need(element))
            .collect();
        for &other in own.first().map_or(&[][..], |&element| &cover.owners[element]) {
            if !chosen[other as usize]
                && cover.cost(other) == cover.cost(set)
                && !cover.is_skip(other)
                && own.iter().all(|element| cover.members[other].binary_search(element).is_ok())
                && cover.rivals(other).iter().all(|&rival| rival == set || !chosen[rival as usize])
            {
                note(set, SEEN_OUT);
                note(other, SEEN_IN);
            }
        }
    }
}

/// Each set that has been seen on one side only takes one question, with it fixed on the other.
fn settle(piece: &Piece, settings: &Settings, control: &Control) -> Result<Vec<u8>, Unanswered> {
    let count = piece.problem.cover.sets();
    let seen: Vec<AtomicU8> = (0..count).map(|_| AtomicU8::new(0)).collect();
    witness(&piece.problem, &piece.optimum, &seen);
    let (models, next, stopped) =
        (piece.models(settings, control), AtomicUsize::new(0), AtomicBool::new(false));
    control.on_threads(if count > 32 { settings.threads } else { 1 }, |_| {
        let (mut oracle, settings) =
            (Oracle::new(piece, models.as_ref()), Settings { threads: 1, ..settings.clone() });
        for set in std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
            .take_while(|&set| set < piece.problem.cover.sites())
        {
            let sides = seen[set].load(Relaxed);
            if sides != SEEN_IN | SEEN_OUT {
                let Ok(found) =
                    oracle.optimum_with(piece, &[(set as SetId, sides == SEEN_OUT)], &settings, control)
                else {
                    return stopped.store(true, Relaxed);
                };
                found.iter().for_each(|optimum| witness(&piece.problem, optimum, &seen));
            }
        }
    });
    if stopped.into_inner() {
        Err(Unanswered::Stopped)
    } else {
        Ok(seen.into_iter().map(AtomicU8::into_inner).collect())
    }
}

/// The role of each set of `problem` that is no skip.
pub fn roles(problem: &Problem, settings: &Settings, control: &Control) -> Result<Vec<Role>, Unanswered> {
    let Pieces { forced, pieces } = Pieces::new(problem, settings, control)?;
    let mut roles = vec![Role::Never; problem.cover.sets()];
    forced.iter().for_each(|&set| roles[set as usize] = Role::Always);
    for piece in &pieces {
        for (&set, sides) in piece.problem.vertices.iter().zip(settle(piece, settings, control)?) {
            roles[set as usize] = match sides {
                SEEN_IN => Role::Always,
                SEEN_OUT => Role::Never,
                _ => Role::Sometimes,
            };
        }
    }
    roles.truncate(problem.cover.sites());
    Ok(roles)
}
