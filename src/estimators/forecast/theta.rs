//! The dynamic optimised Theta model (Fiorucci, Pellegrini, Louzada, Petropoulos and Koehler, 2016).

use super::nelder_mead::{minimise, within};
use super::seasonal::{self, Seasonal};
use super::series::{self, magnitude};
use crate::Result;

/// The Theta method: simple exponential smoothing, plus a share of the long-run trend.
///
/// The trend is that of the values so far, and its share has the least squared error. A season is
/// taken out first if its autocorrelation is significant at 10%.
///
/// ```
/// use mlshop::forecast::Theta;
///
/// let next = Theta::fit(&[3.0, 5.0, 6.0, 9.0, 10.0, 12.0], 1)?.forecast(2);
/// assert!(12.0 < next[0] && next[0] < next[1]);
/// # Ok::<(), mlshop::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Theta {
    /// After the last value, in units of `scale`.
    state: State,
    seasonal: Seasonal,
    scale: f64,
}

#[derive(Clone, Copy, Debug)]
struct State {
    alpha: f64,
    /// 1 − 1/θ.
    trend_share: f64,
    level: f64,
    count: f64,
    /// (1 − α) to the power of `count`.
    decay: f64,
    /// Of the line through the values so far.
    mean: f64,
    slope: f64,
}

impl Theta {
    /// Fits the smoothing parameter, the trend's share and the first level.
    ///
    /// # Errors
    /// If there are no values, one is not finite, or the season is 0.
    pub fn fit(values: &[f64], season: usize) -> Result<Self> {
        series::check(values, season)?;
        let scale = magnitude(values);
        let values = Vec::from_iter(values.iter().map(|value| value / scale));
        let seasonal = match seasonal::evidence(&values, season) > 1.645 {
            true => Seasonal::of_either_kind(&values, season),
            false => Seasonal::none(),
        };
        let adjusted = seasonal.adjusted(&values);
        let run = |&[alpha, share, level]: &[f64; 3]| {
            let (alpha, trend_share) = (within(0.1, 0.99, alpha), within(0.0, 1.0, share));
            let mut state =
                State { alpha, trend_share, level, count: 0.0, decay: 1.0, mean: 0.0, slope: 0.0 };
            let mut squares = 1e-20;
            for &value in &adjusted {
                // The first values only start the line.
                squares += if state.count < 3.0 { 0.0 } else { (value - state.forecast()).powi(2) };
                state.take(value);
            }
            (state, adjusted.len() as f64 * libm::log(squares))
        };
        let (best, _) = match adjusted.len() {
            ..=4 => ([1.0, 0.0, adjusted[0] / 2.0], 0.0),
            _ => {
                minimise([0.0, 0.0, adjusted[0] / 2.0], [0.5, 0.5, 0.1], 1e-3, |point| run(point).1)
            }
        };
        Ok(Self { state: run(&best).0, seasonal, scale })
    }

    /// The next values.
    pub fn forecast(&self, horizon: usize) -> Vec<f64> {
        let mut state = self.state;
        let next = |_| {
            let (value, at) = (state.forecast(), state.count as usize);
            state.take(value);
            self.seasonal.restore(value, at) * self.scale
        };
        (0..horizon).map(next).collect()
    }
}

impl State {
    fn forecast(&self) -> f64 {
        let intercept = self.mean - self.slope * (self.count + 1.0) / 2.0;
        let steps = (1.0 - self.decay * (1.0 - self.alpha)) / self.alpha;
        self.level + self.trend_share * (self.decay * intercept + steps * self.slope)
    }

    fn take(&mut self, value: f64) {
        let count = self.count + 1.0;
        if count > 1.0 {
            self.slope =
                ((count - 2.0) * self.slope + 6.0 * (value - self.mean) / count) / (count + 1.0);
        }
        self.mean += (value - self.mean) / count;
        self.level += self.alpha * (value - self.level);
        // Subnormal numbers are slow.
        self.decay = if self.decay > 1e-30 { self.decay * (1.0 - self.alpha) } else { 0.0 };
        self.count = count;
    }
}
