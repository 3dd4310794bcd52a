//! The parameters of trees and forests.

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::estimator::{ParamType, Value, choices, require};

/// How a classifier measures the mix of classes in a node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Criterion {
    /// 1 − Σ p², over the class shares p.
    #[default]
    Gini,
    /// −Σ p log₂ p. scikit-learn also calls it `log_loss`.
    Entropy,
}

choices!(Criterion { "gini" => Gini, "entropy" => Entropy, "log_loss" => Entropy });

/// The one criterion that regression trees have.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum RegressionCriterion {
    #[default]
    SquaredError,
}

choices!(RegressionCriterion { "squared_error" => SquaredError });

impl Criterion {
    pub(super) fn impurity(self, weight: f64, class_weights: impl Iterator<Item = f64>) -> f64 {
        match self {
            Self::Gini => 1.0 - class_weights.map(|w| w * w).sum::<f64>() / (weight * weight),
            // Not `log2`, which rounds otherwise and so would break ties unlike scikit-learn.
            Self::Entropy => class_weights
                .filter(|&class_weight| 0.0 < class_weight && class_weight < weight)
                .map(|class_weight| class_weight / weight)
                .fold(0.0, |sum, share| sum - share * (share.ln() / std::f64::consts::LN_2)),
        }
    }
}

/// How many of the d features a node draws in search of its split. Results are rounded down, and
/// are at least 1. A node draws on until it has met a feature that is not constant.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum MaxFeatures {
    /// All d.
    #[default]
    All,
    /// √d.
    Sqrt,
    /// log₂ d.
    Log2,
    /// This many, or all if there are fewer.
    Count(usize),
    /// This share of d: above 0, and at most 1.
    Share(f64),
}

impl MaxFeatures {
    pub(super) fn of(self, width: usize) -> usize {
        let count = match self {
            Self::All => width,
            Self::Sqrt => width.isqrt(),
            Self::Log2 => width.ilog2() as usize,
            Self::Count(count) => count,
            Self::Share(share) => (share * width as f64) as usize,
        };
        count.clamp(1, width)
    }
}

impl ParamType for MaxFeatures {
    fn describe() -> String {
        "sqrt, log2, none, a count such as 3 or a share such as 0.5".into()
    }

    fn from_value(value: &Value) -> Option<Self> {
        match *value {
            Value::None => Some(Self::All),
            Value::Count(count) => Some(Self::Count(count)),
            Value::Number(share) => Some(Self::Share(share)),
            _ if value.is("sqrt") => Some(Self::Sqrt),
            _ => value.is("log2").then_some(Self::Log2),
        }
    }

    fn to_value(&self) -> Value {
        match *self {
            Self::All => Value::None,
            Self::Sqrt => Value::word("sqrt"),
            Self::Log2 => Value::word("log2"),
            Self::Count(count) => Value::Count(count),
            Self::Share(share) => Value::Number(share),
        }
    }

    fn check(&self, name: &str) -> Result<()> {
        match *self {
            Self::Count(count) => require::at_least(name, count, 1),
            Self::Share(share) => require::that(
                share > 0.0 && share <= 1.0,
                name,
                share,
                "a share above 0 and at most 1",
            ),
            Self::All | Self::Sqrt | Self::Log2 => Ok(()),
        }
    }
}

/// Which thresholds of a feature a node tries.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Thresholds {
    #[default]
    Best,
    Random,
}

/// The parameters of any of the six estimators. `tree_params!` describes them, and sets
/// those that an estimator has; the others stay off.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Settings {
    pub(crate) thresholds: Thresholds,
    pub(crate) criterion: Criterion,
    pub(crate) regression_criterion: RegressionCriterion,
    pub(crate) max_depth: Option<usize>,
    pub(crate) min_samples_split: usize,
    pub(crate) min_samples_leaf: usize,
    pub(crate) max_features: MaxFeatures,
    pub(crate) n_estimators: usize,
    pub(crate) bootstrap: bool,
    pub(crate) oob_score: bool,
    pub(crate) random_state: u32,
}

impl Settings {
    pub(crate) fn with(thresholds: Thresholds) -> Self {
        Self { thresholds, ..Self::default() }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let holds = self.bootstrap || !self.oob_score;
        require::that(holds, "oob_score", true, "false unless `bootstrap` is on")
    }
}

/// Declares the parameters of a tree or, given the last two defaults, of a forest.
macro_rules! tree_params {
    (classifier $model:ident: $builder:ident => $valid:ident, $($defaults:tt)+) => {
        $crate::tree::params::tree_params!(@all $model: $builder => $valid, {
            /// The impurity that splits reduce.
            criterion: $crate::tree::Criterion = $crate::tree::Criterion::Gini;
        }, $($defaults)+);
    };
    (regressor $model:ident: $builder:ident => $valid:ident, $($defaults:tt)+) => {
        $crate::tree::params::tree_params!(@all $model: $builder => $valid, {
            /// The impurity that splits reduce.
            regression_criterion("criterion"): $crate::tree::params::RegressionCriterion as ByName =
                Default::default();
        }, $($defaults)+);
    };
    (@all $model:ident: $builder:ident => $valid:ident, { $($criterion:tt)+ },
     thresholds: $thresholds:ident, max_features: $max_features:expr
     $(, bootstrap: $bootstrap:literal, oob_score: $oob_score:literal)?) => {
        $crate::estimator::params! {
            $model: $builder => $valid(Settings = Settings::with(Thresholds::$thresholds)) {
                $($criterion)+
                $(
                    /// The number of trees.
                    n_estimators: usize = 100, 1..=100_000;
                    /// Whether each tree gets its own n rows, drawn with replacement, or all rows.
                    bootstrap: bool = $bootstrap;
                )?
                /// The most splits between the root and a leaf.
                max_depth: Option<usize> as Into = None, 1..;
                /// The fewest rows that a node needs to be split.
                min_samples_split: usize = 2, 2..;
                /// The fewest rows that a leaf may have.
                min_samples_leaf: usize = 1, 1..;
                /// How many features each node tries.
                max_features: MaxFeatures = $max_features;
                /// The seed of all random choices, which also settle ties.
                random_state: u32 = 0;
            }
            rare {
                $(
                    /// Whether to score each training row by the trees that did not draw it. It
                    /// needs `bootstrap`.
                    oob_score: bool = $oob_score;
                )?
            }
            check: Settings::check
        }
    };
}

pub(crate) use tree_params;
