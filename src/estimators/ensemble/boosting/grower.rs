//! Grows one tree, always splitting the leaf with the greatest gain.

use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::binning::{Binned, Feature};
use super::histogram::{Group, Histogram, NodeRows, empty_histogram};
use super::partition::{GatherBuffer, Rows};
use super::pcg::Pcg64;
use super::settings::Settings;
use super::splitting::{Candidates, MIN_HESSIAN, NodeStats, SplitInfo, Splitter};
use super::sums::{Gradient, Sums};
use super::tree::{Split, Tree};
use crate::kernels::ByGain;

/// A node's histograms are shared among threads from this many additions and bins on.
const WORTH_THREADS: usize = 1 << 14;
/// The cost of clearing, subtracting and searching a bin, in additions to a bin.
const BIN_COST: usize = 4;

struct Leaf {
    rows: Rows,
    stats: NodeStats,
    depth: usize,
    /// The distinct columns split on above, if there are interaction constraints.
    path: Vec<usize>,
}

/// A leaf that has a split with a gain.
struct SplittableLeaf {
    leaf: usize,
    split: SplitInfo,
    histogram: Histogram,
}

/// Grows the trees of one fit, and keeps its buffers from one to the next.
pub(super) struct Grower<'a> {
    settings: &'a Settings,
    features: &'a [Feature],
    binned: &'a Binned,
    splitter: Splitter,
    gathered: GatherBuffer,
    random: Pcg64,
    leaves: Vec<Leaf>,
    splittable: BinaryHeap<ByGain<SplittableLeaf>>,
    spare_histograms: Vec<Histogram>,
}

impl<'a> Grower<'a> {
    pub(super) fn new(
        settings: &'a Settings,
        features: &'a [Feature],
        binned: &'a Binned,
        seed: u32,
    ) -> Self {
        Self {
            settings,
            features,
            binned,
            splitter: Splitter::new(features, binned, settings),
            gathered: GatherBuffer::new(binned.len()),
            random: Pcg64::new(seed),
            leaves: Vec::new(),
            splittable: BinaryHeap::new(),
            spare_histograms: Vec::new(),
        }
    }

    /// A tree whose values are Newton steps, yet to be shrunk, and the gain of each of its splits.
    /// `None` if a gradient is not finite.
    pub(super) fn grow(&mut self, gradients: &[Gradient]) -> Option<(Tree, Vec<f64>)> {
        self.init_root(gradients);
        if !self.leaves[0].stats.sums.0.iter().all(|sum| sum.is_finite()) {
            return None;
        }
        let (mut splits, mut gains) = (Vec::new(), Vec::new());
        while let Some(ByGain(gain, SplittableLeaf { leaf, split, histogram })) =
            self.splittable.pop()
        {
            self.split_leaf(leaf, &split);
            let is_full = Some(self.leaves.len()) == self.settings.max_leaf_nodes;
            if is_full {
                self.spare_histograms.push(histogram);
                self.spare_histograms.extend(self.splittable.drain().map(|leaf| leaf.1.histogram));
            } else {
                self.search_children([leaf, self.leaves.len() - 1], histogram, gradients);
            }
            gains.push(gain);
            splits.push(Split {
                leaf: leaf as u32,
                feature: split.feature as u32,
                rule: split.rule,
            });
        }
        let values = self.leaves.iter().map(|leaf| leaf.stats.value).collect();
        let counts = self.leaves.iter().map(|leaf| leaf.rows.len() as u32).collect();
        Some((Tree::new(splits, values, counts), gains))
    }

    /// The training rows in a leaf of the last tree.
    pub(super) fn leaf_rows(&self, leaf: usize) -> impl Iterator<Item = usize> + Clone {
        self.leaves[leaf].rows.iter()
    }

    fn init_root(&mut self, gradients: &[Gradient]) {
        let rows = Rows::sample(gradients.len(), self.settings.subsample, &mut self.random);
        let mut histogram = self.spare_histogram();
        let (binned, node_rows) = (self.binned, self.gathered.gather(&rows, gradients));
        let build = |group: &mut Group| group.build(binned, node_rows);
        if worth_threads(&histogram, node_rows) {
            histogram.par_iter_mut().for_each(build);
        } else {
            histogram.iter_mut().for_each(build);
        }
        let sums = histogram[0].bins(0).iter().fold(Sums::ZERO, |sum, &bin| sum + bin);
        // scikit-learn gives the root the value 0, so a tree without splits changes nothing.
        let stats = NodeStats { sums, value: 0.0, bounds: [f64::NEG_INFINITY, f64::INFINITY] };
        self.leaves.clear();
        self.leaves.push(Leaf { rows, stats, depth: 0, path: Vec::new() });
        let candidates = if sums.hessian() < MIN_HESSIAN { None } else { self.candidates(0) };
        if let Some(candidates) = &candidates {
            histogram
                .iter_mut()
                .for_each(|group| self.splitter.estimate(&stats, candidates, group));
        }
        self.enqueue(0, candidates.as_deref(), histogram);
    }

