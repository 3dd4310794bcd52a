//! The four kernels, evaluated a panel of rows at a time.

use ndarray::ArrayView2;
use pulp::Simd;
use serde::{Deserialize, Serialize};

use crate::estimator::input::flat;
use crate::kernels::panels::{LANES, Panels};
use crate::kernels::term::{Product, SquaredDifference};
use crate::kernels::{distance, elementary};
use crate::{Error, Result};

/// How an [`Svc`](super::Svc) measures the likeness of two rows, x and z.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Kernel {
    /// x·z
    Linear,
    /// (`gamma` x·z + `coef0`) to the power of `degree`
    Poly,
    /// exp(−`gamma` ‖x − z‖²)
    #[default]
    Rbf,
    /// tanh(`gamma` x·z + `coef0`)
    Sigmoid,
}

/// A kernel with its parameters settled.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct KernelFunction {
    pub(super) kind: Kernel,
    pub(super) gamma: f64,
    pub(super) degree: u32,
    pub(super) coef0: f64,
}

impl KernelFunction {
    /// Calls `visit` with each query's index and its kernel values against one panel of `rows`.
    #[inline(always)]
    pub(super) fn evaluate<S: Simd>(
        &self,
        simd: S,
        rows: &Panels,
        panel: usize,
        queries: &[f64],
        mut visit: impl FnMut(usize, &[f64; LANES]),
    ) {
        if self.kind == Kernel::Rbf {
            rows.measure(
                simd,
                SquaredDifference,
                panel,
                queries,
                #[inline(always)]
                |query, sums| {
                    let mut values = *sums;
                    for value in &mut values {
                        *value = elementary::exp_of_negative(-self.gamma * *value);
                    }
                    visit(query, &values);
                },
            );
        } else {
            rows.measure(
                simd,
                Product,
                panel,
                queries,
                #[inline(always)]
                |query, sums| {
                    visit(query, &self.of_products(*sums));
                },
            );
        }
    }

    /// The kernel of a row with itself.
    pub(super) fn diagonal(&self, row: &[f64]) -> f64 {
        match self.kind {
            Kernel::Rbf => 1.0,
            _ => self.of_products([distance::dot(row, row)])[0],
        }
    }

    #[inline(always)]
    fn of_products<const N: usize>(&self, mut values: [f64; N]) -> [f64; N] {
        if self.kind == Kernel::Linear {
            return values;
        }
        for value in &mut values {
            *value = self.gamma * *value + self.coef0;
        }
        if self.kind == Kernel::Poly {
            return power(values, self.degree);
        }
        for value in &mut values {
            *value = elementary::tanh(*value);
        }
        values
    }

    /// The solver keeps kernel values as `f32`, so none between these rows may lie beyond it.
    pub(super) fn require_in_range(&self, rows: ArrayView2<'_, f64>) -> Result<()> {
        let products = flat(rows).chunks(rows.ncols()).map(|row| distance::dot(row, row));
        let worst_case = Self { coef0: self.coef0.abs(), ..*self };
        if self.kind == Kernel::Rbf
            || worst_case.of_products([products.fold(0.0, f64::max)])[0] <= f32::MAX.into()
        {
            return Ok(());
        }
        Err(Error::data(
            "the kernel's values overflow on these features; scale them, or lower `gamma` or `degree`",
        ))
    }
}

/// By repeated squaring, lowest bit first: the last bit of a kernel value can turn the solver.
#[inline(always)]
fn power<const N: usize>(mut bases: [f64; N], mut degree: u32) -> [f64; N] {
    let mut powers = [1.0; N];
    while degree > 0 {
        for (power, base) in powers.iter_mut().zip(&mut bases) {
            *power *= if degree % 2 == 1 { *base } else { 1.0 };
            *base *= *base;
        }
        degree /= 2;
    }
    powers
}
