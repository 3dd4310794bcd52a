//! The statistics of one column.

use std::borrow::Cow;
use std::cmp::Reverse;

use mlshop_tables::{Categories, Column, ColumnType};
use serde::{Serialize, Serializer};
use serde_json::json;

/// The number of categories that are listed with their counts.
pub const COMMONEST: usize = 4;

/// Dates count as days since 1970-01-01, and booleans as 0 and 1.
pub struct Summary<'a> {
    pub column: &'a Column,
    pub missing: usize,
    pub distinct: usize,
    pub mean: Option<f64>,
    /// The sample standard deviation.
    pub std: Option<f64>,
    pub min: Option<f64>,
    pub median: Option<f64>,
    pub max: Option<f64>,
    /// The values of a text or boolean column and their counts, commonest first.
    pub counts: Vec<(Cow<'a, str>, usize)>,
}

impl<'a> Summary<'a> {
    pub fn of(column: &'a Column) -> Self {
        let mut summary = Self {
            column,
            missing: column.n_missing(),
            distinct: 0,
            mean: None,
            std: None,
            min: None,
            median: None,
            max: None,
            counts: Vec::new(),
        };
        match column.categories() {
            Some(categories) => summary.count(categories),
            None => summary.measure(column.numbers().unwrap_or_default()),
        }
        summary.counts.sort_by_key(|&(_, count)| Reverse(count));
        summary
    }

    fn count(&mut self, categories: &'a Categories) {
        self.counts = categories.names().iter().map(|name| (name.into(), 0)).collect();
        for &code in categories.codes().iter().filter(|&&code| code != Categories::MISSING) {
            self.counts[code as usize].1 += 1;
        }
        self.distinct = self.counts.len();
    }

    fn measure(&mut self, numbers: &[f64]) {
        let mut sorted: Vec<f64> =
            numbers.iter().copied().filter(|value| !value.is_nan()).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let (Some(&min), Some(&max)) = (sorted.first(), sorted.last()) else { return };
        let (n, runs) = (sorted.len(), || sorted.chunk_by(|a, b| a == b));
        let median = match self.column.column_type() {
            ColumnType::Number => sorted[(n - 1) / 2].midpoint(sorted[n / 2]),
            _ => sorted[(n - 1) / 2],
        };

        // Sums are taken around the median, so that a constant column is exact, and in units of
        // a power of two near the largest value, so that none overflows.
        let unit = min.abs().max(max.abs()).log2().floor().clamp(-1000.0, 1023.0).exp2();
        let offsets = || sorted.iter().map(|value| value / unit - median / unit);
        let shift = offsets().sum::<f64>() / n as f64;
        let squares: f64 = offsets().map(|offset| (offset - shift).powi(2)).sum();
        self.mean = Some((median / unit + shift) * unit);
        self.std = (n > 1).then(|| (squares / (n - 1) as f64).sqrt() * unit);
        (self.min, self.median, self.max) = (Some(min), Some(median), Some(max));
        self.distinct = runs().count();
        if self.column.column_type() == ColumnType::Boolean {
            let kind = self.column.kind();
            self.counts = runs().map(|run| (kind.format(run[0]).into(), run.len())).collect();
        }
    }
}

impl Serialize for Summary<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let Self { column, missing, distinct, mean, std, min, median, max, counts } = self;
        let commonest = counts.iter().take(COMMONEST);
        let commonest: Vec<_> =
            commonest.map(|(value, rows)| json!({ "value": value, "rows": rows })).collect();
        json!({
            "name": column.name(), "type": column.column_type().to_string(),
            "missing": missing, "distinct": distinct,
            "mean": mean, "std": std, "min": min, "median": median, "max": max,
            "commonest": commonest, "usable": column.unusable().is_none(),
        })
        .serialize(to)
    }
}
