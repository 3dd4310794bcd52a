//! Each kind of estimator, as a function of the prepared features.

use mlshop_estimators::ensemble::{
    self, Booster, GradientBoostingClassifier, GradientBoostingRegressor,
    HistGradientBoostingClassifier, HistGradientBoostingRegressor,
};
use mlshop_estimators::linear::{Link, LogisticRegression, PolynomialRegression, TweedieRegressor};
use mlshop_estimators::naive_bayes::{BernoulliNb, GaussianNb, MultinomialNb};
use mlshop_estimators::neighbors::{KnnClassifier, KnnRegressor};
use mlshop_estimators::neural::{Activation, MlpClassifier, MlpRegressor, Network};
use mlshop_estimators::svm::decision::Decisions;
use mlshop_estimators::svm::{LinearSvc, Svc, Svr};
use mlshop_estimators::{Error, Fitted, OutputKind, Result};
use ndarray::{ArrayView1, Axis};

use super::graph::Value;
use super::{distances, terms, trees};
use crate::auto::Blend;
use crate::auto::learner::Fit;
use crate::engines::linfa::{KernelMachines, PlainTree};
use crate::registry::LogTarget;

pub struct Output<'g> {
    /// One column of predicted numbers, or a column per class, of which the first highest wins.
    pub scores: Value<'g>,
    pub are_probabilities: bool,
}

/// What each of the registry's functions gives.
pub type Form<'g> = Result<Output<'g>>;

fn without_probabilities(scores: Value<'_>) -> Form<'_> {
    Ok(Output { scores, are_probabilities: false })
}

/// A regressor's numbers, or a classifier's probabilities.
fn answer<'g>(scores: Value<'g>, model: &dyn Fitted) -> Form<'g> {
    Ok(Output { scores, are_probabilities: !classes(model).is_empty() })
}

fn classes(model: &dyn Fitted) -> &[usize] {
    if let OutputKind::Classes(classes) = model.output_kind() { classes } else { &[] }
}

pub fn none<'g>(_: Value<'g>, _: &dyn Fitted) -> Form<'g> {
    Err(inexpressible("this kind of model"))
}

pub fn linear<'g>(rows: Value<'g>, model: &dyn Fitted) -> Form<'g> {
    let (coefficients, intercept) = model.linear_terms().expect("the registry lists it as linear");
    answer(weighted_sum(rows, coefficients, intercept), model)
}

pub fn glm<'g>(rows: Value<'g>, model: &TweedieRegressor) -> Form<'g> {
    let sum = weighted_sum(rows, model.coefficients(), model.intercept());
    answer(if model.link() == Link::Log { sum.unary("Exp") } else { sum }, model)
}

pub fn knn_classifier<'g>(rows: Value<'g>, model: &KnnClassifier) -> Form<'g> {
    let (index, weights, labels) = model.parts();
    answer(distances::neighbor_shares(rows, index, weights, labels, model.classes().len()), model)
}

pub fn knn_regressor<'g>(rows: Value<'g>, model: &KnnRegressor) -> Form<'g> {
    let (index, weights, targets) = model.parts();
    answer(distances::neighbor_mean(rows, index, weights, targets), model)
}

fn machines<'g>(rows: Value<'g>, machines: &Decisions<'_>, model: &dyn Fitted) -> Form<'g> {
    let values = distances::decision_values(rows, machines);
    without_probabilities(match classes(model).len() {
        0 => values,
        classes => distances::votes(values, classes),
    })
}

pub fn svc<'g>(rows: Value<'g>, model: &Svc) -> Form<'g> {
    machines(rows, &model.decisions(), model)
}

pub fn svr<'g>(rows: Value<'g>, model: &Svr) -> Form<'g> {
    machines(rows, &model.decisions(), model)
}

