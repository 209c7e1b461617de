//! The root cut loop with proof logging. It can give a bound at any time. Once it has converged, it restarts after
//! reduced-cost fixing, or starts the tree searches.

use std::sync::Arc;

use super::bitset_search::BitsetSearch;
use super::branch_and_cut::{Round, Tree};
use super::component::Component;
use super::orbital::Orbits;
use super::rising_cutoff::RisingCutoff;
use super::rows::{IntegerBound, State};
use super::strategy::{Context, Event, Frame, Origin, Refuter, Search, Strategy, Subproof};
use super::{Method, Shared};
use crate::bitset_search::Matrix;
use crate::lp::TailingOff;
use crate::portfolio::Features;
use crate::symmetry::Structure;
use crate::veripb::Text;
use crate::{Cost, SetId};

/// The least passes of a round, and the most while the dual bound lags the LP estimate by this fraction of the gap.
const PASSES: (u32, u32) = (30, 200);
const LAG: f64 = 0.3;
const CUT_PASSES: u64 = 50;

/// The component is restarted after reduced-cost fixing once at most this fraction of its sets is left.
const MOST_LEFT: f32 = 0.6;

/// Branching is not tried where the gap exceeds this many picks.
const FAR_PICKS: f64 = 12.0;

/// The first rising cutoff is above the bound by this fraction of a pick.
const FIRST_STEP: f64 = 0.1;

/// Where the optimum is known, a rising cutoff is only a fallback, so its work counts this many times.
const HANDICAP: u64 = 8;

pub struct Root<'a> {
    shared: &'a Shared<'a>,
    component: Arc<Component>,
    text: Text<'a>,
    round: Option<Round>,
    passes: u32,
    objectives: Vec<f64>,
    /// The best bound, and the state that its dual values are for.
    best: Option<(IntegerBound, State)>,
    is_closed: bool,
    has_converged: bool,
    rng: fastrand::Rng,
}

impl<'a> Root<'a> {
    pub fn new(component: Arc<Component>, shared: &'a Shared<'a>) -> Self {
        let (text, rng) = (Text::new(shared.store), fastrand::Rng::with_seed(shared.settings.seed));
        Self {
            shared,
            component,
            text,
            round: None,
            passes: 0,
            objectives: Vec::new(),
            best: None,
            is_closed: false,
            has_converged: false,
            rng,
        }
    }

