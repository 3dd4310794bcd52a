//! The best score among a feature's thresholds, several bins at a time and without branches.

use pulp::Simd;

use super::histogram::{BIN_CHUNK, Sums};
use super::splitting::MIN_HESSIAN;

/// The greatest G²/(H + `penalty`), summed over both sides, of any threshold that leaves each side
/// `min_rows` rows; −∞ if there is none. It differs from the exact scan's only by rounding.
#[inline(always)]
pub(super) fn best_score(
    simd: impl Simd,
    bins: &[Sums],
    total: Sums,
    min_rows: f64,
    penalty: f64,
) -> f64 {
    let missing_left = sweep(simd, bins, Sums::default(), total, min_rows, penalty);
    if bins[0].count() == 0.0 {
        return missing_left;
    }
    missing_left.max(sweep(simd, bins, Sums::default() - bins[0], total, min_rows, penalty))
}

/// The best score when the left side is `start` plus the bins up to a threshold.
#[inline(always)]
fn sweep<S: Simd>(
    simd: S,
    bins: &[Sums],
    start: Sums,
    total: Sums,
    min_rows: f64,
    penalty: f64,
) -> f64 {
    // Half the least hessian: rounding must not rule out what the exact scan allows.
    let min_hessian = simd.splat_f64s(MIN_HESSIAN / 2.0);
    let (min_rows, penalty) = (simd.splat_f64s(min_rows), simd.splat_f64s(penalty));
    let total_gradient = simd.splat_f64s(total.gradient());
    let total_hessian = simd.splat_f64s(total.hessian());
    let total_count = simd.splat_f64s(total.count());
    let none = simd.splat_f64s(f64::NEG_INFINITY);
    let (mut before, mut best) = (start, none);
    for chunk in bins.as_chunks::<BIN_CHUNK>().0 {
        // Sums by pairs, so that the chain of dependent additions is half as long.
        let mut lefts = [[0.0; 4]; BIN_CHUNK];
        for at in (0..BIN_CHUNK).step_by(2) {
            lefts[at] = (before + chunk[at]).0;
            before = before + (chunk[at] + chunk[at + 1]);
            lefts[at + 1] = before.0;
        }
        for &vectors in bytemuck::cast_slice::<_, [S::f64s; 4]>(&lefts) {
            let [left_gradient, left_hessian, left_count, _] = simd.deinterleave_shfl_f64s(vectors);
            let right_gradient = simd.sub_f64s(total_gradient, left_gradient);
            let right_hessian = simd.sub_f64s(total_hessian, left_hessian);
            let fewer_rows = simd.min_f64s(left_count, simd.sub_f64s(total_count, left_count));
            let allowed = simd.and_m64s(
                simd.greater_than_or_equal_f64s(fewer_rows, min_rows),
                simd.greater_than_or_equal_f64s(
                    simd.min_f64s(left_hessian, right_hessian),
                    min_hessian,
                ),
            );
            // Over a common denominator, the two fractions take one division.
            let left = simd.add_f64s(left_hessian, penalty);
            let right = simd.add_f64s(right_hessian, penalty);
            let numerator = simd.mul_add_e_f64s(
                simd.mul_f64s(left_gradient, left_gradient),
                right,
                simd.mul_f64s(simd.mul_f64s(right_gradient, right_gradient), left),
            );
            let score = simd.div_f64s(numerator, simd.mul_f64s(left, right));
            best = simd.max_f64s(best, simd.select_f64s(allowed, score, none));
        }
    }
    simd.reduce_max_f64s(best)
}

/// The sum of `bins`, in four independent chains.
#[inline(always)]
pub(super) fn sum(bins: &[Sums]) -> Sums {
    let (chunks, rest) = bins.as_chunks::<4>();
    let [mut a, mut b, mut c, mut d] = [Sums::default(); 4];
    for chunk in chunks {
        (a, b, c, d) = (a + chunk[0], b + chunk[1], c + chunk[2], d + chunk[3]);
    }
    for &bin in rest {
        a = a + bin;
    }
    (a + b) + (c + d)
}
