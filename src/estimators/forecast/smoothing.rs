//! Exponential smoothing in state-space form (Hyndman, Koehler, Snyder and Grose, 2002).

use super::nelder_mead::{minimise, within};
use super::seasonal::Seasonal;
use super::series::{self, line, magnitude, mean, naive_error};
use crate::Result;
use crate::kernels::sort_ascending;

/// Exponential smoothing (ETS), in the form that has the lowest AICc.
///
/// Errors add or multiply; there is no trend, or one that adds and may be damped; and there is no
/// season, or one that adds or multiplies. Forms that multiply need values above 0, and a season
/// needs two seasons of values. The smoothing parameters and the first level and trend have the
/// greatest likelihood, and the first season comes from a classical decomposition.
///
/// ```
/// use mlshop::forecast::ExponentialSmoothing;
///
/// let model = ExponentialSmoothing::fit(&[2.0, 4.0, 6.0, 8.0, 10.0, 12.0, 14.0, 16.0], 1)?;
/// assert!((model.forecast(2)[1] - 20.0).abs() < 1e-3);
/// # Ok::<(), mlshop::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ExponentialSmoothing {
    relative_errors: bool,
    trend: Trend,
    smoothing: Smoothing,
    /// After the last value, in units of `scale`.
    state: State,
    scale: f64,
    n_values: usize,
    variance: f64,
    aicc: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Trend {
    None,
    Linear,
    Damped,
}

#[derive(Clone, Copy, Debug)]
struct Smoothing {
    alpha: f64,
    beta: f64,
    gamma: f64,
    phi: f64,
}

#[derive(Clone, Debug)]
struct State {
    level: f64,
    slope: f64,
    seasonal: Seasonal,
}

impl ExponentialSmoothing {
    /// Fits every form that the values allow, and keeps the best.
    ///
    /// # Errors
    /// If there are no values, one is not finite, or the season is 0.
    pub fn fit(values: &[f64], season: usize) -> Result<Self> {
        series::check(values, season)?;
        Ok(Self::ranked(values, season).swap_remove(0))
    }

    /// Its form as error, trend and season, such as `ETS(M,Ad,M)`.
    pub fn form(&self) -> String {
        let letter = |multiplies| if multiplies { "M" } else { "A" };
        let Seasonal { indices, multiplies } = &self.state.seasonal;
        let season = if indices.len() == 1 { "N" } else { letter(*multiplies) };
        let trend = ["N", "A", "Ad"][self.trend as usize];
        format!("ETS({},{trend},{season})", letter(self.relative_errors))
    }

    /// The next values.
    pub fn forecast(&self, horizon: usize) -> Vec<f64> {
        let State { mut level, mut slope, ref seasonal } = self.state;
        let next = |step| {
            slope *= self.smoothing.phi;
            level += slope;
            seasonal.restore(level, self.n_values + step) * self.scale
        };
        (0..horizon).map(next).collect()
    }

    /// The standard deviation of each forecast's error, which is approximate if errors multiply.
    pub(super) fn deviations(&self, horizon: usize) -> Vec<f64> {
        let Smoothing { alpha, beta, gamma, phi } = self.smoothing;
        let State { level, ref seasonal, .. } = self.state;
        let (mut sum, mut damped) = (1.0, 0.0);
        let next = |step: usize| {
            let size = seasonal.restore(level, self.n_values + step).abs();
            let deviation =
                (self.variance * sum).sqrt() * if self.relative_errors { size } else { 1.0 };
            damped = phi * (1.0 + damped);
            let ends_season = (step + 1).is_multiple_of(seasonal.indices.len());
            sum += (alpha + beta * damped + if ends_season { gamma } else { 0.0 }).powi(2);
            deviation * self.scale
        };
        (0..horizon).map(next).collect()
    }

    /// Every form, the lowest AICc first.
    pub(super) fn ranked(values: &[f64], season: usize) -> Vec<Self> {
        let scale = magnitude(values);
        let values = Vec::from_iter(values.iter().map(|value| value / scale));
        let is_positive = values.iter().all(|&value| value > 0.0);
        let seasonals = [false, true].map(|multiplies| Seasonal::of(&values, season, multiplies));
        let mut models = Vec::new();
        for seasonal in [Seasonal::none()].into_iter().chain(seasonals.into_iter().flatten()) {
            for relative_errors in [false, true] {
                // A season that multiplies is unstable under errors that add.
                if if relative_errors { is_positive } else { !seasonal.multiplies } {
                    let fit =
                        |trend| Self::of_form(&values, scale, relative_errors, trend, &seasonal);
                    models.extend([Trend::None, Trend::Linear, Trend::Damped].map(fit));
                }
            }
        }
        sort_ascending(&mut models, |it| it.aicc);
        models
    }

