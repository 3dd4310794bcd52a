//! The splitter of extra trees: one random threshold per feature, and no sorting at all.

use super::columns::separable;
use super::draw::{FeatureStatus, Xorshift};
use super::lanes::{LANES, count_up_to, extremes};
use super::objective::Objective;
use super::{OpenNode, SplitRecord, Splitter};
use crate::kernels::vectorised;
use crate::tree::key::{key_of, value_of};
use crate::tree::structure::round_down;

pub(super) struct RandomSplitter<'a> {
    nan_left_columns: &'a [Option<usize>],
    keys: Vec<u32>,
    /// The current node's best split so far, and its proxy improvement.
    best: Option<(SplitRecord, f64)>,
}

impl<'a> RandomSplitter<'a> {
    pub(super) fn new(nan_left_columns: &'a [Option<usize>], rows: usize) -> Self {
        Self { nan_left_columns, keys: vec![0; rows + LANES], best: None }
    }

    /// Draws and judges a threshold for the feature whose keys were just gathered.
    #[inline(always)]
    fn try_split<O: Objective>(
        &mut self,
        node: &mut OpenNode<'_, O>,
        feature: usize,
        random: &mut Xorshift,
    ) -> FeatureStatus {
        let rows = node.samples.len();
        let (low, high) = extremes(&mut self.keys, rows);
        let (low, mut high) = (value_of(low), value_of(high));
        if !separable(low, high) {
            return FeatureStatus::Constant;
        }
        let nan_left_column = self.nan_left_columns[feature].filter(|_| high == f32::INFINITY);
        if let Some(nan_left_column) = nan_left_column {
            node.columns.gather(nan_left_column, node.samples, &mut self.keys);
            high = value_of(extremes(&mut self.keys, rows).1);
        }
        let missing_goes_left = nan_left_column.map(|_| random.coin());
        let threshold = random.threshold(low, high);
        let column = nan_left_column.filter(|_| missing_goes_left == Some(true)).unwrap_or(feature);
        if missing_goes_left == Some(false) {
            node.columns.gather(feature, node.samples, &mut self.keys);
        }
        let limit = key_of(round_down(threshold));
        // Otherwise the threshold leaves a sample on each side, and that is enough.
        let must_count = nan_left_column.is_some() || *node.allowed.start() > 1;
        if must_count && !node.allowed.contains(&(count_up_to(limit, &self.keys, 0..rows) as usize))
        {
            return FeatureStatus::Varied;
        }
        node.objective.divide(node.samples, &self.keys, limit);
        let improvement = node.objective.proxy_improvement();
        if self.best.is_none_or(|(_, best)| improvement > best) && node.meets_min_weight() {
            let cost = node.objective.cost();
            let split = SplitRecord { feature, threshold, missing_goes_left, column, limit, cost };
            self.best = Some((split, improvement));
        }
        FeatureStatus::Varied
    }
}

impl<O: Objective> Splitter<O> for RandomSplitter<'_> {
    #[inline]
    fn try_feature(
        &mut self,
        node: &mut OpenNode<'_, O>,
        feature: usize,
        random: &mut Xorshift,
    ) -> FeatureStatus {
        node.columns.gather(feature, node.samples, &mut self.keys);
        vectorised!(|_simd| self.try_split(node, feature, random))
    }

    fn choose(&mut self, _: &mut OpenNode<'_, O>) -> Option<SplitRecord> {
        self.best.take().map(|(split, _)| split)
    }
}
