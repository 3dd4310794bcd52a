//! Exact Shapley (SHAP) values of linear models, trees, forests and boosting.

use ndarray::{Array2, ArrayView1, ArrayView2, Axis};

use super::outputs::{n_outputs, require_index};
use super::shapley::{Scale, ShapleyValues};
use super::tree_shap::{Node, tree_shap};
use crate::ensemble::{BoostedNode, Booster, Stages};
use crate::estimator::input;
use crate::tree::{self, Tree};
use crate::{Fitted, OutputKind, Result, ensemble, linear, svm};

/// A model whose Shapley values follow from its structure. They are those of the `shap` package's
/// `TreeExplainer` without background data, and of its `LinearExplainer`.
///
/// ```
/// use mlshop::{inspection::ExactShapley, ndarray::array, prelude::*, tree::DecisionTreeRegressor};
///
/// let rows = array![[0.0, 5.0], [1.0, 5.0]];
/// let model = DecisionTreeRegressor::params().fit(&Dataset::new(rows.clone(), array![10.0, 30.0]))?;
/// let shapley = model.shapley_values(rows.view(), rows.view(), 0)?;
/// assert_eq!((shapley.base, shapley.values), (20.0, array![[-10.0, 0.0], [10.0, 0.0]]));
/// # Ok::<(), mlshop::Error>(())
/// ```
pub trait ExactShapley: Fitted {
    /// The Shapley values of one [output](super) for each of `rows`.
    ///
    /// A linear model compares a row with the mean of `background`. Trees ignore it, as they know
    /// how many training rows reached each leaf.
    ///
    /// # Errors
    /// If there is no such output, or the model cannot predict the rows or the background it needs.
    fn shapley_values(
        &self,
        rows: ArrayView2<'_, f64>,
        background: ArrayView2<'_, f64>,
        output: usize,
    ) -> Result<ShapleyValues>;
}

macro_rules! exact {
    ($($model:ty),+ => |$this:ident, $rows:ident, $background:pat, $output:pat_param| $values:expr) => {$(
        impl ExactShapley for $model {
            fn shapley_values(
                &self,
                rows: ArrayView2<'_, f64>,
                background: ArrayView2<'_, f64>,
                output: usize,
            ) -> Result<ShapleyValues> {
                require_index("output", output, n_outputs(self))?;
                // The model's own checks of the rows apply.
                self.predictions(rows)?;
                let ($this, $rows, $background, $output) = (self, rows, background, output);
                $values
            }
        }
    )+};
}

exact!(
    tree::DecisionTreeClassifier, tree::DecisionTreeRegressor
    => |model, rows, _, output| Ok(of_mean(model, std::slice::from_ref(model.tree()), rows, output))
);
exact!(
    ensemble::RandomForestClassifier, ensemble::RandomForestRegressor,
    ensemble::ExtraTreesClassifier, ensemble::ExtraTreesRegressor
    => |model, rows, _, output| Ok(of_mean(model, model.trees(), rows, output))
);
exact!(
    linear::LinearRegression, linear::Ridge, linear::Lasso, linear::ElasticNet, svm::LinearSvr
    => |model, rows, background, _| {
        of_linear(model.coefficients(), model.intercept(), Scale::Value, rows, background)
    }
);
exact!(
    linear::TweedieRegressor => |model, rows, background, _| {
        let scale = if model.link() == linear::Link::Log { Scale::Log } else { Scale::Value };
        of_linear(model.coefficients(), model.intercept(), scale, rows, background)
    }
);
exact!(
    linear::LogisticRegression => |model, rows, background, output| {
        let (score, sign) = score_of(output, model.classes().len() == 2);
        let coefficients = sign * &model.coefficients().row(score);
        let intercept = sign * model.intercepts()[score];
        let scale = if model.classes().len() == 2 { Scale::LogOdds } else { Scale::SoftmaxScore };
        of_linear(coefficients.view(), intercept, scale, rows, background)
    }
);
exact!(
    svm::LinearSvc => |model, rows, background, output| {
        let (score, sign) = score_of(output, model.classes().len() == 2);
        let coefficients = sign * &model.coefficients().row(score);
        let intercept = sign * model.intercepts()[score];
        of_linear(coefficients.view(), intercept, Scale::DecisionScore, rows, background)
    }
);
exact!(
    ensemble::HistGradientBoostingClassifier, ensemble::HistGradientBoostingRegressor
    => |model, rows, _, output| Ok(of_booster(model.booster(), rows, output))
);
exact!(
    ensemble::GradientBoostingClassifier => |model, rows, _, output| {
        let is_binary = model.classes().len() == 2;
        let scale = if is_binary { Scale::LogOdds } else { Scale::SoftmaxScore };
        Ok(of_stages(model.stages(), score_of(output, is_binary), scale, rows))
    }
);
exact!(
    ensemble::GradientBoostingRegressor
    => |model, rows, _, _| Ok(of_stages(model.stages(), (0, 1.0), Scale::Value, rows))
);

