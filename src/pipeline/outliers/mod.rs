//! How unusual a row is: the mean rank of its distances to other rows, and of an isolation forest's
//! score. benches/outliers.py is the measure of any change here.

pub mod ranking;

use mlshop_estimators::ensemble::{IsolationForest, IsolationTrees};
use mlshop_estimators::estimator::training::location_and_scale;
use mlshop_estimators::estimator::{Estimator, Features, Tags, Task, Training, input, params};
use mlshop_estimators::kernels::{distance, parallel};
use mlshop_estimators::neighbors::NearestNeighbors;
use mlshop_estimators::persist::{Consistency, checked_serde, ensure, ensure_finite};
use mlshop_estimators::prelude::*;
use mlshop_estimators::{Error, Fitted, OutputKind, Result, Targets};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};
use serde::Serialize;

use crate::importance::sample;

/// Distances are to a sample of this many rows.
const SAMPLE: usize = 2_000;
/// The near neighbours. The wide neighbourhood, of a twentieth of the rows, also finds small
/// groups of odd rows.
const NEAR: usize = 5;
/// The weights of the wide distance, the near distance and the forest.
const WEIGHTS: [f64; 3] = [0.6, 0.2, 0.2];
const BATCH: usize = 8_192;

params! {
    DetectorParams {
        /// The seed of the sample and of the forest.
        random_state: u32 = 0;
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Detector {
    /// Each feature's centre and unit.
    centres: Array1<f64>,
    units: Array1<f64>,
    neighbours: NearestNeighbors,
    forest: IsolationTrees,
    /// The three measures of the sample's rows, each sorted.
    measures: [Vec<f64>; 3],
}

checked_serde!(Detector { centres, units, neighbours, forest, measures });

impl Estimator for DetectorParams {
    type Model = Detector;
    const TAGS: Tags =
        Tags { task: Task::OutlierDetection, needs_scaling: false, ..Tags::CLUSTERER };

    fn learn(&self, data: Training<'_>) -> Result<Detector> {
        let all = Vec::from_iter(0..data.rows.nrows());
        if all.len() < 2 * NEAR {
            return Err(Error::data(format!(
                "outliers need {} rows or more to stand out from",
                2 * NEAR
            )));
        }
        let rows = data.rows.select(Axis(0), &sample(&all, SAMPLE, self.random_state));
        let (centres, units): (Vec<f64>, Vec<f64>) =
            rows.columns().into_iter().zip(data.rows.columns()).map(centre_and_unit).unzip();
        let (centres, units) = (Array1::from(centres), Array1::from(units));
        let scaled = (rows - &centres) / &units;
        let wide = (scaled.nrows() / 20).max(NEAR);
        let mut detector = Detector {
            neighbours: NearestNeighbors::params()
                .n_neighbors(wide + 1)
                .fit(&DatasetBase::from(scaled.view()))?,
            forest: IsolationForest::params()
                .random_state(self.random_state)
                .fit(&DatasetBase::from(scaled.view()))?
                .trees,
            centres,
            units,
            measures: Default::default(),
        };
        let measures = detector.measure(scaled.view())?.0;
        for (at, sorted) in detector.measures.iter_mut().enumerate() {
            sorted.extend(measures.iter().map(|row| row[at]));
            sorted.sort_unstable_by(f64::total_cmp);
        }
        Ok(detector)
    }
}

/// The median, and a standard deviation that outliers do not widen: it comes from the range of the
/// middle 80% of the sample.
fn centre_and_unit((sample, all): (ArrayView1<'_, f64>, ArrayView1<'_, f64>)) -> (f64, f64) {
    if all.iter().all(|&value| value == 0.0 || value == 1.0) {
        // Two categories then lie two units apart, however rare they are.
        return (0.0, std::f64::consts::FRAC_1_SQRT_2);
    }
    let mut sorted = sample.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let [low, middle, high] = [1, 5, 9].map(|tenth| sorted[tenth * sorted.len() / 10]);
    (middle, ((high - low) / 2.563).max(location_and_scale(all).1 / 4.0))
}

impl Detector {
    /// Each row's score, and its squared difference from its near neighbours in each feature.
    pub fn assess(&self, rows: ArrayView2<'_, f64>) -> Result<(Vec<f64>, Array2<f64>)> {
        let rows = input::new_rows(Features::Bounded, rows, self.units.len())?;
        let (mut scores, mut differences) = (Vec::new(), Array2::zeros((0, rows.ncols())));
        let far = self.measures[0][self.measures[0].len() * 99 / 100];
        for batch in rows.axis_chunks_iter(Axis(0), BATCH) {
            let (measures, own) = self.measure(((&batch - &self.centres) / &self.units).view())?;
            let score = |row: [f64; 3]| {
                let ranks: f64 =
                    (0..3).map(|at| WEIGHTS[at] * rank(&self.measures[at], row[at])).sum();
                // Ranks do not show how far a row lies beyond nearly all the others.
                1.0 - (1.0 - ranks) * (far / row[0]).min(1.0).powi(4)
            };
            scores.extend(measures.into_iter().map(score));
            differences.append(Axis(0), own.view()).expect("the widths are the same");
        }
        Ok((scores, differences))
    }

    fn measure(&self, scaled: ArrayView2<'_, f64>) -> Result<(Vec<[f64; 3]>, Array2<f64>)> {
        let (found, sample) = (self.neighbours.kneighbors(&scaled)?, self.neighbours.index.rows());
        let scaled = scaled.as_standard_layout();
        let (distances, indices) = (found.distances(), found.indices());
        let (width, mut differences) = (scaled.ncols(), vec![0.0; scaled.len()]);
        let measures = parallel::fill_blocks(
            &mut differences,
            256 * width,
            4096 * scaled.nrows(),
            &|start, block| {
                let rows = (start / width..).zip(block.chunks_mut(width));
                Vec::from_iter(rows.map(|(row, sums)| {
                    // A row of the sample is no neighbour of itself.
                    let first = usize::from(distances[(row, 0)] == 0.0);
                    for &other in indices.slice(s![row, first..first + NEAR]) {
                        let pairs = scaled.row(row).into_iter().zip(sample.row(other));
                        sums.iter_mut()
                            .zip(pairs)
                            .for_each(|(sum, (a, b))| *sum += (a - b).powi(2));
                    }
                    let mean =
                        |count| distances.slice(s![row, first..first + count]).sum() / count as f64;
                    let length = self.forest.mean_path_length(distance::row(scaled.view(), row));
                    [mean(distances.ncols() - 1), mean(NEAR), 1.0 / length.max(0.01)]
                }))
            },
        );
        Ok((
            measures.concat(),
            Array2::from_shape_vec(scaled.dim(), differences).expect("rows are whole"),
        ))
    }

    fn check(&self) -> Consistency {
        let width = self.units.len();
        let fits = self.centres.len() == width
            && self.neighbours.n_features() == width
            && self.neighbours.index.n_neighbors() > NEAR
            && self.forest.is_sound(width)
            && self.units.iter().all(|&unit| unit > 0.0)
            && self.measures.iter().all(|it| it.is_sorted() && it.first() >= Some(&0.0));
        ensure(fits, "its detectors do not match its features")?;
        ensure_finite(self.centres.iter().chain(&self.units).chain(self.measures.iter().flatten()))
    }
}

/// About the share of the sorted values that lie below this one. It goes on rising between and
/// beyond them, so that the oddest rows do not tie.
fn rank(sorted: &[f64], value: f64) -> f64 {
    let below = sorted.partition_point(|&it| it < value);
    let fraction = match (below.checked_sub(1).map(|at| sorted[at]), sorted.get(below)) {
        (Some(low), Some(high)) => (value - low) / (high - low),
        (Some(low), None) => 1.0 - (1.0 + low) / (1.0 + value),
        (None, _) => 1.0,
    };
    (below as f64 - 1.0 + fraction) / sorted.len() as f64
}

impl Fitted for Detector {
    fn n_features(&self) -> usize {
        self.units.len()
    }

    fn output_kind(&self) -> OutputKind<'_> {
        OutputKind::Values
    }

    fn predictions(&self, rows: ArrayView2<'_, f64>) -> Result<Targets> {
        Ok(Targets::Values(self.assess(rows)?.0))
    }
}
