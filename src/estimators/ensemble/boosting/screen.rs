//! A branch-free SIMD estimate of a feature's best split gain.

use pulp::Simd;

use super::histogram::BIN_CHUNK;
use super::splitting::MIN_HESSIAN;
use super::sums::Sums;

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
    if total.hessian() < MIN_HESSIAN {
        return f64::NEG_INFINITY;
    }
    // Hessians include the penalty, and rows are counted from the middle.
    let start = Sums([0.0, penalty, -total.count() / 2.0, 0.0]);
    let (gradient, hessian) = (total.gradient(), total.hessian() + 2.0 * penalty);
    // Half the least hessian: rounding must not rule out what the exact scan allows.
    let least = MIN_HESSIAN / 2.0 + penalty;
    let limits = [least * (hessian - least), total.count() / 2.0 - min_rows];
    let mut best = sweep(simd, bins, start, [gradient, hessian], limits);
    if bins[0].count() > 0.0 {
        best = best.max(sweep(simd, bins, start - bins[0], [gradient, hessian], limits));
    }
    (gradient * gradient + best) / hessian
}

/// The greatest (g·H − G·h)² / (h·(H − h)), where g and h are the sums of `start` and the bins up to
/// a threshold. That is H times what the split adds to the score, and takes just one division.
#[inline(always)]
fn sweep<S: Simd>(
    simd: S,
    bins: &[Sums],
    start: Sums,
    [total_gradient, total_hessian]: [f64; 2],
    [least_product, most_off_centre]: [f64; 2],
) -> f64 {
    let minus_gradient = simd.splat_f64s(-total_gradient);
    let total_hessian = simd.splat_f64s(total_hessian);
    let least_product = simd.splat_f64s(least_product);
    let most_off_centre = simd.splat_f64s(most_off_centre);
    // pulp's `abs_f64s` is not always inlined.
    let all_but_sign = simd.splat_f64s(f64::from_bits(u64::MAX >> 1));
    let none = simd.splat_f64s(f64::NEG_INFINITY);
    let (mut before, mut best) = (start, none);
    for chunk in bins.as_chunks::<BIN_CHUNK>().0 {
        // Sums by pairs, so that the chain of dependent additions is half as long.
        let mut lefts = [[0.0; 4]; BIN_CHUNK];
        for pair in 0..BIN_CHUNK / 2 {
            let at = 2 * pair;
            lefts[at] = before.plus(simd, chunk[at]).0;
            before = before.plus(simd, chunk[at].plus(simd, chunk[at + 1]));
            lefts[at + 1] = before.0;
        }
        for &vectors in bytemuck::cast_slice::<_, [S::f64s; 4]>(&lefts) {
            let [gradient, hessian, off_centre, _] = simd.deinterleave_shfl_f64s(vectors);
            let product = simd.mul_f64s(hessian, simd.sub_f64s(total_hessian, hessian));
            let allowed = simd.and_m64s(
                simd.less_than_or_equal_f64s(
                    simd.and_f64s(off_centre, all_but_sign),
                    most_off_centre,
                ),
                simd.greater_than_or_equal_f64s(product, least_product),
            );
            let excess = simd.mul_add_e_f64s(
                gradient,
                total_hessian,
                simd.mul_f64s(minus_gradient, hessian),
            );
            let score = simd.div_f64s(simd.mul_f64s(excess, excess), product);
            best = simd.max_f64s(best, simd.select_f64s(allowed, score, none));
        }
    }
    simd.reduce_max_f64s(best)
}

/// The sum of `bins`, in four independent chains.
#[inline(always)]
pub(super) fn sum(simd: impl Simd, bins: &[Sums]) -> Sums {
    let (chunks, rest) = bins.as_chunks::<4>();
    let [mut a, mut b, mut c, mut d] = [Sums::ZERO; 4];
    for chunk in chunks {
        (a, b, c, d) = (
            a.plus(simd, chunk[0]),
            b.plus(simd, chunk[1]),
            c.plus(simd, chunk[2]),
            d.plus(simd, chunk[3]),
        );
    }
    for &bin in rest {
        a = a.plus(simd, bin);
    }
    a.plus(simd, b).plus(simd, c.plus(simd, d))
}
