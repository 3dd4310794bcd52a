//! How unlikely a difference is by chance. Each test gives a standard normal deviate.

use std::f64::consts::{FRAC_2_PI, SQRT_2};

use super::scores::Z;

/// The chance of a deviate above `z`.
pub(super) fn upper_tail(z: f64) -> f64 {
    libm::erfc(z / SQRT_2) / 2.0
}

/// The G-test of whether two samples have the same shares in their bins.
pub(super) fn g_test(first: &[f64], second: &[f64]) -> f64 {
    let bins = first.iter().zip(second).filter(|(a, b)| **a + **b > 0.0).count();
    let freedom = bins.saturating_sub(1).max(1) as f64;
    // Wilson and Hilferty's approximation of the chi-squared distribution.
    let variance = 2.0 / (9.0 * freedom);
    ((g_statistic(first, second) / freedom).cbrt() - 1.0 + variance) / variance.sqrt()
}

/// For two bins, its square root is a deviate.
pub(super) fn g_statistic(first: &[f64], second: &[f64]) -> f64 {
    let sizes = [first, second].map(|counts| counts.iter().sum::<f64>());
    let term = |count: f64, both: f64, size: f64| match count > 0.0 {
        true => 2.0 * count * (count * (sizes[0] + sizes[1]) / (both * size)).ln(),
        false => 0.0,
    };
    let terms = first
        .iter()
        .zip(second)
        .map(|(&a, &b)| term(a, a + b, sizes[0]) + term(b, a + b, sizes[1]));
    terms.sum::<f64>().max(0.0)
}

/// Mann and Whitney's test of whether the second sample lies in later bins than the first.
pub(super) fn rank_test(first: &[f64], second: &[f64]) -> f64 {
    let sizes = [first, second].map(|counts| counts.iter().sum::<f64>());
    let (total, mut below, mut sum, mut squares) = (sizes[0] + sizes[1], 0.0, 0.0, 0.0);
    for (a, b) in first.iter().zip(second) {
        let rank = below + (a + b) / 2.0 - total / 2.0;
        (below, sum, squares) = (below + a + b, sum + b * rank, squares + (a + b) * rank * rank);
    }
    let variance = squares * sizes[0] * sizes[1] / (total * (total - 1.0));
    if variance > 0.0 { sum / variance.sqrt() } else { 0.0 }
}

/// 95% of Student's distribution with these degrees of freedom lies within this distance of 0.
pub(super) fn student_t(freedom: usize) -> f64 {
    let count = freedom as f64;
    if freedom > 1000 {
        let (first, second) = (Z.powi(3) + Z, 5.0 * Z.powi(5) + 16.0 * Z.powi(3) + 3.0 * Z);
        return Z + first / (4.0 * count) + second / (96.0 * count * count);
    }
    // The finite series of Abramowitz and Stegun, 26.7.3 and 26.7.4.
    let within = |t: f64| {
        let angle = (t / count.sqrt()).atan();
        let (mut term, mut sum) = (angle.cos().powi((freedom % 2) as i32), 0.0);
        for power in (freedom % 2..freedom - 1).step_by(2) {
            sum += term;
            term *= angle.cos().powi(2) * (power + 1) as f64 / (power + 2) as f64;
        }
        if freedom % 2 == 1 { FRAC_2_PI * (angle + angle.sin() * sum) } else { angle.sin() * sum }
    };
    let halve = |(low, high): (f64, f64), _| match low.midpoint(high) {
        middle if within(middle) < 0.95 => (middle, high),
        middle => (low, middle),
    };
    (0..50).fold((Z, 13.0), halve).0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quantiles_of_t_are_those_of_the_tables() {
        for (freedom, expected) in
            [(1, 12.706205), (2, 4.302653), (5, 2.570582), (30, 2.042272), (2000, 1.961151)]
        {
            assert!((student_t(freedom) - expected).abs() < 1e-6, "{freedom}");
        }
    }
}
