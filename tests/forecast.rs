//! The forecasting methods of the library.

mod common;

use common::{assert_all_close, assert_close, assert_error, fixture, on_threads};
use mlshop::forecast::{ExponentialSmoothing, Forecaster, Series, Theta};
use mlshop::ndarray::Array2;
use mlshop::random::RandomState;
use serde::Deserialize;

#[derive(Deserialize)]
struct Case {
    season: usize,
    values: Vec<f64>,
    form: String,
    smoothing: Vec<f64>,
    theta: Vec<f64>,
}

/// statsforecast also optimises the first season, which we take from a decomposition.
#[test]
fn smoothing_and_theta_give_the_forecasts_of_statsforecast() {
    for Case { season, values, form, smoothing, theta } in fixture::<Vec<Case>>("forecast") {
        let model = ExponentialSmoothing::fit(&values, season).unwrap();
        assert_eq!(model.form(), form);
        assert_all_close(
            model.forecast(8),
            smoothing,
            if season > 1 { 0.02 } else { 0.005 },
            &form,
        );
        assert_all_close(Theta::fit(&values, season).unwrap().forecast(8), theta, 0.01, "Theta");
    }
}

/// Seasonal random walks of 60 values.
fn walks(count: usize) -> Vec<Vec<f64>> {
    let mut random = RandomState::new(1);
    let mut walk = |_| {
        let step = |level: &mut f64, at: usize| {
            *level += random.unit() - 0.5;
            Some(*level + [3.0, 0.0, -2.0, -1.0][at % 4] + random.unit())
        };
        (0..60).scan(50.0, step).collect()
    };
    (0..count).map(&mut walk).collect()
}

fn series(all: &[Vec<f64>], length: usize) -> Vec<Series> {
    all.iter().map(|values| Series::new(values[..length].iter().copied())).collect()
}

/// With 100 series there are two backtests, and the booster takes part.
#[test]
fn a_backtest_is_a_forecast_made_without_its_future() {
    let (forecaster, mut all) = (Forecaster::new(4).season(4), walks(100));
    all[0][55] = f64::NAN;
    let error = |all: &[Vec<f64>]| {
        let result = forecaster.forecast(&series(all, 60)).unwrap();
        Vec::from_iter(
            result.series.iter().map(|it| it.backtest.mae() * it.backtest.periods() as f64),
        )
    };
    // Far above every forecast, a rise of the held-back values adds exactly itself to the error.
    let raised = |by: f64| {
        let raise = |values: &Vec<f64>| [&values[..56], &[by; 4]].concat();
        error(&Vec::from_iter(all.iter().map(raise)))
    };
    for (low, high) in raised(1000.0).into_iter().zip(raised(3000.0)) {
        assert_close(high - low, 4.0 * 2000.0, 1e-12, "the errors");
    }
}

#[test]
fn intervals_hold_their_share_and_widen_on_any_number_of_threads() {
    let all = walks(300);
    let run = || Forecaster::new(8).season(4).forecast(&series(&all, 52)).unwrap();
    let result = on_threads(1, run);
    assert_eq!(result, on_threads(3, run));
    assert!(result.backtest.mase() < result.baseline.mase());
    let mut covered = 0;
    for (forecast, values) in result.series.iter().zip(&all) {
        let range = |step: usize| forecast.low[step]..forecast.high[step];
        covered += (0..8).filter(|&step| range(step).contains(&values[52 + step])).count();
        assert!(range(7).end - range(7).start > range(3).end - range(3).start);
    }
    assert!((0.74..0.86).contains(&(covered as f64 / 2400.0)), "{covered}");
}

#[test]
fn awkward_series_get_sensible_answers() {
    let sparse = (0..70).map(|at| if at % 5 == 3 || at % 13 == 0 { 4.0 } else { 0.0 });
    let falling = (0..20).map(|at| f64::from(40 - 2 * at));
    let all = [
        vec![7.0; 30],
        vec![0.0; 30],
        vec![5.0],
        vec![10.0, 12.0, 11.0],
        sparse.collect(),
        falling.collect(),
    ];
    for company in [0, 30] {
        let all = Vec::from_iter(all.iter().cloned().chain(walks(company)).map(Series::new));
        let found = Forecaster::new(6).season(12).forecast(&all).unwrap().series;
        let ranges = [7.0..=7.0, 0.0..=0.0, 5.0..=5.0, 9.5..=13.0, 0.5..=1.7, 0.0..=2.0];
        for (forecast, range) in found.iter().zip(ranges) {
            let rounded = |value: &f64| (value * 1e9).round() / 1e9;
            assert!(forecast.values.iter().all(|it| range.contains(&rounded(it))), "{forecast:?}");
            assert!(
                forecast
                    .low
                    .iter()
                    .zip(&forecast.high)
                    .all(|(low, high)| (0.0..=*high).contains(low))
            );
        }
    }
}

#[test]
fn bad_input_is_named() {
    let (good, forecaster) = (Series::new([1.0, 2.0]), Forecaster::new(2));
    assert_error(forecaster.forecast(&[]), &["no series"]);
    assert_error(
        forecaster.forecast(&[good.clone(), Series::new([1.0, f64::INFINITY])]),
        &["series 1", "value 1"],
    );
    assert_error(
        forecaster.forecast(&[good.clone().covariates(Array2::zeros((2, 1)))]),
        &["(4, 1)"],
    );
    assert_error(forecaster.interval(1.0).forecast(&[good]), &["interval"]);
    assert_error(Theta::fit(&[], 1), &["at least one value"]);
    assert_error(ExponentialSmoothing::fit(&[1.0], 0), &["season"]);
}

#[test]
fn a_plain_effect_of_a_covariate_is_forecast_in_full() {
    let mut random = RandomState::new(0);
    let mut offers = Array2::from_shape_simple_fn((202, 1), || f64::from(random.unit() < 0.2));
    (offers[(200, 0)], offers[(201, 0)]) = (1.0, 0.0);
    let sales = (0..200).map(|week| 100.0 + 40.0 * offers[(week, 0)] + 4.0 * random.unit());
    let series = Series::new(Vec::from_iter(sales)).covariates(offers);
    let forecast = &Forecaster::new(2).forecast(&[series]).unwrap().series[0];
    for (found, mean) in forecast.values.iter().zip([142.0, 102.0]) {
        assert!((found - mean).abs() < 4.0, "{found} for {mean}");
    }
}
