//! `mlshop predict`.

use std::borrow::Cow;
use std::path::PathBuf;

use mlshop::Result;
use mlshop::pipeline::{Pipeline, Predictions, Task};
use mlshop::report::Report;
use mlshop::shell::{Progress, Shell};
use mlshop::table::{ColumnType, Sheet};
use serde_json::Map;

use super::{flags, output, views};
use crate::input::Input;

const EXAMPLES: &str = "\
Examples:
  mlshop predict houses.model new-houses.csv
  mlshop predict cars.model cars.csv --proba --keep id --output predictions.csv";

/// Write a saved model's prediction for each row of a table, as CSV
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file that --save wrote
    model: PathBuf,

    #[command(flatten)]
    input: Input,

    /// Add each class's probability, in a column p_CLASS
    #[arg(long)]
    proba: bool,

    /// Copy this column of the table to the output (can be repeated)
    #[arg(long, value_name = "COL")]
    keep: Vec<String>,

    /// Write to this file instead of standard output
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write cells as they are, even those that a spreadsheet would run as formulas
    #[arg(long)]
    raw: bool,
}

pub fn run(args: Args, shell: &Shell) -> Result<()> {
    let pipeline = flags::load(&args.model, shell)?;
    shell.protect(&args.input.file);
    output::check(args.output.as_deref(), shell)?;
    let sheet = args.input.sheet_with_empty_rows(shell)?;
    let mut kept = Vec::new();
    for name in &args.keep {
        let column = sheet.find(name)?;
        kept.extend((!kept.contains(&column)).then_some(column));
    }

    let progress = Progress::spinner("Predicting");
    let predict = if args.proba { Pipeline::predict_proba } else { Pipeline::predict };
    let predictions = predict(&pipeline, &sheet)?;
    drop(progress);
    output::tell(predictions.log(), shell);

    if args.output.is_some() || !shell.json() {
        let mut ours = vec!["prediction".to_owned()];
        ours.extend(pipeline.classes().iter().filter(|_| args.proba).map(|it| format!("p_{it}")));
        let header =
            output::header(kept.iter().map(|&at| sheet.names()[at].clone()).collect(), ours);
        output::write_csv(args.output.as_deref(), args.raw, shell, |csv| {
            csv.write_row(header)?;
            (0..sheet.n_rows())
                .try_for_each(|row| csv.write_row(line(&sheet, &kept, &predictions, row)))
        })?;
    }
    if shell.json() { shell.print(report(&pipeline, &sheet, &kept, &predictions)) } else { Ok(()) }
}

fn line<'a>(
    sheet: &'a Sheet,
    kept: &[usize],
    predictions: &'a Predictions,
    row: usize,
) -> Vec<Cow<'a, str>> {
    let mut cells: Vec<_> = kept.iter().map(|&column| sheet.cell(row, column)).collect();
    cells.push(predictions.text(row));
    if let Some(probabilities) = predictions.probabilities() {
        cells.extend(probabilities.row(row).iter().map(|it| format!("{it:?}").into()));
    }
    cells
}

fn report(pipeline: &Pipeline, sheet: &Sheet, kept: &[usize], predictions: &Predictions) -> Report {
    let (mut report, rows) = (Report::new("Predictions"), 0..sheet.n_rows());
    report.field("task", pipeline.task()).field("rows", sheet.n_rows());
    match (pipeline.task(), pipeline.target_type()) {
        (Task::Clustering, _) => report.field("predictions", predictions.indices()),
        (Task::Regression, Some(kind)) if kind != ColumnType::Date => {
            report.field("predictions", predictions.values())
        }
        _ => report
            .field("predictions", rows.clone().map(|it| predictions.text(it)).collect::<Vec<_>>()),
    };
    if let Some(probabilities) = predictions.probabilities() {
        let by_row: Vec<_> = probabilities.rows().into_iter().map(|row| row.to_vec()).collect();
        report.field("classes", views::model::classes(pipeline)).field("probabilities", by_row);
    }
    if !kept.is_empty() {
        let cells = |column| rows.clone().map(|row| sheet.cell(row, column)).collect();
        let columns = kept.iter().map(|&column| (sheet.names()[column].clone(), cells(column)));
        report.field("kept", columns.collect::<Map<_, _>>());
    }
    report
}
