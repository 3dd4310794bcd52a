//! Growing trees: the one core behind all six estimators.
//!
//! A `Builder` walks the nodes, a `Splitter` proposes splits (the best of all, or random ones), and
//! an `Objective` scores them (by impurity or squared error). The table is prepared once for all
//! trees, and a tree owns nothing but its list of samples.

mod best;
mod builder;
mod classes;
mod columns;
mod draft;
mod draw;
mod histogram;
mod lanes;
mod objective;
mod random;
mod search;
mod sort;
mod table;
mod values;
mod weighted;

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicUsize, Ordering};

use self::best::BestSplitter;
use self::builder::Builder;
use self::classes::{ClassObjective, Entropy, Gini};
use self::columns::Columns;
pub(super) use self::draft::GrownTree;
use self::draw::{FeatureStatus, Xorshift};
pub(crate) use self::draw::{Seeds, next_seed};
use self::objective::{NodeTotals, Objective};
use self::random::RandomSplitter;
pub use self::table::Ranks;
use self::table::Table;
use self::values::ValueObjective;
use self::weighted::WeightedClassObjective;
use super::params::Settings;
use super::{Criterion, Sampling};
use crate::Result;
use crate::estimator::Training;
use crate::kernels::parallel::map_blocks;

/// The rough cost of growing a tree, per row and feature tried.
const GROWTH_COST: usize = 128;

/// A training row as one tree sees it.
#[derive(Clone, Copy)]
struct Sample<T> {
    row: u32,
    /// How often the row counts. If weights are not counts, the row's place among the objective's.
    weight: u32,
    target: T,
}

/// The node that a splitter is working on.
struct OpenNode<'a, O: Objective> {
    objective: &'a mut O,
    columns: &'a Columns,
    samples: &'a [Sample<O::Target>],
    totals: NodeTotals,
    /// How many samples a split may leave on its left.
    allowed: RangeInclusive<usize>,
    /// The least weight that a split may leave on either side.
    min_weight: f64,
}

impl<O: Objective> OpenNode<'_, O> {
    /// Whether the objective's current split leaves enough weight on both sides.
    #[inline(always)]
    fn meets_min_weight(&self) -> bool {
        self.min_weight == 0.0
            || self.objective.side_weights().iter().all(|&weight| weight >= self.min_weight)
    }
}

/// A splitter's choice.
#[derive(Clone, Copy)]
struct SplitRecord {
    feature: usize,
    threshold: f64,
    /// `None` if no sample of the node lacks the feature.
    missing_goes_left: Option<bool>,
    /// The same test as a column and its highest key that goes left.
    column: usize,
    limit: u32,
    cost: f64,
}

trait Splitter<O: Objective> {
    /// Considers splits of the node by one more feature.
    fn try_feature(
        &mut self,
        node: &mut OpenNode<'_, O>,
        feature: usize,
        random: &mut Xorshift,
    ) -> FeatureStatus;

    /// Ends the node's search with the best split, and of those the first examined.
    fn choose(&mut self, node: &mut OpenNode<'_, O>) -> Option<SplitRecord>;
}

/// Grows one tree per seed.
pub(super) fn trees(
    table: &Table,
    settings: &Settings,
    data: Training<'_>,
    sampling: &Sampling<'_>,
    seeds: &[Seeds],
) -> Result<Vec<GrownTree>> {
    let job = Job { table, settings, data, sampling, seeds, are_counts: sampling.gives_counts() };
    if data.classes.is_empty() {
        let origin = values::origin(data.values);
        let samples = samples(data.values.iter().map(|value| value - origin));
        let objective = |weights| ValueObjective::new(origin, (!job.are_counts).then_some(weights));
        return job.grow(&samples, &objective);
    }
    let (mut samples, classes) = (samples(data.labels.iter().copied()), data.classes.len());
    samples.sort_by_key(|sample| sample.target);
    match settings.criterion {
        criterion if !job.are_counts => {
            job.grow(&samples, &|weights| WeightedClassObjective::new(criterion, weights))
        }
        Criterion::Gini => job.grow(&samples, &|_| ClassObjective::new(Gini, classes)),
        Criterion::Entropy => {
            let table = Entropy::table(sampling.total() as usize);
            job.grow(&samples, &|_| ClassObjective::new(Entropy(&table), classes))
        }
    }
}

fn samples<T>(targets: impl Iterator<Item = T>) -> Vec<Sample<T>> {
    targets.zip(0..).map(|(target, row)| Sample { row, weight: 1, target }).collect()
}

/// What all trees of a fit share, apart from their targets.
struct Job<'a, 'data> {
    table: &'a Table,
    settings: &'a Settings,
    data: Training<'data>,
    sampling: &'a Sampling<'a>,
    seeds: &'a [Seeds],
    are_counts: bool,
}

impl Job<'_, '_> {
    /// `objective` makes a tree's objective from its weight for each row.
    fn grow<O: Objective>(
        &self,
        samples: &[Sample<O::Target>],
        objective: &(dyn Fn(Vec<f64>) -> O + Sync),
    ) -> Result<Vec<GrownTree>> {
        let limits = self.settings.limits(self.data.rows.dim(), self.sampling.total());
        let Table { columns: table, levels } = self.table;
        let grow_one = |Seeds { rows, splits }| {
            let weights = self.sampling.weights(rows);
            let (samples, objective) = (self.weigh(samples, &weights), objective(weights));
            if let Some(levels) = levels {
                let splitter = BestSplitter::new(levels, &table.nan_left_columns, samples.len());
                Builder::new(limits, table, objective, splitter, samples, splits).grow()
            } else {
                let splitter = RandomSplitter::new(&table.nan_left_columns, samples.len());
                Builder::new(limits, table, objective, splitter, samples, splits).grow()
            }
        };
        let (trees, done) = (self.seeds.len(), AtomicUsize::new(0));
        let cost_per_tree = GROWTH_COST.saturating_mul(samples.len() * limits.max_features);
        let grown = map_blocks(trees, 1, cost_per_tree.saturating_mul(trees), &|tree| {
            (self.data.progress)(done.load(Ordering::Relaxed), trees)?;
            let grown = grow_one(self.seeds[tree.start]);
            done.fetch_add(1, Ordering::Relaxed);
            Ok(grown)
        });
        grown.into_iter().collect()
    }

    /// The samples whose weight is above 0, in the order given.
    fn weigh<T: Copy>(&self, samples: &[Sample<T>], weights: &[f64]) -> Vec<Sample<T>> {
        let (mut weighed, mut kept) = (samples.to_vec(), 0);
        for sample in samples {
            let weight = weights[sample.row as usize];
            let code = if self.are_counts { weight as u32 } else { sample.row };
            weighed[kept] = Sample { weight: code, ..*sample };
            kept += usize::from(weight > 0.0);
        }
        weighed.truncate(kept);
        weighed
    }
}
