//! Trees of every kind, as one `TreeEnsembleRegressor` that adds up their leaves.

use mlshop_estimators::ensemble::{Booster, Condition, Stages};
use mlshop_estimators::preprocessing::columns::normaliser;
use mlshop_estimators::tree::Tree;

use super::graph::{ML, Value};
use super::proto::{Attribute, DataType};
use crate::engines::linfa::{PlainNode, PlainTree};

/// The mean of the trees' predictions, which have this many `outputs`.
pub fn forest<'g>(features: Value<'g>, trees: &[Tree], outputs: usize) -> Value<'g> {
    let mut ensemble = Ensemble::default();
    for (tree, nodes) in trees.iter().map(Tree::nodes).enumerate() {
        for node in nodes {
            let id = NodeId { tree, node: node.index() };
            match node.split() {
                None => ensemble.leaf(id, node.value().into_iter().enumerate()),
                Some(split) => ensemble.nodes.push(Node {
                    id,
                    mode: "BRANCH_LEQ",
                    feature: split.feature,
                    value: widened(split.threshold),
                    missing_is_true: split.missing_goes_left,
                    children: [split.left.index(), split.right.index()],
                }),
            }
        }
    }
    ensemble.sums(features, outputs) / trees.len() as f64
}

/// The raw scores of classic gradient boosting.
pub fn stages<'g>(features: Value<'g>, stages: &Stages) -> Value<'g> {
    let score = |(baseline, trees): (f64, &[Tree])| {
        forest(features, trees, 1) * trees.len() as f64 + baseline
    };
    features.graph.concat(&Vec::from_iter(stages.outputs().map(score)))
}

/// The largest `f64` that is at most `threshold` once it is rounded to `f32`, as trees round it.
fn widened(threshold: f64) -> f64 {
    let nearest = threshold as f32;
    let limit = if f64::from(nearest) > threshold { nearest.next_down() } else { nearest };
    let halfway = f64::from(limit).midpoint(limit.next_up().into());
    if halfway as f32 <= limit { halfway } else { halfway.next_down() }
}

/// The raw scores.
pub fn booster<'g>(features: Value<'g>, booster: &Booster) -> Value<'g> {
    let (mut ensemble, outputs) = (Ensemble::default(), booster.baseline().len());
    for (tree, nodes) in booster.trees().enumerate() {
        let mut unused = nodes.len();
        for (node, boosted) in nodes.into_iter().enumerate() {
            let id = NodeId { tree, node };
            let Some(split) = boosted.split else {
                ensemble.leaf(id, [(tree % outputs, boosted.value)]);
                continue;
            };
            let (mode, mut values, true_is_left) = match split.condition {
                Condition::AtMost(threshold) => ("BRANCH_LEQ", vec![threshold], true),
                Condition::In(categories) => ("BRANCH_EQ", categories, true),
                Condition::NotIn(categories) => ("BRANCH_EQ", categories, false),
                other => unreachable!("{other:?} has no ONNX form"),
            };
            let [left, right] = split.children;
            let [yes, no] = if true_is_left { [left, right] } else { [right, left] };
            // A set of categories becomes a chain of equality tests, linked by their "no" sides. An
            // empty set must still route NaN, so it tests for a value that no row holds.
            let last = values.pop().unwrap_or(f64::INFINITY);
            let (feature, missing_is_true) = (split.feature, split.missing_left == true_is_left);
            let mut branch =
                Node { id, mode, feature, value: last, missing_is_true, children: [yes, no] };
            for value in values {
                ensemble.nodes.push(Node { value, children: [yes, unused], ..branch });
                (branch.id.node, unused) = (unused, unused + 1);
            }
            ensemble.nodes.push(branch);
        }
    }
    ensemble.sums(features, outputs) + booster.baseline()
}

