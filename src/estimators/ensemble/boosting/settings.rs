//! The parameters that the classifier and the regressor share.

use crate::Result;
use crate::estimator::{ClassWeight, ParamType, Value, choices, require};

/// What a [`HistGradientBoostingRegressor`](super::HistGradientBoostingRegressor) minimises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BoostingLoss {
    /// Predicts the mean.
    #[default]
    SquaredError,
    /// Predicts the median.
    AbsoluteError,
    /// The gamma deviance with a log link, for targets above 0.
    Gamma,
    /// The Poisson deviance with a log link, for targets of at least 0.
    Poisson,
    /// The pinball loss, which predicts the quantile that the parameter `quantile` gives.
    Quantile,
}

choices!(BoostingLoss {
    "squared_error" => SquaredError,
    "absolute_error" => AbsoluteError,
    "gamma" => Gamma,
    "poisson" => Poisson,
    "quantile" => Quantile,
});

/// The one loss that the classifier has.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum ClassLoss {
    #[default]
    LogLoss,
}

choices!(ClassLoss { "log_loss" => LogLoss });

/// What early stopping watches.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Scoring {
    #[default]
    Loss,
}

choices!(Scoring { "loss" => Loss });

/// Which columns may appear together on a path from the root of a boosted tree to a leaf.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interactions {
    /// One column only, which makes the model additive.
    None,
    /// Any two.
    Pairwise,
    /// The columns of one group. Those in no group form another.
    Groups(Vec<Vec<usize>>),
}

impl Interactions {
    /// Whether `column` may be split on below splits on the distinct columns in `path`.
    pub(super) fn allows(&self, path: &[usize], column: usize) -> bool {
        let together = |group: &Vec<usize>| path.iter().chain([&column]).all(|c| group.contains(c));
        let ungrouped = |groups: &[Vec<usize>]| {
            groups.iter().flatten().all(|grouped| *grouped != column && !path.contains(grouped))
        };
        match self {
            Self::None => path.is_empty() || path.contains(&column),
            Self::Pairwise => path.len() < 2 || path.contains(&column),
            Self::Groups(groups) => groups.iter().any(together) || ungrouped(groups),
        }
    }
}

impl ParamType for Interactions {
    fn describe() -> String {
        "pairwise, no_interactions, groups of columns such as ((0,1),(2,3))".into()
    }

    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::List(groups) if groups.iter().all(|group| matches!(group, Value::List(_))) => {
                ParamType::from_value(value).map(Self::Groups)
            }
            _ if value.is("pairwise") => Some(Self::Pairwise),
            _ => value.is("no_interactions").then_some(Self::None),
        }
    }

    fn to_value(&self) -> Value {
        match self {
            Self::None => Value::word("no_interactions"),
            Self::Pairwise => Value::word("pairwise"),
            Self::Groups(groups) => groups.to_value(),
        }
    }
}

/// The direction of a monotonic constraint.
impl ParamType for i8 {
    fn describe() -> String {
        "-1, 0 or 1".into()
    }

    fn from_value(value: &Value) -> Option<Self> {
        [-1, 0, 1].into_iter().find(|&sign| value.as_number() == Some(sign.into()))
    }

    fn to_value(&self) -> Value {
        Value::Number((*self).into())
    }
}

/// The parameters of either estimator. `boosting_params!` describes them and has their defaults.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub loss: BoostingLoss,
    pub class_loss: ClassLoss,
    pub quantile: Option<f64>,
    pub class_weight: Option<ClassWeight>,
    pub learning_rate: f64,
    pub max_iter: usize,
    pub max_leaf_nodes: Option<usize>,
    pub max_depth: Option<usize>,
    pub min_samples_leaf: usize,
    pub l2_regularization: f64,
    pub max_features: f64,
    pub max_bins: usize,
    pub categorical_features: Option<Vec<usize>>,
    pub monotonic_cst: Option<Vec<i8>>,
    pub interaction_cst: Option<Interactions>,
    pub early_stopping: Option<bool>,
    pub scoring: Scoring,
    pub validation_fraction: Option<f64>,
    pub n_iter_no_change: usize,
    pub tol: f64,
    pub random_state: u32,
    pub subsample: f64,
    pub random_thresholds: bool,
    pub many_categories: bool,
}

impl Settings {
    /// These settings, with the columns that `mask` marks added to the categorical ones.
    pub(super) fn with_categorical(&self, mask: &[bool]) -> Self {
        let mut settings = self.clone();
        let marked = (0..mask.len()).filter(|&column| mask[column]);
        settings.categorical_features.get_or_insert_default().extend(marked);
        settings
    }

    pub(super) fn is_categorical(&self, column: usize) -> bool {
        self.categorical_features.as_ref().is_some_and(|columns| columns.contains(&column))
    }

    /// 1 if the prediction may only rise with the column, -1 if only fall, and otherwise 0.
    pub(super) fn monotonic(&self, column: usize) -> i8 {
        self.monotonic_cst.as_ref().map_or(0, |signs| signs[column])
    }

