//! What random forests and extra trees share: the trees' seeds, and the out-of-bag score.

use ndarray::ArrayView1;
use serde::{Deserialize, Serialize};

use crate::estimator::Training;
use crate::kernels::parallel::map_blocks;
use crate::persist::{Consistency, ensure_finite};
use crate::random::RandomState;
use crate::tree::params::Settings;
use crate::tree::{Model, RowSet, Sampling, Seeds, VotingTrees, next_seed};
use crate::{Result, metrics};

/// The rough cost of drawing one row of a bootstrap.
const DRAW_COST: usize = 32;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Forest {
    pub(super) model: Model,
    pub(super) oob_score: Option<f64>,
}

impl Forest {
    pub(super) fn fit(settings: &Settings, data: Training<'_>) -> Result<Self> {
        // All seeds are drawn first, so that a tree is the same on whichever thread it grows.
        let seeds_of = |rows| Seeds { rows, splits: next_seed(&mut RandomState::new(rows)) };
        let seeds: Vec<_> = data.with_random(settings.random_state, |random| {
            (0..settings.n_estimators).map(|_| seeds_of(next_seed(random))).collect()
        });
        let sampling = Sampling::new(settings, data)?;
        let model = Model::fit(settings, data, &sampling, &seeds)?;
        let oob_score = settings.oob_score.then(|| out_of_bag(&model, data, &sampling, &seeds));
        Ok(Self { model, oob_score: oob_score.transpose()? })
    }

    pub(super) fn check(&self) -> Consistency {
        ensure_finite(&self.oob_score)
    }
}

/// The score on the training rows, each predicted by the trees whose bootstrap missed it.
fn out_of_bag(
    model: &Model,
    data: Training<'_>,
    sampling: &Sampling<'_>,
    seeds: &[Seeds],
) -> Result<f64> {
    let cost = data.rows.nrows().saturating_mul(DRAW_COST * seeds.len());
    let missed = map_blocks(seeds.len(), 1, cost, &|tree| {
        RowSet::with_zero_weight(&sampling.weights(seeds[tree.start].rows))
    });
    if data.classes.is_empty() {
        let predicted = model.means(data.rows, VotingTrees::Only(&missed))?;
        return metrics::r2(&ArrayView1::from(data.values), &ArrayView1::from(&predicted));
    }
    let predicted = model.class_indices(data.rows, VotingTrees::Only(&missed))?;
    let truth = ArrayView1::from(data.labels).mapv(|class| class as usize);
    metrics::accuracy(&truth, &ArrayView1::from(&predicted))
}

/// The methods that every forest has.
macro_rules! forest_accessors {
    ($model:ident $(<$label:ident>)?) => {
        impl $(<$label>)? $model $(<$label>)? {
            /// The fitted trees, in the order of their seeds.
            pub fn trees(&self) -> &[$crate::tree::Tree] {
                self.fitted.model.trees()
            }

            /// Takes in the trees of a forest that was fitted on the same data.
            #[doc(hidden)]
            pub fn append(&mut self, other: &Self) {
                self.fitted.model.append(&other.fitted.model);
                self.fitted.oob_score = None;
            }

            /// If `oob_score` was on, the accuracy (for a regressor, R²) on the training rows,
            /// each predicted only by the trees whose bootstrap missed it. It is not weighted.
            ///
            /// As in scikit-learn, a row that every tree drew counts as predicted to be the first
            /// class, or 0. That lowers the score of a small forest: it affects 1% of the rows
            /// with 10 trees, and 0.01% with 20.
            pub fn oob_score(&self) -> Option<f64> {
                self.fitted.oob_score
            }
        }
    };
}

pub(super) use forest_accessors;
