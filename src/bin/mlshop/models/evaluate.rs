//! `mlshop evaluate`.

use std::path::PathBuf;

use mlshop::Result;
use mlshop::shell::{Out, Progress, Shell};

use super::{flags, output, views};
use crate::input::Input;

/// Score a saved model on a table that has the target column
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mlshop evaluate houses.model sold-this-year.csv")]
pub struct Args {
    /// A file that --save wrote
    model: PathBuf,

    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    out: Out,
}

pub fn run(args: Args, shell: &Shell) -> Result<()> {
    let pipeline = flags::load(&args.model, shell)?;
    let sheet = args.input.sheet(shell)?;
    let progress = Progress::spinner("Predicting");
    let (evaluation, log) = pipeline.evaluate(&sheet)?;
    drop(progress);
    output::tell(&log, shell);

    let mut report = views::model::introduce(&pipeline);
    report.field("classes", &evaluation.classes);
    for (name, value) in views::scores::json(&evaluation, &evaluation.scores) {
        report.field(name, value);
    }
    report.field("baseline", views::scores::json(&evaluation, &evaluation.baseline));
    views::scores::show(&mut report, "row", &pipeline, &evaluation, None, &args.out);
    report.paragraph("These scores are fair only if the model was not trained on these rows.");
    shell.present(report, &args.out)
}
