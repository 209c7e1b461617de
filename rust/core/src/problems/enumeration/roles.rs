//! Whether each set is in all, some or none of the optima, without listing them.

use std::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize, Ordering::Relaxed};

use super::Unanswered;
use super::components::{Component, Components};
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

/// Records which sets are in or out of `optimum`, and of each optimum one swap away from it.
fn witness(problem: &Problem, optimum: &[SetId], seen: &[AtomicU8]) {
    let instance = &problem.instance;
    let note = |set: SetId, side: u8| {
        seen[set as usize].fetch_or(side, Relaxed);
    };
    let (chosen, counts) = (instance.flags(optimum), instance.coverage(optimum));
    instance.members.ids().for_each(|set| note(set, if chosen[set as usize] { SEEN_IN } else { SEEN_OUT }));
    if instance.adjacency.is_some() || instance.linear.is_some() {
        return;
    }
    for &set in optimum.iter().filter(|&&set| !instance.is_slack_set(set)) {
        let critical: Vec<u32> = instance.members[set]
            .iter()
            .copied()
            .filter(|&element| counts[element as usize] == instance.requirement(element))
            .collect();
        for &other in critical.first().map_or(&[][..], |&element| &instance.covering_sets[element]) {
            if !chosen[other as usize]
                && instance.cost(other) == instance.cost(set)
                && !instance.is_slack_set(other)
                && critical.iter().all(|element| instance.members[other].binary_search(element).is_ok())
                && instance
                    .conflicting_sets(other)
                    .iter()
                    .all(|&conflicting| conflicting == set || !chosen[conflicting as usize])
            {
                note(set, SEEN_OUT);
                note(other, SEEN_IN);
            }
        }
    }
}

/// For each set that has only been seen in optima, or only outside them, asks for an optimum with the opposite.
fn settle(component: &Component, settings: &Settings, control: &Control) -> Result<Vec<u8>, Unanswered> {
    let count = component.problem.instance.sets();
    let seen: Vec<AtomicU8> = (0..count).map(|_| AtomicU8::new(0)).collect();
    witness(&component.problem, &component.optimum, &seen);
    let (models, next, stopped) =
        (component.models(settings, control), AtomicUsize::new(0), AtomicBool::new(false));
    control.on_threads(if count > 32 { settings.threads } else { 1 }, |_| {
        let (mut oracle, settings) =
            (Oracle::new(component, models.as_ref()), Settings { threads: 1, ..settings.clone() });
        for set in std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
            .take_while(|&set| set < component.problem.instance.sites())
        {
            let sides = seen[set].load(Relaxed);
            if sides != SEEN_IN | SEEN_OUT {
                let Ok(found) =
                    oracle.optimum_with(component, &[(set as SetId, sides == SEEN_OUT)], &settings, control)
                else {
                    return stopped.store(true, Relaxed);
                };
                found.iter().for_each(|optimum| witness(&component.problem, optimum, &seen));
            }
        }
    });
    if stopped.into_inner() {
        Err(Unanswered::Stopped)
    } else {
        Ok(seen.into_iter().map(AtomicU8::into_inner).collect())
    }
}

/// The role of each set of `problem` that is not a slack set.
pub fn roles(problem: &Problem, settings: &Settings, control: &Control) -> Result<Vec<Role>, Unanswered> {
    let Components { forced, components } = Components::new(problem, settings, control)?;
    let mut roles = vec![Role::Never; problem.instance.sets()];
    forced.iter().for_each(|&set| roles[set as usize] = Role::Always);
    for component in &components {
        for (&set, sides) in component.problem.vertices.iter().zip(settle(component, settings, control)?) {
            roles[set as usize] = match sides {
                SEEN_IN => Role::Always,
                SEEN_OUT => Role::Never,
                _ => Role::Sometimes,
            };
        }
    }
    roles.truncate(problem.instance.sites());
    Ok(roles)
}
