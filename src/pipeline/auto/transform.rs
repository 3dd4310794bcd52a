//! The feature transforms of the members of `auto`: target encoding, standard scores and splines.

use mlshop_estimators::estimator::training::location_and_scale;
use mlshop_estimators::estimator::{InnerFolds, Training, input};
use mlshop_estimators::kernels::parallel;
use ndarray::{Array2, ArrayView1, ArrayView2};
use serde::{Deserialize, Serialize};

use super::{pairs, screening};

/// Distributions are learned from an even sample of at most this many rows.
pub(super) const SAMPLE: usize = 20_000;
/// About the most terms that ramps, or indicators of categories, may add to a transform.
const MAX_ADDED: usize = 500;
/// A category's mean is drawn to the overall mean as if by this many rows.
const PRIOR_ROWS: f64 = 10.0;
/// The commonest classes get a mean for each category.
const MAX_MEANS: usize = 8;
/// A feature hardly matters below this share of the strongest one's gain.
const LEAST_STRENGTH: f64 = 0.003;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// The features as they are.
    Raw,
    /// Numbers as they are, and each category as the mean target of its rows; and [`pairs`].
    Means,
    /// Standard scores and indicators, with no missing values.
    Scores,
    /// Those, and each number as ramps between its quantiles (Gorishniy et al., 2022).
    Splines,
    /// As `Splines`, but with the time as a straight line, which goes on beyond the training rows.
    Trend,
    /// As `Scores`, with a number's score shrunk if it matters little, so that noise drowns nothing.
    Shrunk,
    /// As `Splines`, with shrunk scores, and without the features that hardly matter.
    Selected,
}

/// Each term, with the feature that it is a function of.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FeatureTransform(pub Vec<(usize, Term)>);

/// A function of one feature or two. From `Score` on, a missing value gives 0, except in `IsMissing`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Term {
    Same,
    /// The sum with a multiple of another feature, or a missing value if that is not finite.
    Plus {
        other: usize,
        factor: f64,
    },
    /// The ratio to another feature, likewise.
    Over(usize),
    /// The standard score `z`, softly clipped: `z / √(1 + z² / 9)`.
    Score {
        mean: f64,
        deviation: f64,
    },
    /// From 0 at `low` to 1 at `high` and level beyond, less its `mean`.
    Ramp {
        low: f64,
        high: f64,
        mean: f64,
    },
    /// 1 for this category.
    Is(f64),
    IsMissing,
    /// A value for each category.
    #[serde(rename = "lookup")]
    TargetEncoding(Vec<f64>),
}

impl Term {
    #[inline]
    fn of(&self, feature: usize, row: &[f64]) -> f64 {
        let value = row[feature];
        let finite = |it: f64| if it.is_finite() { it } else { f64::NAN };
        match *self {
            Self::Same => value,
            Self::Plus { other, factor } => finite(value + factor * row[other]),
            Self::Over(other) => finite(value / row[other]),
            Self::IsMissing => value.is_nan().into(),
            _ if value.is_nan() => 0.0,
            Self::Score { mean, deviation } => {
                let score = ((value - mean) / deviation).clamp(-1e6, 1e6);
                score / (1.0 + score * score / 9.0).sqrt()
            }
            Self::Ramp { low, high, mean } => ramp(value, low, high) - mean,
            Self::Is(code) => (value == code).into(),
            Self::TargetEncoding(ref values) => look_up(values, value),
        }
    }
}

fn ramp(value: f64, low: f64, high: f64) -> f64 {
    ((value - low) / (high - low)).clamp(0.0, 1.0)
}

/// A category's value; 0 for a missing value, or a code beyond the list.
fn look_up(values: &[f64], code: f64) -> f64 {
    values.get(code as usize).filter(|_| !code.is_nan()).copied().unwrap_or(0.0)
}

