//! Activation functions: ReLU, logistic, tanh and softmax.

use std::f32::consts::LOG2_E;
use std::fmt::{self, Display};
use std::str::FromStr;

use linfa::Float;
use pulp::{Simd, WithSimd};
use serde::{Deserialize, Serialize};

use crate::kernels::dispatch::instruction_set;
use crate::kernels::vectorised;
use crate::{Error, Result};

/// What a layer does to its weighted sums.
///
/// It parses from Keras's names and from scikit-learn's, such as `"relu"` and `"logistic"`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Activation {
    /// Nothing; `linear` in Keras.
    Identity,
    /// `max(0, x)`
    Relu,
    /// `1 / (1 + exp(-x))`; `sigmoid` in Keras.
    Logistic,
    /// The hyperbolic tangent.
    Tanh,
    /// Exponentials that sum to 1 over the layer's units: class probabilities.
    Softmax,
}

impl Activation {
    /// Turns sums into outputs, in rows of `units`. NaN stays NaN, so that training notices it.
    pub(super) fn apply(self, values: &mut [f32], units: usize) {
        match self {
            Self::Identity => {}
            Self::Relu => vectorised!(for value in values {
                *value = if *value < 0.0 { 0.0 } else { *value };
            }),
            Self::Logistic => logistic(values),
            Self::Tanh => tanh(values),
            Self::Softmax => {
                values.chunks_exact_mut(units).for_each(|row| softmax(row, libm::expf))
            }
        }
    }

    /// Turns the gradient at the outputs into the gradient at the sums.
    pub(super) fn backward<F: Float>(self, gradient: &mut [F], outputs: &[F], units: usize) {
        match self {
            Self::Identity => {}
            Self::Relu => {
                chain_rule(gradient, outputs, |g, y| if y > F::zero() { g } else { F::zero() })
            }
            Self::Logistic => chain_rule(gradient, outputs, |g, y| g * y * (F::one() - y)),
            Self::Tanh => chain_rule(gradient, outputs, |g, y| g * (F::one() - y * y)),
            Self::Softmax => {
                for (row, outputs) in gradient.chunks_mut(units).zip(outputs.chunks(units)) {
                    let mean: F = row.iter().zip(outputs).map(|(&g, &y)| g * y).sum();
                    chain_rule(row, outputs, |g, y| y * (g - mean));
                }
            }
        }
    }
}

impl Display for Activation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Identity => "identity",
            Self::Relu => "relu",
            Self::Logistic => "logistic",
            Self::Tanh => "tanh",
            Self::Softmax => "softmax",
        })
    }
}

impl FromStr for Activation {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "identity" | "linear" => Ok(Self::Identity),
            "relu" => Ok(Self::Relu),
            "logistic" | "sigmoid" => Ok(Self::Logistic),
            "tanh" => Ok(Self::Tanh),
            "softmax" => Ok(Self::Softmax),
            _ => Err(Error::parameter(
                "activation",
                format_args!("{name:?}"),
                "identity, relu, logistic, tanh or softmax",
            )),
        }
    }
}

fn chain_rule<F: Copy>(gradient: &mut [F], outputs: &[F], rule: impl Fn(F, F) -> F) {
    vectorised!(for (grad, &output) in gradient.iter_mut().zip(outputs) {
        *grad = rule(*grad, output);
    });
}

#[inline(always)]
pub(super) fn softmax<F: Float>(row: &mut [F], exp: impl Fn(F) -> F) {
    let largest = row.iter().fold(F::neg_infinity(), |largest, &value| largest.max(value));
    for value in row.iter_mut() {
        *value = exp(*value - largest);
    }
    let total: F = row.iter().copied().sum();
    for value in row {
        *value /= total;
    }
}

pub(super) fn logistic(values: &mut [f32]) {
    instruction_set().dispatch(TanhOrLogistic::<false>(values));
}

pub(super) fn tanh(values: &mut [f32]) {
    instruction_set().dispatch(TanhOrLogistic::<true>(values));
}

/// Applies the hyperbolic tangent, or else the logistic function, a vector at a time.
struct TanhOrLogistic<'a, const TANH: bool>(&'a mut [f32]);

