//! Gradient descent with momentum, and a gain for each coordinate (Jacobs, 1988).

use sprs::CsMatI;

use super::TsneValidParams;
use super::gradient::gradient;
use crate::Result;
use crate::estimator::Training;

/// The iterations in which the affinities are exaggerated, so that clusters form.
pub(super) const EARLY_ITERATIONS: u32 = 250;
const ITERATIONS_PER_CHECK: usize = 50;
const MIN_GAIN: f32 = 0.01;

/// Moves the points, and returns their divergence and the iterations taken.
pub(super) fn descend(
    points: &mut [f32],
    affinities: &CsMatI<f64, i32>,
    params: &TsneValidParams,
    data: Training<'_>,
) -> Result<(f64, usize)> {
    let TsneValidParams { early_exaggeration, max_iter, n_iter_without_progress, .. } = *params;
    let by_size = (affinities.rows() as f64 / early_exaggeration / 4.0).max(50.0);
    let (rate, early) = (params.learning_rate.unwrap_or(by_size) as f32, EARLY_ITERATIONS as usize);
    let (starts, neighbours) = (affinities.proper_indptr(), affinities.indices());
    let exaggerated = Vec::from_iter(affinities.data().iter().map(|it| it * early_exaggeration));
    let mut n_iter = 0;
    for (values, momentum, end, patience) in [
        (&exaggerated[..], 0.5, early, early),
        (affinities.data(), 0.8, max_iter, n_iter_without_progress),
    ] {
        let (mut steps, mut gains) = (vec![0.0; points.len()], vec![1.0; points.len()]);
        let (mut least, mut least_at) = (f64::INFINITY, n_iter);
        while n_iter < end {
            (data.progress)(n_iter, max_iter)?;
            n_iter += 1;
            let is_check = n_iter % ITERATIONS_PER_CHECK == 0;
            let (divergence, slopes) = gradient(points, (values, &starts, neighbours), is_check);
            let mut squares = 0.0;
            for (at, slope) in slopes.into_iter().enumerate() {
                let keeps_direction = steps[at] * slope < 0.0;
                gains[at] =
                    MIN_GAIN.max(if keeps_direction { gains[at] + 0.2 } else { gains[at] * 0.8 });
                steps[at] = momentum * steps[at] - rate * gains[at] * slope;
                points[at] += steps[at];
                squares += f64::from(gains[at] * slope).powi(2);
            }
            if is_check && divergence < least {
                (least, least_at) = (divergence, n_iter);
            }
            if is_check && (n_iter - least_at > patience || squares.sqrt() <= params.min_grad_norm)
            {
                break;
            }
        }
    }
    Ok((gradient(points, (affinities.data(), &starts, neighbours), true).0, n_iter))
}
