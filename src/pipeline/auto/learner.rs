//! The kinds of model that a member can be, behind one way to fit and to predict.

use mlshop_estimators::ensemble::boosting::Stopping;
use mlshop_estimators::ensemble::{Booster, HistGradientBoostingRegressorValidParams};
use mlshop_estimators::estimator::{Declared, Training, Value, training};
use mlshop_estimators::linear::{
    LogisticRegression, LogisticRegressionValidParams, Ridge, RidgeValidParams,
};
use mlshop_estimators::neural::Network;
use mlshop_estimators::neural::averaged::{self, AveragedParams};
use mlshop_estimators::{Result, TryPredict};
use ndarray::{Array2, ArrayView2, Axis};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Learner {
    Boosting,
    Network,
    Linear,
}

/// When a fit is to stop.
#[derive(Clone, Copy)]
pub(super) enum StoppingRule<'a> {
    /// At its lowest loss on these rows.
    Best(&'a Training<'a>),
    /// After so many rounds or epochs.
    Steps(usize),
}

/// One fit of a member.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fit {
    Booster(Box<Booster>),
    Network(Network),
    Logistic(LogisticRegression),
    Ridge(Ridge),
}

impl Learner {
    /// The fit, and the steps that it took. `settings` are `name=value` pairs.
    pub fn fit<'a>(
        self,
        settings: &str,
        data: Training<'a>,
        until: StoppingRule<'a>,
        seed: u32,
    ) -> Result<(Fit, usize)> {
        let (validation, settings) = match until {
            StoppingRule::Best(rows) => (Some(*rows), settings.to_owned()),
            StoppingRule::Steps(steps) if self != Self::Linear => {
                (None, format!("{settings} max_iter={steps}"))
            }
            StoppingRule::Steps(_) => (None, settings.to_owned()),
        };
        Ok(match self {
            Self::Boosting => {
                let settings = format!(
                    "{settings} random_state={seed} early_stopping={}",
                    validation.is_some()
                );
                let params: HistGradientBoostingRegressorValidParams = configured(&settings);
                let stopping = Stopping { validation, keep_best: true };
                let booster = Booster::fit(params.fields(), data, stopping)?;
                let rounds = booster.n_iter();
                (Fit::Booster(Box::new(booster)), rounds)
            }
            Self::Network => {
                let params: AveragedParams = configured(&settings);
                let (network, epochs) = averaged::fit(&params, data, validation, seed)?;
                (Fit::Network(network), epochs)
            }
            Self::Linear if data.labels.is_empty() => {
                (Fit::Ridge(training::fit(&configured::<RidgeValidParams>(&settings), data)?), 0)
            }
            Self::Linear => {
                let params: LogisticRegressionValidParams =
                    configured(&format!("{settings} tol=1e-3"));
                (Fit::Logistic(training::fit(&params, data)?), 0)
            }
        })
    }
}

fn configured<P: Declared + Default>(settings: &str) -> P {
    let mut params = P::default();
    for (name, value) in settings.split(' ').filter_map(|setting| setting.split_once('=')) {
        params.set(name, &Value::parse(value)).expect("the candidates' settings are valid");
    }
    params
}

impl Fit {
    /// A column for each class, or a single one of values.
    pub(super) fn predict(&self, rows: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        match self {
            Self::Booster(booster) => Ok(booster.predict(rows)),
            Self::Network(network) => averaged::predict(network, rows),
            Self::Logistic(model) => model.predict_proba(&rows),
            Self::Ridge(model) => Ok(model.try_predict(&rows)?.insert_axis(Axis(1))),
        }
    }

    /// The columns that it takes, and those that it gives.
    pub(super) fn shape(&self) -> (usize, usize) {
        match self {
            Self::Booster(booster) => (booster.n_features(), booster.n_classes().max(1)),
            Self::Network(network) => averaged::shape(network),
            Self::Logistic(model) => (model.n_features(), model.classes().len()),
            Self::Ridge(model) => (model.n_features(), 1),
        }
    }
}
