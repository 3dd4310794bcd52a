//! Seeded tables, by the recipe of `tests/oracle/trees.py`.

use mlshop::ndarray::{Array1, Array2};
use mlshop::random::RandomState;

/// The letters that stand for kinds of column without gaps.
pub const KINDS: &[u8] = b"ubfmcdnswz";

fn cell(kind: char, draw: f64, row: usize, previous: f64) -> f64 {
    match kind {
        'u' => draw - 0.5,
        'b' => (draw * 2.0).floor(),
        'f' => (draw * 4.0).floor(),
        'm' => (draw * 300.0).floor(),
        'c' => 2.5,
        'd' => previous,
        'n' => (draw * 40.0).floor().powi(2) * 3e-9,
        's' => (row / 3) as f64,
        'w' => (draw - 0.5) * draw * 6e38,
        'z' => (draw - 0.8).max(0.0),
        'g' if draw * 7.0 % 1.0 > 0.3 * draw => draw,
        'h' if draw * 7.0 % 1.0 > 0.3 => (draw * 4.0).floor(),
        'o' if draw < 0.6 => 1.0,
        'g' | 'h' | 'o' | 'x' => f64::NAN,
        _ => panic!("no column is of the kind {kind}"),
    }
}

/// Features, and a noisy signal between 0 and 1 that depends on the first three.
pub fn table(seed: u32, rows: usize, columns: &str) -> (Array2<f64>, Array1<f64>) {
    let mut random = RandomState::new(seed);
    let (mut features, mut signal) = (Array2::zeros((rows, columns.len())), Array1::zeros(rows));
    for row in 0..rows {
        let draws: Vec<f64> = (0..columns.len() + 3).map(|_| random.unit()).collect();
        let mut previous = 0.0;
        for (column, kind) in columns.chars().enumerate() {
            previous = cell(kind, draws[column], row, previous);
            features[[row, column]] = previous;
        }
        signal[row] = 0.4 * draws[0] + 0.5 * draws[1] * draws[2] + 0.1 * draws[draws.len() - 1];
    }
    (features, signal)
}

/// The signal, cut into at most `levels` classes.
pub fn classes(signal: &Array1<f64>, levels: usize) -> Array1<usize> {
    signal.mapv(|value| (value * levels as f64) as usize)
}
