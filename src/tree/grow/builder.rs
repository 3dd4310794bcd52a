//! Grows one tree, depth first, on an explicit stack.

use std::ops::Range;

use super::columns::Columns;
use super::draw::FeatureDeck;
use super::objective::{Objective, Totals};
use super::{Cut, Sample, Site, Splitter};
use crate::tree::leaves::Leaves;
use crate::tree::params::Settings;
use crate::tree::structure::{Shape, ShapeBuilder};

/// A grown tree, and the share of its fall in impurity that each feature it uses brought.
pub(crate) struct Grown {
    pub(crate) shape: Shape,
    pub(crate) leaves: Leaves,
    pub(crate) importances: Vec<(usize, f64)>,
}

/// A node that has yet to be grown.
struct Pending {
    positions: Range<usize>,
    depth: usize,
    known_constants: usize,
    parent: Option<usize>,
}

pub(super) struct Builder<'a, O, S> {
    pub(super) settings: &'a Settings,
    pub(super) columns: &'a Columns,
    pub(super) objective: O,
    pub(super) splitter: S,
}

impl<O: Objective, S: Splitter<O>> Builder<'_, O, S> {
    pub(super) fn grow(mut self, mut samples: Vec<Sample<O::Target>>, seed: u32) -> Grown {
        let width = self.columns.width();
        let mut deck = FeatureDeck::new(width, self.settings.max_features.of(width), seed);
        let (mut shape, mut leaves) = (ShapeBuilder::default(), self.objective.no_leaves());
        // Per split, its feature and its own cost less that of its children.
        let mut gains: Vec<(usize, f64)> = Vec::new();
        let mut spare = vec![Sample::default(); samples.len()];
        let root_weight = samples.iter().map(|sample| sample.weight).sum::<u32>().into();

        let root =
            Pending { positions: 0..samples.len(), depth: 0, known_constants: 0, parent: None };
        let mut stack = vec![root];
        while let Some(mut node) = stack.pop() {
            let samples = &mut samples[node.positions.clone()];
            let totals = self.objective.open(samples);
            if let Some(parent) = node.parent {
                gains[parent].1 -= totals.cost();
            }
            let cut = self.search(samples, totals, &mut node, &mut deck);
            let Some(cut) = cut.filter(|cut| !self.loses(samples, totals, cut, root_weight)) else {
                shape.push_leaf();
                self.objective.push_leaf(samples.len(), &mut leaves);
                continue;
            };
            let Range { start, end } = node.positions;
            let column = self.columns.column(cut.feature);
            let middle = start + partition(samples, column, cut.limit, &mut spare);
            for positions in [middle..end, start..middle] {
                let (depth, parent) = (node.depth + 1, Some(gains.len()));
                stack.push(Pending { positions, depth, parent, ..node });
            }
            shape.push_split(cut.feature as u32, cut.threshold);
            gains.push((cut.feature, totals.cost()));
        }
        leaves.shrink_to_fit();
        Grown { shape: shape.finish(), leaves, importances: importances(&gains, width) }
    }

    /// The cut for the open node, unless it is to be a leaf. Updates its known constants.
    fn search(
        &mut self,
        samples: &[Sample<O::Target>],
        totals: Totals,
        node: &mut Pending,
        deck: &mut FeatureDeck,
    ) -> Option<Cut> {
        let Settings { max_depth, min_samples_split, min_samples_leaf, .. } = *self.settings;
        if totals.impurity <= f64::EPSILON
            || samples.len() < min_samples_split
            || samples.len() / 2 < min_samples_leaf
            || max_depth == Some(node.depth)
        {
            return None;
        }
        let allowed = min_samples_leaf..=samples.len() - min_samples_leaf;
        let mut site = Site { objective: &mut self.objective, samples, totals, allowed };
        node.known_constants = deck.deal(node.known_constants, |feature, random| {
            self.splitter.examine(&mut site, feature, random)
        });
        self.splitter.choose(&mut site)
    }

    /// Whether rounding makes a cut that gains next to nothing come out as a loss.
    fn loses(
        &mut self,
        samples: &[Sample<O::Target>],
        node: Totals,
        cut: &Cut,
        root_weight: f64,
    ) -> bool {
        if cut.cost + node.slack < node.cost() {
            return false;
        }
        let column = self.columns.column(cut.feature);
        let (left, right): (Vec<_>, Vec<_>) =
            samples.iter().partition(|sample| column[sample.row as usize] <= cut.limit);
        let [left, right, _] = [&left, &right, samples].map(|side| self.objective.open(side));
        let share = |side: Totals| side.weight / node.weight * side.impurity;
        let gain = node.weight / root_weight * (node.impurity - share(right) - share(left));
        gain + f64::EPSILON < 0.0
    }
}

/// Moves the samples whose key is at most `limit` to the front, and returns their number.
/// Both sides keep their order: by class, and within a class by row.
fn partition<T: Copy>(
    samples: &mut [Sample<T>],
    column: &[u32],
    limit: u32,
    spare: &mut [Sample<T>],
) -> usize {
    let mut left = 0;
    for position in 0..samples.len() {
        // Writing to both sides spares a branch that could not be predicted.
        let sample = samples[position];
        samples[left] = sample;
        spare[position - left] = sample;
        left += usize::from(column[sample.row as usize] <= limit);
    }
    let right = &mut samples[left..];
    right.copy_from_slice(&spare[..right.len()]);
    left
}

fn importances(gains: &[(usize, f64)], width: usize) -> Vec<(usize, f64)> {
    let mut sums = vec![0.0; width];
    for &(feature, gain) in gains {
        sums[feature] += gain;
    }
    let used = || sums.iter().copied().enumerate().filter(|&(_, sum)| sum > 0.0);
    let total: f64 = used().map(|(_, sum)| sum).sum();
    used().map(|(feature, sum)| (feature, sum / total)).collect()
}
