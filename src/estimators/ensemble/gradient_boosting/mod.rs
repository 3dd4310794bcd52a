//! Classic gradient boosting (Friedman, 2001), on exact [trees](crate::tree).

mod classifier;
mod loss;
mod regressor;
mod stages;

pub use self::classifier::{
    GradientBoostingClassifier, GradientBoostingClassifierParams,
    GradientBoostingClassifierValidParams,
};
pub use self::loss::GradientBoostingLoss;
pub use self::regressor::{
    GradientBoostingRegressor, GradientBoostingRegressorParams,
    GradientBoostingRegressorValidParams,
};
pub use self::stages::Stages;
use crate::estimator::Tags;

const fn tags(task: Tags) -> Tags {
    Tags { is_opt_in: true, ..crate::tree::glue::tags(task) }
}

/// Declares the parameters that both tasks have, after those of one.
macro_rules! boosting_params {
    ($model:ident: $builder:ident => $valid:ident { $($own:tt)* }) => {
        $crate::estimator::params! {
            $model: $builder => $valid {
                $($own)*
                /// The number of rounds.
                n_estimators: usize = 100, 1..=100_000;
                /// The share of each tree's step that is taken.
                learning_rate: f64 = 0.1, 0.0..;
                /// The share of the rows that each round draws.
                subsample: f64 = 1.0, $crate::estimator::above(0.0).at_most(1.0);
                /// The most splits between the root and a leaf.
                max_depth: Option<usize> as Into = Some(3), 1..;
                /// The fewest rows that a leaf may have: at least 1, or a share of all rows.
                min_samples_leaf: $crate::tree::SampleCount as Into = 1.into();
                /// How many features each node tries.
                max_features: $crate::tree::MaxFeatures = $crate::tree::MaxFeatures::All;
                /// The seed of all random choices, which also settle ties.
                random_state: u32 = 0;
            }
            rare {
                /// The fewest rows that a node needs to be split: at least 2, or a share of all rows.
                min_samples_split: $crate::tree::SampleCount as Into = 2.into();
                /// The most leaves. A tree then grows by the best split of any leaf first.
                max_leaf_nodes: Option<usize> as Into = None, 2..;
                /// The least share of the total weight that a leaf may have.
                min_weight_fraction_leaf: f64 = 0.0, 0.0..=0.5;
                /// The least that a split must lower the impurity, weighted by its node's share of
                /// the rows.
                min_impurity_decrease: f64 = 0.0, 0.0..;
                /// The price of a leaf in minimal cost-complexity pruning. More prunes more.
                ccp_alpha: f64 = 0.0, 0.0..;
            }
            check: $valid::check_trees
        }

        impl $valid {
            fn check_trees(&self) -> $crate::Result<()> {
                self.plan().trees.check()
            }

            fn plan(&self) -> super::stages::Plan {
                let trees = $crate::tree::params::Settings {
                    max_depth: self.max_depth,
                    max_leaf_nodes: self.max_leaf_nodes,
                    max_features: self.max_features,
                    min_samples_split: self.min_samples_split,
                    min_samples_leaf: self.min_samples_leaf,
                    min_weight_fraction_leaf: self.min_weight_fraction_leaf,
                    min_impurity_decrease: self.min_impurity_decrease,
                    ccp_alpha: self.ccp_alpha,
                    ..Default::default()
                };
                let Self { n_estimators, learning_rate, subsample, random_state, .. } = *self;
                super::stages::Plan { trees, n_estimators, learning_rate, subsample, random_state }
            }
        }
    };
}

/// The methods that both tasks have.
macro_rules! stage_accessors {
    () => {
        /// The number of columns that the model was fitted on.
        pub fn n_features(&self) -> usize {
            self.stages.model.importances().len()
        }

        /// Each feature's share of the fall in impurity over all splits. They sum to 1, or are all 0.
        pub fn feature_importances(&self) -> ndarray::ArrayView1<'_, f64> {
            self.stages.model.importances().into()
        }

        #[doc(hidden)]
        pub fn stages(&self) -> &Stages {
            &self.stages
        }
    };
}

use {boosting_params, stage_accessors};
