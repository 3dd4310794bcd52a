//! What the activities of chapter 4 share: the car data, and the classification report.

use mlshop::Result;
use mlshop::datasets::{self, Name};
use mlshop::metrics::{ClassScores, ClassificationReport};
use mlshop::model_selection::Split;
use mlshop::ndarray::{Array2, Ix1, s};
use mlshop::prelude::*;
use mlshop::preprocessing::LabelEncoder;
use mlshop::report::{Report, Table};

use crate::activities::{Options, Phase};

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
        let sheet = options.time(Phase::Read, || datasets::sheet(Name::Car))?;
        let columns = sheet.names().to_vec();
        let shape = (sheet.n_rows(), columns.len());
        let texts = Array2::from_shape_fn(shape, |(row, at)| sheet.cell(row, at).into_owned());
        let mut codes = Array2::<usize>::zeros(shape);
        let mut coding = Table::new(["Column", "Values, in the order of their codes 0, 1, 2, 3"]);
        let mut classes = Vec::new();
        for (index, column) in columns.iter().enumerate() {
            let values = texts.column(index);
            let encoder = LabelEncoder::fit(&values)?;
            codes.column_mut(index).assign(&encoder.try_transform(&values)?);
            coding.row([column.into(), encoder.classes().join(", ").into()]);
            if column == "class" {
                classes = encoder.classes().to_vec();
            }
        }
        report.paragraph(
            "Each row is a car, classed from unacceptable (unacc) to very good (vgood).",
        );
        report.matrix("The data", &columns, &texts).table(coding);
        report.matrix("The coded data", &columns, &codes);

        let label = columns.len() - 1;
        let records = codes.slice(s![.., ..label]).mapv(|code| code as f64);
        let cars = Dataset::new(records, codes.column(label).to_owned());
        let seed = options.seed_or(88);
        let (train, test) = Split::test_share(0.1).random_state(seed).apply(&cars)?;
        report.paragraph(format!(
            "Seed {seed} holds out {} of these rows to test on.",
            test.targets.len()
        ));
        Ok(Self { train, test, features: columns[..label].to_vec(), classes })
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
