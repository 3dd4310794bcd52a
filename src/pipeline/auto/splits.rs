//! Which rows each fit learns from, and which tell it when to stop.

use mlshop_estimators::estimator::training::select;
use mlshop_estimators::estimator::{InnerFolds, Training};
use mlshop_estimators::kernels::distance::gather;
use mlshop_estimators::model_selection::Partition;
use ndarray::Array2;
use serde::{Deserialize, Serialize};

/// More rows than this are not needed to see when to stop.
const ENOUGH_TO_VALIDATE: usize = 50_000;

/// A split for each of the `last` folds. In time order it trains on the earlier folds alone.
pub(super) fn splits(data: Training<'_>, folds: &InnerFolds, last: usize) -> Vec<Partition> {
    let counts = |row: &usize| data.weights.is_none_or(|weights| weights[*row] > 0.0);
    let rows = (0..data.rows.nrows()).filter(counts);
    // One row of each class is in every fit, so that all fits know the same classes.
    let mut anchors = vec![None; data.classes.len().max(1)];
    let class = |row: usize| data.labels.get(row).map_or(0, |&label| label as usize);
    for row in (0..data.rows.nrows()).rev() {
        let key = (!counts(&row), folds.of_row(row), row);
        let anchor = anchors[class(row)].get_or_insert(key);
        *anchor = key.min(*anchor);
    }
    let anchors: Vec<usize> = anchors.into_iter().flatten().map(|(.., row)| row).collect();
    let others = rows.filter(|&row| anchors[class(row)] != row);

    let split = |fold: usize| {
        let (mut test, mut train): (Vec<_>, Vec<_>) =
            others.clone().partition(|&row| folds.of_row(row) == fold);
        train.retain(|&row| folds.may_inform(row, fold));
        if data.times.is_empty() && data.groups.is_empty() && test.len() > 2 * ENOUGH_TO_VALIDATE {
            let step = test.len() / ENOUGH_TO_VALIDATE;
            train.extend(test.chunks(step).flat_map(|run| &run[1..]));
            test = test.into_iter().step_by(step).collect();
        }
        train.extend(&anchors);
        train.sort_unstable();
        Partition { train, test }
    };
    let all = (0..folds.count).rev().map(split);
    let usable = all.filter(|split| !split.test.is_empty() && split.train.len() > anchors.len());
    let splits: Vec<Partition> = usable.take(last).collect();
    if splits.is_empty() {
        // There is too little to hold anything out.
        let all: Vec<usize> = (0..data.rows.nrows()).collect();
        return vec![Partition { train: all.clone(), test: all }];
    }
    splits
}

/// A copy of some rows of the training data.
#[derive(Serialize, Deserialize)]
pub(super) struct Subset {
    rows: Array2<f64>,
    values: Vec<f64>,
    labels: Vec<u32>,
    weights: Option<Vec<f64>>,
}

impl Subset {
    pub fn of(data: Training<'_>, rows: &[usize]) -> Self {
        let (shape, values) =
            ((rows.len(), data.rows.ncols()), gather(data.rows, rows.iter().copied()));
        Self {
            rows: Array2::from_shape_vec(shape, values).expect("rows are whole"),
            values: select(data.values, rows),
            labels: select(data.labels, rows),
            weights: data.weights.map(|weights| select(weights, rows)),
        }
    }

    pub fn training(&self) -> Training<'_> {
        self.within(Training::new(self.rows.view()))
    }

    /// These rows in place of those of `data`.
    pub fn within<'a>(&'a self, data: Training<'a>) -> Training<'a> {
        let Self { rows, values, labels, weights } = self;
        Training { rows: rows.view(), values, labels, weights: weights.as_deref(), ..data }
    }
}
