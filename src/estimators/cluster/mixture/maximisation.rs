//! The M-step: the components that best explain the rows, given their responsibilities.

use std::ops::Range;

use faer::{Mat, MatRef, Side};
use ndarray::ArrayView2;

use super::component::Component;
use super::expectation::Responsibilities;
use super::params::CovarianceType;
use crate::kernels::dense::{add_gram, add_scaled, matrix_sum};
use crate::kernels::{distance, parallel, vectorised};
use crate::{Error, Result};

/// scikit-learn adds this to each component's rows, so that an empty one divides by no zero.
const EMPTY: f64 = 10.0 * f64::EPSILON;
/// A row with less than this share of a component changes no digit of its covariance. Leaving such
/// rows out saves most of the work when the clusters are well apart.
const NEGLIGIBLE: f64 = 1e-30;
/// Rows that go into one matrix product.
const CHUNK: usize = 256;

pub(super) fn components(
    rows: ArrayView2<'_, f64>,
    shares: &Responsibilities,
    covariance_type: CovarianceType,
    reg_covar: f64,
) -> Result<Vec<Component>> {
    let (sizes, means) = sizes_and_means(rows, shares);
    let (count, is_diagonal) = (shares.components(), covariance_type.is_diagonal());
    let scatter_of = |component: usize| {
        let share = |row| shares.get(row, component);
        scatter(rows, &means[component], is_diagonal, NEGLIGIBLE * sizes[component], share)
    };
    let factors = if covariance_type == CovarianceType::Tied {
        // A start from single rows leaves the others in no component, and scikit-learn then
        // measures those from the origin.
        let is_left_out = |row| f64::from((0..count).all(|at| shares.get(row, at) == 0.0));
        let left_out = scatter(rows, &vec![0.0; rows.ncols()], false, 0.0, is_left_out);
        let pooled = (0..count).map(scatter_of).fold(left_out, matrix_sum);
        vec![cholesky(pooled, sizes.iter().sum(), covariance_type, reg_covar)?; count]
    } else {
        let factor = |at: usize| cholesky(scatter_of(at), sizes[at], covariance_type, reg_covar);
        (0..count).map(factor).collect::<Result<_>>()?
    };
    let component = |((size, mean), factor): ((f64, _), _)| Component {
        // The size is padded, so a lone component would weigh a little over 1.
        weight: (size / rows.nrows() as f64).min(1.0),
        mean,
        factor,
    };
    Ok(sizes.into_iter().zip(means).zip(factors).map(component).collect())
}

/// Runs `work` on at most 16 blocks of the rows, since each result may be a large matrix.
fn map_row_blocks<T: Send>(
    rows: ArrayView2<'_, f64>,
    work: &(dyn Fn(Range<usize>) -> T + Sync),
) -> Vec<T> {
    parallel::map_blocks(rows.nrows(), rows.nrows().div_ceil(16).max(2048), 16 * rows.len(), work)
}

/// Each component's summed responsibility, and its mean.
fn sizes_and_means(
    rows: ArrayView2<'_, f64>,
    shares: &Responsibilities,
) -> (Vec<f64>, Vec<Vec<f64>>) {
    let (count, width) = (shares.components(), rows.ncols());
    let blocks = map_row_blocks(rows, &|block| {
        // For each component, the sums of the columns and then that of the shares.
        let mut sums = vec![0.0; count * (width + 1)];
        vectorised!(|_simd| for row in block.clone() {
            for (component, sums) in sums.chunks_mut(width + 1).enumerate() {
                let share = shares.get(row, component);
                if share > NEGLIGIBLE * EMPTY {
                    add_scaled(sums, share, distance::row(rows, row));
                    sums[width] += share;
                }
            }
        });
        sums
    });
    let of_component = |component: usize| {
        let total = |at| blocks.iter().map(|sums| sums[component * (width + 1) + at]).sum::<f64>();
        let size = total(width) + EMPTY;
        (size, (0..width).map(|column| total(column) / size).collect::<Vec<_>>())
    };
    (0..count).map(of_component).unzip()
}

/// The lower triangle of Σ share · (x − mean)(x − mean)ᵀ over the rows with more than `min_share`,
/// or just its diagonal as a column.
fn scatter(
    rows: ArrayView2<'_, f64>,
    mean: &[f64],
    is_diagonal: bool,
    min_share: f64,
    share: impl Fn(usize) -> f64 + Sync,
) -> Mat<f64> {
    let width = rows.ncols();
    let blocks = map_row_blocks(rows, &|block| {
        let mut sums = Mat::zeros(width, if is_diagonal { 1 } else { width });
        let members: Vec<usize> = block.filter(|&row| share(row) > min_share).collect();
        let mut scaled = Vec::new();
        for members in members.chunks(CHUNK) {
            scaled.clear();
            vectorised!(|_simd| for &row in members {
                let root = share(row).sqrt();
                let values = distance::row(rows, row).iter().zip(mean);
                scaled.extend(values.map(|(x, mean)| root * (x - mean)));
            });
            if is_diagonal {
                for row in scaled.chunks(width) {
                    sums.col_as_slice_mut(0).iter_mut().zip(row).for_each(|(sum, x)| *sum += x * x);
                }
            } else {
                add_gram(&mut sums, MatRef::from_row_major_slice(&scaled, members.len(), width));
            }
        }
        sums
    });
    blocks.into_iter().reduce(matrix_sum).expect("there are rows")
}

/// The rows of the Cholesky factor of `scatter / size`, with `reg_covar` added to the variances.
fn cholesky(
    scatter: Mat<f64>,
    size: f64,
    covariance_type: CovarianceType,
    reg_covar: f64,
) -> Result<Vec<Vec<f64>>> {
    let width = scatter.nrows();
    let variances = scatter.col_as_slice(0).iter().map(|sum| sum / size + reg_covar);
    let factor: Option<Vec<Vec<f64>>> = match covariance_type {
        CovarianceType::Diag => Some(variances.map(|variance| vec![variance.sqrt()]).collect()),
        CovarianceType::Spherical => {
            Some(vec![vec![(variances.sum::<f64>() / width as f64).sqrt()]; width])
        }
        CovarianceType::Full | CovarianceType::Tied => {
            let entry = |i, j| scatter[(i, j)] / size + if i == j { reg_covar } else { 0.0 };
            let lower = Mat::from_fn(width, width, entry).llt(Side::Lower).ok();
            lower.map(|it| (0..width).map(|i| (0..=i).map(|j| it.L()[(i, j)]).collect()).collect())
        }
    };
    let is_usable = |row: &Vec<f64>| row[row.len() - 1].is_normal();
    factor.filter(|factor| factor.iter().all(is_usable)).ok_or_else(|| {
        Error::data(
            "a component's covariance is singular or overflows; scale the features, raise \
             `reg_covar`, or lower `n_components`",
        )
    })
}
