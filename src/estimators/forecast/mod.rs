//! Forecasts of series whose values are evenly spaced in time.
//!
//! A [`Forecaster`] blends [`ExponentialSmoothing`], [`Theta`] and one booster over all its series,
//! by weights that backtests set. A season is a number of periods, such as 12 for monthly values,
//! and is 1 if there is none.
//!
//! ```
//! use mlshop::forecast::{Forecaster, Series};
//!
//! let quarters = (0..24).map(|at| 100.0 + [20.0, -10.0, -20.0, 10.0][at % 4]);
//! let result = Forecaster::new(4).season(4).forecast(&[Series::new(quarters)])?;
//! assert!((result.series[0].values[0] - 120.0).abs() < 0.1);
//! # Ok::<(), mlshop::Error>(())
//! ```

mod backtest;
mod blend;
mod booster;
mod effects;
mod forecaster;
mod nelder_mead;
mod seasonal;
mod series;
mod smoothing;
mod theta;

#[doc(hidden)]
pub use self::blend::SeriesFits;
pub use backtest::Accuracy;
pub use forecaster::{Forecast, Forecaster, Forecasts};
pub use series::Series;
pub use smoothing::ExponentialSmoothing;
pub use theta::Theta;
