//! The parameters of the two perceptrons, and their checks.

use crate::Result;
use crate::estimator::glue::param_guard;
use crate::estimator::require;
use crate::neural::Activation;
use crate::neural::adam::Adam;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Settings {
    pub(super) hidden_layer_sizes: Vec<usize>,
    pub(super) activation: Activation,
    pub(super) alpha: f64,
    pub(super) batch_size: usize,
    pub(super) max_iter: usize,
    pub(super) shuffle: bool,
    pub(super) random_state: u32,
    pub(super) tol: f64,
    pub(super) early_stopping: bool,
    pub(super) validation_fraction: f64,
    pub(super) n_iter_no_change: usize,
    pub(super) adam: Adam,
    pub(super) scale_targets: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            hidden_layer_sizes: vec![100],
            activation: Activation::Relu,
            alpha: 1e-4,
            batch_size: 200,
            max_iter: 200,
            shuffle: true,
            random_state: 0,
            tol: 1e-4,
            early_stopping: false,
            validation_fraction: 0.1,
            n_iter_no_change: 10,
            adam: Adam::with_epsilon(1e-8),
            scale_targets: false,
        }
    }
}

impl Settings {
    fn validate(&self) -> Result<()> {
        let Self { hidden_layer_sizes: sizes, activation, validation_fraction: share, .. } = self;
        let listed = format_args!("{sizes:?}");
        require::that(!sizes.contains(&0), "hidden_layer_sizes", listed, "at least 1 throughout")?;
        let allowed = "identity, relu, logistic or tanh";
        require::that(*activation != Activation::Softmax, "activation", activation, allowed)?;
        require::non_negative("alpha", self.alpha)?;
        require::at_least("batch_size", self.batch_size, 1)?;
        require::at_least("max_iter", self.max_iter, 1)?;
        require::non_negative("tol", self.tol)?;
        let inside = *share > 0.0 && *share < 1.0;
        require::that(inside, "validation_fraction", share, "above 0 and below 1")?;
        require::at_least("n_iter_no_change", self.n_iter_no_change, 1)?;
        self.adam.validate("learning_rate_init")
    }
}

macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident: $kind:ty => $($field:ident).+;)*) => {$(
        $(#[$doc])*
        pub fn $name(mut self, $name: $kind) -> Self {
            self.0.settings.$($field).+ = $name;
            self
        }
    )*};
}

macro_rules! perceptron_params {
    ($params:ident => $valid:ident, $model:literal) => {
        #[doc = concat!("The parameters of [`", $model, "`](super::", $model, ").")]
        #[derive(Clone, Debug, Default, PartialEq)]
        #[must_use]
        pub struct $params($valid);

        #[doc = concat!("[`", stringify!($params), "`] that have passed their checks.")]
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct $valid {
            pub(super) settings: Settings,
        }

        impl $valid {
            fn validate(&self) -> Result<()> {
                self.settings.validate()
            }
        }

        param_guard!($params => $valid);

        impl $params {
            /// The units in each hidden layer. Default `[100]`.
            pub fn hidden_layer_sizes(mut self, sizes: impl Into<Vec<usize>>) -> Self {
                self.0.settings.hidden_layer_sizes = sizes.into();
                self
            }

            setters! {
                /// The hidden layers' activation: any but softmax. Default ReLU.
                activation: Activation => activation;
                /// The strength of the penalty on squared weights. Default 0.0001.
                alpha: f64 => alpha;
                /// The rows per update, or all if there are fewer. Default 200.
                batch_size: usize => batch_size;
                /// Adam's step size. Default 0.001.
                learning_rate_init: f64 => adam.learning_rate;
                /// The most epochs. Default 200.
                max_iter: usize => max_iter;
                /// Whether the rows are shuffled before each epoch. Default `true`.
                shuffle: bool => shuffle;
                /// The seed of the first weights, the validation rows and the shuffling. Default 0.
                random_state: u32 => random_state;
                /// The least gain on the best epoch so far that counts as progress. Default 0.0001.
                tol: f64 => tol;
                /// Training stops after more epochs than this without progress. Default 10.
                n_iter_no_change: usize => n_iter_no_change;
                /// Whether progress is the score on held-out rows, whose best epoch is then kept,
                /// and not the training loss. Default `false`.
                early_stopping: bool => early_stopping;
                /// The share of rows that `early_stopping` holds out. Default 0.1.
                validation_fraction: f64 => validation_fraction;
                /// The decay of Adam's mean gradient. Default 0.9.
                beta_1: f64 => adam.beta_1;
                /// The decay of Adam's mean squared gradient. Default 0.999.
                beta_2: f64 => adam.beta_2;
                /// What Adam adds to its divisor. Default 1e-8.
                epsilon: f64 => adam.epsilon;
            }
        }
    };
}

perceptron_params!(MlpClassifierParams => MlpClassifierValidParams, "MlpClassifier");
perceptron_params!(MlpRegressorParams => MlpRegressorValidParams, "MlpRegressor");

impl MlpRegressorParams {
    setters! {
        /// Whether the network learns standardised targets, with its predictions scaled back.
        /// Targets far from 0 or of a wide spread, such as prices, need this. Default `false`, as
        /// scikit-learn leaves it to `TransformedTargetRegressor`.
        scale_targets: bool => scale_targets;
    }
}
