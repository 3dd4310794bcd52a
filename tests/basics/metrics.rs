//! The scores against scikit-learn, against their definitions, and on hard cases.

use mlshop::metrics::AverageMethod::{Arithmetic, Geometric, Max, Min};
use mlshop::metrics::*;
use mlshop::ndarray::{Array1, Array2, array, s};
use mlshop::random::RandomState;
use serde::Deserialize;

use crate::common::data::{Recipe, Sample, codes};
use crate::common::{assert_all_close, assert_close, assert_error, fixture};

#[derive(Deserialize)]
struct Case {
    recipe: Recipe,
    accuracy: f64,
    confusion: Option<Vec<usize>>,
    per_class: Option<Vec<f64>>,
    averages: Vec<f64>,
    regression: Vec<f64>,
    agreement: Vec<f64>,
    dispersion: Vec<f64>,
}

#[test]
fn scores_match_scikit_learn() {
    for case in fixture::<Vec<Case>>("metrics") {
        let (recipe, classes) = (case.recipe, case.recipe.classes);
        let Sample { features: x, labels: truth, values } = recipe.make();
        let mut guess = codes(&mut RandomState::new(recipe.seed), recipe.rows, 2 * classes);
        guess.zip_mut_with(&truth, |guess, &truth| {
            *guess = [*guess, truth][usize::from(*guess > classes)]
        });

        let report = classification_report(&truth, &guess).unwrap();
        let three = |line: &ClassScores| [line.precision, line.recall, line.f1];
        assert_eq!([accuracy(&truth, &guess).unwrap(), report.accuracy()], [case.accuracy; 2]);
        let averages = [report.macro_avg(), report.weighted_avg()];
        assert_all_close(averages.iter().flat_map(three), case.averages, 1e-14, recipe);
        if let Some((counts, per_class)) = case.confusion.zip(case.per_class) {
            let matrix = confusion_matrix(&truth, &guess).unwrap();
            assert_eq!(matrix.counts().as_slice().unwrap(), counts);
            assert_all_close(report.per_class().iter().flat_map(three), per_class, 1e-14, recipe);
        }

        let first = x.column(0);
        let regression = [r2(&values, &first), rmse(&values, &first), mae(&values, &first)];
        assert_all_close(regression.map(Result::unwrap), case.regression, 1e-12, recipe);

        let by_pairs = [
            adjusted_rand(&truth, &guess),
            v_measure(&truth, &guess),
            fowlkes_mallows(&truth, &guess),
        ];
        let adjusted =
            [Min, Geometric, Arithmetic, Max].map(|by| adjusted_mutual_info(&truth, &guess, by));
        let agreement = by_pairs.into_iter().chain(adjusted).map(Result::unwrap);
        assert_all_close(agreement, case.agreement, 1e-10, recipe);

        let dispersion = [calinski_harabasz(&x, &guess), davies_bouldin(&x, &guess)];
        assert_all_close(dispersion.map(Result::unwrap), case.dispersion, 1e-7, recipe);
    }
}

/// Mutual information straight from its definition.
fn naive_information(a: &[usize], b: &[usize]) -> f64 {
    let share = |holds: &dyn Fn(usize) -> bool| {
        (0..a.len()).filter(|&row| holds(row)).count() as f64 / a.len() as f64
    };
    let term = |row: usize| {
        let (same_a, same_b) = (|other| a[other] == a[row], |other| b[other] == b[row]);
        (share(&|other| same_a(other) && same_b(other)) / share(&same_a) / share(&same_b)).ln()
    };
    (0..a.len()).map(term).sum::<f64>() / a.len() as f64
}

fn orderings(items: &[usize]) -> Vec<Vec<usize>> {
    let Some((&first, rest)) = items.split_first() else { return vec![vec![]] };
    let insert = |shorter: Vec<usize>| {
        (0..items.len()).map(move |at| [&shorter[..at], &[first], &shorter[at..]].concat())
    };
    orderings(rest).into_iter().flat_map(insert).collect()
}

#[test]
fn chance_is_the_mean_over_every_shuffle() {
    let mut random = RandomState::new(0);
    for _ in 0..30 {
        let (truth, clusters) = (codes(&mut random, 6, 3), codes(&mut random, 6, 4));
        let (a, b) = (truth.to_vec(), clusters.to_vec());
        let chance = orderings(&b).iter().map(|b| naive_information(&a, b)).sum::<f64>() / 720.0;
        let best = naive_information(&a, &a).max(naive_information(&b, &b));
        let expected = (naive_information(&a, &b) - chance) / (best - chance);
        assert_close(
            adjusted_mutual_info(&truth, &clusters, Max).unwrap(),
            expected,
            1e-12,
            (a, b),
        );
    }
}

#[test]
fn trivial_groupings_have_fixed_scores() {
    let (together, apart) = (array![0, 0, 0], array![0, 1, 2]);
    for by in [Min, Geometric, Arithmetic, Max] {
        assert_eq!(adjusted_mutual_info(&together, &array![1, 1, 1], by).unwrap(), 1.0);
        assert_eq!(adjusted_mutual_info(&apart, &array![2, 0, 1], by).unwrap(), 1.0);
        assert_eq!(adjusted_mutual_info(&together, &apart, by).unwrap(), 0.0);
        assert_eq!(adjusted_mutual_info(&array![0, 0, 1], &apart, by).unwrap(), 0.0);
    }
    for (other, score) in [(&together, 1.0), (&apart, 0.0)] {
        assert_eq!(adjusted_rand(&together, other).unwrap(), score);
        assert_eq!(v_measure(&together, other).unwrap(), score);
        assert_eq!(fowlkes_mallows(&together, other).unwrap(), score);
    }
}

