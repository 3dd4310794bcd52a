//! Importances, partial dependence and Shapley values.

use mlshop::ensemble::*;
use mlshop::inspection::*;
use mlshop::linear::{LogisticRegression, PolynomialRegression, Ridge, TweedieRegressor};
use mlshop::ndarray::{Array1, ArrayView1, ArrayView2, Axis, array, s};
use mlshop::prelude::*;
use mlshop::svm::Svc;
use mlshop::tree::*;
use mlshop::{Fitted, OutputKind, Targets};
use serde::Deserialize;

use crate::common::data::{Recipe, Sample, Texture};
use crate::common::{assert_all_close, assert_close, assert_error, fixture, on_threads};

#[derive(Deserialize)]
struct Case {
    recipe: Recipe,
    model: String,
    base: f64,
    shapley: Vec<f64>,
    increases: Vec<f64>,
    dependence: Vec<f64>,
}

fn fit(name: &str, sample: &Sample) -> mlshop::Result<Box<dyn ExactShapley>> {
    let (labelled, valued) = (&sample.labelled(), &sample.valued());
    Ok(match name {
        "tree-classifier" => Box::new(DecisionTreeClassifier::params().fit(labelled)?),
        "tree-regressor" => {
            Box::new(DecisionTreeRegressor::params().min_samples_leaf(5).fit(valued)?)
        }
        "forest-classifier" => {
            Box::new(RandomForestClassifier::params().n_estimators(5).fit(labelled)?)
        }
        "forest-regressor" => Box::new(
            RandomForestRegressor::params().min_samples_leaf(5).n_estimators(5).fit(valued)?,
        ),
        "extra-classifier" => {
            Box::new(ExtraTreesClassifier::params().n_estimators(5).fit(labelled)?)
        }
        "boosting-classifier" => {
            Box::new(HistGradientBoostingClassifier::params().max_iter(8).fit(labelled)?)
        }
        "boosting-regressor" => {
            Box::new(HistGradientBoostingRegressor::params().max_iter(8).fit(valued)?)
        }
        "ridge" => Box::new(Ridge::params().fit(valued)?),
        other => panic!("no model {other}"),
    })
}

fn sample(rows: usize, columns: usize) -> Sample {
    Recipe { seed: 1, rows, columns, classes: 2, texture: Texture::Smooth }.make()
}

#[test]
fn the_answers_are_those_of_shap_and_scikit_learn() {
    for case in fixture::<Vec<Case>>("inspection") {
        let (sample, name) = (case.recipe.make(), (&case.model, case.recipe));
        let (model, rows) = (fit(&case.model, &sample).unwrap(), sample.features.view());
        let (truth, last) = match model.output_kind() {
            OutputKind::Classes(all) => (Targets::Indices(sample.labels.to_vec()), all.len() - 1),
            _ => (Targets::Values(sample.values.to_vec()), 0),
        };
        let shapley = model.shapley_values(rows.slice(s![..3, ..]), rows, last).unwrap();
        assert_close(shapley.base, case.base, 1e-8, name);
        assert_all_close(&shapley.values, &case.shapley, 1e-8, name);
        let importances = permutation_importance(&*model, rows, &truth, 2, 3).unwrap();
        assert_all_close(&importances.increases, &case.increases, 1e-8, name);
        let means = partial_dependence(&*model, rows, 0, &[-1.0, 0.25, 2.0]).unwrap();
        assert_all_close(means.column(last), &case.dependence, 1e-8, name);
    }
}

/// Shapley's definition, over all subsets of the features.
fn by_definition(
    model: &dyn Fitted,
    row: ArrayView1<'_, f64>,
    background: ArrayView2<'_, f64>,
) -> Array1<f64> {
    let width = row.len();
    let worth = |known: usize| {
        let mut mixed = background.to_owned();
        (0..width)
            .filter(|at| known >> at & 1 == 1)
            .for_each(|at| mixed.column_mut(at).fill(row[at]));
        model.predictions(mixed.view()).unwrap().values().iter().sum::<f64>() / mixed.nrows() as f64
    };
    let factorial = |n: usize| (1..=n).product::<usize>() as f64;
    let value = |at: usize| {
        let gain = |known: usize| {
            let size = known.count_ones() as usize;
            factorial(size) * factorial(width - size - 1) * (worth(known | 1 << at) - worth(known))
        };
        (0..1 << width).filter(|known| known >> at & 1 == 0).map(gain).sum::<f64>()
            / factorial(width)
    };
    (0..width).map(value).collect()
}

#[test]
fn sampling_is_exact_for_pairwise_interactions_and_close_for_a_forest() {
    let sample = sample(200, 5);
    let (rows, background) = sample.features.view().split_at(Axis(0), 4);
    let quadratic = PolynomialRegression::params().degree(2).fit(&sample.valued()).unwrap();
    let forest = fit("forest-regressor", &sample).unwrap();
    let spread = sample.values.std(0.0);
    for (model, tolerance) in [(&quadratic as &dyn Fitted, 1e-9), (&*forest, 0.02 * spread)] {
        let sampled = sampled_shapley(model, rows, background, 0, 7).unwrap();
        for (row, found) in rows.rows().into_iter().zip(sampled.values.rows()) {
            let errors = by_definition(model, row, background) - found;
            assert!(errors.iter().all(|error| error.abs() < tolerance), "{errors}");
        }
        let totals = sampled.values.sum_axis(Axis(1)) + sampled.base;
        assert_all_close(&totals, model.predictions(rows).unwrap().values(), 1e-9, "totals");
        let alone = sampled_shapley(model, rows.slice(s![3.., ..]), background, 0, 7).unwrap();
        assert_all_close(alone.values.row(0), sampled.values.row(3), 1e-12, "alone");
    }
}

