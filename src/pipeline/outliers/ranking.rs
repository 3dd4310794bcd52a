//! Ranking the rows of a table by how unusual they are, with the values that make them so.

use mlshop_estimators::estimator::Task;
use mlshop_estimators::kernels::sort_descending;
use mlshop_estimators::{Error, Result, Targets, message, metrics};
use ndarray::{ArrayView1, Axis};

use crate::configured::Prepared;
use crate::recipe::timed;
use crate::registry::{Learned, Model};
use crate::training_stats::output_moments;
use crate::{Examples, FeatureSet, Log, Pipeline, Recipe};

/// A reason names up to so many columns, each with this share of the row's distance or more.
const MOST_NAMED: usize = 3;
const LEAST_SHARE: f64 = 0.15;

/// What [`Recipe::rank_outliers`] gives.
pub struct RankedRows {
    /// What scores new rows.
    pub pipeline: Pipeline,
    /// For each row, from 0 to 1. Higher is odder.
    pub scores: Vec<f64>,
    /// For each row, the places among the pipeline's inputs of the columns that set it apart.
    pub odd_columns: Vec<Vec<usize>>,
    /// If there are labels, the ROC AUC and the average precision for the rarer of the two.
    pub against_labels: Option<[f64; 2]>,
    /// Notes, and the time taken.
    pub log: Log,
}

impl Recipe {
    /// Scores how unusual each of the examples is.
    #[doc(hidden)]
    pub fn rank_outliers(&self, examples: &Examples) -> Result<RankedRows> {
        let labels = examples.known_labels.as_deref().map(labelled_rows).transpose()?;
        let (recipe, mut log) = (self.clone().features(FeatureSet::Rich), Log::default());
        let model = recipe.configure(Task::OutlierDetection)?;
        let prepared =
            timed(&mut log.prepare, || recipe.prepare(&model, examples, &examples.rows))?;
        let in_context = |error| {
            prepared.preparation.with_column_context(error, &examples.columns(), &examples.rows)
        };
        let fitted = timed(&mut log.fit, || model.estimator.fit(prepared.training()));
        let Learned::Model(Model::Detector(detector)) = fitted.map_err(in_context)? else {
            unreachable!("the task has one estimator")
        };
        let Prepared { preparation, matrix, .. } = prepared;

        let owners: Vec<usize> = preparation.owners().collect();
        let (mut scores, mut odd_columns) = (Vec::new(), Vec::new());
        for batch in matrix.axis_chunks_iter(Axis(0), super::BATCH) {
            self.report(scores.len(), matrix.nrows())?;
            let (own, differences) = timed(&mut log.predict, || detector.assess(batch))?;
            scores.extend(own);
            odd_columns.extend(differences.rows().into_iter().map(|row| furthest(row, &owners)));
        }
        let against_labels = labels.map(|(rows, is_odd)| {
            let (truth, own) =
                (ArrayView1::from(&is_odd), ArrayView1::from(&scores).select(Axis(0), &rows));
            Result::<_>::Ok([
                metrics::roc_auc(&truth, &own, &true)?,
                metrics::average_precision(&truth, &own, &true)?,
            ])
        });
        let mut pipeline = recipe.assemble(
            &model,
            (preparation, Model::Detector(detector)),
            examples,
            &examples.rows,
        );
        pipeline.reference.outputs = output_moments(None, &Targets::Values(scores.clone()), 0);
        Ok(RankedRows {
            pipeline,
            scores,
            odd_columns,
            against_labels: against_labels.transpose()?,
            log,
        })
    }
}

/// The rows that have a label, and whether that is the rarer of the two.
fn labelled_rows(labels: &[usize]) -> Result<(Vec<usize>, Vec<bool>)> {
    let rows: Vec<usize> = (0..labels.len()).filter(|&row| labels[row] != usize::MAX).collect();
    let count = rows.iter().map(|&row| labels[row] + 1).max().unwrap_or(0);
    if count != 2 {
        return Err(Error::usage(
            message!([labels] " needs a column of two values, but it has {count}"),
        ));
    }
    let rarer = usize::from(2 * rows.iter().map(|&row| labels[row]).sum::<usize>() <= rows.len());
    let is_odd = rows.iter().map(|&row| labels[row] == rarer).collect();
    Ok((rows, is_odd))
}

/// The columns whose features have most of these squared differences.
fn furthest(differences: ArrayView1<'_, f64>, owners: &[usize]) -> Vec<usize> {
    let mut sums = vec![0.0; owners.last().map_or(0, |last| last + 1)];
    owners.iter().zip(differences).for_each(|(&owner, difference)| sums[owner] += difference);
    let least = sums.iter().copied().fold(0.0, f64::max).min(LEAST_SHARE * differences.sum());
    let mut columns: Vec<usize> =
        (0..sums.len()).filter(|&at| sums[at] >= least && least > 0.0).collect();
    sort_descending(&mut columns, |&at| sums[at]);
    columns.truncate(MOST_NAMED);
    columns
}
