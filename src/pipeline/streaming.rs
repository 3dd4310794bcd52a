//! Training on a file that is too long for memory.
//!
//! The preparation, the bins and every score come from a sample. Boosting then takes the file's other
//! rows a batch at a time, and keeps a byte of each value.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use mlshop_estimators::Result;
use mlshop_estimators::diagnostic::{Diagnostic, Topic};
use mlshop_estimators::estimator::training::{RowStream, select};
use mlshop_estimators::estimator::{Task, Training};
use mlshop_estimators::wording::counted;
use mlshop_tables::Remainder;

use super::configured::{Prepared, take_logarithms};
use super::examples::{Columns, Examples, numbers_for, rows_with_target};
use super::recipe::Recipe;

impl Recipe {
    /// Whether its model can learn from a sheet that is only a sample of its file.
    #[doc(hidden)]
    pub fn can_stream(&self) -> bool {
        let model = [Task::Classification, Task::Regression].map(|task| self.configure(task));
        model.into_iter().flatten().any(|model| model.tags.takes_stream)
    }
}

/// The rows that are not in the sample, prepared as its training rows were.
pub(super) struct Stream<'a> {
    recipe: &'a Recipe,
    remainder: &'a Remainder,
    examples: &'a Examples,
    prepared: &'a Prepared<'a>,
    n_given: AtomicUsize,
}

impl<'a> Stream<'a> {
    pub fn of(recipe: &'a Recipe, examples: &'a Examples, prepared: &'a Prepared) -> Option<Self> {
        let remainder = examples.remainder.as_ref()?;
        Some(Self { recipe, remainder, examples, prepared, n_given: AtomicUsize::new(0) })
    }

    /// The rows that the model has been given.
    pub fn n_given(&self) -> usize {
        self.n_given.load(Relaxed)
    }

    pub fn warning(&self) -> Option<Diagnostic> {
        let count = self.remainder.n_rows().saturating_sub(self.n_given());
        (count > 0).then(|| {
            Topic::RowsLeftOut.warning(format!(
                "outside the sample, left out {} with no target, or of a class that the sample lacks",
                counted(count, "row")
            ))
        })
    }
}

impl RowStream for Stream<'_> {
    fn most_rows(&self) -> usize {
        self.remainder.n_rows()
    }

    fn memory(&self) -> usize {
        self.remainder.memory()
    }

    fn for_each(&self, take: &mut dyn FnMut(Training<'_>) -> Result<()>) -> Result<()> {
        let (preparation, sample) = (&self.prepared.preparation, self.prepared.training());
        let (target, _) = self.examples.supervised()?;
        let weight = self.examples.weight_column();
        let wanted = (preparation.columns.iter().map(|it| (it.name.as_str(), &it.kind)))
            .chain([(target.name.as_str(), &target.kind)])
            .chain(weight.map(|it| (it.name(), it.kind())));
        self.remainder.for_each(&mut |sheet, mut rows| {
            self.recipe.report(self.n_given(), self.most_rows())?;
            let table = sheet.table_as(wanted.clone())?;
            let (features, others) = table.columns().split_at(preparation.columns.len());
            rows.retain(|&row| !others[0].is_missing(row));
            if rows.is_empty() {
                return Ok(());
            }
            rows_with_target(&table, &others[0])?;
            let (targets, _) = target.targets_in(&others[0])?;
            let label = |row: usize| sample.classes.binary_search(&targets.indices()[row]).ok();
            let mut labels = Vec::new();
            if !sample.classes.is_empty() {
                rows.retain(|&row| label(row).is_some());
                labels.extend(rows.iter().filter_map(|&row| Some(label(row)? as u32)));
            }
            let mut values = select(targets.values(), &rows);
            if self.recipe.log_target {
                take_logarithms(&mut values, &table, &rows)?;
            }
            let weights = others.get(1).map(|it| numbers_for("weight", &table, it, &rows, 0.0));
            let weights = weights.transpose()?.map(|all| select(&all, &rows));
            let columns = Columns { table: &table, features: features.iter().collect() };
            let matrix = preparation.bind(&columns).matrix(&rows)?;
            self.n_given.fetch_add(rows.len(), Relaxed);
            take(Training {
                values: &values,
                labels: &labels,
                classes: sample.classes,
                weights: weights.as_deref(),
                ..Training::new(matrix.view())
            })
        })
    }
}