/// A 1 in the column of the predicted one of the `classes`.
pub fn plain_tree<'g>(features: Value<'g>, tree: &PlainTree, classes: &[usize]) -> Value<'g> {
    let mut ensemble = Ensemble::default();
    for (node, &plain) in tree.nodes().iter().enumerate() {
        let id = NodeId { tree: 0, node };
        match plain {
            PlainNode::Leaf(class) => {
                ensemble.leaf(id, [(classes.partition_point(|&it| it < class), 1.0)])
            }
            PlainNode::Split { feature, threshold: value, right } => {
                let (mode, children) = ("BRANCH_LT", [node + 1, right]);
                ensemble.nodes.push(Node {
                    id,
                    mode,
                    feature,
                    value,
                    missing_is_true: false,
                    children,
                });
            }
        }
    }
    ensemble.sums(features, classes.len())
}

#[derive(Clone, Copy)]
struct NodeId {
    tree: usize,
    node: usize,
}

/// A comparison of a feature with `value`, or a leaf if the mode is `LEAF`.
#[derive(Clone, Copy)]
struct Node {
    id: NodeId,
    mode: &'static str,
    feature: usize,
    value: f64,
    missing_is_true: bool,
    /// The nodes for true and for false.
    children: [usize; 2],
}

#[derive(Default)]
struct Ensemble {
    /// Tree after tree, each with its root first.
    nodes: Vec<Node>,
    /// What leaves add, and to which output.
    weights: Vec<(NodeId, usize, f64)>,
}

impl Ensemble {
    fn leaf(&mut self, id: NodeId, weights: impl IntoIterator<Item = (usize, f64)>) {
        let (mode, children) = ("LEAF", [0; 2]);
        self.nodes.push(Node {
            id,
            mode,
            feature: 0,
            value: 0.0,
            missing_is_true: false,
            children,
        });
        let mut weights = weights.into_iter().map(|(output, weight)| (id, output, weight));
        // Every leaf needs one weight. Beyond that, zeros only take room.
        self.weights.extend(weights.next());
        self.weights.extend(weights.filter(|&(.., weight)| weight != 0.0));
    }

    /// The operator's results are only `f32`. So each weight is split into a whole number of units,
    /// whose sums `f32` holds exactly, and a remainder that is summed as an output of its own.
    fn sums(self, features: Value<'_>, outputs: usize) -> Value<'_> {
        let Some(last) = self.nodes.last() else {
            return features.filled(0.0);
        };
        let largest =
            self.weights.iter().fold(0.0, |most: f64, (.., weight)| most.max(weight.abs()));
        let unit = f64::from(f32::EPSILON) / normaliser(largest * (last.id.tree + 1) as f64);
        let mut parts = Vec::new();
        for (id, output, weight) in self.weights {
            let (whole, remainder) = ((weight / unit).trunc(), (weight / unit).fract());
            parts.push((id, output, whole));
            parts.extend((remainder != 0.0).then_some((id, outputs + output, remainder)));
        }
        let nodes = || self.nodes.iter();
        let attributes = vec![
            Attribute::int("n_targets", 2 * outputs as i64),
            Attribute::ints("nodes_treeids", nodes().map(|it| it.id.tree)),
            Attribute::ints("nodes_nodeids", nodes().map(|it| it.id.node)),
            Attribute::strings("nodes_modes", nodes().map(|it| it.mode.into()).collect()),
            Attribute::ints("nodes_featureids", nodes().map(|it| it.feature)),
            Attribute::doubles("nodes_values_as_tensor", nodes().map(|it| it.value).collect()),
            Attribute::ints(
                "nodes_missing_value_tracks_true",
                nodes().map(|it| it.missing_is_true.into()),
            ),
            Attribute::ints("nodes_truenodeids", nodes().map(|it| it.children[0])),
            Attribute::ints("nodes_falsenodeids", nodes().map(|it| it.children[1])),
            Attribute::ints("target_treeids", parts.iter().map(|(id, ..)| id.tree)),
            Attribute::ints("target_nodeids", parts.iter().map(|(id, ..)| id.node)),
            Attribute::ints("target_ids", parts.iter().map(|&(_, output, _)| output)),
            Attribute::doubles(
                "target_weights_as_tensor",
                parts.iter().map(|&(.., it)| it).collect(),
            ),
        ];
        let sums = features.apply(&format!("{ML}.TreeEnsembleRegressor"), &[], attributes);
        let sums = sums.cast(DataType::Double);
        (sums.columns(0..outputs) + sums.columns(outputs..2 * outputs)) * unit
    }
}
