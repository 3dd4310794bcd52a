//! The splitter of extra trees: one random threshold per feature, and no sorting at all.

use super::columns::{apart, key_of, value_of};
use super::draw::{Feature, Xorshift};
use super::lanes::{LANES, extremes};
use super::objective::Objective;
use super::{Cut, Site, Splitter};
use crate::kernels::vectorised;
use crate::tree::structure::round_down;

pub(super) struct RandomSplitter {
    keys: Vec<u32>,
    /// The current node's best cut so far, and its merit.
    best: Option<(Cut, f64)>,
}

impl RandomSplitter {
    pub(super) fn new(rows: usize) -> Self {
        Self { keys: vec![0; rows + LANES], best: None }
    }

    /// Draws and judges a threshold for the feature whose keys were just gathered.
    #[inline(always)]
    fn try_cut<O: Objective>(
        &mut self,
        site: &mut Site<'_, O>,
        feature: usize,
        random: &mut Xorshift,
    ) -> Feature {
        let (low, high) = extremes(&mut self.keys, site.samples.len());
        let (low, high) = (value_of(low), value_of(high));
        if !apart(low, high) {
            return Feature::Constant;
        }
        let threshold = random.threshold(low, high);
        let limit = key_of(round_down(threshold));
        let rows = site.objective.divide(site.samples, &self.keys, limit);
        if site.allowed.contains(&rows) {
            let merit = site.objective.merit();
            if self.best.is_none_or(|(_, best)| merit > best) {
                self.best =
                    Some((Cut { feature, threshold, limit, cost: site.objective.cost() }, merit));
            }
        }
        Feature::Varied
    }
}

impl<O: Objective> Splitter<O> for RandomSplitter {
    #[inline]
    fn examine(
        &mut self,
        site: &mut Site<'_, O>,
        feature: usize,
        random: &mut Xorshift,
    ) -> Feature {
        site.columns.gather(feature, site.samples, &mut self.keys);
        vectorised!(|_simd| self.try_cut(site, feature, random))
    }

    fn choose(&mut self, _: &mut Site<'_, O>) -> Option<Cut> {
        self.best.take().map(|(cut, _)| cut)
    }
}
