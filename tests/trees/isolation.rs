//! The isolation forest against scikit-learn.

use mlshop::ensemble::{IsolationForest, IsolationForestValidParams};
use mlshop::ndarray::array;
use mlshop::prelude::*;
use mlshop::tree::SampleCount;

use crate::common::assert_error;
use crate::common::conformance::{Estimator, Kind, Subject, checks, numbers, survives_damage};
use crate::common::recorded::{queries, recorded};

#[test]
fn scores_match_scikit_learn() {
    for case in recorded("isolation", "forests") {
        let data = DatasetBase::from(case.recipe.make().features);
        let forest = case.params::<IsolationForestValidParams>().fit(&data).unwrap();
        case.assert("scores", forest.score_samples(&queries(&data.records)).unwrap(), 1e-12);
        case.assert("offset", [forest.offset()], 1e-12);
        case.assert(
            "outliers",
            [forest.try_predict(&data.records).unwrap().mapv(f64::from).sum()],
            0.0,
        );
    }
}

/// It has no suite of its own, so its scores stand in for a transformer's output.
fn subject() -> Subject {
    Estimator::new(
        Kind::Transformer,
        IsolationForest::params().n_estimators(40).contamination(0.1),
        |params, input| params.fit(&input.unlabelled()),
        |params, input| params.fit(&input.unlabelled()),
        |model: &IsolationForest, rows| model.score_samples(&rows).map(numbers),
        |model: &IsolationForest, rows| model.score_samples(&rows).map(numbers),
    )
    .subject()
}

#[test]
fn passes_the_shared_checks() {
    for check in [
        checks::learns,
        checks::takes_f32,
        checks::takes_any_layout,
        checks::refuses_empty_input,
        checks::refuses_values_that_are_not_finite,
        checks::refuses_mismatched_shapes,
        checks::uses_or_refuses_weights,
        checks::copes_with_the_smallest_inputs,
        checks::copes_with_extreme_values,
        checks::ignores_the_number_of_threads,
        checks::saves_and_loads,
    ] {
        check(&subject());
    }
    survives_damage(subject);
}

#[test]
fn a_share_must_give_some_of_the_rows() {
    let data = DatasetBase::from(array![[1.0], [2.0]]);
    for share in [0.1, 1.5, -1.0, f64::NAN] {
        let params = IsolationForest::params().max_samples(SampleCount::Share(share));
        assert_error(params.fit(&data), &["`max_samples`"]);
    }
}