pub fn linear_svc<'g>(rows: Value<'g>, model: &LinearSvc) -> Form<'g> {
    let scores = rows.dot_rows(model.coefficients()) + model.intercepts();
    without_probabilities(match model.classes().len() {
        2 => rows.graph.concat(&[scores.filled(0.0), scores]),
        _ => scores,
    })
}

pub fn kernel_machines<'g>(rows: Value<'g>, model: &KernelMachines) -> Form<'g> {
    model.with_decisions(|decisions| machines(rows, decisions, model))
}

pub fn plain_tree<'g>(rows: Value<'g>, model: &PlainTree) -> Form<'g> {
    without_probabilities(trees::plain_tree(rows, model, classes(model)))
}

pub fn forest<'g>(rows: Value<'g>, model: &dyn Fitted) -> Form<'g> {
    answer(trees::forest(rows, model.trees(), classes(model).len().max(1)), model)
}

pub fn boosting_classifier<'g>(
    rows: Value<'g>,
    model: &HistGradientBoostingClassifier,
) -> Form<'g> {
    answer(boosted(rows, model.booster()), model)
}

pub fn boosting_regressor<'g>(rows: Value<'g>, model: &HistGradientBoostingRegressor) -> Form<'g> {
    answer(boosted(rows, model.booster()), model)
}

pub fn gradient_boosting_classifier<'g>(
    rows: Value<'g>,
    model: &GradientBoostingClassifier,
) -> Form<'g> {
    answer(probabilities(trees::stages(rows, model.stages()), model.classes().len()), model)
}

pub fn gradient_boosting_regressor<'g>(
    rows: Value<'g>,
    model: &GradientBoostingRegressor,
) -> Form<'g> {
    answer(trees::stages(rows, model.stages()), model)
}

pub fn mlp_classifier<'g>(rows: Value<'g>, model: &MlpClassifier) -> Form<'g> {
    answer(probabilities(raw_outputs(rows, model.network())?, model.classes().len()), model)
}

pub fn mlp_regressor<'g>(rows: Value<'g>, model: &MlpRegressor) -> Form<'g> {
    let (offset, scale) = model.target_scaling();
    answer(raw_outputs(rows, model.network())? * scale + offset, model)
}

pub fn log_target<'g>(rows: Value<'g>, model: &LogTarget) -> Form<'g> {
    let logarithms = model.0.to_onnx(rows)?.scores;
    // eˣ − 1, in a form that keeps its digits near 0.
    answer((logarithms / 2.0).unary("Tanh") * (logarithms.unary("Exp") + 1.0), model)
}

fn inexpressible(what: &str) -> Error {
    Error::usage(format!("{what} cannot be exported to ONNX"))
}

fn weighted_sum<'g>(
    rows: Value<'g>,
    coefficients: ArrayView1<'_, f64>,
    intercept: f64,
) -> Value<'g> {
    rows.binary("MatMul", coefficients.insert_axis(Axis(1))) + intercept
}

/// From a score per class, or for two classes from the log odds of the second.
fn probabilities(scores: Value<'_>, classes: usize) -> Value<'_> {
    match classes {
        1 => scores.filled(1.0),
        2 => scores.graph.concat(&[scores.filled(0.0), scores]).unary("Softmax"),
        _ => scores.unary("Softmax"),
    }
}

pub fn logistic<'g>(rows: Value<'g>, model: &LogisticRegression) -> Form<'g> {
    let scores = rows.dot_rows(model.coefficients()) + model.intercepts();
    answer(probabilities(scores, model.classes().len()), model)
}

pub fn gaussian_nb<'g>(rows: Value<'g>, model: &GaussianNb) -> Form<'g> {
    let squares = |class: usize| {
        let offsets = rows - model.means().row(class);
        (offsets * offsets / model.variances().row(class)).row_sums()
    };
    let squares = rows.graph.concat(&Vec::from_iter((0..model.classes().len()).map(squares)));
    answer((squares * -0.5 + model.peaks()).unary("Softmax"), model)
}

