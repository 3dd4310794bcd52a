//! Each kind of estimator, as a function of the prepared features.

use ndarray::{ArrayView1, Axis};

use super::graph::Value;
use super::{distances, terms, trees};
use crate::auto::Blend;
use crate::auto::learner::Fit;
use crate::ensemble::{self, Booster};
use crate::linear::{Link, LogisticRegression, PolynomialRegression};
use crate::neural::{Activation, Network};
use crate::registry::Model;
use crate::svm::decision::Decisions;
use crate::{Error, ErrorKind, OutputKind, Result};

pub struct Output<'g> {
    /// One column of predicted numbers, or a column per class, of which the first highest wins.
    pub scores: Value<'g>,
    pub are_probabilities: bool,
}

pub fn output<'g>(rows: Value<'g>, model: &Model) -> Result<Output<'g>> {
    let classes =
        if let OutputKind::Classes(classes) = model.output_kind() { classes } else { &[] };
    let (is_classifier, outputs) = (!classes.is_empty(), classes.len().max(1));
    let without_probabilities = |scores| Ok(Output { scores, are_probabilities: false });
    let machines = |machines: &Decisions<'_>| {
        let values = distances::decision_values(rows, machines);
        without_probabilities(if is_classifier {
            distances::votes(values, outputs)
        } else {
            values
        })
    };
    if let Some((coefficients, intercept)) = model.linear_terms() {
        return without_probabilities(weighted_sum(rows, coefficients, intercept));
    }
    let scores = match model {
        Model::PolynomialRegression(model) => polynomial(rows, model),
        Model::TweedieRegressor(model) => {
            let sum = weighted_sum(rows, model.coefficients(), model.intercept());
            if model.link() == Link::Log { sum.unary("Exp") } else { sum }
        }
        Model::LogisticRegression(model) => logistic(rows, model),
        Model::KnnClassifier(model) => {
            let (index, weights, labels) = model.parts();
            distances::neighbor_shares(rows, index, weights, labels, outputs)
        }
        Model::KnnRegressor(model) => {
            let (index, weights, targets) = model.parts();
            distances::neighbor_mean(rows, index, weights, targets)
        }
        Model::Svc(model) => return machines(&model.decisions()),
        Model::Svr(model) => return machines(&model.decisions()),
        Model::KernelMachines(model) => return model.with_decisions(machines),
        Model::PlainTree(model) => {
            return without_probabilities(trees::plain_tree(rows, model, classes));
        }
        Model::DecisionTreeClassifier(model) => {
            trees::forest(rows, std::slice::from_ref(model.tree()), outputs)
        }
        Model::DecisionTreeRegressor(model) => {
            trees::forest(rows, std::slice::from_ref(model.tree()), outputs)
        }
        Model::RandomForestClassifier(model) => trees::forest(rows, model.trees(), outputs),
        Model::RandomForestRegressor(model) => trees::forest(rows, model.trees(), outputs),
        Model::ExtraTreesClassifier(model) => trees::forest(rows, model.trees(), outputs),
        Model::ExtraTreesRegressor(model) => trees::forest(rows, model.trees(), outputs),
        Model::HistGradientBoostingClassifier(model) => boosted(rows, model.booster()),
        Model::HistGradientBoostingRegressor(model) => boosted(rows, model.booster()),
        Model::MlpClassifier(model) => probabilities(raw_outputs(rows, model.network())?, outputs),
        Model::MlpRegressor(model) => {
            let (offset, scale) = model.target_scaling();
            raw_outputs(rows, model.network())? * scale + offset
        }
        Model::Blend(model) => blend(rows, model)?,
        Model::LogTarget(model) => {
            let logarithms = output(rows, &model.0)?.scores;
            // eˣ − 1, in a form that keeps its digits near 0.
            (logarithms / 2.0).unary("Tanh") * (logarithms.unary("Exp") + 1.0)
        }
        _ => return Err(inexpressible("this kind of model")),
    };
    Ok(Output { scores, are_probabilities: is_classifier })
}

fn inexpressible(what: &str) -> Error {
    Error::new(ErrorKind::Parameter, format!("{what} cannot be exported to ONNX"))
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

fn logistic<'g>(rows: Value<'g>, model: &LogisticRegression) -> Value<'g> {
    probabilities(rows.dot_rows(model.coefficients()) + model.intercepts(), model.classes().len())
}

fn polynomial<'g>(rows: Value<'g>, model: &PolynomialRegression) -> Value<'g> {
    let terms = model.terms().factors();
    // A term with fewer factors takes the others from a column of ones.
    let (padded, ones) = (rows.graph.concat(&[rows, rows.filled(1.0)]), model.n_features());
    let factor =
        |at: usize| padded.columns(terms.iter().map(|term| *term.get(at).unwrap_or(&ones)));
    let degree = terms.iter().map(Vec::len).max().unwrap_or(0);
    let products = (1..degree).fold(factor(0), |product, at| product * factor(at));
    weighted_sum(products, model.coefficients(), model.intercept())
}

fn boosted<'g>(rows: Value<'g>, booster: &Booster) -> Value<'g> {
    let scores = trees::booster(rows, booster);
    match booster.link() {
        ensemble::Link::Identity => scores,
        ensemble::Link::Log => scores.unary("Exp"),
        ensemble::Link::Logit | ensemble::Link::Softmax => {
            probabilities(scores, booster.n_classes())
        }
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
        };
        sums = inputs.binary("MatMul", weights.mapv(f64::from)) + biases.mapv(f64::from);
        pending = activation;
    }
    Ok(sums)
}

fn blend<'g>(rows: Value<'g>, blend: &Blend) -> Result<Value<'g>> {
    let views: Vec<_> = blend.views.iter().map(|view| terms::view(rows, view)).collect();
    let mut total = rows.filled(0.0);
    for member in &blend.members {
        let (viewed, mut sum) = (views[member.view], rows.filled(0.0));
        for fit in &member.fits {
            let outputs = match fit {
                Fit::Booster(booster) => boosted(viewed, booster),
                Fit::Network(network) if blend.classes.is_empty() => raw_outputs(viewed, network)?,
                Fit::Network(network) => raw_outputs(viewed, network)?.unary("Softmax"),
                Fit::Logistic(model) => logistic(viewed, model),
                Fit::Ridge(model) => weighted_sum(viewed, model.coefficients(), model.intercept()),
            };
            sum = sum + outputs;
        }
        let mean = sum / member.fits.len() as f64 * member.units.scale + member.units.offset;
        let mean = if member.units.is_logarithmic { mean.unary("Exp") } else { mean };
        total = total + mean * member.weight;
    }
    Ok(total)
}
