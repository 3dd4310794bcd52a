use mlshop::Warning;
use mlshop::cluster::{Init, KMeans};
use mlshop::ndarray::array;
use mlshop::prelude::*;
use serde::Deserialize;

use crate::common::conformance::clusterer;
use crate::common::data::Recipe;
use crate::common::{assert_close, assert_error};
use crate::{cases, column, line, weights_for};

clusterer!(conformance, KMeans::params().n_clusters(3).n_init(3), thread_rows(100_000));

#[derive(Deserialize)]
struct Case {
    recipe: Recipe,
    n_clusters: usize,
    init: String,
    n_init: usize,
    max_iter: usize,
    tol: f64,
    random_state: u32,
    labels: Vec<usize>,
    inertia: f64,
    n_iter: usize,
}

#[test]
fn matches_scikit_learn() {
    assert_matches("k_means", false);
}

#[test]
fn matches_scikit_learn_with_weights() {
    assert_matches("weighted_k_means", true);
}

fn assert_matches(section: &str, weighted: bool) {
    for case in cases::<Case>("cluster", section) {
        let (data, name) = (case.recipe.make().labelled(), (case.recipe, &case.init));
        let data = data.with_weights(weights_for(case.recipe.rows, weighted));
        let init = if case.init == "random" { Init::Random } else { Init::KMeansPlusPlus };
        let params = KMeans::params().n_clusters(case.n_clusters).init(init).n_init(case.n_init);
        let params = params.max_iter(case.max_iter).tol(case.tol).random_state(case.random_state);
        let model = params.fit(&data).unwrap();
        assert_eq!(model.labels().to_vec(), case.labels, "{name:?}");
        assert_eq!(model.n_iter(), case.n_iter, "{name:?}");
        assert_close(model.inertia(), case.inertia, 1e-11, name);
        assert_eq!(model.predict(data.records()), model.labels(), "{name:?}");
    }
}

#[test]
fn too_few_distinct_rows_give_a_warning() {
    for values in [[1.0, 1.0, 2.0, 2.0], [0.1, 0.1, 0.1, 0.7]] {
        let model = KMeans::params().n_clusters(3).fit(&line(values)).unwrap();
        assert_eq!(model.inertia(), 0.0);
        assert!(model.cluster_centers().iter().all(|centre| values.contains(centre)));
        assert!(matches!(model.warnings()[..], [Warning::FewDistinctRows { distinct: 2, .. }]));
    }
}

#[test]
fn an_empty_cluster_takes_the_farthest_row_wherever_the_origin_is() {
    for origin in [0.0, 1e9] {
        let centres = Init::Centers(column([0.0, 10.0, 1000.0]) + origin);
        let data = line([0.0, 1.0, 10.0, 14.0].map(|x| x + origin));
        let model = KMeans::params().n_clusters(3).init(centres).fit(&data).unwrap();
        assert_eq!((model.labels(), model.inertia()), (array![0, 0, 1, 2].view(), 0.5));
    }
}

#[test]
fn rows_of_weight_0_get_a_label_but_draw_no_centre() {
    let data = line([0.0, 1.0, 10.0, 500.0]).with_weights(array![1.0, 3.0, 2.0, 0.0]);
    let model = KMeans::params().n_clusters(2).fit(&data).unwrap();
    let centres = model.labels().mapv(|label| model.cluster_centers()[(label, 0)]);
    assert_eq!((centres, model.inertia()), (array![0.75, 0.75, 10.0, 10.0], 0.75));
    let params = KMeans::params().n_clusters(4);
    assert!(params.fit(&data).unwrap().cluster_centers().iter().all(|centre| centre.is_finite()));
    assert_error(params.init(Init::Random).fit(&data), &["`n_clusters` is 4", "with weight, 3"]);
}

#[test]
fn bad_parameters_are_named() {
    let (data, two) = (line([1.0, 2.0, 3.0]), || KMeans::params().n_clusters(2));
    assert_error(KMeans::params().fit(&data), &["`n_clusters` is 8", "rows, 3"]);
    assert_error(two().tol(f64::NAN).fit(&data), &["`tol` is NaN"]);
    assert_error(two().n_init(usize::MAX).fit(&data), &["`n_init`", "100000"]);
    assert_error(two().init(Init::Centers(column([1.0]))).fit(&data), &["`init` is 1 centres"]);
    assert_error(two().init(Init::Centers(column([1.0, f64::NAN]))).fit(&data), &["`init` is NaN"]);
    let wide = Init::Centers(array![[1.0, 2.0], [3.0, 4.0]]);
    assert_error(two().init(wide).fit(&data), &["`init` is 2 wide", "features, 1"]);
}
