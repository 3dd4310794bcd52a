//! The train-test split, plain or stratified.

use linfa::DatasetBase;
use linfa::dataset::{AsSingleTargets, AsTargets};
use ndarray::{ArrayBase, Data, Ix1, Ix2};

use super::{Partition, TrainTest};
use crate::estimator::input::Classes;
use crate::estimator::require;
use crate::kernels::sort_descending;
use crate::random::RandomState;
use crate::{Error, Label, Result};

/// Holds out a share of the rows for testing, as scikit-learn's `train_test_split` does.
///
/// ```
/// use mlshop::model_selection::Split;
/// use mlshop::ndarray::array;
/// use mlshop::prelude::*;
///
/// // train_test_split(range(5), test_size=0.4, random_state=0)
/// let rows = Split::test_share(0.4).indices(5)?;
/// assert_eq!((rows.train, rows.test), (vec![1, 3, 4], vec![2, 0]));
///
/// let pets = Dataset::new(array![[1.0], [2.0], [3.0], [4.0]], array!["cat", "cat", "dog", "dog"]);
/// let (train, test) = Split::test_share(0.5).random_state(7).apply_stratified(&pets)?;
/// assert_ne!(test.targets[0], test.targets[1]);
/// # Ok::<(), mlshop::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Split {
    test_share: f64,
    shuffle: bool,
    random_state: u32,
}

impl Default for Split {
    /// A quarter of the rows are for testing.
    fn default() -> Self {
        Self::test_share(0.25)
    }
}

impl Split {
    /// A split whose test rows are this share of all rows, rounded up.
    pub fn test_share(share: f64) -> Self {
        Self { test_share: share, shuffle: true, random_state: 0 }
    }

    /// Whether the rows are drawn at random (the default), or the last ones are the test rows.
    #[must_use]
    pub fn shuffle(mut self, shuffle: bool) -> Self {
        self.shuffle = shuffle;
        self
    }

    /// The seed of the shuffle. The default is 0.
    #[must_use]
    pub fn random_state(mut self, seed: u32) -> Self {
        self.random_state = seed;
        self
    }

    /// Splits the row numbers `0..rows`.
    ///
    /// # Errors
    /// If the share is not between 0 and 1, or leaves no row to train on.
    pub fn indices(&self, rows: usize) -> Result<Partition> {
        let test_rows = self.test_size(rows, "rows")?;
        if !self.shuffle {
            let cut = rows - test_rows;
            return Ok(Partition { train: (0..cut).collect(), test: (cut..rows).collect() });
        }
        let mut test = RandomState::new(self.random_state).permutation(rows);
        Ok(Partition { train: test.split_off(test_rows), test })
    }

    /// Splits the row numbers so that each class has nearly the same share on both sides.
    ///
    /// # Errors
    /// As [`indices`](Self::indices), and if shuffling is off, a class has a single row, or a side
    /// has fewer rows than there are classes.
    pub fn stratified_indices(
        &self,
        labels: &ArrayBase<impl Data<Elem = impl Label>, Ix1>,
    ) -> Result<Partition> {
        require::that(self.shuffle, "shuffle", self.shuffle, "true for a stratified split")?;
        let test_rows = self.test_size(labels.len(), "rows")?;
        let classes = Classes::of(labels.view());
        let members = members(&classes.indices, classes.sorted.len());
        if let Some(lone) = members.iter().position(|rows| rows.len() < 2) {
            return Err(Error::data(format!(
                "the class {:?} has only 1 row, but a stratified split needs 2 of each class",
                classes.sorted[lone]
            )));
        }
        self.stratify(members, labels.len() - test_rows, test_rows)
    }

