//! Finds the best split of a node from its histograms.
//!
//! Each feature first gets an estimate of its best gain, mostly from the vectorised
//! [`screen`](super::screen). Only those that may win are then scanned in scikit-learn's order of
//! arithmetic, which settles ties.

use pulp::Simd;

use super::binning::{Binned, Feature, MIN_CATEGORY_ROWS, MISSING};
use super::histogram::{Group, Histogram};
use super::screen;
use super::settings::Settings;
use super::sums::{Sums, with_sums};
use super::tree::{BinSet, Rule};

/// No child may have a smaller sum of hessians.
pub(super) const MIN_HESSIAN: f64 = 1e-3;
/// Added to every denominator.
const EPSILON: f64 = 1e-15;
/// Far above the relative rounding error of an estimate.
const ESTIMATE_TOLERANCE: f64 = 1e-6;

/// What the search needs to know about a node.
#[derive(Clone, Copy)]
pub(super) struct NodeStats {
    pub(super) sums: Sums,
    /// The node's value as a leaf, before shrinkage.
    pub(super) value: f64,
    /// The range that monotonic constraints leave for the values below this node.
    pub(super) bounds: [f64; 2],
}

impl NodeStats {
    #[inline(always)]
    fn loss(&self) -> f64 {
        self.sums.gradient() * self.value
    }
}

/// For each feature: `None` if the node may not use it, or else a draw for a random threshold.
pub(super) type Candidates = [Option<u32>];

pub(super) struct SplitInfo {
    pub(super) gain: f64,
    pub(super) feature: usize,
    pub(super) rule: Rule,
    /// Left, then right.
    pub(super) children: [NodeStats; 2],
}

struct FeatureInfo {
    n_bins: usize,
    is_categorical: bool,
    has_missing: bool,
    /// 1 if the prediction may only rise with the feature, -1 if only fall, and otherwise 0.
    monotonic: f64,
}

pub(super) struct Splitter {
    features: Vec<FeatureInfo>,
    min_samples_leaf: f64,
    l2_regularization: f64,
    random_thresholds: bool,
    is_monotonic: bool,
}

impl Splitter {
    pub(super) fn new(features: &[Feature], binned: &Binned, settings: &Settings) -> Self {
        let info = |(index, feature): (usize, &Feature)| FeatureInfo {
            n_bins: feature.n_bins(),
            is_categorical: feature.is_categorical(),
            has_missing: binned.column(index).contains(&MISSING),
            monotonic: settings.monotonic(feature.column).into(),
        };
        Self {
            features: features.iter().enumerate().map(info).collect(),
            min_samples_leaf: settings.min_samples_leaf as f64,
            l2_regularization: settings.l2_regularization,
            random_thresholds: settings.random_thresholds,
            is_monotonic: settings.monotonic_cst.iter().flatten().any(|&sign| sign != 0),
        }
    }

    /// Fills in the group's estimated gains.
    pub(super) fn estimate(&self, node: &NodeStats, candidates: &Candidates, group: &mut Group) {
        with_sums!(|simd| for feature in group.features.clone() {
            let (bins, mut scan) = (group.bins(feature), Scan::new(self, node, feature));
            group.gains[feature - group.features.start] = match candidates[feature] {
                None => f64::NEG_INFINITY,
                Some(_) if self.is_screened(feature) => {
                    let penalty = self.l2_regularization + EPSILON;
                    node.loss()
                        + screen::best_score(simd, bins, node.sums, self.min_samples_leaf, penalty)
                }
                Some(draw) => {
                    scan.run(simd, bins, draw);
                    if scan.gain > 0.0 { scan.gain } else { f64::NEG_INFINITY }
                }
            };
        });
    }

    #[inline(always)]
    fn is_screened(&self, feature: usize) -> bool {
        !(self.features[feature].is_categorical || self.is_monotonic || self.random_thresholds)
    }

