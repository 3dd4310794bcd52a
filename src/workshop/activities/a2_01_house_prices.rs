//! Activity 2.01: Boston house prices by polynomial regression.

use mlshop::linear::LinearRegression;
use mlshop::metrics::r2;
use mlshop::model_selection::Split;
use mlshop::ndarray::{Array1, Ix1};
use mlshop::pipeline::Engine;
use mlshop::plot::{Picture, Series};
use mlshop::prelude::*;
use mlshop::preprocessing::{PolynomialFeatures, StandardScaler};
use mlshop::report::{Cell, Report, Table};
use mlshop::table::ToDataset;
use mlshop::{Result, datasets};

use super::{Activity, Options, Phase};

/// This activity.
pub const ACTIVITY: Activity =
    Activity::new("2.01", "Boston house prices by polynomial regression", run).with_linfa_form();

type Houses = Dataset<f64, f64, Ix1>;

/// What one degree came to.
struct Trial {
    degree: usize,
    terms: usize,
    test_prices: Array1<f64>,
    /// Or else why stock linfa has no answer.
    outcome: Result<Outcome, String>,
}

struct Outcome {
    train_r2: f64,
    test_r2: f64,
    predictions: Array1<f64>,
}

fn run(options: &Options, report: &mut Report) -> Result<()> {
    let frame = options.time(Phase::Read, datasets::boston)?;
    let houses = frame.valued_by("MEDV")?;
    let names = houses.feature_names().to_vec();
    report.paragraph("Each row is a district, and its price is in thousands of dollars.");
    report.matrix("Features", &names, &houses.records).values("Prices", &houses.targets);

    let scaled = StandardScaler::params().fit_transform(houses)?;
    report.matrix("Standardised features", &names, &scaled.records);

    report.paragraph(
        "Linear regression finds the weighted sum of the features that misses the prices least, \
         by the sum of the squared misses. Polynomial features add the products of up to two or \
         three features, which lets that sum bend. Look for the degree at which the training \
         score still rises but the test score falls.",
    );
    let seed = options.seed_or(8);
    let engine = options.engine();
    if engine == Engine::Linfa {
        report.paragraph(
            "Engine: linfa-linear. It has no polynomial features, so it is given ours, less the \
             column of ones, which it adds itself.",
        );
    }
    let mut trials = Vec::new();
    for degree in 1..=3 {
        let expansion =
            PolynomialFeatures::params().degree(degree).include_bias(engine == Engine::Mlshop);
        let expanded = expansion.fit_transform(scaled.clone())?;
        let name = format!("Polynomial features of degree {degree}");
        report.matrix(&name, expanded.feature_names(), &expanded.records);

        let (train, test) = Split::test_share(0.1).random_state(seed).apply(&expanded)?;
        let outcome = match engine {
            Engine::Linfa => {
                match options.time(Phase::Fit, || linfa_linear::LinearRegression::new().fit(&train))
                {
                    Ok(model) => Ok(score(options, |houses| model.predict(houses), &train, &test)?),
                    Err(refusal) => Err(refusal.to_string()),
                }
            }
            _ => {
                let model = options.time(Phase::Fit, || LinearRegression::params().fit(&train))?;
                Ok(score(options, |houses| model.predict(houses), &train, &test)?)
            }
        };
        let terms = expanded.records.ncols();
        trials.push(Trial { degree, terms, test_prices: test.targets, outcome });
    }

    report.heading("Scores");
    let (rows, held_out) = (scaled.targets.len(), trials[0].test_prices.len());
    report.paragraph(format!(
        "Seed {seed} holds out {held_out} of the {rows} rows. R² is 1 for a perfect fit, and 0 for \
         always answering the mean."
    ));
    show_scores(report, &trials);
    report.heading("Predictions for the test rows");
    show_predictions(report, &trials);
    Ok(())
}

fn score(
    options: &Options,
    predict: impl Fn(&Houses) -> Array1<f64>,
    train: &Houses,
    test: &Houses,
) -> Result<Outcome> {
    let predictions = options.time(Phase::Predict, || predict(test));
    let train_r2 = r2(&train.targets, &predict(train))?;
    Ok(Outcome { train_r2, test_r2: r2(&test.targets, &predictions)?, predictions })
}

/// The degrees that have an answer.
fn answered(trials: &[Trial]) -> impl Iterator<Item = (usize, &Outcome)> {
    trials.iter().filter_map(|trial| Some((trial.degree, trial.outcome.as_ref().ok()?)))
}

fn show_scores(report: &mut Report, trials: &[Trial]) {
    let best = answered(trials).max_by(|a, b| a.1.test_r2.total_cmp(&b.1.test_r2));
    let mut table = Table::new(["Degree", "Features", "Train R²", "Test R²"]);
    for Trial { degree, terms, outcome, .. } in trials {
        let (train, test) =
            outcome.as_ref().map_or((f64::NAN, f64::NAN), |it| (it.train_r2, it.test_r2));
        let is_best = best.is_some_and(|(best, _)| best == *degree);
        table.row([degree.into(), terms.into(), r2_cell(train), r2_cell(test).strong(is_best)]);
        report.figure(format!("degree{degree}.train_r2"), train);
        report.figure(format!("degree{degree}.test_r2"), test);
    }
    report.table(table);

    if let Some((degree, Outcome { test_r2, .. })) = best {
        report.paragraph(format!("Degree {degree} does best on new rows, with R² {test_r2:.3}."));
    }
    for Trial { degree, outcome, .. } in trials {
        let remark = match outcome {
            Err(refusal) => format!("has no answer: linfa-linear says \"{refusal}\"."),
            Ok(outcome) if outcome.train_r2 < 0.0 => {
                "is worse than the mean even on its training rows, so the solver has failed.".into()
            }
            Ok(outcome) if outcome.test_r2 < 0.0 => format!(
                "explains {:.0}% of the variance of its training rows, yet on new ones it is worse \
                 than the mean: it has overfitted.",
                100.0 * outcome.train_r2
            ),
            Ok(_) => continue,
        };
        report.paragraph(format!("Degree {degree} {remark}"));
    }
}

/// Far below zero, the decimals of a score are rounding noise.
fn r2_cell(r2: f64) -> Cell {
    Cell::fixed(r2, if r2 > -10.0 { 5 } else { 2 })
}

fn show_predictions(report: &mut Report, trials: &[Trial]) {
    let prices = &trials[0].test_prices;
    let titles = answered(trials).map(|(degree, _)| format!("Degree {degree}"));
    let mut table = Table::new(["Row".into(), "Actual".into()].into_iter().chain(titles));
    for (row, &price) in prices.iter().enumerate() {
        let predictions = answered(trials).map(|(_, it)| Cell::fixed(it.predictions[row], 4));
        table.row([row.into(), Cell::fixed(price, 1)].into_iter().chain(predictions));
    }
    for (degree, outcome) in answered(trials) {
        let points = Series::new("", prices.iter().copied().zip(outcome.predictions.to_vec()));
        let title = format!("Degree {degree} on the test rows: R² {:.3}", outcome.test_r2);
        let picture = Picture::predicted_against_actual(title, [points])
            .axes("Actual price ($1,000)", "Predicted price ($1,000)");
        report.picture(format!("degree-{degree}"), picture);
    }
    report.table(table);
}
