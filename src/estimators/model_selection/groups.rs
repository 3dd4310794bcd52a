//! Group k-fold and group shuffle split, which never divide a group, such as a patient's rows.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ndarray::{ArrayBase, Data, Ix1};

use super::folds::fold_builder;
use super::split::members;
use super::{Folds, KFold, Partition, Split};
use crate::estimator::input::Classes;
use crate::estimator::require;
use crate::random::RandomState;
use crate::{Label, Result};

fold_builder! {
    /// Folds of whole groups. Without shuffling they are balanced by rows: each group, from the
    /// largest down, joins the smallest fold. With it they have about as many groups each.
    ///
    /// ```
    /// use mlshop::{model_selection::GroupKFold, ndarray::array};
    ///
    /// let folds = GroupKFold::new(2).split(&array!["ann", "bo", "ann", "cy", "ann"])?;
    /// let tests: Vec<_> = folds.iter().map(|fold| fold.test).collect();
    /// assert_eq!(tests, [vec![0, 2, 4], vec![1, 3]]);
    /// # Ok::<(), mlshop::Error>(())
    /// ```
    GroupKFold
}

impl GroupKFold {
    /// The folds of the rows that are in these groups.
    ///
    /// # Errors
    /// If there are fewer than 2 folds, or more folds than groups.
    pub fn split(&self, groups: &ArrayBase<impl Data<Elem = impl Label>, Ix1>) -> Result<Folds> {
        let groups = Classes::of(groups.view());
        self.assign_folds(&groups.indices, groups.sorted.len())
    }

    fn assign_folds(&self, group_of_row: &[u32], groups: usize) -> Result<Folds> {
        let allowed = format_args!("at most the number of groups, {groups}");
        require::that(self.n_splits <= groups, "n_splits", self.n_splits, allowed)?;
        let fold_of_group = match self.start(groups)? {
            Some(mut random) => KFold::cut(random.permutation(groups), self.n_splits),
            None => self.balance(&members(group_of_row, groups)),
        };
        Folds::assigned(group_of_row.iter().map(|&group| fold_of_group[group as usize]).collect())
    }

    fn balance(&self, members: &[Vec<usize>]) -> Vec<usize> {
        let mut by_size: Vec<usize> = (0..members.len()).collect();
        by_size.sort_by_key(|&group| members[group].len());
        let mut folds: BinaryHeap<_> = (0..self.n_splits).map(|fold| Reverse((0, fold))).collect();
        let mut fold_of_group = vec![0; members.len()];
        for &group in by_size.iter().rev() {
            let mut smallest = folds.peek_mut().expect("there are at least two folds");
            let Reverse((rows, fold)) = &mut *smallest;
            *rows += members[group].len();
            fold_of_group[group] = *fold;
        }
        fold_of_group
    }
}

/// Independent random splits, each of which holds out a share of the groups.
///
/// ```
/// use mlshop::{model_selection::GroupShuffleSplit, ndarray::array};
///
/// let splits = GroupShuffleSplit::new(1).test_share(0.3).split(&array![7, 7, 8, 9, 9])?;
/// assert_eq!(splits.iter().next().unwrap().test, [3, 4]);
/// # Ok::<(), mlshop::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GroupShuffleSplit {
    n_splits: usize,
    test_share: f64,
    random_state: u32,
}

impl Default for GroupShuffleSplit {
    /// Five splits.
    fn default() -> Self {
        Self::new(5)
    }
}

impl GroupShuffleSplit {
    /// This many splits, at least 1.
    pub fn new(n_splits: usize) -> Self {
        Self { n_splits, test_share: 0.2, random_state: 0 }
    }

    /// The share of the groups to test on, rounded up. The default is 0.2.
    #[must_use]
    pub fn test_share(mut self, share: f64) -> Self {
        self.test_share = share;
        self
    }

    /// The seed of the draws. The default is 0.
    #[must_use]
    pub fn random_state(mut self, seed: u32) -> Self {
        self.random_state = seed;
        self
    }

    /// The splits of the rows that are in these groups.
    ///
    /// # Errors
    /// If there are no splits, the share is not between 0 and 1 or leaves no group to train on,
    /// or the splits would list over 250 million rows in all.
    pub fn split(&self, groups: &ArrayBase<impl Data<Elem = impl Label>, Ix1>) -> Result<Folds> {
        let groups = Classes::of(groups.view());
        self.draw(&groups.indices, groups.sorted.len())
    }

    fn draw(&self, group_of_row: &[u32], groups: usize) -> Result<Folds> {
        require::at_least("n_splits", self.n_splits, 1)?;
        let test_groups = Split::test_share(self.test_share).test_size(groups, "groups")?;
        let mut random = RandomState::new(self.random_state);
        Folds::listed(group_of_row.len(), self.n_splits, |_| {
            let mut held_out = vec![false; groups];
            random.permutation(groups)[..test_groups].iter().for_each(|&at| held_out[at] = true);
            let (test, train) =
                (0..group_of_row.len()).partition(|&row| held_out[group_of_row[row] as usize]);
            Partition { train, test }
        })
    }
}
