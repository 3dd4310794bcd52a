//! The parameters of the two perceptrons, and their checks.

use super::{MlpClassifier, MlpRegressor};
use crate::Result;
use crate::estimator::{ParamType, Range, Value, above, params, require};
use crate::neural::Activation;
use crate::neural::adam::Adam;

impl MlpRegressorValidParams {
    pub(super) fn adam(&self) -> Adam {
        let Self { learning_rate_init: learning_rate, beta_1, beta_2, epsilon, .. } = *self;
        Adam { learning_rate, beta_1, beta_2, epsilon }
    }
}

/// The parameters of either perceptron: the regressor has all of the classifier's, and one more.
pub type Settings = MlpRegressorValidParams;

impl ParamType for Activation {
    fn describe() -> String {
        "one of relu, tanh, logistic, identity".into()
    }

    fn from_value(value: &Value) -> Option<Self> {
        let hidden = [Self::Relu, Self::Tanh, Self::Logistic, Self::Identity];
        hidden.into_iter().find(|activation| value.is(&activation.to_string()))
    }

    fn to_value(&self) -> Value {
        Value::Word(self.to_string())
    }

    fn check(&self, name: &str) -> Result<()> {
        require::that(*self != Self::Softmax, name, self, "identity, relu, logistic or tanh")
    }
}

macro_rules! perceptron_params {
    ($model:ident: $builder:ident => $valid:ident $(($($shared:tt)+))? { $($own:tt)* }) => {
        params! {
            $model: $builder => $valid $(($($shared)+))? {
                /// The units in each hidden layer.
                hidden_layer_sizes: Vec<usize> as Into = vec![100], 1..;
                /// The hidden layers' activation.
                activation: Activation = Activation::Relu;
                /// The strength of the penalty on squared weights.
                alpha: f64 = 1e-4, 0.0..;
                /// The rows per update, or all if there are fewer. Unset, it is 200.
                batch_size: Option<usize> as usize = None, Range::or_unset(1.., &["auto"]);
                /// Adam's step size.
                learning_rate_init: f64 = 1e-3, above(0.0);
                /// The most epochs.
                max_iter: usize = 200, 1..;
                /// Whether the rows are shuffled before each epoch.
                shuffle: bool = true;
                /// The least gain on the best epoch so far that counts as progress.
                tol: f64 = 1e-4, 0.0..;
                /// Training stops after more epochs than this without progress.
                n_iter_no_change: usize = 10, 1..;
                /// Whether progress is the score on held-out rows, whose best epoch is then kept,
                /// and not the training loss.
                early_stopping: bool = false;
                /// The share of rows that `early_stopping` holds out.
                validation_fraction: f64 = 0.1, above(0.0).below(1.0);
                /// The decay of Adam's mean gradient.
                beta_1: f64 = 0.9, 0.0..1.0;
                /// The decay of Adam's mean squared gradient.
                beta_2: f64 = 0.999, 0.0..1.0;
                /// What Adam adds to its divisor.
                epsilon: f64 = 1e-8, above(0.0);
                /// The seed of the first weights, the validation rows and the shuffling.
                random_state: u32 = 0;
                $($own)*
            }
        }
    };
}

perceptron_params!(MlpClassifier: MlpClassifierParams => MlpClassifierValidParams(Settings = Settings::default()) {});
perceptron_params!(MlpRegressor: MlpRegressorParams => MlpRegressorValidParams {
    /// Whether the network learns standardised targets, with its predictions scaled back. Targets
    /// far from 0 or of a wide spread, such as prices, need this.
    scale_targets: bool = false;
});
