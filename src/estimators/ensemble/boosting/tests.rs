//! Tests of the options that the public estimators do not expose.

use std::sync::Mutex;
use std::time::Instant;

use ndarray::{Array2, s};

use super::settings::Settings;
use super::{Booster, HistGradientBoostingRegressorValidParams, Stopping};
use crate::Error;
use crate::estimator::Training;
use crate::kernels::dispatch::on_every_instruction_set;
use crate::kernels::noise;

fn defaults() -> Settings {
    HistGradientBoostingRegressorValidParams::default().0
}

/// 600 rows with missing values and a last column of categories, and noisy targets.
fn table() -> (Array2<f64>, Vec<f64>) {
    let mut x = Array2::from_shape_vec((600, 7), noise(1, 4200)).unwrap();
    let y = (&x.column(0) + &x.column(6)).iter().zip(noise(2, 600)).map(|(y, e)| y + e).collect();
    x.column_mut(6).mapv_inplace(|value| (5.0 * value).floor());
    x.slice_mut(s![..;9, 0]).fill(f64::NAN);
    (x, y)
}

#[test]
fn every_instruction_set_grows_the_same_trees() {
    let (x, values) = table();
    let categorical = &[false, false, false, false, false, false, true];
    for random_thresholds in [false, true] {
        let settings = Settings { max_iter: 5, random_thresholds, ..defaults() };
        let fit = || {
            let data = Training { values: &values, categorical, ..Training::new(x.view()) };
            let booster = Booster::fit(&settings, data, Stopping::default()).unwrap();
            (booster.predict(x.view()), booster)
        };
        let expected = fit();
        assert!(expected.1.features[0].is_categorical());
        on_every_instruction_set(|| assert_eq!(fit(), expected));
    }
}

#[test]
fn the_rounds_after_the_best_on_given_rows_can_be_dropped() {
    let (x, y) = table();
    let train = Training { values: &y[..400], ..Training::new(x.slice(s![..400, ..])) };
    let held_out = Training { values: &y[400..], ..Training::new(x.slice(s![400.., ..])) };
    let [all, best] = [false, true].map(|keep_best| {
        Booster::fit(&defaults(), train, Stopping { validation: Some(held_out), keep_best })
            .unwrap()
    });
    assert_eq!(all.n_iter(), best.n_iter() + 10);
    let errors = best.predict(held_out.rows).into_iter().zip(held_out.values);
    let loss = errors.map(|(found, y)| (found - y).powi(2) / 2.0).sum::<f64>() / 200.0;
    let top = all.scores.iter().copied().fold(f64::MIN, f64::max);
    assert!((loss + top).abs() < 1e-12, "{loss} against {top}");

    let short = Settings { max_iter: best.n_iter(), ..defaults() };
    let short = Booster::fit(&short, train, Stopping::default()).unwrap();
    assert_eq!((best.trees, best.importances), (short.trees, short.importances));
}

#[test]
fn a_fit_reports_its_rounds_and_can_be_cancelled_or_cut_short() {
    let ((x, values), seen) = (table(), Mutex::new(Vec::new()));
    let progress = &|done, most| {
        seen.lock().unwrap().push((done, most));
        if done < 2 { Ok(()) } else { Err(Error::data("enough")) }
    };
    let data = Training { values: &values, ..Training::new(x.view()) };
    let cancelled = Booster::fit(&defaults(), Training { progress, ..data }, Stopping::default());
    assert_eq!(cancelled.unwrap_err().to_string(), "enough");
    assert_eq!(*seen.lock().unwrap(), [(0, 100), (1, 100), (2, 100)]);

    let late = Training { deadline: Some(Instant::now()), ..data };
    assert_eq!(Booster::fit(&defaults(), late, Stopping::default()).unwrap().n_iter(), 1);
}
