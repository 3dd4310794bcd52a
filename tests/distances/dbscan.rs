use mlshop::cluster::Dbscan;
use mlshop::ndarray::array;
use mlshop::prelude::*;
use serde::Deserialize;

use crate::common::assert_error;
use crate::common::conformance::clusterer_without_predict;
use crate::common::data::Recipe;
use crate::{cases, line, weights_for};

clusterer_without_predict!(conformance, Dbscan::params().eps(0.9), thread_rows(5000));

#[derive(Deserialize)]
struct Case {
    recipe: Recipe,
    eps: f64,
    min_samples: usize,
    weighted: bool,
    labels: Vec<i64>,
    cores: usize,
}

#[test]
fn matches_scikit_learn() {
    for case in cases::<Case>("cluster", "dbscan") {
        let weights = weights_for(case.recipe.rows, case.weighted);
        let data = case.recipe.make().labelled().with_weights(weights);
        let model =
            Dbscan::params().eps(case.eps).min_samples(case.min_samples).fit(&data).unwrap();
        let labels = model.labels().mapv(|label| label.map_or(-1, |label| label as i64));
        assert_eq!(labels.to_vec(), case.labels, "{:?}", case.recipe);
        assert_eq!(model.core_sample_indices().len(), case.cores, "{:?}", case.recipe);
    }
}

/// Each row has 25,000 neighbours, which would take 20 GB to list.
#[test]
fn many_sorted_rows_in_dense_runs_are_labelled() {
    let rows = line((0..100_000).map(|row| f64::from(row + row / 25_000 * 100_000)));
    let model = Dbscan::params().eps(30_000.0).fit(&rows).unwrap();
    assert!(model.labels().iter().copied().eq((0..100_000).map(|row| Some(row / 25_000))));
}

#[test]
fn a_border_row_joins_the_first_cluster_wherever_the_origin_is() {
    for origin in [0.0, 1e9] {
        let rows = line([4.0, 8.0, 7.0, 6.0, 2.0, 1.0, 0.0, 20.0].map(|x| x + origin));
        let model = Dbscan::params().eps(2.0).min_samples(4).fit(&rows).unwrap();
        let [a, b] = [Some(0), Some(1)];
        assert_eq!(model.labels(), array![a, a, a, a, b, b, b, None]);
        assert_eq!((model.core_sample_indices(), model.n_clusters()), (&[3, 4][..], 2));
    }
}

#[test]
fn bad_parameters_are_named() {
    assert_error(Dbscan::params().eps(0.0).fit(&line([1.0])), &["`eps` is 0", "above 0"]);
    assert_error(Dbscan::params().min_samples(0).fit(&line([1.0])), &["`min_samples` is 0"]);
}
