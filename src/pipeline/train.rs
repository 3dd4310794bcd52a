//! Fitting one model, and scoring it on rows that it has not seen.

use std::time::Instant;

use mlshop_estimators::Result;
use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::estimator::Task;
use mlshop_estimators::estimator::training::RowStream;
use mlshop_estimators::kernels::cancel::Cancellation;
use mlshop_estimators::model_selection::Partition;
use mlshop_estimators::random::RandomState;
use ndarray::Axis;

use super::configured::Prepared;
use super::examples::Examples;
use super::fitted::Pipeline;
use super::importance::PermutationImportance;
use super::recipe::{Log, Recipe, timed};
use super::scores::Evaluation;
use super::scoring::ScoredRows;
use super::splits::classes_with;
use super::standard_errors::StandardErrors;
use super::streaming::Stream;
use super::training_stats::output_moments;
use crate::registry::Configured;

/// A model that predicts slowly is scored on a sample of its training rows, above this many.
const MOST_RESCORED: usize = 10_000;
const SAMPLE: usize = 2_000;

/// What [`Recipe::train`] gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trained {
    /// The model, fitted on the training rows alone.
    pub pipeline: Pipeline,
    /// Its scores on the training rows, or on a sample of them where all would be slow.
    pub train: Evaluation,
    /// Its scores on the held-out rows, if there are any.
    pub test: Option<Evaluation>,
    /// After [`Recipe::refit`], the model fitted again to all the rows.
    pub refitted: Option<Pipeline>,
    /// The permutation importance of its columns on those rows; in a wide table, of the strongest.
    pub reliance: Option<PermutationImportance>,
    /// Those of its columns that [give the target away](Examples::leaks), if any do.
    pub leaks: Vec<String>,
    /// Warnings, and the time taken.
    pub log: Log,
}

impl Recipe {
    /// Fits the model to all the examples, and scores nothing.
    ///
    /// # Errors
    /// If the model, a parameter or its value is not known or does not suit the task, the table is
    /// past a limit, or the fit fails.
    pub fn fit(&self, examples: &Examples) -> Result<Pipeline> {
        let model = self.configure(examples.supervised()?.0.task())?;
        let mut pipeline = self.fit_rows(&model, examples, &examples.rows, &mut Log::default())?;
        let columns = examples.columns();
        let moments =
            pipeline.output_moments(&pipeline.preparation.bind(&columns), &examples.rows)?;
        pipeline.reference.outputs = moments.0;
        Ok(pipeline)
    }

