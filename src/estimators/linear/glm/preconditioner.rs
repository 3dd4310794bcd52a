//! An approximate inverse of the Hessian, with a block per output.
//!
//! It decides only how soon the optimum is reached. So a block is estimated from a sample of the
//! rows, or from the columns' variances alone where even that would cost too much.

use faer::Mat;

use super::objective::{Objective, Point};
use crate::kernels::dense::{self, SpdInverse, add_scaled, simd_dot};
use crate::kernels::{parallel, vectorised};

/// The least number of rows that a block's sample aims for, per column.
const ROWS_PER_COLUMN: usize = 8;
/// Each diagonal entry grows by this share, so that dependent columns can be factorised.
const DAMPING: f64 = 1e-10;
/// The most values that all blocks together may hold.
const MAX_VALUES: usize = 1 << 25;

pub(super) struct Preconditioner {
    blocks: Vec<OutputBlock>,
}

/// The Hessian for one output. Centring the columns on `means` decouples them from the intercept.
struct OutputBlock {
    means: Vec<f64>,
    /// The reciprocal of each parameter's curvature, or 0 if it is fixed.
    diagonal: Vec<f64>,
    /// Replaces the diagonal for the coefficients.
    inverse: Option<SpdInverse>,
}

impl Preconditioner {
    /// About how many passes over the rows [`sampled`](Self::sampled) costs, if it fits in memory.
    pub(super) fn cost(objective: &Objective<'_>) -> Option<usize> {
        let (rows, columns) = (objective.features.n_rows(), objective.features.n_columns());
        let fits = columns.saturating_mul(columns * objective.outputs) <= MAX_VALUES;
        fits.then(|| (sample_size(objective).min(rows) + columns) * columns / (4 * rows))
    }

    pub(super) fn diagonal(objective: &Objective<'_>, point: &Point) -> Self {
        let block = |output| {
            OutputBlock::diagonal(objective, objective.curvatures(point, output).iter().sum())
        };
        Self { blocks: (0..objective.outputs).map(block).collect() }
    }

    /// `leverages` are those of the objective's features.
    pub(super) fn sampled(objective: &Objective<'_>, point: &Point, leverages: &[f64]) -> Self {
        let cost = objective.outputs * sample_size(objective) * objective.coordinates.len().pow(2);
        let blocks = parallel::map_blocks(objective.outputs, 1, cost, &|output| {
            let curvatures = objective.curvatures(point, output.start);
            OutputBlock::sampled(objective, &sample(&curvatures, leverages, sample_size(objective)))
        });
        Self { blocks }
    }

    pub(super) fn times(&self, vector: &[f64]) -> Vec<f64> {
        let (outputs, width) = (self.blocks.len(), vector.len() / self.blocks.len());
        let parts = self.blocks.iter().zip(vector.chunks(width));
        let mut product: Vec<f64> = parts.flat_map(|(block, part)| block.times(part)).collect();
        if outputs > 1 {
            // Adding one vector to every class's parameters changes no probability. The blocks
            // cannot see that, but the optimum has parameters that sum to 0 over the classes.
            let mut mean = vec![0.0; width];
            product
                .chunks(width)
                .for_each(|part| add_scaled(&mut mean, 1.0 / outputs as f64, part));
            product.chunks_mut(width).for_each(|part| add_scaled(part, -1.0, &mean));
        }
        product
    }
}

fn sample_size(objective: &Objective<'_>) -> usize {
    let (rows, columns) = (objective.features.n_rows(), objective.features.n_columns());
    // The second term is what costs about half a pass.
    (ROWS_PER_COLUMN * columns).max(2 * rows / (columns + 16)).max(256)
}

/// At most `size` rows, with weights that make up for the rest. Rows are taken systematically, in
/// proportion to their share in the Hessian's trace, so rare categories and outliers are not missed.
fn sample(curvatures: &[f64], leverages: &[f64], size: usize) -> Vec<(usize, f64)> {
    if size >= curvatures.len() {
        return curvatures.iter().copied().enumerate().collect();
    }
    let rate = size as f64 / simd_dot(curvatures, leverages);
    let (mut chosen, mut due) = (Vec::with_capacity(size), 0.5);
    for (row, (curvature, leverage)) in curvatures.iter().zip(leverages).enumerate() {
        let probability = (rate * curvature * leverage).min(1.0);
        due += probability;
        if due >= 1.0 {
            due -= 1.0;
            chosen.push((row, curvature / probability));
        }
    }
    chosen
}

impl OutputBlock {
    /// As if the rows shared the `total` curvature evenly, and the columns were uncorrelated.
    fn diagonal(objective: &Objective<'_>, total: f64) -> Self {
        let reciprocals = objective.coordinates.iter().map(|it| match it.variance {
            0.0 => 0.0,
            variance => 1.0 / (total * variance + it.l2),
        });
        let means = vec![0.0; objective.features.n_columns()];
        Self { means, diagonal: reciprocals.collect(), inverse: None }
    }

    fn sampled(objective: &Objective<'_>, sample: &[(usize, f64)]) -> Self {
        const BATCH: usize = 256;
        let (features, width) = (objective.features, objective.features.n_columns());
        let total: f64 = sample.iter().map(|(_, weight)| weight).sum();
        let mut block = Self::diagonal(objective, total);
        if objective.coordinates[width].variance > 0.0 {
            vectorised!(|_simd| for &(row, weight) in sample {
                let share = weight / total;
                for (mean, x) in block.means.iter_mut().zip(features.row(row)) {
                    *mean += share * x;
                }
            });
        }
        let (mut hessian, mut rows) = (Mat::zeros(width, width), Mat::zeros(width, BATCH));
        for batch in sample.chunks(BATCH) {
            vectorised!(|_simd| for (place, &(row, weight)) in batch.iter().enumerate() {
                let (values, root) = (features.row(row).zip(&block.means), weight.sqrt());
                for (entry, (x, mean)) in rows.col_as_slice_mut(place).iter_mut().zip(values) {
                    *entry = (x - mean) * root;
                }
            });
            dense::add_gram(&mut hessian, rows.subcols(0, batch.len()).transpose());
        }
        for (at, it) in objective.coordinates[..width].iter().enumerate() {
            let (entry, typical) = (hessian[(at, at)], total * it.variance);
            hessian[(at, at)] = match it.variance {
                0.0 => 1.0,
                // The column does not vary within the sample.
                _ if entry < 1e-28 * typical && it.l2 == 0.0 => typical,
                _ => entry * (1.0 + DAMPING) + it.l2,
            };
        }
        Self { inverse: SpdInverse::of(hessian), ..block }
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        let width = self.means.len();
        let mut centred = vector[..width].to_vec();
        add_scaled(&mut centred, -vector[width], &self.means);
        let mut product = match &self.inverse {
            Some(inverse) => inverse.times(&centred),
            None => centred.iter().zip(&self.diagonal).map(|(a, b)| a * b).collect(),
        };
        product.push(vector[width] * self.diagonal[width] - simd_dot(&product, &self.means));
        product
    }
}
