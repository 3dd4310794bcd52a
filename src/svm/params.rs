//! The parameters of the support vector classifier.

use ndarray::ArrayView2;

use super::Svc;
use super::kernel::{Kernel, KernelFunction};
use crate::estimator::input::flat;
use crate::estimator::{ParamType, Range, Value, above, choices, params};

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

impl ParamType for Gamma {
    fn describe() -> String {
        "scale, auto or a number".into()
    }

    fn from_value(value: &Value) -> Option<Self> {
        let named = [("scale", Self::Scale), ("auto", Self::Auto)];
        let named = named.into_iter().find_map(|(word, gamma)| value.is(word).then_some(gamma));
        named.or(value.as_number().map(Self::Value))
    }

    fn to_value(&self) -> Value {
        match *self {
            Self::Scale => Value::word("scale"),
            Self::Auto => Value::word("auto"),
            Self::Value(gamma) => Value::Number(gamma),
        }
    }
}

choices!(Kernel { "rbf" => Rbf, "linear" => Linear, "poly" => Poly, "sigmoid" => Sigmoid });

params! {
    Svc: SvcParams => SvcValidParams {
        /// The price of a training row on the wrong side of the margin.
        c("C"): f64 = 1.0, above(0.0);
        /// The similarity of two rows.
        kernel: Kernel = Kernel::Rbf;
        /// The coefficient of every kernel but the linear one.
        gamma: Gamma as Into = Gamma::Scale, 0.0..;
        /// The power of the polynomial kernel.
        degree: u64 as u32 = 3;
        /// The constant in the polynomial and sigmoid kernels.
        coef0: f64 = 0.0;
        /// The solver stops once its largest violation is under this.
        tol: f64 = 1e-3, above(0.0);
        /// The most steps for a pair of classes; reaching it gives a warning. Unset, it is 10 million
        /// up to n = 1,000 rows, then 10¹⁰ / n, and at least 100 · n, where scikit-learn has no limit.
        max_iter: Option<usize> as Into = None, Range::or_unset(1.., &["none", "-1"]);
        /// Megabytes for kernel rows during the fit. It changes only the speed.
        cache_size: f64 = 200.0, above(0.0);
    }
}

impl SvcValidParams {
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
        let degree = self.degree.try_into().unwrap_or(u32::MAX);
        KernelFunction { kind: self.kernel, gamma, degree, coef0: self.coef0 }
    }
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
