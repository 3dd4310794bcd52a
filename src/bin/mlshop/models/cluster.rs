//! `mlshop cluster`.

use std::path::{self, PathBuf};

use mlshop::Result;
use mlshop::pipeline::{self, Clustering, Selection, Task};
use mlshop::shell::{self, Out, Phase, Progress, Shell};
use mlshop::table::Sheet;

use super::flags::{self, Fitting, Save, Settings};
use super::{output, views};
use crate::input::Input;

const EXAMPLES: &str = "\
Examples:
  mlshop cluster @red-wine --drop quality
  mlshop cluster shops.csv --model agglomerative --set n_clusters=4 --output grouped.csv";

/// Group the rows of a table, and describe the groups
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    input: Input,

    #[arg(long, value_name = "NAME", default_value = "kmeans")]
    #[arg(help = format!("The model: {}", pipeline::models(Task::Clustering).join(", ")))]
    model: String,

    #[command(flatten)]
    settings: Settings,

    /// Leave this column out, and score the clusters against it
    #[arg(long, value_name = "COL")]
    labels: Option<String>,

    /// Skip the scores
    #[arg(long)]
    no_scores: bool,

    /// Write the table with a column `cluster` to this file
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write cells as they are, even those that a spreadsheet would run as formulas
    #[arg(long)]
    raw: bool,

    #[command(flatten)]
    fitting: Fitting,

    #[command(flatten)]
    save: Save,

    #[command(flatten)]
    out: Out,
}

pub fn run(args: Args, shell: &Shell) -> Result<()> {
    let recipe = args.settings.apply(args.fitting.recipe().model(&args.model));
    check_outputs(&args, recipe.labels_new_rows()?, shell)?;
    let selection = args.labels.as_ref().map_or_else(Selection::unlabelled, Selection::target);
    let sheet = args.input.sheet(shell)?;
    let examples = args.fitting.select(selection.task(Task::Clustering), &sheet, shell)?;
    // The file's text is freed now, unless it is to be written out again.
    let sheet = args.output.is_some().then_some(sheet);

    let clustering = flags::watched(recipe, Progress::spinner("Clustering")).cluster(&examples)?;
    output::tell(&clustering.log, shell);
    let scores = (!args.no_scores).then(|| {
        let _progress = Progress::spinner("Scoring");
        shell.time(Phase::Score, || clustering.scores())
    });
    let has_silhouette = scores.is_some() || !clustering.tried.is_empty();
    if let Some(size) = clustering.silhouette_sample().filter(|_| has_silhouette) {
        shell::note(format_args!("the silhouette is of a seeded sample of {size} rows"));
    }

    clustering.pipeline.iter().try_for_each(|pipeline| args.save.write(pipeline, shell))?;
    sheet.iter().try_for_each(|sheet| write_labelled(sheet, &clustering, &args, shell))?;
    let report =
        views::clusters::report(&clustering, scores.as_deref(), args.fitting.seed, &args.out);
    match args.output.as_deref().is_some_and(output::is_stdout) {
        true => args.out.folder().map_or(Ok(()), |folder| shell.save(&report, folder)),
        false => shell.present(report, &args.out),
    }
}

fn check_outputs(args: &Args, can_be_saved: bool, shell: &Shell) -> Result<()> {
    args.save.check(&args.input, &args.out, shell)?;
    args.out.make_for(args.output.as_deref())?;
    output::check(args.output.as_deref(), shell)?;
    let Some(model) = &args.save.path else { return Ok(()) };
    if !can_be_saved {
        return Err(shell::wrong_call(format!(
            "{} cannot label new rows, so there is nothing to --save; --output writes these rows' clusters",
            args.model
        )));
    }
    if args.output.as_ref().is_some_and(|it| path::absolute(it).ok() == path::absolute(model).ok())
    {
        return Err(shell::wrong_call("--save and --output name the same file"));
    }
    Ok(())
}

fn write_labelled(
    sheet: &Sheet,
    clustering: &Clustering,
    args: &Args,
    shell: &Shell,
) -> Result<()> {
    let header = output::header(sheet.names().to_vec(), vec!["cluster".to_owned()]);
    output::write_csv(args.output.as_deref(), args.raw, shell, |csv| {
        csv.write_row(header)?;
        clustering.labels.iter().enumerate().try_for_each(|(row, &label)| {
            csv.write_row(sheet.row(row).chain([views::clusters::number(label).to_string().into()]))
        })
    })
}
