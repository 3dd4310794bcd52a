//! Min-max scaling.

use ndarray::{Array2, ArrayView1, ArrayView2, CowArray, Ix2};
use serde::Serialize;

use super::Features;
use super::columns::ColumnStats;
use super::glue::transformer;
use super::output::map_values;
use crate::estimator::{ParamType, Value, params, require};
use crate::persist::{Consistency, checked_serde, ensure, ensure_finite};
use crate::{Error, Float, Result};

/// Maps each column's smallest training value to 0 and its largest to 1, or to the ends of another
/// range. A constant column goes to the lower end, and later values may fall outside the range.
///
/// Fitting reads the rows once. Transforming an owned array or data set makes no copy.
///
/// ```
/// use mlshop::{ndarray::array, preprocessing::MinMaxScaler};
///
/// let rows = array![[2.0, 7.0], [4.0, 7.0], [10.0, 7.0]];
/// let scaled = MinMaxScaler::params().fit_transform(rows)?;
/// assert_eq!(scaled, array![[0.0, 0.0], [0.25, 0.0], [1.0, 0.0]]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// Fitting fails if the range is empty, there are no rows or columns, a value is not finite, or
/// there are weights.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct MinMaxScaler {
    feature_range: (f64, f64),
    data_min: Vec<f64>,
    data_max: Vec<f64>,
}

impl ParamType for (f64, f64) {
    fn describe() -> String {
        "an interval such as (0,1)".into()
    }

    fn from_value(value: &Value) -> Option<Self> {
        <[f64; 2]>::try_from(Vec::<f64>::from_value(value)?).ok().map(Self::from)
    }

    fn to_value(&self) -> Value {
        vec![self.0, self.1].to_value()
    }

    fn check(&self, name: &str) -> Result<()> {
        let (low, high) = *self;
        let holds = low < high && (high - low).is_finite();
        require::that(holds, name, format_args!("({low}, {high})"), "finite and rising")
    }
}

params! {
    MinMaxScaler: MinMaxScalerParams => MinMaxScalerValidParams {
        /// Where the smallest and the largest value go.
        feature_range: (f64, f64) as ByName = (0.0, 1.0);
    }
}

transformer!(MinMaxScaler, MinMaxScalerParams => MinMaxScalerValidParams);
checked_serde!(MinMaxScaler { feature_range, data_min, data_max } as "min-max-scaler");

impl MinMaxScalerParams {
    /// Where the smallest and the largest value go. The default is 0 and 1.
    pub fn feature_range(mut self, low: f64, high: f64) -> Self {
        self.0.feature_range = (low, high);
        self
    }
}

impl MinMaxScalerValidParams {
    fn learn(&self, rows: ArrayView2<'_, f64>) -> Result<MinMaxScaler> {
        let (data_min, data_max) =
            ColumnStats::all(rows)?.iter().map(|it| (it.min, it.max)).unzip();
        let scaler = MinMaxScaler { feature_range: self.feature_range, data_min, data_max };
        match scaler.lines().iter().position(|affine| !affine.is_usable()) {
            None => Ok(scaler),
            Some(at) => {
                let message = format!("the factor that would scale column {at} is beyond f64");
                Err(Error::data(message).in_column(at))
            }
        }
    }
}

/// The map of one column: `(value - origin) * slope + intercept`.
pub struct AffineMap {
    #[doc(hidden)]
    pub origin: f64,
    #[doc(hidden)]
    pub slope: f64,
    #[doc(hidden)]
    pub intercept: f64,
}

impl AffineMap {
    /// A column this many times further from 0 than it is wide is measured from its minimum.
    const FAR: f64 = 1e4;

    fn through(min: f64, max: f64, (low, high): (f64, f64)) -> Self {
        let column = ColumnStats { min, max, origin: min, offset: 0.0 };
        let slope = (high - low) / if column.is_constant() { 1.0 } else { column.range() };
        // An origin of 0 rounds as scikit-learn does, which settles ties between neighbours in the
        // same way. Far from 0 it would lose digits.
        let origin = if min.abs() > Self::FAR * column.range() { min } else { 0.0 };
        Self { origin, slope, intercept: low - (min - origin) * slope }
    }

    fn is_usable(&self) -> bool {
        self.slope > 0.0 && self.slope.is_finite() && self.intercept.is_finite()
    }
}

impl MinMaxScaler {
    /// The number of columns.
    pub fn n_features(&self) -> usize {
        self.data_min.len()
    }

    /// Each column's smallest training value.
    pub fn data_min(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.data_min)
    }

    /// Each column's largest training value.
    pub fn data_max(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.data_max)
    }

    /// Brings scaled values back to their original units.
    ///
    /// # Errors
    /// As [`try_transform`](Self::try_transform).
    pub fn inverse_transform<F: Float, X: Features<Elem = F>>(
        &self,
        features: X,
    ) -> Result<X::With<F>> {
        let restore =
            |value, affine: &AffineMap| (value - affine.intercept) / affine.slope + affine.origin;
        features
            .replace(|rows, names| Ok((map_values(rows, &self.lines(), restore)?, names.into())))
    }

    fn apply<F: Float>(&self, rows: CowArray<'_, F, Ix2>) -> Result<Array2<F>> {
        let scale =
            |value, affine: &AffineMap| (value - affine.origin) * affine.slope + affine.intercept;
        map_values(rows, &self.lines(), scale)
    }

    #[doc(hidden)]
    pub fn lines(&self) -> Vec<AffineMap> {
        let ends = self.data_min.iter().zip(&self.data_max);
        ends.map(|(&min, &max)| AffineMap::through(min, max, self.feature_range)).collect()
    }

    fn rename(&self, names: &[String]) -> Vec<String> {
        names.to_vec()
    }

    fn check(&self) -> Consistency {
        let (lows, highs) = (&self.data_min, &self.data_max);
        ensure(!lows.is_empty(), "it has no columns")?;
        ensure(lows.len() == highs.len(), "its minima and maxima differ in number")?;
        ensure_finite(lows.iter().chain(highs))?;
        ensure(lows.iter().zip(highs).all(|(min, max)| min <= max), "a minimum is too high")?;
        ensure(self.lines().iter().all(AffineMap::is_usable), "its range cannot be reached")
    }
}
