//! The model of `--log-target`.

use mlshop_estimators::{Fitted, OutputKind, Result, Targets, Warning};
use ndarray::{ArrayView1, ArrayView2};
use serde::{Deserialize, Serialize};

use super::Model;

/// A regressor that was fitted to ln(1 + y), and answers with y.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LogTarget(pub Model);

impl Fitted for LogTarget {
    fn n_features(&self) -> usize {
        self.0.n_features()
    }

    fn output_kind(&self) -> OutputKind<'_> {
        self.0.output_kind()
    }

    fn predictions(&self, rows: ArrayView2<'_, f64>) -> Result<Targets> {
        Ok(match self.0.predictions(rows)? {
            Targets::Values(logs) => Targets::Values(logs.into_iter().map(libm::expm1).collect()),
            indices => indices,
        })
    }

    fn importances(&self) -> Option<ArrayView1<'_, f64>> {
        self.0.importances()
    }

    fn warnings(&self) -> Vec<Warning> {
        self.0.warnings()
    }
}
