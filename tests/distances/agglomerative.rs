use mlshop::cluster::{Agglomerative, Linkage, Merge};
use mlshop::metrics::silhouette;
use mlshop::ndarray::{Array1, array};
use mlshop::prelude::*;
use serde::Deserialize;

use crate::common::conformance::clusterer_without_predict;
use crate::common::data::Recipe;
use crate::common::{assert_all_close, assert_close, assert_error, on_threads};
use crate::{case_table, cases, column, line};

clusterer_without_predict!(ward, Agglomerative::params().n_clusters(3), thread_rows(6000));
clusterer_without_predict!(
    single,
    Agglomerative::params().n_clusters(3).linkage(Linkage::Single),
    thread_rows(500)
);
clusterer_without_predict!(
    average,
    Agglomerative::params().n_clusters(3).linkage(Linkage::Average),
    thread_rows(800)
);

#[derive(Deserialize)]
struct Case {
    recipe: Recipe,
    linkage: String,
    n_clusters: usize,
    labels: Vec<usize>,
    children: Vec<[usize; 2]>,
    last_heights: Vec<f64>,
    distance_threshold: f64,
    clusters_at_threshold: usize,
    silhouette: f64,
}

#[test]
fn matches_scikit_learn_ties_included() {
    for case in cases::<Case>("cluster", "agglomerative") {
        let (data, name) = (case.recipe.make().labelled(), (case.recipe, &case.linkage));
        let params = Agglomerative::params().linkage(match case.linkage.as_str() {
            "ward" => Linkage::Ward,
            "complete" => Linkage::Complete,
            "average" => Linkage::Average,
            _ => Linkage::Single,
        });
        let model = params.clone().n_clusters(case.n_clusters).fit(&data).unwrap();
        let children: Vec<_> = model.merges().iter().map(Merge::children).collect();
        assert_eq!(children, case.children, "{name:?}");
        assert_eq!(model.labels().to_vec(), case.labels, "{name:?}");
        let heights = model.merges()[children.len() - 5..].iter().map(Merge::height);
        assert_all_close(heights, case.last_heights, 1e-14, name);
        assert_close(
            silhouette(data.records(), &model.labels()).unwrap(),
            case.silhouette,
            1e-12,
            name,
        );

        let by_height = params.distance_threshold(case.distance_threshold).fit(&data).unwrap();
        assert_eq!(by_height.n_clusters(), case.clusters_at_threshold, "{name:?}");
        assert_eq!(by_height.labels(), model.cut(case.clusters_at_threshold).unwrap());
    }
}

#[test]
fn ward_from_centroids_matches_scikit_learn() {
    #[derive(Deserialize)]
    struct Case {
        recipe: Recipe,
        n_clusters: usize,
        labels: Vec<usize>,
    }
    for case in cases::<Case>("cluster", "large_ward") {
        let data = case.recipe.make().labelled();
        let model = Agglomerative::params().n_clusters(case.n_clusters).fit(&data).unwrap();
        assert_eq!(model.labels().to_vec(), case.labels);
        let score =
            |threads| on_threads(threads, || silhouette(data.records(), &model.labels()).unwrap());
        assert_eq!(score(1), score(3));
    }
}

/// Here the last digit of the scaler decides a tie, so the test scales as scikit-learn did.
#[test]
fn ties_on_scaled_whole_numbers_fall_as_in_scikit_learn() {
    let centred = case_table("agglomerative_scaled") - array![35.0 / 12.0, 38.0 / 12.0];
    let rows = DatasetBase::from(centred / array![1.4409680388158819, 1.5723301886761005]);
    let model = Agglomerative::params().n_clusters(3).linkage(Linkage::Complete).fit(&rows);
    assert_eq!(model.unwrap().labels(), array![0, 0, 1, 0, 0, 0, 2, 0, 1, 0, 1, 1]);
}

#[test]
fn a_tree_as_deep_as_it_has_rows_needs_no_stack() {
    let data = line((0..20_000).map(|row| f64::from(row).powi(2)));
    let model = Agglomerative::params().linkage(Linkage::Single).fit(&data).unwrap();
    let loaded = Agglomerative::from_bytes(&model.to_bytes().unwrap()).unwrap();
    assert!(loaded.merges().iter().map(Merge::size).eq(2..=20_000));
    assert_eq!(
        loaded.labels().iter().filter(|&&label| label == loaded.labels()[0]).count(),
        19_999
    );
}

#[test]
fn ward_and_the_silhouette_ignore_where_the_origin_is() {
    // On either side of the size at which Ward's method turns to centroids.
    for rows in [50, 5100] {
        let fit = |origin: f64| {
            let data = line((0..rows).map(|row| origin + f64::from(row * row % 1009) / 4.0));
            let model = Agglomerative::params().n_clusters(4).fit(&data).unwrap();
            (model.merges().to_vec(), silhouette(data.records(), &model.labels()).unwrap())
        };
        assert!(fit(0.0) == fit(1e9), "{rows} rows");
    }
}

#[test]
fn the_silhouette_counts_a_lone_row_as_0() {
    let rows = column([0.0, 1.0, 10.0]);
    assert_close(silhouette(&rows, &array![0, 0, 1]).unwrap(), 0.596296, 5e-7, "0 1 10");
    assert_error(
        silhouette(&rows, &Array1::from_elem(3, "all")),
        &["at least 2 clusters", "1 for 3"],
    );
    assert_error(silhouette(&rows, &array![0, 1]), &["3 rows", "2 labels"]);
}

#[test]
fn what_cannot_be_done_is_refused() {
    let params = Agglomerative::params;
    assert_error(
        params().n_clusters(4).fit(&line([1.0, 2.0, 3.0])),
        &["`n_clusters` is 4", "rows, 3"],
    );
    assert_error(
        params().distance_threshold(f64::NAN).fit(&line([1.0])),
        &["`distance_threshold`"],
    );
    let large = line((0..100_000).map(f64::from));
    assert_error(
        params().linkage(Linkage::Complete).fit(&large),
        &["100000 rows", "40.0 GB", "30000"],
    );
}
