//! Nelder and Mead's search for a minimum, which needs no gradient.

const MAX_ITERATIONS: usize = 400;

/// The lowest point that it finds, and its value. It stops once the corners of its simplex differ
/// by less than `tolerance`. A coordinate whose step is 0 stays as it starts.
pub(super) fn minimise<const N: usize>(
    start: [f64; N],
    steps: [f64; N],
    tolerance: f64,
    mut objective: impl FnMut(&[f64; N]) -> f64,
) -> ([f64; N], f64) {
    let mut valued = |point| (point, objective(&point).min(f64::INFINITY));
    let mut corners = vec![valued(start)];
    for axis in (0..N).filter(|&axis| steps[axis] != 0.0) {
        let mut corner = start;
        corner[axis] += steps[axis];
        corners.push(valued(corner));
    }
    let last = corners.len() - 1;
    let towards = |from: [f64; N], to: [f64; N], share: f64| {
        std::array::from_fn(|axis| from[axis] + share * (to[axis] - from[axis]))
    };
    for _ in 0..MAX_ITERATIONS {
        corners.sort_by(|a, b| a.1.total_cmp(&b.1));
        let (best, worst) = (corners[0], corners[last]);
        if best.1.is_infinite() || worst.1 - best.1 < tolerance {
            break;
        }
        let centre = std::array::from_fn(|axis| {
            corners[..last].iter().map(|corner| corner.0[axis]).sum::<f64>() / last as f64
        });
        let reflected = valued(towards(centre, worst.0, -1.0));
        if reflected.1 < best.1 {
            let expanded = valued(towards(centre, worst.0, -2.0));
            corners[last] = if expanded.1 < reflected.1 { expanded } else { reflected };
        } else if reflected.1 < corners[last - 1].1 {
            corners[last] = reflected;
        } else {
            let side = if reflected.1 < worst.1 { reflected } else { worst };
            match valued(towards(centre, side.0, 0.5)) {
                contracted if contracted.1 < side.1 => corners[last] = contracted,
                _ => {
                    corners[1..].iter_mut().for_each(|it| *it = valued(towards(best.0, it.0, 0.5)))
                }
            }
        }
    }
    corners.sort_by(|a, b| a.1.total_cmp(&b.1));
    corners[0]
}

/// Maps every angle into a range, so that a search needs no bounds and can reach both ends.
pub(super) fn within(low: f64, high: f64, angle: f64) -> f64 {
    low + (high - low) * (1.0 + libm::sin(angle)) / 2.0
}
