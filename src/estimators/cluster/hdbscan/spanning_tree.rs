//! HDBSCAN's minimum spanning tree under mutual reachability, by Prim's method.

use ndarray::ArrayView2;

use crate::kernels::cancel::checkpoint;
use crate::kernels::vectorised;

const LANES: usize = 32;

/// Rows that are not yet in the tree, side by side. One that has joined it is infinitely far.
struct Panel {
    rows: [usize; LANES],
    columns: Vec<[f64; LANES]>,
    cores: [f64; LANES],
    /// Each one's distance from the tree, and the row there that it is nearest to.
    distances: [f64; LANES],
    sources: [usize; LANES],
}

/// The edges as `(from, to, distance)`, in scikit-learn's order: of equal ones, the first row's.
pub fn spanning_tree(
    rows: ArrayView2<'_, f64>,
    cores: &[f64],
    alpha: f64,
) -> Vec<(usize, usize, f64)> {
    let outside = Vec::from_iter((1..cores.len()).map(|row| (row, 0, f64::MAX)));
    let (mut panels, mut edges, mut latest) = (pack(&outside, rows, cores), Vec::new(), 0);
    while edges.len() + 1 < cores.len() {
        let (mut least, mut nearest, point) = (f64::INFINITY, 0, rows.row(latest).to_vec());
        let all = &mut panels[..];
        let leasts: Vec<f64> = vectorised!({
            let mut leasts = Vec::with_capacity(all.len());
            for panel in all {
                leasts.push(panel.approach(latest, &point, cores[latest], alpha));
            }
            leasts
        });
        for (at, own) in leasts.into_iter().enumerate() {
            (least, nearest) = if own < least { (own, at) } else { (least, nearest) };
        }
        let panel = &mut panels[nearest];
        let lane = panel.distances.iter().position(|&it| it == least).unwrap_or(0);
        latest = panel.rows[lane];
        edges.push((panel.sources[lane], latest, least));
        (panel.distances[lane], panel.cores[lane]) = (f64::INFINITY, f64::INFINITY);
        if edges.len() % 512 == 0 {
            checkpoint();
            let lanes = panels.iter().flat_map(|it| {
                (0..LANES).map(|at| (it.rows[at], it.sources[at], it.distances[at]))
            });
            panels = pack(&Vec::from_iter(lanes.filter(|it| it.2.is_finite())), rows, cores);
        }
    }
    edges
}

/// `outside` holds each row with its source and distance.
fn pack(outside: &[(usize, usize, f64)], cells: ArrayView2<'_, f64>, cores: &[f64]) -> Vec<Panel> {
    let panel = |chunk: &[(usize, usize, f64)]| {
        let lanes: [_; LANES] =
            std::array::from_fn(|at| chunk.get(at).copied().unwrap_or((0, 0, f64::INFINITY)));
        Panel {
            rows: lanes.map(|it| it.0),
            columns: cells
                .columns()
                .into_iter()
                .map(|column| lanes.map(|it| column[it.0]))
                .collect(),
            cores: lanes.map(|it| if it.2.is_finite() { cores[it.0] } else { f64::INFINITY }),
            distances: lanes.map(|it| it.2),
            sources: lanes.map(|it| it.1),
        }
    };
    outside.chunks(LANES).map(panel).collect()
}

impl Panel {
    /// Takes in a row that has joined the tree, and gives the least distance from the tree.
    #[inline(always)]
    fn approach(&mut self, row: usize, point: &[f64], core: f64, alpha: f64) -> f64 {
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        let mut squares = [0.0; LANES];
        for (column, own) in self.columns.iter().zip(point) {
            for lane in 0..LANES {
                squares[lane] += (own - column[lane]) * (own - column[lane]);
            }
        }
        for (lane, square) in squares.into_iter().enumerate() {
            let distance = larger(larger(core, self.cores[lane]), square.sqrt() / alpha);
            let is_nearer = distance < self.distances[lane];
            self.sources[lane] = if is_nearer { row } else { self.sources[lane] };
            self.distances[lane] = if is_nearer { distance } else { self.distances[lane] };
        }
        // Numbers from 0 up sort as their bits do, whose minimum can be taken in any order.
        f64::from_bits(self.distances.iter().map(|it| it.to_bits()).fold(u64::MAX, u64::min))
    }
}
