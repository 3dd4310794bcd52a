//! Time series cross-validation: training rows always precede test rows.

use ndarray::ArrayView1;

use super::{Folds, Partition, Splitter};
use crate::estimator::require;
use crate::{Error, Result};

/// For rows in order of time: each fold tests on the next run of rows and trains on those before.
///
/// ```
/// use mlshop::model_selection::TimeSeriesSplit;
///
/// let folds = TimeSeriesSplit::new(2).split(6)?;
/// let rows: Vec<_> = folds.iter().map(|fold| (fold.train, fold.test)).collect();
/// assert_eq!(rows, [(vec![0, 1], vec![2, 3]), (vec![0, 1, 2, 3], vec![4, 5])]);
/// # Ok::<(), mlshop::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeSeriesSplit {
    n_splits: usize,
    test_size: Option<usize>,
    max_train_size: usize,
    gap: usize,
}

impl Default for TimeSeriesSplit {
    /// Five folds.
    fn default() -> Self {
        Self::new(5)
    }
}

impl TimeSeriesSplit {
    /// This many folds, at least 2.
    pub fn new(n_splits: usize) -> Self {
        Self { n_splits, test_size: None, max_train_size: usize::MAX, gap: 0 }
    }

    /// The test rows of each fold. The default is `rows / (n_splits + 1)`, rounded down.
    #[must_use]
    pub fn test_size(mut self, rows: usize) -> Self {
        self.test_size = Some(rows);
        self
    }

    /// Trains on at most this many of the latest rows. By default there is no limit.
    #[must_use]
    pub fn max_train_size(mut self, rows: usize) -> Self {
        self.max_train_size = rows;
        self
    }

    /// Leaves this many rows unused between the training and the test rows. The default is 0.
    #[must_use]
    pub fn gap(mut self, rows: usize) -> Self {
        self.gap = rows;
        self
    }

    /// The folds of the row numbers `0..rows`.
    ///
    /// # Errors
    /// If there are fewer than 2 folds, a size is 0, the first fold has no row to train on, or
    /// the folds would list over 250 million rows in all.
    pub fn split(&self, rows: usize) -> Result<Folds> {
        let Self { n_splits, max_train_size, gap, .. } = *self;
        require::at_least("n_splits", n_splits, 2)?;
        let allowed = format_args!("under the number of rows, {rows}");
        require::that(n_splits < rows, "n_splits", n_splits, allowed)?;
        let test_size = self.test_size.unwrap_or(rows / (n_splits + 1));
        require::at_least("test_size", test_size, 1)?;
        require::at_least("max_train_size", max_train_size, 1)?;
        let first_test = rows.saturating_sub(test_size.saturating_mul(n_splits));
        if first_test <= gap {
            return Err(Error::data(format!(
                "{n_splits} folds of {test_size} test rows and a gap of {gap} leave none of the \
                 {rows} rows to train on"
            )));
        }
        Folds::listed(rows, n_splits, |fold| {
            let start = first_test + fold * test_size;
            let train = (start - gap).saturating_sub(max_train_size)..start - gap;
            Partition { train: train.collect(), test: (start..start + test_size).collect() }
        })
    }
}

impl<T> Splitter<T> for TimeSeriesSplit {
    fn folds(&self, targets: ArrayView1<'_, T>) -> Result<Folds> {
        self.split(targets.len())
    }
}
