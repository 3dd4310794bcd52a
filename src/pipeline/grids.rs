//! What `tune` tries when it is given no grid.

use mlshop_estimators::estimator::settings::same_name;
use mlshop_estimators::{Error, Result, message};

use super::recipe::Recipe;
use crate::Task;

/// For each model, the few parameters that matter most, with values around their defaults.
fn axes(model: &str) -> &'static [(&'static str, &'static str)] {
    match model {
        "linear" => &[("alpha", "0 0.1 1 10 100")],
        "glm" | "lasso" => &[("alpha", "0.0001 0.001 0.01 0.1 1 10")],
        "elastic-net" => &[("alpha", "0.001 0.01 0.1 1 10"), ("l1_ratio", "0.1 0.5 0.9")],
        "logistic" | "linear-svm" => &[("C", "0.01 0.1 1 10 100")],
        "knn" => &[("n_neighbors", "3 5 11 25"), ("weights", "uniform distance")],
        "svm" => &[("C", "0.1 1 10 100"), ("gamma", "scale 0.01 0.1")],
        "tree" => &[("max_depth", "3 5 8 none"), ("min_samples_leaf", "1 5 20")],
        "forest" | "extra-trees" => {
            &[("max_features", "sqrt 0.5 1.0"), ("min_samples_leaf", "1 3 10")]
        }
        "boosting" => &[
            ("learning_rate", "0.05 0.1"),
            ("max_leaf_nodes", "8 31"),
            ("min_samples_leaf", "5 20"),
        ],
        "gradient-boosting" => &[("learning_rate", "0.05 0.1 0.2"), ("max_depth", "2 3 5")],
        "mlp" => &[("alpha", "0.0001 0.01 1"), ("hidden_layer_sizes", "100 (100,50)")],
        "gaussian-nb" => &[("var_smoothing", "1e-9 1e-6 0.001 0.01 0.1 1")],
        "multinomial-nb" | "bernoulli-nb" => &[("alpha", "0.01 0.1 0.3 1 10")],
        _ => &[],
    }
}

impl Recipe {
    /// A small grid for [`tune`](Self::tune), without the parameters that are [`set`](Self::set).
    ///
    /// # Errors
    /// If the model does not suit the task, or has nothing left to try.
    pub fn default_grid(&self, task: Task) -> Result<Vec<(String, Vec<String>)>> {
        let model = self.configure(task.into())?;
        let is_open = |name: &str| {
            let is_set = self.settings.iter().any(|(given, _)| same_name(given, name));
            !is_set && model.params.get(name).is_some()
        };
        let grid: Vec<_> = (axes(model.name).iter().filter(|(name, _)| is_open(name)))
            .map(|&(name, values)| (name.into(), values.split(' ').map(Into::into).collect()))
            .collect();
        if grid.is_empty() {
            let message = message!(
                (model.name) " has no default grid here; give one with " [grid]
            );
            return Err(Error::usage(message));
        }
        Ok(grid)
    }
}
