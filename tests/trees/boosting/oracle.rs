//! Boosting against the answers that `tests/oracle/boosting.py` recorded.

use mlshop::ClassWeight;
use mlshop::ensemble::*;
use mlshop::ndarray::{Array1, s};
use mlshop::prelude::*;
use serde::Deserialize;
use serde_json::{Map, Value, from_value};

use crate::common::data::{Recipe, Sample};
use crate::common::fixture;

const QUERIES: usize = 12;

#[derive(Deserialize)]
struct Case {
    recipe: Recipe,
    gaps: bool,
    weighted: bool,
    params: Map<String, Value>,
    squared_counts: usize,
    scores: Vec<f64>,
    answers: Vec<f64>,
}

/// Sets the parameters that both estimators have.
macro_rules! configured {
    ($params:expr, $case:expr) => {
        $case.params.clone().into_iter().fold($params, |params, (name, value)| {
            let count = value.as_u64().map(|count| count as usize);
            let number = value.as_f64();
            match &*name {
                "max_iter" => params.max_iter(count.unwrap()),
                "random_state" => params.random_state(count.unwrap() as u32),
                "learning_rate" => params.learning_rate(number.unwrap()),
                "max_leaf_nodes" => params.max_leaf_nodes(count),
                "max_depth" => params.max_depth(count),
                "min_samples_leaf" => params.min_samples_leaf(count.unwrap()),
                "max_bins" => params.max_bins(count.unwrap()),
                "l2_regularization" => params.l2_regularization(number.unwrap()),
                "max_features" => params.max_features(number.unwrap()),
                "early_stopping" => params.early_stopping(value.as_bool()),
                "validation_fraction" => params.validation_fraction(number),
                "n_iter_no_change" => params.n_iter_no_change(count.unwrap()),
                "tol" => params.tol(number.unwrap()),
                "categorical_features" => params.categorical_features(from_value(value).ok()),
                "monotonic_cst" => params.monotonic_cst(from_value(value).ok()),
                "interaction_cst" => params.interaction_cst(match value.as_str() {
                    Some("pairwise") => Interactions::Pairwise,
                    Some(_) => Interactions::None,
                    None => Interactions::Groups(from_value(value).unwrap()),
                }),
                "loss" | "quantile" | "class_weight" => params,
                _ => panic!("the test does not know {name}"),
            }
        })
    };
}

impl Case {
    fn sample(&self) -> Sample {
        let mut sample = self.recipe.make();
        let x = &mut sample.features;
        let categorical = self.params.get("categorical_features").and_then(Value::as_array);
        for column in categorical.into_iter().flatten() {
            let mut column = x.column_mut(column.as_u64().unwrap() as usize);
            column.mapv_inplace(|value| (value * 3.0).floor() + 50.0);
        }
        x.slice_mut(s![-1, ..]).fill(f64::NAN);
        x.slice_mut(s![-2, ..]).fill(99.0);
        for ((row, column), value) in x.indexed_iter_mut() {
            if self.gaps && column % 2 == 0 && (row + column) % 7 == 0 {
                *value = f64::NAN;
            }
        }
        sample
    }

    /// The fitted trees, and the answers to the queries.
    fn fit(&self) -> mlshop::Result<(Booster, Vec<f64>)> {
        let Sample { features, labels, values } = self.sample();
        let rows = self.recipe.rows - QUERIES;
        let (x, queries) = (features.slice(s![..rows, ..]), features.slice(s![rows.., ..]));
        let weights = (0..rows).filter(|_| self.weighted).map(|row| (row % 5) as f32 * 0.75);
        let weights = Array1::from_iter(weights);
        let (loss, values) = match self.params["loss"].as_str().unwrap() {
            "log_loss" => {
                let class_weight = self.params.get("class_weight").map(|given| match given {
                    Value::Object(map) => {
                        ClassWeight::of(map.iter().map(|(name, it)| (name, it.as_f64().unwrap())))
                    }
                    _ => ClassWeight::Balanced,
                });
                let train = Dataset::new(x.to_owned(), labels.slice_move(s![..rows]));
                let params = configured!(HistGradientBoostingClassifier::params(), self);
                let model = params.class_weight(class_weight).fit(&train.with_weights(weights))?;
                let answers = model.predict_proba(&queries)?.into_iter().collect();
                return Ok((model.booster().clone(), answers));
            }
            "squared_error" => (BoostingLoss::SquaredError, values),
            "absolute_error" => (BoostingLoss::AbsoluteError, values),
            "quantile" => (BoostingLoss::Quantile, values),
            "poisson" => (BoostingLoss::Poisson, values.abs()),
            _ => (BoostingLoss::Gamma, values.abs() + 1.0),
        };
        let train = Dataset::new(x.to_owned(), values.slice_move(s![..rows]));
        let params = configured!(HistGradientBoostingRegressor::params(), self).loss(loss);
        let params = params.quantile(self.params.get("quantile").and_then(Value::as_f64));
        let model = params.fit(&train.with_weights(weights))?;
        Ok((model.booster().clone(), model.try_predict(&queries)?.to_vec()))
    }
}

#[test]
fn trees_scores_and_predictions_are_scikit_learns() {
    let agree = |found: &[f64], expected: &[f64]| {
        found.len() == expected.len()
            && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-8 * b.abs().max(1.0))
    };
    let mut faults = Vec::new();
    for case in fixture::<Vec<Case>>("boosting") {
        let (booster, answers) = case.fit().unwrap();
        let squared_counts: usize = booster.trees().flatten().map(|node| node.count.pow(2)).sum();
        let agreements = [
            squared_counts == case.squared_counts,
            agree(booster.validation_score(), &case.scores),
            agree(&answers, &case.answers),
        ];
        if agreements.contains(&false) {
            let Case { recipe: Recipe { texture, classes, .. }, gaps, weighted, params, .. } = case;
            let data = format!("{texture:?}, {classes} classes, gaps {gaps}, weights {weighted}");
            faults.push(format!("{agreements:?} on {data}: {}", Value::Object(params)));
        }
    }
    assert!(faults.is_empty(), "whether trees, scores and answers agree:\n{}", faults.join("\n"));
}
