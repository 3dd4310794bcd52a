//! Which periods are held back to test forecasts on, and the errors there.

use std::ops::Range;

/// Backtests go back until there are this many of a series, summed over all series.
const ENOUGH: usize = 200;
const MOST_OF_EACH: usize = 6;

pub(super) fn n_rounds(n_series: usize) -> usize {
    ENOUGH.div_ceil(n_series).min(MOST_OF_EACH)
}

/// The periods that a round holds back from a series, where round 0 is the latest. They are the
/// horizon, or a third of a short series, and at least half of the series comes before them.
pub(super) fn held_back(length: usize, horizon: usize, round: usize) -> Option<Range<usize>> {
    let periods = horizon.min(length / 3);
    let start = length.checked_sub((round + 1) * periods)?;
    (periods > 0 && 2 * start >= length).then_some(start..start + periods)
}

/// The errors of forecasts that were made without the periods that they are tested on.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Accuracy {
    periods: usize,
    errors: f64,
    scaled_periods: usize,
    scaled_errors: f64,
    covered: usize,
}

impl Accuracy {
    pub(super) fn add(&mut self, error: f64, scale: f64, is_covered: bool) {
        self.periods += 1;
        self.errors += error.abs();
        self.covered += usize::from(is_covered);
        if scale > 0.0 {
            self.scaled_periods += 1;
            self.scaled_errors += error.abs() / scale;
        }
    }

    /// The number of forecasts that were tested. With none, the other figures are NaN.
    pub fn periods(&self) -> usize {
        self.periods
    }

    /// The mean absolute error.
    pub fn mae(&self) -> f64 {
        self.errors / self.periods as f64
    }

    /// The mean absolute scaled error, whose unit is a series' mean change over a season before
    /// the test. It leaves out series that had not changed.
    pub fn mase(&self) -> f64 {
        self.scaled_errors / self.scaled_periods as f64
    }

    /// The share of the actual values that lay within the interval. The baseline has no interval,
    /// so for it this is the share that it got exactly.
    pub fn coverage(&self) -> f64 {
        self.covered as f64 / self.periods as f64
    }
}
