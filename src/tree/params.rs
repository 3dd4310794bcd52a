//! The parameters of trees and forests, and the one builder that they all share.

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::estimator::require;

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
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum MaxFeatures {
    /// All d.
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

/// Which thresholds of a feature a node tries.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Thresholds {
    Best,
    Random,
}

/// The parameters of any of the six estimators; each exposes those that apply to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Settings {
    pub(crate) thresholds: Thresholds,
    pub(crate) criterion: Criterion,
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
    const MAX_TREES: usize = 100_000;

    /// The defaults of a decision tree.
    pub(crate) const TREE: Self = Self {
        thresholds: Thresholds::Best,
        criterion: Criterion::Gini,
        max_depth: None,
        min_samples_split: 2,
        min_samples_leaf: 1,
        max_features: MaxFeatures::All,
        n_estimators: 1,
        bootstrap: false,
        oob_score: false,
        random_state: 0,
    };

    pub(crate) fn validate(&self) -> Result<()> {
        require::at_least("max_depth", self.max_depth.unwrap_or(1), 1)?;
        require::at_least("min_samples_split", self.min_samples_split, 2)?;
        require::at_least("min_samples_leaf", self.min_samples_leaf, 1)?;
        match self.max_features {
            MaxFeatures::Count(count) => require::at_least("max_features", count, 1)?,
            MaxFeatures::Share(share) => {
                let holds = share > 0.0 && share <= 1.0;
                require::that(holds, "max_features", share, "a share above 0 and at most 1")?;
            }
            MaxFeatures::All | MaxFeatures::Sqrt | MaxFeatures::Log2 => {}
        }
        let (trees, most) = (self.n_estimators, Self::MAX_TREES);
        let allowed = format_args!("from 1 to {most}");
        require::that((1..=most).contains(&trees), "n_estimators", trees, allowed)?;
        let holds = self.bootstrap || !self.oob_score;
        require::that(holds, "oob_score", true, "false unless `bootstrap` is on")
    }
}

/// Declares `$params`, the builder of `$model`, with the setters that every tree has and those of
/// the further groups named: `classifier` and `forest`.
macro_rules! builder {
    ($model:ident, $params:ident => $valid:ident, $defaults:expr $(, $group:ident)*) => {
        #[doc = concat!("The parameters of [`", stringify!($model), "`], which `fit` checks.")]
        #[derive(Clone, Debug, PartialEq)]
        #[must_use]
        pub struct $params($valid);

        #[doc = concat!("[`", stringify!($params), "`] that have passed their checks.")]
        #[derive(Clone, Debug, PartialEq)]
        pub struct $valid($crate::tree::params::Settings);

        impl $valid {
            fn validate(&self) -> $crate::Result<()> {
                self.0.validate()
            }
        }

        $crate::estimator::glue::param_guard!($params => $valid);

        impl Default for $params {
            fn default() -> Self {
                Self($valid($defaults))
            }
        }

        impl $model {
            /// The default parameters, to be changed and then fitted.
            pub fn params() -> $params {
                $params::default()
            }
        }

        impl $params {
            $($crate::tree::params::builder!(@$group);)*

            /// The most splits between the root and a leaf: at least 1. No limit by default.
            pub fn max_depth(mut self, depth: impl Into<Option<usize>>) -> Self {
                self.0.0.max_depth = depth.into();
                self
            }

            $crate::tree::params::builder! {
                @setters
                /// The fewest rows that a node needs to be split: at least 2, the default.
                min_samples_split: usize,
                /// The fewest rows that a leaf may have: at least 1, the default.
                min_samples_leaf: usize,
                #[doc = concat!(
                    "How many features each node tries; see [`", stringify!($model),
                    "`] for the default."
                )]
                max_features: $crate::tree::MaxFeatures,
                /// The seed of all random choices, which also settle ties. 0 by default.
                random_state: u32,
            }
        }
    };
    (@classifier) => {
        $crate::tree::params::builder! {
            @setters
            /// The impurity that splits reduce. Gini by default.
            criterion: $crate::tree::Criterion,
        }
    };
    (@forest) => {
        $crate::tree::params::builder! {
            @setters
            /// The number of trees, from 1 to 100,000. 100 by default.
            n_estimators: usize,
            /// Whether each tree gets its own n rows, drawn with replacement, or all rows. On by
            /// default in random forests, and off in extra trees.
            bootstrap: bool,
            /// Whether to score each training row by the trees that did not draw it. Needs
            /// `bootstrap`. Off by default.
            oob_score: bool,
        }
    };
    (@setters $($(#[$doc:meta])* $name:ident: $type:ty,)*) => {$(
        $(#[$doc])*
        pub fn $name(mut self, $name: $type) -> Self {
            self.0.0.$name = $name;
            self
        }
    )*};
}

pub(crate) use builder;