    /// Replaces a leaf by its left child, and appends its right child.
    fn split_leaf(&mut self, index: usize, split: &SplitInfo) {
        let left = &mut self.leaves[index];
        let rows = left.rows.split_off(self.binned.padded_column(split.feature), &split.rule);
        left.depth += 1;
        let column = self.features[split.feature].column;
        if self.settings.interaction_cst.is_some() && !left.path.contains(&column) {
            left.path.push(column);
        }
        let mut right = Leaf { rows, path: left.path.clone(), ..*left };
        [left.stats, right.stats] = split.children;
        self.leaves.push(right);
    }

    /// Builds the smaller child's histogram, gets the larger one's by subtraction from the parent's,
    /// and looks for their splits. Each group of features does all that while it is in the cache.
    fn search_children(&mut self, children: [usize; 2], parent: Histogram, gradients: &[Gradient]) {
        let candidates = children.map(|child| self.candidates(child));
        if candidates.iter().all(Option::is_none) {
            return self.spare_histograms.push(parent);
        }
        let (mut built, mut derived) = (self.spare_histogram(), parent);
        let leaves = children.map(|child| &self.leaves[child]);
        let small = usize::from(leaves[0].rows.len() >= leaves[1].rows.len());
        let rows = self.gathered.gather(&leaves[small].rows, gradients);
        let search = |(built, derived): (&mut Group, &mut Group)| {
            built.build(self.binned, rows);
            if let Some(candidates) = &candidates[small] {
                self.splitter.estimate(&leaves[small].stats, candidates, built);
            }
            if let Some(candidates) = &candidates[1 - small] {
                derived.subtract(built);
                self.splitter.estimate(&leaves[1 - small].stats, candidates, derived);
            }
        };
        if worth_threads(&built, rows) {
            built.par_iter_mut().zip(&mut derived).for_each(search);
        } else {
            built.iter_mut().zip(&mut derived).for_each(search);
        }
        let histograms = if small == 0 { [built, derived] } else { [derived, built] };
        for (side, histogram) in histograms.into_iter().enumerate() {
            self.enqueue(children[side], candidates[side].as_deref(), histogram);
        }
    }

    /// Draws the features that a leaf may be split on, unless it is too small or too deep.
    fn candidates(&mut self, leaf: usize) -> Option<Vec<Option<u32>>> {
        let (leaf, settings) = (&self.leaves[leaf], self.settings);
        if leaf.rows.len() / 2 < settings.min_samples_leaf || Some(leaf.depth) == settings.max_depth
        {
            return None;
        }
        let mut candidates = vec![Some(0); self.features.len()];
        if let Some(interactions) = &settings.interaction_cst {
            for (candidate, feature) in candidates.iter_mut().zip(self.features) {
                *candidate = interactions.allows(&leaf.path, feature.column).then_some(0);
            }
        }
        if settings.max_features < 1.0 {
            let allowed = candidates.iter().flatten().count();
            let wanted = (settings.max_features * allowed as f64).ceil() as usize;
            let drawn = self.random.choose(allowed, wanted);
            let places = candidates.iter_mut().filter(|candidate| candidate.is_some());
            places.zip(drawn).for_each(|(place, drawn)| *place = drawn.then_some(0));
        }
        if settings.random_thresholds {
            candidates.iter_mut().flatten().for_each(|draw| *draw = self.random.next_u32());
        }
        Some(candidates)
    }

    fn enqueue(&mut self, leaf: usize, candidates: Option<&Candidates>, histogram: Histogram) {
        let stats = &self.leaves[leaf].stats;
        match candidates.and_then(|features| self.splitter.best_split(stats, features, &histogram))
        {
            Some(split) => {
                self.splittable.push(ByGain(split.gain, SplittableLeaf { leaf, split, histogram }))
            }
            None => self.spare_histograms.push(histogram),
        }
    }

    fn spare_histogram(&mut self) -> Histogram {
        self.spare_histograms.pop().unwrap_or_else(|| empty_histogram(self.features))
    }
}

fn worth_threads(histogram: &Histogram, rows: NodeRows<'_>) -> bool {
    let cost =
        |group: &Group| rows.gradients.len() * group.features.len() + BIN_COST * group.n_bins();
    histogram.iter().map(cost).sum::<usize>() >= WORTH_THREADS
}