    pub(super) fn check(&self) -> Result<()> {
        let has_quantile = self.loss != BoostingLoss::Quantile || self.quantile.is_some();
        require::that(has_quantile, "quantile", "none", "given for the quantile loss")?;
        let size = self.validation_fraction.unwrap_or_default();
        let allowed = "a share below 1, or a whole number of rows";
        require::that(size < 1.0 || size.fract() == 0.0, "validation_fraction", size, allowed)?;
        let is_for_forests = self.class_weight == Some(ClassWeight::BalancedSubsample);
        require::that(!is_for_forests, "class_weight", "balanced_subsample", "balanced or a map")
    }

    /// Checks the parameters that name columns, for data of this shape.
    pub(super) fn check_columns(&self, width: usize, n_outputs: usize) -> Result<()> {
        let exists = |name, &column: &usize| {
            let allowed = format_args!("below the number of columns, {width}");
            require::that(column < width, name, format_args!("given column {column}"), allowed)
        };
        let mut categorical = self.categorical_features.iter().flatten();
        categorical.try_for_each(|column| exists("categorical_features", column))?;
        if let Some(Interactions::Groups(groups)) = &self.interaction_cst {
            groups.iter().flatten().try_for_each(|column| exists("interaction_cst", column))?;
        }
        let (name, Some(signs)) = ("monotonic_cst", &self.monotonic_cst) else { return Ok(()) };
        let (found, allowed) = (format!("{} long", signs.len()), format!("{width}, one a column"));
        require::that(signs.len() == width, name, found, allowed)?;
        for column in (0..width).filter(|&column| signs[column] != 0) {
            let found = format!("{} for column {column}", signs[column]);
            require::that(!self.is_categorical(column), name, &found, "0 for categories")?;
            require::that(n_outputs == 1, name, &found, "0 with more than two classes")?;
        }
        Ok(())
    }
}

/// Declares an estimator's parameters: its own usual and rare ones, and those that both have.
macro_rules! boosting_params {
    ($model:ident: $builder:ident => $valid:ident { $($usual:tt)* } rare { $($rare:tt)* }) => {
        $crate::estimator::params! {
            $model: $builder => $valid(Settings = Settings::default()) {
                $($usual)*
                /// The factor by which each tree's values are shrunk.
                learning_rate: f64 = 0.1, $crate::estimator::above(0.0);
                /// The most rounds. Each adds a tree, or one per class if there are more than two.
                max_iter: usize = 100, 1..=1_000_000;
                /// The most leaves in a tree.
                max_leaf_nodes: Option<usize> as Into = Some(31), 2..;
                /// The most splits between the root and a leaf.
                max_depth: Option<usize> as Into = None, 1..;
                /// The fewest rows that a leaf may have.
                min_samples_leaf: usize = 20, 1..;
                /// Added to the sum of a leaf's hessians, which shrinks the values of small leaves.
                l2_regularization: f64 = 0.0, 0.0..;
                /// The share of the features that each node tries, rounded up.
                max_features: f64 = 1.0, $crate::estimator::above(0.0).at_most(1.0);
                /// Whether to stop when the loss on held-out rows no longer falls. `auto`, or
                /// `None`, does so above 10,000 rows.
                early_stopping: Option<bool> as Into = None,
                    $crate::estimator::Range::or_unset(0.., &["auto"]);
                /// The seed of the held-out rows and of all other draws.
                random_state: u32 = 0;
            }
            rare {
                $($rare)*
                /// The most bins for a feature's values. Missing values have one more.
                max_bins: usize = 255, 2..=255;
                /// The columns, counted from 0, whose values are categories. One that training did
                /// not see counts as missing.
                categorical_features: Option<Vec<usize>> as Into = None,
                    $crate::estimator::Range::or_unset(0.., &["none", "from_dtype"]);
                /// For each column, 1 if the prediction may only rise with it, -1 if it may only
                /// fall, and otherwise 0.
                monotonic_cst: Option<Vec<i8>> as Into = None, -1..=1;
                /// Which columns may appear together on a path from a root to a leaf.
                interaction_cst: Option<super::Interactions> as Into = None;
                /// What early stopping watches.
                scoring: super::settings::Scoring as ByName = Default::default();
                /// The share of the rows, or their number, held out for early stopping. With none
                /// it watches the training rows.
                validation_fraction: Option<f64> as Into = Some(0.1), $crate::estimator::above(0.0);
                /// Early stopping ends the fit after this many rounds without progress.
                n_iter_no_change: usize = 10, 1..;
                /// The least fall in the loss that counts as progress.
                tol: f64 = 1e-7, 0.0..;
                /// Each row's chance of taking part in a tree. Not in scikit-learn.
                subsample: f64 = 1.0, $crate::estimator::above(0.0).at_most(1.0);
                /// Whether a node tries just one random split per feature, as in extra trees. Not
                /// in scikit-learn.
                random_thresholds: bool = false;
                /// Whether a column may have more categories than `max_bins`. They are then spread
                /// over several features, and the rarest are pooled. Not in scikit-learn.
                many_categories: bool = false;
            }
            check: Settings::check
        }
    };
}

pub(super) use boosting_params;
