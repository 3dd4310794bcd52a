//! The models that `auto` tries. benches/auto_accuracy.py is the measure of any change here.

use mlshop_estimators::estimator::Training;
use ndarray::ArrayView1;

use super::Effort;
use super::learner::Learner::{self, Boosting, Linear, Network};
use super::transform::Kind;

/// Above this many rows, only two boosters are fitted, on one fold.
const LARGE: usize = 200_000;
/// Above this many features, there are only the first three.
const WIDE: usize = 2_000;
/// In time order only so many folds are validated on, as the earliest have too little before them.
pub(super) const LATEST_FOLDS: usize = 3;

pub(super) struct Candidate {
    pub name: String,
    pub learner: Learner,
    pub transform: Kind,
    /// The learner's parameters, as `name=value` pairs.
    pub settings: String,
    /// Whether it learns the logarithm of the target.
    pub is_logarithmic: bool,
}

/// The candidates for this data, the most useful first, and the number of folds to fit each on.
pub(super) fn plan(data: Training<'_>, effort: Effort) -> (Vec<Candidate>, usize) {
    let (rows, width) = data.rows.dim();
    let trees_per_round = if data.classes.len() > 2 { data.classes.len() } else { 1 };
    // With more rows or classes, boosters take fewer and longer steps with larger trees.
    let (pace, growth, most_trees) = match rows * trees_per_round {
        ..20_000 => (1.0, 1, 2_000),
        20_000..=LARGE => (1.6, 2, 2_000),
        _ => (2.5, 3, 600),
    };
    let rounds = (most_trees / trees_per_round.isqrt()).clamp(30, most_trees);
    let booster = |rate: f64, leaves: usize, bins: usize, rest: &str| {
        let (rate, bins) = (rate * pace, if width > 200 { 31 } else { bins });
        format!(
            "learning_rate={rate} max_leaf_nodes={leaves} max_bins={bins} max_iter={rounds} \
             many_categories=true {rest}"
        )
    };
    let deep =
        "min_samples_leaf=5 max_features=0.4 subsample=0.8 l2_regularization=1 n_iter_no_change=15";
    let random = "min_samples_leaf=3 max_features=0.7 random_thresholds=true n_iter_no_change=25";
    let shallow = "min_samples_leaf=10 max_features=0.4 subsample=0.7 n_iter_no_change=30";
    let tiny = "min_samples_leaf=2 max_features=0.5 n_iter_no_change=20";
    let network = if rows < 20_000 { "" } else { "batch_size=256 max_iter=12 n_iter_no_change=3" };

    let is_skewed = is_skewed_amount(data.values);
    let candidate =
        |name: &str, learner, transform, may_take_logarithms: bool, settings: String| {
            let is_logarithmic = may_take_logarithms && is_skewed;
            let name = format!(
                "{name}{}",
                if is_logarithmic { ", on the target's logarithm" } else { "" }
            );
            Candidate { name, learner, transform, settings, is_logarithmic }
        };
    let mut candidates = vec![
        candidate(
            "boosting, deep trees",
            Boosting,
            Kind::Means,
            false,
            booster(0.08, 24 * growth, 255, deep),
        ),
        candidate(
            "boosting, random thresholds",
            Boosting,
            Kind::Raw,
            false,
            booster(0.07, 24 * growth, 127, random),
        ),
        candidate(
            "boosting, shallow trees",
            Boosting,
            Kind::Raw,
            true,
            booster(0.07, 8 * growth, 255, shallow),
        ),
        candidate("neural network", Network, Kind::Splines, false, network.into()),
        candidate("linear", Linear, Kind::Scores, true, "alpha=2".into()),
        candidate("linear on splines", Linear, Kind::Splines, true, "alpha=2".into()),
        candidate("linear on smooth splines", Linear, Kind::Splines, false, "alpha=12".into()),
        candidate(
            "boosting, tiny trees",
            Boosting,
            Kind::Raw,
            false,
            booster(0.15, 2 + growth, 255, tiny),
        ),
    ];
    if effort == Effort::Low {
        // The deep and the shallow trees, the network, and one linear model.
        let mut is_kept = [true, false, true, true, false, true].into_iter();
        candidates.retain(|_| is_kept.next() == Some(true));
    }
    if rows > LARGE || width > WIDE {
        candidates.truncate(if rows > LARGE { 2 } else { 3 });
    }
    if width <= WIDE && data.rows.columns().into_iter().any(|it| it.iter().eq(data.times)) {
        // This one stops at the last training time, which its validation would not show.
        candidates.retain(|candidate| candidate.transform != Kind::Scores);
        candidates.push(candidate(
            "linear with a trend",
            Linear,
            Kind::Trend,
            false,
            "alpha=2".into(),
        ));
    }
    let folds = match rows * trees_per_round * (width + 20) {
        _ if rows > LARGE || effort == Effort::Low => 1,
        20_000_000.. => 2,
        _ if !data.times.is_empty() => LATEST_FOLDS,
        // A small table can least spare a fifth of its rows, and is cheap.
        ..1_000_000 if rows < 10_000 => 10,
        _ => 5,
    };
    (candidates, folds)
}

/// Whether the targets are positive with a long upper tail, as prices are.
fn is_skewed_amount(targets: &[f64]) -> bool {
    let targets = ArrayView1::from(targets);
    let Some(mean) = targets.mean().filter(|_| targets.iter().all(|&it| it > 0.0)) else {
        return false;
    };
    let skewness = ((&targets - mean) / targets.std(0.0)).powi(3).mean();
    skewness.is_some_and(|skewness| skewness > 0.7)
}
