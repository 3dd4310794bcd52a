//! `exp`, `ln` and `tanh` without branches or calls, so that loops over them are vectorised.

// ln 2 in two parts, the first short enough that its multiples are exact.
const LN_2_HIGH: f64 = 0.693_145_751_953_125;
const LN_2_LOW: f64 = 1.428_606_820_309_417_3e-6;

/// Splits eˣ, for x ≤ 710, into a power of two `s` and a small `p` with eˣ = s · (1 + p).
#[inline(always)]
fn exp_parts(x: f64) -> (f64, f64) {
    // Adding 1.5 · 2⁵² rounds to a whole number and leaves it in the lowest bits.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    // 1/2!, 1/3!, ..., 1/13!
    const TAYLOR: [f64; 12] = {
        let (mut terms, mut factorial, mut n) = ([0.0; 12], 1.0, 0);
        while n < 12 {
            factorial *= (n + 2) as f64;
            terms[n] = 1.0 / factorial;
            n += 1;
        }
        terms
    };

    // At this floor the power of two has the bits of 0, so nothing is ever subnormal for long.
    let x = if x < -709.0 { -709.0 } else { x };
    let shifted = x * std::f64::consts::LOG2_E + ROUNDER;
    let exponent = shifted - ROUNDER;
    let r = x - exponent * LN_2_HIGH - exponent * LN_2_LOW;
    // Even and odd terms apart, which halves the chain of dependent steps.
    let (square, mut even, mut odd) = (r * r, TAYLOR[10], TAYLOR[11]);
    for n in [8, 6, 4, 2, 0] {
        even = even * square + TAYLOR[n];
        odd = odd * square + TAYLOR[n + 1];
    }
    (f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52), r + square * (even + r * odd))
}

/// eˣ for x ≤ 0, within two units of the last place; 0 below about −708.
#[inline(always)]
pub fn exp_of_negative(x: f64) -> f64 {
    let (scale, rest) = exp_parts(x);
    scale * (1.0 + rest)
}

/// As [`exp_of_negative`] for any x; infinite above about 709.4.
#[inline(always)]
pub(crate) fn exp(x: f64) -> f64 {
    // At this ceiling the power of two has the bits of infinity.
    let (scale, rest) = exp_parts(if x > 710.0 { 710.0 } else { x });
    scale * (1.0 + rest)
}

/// The natural logarithm of a positive, normal number, within two units of the last place.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    const TWO_52: f64 = (1u64 << 52) as f64;
    // x = 2ᵏ · m, with m between √½ and √2. The offset makes the exponent field carry at √2.
    let offset = 1f64.to_bits() - std::f64::consts::FRAC_1_SQRT_2.to_bits();
    let biased = x.to_bits().wrapping_add(offset) >> 52;
    let k = f64::from_bits(TWO_52.to_bits() | biased) - (TWO_52 + 1023.0);
    let m = f64::from_bits(x.to_bits().wrapping_sub(biased.wrapping_sub(1023) << 52));
    // ln m = 2 artanh s = 2 (s + s³/3 + s⁵/5 + ...), and 2s = f − s·f.
    let f = m - 1.0;
    let s = f / (m + 1.0);
    let (square, mut series) = (s * s, 0.0);
    for odd in [21.0, 19.0, 17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0] {
        series = (series + 2.0 / odd) * square;
    }
    k * LN_2_HIGH + (f - s * (f - series) + k * LN_2_LOW)
}

#[inline(always)]
pub(crate) fn tanh(x: f64) -> f64 {
    let (scale, rest) = exp_parts(-2.0 * x.abs());
    let exp_minus_one = scale * rest + (scale - 1.0);
    (exp_minus_one / (exp_minus_one + 2.0)).copysign(x)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::noise;

    #[test]
    fn all_match_the_standard_library() {
        for size in [1e-300, 1e-9, 0.3, 2.0, 30.0, 700.0] {
            for x in noise(1, 5000).into_iter().map(|x| x * size) {
                let (found, exact) = (exp_of_negative(-x.abs()), (-x.abs()).exp());
                assert!((found - exact).abs() <= 2.0 * f64::EPSILON * exact, "exp(-|{x}|)");
                assert!((exp(x) - x.exp()).abs() <= 2.0 * f64::EPSILON * x.exp(), "exp({x})");
                let (found, exact) = (ln(x.exp()), x.exp().ln());
                assert!((found - exact).abs() <= 2.0 * f64::EPSILON * exact.abs(), "ln(exp({x}))");
                let (found, exact) = (tanh(x), x.tanh());
                assert!((found - exact).abs() <= 4.0 * f64::EPSILON * exact.abs(), "tanh({x})");
            }
        }
        assert_eq!([0.0, -800.0, f64::NEG_INFINITY].map(exp_of_negative), [1.0, 0.0, 0.0]);
        assert_eq!([709.9, 1e9, f64::INFINITY].map(exp), [f64::INFINITY; 3]);
        assert_eq!([0.0, 1e9, f64::NEG_INFINITY].map(tanh), [0.0, 1.0, -1.0]);
    }
}
