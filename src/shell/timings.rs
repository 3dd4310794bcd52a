//! The clock behind `--timings`.

use std::time::{Duration, Instant};

use serde::Serialize;

use super::{Shell, lock, note};

/// A part of the work that `--timings` reports.
#[derive(Clone, Copy, Debug)]
pub enum Phase {
    /// Reading the input.
    Read,
    /// The estimator's whole fit.
    Fit,
    /// Its prediction of the test rows.
    Predict,
    /// Computing scores.
    Score,
}

/// Seconds by phase.
#[derive(Debug, Default, PartialEq, Serialize)]
pub(super) struct Timings {
    read: f64,
    fit: f64,
    predict: f64,
    score: f64,
}

impl Shell {
    /// Does the work, and adds its time to the phase.
    pub fn time<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.record(phase, start.elapsed());
        result
    }

    /// Adds time that was measured elsewhere to the phase.
    pub fn record(&self, phase: Phase, time: Duration) {
        let mut timings = lock(&self.timings);
        *match phase {
            Phase::Read => &mut timings.read,
            Phase::Fit => &mut timings.fit,
            Phase::Predict => &mut timings.predict,
            Phase::Score => &mut timings.score,
        } += time.as_secs_f64();
    }

    pub(super) fn take_timings(&self) -> Timings {
        std::mem::take(&mut lock(&self.timings))
    }

    /// Reports the time that is not yet reported, if there is any and it was asked for.
    pub(super) fn note_timings(&self) {
        let timings = self.take_timings();
        if self.globals.timings && timings != Timings::default() {
            let Timings { read, fit, predict, score } = timings;
            note(format_args!(
                "seconds: read {read:.4}, fit {fit:.4}, predict {predict:.4}, score {score:.4}"
            ));
        }
    }
}
