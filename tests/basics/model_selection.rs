//! Splits and folds against scikit-learn, and what searches do with ties and failures.

use mlshop::linear::Ridge;
use mlshop::model_selection::*;
use mlshop::ndarray::{Array1, Array2, Ix1, array};
use mlshop::prelude::*;
use mlshop::random::RandomState;
use mlshop::tree::DecisionTreeRegressor;
use mlshop::{Error, ErrorKind, Result};
use serde::Deserialize;

use crate::common::data::codes;
use crate::common::{assert_error, fixture, on_threads};

#[derive(Deserialize)]
struct Case {
    input: (u32, usize, usize, bool, f64, usize),
    /// `None` where scikit-learn refuses.
    digests: [Option<u64>; 12],
}

fn digest(partitions: impl IntoIterator<Item = Partition>) -> u64 {
    let lists = partitions.into_iter().flat_map(|rows| [rows.train, rows.test]);
    let items = lists.flat_map(|rows| rows.into_iter().map(|row| row as u64 + 1).chain([0]));
    items.fold(0, |total, item| (total * 1_000_003 + item) % 2_147_483_647)
}

#[test]
fn splits_and_folds_match_scikit_learn() {
    let of_split = |rows: Result<Partition>| rows.ok().map(|rows| digest([rows]));
    let of_folds = |folds: Result<Folds>| folds.ok().map(|folds| digest(folds.iter()));
    for Case { input, digests } in fixture::<Vec<Case>>("splits") {
        let (seed, rows, classes, balanced, share, n_splits) = input;
        let labels = match balanced {
            true => (0..rows).rev().map(|row| row % classes).collect(),
            false => codes(&mut RandomState::new(seed), rows, classes),
        };
        let split = Split::test_share(share).random_state(seed);
        let plain = KFold::new(n_splits).random_state(seed);
        let stratified = StratifiedKFold::new(n_splits).random_state(seed);
        let groups = codes(&mut RandomState::new(seed), rows, classes * classes);
        let grouped = GroupKFold::new(n_splits).random_state(seed);
        let drawn = GroupShuffleSplit::new(n_splits).test_share(share).random_state(seed);
        let forward = TimeSeriesSplit::new(n_splits);
        let window = forward.max_train_size(9).test_size(classes).gap(seed as usize % 4);
        let found = [
            of_split(split.shuffle(false).indices(rows)),
            of_split(split.indices(rows)),
            of_split(split.stratified_indices(&labels)),
            of_folds(plain.split(rows)),
            of_folds(plain.shuffle(true).split(rows)),
            of_folds(stratified.split(&labels)),
            of_folds(stratified.shuffle(true).split(&labels)),
            of_folds(grouped.split(&groups)),
            of_folds(grouped.shuffle(true).split(&groups)),
            of_folds(drawn.split(&groups)),
            of_folds(forward.split(rows)),
            of_folds(window.split(rows)),
        ];
        assert_eq!(found, digests, "{input:?}");
    }
}

/// Row `r` holds `r` and `10 + r`, column by column, and its target is `r`.
fn numbered() -> Dataset<f64, f64, Ix1> {
    let columns = Array2::from_shape_fn((2, 10), |(column, row)| (10 * column + row) as f64);
    Dataset::new(columns.reversed_axes(), Array1::range(0.0, 10.0, 1.0))
}

#[test]
fn a_split_keeps_rows_targets_weights_and_names_together() {
    let data = numbered()
        .with_weights(Array1::range(0.0, 10.0, 1.0))
        .with_feature_names(vec!["a", "b"])
        .with_target_names(vec!["y"]);
    let rows = Split::default().indices(10).unwrap();
    let (train, test) = Split::default().apply(&data).unwrap();
    for (part, rows) in [(train, rows.train), (test, rows.test)] {
        let rows: Array1<f64> = rows.into_iter().map(|row| row as f64).collect();
        assert_eq!(part.records.column(1), &rows + 10.0);
        assert_eq!((&part.targets, &part.weights.mapv(f64::from)), (&rows, &rows));
        assert_eq!([part.feature_names(), part.target_names()].concat(), ["a", "b", "y"]);
        assert!(part.records.is_standard_layout());
    }
    let two_targets = Dataset::new(numbered().records, numbered().records);
    let (train, _) = Split::default().apply(&two_targets).unwrap();
    assert_eq!(train.records, train.targets);
}

