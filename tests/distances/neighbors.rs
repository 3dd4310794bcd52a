use mlshop::ndarray::{Array1, array, s};
use mlshop::neighbors::{KnnClassifier, KnnRegressor, NearestNeighbors, Weights};
use mlshop::prelude::*;
use serde::Deserialize;

use crate::common::conformance::{classifier, regressor};
use crate::common::data::Recipe;
use crate::common::{assert_all_close, assert_error, fixture};
use crate::{column, line};

classifier!(knn_classifier, KnnClassifier::params().n_neighbors(3), thread_rows(3000));
regressor!(knn_regressor, KnnRegressor::params().p(1.0).weights(Weights::Distance));

#[derive(Deserialize)]
struct Case {
    recipe: Recipe,
    n_neighbors: usize,
    p: f64,
    weights: Weights,
    indices: Vec<usize>,
    farthest: Vec<f64>,
    labels: Vec<usize>,
    shares: Vec<f64>,
    values: Vec<f64>,
}

#[test]
fn matches_scikit_learn() {
    for case in fixture::<Vec<Case>>("neighbors") {
        let (sample, rows) = (case.recipe.make(), case.recipe.rows * 3 / 4);
        let (x, queries) =
            (sample.features.slice(s![..rows, ..]), sample.features.slice(s![-8.., ..]));
        let (k, p, name) = (case.n_neighbors, case.p, (case.recipe, case.weights));
        let labelled = DatasetBase::new(x, sample.labels.slice(s![..rows]));

        let index = NearestNeighbors::params().n_neighbors(k).p(p).fit(&labelled).unwrap();
        let found = index.kneighbors(&queries).unwrap();
        assert_eq!(found.indices().as_slice().unwrap(), case.indices, "{name:?}");
        assert_all_close(found.distances().column(k - 1), case.farthest, 1e-13, name);

        let params = KnnClassifier::params().n_neighbors(k).p(p).weights(case.weights);
        let model = params.fit(&labelled).unwrap();
        assert_eq!(model.predict(&queries).to_vec(), case.labels, "{name:?}");
        assert_all_close(model.predict_proba(&queries).unwrap(), case.shares, 1e-11, name);

        let params = KnnRegressor::params().n_neighbors(k).p(p).weights(case.weights);
        let model = params.fit(&DatasetBase::new(x, sample.values.slice(s![..rows]))).unwrap();
        assert_all_close(model.predict(&queries), case.values, 1e-12, name);
    }
}

#[test]
fn stays_exact_far_from_the_origin() {
    // Three rows are screened, and three hundred get a tree.
    for rows in [3, 300] {
        let data = line((0..rows).map(|row| 1e9 + f64::from(row)));
        for p in [1.0, 2.0, 3.0] {
            let index = NearestNeighbors::params().n_neighbors(1).p(p).fit(&data).unwrap();
            let found = index.kneighbors(&column([1e9 + 0.9, 1e9 + 1.6])).unwrap();
            assert_eq!(found.indices(), array![[1], [2]]);
        }
    }
}

#[test]
fn ties_go_to_the_earlier_row_and_the_smallest_label() {
    let data = Dataset::new(column([1.0, -1.0, 1.0]), array!["b", "a", "c"]);
    let predict = |k| -> Array1<&str> {
        KnnClassifier::params().n_neighbors(k).fit(&data).unwrap().predict(&column([0.0]))
    };
    assert_eq!([predict(1), predict(2)], [array!["b"], array!["a"]]);
}

#[test]
fn an_infinite_p_measures_the_largest_difference() {
    let rows = DatasetBase::from(array![[3.0, 3.0], [0.0, 4.0], [1.0, -1.0], [0.0, 0.0]]);
    let index = NearestNeighbors::params().n_neighbors(4).p(f64::INFINITY).fit(&rows).unwrap();
    let from_json = serde_json::from_str(&serde_json::to_string(&index).unwrap()).unwrap();
    for index in [index, from_json] {
        let found = index.kneighbors(&array![[0.0, 0.0]]).unwrap();
        assert_eq!(found.indices(), array![[3, 2, 0, 1]]);
        assert_eq!(found.distances(), array![[0.0, 1.0, 3.0, 4.0]]);
    }
}

#[test]
fn a_saved_index_finds_the_same_rows() {
    let index = NearestNeighbors::params().n_neighbors(2).fit(&line([0.0, 4.0, 5.0])).unwrap();
    let loaded = NearestNeighbors::from_bytes(&index.to_bytes().unwrap()).unwrap();
    assert_eq!(loaded.kneighbors(&column([6.0])).unwrap().indices(), array![[2, 1]]);
}

#[test]
fn bad_parameters_are_named() {
    let (data, params) = (line([1.0, 2.0, 3.0]), NearestNeighbors::params);
    assert_error(params().n_neighbors(7).fit(&data), &["`n_neighbors` is 7", "rows, 3"]);
    assert_error(params().n_neighbors(0).fit(&data), &["`n_neighbors` is 0"]);
    for p in [0.5, f64::NAN, f64::NEG_INFINITY] {
        assert_error(params().p(p).fit(&data), &["`p`", "at least 1"]);
    }
    assert_error(params().n_neighbors(1).fit(&line([0.0, 1e200])), &["1e200", "row 1, column 0"]);
}
