//! The parameters of trees and forests.

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::estimator::{ClassWeight, ParamType, Value, choices, require};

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
    pub(crate) fn of(self, width: usize) -> usize {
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

/// A number of training rows.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum SampleCount {
    /// This many.
    Count(usize),
    /// This share of them.
    Share(f64),
}

impl Default for SampleCount {
    /// One row.
    fn default() -> Self {
        Self::Count(1)
    }
}

impl From<usize> for SampleCount {
    fn from(count: usize) -> Self {
        Self::Count(count)
    }
}

impl SampleCount {
    /// Checks that it is a count of at least `least`, or a share that passes `is_share`.
    fn require(
        self,
        name: &str,
        least: usize,
        is_share: fn(f64) -> bool,
        shares: &str,
    ) -> Result<()> {
        match self {
            Self::Count(count) => require::at_least(name, count, least),
            Self::Share(share) => {
                let allowed = format_args!("a whole number, or a share above 0 and {shares}");
                require::that(
                    share > 0.0 && is_share(share),
                    name,
                    format_args!("{share:?}"),
                    allowed,
                )
            }
        }
    }

    fn rounded_up(self, rows: usize) -> usize {
        match self {
            Self::Count(count) => count,
            Self::Share(share) => (share * rows as f64).ceil() as usize,
        }
    }
}

impl ParamType for SampleCount {
    fn describe() -> String {
        "a count such as 5 or a share such as 0.1".into()
    }

    fn from_value(value: &Value) -> Option<Self> {
        match *value {
            Value::Count(count) => Some(Self::Count(count)),
            Value::Number(share) => Some(Self::Share(share)),
            _ => None,
        }
    }

    fn to_value(&self) -> Value {
        match *self {
            Self::Count(count) => Value::Count(count),
            Self::Share(share) => Value::Number(share),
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
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub(crate) thresholds: Thresholds,
    pub(crate) criterion: Criterion,
    pub(crate) regression_criterion: RegressionCriterion,
    pub(crate) max_depth: Option<usize>,
    pub(crate) max_leaf_nodes: Option<usize>,
    pub(crate) min_samples_split: SampleCount,
    pub(crate) min_samples_leaf: SampleCount,
    pub(crate) min_weight_fraction_leaf: f64,
    pub(crate) min_impurity_decrease: f64,
    pub(crate) ccp_alpha: f64,
    pub(crate) class_weight: Option<ClassWeight>,
    pub(crate) max_samples: Option<SampleCount>,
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

    pub(super) fn is_forest(&self) -> bool {
        self.n_estimators > 0
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.min_samples_split.require(
            "min_samples_split",
            2,
            |share| share <= 1.0,
            "at most 1",
        )?;
        self.min_samples_leaf.require("min_samples_leaf", 1, |share| share < 1.0, "below 1")?;
        if let Some(max_samples) = self.max_samples {
            max_samples.require("max_samples", 1, f64::is_finite, "finite")?;
            let value = max_samples.to_value();
            require::that(self.bootstrap, "max_samples", value, "none unless `bootstrap` is on")?;
        }
        let holds = self.bootstrap || !self.oob_score;
        require::that(holds, "oob_score", true, "false unless `bootstrap` is on")
    }

    /// The limits for a table of this shape, whose weights sum to `root_weight`.
    pub(super) fn limits(&self, (rows, width): (usize, usize), root_weight: f64) -> Limits {
        Limits {
            max_depth: self.max_depth,
            max_leaf_nodes: self.max_leaf_nodes,
            max_features: self.max_features.of(width),
            min_samples_split: self.min_samples_split.rounded_up(rows),
            min_samples_leaf: self.min_samples_leaf.rounded_up(rows),
            min_weight_leaf: self.min_weight_fraction_leaf * root_weight,
            min_impurity_decrease: self.min_impurity_decrease,
            ccp_alpha: self.ccp_alpha,
            root_weight,
        }
    }
}

/// What limits a tree's growth, with shares turned into amounts.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub(super) max_depth: Option<usize>,
    pub(super) max_leaf_nodes: Option<usize>,
    pub(super) max_features: usize,
    pub(super) min_samples_split: usize,
    pub(super) min_samples_leaf: usize,
    pub(super) min_weight_leaf: f64,
    pub(super) min_impurity_decrease: f64,
    pub(super) ccp_alpha: f64,
    pub(super) root_weight: f64,
}

/// Declares the parameters of a tree or, given the last two defaults, of a forest.
macro_rules! tree_params {
    (classifier $model:ident: $builder:ident => $valid:ident, $($defaults:tt)+) => {
        $crate::tree::params::tree_params!(@all $model: $builder => $valid, {
            /// The impurity that splits reduce.
            criterion: $crate::tree::Criterion = $crate::tree::Criterion::Gini;
        }, {
            /// A weight for the rows of each class, which multiplies their sample weights.
            class_weight: Option<$crate::ClassWeight> as Into = None;
        }, $($defaults)+);
    };
    (regressor $model:ident: $builder:ident => $valid:ident, $($defaults:tt)+) => {
        $crate::tree::params::tree_params!(@all $model: $builder => $valid, {
            /// The impurity that splits reduce.
            regression_criterion("criterion"): $crate::tree::params::RegressionCriterion as ByName =
                Default::default();
        }, {}, $($defaults)+);
    };
    (@all $model:ident: $builder:ident => $valid:ident, { $($criterion:tt)+ }, { $($class_weight:tt)* },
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
                /// The fewest rows that a node needs to be split: at least 2, or a share of all rows.
                min_samples_split: $crate::tree::SampleCount as usize = 2.into();
                /// The fewest rows that a leaf may have: at least 1, or a share of all rows.
                min_samples_leaf: $crate::tree::SampleCount as usize = 1.into();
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
                    /// How many rows the bootstrap draws, if not n. A share is of the rows' total
                    /// weight, and may be above 1.
                    max_samples: Option<$crate::tree::SampleCount> as Into = None;
                )?
                $($class_weight)*
                /// The most leaves. The tree then grows by the best split of any leaf first.
                max_leaf_nodes: Option<usize> as Into = None, 2..;
                /// The least share of the total weight that a leaf may have.
                min_weight_fraction_leaf: f64 = 0.0, 0.0..=0.5;
                /// The least that a split must lower the impurity, weighted by its node's share of
                /// the rows.
                min_impurity_decrease: f64 = 0.0, 0.0..;
                /// The price of a leaf in minimal cost-complexity pruning. More prunes more.
                ccp_alpha: f64 = 0.0, 0.0..;
            }
            check: Settings::check
        }

        impl $builder {
            /// Sets `min_samples_split` to a share of the rows, rounded up.
            pub fn min_samples_split_share(mut self, share: f64) -> Self {
                self.0.0.min_samples_split = $crate::tree::SampleCount::Share(share);
                self
            }

            /// Sets `min_samples_leaf` to a share of the rows, rounded up.
            pub fn min_samples_leaf_share(mut self, share: f64) -> Self {
                self.0.0.min_samples_leaf = $crate::tree::SampleCount::Share(share);
                self
            }
        }
    };
}

pub(crate) use tree_params;
