//! The parameters of the support vector classifier and regressor.

use super::kernel::{Gamma, Kernel};
use super::{Svc, Svr};
use crate::ClassWeight;
use crate::estimator::{ParamType, Range, Value, above, choices};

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

/// Declares the parameters that every support vector machine has, before its own.
#[macro_export]
#[doc(hidden)]
macro_rules! svm_params {
    ($name:ident $(: $builder:ident => $valid:ident)? { $($own:tt)* } $($rest:tt)*) => {
        $crate::estimator::params! {
            $name $(: $builder => $valid)? {
                /// The penalty for a training row on the wrong side of the margin.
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
                $($own)*
            }
            $($rest)*
        }
    };
}

pub use svm_params;

svm_params! {
    Svc: SvcParams => SvcValidParams {
        /// The most steps for a pair of classes; reaching it gives a warning. Unset, it is 10 million
        /// up to n = 1,000 rows, then 10¹⁰ / n, and at least 100 · n, where scikit-learn has no limit.
        max_iter: Option<usize> as Into = None, Range::or_unset(1.., &["none", "-1"]);
        /// Megabytes for kernel rows during the fit. It changes only the speed.
        cache_size: f64 = 200.0, above(0.0);
    }
    rare {
        /// What `C` is multiplied by for the rows of each class.
        class_weight: Option<ClassWeight> as Into = None;
    }
}

svm_params! {
    Svr: SvrParams => SvrValidParams {
        /// Errors up to this size cost nothing.
        epsilon: f64 = 0.1, 0.0..;
    }
    rare {
        /// The most steps; reaching it gives a warning. Unset, it is that of the classifier.
        max_iter: Option<usize> as Into = None, Range::or_unset(1.., &["none", "-1"]);
        /// Megabytes for kernel rows during the fit. It changes only the speed.
        cache_size: f64 = 200.0, above(0.0);
    }
}