impl FeatureTransform {
    /// The transform, and the transformed training rows, or `None` for the identity.
    pub(super) fn learn(
        kind: Kind,
        data: Training<'_>,
        folds: &InnerFolds,
        gains: &[f64],
    ) -> (Self, Option<Array2<f64>>) {
        let (rows, width) = data.rows.dim();
        let is_categorical = |feature: usize| data.categorical.get(feature) == Some(&true);
        let n_categorical = (0..width).filter(|&feature| is_categorical(feature)).count();
        let ramps = (MAX_ADDED / (width - n_categorical).max(1)).min(rows.isqrt() / 5).min(16);
        let indicators = (MAX_ADDED / n_categorical.max(1)).clamp(2, 50);
        let targets = if n_categorical > 0 { data.standard_targets(MAX_MEANS) } else { Vec::new() };

        let strengths = screening::strengths(gains, rows);
        let (mut terms, mut encoded_targets) = (Vec::new(), Vec::new());
        for (feature, column) in data.rows.columns().into_iter().enumerate() {
            if kind == Kind::Selected && strengths[feature] < LEAST_STRENGTH {
                continue;
            }
            let (present, has_missing) = sorted_sample(column);
            let shrinkage = libm::cbrt(strengths[feature] + 1e-3);
            let mut own = match (kind, is_categorical(feature)) {
                (Kind::Raw, _) | (Kind::Means, false) => vec![Term::Same],
                (Kind::Trend, false) if column.iter().eq(data.times) => vec![Term::Same],
                (Kind::Means, true) => Vec::new(),
                (_, true) => commonest(&present, indicators),
                (Kind::Scores, false) => curves(&present, 0, 1.0),
                (Kind::Splines | Kind::Trend, false) => curves(&present, ramps, 1.0),
                (Kind::Shrunk, false) => curves(&present, 0, shrinkage),
                (Kind::Selected, false) => curves(&present, ramps, shrinkage),
            };
            let leaves_some_out = own.is_empty() || own.len() == indicators;
            if kind != Kind::Raw && is_categorical(feature) && leaves_some_out {
                for (_, target) in &targets {
                    own.push(Term::TargetEncoding(means(column, target, |_| true)));
                    encoded_targets.push(&target[..]);
                }
            }
            if has_missing && !matches!(own[..], [Term::Same]) {
                own.push(Term::IsMissing);
            }
            terms.extend(own.into_iter().map(|term| (feature, term)));
        }
        if kind == Kind::Means {
            terms.extend(pairs::terms(data, gains));
        }
        let is_raw = terms.len() == width && terms.iter().all(|it| matches!(it.1, Term::Same));
        let transform = Self(terms);
        let rows = (!is_raw).then(|| transform.out_of_fold(data, &encoded_targets, folds));
        (transform, rows)
    }

    pub(super) fn apply(&self, rows: ArrayView2<'_, f64>) -> Array2<f64> {
        let (features, width) = (input::flat(rows), self.0.len());
        let mut values = vec![0.0; rows.nrows() * width];
        let cost = 8 * values.len();
        parallel::fill_blocks(&mut values, 256 * width, cost, &|start, block| {
            let rows = features[start / width * rows.ncols()..].chunks_exact(rows.ncols());
            for (line, row) in block.chunks_exact_mut(width).zip(rows) {
                for (value, (feature, term)) in line.iter_mut().zip(&self.0) {
                    *value = term.of(*feature, row);
                }
            }
        });
        Array2::from_shape_vec((rows.nrows(), width), values).expect("rows are whole")
    }

    /// The training rows, in which a category's mean is of the rows that may inform the row's fold.
    fn out_of_fold(
        &self,
        data: Training<'_>,
        targets: &[&[f64]],
        folds: &InnerFolds,
    ) -> Array2<f64> {
        let mut matrix = self.apply(data.rows);
        let terms = self.0.iter().zip(matrix.columns_mut());
        let encodings = terms.filter(|((_, term), _)| matches!(term, Term::TargetEncoding(_)));
        for (((feature, _), mut values), target) in encodings.zip(targets) {
            let column = data.rows.column(*feature);
            let without = |fold| means(column, target, |row| folds.may_inform(row, fold));
            let by_fold: Vec<Vec<f64>> = (0..folds.count).map(without).collect();
            for (row, value) in values.iter_mut().enumerate() {
                *value = look_up(&by_fold[folds.of_row(row)], column[row]);
            }
        }
        matrix
    }

