//! The fitted model that the classifier and the regressor share.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use serde::Serialize;

use super::binning::{BINNING_COST, Binned, Binning, Feature};
use super::loss::Link;
use super::node::{BoostedNode, nodes};
use super::tree::{TILE, Tree};
use crate::estimator::input;
use crate::kernels::parallel::fill_blocks;
use crate::persist::{Consistency, checked_serde, ensure, ensure_finite};

/// The trees of a boosted model.
///
/// A row has one raw score, or one per class with [`Link::Softmax`]. Score `k` is its baseline plus
/// the row's leaf in every tree whose index leaves the remainder `k`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Booster {
    pub(super) link: Link,
    pub(super) baseline: Vec<f64>,
    pub(super) features: Vec<Feature>,
    pub(super) trees: Vec<Tree>,
    /// One for each input column.
    pub(super) importances: Array1<f64>,
    pub(super) scores: Vec<f64>,
    /// The same on the training rows, if `scores` are those of held-out ones.
    pub(super) train_scores: Vec<f64>,
}

impl Booster {
    /// How raw scores become predictions.
    pub fn link(&self) -> Link {
        self.link
    }

    /// The raw scores before the first tree.
    pub fn baseline(&self) -> &[f64] {
        &self.baseline
    }

    /// The nodes of each tree, round after round. A root comes first, and parents before children.
    pub fn trees(&self) -> impl ExactSizeIterator<Item = Vec<BoostedNode>> {
        self.trees.iter().map(|tree| nodes(tree, &self.features))
    }

    /// The early stopping scores: minus the loss, before the first round and after each. It is that
    /// of the held-out rows, or of the training rows if none were held out, and empty if it was
    /// off.
    pub fn validation_score(&self) -> &[f64] {
        &self.scores
    }

    #[doc(hidden)]
    pub fn train_score(&self) -> &[f64] {
        &self.train_scores
    }

    /// Each feature's thresholds or categories, and whether they are categories.
    #[doc(hidden)]
    pub fn bin_edges(&self) -> impl Iterator<Item = (&[f64], bool)> {
        self.features.iter().map(|feature| match &feature.binning {
            Binning::Thresholds(thresholds) => (&thresholds[..], false),
            Binning::Categories(codes) | Binning::Pooled(codes) => (&codes[..], true),
        })
    }

    #[doc(hidden)]
    pub fn n_iter(&self) -> usize {
        self.trees.len() / self.baseline.len()
    }

    #[doc(hidden)]
    pub fn n_features(&self) -> usize {
        self.importances.len()
    }

    #[doc(hidden)]
    pub fn importances(&self) -> ArrayView1<'_, f64> {
        self.importances.view()
    }

    /// The number of classes, or 0 in regression.
    #[doc(hidden)]
    pub fn n_classes(&self) -> usize {
        match self.link {
            Link::Identity | Link::Log => 0,
            Link::Logit => 2,
            Link::Softmax => self.baseline.len(),
        }
    }

    /// The raw scores of checked rows, with a column per output.
    pub(crate) fn raw_scores(&self, rows: ArrayView2<'_, f64>) -> Array2<f64> {
        let (values, width, n_outputs) = (input::flat(rows), rows.ncols(), self.baseline.len());
        let mut scores = vec![0.0; rows.nrows() * n_outputs];
        let cost = rows.nrows() * (BINNING_COST * self.features.len() + 16 * self.trees.len());
        fill_blocks(&mut scores, TILE * n_outputs, cost, &|start, scores| {
            let (values, n_rows) = (&values[start / n_outputs * width..], scores.len() / n_outputs);
            let binned = Binned::new(&self.features, n_rows, |row| &values[row * width..][..width]);
            for (output, &baseline) in self.baseline.iter().enumerate() {
                let mut raw = vec![baseline; n_rows];
                for tree in self.trees.iter().skip(output).step_by(n_outputs) {
                    tree.add_to(&binned, 0, &mut raw);
                }
                scores.chunks_mut(n_outputs).zip(raw).for_each(|(row, raw)| row[output] = raw);
            }
        });
        Array2::from_shape_vec((rows.nrows(), n_outputs), scores).expect("a score per output")
    }

    /// For checked rows, a column of predicted values or a column of probabilities per class.
    #[doc(hidden)]
    pub fn predict(&self, rows: ArrayView2<'_, f64>) -> Array2<f64> {
        let mut scores = self.raw_scores(rows);
        match self.link {
            Link::Identity => {}
            Link::Log => scores.mapv_inplace(|raw| raw.exp().min(f64::MAX)),
            Link::Logit => {
                let both = |&raw: &f64| {
                    let second = 1.0 / (1.0 + (-raw).exp());
                    [1.0 - second, second]
                };
                return scores.iter().map(both).collect::<Vec<_>>().into();
            }
            Link::Softmax => {
                for mut row in scores.axis_iter_mut(Axis(0)) {
                    let largest = row.fold(f64::MIN, |largest, &raw| raw.max(largest));
                    row.mapv_inplace(|raw| (raw - largest).exp());
                    row /= row.sum();
                }
            }
        }
        scores
    }

    pub(super) fn check(&self) -> Consistency {
        let n_outputs = self.baseline.len();
        let fits_link = n_outputs == 1 || (n_outputs > 2 && self.link == Link::Softmax);
        ensure(fits_link, "its baseline does not suit its link")?;
        ensure(self.trees.len().is_multiple_of(n_outputs), "a round lacks some of its trees")?;
        ensure(!self.features.is_empty(), "it has no features")?;
        self.features.iter().try_for_each(|feature| feature.check(self.n_features()))?;
        self.trees.iter().try_for_each(|tree| tree.check(&self.features))?;
        let values = self.trees.iter().flat_map(|tree| &tree.values).chain(&self.baseline);
        // If this is finite, no raw score can overflow.
        let bound: f64 = values.map(|value| value.abs()).sum();
        ensure_finite(self.importances.iter().chain(&self.scores).chain([&bound]))
    }
}

checked_serde!(Booster {
    link,
    baseline,
    features,
    trees,
    importances,
    scores,
    #[serde(default)]
    train_scores
});
