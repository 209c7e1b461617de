//! Whether each set is in all, some or none of the optima, without listing them.

use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering::Relaxed};

use super::Unanswered;
use super::components::{Component, split};
use super::oracle::Oracle;
use crate::problems::variants::Problem;
use crate::solve::Settings;
use crate::{Control, SetId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Never,
    Sometimes,
    Always,
    /// The run stopped first.
    Unknown,
}

impl Role {
    /// Whether the set is taken, if all optima agree on that.
    pub fn fixed_value(self) -> Option<bool> {
        matches!(self, Self::Never | Self::Always).then_some(self == Self::Always)
    }
}

const SEEN_IN: u8 = 1;
const SEEN_OUT: u8 = 2;
const OPPOSITE_REFUTED: u8 = 4;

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

impl Component {
    /// The role of each set that is not a slack set. For each that has only been seen in optima, or only outside them,
    /// it asks for an optimum with the opposite. A stop leaves some roles unknown.
    pub fn roles(&self, settings: &Settings, control: &Control) -> Vec<Role> {
        let instance = &self.problem.instance;
        let seen: Vec<AtomicU8> = instance.members.ids().map(|_| AtomicU8::new(0)).collect();
        witness(&self.problem, &self.optimum, &seen);
        let (models, next) = (self.models(settings, control), AtomicUsize::new(0));
        control.on_threads(if instance.sets() > 32 { settings.threads } else { 1 }, |_| {
            let (mut oracle, settings) =
                (Oracle::new(self, models.as_ref()), Settings { threads: 1, ..settings.clone() });
            for set in std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
                .take_while(|&set| set < instance.sites())
            {
                let sides = seen[set].load(Relaxed);
                if sides != SEEN_IN | SEEN_OUT {
                    match oracle.optimum_with(self, &[(set as SetId, sides == SEEN_OUT)], &settings, control)
                    {
                        Ok(Some(optimum)) => witness(&self.problem, &optimum, &seen),
                        Ok(None) => _ = seen[set].fetch_or(OPPOSITE_REFUTED, Relaxed),
                        Err(_) => return,
                    }
                }
            }
        });
        let role = |sides: AtomicU8| match sides.into_inner() {
            SEEN_IN | SEEN_OUT => Role::Unknown,
            sides if sides & OPPOSITE_REFUTED == 0 => Role::Sometimes,
            sides if sides & SEEN_IN == 0 => Role::Never,
            _ => Role::Always,
        };
        seen.into_iter().take(instance.sites()).map(role).collect()
    }
}

/// The role of each set of `problem` that is not a slack set, or `None` if it is infeasible. The smallest components go
/// first, so that a stop leaves as few roles unknown as it can.
pub fn roles(problem: &Problem, settings: &Settings, control: &Control) -> Option<Vec<Role>> {
    let (forced, problems) = split(problem, control)?;
    let mut roles = vec![Role::Unknown; problem.instance.sets()];
    let mut is_left = vec![false; roles.len()];
    problems.iter().flat_map(|problem| &problem.vertices).for_each(|&set| is_left[set as usize] = true);
    roles.iter_mut().zip(is_left).filter(|both| !both.1).for_each(|(role, _)| *role = Role::Never);
    forced.iter().for_each(|&set| roles[set as usize] = Role::Always);
    for problem in problems.into_iter().take_while(|_| !control.stopped()) {
        let sets = problem.vertices.clone();
        let found = match Component::solved(problem, settings, control) {
            None => vec![Role::Never; sets.len()],
            Some(Ok(component)) => component.roles(settings, control),
            Some(Err(Unanswered::Infeasible)) => return None,
            Some(Err(Unanswered::Stopped)) => break,
        };
        sets.into_iter().zip(found).for_each(|(set, role)| roles[set as usize] = role);
    }
    roles.truncate(problem.instance.sites());
    Some(roles)
}
