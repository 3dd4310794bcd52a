//! The decision function: weighted sums of the kernel between a query and the support vectors.

use ndarray::{Array2, ArrayView2};

use super::kernel::KernelFunction;
use crate::estimator::input::flat;
use crate::kernels::panels::{LANES, Panels};
use crate::kernels::{argmax, dense, parallel, vectorised};
use crate::{Error, Result};

/// Queries that share one pass over the support vectors.
const BLOCK: usize = 16;

/// The decision function of one machine.
pub struct DecisionFunction<'a> {
    #[doc(hidden)]
    pub intercept: f64,
    /// The index of a support vector, and the coefficients from there on. A pair of classes has a
    /// run for each.
    #[doc(hidden)]
    pub runs: [(usize, &'a [f64]); 2],
}

impl<'a> DecisionFunction<'a> {
    /// With a single run of coefficients.
    #[doc(hidden)]
    pub fn new(intercept: f64, first: usize, coefficients: &'a [f64]) -> Self {
        Self { intercept, runs: [(first, coefficients), (0, &[])] }
    }
}

/// Machines that share a kernel and a set of support vectors.
pub struct Decisions<'a> {
    #[doc(hidden)]
    pub kernel: KernelFunction,
    #[doc(hidden)]
    pub support_vectors: ArrayView2<'a, f64>,
    #[doc(hidden)]
    pub functions: Vec<DecisionFunction<'a>>,
}

/// Writes one query's outputs from the decision value of each machine.
type Output<'a, T> = &'a (dyn Fn(&[f64], &mut [T]) + Sync);

/// (0, 1), (0, 2), ..., (1, 2), ... A positive decision value is a vote for the first of a pair.
#[doc(hidden)]
pub fn pairs(classes: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..classes).flat_map(move |first| (first + 1..classes).map(move |second| (first, second)))
}

impl Decisions<'_> {
    /// The value of the first machine for each query.
    #[doc(hidden)]
    pub fn values(&self, queries: ArrayView2<'_, f64>) -> Result<Vec<f64>> {
        let values = self.map(queries, 1, &|values, value| value[0] = values[0])?;
        Ok(values.into_raw_vec_and_offset().0)
    }

    /// The class with the most votes from the machines of its [`pairs`], the first on a tie.
    #[doc(hidden)]
    pub fn vote(&self, queries: ArrayView2<'_, f64>, classes: usize) -> Result<Vec<usize>> {
        let winners = self.map(queries, 1, &|values, winner| {
            let mut votes = vec![0; classes];
            for ((first, second), &value) in pairs(classes).zip(values) {
                votes[if value > 0.0 { first } else { second }] += 1;
            }
            winner[0] = argmax(&votes);
        })?;
        Ok(winners.into_raw_vec_and_offset().0)
    }

    /// A row of `outputs` values for each query, which start at their default.
    pub(super) fn map<T: Copy + Default + Send>(
        &self,
        queries: ArrayView2<'_, f64>,
        outputs: usize,
        output: Output<'_, T>,
    ) -> Result<Array2<T>> {
        let (count, width) = queries.dim();
        let vectors = Panels::new(self.support_vectors);
        let cost = count * (vectors.rows() * (width + 16) + self.functions.len());
        let blocks = parallel::map_blocks(count, 8 * BLOCK, cost, &|block| {
            let mut results = vec![T::default(); block.len() * outputs];
            let (mut slots, mut finite) = (results.chunks_mut(outputs), true);
            let queries = &flat(queries)[block.start * width..block.end * width];
            self.evaluate(&vectors, queries, &mut |values| {
                finite &= values.iter().all(|value| value.is_finite());
                output(values, slots.next().expect("there is a slot for each query"));
            });
            finite.then_some(results)
        });
        let blocks: Option<Vec<Vec<T>>> = blocks.into_iter().collect();
        let results =
            blocks.ok_or_else(|| Error::data("the kernel's values overflow on these features"))?;
        Ok(Array2::from_shape_vec((count, outputs), results.concat()).expect("sized above"))
    }

    /// Reports the decision values of each query in turn.
    fn evaluate(&self, vectors: &Panels, queries: &[f64], report: &mut dyn FnMut(&[f64])) {
        let (width, panels) = (vectors.width(), vectors.count());
        let mut kernel_rows = vec![[0.0; LANES]; BLOCK.min(queries.len() / width) * panels];
        let mut values = vec![0.0; self.functions.len()];
        vectorised!(|simd| for block in queries.chunks(BLOCK * width) {
            for panel in 0..panels {
                self.kernel.evaluate(
                    simd,
                    vectors,
                    panel,
                    block,
                    #[inline(always)]
                    |query, values| kernel_rows[query * panels + panel] = *values,
                );
            }
            for query in 0..block.len() / width {
                let kernel_row = kernel_rows[query * panels..][..panels].as_flattened();
                for (value, function) in values.iter_mut().zip(&self.functions) {
                    *value = function.intercept;
                    for (first, coefficients) in function.runs {
                        let kernel_values = &kernel_row[first..][..coefficients.len()];
                        *value += dense::dot_in_lanes::<16>(coefficients, kernel_values);
                    }
                }
                report(&values);
            }
        });
    }
}
