//! Activity 6.03: Forecasting a stock index with LSTM layers.

use mlshop::metrics::rmse;
use mlshop::ndarray::{Array1, Array3, ArrayView1, Axis, s};
use mlshop::neural::Activation::Identity;
use mlshop::neural::{Network, Training};
use mlshop::plot::{Picture, Series};
use mlshop::preprocessing::MinMaxScaler;
use mlshop::report::{Cell, Report, Table};
use mlshop::table::ToDataset;
use mlshop::{Result, datasets};

use super::common::training::{VALIDATION_SPLIT, fit, shape, show_layers};
use super::{Activity, Options, Phase, frame_error, grouped};

/// This activity.
pub const ACTIVITY: Activity =
    Activity::new("6.03", "Forecasting a stock index with LSTM layers", run).with_epochs();

/// The days that each prediction looks back on.
const WINDOW: usize = 30;
const TRAINING_WINDOWS: usize = 1000;

fn run(options: &Options, report: &mut Report) -> Result<()> {
    let frame = options.time(Phase::Read, datasets::sp500)?;
    let opening = frame.select(["open"]).map_err(frame_error)?.unlabelled()?.records;
    let scaled = MinMaxScaler::params().fit_transform(opening.view())?;
    let prices = scaled.column(0);

    let next_prices = prices.slice(s![WINDOW..]);
    let window_shape = (next_prices.len(), WINDOW, 1);
    let windows = Array3::from_shape_fn(window_shape, |(first, day, _)| prices[first + day] as f32);
    let (train_windows, held_out_windows) = windows.view().split_at(Axis(0), TRAINING_WINDOWS);
    let (train_prices, held_out_prices) = next_prices.split_at(Axis(0), TRAINING_WINDOWS);
    report.paragraph(format!(
        "The opening price of the S&P 500 is scaled to run from 0 to 1, and each day's is \
         predicted from the {WINDOW} before it."
    ));
    report.values("Opening prices", &opening).values("Scaled", prices);
    report.fact("Training set", shape(train_windows.shape()));
    report.fact("Held-out set", shape(held_out_windows.shape()));

    let seed = options.seed_or(8);
    let mut network = Network::input([WINDOW, 1])
        .lstm_sequences(50)
        .dropout(0.2)
        .lstm_sequences(50)
        .dropout(0.2)
        .lstm_sequences(50)
        .dropout(0.2)
        .lstm(50)
        .dropout(0.2)
        .dense(1, Identity)
        .build(seed)?;
    report.paragraph(
        "An LSTM layer reads the days in order, and learns what to keep in its memory and what to \
         forget. See whether its forecast leads the real prices or merely trails them.",
    );
    show_layers(report, &network);

    let epochs = options.epochs_or(10);
    let training = Training::new().epochs(epochs).validation_split(VALIDATION_SPLIT).seed(seed);
    let targets = train_prices.mapv(|price| price as f32);
    let history = fit(options, report, &mut network, (train_windows, targets.view()), &training)?;

    let outputs = options.time(Phase::Predict, || network.predict(&windows))?;
    let predicted: Array1<f64> = outputs.column(0).mapv(f64::from);
    let (on_train, on_held_out) = predicted.view().split_at(Axis(0), TRAINING_WINDOWS);
    let yesterdays = prices.slice(s![WINDOW + TRAINING_WINDOWS - 1..prices.len() - 1]);
    let errors = Errors {
        train: history.last().train.loss,
        validation: history.last().validation.map_or(f64::NAN, |scores| scores.loss),
        book_test: rmse(&train_prices, &on_train)?.powi(2),
        held_out: rmse(&held_out_prices, &on_held_out)?.powi(2),
        naive: rmse(&held_out_prices, &yesterdays)?.powi(2),
    };
    show_errors(report, &errors, held_out_prices.len());
    report.picture("forecast", forecast(prices, on_train, on_held_out));
    Ok(())
}

/// Mean squared errors, in scaled prices.
struct Errors {
    train: f64,
    validation: f64,
    book_test: f64,
    held_out: f64,
    naive: f64,
}

fn show_errors(report: &mut Report, errors: &Errors, held_out_days: usize) {
    let mut table = Table::new(["Prediction", "Windows", "Mean squared error"]);
    for (name, prediction, windows, error) in [
        ("train_mse", "Network", "training", errors.train),
        ("validation_mse", "Network", "validation", errors.validation),
        ("book_test_mse", "Network", "the workshop's \"test\"", errors.book_test),
        ("held_out_mse", "Network", "held out", errors.held_out),
        ("naive_mse", "Yesterday's price", "held out", errors.naive),
    ] {
        table.row([prediction.into(), windows.into(), Cell::fixed(error, 6)]);
        report.figure(name, error);
    }
    report.heading("Scores").table(table).paragraph(format!(
        "Erratum: the workshop tests on the same {} windows that it trained and validated on. On \
         the {held_out_days} later ones, the network's error is {:.1} times that figure, and {:.1} \
         times the error of simply repeating yesterday's price. A forecast is only worth having \
         if it beats that rule.",
        grouped(TRAINING_WINDOWS),
        errors.held_out / errors.book_test,
        errors.held_out / errors.naive
    ));
}

fn forecast(
    prices: ArrayView1<f64>,
    on_train: ArrayView1<f64>,
    on_held_out: ArrayView1<f64>,
) -> Picture {
    let line = |name, first_day: usize, values: ArrayView1<f64>| {
        Series::new(
            name,
            values.indexed_iter().map(|(day, &value)| ((first_day + day) as f64, value)),
        )
    };
    let lines = [
        line("actual", 0, prices),
        line("predicted, training windows", WINDOW, on_train),
        line("predicted, held out", WINDOW + TRAINING_WINDOWS, on_held_out),
    ];
    Picture::lines("The S&P 500 and the network's forecast", lines)
        .axes("Trading day", "Scaled opening price")
}
