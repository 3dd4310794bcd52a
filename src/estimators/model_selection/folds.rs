//! K-fold and stratified k-fold splitters for cross-validation.

use ndarray::{ArrayBase, ArrayView1, Data, Ix1};

use super::Partition;
use super::split::members;
use crate::estimator::input::{self, Classes};
use crate::estimator::require;
use crate::random::RandomState;
use crate::{Error, Label, Result};

/// Folds that are listed in full may hold this many row numbers, which take 2 GB.
const MAX_LISTED_ROWS: usize = 250_000_000;

/// The training and test rows of each fold, from a splitter such as [`KFold`] or
/// [assigned by hand](Folds::assigned).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Folds {
    rows: usize,
    n_splits: usize,
    layout: Layout,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Layout {
    /// Each row is tested in one fold, and trained on in all the others.
    FoldOfRow(Vec<usize>),
    Listed(Vec<Partition>),
}

impl Folds {
    /// Takes each row's fold, numbered from 0: to keep the rows of one patient together, say.
    ///
    /// # Errors
    /// If there are fewer than two folds, or a number is skipped.
    pub fn assigned(fold_of_row: Vec<usize>) -> Result<Self> {
        let used = Classes::of(ArrayView1::from(&fold_of_row)).sorted;
        require::at_least("n_splits", used.len(), 2)?;
        match (0..used.len()).find(|&fold| used[fold] != fold) {
            Some(fold) => Err(Error::data(format!("fold {fold} has no rows"))),
            None => Ok(Self::from_assignment(fold_of_row, used.len())),
        }
    }

    fn from_assignment(fold_of_row: Vec<usize>, n_splits: usize) -> Self {
        Self { rows: fold_of_row.len(), n_splits, layout: Layout::FoldOfRow(fold_of_row) }
    }

    /// Folds that may overlap or leave rows out, from a function of the fold's number.
    #[doc(hidden)]
    pub fn listed(
        rows: usize,
        n_splits: usize,
        partition: impl FnMut(usize) -> Partition,
    ) -> Result<Self> {
        if rows.saturating_mul(n_splits) > MAX_LISTED_ROWS {
            return Err(Error::limit(format!(
                "{n_splits} splits of {rows} rows are past the limit of {MAX_LISTED_ROWS} in all"
            )));
        }
        Ok(Self { rows, n_splits, layout: Layout::Listed((0..n_splits).map(partition).collect()) })
    }

    /// The number of folds.
    pub fn n_splits(&self) -> usize {
        self.n_splits
    }

    /// Each fold's training and test rows, both in rising order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Partition> + '_ {
        (0..self.n_splits).map(|fold| self.holding_out(fold))
    }

    pub(super) fn holding_out(&self, fold: usize) -> Partition {
        match &self.layout {
            Layout::Listed(partitions) => partitions[fold].clone(),
            Layout::FoldOfRow(folds) => {
                let (test, train) = (0..self.rows).partition(|&row| folds[row] == fold);
                Partition { train, test }
            }
        }
    }
}

/// What cross-validation takes to cut a data set with targets of type `T` into folds.
pub trait Splitter<T> {
    /// The folds of the rows that have these targets.
    ///
    /// # Errors
    /// If the rows cannot fill the folds.
    fn folds(&self, targets: ArrayView1<'_, T>) -> Result<Folds>;
}

impl<T> Splitter<T> for &Folds {
    fn folds(&self, targets: ArrayView1<'_, T>) -> Result<Folds> {
        let assigned_rows = ("rows in the folds", self.rows);
        input::require_same_length(assigned_rows, ("targets", targets.len()))?;
        Ok(Folds::clone(self))
    }
}

/// Defines the builder that plain, stratified and grouped folds share.
macro_rules! fold_builder {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct $name {
            n_splits: usize,
            shuffle: bool,
            random_state: u32,
        }

        impl Default for $name {
            /// Five folds.
            fn default() -> Self {
                Self::new(5)
            }
        }

        impl $name {
            /// This many folds, at least 2.
            pub fn new(n_splits: usize) -> Self {
                Self { n_splits, shuffle: false, random_state: 0 }
            }

            /// Whether rows go to folds at random. By default they go in their order.
            #[must_use]
            pub fn shuffle(mut self, shuffle: bool) -> Self {
                self.shuffle = shuffle;
                self
            }

            /// The seed of the shuffle, if there is one. The default is 0.
            #[must_use]
            pub fn random_state(mut self, seed: u32) -> Self {
                self.random_state = seed;
                self
            }

            /// Checks the number of folds, and gives the generator if there is to be a shuffle.
            fn start(&self, rows: usize) -> Result<Option<RandomState>> {
                require::at_least("n_splits", self.n_splits, 2)?;
                require::at_most_rows("n_splits", self.n_splits, rows)?;
                Ok(self.shuffle.then(|| RandomState::new(self.random_state)))
            }
        }
    };
}