    /// The split with the greatest gain above 0, on the first feature that has it.
    pub(super) fn best_split(
        &self,
        node: &NodeStats,
        candidates: &Candidates,
        histogram: &Histogram,
    ) -> Option<SplitInfo> {
        let mut top = (f64::NEG_INFINITY, 0, &histogram[0]);
        for group in histogram {
            for feature in group.features.clone() {
                if group.gain(feature) > top.0 {
                    top = (group.gain(feature), feature, group);
                }
            }
        }
        let (top_gain, top, group) = top;
        if top_gain == f64::NEG_INFINITY {
            return None;
        }
        let tolerance = ESTIMATE_TOLERANCE * (top_gain.abs() + node.loss().abs());
        let scan = |feature: usize, group: &Group, least_gain: f64| {
            self.scan(
                node,
                feature,
                group.bins(feature),
                candidates[feature]?,
                least_gain - tolerance,
            )
        };
        // An estimate is too high if it comes from a split whose hessian is just too small.
        let as_estimated =
            scan(top, group, top_gain).filter(|it| it.gain >= top_gain - tolerance / 2.0);
        let mut best = as_estimated.or_else(|| scan(top, group, 0.0));
        for group in histogram {
            for feature in group.features.clone() {
                let (gain, holder) = best.as_ref().map_or((0.0, 0), |it| (it.gain, it.feature));
                if feature != top && group.gain(feature) + tolerance >= gain {
                    let wins = |split: &SplitInfo| (split.gain, holder) > (gain, feature);
                    best = scan(feature, group, gain).filter(wins).or(best);
                }
            }
        }
        best
    }

    /// The best split on one feature, unless its gain is below about `least_gain`.
    fn scan(
        &self,
        node: &NodeStats,
        feature: usize,
        bins: &[Sums],
        draw: u32,
        least_gain: f64,
    ) -> Option<SplitInfo> {
        let mut scan = Scan::new(self, node, feature);
        let info = scan.info;
        if self.is_screened(feature) {
            scan.least_score = least_gain - node.loss();
        }
        let mut rule = scan.run(pulp::Scalar::new(), bins, draw)?;
        let [mut left, mut right] =
            scan.sides.map(|sums| NodeStats { sums, value: scan.value(sums), bounds: node.bounds });
        if !info.has_missing && left.sums.count() > right.sums.count() {
            rule.send_missing_left();
        }
        let middle = (left.value + right.value) / 2.0;
        if info.monotonic > 0.0 {
            (left.bounds[1], right.bounds[0]) = (middle, middle);
        } else if info.monotonic < 0.0 {
            (left.bounds[0], right.bounds[1]) = (middle, middle);
        }
        Some(SplitInfo { gain: scan.gain, feature, rule, children: [left, right] })
    }
}

/// The exact search of one feature, and the best split that it has met.
struct Scan<'a> {
    splitter: &'a Splitter,
    node: &'a NodeStats,
    info: &'a FeatureInfo,
    /// Thresholds with a lower [score](screen::best_score) are passed over without a division.
    least_score: f64,
    gain: f64,
    sides: [Sums; 2],
}

impl<'a> Scan<'a> {
    #[inline(always)]
    fn new(splitter: &'a Splitter, node: &'a NodeStats, feature: usize) -> Self {
        let info = &splitter.features[feature];
        Self { splitter, node, info, least_score: 0.0, gain: 0.0, sides: [Sums::ZERO; 2] }
    }

    #[inline(always)]
    fn run(&mut self, simd: impl Simd, bins: &[Sums], draw: u32) -> Option<Rule> {
        match (self.info.is_categorical, self.splitter.random_thresholds) {
            (true, random) => self.categories(bins, random.then_some(draw)),
            (false, true) => self.random_threshold(simd, bins, draw),
            (false, false) => self.thresholds(bins),
        }
    }

    #[inline(always)]
    fn value(&self, sums: Sums) -> f64 {
        let value = -sums.gradient() / (sums.hessian() + self.splitter.l2_regularization + EPSILON);
        let [lower, upper] = self.node.bounds;
        let value = if value < lower { lower } else { value };
        if value > upper { upper } else { value }
    }

    /// Keeps the split if it is allowed and strictly the best so far, and says whether it is.
    #[inline(always)]
    fn improves(&mut self, left: Sums, right: Sums) -> bool {
        let is_large = |side: Sums| {
            side.count() >= self.splitter.min_samples_leaf && side.hessian() >= MIN_HESSIAN
        };
        if !(is_large(left) && is_large(right)) {
            return false;
        }
        let (left_value, right_value) = (self.value(left), self.value(right));
        let gain = self.node.loss() - left.gradient() * left_value - right.gradient() * right_value;
        let improves = gain > self.gain && self.info.monotonic * (right_value - left_value) >= 0.0;
        if improves {
            (self.gain, self.sides) = (gain, [left, right]);
        }
        improves
    }