    /// A restart with the reduced-cost fixings that the incumbent agrees with, if they leave few sets.
    fn restart(&mut self, exact_bound: &IntegerBound, state: &State) -> Option<Event<'a>> {
        let (component, residual) = (&*self.component, &state.residual);
        let best =
            component.incumbent().filter(|_| self.shared.may(Method::Restart) && self.shared.is_optimal)?;
        let (mut fixed_values, in_best) =
            (vec![Some(false); component.instance.sets()], component.instance.flags(&best));
        residual.sets.iter().for_each(|&set| fixed_values[set as usize] = None);
        residual.taken.iter().for_each(|&set| fixed_values[set as usize] = Some(true));
        for (set, taken) in exact_bound.decided(component.instance.cost_of(&best)) {
            fixed_values[residual.sets[set as usize] as usize] = Some(taken);
        }
        let agrees = |set: SetId| {
            fixed_values[set as usize]
                .filter(|&taken| taken == in_best[set as usize])
                .map(|taken| (set, taken))
        };
        let decided = Vec::from_iter(component.instance.members.ids().filter_map(agrees));
        if (fixed_values.len() - decided.len()) as f32 > MOST_LEFT * fixed_values.len() as f32 {
            return None;
        }
        state.write(&exact_bound.duals, component, &mut self.text);
        Some(Event::Restarts(self.text.fork(), decided, best))
    }

    fn searches(&mut self, state: &State, lower: Cost, gap: f64) -> Vec<(u64, Box<dyn Strategy<'a> + 'a>)> {
        let (Shared { store, control, settings, .. }, component) = (*self.shared, &self.component);
        let (instance, features) =
            (&component.instance, Features::new(&component.instance, component.incumbent().as_deref()));
        let is_symmetric = self.shared.may(Method::Symmetry)
            && instance.linear.is_none()
            && instance.slack_sets == 0
            && Structure::fits(instance.sets(), instance.elements())
            && Structure::of_instance(instance).group(&mut 0).is_some();
        let has_bitset_search = self.shared.may(Method::BitsetSearch)
            && Matrix::fits(instance)
            && (features.is_shallow() || !self.shared.may(Method::Tree) && features.plain)
            && instance.costs.iter().all(|&cost| cost < 1 << 40);
        let is_near =
            self.shared.is_optimal || component.incumbent().is_none() || gap < FAR_PICKS * features.pick_cost;
        let branches = self.shared.may(Method::Tree)
            && is_near
            && !(has_bitset_search && features.has_few_picks() && features.unit_costs);
        self.best
            .iter()
            .map(|best| &best.1)
            .chain([state])
            .filter(|_| branches)
            .for_each(|context| context.write_cuts(component, &mut self.text));
        let search = |is_tree: bool, climbs: bool| -> Box<dyn Strategy<'a> + 'a> {
            let mut refuter: Box<dyn Refuter> = if is_tree {
                Box::new(Tree::new(instance.sets()))
            } else {
                Box::new(BitsetSearch::new(component, settings.isa))
            };
            let mut text = Text::new(store);
            // Cuts would destroy symmetry, and the bitset search does not use them.
            let mut origin = match is_tree && !is_symmetric {
                true => Origin { state: state.clone(), text: self.text.fork(), frame: Frame::BelowCutoff },
                false => Origin {
                    state: State::new(component, &mut text, control),
                    text,
                    frame: Frame::BelowCutoff,
                },
            };
            if is_symmetric {
                let is_below_cutoff = store.fresh_variable();
                (refuter, origin.frame) =
                    (Box::new(Orbits::new(refuter, is_below_cutoff)), Frame::Switched(is_below_cutoff));
            }
            let step = (FIRST_STEP * gap.min(features.pick_cost)) as Cost;
            let rising_cutoff = climbs.then(|| RisingCutoff::new(lower, step, control));
            Box::new(Search::new(refuter, origin, rising_cutoff, component.clone(), control))
        };
        let kinds = Vec::from_iter(
            [has_bitset_search.then_some(false), branches.then_some(true)].into_iter().flatten(),
        );
        let is_close = component.upper() <= lower + 1;
        let direct = kinds
            .iter()
            .filter(|_| self.shared.is_optimal || is_close)
            .map(|&is_tree| (1, search(is_tree, false)));
        let handicap = if self.shared.is_optimal { HANDICAP } else { 1 };
        direct
            .chain(kinds.iter().filter(|_| !is_close).map(|&is_tree| (handicap, search(is_tree, true))))
            .collect()
    }

    /// After a batch of passes: updates the bound, and separates cuts if that is due.
    fn review(&mut self, mut round: Round, work: &mut u64) -> Event<'a> {
        let (component, upper) = (self.component.clone(), self.component.upper());
        let exact_bound = round.integer_bound(upper, work);
        let (value, proved) = (round.estimate(), exact_bound.value as f64 / exact_bound.duals.scale as f64);
        let gap = (upper as f64 - 1.0 - value).max(0.0);
        let is_ready = self.passes >= PASSES.1
            || (self.passes >= PASSES.0 && value - proved < LAG * gap.min(0.01 * value));
        let is_best = exact_bound.lower() > self.progress().0;
        let mut event = Event::Going;
        if exact_bound.lower() >= upper {
            event = Event::Ended;
        } else if is_ready {
            self.objectives.push(value);
            let passes = if self.shared.may(Method::Cuts) { CUT_PASSES } else { 0 };
            let mut context = Context::new(&component, self.shared.control, &mut self.rng);
            let next = round.tightened(&exact_bound, passes, &mut context, &mut self.text);
            *work += context.work;
            if !self.has_converged
                && (next.is_err() || TailingOff::CONVERGED.is_reached(&self.objectives, gap))
                && !matches!(next, Ok(None))
            {
                self.has_converged = true;
                let latest = if let Ok(Some(state)) = &next { state } else { &round.state };
                round.state.write_cuts(&component, &mut self.text);
                event = self
                    .restart(&exact_bound, &round.state)
                    .unwrap_or_else(|| Event::Starts(self.searches(latest, exact_bound.lower(), gap)));
            } else if self.has_converged
                && (self.shared.is_optimal
                    || next.is_err()
                    || TailingOff::FINISHED.is_reached(&self.objectives, gap))
            {
                event = Event::Ended;
            }
            match next {
                Ok(Some(state)) => (self.round, self.passes) = (Some(Round::new(state, work)), 0),
                Ok(None) => (self.is_closed, event) = (true, Event::Ended),
                Err(()) => {}
            }
        }
        if is_best {
            self.best = Some((exact_bound, round.state.clone()));
        }
        self.round.get_or_insert(round);
        event
    }
}

impl<'a> Strategy<'a> for Root<'a> {
    fn advance(&mut self, limit: u64) -> (u64, Event<'a>) {
        let mut work = 1_000;
        while work < limit && !self.shared.control.stopped() {
            let mut round = self.round.take().unwrap_or_else(|| {
                Round::new(State::new(&self.component, &mut self.text, self.shared.control), &mut work)
            });
            work += round.lp_solver.run(1);
            self.passes += 1;
            if !self.passes.is_multiple_of(15) || self.shared.control.stopped() {
                self.round = Some(round);
                continue;
            }
            match self.review(round, &mut work) {
                Event::Going => {}
                event => return (work, event),
            }
        }
        (work, Event::Going)
    }

    fn progress(&self) -> (Cost, u64) {
        let lower =
            if self.is_closed { Cost::MAX } else { self.best.as_ref().map_or(0, |best| best.0.lower()) };
        (lower.min(self.component.upper()), self.text.len())
    }

    fn finish(mut self: Box<Self>) -> Subproof<'a> {
        let lower = self.progress().0;
        if let Some((exact_bound, state)) = self.best.take().filter(|_| !self.is_closed) {
            state.write(&exact_bound.duals, &self.component, &mut self.text);
        }
        Subproof { text: self.text, frame: Frame::BelowCutoff, lower }
    }
}
