//! The parameters of the support vector classifier.

use ndarray::ArrayView2;

use super::kernel::{Kernel, KernelFunction};
use crate::Result;
use crate::estimator::glue::param_guard;
use crate::estimator::input::flat;
use crate::estimator::require;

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

/// The parameters of [`Svc`](super::Svc).
#[derive(Clone, Debug, PartialEq)]
pub struct SvcParams(SvcValidParams);

/// [`SvcParams`] that have passed their checks.
#[derive(Clone, Debug, PartialEq)]
pub struct SvcValidParams {
    pub(super) c: f64,
    kernel: Kernel,
    gamma: Gamma,
    degree: u32,
    coef0: f64,
    pub(super) tol: f64,
    max_iter: Option<usize>,
    pub(super) cache_size: f64,
}

impl Default for SvcParams {
    fn default() -> Self {
        Self(SvcValidParams {
            c: 1.0,
            kernel: Kernel::Rbf,
            gamma: Gamma::Scale,
            degree: 3,
            coef0: 0.0,
            tol: 1e-3,
            max_iter: None,
            cache_size: 200.0,
        })
    }
}

impl SvcParams {
    /// scikit-learn's `C`, above 0: the price of a training row on the wrong side. Default: 1.
    #[must_use]
    pub fn c(mut self, c: f64) -> Self {
        self.0.c = c;
        self
    }

    /// Default: [`Kernel::Rbf`].
    #[must_use]
    pub fn kernel(mut self, kernel: Kernel) -> Self {
        self.0.kernel = kernel;
        self
    }

    /// The coefficient of every kernel but the linear one. Default: [`Gamma::Scale`].
    #[must_use]
    pub fn gamma(mut self, gamma: impl Into<Gamma>) -> Self {
        self.0.gamma = gamma.into();
        self
    }

    /// The power of the polynomial kernel. Default: 3.
    #[must_use]
    pub fn degree(mut self, degree: u32) -> Self {
        self.0.degree = degree;
        self
    }

    /// The constant in the polynomial and sigmoid kernels. Default: 0.
    #[must_use]
    pub fn coef0(mut self, coef0: f64) -> Self {
        self.0.coef0 = coef0;
        self
    }

    /// The solver stops once its largest violation is under this. Default: 0.001.
    #[must_use]
    pub fn tol(mut self, tol: f64) -> Self {
        self.0.tol = tol;
        self
    }

    /// The most steps for a pair of classes; reaching it gives a warning.
    ///
    /// scikit-learn has no limit, and on unscaled data can run for hours. With `None`, the default,
    /// the limit for `n` rows is 10 million up to 1,000 rows, then 10¹⁰ / n, and at least 100 · n.
    #[must_use]
    pub fn max_iter(mut self, max_iter: impl Into<Option<usize>>) -> Self {
        self.0.max_iter = max_iter.into();
        self
    }

    /// Megabytes for kernel rows during the fit. It changes only the speed. Default: 200.
    #[must_use]
    pub fn cache_size(mut self, megabytes: f64) -> Self {
        self.0.cache_size = megabytes;
        self
    }
}

impl SvcValidParams {
    fn validate(&self) -> Result<()> {
        require::positive("C", self.c)?;
        if let Gamma::Value(gamma) = self.gamma {
            require::non_negative("gamma", gamma)?;
        }
        require::finite("coef0", self.coef0)?;
        require::positive("tol", self.tol)?;
        require::at_least("max_iter", self.max_iter.unwrap_or(1), 1)?;
        require::positive("cache_size", self.cache_size)
    }

    pub(super) fn step_limit(&self, rows: usize) -> usize {
        let default = (1e10 / rows as f64).min(1e7) as usize;
        self.max_iter.unwrap_or(default.max(100 * rows))
    }

    pub(super) fn kernel_for(&self, rows: ArrayView2<'_, f64>) -> KernelFunction {
        let columns = rows.ncols() as f64;
        let gamma = match self.gamma {
            Gamma::Value(gamma) => gamma,
            Gamma::Auto => 1.0 / columns,
            Gamma::Scale => Some(1.0 / (columns * variance(flat(rows))))
                .filter(|gamma| gamma.is_finite())
                .unwrap_or(1.0),
        };
        KernelFunction { kind: self.kernel, gamma, degree: self.degree, coef0: self.coef0 }
    }
}

param_guard!(SvcParams => SvcValidParams);

/// Measured from the first value, so that equal values give exactly 0.
fn variance(values: &[f64]) -> f64 {
    let mean_of = |term: &dyn Fn(f64) -> f64| {
        let block_sum = |block: &[f64]| block.iter().map(|x| term(x - values[0])).sum::<f64>();
        values.chunks(128).map(block_sum).sum::<f64>() / values.len() as f64
    };
    let mean = mean_of(&|x| x);
    mean_of(&|x| (x - mean).powi(2))
}