    pub(super) fn is_sound(&self, n_features: usize) -> bool {
        let highest = |(feature, term): &(usize, Term)| match *term {
            Term::Plus { other, .. } | Term::Over(other) => other.max(*feature),
            _ => *feature,
        };
        self.0.iter().map(highest).max().is_some_and(|highest| highest < n_features)
    }
}

/// The sorted values of an even sample of a column, and whether it also had missing ones.
pub(super) fn sorted_sample(column: ArrayView1<'_, f64>) -> (Vec<f64>, bool) {
    let sample = column.iter().step_by(column.len().div_ceil(SAMPLE)).copied();
    let (missing, mut present): (Vec<f64>, Vec<f64>) = sample.partition(|it| it.is_nan());
    present.sort_unstable_by(f64::total_cmp);
    (present, !missing.is_empty())
}

/// The standard score of a feature with these sorted values, times `factor`, and up to so many ramps.
fn curves(sorted: &[f64], ramps: usize, factor: f64) -> Vec<Term> {
    if sorted.is_empty() {
        return Vec::new();
    }
    let (mean, deviation) = location_and_scale(sorted.into());
    let mut knots: Vec<f64> =
        (0..=ramps).map(|at| sorted[at * (sorted.len() - 1) / ramps.max(1)]).collect();
    knots.dedup();
    // Where most values are the least, as with counts, it is the step away from that which matters.
    let second = sorted.partition_point(|&value| value == sorted[0]);
    if knots.len() > 1 && second * ramps > sorted.len() && sorted[second] < knots[1] {
        knots.insert(1, sorted[second]);
    }
    let centred = |ends: &[f64]| {
        let (low, high) = (ends[0], ends[1]);
        let sum: f64 = sorted.iter().map(|&value| ramp(value, low, high)).sum();
        Term::Ramp { low, high, mean: sum / sorted.len() as f64 }
    };
    let ramps = knots.windows(2).filter(|_| knots.len() > 2).map(centred);
    [Term::Score { mean, deviation: deviation / factor }].into_iter().chain(ramps).collect()
}

/// Indicators of the `most` commonest of these sorted codes.
fn commonest(sorted: &[f64], most: usize) -> Vec<Term> {
    let mut runs: Vec<&[f64]> = sorted.chunk_by(f64::eq).filter(|run| run.len() > 1).collect();
    runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
    runs.iter().take(most).map(|run| Term::Is(run[0])).collect()
}

/// Each category's mean of a target whose overall mean is 0, among the rows that count.
fn means(codes: ArrayView1<'_, f64>, target: &[f64], counts: impl Fn(usize) -> bool) -> Vec<f64> {
    let mut sums =
        vec![(0.0, PRIOR_ROWS); codes.fold(0.0, |most, &code| code.max(most)) as usize + 1];
    for (row, &code) in
        codes.iter().enumerate().filter(|&(row, code)| counts(row) && !code.is_nan())
    {
        let (sum, count) = &mut sums[code as usize];
        (*sum, *count) = (*sum + target[row], *count + 1.0);
    }
    sums.into_iter().map(|(sum, count)| sum / count).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn in_time_order_target_encoding_sees_no_later_row() {
        let rows = Array2::from_shape_fn((100, 1), |(row, _)| (row % 4) as f64);
        let times = Vec::from_iter((0..100).map(f64::from));
        let encode = |values: &[f64]| {
            let data = Training::new(rows.view());
            let data = Training { values, times: &times, categorical: &[true], ..data };
            let folds = InnerFolds::of(data, 5, 0);
            FeatureTransform::learn(Kind::Means, data, &folds, &[0.0]).1.unwrap()
        };
        let mut values = Vec::from_iter((0..100).map(|row| f64::from(row % 4)));
        let before = encode(&values);
        // The targets from the fourth fold on change places, which only the fifth may see.
        values[60..].reverse();
        let changed = (encode(&values) - before).mapv(|it| it.abs() > 1e-9);
        assert_eq!(changed.iter().position(|&it| it), Some(80));
    }
}
