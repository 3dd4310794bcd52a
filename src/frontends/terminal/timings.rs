//! The figures of `--timings`.

use std::fmt::{self, Display};
use std::time::Duration;

use mlshop_commands::host::Phase;
use serde::Serialize;

/// Seconds by phase.
#[derive(Debug, Default, PartialEq, Serialize)]
pub struct Timings {
    read: f64,
    fit: f64,
    predict: f64,
    score: f64,
}

impl Timings {
    pub fn add(&mut self, phase: Phase, time: Duration) {
        *match phase {
            Phase::Read => &mut self.read,
            Phase::Fit => &mut self.fit,
            Phase::Predict => &mut self.predict,
            Phase::Score => &mut self.score,
            _ => return,
        } += time.as_secs_f64();
    }

    pub fn any(&self) -> bool {
        *self != Self::default()
    }
}

impl Display for Timings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { read, fit, predict, score } = self;
        write!(f, "seconds: read {read:.4}, fit {fit:.4}, predict {predict:.4}, score {score:.4}")
    }
}
