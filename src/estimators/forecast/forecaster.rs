//! Backtests the methods on all series, and forecasts with their blend.

use super::backtest::{self, Accuracy};
use super::blend::{Blend, Candidates, METHODS, SeriesFits, Trial};
use super::booster::{self, History};
use super::effects;
use super::series::{self, Series, naive_error, seasonal_naive};
use crate::estimator::require;
use crate::kernels::cancel::Cancellation;
use crate::kernels::parallel::map_each;
use crate::kernels::require_memory;
use crate::kernels::workers::Workers;
use crate::{Error, Result};

/// With fewer values in all, and no covariates, the booster has too little to learn from.
const FEWEST_TO_BOOST: usize = 1000;
/// What the booster learns from. The backtests share as many again.
const EXAMPLES: usize = 100_000;

/// Forecasts many series at once, with intervals and a test of its own accuracy.
///
/// Each backtest holds back the end of every series, and sees only what came before: so do the
/// weights and the interval that it is scored with. The result is the same on any number of threads.
#[derive(Clone)]
#[must_use]
pub struct Forecaster {
    horizon: usize,
    season: usize,
    interval: f64,
    cancellation: Cancellation,
    workers: Option<Workers>,
}

/// What a [`Forecaster`] gives.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Forecasts {
    /// One for each series, in their order.
    pub series: Vec<Forecast>,
    /// The methods that are blended, by name.
    pub weights: Vec<(&'static str, f64)>,
    /// Over all series.
    pub backtest: Accuracy,
    /// That of "the same as last season" on the same periods.
    pub baseline: Accuracy,
}

/// The future of one series. None of it is below 0 if the series never is.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Forecast {
    /// One for each period of the horizon.
    pub values: Vec<f64>,
    /// The low end of each value's interval.
    pub low: Vec<f64>,
    /// The high end.
    pub high: Vec<f64>,
    /// On this series.
    pub backtest: Accuracy,
    /// That of "the same as last season" on the same periods.
    pub baseline: Accuracy,
}

impl Forecaster {
    /// For this many periods ahead, with no season and an 80% interval.
    pub fn new(horizon: usize) -> Self {
        Self {
            horizon,
            season: 1,
            interval: 0.8,
            cancellation: Cancellation::default(),
            workers: None,
        }
    }

    /// The number of periods after which the pattern repeats.
    pub fn season(self, season: usize) -> Self {
        Self { season, ..self }
    }

    /// The share of the future values that the intervals should hold.
    pub fn interval(self, interval: f64) -> Self {
        Self { interval, ..self }
    }

    #[doc(hidden)]
    pub fn cancellation(self, cancellation: Cancellation) -> Self {
        Self { cancellation, ..self }
    }

    #[doc(hidden)]
    pub fn workers(self, workers: Option<Workers>) -> Self {
        Self { workers, ..self }
    }

    /// Forecasts each series from its own last value on.
    ///
    /// # Errors
    /// If a setting is out of range, a series is empty or has an infinite value, or the
    /// covariates do not have the same columns in every series and a row for every period.
    pub fn forecast(&self, series: &[Series]) -> Result<Forecasts> {
        let filled = Vec::from_iter(series.iter().map(|series| series.filled(self.season)));
        let whole = Vec::from_iter(
            series.iter().zip(&filled).map(|(series, values)| History { series, values }),
        );
        self.check(&whole)?;
        let n_values: usize = series.iter().map(|series| series.values.len()).sum();
        let boosts = n_values >= FEWEST_TO_BOOST || series[0].covariates.ncols() > 0;
        let mut result = Forecasts {
            series: vec![Forecast::default(); series.len()],
            weights: Vec::new(),
            backtest: Accuracy::default(),
            baseline: Accuracy::default(),
        };
        let mut trials = Vec::new();
        let (n_rounds, examples) = (backtest::n_rounds(series.len()), boosts.then_some(EXAMPLES));
        for round in (0..n_rounds).rev() {
            self.backtest(
                &whole,
                round,
                examples.map(|all| all / n_rounds),
                &mut trials,
                &mut result,
            )?;
        }

        let blend = Blend::of(&trials, self.interval);
        for (forecast, candidates) in
            result.series.iter_mut().zip(self.candidates(&whole, examples)?)
        {
            [forecast.values, forecast.low, forecast.high] = std::array::from_fn(|part| {
                candidates.iter().map(|candidates| blend.apply(candidates)[part]).collect()
            });
        }
        // Without the booster, the third candidate is the mean of the other two.
        let [first, second, third] = blend.weights;
        let weights = if boosts {
            vec![first, second, third]
        } else {
            vec![first + third / 2.0, second + third / 2.0]
        };
        result.weights = METHODS.into_iter().zip(weights).collect();
        Ok(result)
    }

