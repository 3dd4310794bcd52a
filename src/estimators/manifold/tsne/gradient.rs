//! The gradient of t-SNE in two dimensions (van der Maaten and Hinton, 2008).
//!
//! The repulsion is summed over all pairs. In vector lanes that is quicker than Barnes and Hut's
//! approximation, up to tens of thousands of points.

use crate::kernels::parallel::map_blocks;
use crate::kernels::vectorised;

const LANES: usize = 16;
/// Where the points lie that fill the last vector. Their squared closeness rounds to 0.
const FAR: f32 = 1e15;

/// The divergence, if `with_divergence`, and the gradient. The affinities are a CSR matrix.
pub fn gradient(
    points: &[f32],
    (affinities, starts, neighbours): (&[f64], &[i32], &[i32]),
    with_divergence: bool,
) -> (f64, Vec<f32>) {
    let points = points.as_chunks::<2>().0;
    let lanes = |axis: usize, points: &[[f32; 2]]| {
        std::array::from_fn(|at| points.get(at).map_or(FAR, |it| it[axis]))
    };
    let panels =
        Vec::from_iter(points.chunks(LANES).map(|points| [lanes(0, points), lanes(1, points)]));
    let forces = |at: usize| {
        let ([x, y], mut pull, mut surprise) = (points[at], [0.0; 2], 0.0);
        for place in starts[at] as usize..starts[at + 1] as usize {
            let [dx, dy] = points[neighbours[place] as usize];
            let (dx, dy, affinity) = (x - dx, y - dy, affinities[place]);
            let spread = 1.0 + dx * dx + dy * dy;
            let strength = affinity as f32 / spread;
            pull = [pull[0] + strength * dx, pull[1] + strength * dy];
            if with_divergence && affinity > 0.0 {
                surprise += affinity * (affinity * f64::from(spread)).ln();
            }
        }
        let panels = &panels;
        (pull, vectorised!(repulsion(x, y, panels)), surprise)
    };
    let block = |rows: std::ops::Range<usize>| Vec::from_iter(rows.map(forces));
    let forces = map_blocks(points.len(), 64, 8 * points.len().pow(2), &block).concat();

    // A point's closeness to itself is 1, and does not count.
    let total = forces.iter().map(|it| f64::from(it.1[2]) - 1.0).sum::<f64>().max(f64::EPSILON);
    let surprise: f64 = forces.iter().map(|it| it.2).sum();
    let mass: f64 = if with_divergence { affinities.iter().sum() } else { 0.0 };
    let gradient = forces
        .iter()
        .flat_map(|(pull, push, _)| [0, 1].map(|it| 4.0 * (pull[it] - push[it] / total as f32)));
    (surprise + mass * total.ln(), gradient.collect())
}

/// The push of all points on one, along each axis, and the sum of their closeness to it.
#[inline(always)]
fn repulsion(x: f32, y: f32, panels: &[[[f32; LANES]; 2]]) -> [f32; 3] {
    let [mut along_x, mut along_y, mut total] = [[0.0; LANES]; 3];
    for [xs, ys] in panels {
        for lane in 0..LANES {
            let (dx, dy) = (x - xs[lane], y - ys[lane]);
            let closeness = 1.0 / (1.0 + dx * dx + dy * dy);
            along_x[lane] += closeness * closeness * dx;
            along_y[lane] += closeness * closeness * dy;
            total[lane] += closeness;
        }
    }
    [along_x, along_y, total].map(|lanes| lanes.iter().sum())
}