pub(super) use fold_builder;

fold_builder! {
    /// Cuts the rows into runs whose lengths differ by at most 1, the longer ones first.
    ///
    /// ```
    /// use mlshop::model_selection::KFold;
    ///
    /// let tests: Vec<_> = KFold::new(2).split(5)?.iter().map(|fold| fold.test).collect();
    /// assert_eq!(tests, [vec![0, 1, 2], vec![3, 4]]);
    /// # Ok::<(), mlshop::Error>(())
    /// ```
    KFold
}

impl KFold {
    /// The folds of the row numbers `0..rows`.
    ///
    /// # Errors
    /// If there are fewer than 2 folds, or more folds than rows.
    pub fn split(&self, rows: usize) -> Result<Folds> {
        let order = match self.start(rows)? {
            Some(mut random) => random.permutation(rows),
            None => (0..rows).collect(),
        };
        Ok(Folds::from_assignment(Self::cut(order, self.n_splits), self.n_splits))
    }

    /// The fold of each item, when the items in this order are cut into runs.
    pub(super) fn cut(order: Vec<usize>, n_splits: usize) -> Vec<usize> {
        let mut fold_of_item = vec![0; order.len()];
        for (fold, item) in round_robin_folds(0, order.len(), n_splits).into_iter().zip(order) {
            fold_of_item[item] = fold;
        }
        fold_of_item
    }
}

impl<T> Splitter<T> for KFold {
    fn folds(&self, targets: ArrayView1<'_, T>) -> Result<Folds> {
        self.split(targets.len())
    }
}

fold_builder! {
    /// Folds that each have nearly the same share of every class.
    ///
    /// ```
    /// use mlshop::{model_selection::StratifiedKFold, ndarray::array};
    ///
    /// let folds = StratifiedKFold::new(2).split(&array!["a", "a", "a", "a", "b", "b"])?;
    /// let tests: Vec<_> = folds.iter().map(|fold| fold.test).collect();
    /// assert_eq!(tests, [[0, 1, 4], [2, 3, 5]]);
    /// # Ok::<(), mlshop::Error>(())
    /// ```
    StratifiedKFold
}

impl StratifiedKFold {
    /// The folds of the rows that have these labels. A class with fewer rows than there are folds
    /// is missing from some of them.
    ///
    /// # Errors
    /// If there are fewer than 2 folds, or more folds than the largest class has rows.
    pub fn split(&self, labels: &ArrayBase<impl Data<Elem = impl Label>, Ix1>) -> Result<Folds> {
        let classes = Classes::of(labels.view());
        self.assign_folds(members(&classes.indices, classes.sorted.len()), labels.len())
    }

    fn assign_folds(&self, mut members: Vec<Vec<usize>>, rows: usize) -> Result<Folds> {
        let mut random = self.start(rows)?;
        let largest = members.iter().map(Vec::len).max().unwrap_or(0);
        if largest < self.n_splits {
            let allowed =
                format_args!("at most the number of rows in the largest class, {largest}");
            return Err(Error::parameter("n_splits", self.n_splits, allowed));
        }
        members.sort_by_key(|rows| rows[0]);
        let (mut fold_of_row, mut assigned_rows) = (vec![0; rows], 0);
        for class in members {
            let mut folds = round_robin_folds(assigned_rows, class.len(), self.n_splits);
            if let Some(random) = &mut random {
                random.shuffle(&mut folds);
            }
            assigned_rows += class.len();
            for (row, fold) in class.into_iter().zip(folds) {
                fold_of_row[row] = fold;
            }
        }
        Ok(Folds::from_assignment(fold_of_row, self.n_splits))
    }
}

impl<L: Label> Splitter<L> for StratifiedKFold {
    fn folds(&self, targets: ArrayView1<'_, L>) -> Result<Folds> {
        self.split(&targets)
    }
}

/// The next `count` round-robin fold numbers after `assigned_rows` rows, sorted.
fn round_robin_folds(assigned_rows: usize, count: usize, n_splits: usize) -> Vec<usize> {
    let mut folds: Vec<usize> =
        (assigned_rows..assigned_rows + count).map(|turn| turn % n_splits).collect();
    folds.sort_unstable();
    folds
}
