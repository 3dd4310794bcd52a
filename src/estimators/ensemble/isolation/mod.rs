//! The isolation forest.

mod sampling;
mod trees;

use ndarray::{Array1, ArrayBase, ArrayView2, Data, Ix2};
use serde::Serialize;

pub use self::trees::IsolationTrees;
use self::trees::average_path_length;
use crate::estimator::glue::{fit, predictor};
use crate::estimator::{
    Estimator, Features, ParamType, Range, Tags, Task, Training, above, input, params, require,
};
use crate::kernels::parallel::map_blocks;
use crate::kernels::{distance, quantile};
use crate::persist::{Consistency, checked_serde, ensure, ensure_finite};
use crate::tree::{MaxFeatures, SampleCount, next_seed, require_f32_range};
use crate::{Float, Result};

/// The rows of a tree, unless `max_samples` is set.
const USUAL_SAMPLES: usize = 256;

/// Finds outliers as the rows that random splits soon set apart (Liu, Ting and Zhou, 2008). It
/// predicts `true` for an outlier, where scikit-learn gives −1.
///
/// Features are rounded to `f32`, and their units do not matter. For the same `random_state` the
/// scores are scikit-learn's. With t trees of m rows each, a score takes O(t·log m) time.
///
/// ```
/// use mlshop::{ensemble::IsolationForest, ndarray::array, prelude::*};
///
/// let rows = DatasetBase::from(array![[1.0], [1.1], [1.2], [1.3], [1.4], [50.0]]);
/// let forest = IsolationForest::params().fit(&rows)?;
/// assert_eq!(forest.try_predict(&array![[1.2], [60.0]])?, array![false, true]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, there are no rows or columns, or a feature is not
/// finite as an `f32`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct IsolationForest {
    n_features: usize,
    max_samples: usize,
    offset: f64,
    #[doc(hidden)]
    pub trees: IsolationTrees,
}

params! {
    IsolationForest: IsolationForestParams => IsolationForestValidParams {
        /// The number of trees.
        n_estimators: usize = 100, 1..=100_000;
        /// How many rows each tree draws, if not 256. It draws all if there are fewer.
        max_samples: Option<SampleCount> as SampleCount = None, Range::or_unset(above(0.0), &["auto"]);
        /// The share of the training rows that are outliers. Without it, those that score below −0.5.
        contamination: Option<f64> as Into = None, Range::or_unset(above(0.0).at_most(0.5), &["auto"]);
        /// How many features each tree draws.
        max_features: MaxFeatures = MaxFeatures::All;
        /// Whether rows are drawn with replacement.
        bootstrap: bool = false;
        /// The seed of all random choices.
        random_state: u32 = 0;
    }
}

fit!(IsolationForestValidParams => IsolationForest);
predictor!(
    IsolationForest by IsolationForestValidParams,
    float: F,
    target: bool,
    blank: |_model| false,
    predict: |model, rows| model.scores(rows).iter().map(|&score| score < model.offset).collect(),
);
checked_serde!(IsolationForest { n_features, max_samples, offset, trees } as "isolation-forest", since 2);

impl Estimator for IsolationForestValidParams {
    type Model = IsolationForest;
    const TAGS: Tags = Tags {
        task: Task::OutlierDetection,
        features: Features::Finite,
        needs_scaling: false,
        ..Tags::CLUSTERER
    };

    fn learn(&self, data: Training<'_>) -> Result<IsolationForest> {
        let (n_rows, n_features) = data.rows.dim();
        require_f32_range(data.rows, 0..n_rows)?;
        let wanted = self.max_samples.unwrap_or(USUAL_SAMPLES.into());
        let max_samples = match wanted {
            SampleCount::Count(count) => count.min(n_rows),
            SampleCount::Share(share) => (share * n_rows as f64) as usize,
        };
        let allowed = format_args!("a count, or a share that gives from 1 to {n_rows} rows");
        require::that(
            (1..=n_rows).contains(&max_samples),
            "max_samples",
            wanted.to_value(),
            allowed,
        )?;
        let seeds: Vec<u32> = data.with_random(self.random_state, |random| {
            (0..self.n_estimators).map(|_| next_seed(random)).collect()
        });
        let shape = (max_samples, self.max_features.of(n_features));
        let trees = IsolationTrees::grow(data.rows, shape, self.bootstrap, &seeds)?;
        let mut forest = IsolationForest { n_features, max_samples, offset: -0.5, trees };
        if let Some(share) = self.contamination {
            forest.offset = quantile(&mut forest.scores(data.rows), share);
        }
        Ok(forest)
    }
}

impl IsolationForest {
    /// The number of columns.
    pub fn n_features(&self) -> usize {
        self.n_features
    }

    /// The score below which a row is an outlier.
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// Each row's score, from −1 to 0. Lower is more unusual.
    ///
    /// # Errors
    /// If there are no rows, the width is not that of the training rows, or a value is not finite.
    pub fn score_samples<F: Float>(
        &self,
        records: &ArrayBase<impl Data<Elem = F>, Ix2>,
    ) -> Result<Array1<f64>> {
        Ok(self.scores(input::queries(records.view(), self.n_features)?.view()).into())
    }

    fn scores(&self, rows: ArrayView2<'_, f64>) -> Vec<f64> {
        let usual = average_path_length(self.max_samples);
        let score = |row| {
            let length = self.trees.mean_path_length(distance::row(rows, row));
            // Trees of one row tell nothing.
            if usual > 0.0 { -(-length / usual).exp2() } else { -0.5 }
        };
        let block = |range: std::ops::Range<usize>| Vec::from_iter(range.map(score));
        map_blocks(rows.nrows(), 256, 4096 * rows.nrows(), &block).concat()
    }

    fn check(&self) -> Consistency {
        ensure(self.trees.is_sound(self.n_features), "its trees do not match its features")?;
        ensure_finite([&self.offset])
    }
}