/// Of two classes only the second has a score. That of the first is its negative.
fn score_of(output: usize, is_binary: bool) -> (usize, f64) {
    if is_binary { (0, if output == 1 { 1.0 } else { -1.0 }) } else { (output, 1.0) }
}

fn of_booster(booster: &Booster, rows: ArrayView2<'_, f64>, output: usize) -> ShapleyValues {
    let (score, sign) = score_of(output, booster.link() == ensemble::Link::Logit);
    let (mut base, mut values) = (booster.baseline()[score], Array2::zeros(rows.raw_dim()));
    for tree in booster.trees().skip(score).step_by(booster.baseline().len()) {
        let (mut nodes, mut pending) = (Vec::new(), vec![&tree[0]]);
        while let Some(BoostedNode { count, value, split }) = pending.pop() {
            nodes.push(match split {
                Some(split) => {
                    pending.extend(split.children.iter().rev().map(|&child| &tree[child]));
                    Node::Split { feature: split.feature, rule: split }
                }
                None => Node::Leaf { weight: *count as f64, value: *value },
            });
        }
        base += tree_shap(nodes, rows, &mut values, |split, value| split.goes_left(value));
    }
    let scale = match booster.link() {
        ensemble::Link::Identity => Scale::Value,
        ensemble::Link::Log => Scale::Log,
        ensemble::Link::Logit => Scale::LogOdds,
        ensemble::Link::Softmax => Scale::SoftmaxScore,
    };
    ShapleyValues { scale, base: sign * base, values: sign * values }
}

fn of_linear(
    coefficients: ArrayView1<'_, f64>,
    intercept: f64,
    scale: Scale,
    rows: ArrayView2<'_, f64>,
    background: ArrayView2<'_, f64>,
) -> Result<ShapleyValues> {
    let background = input::queries(background, coefficients.len())?;
    let means = background.sum_axis(Axis(0)) / background.nrows() as f64;
    let base = intercept + coefficients.dot(&means);
    Ok(ShapleyValues { scale, base, values: (&rows - &means) * coefficients })
}

/// For a model that is the mean of some trees.
fn of_mean(
    model: &dyn Fitted,
    trees: &[Tree],
    rows: ArrayView2<'_, f64>,
    output: usize,
) -> ShapleyValues {
    let (base, values) = of_sum(trees, rows, output);
    let is_number = model.output_kind() == OutputKind::Values;
    let (scale, count) = (if is_number { Scale::Value } else { Scale::Probability }, trees.len());
    ShapleyValues { scale, base: base / count as f64, values: values / count as f64 }
}

fn of_stages(
    stages: &Stages,
    (score, sign): (usize, f64),
    scale: Scale,
    rows: ArrayView2<'_, f64>,
) -> ShapleyValues {
    let (baseline, trees) = stages.outputs().nth(score).expect("the output was checked");
    let (base, values) = of_sum(trees, rows, 0);
    ShapleyValues { scale, base: sign * (baseline + base), values: sign * values }
}

/// The base and the values of the sum of some trees.
fn of_sum(trees: &[Tree], rows: ArrayView2<'_, f64>, output: usize) -> (f64, Array2<f64>) {
    let (mut base, mut values) = (0.0, Array2::zeros(rows.raw_dim()));
    let node = |node: tree::Node<'_>| match node.split() {
        Some(split) => {
            Node::Split { feature: split.feature, rule: (split.threshold, split.missing_goes_left) }
        }
        None => Node::Leaf { weight: node.weighted_n_samples(), value: node.value()[output] },
    };
    for tree in trees {
        let goes_left = |&(threshold, missing_goes_left): &(f64, bool), value: f64| {
            if value.is_nan() { missing_goes_left } else { f64::from(value as f32) <= threshold }
        };
        base += tree_shap(tree.nodes().map(node).collect(), rows, &mut values, goes_left);
    }
    (base, values)
}
