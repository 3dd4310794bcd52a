//! Why a pipeline gave a row its prediction: Shapley values by input column.

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::estimator::require;
use mlshop_estimators::inspection::outputs::{output_of, outputs};
use mlshop_estimators::inspection::{Scale, ShapleyValues, sampled_shapley};
use mlshop_estimators::{Fitted, OutputKind, Result, Targets};
use mlshop_tables::Sheet;
use ndarray::{Array2, ArrayView1, ArrayView2, Axis, s};

use super::cells::CellModel;
use super::encoding::{Encoding, Feature};
use super::examples::Columns;
use super::fitted::Pipeline;
use super::importance::sample;
use super::recipe::Log;
use super::training_stats::QUANTILES;
use crate::registry::Model;

/// The rows between two reports of progress.
const BATCH: usize = 128;

/// Each column's contribution to some predictions. [`Pipeline::reasons`] gives them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ShapValues {
    /// What a row's contributions and its base add up to.
    pub scale: Scale,
    /// Whether the values are exact, and not sampled.
    pub is_exact: bool,
    /// The rows, in the sheet's order.
    pub rows: Vec<RowShapValues>,
    /// Notes and warnings.
    pub log: Log,
}

/// The reasons for one prediction.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RowShapValues {
    /// The prediction, as text.
    pub prediction: String,
    /// The class or cluster that the contributions speak for. Of two classes it is always the
    /// positive one, so that rows can be compared; otherwise it is the predicted one.
    pub class: Option<String>,
    /// The model's output when no column is known.
    pub base: f64,
    /// One for each of [`Pipeline::inputs`].
    pub contributions: Vec<f64>,
    /// The row's value in each of those columns, or `None` for a missing value.
    pub values: Vec<Option<String>>,
    /// For each column of free text, the words that do most for its contribution. Others have none.
    pub words: Vec<Vec<String>>,
}

impl Pipeline {
    /// The Shapley values of the first `limit` rows of `sheet`, by input column. They are exact for
    /// models that are [`ExactShapley`](mlshop_estimators::inspection::ExactShapley), and otherwise
    /// sampled with `seed`. A row's values do not depend on the other rows, so a sheet of one row
    /// will do.
    ///
    /// # Errors
    /// As [`predict`](Self::predict).
    pub fn reasons(&self, sheet: &Sheet, limit: usize, seed: u32) -> Result<ShapValues> {
        self.reasons_while(sheet, limit, seed, &|_, _| Ok(()))
    }

    /// As [`reasons`](Self::reasons), until `advance` fails. It gets the rows done, and all.
    #[doc(hidden)]
    pub fn reasons_while(
        &self,
        sheet: &Sheet,
        limit: usize,
        seed: u32,
        advance: &dyn Fn(usize, usize) -> Result<()>,
    ) -> Result<ShapValues> {
        require::at_least("limit", limit, 1)?;
        let (table, mut log) = self.read(sheet, None)?;
        let columns = Columns { table: &table, features: table.columns().iter().collect() };
        let rows = Vec::from_iter(0..table.n_rows().min(limit));
        let predicted = self.predict_new(&self.preparation.bind(&columns), &rows, &mut log)?;

        let folds = self.estimator.by_fold();
        let mut model = CellModel::new(self, &columns);
        let cells = model.cells(&rows);
        let background = model.background(seed).unwrap_or_else(|| {
            let note = "the model file keeps no summary of its training rows, so where one is \
                        needed this table's rows stand in; train it again to mend that";
            log.push(Topic::OldModel.note(note));
            model.cells(&sample(&Vec::from_iter(0..table.n_rows()), QUANTILES, seed))
        });

        let classes = self.classes();
        let explained: Vec<Option<usize>> =
            rows.iter().map(|&row| self.class_to_explain(predicted.indices().get(row))).collect();
        let reason = |&row: &usize| RowShapValues {
            prediction: match &predicted {
                Targets::Values(values) => self.format_prediction(values[row]),
                _ => classes[predicted.indices()[row]].clone(),
            },
            class: explained[row].map(|class| classes[class].clone()),
            base: 0.0,
            contributions: Vec::new(),
            words: Vec::new(),
            values: columns.features.iter().map(|it| Some(it.text(row)?.into_owned())).collect(),
        };
        let (mut reasons, mut scale): (Vec<RowShapValues>, _) =
            (rows.iter().map(reason).collect(), Scale::Value);
        let mut by_class = rows;
        by_class.sort_by_key(|&row| explained[row]);
        let (alike, mut done) = (by_class.chunk_by(|&a, &b| explained[a] == explained[b]), 0);
        for rows in alike.flat_map(|rows| rows.chunks(BATCH)) {
            advance(done, by_class.len())?;
            done += rows.len();
            let (cells, class) = (cells.select(Axis(0), rows), explained[rows[0]]);
            let found =
                shapley_values(&mut model, &folds, [cells.view(), background.view()], class, seed)?;
            for (&row, values) in rows.iter().zip(found.values.rows()) {
                (reasons[row].base, reasons[row].contributions) = (found.base, values.to_vec());
                reasons[row].words = self.strongest_words(&reasons[row]);
            }
            scale = found.scale;
        }
        Ok(ShapValues {
            scale,
            is_exact: self.estimator.exact_shapley().is_some(),
            rows: reasons,
            log,
        })
    }

