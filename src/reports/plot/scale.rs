//! A range of numbers with round ticks. plotters' own can loop for ever on an extreme range.

use mlshop_estimators::wording::grouped;

use super::digits::fixed;

/// The room beyond the data at each end, as a share of its range.
const PADDING: f64 = 0.04;

/// Below these, a range is too narrow to label, and is drawn as one value.
const NARROWEST_SHARE: f64 = 1e-11;
const NARROWEST: f64 = 1e-290;

#[derive(Clone, Copy, Debug)]
pub struct Scale {
    low: f64,
    high: f64,
    /// Whether all the values are whole, as the ticks then are.
    whole: bool,
}

impl Scale {
    /// Spans the finite values, with a little room at both ends.
    pub fn around(values: impl IntoIterator<Item = f64>) -> Self {
        let tight = Self::tight(values);
        let padding = tight.half_span() * (2.0 * PADDING);
        tight.widened(padding, padding)
    }

    /// Spans zero and the finite values, with `room` times their range beyond the far ends.
    pub fn from_zero(values: impl IntoIterator<Item = f64>, room: f64) -> Self {
        let tight = Self::tight(values.into_iter().chain([0.0]));
        let padding = |end: f64| if end == 0.0 { 0.0 } else { tight.half_span() * (2.0 * room) };
        tight.widened(padding(tight.low), padding(tight.high))
    }

    /// Spans just the finite values, but is never empty.
    pub fn tight(values: impl IntoIterator<Item = f64>) -> Self {
        let mut scale = Self { low: f64::MAX, high: f64::MIN, whole: true };
        for value in values.into_iter().filter(|value| value.is_finite()) {
            scale.low = scale.low.min(value);
            scale.high = scale.high.max(value);
            scale.whole &= value.fract() == 0.0;
        }
        let size = scale.size();
        if scale.half_span() > (size * NARROWEST_SHARE).max(NARROWEST) {
            scale
        } else if scale.low > scale.high || size < NARROWEST / NARROWEST_SHARE {
            Self { low: 0.0, high: 1.0, ..scale }
        } else {
            scale.widened(size / 10.0, size / 10.0)
        }
    }

    pub fn stretched_to(self, low: f64, high: f64) -> Self {
        Self { low: self.low.min(low), high: self.high.max(high), ..self }
    }

    pub fn ends(self) -> (f64, f64) {
        (self.low, self.high)
    }

    pub fn is_whole(self) -> bool {
        self.whole
    }

    /// Where the value lies, from 0 at the low end to 1 at the high end.
    pub fn share(self, value: f64) -> f64 {
        ((value / 2.0 - self.low / 2.0) / self.half_span()).clamp(0.0, 1.0)
    }

    /// The least of 1, 2 or 5 times a power of ten that spans the range in `count` steps.
    pub fn step(self, count: usize) -> f64 {
        let least = self.half_span() / count as f64 * 2.0;
        let power = 10f64.powi(exponent(least));
        let factor = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= least);
        (factor.unwrap_or(10.0) * power).clamp(if self.whole { 1.0 } else { 0.0 }, 1e308)
    }

    /// The multiples of [`step`](Self::step) in the range, with their labels.
    pub fn ticks(self, count: usize) -> Vec<(f64, String)> {
        let step = self.step(count);
        let (first, last) = ((self.low / step).ceil() as i64, (self.high / step).floor() as i64);
        let values = (first..=last).map(|multiple| multiple as f64 * step);
        values.map(|value| (value, self.label(value, step))).collect()
    }

    fn label(self, value: f64, step: f64) -> String {
        let (first_digit, last_digit) = (exponent(self.size()), exponent(step));
        if value == 0.0 {
            "0".into()
        } else if !(-4..9).contains(&first_digit) {
            format!("{value:.*e}", (exponent(value.abs()) - last_digit).max(0) as usize)
        } else if last_digit >= 0 && first_digit >= 4 {
            grouped(value.round())
        } else {
            fixed(value, (-last_digit).max(0) as usize)
        }
    }

    /// Half the range, which is finite even where the whole is not.
    fn half_span(self) -> f64 {
        self.high / 2.0 - self.low / 2.0
    }

    fn size(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    fn widened(self, below: f64, above: f64) -> Self {
        Self {
            low: (self.low - below).max(f64::MIN),
            high: (self.high + above).min(f64::MAX),
            ..self
        }
    }
}

/// The power of ten of the first digit. The nudge keeps 0.001 from counting as 0.000999…
fn exponent(value: f64) -> i32 {
    (value.log10() + 1e-9).floor() as i32
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: [f64; 2]) -> Vec<String> {
        Scale::around(values).ticks(6).into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round_and_differ() {
        assert_eq!(labels([0.02, 0.98]), ["0", "0.2", "0.4", "0.6", "0.8", "1.0"]);
        assert_eq!(labels([1.0, 3.0]), ["1", "2", "3"]);
        assert_eq!(labels([0.0, 30_000.0]), ["0", "10,000", "20,000", "30,000"]);
        assert_eq!(labels([f64::MIN, f64::MAX]), ["-1e308", "0", "1e308"]);
        assert_eq!(labels([1e-9, 1.3e-9]), ["1.0e-9", "1.1e-9", "1.2e-9", "1.3e-9"]);
    }
}
