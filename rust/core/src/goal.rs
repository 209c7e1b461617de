//! What the bitset search and branch and cut need to know of their caller.

use crate::{Cost, Forecast, SetId};

/// The cutoff of a tree search, and the receiver of its solutions.
pub trait Goal: Sync {
    /// Covers that cost this or more are of no interest. It never rises, and 0 ends the search.
    fn cutoff(&self) -> Cost;
    /// Receives a solution that was cheaper than the cutoff, and lowers the cutoff to its cost or less.
    fn found(&self, sets: Vec<SetId>);
    /// Whether it wants calls of [`Self::report_forecast`].
    fn wants_forecasts(&self) -> bool {
        false
    }
    fn report_forecast(&self, _forecast: Forecast) {}
}
