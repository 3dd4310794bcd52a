//! The splitter of extra trees: one random threshold per feature, and no sorting at all.

use super::columns::apart;
use super::draw::{Feature, Xorshift};
use super::lanes::{LANES, count_up_to, extremes};
use super::objective::Objective;
use super::{Cut, OpenNode, Splitter};
use crate::kernels::vectorised;
use crate::tree::key::{key_of, value_of};
use crate::tree::structure::round_down;

pub(super) struct RandomSplitter<'a> {
    twins: &'a [Option<usize>],
    keys: Vec<u32>,
    /// The current node's best cut so far, and its proxy improvement.
    best: Option<(Cut, f64)>,
}

impl<'a> RandomSplitter<'a> {
    pub(super) fn new(twins: &'a [Option<usize>], rows: usize) -> Self {
        Self { twins, keys: vec![0; rows + LANES], best: None }
    }

    /// Draws and judges a threshold for the feature whose keys were just gathered.
    #[inline(always)]
    fn try_cut<O: Objective>(
        &mut self,
        node: &mut OpenNode<'_, O>,
        feature: usize,
        random: &mut Xorshift,
    ) -> Feature {
        let rows = node.samples.len();
        let (low, high) = extremes(&mut self.keys, rows);
        let (low, mut high) = (value_of(low), value_of(high));
        if !apart(low, high) {
            return Feature::Constant;
        }
        let twin = self.twins[feature].filter(|_| high == f32::INFINITY);
        if let Some(twin) = twin {
            node.columns.gather(twin, node.samples, &mut self.keys);
            high = value_of(extremes(&mut self.keys, rows).1);
        }
        let missing_goes_left = twin.map(|_| random.coin());
        let threshold = random.threshold(low, high);
        let column = twin.filter(|_| missing_goes_left == Some(true)).unwrap_or(feature);
        if missing_goes_left == Some(false) {
            node.columns.gather(feature, node.samples, &mut self.keys);
        }
        let limit = key_of(round_down(threshold));
        // Otherwise the threshold leaves a sample on each side, and that is enough.
        let must_count = twin.is_some() || *node.allowed.start() > 1;
        if must_count && !node.allowed.contains(&(count_up_to(limit, &self.keys, 0..rows) as usize))
        {
            return Feature::Varied;
        }
        node.objective.divide(node.samples, &self.keys, limit);
        let improvement = node.objective.proxy_improvement();
        if self.best.is_none_or(|(_, best)| improvement > best) && node.has_heavy_enough_sides() {
            let cost = node.objective.cost();
            let cut = Cut { feature, threshold, missing_goes_left, column, limit, cost };
            self.best = Some((cut, improvement));
        }
        Feature::Varied
    }
}

impl<O: Objective> Splitter<O> for RandomSplitter<'_> {
    #[inline]
    fn examine(
        &mut self,
        node: &mut OpenNode<'_, O>,
        feature: usize,
        random: &mut Xorshift,
    ) -> Feature {
        node.columns.gather(feature, node.samples, &mut self.keys);
        vectorised!(|_simd| self.try_cut(node, feature, random))
    }

    fn choose(&mut self, _: &mut OpenNode<'_, O>) -> Option<Cut> {
        self.best.take().map(|(cut, _)| cut)
    }
}
