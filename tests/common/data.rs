//! Seeded inputs. Only exact or correctly rounded operations are used, in the same order as in
//! `tests/oracle/common.py`, so a fixture needs to hold only the recipe and the answers.

use mlshop::linfa::Dataset;
use mlshop::ndarray::{Array1, Array2, Axis, Ix1};
use mlshop::random::RandomState;
use serde::Deserialize;

/// Values in `[0, 1)`, as NumPy's `random_sample((rows, columns))`.
pub fn uniform(random: &mut RandomState, rows: usize, columns: usize) -> Array2<f64> {
    Array2::from_shape_simple_fn((rows, columns), || random.unit())
}

/// Bell-shaped values with mean 0 and variance 1.
pub fn bell(random: &mut RandomState, rows: usize, columns: usize) -> Array2<f64> {
    let draw = || (random.unit() + random.unit() + random.unit() - 1.5) * 2.0;
    Array2::from_shape_simple_fn((rows, columns), draw)
}

/// Numbers in `0..kinds`, as NumPy's `randint(kinds, size=count)`.
pub fn codes(random: &mut RandomState, count: usize, kinds: usize) -> Array1<usize> {
    (0..count).map(|_| random.below(kinds)).collect()
}

/// What the features of a [`Recipe`] are like.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Texture {
    /// No two values are equal.
    Smooth,
    /// Small whole numbers, so ties abound.
    Whole,
    /// Smooth, but the last quarter of the rows repeat the first ones (their targets do not), the
    /// second column is constant, and from three columns on the last repeats the first.
    Awkward,
}

/// Rows in overlapping blobs, one per class.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Recipe {
    pub seed: u32,
    pub rows: usize,
    pub columns: usize,
    pub classes: usize,
    pub texture: Texture,
}

/// What a [`Recipe`] makes.
#[derive(Clone, Debug)]
pub struct Sample {
    pub features: Array2<f64>,
    /// The blob of each row.
    pub labels: Array1<usize>,
    /// A noisy linear function of the features; a whole number for the `Whole` texture.
    pub values: Array1<f64>,
}

impl Recipe {
    pub fn make(&self) -> Sample {
        let Self { seed, rows, columns, classes, texture } = *self;
        let mut random = RandomState::new(seed);
        let centres = bell(&mut random, classes, columns) * 1.5;
        let labels = codes(&mut random, rows, classes);
        let mut features = bell(&mut random, rows, columns);
        features += &centres.select(Axis(0), &labels.to_vec());
        match texture {
            Texture::Smooth => {}
            Texture::Whole => features.mapv_inplace(f64::floor),
            Texture::Awkward => make_awkward(&mut features),
        }
        let slopes = bell(&mut random, 1, columns);
        let mut values = bell(&mut random, rows, 1).remove_axis(Axis(1));
        for (column, &slope) in features.columns().into_iter().zip(&slopes) {
            values += &(&column * slope);
        }
        if texture == Texture::Whole {
            values.mapv_inplace(f64::floor);
        }
        Sample { features, labels, values }
    }
}

fn make_awkward(features: &mut Array2<f64>) {
    let (rows, columns) = features.dim();
    for copy in 0..rows / 4 {
        let original = features.row(copy).to_owned();
        features.row_mut(rows - rows / 4 + copy).assign(&original);
    }
    if columns > 1 {
        features.column_mut(1).fill(0.1);
    }
    if columns > 2 {
        let first = features.column(0).to_owned();
        features.column_mut(columns - 1).assign(&first);
    }
}

impl Sample {
    pub fn labelled(&self) -> Dataset<f64, usize, Ix1> {
        Dataset::new(self.features.clone(), self.labels.clone())
    }

    pub fn valued(&self) -> Dataset<f64, f64, Ix1> {
        Dataset::new(self.features.clone(), self.values.clone())
    }
}
