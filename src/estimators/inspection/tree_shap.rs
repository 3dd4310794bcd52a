//! Exact Shapley values of a tree, in the game of TreeSHAP (Lundberg et al., 2020): a split on an
//! unknown feature sends a row both ways, in the shares of the training rows.
//!
//! For each feature on the path to a leaf, let `share` be the product of the training shares at its
//! splits, and `follows` be 1 if the row takes the path at all of them and otherwise 0. With
//! `factor(t) = share + t·(follows − share)`, the leaf adds to the feature's Shapley value
//!
//! ```text
//! value · ∫₀¹ (follows − share) / factor(t) · ∏ factor(t) dt
//! ```
//!
//! where the product is over all features of the path (Owen, 1972). The integrand is a polynomial,
//! so Gauss–Legendre quadrature is exact, and leaves can be summed by subtree. A row then costs
//! O(nodes · depth), where TreeSHAP's own algorithm takes O(leaves · depth²).

use std::f64::consts::PI;

use ndarray::{Array2, ArrayView2};

use crate::kernels::parallel;

/// Rows explained by one task.
const BLOCK: usize = 4;

/// A tree is a list of these, depth first and left child first.
pub(super) enum Node<Rule> {
    Split { feature: usize, rule: Rule },
    Leaf { weight: f64, value: f64 },
}

/// Adds a tree's Shapley values for `rows` to the row-major `values`, and returns its base value.
pub(super) fn tree_shap<Rule: Sync>(
    nodes: Vec<Node<Rule>>,
    rows: ArrayView2<'_, f64>,
    values: &mut Array2<f64>,
    goes_left: impl Fn(&Rule, f64) -> bool + Sync,
) -> f64 {
    let (shap_tree, width) = (ShapTree::new(nodes, rows.ncols()), rows.ncols());
    let cost = 16 * rows.nrows() * shap_tree.nodes.len() * shap_tree.points.len();
    let values = values.as_slice_mut().expect("the values are row-major");
    parallel::fill_blocks(values, BLOCK * width, cost, &|start, block| {
        for (row, values) in (start / width..).zip(block.chunks_exact_mut(width)) {
            shap_tree.add_row(values, |feature, rule| goes_left(rule, rows[(row, feature)]));
        }
    });
    shap_tree.base
}

/// The combined effect of a path's splits on one feature.
#[derive(Clone, Copy)]
struct PathFeature {
    share: f64,
    follows: bool,
}

impl PathFeature {
    const UNTESTED: Self = Self { share: 1.0, follows: true };

    fn slope(self) -> f64 {
        f64::from(self.follows) - self.share
    }

    fn factor(self, t: f64) -> f64 {
        self.share + t * self.slope()
    }
}

/// A step of the current path, from a split on `feature` to one of its children.
struct Edge {
    feature: usize,
    before: PathFeature,
}

/// A node's position under its parent.
#[derive(Clone, Copy, Default)]
struct NodePosition {
    parent: usize,
    depth: usize,
    /// Its share of the parent's training weight.
    share: f64,
}

struct ShapTree<Rule> {
    nodes: Vec<Node<Rule>>,
    places: Vec<NodePosition>,
    depth: usize,
    /// The points of the quadrature, and their weights.
    points: Vec<f64>,
    weights: Vec<f64>,
    /// The mean of the leaves' values over the training rows.
    base: f64,
}

