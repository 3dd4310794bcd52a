//! Leaf statistics. Those of inner nodes are computed from them.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Criterion;
use super::numbers::{ClassWeights, NumberList};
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

/// A tree's leaves from left to right. `rows` counts distinct training rows; a weight sums their
/// sample weights, or how often the bootstrap drew them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Leaves {
    /// Leaf `i` has the (class, weight) pairs `weights[starts[i]..starts[i + 1]]`. Absent classes
    /// are left out, so a tree's size does not grow with their number.
    Classes {
        rows: NumberList,
        starts: NumberList,
        weights: ClassWeights,
    },
    Values {
        rows: NumberList,
        weights: NumberList,
        means: Vec<f64>,
        variances: Vec<f64>,
    },
}

impl Leaves {
    pub(super) fn rows(&self) -> &NumberList {
        let (Self::Classes { rows, .. } | Self::Values { rows, .. }) = self;
        rows
    }

    /// Adds a leaf's prediction to `sums`, which has one place per output.
    #[inline(always)]
    pub(super) fn add_prediction(&self, leaf: usize, sums: &mut [f64]) {
        match self {
            Self::Classes { starts, weights: ClassWeights { classes, weights }, .. } => {
                let pairs = pairs_of(starts, leaf);
                if pairs.start + 1 == pairs.end {
                    return sums[classes.index(pairs.start)] += 1.0;
                }
                let total: f64 = pairs.clone().map(|at| weights.get(at)).sum();
                pairs.for_each(|at| sums[classes.index(at)] += weights.get(at) / total);
            }
            Self::Values { means, .. } => sums[0] += means[leaf],
        }
    }

    pub(super) fn summary(&self, leaf: usize) -> NodeStats {
        let rows = self.rows().index(leaf);
        match self {
            Self::Classes { starts, weights: ClassWeights { classes, weights }, .. } => {
                let classes: BTreeMap<_, _> =
                    pairs_of(starts, leaf).map(|at| (classes.index(at), weights.get(at))).collect();
                NodeStats { rows, weight: classes.values().sum(), classes, ..NodeStats::default() }
            }
            Self::Values { weights, means, variances, .. } => NodeStats {
                rows,
                weight: weights.get(leaf),
                classes: BTreeMap::new(),
                mean: means[leaf],
                variance: variances[leaf],
            },
        }
    }

    pub(super) fn check(&self, leaves: usize) -> Consistency {
        const MISCOUNTED: &str = "a tree's leaves do not match its splits";
        const EMPTY: &str = "a tree has an empty leaf";
        ensure(self.rows().len() == leaves && self.rows().are_counts(), MISCOUNTED)?;
        let weights = match self {
            Self::Classes { starts, weights: ClassWeights { classes, weights }, .. } => {
                ensure(starts.len() == leaves + 1 && starts.are_counts(), MISCOUNTED)?;
                ensure(starts.index(0) == 0 && starts.index(leaves) == weights.len(), MISCOUNTED)?;
                ensure(starts.iter().is_sorted_by(|a, b| a < b), EMPTY)?;
                let is_ordered = |leaf| {
                    pairs_of(starts, leaf).map(|at| classes.index(at)).is_sorted_by(|a, b| a < b)
                };
                ensure((0..leaves).all(is_ordered), "a leaf's classes are out of order")?;
                weights
            }
            Self::Values { weights, means, variances, .. } => {
                ensure([weights.len(), means.len(), variances.len()] == [leaves; 3], MISCOUNTED)?;
                ensure_finite(means.iter().chain(variances))?;
                weights
            }
        };
        ensure(self.rows().iter().chain(weights.iter()).all(|amount| amount > 0.0), EMPTY)?;
        ensure_finite(&[weights.iter().sum()])
    }

    pub(super) fn check_task(&self, task: Task) -> Consistency {
        match (self, task) {
            (Self::Classes { weights, .. }, Task::Classification { classes, .. }) => {
                let are_known = weights.classes.iter().all(|class| class < classes as f64);
                ensure(are_known, "a leaf's classes are unknown")
            }
            (Self::Values { .. }, Task::Regression) => Ok(()),
            _ => Err("it mixes classification and regression"),
        }
    }
}

#[inline(always)]
fn pairs_of(starts: &NumberList, leaf: usize) -> Range<usize> {
    starts.index(leaf)..starts.index(leaf + 1)
}

/// Takes the leaves of either a classifier or a regressor, from left to right.
#[derive(Default)]
pub(super) struct LeavesBuilder {
    rows: Vec<u32>,
    ends: Vec<u32>,
    class_weights: Vec<(u32, f64)>,
    /// Weight, mean and variance.
    values: Vec<[f64; 3]>,
}

impl LeavesBuilder {
    pub(super) fn push_classes(&mut self, rows: usize, pairs: impl Iterator<Item = (u32, f64)>) {
        self.rows.push(rows as u32);
        self.class_weights.extend(pairs);
        self.ends.push(self.class_weights.len() as u32);
    }

    pub(super) fn push_value(&mut self, rows: usize, weight: f64, mean: f64, variance: f64) {
        self.rows.push(rows as u32);
        self.values.push([weight, mean, variance]);
    }

    pub(super) fn finish(self) -> Leaves {
        let rows = NumberList::new(self.rows.iter().map(|&rows| rows.into()));
        if self.values.is_empty() {
            let starts = NumberList::new([0].iter().chain(&self.ends).map(|&start| start.into()));
            return Leaves::Classes { rows, starts, weights: self.class_weights.into() };
        }
        let column = |at: usize| self.values.iter().map(move |leaf| leaf[at]);
        let (means, variances) = (column(1).collect(), column(2).collect());
        Leaves::Values { rows, weights: NumberList::new(column(0)), means, variances }
    }
}

/// The training rows of any node.
#[derive(Default)]
pub(super) struct NodeStats {
    pub(super) rows: usize,
    pub(super) weight: f64,
    /// The weight of each class that is present; empty in a regressor.
    pub(super) classes: BTreeMap<usize, f64>,
    pub(super) mean: f64,
    variance: f64,
}

impl NodeStats {
    pub(super) fn merge(self, other: Self) -> Self {
        let weight = self.weight + other.weight;
        let (ours, theirs, delta) =
            (self.weight / weight, other.weight / weight, other.mean - self.mean);
        let mean = self.mean + theirs * delta;
        let variance =
            ours * self.variance + theirs * other.variance + ours * theirs * delta * delta;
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

    /// The class with the most weight, the first on a tie.
    pub(super) fn class(&self) -> Option<usize> {
        self.classes.iter().min_by(|a, b| b.1.total_cmp(a.1)).map(|(&class, _)| class)
    }
}