    /// Splits a data set into its training and test parts, which keep its names and weights.
    ///
    /// # Errors
    /// As [`indices`](Self::indices) and [`Partition::apply`].
    pub fn apply<F: Clone, T: AsTargets<Elem: Clone>>(
        &self,
        dataset: &DatasetBase<ArrayBase<impl Data<Elem = F>, Ix2>, T>,
    ) -> Result<TrainTest<F, T::Elem, T::Ix>> {
        self.indices(dataset.records.nrows())?.apply(dataset)
    }

    /// As [`apply`](Self::apply), stratified by the data set's labels.
    ///
    /// # Errors
    /// As [`stratified_indices`](Self::stratified_indices) and [`Partition::apply`].
    pub fn apply_stratified<F: Clone, L: Label>(
        &self,
        dataset: &DatasetBase<ArrayBase<impl Data<Elem = F>, Ix2>, impl AsSingleTargets<Elem = L>>,
    ) -> Result<TrainTest<F, L>> {
        self.stratified_indices(&dataset.targets.as_single_targets())?.apply(dataset)
    }

    /// How many of `count` rows or groups to hold out; `unit` says which, for the error.
    pub(super) fn test_size(&self, count: usize, unit: &str) -> Result<usize> {
        let share = self.test_share;
        require::that(share > 0.0 && share < 1.0, "test_share", share, "above 0 and below 1")?;
        let size = (share * count as f64).ceil() as usize;
        if size >= count {
            return Err(Error::data(format!(
                "a test share of {share} leaves none of the {count} {unit} to train on"
            )));
        }
        Ok(size)
    }

    fn stratify(
        &self,
        members: Vec<Vec<usize>>,
        train_rows: usize,
        test_rows: usize,
    ) -> Result<Partition> {
        if train_rows.min(test_rows) < members.len() {
            return Err(Error::data(format!(
                "{train_rows} training rows and {test_rows} test rows cannot each hold all {} \
                 classes",
                members.len()
            )));
        }
        let mut random = RandomState::new(self.random_state);
        let sizes: Vec<usize> = members.iter().map(Vec::len).collect();
        let quotas = apportion(&sizes, train_rows, &mut random);
        // The test rows are simply the rest. But scikit-learn apportions them too, and where
        // rounding leaves a tie that uses up draws, which the shuffles below must not repeat.
        let rest: Vec<usize> =
            sizes.iter().zip(&quotas).map(|(size, quota)| size - quota).collect();
        apportion(&rest, test_rows, &mut random);

        let (mut train, mut test) = (Vec::new(), Vec::new());
        for (mut rows, quota) in members.into_iter().zip(quotas) {
            random.shuffle(&mut rows);
            train.extend(&rows[..quota]);
            test.extend(&rows[quota..]);
        }
        random.shuffle(&mut train);
        random.shuffle(&mut test);
        Ok(Partition { train, test })
    }
}

/// The rows of each class, in rising order.
pub(super) fn members(class_of_row: &[u32], classes: usize) -> Vec<Vec<usize>> {
    let mut members = vec![Vec::new(); classes];
    for (row, &class) in class_of_row.iter().enumerate() {
        members[class as usize].push(row);
    }
    members
}

/// Divides `count` in proportion to `sizes` by largest remainder, breaking ties at random.
fn apportion(sizes: &[usize], count: usize, random: &mut RandomState) -> Vec<usize> {
    let total = sizes.iter().sum::<usize>() as f64;
    let due: Vec<f64> = sizes.iter().map(|&size| size as f64 / total * count as f64).collect();
    let mut quotas: Vec<usize> = due.iter().map(|&due| due as usize).collect();
    let mut owed = count.saturating_sub(quotas.iter().sum());

    let mut queue: Vec<usize> = (0..sizes.len()).collect();
    sort_descending(&mut queue, |&at| due[at].fract());
    for tied in queue.chunk_by_mut(|&a, &b| due[a].fract() == due[b].fract()) {
        if owed == 0 {
            break;
        }
        random.shuffle(tied);
        for &class in tied.iter().take(owed) {
            quotas[class] += 1;
            owed -= 1;
        }
    }
    quotas
}
