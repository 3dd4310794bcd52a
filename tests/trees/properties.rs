//! Each fast path against its naive twin, and one thread against several.

use mlshop::ensemble::*;
use mlshop::ndarray::{Array1, Array2, Axis, s};
use mlshop::prelude::*;
use mlshop::random::RandomState;
use mlshop::tree::*;

use crate::common::{assert_all_close, on_threads};
use crate::naive::{Twin, leaf, outline};
use crate::tables::{KINDS, classes, table};

const CRITERIA: [Option<Criterion>; 3] = [Some(Criterion::Gini), Some(Criterion::Entropy), None];

/// Returns the number of nodes.
#[track_caller]
fn assert_equals_twin(twin: Twin, features: &Array2<f64>, labels: &Array1<usize>) -> usize {
    macro_rules! outline {
        ($params:expr, $targets:expr) => {{
            let params = $params
                .n_estimators(1)
                .bootstrap(twin.bootstrap)
                .max_features(MaxFeatures::Count(twin.max_features))
                .min_samples_leaf(twin.min_samples_leaf)
                .random_state(twin.seed);
            outline(&params.fit(&DatasetBase::new(features.view(), $targets)).unwrap().trees()[0])
        }};
    }
    let values = labels.mapv(|label| label as f64);
    let found = match (twin.criterion, twin.random_thresholds) {
        (Some(by), false) => {
            outline!(RandomForestClassifier::params().criterion(by), labels.view())
        }
        (Some(by), true) => outline!(ExtraTreesClassifier::params().criterion(by), labels.view()),
        (None, false) => outline!(RandomForestRegressor::params(), values),
        (None, true) => outline!(ExtraTreesRegressor::params(), values),
    };
    let expected = twin.grow(features, labels.as_slice().unwrap());
    let difference = found.iter().zip(&expected).enumerate().find(|(_, (a, b))| a != b);
    assert_eq!(difference, None, "{twin:?} on {:?}", features.dim());
    found.len()
}

/// Draws a table and parameters from the seed.
fn assert_random_case_equals_twin(seed: u32, rows: usize, width: usize) {
    let mut random = RandomState::new(seed);
    let columns: String = (0..width).map(|_| KINDS[random.below(KINDS.len())] as char).collect();
    let (features, signal) = table(seed, rows, &columns);
    let mut labels = classes(&signal, [2, 2, 3, 6, 30][random.below(5)]);
    if random.below(4) == 0 {
        random.shuffle(labels.as_slice_mut().unwrap());
    }
    let twin = Twin {
        criterion: CRITERIA[seed as usize % 3],
        random_thresholds: seed % 4 == 3,
        bootstrap: random.below(2) == 0,
        max_features: 1 + random.below(width),
        min_samples_leaf: [1, 1, 2, 25][random.below(4)],
        seed,
    };
    assert_equals_twin(twin, &features, &labels);
}

#[test]
fn small_and_middling_trees_equal_the_twins() {
    for seed in 0..360 {
        let rows = 1 + RandomState::new(seed).below([40, 200, 200, 600, 1500][seed as usize % 5]);
        assert_random_case_equals_twin(seed, rows, 1 + seed as usize % 7);
    }
}

/// These are past the sizes at which columns are ranked on threads and subtrees get subsets.
#[test]
fn large_trees_equal_the_twins() {
    for (seed, rows, width) in [(1, 24_000, 6), (3, 24_000, 6), (2, 700, 200), (6, 1000, 1100)] {
        let (features, signal) = table(seed, rows, &"umfnzu".repeat(width)[..width]);
        let twin = Twin {
            criterion: CRITERIA[seed as usize % 3],
            random_thresholds: seed == 3,
            bootstrap: seed != 6,
            max_features: width.min(400) / 2,
            min_samples_leaf: 1,
            seed,
        };
        assert_equals_twin(twin, &features, &classes(&signal, 3));
    }
}

/// Every threshold of a chequerboard gains nothing, so ties and rounding decide everything.
#[test]
fn chequerboards_equal_the_twins() {
    let mut unsplit = 0;
    for (seed, side) in (0..).zip([2, 3, 7, 10, 11, 13, 15, 23, 35].repeat(3)) {
        let cell = |(row, axis): (usize, usize)| [row / side, row % side][axis];
        let features = Array2::from_shape_fn((side * side, 2), cell);
        let levels = (2..).find(|levels| side % levels == 0).unwrap();
        let labels = features.sum_axis(Axis(1)) % levels;
        let twin = Twin {
            criterion: CRITERIA[seed as usize / 9],
            random_thresholds: false,
            bootstrap: false,
            max_features: 2,
            min_samples_leaf: 1,
            seed,
        };
        let nodes = assert_equals_twin(twin, &features.mapv(|value| value as f64), &labels);
        unsplit += usize::from(nodes == 1);
    }
    assert!(unsplit > 0, "no case has a gain that rounds to a loss");
}