#[test]
fn the_values_of_deep_trees_add_up_on_any_number_of_threads() {
    let sample = sample(3000, 60);
    let model = ExtraTreesRegressor::params().n_estimators(2).fit(&sample.valued()).unwrap();
    assert!(model.trees()[0].depth() > 20);
    let rows = &sample.features.slice(s![..20, ..]) + 0.3;
    let explain = || model.shapley_values(rows.view(), rows.view(), 0).unwrap();
    let shapley = on_threads(3, explain);
    assert_eq!(shapley, on_threads(1, explain));
    let totals = shapley.values.sum_axis(Axis(1)) + shapley.base;
    assert_all_close(&totals, &model.predict(&rows), 1e-9, "totals");
}

#[test]
fn trees_follow_missing_values() {
    let mut sample = sample(300, 4);
    sample.features.mapv_inplace(|value| if value.fract().abs() < 0.2 { f64::NAN } else { value });
    for name in ["forest-regressor", "boosting-regressor"] {
        let (model, rows) = (fit(name, &sample).unwrap(), sample.features.view());
        let shapley = model.shapley_values(rows, rows, 0).unwrap();
        let totals = shapley.values.sum_axis(Axis(1)) + shapley.base;
        assert_all_close(&totals, model.predictions(rows).unwrap().values(), 1e-9, name);
    }
}

#[test]
fn scores_add_up_to_the_predictions_through_their_links() {
    let mut sample = sample(100, 3);
    sample.values.mapv_inplace(f64::abs);
    let rows = sample.features.view();
    let through = |model: &dyn ExactShapley, output, scale, link: fn(f64) -> f64| {
        let shapley = model.shapley_values(rows, rows, output).unwrap();
        assert_eq!(shapley.scale, scale);
        (shapley.values.sum_axis(Axis(1)) + shapley.base).mapv(link)
    };
    let poisson = TweedieRegressor::params().power(1.0).fit(&sample.valued()).unwrap();
    assert_all_close(
        &through(&poisson, 0, Scale::Log, f64::exp),
        &poisson.predict(&rows),
        1e-9,
        "glm",
    );
    let logistic = LogisticRegression::params().fit(&sample.labelled()).unwrap();
    let boosting = fit("boosting-classifier", &sample).unwrap();
    for (model, class) in [(&logistic as &dyn ExactShapley, 0), (&logistic, 1), (&*boosting, 0)] {
        let found = through(model, class, Scale::LogOdds, |score| 1.0 / (1.0 + (-score).exp()));
        assert_all_close(
            &found,
            model.probabilities(rows).unwrap().unwrap().column(class),
            1e-9,
            class,
        );
    }
}

#[test]
fn a_model_without_probabilities_is_judged_by_its_answers() {
    let rows = array![[-2.0, 1.0], [-1.0, 1.0], [1.0, 1.0], [2.0, 1.0]];
    let model = Svc::params().fit(&Dataset::new(rows.clone(), array![3usize, 3, 8, 8])).unwrap();
    let truth = Targets::Indices(vec![3, 3, 8, 5]);
    let found = permutation_importance(&model, rows.view(), &truth, 9, 0).unwrap();
    assert_eq!((found.loss, found.baseline, found.mean()[1]), (Loss::ErrorRate, 0.25, 0.0));
    let means = partial_dependence(&model, rows.view(), 0, &[-2.0, 2.0]).unwrap();
    assert_eq!(means, array![[1.0, 0.0], [0.0, 1.0]]);
}

#[test]
fn bad_input_is_an_error() {
    let sample = sample(20, 2);
    let (model, rows) = (fit("ridge", &sample).unwrap(), sample.features.view());
    let (truth, narrow) = (Targets::Values(sample.values.to_vec()), rows.slice(s![.., ..1]));
    assert_error(permutation_importance(&*model, rows, &truth, 0, 0), &["n_repeats"]);
    assert_error(
        permutation_importance(&*model, rows.slice(s![1.., ..]), &truth, 1, 0),
        &["19", "20"],
    );
    assert_error(
        permutation_importance(&*model, rows, &Targets::Indices(vec![0; 20]), 1, 0),
        &["kind"],
    );
    assert_error(partial_dependence(&*model, rows, 2, &[0.0]), &["feature", "below 2"]);
    assert_error(partial_dependence(&*model, rows, 0, &[f64::NAN]), &["NaN"]);
    assert_error(model.shapley_values(rows, rows, 1), &["output", "below 1"]);
    assert_error(model.shapley_values(rows, narrow, 0), &["column"]);
    assert_error(sampled_shapley(&*model, narrow, rows, 0, 0), &["column"]);
    assert_error(sampled_shapley(&*model, rows, rows.slice(s![..0, ..]), 0, 0), &["no rows"]);
}
