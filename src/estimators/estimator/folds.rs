//! Folds that a model makes among its own training rows.

use super::Training;
use crate::kernels::sort_ascending;
use crate::model_selection::Partition;
use crate::random::RandomState;
use crate::{Error, Result, message};

/// A fold for each row: the one plan behind early stopping, target encoding, the scores of text and
/// the intervals of `auto`. Unlike the splitters of `model_selection`, it takes any data.
pub struct InnerFolds {
    folds: Vec<u8>,
    pub count: usize,
    is_in_time_order: bool,
}

impl InnerFolds {
    pub const USUAL: usize = 5;

    /// Periods of time in order, or whole groups, or else equal shares of each kind of target.
    pub fn of(data: Training<'_>, count: usize, seed: u32) -> Self {
        let (rows, mut random) = (data.rows.nrows(), RandomState::new(seed));
        let (mut order, mut folds) = (random.permutation(rows), vec![0; rows]);
        if !data.times.is_empty() {
            sort_ascending(&mut order, |&row| data.times[row]);
            let mut done = 0;
            for moment in order.chunk_by(|&a, &b| data.times[a] == data.times[b]) {
                moment.iter().for_each(|&row| folds[row] = (done * count / rows) as u8);
                done += moment.len();
            }
        } else if !data.groups.is_empty() {
            order.sort_by_key(|&row| data.groups[row]);
            let mut groups: Vec<_> =
                order.chunk_by(|&a, &b| data.groups[a] == data.groups[b]).collect();
            random.shuffle(&mut groups);
            groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
            let mut sizes = vec![0; count];
            for group in groups {
                let smallest = (0..count).min_by_key(|&fold| sizes[fold]).unwrap_or(0);
                group.iter().for_each(|&row| folds[row] = smallest as u8);
                sizes[smallest] += group.len();
            }
        } else {
            let key =
                |row: usize| data.labels.get(row).map_or_else(|| data.values[row], |&it| it.into());
            sort_ascending(&mut order, |&row| key(row));
            for neighbours in order.chunks(count) {
                let dealt = random.permutation(count);
                neighbours.iter().zip(dealt).for_each(|(&row, fold)| folds[row] = fold as u8);
            }
        }
        Self { folds, count, is_in_time_order: !data.times.is_empty() }
    }

    pub fn of_row(&self, row: usize) -> usize {
        self.folds[row].into()
    }

    /// Whether what is tested on a fold may be learned from this row. All rows may inform the fold
    /// `count`, which stands for new rows.
    pub fn may_inform(&self, row: usize, fold: usize) -> bool {
        if self.is_in_time_order { self.of_row(row) < fold } else { self.of_row(row) != fold }
    }

    /// For early stopping, about this share of the rows: the latest, or whole groups. There is no
    /// such split if the data has neither times nor groups.
    pub fn hold_out(data: Training<'_>, share: f64, seed: u32) -> Result<Option<Partition>> {
        if data.times.is_empty() && data.groups.is_empty() {
            return Ok(None);
        }
        let folds = Self::of(data, share.recip().round().clamp(2.0, 255.0) as usize, seed);
        let last = folds.folds.iter().copied().max().unwrap_or(0).into();
        let (train, test): (Vec<_>, _) =
            (0..data.rows.nrows()).partition(|&row| folds.may_inform(row, last));
        if train.is_empty() {
            return Err(Error::data(message!(
                "early stopping needs rows of more values of " [time] " or " [group]
                "; set `early_stopping` to false"
            )));
        }
        Ok(Some(Partition { train, test }))
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;

    #[test]
    fn no_fold_is_informed_by_a_later_row_or_by_its_own_groups() {
        let (rows, mut random) = (Array2::zeros((200, 1)), RandomState::new(0));
        let groups = Vec::from_iter((0..200).map(|_| random.below(30)));
        let times = Vec::from_iter(groups.iter().map(|&group| group as f64));
        let by_time = Training { times: &times, ..Training::new(rows.view()) };
        let by_group = Training { groups: &groups, ..Training::new(rows.view()) };
        for (data, is_allowed) in [(by_time, usize::lt as fn(&_, &_) -> _), (by_group, usize::ne)] {
            let folds = InnerFolds::of(data, 5, 0);
            for (source, tested) in (0..200 * 200).map(|at| (at / 200, at % 200)) {
                let informs = folds.may_inform(source, folds.of_row(tested));
                assert!(!informs || is_allowed(&groups[source], &groups[tested]));
            }
            let Partition { train, test } = InnerFolds::hold_out(data, 0.1, 0).unwrap().unwrap();
            assert!((10..35).contains(&test.len()) && train.len() + test.len() == 200);
            assert!(
                train.iter().all(|&a| test.iter().all(|&b| is_allowed(&groups[a], &groups[b])))
            );
        }
    }
}
