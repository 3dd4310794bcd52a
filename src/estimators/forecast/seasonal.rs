//! Classical decomposition: a series' season, measured against its moving average.

use super::series::{autocorrelation, mean, naive_error};

/// What each period of the season adds to a value, or multiplies it by. The first is that of the
/// series' first value.
#[derive(Clone, Debug)]
pub(super) struct Seasonal {
    pub indices: Vec<f64>,
    pub multiplies: bool,
}

impl Seasonal {
    pub fn none() -> Self {
        Self { indices: vec![0.0], multiplies: false }
    }

    /// It takes two seasons of values, and to multiply, values above 0.
    pub fn of(values: &[f64], season: usize, multiplies: bool) -> Option<Self> {
        if season < 2 || values.len() / 2 < season || multiplies && values.iter().any(|&y| y <= 0.0)
        {
            return None;
        }
        let (half, mut sums) = (season / 2, vec![(0.0, 0.0); season]);
        let mut total: f64 = values[..2 * half].iter().sum();
        for (start, window) in values.windows(2 * half + 1).enumerate() {
            let (first, value, last) = (window[0], window[half], window[2 * half]);
            // A window of an even season has one value too many, so its ends count half.
            let excess = if season.is_multiple_of(2) { (first + last) / 2.0 } else { 0.0 };
            let trend = (total + last - excess) / season as f64;
            total += last - first;
            let (sum, count) = &mut sums[(start + half) % season];
            *sum += if multiplies { value / trend } else { value - trend };
            *count += 1.0;
        }
        let mut seasonal =
            Self { indices: sums.iter().map(|it| it.0 / it.1).collect(), multiplies };
        let centre = mean(seasonal.indices.iter().copied());
        seasonal
            .indices
            .iter_mut()
            .for_each(|it| *it = if multiplies { *it / centre } else { *it - centre });
        Some(seasonal).filter(|it| it.indices.iter().all(|index| index.is_finite()))
    }

    /// One that multiplies if it can, and otherwise adds.
    pub fn of_either_kind(values: &[f64], season: usize) -> Self {
        let of = |multiplies| Self::of(values, season, multiplies);
        let is_safe = |it: &Self| it.indices.iter().all(|&index| index > 0.01);
        of(true).filter(is_safe).or_else(|| of(false)).unwrap_or_else(Self::none)
    }

    /// One that is shrunk as far as it may be noise, with the share of the values' squared changes
    /// that would be left without shrinking.
    pub fn shrunk(values: &[f64], season: usize) -> (Self, f64) {
        let mut seasonal = Self::of_either_kind(values, season);
        let left = (naive_error(&seasonal.adjusted(values), 1) / naive_error(values, 1)).powi(2);
        let noise = left / ((values.len() / season) as f64 - 1.0).max(1.0);
        let strength = if left < 1.0 { (1.0 - noise / (1.0 - left)).max(0.0) } else { 0.0 };
        let neutral = f64::from(seasonal.multiplies);
        seasonal.indices.iter_mut().for_each(|it| *it = neutral + strength * (*it - neutral));
        (seasonal, left)
    }

    /// The values without their season.
    pub fn adjusted(&self, values: &[f64]) -> Vec<f64> {
        let adjust = |(y, index): (&f64, &f64)| if self.multiplies { y / index } else { y - index };
        values.iter().zip(self.indices.iter().cycle()).map(adjust).collect()
    }

    /// An adjusted value with the season of period `at` put back.
    pub fn restore(&self, value: f64, at: usize) -> f64 {
        let index = self.indices[at % self.indices.len()];
        if self.multiplies { value * index } else { value + index }
    }
}

/// The autocorrelation at the season's lag, in standard errors by Bartlett's formula.
pub(super) fn evidence(values: &[f64], season: usize) -> f64 {
    let at_lag = autocorrelation(values);
    let earlier: f64 = (1..season.min(values.len())).map(|lag| at_lag(lag).powi(2)).sum();
    at_lag(season).abs() / ((1.0 + 2.0 * earlier) / values.len() as f64).sqrt()
}
