//! Rows with their targets and weights, as the boosting loop reads them.

use std::borrow::Cow;

/// Some or all rows of a row-major matrix. A class is given as its index.
#[derive(Clone)]
pub(super) struct Samples<'a> {
    values: &'a [f64],
    width: usize,
    /// The rows of the matrix that belong here, if not all do.
    subset: Option<Vec<usize>>,
    targets: Cow<'a, [f64]>,
    weights: Option<Cow<'a, [f64]>>,
}

impl<'a> Samples<'a> {
    pub(super) fn new(
        values: &'a [f64],
        targets: Cow<'a, [f64]>,
        weights: Option<Cow<'a, [f64]>>,
    ) -> Self {
        Self { values, width: values.len() / targets.len(), subset: None, targets, weights }
    }

    /// Rows whose features are no longer at hand.
    pub(super) fn without_features(targets: Vec<f64>, weights: Option<Vec<f64>>) -> Self {
        Self::new(&[], targets.into(), weights.map(Cow::Owned))
    }

    /// These rows of the matrix, in this order. The features are not copied.
    pub(super) fn select(&self, rows: Vec<usize>) -> Self {
        let select = |all: &[f64]| rows.iter().map(|&row| all[row]).collect();
        let (targets, weights) = (select(&self.targets), self.weights().map(select));
        Self { subset: Some(rows), targets, weights, ..*self }
    }

    pub(super) fn len(&self) -> usize {
        self.targets.len()
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    #[inline(always)]
    pub(super) fn row(&self, index: usize) -> &'a [f64] {
        let row = self.subset.as_ref().map_or(index, |rows| rows[index]);
        &self.values[row * self.width..][..self.width]
    }

    pub(super) fn targets(&self) -> &[f64] {
        &self.targets
    }

    pub(super) fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    pub(super) fn total_weight(&self) -> f64 {
        self.weights().map_or(self.len() as f64, |weights| weights.iter().sum())
    }

    /// The weighted mean of `value(row)`.
    pub(super) fn mean(&self, value: impl Fn(usize) -> f64) -> f64 {
        let sum: f64 = match self.weights() {
            Some(weights) => weights.iter().enumerate().map(|(row, w)| w * value(row)).sum(),
            None => (0..self.len()).map(value).sum(),
        };
        sum / self.total_weight()
    }
}
