//! The four kernels, evaluated a panel of rows at a time.

use ndarray::ArrayView2;
use pulp::Simd;
use serde::{Deserialize, Serialize};

use crate::estimator::input::flat;
use crate::kernels::panels::{LANES, Panels};
use crate::kernels::term::{Product, SquaredDifference};
use crate::kernels::{distance, elementary};
use crate::persist::{Consistency, ensure, ensure_finite};
use crate::{Error, Result};

/// The kernel function of a support vector machine: the similarity of two rows, x and z.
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

/// The kernel's coefficient. A number converts into it: `.gamma(0.5)`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Gamma {
    /// 1 / (columns · the variance of all training values), or 1 if they do not vary.
    #[default]
    Scale,
    /// 1 / columns.
    Auto,
    /// This number, which is at least 0.
    Value(f64),
}

impl From<f64> for Gamma {
    fn from(value: f64) -> Self {
        Self::Value(value)
    }
}

/// A kernel with numbers for all its parameters.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct KernelFunction {
    #[doc(hidden)]
    pub kind: Kernel,
    #[doc(hidden)]
    pub gamma: f64,
    #[doc(hidden)]
    pub degree: u32,
    #[doc(hidden)]
    pub coef0: f64,
}

impl KernelFunction {
    /// The kernel for these training rows, unless its values on them overflow.
    #[doc(hidden)]
    pub fn new(
        kind: Kernel,
        gamma: Gamma,
        degree: u64,
        coef0: f64,
        rows: ArrayView2<'_, f64>,
    ) -> Result<Self> {
        let columns = rows.ncols() as f64;
        let gamma = match gamma {
            Gamma::Value(gamma) => gamma,
            Gamma::Auto => 1.0 / columns,
            Gamma::Scale => Some(1.0 / (columns * variance(flat(rows))))
                .filter(|gamma| gamma.is_finite())
                .unwrap_or(1.0),
        };
        let kernel = Self { kind, gamma, degree: degree.try_into().unwrap_or(u32::MAX), coef0 };
        kernel.require_in_range(rows).map(|()| kernel)
    }

    #[doc(hidden)]
    pub fn check(&self) -> Consistency {
        ensure(self.gamma >= 0.0, "its gamma is negative")?;
        ensure_finite([&self.gamma, &self.coef0])
    }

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
                |query, sums| visit(query, &self.of_distances(*sums)),
            );
        } else {
            rows.measure(
                simd,
                Product,
                panel,
                queries,
                #[inline(always)]
                |query, sums| visit(query, &self.of_products(*sums)),
            );
        }
    }

    /// The kernel of a row with itself.
    #[doc(hidden)]
    pub fn diagonal(&self, row: &[f64]) -> f64 {
        match self.kind {
            Kernel::Rbf => 1.0,
            _ => self.of_products([distance::dot(row, row)])[0],
        }
    }

    /// The RBF kernel of squared distances.
    #[inline(always)]
    pub(super) fn of_distances(&self, mut values: [f64; LANES]) -> [f64; LANES] {
        for value in &mut values {
            *value = elementary::exp_of_negative(-self.gamma * *value);
        }
        values
    }

    /// Any other kernel, of dot products.
    #[inline(always)]
    pub(super) fn of_products<const N: usize>(&self, mut values: [f64; N]) -> [f64; N] {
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
    fn require_in_range(&self, rows: ArrayView2<'_, f64>) -> Result<()> {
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

/// By repeated squaring, lowest bit first: the last bit of a kernel value can change the
/// solver's path.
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

/// Measured from the first value, so that equal values give exactly 0.
fn variance(values: &[f64]) -> f64 {
    let mean_of = |term: &dyn Fn(f64) -> f64| {
        let block_sum = |block: &[f64]| block.iter().map(|x| term(x - values[0])).sum::<f64>();
        values.chunks(128).map(block_sum).sum::<f64>() / values.len() as f64
    };
    let mean = mean_of(&|x| x);
    mean_of(&|x| (x - mean).powi(2))
}
