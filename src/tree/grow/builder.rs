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
    /// How many excerpts lie between the table and the columns that its samples refer to.
    excerpts: usize,
}

pub(super) struct Builder<'a, O, S> {
    pub(super) settings: &'a Settings,
    pub(super) table: &'a Columns,
    pub(super) objective: O,
    pub(super) splitter: S,
}

impl<O: Objective, S: Splitter<O>> Builder<'_, O, S> {
    pub(super) fn grow(mut self, mut samples: Vec<Sample<O::Target>>, seed: u32) -> Grown {
        let width = self.table.width();
        let max_features = self.settings.max_features.of(width);
        let mut deck = FeatureDeck::new(width, max_features, seed);
        let mut tables = Tables { whole: self.table, excerpts: Vec::new() };
        let (mut shape, mut leaves) = (ShapeBuilder::default(), self.objective.no_leaves());
        // Per split, its feature and its own cost less that of its children.
        let mut gains: Vec<(usize, f64)> = Vec::new();
        let mut spare = vec![Sample::default(); samples.len()];
        let root_weight = samples.iter().map(|sample| sample.weight).sum::<u32>().into();

        let root = Pending {
            positions: 0..samples.len(),
            depth: 0,
            known_constants: 0,
            parent: None,
            excerpts: 0,
        };
        let mut stack = vec![root];
        while let Some(mut node) = stack.pop() {
            let samples = &mut samples[node.positions.clone()];
            let totals = self.objective.open(samples);
            if let Some(parent) = node.parent {
                gains[parent].1 -= totals.cost();
            }
            let mut cut = None;
            if self.may_split(samples.len(), totals, node.depth) {
                if tables.get(node.excerpts).is_too_sparse_for(samples.len(), max_features) {
                    tables.excerpt(node.excerpts, samples);
                    node.excerpts += 1;
                }
                let least = self.settings.min_samples_leaf;
                let (columns, allowed) = (tables.get(node.excerpts), least..=samples.len() - least);
                let mut site =
                    Site { objective: &mut self.objective, columns, samples, totals, allowed };
                node.known_constants = deck.deal(node.known_constants, |feature, random| {
                    self.splitter.examine(&mut site, feature, random)
                });
                cut = self.splitter.choose(&mut site).filter(|cut| !loses(site, cut, root_weight));
            }
            let Some(cut) = cut else {
                shape.push_leaf();
                self.objective.push_leaf(samples.len(), &mut leaves);
                continue;
            };
            let Range { start, end } = node.positions;
            let column = tables.get(node.excerpts).column(cut.feature);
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

    fn may_split(&self, rows: usize, totals: Totals, depth: usize) -> bool {
        totals.impurity > f64::EPSILON
            && rows >= self.settings.min_samples_split
            && rows / 2 >= self.settings.min_samples_leaf
            && self.settings.max_depth != Some(depth)
    }
}

/// The whole table, an excerpt of it, an excerpt of that, and so on down to the current node.
struct Tables<'a> {
    whole: &'a Columns,
    excerpts: Vec<Columns>,
}

impl Tables<'_> {
    fn get(&self, level: usize) -> &Columns {
        self.excerpts[..level].last().unwrap_or(self.whole)
    }

    /// Makes the samples' rows of the table at `level` the table at the next.
    fn excerpt<T>(&mut self, level: usize, samples: &mut [Sample<T>]) {
        if level == self.excerpts.len() {
            self.excerpts.push(Columns::default());
        }
        let (sources, rest) = self.excerpts.split_at_mut(level);
        rest[0].excerpt(sources.last().unwrap_or(self.whole), samples);
    }
}

/// Whether rounding makes a cut that gains next to nothing come out as a loss.
fn loses<O: Objective>(site: Site<'_, O>, cut: &Cut, root_weight: f64) -> bool {
    let Site { objective, columns, samples, totals: node, .. } = site;
    if cut.cost + node.slack < node.cost() {
        return false;
    }
    let column = columns.column(cut.feature);
    let (left, right): (Vec<_>, Vec<_>) =
        samples.iter().partition(|sample| column[sample.row as usize] <= cut.limit);
    // The node comes last, so that it is open again afterwards.
    let [left, right, _] = [&left, &right, samples].map(|side| objective.open(side));
    let share = |side: Totals| side.weight / node.weight * side.impurity;
    let gain = node.weight / root_weight * (node.impurity - share(right) - share(left));
    gain + f64::EPSILON < 0.0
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