#[test]
fn what_cannot_be_split_is_named() {
    for share in [0.0, 1.0, -0.5, f64::NAN] {
        assert_error(Split::test_share(share).indices(10), &["`test_share`", "above 0"]);
    }
    let split = Split::default();
    assert_error(split.indices(1), &["none of the 1 rows"]);
    assert_error(split.stratified_indices(&array!["a", "a", "b"]), &["\"b\"", "only 1 row"]);
    assert_error(split.stratified_indices(&array![0, 0, 1, 1]), &["1 test rows", "2 classes"]);
    assert_error(split.shuffle(false).stratified_indices(&array![0, 0]), &["`shuffle`"]);
    assert_error(split.apply(&numbered().with_targets(array![1.0])), &["10 rows", "1 targets"]);
    assert_error(split.apply(&numbered().with_weights(array![1.0])), &["1 weights"]);
    assert_error(split.indices(11).unwrap().apply(&numbered()), &["no row 10"]);
    assert_error(KFold::new(1).split(10), &["`n_splits` is 1", "at least 2"]);
    assert_error(KFold::new(usize::MAX).split(10), &["number of rows, 10"]);
    assert_error(StratifiedKFold::new(3).split(&array![0, 0, 1, 1]), &["largest class, 2"]);
    assert_error(GroupKFold::new(3).split(&array![0, 0, 1, 1]), &["number of groups, 2"]);
    assert_error(GroupShuffleSplit::new(1).split(&array![0, 0]), &["none of the 1 groups"]);
    assert_error(GroupShuffleSplit::new(usize::MAX).split(&array![0, 1]), &["limit"]);
    assert_error(TimeSeriesSplit::new(usize::MAX).split(10), &["number of rows, 10"]);
    assert_error(TimeSeriesSplit::new(2).test_size(usize::MAX).split(10), &["none of the 10"]);
    assert_error(TimeSeriesSplit::new(2).gap(4).split(10), &["gap of 4"]);
}

#[test]
fn the_first_of_equal_candidates_wins() {
    let search =
        grid_search_with([1.0, 3.0, 2.0, 3.0], &numbered(), KFold::new(2), |&c, _, _| Ok(c));
    let search = search.unwrap();
    assert_eq!((search.best_index(), search.best_score()), (1, 3.0));
}

#[test]
fn scores_come_in_the_order_of_the_folds() {
    let folds = KFold::new(5).split(10).unwrap();
    for threads in [1, 4] {
        let scores = on_threads(threads, || {
            cross_val_score_with(&numbered(), &folds, |_, test| Ok(test.targets.sum())).unwrap()
        });
        assert_eq!(scores.per_fold(), [1.0, 5.0, 9.0, 13.0, 17.0]);
    }
}

#[test]
fn the_first_failure_is_reported_on_any_number_of_threads() {
    for threads in [1, 2, 8] {
        let search = on_threads(threads, || {
            grid_search_with(0..20, &numbered(), KFold::new(5), |&candidate, _, test| {
                let fails = candidate >= 7 && test.targets[0] >= 4.0;
                if fails { Err(Error::new(ErrorKind::Limit, "too much")) } else { Ok(1.0) }
            })
        });
        let error = assert_error(search, &["candidate 7, fold 2: too much"]);
        assert_eq!(error.kind(), ErrorKind::Limit);
    }
}

#[test]
fn what_cannot_be_cross_validated_is_named() {
    let (ridge, folds) = (Ridge::params(), KFold::new(2));
    let mut gappy = numbered();
    gappy.records[[8, 1]] = f64::NAN;
    assert_error(cross_val_score(&ridge, &gappy, folds), &["row 8, column 1"]);
    let mut gappy = numbered();
    gappy.targets[8] = f64::NAN;
    assert_error(cross_val_score(&ridge, &gappy, folds), &["NaN at row 8"]);
    assert_error(cross_val_score(&ridge, &numbered(), KFold::new(10)), &["R²", "one row"]);
    let weighted = numbered().with_weights(Array1::ones(10));
    assert_error(cross_val_score(&ridge, &weighted, folds), &["weights"]);
    let other_rows = folds.split(9).unwrap();
    assert_error(cross_val_score(&ridge, &numbered(), &other_rows), &["9 rows", "10 targets"]);
    assert_error(cross_val_score_with(&numbered(), folds, |_, _| Ok(f64::NAN)), &["NaN"]);
    assert_error(
        grid_search([(); 0], |()| Ridge::params(), &numbered(), folds),
        &["no candidates"],
    );
}

#[test]
fn an_estimator_that_takes_missing_values_is_cross_validated_on_them() {
    let (tree, folds, mut gappy) = (DecisionTreeRegressor::params(), KFold::new(2), numbered());
    gappy.records[[8, 1]] = f64::NAN;
    let by_hand = cross_val_score_with(&gappy, folds, |train, test| tree.fit(&train)?.score(&test));
    assert_eq!(cross_val_score(&tree, &gappy, folds).unwrap(), by_hand.unwrap());
    grid_search([()], |()| tree.clone(), &gappy, folds).unwrap();
    assert_error(grid_search([()], |()| Ridge::params(), &gappy, folds), &["row 8, column 1"]);
}

#[test]
fn folds_can_be_assigned_by_hand() {
    let folds = Folds::assigned(vec![1, 0, 1, 2]).unwrap();
    assert_eq!(Vec::from_iter(folds.iter().map(|fold| fold.test)), [vec![1], vec![0, 2], vec![3]]);
    assert_error(Folds::assigned(vec![0, 0]), &["at least 2"]);
    assert_error(Folds::assigned(vec![0, usize::MAX]), &["fold 1 has no rows"]);
}
