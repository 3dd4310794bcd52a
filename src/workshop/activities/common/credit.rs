//! What the activities of chapter 3 share: the credit data, and the table of accuracies.

use mlshop::metrics::accuracy;
use mlshop::model_selection::Split;
use mlshop::ndarray::{Array1, Ix1};
use mlshop::plot::{Bars, Picture};
use mlshop::prelude::*;
use mlshop::preprocessing::MinMaxScaler;
use mlshop::report::{Cell, Report, Table};
use mlshop::table::ToDataset;
use mlshop::{Result, datasets};

use crate::activities::{Options, Phase};

/// Loans, each labelled with whether it defaulted.
pub type Loans = Dataset<f64, bool, Ix1>;

/// Loads, scales and splits the data, and shows each step.
pub fn prepare(options: &Options, report: &mut Report) -> Result<(Loans, Loans)> {
    let frame = options.time(Phase::Read, datasets::german_credit)?;
    let loans = frame.labelled_by::<usize>("default")?;
    let names = loans.feature_names().to_vec();
    report.paragraph("Each row is a loan of a German bank. Its label is 1 if it was not repaid.");
    report.matrix("Features", &names, &loans.records).values("Labels", &loans.targets);

    // The workshop scales the label too, which leaves its 0 and 1 as they are.
    let scaled = MinMaxScaler::params().fit_transform(loans.map_targets(|&label| label == 1))?;
    report.matrix("Features scaled to run from 0 to 1", &names, &scaled.records);

    let seed = options.seed_or(7);
    let (train, test) = Split::test_share(0.2).random_state(seed).apply(&scaled)?;
    report.paragraph(format!(
        "Seed {seed} splits them into {} rows to train on and {} to test on.",
        train.targets.len(),
        test.targets.len()
    ));
    Ok((train, test))
}

/// One model that was tried.
pub struct Trial {
    /// The start of its figures' names.
    pub key: String,
    pub setting: String,
    /// `None` if the engine cannot do it.
    pub accuracy: Option<Accuracy>,
}

#[derive(Clone, Copy)]
pub struct Accuracy {
    train: f64,
    test: f64,
}

impl Accuracy {
    pub fn of(
        options: &Options,
        predict: impl Fn(&Loans) -> Array1<bool>,
        train: &Loans,
        test: &Loans,
    ) -> Result<Self> {
        let predicted = options.time(Phase::Predict, || predict(test));
        let train = accuracy(&train.targets, &predict(train))?;
        Ok(Self { train, test: accuracy(&test.targets, &predicted)? })
    }
}

/// Shows the accuracies as a table and a picture, and says what they come to.
pub fn compare(report: &mut Report, trials: &[Trial], test: &Loans) {
    let done = || trials.iter().filter_map(|trial| Some((trial.setting.as_str(), trial.accuracy?)));
    let best = done().map(|(_, accuracy)| accuracy.test).fold(0.0, f64::max);

    let mut table = Table::new(["Setting", "Train", "Test"]);
    for Trial { key, setting, accuracy } in trials {
        let (train, test) = accuracy.map_or((f64::NAN, f64::NAN), |it| (it.train, it.test));
        table.row([
            setting.into(),
            Cell::fixed(train, 5),
            Cell::fixed(test, 3).strong(test == best),
        ]);
        report.figure(format!("{key}.train_accuracy"), train);
        report.figure(format!("{key}.test_accuracy"), test);
    }
    report.heading("Accuracy").table(table);

    let winners = done().filter(|(_, accuracy)| accuracy.test == best).map(|(setting, _)| setting);
    let rows = test.targets.len() as f64;
    let repaid = test.targets.iter().filter(|&&defaulted| !defaulted).count() as f64 / rows;
    report.paragraph(format!(
        "The best test accuracy is {best:.3} ({}). Calling every loan repaid would score \
         {repaid:.3}, and one test row more or less is worth {:.3}.",
        winners.collect::<Vec<_>>().join("; "),
        1.0 / rows
    ));
    let gap = |(_, accuracy): &(&str, Accuracy)| accuracy.train - accuracy.test;
    if let Some(widest) = done().max_by(|a, b| gap(a).total_cmp(&gap(b))).filter(|it| gap(it) > 0.0)
    {
        report.paragraph(format!(
            "The most overfitted setting ({}) loses {:.3} from its training rows to new ones.",
            widest.0,
            gap(&widest)
        ));
    }

    let bars = [
        Bars::new("train", done().map(|(_, accuracy)| accuracy.train)),
        Bars::new("test", done().map(|(_, accuracy)| accuracy.test)),
    ];
    let picture = Picture::horizontal_bars("Accuracy by setting", done().map(|it| it.0), bars);
    report.picture("accuracy", picture.axes("Accuracy", "Setting"));
}
