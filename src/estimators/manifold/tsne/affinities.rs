//! How strongly each row is tied to its nearest neighbours.

use ndarray::{Array1, ArrayView2};
use sprs::{CsMatI, TriMatI};

use crate::kernels::parallel::map_blocks;
use crate::neighbors::Neighbors;
use crate::{Error, Result};

const ENTROPY_TOLERANCE: f64 = 1e-5;
const MAX_BISECTIONS: usize = 100;

/// The joint probabilities: a symmetric CSR matrix that sums to 1.
pub(super) fn affinities(rows: ArrayView2<'_, f64>, perplexity: f64) -> Result<CsMatI<f64, i32>> {
    let n_rows = rows.nrows();
    // Rows further away would get next to nothing.
    let count = ((3.0 * perplexity + 1.0) as usize).min(n_rows - 1);
    if n_rows.saturating_mul(2 * count) > i32::MAX as usize {
        return Err(Error::limit(format!(
            "{n_rows} rows of {count} neighbours are too many for t-SNE"
        )));
    }
    let neighbors = Neighbors::among(rows, count + 1)?;
    let (indices, distances) = (neighbors.indices(), neighbors.distances());
    let ties_of = |row: usize| {
        // A row with many copies may not have found itself.
        let others = (0..=count).filter(move |&at| indices[(row, at)] != row).take(count);
        let squares = others.clone().map(|at| distances[(row, at)].powi(2)).collect();
        let shares = conditional_probabilities(squares, perplexity);
        others.zip(shares).map(move |(at, share)| (row, indices[(row, at)], share))
    };
    let block = |rows: std::ops::Range<usize>| Vec::from_iter(rows.flat_map(ties_of));
    let mut joint = TriMatI::new((n_rows, n_rows));
    for (row, other, share) in
        map_blocks(n_rows, 64, 512 * n_rows * count, &block).into_iter().flatten()
    {
        joint.add_triplet(row, other, share / (2 * n_rows) as f64);
        joint.add_triplet(other, row, share / (2 * n_rows) as f64);
    }
    Ok(joint.to_csr())
}

/// Shares that fall with the rising squared distances as a bell curve, whose width is found by
/// bisection so that they have this perplexity.
fn conditional_probabilities(squares: Array1<f64>, perplexity: f64) -> Array1<f64> {
    // From 0 to 1, so that the search takes as long in any unit, and the nearest never underflows.
    let (nearest, furthest) = (squares[0], squares[squares.len() - 1]);
    let squares = (squares - nearest) / (furthest - nearest).max(f64::MIN_POSITIVE);
    let (mut precision, mut low, mut high) = (1.0, 0.0, f64::INFINITY);
    let mut shares = Array1::zeros(0);
    for _ in 0..MAX_BISECTIONS {
        shares = (-precision * &squares).exp();
        let total: f64 = shares.sum();
        shares /= total;
        let excess = total.ln() + precision * shares.dot(&squares) - perplexity.ln();
        if excess.abs() <= ENTROPY_TOLERANCE {
            break;
        }
        (low, high) = if excess > 0.0 { (precision, high) } else { (low, precision) };
        precision = f64::midpoint(low, high).min(2.0 * precision);
    }
    shares
}