impl<const TANH: bool> TanhOrLogistic<'_, TANH> {
    #[inline(always)]
    fn of<S: Simd>(simd: S, x: S::f32s) -> S::f32s {
        let grown = exp_m1(simd, if TANH { simd.add_f32s(x, x) } else { simd.neg_f32s(x) });
        let numerator = if TANH { grown } else { simd.splat_f32s(1.0) };
        simd.div_f32s(numerator, simd.add_f32s(grown, simd.splat_f32s(2.0)))
    }
}

impl<const TANH: bool> WithSimd for TanhOrLogistic<'_, TANH> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (vectors, rest) = S::as_mut_simd_f32s(self.0);
        for vector in vectors {
            *vector = Self::of(simd, *vector);
        }
        if !rest.is_empty() {
            simd.partial_store_f32s(rest, Self::of(simd, simd.partial_load_f32s(rest)));
        }
    }
}

/// `exp(x) - 1`, with `x` held within ±30: both curves are flat there, and nothing underflows.
#[inline(always)]
fn exp_m1<S: Simd>(simd: S, x: S::f32s) -> S::f32s {
    /// Adding 1.5 · 2²³ rounds to a whole number and leaves it, with the exponent's bias, in the
    /// lowest bits.
    const ROUNDER: f32 = 12_582_912.0 + 127.0;
    /// The logarithm of 2 in two parts, the first so short that its multiples are exact.
    const LN_2: [f32; 2] = [355.0 / 512.0, -2.121_944_4e-4];
    const TAYLOR: [f32; 6] = [1.0 / 720.0, 1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0];

    let (low, high) = (simd.splat_f32s(-30.0), simd.splat_f32s(30.0));
    let x = simd.select_f32s(simd.less_than_f32s(x, low), low, x);
    let x = simd.select_f32s(simd.less_than_f32s(high, x), high, x);

    // x = n · ln 2 + r, so that exp(x) - 1 = 2ⁿ · (exp(r) - 1) + 2ⁿ - 1.
    let rounded = simd.mul_add_e_f32s(x, simd.splat_f32s(LOG2_E), simd.splat_f32s(ROUNDER));
    let n = simd.sub_f32s(rounded, simd.splat_f32s(ROUNDER));
    let r = simd.mul_add_e_f32s(n, simd.splat_f32s(-LN_2[0]), x);
    let r = simd.mul_add_e_f32s(n, simd.splat_f32s(-LN_2[1]), r);
    let exponent = simd.mul_u32s(simd.transmute_u32s_f32s(rounded), simd.splat_u32s(1 << 23));
    let power = simd.transmute_f32s_u32s(exponent);

    let mut series = simd.splat_f32s(1.0 / 5040.0);
    for coefficient in TAYLOR {
        series = simd.mul_add_e_f32s(series, r, simd.splat_f32s(coefficient));
    }
    simd.mul_add_e_f32s(power, simd.mul_f32s(series, r), simd.sub_f32s(power, simd.splat_f32s(1.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(fast: fn(&mut [f32]), naive: fn(f64) -> f64) {
        let mut inputs: Vec<f32> = (-4000..=4000).map(|step| step as f32 / 97.0).collect();
        inputs.extend([1e-20, -1e-6, 1e30, f32::INFINITY, f32::NEG_INFINITY]);
        for length in 1..=35 {
            let mut outputs = inputs.clone();
            outputs.chunks_mut(length).for_each(fast);
            for (&x, &y) in inputs.iter().zip(&outputs) {
                let exact = naive(x.into());
                let error = (f64::from(y) - exact).abs();
                assert!(error <= 4e-7 * exact.abs() + 1e-13, "at {x}: {y} against {exact}");
            }
        }
    }

    #[test]
    fn the_vector_curves_match_the_naive_ones() {
        crate::kernels::dispatch::on_every_instruction_set(|| {
            assert_close(tanh, f64::tanh);
            assert_close(logistic, |x| 1.0 / (1.0 + (-x).exp()));
        });
    }

    #[test]
    fn nan_is_never_hidden() {
        for name in ["identity", "relu", "logistic", "tanh", "softmax"] {
            let activation: Activation = name.parse().unwrap();
            assert_eq!(activation.to_string(), name);
            let mut values = [f32::NAN, 1.0];
            activation.apply(&mut values, 2);
            assert!(values[0].is_nan(), "{name}");
        }
    }
}
