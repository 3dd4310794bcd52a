//! The covariance of an unpenalised model's coefficients.

use faer::Mat;
use ndarray::{Array2, ArrayView2};

use crate::kernels::dense::{SpdInverse, add_gram};

/// The inverse of XᵀWX, where X is a column of ones and then these features of the rows. There is
/// none if they are collinear.
pub fn inverse_information(
    rows: ArrayView2<'_, f64>,
    features: &[usize],
    weights: &[f64],
) -> Option<Array2<f64>> {
    const BLOCK: usize = 1024;
    let size = features.len() + 1;
    let mut gram = Mat::zeros(size, size);
    for (block, weights) in weights.chunks(BLOCK).enumerate() {
        let roots: Vec<f64> = weights.iter().map(|weight| weight.sqrt()).collect();
        let entry = |row: usize, column: usize| match column {
            0 => roots[row],
            _ => roots[row] * rows[(block * BLOCK + row, features[column - 1])],
        };
        add_gram(&mut gram, Mat::from_fn(roots.len(), size, entry).as_ref());
    }
    let inverse = SpdInverse::of(gram).filter(|inverse| inverse.relative_error() < 1e-5)?;
    let column = |at| inverse.times(&Vec::from_iter((0..size).map(|it| f64::from(it == at))));
    Array2::from_shape_vec((size, size), (0..size).flat_map(column).collect()).ok()
}
