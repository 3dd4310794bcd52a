//! What scikit-learn cannot vouch for: our own options, the view of the nodes, and refusals.

use mlshop::ensemble::*;
use mlshop::metrics::r2;
use mlshop::ndarray::{Array1, Array2, ArrayView1, Ix1, array};
use mlshop::prelude::*;
use mlshop::random::RandomState;

use crate::common::data::{Recipe, Texture, bell, codes};
use crate::common::{assert_all_close, assert_close, assert_error, on_threads};

fn params() -> HistGradientBoostingRegressorParams {
    HistGradientBoostingRegressor::params()
}

/// A column of categories that each have an effect, a linear column with gaps, and one of noise.
fn mixed(rows: usize, categories: usize, seed: u32) -> Dataset<f64, f64, Ix1> {
    let effects = bell(&mut RandomState::new(0), categories, 1);
    let mut random = RandomState::new(seed);
    let (codes, mut x) = (codes(&mut random, rows, categories), bell(&mut random, rows, 3));
    x.column_mut(0).assign(&codes.mapv(|code| code as f64));
    x.column_mut(1).iter_mut().step_by(9).for_each(|value| *value = f64::NAN);
    let effect = |row: usize| effects[[codes[row], 0]] + 0.5 * x[[row, 1]].min(3.0);
    let y = Array1::from_shape_fn(rows, effect);
    Dataset::new(x, y)
}

fn walk(nodes: &[BoostedNode], row: ArrayView1<'_, f64>) -> usize {
    let mut at = 0;
    while let Some(split) = &nodes[at].split {
        at = split.children[usize::from(!split.goes_left(row[split.feature]))];
    }
    at
}

#[test]
fn walking_the_nodes_gives_the_predictions_and_the_counts() {
    // The longest table has several blocks of rows, and ends within a mask.
    for (n_rows, categories, leaves, random) in
        [(70_001, 12, 31, false), (9_000, 300, 400, false), (9_000, 600, 20, true)]
    {
        let (train, test) = (mixed(n_rows, categories, 1), mixed(2_100, categories + 40, 2));
        let params =
            params().max_iter(4).max_leaf_nodes(leaves).min_samples_leaf(2).early_stopping(false);
        let params = params.categorical_features(vec![0]).many_categories(true);
        let model = params.random_thresholds(random).fit(&train).unwrap();
        let mut expected = vec![model.booster().baseline()[0]; 2_100];
        for nodes in model.booster().trees() {
            for (sum, row) in expected.iter_mut().zip(test.records.rows()) {
                *sum += nodes[walk(&nodes, row)].value;
            }
            let mut counts = vec![0; nodes.len()];
            train.records.rows().into_iter().for_each(|row| counts[walk(&nodes, row)] += 1);
            let mut pairs = nodes.iter().zip(counts);
            assert!(pairs.all(|(node, count)| node.split.is_some() || node.count == count));
            assert_eq!(nodes[0].count, n_rows);
        }
        assert_eq!(model.try_predict(&test.records).unwrap().to_vec(), expected);
        let copy = HistGradientBoostingRegressor::from_bytes(&model.to_bytes().unwrap());
        assert_eq!(copy.unwrap(), model);
    }
}

#[test]
fn more_categories_than_bins_are_learned_only_if_allowed() {
    let (train, test) = (mixed(20_000, 600, 1), mixed(2_000, 600, 2));
    let params = params().categorical_features(vec![0]);
    let error = assert_error(params.fit(&train), &["600 categories", "many_categories"]);
    assert_eq!(error.column(), Some(0));
    let score = params.many_categories(true).fit(&train).unwrap().score(&test).unwrap();
    assert!(score > 0.95, "{score}");
}

#[test]
fn subsamples_and_random_thresholds_learn_and_follow_the_seed() {
    let (train, test) = (mixed(10_000, 12, 1), mixed(1_000, 12, 2));
    let plain = params().categorical_features(vec![0]).max_iter(60);
    for (params, share) in
        [(plain.clone().subsample(0.3), 0.3), (plain.random_thresholds(true), 1.0)]
    {
        let [one, several] = [1, 3].map(|count| on_threads(count, || params.fit(&train).unwrap()));
        assert_eq!(one, several);
        assert_ne!(one, params.random_state(1).fit(&train).unwrap());
        assert!(r2(&test.targets, &one.try_predict(&test.records).unwrap()).unwrap() > 0.98);
        for nodes in one.booster().trees() {
            // Over four standard deviations.
            assert_close(nodes[0].count as f64 / 10_000.0, share, 0.02, "the share of rows");
        }
    }
}

