//! Which input columns a pipeline relies on, and how its predictions change with them.

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::inspection::permutation::importance_of;
use mlshop_estimators::inspection::{Loss, partial_dependence};
use mlshop_estimators::kernels::cancel::Cancellation;
use mlshop_estimators::kernels::sort_descending;
use mlshop_estimators::random::RandomState;
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Fitted, OutputKind, Result, Targets};
use mlshop_tables::{ColumnType, Sheet};
use ndarray::{Array2, ArrayView1, ArrayView2, Axis};

use super::cells::CellModel;
use super::encoder::for_all_classes;
use super::examples::{Columns, Examples};
use super::fitted::Pipeline;
use super::recipe::Log;
use super::relations::strengths;
use crate::registry;

/// About how many predictions the importances may take: in `train`, and in `explain`.
const BRIEF_BUDGET: usize = 25_000;
const FULL_BUDGET: usize = 400_000;
const FEWEST_ROWS: usize = 200;
/// The fewest rows on which permutation importance is measured.
pub const FEWEST_TO_SHUFFLE: usize = 10;
const MOST_REPEATS: usize = 5;
/// The values that those predictions may read, if that is more than one pass over the table.
const BRIEF_WORK: usize = 20_000_000;
const FULL_WORK: usize = 400_000_000;
/// A wider table is screened on a few rows, and only this many columns are measured.
const SHORTLIST: usize = 60;
const FEWEST_COLUMNS: usize = 10;
const SCREENING_ROWS: usize = 40;

/// The limits of partial dependence.
const MOST_CURVES: usize = 6;
const MOST_POINTS: usize = 20;
const MOST_CATEGORIES: usize = 12;
const MOST_AVERAGED: usize = 500;

/// Permutation importance by input column.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PermutationImportance {
    /// The loss that was measured.
    pub loss: Loss,
    /// Its value with no column shuffled.
    pub baseline: f64,
    /// The rows that it was measured on, which are a sample if there are many.
    pub n_rows: usize,
    /// Columns and the rise in the loss when they are shuffled, the largest first.
    pub increases: Vec<(String, f64)>,
}

/// The partial dependence of a pipeline's predictions on one column.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dependence {
    /// The column's name.
    pub column: String,
    /// What it holds.
    pub column_type: ColumnType,
    /// The values that were tried: quantiles, or the commonest categories.
    pub labels: Vec<String>,
    /// The same as numbers. It is empty for text.
    pub grid: Vec<f64>,
    /// For each value a row: the mean prediction, or the mean probability of each of
    /// [`Pipeline::classes`].
    pub means: Array2<f64>,
}

/// What [`Pipeline::explain`] gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// The importance of every column; in a very wide table, of those likeliest to matter.
    pub reliance: PermutationImportance,
    /// The partial dependence on the most important ones.
    pub dependences: Vec<Dependence>,
    /// Notes and warnings.
    pub log: Log,
}

impl Pipeline {
    /// Measures on the rows of `sheet` which columns the predictions rely on, and how. If the sheet
    /// lacks the target, the pipeline's own predictions stand in for it.
    ///
    /// # Errors
    /// As [`predict`](Self::predict).
    pub fn explain(&self, sheet: &Sheet, seed: u32) -> Result<Explanation> {
        self.explain_while(sheet, seed, Cancellation::default())
    }

