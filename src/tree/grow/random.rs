//! The splitter of extra trees: one random threshold per feature, and no sorting at all.

use pulp::Arch;

use super::columns::{Columns, apart, key_of, value_of};
use super::draw::{Feature, Xorshift};
use super::objective::Objective;
use super::{Cut, Site, Splitter};
use crate::tree::structure::round_down;

pub(super) struct RandomSplitter<'a> {
    arch: Arch,
    columns: &'a Columns,
    keys: Vec<u32>,
    /// The current node's best cut so far, and its merit.
    best: Option<(Cut, f64)>,
}

impl<'a> RandomSplitter<'a> {
    pub(super) fn new(columns: &'a Columns, rows: usize) -> Self {
        Self { arch: Arch::new(), columns, keys: vec![0; rows], best: None }
    }
}

impl<O: Objective> Splitter<O> for RandomSplitter<'_> {
    #[inline]
    fn examine(
        &mut self,
        site: &mut Site<'_, O>,
        feature: usize,
        random: &mut Xorshift,
    ) -> Feature {
        let keys = &mut self.keys[..site.samples.len()];
        let (low, high) = self.columns.gather(feature, site.samples, keys);
        let (low, high) = (value_of(low), value_of(high));
        if !apart(low, high) {
            return Feature::Constant;
        }
        let threshold = random.threshold(low, high);
        let limit = key_of(round_down(threshold));
        let rows = self.arch.dispatch(
            #[inline(always)]
            || site.objective.divide(site.samples, keys, limit),
        );
        if site.allowed.contains(&rows) {
            let (cost, merit) = (site.objective.cost(), site.objective.merit());
            if self.best.is_none_or(|(_, best)| merit > best) {
                self.best = Some((Cut { feature, threshold, limit, cost }, merit));
            }
        }
        Feature::Varied
    }

    fn choose(&mut self, _: &mut Site<'_, O>) -> Option<Cut> {
        self.best.take().map(|(cut, _)| cut)
    }
}
