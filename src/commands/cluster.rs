//! `mlshop cluster`.

use std::path::{self, PathBuf};

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::{Error, Result, message};
use mlshop_pipeline as pipeline;
use mlshop_pipeline::{Clustering, Selection, Task};
use mlshop_tables::Sheet;
use schemars::JsonSchema;
use serde::Deserialize;

use super::flags::{Fitting, Save, Settings};
use super::input::Input;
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
        check_outputs(&self, recipe.labels_new_rows()?, job)?;
        let selection = self.labels.as_ref().map_or_else(Selection::unlabelled, Selection::target);
        let sheet = self.input.sheet(job)?;
        let examples =
            self.fitting.select(selection.task(Task::Clustering), &sheet, &recipe, job)?;
        // The file's text is freed now, unless it is to be written out again.
        let sheet = self.output.is_some().then_some(sheet);

        let clustering = job.stage("Clustering", || job.watch(recipe).cluster(&examples))?;
        job.log(&clustering.log);
        let score = || job.stage("Scoring", || Ok(job.time(Phase::Score, || clustering.scores())));
        let scores = (!self.no_scores).then(score).transpose()?;
        let has_silhouette = scores.is_some() || !clustering.tried.is_empty();
        if let Some(size) = clustering.silhouette_sample().filter(|_| has_silhouette) {
            job.note(Topic::Sample, format!("the silhouette is of a seeded sample of {size} rows"));
        }

        clustering.pipeline.iter().try_for_each(|pipeline| self.save.write(pipeline, job))?;
        sheet.iter().try_for_each(|sheet| write_labelled(sheet, &clustering, &self, job))?;
        let (seed, with_pictures) = (self.fitting.seed, job.wants_pictures(&self.out));
        let report = views::clusters::report(&clustering, scores.as_deref(), seed, with_pictures);
        let outcome = match self.output.as_deref().is_some_and(output::is_stdout) {
            true => job.present_unseen(report, &self.out),
            false => job.present(report, &self.out),
        };
        Ok(outcome?.with_model(clustering.pipeline))
    }
}

fn check_outputs(args: &Cluster, can_be_saved: bool, job: &Job) -> Result<()> {
    args.save.check(&args.input, &args.out, job)?;
    job.make_folder_for(&args.out, args.output.as_deref())?;
    output::check(args.output.as_deref(), job)?;
    let Some(model) = &args.save.path else { return Ok(()) };
    if !can_be_saved {
        return Err(Error::usage(message!(
            (&args.model) " cannot label new rows, so there is nothing to " [save] "; " [output]
            " writes these rows' clusters"
        )));
    }
    if args.output.as_ref().is_some_and(|it| path::absolute(it).ok() == path::absolute(model).ok())
    {
        return Err(Error::usage(message!([save] " and " [output] " name the same file")));
    }
    Ok(())
}

fn write_labelled(sheet: &Sheet, clustering: &Clustering, args: &Cluster, job: &Job) -> Result<()> {
    let header = output::header(sheet.names().to_vec(), vec!["cluster".to_owned()], job);
    output::write_csv(args.output.as_deref(), args.raw, job, |csv| {
        csv.write_row(&header)?;
        clustering.labels.iter().enumerate().try_for_each(|(row, &label)| {
            csv.write_row(sheet.row(row).chain([views::clusters::number(label).to_string().into()]))
        })
    })
}
