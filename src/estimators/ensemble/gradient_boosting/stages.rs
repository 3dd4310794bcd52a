//! The fitted trees that the classifier and the regressor share, and the rounds that grow them.

use ndarray::{Array1, Array2, ArrayView2};
use serde::Serialize;

use super::loss::Loss;
use crate::estimator::Training;
use crate::kernels::parallel::map_blocks;
use crate::kernels::require_memory;
use crate::persist::{Consistency, checked_serde, ensure, ensure_finite};
use crate::random::RandomState;
use crate::tree::params::Settings;
use crate::tree::{self, Grower, Model, Tree, next_seed};
use crate::{Error, Result};

/// Scores stay below this, so that a tree can square their errors.
const MAX_SCORE: f64 = 1e140;

pub(super) struct Plan {
    pub(super) trees: Settings,
    pub(super) n_estimators: usize,
    pub(super) learning_rate: f64,
    pub(super) subsample: f64,
    pub(super) random_state: u32,
}

/// A row has one raw score, or one for each of more than two classes. A score is its baseline plus
/// the row's leaf in each of its trees.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Stages {
    baseline: Vec<f64>,
    /// The trees of the first score, then those of the second, and so on. Their leaves are already
    /// multiplied by the learning rate.
    pub(super) model: Model,
}

checked_serde!(Stages { baseline, model });

impl Stages {
    pub(super) fn fit(plan: &Plan, loss: Loss, data: Training<'_>) -> Result<Self> {
        data.with_random(plan.random_state, |random| Self::boost(plan, loss, data, random))
    }

    fn boost(
        plan: &Plan,
        loss: Loss,
        data: Training<'_>,
        random: &mut RandomState,
    ) -> Result<Self> {
        let (n_rows, width) = data.rows.dim();
        tree::require_target_range(data.values, MAX_SCORE)?;
        let (grower, baseline) =
            (Grower::new(&plan.trees, data.rows.reborrow())?, loss.baseline(data));
        let outputs = baseline.len();
        require_memory("the scores", n_rows, 32 * outputs)?;
        let mut scores = Array2::from_shape_fn((n_rows, outputs), |(_, output)| baseline[output]);
        let (mut trees, mut gains) = (vec![Vec::new(); outputs], vec![0.0; width]);
        for round in 0..plan.n_estimators {
            (data.progress)(round, plan.n_estimators)?;
            // The order of the draws is scikit-learn's: the rows, and then a seed for each tree.
            let weights = subsample(data, plan.subsample, random);
            let seeds = Vec::from_iter((0..outputs).map(|_| next_seed(random)));
            let residuals = loss.residuals(data, &scores);
            let grown = map_blocks(outputs, 1, 128 * data.rows.len() * outputs, &|output| {
                let residuals = &residuals[output.start];
                let stage =
                    grower.grow(&residuals.negative_gradients(), &weights, seeds[output.start])?;
                let steps = residuals.steps(&stage.leaves, stage.n_leaves(), &weights);
                Ok::<_, Error>((
                    stage,
                    Vec::from_iter(steps.iter().map(|step| plan.learning_rate * step)),
                ))
            });
            for ((grown, mut scores), trees) in
                grown.into_iter().zip(scores.columns_mut()).zip(&mut trees)
            {
                let (stage, steps) = grown?;
                scores
                    .iter_mut()
                    .zip(&stage.leaves)
                    .for_each(|(score, &leaf)| *score += steps[leaf as usize]);
                gains.iter_mut().zip(&stage.gains).for_each(|(sum, gain)| *sum += gain);
                trees.push(stage.finish(steps));
            }
            if !scores.iter().all(|score| score.abs() <= MAX_SCORE) {
                return Err(Error::data("the boosted scores overflow; lower `learning_rate`"));
            }
        }
        Ok(Self { baseline, model: Model::new(trees.into_iter().flatten().collect(), &gains) })
    }

    /// For each score, its baseline and its trees.
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = (f64, &[Tree])> {
        let trees = self.model.trees();
        self.baseline.iter().copied().zip(trees.chunks(trees.len() / self.baseline.len()))
    }

    /// The raw scores, with a column for each.
    pub(super) fn scores(&self, rows: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        let mut scores = Array2::zeros((rows.nrows(), self.baseline.len()));
        for ((baseline, trees), mut column) in self.outputs().zip(scores.columns_mut()) {
            column.assign(&(Array1::from(tree::sums(trees, rows)?) + baseline));
        }
        Ok(scores)
    }

    fn check(&self) -> Consistency {
        let is_whole = self.model.trees().len().is_multiple_of(self.baseline.len());
        ensure(is_whole, "a round lacks some of its trees")?;
        ensure_finite(&self.baseline)?;
        self.model.check_regressor()
    }
}

/// Each row's weight in one round. A share of them is drawn by selection sampling (Knuth's
/// Algorithm S), and the others get 0.
fn subsample(data: Training<'_>, share: f64, random: &mut RandomState) -> Vec<f64> {
    let n_rows = data.rows.nrows();
    let mut wanted = ((share * n_rows as f64) as usize).max(1);
    let weight = |row: usize| {
        let is_drawn = share == 1.0 || random.unit() * ((n_rows - row) as f64) < wanted as f64;
        wanted -= usize::from(is_drawn);
        if is_drawn { data.weight(row) } else { 0.0 }
    };
    (0..n_rows).map(weight).collect()
}
