//! The range and mean of each column, exact for constant columns and safe at any magnitude.

use std::fmt::Display;
use std::ops::Range;

use ndarray::{ArrayView1, ArrayView2, Axis};

use crate::estimator::input;
use crate::kernels::dense::add_scaled;
use crate::kernels::{distance, vectorised};
use crate::{Error, Result};

/// Values that one task works through; smaller inputs stay on the calling thread.
const TASK_VALUES: usize = 1 << 17;
/// The least number of values that one step of a scan takes.
const SCAN_WIDTH: usize = 256;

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

/// As [`reduce_rows`] over the rows `0..count`, for `work` whose results are to be added up.
pub(crate) fn sum_rows(
    count: usize,
    run: usize,
    work: &(dyn Fn(Range<usize>) -> Vec<f64> + Sync),
) -> Vec<f64> {
    reduce_rows(0..count, run, work, &|mut sums, other| {
        add_scaled(&mut sums, 1.0, &other);
        sums
    })
}

/// The power of two that brings `magnitude` near 1. Multiplying by it rounds nothing, and keeps
/// squares of values such as 1e200 and 1e-200 within `f64`.
#[doc(hidden)]
pub fn normaliser(magnitude: f64) -> f64 {
    libm::ldexp(1.0, -libm::frexp(magnitude).1.clamp(-1000, 1000))
}

/// A column's range and mean.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ColumnStats {
    pub(crate) min: f64,
    pub(crate) max: f64,
    /// The mean is kept in two parts, the first value and the mean's offset from it. Their
    /// rounded sum would leave a column far from 0 off centre.
    pub(crate) origin: f64,
    pub(crate) offset: f64,
}

impl ColumnStats {
    /// Summarises every column of a non-empty, row-major matrix, and checks that it is finite.
    pub(crate) fn all(rows: ArrayView2<'_, f64>) -> Result<Vec<Self>> {
        let (values, (count, width)) = (input::flat(rows), rows.dim());
        let weight = normaliser(count as f64);
        // Short rows are scanned several at a time, as one long row that fills the vectors.
        let origins = values[..width].repeat(SCAN_WIDTH.div_ceil(width).min(count));
        let work = |run: Range<usize>| {
            let run = &values[run.start * width..run.end * width];
            let parts = vectorised!(|_simd| scan(run, &origins, weight));
            parts.chunks(width).map(<[Self]>::to_vec).reduce(merge).unwrap_or_default()
        };
        let mut columns = reduce_rows(0..count, task_rows(width), &work, &merge);
        columns.iter_mut().for_each(|column| column.offset /= weight * count as f64);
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

/// Summarises rows as long as `origins`, the last of which may be cut short. Each offset is still
/// a sum, of terms weighted so that it cannot overflow.
#[inline(always)]
fn scan(values: &[f64], origins: &[f64], weight: f64) -> Vec<ColumnStats> {
    let (mut min, mut max) = (origins.to_vec(), origins.to_vec());
    let mut sum = vec![0.0; origins.len()];
    for row in values.chunks(origins.len()) {
        let totals = min.iter_mut().zip(&mut max).zip(&mut sum);
        for (((min, max), sum), (&value, origin)) in totals.zip(row.iter().zip(origins)) {
            *min = if value < *min { value } else { *min };
            *max = if value > *max { value } else { *max };
            *sum += (value - origin) * weight;
        }
    }
    let column = |at: usize| ColumnStats {
        min: min[at],
        max: max[at],
        origin: origins[at],
        offset: sum[at],
    };
    (0..origins.len()).map(column).collect()
}

fn merge(mut columns: Vec<ColumnStats>, others: Vec<ColumnStats>) -> Vec<ColumnStats> {
    for (column, other) in columns.iter_mut().zip(others) {
        column.min = column.min.min(other.min);
        column.max = column.max.max(other.max);
        column.offset += other.offset;
    }
    columns
}

/// The weighted sums of each column's distances from its origin, and then of their squares.
#[inline(always)]
pub(crate) fn moments(
    rows: ArrayView2<'_, f64>,
    run: Range<usize>,
    origins: &[f64],
    weights: Option<&[f64]>,
) -> Vec<f64> {
    let mut totals = vec![0.0; 2 * origins.len()];
    let (sums, squares) = totals.split_at_mut(origins.len());
    for row in run {
        let weight = weights.map_or(1.0, |weights| weights[row]);
        let values = distance::row(rows, row).iter().zip(origins);
        for ((sum, square), (value, origin)) in sums.iter_mut().zip(&mut *squares).zip(values) {
            let weighted = weight * (value - origin);
            *sum += weighted;
            *square += weighted * (value - origin);
        }
    }
    totals
}
