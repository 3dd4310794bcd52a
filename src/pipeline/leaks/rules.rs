//! Targets that a decision tree can read off up to three columns: a renamed category, a threshold,
//! a curve, or a missing value that is there only for one class.

use mlshop_estimators::kernels::parallel;
use mlshop_estimators::prelude::*;
use mlshop_estimators::tree::{DecisionTreeClassifier, DecisionTreeRegressor};
use mlshop_estimators::{Fitted, Targets};
use mlshop_tables::{Column, Values};
use ndarray::{Array2, ArrayView1, ArrayView2, Axis};

use super::candidate::{Candidate, NEAR_PERFECT, folds, normalised};

/// The columns whose subsets are tried: those on which a tree of this depth relies most.
const SHORTLIST: usize = 5;
const SHORTLIST_DEPTH: usize = 8;
/// If the whole shortlist leaves more than this, no part of it is tried.
const PROMISING: f64 = 0.1;
/// Classes must carry this many bits, and more among many columns, for a fit not to be luck.
const FEWEST_BITS: f64 = 20.0;
/// From this many wrong answers of the baseline on, one is forgiven: the row next to a threshold.
const FEWEST_FOR_SLACK: usize = 30;

/// `targets` has a value for each of `rows`.
pub(super) fn candidates(
    features: &[&Column],
    rows: &[usize],
    targets: &Targets,
) -> Vec<Candidate> {
    let Some(objective) = Objective::new(targets, features.len()) else { return Vec::new() };
    let ranks = parallel::map_blocks(features.len(), 1, 64 * features.len() * rows.len(), &|at| {
        ranks(features[at.start], rows)
    });
    let matrix = |columns: &[usize]| {
        Array2::from_shape_fn((rows.len(), columns.len()), |(row, at)| ranks[columns[at]][row])
    };
    let scored = |columns: Vec<usize>| {
        Some(Candidate { unexplained: objective.cross_validate(matrix(&columns).view())?, columns })
    };
    let all = Vec::from_iter(0..features.len());
    let Some(tree) = fit(matrix(&all).view(), &objective.targets, Some(SHORTLIST_DEPTH)) else {
        return Vec::new();
    };
    let importances = tree.importances().expect("a tree has importances");
    let mut shortlist: Vec<usize> =
        all.iter().copied().filter(|&at| importances[at] > 0.0).collect();
    shortlist.sort_by(|&a, &b| importances[b].total_cmp(&importances[a]));
    shortlist.truncate(SHORTLIST);

    // The order of categories means nothing, so a shallow tree may overlook text that tells all.
    let texts = all.into_iter().filter(|&at| features[at].categories().is_some());
    let telling = texts.filter(|&at| objective.left_within_groups(&ranks[at]) <= PROMISING);
    let mut found: Vec<Candidate> = telling.filter_map(|at| scored(vec![at])).collect();
    if scored(shortlist.clone()).is_none_or(|whole| whole.unexplained > PROMISING) {
        return found;
    }
    for size in 1..=3 {
        let masks = (1u32..1 << shortlist.len()).filter(|mask| mask.count_ones() == size);
        found.extend(masks.filter_map(|mask| {
            let chosen = (0..shortlist.len()).filter(|bit| mask >> bit & 1 == 1);
            scored(chosen.map(|bit| shortlist[bit]).collect())
        }));
        if found.iter().any(|candidate| candidate.unexplained <= NEAR_PERFECT) {
            break;
        }
    }
    found
}

/// Each row's place among the distinct values, which fits an `f32`. Missing values come so far after
/// the others that a threshold before them is beyond every value.
fn ranks(column: &Column, rows: &[usize]) -> Vec<f64> {
    let key = |&row: &usize| match column.values() {
        _ if column.is_missing(row) => f64::INFINITY,
        Values::Numbers(numbers) => numbers[row],
        Values::Categories(text) => text.codes()[row].into(),
    };
    let mut keyed: Vec<(f64, usize)> = rows.iter().map(key).zip(0..).collect();
    keyed.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut ranks = vec![0.0; rows.len()];
    for (rank, equal) in keyed.chunk_by(|a, b| a.0 == b.0).enumerate() {
        let rank = if equal[0].0.is_finite() { rank } else { 2 * rows.len() };
        equal.iter().for_each(|&(_, row)| ranks[row] = rank as f64);
    }
    ranks
}

