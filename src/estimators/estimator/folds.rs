//! Folds that a model makes among its own training rows.

use super::Training;
use crate::random::RandomState;

/// A fold for each row. Unlike the splitters of `model_selection`, it takes any data.
pub struct InnerFolds {
    folds: Vec<u8>,
    pub count: usize,
}

impl InnerFolds {
    pub const USUAL: usize = 5;

    /// Periods of time in order, or whole groups, or else equal shares of each kind of target.
    pub fn of(data: Training<'_>, count: usize, seed: u32) -> Self {
        let (rows, mut random) = (data.rows.nrows(), RandomState::new(seed));
        let (mut order, mut folds) = (random.permutation(rows), vec![0; rows]);
        if !data.times.is_empty() {
            order.sort_by(|&a, &b| data.times[a].total_cmp(&data.times[b]));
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
            order.sort_by(|&a, &b| key(a).total_cmp(&key(b)));
            for neighbours in order.chunks(count) {
                let dealt = random.permutation(count);
                neighbours.iter().zip(dealt).for_each(|(&row, fold)| folds[row] = fold as u8);
            }
        }
        Self { folds, count }
    }

    pub fn of_row(&self, row: usize) -> usize {
        self.folds[row].into()
    }
}
