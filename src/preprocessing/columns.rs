//! The range and mean of each column, exact for constant columns and safe at any magnitude.

use std::fmt::Display;
use std::ops::Range;

use ndarray::{ArrayView1, ArrayView2, Axis};

use crate::estimator::input;
use crate::{Error, Result};

/// Values that one task works through; smaller inputs stay on the calling thread.
const TASK_VALUES: usize = 1 << 17;

/// The rows of one task, when each has `width` values.
pub(crate) fn task_rows(width: usize) -> usize {
    TASK_VALUES.div_ceil(width)
}

/// Halves `rows` down to runs of at most `run` rows, works on those in parallel and merges the
/// results. The tree depends on the sizes alone, so sums are the same on any number of threads.
pub(crate) fn reduce_rows<T: Send>(
    rows: Range<usize>,
    run: usize,
    work: &(dyn Fn(Range<usize>) -> T + Sync),
    merge: &(dyn Fn(T, T) -> T + Sync),
) -> T {
    if rows.len() <= run {
        return work(rows);
    }
    let middle = rows.start.midpoint(rows.end);
    let (first, second) = rayon::join(
        || reduce_rows(rows.start..middle, run, work, merge),
        || reduce_rows(middle..rows.end, run, work, merge),
    );
    merge(first, second)
}

/// The power of two that brings `magnitude` near 1. Multiplying by it rounds nothing, and keeps
/// squares of values such as 1e200 and 1e-200 within `f64`.
pub(crate) fn normaliser(magnitude: f64) -> f64 {
    libm::ldexp(1.0, -libm::frexp(magnitude).1.clamp(-1000, 1000))
}

/// What one pass tells of a column.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Column {
    pub(crate) min: f64,
    pub(crate) max: f64,
    /// The mean is kept in two parts, the first value and the way from there. Their rounded sum
    /// would leave a column far from 0 off centre.
    pub(crate) origin: f64,
    pub(crate) offset: f64,
}

impl Column {
    /// Summarises every column of a non-empty, row-major matrix, and checks that it is finite.
    pub(crate) fn all(rows: ArrayView2<'_, f64>) -> Result<Vec<Self>> {
        let (values, (count, width)) = (input::flat(rows), rows.dim());
        let (origin, weight) = (&values[..width], normaliser(count as f64));
        let work = |run: Range<usize>| {
            let run = &values[run.start * width..run.end * width];
            pulp::Arch::new().dispatch(
                #[inline(always)]
                || Scan::of(run, origin, weight),
            )
        };
        let scan = reduce_rows(0..count, task_rows(width), &work, &Scan::merge);
        let column = |at: usize| Self {
            min: scan.min[at],
            max: scan.max[at],
            origin: origin[at],
            offset: scan.sum[at] / (weight * count as f64),
        };
        let columns: Vec<Self> = (0..width).map(column).collect();
        let sound = |column: &Self| column.offset.is_finite() && column.range().is_finite();
        if let Some(at) = columns.iter().position(|column| !sound(column)) {
            input::require_finite(rows)?;
            return Err(too_far_apart(format_args!("column {at}")).in_column(at));
        }
        Ok(columns)
    }

    /// Summarises one column of finite values, which an error calls `name`.
    pub(crate) fn of(values: &[f64], name: impl Display) -> Result<Self> {
        let columns = Self::all(ArrayView1::from(values).insert_axis(Axis(1)));
        columns.map(|columns| columns[0]).map_err(|_| too_far_apart(name))
    }

    pub(crate) fn mean(&self) -> f64 {
        self.origin + self.offset
    }

    pub(crate) fn centred(&self, value: f64) -> f64 {
        value - self.origin - self.offset
    }

    pub(crate) fn range(&self) -> f64 {
        self.max - self.min
    }

    pub(crate) fn magnitude(&self) -> f64 {
        self.max.max(-self.min)
    }

    /// Whether the values differ by rounding at most, as 0.3 and 0.1 + 0.2 do.
    pub(crate) fn is_constant(&self) -> bool {
        self.range() <= 2.0 * f64::EPSILON * self.magnitude()
    }
}

fn too_far_apart(name: impl Display) -> Error {
    Error::data(format!("the values of {name} lie further apart than f64 can hold"))
}

struct Scan {
    min: Vec<f64>,
    max: Vec<f64>,
    /// Of the differences from the origin, each weighted so that the sum cannot overflow.
    sum: Vec<f64>,
}

impl Scan {
    #[inline(always)]
    fn of(values: &[f64], origin: &[f64], weight: f64) -> Self {
        let (mut min, mut max) = (origin.to_vec(), origin.to_vec());
        let mut sum = vec![0.0; origin.len()];
        for row in values.chunks_exact(origin.len()) {
            let totals = min.iter_mut().zip(&mut max).zip(&mut sum);
            for (((min, max), sum), (&value, origin)) in totals.zip(row.iter().zip(origin)) {
                *min = if value < *min { value } else { *min };
                *max = if value > *max { value } else { *max };
                *sum += (value - origin) * weight;
            }
        }
        Self { min, max, sum }
    }

    fn merge(mut self, other: Self) -> Self {
        for at in 0..self.sum.len() {
            self.min[at] = self.min[at].min(other.min[at]);
            self.max[at] = self.max[at].max(other.max[at]);
            self.sum[at] += other.sum[at];
        }
        self
    }
}
