//! The line search of Moré and Thuente (1994), with the constants that SciPy's L-BFGS-B gives it.

const DECREASE: f64 = 1e-3;
const CURVATURE: f64 = 0.9;
/// A bracket that is this narrow, relative to its end, ends the search.
const NARROW: f64 = 0.1;
const LONGEST: f64 = 1e10;
const MAX_TRIALS: usize = 50;

/// The objective and its derivative at a step along the direction.
#[derive(Clone, Copy)]
pub struct Probe {
    pub step: f64,
    pub value: f64,
    pub slope: f64,
}

impl Probe {
    /// On the objective plus a line of this slope.
    fn tilted(self, by: f64) -> Self {
        Self { value: self.value + by * self.step, slope: self.slope + by, ..self }
    }
}

/// The last probe, if it meets Wolfe's conditions or no better one can be had.
pub fn search(start: Probe, mut step: f64, mut probe: impl FnMut(f64) -> Probe) -> Option<Probe> {
    let needed = DECREASE * start.slope;
    let mut interval = Interval { best: start, other: start, is_bracket: false };
    let (mut reach, mut widths, mut has_turned) =
        ((0.0, 5.0 * step), [2.0 * LONGEST, LONGEST], false);
    for _ in 0..MAX_TRIALS {
        let trial = probe(step);
        let is_low = trial.value <= start.value + step * needed;
        if !trial.value.is_finite() {
            return None;
        } else if is_low && trial.slope.abs() <= -CURVATURE * start.slope
            || interval.is_spent(step, reach)
        {
            return Some(trial);
        }
        has_turned |= is_low && trial.slope >= 0.0;
        // At first the search is for a step that gives the needed decrease.
        let tilt = if !has_turned && !is_low && trial.value <= interval.best.value {
            -needed
        } else {
            0.0
        };
        step = interval.narrow(trial, tilt, reach);

        let (best, other) = (interval.best.step, interval.other.step);
        reach = (step + 1.1 * (step - best), step + 4.0 * (step - best));
        if interval.is_bracket {
            if (other - best).abs() >= 0.66 * widths[0] {
                step = best + (other - best) / 2.0;
            }
            (widths, reach) =
                ([widths[1], (other - best).abs()], (best.min(other), best.max(other)));
        }
        step = if interval.is_spent(step, reach) { best } else { step.clamp(0.0, LONGEST) };
    }
    None
}

struct Interval {
    best: Probe,
    other: Probe,
    /// Whether a minimum is known to lie between them.
    is_bracket: bool,
}

impl Interval {
    fn is_spent(&self, step: f64, (low, high): (f64, f64)) -> bool {
        self.is_bracket && (step <= low || step >= high || high - low <= NARROW * high)
    }

    /// Takes in a trial, and gives the next step.
    fn narrow(&mut self, untilted: Probe, tilt: f64, (low, high): (f64, f64)) -> f64 {
        let [best, other, trial] = [self.best, self.other, untilted].map(|it| it.tilted(tilt));
        let (span, is_ahead) = (trial.step - best.step, trial.step > best.step);
        let from_trial = |step: f64| (step - trial.step).abs();
        let secant = trial.step - span * trial.slope / (trial.slope - best.slope);
        let limit = if is_ahead { high } else { low };

        if trial.value > best.value {
            (self.other, self.is_bracket) = (untilted, true);
            let cubic = cubic_minimum(best, trial).unwrap_or(best.step);
            let quadratic = best.step
                + span * best.slope / ((best.value - trial.value) / span + best.slope) / 2.0;
            let is_nearer = (cubic - best.step).abs() < (quadratic - best.step).abs();
            return if is_nearer { cubic } else { cubic.midpoint(quadratic) };
        }
        let previous = std::mem::replace(&mut self.best, untilted);
        if trial.slope * best.slope < 0.0 {
            (self.other, self.is_bracket) = (previous, true);
            let cubic = cubic_minimum(trial, best).unwrap_or(secant);
            return if from_trial(cubic) > from_trial(secant) { cubic } else { secant };
        }
        if trial.slope.abs() >= best.slope.abs() {
            return cubic_minimum(trial, other).filter(|_| self.is_bracket).unwrap_or(limit);
        }
        let cubic =
            cubic_minimum(trial, best).filter(|&it| (it > trial.step) == is_ahead).unwrap_or(limit);
        let [near, far] =
            if from_trial(cubic) < from_trial(secant) { [cubic, secant] } else { [secant, cubic] };
        let bound = trial.step + 0.66 * (other.step - trial.step);
        match (self.is_bracket, is_ahead) {
            (true, true) => near.min(bound),
            (true, false) => near.max(bound),
            (false, _) => far.min(high).max(low),
        }
    }
}

/// Where the cubic through two probes has its local minimum, if it has one.
fn cubic_minimum(from: Probe, to: Probe) -> Option<f64> {
    let span = to.step - from.step;
    let mixed = 3.0 * (from.value - to.value) / span + from.slope + to.slope;
    let root = (mixed * mixed - from.slope * to.slope).sqrt().copysign(span);
    let share = (root - from.slope + mixed) / (2.0 * root - from.slope + to.slope);
    Some(from.step + share * span).filter(|step| step.is_finite())
}
