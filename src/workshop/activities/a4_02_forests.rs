//! Activity 4.02: Rating cars with a random forest and extra trees.

use mlshop::Result;
use mlshop::ensemble::{ExtraTreesClassifier, RandomForestClassifier};
use mlshop::metrics::{classification_report, confusion_matrix};
use mlshop::ndarray::Array1;
use mlshop::plot::{Bars, Picture};
use mlshop::prelude::*;
use mlshop::report::{Cell, Report, Table};

use super::common::cars::Cars;
use super::{Activity, Options, Phase};

/// This activity.
pub const ACTIVITY: Activity =
    Activity::new("4.02", "Rating cars with a random forest and extra trees", run);

const TREES: usize = 100;
const DEPTH: usize = 6;

fn run(options: &Options, report: &mut Report) -> Result<()> {
    let cars = Cars::prepare(options, report)?;
    let seed = options.seed_or(168);
    report.paragraph(
        "A random forest lets many trees vote, each grown on a random sample of the cars and \
         choosing each question among a few random features. Extra trees see all the cars, but \
         draw their thresholds at random too. Either way, the mistakes of single trees tend to \
         cancel. In a confusion matrix, the counts off the diagonal are the mistakes.",
    );
    report.paragraph(format!("Each model has {TREES} trees of depth {DEPTH}, from seed {seed}."));

    let params = RandomForestClassifier::params().n_estimators(TREES).max_depth(DEPTH);
    let forest = options.time(Phase::Fit, || params.random_state(seed).fit(&cars.train))?;
    let predicted = options.time(Phase::Predict, || forest.predict(&cars.test));
    show_predictions(report, &cars, ("forest", "Random forest"), &predicted)?;

    let params = ExtraTreesClassifier::params().n_estimators(TREES).max_depth(DEPTH);
    let extra = options.time(Phase::Fit, || params.random_state(seed).fit(&cars.train))?;
    let predicted = options.time(Phase::Predict, || extra.predict(&cars.test));
    show_predictions(report, &cars, ("extra_trees", "Extra trees"), &predicted)?;

    let (forest, extra) = (forest.feature_importances(), extra.feature_importances());
    show_importances(report, &cars.features, &forest.to_vec(), &extra.to_vec());
    Ok(())
}

fn show_predictions(
    report: &mut Report,
    cars: &Cars,
    (key, title): (&str, &str),
    predicted: &Array1<usize>,
) -> Result<()> {
    report.heading(title).values("Predictions", predicted);
    let scores = classification_report(&cars.test.targets, predicted)?;
    cars.show_scores(report, &format!("{key}."), &scores);

    let confusion = confusion_matrix(&cars.test.targets, predicted)?;
    let (codes, counts) = (confusion.classes(), confusion.counts());
    report.table(Table::confusion_matrix(&confusion, |code| cars.class_name(code)));
    for ((row, column), count) in counts.indexed_iter() {
        report.figure(format!("{key}.confusion.{}.{}", codes[row], codes[column]), count);
    }
    let names = codes.iter().map(|code| cars.class_name(code));
    let picture = Picture::confusion_matrix(format!("{title}: test cars"), names, counts.view());
    report.picture(format!("{key} confusion"), picture);
    Ok(())
}

fn show_importances(report: &mut Report, features: &[String], forest: &[f64], extra: &[f64]) {
    let mut table = Table::new(["Feature", "Random forest", "Extra trees"]);
    for (index, feature) in features.iter().enumerate() {
        table.row([feature.into(), Cell::fixed(forest[index], 8), Cell::fixed(extra[index], 8)]);
        report.figure(format!("forest.importance.{feature}"), forest[index]);
        report.figure(format!("extra_trees.importance.{feature}"), extra[index]);
    }
    report.heading("Feature importances").table(table);

    let leading = |importances: &[f64]| {
        let mut ranked: Vec<_> = importances.iter().zip(features).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(a.0));
        let (first, second) = (ranked[0], ranked[1]);
        format!("{} and {} ({:.0}%)", first.1, second.1, 100.0 * (first.0 + second.0))
    };
    report.paragraph(format!(
        "An importance is a feature's share of what the splits gain. The forest relies most on {}, \
         and the extra trees on {}.",
        leading(forest),
        leading(extra)
    ));

    let bars =
        [Bars::new("random forest", forest.to_vec()), Bars::new("extra trees", extra.to_vec())];
    let picture = Picture::horizontal_bars("Feature importances", features, bars);
    report.picture("importances", picture.axes("Share of the decrease in impurity", "Feature"));
}
