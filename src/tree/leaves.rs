//! What a tree keeps of its training rows: sums per leaf. Those of other nodes follow from them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Criterion;
use crate::persist::{Consistency, ensure, ensure_finite};

/// What a model's trees predict.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Task {
    Classification { classes: usize, criterion: Criterion },
    Regression,
}

impl Task {
    /// The numbers in a prediction: a share per class, or one value.
    pub(super) fn outputs(self) -> usize {
        match self {
            Self::Classification { classes, .. } => classes,
            Self::Regression => 1,
        }
    }
}

/// A tree's leaves from left to right. `rows` counts distinct training rows; a weight counts a
/// row as often as the bootstrap drew it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Leaves {
    /// Leaf `i` has the (class, weight) pairs `weights[starts[i]..starts[i + 1]]`. Absent classes
    /// are left out, so a tree's size does not grow with their number.
    Classes {
        rows: Vec<u32>,
        starts: Vec<u32>,
        weights: Vec<(u32, u32)>,
    },
    Values {
        rows: Vec<u32>,
        weights: Vec<u32>,
        means: Vec<f64>,
        variances: Vec<f64>,
    },
}

impl Leaves {
    pub(super) fn of_classes() -> Self {
        Self::Classes { rows: vec![], starts: vec![0], weights: vec![] }
    }

    pub(super) fn of_values() -> Self {
        Self::Values { rows: vec![], weights: vec![], means: vec![], variances: vec![] }
    }

    pub(super) fn push_classes(&mut self, count: usize, pairs: impl Iterator<Item = (u32, u32)>) {
        let Self::Classes { rows, starts, weights } = self else { unreachable!("a regressor") };
        rows.push(count as u32);
        weights.extend(pairs);
        starts.push(weights.len() as u32);
    }

    pub(super) fn push_value(&mut self, count: usize, weight: u32, mean: f64, variance: f64) {
        let Self::Values { rows, weights, means, variances } = self else {
            unreachable!("a classifier")
        };
        rows.push(count as u32);
        weights.push(weight);
        means.push(mean);
        variances.push(variance);
    }

    pub(super) fn shrink_to_fit(&mut self) {
        match self {
            Self::Classes { rows, starts, weights } => {
                [rows, starts].into_iter().for_each(Vec::shrink_to_fit);
                weights.shrink_to_fit();
            }
            Self::Values { rows, weights, means, variances } => {
                [rows, weights].into_iter().for_each(Vec::shrink_to_fit);
                [means, variances].into_iter().for_each(Vec::shrink_to_fit);
            }
        }
    }

    /// Adds a leaf's prediction to `sums`, which has one place per output.
    #[inline(always)]
    pub(super) fn add_prediction(&self, leaf: usize, sums: &mut [f64]) {
        match self {
            Self::Classes { starts, weights, .. } => match *class_weights(starts, weights, leaf) {
                [(class, _)] => sums[class as usize] += 1.0,
                ref mixed => {
                    let total: u64 = mixed.iter().map(|&(_, weight)| u64::from(weight)).sum();
                    for &(class, weight) in mixed {
                        sums[class as usize] += f64::from(weight) / total as f64;
                    }
                }
            },
            Self::Values { means, .. } => sums[0] += means[leaf],
        }
    }

    pub(super) fn summary(&self, leaf: usize) -> Summary {
        match self {
            Self::Classes { rows, starts, weights } => {
                let pairs = class_weights(starts, weights, leaf).iter();
                let classes: BTreeMap<_, _> =
                    pairs.map(|&(class, weight)| (class as usize, f64::from(weight))).collect();
                let (rows, weight) = (rows[leaf] as usize, classes.values().sum());
                Summary { rows, weight, classes, ..Summary::default() }
            }
            Self::Values { rows, weights, means, variances } => Summary {
                rows: rows[leaf] as usize,
                weight: weights[leaf].into(),
                classes: BTreeMap::new(),
                mean: means[leaf],
                variance: variances[leaf],
            },
        }
    }

    pub(super) fn check(&self, task: Task, leaves: usize) -> Consistency {
        const MISCOUNTED: &str = "a tree's leaves do not match its splits";
        const EMPTY: &str = "a tree has an empty leaf";
        match (self, task) {
            (Self::Classes { rows, starts, weights }, Task::Classification { classes, .. }) => {
                ensure(rows.len() == leaves && starts.len() == leaves + 1, MISCOUNTED)?;
                ensure(starts[0] == 0 && starts[leaves] as usize == weights.len(), MISCOUNTED)?;
                ensure(starts.is_sorted_by(|a, b| a < b) && !rows.contains(&0), EMPTY)?;
                ensure(weights.iter().all(|&(_, weight)| weight > 0), EMPTY)?;
                let is_sound = |pairs: &[(u32, u32)]| {
                    pairs.is_sorted_by(|a, b| a.0 < b.0)
                        && pairs.iter().all(|&(class, _)| (class as usize) < classes)
                };
                let mut each = (0..leaves).map(|leaf| class_weights(starts, weights, leaf));
                ensure(each.all(is_sound), "a leaf's classes are unknown or out of order")
            }
            (Self::Values { rows, weights, means, variances }, Task::Regression) => {
                let lengths = [rows.len(), weights.len(), means.len(), variances.len()];
                ensure(lengths == [leaves; 4], MISCOUNTED)?;
                ensure(!rows.contains(&0) && !weights.contains(&0), EMPTY)?;
                ensure_finite(means.iter().chain(variances))
            }
            _ => Err("it mixes classification and regression"),
        }
    }
}

#[inline(always)]
fn class_weights<'a>(starts: &[u32], weights: &'a [(u32, u32)], leaf: usize) -> &'a [(u32, u32)] {
    &weights[starts[leaf] as usize..starts[leaf + 1] as usize]
}

/// The training rows of any node.
#[derive(Default)]
pub(super) struct Summary {
    pub(super) rows: usize,
    pub(super) weight: f64,
    /// The weight of each class that is present; empty in a regressor.
    pub(super) classes: BTreeMap<usize, f64>,
    pub(super) mean: f64,
    variance: f64,
}

impl Summary {
    pub(super) fn merge(self, other: Self) -> Self {
        let weight = self.weight + other.weight;
        let (ours, theirs, gap) =
            (self.weight / weight, other.weight / weight, other.mean - self.mean);
        let mean = self.mean + theirs * gap;
        let variance = ours * self.variance + theirs * other.variance + ours * theirs * gap * gap;
        let (mut classes, mut fewer) = (self.classes, other.classes);
        if classes.len() < fewer.len() {
            std::mem::swap(&mut classes, &mut fewer);
        }
        for (class, weight) in fewer {
            *classes.entry(class).or_default() += weight;
        }
        Self { rows: self.rows + other.rows, weight, classes, mean, variance }
    }

    pub(super) fn impurity(&self, task: Task) -> f64 {
        match task {
            Task::Classification { criterion, .. } => {
                criterion.impurity(self.weight, self.classes.values().copied())
            }
            Task::Regression => self.variance,
        }
    }

    /// The heaviest class, and of those the first.
    pub(super) fn class(&self) -> Option<usize> {
        self.classes.iter().min_by(|a, b| b.1.total_cmp(a.1)).map(|(&class, _)| class)
    }
}
