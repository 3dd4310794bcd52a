//! `mlshop cluster`.

use std::fmt::Display;
use std::path::PathBuf;

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::{Error, Result, message};
use mlshop_pipeline as pipeline;
use mlshop_pipeline::{Clustering, Selection, Task};
use mlshop_tables::Sheet;
use schemars::JsonSchema;
use serde::Deserialize;

use super::call::Call;
use super::flags::{Fitting, Save, Settings};
use super::input::Input;
use super::output::Field;
use super::views::step;
use super::{Request, output, views};
use crate::host::{Job, Out, Outcome, Phase};

const EXAMPLES: &str = "\
Examples:
  mlshop cluster @red-wine --drop quality
  mlshop cluster shops.csv --model agglomerative --set n_clusters=4 --output grouped.csv";

/// Group the rows of a table, and describe the groups
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
#[command(after_help = EXAMPLES)]
#[serde(deny_unknown_fields)]
pub struct Cluster {
    #[command(flatten)]
    #[serde(flatten)]
    input: Input,

    #[arg(long, value_name = "NAME", default_value_t = default_model())]
    #[arg(help = model_help())]
    #[serde(default = "default_model")]
    #[schemars(description = model_help())]
    model: String,

    #[command(flatten)]
    #[serde(flatten)]
    settings: Settings,

    /// Leave this column out, and score the clusters against it
    #[arg(long, value_name = "COL")]
    labels: Option<String>,

    /// Skip the scores
    #[arg(long)]
    #[serde(default)]
    no_scores: bool,

    /// Write the table with a column `cluster` to this file
    #[arg(long, value_name = "FILE")]
    #[schemars(extend("x-writes" = true))]
    output: Option<PathBuf>,

    /// Write cells as they are, even those that a spreadsheet would run as formulas
    #[arg(long)]
    #[serde(default)]
    raw: bool,

    #[command(flatten)]
    #[serde(flatten)]
    fitting: Fitting,

    #[command(flatten)]
    #[serde(flatten)]
    save: Save,

    #[command(flatten)]
    #[serde(flatten)]
    out: Out,
}

fn default_model() -> String {
    "kmeans".into()
}

fn model_help() -> String {
    format!("The model: {}", pipeline::models(Task::Clustering).join(", "))
}

impl Request for Cluster {
    fn execute(self, job: &Job) -> Result<Outcome> {
        let recipe = self.settings.apply(self.fitting.recipe().model(&self.model));
        if !recipe.labels_new_rows()? && self.save.path.is_some() {
            return Err(Error::usage(message!(
                (&self.model) " cannot label new rows, so there is nothing to " [save] "; " [output]
                " writes these rows' clusters"
            )));
        }
        self.save.check_beside(self.output.as_deref(), &self.input, &self.out, job)?;
        let selection = self.labels.as_ref().map_or_else(Selection::unlabelled, Selection::target);
        let sheet = self.input.sheet(job)?;
        let examples =
            self.fitting.select(selection.task(Task::Clustering), &sheet, &recipe, job)?;
        // The file's text is freed now, unless it is to be written out again.
        let sheet = self.output.is_some().then_some(sheet);

        let mut clustering = job.stage("Clustering", || job.watch(recipe).cluster(&examples))?;
        job.log(&clustering.log);
        let score = || job.stage("Scoring", || Ok(job.time(Phase::Score, || clustering.scores())));
        let scores = (!self.no_scores).then(score).transpose()?;
        let has_silhouette = scores.is_some() || !clustering.tried.is_empty();
        if let Some(size) = clustering.silhouette_sample().filter(|_| has_silhouette) {
            job.note(Topic::Sample, format!("the silhouette is of a seeded sample of {size} rows"));
        }

        clustering
            .pipeline
            .iter_mut()
            .try_for_each(|it| self.save.write(it, self.call("FILE"), &examples, job))?;
        sheet.iter().try_for_each(|sheet| write_labelled(sheet, &clustering, &self, job))?;
        let (seed, with_pictures) = (self.fitting.seed, job.wants_pictures(&self.out));
        let mut report =
            views::clusters::report(&clustering, scores.as_deref(), seed, with_pictures);
        let (again, count) = (self.call(self.input.file.display()), clustering.sizes.len());
        let next = match &self.output {
            Some(table) => step(
                "Count or average any column by cluster:",
                Call::new("query").argument(table.display()).with("group-by", "cluster"),
            ),
            None if count < 2 => step(
                "These are no groups to act on. Let k-means look for some:",
                again.without("set").with("model", "kmeans"),
            ),
            None => step(
                "If these groups are of use, write each row's cluster:",
                again.with("output", "clusters.csv"),
            ),
        };
        views::next_steps(&mut report, [next]);
        Ok(job
            .present_beside(self.output.as_deref(), report, &self.out)?
            .with_model(clustering.pipeline))
    }
}

impl Cluster {
    /// This command, without its outputs.
    fn call(&self, file: impl Display) -> Call {
        let call = Call::new("cluster")
            .argument(file)
            .with("model", &self.model)
            .option("labels", &self.labels);
        self.settings.append_to(self.fitting.append_to(self.input.append_flags(call)))
    }
}

fn write_labelled(sheet: &Sheet, clustering: &Clustering, args: &Cluster, job: &Job) -> Result<()> {
    output::write_table(args.output.as_deref(), args.raw, job, |table| {
        table.header(Field::of(sheet, 0..sheet.names().len()), vec![Field::value("cluster")])?;
        clustering.labels.iter().enumerate().try_for_each(|(row, &label)| {
            table.row(sheet.row(row).chain([views::clusters::number(label).to_string().into()]))
        })
    })
}
