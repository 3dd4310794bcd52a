//! HDBSCAN against scikit-learn, and in the shared suite.

use mlshop::cluster::{Hdbscan, HdbscanValidParams};
use mlshop::prelude::*;

use crate::common::assert_error;
use crate::common::conformance::{clusterer_without_predict, indices};
use crate::common::recorded::recorded;
use crate::line;

clusterer_without_predict!(conformance, Hdbscan::params(), also(|model, _| _ = model.n_clusters()));

#[test]
fn clusters_match_scikit_learn() {
    for case in recorded("hdbscan", "clusterings") {
        let rows = DatasetBase::from(case.recipe.make().features);
        let model = case.params::<HdbscanValidParams>().fit(&rows).unwrap();
        case.assert("labels", indices(model.labels().iter().copied()), 0.0);
        case.assert("probabilities", model.probabilities().iter().take(12), 1e-12);
    }
}

/// scikit-learn 1.10 fails with a `TypeError` where epsilon merges clusters.
#[test]
fn clusters_within_epsilon_are_merged_but_not_into_one() {
    let rows = line([0.0, 0.1, 1.0, 1.1, 10.0, 10.1]);
    for (epsilon, clusters) in [(0.8, 3), (1.0, 2), (100.0, 2)] {
        let params = Hdbscan::params().min_cluster_size(2).cluster_selection_epsilon(epsilon);
        assert_eq!(params.fit(&rows).unwrap().n_clusters(), clusters, "{epsilon}");
    }
}

#[test]
fn too_few_rows_are_noise_or_an_error() {
    assert_eq!(Hdbscan::params().min_samples(1).fit(&line([1.0])).unwrap().n_clusters(), 0);
    assert_error(Hdbscan::params().fit(&line([1.0, 2.0])), &["`min_cluster_size` is 5", "rows, 2"]);
}
