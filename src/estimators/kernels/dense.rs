//! Dense linear algebra: products, and QR, Cholesky and singular value decompositions from faer.
//!
//! Each runs on the calling thread, whatever faer's global setting, so that its result never
//! depends on the number of threads. No call of faer is generic, so its code is compiled only once.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor as llt;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::qr::no_pivoting::factor as qr;
use faer::linalg::svd::ComputeSvdVectors::Thin;
use faer::linalg::svd::{self};
use faer::linalg::{matmul, triangular_solve};
use faer::{Accum, Mat, MatMut, MatRef, Par};

use crate::kernels::distance;
use crate::{Error, Result};

/// `matrix · vector`.
pub(crate) fn matvec(matrix: MatRef<'_, f64>, vector: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; matrix.nrows()];
    let result = MatMut::from_column_major_slice_mut(&mut product, matrix.nrows(), 1);
    let vector = MatRef::from_column_major_slice(vector, vector.len(), 1);
    matmul::matmul(result, Accum::Replace, matrix, vector, 1.0, Par::Seq);
    product
}

/// Adds `left · right` to `sum`.
pub(crate) fn add_product(sum: MatMut<'_, f64>, left: MatRef<'_, f64>, right: MatRef<'_, f64>) {
    matmul::matmul(sum, Accum::Add, left, right, 1.0, Par::Seq);
}

/// A dot product in 8 partial sums. It rounds differently from the sequential [`distance::dot`].
#[inline(always)]
pub fn simd_dot(a: &[f64], b: &[f64]) -> f64 {
    dot_in_lanes::<8>(a, b)
}

/// A dot product in `N` partial sums, which vectorises and is the same on every processor.
#[inline(always)]
pub(crate) fn dot_in_lanes<const N: usize>(a: &[f64], b: &[f64]) -> f64 {
    let ((a, last_a), (b, last_b)) = (a.as_chunks::<N>(), b.as_chunks::<N>());
    let mut sums = [0.0; N];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..N {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + distance::dot(last_a, last_b)
}

/// `sums += factor · terms`.
#[inline(always)]
pub fn add_scaled<F: linfa::Float>(sums: &mut [F], factor: F, terms: &[F]) {
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}

pub(crate) fn matrix_sum(mut sum: Mat<f64>, other: Mat<f64>) -> Mat<f64> {
    for column in 0..sum.ncols() {
        add_scaled(sum.col_as_slice_mut(column), 1.0, other.col_as_slice(column));
    }
    sum
}

/// Adds the dot products of the columns with each other to the lower triangle of `gram`.
pub(crate) fn add_gram(gram: &mut Mat<f64>, columns: MatRef<'_, f64>) {
    let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    let (gram, rows) = (gram.as_mut(), columns.transpose());
    triangular::matmul(gram, lower, Accum::Add, rows, full, columns, full, 1.0, Par::Seq);
}

/// The upper triangle of the QR decomposition of `top` above `bottom`: a square matrix whose
/// columns have the same dot products as theirs. `top` must be square.
pub(crate) fn stacked_r_factor(top: MatRef<'_, f64>, bottom: MatRef<'_, f64>) -> Mat<f64> {
    let (rows, width) = (top.nrows() + bottom.nrows(), top.ncols());
    let mut stacked = Mat::zeros(rows, width);
    stacked.as_mut().subrows_mut(0, width).copy_from(top);
    stacked.as_mut().subrows_mut(width, bottom.nrows()).copy_from(bottom);

    let block = qr::recommended_block_size::<f64>(rows, width);
    let mut reflectors = Mat::zeros(block, width);
    let room = qr::qr_in_place_scratch::<f64>(rows, width, block, Par::Seq, Default::default());
    let mut scratch = MemBuffer::new(room);
    let scratch = MemStack::new(&mut scratch);
    qr::qr_in_place(stacked.as_mut(), reflectors.as_mut(), Par::Seq, scratch, Default::default());
    Mat::from_fn(
        width,
        width,
        |row, column| if row <= column { stacked[(row, column)] } else { 0.0 },
    )
}

/// A thin singular value decomposition: `left · diag(values) · rightᵀ`, the largest value first.
pub(crate) struct Svd {
    pub(crate) left: Mat<f64>,
    pub(crate) values: Vec<f64>,
    pub(crate) right: Mat<f64>,
}

pub(crate) fn svd(matrix: MatRef<'_, f64>) -> Result<Svd> {
    let (rows, columns) = matrix.shape();
    let size = rows.min(columns);
    let (mut left, mut right) = (Mat::zeros(rows, size), Mat::zeros(columns, size));
    let mut values = Diag::zeros(size);
    let room = svd::svd_scratch::<f64>(rows, columns, Thin, Thin, Par::Seq, Default::default());
    let mut scratch = MemBuffer::new(room);
    let (u, v, scratch) = (Some(left.as_mut()), Some(right.as_mut()), MemStack::new(&mut scratch));
    svd::svd(matrix, values.as_mut(), u, v, Par::Seq, scratch, Default::default())
        .map_err(|_| Error::data("the singular value decomposition did not converge"))?;
    Ok(Svd { left, values: values.column_vector().iter().copied().collect(), right })
}

/// The inverse of a symmetric, positive definite matrix, from Cholesky's factorisation of that
/// matrix scaled to a diagonal of ones.
pub(crate) struct SpdInverse {
    scales: Vec<f64>,
    inverse_factor: Mat<f64>,
}

impl SpdInverse {
    /// Reads the lower triangle. There is no result if the matrix is singular, or nearly so.
    pub(crate) fn of(mut matrix: Mat<f64>) -> Option<Self> {
        let size = matrix.nrows();
        let scales: Vec<f64> = (0..size).map(|at| matrix[(at, at)].sqrt().recip()).collect();
        for (column, scale) in scales.iter().enumerate() {
            let entries = matrix.col_as_slice_mut(column).iter_mut().zip(&scales);
            entries.skip(column).for_each(|(entry, other)| *entry = *entry * scale * other);
        }
        let room = llt::cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default());
        let mut scratch = MemBuffer::new(room);
        let (exact, scratch) = (Default::default(), MemStack::new(&mut scratch));
        llt::cholesky_in_place(matrix.as_mut(), exact, Par::Seq, scratch, Default::default())
            .ok()?;

        let mut inverse_factor = Mat::identity(size, size);
        let (factor, identity) = (matrix.as_ref(), inverse_factor.as_mut());
        triangular_solve::solve_lower_triangular_in_place(factor, identity, Par::Seq);
        Some(Self { scales, inverse_factor }).filter(|inverse| inverse.relative_error() < 1.0)
    }

    /// About how far off a product with this inverse can be.
    pub(crate) fn relative_error(&self) -> f64 {
        f64::EPSILON * self.scaled_trace()
    }

    /// The trace of the scaled matrix's inverse, which is at least its largest eigenvalue.
    pub(crate) fn scaled_trace(&self) -> f64 {
        let entries = (0..self.scales.len()).flat_map(|at| self.inverse_factor.col_as_slice(at));
        entries.map(|entry| entry * entry).sum()
    }

    pub(crate) fn times(&self, vector: &[f64]) -> Vec<f64> {
        let scaled = |vector: &[f64]| vector.iter().zip(&self.scales).map(|(a, b)| a * b).collect();
        let (factor, vector): (_, Vec<f64>) = (self.inverse_factor.as_ref(), scaled(vector));
        scaled(&matvec(factor.transpose(), &matvec(factor, &vector)))
    }
}
