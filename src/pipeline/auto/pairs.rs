//! Sums, differences and ratios of the strongest numbers. Trees can only approach those in steps.

use std::io;

use mlshop_estimators::estimator::training::location_and_scale;
use mlshop_estimators::estimator::{InnerFolds, Training};
use mlshop_estimators::{ErrorKind, Result};
use ndarray::Axis;

use super::candidates::LATEST_FOLDS;
use super::learner::{Fit, Learner, StoppingRule};
use super::splits::Subset;
use super::transform::{SAMPLE, Term};

const STRONGEST: usize = 4;
/// With fewer different values, a few splits can tell all the combinations apart.
const FEWEST_VALUES: usize = 10;
/// Numbers whose spreads lie within this factor may be in the same unit, and are added as they are.
const ALIKE: f64 = 4.0;

struct Number {
    feature: usize,
    deviation: f64,
    is_amount: bool,
}

/// For each pair, its sum and its ratio or difference, with the first of the two features.
pub(super) fn terms(data: Training<'_>, folds: &InnerFolds) -> Result<Vec<(usize, Term)>> {
    let (numbers, mut terms) = (strongest(data, folds)?, Vec::new());
    for (at, first) in numbers.iter().enumerate() {
        for second in &numbers[at + 1..] {
            let (other, ratio) = (second.feature, first.deviation / second.deviation);
            let factor = if (1.0 / ALIKE..ALIKE).contains(&ratio) { 1.0 } else { ratio };
            let contrast = match first.is_amount && second.is_amount {
                true => Term::Over(other),
                false => Term::Plus { other, factor: -factor },
            };
            terms.extend([Term::Plus { other, factor }, contrast].map(|it| (first.feature, it)));
        }
    }
    Ok(terms)
}

/// The numbers from which a short run of boosting gains the most.
fn strongest(data: Training<'_>, folds: &InnerFolds) -> Result<Vec<Number>> {
    let first_validated =
        if data.times.is_empty() { folds.count } else { folds.count - LATEST_FOLDS };
    let rows = (0..data.rows.nrows()).step_by(data.rows.nrows().div_ceil(SAMPLE));
    let sample =
        Subset::of(data, &Vec::from_iter(rows.filter(|&it| folds.may_inform(it, first_validated))));
    let sample = sample.within(data.reborrow());
    let settings = "learning_rate=0.2 max_leaf_nodes=8 max_bins=63 many_categories=true";
    let booster = match Learner::Boosting.fit(settings, sample, StoppingRule::Steps(40), 0) {
        Ok((Fit::Booster(booster), _)) => booster,
        Err(error) if error.kind() == ErrorKind::Io(io::ErrorKind::Interrupted) => {
            return Err(error);
        }
        // The other candidates can fit what boosting refuses, such as very many classes.
        _ => return Ok(Vec::new()),
    };
    let gains = booster.importances();
    let mut features: Vec<usize> = (0..gains.len()).filter(|&at| gains[at] > 0.0).collect();
    features.retain(|&at| data.categorical.get(at) != Some(&true));
    features.sort_by(|&a, &b| gains[b].total_cmp(&gains[a]));
    let number = |feature| {
        let mut values = sample.rows.index_axis(Axis(1), feature).to_vec();
        values.retain(|it| !it.is_nan());
        values.sort_unstable_by(f64::total_cmp);
        (values.chunk_by(f64::eq).count() >= FEWEST_VALUES).then(|| {
            let (_, deviation) = location_and_scale(values[..].into());
            Number { feature, deviation, is_amount: values[0] >= 0.0 }
        })
    };
    Ok(features.into_iter().filter_map(number).take(STRONGEST).collect())
}