pub fn multinomial_nb<'g>(rows: Value<'g>, model: &MultinomialNb) -> Form<'g> {
    let scores = rows.dot_rows(model.feature_log_prob()) + model.class_log_prior();
    answer(scores.unary("Softmax"), model)
}

pub fn bernoulli_nb<'g>(rows: Value<'g>, model: &BernoulliNb) -> Form<'g> {
    let (threshold, coefficients, intercepts) = model.parts();
    let scores = rows.is("Greater", threshold).dot_rows(coefficients) + intercepts;
    answer(scores.unary("Softmax"), model)
}

pub fn polynomial<'g>(rows: Value<'g>, model: &PolynomialRegression) -> Form<'g> {
    let terms = model.terms().factors();
    // A term with fewer factors takes the others from a column of ones.
    let (padded, ones) = (rows.graph.concat(&[rows, rows.filled(1.0)]), model.n_features());
    let factor =
        |at: usize| padded.columns(terms.iter().map(|term| *term.get(at).unwrap_or(&ones)));
    let degree = terms.iter().map(Vec::len).max().unwrap_or(0);
    let products = (1..degree).fold(factor(0), |product, at| product * factor(at));
    answer(weighted_sum(products, model.coefficients(), model.intercept()), model)
}

fn boosted<'g>(rows: Value<'g>, booster: &Booster) -> Value<'g> {
    let scores = trees::booster(rows, booster);
    match booster.link() {
        ensemble::Link::Identity => scores,
        ensemble::Link::Log => scores.unary("Exp"),
        ensemble::Link::Logit | ensemble::Link::Softmax => {
            probabilities(scores, booster.n_classes())
        }
        other => unreachable!("{other:?} has no ONNX form"),
    }
}

/// The outputs of a perceptron's last layer, before its activation.
fn raw_outputs<'g>(rows: Value<'g>, network: &Network) -> Result<Value<'g>> {
    let activations = network
        .dense_activations()
        .ok_or_else(|| inexpressible("a network with other than dense layers"))?;
    let (mut sums, mut pending) = (rows, Activation::Identity);
    for ([weights, biases], activation) in network.weights().as_chunks().0.iter().zip(activations) {
        let inputs = match pending {
            Activation::Identity => sums,
            Activation::Relu => sums.binary("Max", 0.0),
            Activation::Logistic => sums.unary("Sigmoid"),
            Activation::Tanh => sums.unary("Tanh"),
            Activation::Softmax => sums.unary("Softmax"),
            other => unreachable!("{other:?} has no ONNX form"),
        };
        sums = inputs.binary("MatMul", weights.mapv(f64::from)) + biases.mapv(f64::from);
        pending = activation;
    }
    Ok(sums)
}

pub fn blend<'g>(rows: Value<'g>, blend: &Blend) -> Form<'g> {
    let transformed: Vec<_> =
        blend.transforms.iter().map(|it| terms::transform(rows, it)).collect();
    let mut total = rows.filled(0.0);
    for member in &blend.members {
        let (features, mut sum) = (transformed[member.transform], rows.filled(0.0));
        for fit in &member.fits {
            let outputs = match fit {
                Fit::Booster(booster) => boosted(features, booster),
                Fit::Network(network) if blend.classes.is_empty() => {
                    raw_outputs(features, network)?
                }
                Fit::Network(network) => raw_outputs(features, network)?.unary("Softmax"),
                Fit::Logistic(model) => logistic(features, model)?.scores,
                Fit::Ridge(model) => {
                    weighted_sum(features, model.coefficients(), model.intercept())
                }
            };
            sum = sum + outputs;
        }
        let mean = sum / member.fits.len() as f64 * member.target_transform.scale
            + member.target_transform.offset;
        let mean = if member.target_transform.is_logarithmic { mean.unary("Exp") } else { mean };
        total = total + mean * member.weight;
    }
    answer(total, blend)
}