    /// As [`explain`](Self::explain), unless it is cancelled.
    #[doc(hidden)]
    pub fn explain_while(
        &self,
        sheet: &Sheet,
        seed: u32,
        cancellation: Cancellation,
    ) -> Result<Explanation> {
        let target = self.target.as_ref().filter(|target| sheet.find(&target.name).is_ok());
        let (table, mut log) = self.read(sheet, target)?;
        let (features, rest) = table.columns().split_at(self.preparation.columns.len());
        let columns = Columns { table: &table, features: features.iter().collect() };
        let known = target.zip(rest.first()).filter(|(_, it)| it.n_missing() < table.n_rows());
        let is_usable = |&row: &usize| known.is_none_or(|(_, column)| !column.is_missing(row));
        let rows: Vec<usize> = (0..table.n_rows()).filter(is_usable).collect();
        let budget = self.affordable(FULL_WORK, rows.len()).min(FULL_BUDGET);
        let rows = sample(&rows, affordable_rows(budget, features.len()), seed);

        // Predicting the real rows first lets an error name its line.
        let predicted = self.predict_new(&self.preparation.bind(&columns), &rows, &mut log)?;
        let truth = match known {
            Some((target, column)) => target.targets_in(column)?.0.select(&rows),
            None => predicted,
        };
        if let (None, Some(name)) = (known, self.target()) {
            log.push(Topic::Target.note(format!(
                "the table has no {}, so importance is measured against the model's own predictions",
                quoted(name)
            )));
        }
        if rows.len() < FEWEST_TO_SHUFFLE {
            log.push(Topic::FewRows.warning("shuffling so few rows says little about importance"));
        }
        let mut model = CellModel::new(self, &columns);
        model.cancellation = cancellation;
        let cells = model.cells(&rows);
        let mut chosen = Vec::from_iter(0..features.len());
        let most = (budget / rows.len()).max(FEWEST_COLUMNS);
        if chosen.len() > most.max(2 * SHORTLIST) {
            let mut places = vec![0; table.n_rows()];
            rows.iter().enumerate().for_each(|(at, &row)| places[row] = at);
            chosen = self.likeliest_columns(&columns, &rows, &truth.select(&places), most);
            let message = format!(
                "of {} columns, the {most} likeliest to matter are measured",
                features.len()
            );
            log.push(Topic::Sample.note(message));
        }
        let (reliance, order) = measure(&model, cells.view(), &truth, &chosen, budget, seed)?;
        let strongest = order.iter().zip(&reliance.increases).filter(|(_, it)| it.1 > 0.0);
        let dependences =
            strongest.take(MOST_CURVES).map(|(&at, _)| dependence(&model, &cells, at));
        Ok(Explanation { dependences: dependences.collect::<Result<_>>()?, reliance, log })
    }

    /// A quick measure on held-out rows. There is none if the rows are too few, if it is
    /// cancelled, or if mixing the rows gives one that the model cannot predict.
    pub(super) fn permutation_importance(
        &self,
        examples: &Examples,
        rows: &[usize],
        seed: u32,
        cancellation: Cancellation,
    ) -> Option<PermutationImportance> {
        if rows.len() < FEWEST_TO_SHUFFLE {
            return None;
        }
        let (columns, targets) = (examples.columns(), examples.supervised().ok()?.1);
        let columns = self.preparation.own(&columns);
        let mut model = CellModel::new(self, &columns);
        model.cancellation = cancellation;
        let mut measure_on = |count: usize, chosen: &[usize], budget: usize| {
            let rows = sample(rows, count, seed);
            let cells = model.cells(&rows);
            measure(&model, cells.view(), &targets.select(&rows), chosen, budget, seed).ok()
        };
        let affordable = self.affordable(BRIEF_WORK, examples.n_rows());
        let most = (affordable / rows.len().min(FEWEST_ROWS)).max(FEWEST_COLUMNS);
        let mut chosen = Vec::from_iter(0..columns.features.len());
        if chosen.len() > 2 * SHORTLIST && chosen.len() * SCREENING_ROWS <= affordable {
            // On so few rows a column that matters may lower the loss by luck.
            let (screened, order) = measure_on(SCREENING_ROWS, &chosen, 0)?;
            let sizes = screened.increases.iter().map(|it| it.1.abs());
            chosen = largest(sizes, most.min(SHORTLIST)).into_iter().map(|at| order[at]).collect();
        } else if chosen.len() > most.min(2 * SHORTLIST) {
            let rows = sample(&examples.rows, 5 * FEWEST_ROWS, seed);
            chosen = self.likeliest_columns(&columns, &rows, targets, most.min(SHORTLIST));
        }
        let budget = affordable.min(BRIEF_BUDGET);
        Some(measure_on(affordable_rows(budget, chosen.len()), &chosen, budget)?.0)
    }

    /// The predictions that read this many values, or else as many as the table has rows.
    fn affordable(&self, work: usize, n_rows: usize) -> usize {
        let entry = registry::find(&self.model, self.estimator.task(), self.engine);
        // Such a model reads all its training rows for each prediction, eight values at a time.
        let passes =
            if entry.is_ok_and(|it| it.tags.predicts_slowly) { self.n_rows / 8 } else { 1 };
        (work / self.preparation.width().saturating_mul(passes.max(1))).max(n_rows)
    }

