//! The models that compare a row with training rows: neighbours and support vector machines.

use mlshop_estimators::neighbors::{Index, Weights};
use mlshop_estimators::svm::Kernel;
use mlshop_estimators::svm::decision::{Decisions, pairs};
use ndarray::{Array1, Array2, ArrayView1, Axis, s};

use super::graph::Value;
use super::proto::{Attribute, DataType};

/// The weighted mean of the neighbours' `targets`.
pub fn neighbor_mean<'g>(
    features: Value<'g>,
    index: &Index,
    weights: Weights,
    targets: &[f64],
) -> Value<'g> {
    let (rows, weights) = neighbors(features, index, weights);
    (rows.look_up(targets) * weights).row_sums() / weights.row_sums()
}

/// Each of the `classes`' share of the neighbours' votes.
pub fn neighbor_shares<'g>(
    features: Value<'g>,
    index: &Index,
    weights: Weights,
    labels: &[u32],
    classes: usize,
) -> Value<'g> {
    let (graph, (rows, weights)) = (features.graph, neighbors(features, index, weights));
    let with_class_axis = |value: Value<'g>| value.binary("Unsqueeze", graph.integers([2]));
    let labels = rows.look_up(graph.integers(labels.iter().map(|&label| label as usize)));
    let ballots = with_class_axis(labels).is("Equal", graph.integers(0..classes));
    let votes = (ballots * with_class_axis(weights)).reduce("ReduceSum", 1, false);
    votes / votes.row_sums()
}

/// The numbers of each row's neighbours, and their weights.
///
/// Differences are summed column by column, as in the search itself, so that equal distances stay
/// equal and `TopK` takes the earlier row. One row at a time keeps the memory to the model's size.
fn neighbors<'g>(features: Value<'g>, index: &Index, weights: Weights) -> (Value<'g>, Value<'g>) {
    let (graph, p) = (features.graph, index.p());
    let [ranks, rows] = features.map_rows(|query| {
        let differences = query.binary("Unsqueeze", graph.integers([1])) - index.rows().t();
        let ranks = match p {
            1.0 => differences.unary("Abs").reduce("ReduceSum", 0, false),
            2.0 => (differences * differences).reduce("ReduceSum", 0, false),
            _ => {
                // Relative to the largest difference, no power overflows.
                let sizes = differences.unary("Abs");
                let largest = sizes.reduce("ReduceMax", 0, false).binary("Max", f64::MIN_POSITIVE);
                let powers = (sizes / largest).binary("Pow", p).reduce("ReduceSum", 0, false);
                powers.binary("Pow", 1.0 / p) * largest
            }
        };
        let count = graph.integers([index.n_neighbors()]);
        graph.node("TopK", &[ranks, count], vec![Attribute::int("largest", 0)])
    });
    let distances = if p == 2.0 { ranks.unary("Sqrt") } else { ranks };
    let weights = match weights {
        Weights::Uniform => distances.is("GreaterOrEqual", 0.0),
        Weights::Distance => {
            // Training rows that coincide with a row take all of its weight.
            let coincide = distances.binary("Less", Weights::COINCIDING);
            coincide
                .columns([0])
                .select(coincide.cast(DataType::Double), distances.unary("Reciprocal"))
        }
        other => unreachable!("{other:?} has no ONNX form"),
    };
    (rows, weights)
}

/// A column for the decision value of each machine.
pub fn decision_values<'g>(features: Value<'g>, machines: &Decisions<'_>) -> Value<'g> {
    let Decisions { kernel, support_vectors: vectors, functions } = machines;
    let mut coefficients = Array2::zeros((functions.len(), vectors.nrows()));
    for (mut row, function) in coefficients.rows_mut().into_iter().zip(functions) {
        for (first, run) in function.runs {
            row.slice_mut(s![first..first + run.len()]).assign(&ArrayView1::from(run));
        }
    }
    let intercepts: Array1<f64> = functions.iter().map(|function| function.intercept).collect();
    let shifted_products = || features.dot_rows(vectors.to_owned()) * kernel.gamma + kernel.coef0;
    let values = match (kernel.kind, vectors.mean_axis(Axis(0))) {
        (Kernel::Linear, _) | (_, None) => {
            return features.dot_rows(coefficients.dot(vectors)) + intercepts;
        }
        (Kernel::Poly, _) => shifted_products().binary("Pow", f64::from(kernel.degree)),
        (Kernel::Sigmoid, _) => shifted_products().unary("Tanh"),
        (Kernel::Rbf, Some(centre)) => {
            // Around the centre, ‖x‖² − 2 x·v + ‖v‖² keeps its digits.
            let (vectors, rows) = (vectors - &centre, features - centre.view());
            let norms = vectors.map_axis(Axis(1), |vector| vector.dot(&vector));
            let squares = (rows * rows).row_sums() + rows.dot_rows(vectors * -2.0) + norms;
            (squares * -kernel.gamma).unary("Exp")
        }
        (other, _) => unreachable!("{other:?} has no ONNX form"),
    };
    values.dot_rows(coefficients) + intercepts
}

/// The votes for each of the `classes`, from the decision values of their [`pairs`].
pub fn votes(decisions: Value<'_>, classes: usize) -> Value<'_> {
    // The second of a pair has the vote, until a positive decision moves it to the first.
    let mut moves = Array2::zeros((classes, classes * (classes - 1) / 2));
    for (pair, (first, second)) in pairs(classes).enumerate() {
        (moves[(first, pair)], moves[(second, pair)]) = (1.0, -1.0);
    }
    decisions.is("Greater", 0.0).dot_rows(moves) + Array1::range(0.0, classes as f64, 1.0)
}