impl<Rule> ShapTree<Rule> {
    fn new(nodes: Vec<Node<Rule>>, n_features: usize) -> Self {
        let mut places = vec![NodePosition::default(); nodes.len()];
        let mut open_slots = Vec::new();
        for (at, node) in nodes.iter().enumerate() {
            if let Some(parent) = open_slots.pop() {
                places[at] = NodePosition { parent, depth: places[parent].depth + 1, share: 0.0 };
            }
            if matches!(node, Node::Split { .. }) {
                open_slots.extend([at, at]);
            }
        }
        let (mut covers, mut total) = (vec![0.0; nodes.len()], 0.0);
        for (at, node) in nodes.iter().enumerate().rev() {
            if let Node::Leaf { weight, value } = *node {
                // A floor keeps every share above 0, so that factors can be divided out.
                covers[at] = weight.max(1e-100);
                total += covers[at] * value;
            }
            if at > 0 {
                covers[places[at].parent] += covers[at];
            }
        }
        for (place, cover) in places.iter_mut().zip(&covers) {
            place.share = cover / covers[place.parent];
        }
        let depth = places.iter().map(|place| place.depth).max().unwrap_or(0);
        let (points, weights) = gauss_legendre(depth.min(n_features).div_ceil(2).max(1));
        Self { nodes, places, depth, points, weights, base: total / covers[0] }
    }

    fn add_row(&self, values: &mut [f64], goes_left: impl Fn(usize, &Rule) -> bool) {
        let count = self.points.len();
        // By depth and point: the product of the path's factors, and its sum over the leaves below.
        let mut products = vec![0.0; (self.depth + 1) * count];
        let mut sums = products.clone();
        products[..count].copy_from_slice(&self.weights);
        let mut path_features = vec![PathFeature::UNTESTED; values.len()];
        let mut path: Vec<Edge> = Vec::with_capacity(self.depth);

        for (at, &NodePosition { parent, depth, share }) in self.places.iter().enumerate().skip(1) {
            let Node::Split { feature, ref rule } = self.nodes[parent] else { continue };
            let before = path_features[feature];
            let follows = before.follows && goes_left(feature, rule) == (at == parent + 1);
            let after = PathFeature { share: before.share * share, follows };
            path_features[feature] = after;
            path.push(Edge { feature, before });

            let (above, here) = products[(depth - 1) * count..].split_at_mut(count);
            let value = if let Node::Leaf { value, .. } = self.nodes[at] { value } else { 0.0 };
            let slots = here.iter_mut().zip(&mut sums[depth * count..]);
            for ((product, sum), (above, &t)) in slots.zip(above.iter().zip(&self.points)) {
                *product = above * after.factor(t) / before.factor(t);
                *sum = value * *product;
            }

            // Leave the subtrees that are complete.
            let kept = self.places.get(at + 1).map_or(0, |next| next.depth - 1);
            for (level, Edge { feature, before }) in path.drain(kept..).enumerate().rev() {
                let after = std::mem::replace(&mut path_features[feature], before);
                let (above, here) = sums[(kept + level) * count..].split_at_mut(count);
                // An earlier split on the feature credits these leaves too, which is taken back.
                let mut credit = 0.0;
                for ((above, sum), &t) in above.iter_mut().zip(&*here).zip(&self.points) {
                    let rate = after.slope() / after.factor(t) - before.slope() / before.factor(t);
                    credit += sum * rate;
                    *above += sum;
                }
                values[feature] += credit;
            }
        }
    }
}

/// The points in `0..1` and the weights that integrate polynomials of a degree below `2 * count`.
fn gauss_legendre(count: usize) -> (Vec<f64>, Vec<f64>) {
    const NEWTON_STEPS: usize = 6;
    let degree = count as f64;
    let legendre_and_slope = |x: f64| {
        let next = |(lower, value): (f64, f64), k: usize| {
            (value, ((2 * k + 1) as f64 * x * value - k as f64 * lower) / (k + 1) as f64)
        };
        let (lower, value) = (1..count).fold((1.0, x), next);
        (value, degree * (x * value - lower) / (x * x - 1.0))
    };
    let root = |at: usize| {
        let mut x = (PI * (at as f64 + 0.75) / (degree + 0.5)).cos();
        for _ in 0..NEWTON_STEPS {
            let (value, slope) = legendre_and_slope(x);
            x -= value / slope;
        }
        ((1.0 + x) / 2.0, 1.0 / ((1.0 - x * x) * legendre_and_slope(x).1.powi(2)))
    };
    (0..count).map(root).unzip()
}
