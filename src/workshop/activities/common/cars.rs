//! What the activities of chapter 4 share: the car data, and the classification report.

use mlshop::metrics::{ClassScores, ClassificationReport};
use mlshop::model_selection::Split;
use mlshop::ndarray::{Array1, Array2, Ix1};
use mlshop::polars::prelude::Column;
use mlshop::prelude::*;
use mlshop::preprocessing::LabelEncoder;
use mlshop::report::{Report, Table};
use mlshop::table::ToDataset;
use mlshop::{Result, datasets};

use crate::activities::{Options, Phase, frame_error};

pub struct Cars {
    pub train: Dataset<f64, usize, Ix1>,
    pub test: Dataset<f64, usize, Ix1>,
    pub features: Vec<String>,
    /// The name of each class, by its code.
    pub classes: Vec<String>,
}

impl Cars {
    /// Loads, codes and splits the data, and shows each step.
    pub fn prepare(options: &Options, report: &mut Report) -> Result<Self> {
        let mut frame = options.time(Phase::Read, datasets::car)?;
        let columns = Vec::from_iter(frame.columns().iter().map(|it| it.name().to_string()));
        let mut texts = Array2::default(frame.shape());
        let mut coding = Table::new(["Column", "Values, in the order of their codes 0, 1, 2, 3"]);
        let mut classes = Vec::new();
        for (name, mut text) in columns.iter().zip(texts.columns_mut()) {
            let cells = frame.column(name).and_then(Column::str).map_err(frame_error)?;
            text.assign(&cells.iter().flatten().map(String::from).collect::<Array1<_>>());
            let encoder = LabelEncoder::fit(&text)?;
            let codes = Vec::from_iter(encoder.try_transform(&text)?.map(|&code| code as u32));
            frame.with_column(Column::new(name.into(), codes)).map_err(frame_error)?;
            coding.row([name.into(), encoder.classes().join(", ").into()]);
            if name == "class" {
                classes = encoder.classes().to_vec();
            }
        }
        report.paragraph(
            "Each row is a car, classed from unacceptable (unacc) to very good (vgood).",
        );
        report.matrix("The data", &columns, &texts).table(coding);
        let codes = frame.unlabelled()?.records.mapv(|code| code as usize);
        report.matrix("The coded data", &columns, &codes);

        let cars = frame.labelled_by("class")?;
        let seed = options.seed_or(88);
        let (train, test) = Split::test_share(0.1).random_state(seed).apply(&cars)?;
        report.paragraph(format!(
            "Seed {seed} holds out {} of these rows to test on.",
            test.targets.len()
        ));
        Ok(Self { train, test, features: cars.feature_names().to_vec(), classes })
    }

    /// A class's code and name, as in "2 unacc".
    pub fn class_name(&self, &code: &usize) -> String {
        format!("{code} {}", self.classes[code])
    }

    /// Shows the scores, records them as figures whose names start with `prefix`, and says which
    /// class fares worst.
    pub fn show_scores(&self, report: &mut Report, prefix: &str, scores: &ClassificationReport) {
        report.fact("Test accuracy", format_args!("{:.6}", scores.accuracy()));
        report.table(Table::classification_report(scores, |code| self.class_name(code)));

        report.figure(format!("{prefix}test_accuracy"), scores.accuracy());
        let by_class = || scores.classes().iter().zip(scores.per_class().iter().copied());
        let averages =
            [("macro".into(), scores.macro_avg()), ("weighted".into(), scores.weighted_avg())];
        let lines =
            by_class().map(|(code, scores)| (format!("class{code}"), scores)).chain(averages);
        for (line, ClassScores { precision, recall, f1, support, .. }) in lines {
            report.figure(format!("{prefix}{line}.precision"), precision);
            report.figure(format!("{prefix}{line}.recall"), recall);
            report.figure(format!("{prefix}{line}.f1"), f1);
            report.figure(format!("{prefix}{line}.support"), support);
        }

        let missed = by_class().filter(|(_, scores)| scores.support > 0 && scores.recall < 1.0);
        if let Some((&code, worst)) = missed.min_by(|a, b| a.1.recall.total_cmp(&b.1.recall)) {
            report.paragraph(format!(
                "The hardest class to find is {}: {:.0} of its {} test cars are recognised.",
                self.classes[code],
                worst.recall * worst.support as f64,
                worst.support
            ));
        }
    }
}
