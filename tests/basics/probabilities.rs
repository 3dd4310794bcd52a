//! Scores of probabilities, their curves, and sample weights in every score.

use mlshop::metrics::*;
use mlshop::ndarray::{Array1, ArrayView1, Axis, array};
use mlshop::random::RandomState;
use serde::Deserialize;

use crate::common::data::{Recipe, Sample, codes};
use crate::common::{assert_all_close, assert_error, fixture};

#[derive(Deserialize)]
struct Case {
    recipe: Recipe,
    weighted: bool,
    scores: Vec<f64>,
    curves: Vec<f64>,
    calibration: Vec<Vec<f64>>,
}

/// Each list's length, and a mean that depends on the order of its finite values.
fn outline(curves: &[Vec<f64>]) -> Vec<f64> {
    let mean = |values: &Vec<f64>| {
        let finite = values.iter().filter(|value| value.is_finite());
        Array1::from_iter(finite.zip(1..).map(|(value, at)| value * f64::from(at))).mean().unwrap()
    };
    curves.iter().map(|values| values.len() as f64).chain(curves.iter().map(mean)).collect()
}

#[test]
fn scores_and_curves_match_scikit_learn() {
    for case in fixture::<Vec<Case>>("probabilities") {
        let (recipe, name) = (case.recipe, (case.recipe, case.weighted));
        let Sample { features: x, labels: truth, values } = recipe.make();
        let mut odds = x.abs();
        odds.column_mut(0).mapv_inplace(|odds| odds + 1.0);
        let sums = odds.map_axis(Axis(1), |row| row.iter().sum::<f64>());
        let probabilities = &odds / &sums.insert_axis(Axis(1));
        let (scores, classes) = (probabilities.column(1), Vec::from_iter(0..recipe.classes));
        let largest = |row: ArrayView1<'_, f64>| {
            (1..row.len()).fold(0, |best, next| if row[next] > row[best] { next } else { best })
        };
        let guess = odds.map_axis(Axis(1), largest);
        let quarters = codes(&mut RandomState::new(recipe.seed), recipe.rows, 9);
        let weights = quarters.mapv(|quarters| quarters as f64 / 4.0).to_vec();
        let by = if case.weighted { Weighted::by(&weights) } else { Weighted::default() };

        let average = by.classification_report(&truth, &guess).unwrap().weighted_avg();
        let found = [
            by.roc_auc(&truth, &scores, &1),
            by.average_precision(&truth, &scores, &1),
            by.roc_auc_ovr(&truth, &probabilities, &classes),
            by.log_loss(&truth, &probabilities, &classes),
            by.brier_score(&truth, &probabilities, &classes),
            by.accuracy(&truth, &guess),
            by.balanced_accuracy(&truth, &guess),
            by.r2(&values, &x.column(0)),
            by.rmse(&values, &x.column(0)),
            by.mae(&values, &x.column(0)),
            Ok(average.precision),
            Ok(average.recall),
            Ok(average.f1),
        ];
        assert_all_close(found.map(Result::unwrap), case.scores, 1e-12, name);

        let roc = by.roc_curve(&truth, &scores, &1).unwrap();
        let pr = by.precision_recall_curve(&truth, &scores, &1).unwrap();
        let roc = [roc.false_positive_rate, roc.true_positive_rate, roc.thresholds];
        let curves = [roc, [pr.precision, pr.recall, pr.thresholds]].concat();
        assert_all_close(outline(&curves), case.curves, 1e-12, name);

        for (expected, bins) in case.calibration.iter().zip([Bins::Uniform(10), Bins::Quantile(10)])
        {
            let curve = calibration_curve(&truth, &scores, &1, bins).unwrap();
            let found = outline(&[curve.observed, curve.predicted]);
            assert_all_close(found, expected, 1e-12, (name, bins));
        }
    }
}

#[test]
fn a_weight_counts_as_repeated_rows_in_the_calibration_curve() {
    let (by, bins) = (Weighted::by(&[3.0, 1.0, 0.0]), Bins::Uniform(2));
    let weighted = by.calibration_curve(&array![1, 0, 1], &array![0.25, 0.5, 1.0], &1, bins);
    let repeated = calibration_curve(&array![1, 1, 1, 0], &array![0.25, 0.25, 0.25, 0.5], &1, bins);
    assert_eq!(weighted.unwrap(), repeated.unwrap());
}

#[test]
fn a_class_without_rows_is_left_out_of_the_means() {
    let probabilities = array![[0.6, 0.3, 0.1], [0.2, 0.7, 0.1], [0.3, 0.2, 0.5]];
    // Class 0 is ranked perfectly, and class 1 wins one of its two pairs.
    assert_eq!(roc_auc_ovr(&array![0, 1, 1], &probabilities, &[0, 1, 2]).unwrap(), 0.75);
    assert_eq!(balanced_accuracy(&array![0, 1, 1], &array![0, 1, 2]).unwrap(), 0.75);
}

#[test]
fn bad_input_is_named() {
    let (truth, scores) = (array!["a", "b"], array![0.2, 0.7]);
    assert_error(roc_auc(&array!["a", "a"], &scores, &"a"), &["every row", "\"a\""]);
    assert_error(average_precision(&truth, &scores, &"c"), &["no row", "\"c\""]);
    assert_error(roc_curve(&truth, &array![0.2, f64::NAN], &"a"), &["NaN at row 1"]);
    assert_error(calibration_curve(&truth, &scores, &"a", Bins::Uniform(0)), &["`n_bins` is 0"]);
    assert_error(calibration_curve(&truth, &-&scores, &"a", Bins::Uniform(2)), &["-0.2 at row 0"]);

    let even = array![[0.5, 0.5], [0.5, 0.5]];
    assert_error(log_loss(&truth, &even, &["a", "c"]), &["\"b\" of row 1"]);
    assert_error(log_loss(&truth, &even, &["a", "a"]), &["twice"]);
    assert_error(brier_score(&truth, &even, &["a"]), &["2 columns", "1 classes"]);
    assert_error(brier_score(&truth, &(even * 3.0), &["a", "b"]), &["1.5 at row 0"]);

    assert_error(Weighted::by(&[1.0]).accuracy(&truth, &truth), &["1 weights"]);
    assert_error(Weighted::by(&[1.0, -1.0]).mae(&scores, &scores), &["-1 at row 1"]);
    assert_error(Weighted::by(&[0.0, 0.0]).roc_auc(&truth, &scores, &"a"), &["weights"]);
}