#[test]
fn monotonic_constraints_hold_with_every_way_of_splitting() {
    let recipe = Recipe { seed: 3, rows: 2_000, columns: 2, classes: 4, texture: Texture::Smooth };
    let x = recipe.make().features;
    let y =
        x.map_axis(mlshop::ndarray::Axis(1), |row| row[0] + 2.0 * (3.0 * row[0] + row[1]).sin());
    let train = Dataset::new(x, y);
    for random in [false, true] {
        let params = params().monotonic_cst(vec![1, 0]).random_thresholds(random).subsample(0.8);
        let line =
            Array2::from_shape_fn((200, 2), |(at, axis)| [at as f64 / 20.0 - 5.0, 0.3][axis]);
        let predicted = params.fit(&train).unwrap().try_predict(&line).unwrap().to_vec();
        assert!(predicted.is_sorted() && predicted[199] > predicted[0] + 1.0);
    }
}

#[test]
fn importances_are_shares_of_the_gain() {
    let x = array![[0.0, 0.0, 7.0], [0.0, 1.0, 7.0], [1.0, 0.0, 7.0], [1.0, 1.0, 7.0]];
    let train = Dataset::new(x, array![0.0, 1.0, 3.0, 4.0]);
    let model = params().max_iter(1).min_samples_leaf(1).fit(&train).unwrap();
    assert_all_close(model.feature_importances(), [0.9, 0.1, 0.0], 1e-12, "9 and 1 of 10");
}

#[test]
fn a_class_of_one_row_does_not_prevent_early_stopping() {
    let x = mixed(200, 5, 1).records;
    let labels = Array1::from_shape_fn(200, |row| if row == 7 { 2 } else { row % 2 });
    let params = HistGradientBoostingClassifier::params().early_stopping(true);
    let model = params.fit(&Dataset::new(x, labels)).unwrap();
    assert!(model.n_iter() < 100 && model.classes() == [0, 1, 2]);
}

#[test]
fn a_saved_leaf_takes_under_twenty_bytes() {
    let model = params().min_samples_leaf(3).fit(&mixed(3_000, 12, 1)).unwrap();
    let leaves = model.booster().trees().flatten().filter(|node| node.split.is_none()).count();
    assert!(model.to_bytes().unwrap().len() < 20 * leaves);
}

#[test]
fn faults_are_named() {
    let train = mixed(100, 5, 1);
    let categorical = params().categorical_features(vec![0]);
    for (params, phrase) in [
        (params().loss(BoostingLoss::Quantile), "`quantile`"),
        (params().loss(BoostingLoss::Poisson), "at least 0 for the poisson loss"),
        (params().loss(BoostingLoss::Gamma), "above 0 for the gamma loss"),
        (params().max_bins(256), "`max_bins`"),
        (params().categorical_features(vec![3]), "column 3"),
        (params().interaction_cst(Interactions::Groups(vec![vec![0, 9]])), "column 9"),
        (params().monotonic_cst(vec![1]), "1 long"),
        (params().monotonic_cst(vec![2, 0, 0]), "`monotonic_cst`"),
        (categorical.monotonic_cst(vec![1, 0, 0]), "0 for categories"),
        (params().early_stopping(true).validation_fraction(100.0), "`validation_fraction`"),
        (params().validation_fraction(1.5), "`validation_fraction`"),
        (params().learning_rate(1e300), "overflow"),
    ] {
        assert_error(params.fit(&train), &[phrase]);
    }
    let huge = Dataset::new(train.records.clone(), &train.targets * 1e200);
    assert_error(params().fit(&huge), &["overflow"]);
    let classes = Dataset::new(train.records, Array1::from_shape_fn(100, |row| row % 3));
    let monotonic = HistGradientBoostingClassifier::params().monotonic_cst(vec![0, 1, 0]);
    assert_error(monotonic.fit(&classes), &["more than two classes"]);
}
