//! Growing trees: the one core behind all six estimators.
//!
//! A `Builder` walks the nodes, a `Splitter` proposes cuts (the best of all, or random ones), and
//! an `Objective` judges them (by classes, or by numbers). The table is prepared once for all
//! trees, and a tree owns nothing but its list of samples.

mod best;
mod builder;
mod classes;
mod columns;
mod draw;
mod histogram;
mod lanes;
mod objective;
mod random;
mod sort;
mod values;

use std::ops::RangeInclusive;

use ndarray::ArrayView2;

use self::best::BestSplitter;
use self::builder::Builder;
pub(super) use self::builder::Grown;
use self::classes::{ClassObjective, Entropy, Gini};
use self::columns::Columns;
use self::draw::{Feature, Xorshift};
pub(crate) use self::draw::{bootstrap, next_seed};
use self::objective::{Objective, Totals};
use self::random::RandomSplitter;
use self::values::ValueObjective;
use super::Criterion;
use super::params::{Settings, Thresholds};
use crate::kernels::parallel::map_blocks;

/// The rough cost of growing a tree, per row and feature tried.
const GROWTH_COST: usize = 128;

/// What the trees are to predict, one per row.
#[derive(Clone, Copy)]
pub(crate) enum Targets<'a> {
    Classes { indices: &'a [u32], classes: usize },
    Values(&'a [f64]),
}

/// A training row as one tree sees it.
#[derive(Clone, Copy, Default)]
struct Sample<T> {
    row: u32,
    /// How often the bootstrap drew the row.
    weight: u32,
    target: T,
}

/// The node that a splitter is working on.
struct Site<'a, O: Objective> {
    objective: &'a mut O,
    columns: &'a Columns,
    samples: &'a [Sample<O::Target>],
    totals: Totals,
    /// How many samples a cut may leave on its left.
    allowed: RangeInclusive<usize>,
}

/// A splitter's choice.
#[derive(Clone, Copy)]
struct Cut {
    feature: usize,
    threshold: f64,
    /// The threshold in terms of the column's keys.
    limit: u32,
    cost: f64,
}

trait Splitter<O: Objective> {
    /// Considers cuts of the site by one more feature.
    fn examine(&mut self, site: &mut Site<'_, O>, feature: usize, random: &mut Xorshift)
    -> Feature;

    /// Ends the site's search with the cut of most merit, and of those the first examined.
    fn choose(&mut self, site: &mut Site<'_, O>) -> Option<Cut>;
}

/// Grows one tree per seed, on features that fit `f32`.
pub(super) fn trees(
    settings: &Settings,
    features: ArrayView2<'_, f64>,
    targets: Targets<'_>,
    seeds: &[u32],
) -> Vec<Grown> {
    match targets {
        Targets::Classes { indices, classes } => {
            let mut samples = samples(indices.iter().copied());
            samples.sort_by_key(|sample| sample.target);
            match settings.criterion {
                Criterion::Gini => {
                    grow(settings, features, &samples, &ClassObjective::new(Gini, classes), seeds)
                }
                Criterion::Entropy => {
                    let table = Entropy::table(samples.len());
                    let objective = ClassObjective::new(Entropy(&table), classes);
                    grow(settings, features, &samples, &objective, seeds)
                }
            }
        }
        Targets::Values(values) => {
            let objective = ValueObjective::new(values);
            let samples = samples(values.iter().map(|value| value - objective.origin()));
            grow(settings, features, &samples, &objective, seeds)
        }
    }
}

fn samples<T>(targets: impl Iterator<Item = T>) -> Vec<Sample<T>> {
    targets.zip(0..).map(|(target, row)| Sample { row, weight: 1, target }).collect()
}

fn grow<O: Objective>(
    settings: &Settings,
    features: ArrayView2<'_, f64>,
    samples: &[Sample<O::Target>],
    objective: &O,
    seeds: &[u32],
) -> Vec<Grown> {
    let mut columns = Columns::new(features);
    let levels = (settings.thresholds == Thresholds::Best).then(|| columns.rank());
    let grow_one = |seed| {
        let samples = if settings.bootstrap { resample(samples, seed) } else { samples.to_vec() };
        let objective = objective.clone();
        if let Some(levels) = &levels {
            let splitter = BestSplitter::new(levels, samples.len());
            Builder { settings, table: &columns, objective, splitter }.grow(samples, seed)
        } else {
            let splitter = RandomSplitter::new(samples.len());
            Builder { settings, table: &columns, objective, splitter }.grow(samples, seed)
        }
    };
    let cost_per_tree =
        GROWTH_COST.saturating_mul(samples.len() * settings.max_features.of(columns.width()));
    map_blocks(seeds.len(), 1, cost_per_tree.saturating_mul(seeds.len()), &|tree| {
        grow_one(seeds[tree.start])
    })
}

/// The samples that a tree's bootstrap draws, in the order given.
fn resample<T: Copy>(samples: &[Sample<T>], seed: u32) -> Vec<Sample<T>> {
    let weights = bootstrap(seed, samples.len());
    let (mut drawn, mut kept) = (samples.to_vec(), 0);
    for sample in samples {
        let weight = weights[sample.row as usize];
        drawn[kept] = Sample { weight, ..*sample };
        kept += usize::from(weight > 0);
    }
    drawn.truncate(kept);
    drawn
}
