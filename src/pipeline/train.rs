//! Fitting one model, and scoring it on rows that it has not seen.

use ndarray::ArrayView1;

use super::configured::Prepared;
use super::examples::Examples;
use super::fitted::Pipeline;
use super::predict;
use super::recipe::{Log, Recipe, timed};
use super::scores::Evaluation;
use super::target::Target;
use crate::estimator::Task;
use crate::estimator::require;
use crate::model_selection::Split;
use crate::random::RandomState;
use crate::registry::Configured;
use crate::table::names::{list, quoted};
use crate::{Error, ErrorKind, Result};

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

    /// Holds out some rows as scikit-learn's `train_test_split` does, fits the preparation and the
    /// model to the others, and scores both parts.
    ///
    /// # Errors
    /// As [`fit`](Self::fit), and if the rows cannot be split as asked.
    pub fn train(&self, examples: &Examples) -> Result<Trained> {
        let (target, targets) = examples.supervised()?;
        let model = self.configure(target.task())?;
        let (train_rows, test_rows) = self.split(examples)?;
        let mut log = Log::default();
        log.notes.extend(self.engine_note(&model));
        let pipeline = self.fit_rows(&model, examples, &train_rows, &mut log)?;

        let (columns, target) =
            (examples.columns(), target.trained_on(&targets.select(&train_rows)));
        let encoder = pipeline.preparation.bind(&columns);
        let evaluate = |rows: &[usize], predicted| {
            Evaluation::new(&target, target.classes().to_vec(), &targets.select(rows), &predicted)
        };
        let test = match test_rows.is_empty() {
            true => None,
            false => {
                Some(evaluate(&test_rows, pipeline.answer_new(&encoder, &test_rows, &mut log)?)?)
            }
        };

        let mut rows = train_rows;
        if model.tags.predicts_slowly && rows.len() > MOST_RESCORED {
            RandomState::new(self.seed).shuffle(&mut rows);
            rows.truncate(SAMPLE);
            log.notes.push(format!("the training scores are of a sample of {SAMPLE} rows"));
        }
        // In the table's own order they are encoded fastest.
        rows.sort_unstable();
        let Pipeline { preparation, estimator, .. } = &pipeline;
        let predicted =
            predict::answer(preparation, estimator, &encoder, &rows, &mut Default::default())?;
        let train = evaluate(&rows, predicted)?;
        Ok(Trained { pipeline, train, test, log })
    }

    /// The table's rows to train on and to test on.
    fn split(&self, examples: &Examples) -> Result<(Vec<usize>, Vec<usize>)> {
        let (share, count) = (self.test_size, examples.n_rows());
        require::that((0.0..1.0).contains(&share), "test_size", share, "at least 0 and below 1")?;
        let (target, targets) = examples.supervised()?;
        if self.stratify && target.task() == Task::Regression {
            let message = "--stratify needs classes, but the task is regression";
            return Err(Error::new(ErrorKind::Parameter, message));
        } else if share == 0.0 {
            return Ok((examples.rows.clone(), Vec::new()));
        } else if (share * count as f64).ceil() >= count as f64 {
            return Err(Error::data(format!(
                "holding out {share} of the rows leaves none of the {count} to train on; \
                 lower --test-size"
            )));
        }
        let split = Split::test_share(share).random_state(self.seed);
        let partition = if self.stratify {
            let labels = targets.select(&examples.rows);
            let lone = classes_with(target, &target.class_counts(&labels), |count| count == 1);
            if let Some(lone) = lone {
                let message = format!(
                    "--stratify needs two rows of each class, but {lone} one; remove such rows, or \
                     leave the flag out"
                );
                return Err(Error::data(message));
            }
            split.stratified_indices(&ArrayView1::from(labels.indices()))?
        } else {
            split.indices(count)?
        };
        Ok((examples.rows_at(&partition.train), examples.rows_at(&partition.test)))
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
        log.warnings.extend(estimator.warnings().iter().map(ToString::to_string));
        log.warnings.extend(model.precision_warning(&preparation, matrix.view()));
        if let Some(absent) = classes_with(target, &target.class_counts(&targets), |it| it == 0) {
            log.warnings.push(format!("{absent} no training row, and so can never be predicted"));
        }
        Ok(Pipeline {
            model: model.name.into(),
            engine: self.engine,
            params: model.params.clone(),
            n_rows: rows.len(),
            target: Some(target.trained_on(&targets)),
            preparation,
            estimator,
        })
    }
}

/// The start of a sentence on the classes whose counts are so: `the class "a" has`.
pub(super) fn classes_with(
    target: &Target,
    counts: &[usize],
    is_so: impl Fn(usize) -> bool,
) -> Option<String> {
    let counted = target.classes().iter().zip(counts);
    let names: Vec<_> = counted.filter(|(_, count)| is_so(**count)).map(|(name, _)| name).collect();
    match names[..] {
        [] => None,
        [name] => Some(format!("the class {} has", quoted(name))),
        _ => Some(format!("the classes {} have", list(names, 5))),
    }
}