#[test]
fn rounding_of_fractional_targets_does_not_depend_on_the_order_of_rows() {
    for seed in 0..10 {
        let (features, signal) = table(seed, 500, "umfdz");
        let order = RandomState::new(seed).permutation(500);
        let shuffled =
            Dataset::new(features.select(Axis(0), &order), signal.select(Axis(0), &order));
        let params = DecisionTreeRegressor::params().random_state(seed);
        let [first, second] =
            [Dataset::new(features, signal), shuffled].map(|data| params.fit(&data));
        assert_eq!(outline(first.unwrap().tree()), outline(second.unwrap().tree()), "seed {seed}");
    }
}

#[test]
fn batches_of_any_size_get_the_mean_of_the_leaves() {
    let (features, signal) = table(5, 6000, "umfnzw");
    let train =
        DatasetBase::new(features.slice(s![..300, ..]), classes(&signal, 4).slice_move(s![..300]));
    let params = ExtraTreesClassifier::params().n_estimators(7).min_samples_leaf(3);
    let model = params.fit(&train).unwrap();
    for rows in [1, 2, 3, 4, 5, 8, 9, 255, 257, 6000] {
        let queries = features.slice(s![6000 - rows.., ..]);
        let (shares, labels) = (model.predict_proba(&queries).unwrap(), model.predict(&queries));
        for ((row, shares), label) in queries.rows().into_iter().zip(shares.rows()).zip(labels) {
            let values = model.trees().iter().map(|tree| Array1::from(leaf(tree, row).value()));
            let mean = values.reduce(|sum, value| sum + value).unwrap() / 7.0;
            assert_all_close(shares, &mean, 0.0, rows);
            let first_best = mean.iter().position(|share| mean.iter().all(|other| share >= other));
            assert_eq!(label, model.classes()[first_best.unwrap()]);
        }
    }
}

/// `predict` stops asking trees about a row once its class is certain.
#[test]
fn the_class_is_the_first_likeliest_however_close_the_vote() {
    let (features, signal) = table(3, 3000, "umfnzw");
    for (count, leaf_size) in [(2, 1), (2, 4), (5, 1)] {
        let labels = classes(&signal, count).slice_move(s![..200]);
        let params = RandomForestClassifier::params().n_estimators(40).min_samples_leaf(leaf_size);
        let model = params.fit(&DatasetBase::new(features.slice(s![..200, ..]), labels)).unwrap();
        let shares = model.predict_proba(&features).unwrap();
        for (shares, label) in shares.rows().into_iter().zip(model.predict(&features)) {
            let first_best = shares.iter().position(|it| shares.iter().all(|other| it >= other));
            assert_eq!(label, model.classes()[first_best.unwrap()], "{shares}");
        }
    }
}

#[test]
fn a_batch_is_split_on_a_column_past_16_bits() {
    let mut features = Array2::zeros((8, 70_000));
    features.slice_mut(s![4.., 69_999]).fill(1.0);
    let train = Dataset::new(features, Array1::from_iter((0..8_usize).map(|row| row / 4)));
    let model = DecisionTreeClassifier::params().fit(&train).unwrap();
    assert_eq!(model.predict(train.records()), train.targets());
}

#[test]
fn rows_with_gaps_get_the_same_answer_alone_and_in_a_batch() {
    let (features, signal) = table(2, 600, "ghuo");
    let train = DatasetBase::new(features.view(), signal.view());
    let model = ExtraTreesRegressor::params().n_estimators(9).fit(&train).unwrap();
    let together = model.predict(&features);
    for (row, expected) in features.rows().into_iter().zip(together) {
        assert_eq!(model.predict(&row.insert_axis(Axis(0)))[0], expected);
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let (features, signal) = table(9, 9000, "umfnzwsb");
    let labelled = DatasetBase::new(features.view(), classes(&signal, 5));
    let valued = DatasetBase::new(features.view(), signal.view());
    let run = || {
        let forest = RandomForestClassifier::params().n_estimators(8).oob_score(true);
        let forest = forest.fit(&labelled).unwrap();
        let extra = ExtraTreesRegressor::params().n_estimators(3).fit(&valued).unwrap();
        let tree = DecisionTreeRegressor::params().fit(&valued).unwrap();
        (forest.predict_proba(&features).unwrap(), extra.predict(&features), forest, extra, tree)
    };
    assert!(on_threads(1, run) == on_threads(3, run));
}
