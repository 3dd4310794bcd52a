//! The models that `auto` tries. benches/auto_accuracy.py is the measure of any change here.

use mlshop_estimators::estimator::Training;
use ndarray::ArrayView1;

use super::Effort::{self, High, Low, Medium};
use super::learner::Learner::{self, Boosting, Linear, Network};
use super::transform::Kind::{self, Means, Raw, Scores, Selected, Shrunk, Splines, Trend};

/// Above this many rows, only the first candidates are fitted, on one fold.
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
    let mut candidates = candidates(data, effort);
    match (rows > LARGE, effort) {
        _ if width > WIDE => candidates.truncate(3),
        (true, High) => candidates.truncate(5),
        (true, _) => candidates.truncate(2),
        (false, _) => {}
    }
    let has_trend = data.rows.columns().into_iter().any(|it| it.iter().eq(data.times));
    if width <= WIDE && has_trend {
        // This one stops at the last training time, which its validation would not show.
        candidates.retain(|candidate| candidate.transform != Scores);
        candidates.push(Candidate::new("linear with a trend", Linear, Trend, "alpha=2"));
    }
    let folds = match rows * trees_per_round(data) * (width + 20) {
        _ if rows > LARGE || effort == Low || data.stream.is_some() => 1,
        20_000_000.. if effort < High => 2,
        _ if !data.times.is_empty() => LATEST_FOLDS,
        // A small table can least spare a fifth of its rows, and is cheap.
        ..1_000_000 if rows < 10_000 => 10,
        ..20_000_000 if effort == High => 10,
        _ => 5,
    };
    (candidates, folds)
}

fn candidates(data: Training<'_>, effort: Effort) -> Vec<Candidate> {
    if data.stream.is_some() {
        let settings = "learning_rate=0.2 max_leaf_nodes=63 max_iter=150 many_categories=true";
        return vec![Candidate::new("boosting", Boosting, Raw, settings)];
    }
    let deep = "min_samples_leaf=5 max_features=0.4 subsample=0.8 l2_regularization=1";
    let random = "min_samples_leaf=3 max_features=0.7 random_thresholds=true";
    let shallow = "min_samples_leaf=10 max_features=0.4 subsample=0.7";
    let trees = |name, transform, rate, leaves, rest| {
        Candidate::new(
            name,
            Boosting,
            transform,
            &format!("{} {rest}", booster(data, rate, leaves)),
        )
    };
    let network = |name, transform, epochs, layers: &str, rest| {
        let settings = format!("{} hidden_layer_sizes=({layers}) {rest}", schedule(data, epochs));
        Candidate::new(name, Network, transform, &settings)
    };
    let linear = |name, transform, settings| Candidate::new(name, Linear, transform, settings);
    let is_skewed = is_skewed_amount(data.values);
    let log = |candidate: Candidate| if is_skewed { candidate.logarithmic() } else { candidate };
    let layers = if data.classes.len() > 8 { "128,128,128" } else { "64,64,64" };
    let wide = "learning_rate=0.005 dropout=0.05";
    // Each with the least effort at which it is tried.
    let all = [
        (Low, trees("boosting, deep trees", Means, 0.08, 24, deep)),
        (Medium, trees("boosting, random thresholds", Raw, 0.07, 24, random)),
        (Low, log(trees("boosting, shallow trees", Raw, 0.07, 8, shallow))),
        (Low, log(network("neural network", Shrunk, 30, layers, "learning_rate=0.015"))),
        (Medium, network("neural network on splines", Selected, 20, "64,32", "dropout=0.1")),
        (Medium, log(linear("linear", Scores, "alpha=2"))),
        (Low, log(linear("linear on splines", Splines, "alpha=2"))),
        (Medium, linear("linear on smooth splines", Splines, "alpha=12")),
        (High, log(network("wide neural network", Shrunk, 60, "192,192,192", wide))),
        (High, log(trees("boosting, short steps", Means, 0.03, 24, deep))),
        (High, log(trees("boosting, small random trees", Means, 0.05, 7, random))),
        (High, network("neural network on all splines", Splines, 40, "128,64", "dropout=0.2")),
        (High, trees("boosting, tiny trees", Raw, 0.15, 3, "min_samples_leaf=2 max_features=0.5")),
    ];
    all.into_iter().filter(|(least, _)| effort >= *least).map(|(_, candidate)| candidate).collect()
}

impl Candidate {
    fn new(name: &str, learner: Learner, transform: Kind, settings: &str) -> Self {
        let (name, settings) = (name.into(), settings.into());
        Self { name, learner, transform, settings, is_logarithmic: false }
    }

    fn logarithmic(self) -> Self {
        Self { name: self.name + ", on the target's logarithm", is_logarithmic: true, ..self }
    }
}

fn trees_per_round(data: Training<'_>) -> usize {
    if data.classes.len() > 2 { data.classes.len() } else { 1 }
}

/// With more rows or classes, boosters take fewer and longer steps with larger trees.
fn booster(data: Training<'_>, rate: f64, leaves: usize) -> String {
    let (pace, growth, most_trees) = match data.rows.nrows() * trees_per_round(data) {
        ..20_000 => (1.0, 1, 2_000),
        20_000..=LARGE => (1.6, 2, 2_000),
        _ => (2.5, 3, 600),
    };
    let rounds = (most_trees / trees_per_round(data).isqrt()).max(30);
    // Shorter steps and smaller trees take more rounds to show whether they still gain.
    let patience = (1.4 / rate) as usize + 80 / leaves;
    let (rate, leaves) = (rate * pace, leaves * growth);
    let bins = if data.rows.ncols() > 200 { 31 } else { 255 };
    format!(
        "learning_rate={rate} max_leaf_nodes={leaves} max_bins={bins} max_iter={rounds} \
         n_iter_no_change={patience} many_categories=true"
    )
}

/// A network takes `epochs` on 8,000 rows, and fewer on more.
fn schedule(data: Training<'_>, epochs: usize) -> String {
    let scaled = epochs as f64 * (8_000.0 / data.rows.nrows() as f64).sqrt();
    let epochs = (scaled as usize).clamp(8, 4 * epochs);
    format!("max_iter={epochs} n_iter_no_change={}", (epochs / 3).max(6))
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
