//! The decision tree of linfa-trees.

use linfa::DatasetBase;
use linfa::traits::Fit;
use linfa_trees::{DecisionTree, SplitQuality, TreeNode};
use mlshop_estimators::estimator::{Estimator, Features, Tags, TextEncoding, Training, params};
use mlshop_estimators::persist::{
    Consistency, checked_serde, ensure, ensure_classes, ensure_finite,
};
use mlshop_estimators::tree::Criterion;
use mlshop_estimators::{Fitted, OutputKind, Result, Targets};
use ndarray::{Array2, ArrayView1, ArrayView2};
use serde::{Deserialize, Serialize};

use super::{failed, map_rows};

/// linfa grows by recursion, so a deeper tree could overflow the stack.
const MAX_DEPTH: usize = 200;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Node {
    Leaf(usize),
    /// Rows below the threshold go on to the next node, and the others to `right`.
    Split {
        feature: usize,
        threshold: f64,
        right: usize,
    },
}

/// A tree as a list of nodes, depth first.
#[derive(Clone, Debug, Serialize)]
pub struct PlainTree {
    classes: Vec<usize>,
    nodes: Vec<Node>,
    importances: Vec<f64>,
}

checked_serde!(PlainTree { classes, nodes, importances });

impl PlainTree {
    pub(crate) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Copies a subtree that was grown on ranks among each column's distinct `values`.
    fn copy(&mut self, node: &TreeNode<f64, usize>, values: &[Vec<f64>]) {
        let at = self.nodes.len();
        self.nodes.push(Node::Leaf(node.prediction().unwrap_or(self.classes[0])));
        if let (false, [Some(left), Some(right)]) = (node.is_leaf(), &node.children()[..]) {
            self.copy(left, values);
            let (feature, rank, _) = node.split();
            let [below, above] = [rank.floor(), rank.ceil()].map(|at| values[feature][at as usize]);
            let threshold = below.midpoint(above).max(below.next_up());
            self.nodes[at] = Node::Split { feature, threshold, right: self.nodes.len() };
            self.copy(right, values);
        }
    }

    fn class(&self, row: &[f64]) -> usize {
        let mut at = 0;
        loop {
            at = match self.nodes[at] {
                Node::Leaf(class) => return class,
                Node::Split { feature, threshold, .. } if row[feature] < threshold => at + 1,
                Node::Split { right, .. } => right,
            };
        }
    }

    fn check(&self) -> Consistency {
        ensure_classes(&self.classes)?;
        ensure_finite(&self.importances)?;
        let is_sound = |(at, node): (usize, &Node)| match *node {
            Node::Leaf(class) => self.classes.binary_search(&class).is_ok(),
            Node::Split { feature, right, .. } => {
                feature < self.n_features() && at < right && right < self.nodes.len()
            }
        };
        let all_sound = self.nodes.iter().enumerate().all(is_sound);
        ensure(all_sound && !self.nodes.is_empty(), "its nodes do not form a tree")
    }
}

impl Fitted for PlainTree {
    fn n_features(&self) -> usize {
        self.importances.len()
    }

    fn output_kind(&self) -> OutputKind<'_> {
        OutputKind::Classes(&self.classes)
    }

    fn predictions(&self, rows: ArrayView2<'_, f64>) -> Result<Targets> {
        map_rows(rows, 64, |row| self.class(row)).map(Targets::Indices)
    }

    fn importances(&self) -> Option<ArrayView1<'_, f64>> {
        Some(self.importances[..].into())
    }
}

params! {
    TreeParams {
        /// The impurity that splits reduce.
        criterion: Criterion = Criterion::Gini;
        /// The most splits between the root and a leaf; never more than 200.
        max_depth: Option<usize> = None, 1..;
        /// The fewest rows that a node needs to be split.
        min_samples_split: usize = 2, 2..;
        /// The fewest rows that a leaf may have.
        min_samples_leaf: usize = 1, 1..;
    }
}

impl Estimator for TreeParams {
    type Model = PlainTree;
    // Each of linfa's nodes reads every row.
    const TAGS: Tags = Tags {
        features: Features::Bounded,
        slow_above: 50_000,
        max_rows: 200_000,
        text: TextEncoding::Ordinal,
        needs_scaling: false,
        ..Tags::CLASSIFIER
    };

    fn learn(&self, data: Training<'_>) -> Result<PlainTree> {
        let class = |&label: &u32| data.classes[label as usize];
        let (rows, labels) = (data.rows, &Vec::from_iter(data.labels.iter().map(class)));
        // linfa takes values within 1e-5 of each other as equal, so it is given their ranks.
        let values: Vec<Vec<f64>> = rows.columns().into_iter().map(distinct).collect();
        let ranks = Array2::from_shape_fn(rows.dim(), |(row, column)| {
            values[column].partition_point(|&value| value < rows[(row, column)]) as f64
        });
        let quality = match self.criterion {
            Criterion::Gini => SplitQuality::Gini,
            Criterion::Entropy => SplitQuality::Entropy,
            other => unreachable!("linfa has no {other:?}"),
        };
        let fitted = DecisionTree::params()
            .split_quality(quality)
            .max_depth(Some(self.max_depth.unwrap_or(MAX_DEPTH).min(MAX_DEPTH)))
            .min_weight_split(self.min_samples_split as f32)
            .min_weight_leaf(self.min_samples_leaf as f32)
            .fit(&DatasetBase::new(ranks.view(), ArrayView1::from(labels)))
            .map_err(failed)?;
        // A tree with no split has 0 / 0 for each feature.
        let importances = fitted.feature_importance().iter().map(|share| share.max(0.0)).collect();
        let classes = data.classes.to_vec();
        let mut tree = PlainTree { classes, nodes: Vec::new(), importances };
        tree.copy(fitted.root_node(), &values);
        Ok(tree)
    }
}

/// The different values of a column, rising.
fn distinct(column: ArrayView1<'_, f64>) -> Vec<f64> {
    let mut values = column.to_vec();
    values.sort_unstable_by(f64::total_cmp);
    values.dedup();
    values
}