    /// Tries all thresholds with missing values on the right, and then with them on the left.
    fn thresholds(&mut self, bins: &[Sums]) -> Option<Rule> {
        let (total, mut best) = (self.node.sums, None);
        let penalty = self.splitter.l2_regularization + EPSILON;
        for &missing_left in &[false, true][..=usize::from(self.info.has_missing)] {
            let mut left = if missing_left { bins[0] } else { Sums::ZERO };
            for bin in 1..self.info.n_bins {
                left = left + bins[bin];
                let right = total - left;
                let (a, b) = (left.hessian() + penalty, right.hessian() + penalty);
                let numerator = left.gradient().powi(2) * b + right.gradient().powi(2) * a;
                if numerator >= self.least_score * a * b && self.improves(left, right) {
                    best = Some((bin as u8, missing_left));
                }
            }
        }
        best.map(|(bin, missing_left)| Rule::Threshold { bin, missing_left })
    }

    /// Tries one threshold between the node's lowest and highest bins.
    #[inline(always)]
    fn random_threshold(&mut self, simd: impl Simd, bins: &[Sums], draw: u32) -> Option<Rule> {
        let (total, missing, values) = (self.node.sums, bins[0], &bins[1..self.info.n_bins]);
        let (mut lowest, mut highest) = (0, values.len() - 1);
        while values.get(lowest)?.count() == 0.0 {
            lowest += 1;
        }
        while values[highest].count() == 0.0 {
            highest -= 1;
        }
        let has_missing = missing.count() > 0.0;
        let last = lowest + below(draw, highest - lowest + usize::from(has_missing));
        let left = screen::sum(simd, &values[lowest..=last]);
        let missing_right = self.improves(left, total - left);
        let missing_left = has_missing && self.improves(left + missing, total - left - missing);
        (missing_left || missing_right)
            .then_some(Rule::Threshold { bin: last as u8 + 1, missing_left })
    }

    /// Sorts the categories by their smoothed mean gradient (Fisher, 1958), and tries sending up to
    /// half of them left from either end. Rare categories always go right.
    fn categories(&mut self, bins: &[Sums], draw: Option<u32>) -> Option<Rule> {
        let (total, support) = (self.node.sums, MIN_CATEGORY_ROWS as f64);
        if total.count() < 2.0 * support - 1.0 {
            return None;
        }
        let rows_per_hessian = total.count() / total.hessian();
        // Most features have few categories, and then need no allocation.
        let (mut few, mut many) = ([(0.0, 0); 16], Vec::new());
        let order = few.get_mut(..self.info.n_bins).unwrap_or_else(|| {
            many.resize(self.info.n_bins, (0.0, 0));
            &mut many
        });
        // Of categories that tie, scikit-learn puts the later first, and the missing one is its last.
        let (mut bin, mut len) = (usize::from(MISSING), 0);
        for next in (0..self.info.n_bins).rev() {
            order[len] = (bins[bin].gradient() / (bins[bin].hessian() + support), bin);
            len += usize::from(bins[bin].hessian() * rows_per_hessian >= support);
            bin = next;
        }
        if len < 2 {
            return None;
        }
        let order = &mut order[..len];
        order.sort_by(|a, b| a.0.total_cmp(&b.0));

        let half = order.len().div_ceil(2);
        let only = draw.map(|draw| below(draw, half));
        let mut best = None;
        for &(from_top, most) in &[(false, half), (true, half - 1)] {
            let (mut left, mut set) = (Sums::ZERO, BinSet::default());
            for taken in 0..most {
                let (_, bin) = order[if from_top { order.len() - 1 - taken } else { taken }];
                left = left + bins[bin];
                set.insert(bin as u8);
                if only.is_none_or(|only| only == taken) && self.improves(left, total - left) {
                    best = Some(set);
                }
            }
        }
        best.map(|set| Rule::Categories(Box::new(set)))
    }
}

/// Scales a 32-bit draw to `0..n`, or to 0 if `n` is 0.
#[inline(always)]
fn below(draw: u32, n: usize) -> usize {
    ((u64::from(draw) * n as u64) >> 32) as usize
}