    /// Holds out some rows as scikit-learn's `train_test_split` does, or by time or group if the
    /// examples have those. It fits the preparation and the model to the others, and scores both.
    ///
    /// # Errors
    /// As [`fit`](Self::fit), and if the rows cannot be split as asked.
    pub fn train(&self, examples: &Examples) -> Result<Trained> {
        let deadline = self.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let (target, targets) = examples.supervised()?;
        let model = self.configure(target.task())?;
        let mut log = Log::default();
        log.extend(self.engine_note(&model));
        let Partition { train: train_rows, test: test_rows } = self.split(examples, &mut log)?;
        let positive =
            target.trained_on(&targets.select(&train_rows)).positive(self.positive.as_deref())?;
        self.costs.iter().try_for_each(|costs| costs.check(positive))?;
        let refits = self.refit && !test_rows.is_empty();
        let time_limit = self.time_limit.map(|limit| limit / (1 + u32::from(refits)));
        let recipe = Self { time_limit, ..self.clone() };
        let mut pipeline = recipe.fit_rows(&model, examples, &train_rows, &mut log)?;
        if let Some(costs) = positive.zip(self.costs) {
            let choose =
                || self.choose_threshold((&model, &pipeline), examples, &train_rows, costs);
            pipeline.threshold = Some(timed(&mut log.fit, choose)?);
        }

        let columns = examples.columns();
        let encoder = timed(&mut log.prepare, || pipeline.preparation.bind(&columns));
        let evaluate = |rows: &[usize], clock: &mut _| {
            let known = (rows, targets.select(rows), target.classes().to_vec());
            pipeline.score(&encoder, known, positive, clock)
        };
        log.extend(encoder.unseen(&test_rows));
        let test = (!test_rows.is_empty()).then(|| evaluate(&test_rows, &mut log.predict));
        let test = test.transpose()?;

        let mut rows = train_rows;
        if model.tags.predicts_slowly && rows.len() > MOST_RESCORED {
            RandomState::new(self.seed).shuffle(&mut rows);
            rows.truncate(SAMPLE);
            log.push(
                Topic::Sample.note(format!("the training scores are of a sample of {SAMPLE} rows")),
            );
        }
        // In the table's own order they are encoded fastest.
        rows.sort_unstable();
        let train = timed(&mut log.score, || evaluate(&rows, &mut Default::default()))?;
        let ScoredRows { probabilities, predicted, classes, .. } = &train.scored[0];
        pipeline.reference.outputs = output_moments(probabilities.as_ref(), predicted, *classes);

        let refitted = refits.then(|| timed(&mut log.fit, || recipe.fit(examples)));
        let mut refitted = refitted.transpose()?;
        refitted.iter_mut().for_each(|refitted| refitted.threshold = pipeline.threshold);
        for pipeline in refitted.iter_mut().chain([&mut pipeline]) {
            if let Some(test) = &test {
                pipeline.calibrate(&test.pairs);
                pipeline.record_scores(test);
            }
        }

        let cancelled = self.cancellation.clone();
        let is_late = move || deadline.is_some_and(|deadline| Instant::now() > deadline);
        let stop = Cancellation::when(move || is_late() || cancelled.is_cancelled());
        let (reliance, leaks) = timed(&mut log.explain, || {
            let leaks = examples.leaks_among(&pipeline.preparation.own(&columns).features);
            (pipeline.permutation_importance(examples, &test_rows, self.seed, stop), leaks)
        });
        Ok(Trained { pipeline, train, test, refitted, reliance, leaks, log })
    }

    fn fit_rows(
        &self,
        model: &Configured,
        examples: &Examples,
        rows: &[usize],
        log: &mut Log,
    ) -> Result<Pipeline> {
        let (target, targets) = examples.supervised()?;
        let prepared = timed(&mut log.prepare, || self.prepare(model, examples, rows))?;
        let stream = Stream::of(self, examples, &prepared);
        let further = stream.as_ref().map(|it| it as &dyn RowStream);
        let estimator = timed(&mut log.fit, || self.fit_prepared(model, &prepared, further))?;
        let n_streamed = stream.as_ref().map_or(0, Stream::n_given);
        log.extend(stream.and_then(|stream| stream.warning()));
        log.extend(estimator.warnings());
        log.extend(model.precision_warning(&prepared.preparation, prepared.matrix.view()));
        let counts = target.class_counts(&targets.select(rows));
        if let Some(absent) = classes_with(target, &counts, |count| count == 0) {
            let message = format!("{absent} no training row, and so can never be predicted");
            log.push(Topic::RareClass.warning(message));
        }
        Ok(timed(&mut log.prepare, || {
            let errors = StandardErrors::of(&estimator, &model.params, &prepared);
            let Prepared { preparation, matrix, .. } = prepared;
            let mut pipeline = self.assemble(model, (preparation, estimator), examples, rows);
            if pipeline.estimator.weighted_sums().is_some() {
                let means = matrix.mean_axis(Axis(0)).filter(|it| it.sum().is_finite());
                pipeline.reference.feature_means = means.into_iter().flatten().collect();
            }
            pipeline.reference.standard_errors = errors;
            pipeline.provenance.iter_mut().for_each(|it| it.streamed_rows = n_streamed);
            if target.task() == Task::Regression {
                pipeline.calibrate(&pipeline.estimator.out_of_fold());
            }
            pipeline
        }))
    }
}
