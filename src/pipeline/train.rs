//! Fitting one model, and scoring it on rows that it has not seen.

use mlshop_estimators::Result;
use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::model_selection::Partition;
use mlshop_estimators::random::RandomState;

use super::configured::Prepared;
use super::examples::Examples;
use super::fitted::Pipeline;
use super::importance::PermutationImportance;
use super::recipe::{Log, Recipe, timed};
use super::scores::Evaluation;
use super::scoring::ScoredRows;
use super::splits::classes_with;
use super::training_stats::TrainingStats;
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
        self.fit_rows(&model, examples, &examples.rows, &mut Log::default())
    }

    /// Holds out some rows as scikit-learn's `train_test_split` does, or by time or group if the
    /// examples have those. It fits the preparation and the model to the others, and scores both.
    ///
    /// # Errors
    /// As [`fit`](Self::fit), and if the rows cannot be split as asked.
    pub fn train(&self, examples: &Examples) -> Result<Trained> {
        let (target, targets) = examples.supervised()?;
        let model = self.configure(target.task())?;
        let mut log = Log::default();
        log.extend(self.engine_note(&model));
        let Partition { train: train_rows, test: test_rows } = self.split(examples, &mut log)?;
        let target = target.trained_on(&targets.select(&train_rows));
        let positive = target.positive(self.positive.as_deref())?;
        let mut pipeline = self.fit_rows(&model, examples, &train_rows, &mut log)?;

        let columns = examples.columns();
        let encoder = pipeline.preparation.bind(&columns);
        let evaluate = |rows: &[usize], clock: &mut _| {
            let (estimator, truth, classes) =
                (&pipeline.estimator, targets.select(rows), target.classes());
            let scored = ScoredRows::new(estimator, &encoder, rows, truth, classes.len(), clock)?;
            Evaluation::new(&target, classes.to_vec(), scored, positive)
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
        let train = evaluate(&rows, &mut Default::default())?;
        let reliance = pipeline.permutation_importance(&columns, &test_rows, targets, self.seed);
        let leaks = examples.leaks_among(&pipeline.preparation.own(&columns).features);

        let refit = || self.fit_rows(&model, examples, &examples.rows, &mut Log::default());
        let refitted = (self.refit && test.is_some()).then(|| timed(&mut log.fit, refit));
        let mut refitted = refitted.transpose()?;
        for pipeline in refitted.iter_mut().chain([&mut pipeline]) {
            test.iter().for_each(|test| pipeline.calibrate(&test.pairs));
        }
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
        let targets = targets.select(rows);
        let prepared = self.prepare(model, examples, rows)?;
        let estimator = timed(&mut log.fit, || self.fit_prepared(model, &prepared))?;
        let Prepared { preparation, matrix, .. } = prepared;
        log.extend(estimator.warnings());
        log.extend(model.precision_warning(&preparation, matrix.view()));
        if let Some(absent) = classes_with(target, &target.class_counts(&targets), |it| it == 0) {
            log.push(
                Topic::RareClass
                    .warning(format!("{absent} no training row, and so can never be predicted")),
            );
        }
        let validated = estimator.out_of_fold();
        let mut pipeline = Pipeline {
            model: model.name.into(),
            engine: self.engine,
            params: model.params.clone(),
            n_rows: rows.len(),
            target: Some(target.trained_on(&targets)),
            reference: TrainingStats::of(&preparation, &examples.columns(), rows),
            preparation,
            estimator,
        };
        pipeline.calibrate(&validated);
        Ok(pipeline)
    }
}
