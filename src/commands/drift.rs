//! `mlshop drift`.

use std::path::PathBuf;

use mlshop_estimators::wording::{counted, grouped, list, quoted};
use mlshop_estimators::{Error, Result};
use mlshop_pipeline::drift::{ColumnDrift, OutputDrift};
use mlshop_reports::plot::{Bars, Picture};
use mlshop_reports::{Cell, Report, Table};
use schemars::JsonSchema;
use serde::Deserialize;

use super::call::Call;
use super::input::{self, Input};
use super::views::step;
use super::{Request, views};
use crate::host::{Job, Out, Outcome, Phase};

const MOST_SHOWN: usize = 30;

/// Compare a table, and a saved model's predictions for it, with the model's training rows
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
#[command(after_help = "Example:\n  mlshop drift churn.model tonight.csv --fail-on-drift")]
#[serde(deny_unknown_fields)]
pub struct Drift {
    /// A file that --save wrote
    model: PathBuf,

    #[command(flatten)]
    #[serde(flatten)]
    input: Input,

    /// Fail if a column or the predictions have drifted
    #[arg(long)]
    #[serde(default)]
    fail_on_drift: bool,

    #[command(flatten)]
    #[serde(flatten)]
    out: Out,
}

impl Request for Drift {
    fn execute(self, job: &Job) -> Result<Outcome> {
        let pipeline = input::model(&self.model, job)?;
        let sheet = self.input.sheet(job)?;
        let drift = job.stage("Comparing", || job.time(Phase::Score, || pipeline.drift(&sheet)))?;
        job.log(&drift.log);

        let drifted = Vec::from_iter(drift.columns.iter().filter(|it| it.drifted));
        let names = Vec::from_iter(drifted.iter().map(|it| &it.column));
        let outputs_drifted = drift.predictions.as_ref().is_some_and(|it| it.drifted);
        let finding = match &drifted[..] {
            [] if outputs_drifted => {
                "No single column has drifted, but the predictions have.".into()
            }
            [] => "Nothing has drifted: these rows look like the training rows.".into(),
            [first, ..] => format!(
                "{} of {} drifted. Above all, {} {}.",
                drifted.len(),
                counted(drift.columns.len(), "column"),
                quoted(&first.column),
                first.change
            ),
        };
        let mut report = Report::new("Drift since training");
        report.fact(
            "Rows",
            format!(
                "{}, against {} in training",
                grouped(sheet.n_rows()),
                grouped(pipeline.n_rows())
            ),
        );
        report.finding(finding).field("rows", sheet.n_rows()).field("drifted", &names);
        report.field("columns", &drift.columns).field("predictions", &drift.predictions);
        if let Some(OutputDrift { class, drifted, training_mean, mean }) = &drift.predictions {
            let what = class.as_ref().map_or("Mean prediction".into(), |it| {
                format!("Mean probability of {}", quoted(it))
            });
            let verdict = if *drifted { ": drifted" } else { "" };
            report.fact(
                what,
                format!(
                    "{}, against {} in training{verdict}",
                    Cell::from(mean),
                    Cell::from(training_mean)
                ),
            );
        }
        show_columns(&mut report, &drift.columns);

        let call = |name| self.input.append_to(Call::new(name).argument(self.model.display()));
        let has_drifted = outputs_drifted || !names.is_empty();
        views::next_steps(
            &mut report,
            [match has_drifted {
                true => step(
                    "Check the source of what has changed. If the change is real, train again on rows like these:",
                    self.input.append_to(Call::new("describe")),
                ),
                false => step("Go on and predict:", call("predict")),
            }],
        );
        let outcome = job.present(report, &self.out)?;
        match (self.fail_on_drift && has_drifted, names.is_empty()) {
            (true, true) => Err(Error::data("the predictions have drifted")),
            (true, false) => Err(Error::data(format!("there is drift in {}", list(names, 8)))),
            (false, _) => Ok(outcome),
        }
    }
}

fn show_columns(report: &mut Report, columns: &[ColumnDrift]) {
    let mut table =
        Table::new(["Column", "Drifted", "PSI", "Reliance", "Largest change"]).brief(MOST_SHOWN);
    for ColumnDrift { column, drifted, change, psi, reliance, .. } in columns {
        let verdict = Cell::from(if *drifted { "yes" } else { "no" }).strong(*drifted);
        let psi = psi.is_finite().then(|| Cell::fixed(*psi, 3));
        table.row([
            column.into(),
            verdict,
            psi.into(),
            (*reliance).into(),
            drifted.then_some(change).into(),
        ]);
    }
    report.heading("By column").table(table).paragraph(
        "A column has drifted if it changed beyond chance, and either has gone empty or constant or \
         has a population stability index (PSI) of 0.05 or more. Reliance is how far the model's \
         output moves, on average, when the column is given values from training. Dates are \
         compared only by their missing values, since new rows are always later.",
    );
    let shown = &columns[..columns.len().min(MOST_SHOWN)];
    let (names, bars) =
        (shown.iter().map(|it| &it.column), Bars::new("", shown.iter().map(|it| it.psi)));
    let picture = Picture::horizontal_bars("Change by column", names, [bars]);
    report.picture("drift", picture.axes("Population stability index", ""));
}
