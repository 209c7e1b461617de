//! How a reach compares with the distances of a problem, judged by a sample.

use super::{DistanceOracle, Search};
use crate::Control;
use crate::model::graph::Vertex;

/// How many sources must all reach everything, or all reach nothing, for a verdict. Any other source ends the survey,
/// and in a sensible problem the first one nearly always does.
const TRIED_FOR_ALL: usize = 12;
const TRIED_FOR_NONE: usize = 20_000;

/// The number of targets that are sampled to count their sources.
const TYPICAL: usize = 101;

/// Whether a reach joins nothing, everything or some of the places.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Span {
    /// No source that was tried reaches a target at another place.
    Nothing {
        tried: usize,
    },
    Some,
    /// Each reaches all targets, of which none is farther than this.
    Everything {
        farthest: f64,
    },
}

/// Up to `most` numbers below `count`, evenly spread.
fn spread(count: usize, most: usize) -> impl ExactSizeIterator<Item = Vertex> {
    let taken = count.min(most);
    (0..taken).map(move |at| (at * count / taken) as Vertex)
}

impl DistanceOracle {
    pub fn span(&self, radius: f64, control: &Control) -> Span {
        let ((sources, targets), mut search) = (self.shape(), Search::default());
        if !self.prepare(control) {
            return Span::Some;
        }
        let (mut farthest, mut rim) = (0.0, 0);
        let mut reaches_all = |at: usize, source: Vertex| {
            // If sources are targets too, the farthest one so far is the most likely to miss a target.
            let source =
                if at % 2 == 1 && sources == targets && sources > TRIED_FOR_ALL { rim } else { source };
            let Some(found) = self.within(source, radius, &mut search, control) else { return false };
            if let Some(last) = found.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
                (farthest, rim) = (last.1.max(farthest), last.0);
            }
            found.len() == targets && !control.stopped()
        };
        if spread(sources, TRIED_FOR_ALL).enumerate().all(|(at, source)| reaches_all(at, source)) {
            return if farthest > 0.0 { Span::Everything { farthest } } else { Span::Some };
        }
        // In a table, a distance of zero is as likely between two places as from one to itself.
        let apart = matches!(self, Self::Table(_)) && sources != targets;
        let mut tried = spread(sources, TRIED_FOR_NONE);
        let count = tried.len();
        let joins = tried.any(|source| {
            let joins = |found: &[(Vertex, f64)]| found.iter().any(|near| apart || near.1 > 0.0);
            control.stopped() || self.within(source, radius, &mut search, control).is_none_or(joins)
        });
        if joins { Span::Some } else { Span::Nothing { tried: count } }
    }

    /// The median number of sources within `radius` of a target. `None` if stopped, or without targets.
    pub fn typical_choice(&self, radius: f64, control: &Control) -> Option<usize> {
        let (back, mut search) = (self.reversed(), Search::default());
        back.prepare(control).then_some(())?;
        let count = |target| {
            back.within(target, radius, &mut search, control).map(<[_]>::len).filter(|_| !control.stopped())
        };
        let mut counts: Vec<usize> = spread(self.shape().1, TYPICAL).map(count).collect::<Option<_>>()?;
        counts.sort_unstable();
        counts.get(counts.len() / 2).copied()
    }
}
