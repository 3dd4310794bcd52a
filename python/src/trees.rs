//! A tree as the table of nodes that scikit-learn keeps.

use mlshop::tree::Tree;
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::prelude::*;

/// What scikit-learn gives a leaf for its children, and for its feature and threshold.
const NO_CHILD: i64 = -1;
const UNDEFINED: i64 = -2;

pub fn tabulate(trees: &[Tree]) -> Vec<Table> {
    trees.par_iter().map(Table::new).collect()
}

#[derive(Default)]
pub struct Table {
    depth: usize,
    left_child: Vec<i64>,
    right_child: Vec<i64>,
    feature: Vec<i64>,
    threshold: Vec<f64>,
    missing_go_to_left: Vec<bool>,
    impurity: Vec<f64>,
    n_node_samples: Vec<i64>,
    weighted_n_node_samples: Vec<f64>,
    values: Vec<f64>,
}

impl Table {
    fn new(tree: &Tree) -> Self {
        let mut table = Self { depth: tree.depth(), ..Self::default() };
        for node in tree.nodes() {
            let split = node.split();
            table.left_child.push(split.map_or(NO_CHILD, |split| split.left.index() as i64));
            table.right_child.push(split.map_or(NO_CHILD, |split| split.right.index() as i64));
            table.feature.push(split.map_or(UNDEFINED, |split| split.feature as i64));
            table.threshold.push(split.map_or(UNDEFINED as f64, |split| split.threshold));
            table.missing_go_to_left.push(split.is_some_and(|split| split.missing_goes_left));
            table.impurity.push(node.impurity());
            table.n_node_samples.push(node.n_samples() as i64);
            table.weighted_n_node_samples.push(node.weighted_n_samples());
            table.values.extend(node.value());
        }
        if table.values.len() == table.feature.len() {
            table.average_from_sums();
        }
        table
    }

    /// Takes each split's mean as scikit-learn does, from a sum, so that one of 0 is exactly 0.
    fn average_from_sums(&mut self) {
        let weights = &self.weighted_n_node_samples;
        let mut sums: Vec<f64> = self.values.iter().zip(weights).map(|(a, b)| a * b).collect();
        // Children come after their parents.
        for node in (0..sums.len()).rev().filter(|&node| self.left_child[node] != NO_CHILD) {
            let [left, right] = [self.left_child[node], self.right_child[node]];
            sums[node] = sums[left as usize] + sums[right as usize];
            self.values[node] = sums[node] / weights[node];
        }
    }

    pub fn into_python(self, py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
        let dict = PyDict::new(py);
        dict.set_item("max_depth", self.depth)?;
        macro_rules! columns {
            ($($name:ident),+) => {
                $(dict.set_item(stringify!($name), PyArray1::from_vec(py, self.$name))?;)+
            };
        }
        columns!(left_child, right_child, feature, threshold, missing_go_to_left, impurity);
        columns!(n_node_samples, weighted_n_node_samples, values);
        Ok(dict)
    }
}
