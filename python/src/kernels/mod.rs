//! The inner loops of scikit-learn's own classes, which the accelerator swaps in.

pub mod imputation;
pub mod logistic;
pub mod spanning_tree;
pub mod tree_sum;
pub mod tsne;
pub mod words;