/// The sample's targets, and the baseline's loss: squared error, or wrong answers.
struct Objective {
    targets: Targets,
    baseline: f64,
    forgiven: f64,
}

impl Objective {
    /// `None` if the targets vary too little for a fit to mean anything.
    fn new(targets: &Targets, n_features: usize) -> Option<Self> {
        let Targets::Indices(classes) = targets else {
            let targets = Targets::Values(normalised(targets.values())?);
            return Some(Self { targets, baseline: 1.0, forgiven: 0.0 });
        };
        let counts = class_counts(classes.clone());
        let information =
            |&count: &usize| count as f64 * (classes.len() as f64 / count as f64).log2();
        let bits: f64 = counts.iter().map(information).sum();
        let wrong = classes.len() - counts.iter().max()?;
        (bits >= FEWEST_BITS + 3.0 * (n_features as f64).log2()).then(|| Self {
            targets: targets.clone(),
            baseline: wrong as f64,
            forgiven: f64::from(wrong >= FEWEST_FOR_SLACK),
        })
    }

    /// The share of the baseline's loss that the best answer for each rank leaves.
    fn left_within_groups(&self, ranks: &[f64]) -> f64 {
        let mut groups = vec![Vec::new(); 2 * ranks.len() + 1];
        ranks.iter().enumerate().for_each(|(row, &rank)| groups[rank as usize].push(row));
        let loss = |rows: &Vec<usize>| match self.targets.select(rows) {
            Targets::Values(values) => ArrayView1::from(&values).var(0.0) * rows.len() as f64,
            classes => {
                (rows.len()
                    - class_counts(classes.indices().to_vec()).into_iter().max().unwrap_or(0))
                    as f64
            }
        };
        groups.iter().filter(|rows| !rows.is_empty()).map(loss).sum::<f64>() / self.baseline
    }

    /// The share of the baseline's loss that a tree leaves, or some share above [`PROMISING`].
    fn cross_validate(&self, features: ArrayView2<'_, f64>) -> Option<f64> {
        let mut loss = 0.0;
        for (train, test) in folds(features.nrows()) {
            let tree =
                fit(features.select(Axis(0), &train).view(), &self.targets.select(&train), None)?;
            let predicted = tree.predictions(features.select(Axis(0), &test).view()).ok()?;
            let truth = self.targets.select(&test);
            let wrong = truth.indices().iter().zip(predicted.indices()).filter(|(a, b)| a != b);
            let errors =
                truth.values().iter().zip(predicted.values()).map(|(a, b)| (a - b).powi(2));
            loss += wrong.count() as f64 + errors.sum::<f64>();
            if loss - self.forgiven > PROMISING * self.baseline {
                break;
            }
        }
        Some((loss - self.forgiven).max(0.0) / self.baseline)
    }
}

/// The sizes of the classes that are present.
fn class_counts(mut classes: Vec<usize>) -> Vec<usize> {
    classes.sort_unstable();
    classes.chunk_by(|a, b| a == b).map(<[usize]>::len).collect()
}

fn fit(
    features: ArrayView2<'_, f64>,
    targets: &Targets,
    depth: Option<usize>,
) -> Option<Box<dyn Fitted>> {
    Some(match targets {
        Targets::Values(values) => {
            let data = DatasetBase::new(features, ArrayView1::from(values));
            Box::new(DecisionTreeRegressor::params().max_depth(depth).fit(&data).ok()?)
        }
        classes => {
            let data = DatasetBase::new(features, ArrayView1::from(classes.indices()));
            Box::new(DecisionTreeClassifier::params().max_depth(depth).fit(&data).ok()?)
        }
    })
}
