//! `mlshop train`.

use mlshop::Result;
use mlshop::pipeline::Trained;
use mlshop::report::Report;
use mlshop::shell::{Out, Progress, Shell, grouped};
use serde_json::json;

use super::flags::{self, Fitting, Save, Settings, Target};
use super::{output, views};

const EXAMPLES: &str = "\
Examples:
  mlshop train @car --target class
  mlshop train houses.csv --target price --model linear --set degree=2 --save houses.model";

/// Fit a model to a table, and score it on held-out rows
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    target: Target,

    #[arg(long, value_name = "NAME", default_value = "forest", help = flags::model_help("The model"))]
    model: String,

    #[command(flatten)]
    settings: Settings,

    /// The share of the rows to hold out for testing; 0 trains on all
    #[arg(long, value_name = "SHARE", default_value_t = 0.2, value_parser = share)]
    #[arg(allow_negative_numbers = true)]
    test_size: f64,

    /// Hold out the same share of each class
    #[arg(long)]
    stratify: bool,

    #[command(flatten)]
    fitting: Fitting,

    #[command(flatten)]
    save: Save,

    #[command(flatten)]
    out: Out,
}

fn share(text: &str) -> Result<f64, &'static str> {
    let share = text.parse().ok().filter(|share| (0.0..1.0).contains(share));
    share.ok_or("give a share that is at least 0 and below 1, such as 0.25")
}

pub fn run(args: Args, shell: &Shell) -> Result<()> {
    args.save.check(&args.target.input, &args.out, shell)?;
    let examples = args.target.read(&args.fitting, shell)?;
    let recipe = args.settings.apply(args.fitting.recipe().model(&args.model));
    let recipe = recipe.test_size(args.test_size).stratify(args.stratify);
    let trained = flags::watched(recipe, Progress::spinner("Training")).train(&examples)?;
    drop(examples);
    output::tell(&trained.log, shell);
    args.save.write(&trained.pipeline, shell)?;
    shell.present(report(&trained, &args), &args.out)
}

fn report(trained: &Trained, args: &Args) -> Report {
    let Trained { pipeline, train, test, .. } = trained;
    let (n_train, n_test) = (pipeline.n_rows(), test.as_ref().map_or(0, |test| test.n_rows));
    let mut report = views::model::introduce(pipeline);
    report.field("seed", args.fitting.seed);
    report.field("rows", json!({ "train": n_train, "test": n_test }));
    report.field("train", views::scores::json(train, &train.scores));
    report.field("test", test.as_ref().map(|test| views::scores::json(test, &test.scores)));
    let judged = test.as_ref().unwrap_or(train);
    report.field("baseline", views::scores::json(judged, &judged.baseline));

    let (n_train, n_test, seed) = (grouped(n_train), grouped(n_test), args.fitting.seed);
    if let Some(test) = test {
        report.fact("Rows", format!("{n_train} to train on, {n_test} to test on (seed {seed})"));
        views::scores::show(&mut report, "test row", pipeline, test, Some(train), &args.out);
    } else {
        report.fact("Rows", format!("{n_train} to train on, none to test on (seed {seed})"));
        views::scores::show_untested(&mut report, train);
    }
    views::model::explain(&mut report, pipeline, views::model::BRIEF);
    report
}