#[test]
fn counts_of_pairs_do_not_overflow() {
    let [halves, quarters] = [2, 4].map(|kinds| Array1::from_shape_fn(400_000, |row| row % kinds));
    assert_close(adjusted_rand(&halves, &quarters).unwrap(), 0.499998125, 1e-9, "Rand");
    assert_close(fowlkes_mallows(&halves, &quarters).unwrap(), 0.707105013, 1e-9, "Fowlkes");
    // On so many rows chance yields (2 - 1)(4 - 1) / 2n, to within 1 / n².
    let (shared, chance) = (2_f64.ln(), 3.0 / 800_000.0);
    let expected = (shared - chance) / (2.0 * shared - chance);
    assert_close(adjusted_mutual_info(&halves, &quarters, Max).unwrap(), expected, 1e-10, "AMI");
}

#[test]
fn a_class_that_is_never_predicted_scores_zero() {
    let truth = array!["a", "a", "a", "b", "\u{1b}[2J"];
    let report = classification_report(&truth, &array!["a", "a", "b", "b", "b"]).unwrap();
    let lines = report.per_class().iter().map(|class| (class.precision, class.recall));
    assert_eq!(lines.collect::<Vec<_>>(), [(0.0, 0.0), (1.0, 2.0 / 3.0), (1.0 / 3.0, 1.0)]);
    let expected = [
        r"              precision     recall   f1-score    support",
        r"   \u{1b}[2J       0.00       0.00       0.00          1",
        r"           a       1.00       0.67       0.80          3",
        r"           b       0.33       1.00       0.50          1",
        r"    accuracy                             0.60          5",
        r"   macro avg       0.44       0.56       0.43          5",
        r"weighted avg       0.67       0.60       0.58          5",
    ];
    assert_eq!(report.to_string().lines().collect::<Vec<_>>(), expected);
    assert!(format!("{report:.4}").contains("0.6667"));
}

#[test]
fn a_constant_truth_scores_one_or_zero() {
    for value in [3.0, 0.1] {
        let truth = Array1::from_elem(3, value);
        assert_eq!(r2(&truth, &truth).unwrap(), 1.0);
        assert_eq!(r2(&truth, &array![value, value, 4.0]).unwrap(), 0.0);
    }
}

#[test]
fn scores_hold_at_any_magnitude_and_far_from_the_origin() {
    let (rows, clusters) = (array![[0.0], [2.0], [10.0], [12.0]], array![0, 0, 1, 1]);
    for (unit, origin) in [(1e200, 0.0), (1e-200, 0.0), (1.0, 1e15)] {
        let [truth, guess] =
            [array![1.0, 2.0, 3.0], array![1.0, 2.0, 4.0]].map(|y| y * unit + origin);
        let x = &rows * unit + origin;
        let found = [
            r2(&truth, &guess).unwrap(),
            rmse(&truth, &guess).unwrap() / unit,
            mae(&truth, &guess).unwrap() / unit,
            calinski_harabasz(&x, &clusters).unwrap(),
            davies_bouldin(&x, &clusters).unwrap(),
        ];
        assert_all_close(found, [0.5, 3_f64.sqrt().recip(), 1.0 / 3.0, 50.0, 0.2], 1e-12, unit);
    }
}

#[test]
fn clusters_without_spread_or_distance_score_as_in_scikit_learn() {
    let clusters = array![0, 0, 0, 1, 1];
    let points = array![[0.1], [0.1], [0.1], [0.7], [0.7]];
    assert_eq!(calinski_harabasz(&points, &clusters).unwrap(), 1.0);
    assert_eq!(davies_bouldin(&points, &clusters).unwrap(), 0.0);
    let rings = array![[0.1], [0.2], [0.3], [0.0], [0.4]];
    assert_eq!(davies_bouldin(&rings, &clusters).unwrap(), 0.0);
}

#[test]
fn bad_input_is_named() {
    let (three, numbers) = (array![0, 1, 1], array![1.0, f64::NAN, 3.0]);
    assert_error(accuracy(&three, &three.slice(s![..2])), &["3 true values", "2 predictions"]);
    assert_error(classification_report(&three.slice(s![..0]), &three.slice(s![..0])), &["no rows"]);
    assert_error(adjusted_rand(&three, &array!["a"]), &["3", "1"]);
    assert_error(rmse(&array![1.0, 2.0, 3.0], &numbers), &["predictions", "NaN", "row 1"]);
    let many = Array1::from_iter(0..5_001);
    assert_error(confusion_matrix(&many, &many), &["5001", "5000"]);

    let rows = Array2::<f64>::eye(3);
    assert_error(calinski_harabasz(&rows, &array![7, 7, 7]), &["at least 2 clusters"]);
    assert_error(davies_bouldin(&rows, &array![0, 1, 2]), &["3 for 3 rows"]);
    assert_error(davies_bouldin(&rows, &array![0, 1]), &["3 rows", "2 cluster labels"]);
    assert_error(davies_bouldin(&(rows / 0.0), &three), &["row 0, column 0"]);
}
