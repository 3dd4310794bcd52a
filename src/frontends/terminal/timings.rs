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
    prepare: f64,
    explain: f64,
    /// The rest, such as splitting the rows, making the report and writing files.
    other: f64,
}

impl Timings {
    pub fn add(&mut self, phase: Phase, time: Duration) {
        *match phase {
            Phase::Read => &mut self.read,
            Phase::Fit => &mut self.fit,
            Phase::Predict => &mut self.predict,
            Phase::Score => &mut self.score,
            Phase::Prepare => &mut self.prepare,
            Phase::Explain => &mut self.explain,
            _ => return,
        } += time.as_secs_f64();
    }

    /// These phases as parts of a whole. Fits that run side by side may add up to more than that.
    pub fn within(self, whole: Duration) -> Self {
        let known = self.read + self.fit + self.predict + self.score + self.prepare + self.explain;
        Self { other: (whole.as_secs_f64() - known).max(0.0), ..self }
    }

    pub fn any(&self) -> bool {
        *self != Self { other: self.other, ..Self::default() }
    }
}

impl Display for Timings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { read, fit, predict, score, prepare, explain, other } = self;
        write!(
            f,
            "seconds: read {read:.4}, fit {fit:.4}, predict {predict:.4}, score {score:.4}, "
        )?;
        write!(f, "prepare {prepare:.4}, explain {explain:.4}, other {other:.4}")
    }
}