    /// The mean of `each` over ranked forms, by Akaike's weights.
    pub(super) fn averaged(ranked: &[Self], each: impl Fn(&Self) -> Vec<f64>) -> Vec<f64> {
        let (mut mean, mut total) = (each(&ranked[0]), 1.0);
        for model in &ranked[1..] {
            let weight = libm::exp((ranked[0].aicc - model.aicc) / 2.0);
            if weight > 1e-3 {
                total += weight;
                mean.iter_mut()
                    .zip(each(model))
                    .for_each(|(it, own)| *it += (own - *it) * weight / total);
            }
        }
        mean
    }

    fn of_form(
        values: &[f64],
        scale: f64,
        relative_errors: bool,
        trend: Trend,
        seasonal: &Seasonal,
    ) -> Self {
        let (count, season) = (values.len() as f64, seasonal.indices.len());
        let (has_trend, is_damped) = (trend != Trend::None, trend == Trend::Damped);
        let adjusted = seasonal.adjusted(values);
        let first = &adjusted[..adjusted.len().min(10.max(2 * season))];
        let (level, slope) =
            if has_trend { line(first) } else { (mean(first.iter().copied()), 0.0) };
        let noise = naive_error(&adjusted, 1);
        let start = [-0.3, -0.9, -0.9, 1.0, level, slope];
        let only = |is_free: bool, step: f64| if is_free { step } else { 0.0 };
        let steps = [
            0.6,
            only(has_trend, 0.4),
            only(season > 1, 0.4),
            only(is_damped, -0.6),
            noise,
            only(has_trend, noise / 4.0),
        ];

        let mut state = State { level, slope, seasonal: seasonal.clone() };
        let mut run = |&[alpha, beta, gamma, phi, level, slope]: &[f64; 6]| {
            let alpha = within(1e-4, 0.9999, alpha);
            let smoothing = Smoothing {
                alpha,
                beta: if has_trend { within(0.0, alpha, beta) } else { 0.0 },
                gamma: if season > 1 { within(0.0, 1.0 - alpha, gamma) } else { 0.0 },
                phi: if is_damped { within(0.8, 0.98, phi) } else { 1.0 },
            };
            (state.level, state.slope) = (level, slope);
            state.seasonal.indices.copy_from_slice(&seasonal.indices);
            (smoothing, state.filter(values, smoothing, relative_errors))
        };
        // A fit that is exact but for rounding must not seem better than a simpler one.
        let deviance =
            |(squares, logs): (f64, f64)| count * libm::log(squares + 1e-20) + 2.0 * logs;
        let (best, deviance) = minimise(start, steps, 0.01, |point| deviance(run(point).1));
        let (smoothing, (squares, _)) = run(&best);

        let free = (2
            + 2 * usize::from(has_trend)
            + usize::from(is_damped)
            + if season > 1 { season } else { 0 }) as f64;
        let spare = count - free - 2.0;
        let aicc =
            if spare > 0.0 { deviance + 2.0 * (free + 1.0) * count / spare } else { f64::INFINITY };
        let variance = squares / (count - free).max(1.0);
        Self {
            relative_errors,
            trend,
            smoothing,
            state,
            scale,
            n_values: values.len(),
            variance,
            aicc,
        }
    }
}

impl State {
    /// Moves past the values. It gives the sum of the squared errors and, if those are relative,
    /// of the logarithms of the forecasts.
    fn filter(
        &mut self,
        values: &[f64],
        smoothing: Smoothing,
        relative_errors: bool,
    ) -> (f64, f64) {
        let Smoothing { alpha, beta, gamma, phi } = smoothing;
        let Self { mut level, mut slope, seasonal: Seasonal { ref mut indices, multiplies } } =
            *self;
        let (mut squares, mut logs, mut phase) = (0.0, 0.0, 0);
        // One logarithm serves a product that is too short to overflow.
        for chunk in values.chunks(16) {
            let mut product = 1.0;
            for value in chunk {
                let (base, index) = (level + phi * slope, indices[phase]);
                let forecast = if multiplies { base * index } else { base + index };
                let error = value - forecast;
                let (adjusted, seasonal) =
                    if multiplies { (value / index - base, error / base) } else { (error, error) };
                (level, slope) = (base + alpha * adjusted, phi * slope + beta * adjusted);
                indices[phase] = index + gamma * seasonal;
                phase = if phase + 1 == indices.len() { 0 } else { phase + 1 };
                squares += if relative_errors { error / forecast } else { error }.powi(2);
                product *= forecast.max(0.0);
            }
            if relative_errors {
                logs += if product > 0.0 { libm::log(product) } else { f64::INFINITY };
            }
        }
        (self.level, self.slope) = (level, slope);
        (squares, logs)
    }
}