    /// The `most` columns that gain most in the model's trees, or else relate most to the target.
    fn likeliest_columns(
        &self,
        columns: &Columns<'_>,
        rows: &[usize],
        targets: &Targets,
        most: usize,
    ) -> Vec<usize> {
        match self.importances() {
            Some(gains) => largest(gains.into_iter().map(|it| it.1), most),
            None => largest(strengths(&columns.features, rows, targets).into_iter(), most),
        }
    }
}

/// The places of the `most` largest values.
fn largest(values: impl Iterator<Item = f64>, most: usize) -> Vec<usize> {
    let mut ranked: Vec<_> = values.enumerate().collect();
    sort_descending(&mut ranked, |it| it.1);
    ranked.into_iter().take(most).map(|it| it.0).collect()
}

fn affordable_rows(budget: usize, n_columns: usize) -> usize {
    (budget / n_columns).clamp(FEWEST_ROWS, BRIEF_BUDGET)
}

/// At most `count` of the rows, in random order.
pub(super) fn sample(rows: &[usize], count: usize, seed: u32) -> Vec<usize> {
    let (mut rows, mut random) = (rows.to_vec(), RandomState::new(seed));
    for at in 0..count.min(rows.len()) {
        let other = at + random.below(rows.len() - at);
        rows.swap(at, other);
    }
    rows.truncate(count);
    rows
}

/// The importance of the `chosen` columns, and those columns in its order.
fn measure(
    model: &CellModel<'_>,
    cells: ArrayView2<'_, f64>,
    truth: &Targets,
    chosen: &[usize],
    budget: usize,
    seed: u32,
) -> Result<(PermutationImportance, Vec<usize>)> {
    let repeats = (budget / (cells.nrows() * chosen.len())).clamp(1, MOST_REPEATS);
    let found = importance_of(chosen, model, cells, truth, repeats, seed)?;
    let mut ranked: Vec<(usize, f64)> = chosen.iter().copied().zip(found.mean()).collect();
    sort_descending(&mut ranked, |it| it.1);
    let named = |&(at, rise): &(usize, f64)| (model.columns.features[at].name().to_owned(), rise);
    let (loss, baseline, increases) =
        (found.loss, found.baseline, ranked.iter().map(named).collect());
    let order = ranked.iter().map(|it| it.0).collect();
    Ok((PermutationImportance { loss, baseline, n_rows: cells.nrows(), increases }, order))
}

fn dependence(model: &CellModel<'_>, cells: &Array2<f64>, at: usize) -> Result<Dependence> {
    let column = model.columns.features[at];
    let is_text = column.categories().is_some();
    let grid = grid(cells.column(at), is_text);
    let averaged = cells.slice_axis(Axis(0), (..cells.nrows().min(MOST_AVERAGED)).into());
    let means = partial_dependence(model, averaged, at, &grid)?;
    Ok(Dependence {
        column: column.name().into(),
        column_type: column.column_type(),
        labels: grid.iter().map(|&cell| model.text(at, cell)).collect(),
        grid: if is_text { Vec::new() } else { grid },
        means: match model.output_kind() {
            OutputKind::Values => means,
            _ => for_all_classes(&model.pipeline.estimator, means, model.pipeline.classes().len()),
        },
    })
}

/// The commonest codes, or else all the values if they are few, or else quantiles.
fn grid(cells: ArrayView1<'_, f64>, is_text: bool) -> Vec<f64> {
    let mut sorted: Vec<f64> = cells.iter().copied().filter(|cell| !cell.is_nan()).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let mut runs: Vec<&[f64]> = sorted.chunk_by(|a, b| a == b).collect();
    if is_text {
        runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
        runs.truncate(MOST_CATEGORIES);
    }
    if runs.len() <= 2 * MOST_POINTS {
        return runs.iter().map(|run| run[0]).collect();
    }
    let middles = (0..MOST_POINTS).map(|at| (2 * at + 1) * sorted.len() / (2 * MOST_POINTS));
    let mut quantiles: Vec<f64> = middles.map(|at| sorted[at]).collect();
    quantiles.dedup();
    quantiles
}