    /// Scores one round with the blend that the earlier `trials` give, and then adds to those.
    fn backtest(
        &self,
        series: &[History<'_>],
        round: usize,
        examples: Option<usize>,
        trials: &mut Vec<Trial>,
        result: &mut Forecasts,
    ) -> Result<()> {
        let held_back = |at: usize| {
            Some((at, backtest::held_back(series[at].values.len(), self.horizon, round)?))
        };
        let tested = Vec::from_iter((0..series.len()).filter_map(held_back));
        let histories =
            Vec::from_iter(tested.iter().map(|(at, held)| series[*at].before(held.start)));
        let blend = Blend::of(trials, self.interval);
        for ((at, held), candidates) in
            tested.into_iter().zip(self.candidates(&histories, examples)?)
        {
            let (past, own) = (&series[at].values[..held.start], &mut result.series[at]);
            let (scale, evidence) =
                (naive_error(past, self.season), (held.len() as f64).sqrt().recip());
            let periods = series[at].series.values[held].iter().zip(candidates).enumerate();
            for (step, (&actual, candidates)) in periods.filter(|(_, (actual, _))| !actual.is_nan())
            {
                let [value, low, high] = blend.apply(&candidates);
                for accuracy in [&mut own.backtest, &mut result.backtest] {
                    accuracy.add(actual - value, scale, low <= actual && actual <= high);
                }
                let naive = seasonal_naive(past, self.season, step);
                for accuracy in [&mut own.baseline, &mut result.baseline] {
                    accuracy.add(actual - naive, scale, actual == naive);
                }
                trials.push(Trial { candidates, actual, scale, evidence });
            }
        }
        Ok(())
    }

    /// `examples` are the booster's, if it takes part.
    fn candidates(
        &self,
        histories: &[History<'_>],
        examples: Option<usize>,
    ) -> Result<Vec<Vec<Candidates>>> {
        self.cancellation.check()?;
        let boost = |count| booster::forecast(histories, self.season, self.horizon, count);
        let boosted = examples.map(boost).transpose()?.unwrap_or_default();
        let values = histories.iter().map(|history| history.values.to_vec()).collect();
        let effects = map_each(histories.iter(), true, &|it| effects::of(*it, self.season));
        let fits =
            SeriesFits { values, effects, boosted, season: self.season, horizon: self.horizon };
        let elsewhere = self.workers.as_ref().map(|workers| workers.run(&fits));
        let elsewhere = elsewhere.transpose()?.unwrap_or_default();
        let each = |at: usize| {
            self.cancellation.check()?;
            elsewhere.get(&at).cloned().map_or_else(|| fits.of(at), Ok)
        };
        map_each(0..histories.len(), true, &each).into_iter().collect()
    }

    fn check(&self, all: &[History<'_>]) -> Result<()> {
        require::at_least("horizon", self.horizon, 1)?;
        require::that(
            0.0 < self.interval && self.interval < 1.0,
            "interval",
            self.interval,
            "above 0 and below 1",
        )?;
        require_memory("the forecasts", all.len().saturating_mul(self.horizon), 128)?;
        let first =
            all.first().ok_or_else(|| Error::data("there is no series to forecast"))?.series;
        for (at, History { series, values }) in all.iter().enumerate() {
            series::check(values, self.season).map_err(|it| it.context(format!("series {at}")))?;
            let rows = series.values.len() + self.horizon;
            for (own, first) in
                [(&series.covariates, &first.covariates), (&series.calendar, &first.calendar)]
            {
                if own.ncols() != first.ncols() || own.ncols() > 0 && own.nrows() != rows {
                    let (shape, columns) = (own.dim(), first.ncols());
                    return Err(Error::data(format!(
                        "series {at} has covariates of shape {shape:?}, but needs ({rows}, {columns})"
                    )));
                }
            }
        }
        Ok(())
    }
}
