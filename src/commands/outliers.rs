//! `mlshop outliers`.

use std::fmt::Display;
use std::path::PathBuf;

use mlshop_estimators::Result;
use mlshop_estimators::kernels::sort_descending;
use mlshop_estimators::wording::{counted, grouped};
use mlshop_pipeline::{FeatureSet, RankedRows, Recipe, Selection, Task};
use mlshop_reports::plot::Picture;
use mlshop_reports::{Cell, Report, Table};
use mlshop_tables::Sheet;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::call::Call;
use super::flags::{self, Save};
use super::input::{self, Input};
use super::output::Field;
use super::views::step;
use super::{Request, keywords, output, views};
use crate::host::{Job, Out, Outcome};

const EXAMPLES: &str = "\
Examples:
  mlshop outliers @red-wine
  mlshop outliers payments.csv --output scored.csv --save odd.model --out report";

const MOST_SHOWN: usize = 15;

/// Rank the rows of a table by how unusual they are, and say what makes them so
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
#[command(after_help = EXAMPLES)]
#[serde(deny_unknown_fields)]
pub struct Outliers {
    #[command(flatten)]
    #[serde(flatten)]
    input: Input,

    /// Leave these columns out (can be repeated)
    #[arg(long, value_name = "COL,...")]
    #[serde(default, deserialize_with = "keywords::list")]
    drop: Vec<String>,

    /// Leave this column out, and score the ranking by how early the rarer of its two values comes
    #[arg(long, value_name = "COL")]
    labels: Option<String>,

    /// The seed of the sample and of the forest
    #[arg(long, value_name = "N", default_value_t = 0)]
    #[serde(default)]
    seed: u32,

    /// Write the table with the columns outlier_score and outlier_reason to this file
    #[arg(long, value_name = "FILE")]
    #[schemars(extend("x-writes" = true))]
    output: Option<PathBuf>,

    /// Write cells as they are, even those that a spreadsheet would run as formulas
    #[arg(long)]
    #[serde(default)]
    raw: bool,

    #[command(flatten)]
    #[serde(flatten)]
    save: Save,

    #[command(flatten)]
    #[serde(flatten)]
    out: Out,
}

impl Request for Outliers {
    fn execute(self, job: &Job) -> Result<Outcome> {
        self.save.check_beside(self.output.as_deref(), &self.input, &self.out, job)?;
        let sheet = self.input.sheet(job)?;
        let selection = self.labels.as_ref().map_or_else(Selection::unlabelled, Selection::target);
        let selection =
            flags::without(selection.task(Task::OutlierDetection), &self.drop, &sheet, job)?;
        let examples = input::reading(job, || selection.read(&sheet))?;
        examples.diagnostics(FeatureSet::Rich).into_iter().for_each(|it| job.tell(it));
        let recipe = job.watch(Recipe::new().seed(self.seed));
        let mut ranked = job.stage("Scoring rows", || recipe.rank_outliers(&examples))?;
        job.log(&ranked.log);
        self.save.write(&mut ranked.pipeline, self.call("FILE"), &examples, job)?;

        let inputs = ranked.pipeline.inputs().into_iter().map(|input| sheet.find(&input.name));
        let inputs: Vec<usize> = inputs.collect::<Result<_>>()?;
        let reason = |row: usize| {
            let statement = |&at: &usize| {
                let cell = sheet.cell(row, inputs[at]);
                views::reasons::statement(
                    &sheet.names()[inputs[at]],
                    Some(&*cell).filter(|it| !it.is_empty()),
                    &[],
                )
            };
            Vec::from_iter(ranked.odd_columns[row].iter().map(statement)).join("; ")
        };
        if self.output.is_some() {
            output::write_table(self.output.as_deref(), self.raw, job, |table| {
                let ours = vec![Field::value("outlier_score"), Field::text("outlier_reason")];
                table.header(Field::of(&sheet, 0..sheet.names().len()), ours)?;
                ranked.scores.iter().enumerate().try_for_each(|(row, score)| {
                    table.row(
                        sheet.row(row).chain([format!("{score:?}").into(), reason(row).into()]),
                    )
                })
            })?;
        }
        let report = self.report(&ranked, &sheet, &reason, job);
        Ok(job
            .present_beside(self.output.as_deref(), report, &self.out)?
            .with_model(Some(ranked.pipeline)))
    }
}

impl Outliers {
    /// This command, without its outputs.
    fn call(&self, file: impl Display) -> Call {
        let call = Call::new("outliers")
            .argument(file)
            .option("drop", &self.drop)
            .option("labels", &self.labels);
        self.input.append_flags(call).option("seed", Some(self.seed).filter(|&seed| seed != 0))
    }

    fn report(
        &self,
        ranked: &RankedRows,
        sheet: &Sheet,
        reason: &dyn Fn(usize) -> String,
        job: &Job,
    ) -> Report {
        let RankedRows { pipeline, scores, against_labels, .. } = ranked;
        let mut oddest = Vec::from_iter(0..scores.len());
        sort_descending(&mut oddest, |&at| scores[at]);
        oddest.truncate(MOST_SHOWN);

        let features = Vec::from_iter(pipeline.inputs().into_iter().map(|input| input.name));
        let mut report = Report::new("Odd rows");
        report.finding(match reason(oddest[0]) {
            reason if reason.is_empty() => "No row stands out from the others.".into(),
            reason => format!(
                "Of {}, the oddest is row {}, where {reason}.",
                counted(sheet.n_rows(), "row"),
                grouped(oddest[0] + 1)
            ),
        });
        report.fact(
            "Features",
            format!("{}: {}", counted(features.len(), "column"), views::listed(&features)),
        );
        report
            .field("task", pipeline.task())
            .field("rows", sheet.n_rows())
            .field("features", features);
        if let Some([auc, precision]) = *against_labels {
            report
                .fact("ROC AUC", Cell::fixed(auc, 3))
                .fact("Average precision", Cell::fixed(precision, 3));
            report.field("roc_auc", auc).field("average_precision", precision);
        }
        let (mut table, mut fields) =
            (Table::new(["Row", "Score", "What sets it apart"]), Vec::new());
        for row in oddest {
            table.row([(row + 1).into(), Cell::fixed(scores[row], 4), reason(row).into()]);
            fields.push(json!({ "row": row + 1, "score": scores[row], "reason": reason(row) }));
        }
        report.field("oddest", fields).field("scores", scores).heading("The oddest rows").table(table).paragraph(
            "Rows count from 1. A score is about the share of rows that are less odd, by their \
             distance from other rows and by an isolation forest. Some rows come first in any table, \
             so judge them by their values.",
        );
        if job.wants_pictures(&self.out) {
            let picture = Picture::histogram("The scores", scores.iter().copied());
            report.picture("scores", picture.axes("Outlier score", "Rows"));
        }
        views::next_steps(
            &mut report,
            [match &self.output {
                Some(table) => step(
                    "Look at the oddest rows in full:",
                    Call::new("query").argument(table.display()).with("sort", "outlier_score:desc"),
                ),
                None => step(
                    "Write every row with its score and reason:",
                    self.call(self.input.file.display()).with("output", "scored.csv"),
                ),
            }],
        );
        report
    }
}