    fn strongest_words(&self, row: &RowShapValues) -> Vec<Vec<String>> {
        let of_column =
            |(at, feature): (usize, &Feature)| match (&feature.encoding, &row.values[at]) {
                (Encoding::Words(scores), Some(text)) => {
                    scores.strongest_terms(text, row.class.as_deref(), row.contributions[at] > 0.0)
                }
                _ => Vec::new(),
            };
        self.preparation.columns.iter().enumerate().map(of_column).collect()
    }

    fn class_to_explain(&self, predicted: Option<&usize>) -> Option<usize> {
        let is_binary = matches!(self.estimator.output_kind(), OutputKind::Classes([_, _]));
        self.positive_class().filter(|_| is_binary).or(predicted.copied())
    }
}

/// `folds` are the parts of a blend.
fn shapley_values<'a>(
    model: &mut CellModel<'a>,
    folds: &'a [Model],
    [cells, background]: [ArrayView2<'_, f64>; 2],
    class: Option<usize>,
    seed: u32,
) -> Result<ShapleyValues> {
    let (pipeline, output) =
        (model.pipeline, class.and_then(|it| output_of(model, it)).unwrap_or(0));
    let Some(estimator) = pipeline.estimator.exact_shapley() else {
        let mut found = sampled(model, folds, [cells, background], output, seed)?;
        let mean = pipeline.reference.outputs.get(class.unwrap_or(0)).map(|it| it.0);
        found.base = mean.unwrap_or(found.base);
        // The made-up background has another mean than the training rows, and a fold another
        // output than the blend. Each column takes up a part of the difference, by its size.
        for (mut values, whole) in
            found.values.rows_mut().into_iter().zip(outputs(model, cells)?.column(output))
        {
            let (rest, sizes) = (whole - found.base - values.sum(), values.abs() + 1e-300);
            values.scaled_add(rest, &(&sizes / sizes.sum()));
        }
        return Ok(found);
    };
    let background = match &pipeline.reference.feature_means[..] {
        [] => model.features(background)?,
        means => ArrayView1::from(means).insert_axis(Axis(0)).to_owned(),
    };
    let features = model.features(cells)?;
    let mut found = estimator.shapley_values(features.view(), background.view(), output)?;
    let mut values = Array2::zeros((cells.nrows(), model.n_features()));
    for (owner, feature) in model.pipeline.preparation.owners().zip(found.values.columns()) {
        values.column_mut(owner).scaled_add(1.0, &feature);
    }
    found.values = values;
    if matches!(model.pipeline.estimator, Model::LogTarget(_)) {
        found.scale = Scale::Log;
    }
    Ok(found)
}

/// A blend is the mean of its folds, so each of those explains the rows against a part of the
/// background. That gives the same estimate for the work of one fold.
fn sampled<'a>(
    model: &mut CellModel<'a>,
    folds: &'a [Model],
    [cells, background]: [ArrayView2<'_, f64>; 2],
    output: usize,
    seed: u32,
) -> Result<ShapleyValues> {
    let mut parts = Vec::new();
    for (at, fold) in folds.iter().enumerate().take(background.nrows()) {
        let share = background.slice(s![at..;folds.len(), ..]);
        model.estimator = fold;
        parts.push(sampled_shapley(model, cells, share, output, seed.wrapping_add(at as u32))?);
    }
    model.estimator = &model.pipeline.estimator;
    let Some(mut mean) = parts.pop() else {
        return sampled_shapley(model, cells, background, output, seed);
    };
    for part in &parts {
        (mean.base, mean.values) = (mean.base + part.base, mean.values + &part.values);
    }
    let count = (parts.len() + 1) as f64;
    (mean.base, mean.values) = (mean.base / count, mean.values / count);
    Ok(mean)
}
