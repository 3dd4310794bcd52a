//! Fits that `recorded` in `tests/oracle/common.py` wrote down.

use std::borrow::Borrow;
use std::collections::BTreeMap;

use mlshop::linfa::DatasetBase;
use mlshop::linfa::dataset::Records;
use mlshop::ndarray::{Array2, s};
use mlshop_estimators::estimator::Declared;
use mlshop_estimators::estimator::settings::{Params, configure};
use serde::Deserialize;

use super::data::Recipe;

#[derive(Deserialize)]
pub struct Recorded {
    pub recipe: Recipe,
    params: Params,
    weighted: bool,
    answers: BTreeMap<String, Vec<f64>>,
}

/// One section of a fixture.
pub fn recorded(fixture: &str, section: &str) -> Vec<Recorded> {
    super::fixture::<BTreeMap<String, Vec<Recorded>>>(fixture).remove(section).unwrap()
}

/// A few rows that were not fitted.
pub fn queries(features: &Array2<f64>) -> Array2<f64> {
    &features.slice(s![..5, ..]) + 0.3
}

impl Recorded {
    /// The checked parameters, set by scikit-learn's names.
    pub fn params<P: Declared + Default>(&self) -> P {
        let mut params = P::default();
        let declared = params.parameters();
        configure(&mut params, "the model", &declared, None, &self.params.0).unwrap();
        params
    }

    pub fn weigh<R: Records, T>(&self, data: DatasetBase<R, T>) -> DatasetBase<R, T> {
        let rows = if self.weighted { self.recipe.rows } else { 0 };
        data.with_weights((1..=rows).map(|row| (row * 7 % 5) as f32 * 0.75).collect())
    }

    pub fn answer(&self, name: &str) -> &[f64] {
        &self.answers[name]
    }

    #[track_caller]
    pub fn assert(&self, name: &str, found: impl IntoIterator<Item: Borrow<f64>>, tolerance: f64) {
        let case = format_args!("{name} of {:?} with {}", self.recipe, self.params);
        super::assert_all_close(found, self.answer(name), tolerance, case);
    }
}
